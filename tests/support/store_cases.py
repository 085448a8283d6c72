"""Seeded small cases with stores, shedding and shutdown costs.

A recipe returns a case, or None to ask for another draw. It is drawn until its feature matters.
"""

import math
import random
from dataclasses import replace
from functools import cache

from oracle import best_schedule, relaxed_optimum, true_optimum
from random_cases import (
    FREE_CARBON,
    draw_case,
    draw_unit,
    draw_units,
    if_it_matters,
    tight_cap,
    with_hour,
    with_market,
    with_units,
)
from real_cases import HOURS, ramping_reserve, shed_price, storage

from ucet_teach import Market, Store, Unit, validate


def audit_of(case, schedule):
    """What the validator makes of a schedule of the oracle's, or of a `Result`."""
    flows = {"charge": schedule.charge, "discharge": schedule.discharge, "shed": schedule.shed}
    return validate(case, schedule.on, schedule.power, **flows)


def checked_best(case):
    """The oracle's best schedule, once the validator has accepted it at the same cost."""
    best = best_schedule(case)
    audit = audit_of(case, best)
    assert audit.faults == (), audit.faults
    assert math.isclose(audit.cost, best.value, rel_tol=0, abs_tol=1e-5), (audit.cost, best.value)
    return best


def plain(rng, counts=(1, 1), **fixed):
    """A case under the paper's rules alone, with some demand in every hour."""
    while True:
        case = draw_case(rng, [draw_unit(rng, count=n, **fixed) for n in counts], HOURS)
        if min(case.demand) > 0:
            return case


def with_stops(rng, case):
    units = [replace(unit, shutdown_cost=rng.randint(100, 900)) for unit in case.units]
    return replace(case, units=units)


def with_all_three(rng, case):
    return storage(rng, shed_price(rng, with_stops(rng, case)))


def if_all_three_matter(case):
    withouts = (
        with_units(case, shutdown_cost=0),
        replace(case, shed_price=()),
        replace(case, storage=()),
    )
    return case if all(if_it_matters(case, without) for without in withouts) else None


def one_store(rng):
    case = plain(rng, (1, 1, 1))
    return if_it_matters(storage(rng, case), case)


def two_stores(rng):
    case = storage(rng, storage(rng, plain(rng)))
    each_alone = [replace(case, storage=[store]) for store in case.storage]
    return case if all(if_it_matters(case, alone) for alone in each_alone) else None


def lossless_store(rng):
    """Charging and discharging at once costs nothing, so an LP may do it for no reason."""
    case = plain(rng)
    (store,) = storage(rng, case).storage
    lossless = replace(store, charge_efficiency=1, discharge_efficiency=1)
    return if_it_matters(replace(case, storage=[lossless]), case)


def peak_above_capacity(rng):
    """Only a store can serve the peak."""
    case = replace(plain(rng), reserve=[0] * HOURS)
    case = with_hour(rng, case, "demand", case.column("p_max").sum() + rng.randint(2, 9))
    return if_it_matters(storage(rng, case), case)


def cheap_shedding(rng):
    case = plain(rng, (1, 1, 1))
    return if_it_matters(shed_price(rng, case), case)


def forced_shedding(rng):
    case = plain(rng)
    case = with_hour(rng, case, "demand", case.column("p_max").sum() + rng.randint(5, 40))
    return if_it_matters(replace(case, shed_price=1000), case)


def stops(rng):
    """The shutdown costs change the commitment, and some are paid all the same."""
    free = plain(rng, (1, 1, 1), min_up=1, min_down=1)
    case = with_stops(rng, free)
    best = best_schedule(case)
    is_paid = audit_of(free, best).cost < best.value - 1
    is_changed = audit_of(case, best_schedule(free)).cost > best.value + 1
    return case if is_paid and is_changed else None


def stop_in_hour_one(rng):
    case = with_stops(rng, plain(rng, (2, 1), initial_hours=4))
    return case if best_schedule(case).on[:2, 0].sum() == 1 else None


def all_three(rng):
    return if_all_three_matter(with_all_three(rng, plain(rng, (1, 1, 1))))


def identical_units(rng):
    """The two copies are committed differently."""
    case = with_all_three(rng, plain(rng, (2, 1)))
    on = best_schedule(case).on
    return if_all_three_matter(case) if (on[0] != on[1]).any() else None


def tight_reserve(rng):
    case = with_all_three(rng, plain(rng))
    held = replace(case, reserve=[rng.randint(20, 50) for _ in range(HOURS)])
    return if_it_matters(held, case) and if_all_three_matter(held)


def tight_ramping_reserve(rng):
    case = with_all_three(rng, plain(rng))
    held = ramping_reserve(rng, case)
    return if_it_matters(held, case) and if_all_three_matter(held)


def binding_cap(rng):
    case = with_all_three(rng, plain(rng))
    cap = tight_cap(rng, replace(case, shed_price=()))
    capped = replace(case, market=Market(cap, 0, 0, buy_limit=0, sell_limit=0))
    if audit_of(capped, best_schedule(capped)).emissions < cap - 1e-6:
        return None
    return if_it_matters(capped, with_market(capped, allowance=1e6)) and if_all_three_matter(capped)


