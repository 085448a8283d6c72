"""One run of the fast solver: its ledger, its settings and its engine."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..case import Array, Case
from ..engine import Engine
from ..model import Model
from ..model.extension import extended
from ..model.families import FamilyModel
from ..model.fleet import Indices
from ..model.groups import as_point, group_names
from ..model.system import megawatts
from ..result import Progress, Status
from ..result.ledger import FAR, Ledger
from .added_rows import AddedRows
from .dispatch import Dispatch
from .part import Part
from .settings import AIMS, DAY, SMALLEST, Settings


class Run(Ledger):
    """A ledger that also holds the settings and the engine, and takes schedules of parts."""

    def __init__(
        self,
        case: Case,
        settings: Settings,
        engine: Engine,
        progress: Progress = False,
    ) -> None:
        reluctance = FAR if settings.has_user_cuts else 1  # a cut may hold figures of its own
        super().__init__(case, settings.gap, math.inf, settings.pieces, progress, reluctance)
        self._settings = replace(settings, target=settings.target / self.scale.money)
        self.engine, self.whole = engine, Part.whole(self.case)
        self.labels = self.whole.units.kinds() if settings.grouping else self.whole.rows
        self.is_long = case.hours > 2 * DAY
        self.is_small = case.size * case.hours <= SMALLEST
        self.reason = ""  # why there is no schedule, or why the search could not go on
        self.opening: Any = None  # what the price steps leave for the cutting planes
        self.last_dispatch: Dispatch | None = None  # of the whole fleet
        self._milps_logged = len(engine.nodes)
        self._is_narrowed = False  # has an extension forbidden a feasible schedule?

    @property
    def finished(self) -> bool:
        return self.settled or self.cost <= self._settings.target or self.engine.interrupted

    @property
    def settings(self) -> Settings:
        """The user's settings, with the gap that is to be proved next: the first of `AIMS` that
        is still open, or else the one asked for. So a tighter run begins as the default does."""
        for gap in () if self.is_small else AIMS:
            if gap > self.gap and not (self.best and self.bound >= self._bound_for(gap)):
                return replace(self._settings, gap=gap)
        return self._settings

    @property
    def aim(self) -> float:
        """The bound that would prove `settings.gap`."""
        gap = self.settings.gap
        return self._bound_for(gap) if self.best and gap > self.gap else self.sufficient_bound

    def _bound_for(self, gap: float) -> float:
        return min(self.cost - gap * abs(self.cost), self.sufficient_bound)

    def rule_out(self, reason: str) -> None:
        """The case has been proved infeasible."""
        self.bound, self.reason = math.inf, reason

    def model(self, part: Part, labels: Indices) -> Model:
        """The part's model, extended as the user asked. Units with equal labels form a group."""
        if part.is_pooled:
            return FamilyModel(
                part.units, labels, part.system, tight=self.settings.tight, pieces=self.pieces
            )
        settings, of_units = self.settings, labels if part.blocks is None else labels[part.blocks]
        model = Model(
            part.units.grouped(labels), part.system, tight=settings.tight, pieces=settings.pieces,
            names=partial(group_names, self.case, part.rows, of_units), scale=self.scale,
        )  # fmt: skip
        return extended(model, settings.cuts)

    def allows(self, on: Array, p: Array) -> bool:
        """Can this schedule of the whole fleet obey the rows that the user's extensions add?"""
        if not self.settings.is_extended:
            return True
        added = self._added_rows
        point = as_point(added.model, np.arange(len(on)), on, p)
        is_allowed = added.broken(added.complete(point, self.engine)) is None
        self._is_narrowed |= not is_allowed
        return is_allowed

    @cached_property
    def _added_rows(self) -> AddedRows:
        return AddedRows(self.model(self.whole, self.whole.rows))

    def offer(self, part: Part, on: Array, p: Array) -> None:
        """Replay a schedule of the part (p is projected); keep it if it is feasible and best."""
        all_on, all_p = part.on.copy(), part.p.copy()
        if part.blocks is not None:
            on, p = on[part.blocks], p[part.blocks]
        all_on[part.rows], all_p[part.rows] = on, p
        power = megawatts(self.case, all_on, all_p)
        self.replay(all_on, power, is_allowed=lambda: self.allows(all_on, all_p))

    def record(
        self, kind: str, bound: float = -math.inf, g: float | None = None, **details: Any
    ) -> None:
        """Also log the nodes of any MILPs since the last step."""
        nodes, self._milps_logged = self.engine.nodes[self._milps_logged :], len(self.engine.nodes)
        super().record(kind, bound, g, nodes=sum(nodes) if nodes else None, **details)

    def recorder(self, proves: bool) -> Callable[..., None]:
        """`record`, but deaf to bounds unless they hold for the whole case."""
        if proves:
            return self.record
        return lambda kind, bound=None, **details: self.record(kind, **details)

    def verdict(self, reason: str = "") -> tuple[Status, str]:
        """Also say what stopped the engine, and what rests on the user's own cuts."""
        trusting = self.settings.has_user_cuts
        if self.bound == math.inf and trusting and not reason and not self.best:
            doubt = "the cuts leave no schedule, and no other cause was found: try check_cut"
            return "no_solution", doubt
        if self.bound < math.inf:
            if self.engine.interrupted:
                reason = "interrupted"
            elif self.finished:
                reason = "the target cost is met"
            elif self.engine.timed_out:
                reason = reason or "the time limit was reached"
        status, message = super().verdict(reason)
        if self.doubt:
            return status, message
        if self.contradicted:
            message += ": try check_cut"
        elif trusting and self.proved is not None:
            message += ", if" if status == "optimal" else "; the bound holds only if"
            message += " your cuts are valid"
        if self._is_narrowed:
            message += "; your extension forbids some feasible schedules, which were left out"
        return status, message
