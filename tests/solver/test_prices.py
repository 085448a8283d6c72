"""Prices are the derivatives of the cost with the commitment fixed."""

import numpy as np
import pytest
from oracle import best_schedule, cost_under
from random_cases import random_case
from real_cases import case_with, case_with_every_rule

import ucet_teach
from ucet_teach import Case, Market, Unit

STEP = 0.01
CASES = {
    "ordinary": lambda: random_case("ordinary", 0),
    "capped": lambda: random_case("binding_curved_cap", 0),
    "sell above buy": lambda: random_case("sell_above_buy", 0),
    "wind": lambda: case_with("renewable", 0),
    "ramping reserve": lambda: case_with("ramping_reserve", 0),
    "every rule": lambda: case_with_every_rule(0),
}


def assert_between_slopes(price, cost_at):
    """At a corner the two slopes differ, and any price between them is right."""
    left, right = (cost_at(0) - cost_at(-STEP)) / STEP, (cost_at(STEP) - cost_at(0)) / STEP
    assert np.isfinite(left) or np.isfinite(right)
    slack = 2e-3 * abs(price) + 1e-3
    assert left - slack <= price <= right + slack


@pytest.mark.parametrize("solver", ["cbc", "highs"])
@pytest.mark.parametrize("name", CASES)
def test_prices_agree_with_finite_differences(name, solver):
    case = CASES[name]()
    result = ucet_teach.solve(case, solver=solver)
    assert result.cost == pytest.approx(best_schedule(case).value, rel=5e-4)
    for price, hour in zip(result.prices.energy, np.eye(case.hours), strict=True):
        assert_between_slopes(
            price, lambda mw, h=hour: cost_under(result.on, case.vary(demand=case.demand + mw * h))
        )
    allowance = case.market.allowance
    assert_between_slopes(
        result.prices.carbon, lambda t: cost_under(result.on, case.vary(allowance=allowance - t))
    )


def test_prices_worked_by_hand_are_saved_and_loaded(tmp_path):
    coal = Unit(name="coal", p_min=0, p_max=100, cost_linear=20, emission_linear=0.9)
    wind = Unit(name="wind", p_min=0, p_max=80, renewable=1, availability=[80, 10])
    result = ucet_teach.solve(Case(units=[coal, wind], demand=[50, 50], market=Market(0, 30)))
    expected = {"energy": pytest.approx([0, 20 + 0.9 * 30]), "carbon": pytest.approx(30)}
    assert result.to_dict()["prices"] == expected | {"buses": {"system": expected["energy"]}}
    result.save(tmp_path)
    assert ucet_teach.load_result(tmp_path).to_dict() == result.to_dict()
    assert (tmp_path / "prices.csv").read_text().split()[0] == "hour,energy,carbon"
    assert result.prices_frame().energy.tolist() == expected["energy"]


@pytest.mark.parametrize("solver", ["cbc", "highs"])
@pytest.mark.parametrize("allowance", [55 - 1e-13, 55, 55 + 1e-13])
def test_with_no_trade_the_carbon_price_lies_between_the_markets_two(allowance, solver):
    coal = Unit(name="coal", p_min=20, p_max=150, cost_linear=12, emission_linear=0.55)
    case = Case(units=[coal], demand=[100], market=Market(allowance, buy_price=10, sell_price=15))
    energy, carbon = ucet_teach.solve(case, solver=solver).prices
    assert 10 - 1e-9 <= carbon <= 15 + 1e-9
    assert energy == pytest.approx([12 + 0.55 * carbon])
