"""The solver's networks, against an independent model that uses angles."""

import math
import pickle
import random
from dataclasses import replace
from functools import cache

import angle_model
import numpy as np
import pytest
from angle_model import KINDS, drawn_case, optimum
from other_units import converted

from ucet_teach import Case, Extension, InputError, Line, Unit, load, relax, solve, validate
from ucet_teach.solver import dispatch, phases
from ucet_teach.solver.decomposition import by_bus_prices

GAP, STEP = 1e-6, 0.01
congested_case = cache(angle_model.congested_case)


def assert_optimal(case, cost, **options):
    result = solve(case, gap=GAP, **options)
    assert result.status == "optimal", result.message
    assert result.cost == pytest.approx(cost, rel=2 * GAP)
    assert result.lower_bound <= cost + 1e-7 * abs(cost)
    flows = {"charge": result.charge, "discharge": result.discharge, "flow": result.flow}
    assert validate(case, result.on, result.power, shed=result.shed_by_bus, **flows).faults == ()
    return result


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", KINDS)
def test_the_optimum_and_the_accounts(kind, seed):
    case, cost = congested_case(kind, seed)
    result = assert_optimal(case, cost)
    prices, loads = result.prices.by_bus(case), case.bus_loads()
    assert result.prices.energy == pytest.approx((prices * loads).sum(axis=0) / case.demand)
    paid = (prices * (loads - result.shed_by_bus)).sum()
    earned = result.accounts_frame().revenue.sum()
    assert result.congestion_rent == pytest.approx(paid - earned, abs=1e-6)
    assert result.congestion_rent >= -1e-6


@pytest.mark.parametrize("kind", KINDS)
def test_each_bus_price_lies_between_the_one_sided_differences(kind):
    case, _ = congested_case(kind, 0)
    result = solve(case, gap=GAP)
    cost = optimum(case, result.on)
    for bus, prices in result.prices.buses.items():
        t = np.ptp(result.prices.by_bus(case), axis=0).argmax()
        saved = (cost - optimum(case, result.on, (bus, t, -STEP))) / STEP
        added = (optimum(case, result.on, (bus, t, STEP)) - cost) / STEP
        assert saved - 1e-3 <= prices[t] <= added + 1e-3


@pytest.mark.parametrize(
    "options",
    [{"solver": "highs"}, {"method": "direct"}, {"ellipsoid": False}, {"pieces": "exact"}],
    ids=str,
)
def test_other_options_find_the_same_optimum(options):
    assert_optimal(*congested_case("everything", 0), **options)


def test_the_papers_method_keeps_to_the_lines():
    case, cost = congested_case("twins", 0)
    result = solve(case, method="paper")
    assert result.lower_bound - 1e-6 <= cost <= result.cost + 1e-6


@pytest.mark.parametrize("power", [1e3, 1e-3])
def test_the_optimum_is_the_same_in_other_units(power):
    case, cost = congested_case("everything", 1)
    in_ohms = case.vary(reactance=lambda x: x and 529 * x)
    assert_optimal(converted(in_ohms, power=power, money=100), 100 * cost)


@pytest.mark.parametrize("kind", ["links", "twins", "capped", "everything"])
def test_a_large_networks_opening_gives_a_true_bound_and_a_schedule(kind, monkeypatch):
    """Given enough rounds, the bound comes near the LP's, which shows that the tolls are right."""
    monkeypatch.setattr(by_bus_prices, "ROUNDS", 600)
    monkeypatch.setattr(by_bus_prices, "SHRINK", 0.99)
    monkeypatch.setattr(phases, "MANY_GROUPS", 1)
    monkeypatch.setattr(phases, "PHASES", phases.PHASES[:-1])
    monkeypatch.setattr(dispatch, "MOST_ENTRIES", 0)
    case, cost = congested_case(kind, 0)
    result = solve(case)
    assert result.steps[0].kind == "pricing" and result.cost >= cost - 1e-6
    assert 0.98 * relax(case, "tight").value < result.lower_bound <= cost + 1e-6


def test_identical_units_at_different_buses_are_told_apart():
    twin = Unit(name="near", bus="town", p_min=10, p_max=100, cost_fixed=50, cost_linear=10)
    case = Case(
        units=[replace(twin, name="far", bus="hill"), twin],
        lines=[Line(name="weak", from_bus="hill", to_bus="town", reactance=1, limit=5)],
        loads={"town": [80]},
        demand=[80],
    )
    assert solve(case).power.tolist() == [[0], [80]]
    assert len(relax(case).model.fleet) == 2 and len(relax(case.vary(lines=())).model.fleet) == 1


