"""Every speed-up still applies under the carbon rules, and claims nothing false."""

import itertools
import random
import re
from dataclasses import replace

import numpy as np
import pytest
from carbon_cases import carbon_case, with_unit_rules
from oracle import best_schedule, least_emissions, true_optimum
from store_cases import audit_of

import ucet_teach
from ucet_teach import Market
from ucet_teach.case.scale import Scale
from ucet_teach.engine import Engine, Limits
from ucet_teach.inputs.library import perturbed
from ucet_teach.model import Model
from ucet_teach.model.families import FamilyModel, families
from ucet_teach.model.fleet import Fleet, System
from ucet_teach.model.groups import as_point
from ucet_teach.solver import center_point, phases, run
from ucet_teach.solver.branching import pooling, totals
from ucet_teach.solver.decomposition.price_list import PriceList
from ucet_teach.solver.decomposition.price_steps import steps
from ucet_teach.solver.decomposition.pricing import price
from ucet_teach.solver.decomposition.self_schedule import Multipliers, self_schedule
from ucet_teach.solver.diagnose import priced_excess
from ucet_teach.solver.finders.dive import is_capped
from ucet_teach.solver.part import Part
from ucet_teach.solver.settings import Settings

GAP = 1e-5
AMPLE = 600
UNITS_ONLY = [
    ("distinct", "steps"),
    ("identical", "step_at_zero"),
    ("slow_copies", "limit_inside_a_step"),
]
SAMPLE = [*UNITS_ONLY, ("store_and_wind", "sell_above_buy"), ("store_and_shedding", "hard_cap")]


def assert_is_a_bound(bound, case):
    optimum = true_optimum(case)
    assert bound <= optimum + 1e-6 * abs(optimum)


def solved_to_the_optimum(case, **options):
    result = ucet_teach.solve(case, gap=GAP, **options)
    assert result.status == "optimal", result.message
    assert result.cost == pytest.approx(true_optimum(case), rel=GAP)
    assert_is_a_bound(result.lower_bound, case)
    return result


def kinds_of_step(result):
    return {step.kind for step in result.steps}


class Alone(Model):
    def _add_system_rows(self, *places):
        """One unit, with its carbon to pay for but no demand to meet."""
        self.program.add(self.net_emissions <= self.bought - self.sold)


@pytest.mark.parametrize("seed", range(3))
def test_the_unit_programme_brackets_each_units_milp(seed):
    carbon = 25.0
    case = carbon_case("distinct", "steps").vary(emission_quadratic=0, min_up=1, min_down=1)
    case = replace(with_unit_rules(random.Random(seed), case), market=Market(0, carbon))
    units, rng = Fleet.of(case), np.random.default_rng(seed)
    prices = Multipliers(rng.permutation([0, 45, 70, 130]), rng.uniform(0, 2, case.hours), carbon)
    coarse, fine = (self_schedule(units, prices, 4, grid=grid) for grid in (8, 2048))
    cost, tonnes = units.totals(fine.on, fine.p, 4)
    power = fine.on * units.p_min + units.span * fine.p
    earned = power @ prices.energy + (fine.on * units.p_max) @ prices.capacity
    planned = (cost + carbon * tonnes)[:, 0] - earned
    with Engine() as engine:
        for i in range(len(units)):
            m = Alone(units[[i]], System.of(case), tight=True)
            net = m.cost - (prices.energy * m.output + prices.capacity * m.capacity).sum()
            best = engine.milp(m.program, net, Limits()).bound
            assert coarse.bound[i] <= best + 1e-6
            assert best - 15 <= fine.bound[i] <= best + 1e-6  # the grid is worth a few dollars
            assert best - 1e-6 <= planned[i] <= best + 15


