"""(29) over all commitments, as published: each solve stops at its first integer point."""

from __future__ import annotations

import math
from dataclasses import replace

from ...engine import Limits, Solution
from ...model.cuts import OuterApproximation
from ..ellipsoid import ellipsoid_center
from ..settings import EPSILON
from .base import Finder, Outcome, TrialPoint, Verdict

PAPERS_GAP = 0.005  # to which the paper solves its MILPs
NO_RADIUS = EPSILON / 1000  # a first point with so small an r is no better than the last


class EarlyStop(Finder):
    """After a point that gave nothing, or had r near 0, the next (29) is solved to 0.5 %."""

    _solve_out = False

    def find(self, mu: float) -> TrialPoint | None:
        limits = Limits(
            relative_gap=PAPERS_GAP, solutions=None if self._solve_out else 1, proof=False
        )
        solution, r = self.search(mu, limits)
        return self.trial_from(replace(solution, bound=-math.inf), r=r, mu=mu)

    def search(self, mu: float, limits: Limits) -> tuple[Solution, float | None]:
        outer, run = self.stage.outer, self.run
        return ellipsoid_center(outer, outer.linear_rows, mu, run.cost, run.engine, limits)

    def judge(self, trial: TrialPoint, outcome: Outcome) -> Verdict:
        progress = self.made_progress(trial, outcome)
        if self._solve_out and not progress:
            return "stalled"
        self._solve_out = not progress or (trial.r is not None and trial.r < NO_RADIUS)
        return "again"


class EarlyStopOnCost(EarlyStop):
    """The control for the benchmark's test of the center: (29) without the clearance in (27).

    Maximising r is then minimising cost. The cuts, the objective cut (28), the early stops and
    the tests on r all stay as they are.
    """

    def search(self, mu: float, limits: Limits) -> tuple[Solution, float | None]:
        polyhedron, run = self.stage.outer.program, self.run
        if run.best is None:  # (28) has no cost to beat yet, so there is no r
            return run.engine.milp(polyhedron, self.model.cost, limits), None
        nothing_to_clear = OuterApproximation(self.model, cuts=())
        return ellipsoid_center(nothing_to_clear, polyhedron, mu, run.cost, run.engine, limits)
