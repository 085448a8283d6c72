"""What each unit would do if it were paid hourly prices and left alone."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...case import Array
from ...case.options import Pieces
from ...model.fleet import Fleet
from .unit_programme import Multipliers, Programme

GRID = 32  # steps from p_min to p_max, at least
COARSE_GRID = 16  # for the many rounds that only need to point the way
FINE_GRID = 512  # for a last bound
BATCH = 20_000  # units × levels solved together: few enough for the processor's cache


class Plans(NamedTuple):
    on: NDArray[Any]
    p: Array  # projected outputs that obey the true ramp limits
    bound: Array  # for each unit: no schedule has a smaller cost net of its earnings


def self_schedule(
    units: Fleet,
    prices: Multipliers,
    pieces: Pieces,
    check_time: Callable[[], None] = lambda: None,
    grid: int = GRID,
) -> Plans:
    """The best plan of every unit at these prices. A finer `grid` gives a higher bound."""
    on, p = np.zeros((2, len(units), len(prices.energy)))
    bound = np.zeros(len(units))
    batches = min(math.ceil(len(units) * grid / BATCH), len(units))
    for rows in np.array_split(np.arange(len(units)), batches):
        check_time()
        programme = Programme(units[rows], prices, pieces, grid)
        on[rows], p[rows] = programme.trace_back()
        bound[rows] = programme.done.min(axis=1)
    # The grid misses the corners, where units like to sit.
    for kink in np.hstack([units.emission_kinks, units.kinks]).T[..., None]:
        p = np.where((abs(p - kink) * grid < 1) & (p > 0) & (p < 1) & (kink > 0), kink, p)
    return Plans(on > 0, follow(units, on, p), bound)


def output_range(f: Fleet, on: Array) -> tuple[Array, Array]:
    """The least and the most P̃ in each hour from which a unit can still obey its later limits."""
    floor, ceiling = on * f.floor, on * f.ceiling.clip(0)
    for t in reversed(range(on.shape[1] - 1)):
        room = np.where(on[:, t + 1], ceiling[:, t + 1] + f.down[:, 0], f.shut[:, 0])
        ceiling[:, t] = np.minimum(ceiling[:, t], room)
        floor[:, t] = np.maximum(floor[:, t], floor[:, t + 1] - f.up[:, 0])
    return floor, ceiling


def hour_range(
    f: Fleet, was_on: Array, before: Array, floor: Array, ceiling: Array
) -> tuple[Array, Array]:
    """The least and the most P̃ of each unit, an hour after it `was_on` at the P̃ `before`."""
    highest = np.minimum(ceiling, f.reach(was_on[:, None], before[:, None])[:, 0])
    return np.minimum(np.maximum(floor, before - f.down[:, 0]), highest), highest


def follow(f: Fleet, on: Array, wish: Array) -> Array:
    """Outputs as near the wished ones as the limits allow, one hour at a time."""
    floor, ceiling = output_range(f, on)
    p, before, was_on = np.zeros_like(on), f.p0[:, 0], f.u0[:, 0]
    for t in range(on.shape[1]):
        p[:, t] = wish[:, t].clip(*hour_range(f, was_on, before, floor[:, t], ceiling[:, t]))
        before, was_on = p[:, t], on[:, t]
    return p
