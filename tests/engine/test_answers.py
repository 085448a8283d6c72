"""Rows with no entries and objectives with no floor get the same true answer from both solvers."""

import numpy as np
import pytest

import ucet_teach
from ucet_teach.algebra import Program, Rows
from ucet_teach.engine import Engine, Limits
from ucet_teach.engine.tree import Tree
from ucet_teach.model import Model
from ucet_teach.model.fleet import Fleet, System

FALSE_ROWS = [lambda u: 0 * u <= -1, lambda u: 0 * u == 1, lambda u: 0 * u == -1]


@pytest.fixture(params=["cbc", "highs"])
def engine(request):
    with Engine(request.param) as engine:
        yield engine


def two_of_three():
    program = Program()
    u = program.variables(np.ones(3), upper=1, integer=True)
    program.add(u.sum() >= 1.5)
    return program, u


@pytest.mark.parametrize("false_row", FALSE_ROWS)
def test_a_false_row_with_no_entries_is_infeasible(engine, false_row):
    program, u = two_of_three()
    assert engine.lp(program, u.sum()).bound == pytest.approx(1.5)
    program.add(false_row(u[0]))
    assert engine.lp(program, u.sum()).status == "infeasible"
    assert engine.lp(program.copy(), u.sum()).status == "infeasible"
    assert engine.milp(program, u.sum(), Limits()).status == "infeasible"


@pytest.mark.parametrize("false_row", FALSE_ROWS)
def test_the_tree_finds_no_point_past_a_false_row(false_row):
    program, u = two_of_three()
    program.add(false_row(u[0]))
    with Engine() as engine:
        tree = Tree(engine, program, u.sum(), np.ones(3))
        tree.grow()
    assert tree.best is None and tree.bound == np.inf


def test_a_true_row_with_no_entries_keeps_its_place_among_the_duals(engine):
    program = Program()
    x = program.variables(np.ones(2))
    program.blocks.append(Rows.stack([0 * x[0] <= 1, x[0] >= 1, 0 * x[0] == 0, x[1] >= 1], 2))
    assert engine.lp(program, 2 * x[0] + 3 * x[1]).duals == pytest.approx([0, -2, 0, -3])


def falling(program, u, kind):
    """A variable that nothing stops from falling."""
    y = program.variables(lower=-np.inf, integer=kind == "integer")
    if kind != "in no row":
        program.add(y + program.variables() <= u.sum())
    return y


@pytest.mark.parametrize("kind", ["in no row", "in a row", "integer"])
@pytest.mark.parametrize("limits", [None, Limits(), Limits(proof=False, cutoff=-5, nodes=1)])
@pytest.mark.parametrize("is_fleet", [False, True])
def test_an_unbounded_model_is_an_error(engine, kind, limits, is_fleet):
    program, u = two_of_three()
    cost = u.sum()
    if is_fleet:
        case = ucet_teach.load("ten-units")
        model = Model(Fleet.of(case), System.of(case))
        program, u, cost = model.program, model.u, model.cost
    y = falling(program, u, kind)
    assert engine.lp(program, cost).status == "optimal"
    with pytest.raises(ucet_teach.SolverError, match="the model is unbounded.*Extension"):
        engine.milp(program, cost + y, limits) if limits else engine.lp(program, cost + y)


def test_clps_made_up_bounds_are_not_taken_for_an_optimum(engine):
    program, u = two_of_three()
    with pytest.raises(ucet_teach.SolverError, match="unbounded"):
        engine.lp(program, u.sum() + falling(program, u, "in a row"))


def test_a_model_with_no_point_is_infeasible_however_its_objective_could_fall(engine):
    program, u = two_of_three()
    cost = u.sum() + falling(program, u, "in a row")
    program.add(2 * u.sum() == 3)
    assert engine.milp(program, cost, Limits()).status == "infeasible"
    program.add(u.sum() <= 1)
    assert engine.lp(program, cost).status == "infeasible"
    assert engine.milp(program, cost, Limits()).status == "infeasible"


def test_an_optimum_that_is_merely_far_away_is_found(engine):
    program, u = two_of_three()
    y = program.variables(lower=-np.inf)
    program.add(y >= u.sum() - 5e9)
    assert engine.lp(program, y).bound == pytest.approx(1.5 - 5e9, abs=1e-3)
