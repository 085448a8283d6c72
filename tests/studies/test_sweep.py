"""A sweep gives what a loop of solves would, and no noise from the gaps reorders its points."""

import json
import math
import signal
import threading
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from oracle import true_optimum
from random_cases import random_case

from ucet_teach import (
    Extension,
    InputError,
    SolverError,
    Store,
    load,
    load_result,
    load_sweep,
    plots,
    solve,
    solve_days,
    sweep,
    validate,
)
from ucet_teach.engine import process
from ucet_teach.studies import sharing

THREE, TWO = load("three-plants"), load("coal-and-gas")
TAXES = [0, 10, 20, 30, 45, 70, 100]


@pytest.fixture(scope="module")
def taxes():
    return sweep(THREE, carbon_price=TAXES)


def assert_brackets(result, optimum, gap):
    noise = 1e-6 * abs(optimum) + 1e-6
    assert result.status == "optimal"
    assert result.lower_bound - noise <= optimum <= result.cost + noise
    assert result.cost - result.lower_bound <= gap * abs(result.cost) + noise
    audit = validate(result.case, result.on, result.power)
    assert (audit.faults, audit.cost) == ((), pytest.approx(result.cost))
    assert (audit.bought, audit.sold) == pytest.approx((result.bought, result.sold))


@pytest.mark.parametrize("kind", ["ordinary", "binding_sell_limit", "sell_above_buy"])
@pytest.mark.parametrize("field", ["carbon_price", "sell_price"])
def test_every_point_brackets_the_enumerated_optimum(kind, field):
    case, prices = random_case(kind, 0), [40, 0, 5, 80, 10, 20]
    found = sweep(case, gap=0.03, **{field: prices})
    assert found.values == tuple(prices)
    for price, result in zip(prices, found.results, strict=True):
        assert result.case == case.vary(**{field: price})
        assert_brackets(result, true_optimum(result.case), 0.03)


def test_so_does_every_cap_and_an_infeasible_one_is_a_row():
    case = random_case("no_trading", 0)
    caps = case.market.allowance * np.array([0, 1, 1.02, 1.05, 1.1, 2])
    found = sweep(case, cap=caps, gap=0.03)
    for cap, result in zip(caps[1:], found.results[1:], strict=True):
        assert_brackets(result, true_optimum(result.case), 0.03)
        assert result.emissions <= cap + 1e-5
    frame = found.frame()
    assert list(frame.status) == ["infeasible"] + ["optimal"] * 5
    assert math.isnan(frame.cost[0]) and "least possible emissions" in frame.message[0]
    assert (np.diff(frame.cost[1:]) <= 1e-6).all()
    assert "cap 0: the least possible" in found.summary()


def test_steps_stay_above_the_price_and_lend_no_chord():
    """With a step at 30 $/t, the cost is flat in a price that it exceeds, and then rises."""
    case = TWO.vary(allowance=0, carbon_price=0, buy_steps=[(0, 30)])
    found = sweep(case, carbon_price=[0, 20, 30, 40, 60], gap=0.01)
    for result in found.results:
        assert_brackets(result, solve(result.case, gap=0).cost, 0.01)


def test_emissions_never_rise_with_the_tax_however_loose_the_gap():
    case, prices = load("rts-gmlc").window(hours=8), np.arange(0, 40, 4.0)
    frame = sweep(case, carbon_price=prices, gap=0.05).frame()
    assert (np.diff(frame.emissions) <= 1e-7).all()
    assert frame.emissions.iloc[-1] < frame.emissions[0]
    # So each tonne saved between two taxes costs something between them.
    saving = frame.abatement_cost.notna()
    assert (frame.abatement_cost[saving] <= prices[saving] + 1e-3).all()
    assert (frame.abatement_cost[saving] >= prices[saving] - 4 - 1e-3).all()
    assert frame.shadow_price.to_numpy() == pytest.approx(prices)


def test_a_poor_point_takes_the_schedule_of_another(monkeypatch):
    def poor_at_20(case, **options):
        if case.market.buy_price == 20 and options.get("target") != math.inf:
            dirty = solve(case.vary(carbon_price=0))
            audit = validate(case, dirty.on, dirty.power)
            figures = {"cost": audit.cost, "bought": audit.bought, "lower_bound": None}
            return replace(dirty, case=case, status="feasible", **figures)
        return solve(case, **options)

    monkeypatch.setattr(sharing, "solve", poor_at_20)
    _, poor, _ = sweep(THREE, carbon_price=[19, 20, 21]).results
    assert poor.cost == pytest.approx(solve(poor.case).cost, rel=5e-4)
    assert poor.lower_bound == pytest.approx(poor.cost, rel=1e-3)  # from the chord
    assert poor.prices.carbon == pytest.approx(20)


