"""The prices on (6), (7), the ramping reserve and (14) as one vector, and what they are worth."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...case import Array
from ...case.options import Pieces
from ...model.fleet import Fleet, System
from .self_schedule import Multipliers, Plans

FIRST_BOX = 0.05  # of the mean energy price: about the error of the merit order's guess


class PriceList:
    """The order is energy by hour, capacity by hour, any ramping reserve by hour, and carbon."""

    def __init__(self, f: Fleet, system: System, pieces: Pieces) -> None:
        demand, reserve, market = system
        self.fleet, self.trading, self.pieces = f, f.trading(system), pieces
        self.hours, self.curtailable = len(demand), system.curtailable
        self.has_capacity, self.has_ramping = reserve.any(), system.ramping_reserve.any()
        self.amounts = self._listed(
            demand, demand + reserve, system.ramping_reserve, [-market.allowance]
        )
        self.floor = np.where(np.arange(len(self.amounts)) < self.hours, -np.inf, 0)

    def _listed(self, energy: Any, capacity: Any, ramping: Any, carbon: Any) -> Array:
        """One entry for each price. Without a reserve, (6) implies (7), which earns nothing."""
        return np.hstack(
            [energy, self.has_capacity * capacity, *[ramping] * int(self.has_ramping), carbon]
        )

    def _of_supply(self, prices: Any) -> Any:
        """What a MW of renewables earns in each hour, since it counts in both (6) and (7)."""
        return prices[: self.hours] + int(self.has_capacity) * prices[self.hours : 2 * self.hours]

    def named(self, prices: Array) -> Multipliers:
        energy, capacity, *ramping = prices[:-1].reshape(-1, self.hours)
        return Multipliers(energy, self.has_capacity * capacity, prices[-1], *ramping)

    def system_value(self, prices: Array) -> float:
        """The worth of demand, reserve and allowance, plus the best of buying, selling or not."""
        spill = self.curtailable @ self._of_supply(prices).clip(max=0)
        return float(self.amounts @ prices + self.trading.net_cost(prices[-1]) + spill)

    def supplied(self, plan: Plans) -> tuple[Array, Array]:
        """Each unit's cost under the plan, and its supply of everything that has a price."""
        f = self.fleet
        cost, tonnes = f.totals(plan.on, plan.p, self.pieces)
        output, capacity = plan.on * f.p_min + f.span * plan.p, plan.on * f.available
        ramping = f.headroom(plan.on, plan.p) if self.has_ramping else None
        return cost, self._listed(output, capacity, ramping, -tonnes)

    def shortage(self, prices: Array, plan: Plans) -> Array:
        """What the plans leave unmet, once renewables and traders have answered the prices too."""
        hours = self.hours
        short = self.amounts - self.supplied(plan)[1].sum(axis=0)
        spilled = self.curtailable * (self._of_supply(prices) < 0)
        short[:hours] += spilled
        short[hours : 2 * hours] += self.has_capacity * spilled
        short[-1] -= self.trading.traded(prices[-1], wanted=short[-1])
        return np.where((prices <= self.floor) & (short < 0), 0, short)


def first_prices(f: Fleet, system: System, pieces: Pieces) -> tuple[Array, Array]:
    """A first guess from the merit order at full output, and the half-widths of the first box."""
    market, full = system.market, np.ones_like(f.n)
    carbon = min(market.buy_price, market.sell_price)
    size = (f.p_min + f.span)[:, 0].clip(1e-9)
    fuel, tonnes = f.fuel(full, pieces)[:, 0], f.emitted(full)[:, 0]
    per_megawatt = (fuel + carbon * tonnes) / size
    order = np.argsort(per_megawatt)
    energy = np.interp(system.demand, size[order].cumsum(), per_megawatt[order])
    step = FIRST_BOX * max(abs(energy).mean(), 0.1 * abs(np.median(per_megawatt)), 1e-3)
    carbon_step = min(step * size.sum() / max(abs(tonnes).sum(), 1e-9), 100 * step)
    reserves = np.zeros(len(energy) * (2 if system.ramping_reserve.any() else 1))
    guess = np.concatenate([energy, reserves, [carbon]])
    return guess, np.append(np.full(len(guess) - 1, step), carbon_step)
