"""An Extension's own supply, cost and emissions, held against the same rule built in."""

import re
from pathlib import Path

import numpy as np
import pytest
from oracle import true_optimum
from store_cases import store_case

from ucet_teach import (
    Case,
    Extension,
    InputError,
    Market,
    SolverError,
    Unit,
    check_cut,
    load,
    load_result,
    relax,
    solve,
)  # fmt: skip
from ucet_teach.solver import phases

GAP = 1e-5
COAL = Unit(name="coal", p_min=0, p_max=100, cost_linear=20, emission_linear=1)
TWO_HOURS = Case(units=[COAL], demand=[60, 120], market=Market(0, 10))
# An idle row on the fleet's variables, with which no extension stands alone.
COUPLING = Extension(lambda m: m.u <= m.fleet.n)


def as_extension(stores):
    def build(m):
        for k, store in enumerate(stores):
            hours = len(m.hour)
            into = m.add_variables(f"charge_{k}", hours, upper=store.charge_limit)
            out = m.add_variables(f"discharge_{k}", hours, upper=store.discharge_limit)
            mode = m.add_variables(f"mode_{k}", hours, upper=1, integer=True)
            gained = np.cumsum(store.charge_efficiency * into - out / store.discharge_efficiency)
            m.add_supply(out - into)
            yield gained >= -store.initial_level
            yield gained <= store.capacity - store.initial_level
            yield gained[-1] >= 0
            yield into <= store.charge_limit * mode
            yield out <= store.discharge_limit * (1 - mode)

    return Extension(build)


def diesel(upper):
    """30 $ and 0.5 t for each MWh."""

    def build(m):
        output = m.add_variables("diesel", len(m.hour), upper=upper)
        m.add_supply(output)
        m.add_cost(30 * output)
        m.add_emissions(0.5 * output)

    return Extension(build)


@pytest.mark.parametrize("way", ["alone", "priced", "coupled", "highs", "paper"])
@pytest.mark.parametrize("kind", ["two_stores", "binding_cap", "trough", "slow_ramps", "all_three"])
def test_a_store_written_as_an_extension_has_the_oracles_optimum(kind, way, monkeypatch):
    case = store_case(kind, 0)
    monkeypatch.setattr(phases, "MANY_GROUPS", 0 if way in ("priced", "coupled") else 60)
    cuts = [as_extension(case.storage), *[COUPLING] * (way == "coupled")]
    options = {"highs": {"solver": "highs"}, "paper": {"method": "paper"}}.get(way, {})
    result, optimum = (
        solve(case.vary(storage=[]), cuts=cuts, gap=GAP, **options),
        true_optimum(case),
    )
    assert result.status == "optimal" or way == "paper"  # which proves no gap
    assert result.cost == pytest.approx(optimum, rel=1e-3 if way == "paper" else GAP)
    assert result.lower_bound <= optimum + 1e-6 * abs(optimum)
    assert ("pricing" in {step.kind for step in result.steps}) == (way == "priced")
    assert np.minimum(result.values["charge_0"], result.values["discharge_0"]).max() < 1e-3


@pytest.mark.parametrize("coupled", [False, True])
@pytest.mark.parametrize("upper", [50, np.inf])
def test_cost_emissions_and_prices_worked_by_hand(upper, coupled, tmp_path, monkeypatch):
    monkeypatch.setattr(phases, "MANY_GROUPS", 0)
    result = solve(TWO_HOURS, cuts=[diesel(upper), *[COUPLING] * coupled], gap=GAP)
    assert result.status == "optimal"
    assert result.values["diesel"] == pytest.approx([0, 20])
    assert (result.emissions, result.added_emissions) == pytest.approx((170, 10))
    assert (result.cost, result.added_cost) == pytest.approx((160 * 20 + 600 + 1700, 600))
    assert result.prices.energy == pytest.approx([30, 35])
    assert "not your extension's" in result.message and "your cuts" not in result.message
    result.save(tmp_path)
    assert load_result(tmp_path).to_dict() == result.to_dict()


def test_added_emissions_count_against_the_cap():
    capped = TWO_HOURS.vary(allowance=150, buy_limit=0, sell_limit=0)
    result = solve(capped, cuts=diesel(50), gap=GAP)
    assert result.values["diesel"].sum() == pytest.approx(60)
    assert result.prices.carbon == pytest.approx(20)
    result = solve(capped.vary(allowance=100), cuts=diesel(50))
    assert result.status == "infeasible" and "at least 130.00 t" in result.message


