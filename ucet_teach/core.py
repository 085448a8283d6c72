"""Large fleets of distinct units: fix the units that prices settle, and run CP on the rest."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .center_point import center_point
from .fleet import Indices, System
from .pricing import Consensus, price
from .search import Part, Search

MANY_GROUPS = 60  # above this, one LP of the whole model takes longer than pricing
FIRST_CORE = 30


def solve_cores(search: Search, whole: Part) -> None:
    """Schedule ever larger cores of doubtful units until the gap is met or half are in one."""
    consensus = price(search, whole, seconds=search.engine.remaining / 2)
    if consensus is None:
        return
    undecided = abs(consensus.on - consensus.on.round()).max(axis=1) > 1e-6
    order = np.lexsort((-consensus.doubt, ~undecided))
    size = max(FIRST_CORE, undecided.sum() + FIRST_CORE // 2)
    while size < 0.7 * len(order) and not search.finished:
        core = _core(whole, consensus, np.sort(order[:size]), search.settings.pieces)
        search.record("regroup", note=f"a core of {size} units")
        center_point(search, core, core.units.kinds())
        size *= 2


def _core(whole: Part, consensus: Consensus, rows: Indices, pieces: int) -> Part:
    """The given units, facing whatever the others' plans leave over."""
    f, (demand, reserve, market) = whole.units, whole.system
    on, p = consensus.on.round(), consensus.p.clip(0, 1)
    cost, tonnes = f.totals(on, p, pieces)
    on[rows] = cost[rows] = tonnes[rows] = 0
    power = on * (f.p_min + f.span * p)
    spare = (on * (f.p_min + f.span) - power).sum(axis=0)
    left = replace(market, allowance=market.allowance - tonnes.sum())
    system = System(demand - power.sum(axis=0), reserve - spare, left)
    return Part(f[rows], system, rows, on, power, fixed_cost=cost.sum())
