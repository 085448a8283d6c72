"""Stores, shedding and shutdown costs in the solver, against enumeration."""

import math

import numpy as np
import pytest
from oracle import cost_under, relaxed_optimum, true_optimum
from other_units import converted
from store_cases import BURNING, ORDINARY, audit_of, checked_best, store_case

import ucet_teach
from ucet_teach import Case, Store, Unit

GAP = 1e-5
STEP = 0.01  # MW
SLOW_TO_DRAW = """identical_units tight_reserve sell_above_buy trough_with_copies_and_two_stores
    surplus_wind"""
UNITS_OF_MEASURE = {
    "kW, cents, kg": {"power": 1e3, "money": 1e2, "mass": 1e3},
    "GW, M$, Mt": {"power": 1e-3, "money": 1e-6, "mass": 1e-6},
}
COAL = Unit(name="coal", p_min=10, p_max=90, cost_linear=10)
GAS = Unit(name="gas", p_min=0, p_max=90, cost_linear=30)

pytestmark = pytest.mark.parametrize("solver", ["cbc", "highs"])


def seeded(kinds):
    """Two seeds of each kind, or one if the oracle is slow on it."""
    first = [(kind, 0) for kind in kinds]
    return first + [(kind, 1) for kind in kinds if kind not in SLOW_TO_DRAW.split()]


def assert_optimal(case, optimum, solver):
    result = ucet_teach.solve(case, gap=GAP, solver=solver)
    assert result.status == "optimal", result.message
    assert result.cost == pytest.approx(optimum, rel=GAP)
    assert result.lower_bound <= optimum + 1e-6 * abs(optimum)
    audit = audit_of(case, result)
    assert audit.faults == ()
    assert audit.cost == pytest.approx(result.cost)
    return result


@pytest.mark.parametrize(("kind", "seed"), seeded(ORDINARY))
def test_the_optimum_is_the_oracles(kind, seed, solver):
    case = store_case(kind, seed)
    assert_optimal(case, checked_best(case).value, solver)


@pytest.mark.parametrize(("kind", "seed"), seeded(BURNING))
def test_no_store_charges_and_discharges_at_once_though_it_would_pay(kind, seed, solver):
    case = store_case(kind, seed)
    optimum = checked_best(case).value
    assert relaxed_optimum(case) < optimum - 100 * GAP * abs(optimum)
    assert_optimal(case, optimum, solver)


@pytest.mark.parametrize("seed", range(3))
def test_a_surplus_that_could_only_be_burnt_is_infeasible(seed, solver):
    case = store_case("must_run_surplus", seed)
    assert true_optimum(case) is None and relaxed_optimum(case) is not None
    assert ucet_teach.solve(case, gap=GAP, solver=solver).status == "infeasible"


@pytest.mark.parametrize("measure", UNITS_OF_MEASURE)
@pytest.mark.parametrize(
    "kind", ["two_stores", "forced_shedding", "identical_units", "binding_cap", "surplus_wind"]
)
def test_the_optimum_is_the_same_in_other_units(kind, measure, solver):
    case, factors = store_case(kind, 0), UNITS_OF_MEASURE[measure]
    assert_optimal(converted(case, **factors), true_optimum(case) * factors["money"], solver)


@pytest.mark.parametrize("measure", UNITS_OF_MEASURE)
def test_a_surplus_is_infeasible_in_other_units_too(measure, solver):
    case = converted(store_case("must_run_surplus", 0), **UNITS_OF_MEASURE[measure])
    assert ucet_teach.solve(case, gap=GAP, solver=solver).status == "infeasible"


@pytest.mark.parametrize(
    "kind",
    ["two_stores", "cheap_shedding", "tight_reserve", "tight_ramping_reserve", "binding_cap"],
)
def test_energy_prices_lie_between_the_one_sided_differences(kind, solver):
    case = store_case(kind, 0)
    optimum = true_optimum(case)
    assert relaxed_optimum(case) == pytest.approx(optimum)  # or the cost might not be convex
    result = assert_optimal(case, optimum, solver)
    cost = cost_under(result.on, case)
    for price, step in zip(result.prices.energy, STEP * np.eye(case.hours), strict=True):
        left = (cost - cost_under(result.on, case.vary(demand=case.demand - step))) / STEP
        right = (cost_under(result.on, case.vary(demand=case.demand + step)) - cost) / STEP
        assert math.isfinite(left) or math.isfinite(right)
        slack = 2e-3 * abs(price) + 1e-3
        assert left - slack <= price <= right + slack


