"""`solve`: from a case to a checked schedule and a proved bound."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from .case import Case
from .center_point import center_point
from .cuts import Cut
from .engine import Engine, OutOfTime
from .groups import break_up
from .result import Result, Status, Step
from .search import Part, Search
from .settings import check_run, choose


def solve(
    case: Case,
    *,
    method: str = "center-point",
    gap: float = 0.0005,
    time_limit: float = 60.0,
    solver: str = "cbc",
    progress: Callable[[Step], None] | None = None,
    cuts: str | Cut | Sequence[str | Cut] | None = None,
    mu: float | Callable[[int], float] | None = None,
    ellipsoid: bool | None = None,
    grouping: bool | None = None,
    tight: bool | None = None,
    restricted: bool | None = None,
    pricing: bool | None = None,
    pieces: int = 4,
    target: float | None = None,
) -> Result:
    """Solve (21) until the gap is proved, time runs out or Ctrl-C is pressed.

    `method` is "center-point", "paper" or "direct". Options left at None are the method's own:

    cuts        "tangent" (22), "perspective" (23), "per-term", your own cut, or a list
    mu          the ellipsoid factor: a number, or a function of the iteration 0, 1, …
    ellipsoid   take trial points from (29); if False, from minimising cost
    grouping    give identical units one set of variables
    tight       add the rows of `tight_rows`
    restricted  search near the LP solution first
    pricing     on large fleets of distinct units, settle most units by hourly prices first
    pieces      L of (2)
    target      stop at the first schedule that costs no more than this

    `progress` is called with each `Step` as it ends.
    """
    check_run(case, time_limit)
    settings = choose(
        method, gap, cuts=cuts, mu=mu, ellipsoid=ellipsoid, grouping=grouping, tight=tight,
        restricted=restricted, pricing=pricing, pieces=pieces, target=target,
    )  # fmt: skip
    # A little is held back so that the whole command, start-up included, ends inside the limit.
    with Engine(solver, time_limit - min(0.02 * time_limit, 1.0)) as engine:
        search = Search(case, settings, engine, progress)
        try:
            _run(search)
        except OutOfTime:
            pass
        except KeyboardInterrupt:
            engine.interrupted = True
    return _result(search, method, "")


def _run(search: Search) -> None:
    whole = Part.whole(search.case)
    labels = whole.units.kinds() if search.settings.grouping else whole.rows
    while (stalled := center_point(search, whole, labels)) is not None:
        if labels.max() + 1 == len(labels):
            return
        labels = break_up(labels, stalled)
        search.record("regroup", note=f"{labels.max() + 1} groups")


def _result(search: Search, method: str, reason: str) -> Result:
    best, engine = search.best, search.engine
    status: Status = "feasible" if best else "no_solution"
    if search.bound >= search.sufficient_bound:
        status, message = ("optimal", "the gap is met") if best else ("infeasible", reason)
    elif engine.interrupted:
        message = "interrupted"
    elif search.finished:
        message = "the target cost is met"
    elif engine.remaining < 2.5:
        message = "the time limit was reached"
    else:
        message = "the method's stopping rule was met before the gap was proved"
    bound = min(search.bound, search.cost)
    schedule = {}
    if best:
        schedule = {name: value for name, value in vars(best.audit).items() if name != "faults"}
        schedule.update(on=best.on.astype(np.int8), power=best.power)
    return Result(
        case=search.case, status=status, method=method, solver=engine.solver,
        seconds=search.seconds, message=message, steps=tuple(search.steps),
        lower_bound=bound if math.isfinite(bound) else None, **schedule,
    )  # fmt: skip
