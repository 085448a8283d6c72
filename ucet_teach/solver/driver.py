"""`solve`: from a case to a checked schedule and a proved bound."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from types import ModuleType

import numpy as np

from ..case import Case
from ..case.options import Pieces, check_run, require, require_papers_model
from ..engine import Engine, OutOfTime
from ..errors import InputError, SolverError, TooLarge
from ..model.cuts import Cut
from ..model.groups import blocks_of, break_up
from ..result import Progress, Result
from .center_point import center_point
from .diagnose import explain, plain_shortage, priced_excess
from .polish import finish, polish, time_to_keep
from .run import Part, Run
from .settings import Settings, choose
from .speedups.by_prices import Opening, open_by_prices
from .speedups.doubtful_units import MANY_GROUPS, solve_cores
from .speedups.pooling import worth_pooling
from .speedups.rolling import day_by_day, is_long

FIRST_BLOCKS = 24


def solve(
    case: Case,
    *,
    method: str = "center-point",
    gap: float = 0.0005,
    time_limit: float = 60.0,
    solver: str = "cbc",
    progress: Progress = None,
    cuts: str | Cut | Sequence[str | Cut] | None = None,
    mu: float | Callable[[int], float] | None = None,
    ellipsoid: bool | None = None,
    grouping: bool | None = None,
    tight: bool | None = None,
    restricted: bool | None = None,
    pricing: bool | None = None,
    pieces: Pieces = 4,
    target: float | None = None,
    families: bool | None = None,
    threads: int | None = None,
) -> Result:
    """Solve (21) until the gap is proved, time runs out or Ctrl-C is pressed.

    `method` is "center-point", "paper", "direct", or "reference" for the solver that the course
    reads, which takes only `pieces` from this list. Options left at None are the method's own:

    - `cuts`: "tangent" (22), "perspective" (23), "per-term", your own cut or `Extension`, or a list
    - `mu`: the ellipsoid factor, a number or a function of the iteration 0, 1, …
    - `ellipsoid`: take trial points from (29); if False, from minimising cost
    - `grouping`: give identical units one set of variables
    - `tight`: add the tight rows
    - `restricted`: search near the LP solution first
    - `pricing`: on large fleets of distinct units, settle most units by hourly prices first
    - `families`: pool units that differ only in their curves, and branch on totals
    - `pieces`: L of (2), or "exact" for the quadratic fuel curves themselves
    - `target`: stop at the first schedule that costs no more than this

    `threads` limits the cores used. The solver has work for two, and the result is the same on one.
    `progress` is True or False for a live line, or a function to call with each `Step`.
    """
    check_run(case, time_limit, gap, pieces)
    is_count = isinstance(threads, Integral) and not isinstance(threads, bool) and threads >= 1
    require(threads is None or is_count, "threads must be a whole number from 1 up", threads)
    options = {
        "cuts": cuts, "mu": mu, "ellipsoid": ellipsoid, "grouping": grouping, "tight": tight,
        "restricted": restricted, "pricing": pricing, "target": target, "families": families,
    }  # fmt: skip
    if method == "reference":
        _refuse_for_reference(solver, options)
        require_papers_model(case, pieces)
        return _reference().solve(
            case, gap=gap, time_limit=time_limit, pieces=int(pieces), progress=progress
        )
    settings = choose(method, gap, pieces=pieces, **options)
    return solve_with(case, settings, method, solver, time_limit, progress, threads)


def solve_with(
    case: Case,
    settings: Settings,
    method: str,
    solver: str,
    time_limit: float,
    progress: Progress,
    threads: int | None = 1,
) -> Result:
    """`solve`, once its options have been checked and gathered."""
    # A little is held back so that the whole command, start-up included, ends inside the limit.
    reason, kept = "", time_to_keep(case, time_limit)
    with (
        Engine(solver, time_limit - min(0.02 * time_limit, 1.0) - kept, threads) as engine,
        Run(case, settings, engine, progress) as run,
    ):
        try:
            reason = _search(run)
        except OutOfTime:
            engine.timed_out = True
        except TooLarge as error:
            reason = str(error)
        except KeyboardInterrupt:
            engine.interrupted = True
        engine.deadline += kept
        finish(run)
    return run.result(method, solver, reason)


def _reference() -> ModuleType:
    """Importing it loads CBC, which the other methods keep out of the user's process."""
    try:
        from .. import reference
    except (ImportError, AttributeError, NameError, OSError) as error:
        where = getattr(sys.modules.get("mip"), "__file__", "its usual place")
        raise SolverError(f"python-mip could not be loaded from {where}: {error}") from None
    return reference


