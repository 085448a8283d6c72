"""Start emissions, emission curves, free allocation and stepped prices, against enumeration.

Each of these rules alone is in test_real_rules.py. Here they come together.
"""

import math
import re
from dataclasses import replace
from unittest import mock

import numpy as np
import oracle
import pytest
from carbon_cases import FLEETS, carbon_case
from oracle import cost_under, least_emissions, true_optimum
from other_units import converted
from store_cases import audit_of

import ucet_teach
from ucet_teach import Case, Market, Unit

GAP = 1e-5
STEP = 0.01  # MW or tonnes
# Every fleet and every feasible market, at least once.
SAMPLE = [
    ("distinct", "steps"),
    ("identical", "step_at_zero"),
    ("slow_copies", "limit_inside_a_step"),
    ("store_and_wind", "sell_above_buy"),
    ("store_and_shedding", "hard_cap"),
]
MORE = [
    ("identical", "hard_cap"),
    ("slow_copies", "hard_cap"),
    ("slow_copies", "sell_above_buy"),
    ("store_and_wind", "limit_inside_a_step"),
    ("store_and_shedding", "steps"),
    ("store_and_shedding", "step_at_zero"),
]


def assert_agrees(case, result, money=1):
    """`result` solves the case, or the same case with each dollar counted as so much `money`."""
    optimum = true_optimum(case)
    assert result.status == "optimal", result.message
    assert result.cost / money == pytest.approx(optimum, rel=GAP)
    assert result.lower_bound / money <= optimum + 1e-6 * abs(optimum)
    assert audit_of(result.case, result).faults == ()


@pytest.mark.parametrize(("fleet", "market"), SAMPLE + MORE)
def test_the_optimum_is_the_oracles(fleet, market):
    case = carbon_case(fleet, market)
    assert_agrees(case, ucet_teach.solve(case, gap=GAP))


@pytest.mark.parametrize("field", ["start_emissions", "emission_curve", "free_rate", "buy_steps"])
def test_each_field_moves_the_optimum_of_some_sampled_case(field):
    """Otherwise the solver could ignore that field and still agree with the oracle."""
    nothing = () if field in ("emission_curve", "buy_steps") else 0
    cases = [carbon_case(*kind) for kind in reversed(SAMPLE)]  # the quickest first
    assert any(
        true_optimum(case.vary(**{field: nothing})) != pytest.approx(true_optimum(case), rel=1e-3)
        for case in cases
    )


@pytest.mark.parametrize("options", [{"method": "direct"}, {"solver": "highs"}], ids=str)
@pytest.mark.parametrize(("fleet", "market"), SAMPLE)
def test_other_methods(fleet, market, options):
    case = carbon_case(fleet, market)
    assert_agrees(case, ucet_teach.solve(case, gap=GAP, **options))


@pytest.mark.parametrize(("fleet", "market"), SAMPLE)
def test_the_papers_method_brackets_the_optimum(fleet, market):
    case = carbon_case(fleet, market)
    result, optimum = ucet_teach.solve(case, method="paper"), true_optimum(case)
    noise = 1e-6 * abs(optimum)
    assert audit_of(case, result).faults == ()
    assert result.lower_bound - noise <= optimum <= result.cost + noise


def test_exact_fuel_curves():
    case = carbon_case("store_and_wind", "sell_above_buy")
    with mock.patch.object(oracle, "PIECES", 100):
        optimum = oracle.best_schedule.__wrapped__(case).value  # not the one cached with L = 4
    result = ucet_teach.solve(case, pieces="exact", gap=GAP)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(optimum, rel=2 * GAP)
    assert result.lower_bound <= optimum + GAP * abs(optimum)


@pytest.mark.parametrize(("fleet", "market"), SAMPLE)
def test_kilowatts_cents_and_kilograms_give_the_same_answer(fleet, market):
    case = carbon_case(fleet, market)
    other = converted(case, power=1e3, money=1e2, mass=1e3)
    assert_agrees(case, ucet_teach.solve(other, gap=GAP), money=1e2)


@pytest.mark.parametrize("fleet", FLEETS)
def test_a_cap_out_of_reach_is_explained_truly(fleet):
    case = carbon_case(fleet, "cap_out_of_reach")
    result, cap = ucet_teach.solve(case), case.market.allowance + case.market.buy_limit
    assert true_optimum(case) is None and result.status == "infeasible"
    stated = re.search(r"net of free allowances, at least ([\d.]+) t", result.message)
    assert cap < float(stated[1]) <= least_emissions(case) + 0.005  # it has two decimals


def assert_between_slopes(price, cost_at):
    left, right = (cost_at(0) - cost_at(-STEP)) / STEP, (cost_at(STEP) - cost_at(0)) / STEP
    assert math.isfinite(left) or math.isfinite(right)
    slack = 2e-3 * abs(price) + 1e-3
    assert left - slack <= price <= right + slack


@pytest.mark.parametrize(("fleet", "market"), [SAMPLE[0], *SAMPLE[2:]])
def test_prices_lie_between_the_one_sided_differences(fleet, market):
    case = carbon_case(fleet, market)
    result = ucet_teach.solve(case, gap=GAP)

    def cost_with(**changes):
        return cost_under(result.on, case.vary(**changes))

    for price, hour in zip(result.prices.energy, np.eye(case.hours), strict=True):
        assert_between_slopes(price, lambda mw, h=hour: cost_with(demand=case.demand + mw * h))
    allowance = case.market.allowance
    assert_between_slopes(result.prices.carbon, lambda t: cost_with(allowance=allowance - t))


COAL = Unit(name="coal", p_min=0, p_max=100, cost_linear=20, emission_linear=1)
HYDRO = Unit(name="hydro", p_min=0, p_max=100, cost_linear=50)


def test_buying_stops_at_a_step_and_the_carbon_price_lies_inside_it():
    # Hydro saves a tonne for 30 $, which is between the two prices.
    market = Market(10, 5, buy_steps=[(50, 45)])
    result = ucet_teach.solve(Case(units=[COAL, HYDRO], demand=[100], market=market))
    assert (result.bought, result.cost) == pytest.approx((50, 60 * 20 + 40 * 50 + 50 * 5))
    assert result.prices.carbon == pytest.approx(30)


def test_a_unit_can_live_on_what_another_earns():
    # Each MWh of hydro earns what a quarter of a MWh of coal emits.
    units = [COAL, replace(HYDRO, free_rate=0.25)]
    result = ucet_teach.solve(Case(units=units, demand=[100], market=Market(0, 0, 0, 0, 0)))
    assert result.power[:, 0] == pytest.approx([20, 80])
    assert (result.emissions, result.free_allowances) == pytest.approx((20, 20))


def test_the_tonnes_of_a_start_alone_can_break_a_cap():
    units = [replace(COAL, start_emissions=30, free_rate=1)]
    result = ucet_teach.solve(Case(units=units, demand=[100], market=Market(29, 0, 0, 0, 0)))
    assert result.status == "infeasible" and "at least 30.00 t" in result.message


def test_the_reference_solver_accepts_a_fuel_label():
    case = ucet_teach.load("coal-and-gas")
    labelled = replace(case, units=[replace(unit, fuel="peat") for unit in case.units])
    result = ucet_teach.solve(labelled, method="reference")
    assert result.cost == pytest.approx(ucet_teach.solve(case, method="reference").cost)
    assert set(result.accounts_frame().fuel) == {"peat"}
