"""Renewables. The demand is net of all that they could make, so the one choice is what to spill."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...case import Array, Case
from ...case.flows import Flows
from .assembly import Assembly, Component

AT_BUSES = "curtailed_at"


@dataclass(frozen=True, eq=False)
class Renewables(Component):
    curtailable: Array  # MW in each hour

    def add_to(self, m: Any) -> None:
        most = self.curtailable
        m.curtailed = m.program.variables(most > 0, 0, most, name="curtailed")
        m.contribute(supply=-m.curtailed, capacity=-m.curtailed)


class RenewablesByBus(Component):
    """In a network it matters where they are spilled, so this takes the place of `Renewables`."""

    def __init__(self, case: Case) -> None:
        self.rows = np.flatnonzero(case.column("renewable"))
        self.buses, self.site = np.unique(case.unit_buses()[self.rows], return_inverse=True)
        self.names = np.array(case.buses)[self.buses].tolist()
        self.least, self.most = renewable_limits(case)
        self.curtailable = np.zeros((len(self.buses), case.hours))
        np.add.at(self.curtailable, self.site, self.most - self.least)

    def add_to(self, m: Any) -> None:
        m.program.names.add_axis(AT_BUSES, self.names)
        curtailed = m.program.variables(self.curtailable > 0, 0, self.curtailable, name=AT_BUSES)
        m.supply_at(-curtailed, self.buses)
        m.curtailed = curtailed.sum(axis=0)

    def completed(self, m: Assembly, x: Array, power: Array, flows: Flows) -> tuple[Array, Flows]:
        """The units at one bus are curtailed alike."""
        share = m.program.named[AT_BUSES](x) / self.curtailable.clip(1e-300)
        power = power.copy()
        power[self.rows] = self.most - share[self.site] * (self.most - self.least)
        return power, flows


def renewable_limits(case: Case) -> tuple[Array, Array]:
    """The least and the most MW of each renewable unit in each hour."""
    if not any(unit.renewable for unit in case.units):
        return np.zeros((0, case.hours)), np.zeros((0, case.hours))
    least, most = case.hourly_limits()
    renewable = case.column("renewable") > 0
    return least[renewable], most[renewable]


def curtailed_alike(case: Case, wanted: Array) -> Array:
    """The MW of each renewable unit, when together they are to make what is `wanted`."""
    least, most = renewable_limits(case)
    used = (wanted - least.sum(axis=0)) / (most - least).sum(axis=0).clip(1e-300)
    return least + used.clip(0, 1) * (most - least)
