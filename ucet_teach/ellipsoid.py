"""The integer ellipsoid center, (27)–(29)."""

from __future__ import annotations

import numpy as np

from .algebra import Program, Rows
from .case import Array
from .cuts import OuterApproximation
from .engine import Engine, Limits, Solution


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
    copies = _copies(outer)
    cost_norm = float(np.sqrt(model.cost.gradient(program.width) ** 2 @ copies)) or 1.0
    cut_norms = np.sqrt(cuts.matrix.power(2) @ copies)
    unbounded = len(cuts) == 0 and np.isinf(best_cost)  # nothing to keep away from yet
    saving = program.variables(upper=cost_norm / mu if unbounded else np.inf)
    r = saving * mu / cost_norm
    clearance = mu * r * cut_norms <= 0
    widened = (
        Rows.stack([cuts], program.width).matrix + Rows.stack([clearance], program.width).matrix
    )
    program.add(Rows(widened, cuts.limit, cuts.equal))  # (27)
    if np.isfinite(best_cost):
        program.add(model.cost + saving <= best_cost)  # (28)
    solution = engine.milp(program, -saving, limits)  # (29)
    return solution, None if solution.x is None else float(r(solution.x))


def _copies(outer: OuterApproximation) -> Array:
    """How many of the paper's variables each column stands for, so that norms are the paper's."""
    model, copies = outer.model, np.ones(outer.program.width)
    for variable in (model.u, model.s, model.P, model.z):
        variable.assign(copies, model.fleet.n)
    return copies
