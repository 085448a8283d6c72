"""Days that are solved one after another make one schedule that obeys every rule."""

import numpy as np
import pytest
from real_cases import case_with_every_rule

from ucet_teach import Case, InputError, Market, Store, Unit, load, solve, solve_days, validate

COAL = Unit(name="coal", p_min=0, p_max=100, cost_linear=20, emission_linear=1)
GAS = Unit(name="gas", p_min=0, p_max=100, cost_linear=35, emission_linear=0.4)


def audit_end_to_end(case, results):
    parts = ("on", "power", "charge", "discharge", "shed")
    return validate(case, **{p: np.hstack([getattr(r, p) for r in results]) for p in parts})


@pytest.mark.parametrize(("look_ahead", "banking"), [(0, False), (12, True)])
def test_seven_days_pass_the_validator_as_one_week(look_ahead, banking):
    day = load("three-plants")
    demand = np.concatenate([np.tile(day.demand, 2) * (0.85 + 0.025 * k) for k in range(7)])
    week = day.vary(demand=demand, reserve=0.05 * demand, allowance=14 * 2800, start_emissions=5)
    battery = Store(name="battery", charge_limit=40, discharge_limit=40, capacity=160)
    week = week.vary(only="oil", count=2, storage=[battery]).vary(initial_level=80)
    days = solve_days(week, look_ahead=look_ahead, banking=banking, gap=0.02)
    assert [result.case.hours for result in days.results] == [24] * 7
    audit = audit_end_to_end(week, days.results)
    assert (audit.faults, audit.cost) == ((), pytest.approx(days.joined.cost))
    assert (days.joined.status, days.joined.lower_bound) == ("feasible", None)
    frame = days.frame()
    assert frame.emissions.sum() == pytest.approx(audit.emissions)
    assert frame.resource_cost.sum() == pytest.approx(
        audit.cost - days.joined.cost_breakdown["carbon"]
    )


def test_so_do_seeded_cases_with_every_rule_an_hour_at_a_time():
    whole = 0
    for seed in range(8):
        case = case_with_every_rule(seed).vary(buy_limit=np.inf)
        days = solve_days(case, hours=1, gap=0.01)
        if len(days.results) == case.hours and days.results[-1].on is not None:
            audit = audit_end_to_end(case, days.results)
            assert (audit.faults, audit.cost) == ((), pytest.approx(days.joined.cost))
            whole += 1
    assert whole >= 4


def test_states_and_levels_are_carried_and_a_row_is_split_only_if_its_copies_differ():
    twins = Unit(name="twin", count=2, p_min=50, p_max=100, cost_fixed=100, initial_hours=-3)
    battery = Store(name="battery", charge_limit=20, discharge_limit=0, capacity=50)
    case = Case(units=[twins], demand=[150, 40], storage=[battery])
    after = solve(case).carry_over(case)
    assert after.unit_names == case.unit_names
    assert sorted(after.column("initial_hours")) == [-1, 2]
    assert after.column("initial_power").sum() == pytest.approx(40 + after.storage[0].initial_level)
    assert after.storage[0].initial_level >= 10 - 1e-6
    full = case.vary(demand=[200], storage=[])
    [row] = solve(full).carry_over(full).units
    assert (row.count, row.initial_hours, row.initial_power) == (2, 1, 100)


def test_a_unit_that_held_the_ramping_reserve_does_not_stop_at_midnight():
    peaker = Unit(name="peaker", p_min=10, p_max=100, cost_linear=90, shutdown_limit=10)
    case = Case(units=[COAL, peaker], demand=[100, 50], ramping_reserve=[50, 0])
    days = solve_days(case, hours=1)
    assert days.joined.on[1].tolist() == [1, 1]
    assert audit_end_to_end(case, days.results).feasible


def test_a_day_that_strands_the_next_is_planned_again():
    slow = Unit(name="slow", p_min=10, p_max=100, cost_linear=90, min_down=3, initial_hours=5)
    case = Case(units=[COAL, slow], demand=[50, 150])
    assert solve(solve(case.window(hours=1)).carry_over(case.window(2))).status == "infeasible"
    days = solve_days(case, hours=1)
    assert days.joined.on[1].tolist() == [1, 1]
    assert days.results[0].message == "planned with the next 1 hour in view"


def test_a_day_with_no_schedule_ends_the_chain():
    days = solve_days(Case(units=[COAL], demand=[50, 500, 50]), hours=1)
    assert [result.status for result in days.results] == ["optimal", "infeasible"]
    assert days.joined.on is None and days.joined.message.startswith(
        "day 2, whose hour 1 is hour 2"
    )


def test_banked_allowances_save_buying_later():
    """Each day has 60 t. The first needs 20 and the second 100, at 10 $/t to buy and 4 to sell."""
    case = Case(units=[COAL, GAS], demand=[20, 100], market=Market(120, 10, 4))
    apart, banked = (solve_days(case, hours=1, banking=b).frame() for b in (False, True))
    assert list(apart.carbon_cost) == pytest.approx([-160, 400])
    assert list(banked.allowance) == pytest.approx([60, 100])
    assert list(banked.carbon_cost) == pytest.approx([0, 0])


def test_the_printed_days_show_what_they_paid_although_the_joined_market_nets_it_out():
    case = Case(units=[COAL, GAS], demand=[20, 100], market=Market(120, 10, 4))
    apart, banked = (str(solve_days(case, hours=1, banking=b)) for b in (False, True))
    assert "The days cost $2,640.00" in apart and "The days cost $2,400.00" in banked


def test_a_banked_tonne_is_worth_what_it_can_be_sold_for():
    """At 50 $/t gas is the cheaper. Were spare tonnes worthless, day 1 would burn coal."""
    case = Case(units=[COAL, GAS], demand=[80, 80], market=Market(200, 50))
    days = solve_days(case, hours=1, banking=True)
    assert list(days.frame().sold) == pytest.approx([0, 136])
    assert days.joined.cost == pytest.approx(solve(case).cost)


def test_a_store_charged_for_tomorrow_may_be_emptied_then():
    battery = Store(name="battery", charge_limit=50, discharge_limit=50, capacity=100)
    case = Case(units=[COAL, GAS], demand=[50, 150] * 2, storage=[battery])
    myopic, seeing = (solve_days(case, hours=1, look_ahead=hours).joined for hours in (0, 1))
    assert (myopic.cost, seeing.cost) == pytest.approx((9500, 8000))


def test_a_plan_that_breaks_the_days_own_cap_is_not_passed_off_as_the_days():
    case = Case(units=[COAL, GAS], demand=[100, 0]).vary(cap=140)
    first, _ = solve_days(case, hours=1, look_ahead=1).results
    assert first.emissions == pytest.approx(70) and "solved alone" in first.message


def test_tonnes_that_were_sold_are_not_banked_too():
    case = Case(units=[COAL], demand=[20], market=Market(60, 10, sell_limit=15))
    with pytest.warns(UserWarning, match="15.0 t were sold"):
        assert solve(case).carry_over(case, banking=True).market.allowance == pytest.approx(85)


def test_ctrl_c_keeps_the_days_done():
    def impatient(step):
        raise KeyboardInterrupt

    days = solve_days(Case(units=[COAL], demand=[50, 60]), hours=1, progress=impatient)
    assert (len(days.results), days.joined.message) == (1, "interrupted")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"hours": 0}, "hours must"),
        ({"look_ahead": 1.5}, "look_ahead"),
        ({"bank": 1}, "banking"),
        ({"banking": "no"}, "True or False"),
    ],
)
def test_bad_input_names_its_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        solve_days(load("three-plants"), **options)
