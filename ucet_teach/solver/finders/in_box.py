"""Search a box around the LP's solution and the best schedule. It gives points, never bounds."""

from __future__ import annotations

import math
from dataclasses import replace

from ...algebra import Program
from ...engine import Limits, Solution
from ...model.groups import totals
from ..ellipsoid import ellipsoid_center
from ..settings import DAY, HEURISTIC_SHARE
from .base import Finder, Outcome, Stage, TrialPoint, Verdict
from .boxes import NODES, REACH, Box

TRIALS_PER_BOX = 4
DEEP_CUT = 10  # times the tolerance: shallower cuts would only give the same commitment again
SOLVED_TO, WORTH_FINDING = 1 / 4, 1 / 50  # of the money that the gap allows
SHARE_OF_SAVING = 0.05  # with a schedule to beat, a point this near the best saving will do
PRETENDED_GAP = 0.1  # without one, (28) takes a cost this far above the LP's


class InBox(Finder):
    """(29), or least cost, with a limit on nodes. A `reach` of None leaves u unconfined."""

    def __init__(self, stage: Stage, reach: tuple[int, int] | None) -> None:
        super().__init__(stage)
        self.reach, self._tries = reach, 0
        if reach:
            self.where = "box of ±{} h, ±{} units".format(*reach)

    def find(self, mu: float) -> TrialPoint | None:
        run, part, _, outer, relaxed = self.stage
        floor = 0.0 if relaxed is None else float(self.model.cost(relaxed))
        margin = run.settings.gap * abs(floor + part.fixed_cost)
        share = HEURISTIC_SHARE * (1 if run.best else 2)  # a first schedule matters most
        limits = Limits(
            share * run.engine.remaining,
            SOLVED_TO * margin,
            nodes=NODES * math.ceil(len(self.model.hour) / DAY),
            proof=False,
            quick=self.reach == REACH[0],
        )
        to_beat = run.cost - part.fixed_cost - WORTH_FINDING * margin
        if not run.settings.ellipsoid:
            enough = run.sufficient_cost - WORTH_FINDING * margin - part.fixed_cost
            limits = replace(limits, cutoff=to_beat, good_enough=enough)
            x = run.engine.milp(self._confined(outer.program), self.model.cost, limits).x
            return self.trial_from(Solution("stopped", x))
        if run.guide and part.is_whole:
            limits = replace(limits, absolute_gap=Limits.absolute_gap, relative_gap=SHARE_OF_SAVING)
        elif relaxed is not None:
            to_beat = floor + PRETENDED_GAP * abs(floor + part.fixed_cost)
        rows = self._confined(outer.linear_rows)
        solution, r = ellipsoid_center(outer, rows, mu, to_beat, run.engine, limits)
        return self.trial_from(Solution("stopped", solution.x), r=r, mu=mu)

    def judge(self, trial: TrialPoint, outcome: Outcome) -> Verdict:
        """Search the same box again only if the new cuts have changed it a good deal."""
        self._tries += 1
        has_changed = outcome.cut_off >= DEEP_CUT
        return "again" if has_changed and self._tries < TRIALS_PER_BOX else "next finder"

    def _confined(self, program: Program) -> Program:
        run, part, labels, _, relaxed = self.stage
        if self.reach is None or relaxed is None:
            return program
        points = [self.model.u(relaxed)]
        if run.guide and part.is_exact:
            points.append(totals(labels, run.guide.on))
        boxed = Box.around(points, *self.reach).confine(program, self.model.u)
        if part.is_pooled and self.reach == REACH[0] and run.settings.uses("held components"):
            # Large families round well without help from stores, and dispatch frees those again.
            rest = slice(self.model.own_width, None)
            boxed.lower[rest] = boxed.upper[rest] = relaxed[rest]
        return boxed


class FirstInBox(InBox):
    """Searched only while there is no schedule, since the tree is slow to find one."""

    def find(self, mu: float) -> TrialPoint | None:
        return None if self.run.guide else super().find(mu)
