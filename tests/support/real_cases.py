"""Seeded small cases with the rules that go beyond the paper: wind, outages, tiers and the rest."""

import math
import random
from dataclasses import replace
from functools import cache

from oracle import true_optimum
from random_cases import draw_case, draw_units, if_it_matters, tight_cap, with_market

from ucet_teach import Store, Unit

HOURS = 4


def change_one(rng, case, change):
    units = list(case.units)
    row = rng.choice([row for row, unit in enumerate(units) if not unit.renewable])
    units[row] = replace(units[row], **change(units[row]))
    return replace(case, units=units)


def must_run(rng, case):
    return change_one(rng, case, lambda unit: {"must_run": 1})


def renewable(rng, case):
    most = [rng.randint(0, 90) for _ in range(HOURS)]
    least = [mw * rng.choice([0, 0, 0.3]) for mw in most]
    wind = Unit(name="wind", p_min=0, p_max=90, renewable=1, availability=most, minimum=least)
    return replace(case, units=[wind, *case.units])


def always_ramps(rng, case):
    return change_one(rng, case, lambda unit: {"always_ramps": 1})


def cost_curve(rng, case):
    def bent(unit):
        inner = sorted(rng.uniform(unit.p_min, unit.p_max) for _ in range(rng.randint(0, 5)))
        corners, slope = [(unit.p_min, rng.uniform(100, 900))], rng.uniform(5, 20)
        for mw in [*inner, unit.p_max]:
            corners.append((mw, corners[-1][1] + slope * (mw - corners[-1][0])))
            slope += rng.uniform(0, 15)
        return {"cost_curve": corners, "cost_linear": 0, "cost_quadratic": 0}

    return change_one(rng, case, bent)


def start_costs(rng, case):
    lags = sorted(rng.sample(range(1, 7), rng.randint(3, 4)))
    tiers = list(zip(lags, sorted(rng.randint(0, 900) for _ in lags), strict=True))
    tiered = {"start_costs": tiers, "hot_start_cost": 0, "cold_start_cost": 0, "min_down": 1}
    return change_one(rng, case, lambda unit: tiered)


def availability(rng, case):
    def derated(unit):
        choices = [0, unit.p_max, unit.p_max, rng.randint(int(unit.p_min), int(unit.p_max))]
        return {"availability": [rng.choice(choices) for _ in range(HOURS)], "minimum": ()}

    return change_one(rng, case, derated)


def minimum(rng, case):
    def held_up(unit):
        most = unit.availability or [unit.p_max] * HOURS
        return {"minimum": [mw * rng.choice([0, 0, rng.uniform(0.2, 0.8)]) for mw in most]}

    return change_one(rng, case, held_up)


def ramping_reserve(rng, case):
    return replace(case, ramping_reserve=[rng.randint(0, 40) for _ in range(HOURS)])


def shutdown_cost(rng, case):
    return change_one(rng, case, lambda unit: {"shutdown_cost": rng.randint(100, 1500)})


def shed_price(rng, case):
    """One hour may shed nothing, one only as a last resort, and the rest at a dear unit's cost."""
    prices = [math.inf, 500, *(rng.randint(40, 90) for _ in range(HOURS - 2))]
    rng.shuffle(prices)
    return replace(case, shed_price=prices)


def storage(rng, case):
    """One more store."""
    capacity = rng.randint(15, 60)
    store = Store(
        name=f"store {len(case.storage) + 1}",
        charge_limit=rng.randint(10, 30),
        discharge_limit=rng.randint(10, 30),
        capacity=capacity,
        charge_efficiency=rng.uniform(0.8, 1),
        discharge_efficiency=rng.uniform(0.8, 1),
        initial_level=rng.choice([0, capacity, rng.randint(1, capacity), rng.randint(1, capacity)]),
    )
    return replace(case, storage=[*case.storage, store])


def start_emissions(rng, case):
    return change_one(rng, case, lambda unit: {"start_emissions": rng.randint(10, 80)})


def emission_curve(rng, case):
    """The curve may fall at first, and may run past the unit's limits."""

    def bent(unit):
        first, last = rng.choice([0, unit.p_min]), unit.p_max + rng.choice([0, 20])
        inner = sorted(rng.uniform(first, last) for _ in range(rng.randint(0, 4)))
        corners, slope = [(first, rng.uniform(20, 40))], rng.uniform(-0.1, 0.4)
        for mw in [*inner, last]:
            corners.append((mw, corners[-1][1] + slope * (mw - corners[-1][0])))
            slope += rng.uniform(0, 0.6)
        linear = rng.choice([0, unit.emission_linear])
        return {"emission_curve": corners, "emission_linear": linear, "emission_quadratic": 0}

    return change_one(rng, case, bent)


def free_rate(rng, case):
    """A unit may earn more than it emits."""
    return change_one(rng, case, lambda unit: {"free_rate": rng.uniform(0.1, 1.2)})


def buy_steps(rng, case):
    market = case.market
    edges = sorted(rng.sample(range(1, 120), rng.randint(1, 3)))
    prices = sorted(market.buy_price + rng.uniform(0, 60) for _ in edges)
    return with_market(case, buy_steps=list(zip(edges, prices, strict=True)))


# One for each field of Unit, Market and Case that the paper lacks, under that field's name.
CARBON_RULES = {
    rule.__name__: rule for rule in (start_emissions, emission_curve, free_rate, buy_steps)
}
OPERATING_RULES = {
    rule.__name__: rule
    for rule in (
        must_run, renewable, always_ramps, cost_curve, start_costs, availability, minimum,
        ramping_reserve, shutdown_cost, shed_price, storage,
    )
}  # fmt: skip
RULES = OPERATING_RULES | CARBON_RULES


def _plain(rng):
    units = draw_units(rng)
    if rng.random() < 0.4:
        units = [replace(units[0], count=2), units[1]]
    return draw_case(rng, units, HOURS)


@cache
def case_with(rule, seed):
    """A feasible case whose optimum this one rule changes."""
    rng = random.Random(f"{rule} {seed}")
    while True:
        plain = _plain(rng)
        if case := if_it_matters(RULES[rule](rng, plain), plain):
            return case


@cache
def case_with_every_rule(seed, units_only=False):
    """A feasible case with all the operating rules at once, and a cap that binds.
    With `units_only` there are no stores and no shedding."""
    rng = random.Random(f"every rule {seed}")
    while True:
        case = _plain(rng)
        for rule in OPERATING_RULES.values():
            if not (units_only and rule in (storage, shed_price)):
                case = rule(rng, case)
        served = replace(case, shed_price=())  # or the cap would be set by shedding all it can
        if true_optimum(served) is not None:
            capped = with_market(case, allowance=tight_cap(rng, served), buy_limit=0, sell_limit=0)
            if if_it_matters(capped, with_market(capped, allowance=1e6)):
                return capped
