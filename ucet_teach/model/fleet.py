"""A case in the paper's symbols: output projected to P̃ ∈ [0, 1], and units gathered in groups."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from numpy.typing import NDArray

from ..case import Array, Case
from ..case.dimensions import MASS, MONEY, NONE, POWER, Dimension, dimensions
from ..case.options import Pieces
from ..case.window import scaled
from .components.market import Trading
from .projection import TERMS, project
from .system import System

__all__ = ["Fleet", "Indices", "System", "label_rows", "scaled"]

Indices = NDArray[np.intp]
Megawatts = Annotated[Array, POWER]
Dollars = Annotated[Array, MONEY]
Tonnes = Annotated[Array, MASS]
TonnesPerMegawatt = Annotated[Array, Dimension(power=-1, mass=1)]
Pure = Annotated[Array, NONE]  # counts, hours and projected outputs
FIRST_PIECES = 4  # with exact fuel curves, the L of the rows that cuts then add to


def _zero_unless_given() -> Any:
    return field(default_factory=lambda: np.zeros((1, 1)))


@dataclass(frozen=True, eq=False)
class Fleet:
    """One row per group of `n` identical units. The paper's fields are columns, of shape
    groups × 1, so that they broadcast over the hours. Powers but the first two are projected.

    A renewable is a row of no size that is always online: `System` accounts for its output.
    """

    n: Pure
    p_min: Megawatts
    span: Megawatts  # p_max − p_min
    alpha: Dollars  # α̃, β̃, γ̃ of (2), $/h
    beta: Dollars
    gamma: Dollars
    a: Tonnes  # ã, b̃, c̃ of (14), t/h
    b: Tonnes
    c: Tonnes
    up: Pure  # P̃_up, P̃_down, P̃_start, P̃_shut of (8) and (9), at most 1
    down: Pure
    start: Pure
    shut: Pure
    min_up: Pure  # T_on and T_off, at least 1
    min_down: Pure
    hot_hours: Pure  # T_off + T_cold: the longest stop that ends in a hot start
    hot_cost: Dollars
    cold_cost: Dollars
    u0: Pure
    p0: Pure
    idle0: Pure  # hours offline before hour 1
    held: Pure  # U + L of (12): hours for which the initial state must last
    # Beyond the paper. The first four have a column for each corner or tier, padded with zeros.
    kinks: Pure  # P̃ at which the fuel curve bends
    bends: Dollars  # by how much its slope rises there
    warm_hours: Pure  # for each tier between hot and cold, the longest stop that ends in it
    warm_costs: Dollars
    shut_reserve: Pure  # the limit on P̃ plus ramping reserve in a run's last hour
    # These three have a column for each hour, or one for all.
    needed: Pure  # 1 where the unit must be online
    floor: Pure  # the least P̃
    ceiling: Pure  # the most P̃, or −1 in an outage
    # These three are columns, like the paper's fields.
    stop_cost: Dollars = _zero_unless_given()
    start_tonnes: Tonnes = _zero_unless_given()
    free_rate: TonnesPerMegawatt = _zero_unless_given()
    # `kinks` and `bends` again, for the emission curve.
    emission_kinks: Pure = _zero_unless_given()
    emission_bends: Tonnes = _zero_unless_given()
    bus: Pure = _zero_unless_given()  # its place among the case's buses; 0 without a network

    @staticmethod
    def of(case: Case) -> Fleet:
        """One row per physical unit."""
        return Fleet(**project(case))

    def __len__(self) -> int:
        return len(self.n)

    def __getitem__(self, rows: Any) -> Fleet:
        return Fleet(*(getattr(self, column.name)[rows] for column in fields(self)))

    def kinds(self) -> Indices:
        """A label for each row, equal for rows that hold identical units."""
        return label_rows(np.hstack([getattr(self, column.name) for column in fields(self)]))

    def grouped(self, labels: Indices) -> Fleet:
        """One row for each of the labels 0, 1, …; units that share a label must be identical."""
        _, first, count = np.unique(labels, return_index=True, return_counts=True)
        return replace(self[first], n=count[:, None].astype(float))

    def in_lockstep(self) -> Fleet:
        """Each group as one large unit: its members start, stop and ramp together."""
        larger = {name: self.n * getattr(self, name) for name in _measured(POWER, MONEY, MASS)}
        return replace(self, n=np.ones_like(self.n), **larger)

    def charged_for_tonnes(self) -> Fleet:
        """The same units with their net emissions as their only cost, and then no emissions."""
        nothing = {name: 0 * getattr(self, name) for name in (*_measured(MONEY, MASS), "free_rate")}
        return replace(
            replace(self, **nothing),
            alpha=self.a - self.free_rate * self.p_min,
            beta=self.b - self.free_rate * self.span,
            gamma=self.c,
            kinks=self.emission_kinks,
            bends=self.emission_bends,
            hot_cost=self.start_tonnes,
            warm_costs=self.start_tonnes + nothing["warm_costs"],
            cold_cost=self.start_tonnes,
        )

    @property
    def buses(self) -> Indices:
        return np.broadcast_to(self.bus, self.n.shape)[:, 0].astype(np.intp)

    @property
    def p_max(self) -> Array:
        """The most MW of one unit. In an hour with a limit of its own, see `available`."""
        return self.p_min + self.span

    if not TYPE_CHECKING:  # or a type checker would accept any name

        def __getattr__(self, name: str) -> Array:
            hint = f"; that field of Unit is {_RENAMED[name]} here" if name in _RENAMED else ""
            raise AttributeError(f"a fleet has no {name!r}{hint}", name=name, obj=self)

    @property
    def available(self) -> Array:
        """The MW that a unit counts for in (7) when it is online, in each hour or in all."""
        return (self.p_min + self.span * self.ceiling) * (self.ceiling >= 0)

    @property
    def cold_after(self) -> Array:
        """The longest stop that does not end in a cold start."""
        return np.hstack([self.hot_hours, self.warm_hours]).max(axis=1, keepdims=True)

    def contacts(self, pieces: Pieces) -> list[Array]:
        """For each row of (2), a P̃ at which it touches the fuel curve. A unit with fewer pieces
        than another repeats its last."""
        count = FIRST_PIECES if pieces == "exact" else pieces
        corners = np.maximum.accumulate(np.hstack([np.zeros_like(self.n), self.kinks]), axis=1)
        last = corners.shape[1] - 1
        return [
            np.where(self.gamma > 0, min(j / count, 1), corners[:, [min(j, last)]])
            for j in range(max(count, last) + 1)
        ]

    def tangent(self, level: Array) -> tuple[Array, Array]:
        """The slope and the intercept of the fuel curve's tangent just above this P̃."""
        slope, intercept = 2 * self.gamma * level + self.beta, self.alpha - self.gamma * level**2
        for kink, bend in _corners(self.kinks, self.bends):
            slope, intercept = (
                slope + bend * (level >= kink),
                intercept - bend * kink * (level >= kink),
            )
        return slope, intercept

    def cost_pieces(self, pieces: Pieces) -> list[tuple[Array, Array]]:
        """The slope and the intercept of each row of (2)."""
        return [self.tangent(level) for level in self.contacts(pieces)]

    def fuel(self, p: Array, pieces: Pieces) -> Array:
        """The least z that (2) allows an online unit at projected output `p`."""
        nearest = p if pieces == "exact" else np.round(p * pieces) / pieces
        return self.on_tangent(p, nearest, corners_up_to=p)

    def on_tangent(self, p: Array, level: Array, corners_up_to: Array) -> Array:
        """The cost at `p` with the square replaced by its tangent at `level`, and with the curve
        bent at these corners only."""
        cost = self.alpha + self.beta * p + self.gamma * level * (2 * p - level)
        for kink, bend in _corners(self.kinks, self.bends):
            cost = cost + bend * (p - kink) * (corners_up_to >= kink)
        return cost

    def reach(self, was_on: Array, before: Array) -> Array:
        """The most P̃ that (8) allows an hour after the unit `was_on` at the P̃ `before`."""
        return np.where(was_on, before + self.up, self.start)

    def headroom(self, on: Array, p: Array) -> Array:
        """The ramping reserve, in MW, of one unit of each row under this schedule."""
        was_on, before = np.hstack([self.u0, on[:, :-1]]), np.hstack([self.p0, p[:, :-1]])
        stays_on = np.hstack([on[:, 1:], np.ones_like(self.n)])
        reach = np.minimum(self.ceiling, self.reach(was_on, before))
        reach = np.minimum(reach, np.where(stays_on, 1, self.shut_reserve))
        return on * self.span * (reach - p).clip(0)

    def emitted(self, p: Array) -> Array:
        """E(P̃) of (14): the tonnes per hour of an online unit."""
        return self.a + self.b * p + self.c * p**2 + self.from_corners(p)

    def emission_corners(self) -> list[tuple[Array, Array]]:
        """For each corner of the emission curve, in order: its P̃, and the rise in the slope."""
        return _corners(self.emission_kinks, self.emission_bends)

    def from_corners(self, p: Array) -> Array:
        """The tonnes per hour by which the emission curve lies above its first segment."""
        return sum((bend * (p - kink).clip(0) for kink, bend in self.emission_corners()), 0 * p)

    def net_emitted(self, p: Array) -> Array:
        """The allowances that an hour online uses up: its emissions, less those earned."""
        return self.emitted(p) - self.free_rate * (self.p_min + self.span * p)

    def net_tonnes(self, on: Array, p: Array) -> Array:
        """The allowances that one unit of each row uses up in each hour, starts included."""
        starts = np.diff(on.astype(float), prepend=self.u0) > 0
        return on * self.net_emitted(p) + starts * self.start_tonnes

    def start_cost(self, idle: Array | Indices) -> Array:
        """The cost of a start after `idle` hours offline."""
        cost = self.cold_cost
        for hours, price in reversed(self.tiers()):
            cost = np.where(idle <= hours, price, cost)
        return cost

    def tiers(self) -> list[tuple[Array, Array]]:
        """Each tier but the cold one, hottest first: its longest stop, and its cost."""
        warm = zip(self.warm_hours.T[..., None], self.warm_costs.T[..., None], strict=True)
        return [(self.hot_hours, self.hot_cost), *warm]

    def states(self, on: Array) -> Array:
        """Before each hour: the hours online, or minus those offline, as far as they matter."""
        state, longest_stop = np.zeros(on.shape), np.maximum(self.min_down, self.cold_after + 1)
        age = np.where(self.u0 > 0, self.min_up - self.held, -self.idle0)
        for t, now in enumerate(on.T[..., None] > 0):
            state[:, [t]] = age = age.clip(-longest_stop, self.min_up)
            age = np.where(now, age.clip(0) + 1, age.clip(max=0) - 1)
        return state

    def switching_costs(self, on: Array) -> Array:
        """What one unit of each row pays in each hour for starting and stopping."""
        state = self.states(on)
        return on * (state < 0) * self.start_cost(-state) + (1 - on) * (state > 0) * self.stop_cost

    def start_costs(self, on: Array) -> Array:
        """What one unit of each row pays in all for its starts, and for its stops."""
        return self.switching_costs(on).sum(axis=1, keepdims=True)

    def totals(self, on: Array, p: Array, pieces: Pieces) -> tuple[Array, Array]:
        """The cost of fuel, starts and stops, and the net emissions, of one unit of each row."""
        fuel = (on * self.fuel(p, pieces)).sum(axis=1, keepdims=True)
        return fuel + self.start_costs(on), self.net_tonnes(on, p).sum(axis=1, keepdims=True)

    def dirtiest_hour(self) -> Array:
        """The most tonnes that one unit can emit in an hour. A convex curve peaks at an end."""
        empty, full = (self.emitted(np.full_like(self.n, level)) for level in (0, 1))
        return np.maximum(empty, full) + self.start_tonnes

    def emission_range(self, hours: int) -> tuple[float, float]:
        """Tonnes below and above the net emissions of every schedule."""
        cleanest_hour = self.a + self.b.clip(max=0) - self.free_rate * self.p_max
        least = (self.n * cleanest_hour.clip(max=0)).sum()
        most = (self.n * self.dirtiest_hour().clip(0)).sum()
        return hours * least, hours * most

    def trading(self, system: System) -> Trading:
        """The market, with its limits cut down to what some schedule might use."""
        least, most = system.ranges[1] + self.emission_range(len(system.demand))
        return Trading(system.market).within(least, most)

    def trade_limits(self, system: System) -> tuple[float, float]:
        """The buy and sell limits of `trading`."""
        market = self.trading(system).market
        return market.buy_limit, market.sell_limit

    def first_stop(self) -> Array:
        """The first hour (from 1) in which an initially online unit can be offline: it must
        serve out its minimum up time and ramp down to its shut-down limit."""
        drop = self.u0 * (self.p0 - self.shut - 1e-9).clip(0)
        return 1 + np.maximum(self.u0 * self.held, np.ceil(drop / self.down.clip(1e-18)))


