"""What every way of finding trial points has in common."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ...case import Array
from ...engine import Solution
from ...model.cuts import OuterApproximation
from ...model.fleet import Indices
from ..part import Part
from ..run import Run
from ..settings import EPSILON, is_same_point

LEAST_SAVING = 1e-9  # of the cost; anything less is rounding error
Verdict = Literal["again", "next finder", "stalled"]


class Stage(NamedTuple):
    """One model on which CP runs: units of the part with equal `labels` form a group."""

    run: Run
    part: Part
    labels: Indices
    outer: OuterApproximation
    relaxed: Array | None  # LA's last solution


@dataclass(frozen=True, eq=False)
class TrialPoint:
    x: Array
    solved_out: bool
    bound: float = -math.inf
    r: float | None = None
    mu: float | None = None

    @property
    def no_room(self) -> bool:
        """Step 4 of CP. After an early stop a small r says nothing, so (29) must be solved out."""
        return self.solved_out and self.r is not None and self.r < EPSILON


class Outcome(NamedTuple):
    """What came of a trial point."""

    saved: float  # money; NaN while there is no schedule
    cut_off: float  # by how many times the tolerance the new cuts reject the point


class Finder(ABC):
    """CP calls `find`, examines the point, and asks `judge` whether to call `find` again."""

    where = "all commitments"

    def __init__(self, stage: Stage) -> None:
        self.stage, self.run, self.model = stage, stage.run, stage.outer.model
        self.log = stage.run.recorder(proves=stage.part.is_exact)
        self._last: Array | None = None

    @abstractmethod
    def find(self, mu: float) -> TrialPoint | None:
        """The next trial point, or None if this finder has no more."""

    @abstractmethod
    def judge(self, trial: TrialPoint, outcome: Outcome) -> Verdict:
        """What to do next. "stalled" means that the model promises more than its units can give."""

    def record(self, trial: TrialPoint, g: float) -> None:
        """Log the search that found this trial point."""
        kind = "cost" if trial.mu is None else "ellipsoid"
        self.log(kind, bound=trial.bound, r=trial.r, mu=trial.mu, g=g, note=self.where)

    def trial_from(
        self, found: Solution, r: float | None = None, mu: float | None = None
    ) -> TrialPoint | None:
        """The solver's answer as a trial point. An answer without a point is logged at once."""
        if found.x is None or found.status == "infeasible":
            kind, bound = ("cost", found.bound) if mu is None else ("ellipsoid", -math.inf)
            self.log(kind, bound=bound, mu=mu, note=f"{self.where}: none")
            return None
        x = found.x[: self.stage.outer.program.width]
        return TrialPoint(x, found.status == "optimal", found.bound, r, mu)

    def made_progress(self, trial: TrialPoint, outcome: Outcome) -> bool:
        """Did the trial save money, or give cuts that will change the next one?"""
        moved = self._last is None or not is_same_point(trial.x, self._last)
        self._last = trial.x
        saved = outcome.saved > LEAST_SAVING * abs(self.run.cost)
        return saved or (moved and outcome.cut_off > self._least_useful_cut())

    def _least_useful_cut(self) -> float:
        """The least `cut_off` at which cuts, rather than loose groups, may explain the gap."""
        run = self.run
        if self.model.fleet.n.max() == 1:  # single units have nothing looser than their cuts
            return 0
        if run.best is None or run.proved is None:
            return 1
        return max(1, (run.cost - run.proved) / (run.cost - run.aim))
