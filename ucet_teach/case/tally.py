"""What a schedule costs and emits, unit by unit, in the case's own terms.

The validator and the accounts both rest on this. The solver's model shares none of it.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .options import Pieces
from .parts import Market, Unit
from .problem import Array, Case


class Tally(NamedTuple):
    """Each field is an array of physical units × hours."""

    fuel: Array  # $ on the L pieces of (2)
    exact_fuel: Array
    starts: NDArray[np.bool_]
    switching: Array  # $ for starts and stops
    tonnes: Array  # emitted, starts included
    free: Array  # tonnes of allowance earned

    @staticmethod
    def of(case: Case, on: NDArray[np.bool_], power: Array, pieces: Pieces) -> Tally:
        was_on = np.column_stack([case.column("initial_hours") > 0, on[:, :-1]])
        starts, stops = on & ~was_on & (_column(case, "renewable") == 0), was_on & ~on
        exact_fuel = _curve(case, "cost", power)
        return Tally(
            fuel=on * (exact_fuel - _undercharge(case, power, pieces)),
            exact_fuel=on * exact_fuel,
            starts=starts,
            switching=starts * _start_costs(case, on) + stops * _column(case, "shutdown_cost"),
            tonnes=on * _curve(case, "emission", power) + starts * _column(case, "start_emissions"),
            free=on * power * _column(case, "free_rate"),
        )


def traded(market: Market, net_emissions: float) -> tuple[float, float]:
    """The tonnes bought and sold, for these emissions less the free allowances earned."""
    bought = min(max(net_emissions - market.allowance, 0.0), market.buy_limit)
    sold = min(max(market.allowance - net_emissions, 0.0), market.sell_limit)
    return bought, sold


def trading_cost(market: Market, bought: float, sold: float) -> float:
    """(4), with the dearest step of the price paid first."""
    cost = -market.sell_price * sold
    for beyond, price in reversed([(0.0, market.buy_price), *market.buy_steps]):
        cost += price * max(bought - beyond, 0.0)
        bought = min(bought, beyond)
    return cost


def shedding_cost(case: Case, shed: Array) -> float:
    price = np.array(case.shed_price or [np.inf] * case.hours)
    is_allowed = np.isfinite(price)
    return float(price[is_allowed] @ shed[is_allowed])


def _column(case: Case, field: str) -> Array:
    return case.column(field)[:, None]


def _rows(case: Case) -> Iterator[tuple[slice, Unit]]:
    """Each row of the case, and the places of its physical units."""
    first = 0
    for unit in case.units:
        yield slice(first, first + unit.count), unit
        first += unit.count


def _curve(case: Case, curve: str, power: Array) -> Array:
    """The cost or the emissions of an hour online: the parabola, plus the curve of corners."""
    a, b, c = (_column(case, f"{curve}_{term}") for term in ("fixed", "linear", "quadratic"))
    values = a + b * power + c * power**2
    for units, unit in _rows(case):
        if corners := getattr(unit, f"{curve}_curve"):
            values[units] += np.interp(power[units], *np.transpose(corners))
    return values


def _undercharge(case: Case, power: Array, pieces: Pieces) -> Array | float:
    """A tangent lies below a parabola by its curvature × the squared distance from the contact."""
    if pieces == "exact":
        return 0.0
    distance = np.full(power.shape, np.inf)
    for contact in np.linspace(_column(case, "p_min"), _column(case, "p_max"), pieces + 1):
        distance = np.minimum(distance, abs(power - contact))
    return _column(case, "cost_quadratic") * distance**2


def _start_costs(case: Case, on: NDArray[np.bool_]) -> Array:
    """What a start would cost in each hour, after the hours offline before it."""
    idle = np.zeros(on.shape)
    idle[:, 0] = (-case.column("initial_hours")).clip(0)
    for t in range(1, case.hours):
        idle[:, t] = np.where(on[:, t - 1], 0, idle[:, t - 1] + 1)
    is_hot = idle <= _column(case, "min_down") + _column(case, "cold_start_hours")
    cost = np.where(is_hot, _column(case, "hot_start_cost"), _column(case, "cold_start_cost"))
    for units, unit in _rows(case):
        for number, (hours, price) in enumerate(unit.start_costs):
            cost[units][(idle[units] >= hours) | (number == 0)] = price
    return cost
