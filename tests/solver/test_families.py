"""Pooled families and the tree on totals, against enumeration and against CBC's own search."""

from dataclasses import replace

import numpy as np
import pytest
from oracle import true_optimum
from random_cases import KINDS, random_case
from real_cases import case_with_every_rule

import ucet_teach
from ucet_teach.engine import Engine, Limits
from ucet_teach.engine.tree import Tree
from ucet_teach.inputs.library import perturbed
from ucet_teach.model import Model
from ucet_teach.model.families import FamilyModel, families
from ucet_teach.model.fleet import Fleet, System
from ucet_teach.solver import run
from ucet_teach.solver.branching import pooling, totals

GAP = 1e-5


@pytest.fixture
def at_any_size(monkeypatch):
    """Let cases that can be enumerated take the path of larger ones."""
    for module in (run, pooling):
        monkeypatch.setattr(module, "SMALLEST", 0)
    monkeypatch.setattr(totals, "TWINS", 0)
    monkeypatch.setattr(pooling, "LOST_COST", np.inf)
    monkeypatch.setattr(pooling, "LOST_TONNES", np.inf)


def assert_true_optimum(case):
    result, optimum = ucet_teach.solve(case, gap=GAP), true_optimum(case)
    if optimum is None:
        assert result.status == "infeasible"
    else:
        assert result.status == "optimal", result.message
        assert result.cost == pytest.approx(optimum, rel=GAP)
        assert result.lower_bound <= optimum + 1e-6 * abs(optimum)
    return result


@pytest.mark.parametrize("kind", KINDS)
def test_the_tree_leads_to_the_true_optimum(kind, at_any_size):
    assert_true_optimum(random_case(kind, 0))


@pytest.mark.parametrize("seed", range(3))
def test_the_tree_obeys_every_rule(seed, at_any_size):
    assert_true_optimum(case_with_every_rule(seed))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind.startswith("identical")])
def test_pooling_never_claims_more_than_the_optimum(kind, seed, at_any_size):
    case = perturbed(random_case(kind, seed), costs=0.2, seed=seed)
    units = Fleet.of(case)
    assert families(units).max() < units.kinds().max()
    model = FamilyModel(units, families(units), System.of(case), tight=True)
    with Engine() as engine:
        bound = engine.milp(model.program, model.cost, Limits()).bound
    if (optimum := assert_true_optimum(case).cost) is not None:
        assert bound <= optimum + 1e-6 * abs(optimum)


def test_families_come_from_the_data_and_not_from_names():
    case = ucet_teach.load("paper-01")
    renamed = [replace(unit, name=f"x{k}") for k, unit in enumerate(reversed(case.units))]
    counts = [np.bincount(families(Fleet.of(c))) for c in (case, replace(case, units=renamed))]
    assert sorted(counts[0]) == sorted(counts[1])
    assert len(counts[0]) == len({unit.name[:2] for unit in case.units})


def test_members_whose_squares_differ_much_are_not_pooled():
    flat, steep = (Fleet.of(ucet_teach.load(name)) for name in ("paper-01", "paper-01-mw"))
    assert pooling.worth_pooling(flat, 24) is not None
    assert pooling.worth_pooling(steep, 24) is None


@pytest.mark.parametrize("batches", [1, 2])
def test_an_exhausted_tree_agrees_with_cbc_and_its_bound_only_rises(batches):
    case = ucet_teach.load("ten-units")
    case = case.vary(demand=lambda mw: mw[:7], reserve=lambda mw: mw[:7])
    model = Model(Fleet.of(case), System.of(case), tight=True)
    with Engine(threads=2) as engine:
        least = float(model.cost(engine.milp(model.program, model.cost, Limits()).x))
        program, sizes = totals.with_totals(model, model.program)
        tree, bounds = Tree(engine, program, model.cost, sizes), []
        while not tree.is_exhausted:
            tree.grow(batches, budget=2)
            bounds.append(tree.bound)
    assert len(bounds) > 2 and (np.diff(bounds) >= -1e-6).all()
    assert max(bounds) == tree.value == pytest.approx(least, rel=1e-8)


def test_a_tree_whose_solver_cannot_branch_has_no_bound(monkeypatch):
    case = ucet_teach.load("three-plants")
    model = Model(Fleet.of(case), System.of(case))
    monkeypatch.setattr(Engine, "branch", lambda self, spell: None)
    with Engine() as engine:
        tree = Tree(engine, model.program, model.cost, model.program.integer * 1.0, cutoff=1e9)
        tree.grow()
    assert tree.is_exhausted and tree.bound == -np.inf
