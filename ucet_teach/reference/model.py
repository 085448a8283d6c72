"""The UC-CET model (1)–(21) without its one nonlinear constraint (20): the paper's X_L and X_I."""

import copy

import mip
import numpy as np
from mip import xsum

from ..case import Case, Unit
from ..case.options import require_papers_model
from ..result.ledger import Ledger
from .cbc import CbcModel, translate
from .cuts import Point
from .edits import hand_in

Variables = dict[tuple[int, int], mip.Var]  # by unit and hour


class Symbols:
    """A unit's data in the paper's symbols, with output projected from MW to P̃ in [0, 1]."""

    def __init__(self, unit: Unit, n: int = 1) -> None:
        self.n, self.p_min, self.span = n, unit.p_min, unit.p_max - unit.p_min
        fuel = unit.cost_fixed, unit.cost_linear, unit.cost_quadratic
        emission = unit.emission_fixed, unit.emission_linear, unit.emission_quadratic
        self.alpha, self.beta, self.gamma = self.projected(*fuel)  # (2)
        self.a, self.b, self.c = self.projected(*emission)  # (14)
        self.up, self.down = self.share(unit.ramp_up), self.share(unit.ramp_down)  # (8), (9)
        self.start = self.share(unit.startup_limit - unit.p_min)
        self.shut = self.share(unit.shutdown_limit - unit.p_min)
        self.min_up, self.min_down = max(unit.min_up, 1), max(unit.min_down, 1)
        self.hot_cost, self.cold_cost = unit.hot_start_cost, unit.cold_start_cost
        self.hot_hours = unit.min_down + unit.cold_start_hours  # the longest stop that stays hot
        self.u0, self.idle0 = int(unit.initial_hours > 0), max(-unit.initial_hours, 0)
        self.p0 = self.u0 * self.share(unit.initial_power - unit.p_min)
        self.held = (unit.min_up if self.u0 else unit.min_down) - abs(unit.initial_hours)  # U + L

    def projected(self, fixed: float, linear: float, square: float) -> tuple[float, float, float]:
        at_minimum = fixed + linear * self.p_min + square * self.p_min**2
        return at_minimum, self.span * (linear + 2 * square * self.p_min), square * self.span**2

    def share(self, megawatts: float) -> float:
        return min(megawatts / self.span, 1) if self.span else 1