@pytest.mark.parametrize("tight", [False, True])
@pytest.mark.parametrize(("fleet", "market"), UNITS_ONLY)
def test_the_best_schedule_is_a_point_of_the_grouped_model(fleet, market, tight):
    case = carbon_case(fleet, market)
    best, whole = best_schedule(case), Part.whole(case)
    labels, on = whole.units.kinds(), best.on.astype(float)
    model = Model(whole.units.grouped(labels), whole.system, tight=tight)
    x = as_point(model, labels, on, whole.projected(on, best.power))
    assert max(rows.violation(x).max(initial=0) for rows in model.program.blocks) < 1e-6
    assert model.emissions(x) == pytest.approx(audit_of(case, best).emissions)
    if tight:  # the paper's (3) can undercharge a group
        assert model.cost(x) == pytest.approx(best.value)


@pytest.mark.parametrize(("fleet", "market"), SAMPLE)
def test_no_prices_claim_more_than_the_optimum(fleet, market):
    case, bounds = carbon_case(fleet, market), []
    units, system = Fleet.of(case), System.of(case)
    with Engine() as engine:
        price(units, system, Settings(), engine, bounds.append)
        rounds = steps(PriceList(units, system, 4, engine), system, lambda: None)
        bounds += [made.bound for made in itertools.islice(rounds, 15)]
    assert_is_a_bound(max(bounds), case)


@pytest.mark.parametrize(("fleet", "market"), SAMPLE)
def test_pricing_leads_to_the_optimum(fleet, market, monkeypatch):
    monkeypatch.setattr(phases, "MANY_GROUPS", 0)
    assert "pricing" in kinds_of_step(solved_to_the_optimum(carbon_case(fleet, market)))


@pytest.mark.parametrize("fleet", ["distinct", "slow_copies"])
def test_prices_come_close_to_the_least_net_emissions_from_below(fleet):
    case = carbon_case(fleet, "hard_cap").vary(allowance=0)
    with Engine() as engine:
        reason = priced_excess(Fleet.of(case), System.of(case), engine, Scale())
    stated = float(re.search(r"net of free allowances, at least ([\d.]+) t", reason)[1])
    assert 0.9 * least_emissions(case) < stated <= least_emissions(case) + 0.005


@pytest.mark.parametrize(("fleet", "market"), UNITS_ONLY[1:])
def test_pooled_families_and_the_tree_lead_to_the_optimum(fleet, market, monkeypatch):
    for module, limit in ((run, "SMALLEST"), (pooling, "SMALLEST"), (totals, "TWINS")):
        monkeypatch.setattr(module, limit, 0)
    for limit in ("LOST_COST", "LOST_TONNES"):
        monkeypatch.setattr(pooling, limit, np.inf)
    case = perturbed(carbon_case(fleet, market), costs=0.2)
    units = Fleet.of(case)
    assert pooling.worth_pooling(units, case.hours) is not None
    model = FamilyModel(units, families(units), System.of(case), tight=True)
    with Engine() as engine:
        assert_is_a_bound(engine.milp(model.program, model.cost, Limits()).bound, case)
    solved_to_the_optimum(case)


def test_a_block_in_lockstep_costs_and_emits_what_its_members_do():
    copies = Fleet.of(carbon_case("slow_copies", "steps"))
    block = copies.grouped(copies.kinds()).in_lockstep()
    on, p = np.array([[1.0, 0, 1, 1]]), np.array([[0.2, 0, 0.6, 1]])
    each = np.array(copies[[0]].totals(on, p, 4))
    assert np.array(block.totals(on, p, 4)) == pytest.approx(3 * each)


@pytest.mark.parametrize(("fleet", "market"), SAMPLE[2:4])
def test_a_start_from_another_market_changes_no_optimum(fleet, market):
    start = ucet_teach.solve(carbon_case(fleet, "hard_cap"))
    result = solved_to_the_optimum(carbon_case(fleet, market), start=start)
    assert (result.steps[0].kind, result.steps[0].note) == ("start", "it still fits")


@pytest.mark.parametrize(("fleet", "market"), SAMPLE)
def test_relaxations_are_bounds(fleet, market):
    case = carbon_case(fleet, market)
    loose, tight = (ucet_teach.relax(case, name).value for name in ("original", "tight"))
    assert loose <= tight + 1e-6 * abs(tight)
    assert_is_a_bound(tight, case)


