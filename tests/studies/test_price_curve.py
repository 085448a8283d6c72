"""The curve holds the optimum between its two sides at every price, solved or not."""

from pathlib import Path

import numpy as np
import pytest
from oracle import true_optimum
from random_cases import random_case

from ucet_teach import Case, Extension, InputError, Unit, load, load_sweep, price_curve, validate

# Coal and gas cost the same at (35 − 20) / (1 − 0.4) = 25 $/t. Running biogas in place of gas costs
# 900 + 100 × (50 − 35) more and saves 40 t, so it takes over at 60 $/t.
PLANTS = Case(
    units=[
        Unit(name="coal", p_min=0, p_max=100, cost_linear=20, emission_linear=1, must_run=1),
        Unit(name="gas", p_min=0, p_max=100, cost_linear=35, emission_linear=0.4, must_run=1),
        Unit(name="biogas", p_min=100, p_max=100, cost_linear=50, hot_start_cost=900),
    ],
    demand=[100],
)


def test_the_switching_prices_are_those_worked_by_hand():
    curve = price_curve(PLANTS, 0, 100, gap=0)
    assert curve.switching_prices == pytest.approx([25, 60])
    assert curve.commitment_prices == pytest.approx([60])
    assert curve.cost([0, 10, 40, 80]) == pytest.approx([2000, 3000, 5100, 5900])
    assert curve.gap <= 1e-6
    schedules = curve.schedules_frame()
    assert list(schedules.emissions) == pytest.approx([100, 40, 0])
    assert list(schedules.more) == ["", "", "biogas"]
    assert "The commitment changes at 60.00 $/t\nOnly outputs change at 25.00" in curve.summary()


@pytest.mark.parametrize(
    ("kind", "gap"),
    [
        ("ordinary", 0.05),
        ("binding_sell_limit", 0.002),
        ("binding_curved_cap", 0.01),
        ("identical_slow_ramps", 0.005),
    ],
)
def test_it_brackets_the_enumerated_optimum_at_prices_that_it_did_not_solve(kind, gap):
    case = random_case(kind, 1)
    curve = price_curve(case, 0, 120, gap=gap)
    assert curve.gap_at(np.linspace(0, 120, 2001)).max() <= curve.gap + 1e-12 <= gap + 2e-12
    for price in np.random.default_rng(0).uniform(0, 120, 4):
        assert price not in curve.values
        optimum, noise = true_optimum(case.vary(carbon_price=price)), 1e-6 * abs(curve.cost(price))
        assert curve.lower_bound(price) - noise <= optimum <= curve.cost(price) + noise
        result = curve.result_at(price)
        audit = validate(case.vary(carbon_price=price), result.on, result.power)
        assert (audit.faults, audit.cost) == ((), pytest.approx(curve.cost(price)))


def test_a_cost_that_passes_through_zero_is_still_proved():
    curve = price_curve(load("three-plants").vary(allowance=6000), 0, 60, gap=0.01)
    assert curve.cost(0) > 0 > curve.cost(60)
    assert curve.gap_at(np.linspace(0, 60, 5001)).max() <= curve.gap + 1e-12 <= 0.01


def test_an_infeasible_case_has_no_curve(tmp_path):
    curve = price_curve(PLANTS.vary(demand=[1000]), 0, 100)
    assert curve.gap is None and "No gap is proved" in curve.summary()
    with pytest.raises(InputError, match="lacks 700 MW"):
        curve.cost(5)
    curve.save(tmp_path)
    assert load_sweep(tmp_path).gap is None


def test_after_ctrl_c_no_gap_is_claimed_beyond_the_points_solved():
    def impatient(step):
        raise KeyboardInterrupt

    curve = price_curve(PLANTS, 0, 100, progress=impatient, threads=1)
    assert curve.interrupted and curve.gap is None
    assert (curve.cost(50), curve.lower_bound(50)) == pytest.approx((7000, -np.inf))


def test_a_saved_curve_is_a_curve(tmp_path):
    curve = price_curve(PLANTS, 0, 100)
    curve.save(tmp_path)
    again = load_sweep(tmp_path)
    assert (again.gap, again.switching_prices) == (curve.gap, curve.switching_prices)
    assert (tmp_path / "cost-curve.png").is_file()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: price_curve(PLANTS, 10, 10), "must run upwards"),
        (lambda: price_curve(PLANTS, 0, np.inf), "must run upwards"),
        (lambda: price_curve(PLANTS, 0, 9, gaps=1), "did you mean 'gap'"),
        (lambda: price_curve(PLANTS.vary(buy_steps=[(5, 9)]), 0, 9), "has buy_steps"),
        (lambda: price_curve(PLANTS, 0, 9, cuts=Extension(print)), "of your own"),
        (lambda: price_curve(PLANTS, 0, 9).cost(10), "from 0 to 9"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_a_curve_saved_as_version_4_still_opens():
    curve = load_sweep(Path(__file__).parents[1] / "saved" / "version-4")
    assert curve.results[0].case == PLANTS
    assert curve.switching_prices == pytest.approx([25, 60])
