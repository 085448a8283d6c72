"""The search, as a list of phases. Each adds schedules or bounds to the run, until it is finished.

A phase steps aside unless it `applies` to the case and `handles` every component. The last one
handles everything, so a new component is solved correctly before any other phase knows of it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..model.components import Component
from ..model.groups import blocks_of, break_up
from ..model.network import Network
from .branching.pooling import worth_pooling
from .center_point import center_point
from .decomposition.by_bus_prices import open_by_bus_prices
from .decomposition.by_prices import open_by_prices
from .decomposition.doubtful_units import cores, find_prices
from .diagnose import explain, plain_shortage, priced_excess
from .horizon.rolling import day_by_day
from .polish import polish
from .run import Run
from .settings import AIMS
from .warm_start import begin_from_start

MANY_GROUPS = 60  # above this, one LP of the whole model takes longer than pricing
SMALL_GROUP = 4  # units: with fewer to a group, rounding the LP's counts costs much
FIRST_BLOCKS = 24  # as many as CBC can finish on the paper's rows


class Phase(NamedTuple):
    work: Callable[[Run], None]
    applies: Callable[[Run], bool] = lambda run: True
    handles: Callable[[Component], bool] = lambda component: True


def search(run: Run) -> None:
    """Go through the phases until there is no more to do."""
    for phase in PHASES:
        if run.finished:
            return
        if phase.applies(run) and all(map(phase.handles, run.whole.system.components)):
            phase.work(run)


def add_up_limits(run: Run) -> None:
    """Many infeasible cases need no solver."""
    if reason := plain_shortage(run.whole.units, run.whole.system, run.scale, run.case.unit_names):
        run.rule_out(reason)


def roll_horizon(run: Run) -> None:
    """Search each day in turn, for a first schedule."""
    day_by_day(run, search)


def solve_cores(run: Run) -> None:
    """Run CP on the units that prices leave in doubt, with the others fixed."""
    whole = run.whole
    if (consensus := find_prices(run)) is None:  # as happens when the cap is too low
        if reason := priced_excess(whole.units, whole.system, run.engine, run.scale):
            run.rule_out(reason)
        return
    for core in cores(run, consensus):
        before = run.cost
        center_point(run, core, core.units.kinds())
        if run.cost < before and run.settings.uses("dispatch after a core"):
            polish(run)  # the other units can often undercut their priced plans


def look_at_groups(run: Run) -> None:
    """Pooling can cost a schedule more than a tight gap allows, while large groups round so well
    that their first box often meets it."""
    if worth_pooling(run.whole.units, run.case.hours) is not None:
        center_point(run, run.whole, run.labels, searches=1)


def solve_families(run: Run) -> None:
    """Run CP on pooled families, if there are any worth pooling."""
    if (families := worth_pooling(run.whole.units, run.case.hours)) is not None:
        center_point(run, replace(run.whole, is_pooled=True), families)


def solve_in_lockstep(run: Run) -> None:
    """CBC cannot finish the paper's rows unit by unit on a large fleet, and pooled counts break
    its ramp limits. So identical units run in lockstep, in blocks that halve when CP stops."""
    most = FIRST_BLOCKS
    while not run.finished:
        part = run.whole.in_lockstep(blocks_of(run.whole.units, most))
        if part.is_exact:
            run.labels = run.whole.rows
            return
        run.record("regroup", note=f"{len(part.units)} blocks in lockstep")
        center_point(run, part, np.arange(len(part.units)))
        most = 2 * len(part.units)


def solve_groups(run: Run) -> None:
    """Run CP on the whole case, and break up the groups whenever it stalls."""
    while not run.finished:
        stalled = center_point(run, run.whole, run.labels)
        if stalled is None or run.labels.max() + 1 == len(run.labels):
            break
        run.labels = break_up(run.labels, stalled)
        run.record("regroup", note=f"{run.labels.max() + 1} groups")


def explain_infeasibility(run: Run) -> None:
    """Once the search has proved that there is no schedule, find the reason if none is known."""
    if run.bound == np.inf and not run.reason:
        run.reason = explain(run)


def _has_start(run: Run) -> bool:
    return run.start is not None


def _has_small_groups(run: Run) -> bool:
    return bool(np.bincount(run.labels).mean() < SMALL_GROUP)


def _suits_pricing(run: Run) -> bool:
    return run.settings.pricing and run.labels.max() >= MANY_GROUPS


def _suits_price_steps(run: Run) -> bool:
    return _suits_pricing(run) and run.settings.uses("price steps")


def _suits_bus_prices(run: Run) -> bool:
    return _suits_pricing(run) and run.case.has_network and run.settings.uses("bus prices")


def _suits_cores(run: Run) -> bool:
    return _suits_pricing(run) and run.settings.uses("cores")


def _suits_rolling(run: Run) -> bool:
    is_wanted = run.settings.restricted and run.settings.uses("rolling horizon")
    return is_wanted and run.is_long and _has_small_groups(run)


def _suits_families(run: Run) -> bool:
    is_wanted = run.settings.families and run.settings.uses("pooling")
    return is_wanted and run.labels.max() < MANY_GROUPS


def _suits_a_first_look(run: Run) -> bool:
    is_wanted = run.settings.restricted and run.settings.uses("first look")
    may_pay = run.gap < AIMS[0] and not (_has_small_groups(run) or run.is_long)
    return is_wanted and may_pay and _suits_families(run)


def _suits_lockstep(run: Run) -> bool:
    return run.settings.lockstep and run.settings.grouping


def _answers_prices(component: Component) -> bool:
    return component.answers_prices


def _answers_bus_prices(component: Component) -> bool:
    return component.answers_prices or isinstance(component, Network)


def _stands_alone(component: Component) -> bool:
    return component.stands_alone


PHASES = (
    Phase(add_up_limits),
    Phase(begin_from_start, _has_start),
    Phase(open_by_prices, _suits_price_steps, _answers_prices),
    Phase(open_by_bus_prices, _suits_bus_prices, _answers_bus_prices),
    Phase(roll_horizon, _suits_rolling, _stands_alone),
    Phase(solve_cores, _suits_cores, _answers_prices),
    Phase(look_at_groups, _suits_a_first_look, _stands_alone),
    Phase(solve_families, _suits_families, _stands_alone),
    Phase(solve_in_lockstep, _suits_lockstep, _stands_alone),
    Phase(solve_groups),
)
