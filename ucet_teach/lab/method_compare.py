"""`compare_methods`: run each method of the reference solver on each case, under the same rules."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ..case import Case
from ..case.options import check_run, require_papers_model
from ..model.cuts import name_of
from ..result import Result
from ..result.outcome import uninterrupted
from .entries import case_name, labelled

if TYPE_CHECKING:
    from pandas import DataFrame

    from ..reference import Model
    from ..reference.driver import Method

MILPS = ("cost", "ellipsoid", "trial")  # the kinds of step that solve one


def compare_methods(
    cases: Case | Model | Sequence[Case | Model] | Mapping[str, Case | Model],
    methods: Sequence[Method] | Mapping[str, Method] | None = None,
    plot: bool = True,
    *,
    gap: float = 0.0005,
    time_limit: float = 60.0,
    pieces: int = 4,
) -> DataFrame:
    """A row for each case and method: status, cost, bound, iterations, MILPs and times.

    `cases` holds cases or `reference.Model`s, and `methods` functions of a `reference.Run`, as a
    list or a dict by label. Left out, the methods are the five of `reference.methods`. Each run
    has `time_limit` seconds. The plots are each case's convergence, and a performance profile.
    """
    from .. import reference
    from ..frames import Frame
    from ..reference.driver import require_method

    problems = labelled(cases, case_name)
    chosen = reference.methods.ALL if methods is None else methods
    entries: dict[str, Method] = labelled(chosen, name_of)
    for method in entries.values():  # find a slip now, and not after the runs before it
        require_method(method)
    for problem in problems.values():
        case = problem.case if isinstance(problem, reference.Model) else problem
        check_run(case, time_limit, gap)
        require_papers_model(case, pieces)

    options: dict[str, Any] = {"gap": gap, "time_limit": time_limit, "pieces": pieces}
    results: dict[str, dict[str, Result]] = {name: {} for name in problems}
    rows = []
    for name, problem in problems.items():
        for label, method in entries.items():
            result = reference.solve(problem, method=method, progress=False, **options)
            results[name][label] = uninterrupted(result)
            rows.append({"case": name, "method": label} | _figures(result))
    table = Frame(rows).set_index(["case", "method"])
    if plot:
        from .race_plots import convergence_by_case, performance_profile

        convergence_by_case(results, gap)
        seconds = table["proof_seconds"].unstack()[list(entries)]
        performance_profile(seconds, "time to a proof", ax=None)
    return table


def _figures(result: Result) -> dict[str, Any]:
    """One run's row. A figure that the run did not reach is NaN."""
    kinds = [step.kind for step in result.steps]
    milps = sum(kind in MILPS for kind in kinds)
    with_schedule = [step.seconds for step in result.steps if step.cost is not None]
    is_proved = result.status in ("optimal", "infeasible")
    return {
        "status": result.status,
        "cost": math.nan if result.cost is None else result.cost,
        "bound": math.nan if result.lower_bound is None else result.lower_bound,
        "iterations": kinds.count("lp") + milps,
        "milps": milps,
        "first_schedule_seconds": min(with_schedule, default=math.nan),
        "proof_seconds": result.seconds if is_proved else math.nan,
        "message": result.message,
    }
