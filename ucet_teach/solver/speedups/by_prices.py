"""The opening of a run on many distinct units: bounds and schedules from prices alone.

Nothing here solves an LP, and for a modest gap nothing more is needed.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...case import Array
from ..run import Part, Run
from .mixing import mixed
from .price_list import PriceList
from .price_steps import steps
from .quick_schedule import QuickSchedule
from .rolling import is_long
from .self_schedule import Plans, Prices

CHECKS = (8, 30, 40, 50, 60, 80)  # a schedule is made after each of these rounds
ENOUGH = 40  # rounds to give the cutting planes of `pricing` a good start
NEAR = 1.5  # the steps go on after that while the gap is within so many times the one wanted
FAR = 0.022  # a first gap above this shows that the steps' coarse grid does not suit the fleet
MIXED = 15  # the latest rounds, whose plans go into a schedule


class Opening(NamedTuple):
    """Where the cutting planes may start."""

    prices: Array
    plans: list[Plans]


def open_by_prices(run: Run, whole: Part) -> Opening | None:
    """Step the prices for at most a third of the time left, making a schedule now and then.
    None if the cutting planes had better start afresh."""
    f, system, engine = whole.units, whole.system, run.engine
    listing, give_up = PriceList(f, system, run.pieces), 2 / 3 * engine.remaining
    plans, best = list[Plans](), None
    for number, now in enumerate(steps(f, system, run.pieces, engine.check_time), start=1):
        plans.append(now.plans)
        if best is None or now.bound > best.bound:
            best = now
            run.record("pricing", bound=best.bound)
        is_late = engine.remaining < give_up
        if (number in CHECKS or is_late) and run.settings.quick_schedules and not run.finished:
            offer_quick_schedule(run, whole, plans[-MIXED:], listing.named(best.prices))
        left, size = run.cost - run.bound, abs(run.bound)
        if number == CHECKS[0] and left > FAR * size and not is_long(run.case):
            return None
        is_near = left <= NEAR * run.settings.gap * size
        is_done = number >= (CHECKS[-1] if is_near or is_long(run.case) else ENOUGH)
        if is_late or is_done or run.finished:
            break
    if best is None or best.bound == math.inf:
        return None
    return Opening(best.prices, plans)


def offer_quick_schedule(run: Run, whole: Part, plans: Sequence[Plans], prices: Prices) -> None:
    """Mix the units' recent plans, and mend what they leave unmet."""
    f, system = whole.units, whole.system
    quick = QuickSchedule(f, system, prices, run.pieces, run.engine.check_time)
    if found := quick.mended(*mixed(f, system, plans, prices, run.pieces)):
        run.offer(whole, found.on, found.p)
    run.record("merit order", note="" if found else "none")
