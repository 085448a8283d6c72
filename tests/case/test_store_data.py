"""Stores, shed prices and shutdown costs: as data, under `vary`, and in the validator."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ucet_teach import Case, InputError, Store, Unit, validate

GAS = Unit(name="gas", p_min=0, p_max=100, cost_linear=10)
BATTERY = Store(name="battery", charge_limit=20, discharge_limit=10, capacity=30, initial_level=5)
LAKE = replace(BATTERY, name="lake", capacity=500)
CASE = Case(units=[GAS], demand=[50, 50, 50], storage=[BATTERY])
OVER = 1e-3


def refusal(**changes):
    with pytest.raises(InputError) as caught:
        CASE.vary(**changes)
    return str(caught.value)


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"storage": BATTERY}, "storage must be a list or array, not Store"),
        ({"storage": [vars(BATTERY)]}, "storage must be Store objects"),
        ({"storage": [BATTERY] * 1001}, "limit of 1,000"),
        ({"storage": [BATTERY, BATTERY]}, "store 2 ('battery'), name: 'battery' already names an"),
        ({"storage": [replace(BATTERY, name="gas#2")], "count": 2}, "already names a unit"),
        ({"storage": [replace(BATTERY, name=["a"])]}, "name: ['a'] is not text"),
        ({"bus": {"battery": ""}}, "bus: '' is not text"),
        ({"capacity": math.nan}, "capacity: NaN is not a number"),
        ({"capacity": math.inf}, "capacity: must be finite"),
        ({"capacity": "big"}, "capacity: 'big' is not a number"),
        ({"charge_limit": math.inf}, "a store's limits cannot be unlimited"),
        ({"discharge_limit": -1}, "discharge_limit: -1 is negative"),
        ({"charge_efficiency": 92}, "for 92 %, write 0.92"),
        ({"discharge_efficiency": 0}, "0 is not a share above 0"),
        ({"initial_level": 31}, "31 is above capacity (30)"),
        ({"shed_price": -1}, "shed_price: -1 is negative"),
        ({"shed_price": True}, "shed_price: True is not a number"),
        ({"shed_price": "100"}, "shed_price must be a list or array, not str"),
        ({"shed_price": [1, math.nan, 1]}, "hour 2, shed_price: NaN"),
        ({"shed_price": [1, 1]}, "shed_price: has 2 values, but demand has 3"),
        ({"shutdown_cost": -1}, "shutdown_cost: -1 is negative"),
        ({"shutdown_cost": 1, "cost_linear": 0, "renewable": 1}, "shutdown_cost: a renewable"),
        ({"only": "batery", "capacity": 9}, "no store 'batery'; did you mean 'battery'?"),
        ({"only": "battery", "min_up": 2}, "no unit 'battery'"),
        ({"only": "gas", "min_up": 2, "capacity": 9}, "of a store, and `only` names none"),
        ({"storage": [], "capacity": 9}, "capacity is a field of a store, and the case has none"),
    ],
)
def test_one_fault_gives_one_clear_line(changes, complaint):
    message = refusal(**changes)
    assert complaint in message and "\n" not in message


def test_faults_are_listed_together_and_store_hours_are_limited():
    assert "has 3 faults" in refusal(capacity=-1, charge_efficiency=2, shed_price=[1, -1, 1])
    many = [replace(BATTERY, name=n) for n in range(1000)]
    assert CASE.vary(storage=many, demand=[1] * 500).storage[7].name == "7"
    assert "500,000 store-hours" in refusal(storage=many, demand=[1] * 501)


@pytest.mark.parametrize("never", [None, (), math.inf, [math.inf] * 3, np.full(3, 1e13)])
def test_a_shed_price_that_never_applies_is_none(never):
    assert CASE.vary(shed_price=7).vary(shed_price=never).shed_price == ()


def test_free_shedding_is_beyond_the_paper_too():
    assert CASE.vary(shed_price=0).beyond_the_paper() == ["shed_price", "storage"]


def test_varying_the_shed_price():
    priced = CASE.vary(shed_price=np.float32(100))
    assert priced.vary(shed_price=lambda old: 2 * old).shed_price == (200, 200, 200)
    assert CASE.vary(shed_price=lambda old: np.minimum(old, 9)).shed_price == (9, 9, 9)
    assert priced.vary(demand=[1] * 5).shed_price == (100,) * 5
    with pytest.raises(InputError, match="shed_price: has 3 values, but demand has 5"):
        CASE.vary(shed_price=[1, 2, 3]).vary(demand=[1] * 5)


def test_varying_stores():
    both = CASE.vary(storage=lambda stores: [*stores, LAKE])
    assert [s.capacity for s in both.vary(capacity=lambda mwh: 2 * mwh).storage] == [60, 1000]
    varied = both.vary(only=["lake", "gas"], capacity=9, min_up=2)
    assert [s.capacity for s in varied.storage] == [30, 9] and varied.units[0].min_up == 2


def audit(charge=(0, 0, 0), discharge=(0, 0, 0), shed=(0, 0, 0), **changes):
    """Audit a schedule in which gas makes up the balance."""
    power = np.array(CASE.demand) + charge - np.array(discharge) - shed
    flows = {"charge": [charge], "discharge": [discharge], "shed": shed}
    return validate(CASE.vary(**changes), [[1, 1, 1]], [power], **flows)


@pytest.mark.parametrize(
    ("schedule", "fault"),
    [
        (lambda x: dict(charge=[1, -x, 0]), "2: battery has a negative charge or discharge"),
        (lambda x: dict(discharge=[-x, 0, 0]), "1: battery has a negative charge or discharge"),
        (lambda x: dict(charge=[20 + x, 0, 0]), "1: battery charges above its limit"),
        (
            lambda x: dict(charge=[20, 0, 0], discharge=[0, 10 + x, 0]),
            "2: battery discharges above its limit",
        ),
        (
            lambda x: dict(charge=[5, 0, 0], discharge=[x, 0, 0]),
            "1: battery charges and discharges at once",
        ),
        (
            lambda x: dict(discharge=[4 + x, 0, 0], charge=[0, 9, 0], discharge_efficiency=0.8),
            "1: battery is below empty",
        ),
        (
            lambda x: dict(charge=[20, 20, 10 + x], charge_efficiency=0.5),
            "3: battery is above its capacity",
        ),
        (lambda x: dict(discharge=[x, 0, 0]), "3: battery ends below its initial level"),
        (lambda x: dict(shed=[-x, 0, 0], shed_price=9), "1: the load shed is negative"),
        (
            lambda x: dict(shed=[50 + x, 0, 0], charge=[5, 0, 0], shed_price=9),
            "1: more is shed than the demand",
        ),
        (lambda x: dict(shed=[x, 0, 0]), "1: load is shed, but there is no shed_price"),
        (
            lambda x: dict(shed=[5, x, 0], shed_price=[9, math.inf, 9]),
            "2: load is shed, but there is no shed_price",
        ),
        (
            lambda x: dict(charge=[10 + x, 0, 0], reserve=[40, 0, 0]),
            "1: spinning reserve is 0.001 MW short",
        ),
    ],
)
def test_each_rule_fires_alone_just_past_its_limit(schedule, fault):
    assert audit(**schedule(0)).faults == ()
    assert audit(**schedule(OVER)).faults == (f"hour {fault}",)


def test_flows_count_in_the_balance():
    (fault,) = validate(CASE, [[1, 1, 1]], [[50, 50, 50]], charge=[[0, 4, 0]]).faults
    assert fault == "hour 2: output misses demand by -4 MW"


def test_shedding_is_paid_at_each_hours_price():
    assert audit(shed=[1, 0, 2], shed_price=[100, math.inf, 300]).cost == 1470 + 700


def test_every_stop_is_paid_but_the_end_of_the_horizon_is_not_one():
    power = [0, 50, 0, 50]
    case = Case(units=[replace(GAS, shutdown_cost=7, initial_hours=1)], demand=power)
    assert validate(case, [[0, 1, 0, 1]], [power]).cost == 1000 + 2 * 7


@pytest.mark.parametrize(
    "flows", [{"charge": [0, 0, 0]}, {"shed": [0, 0]}, {"discharge": [[0, math.nan, 0]]}]
)
def test_misshapen_flows_are_refused(flows):
    with pytest.raises(InputError, match=next(iter(flows))):
        validate(CASE, [[1, 1, 1]], [[50, 50, 50]], **flows)
