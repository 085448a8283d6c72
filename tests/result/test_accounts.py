"""The accounts, against the oracle's own sums and against figures worked by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from carbon_cases import carbon_case
from oracle import carbon_parabolas, fuel_parabolas, highest, physical_units, plan_for
from other_units import converted
from real_cases import case_with, case_with_every_rule

from ucet_teach import Case, Extension, InputError, Market, Store, Unit, solve

COSTS = ["fuel_cost", "start_cost", "carbon_cost"]
# The first start is cold, the second hot and the third cold again.
RESTARTS = Case(
    units=[Unit(name="peaker", p_min=10, p_max=90, hot_start_cost=7, cold_start_cost=70)],
    demand=[50, 0, 50, 0, 0, 50],
)
CASES = {
    "hot and cold starts": lambda: RESTARTS,
    "start tiers": lambda: case_with("start_costs", 0),
    "stops": lambda: case_with("shutdown_cost", 0),
    "cost curve": lambda: case_with("cost_curve", 0),
    "shedding": lambda: case_with("shed_price", 0),
    "every operating rule": lambda: case_with_every_rule(0),
    "steps": lambda: carbon_case("identical", "steps"),
    "selling": lambda: carbon_case("store_and_wind", "sell_above_buy"),
    "hard cap": lambda: carbon_case("store_and_shedding", "hard_cap"),
}


def fuel_for_an_hour(unit, mw, pieces):
    """On the highest of the tangents. With exact curves, that is the one at `mw` itself."""
    contacts = [mw] if pieces == "exact" else np.linspace(unit.p_min, unit.p_max, pieces + 1)
    tangents = [
        (a - c * at**2, b + 2 * c * at, 0) for a, b, c in fuel_parabolas(unit) for at in contacts
    ]
    return highest(tangents, mw)


def expected_row(unit, on, power, pieces):
    plan = plan_for(unit, on)
    net_tonnes = highest(carbon_parabolas(unit), power[on]).sum() + plan.start_tonnes
    was_on = np.array([unit.initial_hours > 0 or unit.renewable, *on[:-1]], dtype=bool)
    return {
        "energy": power.sum(),
        "emissions": net_tonnes + unit.free_rate * power.sum(),
        "starts": (on & ~was_on).sum(),
        "fuel_cost": sum(fuel_for_an_hour(unit, mw, pieces) for mw in power[on]),
        "start_cost": plan.switching_cost,
    }


@pytest.mark.parametrize(
    ("name", "pieces"), [*((name, 4) for name in CASES), ("steps", 1), ("selling", "exact")]
)
def test_each_row_is_right_and_the_rows_add_up(name, pieces):
    case = CASES[name]()
    result = solve(case, pieces=pieces)
    accounts, parts = result.accounts_frame(), result.cost_breakdown
    assert list(accounts.index) == [*case.unit_names, *(store.name for store in case.storage)]
    for i, unit in enumerate(physical_units(case)):
        expected = expected_row(unit, result.on[i] > 0, result.power[i], pieces)
        assert accounts.iloc[i][list(expected)].to_dict() == pytest.approx(expected)

    shedding = sum(p * mw for p, mw in zip(case.shed_price, result.shed, strict=False) if mw > 1e-9)
    sums = [*accounts[COSTS].sum(), shedding, 0]
    assert sum(sums) == pytest.approx(result.cost)
    assert list(parts) == ["fuel", "starts", "carbon", "shedding", "added"]
    assert list(parts.values()) == pytest.approx(sums, abs=1e-5)
    assert accounts.emissions.sum() == pytest.approx(result.emissions)
    served = np.array(case.demand) - result.shed
    assert accounts.revenue.sum() == pytest.approx(served @ result.prices.energy)


def assert_columns(accounts, **columns):
    for name, values in columns.items():
        assert accounts[name].tolist() == pytest.approx(values, abs=1e-4), name


COAL = Unit(name="coal", fuel="lignite", p_min=0, p_max=100, cost_linear=20, emission_linear=1)
GAS = Unit(
    name="gas", p_min=0, p_max=100, cost_linear=50, emission_linear=0.5, hot_start_cost=300,
    start_emissions=5, free_rate=0.2,
)  # fmt: skip
# Coal makes 100 MWh and 100 t. Gas makes 40 MWh and 25 t, and earns 8 t. So 117 t are due, and 77
# are bought: 50 at 10 $ and 27 at 20 $, or 1,040 $ in all. One more MWh costs 50 + 0.3 × 20 = 56 $.
# At 20 $ the units owe 2,000 and 340 $, which is 1,300 $ more than the bill.
BY_HAND = Case(units=[COAL, GAS], demand=[140], market=Market(40, 10, buy_steps=[(50, 20)]))


@pytest.fixture(scope="module")
def by_hand():
    return solve(BY_HAND)


def test_by_default_the_allowance_is_shared_by_emissions(by_hand):
    accounts = by_hand.accounts_frame()
    assert accounts.fuel.tolist() == ["lignite", "other"]
    assert_columns(
        accounts,
        emissions=[100, 25],
        fuel_cost=[2000, 2000],
        start_cost=[0, 300],
        carbon_cost=[2000 - 0.8 * 1300, 340 - 0.2 * 1300],
        revenue=[5600, 2240],
        profit=[2640, -140],
        uplift=[0, 140],
    )
    assert by_hand.free_allowances == pytest.approx(8)
    parts = {"fuel": 4000, "starts": 300, "carbon": 1040, "shedding": 0, "added": 0}
    assert by_hand.cost_breakdown == pytest.approx(parts)


@pytest.mark.parametrize(
    ("shares", "carbon_cost", "uplift"),
    [
        ({"coal": 1}, [700, 340], [0, 400]),
        ({"coal": 3, "gas": 10}, [1700, -660], [0, 0]),
        (pd.Series({"gas": 0.5, "coal": 0.5}), [1350, -310], [0, 0]),
    ],
)
def test_shares_move_money_between_units(by_hand, shares, carbon_cost, uplift):
    assert_columns(by_hand.accounts_frame(shares), carbon_cost=carbon_cost, uplift=uplift)


@pytest.mark.parametrize(
    ("shares", "cause"),
    [
        ({"cole": 1}, "cole"),
        ({"coal": -1}, "from 0 up"),
        ({"coal": float("nan")}, "from 0 up"),
        ({"coal": 0}, "more than 0"),
        ([1, 2], "dict or Series"),
    ],
)
def test_shares_that_make_no_sense_are_refused(by_hand, shares, cause):
    with pytest.raises(InputError, match=cause):
        by_hand.accounts_frame(shares)


def test_a_share_may_go_to_a_row_of_copies_or_to_one_of_them():
    pair = replace(COAL, count=2, p_min=50, must_run=1)
    result = solve(Case(units=[pair], demand=[100], market=Market(40, 10)))
    assert_columns(result.accounts_frame({"coal": 1}), carbon_cost=[300, 300])
    assert_columns(result.accounts_frame({"coal#2": 1}), carbon_cost=[500, 100])


def test_under_a_hard_cap_the_units_pay_each_other():
    # Each MWh of hydro earns 0.25 t, so coal makes 20 MWh. Both break even at 44 $/MWh and 24 $/t.
    hydro = Unit(name="hydro", p_min=0, p_max=100, cost_linear=50, free_rate=0.25)
    result = solve(Case(units=[COAL, hydro], demand=[100], market=Market(0, 0, 0, 0, 0)))
    assert_columns(result.accounts_frame(), carbon_cost=[480, -480], profit=[0, 0])


def test_a_fleet_that_emits_nothing_shares_its_sales_by_capacity():
    units = [Unit(name=f"{mw} MW", p_min=0, p_max=mw, cost_linear=5) for mw in (100, 300)]
    result = solve(Case(units=units, demand=[50], market=Market(40, 10)))
    assert_columns(result.accounts_frame(), carbon_cost=[-100, -300])


def test_a_store_earns_the_spread_between_two_hours():
    store = Store(
        name="battery", charge_limit=10, discharge_limit=10, capacity=50, charge_efficiency=0.8
    )
    accounts = solve(Case(units=[COAL, GAS], demand=[50, 140], storage=[store])).accounts_frame()
    assert accounts.fuel["battery"] == "storage"
    assert_columns(accounts[2:], energy=[8 - 10], profit=[8 * 50 - 10 * 20], carbon_cost=[0])


def test_an_extension_has_a_row_of_its_own():
    @Extension
    def diesel(m):
        output = m.add_variables("diesel", len(m.hour), upper=50)
        m.add_supply(output)
        m.add_cost(30 * output)
        m.add_emissions(0.5 * output)

    result = solve(Case(units=[COAL], demand=[60, 120], market=Market(0, 10)), cuts=diesel)
    accounts = result.accounts_frame()
    assert list(accounts.index) == ["coal", "(extension)"]
    assert_columns(
        accounts,
        energy=[160, 20],
        emissions=[160, 10],
        fuel_cost=[3200, 600],
        carbon_cost=[1600, 100],
        revenue=[60 * 30 + 100 * 35, 20 * 35],
    )
    assert result.cost_breakdown["added"] == pytest.approx(600)


def test_the_accounts_are_in_the_cases_own_units(by_hand):
    ours = by_hand.accounts_frame()
    theirs = solve(converted(BY_HAND, power=1e3, money=1e2, mass=1e3)).accounts_frame()
    factors = {"energy": 1e3, "emissions": 1e3, "starts": 1}
    for column in ours.columns.drop("fuel"):
        assert (theirs[column] / factors.get(column, 1e2)).tolist() == pytest.approx(
            ours[column].tolist()
        )


def test_a_result_with_no_schedule_has_no_accounts():
    result = solve(BY_HAND.vary(demand=[999]))
    assert result.cost_breakdown is None and result.free_allowances is None
    with pytest.raises(InputError, match="no schedule"):
        result.accounts_frame()