def test_a_shortage_is_net_of_what_the_extension_could_supply():
    assert "hour 2 lacks 15 MW of capacity" in solve(TWO_HOURS, cuts=diesel(5)).message


def test_a_cost_on_the_fleets_own_variables_matches_the_built_in_one():
    case = store_case("identical_units", 0).vary(shutdown_cost=0)
    stops = Extension(lambda m: m.add_cost(400 * m.d))
    optimum = true_optimum(case.vary(shutdown_cost=400))
    assert solve(case, cuts=stops, gap=GAP).cost == pytest.approx(optimum, rel=GAP)


def test_variables_by_group_come_back_by_unit():
    case = load("big-and-small")
    copy = Extension(lambda m: m.add_variables("mw") == m.fleet.p_min * m.u + m.fleet.span * m.P)
    result = solve(case, cuts=copy)
    assert case.size > len(case.units)
    assert result.values["mw"] == pytest.approx(result.power, abs=1e-5)


def test_a_limit_on_each_hours_true_emissions_holds_in_the_schedule():
    case = load("three-plants")

    def hourly(result):
        a, b, c = (case.column(f"emission_{k}")[:, None] for k in ("fixed", "linear", "quadratic"))
        return (result.on * (a + b * result.power + c * result.power**2)).sum(axis=0)

    most = 0.98 * hourly(solve(case)).max()
    limit = Extension(lambda m: (m.fleet.a * m.u + m.fleet.b * m.P + m.eta_terms).sum(0) <= most)
    result = solve(case, cuts=limit, time_limit=300)
    assert result.status == "optimal" and result.prices is not None
    assert hourly(result).max() == pytest.approx(most, rel=1e-5)


def test_a_constant_cost_is_exported():
    fee = Extension(lambda m: m.add_cost(1234))
    relaxed = relax(load("three-plants").vary(shutdown_cost=50), "tight", cuts=["per-term", fee])
    model = relaxed.polyhedron.to_mip(integer=False)
    model.optimize()
    assert relaxed.polyhedron.offset >= 1234
    assert model.objective_value == pytest.approx(relaxed.value)


@pytest.mark.parametrize(
    "cut, cause",
    [
        (Extension(lambda m: m.add_supply(m.u)), "one entry for each of the 2 hours"),
        (Extension(lambda m: m.add_cost("dear")), "expression or numbers, not str"),
        (Extension(lambda m: m.add_cost(m.u <= 1)), "expression or numbers, not Rows"),
        (Extension(lambda m: m.add_emissions(np.nan * m.u)), "coefficient nan"),
        (lambda trial: trial.model.add_cost(1), "Extension"),
    ],
)
def test_a_misused_call_is_refused_by_name(cut, cause):
    with pytest.raises(InputError, match=cause):
        solve(load("three-plants").vary(demand=[200, 210], reserve=[0, 0]), cuts=["per-term", cut])


def test_an_endless_profit_is_an_error():
    with pytest.raises(SolverError, match="unbounded"):
        solve(load("three-plants"), cuts=Extension(lambda m: m.add_cost(-m.add_variables("w", 1))))


def test_check_cut_refuses_what_it_cannot_vary():
    with pytest.raises(InputError, match="changes the problem"):
        check_cut(diesel(50), TWO_HOURS.vary(demand=[60, 80]))
    with pytest.raises(InputError, match="stores, shedding or a network"):
        check_cut("per-term", TWO_HOURS.vary(shed_price=100))


def test_the_docs_example_moves_demand_and_saves_money():
    page = (Path(__file__).parents[2] / "docs" / "extending-the-model.md").read_text("utf-8")
    names = {}
    exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0], names)
    case, result = names["case"], names["flexible"]
    less, more = result.values["less"], result.values["more"]
    assert result.status == "optimal" and result.cost < solve(case).lower_bound
    assert less.sum() == pytest.approx(more.sum()) and result.added_cost == pytest.approx(
        2 * less.sum()
    )
    assert result.power.sum(axis=0) == pytest.approx(case.demand - less + more)
