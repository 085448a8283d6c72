"""The integer ellipsoid center, (27)–(29)."""

from __future__ import annotations

import numpy as np

from ..algebra import Program, Rows
from ..engine import Engine, Limits, Solution
from ..model.cuts import OuterApproximation


def ellipsoid_center(
    outer: OuterApproximation,
    linear_rows: Program,
    mu: float,
    best_cost: float,
    engine: Engine,
    limits: Limits,
) -> tuple[Solution, float | None]:
    """The integer point of `linear_rows` (X_L) that lies deepest inside the cuts and below
    `best_cost`, and its depth r.

    A distance is a row's slack over the plain norm of its gradient; the paper prints the square.
    The variable is the saving in dollars, r·‖∇ℓ‖/μ, since r itself is too small for CBC to rank.
    """
    model, cuts, program = outer.model, outer.rows, linear_rows.copy()
    cost_norm = float(np.linalg.norm(model.cost.gradient(program.width))) or 1.0
    cut_norms = np.sqrt(cuts.matrix.power(2).sum(axis=1))
    if np.isfinite(best_cost):
        saving = program.variables()
        r = saving * mu / cost_norm
        program.add(model.cost + saving <= best_cost)  # (28)
    else:  # with no cut either, nothing would bound r
        r = saving = program.variables(upper=np.inf if len(cuts) else 1)
    clearance = mu * r * cut_norms <= 0
    widened = (
        Rows.stack([cuts], program.width).matrix + Rows.stack([clearance], program.width).matrix
    )
    program.add(Rows(widened, cuts.limit, cuts.equal))  # (27)
    solution = engine.milp(program, -saving, limits)  # (29)
    return solution, None if solution.x is None else float(r(solution.x))
