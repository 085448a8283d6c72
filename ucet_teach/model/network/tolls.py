"""The network's rows as prices, for decomposition: a toll on each line's flow in each hour."""

from __future__ import annotations

import numpy as np

from ...case import Array
from .power_flow import PowerFlow


class Tolls:
    """An array of tolls has a row of hours for each line, and then for each island but the first.

    A line's toll is positive when its flow presses on the upper limit, and negative for the lower.
    An island's is the multiplier of its balance. Whatever they are, the resulting bound holds.
    """

    def __init__(self, power_flow: PowerFlow, limits: Array, islands: Array, shares: Array) -> None:
        self.power_flow, self.islands, self.shares = power_flow, islands, shares
        self.limits = np.vstack([limits, np.zeros((len(islands), 1))])

    def none(self) -> Array:
        return np.zeros((len(self.limits), self.shares.shape[1]))

    def premium(self, tolls: Array) -> Array:
        """Buses × hours: what a MWh earns at each bus, beyond the mean that the loads pay."""
        of_lines, of_islands = np.split(tolls, [len(tolls) - len(self.islands)])
        premium = -self.power_flow.charges(of_lines) - self.islands.T @ of_islands
        return premium - (self.shares * premium).sum(axis=0)

    def rent(self, tolls: Array) -> float:
        """What the tolls would raise if every tolled line were full."""
        return float((abs(tolls) * np.where(tolls == 0, 0, self.limits)).sum())

    def pressure(self, tolls: Array, injections: Array) -> Array:
        """The MW by which each flow lies beyond the limit that is tolled, or else that it breaks.
        It is the bound's slope. The loads make up for any imbalance in the injections."""
        balanced = injections - self.shares * injections.sum(axis=0)
        flows = np.vstack([self.power_flow.flows(balanced), self.islands @ balanced])
        at_limit = np.copysign(self.limits, tolls)
        return flows - np.where(tolls == 0, flows.clip(-self.limits, self.limits), at_limit)
