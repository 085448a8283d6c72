"""Every schedule is a point of every model of its case, and rows carry over between them."""

from itertools import product

import numpy as np
import pytest
from carbon_cases import carbon_case
from random_cases import random_case
from real_cases import case_with, case_with_every_rule

from ucet_teach import load
from ucet_teach.algebra import Rows
from ucet_teach.engine import Engine
from ucet_teach.lab.made_rows import random_objective
from ucet_teach.lab.schedule_pool import SchedulePool

KINDS = "identical_hot_and_cold identical_slow_ramps fixed_output sell_above_buy one_hour_runs"
CASES = {
    "three-plants": lambda: load("three-plants"),
    "tiers in a group": lambda: case_with("start_costs", 0).vary(count=2),
    "carbon rules": lambda: carbon_case("identical", "limit_inside_a_step"),
    **{kind: lambda kind=kind: random_case(kind, 0) for kind in KINDS.split()},
    **{
        f"every rule {seed}": lambda seed=seed: case_with_every_rule(seed, units_only=True)
        for seed in range(2)
    },
}


@pytest.mark.parametrize("name", CASES)
def test_a_schedule_obeys_every_row_and_translates_exactly(name):
    rng = np.random.default_rng(0)
    with Engine() as engine:
        pool = SchedulePool(CASES[name](), engine)
        for _ in range(5):
            pool.push(random_objective(pool.model, rng))
    assert len(pool.schedules) > 1
    ways = product((pool.whole.rows, pool.whole.units.kinds()), (False, True))
    models = [(pool.model_of(labels, tight), labels) for labels, tight in ways]
    for (model, labels), schedule in product(
        [*models, (pool.model, pool.whole.rows)], pool.schedules
    ):
        program, x = model.program, pool.point(schedule, model, labels)
        assert Rows.stack(program.blocks, program.width).violation(x).max() < 1e-5
        assert (program.lower - 1e-6 <= x).all() and (x <= program.upper + 1e-6).all()
        assert model.cost(x) == pytest.approx(schedule.audit.cost)
        weights = rng.normal(size=program.width)
        side = pool.translate(weights, model, labels)
        assert pool.value(side, schedule) == pytest.approx(weights @ x, abs=1e-6)
