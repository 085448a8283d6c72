"""The speed-ups for many distinct units and many hours."""

import itertools

import numpy as np
import pytest
from oracle import best_schedule, true_optimum
from random_cases import KINDS, random_case
from real_cases import case_with_every_rule

import ucet_teach
from ucet_teach.bench.cases import build
from ucet_teach.engine import Engine
from ucet_teach.model.system import megawatts
from ucet_teach.solver import dispatch
from ucet_teach.solver.decomposition.price_list import PriceList
from ucet_teach.solver.decomposition.price_steps import steps
from ucet_teach.solver.decomposition.quick_schedule import QuickSchedule, _cover
from ucet_teach.solver.decomposition.splicing import differences, net_costs
from ucet_teach.solver.part import Part

FEASIBLE = [kind for kind in KINDS if not kind.startswith("infeasible")]
AMPLE = 600


def rounds(case, count):
    whole = Part.whole(case)
    with Engine() as engine:
        listing = PriceList(whole.units, whole.system, 4, engine)
        return whole, list(itertools.islice(steps(listing, whole.system, lambda: None), count))


@pytest.mark.parametrize("kind", [*FEASIBLE, 0, 1, 2])
def test_no_price_step_claims_more_than_the_optimum(kind):
    case = random_case(kind, 0) if isinstance(kind, str) else case_with_every_rule(kind)
    optimum = true_optimum(case)
    assert max(r.bound for r in rounds(case, 15)[1]) <= optimum + 1e-6 * abs(optimum)


@pytest.mark.parametrize("name", ["paper-01+ramps", "rts-gmlc"])
def test_a_quick_schedule_obeys_the_rules(name):
    case = build(name)
    whole, made = rounds(case, 30)
    f, last = whole.units, made[-1]
    prices = PriceList(f, whole.system, 4, None).named(last.prices)
    quick = QuickSchedule(f, whole.system, prices, 4, lambda: None)
    mended = quick.mended(last.plans.on * 1.0, last.plans.p)
    audit = ucet_teach.validate(case, mended.on, megawatts(case, mended.on, mended.p))
    assert audit.faults == ()
    assert audit.cost < 1.02 * last.bound


def test_covering_ends_when_some_hours_are_more_than_covered():
    helps = np.array([[0.0, 500], [1, 0], [1, 0]])
    assert _cover(np.array([2.0, 1]), helps, np.array([0.0, 5, 5])) == ([0, 1, 2], True)


def test_any_choice_of_stretches_from_two_plans_is_a_plan_and_their_costs_add_up():
    case = build("paper-01+week")
    whole, (*_, one, _, other) = rounds(case, 5)
    f, on, offered = whole.units, one.plans.on * 1.0, other.plans.on * 1.0
    units, hours = differences(f, on, offered)
    assert len(units) > len(set(units))  # some unit's week is cut
    is_taken = np.zeros(on.shape, dtype=bool)
    np.logical_or.at(is_taken, units[::2], hours[::2])
    spliced = np.where(is_taken, offered, on)
    faults = ucet_teach.validate(case, spliced, spliced * f.p_min).faults
    assert faults and not [fault for fault in faults if "time" in str(fault)]
    prices = PriceList(f, whole.system, 4, None).named(0 * one.prices)
    before, after = (net_costs(f, plan, 0 * plan, prices, 4) for plan in (on, offered))
    cost = f.totals(spliced, 0 * spliced, 4)[0].sum()
    assert np.where(is_taken, after, before).sum() == pytest.approx(cost, rel=1e-12)


@pytest.mark.parametrize("kind", ["binding_curved_cap", "linear_costs", "fixed_output", 0, 1, 2])
def test_the_dispatch_of_the_best_commitment_costs_the_optimum(kind):
    case = random_case(kind, 0) if isinstance(kind, str) else case_with_every_rule(kind, True)
    whole, on = Part.whole(case), np.array(best_schedule(case).on, dtype=float)
    with Engine() as engine:
        p = dispatch.Dispatch.of(whole.units, whole.system, on, on / 2, True, 4).cheapest(
            engine, 1e-7
        )
    cost = ucet_teach.validate(case, on, megawatts(case, on, p)).cost
    assert cost == pytest.approx(true_optimum(case), rel=1e-6)


def test_a_week_of_distinct_units_is_proved_by_prices_alone():
    result = ucet_teach.solve(build("paper-06+costs+week"), gap=0.01, time_limit=AMPLE)
    assert result.status == "optimal"
    assert {step.kind for step in result.steps} == {"pricing", "merit order", "prices"}


def test_large_groups_are_rounded_a_day_at_a_time():
    day = ucet_teach.load("paper-14")
    changes = dict.fromkeys(("demand", "reserve"), lambda mw: np.tile(mw, 3))
    case = day.vary(allowance=lambda tonnes: 3 * tonnes, **changes)
    result = ucet_teach.solve(case, gap=0.002, time_limit=AMPLE)
    assert result.status == "optimal"
    assert "one day at a time" in {step.note for step in result.steps}


def test_distinct_units_with_stores_are_proved_by_prices_alone():
    result = ucet_teach.solve(build("paper-06+costs+stores"), gap=0.005, time_limit=AMPLE)
    assert result.status == "optimal" and result.discharge.sum() > 0
    assert {step.kind for step in result.steps} == {"pricing", "merit order", "prices"}


@pytest.mark.parametrize("tonnes", [35_300, 44_000])
def test_a_hard_cap_on_a_real_fleet_is_met_after_a_dive(tonnes):
    case = ucet_teach.load("rts-gmlc").vary(allowance=tonnes, buy_limit=0, sell_limit=0)
    result = ucet_teach.solve(case, gap=0.005, time_limit=AMPLE)
    searches = {step.note for step in result.steps if step.kind in ("cost", "ellipsoid", "branch")}
    assert (result.status, searches) == ("optimal", {"box after a dive"})


def test_a_very_long_horizon_reports_each_week():
    case = ucet_teach.load("coal-and-gas")
    case = case.vary(demand=case.demand * 24 * 8, reserve=case.reserve * 24 * 8, allowance=1e6)
    first = ucet_teach.solve(case, gap=0.1, time_limit=AMPLE).steps[0]
    assert (first.kind, first.note) == ("rolling", "7 of 8 days were scheduled")
