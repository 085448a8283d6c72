"""`optimize`: python-mip's own `model.optimize`, with settings that keep CBC exact and quiet."""

import math

import mip
from mip import OptimizationStatus as Status

from ucet_teach.reference.cbc import silenced


def optimize(model: mip.Model, relax: bool = False) -> float:
    """Minimise, and return the least value: infinity if no point satisfies all the rows.

    With `relax=True`, the integer variables may be fractions.
    """
    model.verbose = 0
    model.max_mip_gap = 1e-9
    model.preprocess = 0  # CBC's preprocessing can call a feasible model infeasible
    model.lp_method = mip.LP_Method.DUAL
    with silenced():  # part of CBC's log is printed from C, even with verbose = 0
        status = model.optimize(relax=relax)
    if status in (Status.INFEASIBLE, Status.INT_INFEASIBLE):
        return math.inf
    if status != Status.OPTIMAL:
        raise RuntimeError(f"CBC ended with the status {status.name}.")
    return model.objective_value
