"""Turn a case's units into the paper's symbols, with output projected from MW to P̃ ∈ [0, 1]."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..case import Array, Case, Unit

TERMS = ("fixed", "linear", "quadratic")
_NO_SIZE = Unit(name="renewable", p_min=0, p_max=0, must_run=1, initial_hours=1)


def project(case: Case) -> dict[str, Array]:
    """The fields of a `Fleet`, with one row per physical unit."""
    rows = [_NO_SIZE if unit.renewable else unit for unit in case.units]

    def get(field: str) -> Array:
        return np.array([getattr(unit, field) for unit in rows], dtype=float)[:, None]

    p_min, span = get("p_min"), get("p_max") - get("p_min")

    def curve(name: str) -> tuple[Array, ...]:
        """The three coefficients in P̃, and where and how much the curve of corners bends."""
        k0, k1, k2 = (get(f"{name}_{term}") for term in TERMS)
        corners = [_corners(unit, getattr(unit, f"{name}_curve")) for unit in rows]
        base, slope, kinks, bends = map(_padded, zip(*corners, strict=True))
        constant, linear = k0 + k1 * p_min + k2 * p_min**2, span * (k1 + 2 * k2 * p_min)
        return constant + base, linear + slope, k2 * span**2, kinks, bends

    def share(megawatts: Array) -> Array:
        whole = np.ones_like(megawatts)
        return np.divide(megawatts, span, out=whole, where=span > 0).clip(0, 1)

    def hourly(field: str, default: float) -> Array:
        hours = case.hours if any(getattr(unit, field) for unit in rows) else 1
        return np.array([getattr(unit, field) or [default] * hours for unit in rows], float)

    alpha, beta, gamma, kinks, bends = curve("cost")
    a, b, c, emission_kinks, emission_bends = curve("emission")
    hot_hours, hot, cold, warm_hours, warm = map(_padded, zip(*map(_tiers, rows), strict=True))
    up, down = share(get("ramp_up")), share(get("ramp_down"))
    start, shut = share(get("startup_limit") - p_min), share(get("shutdown_limit") - p_min)
    initial, always_ramps = get("initial_hours"), get("always_ramps") > 0
    online = initial > 0
    held = np.where(online, get("min_up") - initial, get("min_down") + initial)
    least, most = hourly("minimum", 0), hourly("availability", np.inf)
    cold_after = np.hstack([hot_hours, warm_hours]).max(axis=1, keepdims=True)
    bus = np.zeros((len(rows), 1))
    if case.has_network:
        bus[:, 0] = case.bus_rows(unit.bus for unit in case.units)
        bus[[bool(unit.renewable) for unit in case.units]] = 0  # so that they stay one group
    by_row = {
        "n": np.ones_like(span), "p_min": p_min, "span": span, "bus": bus,
        "alpha": alpha, "beta": beta, "gamma": gamma, "kinks": kinks, "bends": bends,
        "a": a, "b": b, "c": c, "emission_kinks": emission_kinks, "emission_bends": emission_bends,
        "start_tonnes": get("start_emissions"), "free_rate": get("free_rate"),
        "up": up,
        "down": down,
        "start": np.where(always_ramps, np.minimum(start, up), start),
        "shut": np.where(always_ramps, np.minimum(shut, down), shut),
        "shut_reserve": shut,
        "min_up": get("min_up").clip(1, case.hours),
        "min_down": get("min_down").clip(1, case.hours),
        "hot_hours": hot_hours, "hot_cost": hot, "cold_cost": cold,
        "warm_hours": warm_hours, "warm_costs": warm, "stop_cost": get("shutdown_cost"),
        "u0": online.astype(float),
        "p0": online * share(get("initial_power") - p_min),
        "idle0": (-initial).clip(0, cold_after + 1),  # all cold units are alike
        "held": held.clip(0, case.hours),
        "needed": np.maximum(get("must_run"), least > 0),
        "floor": share(least - p_min) * (span > 0),
        "ceiling": np.where(most < p_min, -1, share(most - p_min)),
    }  # fmt: skip
    counts = [unit.count for unit in case.units]
    return {name: np.repeat(values, counts, axis=0) for name, values in by_row.items()}


def _corners(unit: Unit, curve: Sequence[tuple[float, float]]) -> tuple[Any, Any, Any, Any]:
    """One of a unit's curves in P̃: its value and slope at 0, and where and how much it bends."""
    if not curve:
        return [0], [0], [], []
    megawatts, heights = np.transpose(curve)
    span = unit.p_max - unit.p_min
    if span == 0:
        return [np.interp(unit.p_min, megawatts, heights)], [0], [], []
    inner = (megawatts - unit.p_min) / span
    levels = np.concatenate([[0], inner[(inner > 1e-9) & (inner < 1 - 1e-9)], [1]])
    values = np.interp(unit.p_min + span * levels, megawatts, heights)
    slopes = np.diff(values) / np.diff(levels)
    is_bent = np.diff(slopes) > 1e-12 * abs(slopes).max()
    return values[:1], slopes[:1], levels[1:-1][is_bent], np.diff(slopes)[is_bent]


def _tiers(unit: Unit) -> tuple[Any, Any, Any, Any, Any]:
    """A unit's longest hot stop, hot and cold costs, and the longest stops and costs between."""
    if not unit.start_costs:
        hot_hours = unit.min_down + unit.cold_start_hours
        return [hot_hours], [unit.hot_start_cost], [unit.cold_start_cost], [], []
    longest = [hours - 1 for hours, _ in unit.start_costs[1:]] or [0]
    costs = [cost for _, cost in unit.start_costs]
    return longest[:1], costs[:1], costs[-1:], longest[1:], costs[1:-1]


def _padded(rows: Sequence[Any]) -> Array:
    table = np.zeros((len(rows), max(map(len, rows))))
    for number, row in enumerate(rows):
        table[number, : len(row)] = row
    return table