def test_points_that_their_neighbours_prove_need_no_lp_of_their_own():
    found = sweep(THREE.vary(allowance=0), carbon_price=[300, 301, 302, 303, 304], gap=0.001)
    assert [step.kind for step in found.results[1].steps] == ["start", "prices"]
    assert found.results[1].status == "optimal"


def test_one_core_gives_the_same_points_as_two(taxes):
    alone = sweep(THREE, carbon_price=TAXES, threads=1)
    assert alone.frame().drop(columns="seconds").equals(taxes.frame().drop(columns="seconds"))


def test_any_field_of_vary_can_be_swept():
    costs = sweep(THREE, only_fuel="gas", cost_linear={"low": 10, "high": lambda c: 2 * c})
    assert costs.values == ("low", "high")
    assert [result.case.units[1].cost_linear for result in costs.results] == [10, 28]
    battery = Store(name="battery", charge_limit=50, discharge_limit=50, capacity=100)
    stores = sweep(THREE, storage=[[], [battery]], gap=0.01)
    assert stores.values == ("value 1", "value 2")
    for result in costs.results + stores.results:
        assert result.cost == pytest.approx(solve(result.case, gap=0.01).cost, rel=0.01)
    assert list(stores.fuel_frame()) == ["coal", "gas", "oil", "storage"]


def test_abatement_is_against_the_next_dirtier_point_in_whatever_order(taxes):
    columns = ["abatement", "abatement_cost"]
    backwards = replace(taxes, values=taxes.values[::-1], results=taxes.results[::-1]).frame()
    assert backwards[columns][::-1].reset_index(drop=True).equals(taxes.frame()[columns])
    other = replace(taxes, field="demand")
    assert other.frame()[columns].isna().all(axis=None)
    with pytest.raises(InputError, match="compares carbon policies"):
        plots.abatement(other)


def test_shedding_is_shown_and_an_infinite_cap_is_none():
    found = sweep(TWO.vary(shed_price=500), cap=[math.inf, 100])
    assert found.results[0].cost == pytest.approx(solve(TWO.vary(carbon_price=0)).cost, rel=1e-3)
    assert found.frame().shed[1] > 0 and "shed" in found.summary()
    bars = plots.fuel_mix(found, Figure().add_subplot()).containers
    assert np.sum([bar.datavalues for bar in bars], axis=0) == pytest.approx(2 * TWO.demand)


def test_a_sweep_that_changes_nothing_says_why():
    with pytest.warns(UserWarning, match="same cost; the market allows no trading"):
        sweep(TWO.vary(cap=1000), carbon_price=[0, 50])


def test_an_extension_that_reads_the_price_is_solved_afresh_at_each():
    def hump(m):  # which makes the cost convex in the price, so that no chord is a bound
        m.add_cost(100 * (m.system.market.buy_price - 20) ** 2)

    found = sweep(TWO, carbon_price=[0, 10, 20, 30, 40], cuts=Extension(hump), gap=0.01)
    for price, result in zip(found.values, found.results, strict=True):
        optimum = solve(result.case, gap=0).cost + 100 * (price - 20) ** 2
        assert result.lower_bound - 0.01 <= optimum <= result.cost + 0.01


def test_the_reference_solver_can_sweep():
    found = sweep(TWO, carbon_price=[0, 20, 40], method="reference")
    for result in found.results:
        assert result.method == "reference"
        assert result.cost == pytest.approx(solve(result.case, gap=0).cost, rel=1e-3)


def test_a_crash_is_a_row(monkeypatch):
    def crashing(case, **options):
        if case.market.buy_price == 20:
            raise SolverError("cbc crashed")
        return solve(case, **options)

    monkeypatch.setattr(sharing, "solve", crashing)
    found = sweep(THREE, only="coal", min_up=[1, 2])
    assert [(r.status, r.message) for r in found.results] == [("no_solution", "cbc crashed")] * 2


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_keeps_what_is_done(threads, tmp_path):
    seen = []

    def impatient(step):
        seen.append(step.note)
        raise KeyboardInterrupt

    found = sweep(THREE, carbon_price=TAXES, progress=impatient, threads=threads)
    statuses = [result.status for result in found.results]
    assert found.interrupted and len(seen) == 1 and "of 7 done" in seen[0]
    assert "optimal" in statuses and statuses.count("no_solution") >= 4
    found.save(tmp_path)
    assert load_sweep(tmp_path).summary() == found.summary()


@pytest.mark.skipif(process.usable_cores() < 2 or process.ON_WINDOWS, reason="needs two lanes")
def test_ctrl_c_reaches_the_solves_under_way():
    """Left alone, these would run to their time limit."""
    timer = threading.Timer(3, signal.raise_signal, [signal.SIGINT])
    timer.start()
    try:
        found = sweep(load("rts-gmlc"), cap=[38_000, 39_000], gap=0, time_limit=300)
    finally:
        timer.cancel()
    assert found.interrupted
    assert all(result.message.startswith("interrupted") for result in found.results)