def test_three_buses_by_hand():
    result = solve(load("three-buses"))
    assert result.power == pytest.approx(np.array([[90, 60, 25], [30, 180, 250], [0, 0, 55]]))
    assert result.flow == pytest.approx(np.array([[20, -40, -75], [50, 140, 175], [70, 100, 100]]))
    by_hand = {"A": [20, 0, 0], "B": [20, 20, 25], "C": [20, 40, 50]}
    for bus, prices in by_hand.items():
        assert result.prices.buses[bus] == pytest.approx(prices)
    assert result.congestion_rent == pytest.approx(100 * 60 + 100 * 75)
    assert list(result.accounts_frame().profit) == pytest.approx([1800, 1250, 0], abs=1e-6)
    energy, carbon = pickle.loads(pickle.dumps(result)).prices
    assert energy == pytest.approx(by_hand["C"]) and carbon == 0


@pytest.mark.parametrize("formulation", ["original", "pc-pw", "tight"])
def test_a_relaxation_has_only_the_limits_that_it_needs(formulation):
    found = relax(load("three-buses"), formulation)
    assert found.value == pytest.approx(11_950)
    assert pickle.loads(pickle.dumps(found.model)).program.width == found.model.program.width
    roomy = relax(load("three-buses").vary(limit=500), formulation)
    assert found.polyhedron.matrix.shape[0] - roomy.polyhedron.matrix.shape[0] == 2  # of 18


def test_reactances_far_apart():
    case, _ = congested_case("parallel", 0)
    case = case.vary(limit=math.inf).vary(reactance={"l0": 2e-7, "l2": 1.9, "l3": 3e-7})
    assert_optimal(case, optimum(case))


def test_an_infeasible_draw_is_called_so():
    rng = random.Random(0)
    drawn = (drawn_case("links", rng).vary(limit=lambda mw: min(mw, 20)) for _ in range(6))
    infeasible = [case for case in drawn if optimum(case) == math.inf]
    assert infeasible and {solve(case).status for case in infeasible} == {"infeasible"}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"p_max": {"gas": 20}}, ["hour 3 has line 'A-C' 23.33 MW above its limit"]),
        (
            {"p_max": {"gas": 20}, "reactance": {"B-C": None}},
            ["hour 3", "'A-C'", "'B-C'", " 10 MW"],
        ),
        ({"p_min": {"coal": 250}, "must_run": {"coal": 1}}, ["hour 1 has 130 MW too much"]),
    ],
)
def test_an_infeasible_case_names_the_hour_and_the_lines(changes, words):
    result = solve(load("three-buses").vary(**changes))
    assert result.status == "infeasible"
    assert all(word in result.message for word in words), result.message


def test_a_part_that_no_line_reaches_must_serve_itself():
    case = load("three-buses")
    island = Unit(name="diesel", bus="D", p_min=0, p_max=10, cost_linear=200)
    case = case.vary(units=[*case.units, island], loads={**case.loads, "D": [5, 5, 5]})
    assert solve(case).prices.buses["D"] == pytest.approx([200] * 3)
    message = solve(case.vary(loads={**case.loads, "D": [5, 14, 5]})).message
    assert "hour 2 lacks 4 MW in the part of the network around bus 'D'" in message


def imports_at(bus):
    def imports(m):
        bought = m.add_variables("imported", m.hour.shape, upper=30)
        m.add_supply(bought, bus=bus)
        m.add_cost(30 * bought)

    return Extension(imports)


@pytest.mark.parametrize(("bus", "saving"), [("A", 0), ("C", 30 * 10 + 30 * 20)])
def test_an_extension_supplies_its_own_bus(bus, saving):
    result = solve(load("three-buses"), cuts=imports_at(bus))
    assert result.cost == pytest.approx(11_950 - saving)
    assert result.accounts_frame().profit.get("(extension)", 0) == pytest.approx(
        (result.prices.buses[bus] - 30) @ result.added_supply
    )


@pytest.mark.parametrize(("bus", "cause"), [(None, "needs a bus"), ("Z", "there is no bus 'Z'")])
def test_an_extension_must_name_a_bus_of_the_network(bus, cause):
    with pytest.raises(InputError, match=cause):
        solve(load("three-buses"), cuts=imports_at(bus))


def test_the_real_grid_lies_within_what_highs_proved():
    """Those figures are from a unit-level model with angles."""
    result = solve(load("rts-grid"), gap=0.005, time_limit=300)
    assert result.status == "optimal"
    assert result.lower_bound <= 2_764_605.51 and result.cost >= 2_764_130.04
