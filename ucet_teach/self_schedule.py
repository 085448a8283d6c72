"""What each unit would do if it were paid hourly prices and left alone: a dynamic programme.

Output takes values on a grid. Rounding every limit outwards to the grid can only help the unit,
and with all limits and kinks on the grid some best schedule lies on it too. So the programme's
value is a lower bound, which is what a proof needs. All units are solved at once, as array rows.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .case import Array
from .fleet import Fleet, Indices

GRID = 32  # steps from p_min to p_max, at least
BATCH = 3000  # unit-hours solved together: few enough for the processor's cache


class Prices(NamedTuple):
    energy: Array  # $/MWh in each hour, for (6)
    capacity: Array  # $/MW online in each hour, for (7)
    carbon: float  # $/t, for (14)


class Plans(NamedTuple):
    on: NDArray[Any]
    p: Array  # projected outputs that obey the true ramp limits
    bound: Array  # for each unit: no schedule has a smaller cost net of its earnings


def self_schedule(units: Fleet, prices: Prices, pieces: int) -> Plans:
    size = max(BATCH // len(prices.energy), 1)
    batches = [_best_runs(units[i : i + size], prices, pieces) for i in range(0, len(units), size)]
    on, p, bound = (np.concatenate(parts) for parts in zip(*batches, strict=True))
    return Plans(on > 0, _follow(units, on, p), bound)


def _best_runs(f: Fleet, prices: Prices, pieces: int) -> Plans:
    """The cheapest sequence of runs, with hours counted from 0.

    value[i, a, k] is unit i's least cost so far if its present run began in hour a and it is now
    at grid level k. done[i, b] is its least cost before hour b if it stops in that hour.
    """
    steps = 2 * pieces * math.ceil(GRID / (2 * pieces))  # puts the kinks of (2) on the grid
    level, hours = np.arange(steps + 1), len(prices.energy)
    up, down, start, shut = (
        np.ceil(v * steps).astype(int) for v in (f.up, f.down, f.start, f.shut)
    )
    p, was_on = level / steps, f.u0[:, 0] > 0
    sag = f.c / (4 * steps**2)  # how far the emission curve can dip between two levels
    running = f.fuel(p, pieces) + prices.carbon * (f.emitted(p) - sag)
    megawatts, first_stop = f.p_min + f.span * p, f.first_stop()[:, 0] - 1
    reachable = abs(level - steps * (f.p0 + (f.up - f.down) / 2)) < steps * (f.up + f.down) / 2 + 1

    value = np.full((len(f), hours, steps + 1), np.inf)
    row_starts = np.arange(0, value.size, steps + 1).reshape(len(f), hours, 1)
    best = np.zeros((hours, len(f), hours), dtype=int)  # [t, i, a]: the level of least value
    done = np.full((len(f), hours + 1), np.inf)
    began, ended = np.zeros((2, len(f), hours + 1), dtype=int)  # the choices, to trace back
    done[was_on & (first_stop <= 0), 0] = 0
    for t in range(hours):
        # A run goes on. Its value is convex in k, so come from the level nearest the best one.
        source = best[t - 1, :, :t, None].clip((level - up)[:, None], (level + down)[:, None])
        value[:, :t] = value.take(row_starts[:, :t] + source)
        # A run begins: the unit's first, or one after an earlier stop.
        idle = t - np.arange(t + 1)
        again = np.where(idle >= f.min_down, done[:, : t + 1] + f.start_cost(idle), np.inf)
        first = np.where((f.u0 == 0) & (t >= f.held), f.start_cost(f.idle0 + t), np.inf)[:, 0]
        ended[:, t] = np.where(first <= again.min(axis=1), 0, again.argmin(axis=1))
        value[:, t] = np.where(
            level <= start, np.minimum(first, again.min(axis=1))[:, None], np.inf
        )
        if t == 0:
            value[was_on, 0] = np.where(reachable[was_on], 0, np.inf)
        earned = prices.energy[t] * megawatts + prices.capacity[t] * megawatts[:, -1:]
        value[:, : t + 1] += (running - earned)[:, None]
        best[t, :, : t + 1] = value[:, : t + 1].argmin(axis=2)
        # A run ends. The end of the horizon sets no conditions.
        last, allowed = best[t, :, : t + 1], idle + 1 >= f.min_up
        allowed[was_on, 0] = t + 1 >= first_stop[was_on]
        if t + 1 < hours:
            last = np.minimum(last, shut)
        options = value.take(row_starts[:, : t + 1, 0] + last)
        options = np.where(allowed | (t + 1 == hours), options, np.inf)
        began[:, t + 1], done[:, t + 1] = options.argmin(axis=1), options.min(axis=1)
    done[~was_on, 0] = 0  # never starting at all

    on, chosen = np.zeros((2, len(f), hours))
    rows = np.arange(len(f))
    stop: Indices = done.argmin(axis=1)
    lowest, highest = np.zeros_like(rows), np.full_like(rows, steps)
    for t in reversed(range(hours)):
        a = began[rows, stop]
        on[:, t] = t < stop
        k = best[t, rows, a].clip(lowest, highest)
        chosen[:, t] = k * on[:, t]
        stop = np.where((t == a) & (t < stop), ended[:, t], stop)
        continues = t < stop
        lowest, highest = (
            (k - up[:, 0]) * continues,
            np.where(continues, k + down[:, 0], shut[:, 0]),
        )
    return Plans(on, chosen / steps, done.min(axis=1))


def _follow(f: Fleet, on: Array, wish: Array) -> Array:
    """Outputs as near the wished ones as the ramp limits allow, one hour at a time."""
    ceiling = on.copy()
    for t in reversed(range(on.shape[1] - 1)):
        room = np.where(on[:, t + 1], ceiling[:, t + 1] + f.down[:, 0], f.shut[:, 0])
        ceiling[:, t] = np.minimum(on[:, t], room)
    p, before, was_on = np.zeros_like(on), f.p0[:, 0], f.u0[:, 0]
    for t in range(on.shape[1]):
        highest = np.minimum(ceiling[:, t], np.where(was_on, before + f.up[:, 0], f.start[:, 0]))
        p[:, t] = np.minimum(np.maximum(wish[:, t], before - f.down[:, 0]), highest)
        before, was_on = p[:, t], on[:, t]
    return p
