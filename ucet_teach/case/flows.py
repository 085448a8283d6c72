"""The part of a schedule that is not the units': stores, shedding, lines and a user's additions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, ClassVar

import numpy as np

from .dimensions import NONE, POWER, Mass, Money
from .problem import Array, Case

Megawatts = Annotated[Array, POWER]


@dataclass(frozen=True, eq=False)
class Flows:
    """What serves the demand beside the units. None of it holds any reserve.

    The validator has rules for the first four. The rest come from a user's `Extension`, whose
    rules it does not know, so it takes them as given.
    """

    HOURLY: ClassVar = ("charge", "discharge", "shed_by_bus", "flow", "added_by_bus")

    charge: Megawatts  # stores × hours, at the bus
    discharge: Megawatts
    shed_by_bus: Megawatts  # buses × hours
    flow: Megawatts  # lines × hours
    added_by_bus: Megawatts  # buses × hours
    added_cost: Money = 0.0
    added_emissions: Mass = 0.0
    values: Annotated[Mapping[str, Array], NONE] = field(default_factory=dict)

    @staticmethod
    def none(case: Case) -> Flows:
        """Every store and line idle, nothing shed and nothing added."""
        stores, buses, lines = len(case.storage), len(case.buses), len(case.lines)
        sizes = (stores, stores, buses, lines, buses)
        return Flows(*(np.zeros((rows, case.hours)) for rows in sizes))  # type: ignore[arg-type]

    @property
    def shed(self) -> Array:
        return self.shed_by_bus.sum(axis=0)

    @property
    def added_supply(self) -> Array:
        return self.added_by_bus.sum(axis=0)

    @property
    def supply(self) -> Array:
        """The MW that the units need not make, in each hour."""
        return (self.discharge - self.charge).sum(axis=0) + self.shed + self.added_supply

    @property
    def is_extended(self) -> bool:
        return bool(self.added_by_bus.any() or self.added_cost or self.added_emissions)

    def injections(self, case: Case, power: Array) -> Array:
        """Buses × hours: the MW left for the lines to carry away, if the units make `power`."""
        surplus = self.shed_by_bus + self.added_by_bus - case.bus_loads()
        np.add.at(surplus, case.unit_buses(), power)
        np.add.at(surplus, case.bus_rows(s.bus for s in case.storage), self.discharge - self.charge)
        return surplus

    def levels(self, case: Case) -> Array:
        """Stores × hours: the MWh in each store at the end of each hour."""
        levels = np.zeros(self.charge.shape)
        for row, store in enumerate(case.storage):
            gained = self.charge[row] * store.charge_efficiency
            lost = self.discharge[row] / store.discharge_efficiency
            levels[row] = store.initial_level + np.cumsum(gained - lost)
        return levels
