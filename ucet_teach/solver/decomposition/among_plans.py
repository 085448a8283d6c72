"""A schedule for a large network, from the commitments that its units tried as prices moved.

An LP mixes each unit's commitments so that the lines can carry the result. It is then rounded in a
few steps, the large units first, so that the small ones can make up for them. This proves nothing.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...case import Array
from ...model import Model
from ...model.groups import split, totals
from ..finders.boxes import Box
from ..run import Run
from ..settings import WHOLE

STEEP = 0.002  # of the cost: if a step adds more than this, it is tried again rounding only up
SHARE, LEAST = 0.2, 10  # of the fractional counts are rounded in each step
TIME_KEPT = 0.25  # of the time left; once only that remains, every count is rounded up


def offer_rounded_mixture(run: Run, tried: Sequence[Array]) -> None:
    """First offer a dear but safe schedule, in which a unit runs whenever any of its plans did."""
    whole, give_up = run.whole, TIME_KEPT * run.engine.remaining
    always, ever = np.min(tried, axis=0), np.max(tried, axis=0)
    _offer(run, _without_short_stops(run, ever), "every unit that prices ever called on")
    if run.finished or len(rows := np.flatnonzero(ever.any(axis=1))) == 0:
        return

    # Chords in place of the parabolas are good enough to choose units by, and need far fewer rows.
    f = whole.units[rows]
    straight = replace(f, beta=f.beta + f.gamma, gamma=0 * f.gamma, b=f.b + f.c, c=0 * f.c)
    labels = straight.kinds()
    m = run.model(replace(whole, units=straight, rows=rows), labels)
    box = Box(totals(labels, always[rows]), totals(labels, ever[rows]))
    if (x := _dive(run, m, box, give_up)) is not None:
        on = np.zeros(ever.shape)
        starts = np.diff(m.u(x).round(), prepend=m.fleet.n * m.fleet.u0).clip(0)
        on[rows] = split(m.fleet, labels, m.u(x), starts)
        _offer(run, on, "a mixture of their plans, rounded")


def _offer(run: Run, on: Array, note: str) -> None:
    run.offer_commitment(on, on / 2)
    run.record("dispatch", note=note)


def _without_short_stops(run: Run, on: Array) -> Array:
    """A union of plans obeys the minimum up times, but may stop a unit for too few hours."""
    f, on = run.whole.units, on.astype(float)
    for unit, hours in enumerate(on):
        online = np.flatnonzero(np.append(f.u0[unit], hours))  # counted from the hour before
        for last, first in zip(online, online[1:], strict=False):
            if first - last <= f.min_down[unit, 0]:
                hours[last : first - 1] = 1
    return on


def _dive(run: Run, m: Model, box: Box, give_up: float) -> Array | None:
    """A point in the box with whole counts, or None if rounding leaves none."""
    x = box.relaxation(run.engine, m.program, m).x
    while x is not None:
        u = m.u(x)
        distance = abs(u - u.round())
        if not (fractional := int((distance > WHOLE).sum())):
            return x
        priority = np.where(distance > WHOLE, m.fleet.p_max * (1 - distance) ** 2, 0)
        is_late = run.engine.remaining < give_up
        how_many = fractional if is_late else max(math.ceil(SHARE * fractional), LEAST)
        is_chosen = (priority >= np.sort(priority, axis=None)[-how_many:][0]) & (distance > WHOLE)

        up = Box(np.where(is_chosen, np.ceil(u), box.lowest), box.highest)
        nearest = Box(
            np.where(is_chosen & (u % 1 >= 0.5), np.ceil(u), box.lowest),
            np.where(is_chosen & (u % 1 < 0.5), np.floor(u), box.highest),
        )
        steep, tries = float(m.cost(x)) + STEEP * abs(float(m.cost(x))), []
        for step in (up, nearest) if is_late else (nearest, up):
            tries.append((lp := step.relaxation(run.engine, m.program, m), step))
            if lp.bound < (np.inf if is_late else steep):
                break
        lp, box = min(tries, key=lambda tried: tried[0].bound)
        x = lp.x
    return None
