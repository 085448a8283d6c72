"""The prices of energy and of carbon that go with a schedule."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple, Self

import numpy as np

from ..case import Array, Case


class _Pair(NamedTuple):
    energy: Array  # per MWh of demand, in each hour
    carbon: float  # per tonne of allowance


class Prices(_Pair):
    """What one more unit would cost or save, with the commitment fixed: the duals of (6), (19).

    `buses` has the price of energy under each bus's name, and `energy` is their mean, weighted by
    load. It unpacks as the pair `energy, carbon`.
    """

    buses: Mapping[str, Array] = MappingProxyType({})

    def __new__(
        cls, energy: Array, carbon: float, buses: Mapping[str, Array] | None = None
    ) -> Self:
        prices = super().__new__(cls, energy, carbon)
        prices.buses = dict(buses or {})
        return prices

    @staticmethod
    def at_buses(case: Case, by_bus: Array, carbon: float) -> Prices:
        """From the price of energy as buses × hours, or as one row for all the buses."""
        by_bus = by_bus + np.zeros((len(case.buses), case.hours))
        mean = by_bus[0] + (case.load_shares() * (by_bus - by_bus[0])).sum(axis=0)
        return Prices(mean, carbon, dict(zip(case.buses, by_bus, strict=True)))

    def by_bus(self, case: Case) -> Array:
        """The price of energy, `case.buses` × hours."""
        return np.array([self.buses.get(bus, self.energy) for bus in case.buses])