def _refuse_for_reference(solver: str, options: Mapping[str, object]) -> None:
    given = [name for name, value in options.items() if value is not None]
    if solver != "cbc":
        given.append(f"solver {solver!r}")
    if given:
        raise InputError(f"the reference solver does not take {', '.join(given)}")


def _search(run: Run, explaining: bool = True) -> str:
    """Search until there is no more to do. Returns the reason if the case is infeasible."""
    settings, whole = run.settings, Part.whole(run.case)
    if reason := plain_shortage(whole.units, whole.system, run.scale, run.case.unit_names):
        run.bound = math.inf
        return reason
    labels = whole.units.kinds() if settings.grouping else whole.rows
    many_groups = settings.pricing and labels.max() >= MANY_GROUPS
    # Rounding an LP over many days works for large groups, but rarely for single units.
    long_with_singles = is_long(run.case) and np.bincount(labels).mean() < 4
    opening = open_by_prices(run, whole) if many_groups else None
    if long_with_singles and settings.restricted and not (settings.is_extended or run.finished):
        day_by_day(run, whole, lambda day: _search(day, explaining=False))
    if many_groups and not run.finished and (reason := _in_cores(run, whole, opening)):
        run.bound = math.inf
        return reason
    if settings.families and labels.max() < MANY_GROUPS and not run.finished:
        _in_families(run, whole)
    if settings.lockstep and settings.grouping:
        _in_blocks(run, whole)
        labels = whole.rows
    while not run.finished:
        stalled = center_point(run, whole, labels)
        if stalled is None or labels.max() + 1 == len(labels):
            break
        labels = break_up(labels, stalled)
        run.record("regroup", note=f"{labels.max() + 1} groups")
    if run.bound == math.inf and explaining:
        return explain(whole.units.grouped(labels), whole.system, run.engine, run.scale)
    return ""


def _in_cores(run: Run, whole: Part, opening: Opening | None) -> str:
    """Run CP on the units that prices leave in doubt. Returns any reason why the cap is too low."""

    def schedule_core(core: Part) -> None:
        before = run.cost
        center_point(run, core, core.units.kinds())
        if run.cost < before:
            polish(run, whole)  # the other units can often undercut their priced plans

    if solve_cores(run, whole, opening, schedule_core):
        return ""
    return priced_excess(whole.units, whole.system, run.engine, run.scale)


def _in_families(run: Run, whole: Part) -> None:
    """Run CP on pooled families, if there are any worth pooling."""
    if (families := worth_pooling(whole.units, run.case.hours)) is not None:
        center_point(run, replace(whole, is_pooled=True), families)


def _in_blocks(run: Run, whole: Part) -> None:
    """CBC cannot finish the paper's rows unit by unit on a large fleet, and pooled counts break
    its ramp limits. So identical units run in lockstep, in blocks that halve when CP stops."""
    most = FIRST_BLOCKS
    while not run.finished:
        part = whole.in_lockstep(blocks_of(whole.units, most))
        if part.is_exact:
            return
        run.record("regroup", note=f"{len(part.units)} blocks in lockstep")
        center_point(run, part, np.arange(len(part.units)))
        most = 2 * len(part.units)
