"""A bound without a large LP: put prices on (6), (7) and (14), and the units come apart.

Whatever the prices, the units' own best net costs plus the value of the demand, reserve and
allowance bound the optimum from below. That bound is concave in the prices, so cutting planes,
held inside a moving box, climb it: Kelley's method again, upside down.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .algebra import Program
from .case import Array
from .fleet import Fleet, System
from .groups import totals
from .search import Part, Search
from .self_schedule import Plans, Prices, self_schedule

BUNDLES = 64  # units share cutting planes in this many bundles, which keeps the LP small
MAX_ROUNDS = 300


@dataclass(frozen=True, eq=False)
class Consensus:
    """The blend of the units' plans that meets the demand. Most units have one commitment in it."""

    on: Array  # fractions where a unit is undecided
    p: Array
    doubt: Array  # for each unit, the last round in which it chose another commitment


def price(search: Search, whole: Part, seconds: float) -> Consensus | None:
    """Raise the search's bound by pricing. None if the prices run away, as when infeasible."""
    f, system, pieces = whole.units, whole.system, search.settings.pieces
    demand, market, hours = system.demand, system.market, len(system.demand)
    needed = demand + system.reserve
    buy_limit, sell_limit = f.trade_limits(system)
    bundle = np.arange(len(f)) % BUNDLES
    give_up = search.seconds + seconds

    program = Program()
    y = program.variables(np.ones(2 * hours + 1))
    carbon = y[-1]  # before it: the energy and the capacity price of each hour
    net = program.variables(np.ones(bundle.max() + 1), -np.inf)  # a bundle's least net cost
    trade = program.variables(lower=-np.inf, upper=0)  # the same for (4) with (15)–(17)
    program.add(trade <= buy_limit * (market.buy_price - carbon))
    program.add(trade <= sell_limit * (carbon - market.sell_price))
    amounts = np.concatenate([demand, needed, [-market.allowance]])
    floor = np.concatenate([np.full(hours, -np.inf), np.zeros(hours + 1)])

    center, box = _first_prices(f, system, pieces)
    trial, center_value, scale, blend = center, -np.inf, 1.0, None
    plans: list[Plans] = []
    for round_ in range(MAX_ROUNDS):
        plan = self_schedule(f, Prices(trial[:hours], trial[hours:-1], trial[-1]), pieces)
        plans.append(plan._replace(on=plan.on.astype(bool)))
        traded = min(0, buy_limit * (market.buy_price - trial[-1]))
        traded = min(traded, sell_limit * (trial[-1] - market.sell_price))
        if (bound := plan.bound.sum() + amounts @ trial + traded) > search.bound:
            search.record("pricing", bound=bound, note=f"round {round_ + 1}")

        cost, tonnes = f.totals(plan.on, plan.p, pieces)
        output = plan.on * f.p_min + f.span * plan.p
        supplied = totals(bundle, np.hstack([output, plan.on * (f.p_min + f.span), -tonnes]))
        cost = totals(bundle, cost)[:, 0]
        program.add(net + (supplied * y).sum(axis=1) <= cost)

        value = (cost - supplied @ trial).sum() + amounts @ trial + traded
        if value > center_value:
            center, center_value, scale = trial, value, scale * 1.3
        else:
            scale = max(scale * 0.7, 0.02)
        lower, upper = np.maximum(center - scale * box, floor), center + scale * box
        y.assign(program.lower, lower)
        y.assign(program.upper, upper)
        lp = search.engine.lp(program, -(net.sum() + (amounts * y).sum() + trade))
        if lp.x is None or lp.duals is None or scale > 1e6:
            return None
        trial = np.maximum(y(lp.x), floor)
        blend = abs(lp.duals[-len(cost) * len(plans) :]).reshape(len(plans), -1)[:, bundle]
        inside = (abs(trial - center) < 0.999 * scale * box).all()
        settled = -lp.bound - center_value <= 1e-5 * abs(center_value)
        if (settled and inside) or search.seconds > give_up:
            break
    assert blend is not None
    on = sum(weight[:, None] * plan.on for weight, plan in zip(blend, plans, strict=True))
    p = sum(weight[:, None] * plan.p for weight, plan in zip(blend, plans, strict=True))
    differs = np.array([(plan.on != np.round(on)).any(axis=1) for plan in plans])
    return Consensus(on, p, (differs * np.arange(1, len(plans) + 1)[:, None]).max(axis=0))


def _first_prices(f: Fleet, system: System, pieces: int) -> tuple[Array, Array]:
    """A first guess from the merit order at full output, and the half-widths of the first box."""
    market, full = system.market, np.ones_like(f.n)
    carbon = min(market.buy_price, market.sell_price)
    size = (f.p_min + f.span)[:, 0].clip(1e-9)
    fuel, tonnes = f.fuel(full, pieces)[:, 0], f.emitted(full)[:, 0]
    per_megawatt = (fuel + carbon * tonnes) / size
    order = np.argsort(per_megawatt)
    energy = np.interp(system.demand, size[order].cumsum(), per_megawatt[order])
    step = 0.05 * max(abs(energy).mean(), 1e-3)
    carbon_step = min(step * size.sum() / max(abs(tonnes).sum(), 1e-9), 100 * step)
    guess = np.concatenate([energy, np.zeros_like(energy), [carbon]])
    return guess, np.append(np.full(2 * len(energy), step), carbon_step)