def _corners(kinks: Array, bends: Array) -> list[tuple[Array, Array]]:
    return [(kinks[:, [k]], bends[:, [k]]) for k in np.flatnonzero(bends.any(axis=0))]


def _measured(*kinds: Dimension) -> list[str]:
    """The fields of a fleet that have one of these dimensions."""
    return [name for name, (dimension,) in dimensions(Fleet).items() if dimension in kinds]


_RENAMED = {
    "count": "`n`",
    "ramp_up": "`up`, as a share of `span`,",
    "ramp_down": "`down`, as a share of `span`,",
    "startup_limit": "`p_min + span * start`",
    "shutdown_limit": "`p_min + span * shut`",
    "initial_power": "`u0 * p_min + span * p0`",
    "initial_hours": "in `u0`, `idle0` and `held`",
    "hot_start_cost": "`hot_cost`",
    "cold_start_cost": "`cold_cost`",
    "shutdown_cost": "`stop_cost`",
    "start_emissions": "`start_tonnes`",
    "emission_curve": "in `a`, `b`, `emission_kinks` and `emission_bends`",
    "cold_start_hours": "`hot_hours - min_down`",
    "availability": "`available`",
    "minimum": "`floor`, as a share of `span`,",
    "must_run": "`needed`",
    "name": "`trial.model.names`",
    **{f"cost_{term}": "in `alpha`, `beta` and `gamma`" for term in TERMS},
    **{f"emission_{term}": "in `a`, `b` and `c`" for term in TERMS},
}


def label_rows(table: NDArray[Any]) -> Indices:
    """Number the distinct rows of a table 0, 1, … in order of first appearance."""
    seen: dict[bytes, int] = {}
    return np.array([seen.setdefault(row.tobytes(), len(seen)) for row in table + 0.0])
