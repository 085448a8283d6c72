"""Round the LP's solution over a long horizon one day at a time, so that a week costs seven days.

Each search sees one day and the half day after it. The hours before are fixed at what was chosen
for them, and the hours after at the LP's values. It gives a point, never a bound.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ...algebra import Linear, Program, Rows
from ...case import Array
from ...engine import Limits
from ..finders.base import Finder, Outcome, TrialPoint, Verdict
from ..finders.boxes import NODES, REACH, Box
from ..settings import DAY, HEURISTIC_SHARE
from .rolling import LOOK_AHEAD

SOLVED_TO = 1 / 3  # of a day's share of the gap; the LP's own looseness needs the rest


class ByDays(Finder):
    """Relax and fix: least cost, with only one day's counts integer at a time."""

    where = "one day at a time"

    def find(self, mu: float) -> TrialPoint | None:
        program, x = self.stage.outer.program, self.stage.relaxed
        assert x is not None
        rows, hour = Rows.stack(program.blocks, program.width), program.names.hours(program.width)
        for start in range(0, len(self.model.hour), DAY):
            is_free = (hour == 0) | ((hour > start) & (hour <= start + DAY + LOOK_AHEAD))
            x = self._round_day(rows, x, is_free, program.integer & (hour <= start + DAY))
            if x is None:
                self.log("cost", note=f"{self.where}: none from hour {start + 1}")
                return None
        return TrialPoint(x, solved_out=False)

    def judge(self, trial: TrialPoint, outcome: Outcome) -> Verdict:
        return "next finder"

    def _round_day(
        self, rows: Rows, x: Array, is_free: NDArray[np.bool_], is_integer: NDArray[np.bool_]
    ) -> Array | None:
        """x with its free columns chosen again, in the narrowest box that has a point."""
        run, model, program = self.run, self.model, self.stage.outer.program
        days = len(model.hour) / DAY
        margin = run.settings.gap * abs(float(model.cost(x)) + self.stage.part.fixed_cost) / days
        costs = model.cost.gradient(program.width)[is_free]
        objective = Linear.dot(costs)
        day = Program()
        day.variables(np.ones(len(costs)), integer=False)
        day.integer = is_integer[is_free]
        inside = rows.matrix[:, np.flatnonzero(is_free)]
        limit = rows.limit - rows.matrix @ np.where(is_free, 0, x)
        day.add(Rows(inside, limit, rows.equal)[np.diff(inside.indptr) > 0])
        for reach in REACH:
            boxed = Box.around([model.u(x)], *reach).confine(program, model.u)
            day.lower, day.upper = boxed.lower[is_free], boxed.upper[is_free]
            seconds, quick = HEURISTIC_SHARE * run.engine.remaining, not any(reach)
            limits = Limits(seconds, SOLVED_TO * margin, nodes=NODES, proof=False, quick=quick)
            found = run.engine.milp(day, objective, limits).x
            if found is not None:
                x = x.copy()
                x[is_free] = np.where(day.integer, found.round(), found)
                return x
        return None
