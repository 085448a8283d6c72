"""Seeded tiny cases, one kind for each situation that is apt to trip a solver.

Demand is the output of a random legal schedule, so a case is feasible unless its kind begins
with "infeasible". A kind that is about one feature redraws until that feature moves the optimum.
"""

import math
import random
from dataclasses import replace
from functools import cache

from oracle import best_schedule, least_emissions, true_optimum

from ucet_teach.case import Case, Market, Unit
from ucet_teach.case.validate import validate

FREE_CARBON = Market(0.0, 0.0, 0.0)
NO_RAMPS = dict.fromkeys(("ramp_up", "ramp_down", "startup_limit", "shutdown_limit"), math.inf)
NO_EMISSIONS = {"emission_fixed": 0.0, "emission_linear": 0.0, "emission_quadratic": 0.0}
_RECIPES = {}


@cache
def random_case(kind, seed):
    rng = random.Random(f"{kind} {seed}")
    for _ in range(500):
        if case := _RECIPES[kind](rng):
            return replace(case, name=f"{kind}-{seed}")
    raise AssertionError(f"no draw of {kind} showed its feature")


def recipe(draw):
    """Register a kind: a function that returns a case, or None to ask for another draw."""
    _RECIPES[draw.__name__] = draw
    return draw


def draw_unit(rng, **fixed):
    """A random unit with the `fixed` fields as given and the others drawn to agree with them."""
    p_min = fixed.get("p_min", rng.randint(10, 50))
    p_max = fixed.get("p_max", p_min + rng.randint(40, 120))
    initial_hours = fixed.get("initial_hours", rng.choice([-5, -3, -2, -1, 1, 2, 4, 6]))
    hot_start_cost = rng.randint(0, 300)

    def part_of_range():
        return round(rng.uniform(0.25, 1) * (p_max - p_min))

    drawn = {
        "name": "unit",
        "p_min": p_min,
        "p_max": p_max,
        "cost_fixed": rng.randint(50, 500),
        "cost_linear": rng.uniform(12, 35),
        "cost_quadratic": rng.uniform(0.005, 0.1),
        "min_up": rng.randint(1, 3),
        "min_down": rng.randint(1, 3),
        "hot_start_cost": hot_start_cost,
        "cold_start_cost": hot_start_cost + rng.randint(0, 500),
        "cold_start_hours": rng.randint(0, 2),
        "ramp_up": part_of_range(),
        "ramp_down": part_of_range(),
        "startup_limit": p_min + part_of_range(),
        "shutdown_limit": p_min + part_of_range(),
        "initial_hours": initial_hours,
        "initial_power": rng.randint(p_min, p_max) if initial_hours > 0 else 0,
        "emission_fixed": rng.uniform(0, 10),
        "emission_linear": rng.uniform(0.2, 1),
        "emission_quadratic": rng.uniform(0.0005, 0.004),
    }
    return Unit(**drawn | fixed)


def draw_units(rng, size=3, **fixed):
    return [draw_unit(rng, **fixed) for _ in range(size)]


def wander(rng, unit, hours):
    """Yield (online, MW) for each hour of a random legal run that often touches its limits."""
    on, spell, power = unit.initial_hours > 0, abs(unit.initial_hours), unit.initial_power
    for _ in range(hours):
        if on:
            switch = spell >= unit.min_up and power <= unit.shutdown_limit and rng.random() < 0.35
            low, high = max(unit.p_min, power - unit.ramp_down), power + unit.ramp_up
        else:
            switch = spell >= unit.min_down and rng.random() < 0.55
            low, high = unit.p_min, unit.startup_limit
        on, spell = (not on, 1) if switch else (on, spell + 1)
        low, high = int(low), int(min(high, unit.p_max))  # every drawn limit is a whole MW
        power = rng.choice([low, high, rng.randint(low, high), rng.randint(low, high)]) if on else 0
        yield on, power


