"""What a schedule does to its network: how full the lines are, and what rent they earn."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..case import Array, Case
from ..case.flows import Flows
from .columns import Columns, by_hour

FULL = 1 - 1e-6  # a line with this loading is at its limit


class Congestion(NamedTuple):
    """What these figures need of a result. Each is an array of lines × hours."""

    case: Case
    power: Array
    flows: Flows
    prices: Array  # buses × hours; NaN for a result that has none

    def loading(self) -> Array:
        """Each flow as a share of its limit. A limit of 0 is always reached."""
        limits = np.array([line.limit for line in self.case.lines]).reshape(-1, 1)
        flow = abs(self.flows.flow)
        return np.divide(flow, limits, out=np.ones(flow.shape), where=limits > 0)

    def is_full(self) -> NDArray[np.bool_]:
        return self.loading() >= FULL

    def rents(self) -> Array:
        """What each flow gains in worth between its two buses."""
        starts, ends = self.case.line_ends()
        return self.flows.flow * (self.prices[ends] - self.prices[starts]) + 0.0

    def line_columns(self) -> Columns:
        hourly = {"flow": self.flows.flow, "loading": self.loading(), "rent": self.rents()}
        return by_hour("line", [line.name for line in self.case.lines], **hourly)

    def bus_columns(self) -> Columns:
        case, flows = self.case, self.flows
        hourly = {"load": case.bus_loads(), "shed": flows.shed_by_bus}
        hourly |= {"injection": flows.injections(case, self.power), "price": self.prices}
        return by_hour("bus", case.buses, **hourly)
