"""Large fleets of distinct units: fix the units that prices settle, and run CP on the rest."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...case import Array
from ...case.options import Pieces
from ...model.fleet import Fleet, Indices
from ..part import Part
from ..run import Run
from ..settings import WHOLE
from .pricing import Consensus, price

FIRST_CORE = 20  # units beside the undecided ones, which give those some room to move
LARGEST_CORE = 0.7  # of the fleet: beyond this the whole model costs little more, and gives a bound
MEMORY = 0.7  # the weight of each earlier round against the next, in judging doubt


def find_prices(run: Run) -> Consensus | None:
    """The best prices and their bound. None hints that the case is infeasible."""

    def report(bound: float) -> None:
        if bound > run.bound:
            run.record("pricing", bound=bound)

    return price(run.whole.units, run.whole.system, run.settings, run.engine, report, run.opening)


def cores(run: Run, consensus: Consensus) -> Iterator[Part]:
    """Ever larger cores of doubtful units, until the run is finished or most units are in one."""
    on, p = consensus.blend(lambda plan: plan.on), consensus.blend(lambda plan: plan.p)
    undecided = abs(on - on.round()).max(axis=1) > WHOLE
    order = _by_doubt(run.whole.units, consensus, on, p, undecided)
    size = undecided.sum() + FIRST_CORE
    while size < LARGEST_CORE * len(order) and not run.finished:
        run.record("regroup", note=f"a core of {size} units")
        yield _core(run.whole, on.round(), p.clip(0, 1), np.sort(order[:size]), run.pieces)
        size *= 2


def _by_doubt(
    f: Fleet, consensus: Consensus, on: Array, p: Array, undecided: NDArray[np.bool_]
) -> Indices:
    """The undecided units first. Then, turn about, those that changed their commitment most
    recently as the prices settled, and those that move the most MW when prices stir."""
    switched, moved = np.zeros((2, len(f)))
    for plan in consensus.plans:
        switched = MEMORY * switched + (plan.on != on.round()).any(axis=1)
        moved = MEMORY * moved + (f.span * abs(plan.p - p)).sum(axis=1)
    ranks = [np.argsort(np.argsort(np.where(undecided, 0, -score))) for score in (switched, moved)]
    return np.lexsort((np.minimum(*ranks), ~undecided))


def _core(whole: Part, on: Array, p: Array, rows: Indices, pieces: Pieces) -> Part:
    """The given units, facing whatever the others' plans leave over."""
    f, system = whole.units, whole.system
    cost, tonnes = f.totals(on, p, pieces)
    on[rows] = cost[rows] = tonnes[rows] = 0
    power = on * (f.p_min + f.span * p)
    left = replace(
        system,
        demand=system.demand - power.sum(axis=0),
        reserve=system.reserve - (on * f.available - power).sum(axis=0),
        ramping_reserve=(system.ramping_reserve - f.headroom(on, p).sum(axis=0)).clip(0),
        market=replace(system.market, allowance=system.market.allowance - tonnes.sum()),
    )
    return Part(f[rows], left, rows, on, p, fixed_cost=cost.sum())
