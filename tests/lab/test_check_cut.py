"""`check_cut` passes what is valid, refutes what is not, and says how sure it is."""

import numpy as np
import pytest
from oracle import true_optimum
from other_units import converted
from random_cases import random_case
from real_cases import case_with_every_rule
from sample_cuts import Fan, scaled, whole_units

from ucet_teach import InputError, check_cut, load, relax, solve, validate
from ucet_teach.lab import cut_check
from ucet_teach.model.cuts import BUILT_IN, perspective

CASE = load("big-and-small")
OPTIMUM = true_optimum(CASE)


def forgets_n(trial):
    m, p = trial.model, trial.level
    return (m.fleet.c * (2 * p * m.P - p**2)).sum() <= m.eta


def rounds_the_lp_up(trial):
    m = trial.model
    return m.u.sum(axis=0) >= np.ceil(m.u(trial.point).sum(axis=0) - 1e-6)


def assert_refuted(report, case):
    found = report.counterexample
    assert found is not None and not report
    audit, model = validate(case, found.on, found.power), found.trial.model
    assert audit.feasible
    assert model.cost(found.point) == pytest.approx(audit.cost)
    assert model.emissions(found.point) == pytest.approx(audit.emissions)
    assert found.row.violation(found.point) == pytest.approx([found.violation])
    assert found.violation > 0
    assert str(found.row) in str(report) and found.row.with_values(found.point) in str(report)
    return found


@pytest.mark.parametrize(
    "kind",
    [
        "identical_slow_ramps",
        "identical_hot_and_cold",
        "binding_curved_cap",
        "no_interior_point_curved",
        "sell_above_buy",
        "fixed_output",
        "one_hour",
        "mixed",
    ],
)
def test_the_built_in_cuts_pass(kind):
    report = check_cut(list(BUILT_IN), random_case(kind, 0), prove=False)
    assert report.counterexample is None
    assert report.rows > 0 and report.schedules > 0


def test_a_pass_is_called_evidence_and_says_when_groups_went_untested():
    grouped = check_cut(whole_units, CASE.vary(demand=[140], reserve=[30]))
    assert grouped and "evidence, not proof" in str(grouped)
    assert "no identical units" not in str(grouped)
    assert "no identical units" in str(check_cut(forgets_n, random_case("one_hour", 0)))


def test_a_cut_that_forgets_n_fails_on_the_grouped_model():
    report = check_cut(forgets_n, CASE)
    assert assert_refuted(report, CASE).trial.model.fleet.n.max() > 1
    assert "grouped model" in str(report) and "small#3" in str(report)


@pytest.mark.parametrize(
    "cut",
    [
        scaled(1.001),
        rounds_the_lp_up,
        lambda trial: scaled(1.1 if trial.model.tight else 1)(trial),
        lambda trial: scaled(1.1 if trial.center is not None else 1)(trial),
        lambda trial: 1e-9 * 0.99 * trial.model.u >= 1e-9 * trial.model.P,
        lambda trial: trial.model.eta <= trial.model.eta(trial.point) + 1,
        lambda trial: 0 * trial.model.eta >= 1,
    ],
    ids=["0.1 %", "rounding", "tight only", "center only", "tiny", "eta from above", "no variable"],
)
def test_wrong_cuts_are_refuted(cut):
    assert_refuted(check_cut(cut, CASE), CASE)


def test_a_row_that_forbids_one_commitment_is_found_by_maximising_its_violation(monkeypatch):
    on = np.array([[1, 0, 1, 1], [0, 1, 1, 1], [0, 1, 1, 0], [1, 0, 1, 1], [0, 1, 1, 0]])

    def not_that_one(trial):
        m = trial.model
        return ((2 * on - 1) * m.u).sum() <= on.sum() - 1 if len(m.fleet) == len(on) else None

    assert (assert_refuted(check_cut(not_that_one, CASE), CASE).on == on).all()
    monkeypatch.setattr(cut_check, "SEARCHED", 0)
    unsearched = check_cut(not_that_one, CASE, prove=False)
    assert unsearched.counterexample is None and not unsearched.conclusive


def test_a_cut_on_cost_is_judged_by_true_costs_cold_starts_included():
    case = random_case("identical_hot_and_cold", 0)
    optimum = true_optimum(case)
    assert check_cut(lambda trial: trial.model.cost >= optimum - 0.01, case)
    assert_refuted(check_cut(lambda trial: trial.model.cost >= optimum + 20, case), case)
    assert_refuted(check_cut(lambda trial: trial.model.cost <= optimum + 20, case), case)


def test_a_seed_repeats_a_check_and_effort_widens_it(monkeypatch):
    monkeypatch.undo()  # nothing remembered
    case = random_case("one_hour", 0)
    first, again = (check_cut("tangent", case, seed=3, prove=False) for _ in range(2))
    assert str(first) == str(again)
    assert check_cut("tangent", case, seed=3, effort=2, prove=False).trials > first.trials


