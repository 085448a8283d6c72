"""Under a hard cap, round the largest fractional units first, and let the LP answer each time.

The LP meets such a cap with a fraction of a large clean unit. Rounding that unit either way calls
for other units, which the LP has left at 0 or 1, so a box around its solution holds only poor
schedules. A few steps of diving give a second point, and the box around both holds good ones.
"""

from __future__ import annotations

import numpy as np

from ...case import Array
from ...engine import Limits, Solution
from ..settings import HEURISTIC_SHARE, WHOLE
from .base import Finder, Outcome, Stage, TrialPoint, Verdict
from .boxes import NODES, Box
from .in_box import SOLVED_TO

STEPS = 5  # before each search of the box, which takes about as long as they do
DIVES = 3  # each goes on from the last; after that the large units are all whole


def is_capped(stage: Stage) -> bool:
    """Does the LP's solution emit all that can be had at any price?"""
    m, x = stage.outer.model, stage.relaxed
    if x is None:
        return False
    emitted = float(m.emissions(x))
    earned = emitted - float(m.net_emissions(x))
    return emitted >= (1 - WHOLE) * (m.carbon_trading.cap + earned) > 0


class Dive(Finder):
    where = "box after a dive"

    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        program, u = stage.outer.program, self.model.u
        self._limits, self._dives = Box(u(program.lower), u(program.upper)), 0

    def find(self, mu: float) -> TrialPoint | None:
        run, m, program = self.run, self.model, self.stage.outer.program
        x, relaxed = self._solve(self._limits).x, self.stage.relaxed
        for _ in range(STEPS):
            x = None if x is None else self._round_a_stretch(x)
        if x is None or relaxed is None:
            return None
        margin = run.settings.gap * abs(float(m.cost(x)) + self.stage.part.fixed_cost)
        seconds = HEURISTIC_SHARE * run.engine.remaining
        limits = Limits(seconds, SOLVED_TO * margin, nodes=NODES, proof=False, quick=True)
        box = Box.around([m.u(x), m.u(relaxed)], hours=0)
        found = run.engine.milp(box.confine(program, m.u), m.cost, limits)
        self._dives += 1
        if found.x is None and self._dives < DIVES:
            return self.find(mu)
        return self.trial_from(Solution("stopped", found.x))

    def judge(self, trial: TrialPoint, outcome: Outcome) -> Verdict:
        return "again" if self._dives < DIVES else "next finder"

    def _round_a_stretch(self, x: Array) -> Array | None:
        """Take the group with the most fractional MWh, and its largest stretch of fractional
        hours. Round those all up or all down, whichever leaves the LP cheaper."""
        u, lowest, highest = self.model.u(x), self._limits.lowest, self._limits.highest
        fraction = abs(u - u.round())
        group = (self.model.fleet.p_max * fraction).sum(axis=1).argmax()
        is_whole = fraction[group] <= WHOLE
        stretch = is_whole.cumsum()
        chosen = np.zeros(u.shape, dtype=bool)
        chosen[group] = ~is_whole & (stretch == np.bincount(stretch, fraction[group]).argmax())
        up = Box(np.where(chosen, np.ceil(u), lowest), highest)
        down = Box(lowest, np.where(chosen, np.floor(u), highest))
        tried = [(self._solve(box), box) for box in (up, down)]
        lp, self._limits = min(tried, key=lambda pair: pair[0].bound)
        return lp.x

    def _solve(self, box: Box) -> Solution:
        return box.relaxation(self.run.engine, self.stage.outer.program, self.model)
