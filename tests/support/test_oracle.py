"""The oracle itself: sums small enough to follow, and checks that its pruning loses nothing."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from carbon_cases import carbon_case
from oracle import (
    best_schedule,
    commitments,
    cost_floor,
    dispatch,
    least_emissions,
    physical_units,
    plan_for,
    relaxed_optimum,
    true_optimum,
)
from random_cases import FREE_CARBON, KINDS, NO_EMISSIONS, random_case
from real_cases import case_with_every_rule
from store_cases import checked_best, store_case

from ucet_teach.case import Case, Market, Store, Unit
from ucet_teach.case.validate import validate


def unit(name="cheap", **fields):
    """10 to 90 MW at 10 $/MWh, with no other cost and no emissions unless `fields` say so."""
    plain = {"p_min": 10, "p_max": 90, "cost_fixed": 0, "cost_linear": 10, "cost_quadratic": 0}
    return Unit(name=name, **plain | NO_EMISSIONS | fields)


def case_of(units, demand, market=FREE_CARBON, reserve=0, **rules):
    return Case(units=units, demand=demand, reserve=[reserve] * len(demand), market=market, **rules)


def store(**fields):
    """Empty, lossless and too large to limit anything, unless `fields` say otherwise."""
    return Store(
        name="store", **{"charge_limit": 99, "discharge_limit": 99, "capacity": 99} | fields
    )


DEAR = unit("dear", p_min=0, cost_linear=30)


@pytest.mark.parametrize(("demand", "cost"), [(50, 500 + 250), (60, 600 + 250 + 10 * 10)])
def test_fuel_follows_the_tangents(demand, cost):
    # The tangents touch at 10, 30, 50, 70 and 90 MW; 0.1·P² has height 250 and slope 10 at 50.
    assert true_optimum(case_of([unit(cost_quadratic=0.1)], (demand,))) == pytest.approx(cost)


def test_reserve_brings_a_second_unit_online():
    units = [unit(), unit("spare", cost_fixed=100, cost_linear=30)]
    assert true_optimum(case_of(units, (80,), reserve=10)) == pytest.approx(800)
    assert true_optimum(case_of(units, (80,), reserve=11)) == pytest.approx(700 + 100 + 300)


@pytest.mark.parametrize(
    ("fields", "demand", "cheap_megawatt_hours"),
    [
        ({"startup_limit": 40, "ramp_up": 5}, (80, 80), 40 + 45),
        ({"shutdown_limit": 40, "ramp_down": 5}, (80, 80, 0), 45 + 40),
        ({"startup_limit": 60, "shutdown_limit": 40}, (0, 80, 0), 40),
        ({"initial_hours": 1, "initial_power": 20, "ramp_up": 5}, (80,), 25),
        ({"min_up": 3}, (80, 80, 0, 50), 50),
        ({"min_down": 2}, (50, 0, 80), 80),
        ({"min_down": 3, "initial_hours": -1}, (80, 80, 50), 50),
    ],
)
def test_each_rule_hands_load_to_the_dear_unit(fields, demand, cheap_megawatt_hours):
    cost = 10 * cheap_megawatt_hours + 30 * (sum(demand) - cheap_megawatt_hours)
    assert true_optimum(case_of([unit(**fields), DEAR], demand)) == pytest.approx(cost)


@pytest.mark.parametrize(("hours_offline", "start_cost"), [(2, 7), (3, 70)])
def test_a_start_turns_cold(hours_offline, start_cost):
    starts = {"hot_start_cost": 7, "cold_start_cost": 70, "min_down": 2, "cold_start_hours": 1}
    case = case_of([unit(initial_hours=-hours_offline, **starts)], (0, 50))
    assert true_optimum(case) == pytest.approx(500 + start_cost)


@pytest.mark.parametrize(
    ("market", "cost"),
    [
        (Market(25, 0, 0, 0, 0), 500 + 900),  # 0.01·P² ≤ 25 holds the cheap unit to 50 MW
        (Market(20, 1, 0, 10), 2400 - 20 * math.sqrt(3000) + 10),
        (Market(0, 25, 0), 400 + 1200 + 25 * 16),  # 25·0.02·P = 30 − 10 at 40 MW
        (Market(36, 1, 25), 800 + 28),  # selling instead would cost 1600 − 25·20
        (Market(36, 1, 50), 200 + 1800 - 50 * 32),  # buying instead would cost 828
        (Market(100, 50, 50, sell_limit=10), 800 - 500),
    ],
)
def test_trading_on_a_curved_emission_rate(market, cost):
    case = case_of([unit(emission_quadratic=0.01), DEAR], (80,), market)
    assert true_optimum(case) == pytest.approx(cost, abs=1e-6)


def test_least_emissions_equalise_the_marginal_rates():
    units = [unit(emission_quadratic=0.01), unit("dirty", emission_quadratic=0.02)]
    assert least_emissions(case_of(units, (90,))) == pytest.approx(36 + 18, abs=1e-7)  # 60 + 30 MW


@pytest.mark.parametrize(
    "case",
    [
        case_of([unit()], (91,)),
        case_of([unit()], (5,)),
        case_of([unit(ramp_down=10)], (80, 60)),
        case_of([unit(initial_hours=5, initial_power=50, shutdown_limit=49)], (0,)),
        case_of([unit(initial_hours=1, initial_power=50, min_up=3)], (50, 0)),
        case_of([unit(emission_quadratic=0.01)], (60,), Market(30, 1, 1, buy_limit=5.999)),
    ],
)
def test_an_infeasible_case_has_no_optimum(case):
    assert true_optimum(case) is None


@pytest.mark.parametrize("kind", KINDS)
def test_the_validator_agrees_with_the_oracle(kind):
    case = random_case(kind, 0)
    best = best_schedule(case)
    assert (best is None) == kind.startswith("infeasible")
    if best is not None:
        audit = validate(case, best.on, best.power)
        assert audit.faults == ()
        assert audit.cost == pytest.approx(best.value, abs=1e-5)


@pytest.mark.parametrize("kind", ["binding_curved_cap", "sell_above_buy", "binding_sell_limit"])
def test_the_floor_is_below_every_commitment(kind):
    case = random_case(kind, 0)
    found = commitments(case)
    for plans, floor in zip(found, cost_floor(case, found), strict=True):
        assert dispatch(case, plans, "buy", cutoff=floor - 1e-6) is None
        assert dispatch(case, plans, "sell", cutoff=floor - 1e-6) is None


@pytest.mark.parametrize("kind", ["identical_slow_ramps", "identical_hot_and_cold", "linear_costs"])
def test_pruning_keeps_the_optimum(kind):
    case = random_case(kind, 0)
    case = replace(case, demand=case.demand[:2], reserve=(0, 0))
    patterns = list(product((False, True), repeat=2))
    legal = [filter(None, [plan_for(u, on) for on in patterns]) for u in physical_units(case)]
    every = [dispatch(case, plans, side) for plans in product(*legal) for side in ("buy", "sell")]
    assert true_optimum(case) == pytest.approx(min(found.value for found in every if found))


RUNNING = {"initial_hours": 1, "initial_power": 50}


@pytest.mark.parametrize(
    ("fields", "demand", "cost"),
    [
        ({}, (50, 50), 1000),  # the horizon's end is no stop
        ({}, (50, 0, 50, 0), 1000 + 2 * 70),
        (RUNNING, (0, 50), 500 + 70),  # a stop in hour 1 is paid
        (RUNNING | {"count": 2}, (0,), 2 * 70),
        (RUNNING | {"p_min": 0, "cost_fixed": 30}, (0, 0), 2 * 30),  # idling is cheaper
        (RUNNING | {"p_min": 0, "cost_fixed": 30}, (0, 0, 0), 70),  # and now it is not
    ],
)
def test_each_stop_is_paid_for(fields, demand, cost):
    case = case_of([unit(shutdown_cost=70, **fields)], demand)
    assert checked_best(case).value == pytest.approx(cost)


@pytest.mark.parametrize(
    ("demand", "rules", "shed", "cost"),
    [
        ((100, 50), {"shed_price": 200}, (10, 0), 1400 + 200 * 10),
        ((5, 50), {"shed_price": 200}, (5, 0), 500 + 200 * 5),  # 5 MW is below p_min
        ((50, 50), {"shed_price": (4, math.inf)}, (50, 0), 500 + 4 * 50),
        ((80,), {"shed_price": 200, "reserve": 25}, (15,), 650 + 200 * 15),
        ((80,), {"shed_price": 4, "reserve": 25}, (70,), 100 + 4 * 70),  # it holds no reserve
        ((20, 50), {"shed_price": (4, 200), "storage": [store()]}, (20, 0), 500 + 4 * 20),
    ],
)
def test_shedding(demand, rules, shed, cost):
    best = checked_best(case_of([unit()], demand, **rules))
    assert best.value == pytest.approx(cost)
    assert best.shed == pytest.approx(shed)


@pytest.mark.parametrize(
    ("fields", "charged", "discharged"),
    [
        ({}, 40, 40),
        ({"charge_limit": 15}, 15, 15),
        ({"discharge_limit": 15}, 15, 15),
        ({"charge_efficiency": 0.8}, 40, 32),
        ({"capacity": 20, "charge_efficiency": 0.8}, 25, 20),
        ({"capacity": 20, "discharge_efficiency": 0.8}, 20, 16),
        ({"capacity": 20, "initial_level": 15}, 5, 5),
        ({"charge_efficiency": 0.5, "discharge_efficiency": 0.5}, 0, 0),  # 40 $/MWh is too dear
    ],
)
def test_a_store_carries_cheap_energy_to_the_peak(fields, charged, discharged):
    # The cheap unit has 40 MW to spare in hour 1, and is 50 MW short in hour 2.
    best = checked_best(case_of([unit(), DEAR], (50, 140), storage=[store(**fields)]))
    assert best.value == pytest.approx(10 * (140 + charged) + 30 * (50 - discharged))
    assert best.charge[0] == pytest.approx([charged, 0], abs=1e-6)
    assert best.discharge[0] == pytest.approx([0, discharged], abs=1e-6)


@pytest.mark.parametrize("level", [0, 25])
def test_a_store_lends_only_what_it_holds_and_is_filled_again(level):
    case = case_of([unit(), DEAR], (140, 50), storage=[store(initial_level=level)])
    assert checked_best(case).value == pytest.approx(10 * (140 + level) + 30 * (50 - level))


def test_a_store_holds_no_reserve_but_frees_a_unit_to_hold_it():
    full = [store(initial_level=99)]
    assert true_optimum(case_of([unit()], (80, 80), reserve=20, storage=full)) is None
    best = checked_best(case_of([unit()], (80, 60), reserve=20, storage=full))
    assert best.power[0] == pytest.approx([70, 70])


def test_a_store_may_not_burn_a_surplus():
    # Charging 4 MW while discharging 2 would use up the 2 MW by which p_min exceeds the demand.
    lossy = [store(capacity=0.5, charge_efficiency=0.5)]
    alone = case_of([unit()], (8,), storage=lossy)
    assert (true_optimum(alone), relaxed_optimum(alone)) == (None, pytest.approx(100))
    helped = case_of([unit(), DEAR], (8,), storage=lossy)
    assert (checked_best(helped).value, relaxed_optimum(helped)) == pytest.approx((240, 100))


def test_a_store_may_lose_a_surplus_over_two_hours():
    # It takes in 2 MW in hour 2, and makes room for half of that by giving out 1 MW in hour 1.
    full = [store(capacity=5, initial_level=5, charge_efficiency=0.5)]
    best = checked_best(case_of([unit()], (50, 8), storage=full))
    assert best.value == pytest.approx(490 + 100)


def test_least_emissions_use_stores_and_shedding():
    curved = [unit(emission_quadratic=0.01)]
    assert least_emissions(case_of(curved, (20, 80), storage=[store()])) == pytest.approx(25 + 25)
    assert least_emissions(case_of(curved, (20, 80), shed_price=(math.inf, 9))) == pytest.approx(4)


def test_the_validator_agrees_on_every_rule_at_once():
    checked_best(case_with_every_rule(0))


def assert_pruning_loses_nothing(case):
    patterns = list(product((False, True), repeat=case.hours))
    legal = [filter(None, [plan_for(u, on) for on in patterns]) for u in physical_units(case)]
    every = list(product(*legal))
    costs = []
    for plans in every:
        found = [dispatch(case, plans, side) for side in ("buy", "sell")]
        costs.append(min((schedule.value for schedule in found if schedule), default=math.inf))
    assert np.all(cost_floor(case, every) <= np.array(costs) + 1e-6)
    assert true_optimum(case) == pytest.approx(min(costs))


@pytest.mark.parametrize("kind", ["two_stores", "sell_above_buy", "surplus_wind"])
def test_pruning_loses_nothing_with_stores_and_shedding(kind):
    assert_pruning_loses_nothing(store_case(kind, 0))


@pytest.mark.parametrize("market", ["steps", "hard_cap"])
def test_pruning_loses_nothing_under_the_carbon_rules(market):
    assert_pruning_loses_nothing(carbon_case("store_and_shedding", market))


BENT = {"emission_curve": [(0, 5), (40, 25), (90, 125)]}  # 0.5 t/MWh, and then 2


@pytest.mark.parametrize(
    ("fields", "demand", "tonnes"),
    [
        ({"start_emissions": 7}, (50, 0, 50), 14),
        ({"start_emissions": 7} | RUNNING, (50, 0, 50), 7),
        (BENT, (20, 0, 50), 15 + 45),
        (BENT | {"emission_fixed": 1, "emission_linear": 0.1}, (50,), 45 + 1 + 5),
        ({"emission_linear": 0.5, "free_rate": 0.8}, (50,), 25 - 40),
    ],
)
def test_each_net_tonne_is_paid_for(fields, demand, tonnes):
    case = case_of([unit(**fields)], demand, Market(0, 3))
    assert least_emissions(case) == pytest.approx(tonnes)
    assert checked_best(case).value == pytest.approx(10 * sum(demand) + 3 * tonnes)


@pytest.mark.parametrize(
    ("market", "cost"),
    [
        (Market(10, 1, buy_steps=[(30, 2), (50, 4)]), 800 + 30 + 2 * 20 + 4 * 20),
        (Market(10, 1, buy_steps=[(0, 2)]), 800 + 2 * 70),
        (Market(10, 1, buy_steps=[(30, 25)]), 400 + 1200 + 30),  # the dear unit saves 1 t for 20 $
        (Market(10, 1, 1, 40, buy_steps=[(30, 2), (50, 4)]), 500 + 900 + 30 + 2 * 10),
        (Market(50, 1, 30, buy_steps=[(10, 19)]), 2400 - 30 * 50),  # buying would cost 1190
    ],
)
def test_each_step_has_its_own_price(market, cost):
    case = case_of([unit(emission_linear=1), DEAR], (80,), market)
    assert checked_best(case).value == pytest.approx(cost)
