"""The unit-by-unit programme and the bound that prices give."""

import re

import numpy as np
import pytest
from oracle import true_optimum
from random_cases import KINDS, random_case

import ucet_teach
from ucet_teach.engine import Engine, Limits
from ucet_teach.inputs.library import perturbed
from ucet_teach.model import Model
from ucet_teach.model.fleet import Fleet, System
from ucet_teach.solver.decomposition.pricing import price
from ucet_teach.solver.decomposition.self_schedule import Multipliers, self_schedule
from ucet_teach.solver.diagnose import plain_shortage
from ucet_teach.solver.settings import Settings

HOURS = 14


def random_units(rng, count):
    units = []
    for number in range(count):
        p_min, span = rng.uniform(0, 50), rng.choice([0, 40, 100.0], p=[0.1, 0.4, 0.5])
        online = rng.random() < 0.5
        up, down, start, shut = rng.uniform(0, 1.1, 4) * span
        units.append(
            ucet_teach.Unit(
                name=f"u{number}", p_min=p_min, p_max=p_min + span,
                cost_fixed=rng.uniform(0, 300), cost_linear=rng.uniform(15, 25),
                cost_quadratic=rng.uniform(0, 0.05), min_up=int(rng.integers(0, 5)),
                min_down=int(rng.integers(0, 4)), hot_start_cost=100,
                cold_start_cost=rng.uniform(100, 900), cold_start_hours=int(rng.integers(0, 3)),
                ramp_up=up, ramp_down=down, startup_limit=p_min + start,
                shutdown_limit=p_min + shut,
                initial_hours=int(rng.integers(1, 6)) * (1 if online else -1),
                initial_power=online * (p_min + rng.random() * span),
                emission_fixed=1, emission_linear=0.3, emission_quadratic=0,
            )
        )  # fmt: skip
    market = ucet_teach.Market(0, 10, 10)
    return ucet_teach.Case(units=units, demand=[0] * HOURS, market=market)


class Alone(Model):
    def _add_system_rows(self, *places):
        """One unit, with its carbon to pay for but no demand to meet."""
        self.program.add(self.contributed.tonnes <= self.bought - self.sold)


@pytest.mark.parametrize("seed", range(3))
def test_programme_brackets_each_units_milp(seed):
    rng = np.random.default_rng(seed)
    case = random_units(rng, 20)
    units = Fleet.of(case)
    prices = Multipliers(rng.uniform(0, 60, HOURS), rng.uniform(0, 2, HOURS), 10.0)
    plans = self_schedule(units, prices, pieces=4)
    cost, tonnes = units.totals(plans.on, plans.p, 4)
    power = plans.on * units.p_min + units.span * plans.p
    earned = power @ prices.energy + (plans.on * (units.p_min + units.span)) @ prices.capacity
    planned = (cost + 10 * tonnes)[:, 0] - earned
    exact = []
    with Engine() as engine:
        for i in range(len(units)):
            m = Alone(units[[i]], System.of(case))
            net = m.cost - (prices.energy * m.output + prices.capacity * m.capacity).sum()
            exact.append(float(net(engine.milp(m.program, net, Limits()).x)))
    assert (plans.bound <= np.array(exact) + 1e-5).all()
    assert (planned >= np.array(exact) - 1e-5).all()
    assert (planned - plans.bound).sum() <= 0.05 * abs(sum(exact))
    served = case.vary(demand=power.sum(axis=0))
    assert ucet_teach.validate(served, plans.on, power).faults == ()


@pytest.mark.parametrize("kind", [kind for kind in KINDS if not kind.startswith("infeasible")])
def test_priced_bound_never_exceeds_the_optimum(kind):
    case, bounds = random_case(kind, 0), []
    with Engine() as engine:
        price(Fleet.of(case), System.of(case), Settings(), engine, bounds.append)
    optimum = true_optimum(case)
    assert max(bounds) <= optimum + 1e-6 * abs(optimum)


def test_a_fleet_with_no_two_units_alike_is_solved_through_a_core():
    case = perturbed(ucet_teach.load("paper-06"), costs=0.02, ramps=0.1)
    result = ucet_teach.solve(case, gap=0.001, time_limit=300)
    assert result.status == "optimal"
    assert {"pricing", "regroup", "ellipsoid"} <= {step.kind for step in result.steps}
    assert max(step.bound for step in result.steps if step.kind == "pricing") == result.lower_bound


def test_prices_prove_that_distinct_units_cannot_meet_a_cap():
    case = perturbed(ucet_teach.load("paper-06").vary(allowance=20_000, buy_limit=0))
    result = ucet_teach.solve(case, time_limit=300)
    assert result.status == "infeasible"
    assert {step.kind for step in result.steps} == {"pricing", "merit order"}
    least = float(re.search(r"at least ([\d,.]+) t", result.message)[1].replace(",", ""))
    uncapped = ucet_teach.solve(ucet_teach.load("paper-06")).emissions  # costs aside, one fleet
    assert 0.95 * uncapped < least <= uncapped


@pytest.mark.parametrize("seed", range(10))
def test_adding_up_limits_never_rules_out_what_a_unit_can_do(seed):
    rng = np.random.default_rng(seed)
    units = Fleet.of(random_units(rng, 40))
    plans = self_schedule(units, Multipliers(rng.uniform(-60, 120, HOURS), np.zeros(HOURS), 0), 4)
    for i, power in enumerate(plans.on * units.p_min + units.span * plans.p):
        assert plain_shortage(units[[i]], System(power, 0 * power, None)) == ""
