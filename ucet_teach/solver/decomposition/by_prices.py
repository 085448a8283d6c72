"""The opening of a run on many distinct units: bounds and schedules from prices alone.

Nothing here solves an LP of the fleet, and for a modest gap nothing more is needed.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...case import Array
from ...model.components import Assembly
from ..run import Run
from ..settings import HEURISTIC_SHARE
from .answers import nearest_plan
from .mixing import mixed
from .price_list import PriceList
from .price_steps import Round, steps
from .quick_schedule import QuickSchedule
from .self_schedule import Multipliers, Plans

CHECKS = (8, 30, 40, 50, 60, 80)  # a schedule is made after each of these rounds
ENOUGH = 40  # rounds to give the cutting planes of `pricing` a good start
NEAR = 1.5  # the steps go on after that while the gap is within so many times the one wanted
FAR = 0.022  # a first gap above this shows that the steps' coarse grid does not suit the fleet
MIXED = 15  # the latest rounds, whose plans go into a schedule


class Opening(NamedTuple):
    """Where the cutting planes may start."""

    prices: Array
    plans: list[Plans]


def open_by_prices(run: Run) -> None:
    """Step the prices for at most a third of the time left, making a schedule now and then.
    Leave the run an opening, unless the cutting planes had better start afresh."""
    f, system, engine = run.whole.units, run.whole.system, run.engine
    listing = PriceList(f, system, run.pieces, engine)
    give_up = (1 - HEURISTIC_SHARE) * engine.remaining
    rounds, best = list[Round](), None
    for number, now in enumerate(steps(listing, system, engine.check_time), start=1):
        rounds.append(now)
        if best is None or now.bound > best.bound:
            best = now
            run.record("pricing", bound=best.bound)
        is_late = engine.remaining < give_up
        is_wanted = run.settings.quick_schedules and run.settings.uses("quick schedules")
        if (number in CHECKS or is_late) and is_wanted and not run.finished:
            offer_quick_schedule(run, listing, rounds[-MIXED:], listing.named(best.prices))
        left, size = run.cost - run.bound, abs(run.bound)
        began_badly = number == CHECKS[0] and left > FAR * size and not run.is_long
        if began_badly and run.settings.uses("fresh start"):
            return
        is_near = left <= NEAR * run.settings.gap * size
        is_done = number >= (CHECKS[-1] if is_near or run.is_long else ENOUGH)
        if is_late or is_done or run.finished:
            run.opening = Opening(best.prices, [past.plans for past in rounds])
            return


def offer_quick_schedule(
    run: Run, listing: PriceList, rounds: Sequence[Round], prices: Multipliers
) -> None:
    """Fix the other components near the mean of their recent answers. Then mix the units' recent
    plans, and mend what they leave unmet."""
    f, system, others = run.whole.units, run.whole.system, listing.others
    alone = Assembly.holding(system.components, run.case.hours)
    answers = [x for past in rounds if (x := others.best(past.prices)) is not None]
    rest = nearest_plan(alone, np.mean(answers, axis=0)[others.model.own_width :], run.engine)
    found = None
    if rest is not None:
        system = replace(system, demand=system.demand - alone.contributed.supply(rest))
        plans = [past.plans for past in (rounds if run.settings.uses("mixing") else rounds[-1:])]
        quick = QuickSchedule(f, system, prices, run.pieces, run.engine.check_time)
        if found := quick.mended(*mixed(f, system, plans, prices, run.pieces)):
            run.offer(run.whole, found.on, found.p, rest)
    run.record("merit order", note="" if found else "none")