class Model(CbcModel):
    """A `mip.Model` to which you may add variables, rows and costs before solving it.

    u[i, t], s[i, t] and P[i, t] say whether unit i is online in hour t, whether it starts, and
    its projected output P̃. Hours count from 1, and hour 0 is the initial state. In the paper
    `unit.n` is 1; `scaling.py` uses the same rows for n identical units at once.
    """

    per_term = False  # the paper cuts the whole sum (20) at once

    def __init__(self, case: Case, pieces: int = 4, units: list[Symbols] | None = None) -> None:
        require_papers_model(case, pieces)
        super().__init__(solver_name=mip.CBC)
        self.case, self.pieces, self.hours = case, pieces, range(1, case.hours + 1)
        self.units = units or [Symbols(row) for row in case.units for _ in range(row.count)]
        self.u: Variables = {}
        self.s: Variables = {}
        self.P: Variables = {}
        self.supply: list[tuple[int, mip.Var]] = []
        costs = []
        for i, unit in enumerate(self.units):
            self.add_unit(i, unit)
            costs += [self.add_fuel_cost(i, unit, t) for t in self.hours]
            costs.append(self.add_start_cost(i, unit))
        self.add_demand()
        costs.append(self.add_trading())
        self.objective += xsum(costs)  # (1), (18)
        self.built_from = [dict(vars(unit)) for unit in self.units]

    def add_unit(self, i: int, unit: Symbols) -> None:
        """One unit's variables, and the rules (5) and (8)–(13) that it obeys."""
        u, s, P, n = self.u, self.s, self.P, unit.n
        u[i, 0], P[i, 0] = n * unit.u0, n * unit.p0
        for t in self.hours:
            u[i, t] = self.add_var(f"u_{i}_{t}", ub=n, var_type=mip.INTEGER)
            s[i, t] = self.add_var(f"s_{i}_{t}", ub=n, var_type=mip.INTEGER)
            P[i, t] = self.add_var(f"P_{i}_{t}", ub=n)
            stays, stops = u[i, t] - s[i, t], u[i, t - 1] - u[i, t] + s[i, t]
            rise = P[i, t] - P[i, t - 1]
            self += P[i, t] <= u[i, t], f"output_limit_{i}_{t}"  # (5)
            self += rise <= unit.up * stays + unit.start * s[i, t], f"ramp_up_{i}_{t}"  # (8)
            self += -rise <= unit.down * stays + unit.shut * stops, f"ramp_down_{i}_{t}"  # (9)
            since = max(t - unit.min_up, 0)
            starts = xsum(s[i, k] for k in range(since + 1, t + 1))
            self += starts <= u[i, t], f"min_up_{i}_{t}"  # (10)
            since = max(t - unit.min_down, 0)
            starts = xsum(s[i, k] for k in range(since + 1, t + 1))
            self += starts <= n - u[i, since], f"min_down_{i}_{t}"  # (11)
            if t <= unit.held:
                self += u[i, t] == u[i, 0], f"initial_state_{i}_{t}"  # (12)
            self += stops >= 0, f"start_{i}_{t}"  # (13)

    def add_fuel_cost(self, i: int, unit: Symbols, t: int) -> mip.Var:
        """(2): the cost z lies above L + 1 tangents to the fuel curve."""
        z = self.add_var(f"z_{i}_{t}", lb=-mip.INF)
        for piece in range(self.pieces + 1):
            level = piece / self.pieces
            slope, height = 2 * unit.gamma * level + unit.beta, unit.alpha - unit.gamma * level**2
            self += z >= slope * self.P[i, t] + height * self.u[i, t], f"fuel_{i}_{t}_{piece}"
        return z

    def add_start_cost(self, i: int, unit: Symbols) -> mip.LinExpr:
        """(3): every start costs C_hot, and a surcharge S̃ unless the unit ran recently."""
        costs = []
        for t in self.hours:
            surcharge = self.add_var(f"surcharge_{i}_{t}")
            ran = xsum(self.u[i, k] for k in range(max(t - unit.hot_hours - 1, 1), t))
            f_init = unit.n if unit.idle0 + t - 1 <= unit.hot_hours else 0
            cold = self.s[i, t] - ran - f_init
            self += surcharge >= (unit.cold_cost - unit.hot_cost) * cold, f"cold_start_{i}_{t}"
            costs.append(unit.hot_cost * self.s[i, t] + surcharge)
        return xsum(costs)

    def add_demand(self) -> None:
        """(6) and (7): meet the demand, and keep the reserve online."""
        for t, demand, reserve in zip(self.hours, self.case.demand, self.case.reserve, strict=True):
            output, capacity = mip.LinExpr(), mip.LinExpr()
            for i, unit in enumerate(self.units):
                output += unit.p_min * self.u[i, t] + unit.span * self.P[i, t]
                capacity += (unit.p_min + unit.span) * self.u[i, t]
            self += output == demand, f"balance_{t}"  # (6)
            self += capacity >= demand + reserve, f"reserve_{t}"  # (7)

    def add_trading(self) -> mip.LinExpr:
        """(15)–(17) and (19), returning the cost of trading (4)."""
        market = self.case.market
        emitted, squares = mip.LinExpr(), 0.0
        for i, unit in enumerate(self.units):
            emitted += xsum(unit.a * self.u[i, t] + unit.b * self.P[i, t] for t in self.hours)
            squares += unit.n * unit.c * len(self.hours)
        # (15) and (16) need finite limits. No schedule could trade as much as `plenty`.
        most_emitted = squares + sum(abs(a) * min(x.ub, 1e6) for x, a in emitted.expr.items())
        plenty = market.allowance + 1 + 2 * (most_emitted + abs(emitted.const))
        bought, sold, self.eta = (self.add_var(name) for name in ("bought", "sold", "eta"))
        buying, selling = (self.add_var(n, var_type=mip.BINARY) for n in ("buying", "selling"))
        self += bought <= min(market.buy_limit, plenty) * buying, "buy_limit"  # (15)
        self += sold <= min(market.sell_limit, plenty) * selling, "sell_limit"  # (16)
        self += buying + selling <= 1, "buy_or_sell"  # (17)
        self += emitted + self.eta <= market.allowance + bought - sold, "emissions"  # (19)
        return market.buy_price * bought - market.sell_price * sold

    def add_supply(self, t: int, lb: float = 0, ub: float = mip.INF) -> mip.Var:
        """A new variable in hour t's balance (6): MW from outside the fleet, such as a battery."""
        column = mip.Column([self.constr_by_name(f"balance_{t}")], [1])
        power = self.add_var(f"supply_{len(self.supply)}_{t}", lb, ub, column=column)
        self.supply.append((t, power))
        return power

    # The methods below make the algorithm's subproblems. They hold none of the paper's rules.

    def copy(self, solver_name: str = "") -> mip.Model:
        """A copy to make a subproblem from, with its own u, s, P and eta."""
        twin = super().copy(solver_name)
        twin.objective += self.objective_const - twin.objective_const  # python-mip drops it
        twin.units, twin.hours = copy.deepcopy(self.units), self.hours
        twin.u, twin.s, twin.P, twin.eta = translate([self.u, self.s, self.P, self.eta], twin)
        return twin

    def near(self, relaxed: Point) -> mip.Model:
        """The copy in which (29) searches. In the paper that is everywhere."""
        return self.copy()

    def fixed_at(self, trial: Point) -> mip.Model:
        """The copy for (30) and (31), with the integer variables fixed at the trial point's."""
        twin, values = self.copy(), list(trial.values)
        for key, online in trial.u.items():
            values[self.u[key].idx] = online
        starts = {s.idx for s in self.s.values()}  # these follow from u
        for x in twin.vars:
            if x.var_type != mip.CONTINUOUS and x.idx not in starts:
                x.lb = x.ub = min(max(round(values[x.idx]), x.lb), x.ub)
        return twin

    def from_fixed(self, point: Point) -> Point:
        """A point of the copy that `fixed_at` made, as a point of this model."""
        return point

    def report(self, point: Point, ledger: Ledger) -> Point:
        """Hand the solution of (30) to the validator, in MW, and return it as a point for Ω^R."""
        on, power = np.zeros((2, len(self.units), len(self.hours)))
        for (i, t), P in point.P.items():
            on[i, t - 1] = round(point.u[i, t])
            power[i, t - 1] = on[i, t - 1] * (self.units[i].p_min + self.units[i].span * P)
        hand_in(self, point, on, power, ledger)
        return point