@pytest.mark.parametrize("kind", ["cheap_shedding", "forced_shedding", "cap_met_only_by_shedding"])
def test_an_hour_that_sheds_is_priced_at_its_shed_price(kind, solver):
    case = store_case(kind, 0)
    result = assert_optimal(case, true_optimum(case), solver)
    sheds_part = (result.shed > STEP) & (result.shed < np.array(case.demand) - STEP)
    assert sheds_part.any()
    prices = np.array(result.prices.energy)
    assert prices[sheds_part] == pytest.approx(np.array(case.shed_price)[sheds_part], rel=1e-4)


def test_so_is_an_hour_that_sheds_everything(solver):
    # One more MW of demand in hour 1 would be shed too, for 4 $, though gas is online at 30 $.
    case = Case(units=[GAS], demand=[20, 50], reserve=[5, 5], shed_price=[4, math.inf])
    result = assert_optimal(case, 4 * 20 + 30 * 50, solver)
    assert result.shed == pytest.approx([20, 0], abs=1e-6)
    assert result.prices.energy == pytest.approx([4, 30])


def test_shed_load_cannot_exceed_the_demand_to_fill_a_store(solver):
    store = Store(name="battery", charge_limit=50, discharge_limit=50, capacity=50)
    case = Case(units=[COAL], demand=[20, 50], shed_price=[4, 200], storage=[store])
    assert_optimal(case, 4 * 20 + 10 * 50, solver)


def test_a_store_with_room_to_spare_links_two_prices_by_its_losses(solver):
    # Coal has 40 MW to spare in hour 1. They come back as 32 MW, and gas makes the other 18.
    store = Store(
        name="battery", charge_limit=50, discharge_limit=50, capacity=50, charge_efficiency=0.8
    )
    case = Case(units=[COAL, GAS], demand=[50, 140], storage=[store])
    result = assert_optimal(case, 10 * 180 + 30 * 18, solver)
    assert result.charge[0] == pytest.approx([40, 0], abs=1e-4)
    assert result.discharge[0] == pytest.approx([0, 32], abs=1e-4)
    assert result.prices.energy == pytest.approx([0.8 * 30, 30])


def test_a_store_that_cannot_be_used_leaves_the_case_feasible(solver):
    """Reserve and ramps leave one schedule. CBC's bound tightening would rule it out."""
    block = Unit(name="block", p_min=40, p_max=40, cost_linear=28, initial_hours=1)
    slow = Unit(
        name="slow", p_min=24, p_max=64, cost_linear=19, min_up=2, min_down=2, ramp_up=8,
        ramp_down=8, startup_limit=42, shutdown_limit=37, initial_hours=1, initial_power=59,
    )  # fmt: skip
    store = Store(
        name="battery", charge_limit=17, discharge_limit=10, capacity=28, charge_efficiency=0.97,
        discharge_efficiency=0.93,
    )  # fmt: skip
    case = Case(
        units=[block, slow], demand=[103, 95, 90, 86], reserve=[1, 9, 9, 8], storage=[store]
    )
    assert_optimal(case, 28 * 160 + 19 * 214, solver)


@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_a_final_level_replaces_the_initial_one_as_the_least_at_the_end(solver, share, tmp_path):
    case = store_case("two_stores", 0)
    first = case.storage[0]
    case = case.vary(only=first.name, final_level=share * first.capacity)
    assert_optimal(case, true_optimum(case), solver)
    for target in (tmp_path / "folder", tmp_path / "book.xlsx"):
        case.export(target)
        assert ucet_teach.load(target) == case
    assert Case.from_frames(**case.all_frames()) == case