def test_a_saved_sweep_opens_whole(tmp_path):
    found = sweep(THREE, buy_limit=[math.inf, 0, 5])
    found.save(tmp_path)
    names = ["abatement.png", "fuel-mix.png", "sweep-fuels.csv", "sweep.csv", "sweep.json"]
    assert sorted(path.name for path in tmp_path.iterdir()) == names
    again = load_sweep(tmp_path)
    assert again.values == found.values and again.frame().equals(found.frame())
    assert again.results[0].accounts_frame().equals(found.results[0].accounts_frame())
    with pytest.raises(InputError, match="already there"):
        found.save(tmp_path)
    with pytest.raises(InputError, match="load_sweep a sweep"):
        load_result(tmp_path / "sweep.json")


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda record: record["values"].pop(), "6 values for 7 results"),
        (lambda record: record.pop("field"), "'field' is missing"),
        (lambda record: record["results"][2]["units"][0]["power"].reverse(), "breaks a rule"),
        (lambda record: record.update(is_curve=True, values=TAXES[::-1]), "rising order"),
        (lambda record: record.update(format_version=99), "Upgrade"),
    ],
)
def test_a_damaged_sweep_is_refused(taxes, tmp_path, damage, cause):
    taxes.save(tmp_path)
    record = json.loads((tmp_path / "sweep.json").read_text())
    damage(record)
    (tmp_path / "sweep.json").write_text(json.dumps(record))
    with pytest.raises(InputError, match=cause):
        load_sweep(tmp_path)


def test_the_plots_show_the_tables_figures(taxes):
    frame = taxes.frame()
    [steps] = plots.abatement(taxes, Figure().add_subplot()).patches
    heights, edges, _ = steps.get_data()
    assert edges == pytest.approx(frame.abatement)
    assert heights == pytest.approx(frame.abatement_cost[1:])
    bars = plots.fuel_mix(taxes, Figure().add_subplot(), of="emissions").containers
    assert np.sum([bar.datavalues for bar in bars], axis=0) == pytest.approx(frame.emissions)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "name a field"),
        ({"carbon_prize": [1]}, "did you mean 'carbon_price'"),
        ({"cap": [1], "demand": [1]}, "one field, not cap and demand"),
        ({"free_rate": {"coal": 1}}, "a list of dicts"),
        ({"cap": 5}, "must be a list"),
        ({"cap": []}, "is empty"),
        ({"demand": [0.9, 1.1]}, "to scale them, write"),
        ({"cap": range(5000)}, "limit of 1,000"),
        ({"carbon_price": [5, -1]}, "-1 is negative"),
        ({"cap": [1], "gap": 2}, "gap must be"),
        ({"cap": [1], "threads": 0}, "threads must be"),
        ({"cap": [1, 2], "method": "best"}, "method must be"),
        ({"cap": [1], "progress": "yes"}, "progress must be"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        sweep(THREE, **arguments)


def press_ctrl_c(*_):
    raise KeyboardInterrupt


@pytest.mark.parametrize("where", ["polish.polish", "driver.explain_infeasibility"])
def test_ctrl_c_that_comes_when_a_solve_has_met_its_gap_still_ends_a_study(where, monkeypatch):
    monkeypatch.setattr(f"ucet_teach.solver.{where}", press_ctrl_c)
    alone = solve(THREE)
    assert (alone.status, alone.message) == ("optimal", "interrupted, but the gap is met")
    assert solve_days(THREE, hours=6).joined.message == "interrupted"
    found = sweep(THREE, carbon_price=TAXES, threads=1)
    assert found.interrupted and [r.status for r in found.results].count("optimal") == 1


def test_a_bound_from_another_point_does_not_hide_ctrl_c():
    stopped = replace(solve(THREE), status="feasible", message="interrupted", lower_bound=None)
    proved = sharing.with_bound(stopped, stopped.cost, gap=0.01)
    assert (proved.status, proved.message) == ("optimal", "interrupted, but the gap is met")


def test_a_sweep_saved_beside_its_case_leaves_the_case_as_it_was(taxes, tmp_path):
    THREE.export(tmp_path)
    taxes.save(tmp_path)
    assert load(tmp_path).warnings == ()


def test_an_abatement_curve_of_caps_names_them():
    caps = sweep(load("coal-and-gas"), cap=[1000, 2000, 0])
    ax = plots.abatement(caps, Figure().add_subplot())
    assert [text.get_text() for text in ax.texts] == [
        "cap 1,000; 2,000",
        "No point emits less than another",
    ]
