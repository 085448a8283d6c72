"""`compare_cuts`: run LA once with each cut, under one stopping rule, on one case or on several."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..algebra import Program
from ..case import Case
from ..case.options import Pieces, check_run, is_number, require
from ..engine import Engine
from ..errors import InputError
from ..model.cuts import Cut, name_of, resolve
from ..result import Result
from ..result.outcome import uninterrupted
from ..solver.driver import solve, solve_with
from ..solver.relaxations import Relaxation, relax
from ..solver.settings import EPSILON, choose
from .entries import case_name, labelled

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

Entry = str | Cut | Sequence[str | Cut]
NOISE = 1e-6  # of the best cost: a bound this close to it has left no gap


def compare_cuts(
    case: Case | Sequence[Case] | Mapping[str, Case],
    cuts: Mapping[str, Entry] | Sequence[Entry],
    *,
    formulation: str = "cp-la",
    plot: bool = True,
    ax: Axes | None = None,
    solver: str = "cbc",
    time_limit: float = 60.0,
    pieces: Pieces = 4,
    rounds: int | None = None,
    best: Sequence[float] | None = None,
    branch: bool = False,
    gap: float = 0.0005,
) -> DataFrame:
    """Tabulate each entry's bound, rounds, cuts, seconds and status, and plot bound by round.

    `cuts` is a list of entries, or a dict of them by label. An entry is a cut, a built-in cut's
    name, or a list of these to use together. `formulation` is "cp-la" (the paper's rows) or
    "tight". Each run goes on while its cuts are violated, for at most `time_limit` seconds and
    `rounds` LPs. An invalid cut can show the best bound of all, so run `check_cut` first.

    For a list or dict of cases the plot is a performance profile, and the table also has the time
    spent on separation and the share of the first entry's gap that each entry closes. That gap
    ends at the `best` known cost of each case, which `solve` finds if it is not given. With
    `branch`, each entry goes on to prove `gap` by plain branch and bound.
    """
    from ..frames import Frame

    cases: dict[str, Case] = labelled(case, case_name)
    entries = _entries(cuts)
    for each in cases.values():
        check_run(each, time_limit, gap, pieces)
    require(branch in (True, False), "branch must be True or False", branch)
    costs = dict(zip(cases, _best_costs(best, len(cases)), strict=True))
    with Engine(solver) as engine:  # or the first entry's time would include the solver's start
        program = Program()
        x = program.variables()
        program.add(x <= 1)
        engine.lp(program, x)
    options: dict[str, Any] = {"solver": solver, "time_limit": time_limit, "pieces": pieces}

    def relaxations(case: Case) -> dict[str, Relaxation]:
        return {
            label: relax(case, formulation, cuts=cut, exhaust=True, rounds=rounds, **options)
            for label, cut in entries.items()
        }

    if isinstance(case, Case) and best is None and not branch:
        runs = relaxations(case)
        if plot:
            from .race_plots import bounds_by_round

            bounds_by_round({label: _bounds(run) for label, run in runs.items()}, case.name, ax)
        return Frame([_root(run) for run in runs.values()], list(runs)).rename_axis("cut")

    lines = []
    for name, each in cases.items():
        runs, cost = relaxations(each), costs[name]
        proofs = {
            label: _prove(each, cut, formulation, gap, rounds, **options)
            for label, cut in entries.items()
            if branch
        }
        if cost is None:  # a proof's schedule has been replayed, so it counts whatever its cuts
            results = [solve(each, gap=gap, progress=False, **options), *proofs.values()]
            cost = min(
                (r.cost for r in map(uninterrupted, results) if r.cost is not None),
                default=math.nan,
            )
        baseline = _bound(next(iter(runs.values())))
        for label, run in runs.items():
            lines.append({"case": name, "cut": label} | _root(run))
            lines[-1] |= _against(run, baseline, cost) | _tree(proofs.get(label))
    table = Frame(lines).set_index(["case", "cut"])
    if plot:
        _draw_profile(table, list(entries), ax)
    return table


def _entries(cuts: Mapping[str, Entry] | Sequence[Entry]) -> dict[str, tuple[Cut, ...]]:
    if not isinstance(cuts, Mapping | list | tuple) or not cuts:
        raise InputError(f"cuts must be a list or a dict with at least one cut, not {cuts!r}")
    entries: dict[str, Entry] = labelled(cuts, _name)
    return {label: resolve(entry) for label, entry in entries.items()}


def _name(entry: Entry) -> str:
    if isinstance(entry, list | tuple):
        return " + ".join(map(_name, entry))
    return entry if isinstance(entry, str) else name_of(entry)


def _best_costs(best: Sequence[float] | None, count: int) -> Sequence[float | None]:
    if best is None:
        return [None] * count
    costs = list(best) if isinstance(best, Iterable) and not isinstance(best, Mapping) else []
    fits = len(costs) == count and all(is_number(cost) and math.isfinite(cost) for cost in costs)
    require(fits, f"best must be a list with one cost for each case, {count} in all", best)
    return costs


def _prove(
    case: Case,
    cuts: Sequence[Cut],
    formulation: str,
    gap: float,
    rounds: int | None,
    solver: str,
    time_limit: float,
    pieces: Pieces,
) -> Result:
    """LA with these cuts, and then nothing but branch and bound on the cost, from no schedule."""
    off = dict.fromkeys(("ellipsoid", "restricted", "pricing", "families"), False)
    is_tight = formulation == "tight"
    settings = choose("center-point", gap, cuts=cuts, tight=is_tight, pieces=pieces, **off)
    center = "nearby" if is_tight else "deepest"
    settings = replace(
        settings, rounds=rounds, center=center, epsilon=EPSILON, plain_branching=True
    )
    return uninterrupted(solve_with(case, settings, "branch and bound", solver, time_limit, False))


def _bounds(run: Relaxation) -> list[float]:
    return [step.bound for step in run.steps if step.kind == "lp" and step.bound is not None]


def _bound(run: Relaxation) -> float:
    return math.inf if run.status == "infeasible" else max(_bounds(run), default=math.nan)


def _root(run: Relaxation) -> dict[str, Any]:
    figures = {"bound": _bound(run), "rounds": run.rounds, "cuts": run.cuts, "seconds": run.seconds}
    return {**figures, "status": run.ending}


def _against(run: Relaxation, baseline: float, best: float) -> dict[str, Any]:
    has_gap = best - baseline > NOISE * abs(best)
    closed = 100 * (_bound(run) - baseline) / (best - baseline) if has_gap else math.nan
    figures = {"separation_seconds": run.separation_seconds, "best": best, "gap_closed": closed}
    is_too_good = _bound(run) > best + NOISE * abs(best)
    return {**figures, "status": "invalid: above best"} if is_too_good else figures


def _tree(proof: Result | None) -> dict[str, Any]:
    if proof is None:
        return {}
    nodes = sum(step.nodes or 0 for step in proof.steps)
    return {"nodes": nodes, "proof_seconds": proof.seconds, "proved": proof.status == "optimal"}


def _draw_profile(table: DataFrame, labels: list[str], ax: Axes | None) -> None:
    from .race_plots import performance_profile

    if "proved" in table:
        measure, scores = "time to a proof", table["proof_seconds"].where(table["proved"])
    else:
        least = (NOISE * table["best"].abs()).clip(lower=1e-12)
        measure, scores = "root gap left", (table["best"] - table["bound"]).clip(lower=least)
    scores = scores.where(~table["status"].str.startswith("invalid"))
    performance_profile(scores.unstack()[labels], measure, ax)
