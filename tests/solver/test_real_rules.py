"""The rules beyond the paper, in the solver and in every speed-up, against enumeration."""

from dataclasses import fields, replace

import numpy as np
import pytest
from oracle import best_schedule, true_optimum
from real_cases import RULES, case_with, case_with_every_rule
from store_cases import audit_of

import ucet_teach
from ucet_teach import Case, InputError, Market, Unit
from ucet_teach.engine import Engine, Limits
from ucet_teach.model import Model
from ucet_teach.model.fleet import Fleet, System
from ucet_teach.model.groups import as_point
from ucet_teach.solver import phases
from ucet_teach.solver.decomposition.self_schedule import Multipliers, self_schedule
from ucet_teach.solver.part import Part

GAP = 1e-5
OF_THE_PAPER = """name count p_min p_max cost_fixed cost_linear cost_quadratic min_up min_down
    hot_start_cost cold_start_cost cold_start_hours ramp_up ramp_down startup_limit shutdown_limit
    initial_hours initial_power emission_fixed emission_linear emission_quadratic
    allowance buy_price sell_price buy_limit sell_limit units demand reserve market warnings"""
OF_THE_NETWORK = {"bus", "loads", "lines"}  # tests/network has an oracle of its own
LABELS = {"fuel", "read_as"}


def assert_optimal(case, **options):
    result, optimum = ucet_teach.solve(case, gap=GAP, **options), true_optimum(case)
    assert result.status == "optimal", result.message
    assert audit_of(case, result).faults == ()
    assert result.cost == pytest.approx(optimum, rel=GAP)
    assert result.lower_bound <= optimum + 1e-6 * abs(optimum)
    return result


def test_every_field_has_a_recipe_so_no_part_of_the_solver_can_ignore_one():
    every = {field.name for kind in (Unit, Market, Case) for field in fields(kind)}
    assert every - set(OF_THE_PAPER.split()) - LABELS == set(RULES) | OF_THE_NETWORK


@pytest.mark.parametrize("pricing", [False, True])
@pytest.mark.parametrize("rule", RULES)
def test_each_rule_alone(rule, pricing, monkeypatch):
    monkeypatch.setattr(phases, "MANY_GROUPS", 0)
    for seed in range(2):
        result = assert_optimal(case_with(rule, seed), pricing=pricing)
        assert ("pricing" in {step.kind for step in result.steps}) == pricing


@pytest.mark.parametrize(
    "options",
    [
        {"pricing": False},
        {"pricing": True},
        {"tight": False, "grouping": False},
        {"solver": "highs"},
    ],
    ids=str,
)
@pytest.mark.parametrize("seed", range(5))
def test_all_rules_together_under_a_binding_cap(seed, options, monkeypatch):
    monkeypatch.setattr(phases, "MANY_GROUPS", 0)
    assert_optimal(case_with_every_rule(seed), **options)


@pytest.mark.parametrize("tight", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_a_schedule_is_a_point_of_the_model(seed, tight):
    case = case_with_every_rule(seed, units_only=True)
    best, whole = best_schedule(case), Part.whole(case)
    labels, on = whole.units.kinds(), best.on.astype(float)
    model = Model(whole.units.grouped(labels), whole.system, tight=tight)
    x = as_point(model, labels, on, whole.projected(on, best.power))
    assert max(rows.violation(x).max(initial=0) for rows in model.program.blocks) < 1e-6
    if tight:  # the paper's (3) can undercharge a group
        assert model.cost(x) == pytest.approx(best.value)


class _Alone(Model):
    def _add_system_rows(self, *places):
        """One unit, with no demand to meet."""


@pytest.mark.parametrize("rule", RULES)
def test_pricing_values_each_unit_as_a_milp_does(rule):
    case, rng = case_with(rule, 0), np.random.default_rng(0)
    fleet = Fleet.of(case)
    system = replace(System.of(case), ramping_reserve=np.ones(case.hours), components=())
    with Engine() as engine:
        for _ in range(3):
            energy, capacity, ramping = rng.uniform(0, [[70], [5], [25]], (3, case.hours))
            prices = Multipliers(energy, capacity, 0.0, ramping)
            plans = self_schedule(fleet, prices, 4, grid=2048)
            for i, bound in enumerate(plans.bound):
                m = _Alone(fleet[[i]], system, tight=True)
                earned = (
                    energy * m.output + capacity * m.capacity + ramping * m.fleet.span * m.spare
                )
                m.bought.assign(m.program.upper, np.inf)
                net = (
                    m.cost - system.market.buy_price * m.bought + system.market.sell_price * m.sold
                )
                best = engine.milp(m.program, net - earned.sum(), Limits()).bound
                assert best - 15 <= bound <= best + 1e-6  # the grid is worth a few dollars


@pytest.mark.parametrize("rule", RULES)
def test_the_reference_solver_refuses_each_rule_by_name(rule):
    with pytest.raises(InputError, match=rule):
        ucet_teach.solve(case_with(rule, 0), method="reference")


def test_day_by_day_keeps_the_hourly_rules():
    day = ucet_teach.load("three-plants")
    wind = Unit(name="wind", p_min=0, p_max=80, renewable=1, availability=[80, 0, 30] * 20)
    case = day.vary(demand=day.demand * 5, reserve=day.reserve * 5, allowance=15_000)
    case = case.vary(units=[*case.units, wind], ramping_reserve=[5] * 60)
    first = ucet_teach.solve(case, gap=0.01, time_limit=300).steps[0]
    assert (first.kind, first.cost is None) == ("rolling", False)


def test_renewables_alone_are_curtailed_alike():
    farms = [Unit(name=f"farm {mw}", p_min=0, p_max=mw, renewable=1) for mw in (30, 90)]
    result = ucet_teach.solve(Case(units=farms, demand=[60, 120]))
    assert (result.status, result.cost) == ("optimal", 0)
    assert result.power.tolist() == [[15, 30], [45, 90]]


@pytest.mark.parametrize(
    "coal, wind, system, reason",
    [
        (
            {"must_run": 1, "availability": [100, 0]},
            {},
            {},
            "hour 2 coal is on outage, but it must",
        ),
        (
            {"must_run": 1, "initial_hours": -1, "min_down": 2},
            {},
            {},
            "hour 1 coal cannot yet start",
        ),
        ({"availability": [100, 45]}, {}, {}, "hour 2 lacks 5 MW of capacity"),
        ({"must_run": 1}, {"minimum": [30, 0]}, {}, "hour 1 has 10 MW too much"),
        ({}, {}, {"ramping_reserve": [0, 60]}, "hour 2 lacks 10 MW of reserve"),
        ({"ramp_up": 15, "initial_power": 40}, {}, {"ramping_reserve": [0, 40]}, "MW of reserve"),
    ],
)
def test_an_infeasible_case_names_the_rule(coal, wind, system, reason):
    units = [
        Unit(name="coal", p_min=40, p_max=100, cost_linear=20, **coal),
        Unit(name="wind", p_min=0, p_max=30, renewable=1, **wind),
    ]
    result = ucet_teach.solve(Case(units=units, demand=[60, 80], **system))
    assert result.status == "infeasible"
    assert reason in result.message


@pytest.mark.parametrize("name", ["paper-13", "paper-01-mw", "rts-gmlc"])
def test_no_row_holds_rounding_error_as_a_coefficient(name):
    """Such entries have stalled CBC's simplex."""
    whole = Part.whole(ucet_teach.load(name))
    model = Model(whole.units.grouped(whole.units.kinds()), whole.system, tight=True)
    assert min(abs(rows.matrix.data).min(initial=1) for rows in model.program.blocks) > 1e-9
