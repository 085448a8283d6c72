"""An independent model of a network case, with an angle at each bus, and seeded cases for it.

It shares no code with the package. Its units have straight cost and emission lines, one start
cost, minimum times, and ramps between hours online.
"""

import math
import random

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from ucet_teach import Case, Line, Market, Store, Unit

HOURS = 4
KINDS = ("loops", "parallel", "links", "stores", "shedding", "twins", "capped", "everything")


class Builder:
    """A MILP, one row at a time. A row is a list of (coefficient, variable)."""

    def __init__(self):
        self.columns, self.rows = [], []

    def variable(self, low=0.0, high=math.inf, cost=0.0, whole=False):
        self.columns.append((low, high, cost, whole))
        return len(self.columns) - 1

    def row(self, terms, low=-math.inf, high=math.inf):
        self.rows.append((terms, low, high))

    def least_cost(self):
        matrix = np.zeros((len(self.rows), len(self.columns)))
        for number, (terms, _, _) in enumerate(self.rows):
            for coefficient, variable in terms:
                matrix[number, variable] += coefficient
        _, lows, highs = zip(*self.rows, strict=True)
        low, high, cost, whole = map(np.array, zip(*self.columns, strict=True))
        found = milp(
            cost,
            constraints=LinearConstraint(matrix, lows, highs),
            integrality=whole,
            bounds=Bounds(low, high),
            options={"mip_rel_gap": 0, "presolve": False},
        )
        assert found.status in (0, 2), found.message
        return found.fun if found.status == 0 else math.inf


def optimum(case, on=None, extra=None):
    """The least cost, or inf. `on` fixes the commitment, and `extra` is (bus, hour, more MW)."""
    model, hours = Builder(), range(case.hours)
    load = {
        (bus, t): case.loads[bus][t] if bus in case.loads else 0
        for bus in case.buses
        for t in hours
    }
    if extra:
        load[extra[:2]] += extra[2]
    arriving = {place: [] for place in load}
    spare, tonnes = [[] for _ in hours], []

    copies = [unit for unit in case.units for _ in range(unit.count)]
    for number, unit in enumerate(copies):
        if unit.renewable:
            for t in hours:
                arriving[unit.bus, t].append((1, model.variable(0, unit.availability[t])))
            continue
        fixed = [(0, 1)] * case.hours if on is None else [(u, u) for u in on[number]]
        for t, (u, p) in enumerate(_add_unit(model, unit, fixed)):
            arriving[unit.bus, t].append((1, p))
            spare[t] += [(unit.p_max, u), (-1, p)]
            tonnes.append((unit.emission_linear, p))
    for store in case.storage:
        for t, net in enumerate(_add_store(model, store, case.hours)):
            arriving[store.bus, t] += net

    angle = {place: model.variable(-math.inf) for place in load}
    for t in hours:
        model.row(spare[t], low=case.reserve[t])
        for line in case.lines:
            flow = model.variable(-line.limit, line.limit)
            arriving[line.from_bus, t].append((-1, flow))
            arriving[line.to_bus, t].append((1, flow))
            if line.reactance is not None:
                fall = [(1, angle[line.from_bus, t]), (-1, angle[line.to_bus, t])]
                model.row([*fall, (-line.reactance, flow)], 0, 0)
    for (bus, t), megawatts in load.items():
        if case.shed_price and megawatts > 0:
            arriving[bus, t].append((1, model.variable(0, megawatts, case.shed_price[t])))
        model.row(arriving[bus, t], megawatts, megawatts)

    market = case.market
    bought = model.variable(0, market.buy_limit, market.buy_price)
    sold = model.variable(0, market.sell_limit, -market.sell_price)
    model.row([*tonnes, (-1, bought), (1, sold)], high=market.allowance)
    return model.least_cost()


def _add_unit(model, unit, limits_on_u):
    was_on = float(unit.initial_hours > 0)
    u = [model.variable(was_on, was_on)]
    p = [model.variable(unit.initial_power, unit.initial_power)]
    for t, (low, high) in enumerate(limits_on_u, start=1):
        u.append(model.variable(low, high, unit.cost_fixed, whole=True))
        p.append(model.variable(cost=unit.cost_linear))
        model.row([(1, p[t]), (-unit.p_min, u[t])], low=0)
        model.row([(1, p[t]), (-unit.p_max, u[t])], high=0)
        start = model.variable(cost=unit.hot_start_cost)
        model.row([(1, start), (-1, u[t]), (1, u[t - 1])], low=0)
        most, ramp = unit.p_max, min(unit.ramp_up, unit.p_max)
        model.row([(1, p[t]), (-1, p[t - 1]), (most, u[t - 1])], high=ramp + most)
        for earlier in range(max(t - unit.min_up + 1, 1), t):
            model.row([(1, u[t]), (-1, u[earlier]), (1, u[earlier - 1])], low=0)
    return list(zip(u[1:], p[1:], strict=True))


