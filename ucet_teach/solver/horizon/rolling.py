"""A schedule for a long horizon: one day at a time, each looking into the next.

A day's choices ignore the days beyond, so this gives no bound, and a failure proves nothing.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...case.window import during, scaled
from ...engine import OutOfTime
from ...model.components.market import left_after
from ...result.carrying import state_after
from ..run import Run
from ..settings import DAY

LOOK_AHEAD = 12  # hours: enough to see the next morning's rise before stopping units for the night
WEEK = 7 * DAY  # how often progress is reported


def day_by_day(run: Run, find: Callable[[Run], object]) -> None:
    """Offer the search a schedule made of the first that `find` gives for each day."""
    case, whole = run.case, run.whole
    if case.loads:  # in working units, their rounding would no longer pass for rounding
        case = case.vary(demand=case.demand)
    first_found = replace(run.settings, target=sys.float_info.max, quick_schedules=False)
    on, power = np.zeros((2, case.size, case.hours))
    market = case.market
    units = [replace(row, count=1) for row in case.units for _ in range(row.count)]
    units = [replace(unit, name=f"unit {number}") for number, unit in enumerate(units)]
    for start in range(0, case.hours, DAY):
        hours, kept = slice(start, start + DAY + LOOK_AHEAD), slice(start, start + DAY)
        share = (sum(case.demand[hours]) + 1e-9) / (sum(case.demand[start:]) + 1e-9)
        day = replace(
            case.window(start + 1, len(case.demand[hours])),
            units=[during(unit, hours) for unit in units],
            market=scaled(market, share),
            storage=(),
        )
        done = f"{start // DAY} of {math.ceil(case.hours / DAY)} days were scheduled"
        if start and start % WEEK == 0:
            run.record("rolling", note=done)
        try:
            find(attempt := Run(day, first_found, run.engine))
        except OutOfTime:
            run.reason = f"the time limit was reached when {done}"
            raise
        if attempt.best is None:
            run.record("rolling", note=f"no schedule from hour {start + 1}")
            return
        on[:, kept] = attempt.best.on[:, :DAY]
        power[:, kept] = attempt.best.power[:, :DAY] * attempt.scale.power
        units = [
            replace(unit, **state_after(unit, on[row, kept], power[row, kept]))
            for row, unit in enumerate(units)
        ]
        as_day_began = replace(whole.units, u0=on[:, [start - 1]]) if start else whole.units
        tonnes = as_day_began.net_tonnes(on[:, kept], whole.projected(on[:, kept], power[:, kept]))
        market = left_after(market, float(tonnes.sum()))
    if whole.system.components:  # the days did without stores, and left only `on` and `power`
        run.offer_commitment(on, whole.projected(on, power))
    else:
        run.offer(whole, on, whole.projected(on, power))
    run.record("rolling")