def cap_met_only_by_shedding(rng):
    case = replace(storage(rng, plain(rng)), shed_price=300)
    capped = with_market(case, allowance=tight_cap(rng, case), buy_limit=0)
    needs_shedding = true_optimum(replace(capped, shed_price=())) is None
    return capped if needs_shedding else None


def sell_above_buy(rng):
    case = with_all_three(rng, plain(rng))
    market = Market(tight_cap(rng, case), rng.uniform(1, 5), rng.uniform(20, 40))
    case = replace(case, market=market)
    return if_it_matters(case, replace(case, market=FREE_CARBON)) and if_all_three_matter(case)


def with_wind(rng, case, share_that_must_be_taken):
    most = [round(mw * rng.uniform(0.1, 1.3)) for mw in case.demand]
    least = [share_that_must_be_taken * mw for mw in most]
    wind = Unit(name="wind", p_min=0, p_max=999, renewable=1, availability=most, minimum=least)
    return replace(case, units=[wind, *case.units])


def spilled_wind(rng):
    """Burning the spilled wind in a store would be free, though it would gain nothing."""
    windy = with_wind(rng, plain(rng), 0)
    case = if_it_matters(storage(rng, windy), windy)
    if case is None:
        return None
    spilled = sum(case.units[0].availability) - best_schedule(case).power[0].sum()
    return case if spilled > 20 else None


def with_burner(rng, case):
    """One more store, so small and lossy that it is best at wasting energy."""
    capacity = rng.randint(4, 12)
    burner = Store(
        name=f"store {len(case.storage) + 1}",
        charge_limit=rng.randint(40, 80),
        discharge_limit=rng.randint(40, 80),
        capacity=capacity,
        charge_efficiency=rng.uniform(0.5, 0.8),
        discharge_efficiency=rng.uniform(0.5, 0.8),
        initial_level=rng.randint(0, capacity),
    )
    return replace(case, storage=[*case.storage, burner])


def with_trough(rng, case):
    """In one hour the demand is a little less than the units make at their minimum."""
    trough = case.column("p_min").sum() - rng.randint(5, 18)
    return with_hour(rng, case, "demand", trough)


def if_burning_would_pay(case):
    cost = true_optimum(case)
    return case if cost is not None and relaxed_optimum(case) < cost - 2e-3 * abs(cost) else None


def trough(rng):
    """Burning the surplus would save a stop and a start."""
    case = with_trough(rng, with_stops(rng, plain(rng, initial_hours=4)))
    return if_burning_would_pay(with_burner(rng, case))


def trough_with_copies_and_two_stores(rng):
    case = with_trough(rng, with_stops(rng, plain(rng, (2,), initial_hours=4)))
    return if_burning_would_pay(with_burner(rng, with_burner(rng, case)))


def surplus_wind(rng):
    """Most of the wind must be taken, and burning it would keep a unit online."""
    case = with_wind(rng, shed_price(rng, with_stops(rng, plain(rng))), 0.8)
    return if_burning_would_pay(with_burner(rng, case))


def slow_ramps(rng):
    """The commitment is forced. Burning would let the unit climb ahead of the demand."""
    slow = draw_unit(rng, must_run=1, initial_hours=4, ramp_up=10, ramp_down=10, cost_linear=5)
    case = draw_case(rng, [slow], HOURS)
    demand = [*case.demand[:2], *(mw + 40 for mw in case.demand[2:])]
    return if_burning_would_pay(with_burner(rng, replace(case, demand=demand, shed_price=300)))


def must_run_surplus(rng):
    """Infeasible, though it would not be if a store could charge and discharge in one hour."""
    units = draw_units(rng, 2, must_run=1, initial_hours=4, ramp_up=math.inf, ramp_down=math.inf)
    case = with_burner(rng, with_trough(rng, draw_case(rng, units, HOURS)))
    return case if true_optimum(case) is None and relaxed_optimum(case) is not None else None


_ORDINARY = (
    one_store, two_stores, lossless_store, peak_above_capacity, cheap_shedding, forced_shedding,
    stops, stop_in_hour_one, all_three, identical_units, tight_reserve, tight_ramping_reserve,
    binding_cap, cap_met_only_by_shedding, sell_above_buy, spilled_wind,
)  # fmt: skip
_BURNING = (trough, trough_with_copies_and_two_stores, surplus_wind, slow_ramps)
_RECIPES = {recipe.__name__: recipe for recipe in (*_ORDINARY, *_BURNING, must_run_surplus)}

ORDINARY = tuple(recipe.__name__ for recipe in _ORDINARY)
BURNING = tuple(recipe.__name__ for recipe in _BURNING)  # charging while discharging would pay


@cache
def store_case(kind, seed):
    rng = random.Random(f"{kind} {seed}")
    for _ in range(500):
        if case := _RECIPES[kind](rng):
            return replace(case, name=f"{kind}-{seed}")
    raise AssertionError(f"no draw of {kind} showed its feature")
