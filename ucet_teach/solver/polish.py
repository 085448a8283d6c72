"""The last step of a run: dispatch the best commitment precisely, and read off its prices."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ..case import Case
from ..engine import OutOfTime
from ..errors import TooLarge
from .dispatch import Dispatch
from .run import Run

PRECISION = 1e-13  # of the emissions and of the cost, for each unit and hour that is dispatched
MOST_UNIT_HOURS = 60_000  # of distinct units; beyond this, the LP takes longer than the search
COARSEST = 1e-8  # the precision on the largest fleets
LEAST_SECONDS, SECONDS_EACH = 0.3, 1e-4  # that the LP takes, and more for each unit-hour
MOST_OF_TIME = 0.1


def time_to_keep(case: Case, time_limit: float) -> float:
    """The seconds that the search should leave for `finish`."""
    return min(
        MOST_OF_TIME * time_limit, LEAST_SECONDS + SECONDS_EACH * len(case.units) * case.hours
    )


def finish(run: Run) -> None:
    """Polish in whatever time is left. A schedule without prices is still an answer."""
    if run.best and not run.engine.interrupted:
        with suppress(OutOfTime, TooLarge, KeyboardInterrupt):
            polish(run)


def polish(run: Run) -> None:
    """Solve (30) for the whole fleet under the best schedule's commitment, unless that is done."""
    best, whole = run.best, run.whole
    if best is None or run.prices is not None:
        return
    if (whole.units.kinds().max() + 1) * run.case.hours > MOST_UNIT_HOURS:
        return
    level = whole.projected(best.on, best.power)
    buying, tonnes = best.audit.bought > 0, abs(best.audit.emissions) / run.scale.mass
    fixed = run.last_dispatch  # if it fits, its LP is still warm
    if fixed is None or fixed.buying != buying or not np.array_equal(fixed.on, best.on):
        fixed = Dispatch(whole.units, whole.system, best.on, level, buying, run.pieces)
    share = min(PRECISION * fixed.model.may_run.size, COARSEST)
    p = fixed.cheapest(run.engine, (share + 1e-9) * tonnes + 1e-7, share * abs(run.cost))
    # (30) does not see an extension. If its solution obeys the added rows, they change no price.
    if p is not None and run.allows(best.on, p):
        run.offer(whole, best.on, p)
        run.prices = fixed.prices
        run.record("prices")
