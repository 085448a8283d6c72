"""Feasible schedules of a small case, found by pushing in chosen directions, for `check_cut`."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ..algebra import Linear, Rows
from ..case import Array, Case
from ..case.flows import Flows
from ..case.options import Pieces
from ..case.scale import Scale
from ..case.validate import validate
from ..engine import Engine, Limits
from ..errors import InputError
from ..model import Model
from ..model.components import Component
from ..model.cuts import fuel_cuts, generate, make_trial, per_term
from ..model.fleet import Indices
from ..model.groups import as_point, group_names
from ..model.system import megawatts
from ..result.ledger import FAR, Schedule
from ..result.outcome import uninterrupted
from ..solver.driver import solve
from ..solver.part import Part

ROUNDS = 3  # MILPs in one push
PER_UNIT = ("u", "s", "P", "spare", "z", "eta_terms", "eta_corners")
SHARED = ("curtailed", "eta", "bought", "bought_beyond", "sold", "u_buy", "u_sell", "h")


class SchedulePool:
    """`schedules` starts with the cheapest one. Each has passed `validate`.

    Every schedule of the case is an integer point of `model`. Models are in the working units that
    `solve` gives a user's cut, and schedules are in the case's own.
    """

    def __init__(self, case: Case, engine: Engine, pieces: Pieces = 4) -> None:
        self.case, self.engine, self.pieces = case, engine, pieces
        self.scale = Scale.of(case, FAR)
        self._working = self.scale.shrink(case)
        self.whole = Part.whole(self._working)
        if self.whole.system.components:
            raise InputError(
                f"check_cut varies only the units' schedules, and {case.name} has stores, "
                "shedding or a network. Check on a case without them: "
                "case.vary(storage=[], shed_price=[], lines=[])"
            )
        self.schedules: list[Schedule] = []
        best = solve(
            case, solver=engine.solver, time_limit=min(engine.remaining, 30), pieces=pieces,
            progress=False, ellipsoid=False, restricted=False,  # a small case needs no speed-ups
        )  # fmt: skip
        uninterrupted(best)
        if best.status == "infeasible":
            raise InputError(f"{case.name} has no feasible schedule to test on: {best.message}")
        if best.on is None or best.power is None:
            raise InputError(f"no schedule of {case.name} was found in time; use an easier case")
        self._keep(best.on.astype(float), best.power)
        self.model = self.model_of(self.whole.rows, tight=True)
        _fence_in(self.model)

    def model_of(self, labels: Indices, tight: bool, *components: Component) -> Model:
        """A new model of the case, in which units with equal labels form a group."""
        units, system = self.whole.units, replace(self.whole.system, components=components)
        names = partial(group_names, self.case, self.whole.rows, labels)
        groups, pieces = units.grouped(labels), self.pieces
        return Model(groups, system, tight=tight, pieces=pieces, names=names, scale=self.scale)

    def push(self, objective: Linear, beyond: float = -np.inf) -> bool:
        """Add a schedule that takes the objective far past `beyond`. False if none was found."""
        m, hair = self.model, 0.0
        program, limits = m.program.copy(), Limits(nodes=20, cutoff=-beyond, quick=True)
        for _ in range(ROUNDS):
            if (x := self.engine.milp(program, -objective, limits).x) is None:
                break
            schedule = self.add(x)
            if schedule.audit.feasible and self.value(objective, schedule) > beyond:
                return True
            # The cuts so far underrate this point's emissions. Add more, and aim inside the cap.
            program.add(self.tangents(x))
            emitted = m.net_emissions(self.point(schedule, m, self.whole.rows))
            hair += 2 * max(float(emitted) - m.carbon_trading.cap, 0)
            m.h.assign(program.lower, -hair)
            m.h.assign(program.upper, -hair)
        return False

    def add(self, x: Array) -> Schedule:
        """The schedule at an integer point of the pool's model. It is kept if it is feasible."""
        on, p = self.model.u(x).round(), self.model.P(x).clip(0, 1)
        return self._keep(on, megawatts(self._working, on, p) * self.scale.power)

    def tangents(self, x: Array) -> Rows:
        """The tangents to the curves of emissions and of fuel that a point lies below."""
        m = self.model
        rows = generate([per_term], make_trial(m, x))
        return Rows.stack([rows[rows.violation(x) > 1e-9], fuel_cuts(m, x)[0]], m.program.width)

    def value(self, objective: Linear, schedule: Schedule) -> float:
        return float(objective(self.point(schedule, self.model, self.whole.rows)))

    def point(self, schedule: Schedule, model: Model, labels: Indices) -> Array:
        """A schedule in the variables of a model of this case."""
        return as_point(model, labels, schedule.on, self.projected(schedule))

    def projected(self, schedule: Schedule) -> Array:
        return self.whole.projected(schedule.on, schedule.power / self.scale.power)

    def translate(self, weights: Array, model: Model, labels: Indices) -> Linear:
        """`weights @ x` for a schedule's point x in another model, in the pool's own variables.

        A group's variable is the sum of its units'. That holds for the surcharge of (3) too,
        which the pool's model has as an expression in `pair` and `early`.
        """
        per_unit = (*PER_UNIT, *(("pair", "early") if model.tight else ("surcharge",)))
        total = Linear.of(0.0)
        for name in per_unit + SHARED:
            theirs = getattr(model, name)(weights)
            if theirs.any():
                spread = theirs[labels] if name in per_unit else theirs
                total += (spread * getattr(self.model, name)).sum()
        return total

    def _keep(self, on: Array, power: Array) -> Schedule:
        schedule = Schedule(
            on, power, validate(self.case, on, power, pieces=self.pieces), Flows.none(self.case)
        )
        alike = partial(np.allclose, rtol=0, atol=1e-8 * self.scale.power)
        known = any((s.on == on).all() and alike(s.power, power) for s in self.schedules)
        if schedule.audit.feasible and not known:
            self.schedules.append(schedule)
        return schedule


def _fence_in(m: Model) -> None:
    """Add rows that every schedule's point obeys, and that hold z, η and the surcharge of (3)
    near their true values. Otherwise a push could inflate them without end."""
    f, add = m.fleet, m.program.add
    add(m.P * (f.span == 0) <= 0)
    for level in np.linspace(0, 1, 9)[1:]:
        add(f.c * (2 * level * m.P - level**2 * m.u) <= m.eta_terms)
    empty, full = (f.fuel(np.full_like(f.n, level), m.pieces) for level in (0, 1))
    add(m.z <= empty * m.u + (full - empty) * m.P)  # a chord lies above a convex curve
    add(m.eta_terms <= f.c * m.P)
    add(m.eta <= m.eta_terms.sum())
    if f.emission_bends.any():
        add(m.eta_corners <= f.from_corners(np.ones_like(f.n)) * m.P)
    extra = f.cold_cost - f.hot_cost
    if extra.any():
        add(m.surcharge <= (f.start_cost(f.idle0 + m.hour - 1) - f.hot_cost) * m.s)
        for idle in range(1, min(int(f.cold_after.max()) + 1, len(m.hour))):
            at_most = f.start_cost(np.full_like(f.n, idle)) - f.hot_cost
            add(m.surcharge <= at_most + extra * (1 - m.u.lag(idle + 1, f.u0)))