def _add_store(model, store, hours):
    level, nets = model.variable(store.initial_level, store.initial_level), []
    for t in range(hours):
        charge, discharge, charging = (
            model.variable(),
            model.variable(),
            model.variable(0, 1, 0, True),
        )
        model.row([(1, charge), (-store.charge_limit, charging)], high=0)
        model.row([(1, discharge), (store.discharge_limit, charging)], high=store.discharge_limit)
        before = level
        level = model.variable(store.initial_level * (t == hours - 1), store.capacity)
        change = [(store.charge_efficiency, charge), (-1 / store.discharge_efficiency, discharge)]
        model.row([(1, before), *change, (-1, level)], 0, 0)
        nets.append([(1, discharge), (-1, charge)])
    return nets


def drawn_case(kind, rng):
    """A ring of buses with a chord, and whatever else the kind asks for. It may be infeasible."""

    def has(feature):
        return kind in (feature, "everything")

    buses = [f"b{number}" for number in range(rng.randint(4, 6))]
    ends = [*zip(buses, [*buses[1:], buses[0]], strict=True), (buses[2], buses[0])]
    if has("parallel"):
        ends += [ends[0], ends[1][::-1]]
    reactances = [round(rng.uniform(0.02, 0.4), 3) for _ in ends]
    if has("links"):  # one beside the lines, and one that alone reaches two more buses
        ends += [(buses[1], buses[3]), ("far", buses[1]), ("far", "farther")]
        reactances += [None, None, 0.1]
        buses += ["far", "farther"]
    lines = [
        Line(
            name=f"l{k}",
            from_bus=a,
            to_bus=b,
            reactance=x,
            limit=rng.choice([25, 40, 60, math.inf]),
        )
        for k, ((a, b), x) in enumerate(zip(ends, reactances, strict=True))
    ]

    designs = [_drawn_design(rng) for _ in range(4)]
    designs += designs[:1] * 2 if has("twins") else []
    sites = rng.sample(buses, 4) + rng.sample(buses, 2)
    units = [Unit(name=f"g{k}", bus=sites[k], **design) for k, design in enumerate(designs)]
    for name in ("wind", "sun"):
        available = [rng.randint(0, 90) for _ in range(HOURS)]
        farm = {"p_min": 0, "p_max": 90, "renewable": 1, "availability": available}
        units.append(Unit(name=name, bus=rng.choice(buses), **farm))
    stores = [
        Store(
            name=f"s{k}", bus=rng.choice(buses), charge_limit=20, discharge_limit=25, capacity=40,
            charge_efficiency=0.9, discharge_efficiency=0.85, initial_level=rng.choice([0, 20]),
        )
        for k in range(2 * has("stores"))
    ]  # fmt: skip
    most = 130 if has("shedding") else 90
    loads = {bus: [rng.randint(20, most) for _ in range(HOURS)] for bus in rng.sample(buses, 3)}
    market = Market(100, 12, 8)
    if kind == "capped":
        market = Market(rng.randint(150, 300), 0, buy_limit=0, sell_limit=0)
    return Case(
        units=units,
        storage=stores,
        lines=lines,
        loads=loads,
        demand=np.sum(list(loads.values()), axis=0),
        reserve=[rng.choice([0, 15]) for _ in range(HOURS)],
        shed_price=rng.choice([70, 400]) if has("shedding") else None,
        market=market,
    )


def _drawn_design(rng):
    p_min = rng.randint(5, 30)
    return {
        "p_min": p_min,
        "p_max": p_min + rng.randint(50, 110),
        "cost_fixed": rng.randint(20, 300),
        "cost_linear": rng.uniform(10, 60),
        "emission_linear": rng.uniform(0.2, 1.1),
        "hot_start_cost": rng.randint(0, 400),
        "min_up": rng.randint(1, 3),
        "ramp_up": rng.choice([35, math.inf]),
        "initial_power": rng.choice([0, p_min + 20]),
    }


def congested_case(kind, seed):
    """A feasible case whose lines raise its cost, and that cost."""
    rng = random.Random(f"{kind} {seed}")
    while True:
        case = drawn_case(kind, rng)
        if math.inf > (cost := optimum(case)) > optimum(case.vary(limit=math.inf)) + 1:
            return case, cost
