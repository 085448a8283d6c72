"""Load that goes unserved, at a price."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...algebra import Program
from ...case import Array, Case
from .assembly import Assembly, Component


class Shedding(Component):
    def __init__(self, case: Case) -> None:
        self.loads = case.bus_loads()  # renewables' share included
        self.buses = np.flatnonzero(self.loads.any(axis=1))
        self.names = np.array(case.buses)[self.buses].tolist()
        self.price = np.array(case.shed_price)  # infinite in an hour that may shed nothing

    def add_to(self, m: Assembly) -> None:
        is_allowed, load = np.isfinite(self.price), self.loads[self.buses]
        m.program.names.add_axis("shed", self.names)
        shed = m.program.variables(is_allowed & (load > 0), 0, load, name="shed")
        m.supply_at(shed, self.buses)
        m.add_cost(np.where(is_allowed, self.price, 0) * shed)

    def flows(self, m: Assembly, x: Array) -> dict[str, Any]:
        return {"shed_by_bus": m.supplied_by_bus(self, x, len(self.loads))}

    def energy_prices(self, multipliers: Array, program: Program, duals: Array) -> Array:
        """One more MWh can always be shed, even in an hour that already sheds all."""
        return np.minimum(multipliers, self.price)
