"""Prove that no schedule breaks a row, by maximising its left side, or else find one that does."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np

from ..algebra import Linear, Program
from ..case import Array
from ..engine import Engine, Limits
from ..model import Model
from ..model.cuts import generate, make_trial, per_term
from .schedule_pool import SchedulePool

Finding = Literal["proved", "broken", "open"]
ROUNDS = 20  # of tangents for one row; its error falls about fourfold in each
WIDEST_RANGE = 1e9  # from the smallest coefficient to the largest, for a quick search


class ModelRows:
    """A model's own rows, without cuts or extensions, and with u and s free to be fractions."""

    def __init__(self, model: Model, engine: Engine) -> None:
        self.engine, self.program = engine, model.program.copy()
        del self.program.blocks[model.own_blocks :]
        self.points: list[Array] = []  # that obey them
        self._may_rise = np.zeros(self.program.width)
        for variable in [model.z] if model.tight else [model.z, model.surcharge]:
            variable.assign(self._may_rise, 1)

    def imply(self, weights: Array, limit: float) -> bool:
        """Does every point that obeys them have `weights @ x <= limit`?"""
        if (weights * self._may_rise > 0).any() or any(weights @ x > limit for x in self.points):
            return False
        lp = self.engine.lp(self.program, Linear.dot(-weights))
        if lp.x is not None and -lp.bound > limit:
            self.points.append(lp.x)
        return lp.x is not None and -lp.bound <= limit


class Prover:
    """Maximises over the pool's model. That holds every schedule, so its maximum is a proof."""

    def __init__(self, pool: SchedulePool) -> None:
        self.pool = pool

    def ceilings(self, sides: Sequence[Linear]) -> list[float]:
        """For each side, a value that it exceeds at no schedule, from one LP."""
        program = self._with_tangents_for(sides)
        solutions = [self.pool.engine.lp(program, -side) for side in sides]
        return [np.inf if lp.x is None else -lp.bound for lp in solutions]

    def search(self, side: Linear, limit: float, nodes: int | None) -> Finding:
        """Branch and bound. If a schedule takes `side` past the limit, it joins the pool."""
        pool, has_pushed = self.pool, False
        program = self._with_tangents_for([side])
        for _ in range(ROUNDS if nodes is None else 3):
            limits = Limits(nodes=nodes, cutoff=-limit, quick=_is_well_scaled(program))
            found = pool.engine.milp(program, -side, limits)
            if found.status == "infeasible":
                return "proved"
            if found.x is None:
                break
            schedule = pool.add(found.x)
            if pool.value(side, schedule) > limit:
                if schedule.audit.feasible or (not has_pushed and pool.push(side, limit)):
                    return "broken"
                has_pushed = True
            # The model underrates this point's emissions or fuel.
            if len(tangents := pool.tangents(found.x)) == 0:
                break
            program.add(tangents)
        return "open"

    def _with_tangents_for(self, sides: Sequence[Linear]) -> Program:
        """A row such as `slope * P - curve <= 0` is nearest to failing where the curve has that
        slope. With a tangent there, the first LP often settles it."""
        m, program = self.pool.model, self.pool.model.program.copy()
        at = np.zeros(program.width)
        m.u.assign(at, 1)
        # Sorting puts NaN last, so each layer serves many rows that touch different terms.
        for level in np.sort([self._touching_level(side) for side in sides], axis=0):
            if not (is_wanted := ~np.isnan(level).ravel()).any():
                break
            m.P.assign(at, np.nan_to_num(level))
            program.add(generate([per_term], make_trial(m, at))[is_wanted])
            if m.pieces == "exact":
                program.add((m.fuel_tangent(m.P(at)) <= m.z)[is_wanted])
        return program

    def _touching_level(self, side: Linear) -> Array:
        """The P̃ at which each unit adds most to `side` in each hour; NaN if no curve counts."""
        m = self.pool.model
        f, weights = m.fleet, side.gradient(m.program.width)
        of_tonnes = -(m.eta_terms(weights) + m.eta(weights))
        of_fuel = -m.z(weights) * (m.pieces == "exact")
        curvature = of_tonnes * f.c + of_fuel * f.gamma
        slope = m.P(weights) - of_fuel * f.beta
        return (slope / np.where(curvature > 0, 2 * curvature, np.nan)).clip(0, 1)


def _is_well_scaled(program: Program) -> bool:
    """Without its cuts and heuristics, CBC has called badly scaled models infeasible in error."""
    sizes = abs(np.concatenate([rows.matrix.data for rows in program.blocks]))
    return bool(sizes.max() <= WIDEST_RANGE * sizes.min())