@pytest.mark.parametrize(
    "cut, case, options, cause",
    [
        (lambda trial: None, CASE, {}, "nothing to check"),
        (lambda trial: trial.model.P <= trial.model.P + 1, CASE, {}, "nothing to check"),
        (lambda trial: trial.level <= 1, CASE, {}, "must return inequalities"),
        (perspective, random_case("infeasible_capacity", 0), {}, "no feasible schedule"),
        (perspective, load("paper-01"), {}, "too large"),
        (perspective, "big-and-small", {}, "must be a Case"),
        (Fan, CASE, {}, "instances of a callable class"),
        (perspective, CASE, {"effort": 0}, "effort"),
        (perspective, CASE, {"seed": -1}, "seed"),
        (perspective, CASE, {"pieces": 0}, "pieces"),
        (perspective, CASE, {"prove": "all"}, "prove"),
        (perspective, CASE, {"time_limit": 1e-9}, "time"),
    ],
)
def test_a_check_that_cannot_test_anything_is_refused(cut, case, options, cause):
    with pytest.raises(InputError, match=cause):
        check_cut(cut, case, **options)


def test_an_error_in_a_cut_names_the_model():
    with pytest.raises(ValueError, match="called on the grouped model"):
        check_cut(lambda trial: trial.model.u <= np.ones((CASE.size, 1)), CASE)


@pytest.mark.parametrize(
    "cut", [whole_units, Fan(0.1), scaled(1)], ids=["function", "class", "closure"]
)
def test_a_users_cut_runs_through_la_and_solve(cut):
    without = relax(CASE, "cp-la", cuts="tangent", exhaust=True).value
    assert without + 100 < relax(CASE, "cp-la", cuts=["tangent", cut]).value <= OPTIMUM
    seen = []
    result = solve(CASE, cuts=lambda trial: seen.append(trial) or cut(trial), gap=1e-3)
    assert seen and result.status == "optimal"
    assert result.lower_bound - 1e-3 <= OPTIMUM <= result.cost + 1e-3


def test_solve_calls_the_users_own_object():
    fan = Fan(0.2)
    assert solve(CASE, cuts=fan).cost == pytest.approx(OPTIMUM, rel=5e-4)
    assert fan.calls > 0


def test_the_models_own_rows_are_implied():
    def own_rows(trial):
        rows = trial.polyhedron.rows
        return rows[~rows.equal & ~trial.polyhedron.is_cut]

    case = load("three-plants").vary(demand=[200, 230, 320, 420], reserve=[30] * 4)
    report = check_cut(own_rows, case)
    assert report.verdicts == {"implied": report.rows, "proved": 0, "sampled": 0}


def test_the_report_tells_implied_from_proved_from_sampled(monkeypatch):
    def three_rows(trial):
        m = trial.model
        online = m.u[:, 1].sum()
        return [online >= 1, online >= 2, m.u[:, 2].sum() >= 4]

    report = check_cut(three_rows, CASE)
    lines = report.rows_frame().query("model == 'grouped model with tight rows'")
    assert dict(zip(lines.row, lines.verdict, strict=True)) == {
        "u[big,2] + u[small,2] >= 1": "implied",
        "u[big,2] + u[small,2] >= 2": "proved",
        "u[big,3] + u[small,3] >= 4": "proved",
    }
    assert report.conclusive and "Every row is valid" in str(report)
    monkeypatch.setattr(cut_check, "SEARCHED", 1)
    report = check_cut(three_rows, CASE, prove=False)
    assert report.verdicts == {"implied": 4, "proved": 4, "sampled": 4}
    assert not report.conclusive and "prove=True" in str(report)


def fuel_perspective(trial):
    m, f, p = trial.model, trial.model.fleet, trial.level
    return (f.beta + 2 * f.gamma * p) * m.P + (f.alpha - f.gamma * p**2) * m.u <= m.z


def test_a_cut_on_the_exact_fuel_curve_is_explained_and_then_proved():
    case = random_case("one_hour", 0)
    refused = check_cut(fuel_perspective, case)
    assert "5 tangents" in str(refused) and 'pieces="exact"' in str(refused)
    report = check_cut(fuel_perspective, case, pieces="exact")
    assert report and report.conclusive
    assert "tangents" not in str(check_cut(lambda trial: trial.model.z >= 1e5, case))


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_a_check_in_unusual_units_reports_in_the_cases_own(solver):
    case = converted(case_with_every_rule(0, units_only=True), power=1e-5, money=1e-7, mass=1e-6)
    report = check_cut(scaled(1.01), case, solver=solver)
    found = report.counterexample
    audit, model = validate(case, found.on, found.power), found.trial.model
    assert audit.feasible and 1 not in model.scale and "working units" in str(report)
    assert model.cost(found.point) * model.scale.money == pytest.approx(audit.cost)
    assert check_cut(scaled(1), case, solver=solver).verdicts["sampled"] == 0
