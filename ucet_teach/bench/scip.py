"""The rival that needs no cuts from us: SCIP, given the unit-level MIQCP (21) whole."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt.scip import Expr, Term

from ..algebra import Rows
from ..case import Array, Case
from ..case.validate import Audit, validate
from ..engine import Engine, OutOfTime
from ..model import Model
from ..model.fleet import Fleet, System
from ..solver.dispatch import Dispatch
from ..solver.settings import EPSILON


def solve_whole(
    case: Case, seconds: float, target: float, report: Callable[[float | None, float | None], None]
) -> dict[str, Any]:
    """Run until a checked schedule costs at most `target`, reporting the best cost and bound."""
    deadline = time.perf_counter() + seconds
    model = Model(Fleet.of(case), System.of(case))
    scip, variables = _translate(model)
    accepted: list[Audit] = []

    def tell() -> None:
        bound, cost = scip.getDualbound(), accepted[-1].cost if accepted else None
        report(cost, None if scip.isInfinity(abs(bound)) else bound)

    def check(*_: object) -> None:
        best = scip.getBestSol()
        x = np.array([scip.getSolVal(best, variable) for variable in variables])
        audit = _audit(case, model, x, deadline)
        if audit.feasible and (not accepted or audit.cost < accepted[-1].cost):
            accepted.append(audit)
            tell()
            if audit.cost <= target:
                scip.interruptSolve()

    scip.attachEventHandlerCallback(check, [pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND])
    scip.setParam("nlp/disable", True)  # or else the wheel aborts on this problem
    scip.setParam("lp/threads", 1)
    scip.setParam("misc/catchctrlc", False)
    scip.setParam("limits/time", max(deadline - time.perf_counter(), 0))
    scip.optimize()
    tell()
    ending = scip.getStatus()
    if not accepted:
        return {"status": ending if ending == "infeasible" else "no_solution", "message": ending}
    status = "optimal" if ending == "optimal" else "feasible"
    message = "the target cost is met" if accepted[-1].cost <= target else ending
    return {"status": status, "message": message, "emissions": accepted[-1].emissions}


def _translate(model: Model) -> tuple[Any, list[Any]]:
    scip, program = pyscipopt.Model(), model.program
    scip.hideOutput()
    costs = model.cost.gradient(program.width)
    variables = [
        scip.addVar(vtype=("B" if high <= 1 else "I") if whole else "C", lb=low, ub=high, obj=cost)
        for low, high, cost, whole in zip(
            program.lower, program.upper, costs, program.integer, strict=True
        )
    ]
    scip.addObjoffset(float(model.cost.constant))
    terms = [Term(variable) for variable in variables]
    rows = Rows.stack(program.blocks, program.width)
    starts, weights = rows.matrix.indptr.tolist(), rows.matrix.data.tolist()
    entries = [(terms[j], w) for j, w in zip(rows.matrix.indices.tolist(), weights, strict=True)]
    for k, limit in enumerate(rows.limit.tolist()):
        left = Expr(dict(entries[starts[k] : starts[k + 1]]))
        scip.addCons(pyscipopt.ExprCons(left, limit if rows.equal[k] else None, limit))
    curvature = (model.fleet.c * model.P).gradient(program.width)
    squares = {Term(variables[j], variables[j]): curvature[j] for j in np.flatnonzero(curvature)}
    scip.addCons(Expr(squares) <= variables[model.eta.columns.item()])  # (20)
    return scip, variables


def _audit(case: Case, model: Model, x: Array, deadline: float) -> Audit:
    """SCIP's tolerances are looser than the validator's. It is not made to lose by that: where a
    point fails, its commitment is dispatched again by (30), as for the other rivals."""
    units, on, level = model.fleet, model.u(x).round(), model.P(x).clip(0, 1)
    audit = validate(case, on, on * (units.p_min + units.span * level))
    if not audit.feasible:
        with Engine("cbc", deadline - time.perf_counter()) as engine, suppress(OutOfTime):
            buying = bool(model.u_buy(x) > 0.5)
            dispatch = Dispatch.of(units, model.system, on, level, buying, model.pieces)
            if (p := dispatch.cheapest(engine, EPSILON)) is not None:
                return validate(case, on, on * (units.p_min + units.span * p.clip(0, 1)))
    return audit
