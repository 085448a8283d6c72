"""Some of a case's hours."""

import math

import numpy as np
import pytest

from ucet_teach import Case, InputError, Market, Unit

CASE = Case(
    name="day",
    units=[
        Unit(name="gas", fuel="gas", p_min=5, p_max=90, initial_hours=3, minimum=[0, 5, 6, 0]),
        Unit(name="wind", p_min=0, p_max=9, renewable=1, availability=[1, 2, 3, 4]),
    ],
    demand=[10, 20, 30, 40],
    reserve=[1, 2, 3, 4],
    ramping_reserve=[5, 6, 7, 8],
    shed_price=[math.inf, 100, 200, 300],
    market=Market(100, 20, 15, buy_limit=60, buy_steps=[(40, 25)]),
)


def test_every_hourly_field_is_cut_and_the_tonnes_are_shared_out():
    window = CASE.window(2, np.int64(2))
    assert (window.demand, window.reserve, window.ramping_reserve) == ((20, 30), (2, 3), (6, 7))
    gas, wind = window.units
    assert (window.shed_price, gas.minimum, wind.availability) == ((100, 200), (5, 6), (2, 3))
    assert (gas.initial_hours, gas.fuel, window.name) == (3, "gas", "day, hours 2-3")
    assert window.market == Market(50, 20, 15, buy_limit=30, buy_steps=((20, 25),))
    assert "2 of the 4 hours" in window.warnings[0]


def test_defaults():
    assert (CASE.window(3).demand, CASE.window(hours=1).demand) == ((30, 40), (10,))
    assert CASE.window(hours=1).shed_price == ()
    for whole in (CASE.window(), CASE.window(1, 4)):
        assert (whole, whole.name, whole.warnings) == (CASE, "day", ())


def test_a_market_with_no_tonnes_needs_no_warning():
    assert not CASE.vary(market=Market(0, 30)).window(hours=2).warnings


@pytest.mark.parametrize(
    ("first", "hours", "expected"),
    [
        (5, None, "first is hour 5, but day ends at hour 4"),
        (3, 3, "run to hour 5"),
        (0, None, "first must be a whole number from 1 up"),
        ("2020-07-06", None, "first must be a whole number"),
        (None, 1.5, "hours must be a whole number"),
        (None, True, "hours must be a whole number"),
    ],
)
def test_refusals(first, hours, expected):
    with pytest.raises(InputError, match=expected):
        CASE.window(first, hours)
