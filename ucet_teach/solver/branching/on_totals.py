"""Branch on how many units of a size are online, before asking which.

The tree raises the bound quickly but is slow to find cheap points, at which CBC is better. So the
second core searches near the best point, and joins the tree when that no longer pays. While a
network's gap is wide, the second core rounds the tree's own nodes instead.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

from ...case import Array
from ...engine.second_core import Aside
from ...engine.tree import Tree
from ...model.groups import totals
from ...result.ledger import Schedule
from ..finders.base import Finder, Outcome, Stage, TrialPoint, Verdict
from ..finders.in_box import InBox
from ..run import Run
from ..settings import AIMS
from .members import choose_members
from .neighbourhoods import neighbourhoods, search_near
from .totals import with_totals

ROUNDS_BESIDE = 6  # of the tree, in about the time of one search near the best point
DIVE_EVERY = 3  # rounds
PATIENCE = 4000  # LPs before the tree must show progress
LEAST_PROGRESS = 0.1  # of the gap, that each doubling of the tree must close
WORTH_MENDING = 1 / 4  # of the gap: what pooling must cost a schedule before members are chosen
WIDE = 0.004  # a wider gap comes of a few large units, each of which makes a difference
FAILURES = 3  # after each so many rounds in which rounding found nothing, it is tried less often
LOOSE = 8  # when a point's true cost is this many gaps above its value, the model is too loose


def is_wide(run: Run) -> bool:
    """Is the schedule to search around far above the bound? Without a network CBC's searches
    are quick enough to close such a gap too, and are sometimes twice as fast as rounding."""
    is_far = run.guide is not None and run.cost - run.bound > WIDE * abs(run.bound)
    return is_far and run.case.has_network and run.settings.uses("rounding")


class InBoxUnlessWide(InBox):
    """A wide gap is left to the tree."""

    def find(self, mu: float) -> TrialPoint | None:
        return None if is_wide(self.run) else super().find(mu)


class OnTotals(Finder):
    """The cheapest integer points of the polyhedron as it stands, and a bound that rises."""

    where = "all commitments, by totals"

    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        self._points = self._search()
        self._handed: Array | None = None
        self._mended: Schedule | None = None

    def find(self, mu: float) -> TrialPoint | None:
        return next(self._points, None)

    def judge(self, trial: TrialPoint, outcome: Outcome) -> Verdict:
        return "again"

    def _search(self) -> Iterator[TrialPoint]:
        """A tree cannot take new rows, so if it ends for want of lazy ones, another begins."""
        run, _, _, outer, relaxed = self.stage
        assert relaxed is not None
        while not run.finished:
            program, sizes = with_totals(self.model, outer.program, of_starts=is_wide(run))
            program.add_likely_rows(relaxed)
            tree = Tree(run.engine, program, self.model.cost, sizes, run.cost)
            self._milestone = PATIENCE // 2, -math.inf  # LPs solved, and the bound then
            yield from self._close_wide_gap(tree)
            yield from self._close_narrow_gap(tree)
            if tree.best is None or not program.add_lazy_rows(tree.best):
                return

    def _close_wide_gap(self, tree: Tree) -> Iterator[TrialPoint]:
        run, failures = self.run, 0
        for round_ in itertools.count():
            if run.finished or not is_wide(run) or self._is_spent(tree):
                return
            if round_ % (1 + failures // FAILURES):
                tree.grow(2)
            else:
                before = tree.value
                tree.grow_and_round()
                failures = 0 if tree.value < before else failures + 1
            self.log("branch", bound=tree.bound, note=self.where)
            yield from self._hand_over(tree)

    def _close_narrow_gap(self, tree: Tree) -> Iterator[TrialPoint]:
        run = self.run
        if run.finished or self._is_spent(tree):
            return
        for rounds, aside in self._turns(tree):
            for round_ in range(rounds):
                tree.grow(1 if aside else 2, dive=round_ % DIVE_EVERY == 0)
                self.log("branch", bound=tree.bound, note=self.where)
                if self._is_worth_dispatching(tree):
                    yield from self._hand_over(tree)
                if run.finished or tree.is_exhausted:
                    break
            if aside and (run.finished or tree.is_exhausted):
                aside.abandon()
            elif aside and (point := aside.result()) is not None:
                tree.offer(point, float(self.model.cost(point)))
            yield from self._hand_over(tree)
            self._mend_members(tree)
            if run.finished or self._is_spent(tree):
                return

    def _turns(self, tree: Tree) -> Iterator[tuple[int, Aside[Array | None] | None]]:
        """How many rounds the tree is to make next, and the search that runs meanwhile, if any."""
        run, _, _, outer, relaxed = self.stage
        assert relaxed is not None
        boxes, failures = neighbourhoods(self._best_counts, self.model.u(relaxed)), 0
        may_search = run.settings.restricted and run.settings.uses("nearby search")
        while True:
            if may_search and run.best:
                before = tree.value
                yield ROUNDS_BESIDE, search_near(run.engine, outer, next(boxes), before)
                failures = 0 if tree.value < before else failures + 1
            if failures >= 2 or not (may_search and run.best):
                yield ROUNDS_BESIDE * max(failures // 2, 1), None

    def _best_counts(self) -> Array:
        assert self.run.best
        return totals(self.stage.labels, self.run.best.on)

    def _is_worth_dispatching(self, tree: Tree) -> bool:
        """The tree waits while a point is dispatched, so only one that may end the run is."""
        run = self.run
        may_meet_gap = tree.value - tree.bound <= run.settings.gap * abs(tree.value)
        return may_meet_gap or tree.value <= run.settings.target or not run.best

    def _hand_over(self, tree: Tree) -> Iterator[TrialPoint]:
        if tree.best is not None and tree.best is not self._handed and not self.run.finished:
            self._handed = tree.best
            yield TrialPoint(tree.best[: self.stage.outer.program.width], solved_out=False)

    def _mend_members(self, tree: Tree) -> None:
        """Once the default gap is proved, the little that pooling costs a schedule can matter."""
        run = self.run
        is_wanted = self.stage.part.is_pooled and run.settings.uses("choice of members")
        if not is_wanted or run.finished or run.settings.gap >= AIMS[0]:
            return
        is_dear = run.cost - tree.value > WORTH_MENDING * run.gap * abs(run.cost)
        if is_dear and run.best is not self._mended:
            choose_members(run, self.stage.part, self.stage.labels)
            self._mended = run.best

    def _is_spent(self, tree: Tree) -> bool:
        """Is the gap now mostly this model's own looseness, or has the tree stopped closing it?"""
        left = tree.value - tree.bound
        if tree.is_exhausted or LOOSE * left < self.run.cost - tree.value:
            return True
        solved, bound = self._milestone
        if tree.solved < 2 * solved:
            return False
        if tree.bound - bound < LEAST_PROGRESS * left:
            return True
        self._milestone = tree.solved, tree.bound
        return False
