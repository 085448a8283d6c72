"""One run of the fast solver: its ledger, its settings and its engine."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..case import Array, Case
from ..case.flows import Flows
from ..engine import Engine
from ..model import Model
from ..model.components import Assembly
from ..model.extension import UserRules, extensions
from ..model.families import FamilyModel
from ..model.fleet import Indices
from ..model.groups import as_point, by_trajectory, group_names
from ..model.system import megawatts
from ..result import Progress, Status
from ..result.ledger import FAR, Ledger, Schedule
from ..result.outcome import INTERRUPTED
from .dispatch import Dispatch
from .part import Part
from .settings import AIMS, DAY, SMALLEST, Settings, cost_within

NO_REST = np.zeros(0)
NEAR = 0.005  # of the bound: a search around a start that costs more is slower than one without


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
        self.start: tuple[Array, Array] | None = None  # a commitment and MW to begin from
        self.from_start: Schedule | None = None  # what was made of that
        self.rules: UserRules | None = None
        self.opening: Any = None  # what the price steps leave for the cutting planes
        self.last_dispatch: Dispatch | None = None  # of the whole fleet
        self._milps_logged = len(engine.nodes)

    @property
    def interrupted(self) -> bool:
        return self.engine.interrupted or super().interrupted

    @property
    def finished(self) -> bool:
        meets_target = self.best is not None and self.cost <= self._settings.target
        return self.settled or meets_target or self.interrupted

    @property
    def guide(self) -> Schedule | None:
        """The schedule to search around: the best, unless it is a start far above the bound."""
        is_far = self.cost - self.bound > NEAR * abs(self.bound)
        return None if is_far and self.best is self.from_start else self.best

    @property
    def sufficient_cost(self) -> float:
        """The cost of a schedule that would meet the target, or the gap that is proved next."""
        return max(self._settings.target, cost_within(self.settings.gap, self.bound))

    @property
    def settings(self) -> Settings:
        """The user's settings, with the gap that is to be proved next: the first of `AIMS` that
        is still open, or else the one asked for. So a run cut short has proved a looser gap."""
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

    def extend(self) -> None:
        """Make the user's extensions a component of the system, and learn what they add."""
        if not (given := extensions(self.settings.cuts)):
            return
        self.rules = rules = UserRules(given, len(self.case.buses))
        whole = replace(self.whole, system=self.whole.system.including(rules))
        m = self.model(whole, self.labels)
        rules.learn(m, may_copy=not self.settings.user_cuts)
        if np.isinf(tonnes := rules.known_ranges[1]).any():  # (15) and (16) need their range
            m.h.assign(m.program.upper, np.inf)
            for end, sign in enumerate((1, -1)):
                lp = self.engine.lp(m.program, sign * m.contributions[rules].tonnes)
                tonnes[end] = 0 if lp.x is None else sign * lp.bound
        self.whole = replace(whole, system=replace(whole.system))  # which forgets its old ranges

    def model(self, part: Part, labels: Indices, **options: Any) -> Model:
        """The part's model. Units with equal labels form a group."""
        options = {"tight": self.settings.tight, "pieces": self.pieces, **options}
        if part.is_pooled:
            return FamilyModel(part.units, labels, part.system, **options)
        of_units = labels if part.blocks is None else labels[part.blocks]
        names = partial(group_names, self.case, part.rows, of_units)
        groups = part.units.grouped(labels)
        return Model(groups, part.system, names=names, scale=self.scale, **options)

    def dispatch(self, part: Part, on: Array, level: Array, buying: bool = True) -> Dispatch:
        """(30) and (31) for this commitment of the part's units."""
        if part.system.stands_alone:
            return Dispatch.of(part.units, part.system, on, level, buying, self.pieces)
        # An extension may use any variable of the whole model, and have its own for each unit.
        labels = by_trajectory(self.labels, on)
        m, replica = self.model(part, labels), self._replica
        if m.program.width - m.own_width != replica.program.width - replica.own_width:
            labels, m = part.rows, self.model(part, part.rows)
        return Dispatch.within(m, labels, on, buying)

    @cached_property
    def _replica(self) -> Assembly:
        """The model in which the components' part of a schedule is read and checked."""
        if self.whole.system.stands_alone:
            return Assembly.holding(self.whole.system.components, self.case.hours)
        return self.model(self.whole, self.whole.rows)

    def offer(self, part: Part, on: Array, p: Array, rest: Array = NO_REST) -> bool:
        """Replay a schedule of the part, and keep it if it is feasible and best. `p` is projected,
        and `rest` holds the further components' variables. False if those break their rows."""
        all_on, all_p = part.on.copy(), part.p.copy()
        if part.blocks is not None:
            on, p = on[part.blocks], p[part.blocks]
        all_on[part.rows], all_p[part.rows] = on, p
        m, flows = self._replica, Flows.none(self.case)
        if len(rest) != m.program.width - m.own_width:  # they are by group, and not by unit
            return False
        point = as_point(m, self.whole.rows, all_on, all_p, rest) if isinstance(m, Model) else rest
        if (x := m.round_integers(point)) is None:
            return False
        for component in self.whole.system.components:
            flows = replace(flows, **component.flows(m, x))
        power = megawatts(self.case, all_on, all_p, flows.supply)
        for component in self.whole.system.components:
            power, flows = component.completed(m, x, power, flows)
        self.replay(all_on, power, flows=flows)
        return True

    def offer_commitment(self, on: Array, level: Array) -> None:
        """Offer the cheapest dispatch of this commitment of the whole fleet, if it has one."""
        fixed, settings = self.dispatch(self.whole, on, level), self.settings
        units = self.whole.units
        cost = units.totals(on, level, self.pieces)[0].sum()
        tonnes = (on * units.emitted(level)).sum()
        p = fixed.cheapest(self.engine, *settings.dispatch_precision(tonnes, cost))
        if p is not None:
            self.last_dispatch = fixed
            self.offer(self.whole, on, p, fixed.rest)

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

    @property
    def only_reformulates(self) -> bool:
        """Is there an extension that adds only variables and rows? It may be meant as a cut."""
        return self.rules is not None and not self.rules.contributes

    def verdict(self, reason: str = "") -> tuple[Status, str]:
        """Also say what stopped the engine, and what rests on the user's own cuts."""
        trusting = bool(self.settings.user_cuts) or self.only_reformulates
        if self.bound == math.inf and trusting and not reason and not self.best:
            doubt = "the cuts leave no schedule, and no other cause was found: try check_cut"
            return "no_solution", doubt
        if self.bound < math.inf:
            if self.interrupted:
                reason = INTERRUPTED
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
        if self.rules and self.best:
            message += "; the validator checked the case's rules, but not your extension's"
        return status, message
