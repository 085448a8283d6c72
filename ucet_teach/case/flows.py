"""The part of a schedule that is not the units': stores, shedding and a user's own additions."""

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

    The validator has rules for the first three. The rest come from a user's `Extension`, whose
    rules it does not know, so it takes them as given.
    """

    HOURLY: ClassVar = ("charge", "discharge", "shed", "added_supply")

    charge: Megawatts  # stores × hours, at the bus
    discharge: Megawatts
    shed: Megawatts  # by hour
    added_supply: Megawatts  # by hour
    added_cost: Money = 0.0
    added_emissions: Mass = 0.0
    values: Annotated[Mapping[str, Array], NONE] = field(default_factory=dict)

    @staticmethod
    def none(case: Case) -> Flows:
        """Every store idle, nothing shed and nothing added."""
        by_store = (len(case.storage), case.hours)
        return Flows(np.zeros(by_store), np.zeros(by_store), *np.zeros((2, case.hours)))

    @property
    def supply(self) -> Array:
        """The MW that the units need not make, in each hour."""
        return (self.discharge - self.charge).sum(axis=0) + self.shed + self.added_supply

    @property
    def is_extended(self) -> bool:
        return bool(self.added_supply.any() or self.added_cost or self.added_emissions)

    def levels(self, case: Case) -> Array:
        """Stores × hours: the MWh in each store at the end of each hour."""
        levels = np.zeros(self.charge.shape)
        for row, store in enumerate(case.storage):
            gained = self.charge[row] * store.charge_efficiency
            lost = self.discharge[row] / store.discharge_efficiency
            levels[row] = store.initial_level + np.cumsum(gained - lost)
        return levels
