"""The two subproblems with the commitment fixed: feasibility (31) and least cost (30).

Both are convex, and are solved by cutting planes on one LP with a row of units for each distinct
trajectory. Identical units on one trajectory lose nothing by sharing their load equally.
"""

from __future__ import annotations

import math

import numpy as np

from ..case import Array
from ..case.options import Pieces
from ..engine import Engine, Solution
from ..model.components.market import Trading
from ..model.cuts import fuel_cuts, generate, make_trial, per_term, worth_adding
from ..model.fleet import Fleet, System
from ..model.groups import by_trajectory
from ..model.segments import SegmentModel
from ..result import Prices

MAX_ROUNDS = 100
FINEST = 1e-10  # the tightest tolerance that the LP solvers take


class Dispatch:
    """The outputs of `units` under the commitment `on`, starting from the guess `level`."""

    def __init__(
        self, units: Fleet, system: System, on: Array, level: Array, buying: bool, pieces: Pieces
    ) -> None:
        self.on, self.buying = on, buying
        self.prices: Prices | None = None  # of the last solution of (30)
        self._lp_tolerance = 1e-8
        self.labels = by_trajectory(units.kinds(), on)
        first = np.unique(self.labels, return_index=True)[1]
        self.model = m = SegmentModel(
            units.grouped(self.labels), system, pieces, on[first], level[first]
        )
        self.cap = Trading(system.market).cap
        if not m.trading.is_convex:
            (m.u_sell if buying else m.u_buy).assign(m.program.upper, 0)
            self.cap = self.cap if buying else system.market.allowance

    def shortfall(self, engine: Engine, tolerance: float) -> float:
        """h of (31): the tonnes by which the cleanest dispatch must exceed the cap, at least.
        Infinite if the units cannot follow the demand at all."""
        m = self.model
        f = m.fleet
        dirtiest = (f.n * m.may_run * (f.a + (f.b + f.c).clip(0))).sum()
        if dirtiest <= self.cap:
            return 0.0 if engine.lp(m.program, m.cost).x is not None else math.inf
        m.h.assign(m.program.upper, math.inf)
        for _ in range(MAX_ROUNDS):
            lp = engine.lp(m.program, m.emissions)
            if lp.x is None:
                return math.inf
            h = lp.bound - self.cap
            if h > tolerance or self._emissions(lp.x) - self.cap <= tolerance:
                break
            if not self._cut(lp.x):
                break
        return max(h, 0.0)

    def cheapest(self, engine: Engine, tolerance: float, money: float = 1e-6) -> Array | None:
        """(30): the projected output of every unit, or None if there is no feasible one.

        Cutting planes near the cap from outside. So once the error is below `tolerance` tonnes,
        the cap is lowered by a hair, and the next point lands inside the true one. Exact fuel
        curves are followed to within `money`.
        """
        m, hair, may_lower = self.model, 0.0, True
        least_error, idle_rounds = math.inf, 0
        for _ in range(MAX_ROUNDS):
            m.h.assign(m.program.lower, -hair)
            m.h.assign(m.program.upper, -hair)
            lp = self._follow_fuel(engine, money)
            if (x := lp.x) is None:
                if hair == 0:
                    return None
                hair, may_lower = 0.0, False
                continue
            over = self._emissions(x) - self.cap
            # Cuts stop helping once they are within the LP solver's own tolerance.
            idle_rounds = 0 if m.g(x) < least_error else idle_rounds + 1
            least_error = min(least_error, m.g(x))
            stuck = idle_rounds >= 5 and least_error < 1e-6 * (1 + abs(self._emissions(x)))
            converged = m.g(x) <= tolerance or not self._cut(x) or stuck
            if converged and over <= 5e-7 + 5e-10 * abs(self.cap):  # half the validator's slack
                self.prices = self._prices(lp.duals)
                return (m.P(x) / m.fleet.n).clip(0, 1)[self.labels]
            if converged and may_lower:
                hair += 2 * over
            elif converged and not self._cut(x):
                break
        return None

    def _follow_fuel(self, engine: Engine, money: float) -> Solution:
        """Solve the LP, adding cuts until it understates exact fuel curves by `money` at most."""
        m, previous = self.model, None
        lp = engine.lp(m.program, m.cost, self._lp_tolerance)
        for _ in range(MAX_ROUNDS):
            if lp.x is None:
                break
            rows, error = fuel_cuts(m, lp.x)
            is_stuck = error == previous  # the last cuts were within the LP solver's tolerance
            if error <= money or (is_stuck and self._lp_tolerance == FINEST):
                break
            self._lp_tolerance = FINEST if is_stuck else self._lp_tolerance
            m.program.add(rows)
            self._cut(lp.x)
            lp, previous = engine.lp(m.program, m.cost, self._lp_tolerance), error
        return lp

    def _prices(self, duals: Array | None) -> Prices | None:
        """The multipliers of (6) and (19). Demand also enters (7), if renewables can give way."""
        if duals is None:
            return None
        m = self.model
        balance, reserve, cap = (
            m.program.duals_of(r, duals) for r in ("balance", "reserve", "cap")
        )
        return Prices(balance - reserve * (m.system.curtailable > 0) + 0.0, 0.0 - float(cap))

    def _emissions(self, x: Array) -> float:
        return float(self.model.emissions(x)) + self.model.g(x)

    def _cut(self, x: Array) -> bool:
        rows = generate([per_term], make_trial(self.model, x))
        keep = worth_adding(rows.violation(x), least=2e-8)
        self.model.program.add(rows[keep])
        return bool(keep.any())
