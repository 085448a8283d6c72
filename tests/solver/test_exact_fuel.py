"""With pieces="exact", cost and bound are on the quadratic fuel curves."""

from functools import cache
from unittest import mock

import oracle
import pytest
from random_cases import random_case

import ucet_teach
from ucet_teach import Case, InputError, Unit
from ucet_teach.solver import phases


def test_three_units_share_the_load_at_equal_incremental_cost():
    curves = [
        (150, 600, 561, 7.92, 0.001562),
        (100, 400, 310, 7.85, 0.00194),
        (50, 200, 78, 7.97, 0.00482),
    ]
    names = ("p_min", "p_max", "cost_fixed", "cost_linear", "cost_quadratic")
    units = [Unit(name=str(c), must_run=1, **dict(zip(names, c, strict=True))) for c in curves]
    result = ucet_teach.solve(Case(units=units, demand=[850]), pieces="exact")
    price = (850 + sum(b / (2 * c) for *_, b, c in curves)) / sum(1 / (2 * c) for *_, c in curves)
    shares = [(price - b) / (2 * c) for *_, b, c in curves]
    assert result.power[:, 0] == pytest.approx(shares, abs=0.01)
    assert result.prices.energy == pytest.approx([price], rel=1e-4)
    assert result.cost == result.quadratic_cost == pytest.approx(8194.36, abs=0.005)


@cache
def on_many_pieces(case):
    with mock.patch.object(oracle, "PIECES", 100):
        return oracle.best_schedule.__wrapped__(case).value  # not the one cached with L = 4


@pytest.mark.parametrize(
    "options", [{}, {"pricing": False}, {"solver": "highs"}, {"method": "direct"}], ids=str
)
@pytest.mark.parametrize("kind", ["ordinary", "identical_loose_pool", "binding_curved_cap"])
def test_it_agrees_with_enumeration_on_many_pieces(kind, options, monkeypatch):
    case = random_case(kind, 0)
    monkeypatch.setattr(phases, "MANY_GROUPS", 0)
    optimum = on_many_pieces(case)
    result = ucet_teach.solve(case, pieces="exact", gap=1e-5, **options)
    assert result.status == "optimal"
    assert result.cost == result.quadratic_cost == pytest.approx(optimum, rel=2e-5)
    assert result.lower_bound <= optimum * (1 + 1e-5)


def test_the_exact_relaxation_is_the_limit_of_more_pieces():
    case = ucet_teach.load("three-plants")
    few, many, exact = (ucet_teach.relax(case, pieces=n).value for n in (4, 100, "exact"))
    assert few < many - 1 and exact == pytest.approx(many, rel=1e-5)
    with pytest.raises(InputError, match="number of pieces"):
        ucet_teach.relax(case, "s-pw", pieces="exact")


def test_1080_units():
    result = ucet_teach.solve(ucet_teach.load("paper-22"), pieces="exact", time_limit=300)
    assert result.status == "optimal" and result.cost == result.quadratic_cost