def test_check_cut_proves_a_true_cut_and_refutes_one_that_forgets_free_allowances():
    def on_net_tonnes(trial):
        return trial.model.net_emissions <= trial.model.carbon_trading.cap

    def on_all_tonnes(trial):
        return trial.model.emissions <= trial.model.carbon_trading.cap

    case = carbon_case("slow_copies", "limit_inside_a_step")
    report = ucet_teach.check_cut(["per-term", on_net_tonnes], case, prove=True)
    assert report and report.conclusive
    found = ucet_teach.check_cut(on_all_tonnes, case).counterexample
    assert ucet_teach.validate(case, found.on, found.power).feasible


@pytest.mark.parametrize(("free_rate", "binds"), [(0.95, True), (2, False)])
def test_a_cap_of_earned_allowances_alone_calls_for_a_dive(free_rate, binds, monkeypatch):
    """`free_rate` is given as a share of the tonnes per MWh when carbon is all but free."""
    verdicts = []
    monkeypatch.setattr(run, "SMALLEST", 0)
    monkeypatch.setattr(center_point, "is_capped", lambda stage: verdicts.append(is_capped(stage)))
    case = replace(ucet_teach.load("three-plants"), market=Market(0, 0.1))
    rate = free_rate * ucet_teach.solve(case).emissions / sum(case.demand)
    assert verdicts and not any(verdicts)
    ucet_teach.solve(case.vary(free_rate=rate, buy_limit=0))
    assert any(verdicts) == binds


def with_carbon_rules(case):
    """Every other row has a curve in place of its square. Carbon is scarce and dearer in steps."""

    def changed(row, unit):
        unit = replace(unit, start_emissions=0.2 * unit.p_max, free_rate=0.01 * (row % 3))
        if row % 2:
            return unit
        corners = [(mw, 2e-4 * mw**2) for mw in np.linspace(unit.p_min, unit.p_max, 4)]
        return replace(unit, emission_curve=corners, emission_quadratic=0)

    tonnes = case.market.allowance
    market = Market(tonnes / 4, 10, 8, buy_steps=[(tonnes / 8, 20), (tonnes / 4, 40)])
    return replace(case, units=[changed(*pair) for pair in enumerate(case.units)], market=market)


def assert_bounds_hold_each_other(result, other):
    """The two runs took different ways, so each one's schedule tests the other's bound."""
    assert audit_of(result.case, result).faults == ()
    bound, cost = max(result.lower_bound, other.lower_bound), min(result.cost, other.cost)
    assert bound <= cost + 1e-7 * abs(cost)


def test_more_than_sixty_distinct_units_are_proved_by_prices_alone():
    grouped = with_carbon_rules(ucet_teach.load("paper-06"))
    # The units now differ, but by too little to move the optimum.
    result = ucet_teach.solve(perturbed(grouped, costs=1e-8), gap=0.005, time_limit=AMPLE)
    assert result.status == "optimal" and result.bought > grouped.market.buy_steps[-1][0]
    assert kinds_of_step(result) == {"pricing", "merit order", "prices"}
    assert_bounds_hold_each_other(result, ucet_teach.solve(grouped, time_limit=AMPLE))


def test_the_papers_method_runs_in_lockstep():
    day = with_carbon_rules(ucet_teach.load("paper-01"))
    case = day.vary(demand=day.demand[:3], reserve=day.reserve[:3], allowance=0)
    result = ucet_teach.solve(case, method="paper", time_limit=AMPLE)
    assert any("lockstep" in step.note for step in result.steps)
    assert_bounds_hold_each_other(result, ucet_teach.solve(case))


def test_three_days_are_rolled():
    day = ucet_teach.load("three-plants")
    case = day.vary(demand=day.demand * 6, reserve=day.reserve * 6, allowance=lambda t: 6 * t)
    result = ucet_teach.solve(with_carbon_rules(case), gap=0.01, time_limit=AMPLE)
    first = result.steps[0]
    assert (case.hours, first.kind, result.status) == (72, "rolling", "optimal")
    assert result.lower_bound <= first.cost < 1.02 * result.lower_bound
    assert audit_of(result.case, result).faults == ()
