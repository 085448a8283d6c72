"""A user's own variables and rows change no optimum if they only reformulate, and are obeyed."""

import json

import numpy as np
import pytest
from oracle import true_optimum
from random_cases import random_case
from real_cases import case_with_every_rule

from ucet_teach import Extension, InputError, check_cut, load, load_result, relax, solve
from ucet_teach.solver import phases

CASE = load("big-and-small").vary(demand=[140, 230], reserve=[30, 40])
OPTIMUM = true_optimum(CASE)


@Extension
def totals(m):
    m.add_variables("total", len(m.hour), integer=True)
    stay = m.add_variables("stay", upper=m.fleet.n)
    return [m.total == m.u.sum(axis=0), stay == m.u - m.s]


def enough_units(trial, extra=0):
    m = trial.model
    need = m.system.demand + m.system.reserve
    return m.total >= np.ceil(need / m.fleet.p_max.max() - 1e-9) + extra


@pytest.mark.parametrize(
    "case, options",
    [
        (CASE, {"method": "paper"}),
        (CASE, {"method": "direct", "solver": "highs"}),
        (random_case("identical_undispatchable_pool", 0), {}),
        (case_with_every_rule(0), {}),
    ],
)
def test_a_reformulation_gives_the_true_optimum(case, options, monkeypatch):
    monkeypatch.setattr(phases, "MANY_GROUPS", 0)
    result = solve(case, cuts=["per-term", totals, enough_units], time_limit=300, **options)
    optimum = true_optimum(case)
    assert result.status == "optimal" or options == {"method": "paper"}  # which proves no gap
    assert result.cost == pytest.approx(optimum, rel=5e-4) and "your cuts" in result.message
    assert result.lower_bound - 1e-3 <= optimum <= result.cost + 1e-3
    assert result.prices is not None


def test_rows_that_forbid_schedules_are_obeyed_and_owned_up_to(monkeypatch):
    """The rule also exists as a field of the case, which gives the right answer."""
    monkeypatch.setattr(phases, "MANY_GROUPS", 0)
    derated = Extension(lambda m: (m.P - 0.5 * m.u) * (m.fleet.p_max == 50) <= 0)
    case = CASE.vary(reserve=[0, 0])
    result = solve(case, cuts=["per-term", derated], time_limit=300)
    optimum = true_optimum(case.vary(only="small", availability=[30, 30]))
    assert optimum > true_optimum(case) + 10 and result.power[2:].max() <= 30 + 1e-4
    assert result.lower_bound - 1e-3 <= optimum <= result.cost + 1e-3
    assert result.status == "optimal" and "not your extension's" in result.message
    built_in = solve(case.vary(only="small", availability=[30, 30]), time_limit=300)
    assert result.prices.energy == pytest.approx(built_in.prices.energy)


def test_a_long_horizon_is_not_cut_into_days():
    hours = []
    case = load("coal-and-gas")
    case = case.vary(demand=case.demand * 49, reserve=case.reserve * 49, allowance=1e6)
    result = solve(case, cuts=["per-term", Extension(lambda m: hours.append(len(m.hour)))], gap=0.1)
    assert result.status == "optimal" and set(hours) == {49}


def test_check_cut_finds_values_for_added_variables():
    report = check_cut([totals, enough_units], CASE.vary(demand=[140], reserve=[30]))
    assert report and report.verdicts["sampled"] == report.rows
    found = check_cut([totals, lambda trial: enough_units(trial, 2)], CASE).counterexample
    assert str(found.row) == "total[1] >= 4" and found.on[:, 0].sum() < 4

    @Extension
    def forgets_n(m):
        return m.add_variables("w", upper=1) == m.u

    found = check_cut(forgets_n, CASE).counterexample
    assert (found.cut, found.units) == ("forgets_n", ("big",))


def test_a_variable_with_a_choice_of_values_may_take_the_one_that_the_cuts_need():
    above = Extension(lambda m: m.add_variables("w") >= m.u)
    assert check_cut([above, lambda trial: trial.model.w >= 7], CASE)


def test_an_extensions_equality_is_checked_both_ways():
    assert not check_cut(Extension(lambda m: m.u[:, 0].sum() == 5), CASE)
    assert not check_cut(Extension(lambda m: m.u[:, 0].sum() == 2), CASE)


@pytest.mark.parametrize(
    "cut, cause",
    [
        (lambda trial: trial.model.add_variables("w") >= 0, "Extension"),
        (lambda trial: trial.model.program.variables() >= 0, "Extension"),
        (Extension(lambda m: m.add_variables("u") >= 0), "in use"),
        (Extension(lambda m: m.add_variables("a b") >= 0), "Python name"),
        (Extension(lambda m: m.add_variables("w", lower=2, upper=1) >= 0), "no value"),
        (Extension(lambda m: m.add_variables("w", upper=[1, 2, 3]) >= 0), "fit"),
        (Extension(lambda m: m.add_variables("w")), "no <= or >="),
        (Extension(lambda m: setattr(m, "cost", 2 * m.cost)), "changed the cost"),
        (Extension(lambda m: m.u.assign(m.program.upper, 1)), "changed the bounds"),
    ],
)
def test_a_misused_extension_is_refused_by_name(cut, cause):
    with pytest.raises(InputError, match=cause):
        relax(CASE, "tight", cuts=cut)


@pytest.mark.parametrize("status", ["feasible", "no_solution"])
def test_a_bound_that_rests_on_a_users_cut_says_so_everywhere(status, tmp_path):
    def stop_early(step):
        if step.kind == {"feasible": "dispatch", "no_solution": "lp"}[status]:
            raise KeyboardInterrupt

    result = solve(CASE, cuts=["per-term", totals], progress=stop_early, gap=0)
    assert result.status == status and result.lower_bound is not None
    result.save(tmp_path)
    texts = [str(result), result._repr_html_(), json.dumps(result.to_dict())]
    assert all("only if your cuts are valid" in t for t in [*texts, str(load_result(tmp_path))])
    assert load_result(tmp_path).steps == result.steps


def test_relax_says_when_its_value_rests_on_a_users_cut():
    assert "your cuts" in relax(CASE, "tight", cuts=["per-term", totals]).message
    assert relax(CASE, "tight").message == relax(CASE, "original").message == ""


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_steps_that_solve_a_milp_record_nodes(solver):
    for step in solve(CASE, solver=solver, time_limit=300).steps:
        assert (step.nodes is not None) == (step.kind in ("ellipsoid", "cost"))
