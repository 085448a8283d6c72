"""The units of power, money and mass in which a case's numbers are of an ordinary size.

LP solvers judge feasibility by absolute tolerances, so a case in cents or in kW would get another
answer than the same case in dollars and MW. The solvers therefore work on a rescaled copy, and the
validator's tolerances follow the same scale. Factors are powers of two, which lose no digits.
"""

from __future__ import annotations

import copy
import math
from dataclasses import is_dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .dimensions import NONE, Dimension, dimensions
from .parts import Unit
from .problem import Array, Case

# A typical unit's MW, and its money and tonnes per hour. Inside these ranges nothing is rescaled.
ORDINARY = {"power": (2**4, 2**12), "money": (2**8, 2**18), "mass": (2**2, 2**12)}
# From a typical figure to the largest. Not far beyond these, CBC has returned wrong bounds.
WIDEST_SPREAD = {"power": 5e5, "money": 5e5, "mass": 1e5}

Record = TypeVar("Record")


class Scale(NamedTuple):
    """How many of the case's own units make one working unit."""

    power: float = 1.0
    money: float = 1.0
    mass: float = 1.0

    @staticmethod
    def of(case: Case, reluctance: float = 1.0) -> Scale:
        """The scale for this case. `reluctance` widens the ordinary ranges by that factor."""
        factors = {}
        for name, (typical, _) in _magnitudes(case).items():
            low, high = ORDINARY[name]
            if typical > 0 and not low / reluctance <= typical <= high * reluctance:
                exponent = round(math.log2(typical / math.sqrt(low * high)))
                factors[name] = 2.0 ** min(max(exponent, -200), 200)
        return Scale(**factors)

    def shrink(self, record: Record) -> Record:
        """A case, or any other dataclass whose fields have dimensions, in working units."""
        return Scale(*(1 / factor for factor in self)).grow(record)

    def grow(self, record: Record) -> Record:
        """The reverse of `shrink`: from working units to the user's."""
        if self == Scale():
            return record
        grown = copy.copy(record)  # not built anew, since the limits on input no longer apply
        kind: type = type(record)
        measures = dimensions(kind)
        for name, value in vars(record).items():
            if value is None or measures.get(name) == (NONE,):
                continue
            if name in measures:
                vars(grown)[name] = _times(value, [self._size(d) for d in measures[name]])
            elif is_dataclass(value):
                vars(grown)[name] = self.grow(value)
            elif isinstance(value, tuple) and all(map(is_dataclass, value)):
                vars(grown)[name] = tuple(map(self.grow, value))
        return grown

    def _size(self, dimension: Dimension) -> float:
        return math.prod(factor**power for factor, power in zip(self, dimension, strict=True))


def _times(value: Any, factors: list[float]) -> Any:
    """A figure, array or tuple times one factor, or a tuple of pairs times two."""
    if len(factors) == 2:
        return tuple((first * factors[0], second * factors[1]) for first, second in value)
    if isinstance(value, tuple):
        return tuple(figure * factors[0] for figure in value)
    return value * factors[0]


def spread_warning(case: Case) -> str:
    """Why no solver's proof can be trusted on this case, or "" if its numbers are close enough."""
    for name, (typical, largest) in _magnitudes(case).items():
        if largest > WIDEST_SPREAD[name] * typical > 0:
            return (
                f"the case's figures for {name} run from a typical {typical:.3g} to {largest:.3g}, "
                "a spread too wide for the solver to prove a bound or infeasibility"
            )
    return ""


def _magnitudes(case: Case) -> dict[str, tuple[float, float]]:
    """A typical and the largest figure of each kind, for one unit in one hour."""
    rows = [(u.p_max, *_at_full_output(u)) for u in case.units]
    size, fuel, tonnes, start = np.array(rows, dtype=float).T
    usable = size.clip(max=max(case.demand) or math.inf)  # a backstop may be far larger
    weight = usable * [unit.count for unit in case.units]
    power = _median(usable, weight)
    per_power = power / np.where(size > 0, size, 1)
    # Half the capacity may be all but free or clean, so look also at who serves the peak.
    order = np.argsort(fuel * per_power)
    serving = np.diff(np.cumsum(weight[order]).clip(max=max(case.demand)), prepend=0)

    def typical(figure: Array) -> float:
        at_peak = (figure * per_power)[order] @ serving / (serving.sum() or 1)
        return max(_median(figure * per_power, weight), float(at_peak))

    mass = typical(tonnes)
    price = max(case.market.buy_price, case.market.sell_price)
    last_step = max((step for _, step in case.market.buy_steps), default=0)
    shedding = power * max((p for p in case.shed_price if p < math.inf), default=0)
    money = typical(fuel) or price * mass or start.max() or shedding or last_step * mass
    dearest = max(fuel.max(), start.max(), max(price, last_step) * mass, shedding)
    return {"power": (power, size.max()), "money": (money, dearest), "mass": (mass, tonnes.max())}


def _at_full_output(unit: Unit) -> tuple[float, float, float]:
    """The sizes of a unit's hourly fuel cost and emissions, and its dearest start or stop."""
    p = unit.p_max
    fuel = abs(unit.cost_fixed) + abs(unit.cost_linear) * p + unit.cost_quadratic * p**2
    fuel += max((abs(cost) for _, cost in unit.cost_curve), default=0)
    tonnes = abs(unit.emission_fixed) + abs(unit.emission_linear) * p
    tonnes += max((abs(emitted) for _, emitted in unit.emission_curve), default=0)
    tonnes = max(tonnes + unit.emission_quadratic * p**2, unit.start_emissions, unit.free_rate * p)
    start = unit.start_costs[-1][1] if unit.start_costs else unit.cold_start_cost
    return fuel, tonnes, max(start, unit.shutdown_cost)


def _median(values: Array, weights: Array) -> float:
    """The weighted median of the positive values, or 0 if there are none."""
    order = [i for i in np.argsort(values) if values[i] > 0]
    total = np.cumsum(weights[order])
    return float(values[order][np.searchsorted(total, total[-1] / 2)]) if order else 0.0
