"""`Case.vary` by name, by copy and by fuel, and its shorthands for the market."""

import math

import pandas as pd
import pytest

from ucet_teach import Case, InputError, Market, Store, Unit

pytestmark = pytest.mark.filterwarnings("error")

CASE = Case(
    units=[
        Unit(name="old", fuel="coal", p_min=0, p_max=100, cost_linear=10),
        Unit(name="twin", fuel="gas", count=2, p_min=0, p_max=50, cost_linear=30),
        Unit(name="farm", fuel="wind", p_min=0, p_max=20, renewable=1),
    ],
    demand=[50, 60],
    market=Market(100, 20, 15, buy_steps=[(5, 25), (9, 40)]),
    storage=[Store(name="lake", charge_limit=5, discharge_limit=5, capacity=10)],
)


@pytest.mark.parametrize(
    ("changes", "expected", "rows"),
    [
        ({"p_max": {"old": 7, "farm": lambda mw: 2 * mw}}, [7, 50, 50, 40], 3),
        ({"p_max": pd.Series({"twin": 7})}, [100, 7, 7, 20], 3),
        ({"p_max": {"twin#2": 7}}, [100, 50, 7, 20], 4),
        ({"p_max": {"twin#1": 7, "twin": 8}}, [100, 7, 8, 20], 4),
        ({"p_max": pd.Series([1, 2, 3, 4], CASE.unit_names)}, [1, 2, 3, 4], 4),
        ({"p_max": 7, "only": "twin#1"}, [100, 7, 50, 20], 4),
        ({"p_max": 7, "only_fuel": "gas"}, [100, 7, 7, 20], 3),
        ({"p_max": 7, "only_fuel": ["coal", "wind"]}, [7, 50, 50, 7], 3),
        ({"p_max": 7, "only_fuel": "coal", "only": "farm"}, [7, 50, 50, 7], 3),
        ({"p_max": {"old": 7, "twin": 8}, "only_fuel": "gas"}, [100, 8, 8, 20], 3),
    ],
)
def test_which_units_change(changes, expected, rows):
    varied = CASE.vary(**changes)
    assert (varied.column("p_max").tolist(), len(varied.units)) == (expected, rows)
    assert (varied.unit_names, varied.fuels) == (CASE.unit_names, CASE.fuels)


def test_lists_and_stores_by_name():
    curve = ((0, 0), (100, 90))
    varied = CASE.vary(
        emission_curve={"old": curve}, availability={"farm": [3, 4]}, capacity={"lake": 7}
    )
    assert [unit.emission_curve for unit in varied.units] == [curve, (), ()]
    assert (varied.units[2].availability, varied.storage[0].capacity) == ((3, 4), 7)
    assert not varied.vary(emission_curve={"old": None}).units[0].emission_curve
    assert CASE.vary(only="old", emission_curve=dict(curve)).units[0].emission_curve == curve


def test_a_change_for_all_passes_renewables_by():
    assert CASE.vary(free_rate=0.5).column("free_rate").tolist() == [0.5, 0.5, 0.5, 0]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"carbon_price": 30}, Market(100, 30, 30, buy_steps=((5, 30), (9, 40)))),
        ({"carbon_price": lambda p: p / 5}, Market(100, 4, 3, buy_steps=((5, 25), (9, 40)))),
        ({"carbon_price": 50, "buy_steps": None}, Market(100, 50, 50)),
        ({"cap": lambda t: t / 2, "buy_steps": ()}, Market(50, 20, 15, 0, 0)),
    ],
)
def test_shorthands_for_the_market(changes, expected):
    assert CASE.vary(**changes).market == expected


def test_a_buy_price_below_the_sell_price_gets_a_warning_at_the_callers_line():
    with pytest.warns(UserWarning, match="sell_price is still 15") as caught:
        CASE.vary(buy_price=10)
    assert [warning.filename for warning in caught] == [__file__]
    CASE.vary(buy_price=15)
    CASE.vary(buy_price=10, sell_price=12)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"p_max": {"twin#3": 1}}, "no unit 'twin#3'"),
        ({"p_max": 1, "only": "twin#3"}, "no unit 'twin#3'"),
        ({"p_max": pd.Series([1, 2, 3])}, "needs the names as its index"),
        ({"p_max": pd.Series([1, 2], ["old", "old"])}, "more than one value for 'old'"),
        ({"p_max": pd.Series({"old": math.nan})}, "NaN is not a number"),
        ({"p_max": {"coal": 1}}, "write only_fuel='coal'"),
        ({"p_max": 1, "only": "coal"}, "write only_fuel='coal'"),
        ({"p_max": 1, "only_fuel": "oil"}, "the fuels are coal, gas, wind"),
        ({"cap": 1, "only_fuel": "gas"}, "`only_fuel` chooses rows"),
        ({"free_rate": {"farm": 1}}, "a renewable has no"),
        ({"carbon_price": 1, "sell_price": 1}, "give only one of the two"),
        ({"cap": 1, "allowance": 1}, "give only one of the two"),
        ({"carbon_price": "high"}, "'high' is not a number"),
    ],
)
def test_refusals(changes, expected):
    with pytest.raises(InputError, match=expected):
        CASE.vary(**changes)
