"""The five methods against enumeration, and what a method of one's own can and cannot do."""

import math
from functools import cache

import mip
import pytest
from oracle import true_optimum
from random_cases import KINDS, random_case

import ucet_teach
from ucet_teach import InputError, reference
from ucet_teach.reference import methods

AMPLE = 300
FIVE = [
    methods.extended_cutting_plane,
    methods.outer_approximation,
    methods.supporting_hyperplanes,
    methods.center_cut,
    methods.center_point,
]
every_method = pytest.mark.parametrize("method", FIVE, ids=lambda method: method.__name__)


@cache
def optimum_of(kind, seed):
    return true_optimum(random_case(kind, seed))


def check(result, optimum):
    assert result.status == ("infeasible" if optimum is None else "optimal"), result.message
    if optimum is not None:
        assert result.cost == pytest.approx(optimum, rel=1e-5)
        assert result.lower_bound <= optimum + 1e-6 * abs(optimum)
        assert result.added_cost == 0
        assert ucet_teach.validate(result.case, result.on, result.power).feasible


@every_method
@pytest.mark.parametrize("kind", KINDS)
def test_each_method_agrees_with_enumeration(kind, method):
    result = reference.solve(random_case(kind, 1), method=method, gap=1e-5, time_limit=AMPLE)
    check(result, optimum_of(kind, 1))
