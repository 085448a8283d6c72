"""Rows that no schedule breaks but that fractional points, and pooled units, do.

A unit that started j hours ago is at most at P̃_start + j·P̃_up, and one that stops j + 1 hours
from now at most at P̃_shut + j·P̃_down. The paper's rows let it borrow room from its neighbours.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ..algebra import Linear, Program, Rows
from ..case import Array
from ..case.options import Pieces
from .fleet import Fleet, Indices

FARTHEST = 12  # hours back and ahead; any number is valid, and few units ramp for longer


class Variables(Protocol):
    """What these rows need of a model."""

    fleet: Fleet
    program: Program
    hour: Indices
    pieces: Pieces
    u: Linear
    s: Linear
    d: Linear
    P: Linear
    pair: Linear  # these two are made by `cold_starts`
    early: Linear


def ramping_sum(
    model: Variables,
    worth: Callable[[Array], Array],
    favour_starts: bool = True,
    fleet: Fleet | None = None,
) -> Linear:
    """Σ worth(cap) over the units that a recent start or a coming stop holds below a cap.

    `worth` maps caps (hours away × groups × 1) to weights that are 0 at a cap of 1. Looking `a`
    hours back and `b` ahead with a + b ≤ T_on counts no unit twice.
    """
    f = fleet or model.fleet
    away = np.arange(min(int(f.min_up.max()), FARTHEST))[:, None, None]
    after_start, before_stop = (f.start + away * f.up), (f.shut + away * f.down)
    a, b = (after_start < 1).sum(axis=0), (before_stop < 1).sum(axis=0)
    if favour_starts:
        a = np.minimum(a, np.maximum(f.min_up - (b > 0), 1))
        b = np.minimum(b, f.min_up - a)
    else:
        b = np.minimum(b, np.maximum(f.min_up - (a > 0), 1))
        a = np.minimum(a, f.min_up - b)
    starts = np.moveaxis(worth(after_start.clip(0, 1)) * (away < a), 0, -1)
    stops = np.moveaxis(worth(before_stop.clip(0, 1)) * (away < b), 0, -1)
    return model.s.window(starts) + model.d.window(stops, first=-1, step=-1)


def output_limits(model: Variables, reach: Linear) -> list[Rows]:
    """The rows that replace (5). `reach` is P̃ plus any ramping reserve.

    Reserve need not ramp down again, so a coming stop limits it in the run's last hour only.
    """
    f = model.fleet
    limits = [(model.P, f)]
    if reach is not model.P:
        limits.insert(0, (reach, replace(f, shut=f.shut_reserve, down=np.ones_like(f.down))))
    rows, made = [], list[Linear]()
    for limited, fleet in limits:
        for favour_starts in (True, False):
            ceiling = model.u - ramping_sum(model, lambda cap: 1 - cap, favour_starts, fleet)
            is_new = np.ones(ceiling.shape, dtype=bool)
            for earlier in made:
                is_new &= _differ(ceiling, earlier)
            rows.append((limited - ceiling) * is_new <= 0)
            made.append(ceiling)
    return rows


def ramps(
    model: Variables, rise: Linear, fall: Linear, holds_reserve: NDArray[np.bool_]
) -> tuple[Linear, Linear]:
    """The right sides of (8) and (9), less what some units cannot use. One that is about to stop
    cannot rise above its shut-down limit, and one that has just started has little to lose."""
    f, runs_twice = model.fleet, model.fleet.min_up > 1
    last_hour = np.where(holds_reserve, f.shut_reserve, f.shut)
    unused_rise = (f.up - last_hour).clip(0) * runs_twice * model.d.lag(-1)
    unused_fall = (f.down - f.start).clip(0) * runs_twice * model.s.lag(1)
    return rise - unused_rise, fall - unused_fall


def _differ(one: Linear, other: Linear) -> Array:
    terms = np.diff(((one - other) <= 0).matrix.indptr).reshape(one.shape)
    return (terms > 0) | (one.constant != other.constant)


def fuel_lift(model: Variables, level: Array) -> Linear:
    """What the row of (2) that touches at `level` undercharges units held below that level."""
    f = model.fleet

    def undercharge(cap: Array) -> Array:
        p = np.minimum(cap, level)
        # Both costs are summed alike, so no rounding error is left where they agree. Tiny
        # coefficients can stall CBC's simplex.
        return f.fuel(p, model.pieces) - f.on_tangent(p, level, corners_up_to=level)

    return ramping_sum(model, undercharge)


def emission_lift(model: Variables, corners: list[tuple[Array, Array]]) -> Linear:
    """What the segment after these corners of the emission curve undercharges units that are
    held below some of them."""

    def undercharge(cap: Array) -> Array:
        return np.sum([bend * (kink - cap).clip(0) for kink, bend in corners], axis=0)

    return ramping_sum(model, undercharge)


def cold_starts(model: Variables) -> Linear:
    """In place of (3): each start pays the cold surcharge, less what it saves by being paired
    with a recent stop. A stop can be paired only once. Returns the surcharge."""
    f, program, hour = model.fleet, model.program, model.hour
    extra = f.cold_cost - f.hot_cost
    # pair[g, t, k] counts units that start in hour t after T_off + k hours offline.
    spread = (np.minimum(f.cold_after, len(hour) - 1) - f.min_down) * (extra > 0)
    idle = f.min_down + np.arange(int(spread.max(initial=0)) + 1)
    saving, idle = (f.cold_cost - f.start_cost(idle))[:, None], idle[:, None]
    model.pair = pair = program.variables((saving > 0) & (idle < hour[:, None]), name="pair")
    # Units that begin offline stopped before the horizon.
    early_saving = (f.cold_cost - f.start_cost(f.idle0 + hour - 1)) * (f.u0 == 0)
    model.early = early = program.variables(early_saving > 0, name="early")
    paired = pair.sum(axis=2) + early
    by_stop = sum(pair[..., k].lag(-idle[..., k]) for k in range(idle.shape[-1]))
    program.add((paired - model.s) * paired.weights.any(axis=-1) <= 0, "pair_start")
    program.add((by_stop - model.d) * Linear.of(by_stop).weights.any(axis=-1) <= 0, "pair_stop")
    program.add(early.sum(axis=1, keepdims=True) <= f.n, "first_start")
    return extra * model.s - (saving * pair).sum(axis=2) - early_saving * early
