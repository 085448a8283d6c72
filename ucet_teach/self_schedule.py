"""What each unit would do if it were paid hourly prices and left alone: a dynamic programme.

All units are solved at once, as rows of numpy arrays. The programme knows the minimum times,
hot and cold starts, and the caps after a start and before a stop. It ignores the ramp limits in
the middle of a run, so its value is a lower bound, which is all that a proof needs.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .case import Array
from .fleet import Fleet, Indices

LOOK = 6  # hours after a start, and before a stop, for which the caps are charged


class Prices(NamedTuple):
    energy: Array  # $/MWh in each hour, for (6)
    capacity: Array  # $/MW online in each hour, for (7)
    carbon: float  # $/t, for (14)


class Plans(NamedTuple):
    on: Array
    p: Array  # projected outputs that obey every ramp limit
    bound: Array  # for each unit: no schedule has a smaller cost net of its earnings


def self_schedule(f: Fleet, prices: Prices, pieces: int) -> Plans:
    def net_cost(p: Array) -> Array:
        earned = prices.energy * (f.p_min + f.span * p) + prices.capacity * (f.p_min + f.span)
        return f.fuel(p, pieces) + prices.carbon * f.emitted(p) - earned

    wish = _best_output(f, prices, pieces)
    hourly = net_cost(wish)
    after_start, before_stop = (
        [net_cost(np.minimum(wish, first + j * ramp)) - hourly for j in range(LOOK)]
        for first, ramp in ((f.start, f.up), (f.shut, f.down))
    )
    on, bound = _best_runs(f, hourly, after_start, before_stop)
    return Plans(on, _follow(f, on, wish), bound)


def _best_output(f: Fleet, prices: Prices, pieces: int) -> Array:
    """The net cost is convex, so fill each piece of (2) for as long as its slope is negative."""
    edges = ((np.arange(pieces + 2) - 0.5) / pieces).clip(0, 1)
    curvature = (2 * prices.carbon * f.c).clip(1e-12)
    best = np.zeros((len(f), len(prices.energy)))
    for (slope, _), low, high in zip(f.cost_pieces(pieces), edges, edges[1:], strict=False):
        level = (prices.energy * f.span - slope - prices.carbon * f.b) / curvature
        best += level.clip(low, high) - low
    return best


def _best_runs(
    f: Fleet, hourly: Array, after_start: list[Array], before_stop: list[Array]
) -> tuple[Array, Array]:
    """The cheapest sequence of runs. A run covers the hours a ≤ t < b, counted from 0.

    ready[a] is the least cost of the hours before a start at a, the start included;
    done[b] is the least cost of the hours before a stop at b.
    """
    units, hours = hourly.shape
    rows, was_on = np.arange(units), f.u0[:, 0] > 0
    total = np.pad(hourly.cumsum(axis=1), ((0, 0), (1, 0)))
    # What the caps cost in a run's first m + 1 hours (by a), and in its last m + 1 (by b − 1).
    opening = np.stack([_shift(loss, -j) for j, loss in enumerate(after_start)], -1).cumsum(-1)
    closing = np.stack([_shift(loss, j) for j, loss in enumerate(before_stop)], -1).cumsum(-1)
    opening[was_on, 0] = 0  # the run that began before the horizon
    away = np.arange(LOOK)
    apart = sum(
        (first + away * ramp < 1).sum(axis=1, keepdims=True)
        for first, ramp in ((f.start, f.up), (f.shut, f.down))
    )
    first_stop = f.first_stop()[:, 0] - 1

    ready, done = np.full((2, units, hours + 1), np.inf)
    began, ended = np.zeros((2, units, hours + 1), dtype=int)  # the choices, to trace back
    done[was_on & (first_stop <= 0), 0] = 0
    for b in range(1, hours + 1):
        t, a = b - 1, np.arange(b)
        idle = t - a
        restart = np.where(idle >= f.min_down, done[:, :b] + f.start_cost(idle), np.inf)
        fresh = np.where((f.u0 == 0) & (t >= f.held), f.start_cost(f.idle0 + t), np.inf)[:, 0]
        ended[:, t] = np.where(fresh <= restart.min(axis=1), 0, restart.argmin(axis=1))
        ready[:, t] = np.where(was_on & (t == 0), 0, np.minimum(fresh, restart.min(axis=1)))

        length, charged = b - a, np.minimum(b - a, LOOK) - 1
        up, down = opening[:, a, charged], closing[:, t, charged] * (b < hours)
        # In a short run both caps may bite in one hour, so only the larger loss is certain.
        run = (
            total[:, [b]]
            - total[:, :b]
            + np.where(length >= apart, up + down, np.maximum(up, down))
        )
        allowed = length >= f.min_up
        allowed[was_on, 0] = b >= first_stop[was_on]
        options = np.where(allowed | (b == hours), ready[:, :b] + run, np.inf)
        began[:, b], done[:, b] = options.argmin(axis=1), options.min(axis=1)

    done[~was_on, 0] = 0  # never starting at all
    stop: Indices = done.argmin(axis=1)
    on, hour = np.zeros((units, hours)), np.arange(hours)
    while stop.any():
        start = began[rows, stop]
        on[(hour >= start[:, None]) & (hour < stop[:, None])] = 1
        stop = ended[rows, start]
    return on, done.min(axis=1)


def _shift(values: Array, later: int) -> Array:
    """The entry `later` hours back, or 0 where that is off the horizon."""
    source = np.arange(values.shape[1]) - later
    inside = (source >= 0) & (source < values.shape[1])
    return values[:, source * inside] * inside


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
