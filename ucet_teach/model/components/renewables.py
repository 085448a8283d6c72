"""Renewables. The demand is net of all that they could make, so the one choice is what to spill."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...case import Array, Case
from .assembly import Component


@dataclass(frozen=True, eq=False)
class Renewables(Component):
    curtailable: Array  # MW in each hour

    def add_to(self, m: Any) -> None:
        most = self.curtailable
        m.curtailed = m.program.variables(most > 0, 0, most, name="curtailed")
        m.add_supply(-m.curtailed)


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