def draw_case(rng, units, hours=4):
    """A feasible case for these units, with open trade and an allowance near their emissions."""
    demand, capacity, tonnes = [0.0] * hours, [0.0] * hours, 0.0
    for unit in units:
        for _ in range(unit.count):
            for hour, (on, power) in enumerate(wander(rng, unit, hours)):
                demand[hour] += power
                capacity[hour] += on * unit.p_max
                tonnes += on * unit.emission_fixed + unit.emission_linear * power
                tonnes += unit.emission_quadratic * power**2
    spare = [min(most - load, load // 10) for most, load in zip(capacity, demand, strict=True)]
    buy_price = rng.uniform(5, 30)
    return Case(
        units=tuple(replace(unit, name=f"G{row}") for row, unit in enumerate(units, start=1)),
        demand=tuple(demand),
        reserve=tuple(spare),
        market=Market(tonnes * rng.uniform(0.7, 1.1), buy_price, buy_price * rng.uniform(0.5, 1)),
    )


def with_units(case, **fields):
    return replace(case, units=tuple(replace(unit, **fields) for unit in case.units))


def with_market(case, **fields):
    return replace(case, market=replace(case.market, **fields))


def if_it_matters(case, without):
    """`case`, provided that it is feasible and that its optimum differs from that of `without`."""
    cost, other = true_optimum(case), true_optimum(without)
    if cost is not None and (other is None or abs(cost - other) > 1e-3 * abs(cost)):
        return case
    return None


def audit_of_best(case):
    best = best_schedule(case)
    return validate(case, best.on, best.power)


def net_tonnes_of_best(case):
    """What the cheapest schedule emits, less the allowances that it earns."""
    earned = case.column("free_rate") @ best_schedule(case).power.sum(axis=1)
    return audit_of_best(case).emissions - earned


def tight_cap(rng, case):
    """Net tonnes between the least possible and those emitted when carbon is free."""
    least, most = least_emissions(case), net_tonnes_of_best(replace(case, market=FREE_CARBON))
    return least + rng.uniform(0.1, 0.6) * (most - least) + 1e-3


@recipe
def ordinary(rng):
    return draw_case(rng, draw_units(rng, 4))


@recipe
def identical_slow_ramps(rng):
    """Copies that start or stop at different hours cannot share their load equally."""
    slow = {"ramp_up": rng.randint(5, 20), "ramp_down": rng.randint(5, 20), "min_up": 1}
    copies = draw_unit(rng, count=3, cost_quadratic=rng.uniform(0.1, 0.3), min_down=1, **slow)
    case = draw_case(rng, [copies])
    if len({tuple(row) for row in best_schedule(case).on}) == 1:
        return None
    return if_it_matters(case, with_units(case, ramp_up=math.inf, ramp_down=math.inf))


def staggered_pair(rng):
    """Two copies whose pooled ramp covers the last hour's rise, though their own ramps do not.

    Demand forces one to p_max just as the other starts at p_min, so only one can then climb.
    """
    ramp = rng.randint(10, 30)
    low = ramp + rng.randint(20, 40)
    high = low + 2 * ramp
    pair = draw_unit(
        rng, count=2, p_min=low, p_max=high, ramp_up=ramp, startup_limit=low, initial_hours=-5
    )
    demand = (low, low + ramp, high + low, high + low + ramp + rng.randint(3, ramp))
    return replace(draw_case(rng, [pair]), demand=demand, reserve=(0.0,) * 4)


def with_backup(rng, case, **fixed):
    backup = draw_unit(rng, name="backup", cost_linear=120.0, **NO_RAMPS, **fixed)
    return replace(case, units=(*case.units, backup))


@recipe
def identical_loose_pool(rng):
    """Pooling has the right commitment but too low a cost: it leaves the dear backup idle."""
    return with_backup(rng, staggered_pair(rng), p_min=0, initial_hours=1, min_up=5)


@recipe
def identical_undispatchable_pool(rng):
    """Pooling leaves the backup offline, and no dispatch of that commitment exists."""
    return with_backup(rng, staggered_pair(rng), p_min=2, initial_hours=-5)


@recipe
def identical_hot_and_cold(rng):
    """Which of the copies restarts decides whether the start is hot."""
    starts = {"hot_start_cost": 20, "cold_start_cost": 900, "cold_start_hours": rng.randint(0, 1)}
    narrow = {"p_min": 60, "p_max": 90, "min_up": 1, "min_down": 1}
    copies = draw_unit(rng, count=3, **narrow, **starts, **NO_RAMPS)
    case = draw_case(rng, [copies], hours=5)
    all_hot, all_cold = with_units(case, cold_start_cost=20), with_units(case, hot_start_cost=900)
    return if_it_matters(case, all_hot) and if_it_matters(case, all_cold)


@recipe
def binding_curved_cap(rng):
    units = [draw_unit(rng, emission_quadratic=rng.uniform(0.01, 0.05)) for _ in range(3)]
    case = draw_case(rng, units)
    cap = tight_cap(rng, case)
    case = replace(case, market=Market(0.9 * cap, 0.5, 0.25, buy_limit=0.1 * cap))
    if audit_of_best(case).emissions < cap - 1e-6:
        return None
    return if_it_matters(case, with_market(case, buy_limit=math.inf))


@recipe
def no_trading(rng):
    case = draw_case(rng, draw_units(rng))
    case = with_market(case, allowance=tight_cap(rng, case), buy_limit=0.0, sell_limit=0.0)
    return if_it_matters(case, replace(case, market=FREE_CARBON))


@recipe
def sell_above_buy(rng):
    """Buying in order to sell would pay, and (17) forbids it. Either side is within reach."""
    case = draw_case(rng, draw_units(rng))
    limit = rng.choice([math.inf, 200.0])
    prices = rng.uniform(1, 5), rng.uniform(10, 40)
    case = replace(case, market=Market(tight_cap(rng, case), *prices, limit, limit))
    return if_it_matters(case, replace(case, market=FREE_CARBON))


@recipe
def binding_sell_limit(rng):
    case = draw_case(rng, draw_units(rng))
    case = with_market(case, allowance=least_emissions(case) + 100, sell_limit=rng.uniform(60, 99))
    return if_it_matters(case, with_market(case, sell_limit=math.inf))


@recipe
def linear_emissions(rng):
    case = draw_case(rng, draw_units(rng, emission_quadratic=0.0))
    case = replace(case, market=Market(tight_cap(rng, case), 2.0, 1.0, buy_limit=1.0))
    return if_it_matters(case, with_market(case, buy_limit=math.inf))


@recipe
def zero_emissions(rng):
    case = draw_case(rng, draw_units(rng, **NO_EMISSIONS))
    return with_market(case, allowance=rng.choice([0.0, 50.0]), buy_limit=0.0)


@recipe
def linear_costs(rng):
    return draw_case(rng, draw_units(rng, cost_quadratic=0.0))


@recipe
def all_offline(rng):
    case = draw_case(rng, [draw_unit(rng, initial_hours=-rng.randint(1, 5)) for _ in range(3)])
    return if_it_matters(case, with_units(case, initial_hours=-100))


@recipe
def part_way_through_minimum_time(rng):
    times = {"min_up": 3, "min_down": 3}
    states = rng.randint(1, 2), -rng.randint(1, 2), 5
    case = draw_case(rng, [draw_unit(rng, initial_hours=hours, **times) for hours in states])
    case = with_units(case, hot_start_cost=100, cold_start_cost=100)
    served = tuple(replace(unit, initial_hours=unit.initial_hours * 9) for unit in case.units)
    return if_it_matters(case, replace(case, units=served))


@recipe
def zero_minimum_times(rng):
    case = draw_case(rng, draw_units(rng, min_up=0, min_down=0))
    return if_it_matters(case, with_units(case, min_up=2, min_down=2))


@recipe
def minimum_times_beyond_horizon(rng):
    times = {"min_up": rng.randint(5, 9), "min_down": rng.randint(5, 9), "cold_start_hours": 0}
    states = 20, -20, rng.choice([-20, -4, 4, 20])
    case = draw_case(rng, [draw_unit(rng, initial_hours=hours, **times) for hours in states])
    return if_it_matters(case, with_units(case, min_up=1, min_down=1))


@recipe
def one_hour(rng):
    case = draw_case(rng, draw_units(rng, 4), hours=1)
    return case if case.demand[0] > 0 else None


@recipe
def zero_demand_hour(rng):
    case = draw_case(rng, draw_units(rng, min_up=1, min_down=1))
    return case if case.demand.count(0) == 1 else None


@recipe
def zero_p_min(rng):
    return draw_case(rng, draw_units(rng, p_min=0))


@recipe
def fixed_output(rng):
    """Two units have p_min = p_max, and in some draws the third has too."""
    blocks = [draw_unit(rng, p_min=size, p_max=size) for size in rng.sample(range(20, 90), 3)]
    case = draw_case(rng, [*blocks[:2], rng.choice([blocks[2], draw_unit(rng), draw_unit(rng)])])
    return case if best_schedule(case).on[:2].any() else None


@recipe
def ramps_above_range(rng):
    ramps = {field: rng.choice([200, 10_000, math.inf]) for field in NO_RAMPS}
    case = draw_case(rng, draw_units(rng, **ramps))
    return if_it_matters(case, with_units(case, ramp_up=30, ramp_down=30))


@recipe
def zero_ramps(rng):
    stuck = rng.choice([{"ramp_up": 0}, {"ramp_down": 0}, {"ramp_up": 0, "ramp_down": 0}])
    case = draw_case(rng, [*draw_units(rng, 2, **stuck), draw_unit(rng)])
    return if_it_matters(case, with_units(case, **dict.fromkeys(stuck, math.inf)))


@recipe
def one_hour_runs(rng):
    """A unit runs for a single hour, so its start-up and shut-down limits both apply."""
    case = draw_case(rng, draw_units(rng, min_up=1, min_down=1, cost_fixed=900))
    on = best_schedule(case).on
    if not (~on[:, :-2] & on[:, 1:-1] & ~on[:, 2:]).any():
        return None
    return if_it_matters(case, with_units(case, startup_limit=math.inf, shutdown_limit=math.inf))


def capped_at_least_emissions(case, margin=0.0):
    return with_market(case, allowance=least_emissions(case) + margin, buy_limit=0.0)


@recipe
def no_interior_point(rng):
    """The cap equals the least possible emissions, which the units' limits decide."""
    case = capped_at_least_emissions(draw_case(rng, draw_units(rng, emission_quadratic=1e-5)))
    return if_it_matters(case, replace(case, market=FREE_CARBON))


@recipe
def no_interior_point_curved(rng):
    """The cap only touches the emission curve, even with the binaries relaxed.

    There ε extra tonnes save √ε dollars. Steep curves and a large fixed cost keep the saving
    that the validator's tolerance allows well below the gap that the tests ask for.
    """
    must_run = {"initial_hours": 1, "min_up": 9, "cost_fixed": 5000, **NO_RAMPS}
    units = [draw_unit(rng, emission_quadratic=rng.uniform(0.05, 0.1), **must_run) for _ in "abc"]
    case = capped_at_least_emissions(draw_case(rng, units, hours=3))
    return if_it_matters(case, replace(case, market=FREE_CARBON))


@recipe
def negative_cost(rng):
    case = draw_case(rng, draw_units(rng))
    case = with_market(case, allowance=5000.0, buy_price=30.0, sell_price=rng.uniform(10, 30))
    return case if true_optimum(case) < -1000 else None


@recipe
def mixed(rng):
    """Each row of units takes two oddities, and the market one."""
    oddities = [
        {"p_min": 0},
        {"p_min": 40, "p_max": 40},
        {"min_up": 0, "min_down": 0},
        {"min_up": 7, "min_down": 7},
        {"ramp_up": 0},
        {"ramp_up": 8, "ramp_down": 8},
        {"cost_quadratic": 0.0},
        {"emission_quadratic": 0.0},
        {"emission_quadratic": 0.03},
        NO_EMISSIONS,
        NO_RAMPS,
    ]
    counts = rng.choice([(2, 2), (3, 1), (2, 1, 1), (1, 1, 1)])
    units = [draw_unit(rng, count=n, **rng.choice(oddities) | rng.choice(oddities)) for n in counts]
    case = draw_case(rng, units, hours=rng.randint(2, 4))
    markets = [
        {"buy_limit": 0.0, "sell_limit": 0.0},
        {"buy_limit": 5.0, "sell_limit": 5.0},
        {"sell_price": 45.0},
        {"buy_price": 0.0, "sell_price": 0.0, "buy_limit": 1.0},
    ]
    return with_market(case, allowance=tight_cap(rng, case), **rng.choice(markets))


def with_hour(rng, case, field, value):
    values = list(getattr(case, field))
    values[rng.randrange(case.hours)] = value
    return replace(case, **{field: tuple(values)})


@recipe
def infeasible_capacity(rng):
    case = draw_case(rng, draw_units(rng))
    return with_hour(rng, case, "demand", float(case.column("p_max").sum()) + 1)


@recipe
def infeasible_reserve(rng):
    case = draw_case(rng, draw_units(rng))
    return with_hour(rng, case, "reserve", float(case.column("p_max").sum()) - min(case.demand) + 1)


@recipe
def infeasible_below_p_min(rng):
    """Only a fraction of a unit could serve so small a demand."""
    case = draw_case(rng, draw_units(rng))
    return with_hour(rng, case, "demand", float(case.column("p_min").min()) / 2)


def if_only_feasible_without(case, **relaxed):
    blocked = true_optimum(case) is None
    return case if blocked and true_optimum(with_units(case, **relaxed)) is not None else None


@recipe
def infeasible_ramps(rng):
    case = with_units(draw_case(rng, draw_units(rng)), ramp_up=5, ramp_down=5)
    return if_only_feasible_without(case, ramp_up=math.inf, ramp_down=math.inf)


@recipe
def infeasible_minimum_times(rng):
    case = draw_case(rng, draw_units(rng, min_up=1, min_down=1))
    return if_only_feasible_without(with_units(case, min_up=4, min_down=4), min_up=1, min_down=1)


@recipe
def infeasible_unless_pooled(rng):
    return staggered_pair(rng)


@recipe
def infeasible_cap(rng):
    """The cap is missed narrowly, so a coarse outer approximation of the curve still meets it."""
    case = draw_case(rng, draw_units(rng, emission_quadratic=0.02))
    return capped_at_least_emissions(case, margin=-0.05) if any(case.demand) else None


KINDS = tuple(_RECIPES)
