"""The last step of a run: dispatch the best commitment precisely, and read off its prices."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ..case import Case
from ..engine import OutOfTime
from ..errors import TooLarge
from ..model.components.market import Trading
from ..result.ledger import Schedule
from .dispatch import EXACT
from .run import Run
from .settings import LEAST_TONNES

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
        try:
            with suppress(OutOfTime, TooLarge):
                polish(run)
        except KeyboardInterrupt:
            run.engine.interrupted = True


def is_too_large_to_dispatch(run: Run) -> bool:
    return (run.whole.units.kinds().max() + 1) * run.case.hours > MOST_UNIT_HOURS


def polish(run: Run) -> None:
    """Solve (30) for the whole fleet under the best schedule's commitment, unless that is done."""
    whole = run.whole
    if run.best is None or run.prices is not None or is_too_large_to_dispatch(run):
        return
    was_buying = run.best.audit.bought > 0
    _dispatch_precisely(run, run.best, was_buying)
    is_buying = run.best.audit.bought > 0
    if is_buying != was_buying and not Trading(whole.system.market).is_convex:
        _dispatch_precisely(run, run.best, is_buying)


def _dispatch_precisely(run: Run, best: Schedule, buying: bool) -> None:
    whole, fixed = run.whole, run.last_dispatch  # if it fits, its LP is still warm
    if fixed is None or fixed.buying != buying or not np.array_equal(fixed.on, best.on):
        fixed = run.dispatch(whole, best.on, whole.projected(best.on, best.power), buying)
    share = min(PRECISION * fixed.model.may_run.size, COARSEST)
    tonnes = (share + EXACT) * abs(best.audit.emissions) / run.scale.mass + LEAST_TONNES
    p = fixed.cheapest(run.engine, tonnes, share * abs(run.cost))
    if p is not None and run.offer(whole, best.on, p, fixed.rest):
        run.prices = fixed.prices
        run.record("prices")
