"""The checks on fuels, start emissions, free rates, emission curves and price steps."""

import math

import numpy as np
import pytest

from ucet_teach import Case, InputError, Market, Unit

CASE = Case(units=[Unit(name="coal", p_min=20, p_max=100)], demand=[50], market=Market(9, 20))
CURVE = [(20, 10), (100, 90)]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"fuel": 2.5}, "fuel: 2.5 is not text"),
        ({"fuel": None}, "fuel: None is not text"),
        ({"fuel": np.array(["coal", "gas"])}, "is not text"),
        ({"fuel": "x" * 201}, "1 to 200 characters"),
        ({"fuel": "a\0"}, "control character"),
        ({"start_emissions": -1}, "start_emissions: -1 is negative"),
        ({"free_rate": math.inf}, "free_rate: must be finite"),
        ({"emission_curve": [(30, 1), (100, 9)]}, "must cover p_min to p_max"),
        ({"emission_curve": [(20, 0), (50, 80), (100, 90)]}, "must be convex"),
        ({"emission_curve": CURVE, "emission_quadratic": 0.1}, "combined with emission_quadratic"),
        ({"buy_steps": [(5, 19)]}, "is below buy_price"),
        ({"buy_steps": [(5, 30), (9, 25)]}, "is below the step before it"),
        ({"buy_steps": [(5, 30), (5, 40)]}, "must increase"),
        ({"buy_steps": [(-5, 30)]}, "-5 is negative"),
        ({"buy_steps": [5, 30]}, "not a list of pairs"),
        ({"market": Market(0, 1, buy_steps="5 -> 30"), "carbon_price": 2}, "not a list of pairs"),
    ],
)
def test_refusals(changes, expected):
    with pytest.raises(InputError, match=expected):
        CASE.vary(**changes)


@pytest.mark.parametrize(
    "given", [{"free_rate": 0.1}, {"start_emissions": 1}, {"emission_curve": [(0, 0), (9, 1)]}]
)
def test_a_renewable_neither_emits_nor_earns_allowances(given):
    with pytest.raises(InputError, match=f"{next(iter(given))}: a renewable has no"):
        Case(units=[Unit(name="wind", p_min=0, p_max=9, renewable=1, **given)], demand=[1])


def test_a_fuel_is_only_a_label():
    named = CASE.vary(fuel=" hard  coal ")
    assert (named, hash(named), named.beyond_the_paper()) == (CASE, hash(CASE), [])
    assert (named.fuels, CASE.fuels) == (["hard coal"], ["other"])


def test_the_other_fields_are_beyond_the_paper():
    changes = dict(start_emissions=1, emission_curve=CURVE, free_rate=0.5, buy_steps={5: 20})
    assert CASE.vary(**changes).beyond_the_paper() == list(changes)
