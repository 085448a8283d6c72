"""A problem as its user states it: units, demand and a carbon market, in MW, hours, $ and t."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True, kw_only=True)
class Unit:
    """`count` identical thermal units. Both curves are fixed + linear·P + quadratic·P² per hour."""

    name: str
    count: int = 1
    p_min: float
    p_max: float
    cost_fixed: float
    cost_linear: float
    cost_quadratic: float
    min_up: int = 1
    min_down: int = 1
    hot_start_cost: float = 0.0
    cold_start_cost: float = 0.0
    cold_start_hours: int = 0
    ramp_up: float = math.inf
    ramp_down: float = math.inf
    startup_limit: float = math.inf
    shutdown_limit: float = math.inf
    initial_hours: int = -10_000
    initial_power: float = 0.0
    emission_fixed: float
    emission_linear: float
    emission_quadratic: float


@dataclass(frozen=True)
class Market:
    """The allowance E₀ and the terms on which tonnes are traded, (4) and (14)–(17)."""

    allowance: float
    buy_price: float
    sell_price: float
    buy_limit: float = math.inf
    sell_limit: float = math.inf


@dataclass(frozen=True, kw_only=True)
class Case:
    """One UC-CET problem. `demand` and `reserve` hold one value per hour."""

    units: tuple[Unit, ...]
    demand: tuple[float, ...]
    reserve: tuple[float, ...]
    market: Market
    name: str = "case"

    @property
    def hours(self) -> int:
        return len(self.demand)

    @property
    def size(self) -> int:
        """The number of physical units."""
        return sum(unit.count for unit in self.units)

    @property
    def unit_names(self) -> list[str]:
        """One name per physical unit, in row order."""
        return [
            unit.name if unit.count == 1 else f"{unit.name}#{copy}"
            for unit in self.units
            for copy in range(1, unit.count + 1)
        ]

    def column(self, field: str) -> Array:
        """One numeric field of `Unit` for every physical unit, in row order."""
        values = np.array([getattr(unit, field) for unit in self.units], dtype=float)
        return np.repeat(values, [unit.count for unit in self.units])
