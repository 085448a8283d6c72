"""The two subproblems with the commitment fixed: feasibility (31) and least cost (30).

Both are solved by cutting planes on one LP with a row of units for each distinct
trajectory. Identical units on one trajectory lose nothing by sharing their load equally.
"""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from ..algebra import Linear
from ..case import Array
from ..case.options import Pieces
from ..case.validate import RELATIVE_TOLERANCE, TONNE_TOLERANCE
from ..engine import Engine, Limits, Solution
from ..engine.requests import LP_TOLERANCE
from ..model import Model
from ..model.components.assembly import TOLERANCE
from ..model.components.market import Trading
from ..model.cuts import LEAST_CUT, fuel_cuts, generate, make_trial, per_term, worth_adding
from ..model.fleet import Fleet, Indices, System
from ..model.groups import by_trajectory, totals
from ..model.segments import SegmentModel
from ..result import Prices

MAX_ROUNDS = 100  # of cuts; the error falls about fourfold in each
FINEST = 1e-10  # the tightest tolerance that the LP solvers take
IDLE_ROUNDS, SMALL_ERROR = 5, 1e-6  # so many rounds without progress, this near, end the cutting
EXACT = 1e-9  # of a row or of the cost: what must hold here, if the validator is to agree
NODES = 200  # for the components' integer variables, which rounding mostly settles
MOST_ENTRIES = 300_000  # in the rows of such a MILP; CBC can take minutes over a larger one


