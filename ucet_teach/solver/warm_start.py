"""Begin from an earlier result's schedule, mended if it no longer fits. It is only a proposal:
like any other, it is kept only if it passes the validator, and it proves nothing."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..case import Array, Case
from ..errors import InputError
from ..result import Result
from ..result.outcome import schedule_of
from .decomposition.price_list import PriceList, first_prices
from .decomposition.quick_schedule import QuickSchedule
from .decomposition.self_schedule import Multipliers, self_schedule
from .polish import is_too_large_to_dispatch
from .run import Run


def carried_over(start: Result, case: Case) -> tuple[Array, Array]:
    """The result's commitment and MW for the case's units, matched by name. A unit that is new
    stays offline, and a schedule that is too short repeats."""
    if not isinstance(start, Result):
        raise InputError(f"start must be the Result of an earlier solve, not {start!r:.60}")
    old_on, old_power = schedule_of(start)
    old_rows = {name: row for row, name in enumerate(start.case.unit_names)}
    if old_rows.keys().isdisjoint(case.unit_names):
        raise InputError(f"start is a result for {start.case.name}, which has none of these units")
    on, power = np.zeros((2, case.size, case.hours))
    hours = np.arange(case.hours) % start.case.hours
    for row, name in enumerate(case.unit_names):
        if name in old_rows:
            on[row], power[row] = old_on[old_rows[name], hours], old_power[old_rows[name], hours]
    return on, power


def begin_from_start(run: Run) -> None:
    """Offer the schedule as it is and dispatched afresh. If neither fits, mend it."""
    assert run.start
    on, power = run.start
    level, note = run.whole.projected(on, power / run.scale.power), "it still fits"
    _offer(run, on, level)
    if run.best is None:
        _offer(run, *_mended(run, on, level))
        note = "mended" if run.best else "it could not be mended"
    run.from_start = run.best
    run.record("start", note=note)


def _offer(run: Run, on: Array, level: Array) -> None:
    run.offer(run.whole, on, level)
    if not is_too_large_to_dispatch(run):
        run.offer_commitment(on, level)


def _mended(run: Run, on: Array, level: Array) -> tuple[Array, Array]:
    """First make each unit obey its own rules, and then the fleet meet demand and reserve."""
    f, system, engine = run.whole.units, run.whole.system, run.engine
    prices = PriceList(f, system, run.pieces, engine).named(first_prices(f, system, run.pieces)[0])
    on, level = _within_own_rules(run, on, level, prices)
    found = QuickSchedule(f, system, prices, run.pieces, engine.check_time).mended(on, level)
    return (found.on, found.p) if found else (on, level)


def _within_own_rules(
    run: Run, on: Array, level: Array, prices: Multipliers
) -> tuple[Array, Array]:
    """Each unit keeps its plan, or else its hours online, or else does what the prices favour."""
    f = run.whole.units
    at_least = replace(f, needed=np.maximum(f.needed, on * (f.ceiling >= 0)))
    exactly = replace(at_least, ceiling=np.where(on, f.ceiling, -1))
    new_on, new_level = on, level
    for fleet in (f, at_least, exactly):  # each overrules the last wherever it has a plan
        plans = self_schedule(fleet, prices, run.pieces, run.engine.check_time)
        has_plan = np.isfinite(plans.bound)[:, None]
        new_on, new_level = (
            np.where(has_plan, plans.on, new_on),
            np.where(has_plan, plans.p, new_level),
        )
    return new_on, np.where(new_on == on, level, new_level)
