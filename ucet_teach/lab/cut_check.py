"""`check_cut`: prove a cut's rows valid on a small case, or find a schedule that one forbids."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from itertools import product
from numbers import Integral

import numpy as np

from ..algebra import Linear
from ..case import Case
from ..case.options import Pieces, check_run, require
from ..case.scale import spread_warning
from ..engine import Engine, OutOfTime
from ..errors import InputError
from ..model.components.assembly import TOLERANCE
from ..model.cuts import Cut, resolve
from ..model.fleet import Indices
from .cut_report import Counterexample, CutCheck, Tested, Verdict
from .made_rows import MadeRows, random_objective
from .row_proofs import ModelRows, Prover
from .schedule_pool import SchedulePool

__all__ = ["Counterexample", "CutCheck", "check_cut"]

MOST_UNIT_HOURS = 100
TINY = 24  # units × hours up to which every row is proved unless the user says otherwise
SIZE = 1000  # rows are scaled to this size, so that TOLERANCE is far above the solvers' own
# For each model and each step of `effort`:
TRIALS = 4  # trial points of each kind
SCREENED = 40  # unless all are proved, rows whose violation is maximised over an LP relaxation
SEARCHED = 4  # of those, rows whose violation is maximised over schedules
NODES = 20  # in each such search


def check_cut(
    cut: str | Cut | Sequence[str | Cut],
    case: Case,
    *,
    seed: int = 0,
    effort: int = 1,
    solver: str = "cbc",
    time_limit: float = 600.0,
    pieces: Pieces = 4,
    prove: bool | None = None,
) -> CutCheck:
    """Test the rows that a cut makes on a small case against its feasible schedules.

    The cut is called on the unit-by-unit and the grouped model, each with and without the tight
    rows. With `prove`, which is the default up to 24 units × hours, every row's violation is
    maximised over all schedules; without it, only that of the rows nearest to failing.
    The numbers of trial points, schedules and searches grow in proportion to `effort`.
    A check that could test nothing, or that runs out of time, raises InputError.
    """
    cuts = resolve(cut)
    _check_options(case, seed, effort, time_limit, pieces, prove)
    prove = case.size * case.hours <= TINY if prove is None else prove
    if doubt := spread_warning(case):
        warnings.warn(doubt, stacklevel=2)
    rng, batches = np.random.default_rng(seed), list[MadeRows]()

    def report(found: Counterexample | None, tested: Sequence[Tested] = ()) -> CutCheck:
        trials, rows = sum(made.trials for made in batches), sum(len(m.rows) for m in batches)
        if rows == 0:
            raise InputError(
                f"the cut made no row with a variable in it at {trials} trial points of "
                f"{case.name}, so there is nothing to check; use a case on which it acts"
            )
        tried_all = prove or bool(doubt)  # either way, prove=True would add nothing
        return CutCheck(case, trials, rows, len(pool.schedules), found, tuple(tested), tried_all)

    try:
        with Engine(solver, time_limit) as engine:
            pool = SchedulePool(case, engine, pieces)
            for _ in range(3 * TRIALS * effort):
                pool.push(random_objective(pool.model, rng))
            for labels, tight in product(_labelings(pool), (False, True)):
                batches.append(MadeRows(cuts, pool, labels, tight, rng, TRIALS * effort))
                if found := batches[-1].counterexample():
                    return report(found)
            tested = []
            for made in batches:
                tested.append(_maximise(made, rng, None if prove else effort))
                for other in batches:  # the pool has grown
                    if found := other.counterexample():
                        return report(found)
            if engine.interrupted or engine.timed_out:
                raise OutOfTime
    except OutOfTime:
        if engine.interrupted:  # which also brings the deadline forward
            raise KeyboardInterrupt from None
        raise InputError("the check was cut short; use a smaller case or more time") from None
    if doubt:
        tested = [each._replace(verdicts=["sampled"] * len(each.rows)) for each in tested]
    return report(None, tested)


def _check_options(
    case: Case, seed: int, effort: int, time_limit: float, pieces: Pieces, prove: bool | None
) -> None:
    check_run(case, time_limit, pieces=pieces)
    if case.size * case.hours > MOST_UNIT_HOURS:
        raise InputError(
            f"{case.name} is too large to check a cut on: {case.size} units × {case.hours} hours "
            f"is over {MOST_UNIT_HOURS}; a few units and hours expose most faults"
        )
    for name, value, least in (("seed", seed, 0), ("effort", effort, 1)):
        is_count = isinstance(value, Integral) and value >= least
        require(is_count, f"{name} must be a whole number from {least} up", value)
    require(prove in (None, True, False), "prove must be True or False", prove)


def _labelings(pool: SchedulePool) -> list[Indices]:
    """Each unit alone and, if that differs, identical units together."""
    alone, kinds = pool.whole.rows, pool.whole.units.kinds()
    return [alone] if (kinds == alone).all() else [alone, kinds]


def _maximise(made: MadeRows, rng: np.random.Generator, effort: int | None) -> Tested:
    """Maximise the violation of each row, or given an `effort`, of the most suspect ones.
    This stops once a schedule that breaks a row has joined the pool."""
    pool, rows = made.pool, made.rows
    own, prover = ModelRows(made.model, pool.engine), Prover(pool)
    closest = np.lexsort((rng.random(len(rows)), -made.excess().max(axis=0).round(6)))
    closest = closest[~made.is_extended[closest]][: effort and SCREENED * effort]
    verdicts: list[Verdict] = ["sampled"] * len(rows)
    claims: list[tuple[int, Linear, float]] = []  # a row's place, its left side and its limit
    for number in closest:
        verdicts[number] = "implied"
        for sign in (1, -1) if rows.equal[number] else (1,):
            factor = sign * SIZE / made.size[number]
            weights = factor * rows.matrix[[number]].toarray()[0]
            limit = factor * rows.limit[number] + TOLERANCE * SIZE
            if not own.imply(weights, limit):
                verdicts[number] = "proved"  # unless its claim stays in doubt below
                claims.append((number, pool.translate(weights, made.model, made.labels), limit))
    reach = np.subtract(prover.ceilings([c[1] for c in claims]), [c[2] for c in claims])
    doubts = [claims[k] for k in np.argsort(-reach, kind="stable") if reach[k] > 0]
    searches = len(doubts) if effort is None else SEARCHED * effort
    for place, (number, side, limit) in enumerate(doubts):
        finding = prover.search(side, limit, effort and NODES) if place < searches else "open"
        if finding != "proved":
            verdicts[number] = "sampled"
        if finding == "broken" and made.counterexample():
            searches = 0
    return Tested(made.model, rows, [name for name, _ in made.origins], verdicts)