class Dispatch:
    """The model `m` with its commitment fixed at `on`. Units with equal `labels` form a group."""

    def __init__(self, m: Model, labels: Indices, on: Array, buying: bool) -> None:
        self.model, self.labels, self.on, self.buying = m, labels, on, buying
        self.cost, self.cap = m.carbon_trading.one_sided(m, buying), Trading(m.system.market).cap
        # These two belong to the last solution of (30).
        self.prices: Prices | None = None
        self.rest = np.zeros(0)  # the variables of the further components
        self._lp_tolerance = LP_TOLERANCE

    @staticmethod
    def of(
        units: Fleet, system: System, on: Array, level: Array, buying: bool, pieces: Pieces
    ) -> Dispatch:
        """On the lean LP, starting from the guess that the units' P̃ is `level`."""
        labels = by_trajectory(units.kinds(), on)
        first = np.unique(labels, return_index=True)[1]
        m = SegmentModel(units.grouped(labels), system, pieces, on[first], level[first])
        return Dispatch(m, labels, on, buying)

    @staticmethod
    def within(m: Model, labels: Indices, on: Array, buying: bool) -> Dispatch:
        """On a full model, whose counts this fixes."""
        starts = np.diff(on, prepend=m.fleet.u0[labels]).clip(0)
        for variable, per_unit in ((m.u, on), (m.s, starts)):
            variable.assign(m.program.lower, totals(labels, per_unit))
            variable.assign(m.program.upper, totals(labels, per_unit))
        return Dispatch(m, labels, on, buying)

    def shortfall(self, engine: Engine, tolerance: float) -> float:
        """h of (31): the tonnes by which the cleanest dispatch must exceed the cap, at least.
        Infinite if the units cannot follow the demand at all."""
        m = self.model
        f = m.fleet
        dirtiest = (f.n * m.may_run * f.dirtiest_hour()).sum()
        if dirtiest + m.system.ranges[1].max() <= self.cap:
            return 0.0 if self._solve(engine, self.cost).x is not None else math.inf
        m.h.assign(m.program.upper, math.inf)
        for _ in range(MAX_ROUNDS):
            lp = self._solve(engine, m.net_emissions)
            if lp.x is None:
                return math.inf
            h = lp.bound - self.cap
            if h > tolerance or self._net_emissions(lp.x) - self.cap <= tolerance:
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
        if not m.system.stands_alone:  # an extension's rows may rest on η, and are checked too
            tolerance = min(tolerance, TOLERANCE / 10 * m.fleet.emission_range(1)[1])
        for _ in range(MAX_ROUNDS):
            m.h.assign(m.program.lower, -hair)
            m.h.assign(m.program.upper, -hair)
            lp = self._follow_fuel(engine, money)
            if (x := lp.x) is None:
                if hair == 0:
                    return None
                hair, may_lower = 0.0, False
                continue
            over = self._net_emissions(x) - self.cap
            # Cuts stop helping once they are within the LP solver's own tolerance.
            idle_rounds = 0 if m.g(x) < least_error else idle_rounds + 1
            least_error = min(least_error, m.g(x))
            is_near = least_error < SMALL_ERROR * (1 + abs(float(m.emissions(x)) + m.g(x)))
            stuck = idle_rounds >= IDLE_ROUNDS and is_near
            converged = m.g(x) <= tolerance or not self._cut(x) or stuck
            if converged and over <= (TONNE_TOLERANCE + RELATIVE_TOLERANCE * abs(self.cap)) / 2:
                self.prices, self.rest = self._prices(lp.duals), x[m.own_width :]
                return (m.P(x) / m.fleet.n).clip(0, 1)[self.labels]
            if converged and may_lower:
                hair += 2 * over
            elif converged and not self._cut(x):
                break
        return None

    def _follow_fuel(self, engine: Engine, money: float) -> Solution:
        """Solve the LP, adding cuts until it understates exact fuel curves by `money` at most."""
        m, previous = self.model, None
        lp = self._solve(engine, self.cost, money)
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
            lp, previous = self._solve(engine, self.cost, money), error
        return lp

    def _solve(self, engine: Engine, objective: Linear, money: float = 0.0) -> Solution:
        """The LP. If its solution cannot be rounded, a MILP first fixes the integers, unless
        the model is too large for one."""
        m, columns = self.model, self.model.integer_columns
        lp = engine.lp(m.program, objective, self._lp_tolerance)
        if lp.x is None or len(columns) == 0 or m.round_integers(lp.x, EXACT) is not None:
            return lp
        if sum(rows.matrix.nnz for rows in m.program.blocks) > MOST_ENTRIES:
            return self._dive(engine, objective, lp)
        limits = Limits(absolute_gap=money, relative_gap=EXACT, nodes=NODES, proof=False)
        if (x := engine.milp_with_lazy_rows(m.program, objective, limits).x) is None:
            return Solution("stopped")
        lower, upper = m.program.lower.copy(), m.program.upper.copy()
        lower[columns] = upper[columns] = x[columns].round()
        return engine.lp_within(m.program, objective, lower, upper, self._lp_tolerance)

    def _dive(self, engine: Engine, objective: Linear, lp: Solution) -> Solution:
        """Fix for good each integer variable that cannot be rounded, at its nearest value."""
        program = self.model.program
        while lp.x is not None:
            columns = self.model.unroundable(lp.x, EXACT)
            if (program.lower[columns] == program.upper[columns]).all():
                break
            program.lower[columns] = program.upper[columns] = lp.x[columns].round()
            lp = engine.lp(program, objective, self._lp_tolerance)
        return lp

    def _prices(self, duals: Array | None) -> Prices | None:
        """The multipliers of (6) and (19). More demand also needs more capacity, in (7)."""
        if duals is None:
            return None
        dual = partial(self.model.program.duals_of, duals=duals)
        energy = dual("balance") - dual("reserve") + 0.0
        for component in self.model.system.components:
            energy = component.energy_prices(energy, self.model.program, duals)
        return Prices(energy, 0.0 - float(dual("cap")))

    def _net_emissions(self, x: Array) -> float:
        return float(self.model.net_emissions(x)) + self.model.g(x)

    def _cut(self, x: Array) -> bool:
        rows = generate([per_term], make_trial(self.model, x))
        keep = worth_adding(rows.violation(x), LEAST_CUT)
        self.model.program.add(rows[keep])
        return bool(keep.any())
