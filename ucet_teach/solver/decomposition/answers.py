"""What the components beside the fleet do at given prices.

Each one's answer follows from its own rows: it is the solution of a small LP, in which the prices
stand in for (6), (7) and (19). With integers relaxed, that LP's value is still a lower bound.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ...algebra import Linear, Program, Rows
from ...case import Array
from ...engine import Engine, Limits
from ...model.components import Assembly
from ...model.components.renewables import Renewables
from ...model.fleet import System

NODES = 50  # any plan near the mean will do


class Answers:
    """`listed` puts supply, capacity, ramping reserve and tonnes saved in the prices' order."""

    def __init__(self, system: System, listed: Callable[..., Linear], engine: Engine) -> None:
        self.engine, hours = engine, len(system.demand)
        m = Assembly(hours)
        m.add_component(Renewables(system.curtailable))
        m.add_components(system.components)
        self.model, self.program, sums, no_hours = m, m.program, m.contributed, np.zeros(hours)
        hourly = (part + no_hours for part in (sums.supply, sums.capacity, sums.ramping))
        priced = Rows.stack([listed(*hourly, -sums.tonnes.reshape(1)) <= 0], m.program.width)
        self.matrix, self.constant = priced.matrix, -priced.limit
        self.pay_extra(np.zeros(m.program.width), 0.0)

    def pay_extra(self, per_variable: Array, lump_sum: float) -> None:
        """From now on, count these earnings beside those at the listed prices."""
        own = self.model.contributed.cost
        self.cost = own.gradient(self.program.width) - per_variable
        self.fixed_cost = float(own.constant) - lump_sum
        self._known: dict[bytes, Array | None] = {}

    def best(self, prices: Array) -> Array | None:
        """The point of least net cost, or None if the components' own rows leave none."""
        program, net = self.program, self.cost - self.matrix.T @ prices
        if not len(self.model.component_rows):  # each variable is on its own, and needs no LP
            return np.where(net < 0, program.upper, np.where(net > 0, program.lower, self._idle()))
        if (key := prices.tobytes()) not in self._known:
            self._known[key] = self.engine.lp(program, Linear.dot(net)).x
        return self._known[key]

    def _idle(self) -> Array:
        return np.clip(0, self.program.lower, self.program.upper)

    def supplied(self, x: Array) -> Array:
        """The supply of everything that has a price."""
        return self.matrix @ x + self.constant

    def net_cost(self, prices: Array) -> float:
        """The least cost, net of what is earned."""
        if (x := self.best(prices)) is None:
            return np.inf
        return float(self.cost @ x + self.fixed_cost - prices @ self.supplied(x))

    def add_net_cost(self, program: Program, prices: Linear) -> Linear:
        """For an LP that chooses the prices, which are its first variables: an expression that
        is at most `net_cost`, and can reach it. It is the objective of the small LP's dual."""
        rows, lower, upper = self.model.component_rows, self.program.lower, self.program.upper
        between = sparse.csr_array((len(lower), program.width - len(prices)))
        of_rows = program.variables(np.ones(len(rows)), np.where(rows.equal, -np.inf, 0))
        of_lower, of_upper = (program.variables(np.isfinite(bound)) for bound in (lower, upper))
        identity = sparse.identity(len(lower), format="csc")
        at_lower, at_upper = (identity[:, np.isfinite(bound)] for bound in (lower, upper))
        matrix = sparse.hstack([self.matrix.T, between, -rows.matrix.T, at_lower, -at_upper], "csr")
        program.add(Rows(sparse.csr_array(matrix), self.cost, np.ones(len(lower), dtype=bool)))
        of_bounds = np.nan_to_num(lower) * of_lower - np.nan_to_num(upper) * of_upper
        earned = (self.constant * prices).sum()
        return self.fixed_cost - earned + of_bounds.sum() - (rows.limit * of_rows).sum()


def nearest_plan(alone: Assembly, wish: Array, engine: Engine) -> Array | None:
    """A point that obeys all the components' rules, with a supply near that of the point `wish`."""
    if (x := alone.round_integers(wish)) is not None:
        return x
    program, supply = alone.program.copy(), alone.contributed.supply
    miss = program.variables(alone.hour > 0)
    program.add(supply - supply(wish) <= miss)
    program.add(supply(wish) - supply <= miss)
    x = engine.milp(program, miss.sum(), Limits(nodes=NODES, proof=False)).x
    return None if x is None else x[: len(wish)]
