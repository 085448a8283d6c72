"""Answers do not depend on the units of money, mass or power."""

import random

import pytest
from oracle import true_optimum
from other_units import converted
from random_cases import KINDS, random_case
from real_cases import case_with_every_rule
from store_cases import audit_of

import ucet_teach
from ucet_teach import reference

GAP = 1e-5
SOLVERS = {"cbc": {}, "highs": {"solver": "highs"}, "reference": {"method": "reference"}}


def factors_for(seed):
    rng = random.Random(seed)
    money, mass = (10 ** rng.choice([-3, 6, rng.uniform(-3, 6)]) for _ in range(2))
    return {"power": rng.choice([1, 1e3, 1e-3]), "money": money, "mass": mass}


def assert_same_answer(case, factors, **options):
    other, optimum = converted(case, **factors), true_optimum(case)
    result = ucet_teach.solve(other, gap=GAP, time_limit=300, **options)
    assert result.status == ("infeasible" if optimum is None else "optimal"), result.message
    if optimum is not None:
        assert result.cost / factors["money"] == pytest.approx(optimum, rel=GAP)
        assert result.lower_bound / factors["money"] <= optimum + 1e-6 * abs(optimum)
        assert result.steps[-1].cost == result.cost and result.case == other
        assert audit_of(other, result).feasible


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("kind", KINDS[::2])
def test_the_status_and_the_optimum_stay_the_same(kind, solver):
    assert_same_answer(random_case(kind, 1), factors_for(kind + solver), **SOLVERS[solver])


@pytest.mark.parametrize("seed", range(3))
def test_so_do_they_beyond_the_paper(seed):
    assert_same_answer(case_with_every_rule(seed), factors_for(seed))


def test_prices_relaxations_and_messages_are_in_the_users_units():
    case, factors = ucet_teach.load("coal-and-gas"), {"power": 1e3, "money": 1e6, "mass": 1e-3}
    other = converted(case, **factors)
    ours, theirs = ucet_teach.solve(case).prices, ucet_teach.solve(other).prices
    assert theirs.energy == pytest.approx(ours.energy * 1e3, rel=1e-3)
    assert theirs.carbon == pytest.approx(ours.carbon * 1e9, rel=1e-3)
    assert ucet_teach.relax(other).value == pytest.approx(1e6 * ucet_teach.relax(case).value)
    short = other.vary(demand=[other.column("p_max").sum() + 5000], reserve=[0])
    assert "lacks 5,000 MW of capacity" in ucet_teach.solve(short).message


@pytest.mark.parametrize("power", [1e-3, 1, 1e3])
def test_the_validator_is_as_strict_in_any_units(power):
    case = converted(ucet_teach.load("coal-and-gas"), power=power)
    result = ucet_teach.solve(case)
    for error, is_feasible in ((1e-8, True), (1e-4, False)):
        wrong = result.power + error * power * result.on
        assert ucet_teach.validate(case, result.on, wrong).feasible == is_feasible


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("outlier", [{"cost_fixed": 9e11}, {"emission_linear": 3e5}], ids=str)
def test_too_wide_a_spread_claims_no_bound_and_no_infeasibility(solver, outlier):
    case = ucet_teach.load("three-plants")
    idle = ucet_teach.Unit(name="idle", p_min=10, p_max=100, **{"cost_fixed": 3e4} | outlier)
    case = case.vary(units=[*case.units, idle])
    result = ucet_teach.solve(case, **SOLVERS[solver])
    assert result.status in ("feasible", "no_solution") and "spread too wide" in result.message
    assert result.lower_bound is None and {step.bound for step in result.steps} == {None}
    with pytest.warns(UserWarning, match="spread too wide"):
        assert ucet_teach.relax(case).value is None


def test_a_fleet_that_is_mostly_all_but_free_is_no_wide_spread():
    hydro = ucet_teach.Unit(name="hydro", p_min=0, p_max=300, cost_linear=1e-7)
    gas = ucet_teach.Unit(name="gas", p_min=0, p_max=200, cost_linear=50, hot_start_cost=9000)
    result = ucet_teach.solve(ucet_teach.Case(units=[hydro, gas], demand=[400]))
    assert (result.status, result.cost) == ("optimal", pytest.approx(14_000))


def test_a_model_that_cannot_be_rescaled_claims_no_bound():
    case = converted(ucet_teach.load("coal-and-gas"), money=1e7)
    result = reference.solve(reference.Model(case))
    assert result.lower_bound is None and "too extreme" in result.message
