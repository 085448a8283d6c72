"""The true optimum of a tiny case, found by trying every commitment of its physical units.

This is the yardstick for the solver, so it shares no code with it: the rules are restated here
in MW, and each commitment is dispatched by a linear program of its own. It suits about four
units and five hours, with convex curves, carbon prices that are not negative and stores whose
limits are finite.

Tonnes here are net: those emitted, less the allowances that output earns at `free_rate`.
"""

import math
from functools import cache
from itertools import combinations_with_replacement, pairwise, product
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

PIECES = 4  # L of (2)
TONNES = 1e-8  # how far the cutting planes may understate total emissions
ROUNDING = 1e-9
TIE_BREAK = 1e-7  # $ per tonne, too little to outweigh any real cost
LP_OPTIONS = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


class Plan(NamedTuple):
    """One unit's legal on/off pattern, with the least and most it can produce in each hour."""

    on: tuple
    low: list
    high: list
    switching_cost: float  # of its starts and stops
    start_tonnes: float


class Schedule(NamedTuple):
    value: float
    on: np.ndarray
    power: np.ndarray
    charge: np.ndarray  # MW, stores × hours
    discharge: np.ndarray
    shed: np.ndarray  # MW by hour


def true_optimum(case):
    """The least F_TC of (18), or None if the case has no schedule."""
    best = best_schedule(case)
    return None if best is None else best.value


def relaxed_optimum(case):
    """The optimum if a store could charge for part of an hour and discharge for the rest."""
    best = _cheapest(case, relaxed_dispatch)
    return None if best is None else best.value


def least_emissions(case):
    """The fewest net tonnes of any schedule, whatever the market, or None if there is none."""
    found = commitments(case)
    floors = hourly_floor(case, found, fuel_weight=0, carbon_price=1)
    best = _search(found, floors, lambda plans, cutoff: dispatch(case, plans, "clean", cutoff))
    return None if best is None else best.value


def cost_under(on, case):
    """The least cost of one commitment, which is infinite if it has no dispatch."""
    plans = [plan_for(*pair) for pair in zip(physical_units(case), on > 0, strict=True)]
    found = [dispatch(case, plans, side) for side in ("buy", "sell")]
    return min((schedule.value for schedule in found if schedule), default=math.inf)


@cache
def best_schedule(case):
    """The cheapest `Schedule`, or None if the case has none."""
    return _cheapest(case, dispatch)


def _cheapest(case, dispatcher):
    """Dispatch the commitments, most promising first, until no other can be cheaper."""
    market = case.market
    found = commitments(case)
    tonnes = hourly_floor(case, found, fuel_weight=0, carbon_price=1)
    within_cap = tonnes <= market.allowance + market.buy_limit + 10 * TONNES
    found = [plans for plans, keep in zip(found, within_cap, strict=True) if keep]

    def cheaper_side(plans, cutoff):
        buying = dispatcher(case, plans, "buy", cutoff)
        return dispatcher(case, plans, "sell", buying.value if buying else cutoff) or buying

    return _search(found, cost_floor(case, found), cheaper_side)


def _search(found, floors, improve):
    best, cutoff = None, math.inf
    for index in np.argsort(floors, kind="stable"):
        if floors[index] >= cutoff:
            break
        if better := improve(found[index], cutoff):
            best, cutoff = better, better.value
    return best


def physical_units(case):
    return [unit for unit in case.units for _ in range(unit.count)]


def start_price(unit, idle):
    if unit.start_costs:
        reached = [cost for hours, cost in unit.start_costs if hours <= idle]
        return reached[-1] if reached else unit.start_costs[0][1]
    hot = idle <= unit.min_down + unit.cold_start_hours
    return unit.hot_start_cost if hot else unit.cold_start_cost


def most_of(unit, t):
    return min(unit.p_max, unit.availability[t]) if unit.availability else unit.p_max


def shedding_terms(case):
    """The most MW that may be shed in each hour, and the price of each."""
    price = np.array(case.shed_price or [math.inf] * case.hours)
    allowed = np.isfinite(price)
    return np.where(allowed, case.demand, 0), np.where(allowed, price, 0)


def plan_for(unit, on):
    """The unit's `Plan` for this on/off pattern, or None if its own rules forbid the pattern."""
    was_on, spell = unit.initial_hours > 0, abs(unit.initial_hours)
    low, high, switching_cost = [unit.initial_power], [unit.initial_power], 0.0
    starts = 0
    if (unit.must_run or unit.renewable) and not all(on):
        return None
    for t, is_on in enumerate(on):
        if is_on != was_on and spell < (unit.min_up if was_on else unit.min_down):
            return None
        if is_on and was_on:
            low.append(max(unit.p_min, low[-1] - unit.ramp_down))
            high.append(min(unit.p_max, high[-1] + unit.ramp_up))
        elif is_on:
            low.append(unit.p_min)
            high.append(min(unit.p_max, unit.startup_limit))
            if unit.always_ramps:
                high[-1] = min(high[-1], unit.p_min + unit.ramp_up)
            switching_cost += start_price(unit, spell)
            starts += 1
        else:
            if was_on:
                high[-1] = min(high[-1], unit.shutdown_limit)
                switching_cost += unit.shutdown_cost
            if was_on and unit.always_ramps:
                high[-1] = min(high[-1], unit.p_min + unit.ramp_down)
            low.append(0.0)
            high.append(0.0)
        low[-1] = max(low[-1], unit.minimum[t] if unit.minimum else 0)
        high[-1] = min(high[-1], most_of(unit, t))
        was_on, spell = is_on, spell + 1 if is_on == was_on else 1
    if any(least > most + ROUNDING for least, most in zip(low, high, strict=True)):
        return None
    high = list(map(max, low, high))
    return Plan(on, low[1:], high[1:], switching_cost, starts * unit.start_emissions)


def commitments(case):
    """Every choice of one plan per physical unit that has the capacity for demand and reserve.

    Choices that only swap identical units are listed once.
    """
    rows = []
    for unit in case.units:
        plans = [plan_for(unit, on) for on in product((False, True), repeat=case.hours)]
        rows.append(combinations_with_replacement(filter(None, plans), unit.count))
    found = [sum(choice, ()) for choice in product(*rows)]
    on, low, high = _tables(case, found)
    most_shed, _ = shedding_terms(case)
    # What is left to the units lies between these two.
    least_load = case.demand - most_shed - sum(store.discharge_limit for store in case.storage)
    most_load = np.array(case.demand) + sum(store.charge_limit for store in case.storage)
    most = [[most_of(unit, t) for t in range(case.hours)] for unit in physical_units(case)]
    capacity = (on * most).sum(axis=1)
    lacking = [
        low.sum(axis=1) - most_load,
        least_load - high.sum(axis=1),
        np.maximum(least_load, low.sum(axis=1)) + case.reserve - capacity,
    ]
    worst = np.max(lacking, axis=(0, 2))
    return [plans for plans, short in zip(found, worst, strict=True) if short <= ROUNDING]


def curve_pieces(corners):
    """The constant and the slope of each line through two neighbouring corners."""
    if len(corners) < 2:
        return [(corners[0][1] if corners else 0, 0)]
    slopes = [(y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in pairwise(corners)]
    return [(y - slope * x, slope) for (x, y), slope in zip(corners, slopes, strict=False)]


def fuel_parabolas(unit):
    """Each is (fixed, linear, quadratic), and an hour online costs the highest of them."""
    return [
        (unit.cost_fixed + constant, unit.cost_linear + slope, unit.cost_quadratic)
        for constant, slope in curve_pieces(unit.cost_curve)
    ]


def carbon_parabolas(unit):
    """The same for the net tonnes of an hour online."""
    net_rate = unit.emission_linear - unit.free_rate
    return [
        (unit.emission_fixed + constant, net_rate + slope, unit.emission_quadratic)
        for constant, slope in curve_pieces(unit.emission_curve)
    ]


def highest(parabolas, mw):
    return np.max([a + b * mw + c * mw**2 for a, b, c in parabolas], axis=0)


def lots_on_sale(market):
    """The price and the size of each lot of tonnes that can be bought, the cheapest first."""
    prices = [market.buy_price, *(price for _, price in market.buy_steps)]
    edges = [0, *(tonnes for tonnes, _ in market.buy_steps), math.inf]
    return list(zip(prices, np.diff(np.minimum(edges, market.buy_limit)), strict=True))


def _tables(case, found):
    """`on`, `low` and `high`, each as an array of commitments × units × hours."""
    table = np.array([[plan[:3] for plan in plans] for plans in found], dtype=float)
    return np.moveaxis(table.reshape(len(found), case.size, 3, case.hours), 2, 0)


def hourly_floor(case, found, fuel_weight, carbon_price):
    """For each commitment, a lower bound on fuel_weight·(fuel + shedding) + carbon_price·tonnes.

    Ramps between hours are dropped and power is bought at a price in place of meeting demand.
    Any price gives a bound (weak duality); bisection finds a good one for every hour.

    A store's level is dropped too. It pays a fixed worth for each MWh that it loses and earns the
    same for each that it gains. It ends no lower than it began, so any worth ≥ 0 gives a bound.
    """
    # A curve of corners lies above its first piece.
    fuel = np.array([fuel_parabolas(unit)[0] for unit in physical_units(case)])
    carbon = np.array([carbon_parabolas(unit)[0] for unit in physical_units(case)])
    fixed, linear, quadratic = (fuel_weight * fuel + carbon_price * carbon).T[:, :, None]

    # The tangents lie furthest below the fuel curve halfway between two points of contact.
    half_piece = (case.column("p_max") - case.column("p_min")) / (2 * PIECES)
    fixed -= fuel_weight * (case.column("cost_quadratic") * half_piece**2)[:, None]

    on, low, high = _tables(case, found)
    steepest = np.max(abs(linear) + 2 * quadratic * case.column("p_max")[:, None])
    most_shed, shed_price = shedding_terms(case)

    def floor_at(worth):
        # Each offer is a price and the least and most MW on sale at it. Charging is negative MW.
        offers = [(fuel_weight * shed_price, 0, most_shed)]
        for store in case.storage:
            offers.append((worth / store.discharge_efficiency, 0, store.discharge_limit))
            offers.append((worth * store.charge_efficiency, -store.charge_limit, 0))

        price = np.zeros((len(found), case.hours))
        step = max(steepest, *(np.max(asked) for asked, _, _ in offers))
        best = np.full(price.shape, -math.inf)
        for _ in range(20):
            margin = linear - price[:, None]
            power = np.clip(-margin / np.maximum(2 * quadratic, 1e-30), low, high)
            unmet = case.demand - power.sum(axis=1)
            cost = (on * fixed + linear * power + quadratic * power**2).sum(axis=1)
            for asked, least, most in offers:
                taken = np.where(price > asked, most, least)
                unmet -= taken
                cost += asked * taken
            best = np.maximum(best, cost + price * unmet)
            price += step * np.sign(unmet)
            step /= 2
        return best.sum(axis=1)

    worths = np.linspace(0, steepest, 4) if case.storage else [0]
    start_tonnes = np.array([sum(plan.start_tonnes for plan in plans) for plans in found])
    return np.max([floor_at(worth) for worth in worths], axis=0) + carbon_price * start_tonnes


def cost_floor(case, found):
    """For each commitment, a lower bound on its total cost."""
    market = case.market

    @cache  # the two sides try some of the same prices
    def floor_under(price):
        return hourly_floor(case, found, 1, price)

    def side(unit_price, limit, sign):
        # Trading x tonnes (x < 0 is a sale) needs E − E₀ ≤ x. So for any price ≥ 0 it costs at
        # least price·(E − E₀) + (unit_price − price)·x, which is least at x = 0 or at the limit.
        # Steps in the price only add to that.
        floors = []
        for price in {0, unit_price, unit_price + 20, unit_price + 100}:
            slope = sign * (unit_price - price)
            offset = (slope * limit if slope < 0 else 0) - price * market.allowance
            floors.append(floor_under(price) + offset)
        return np.max(floors, axis=0)

    buying = side(market.buy_price, market.buy_limit, +1)
    selling = side(market.sell_price, market.sell_limit, -1)
    switching = [sum(plan.switching_cost for plan in plans) for plans in found]
    return np.minimum(buying, selling) + switching


def dispatch(case, plans, goal, cutoff=math.inf, barred=()):
    """The best `Schedule` of one commitment, or None if it has none with a value below `cutoff`.

    `goal` is "buy" or "sell" for the least cost on that side of the market, or "clean" for the
    fewest tonnes. Where a store would both charge and discharge in an hour, each is barred in turn.
    """
    relaxed = relaxed_dispatch(case, plans, goal, cutoff, barred)
    if relaxed is None:
        return None
    doing_both = np.argwhere(np.minimum(relaxed.charge, relaxed.discharge) > ROUNDING)
    if len(doing_both) == 0:
        return relaxed
    s, t = doing_both[0]
    best = None
    for flow in ("charge", "discharge"):
        if better := dispatch(case, plans, goal, cutoff, (*barred, (flow, s, t))):
            best, cutoff = better, better.value
    return best


def relaxed_dispatch(case, plans, goal, cutoff=math.inf, barred=()):
    """`dispatch`, but a store may charge for part of an hour and discharge for the rest.

    Each of `barred` is ("charge" or "discharge", store, hour), and holds that flow at 0. The
    columns are MW, fuel $, tonnes and ramping reserve per unit and hour, then MW charged and
    discharged per store and hour, then MW shed per hour, then tonnes traded in each lot.
    """
    units, market = physical_units(case), case.market
    cells = case.size * case.hours
    power, fuel, tonnes, spare = np.arange(4 * cells).reshape(4, case.size, case.hours)
    flows = 2 * len(case.storage) * case.hours
    charge, discharge = 4 * cells + np.arange(flows).reshape(2, len(case.storage), case.hours)
    shed = 4 * cells + flows + np.arange(case.hours)
    lots = lots_on_sale(market) if goal == "buy" else [(market.sell_price, market.sell_limit)]
    traded = shed[-1] + 1 + np.arange(len(lots))
    width = traded[-1] + 1
    on = np.array([plan.on for plan in plans])
    rows, limits = [], []

    def at_most(columns, weights, limit):
        if math.isfinite(limit):
            rows.append(np.zeros(width))
            rows[-1][columns] = weights
            limits.append(limit)

    def add_reserve_limits(i, t):
        unit, both = units[i], [power[i, t], spare[i, t]]
        at_most(both, 1, most_of(unit, t))
        if t + 1 < case.hours and not on[i, t + 1]:
            at_most(both, 1, unit.shutdown_limit)
        if t > 0 and on[i, t - 1]:
            at_most([*both, power[i, t - 1]], [1, 1, -1], unit.ramp_up)
        elif t == 0 and unit.initial_hours > 0:
            at_most(both, 1, unit.initial_power + unit.ramp_up)
        else:
            at_most(both, 1, unit.startup_limit)
            at_most(both, 1, unit.p_min + unit.ramp_up if unit.always_ramps else math.inf)

    def add_store(s, store):
        bounds[charge[s]] = 0, store.charge_limit
        bounds[discharge[s]] = 0, store.discharge_limit
        limits_crossed = [store.discharge_limit, store.charge_limit]
        for t in range(case.hours):
            # The two shares of the hour, each a flow ÷ its limit, add up to 1 at most.
            at_most([charge[s, t], discharge[s, t]], limits_crossed, math.prod(limits_crossed))
            so_far = [*charge[s, : t + 1], *discharge[s, : t + 1]]
            gain = np.repeat([store.charge_efficiency, -1 / store.discharge_efficiency], t + 1)
            at_most(so_far, gain, store.capacity - store.initial_level)
            at_end = store.initial_level if store.final_level is None else store.final_level
            at_most(so_far, -gain, store.initial_level - (0 if t + 1 < case.hours else at_end))

    def add_tangents(column, i, t, parabolas, contact):
        for fixed, linear, quadratic in parabolas:
            slope = linear + 2 * quadratic * contact
            at_most([power[i, t], column[i, t]], [slope, -1], quadratic * contact**2 - fixed)

    fuel_curves = [fuel_parabolas(unit) for unit in units]
    carbon_curves = [carbon_parabolas(unit) for unit in units]
    bounds = np.zeros((width, 2))
    for i, t in np.argwhere(on):
        bounds[power[i, t]] = plans[i].low[t], plans[i].high[t]
        bounds[[fuel[i, t], tonnes[i, t]]] = -math.inf, math.inf
        for contact in np.linspace(units[i].p_min, units[i].p_max, PIECES + 1):
            add_tangents(fuel, i, t, fuel_curves[i], contact)
            add_tangents(tonnes, i, t, carbon_curves[i], contact)
        if t > 0 and on[i, t - 1]:  # the ramp into the first hour is in the plan's bounds
            at_most([power[i, t], power[i, t - 1]], [1, -1], units[i].ramp_up)
            at_most([power[i, t], power[i, t - 1]], [-1, 1], units[i].ramp_down)
        if case.ramping_reserve[t] and not units[i].renewable:
            bounds[spare[i, t]] = 0, math.inf
            add_reserve_limits(i, t)
    renewable = case.column("renewable") > 0
    for t in range(case.hours):
        at_most(spare[:, t], -1, -case.ramping_reserve[t])
        firm = sum(most_of(units[i], t) for i in np.flatnonzero(on[:, t] & ~renewable))
        at_most(power[~renewable, t], 1, firm - case.reserve[t] + ROUNDING)
    for s, store in enumerate(case.storage):
        add_store(s, store)
    for flow, s, t in barred:
        bounds[charge[s, t] if flow == "charge" else discharge[s, t]] = 0
    most_shed, shed_price = shedding_terms(case)
    bounds[shed, 1] = most_shed
    balance = np.zeros((case.hours, width))
    for columns, sign in ((power, 1), (discharge, 1), (shed, 1), (charge, -1)):
        balance[np.arange(case.hours), columns] = sign

    objective = np.zeros(width)
    start_tonnes = sum(plan.start_tonnes for plan in plans)
    if goal == "clean":
        objective[tonnes] = 1
        constant = start_tonnes
    else:
        objective[fuel] = 1
        objective[shed] = shed_price
        for lot, (price, size) in zip(traded, lots, strict=True):
            objective[lot] = price
            bounds[lot] = (0, size) if goal == "buy" else (-size, 0)
        signs = [1] * cells + [-1] * len(lots)
        at_most([*tonnes.flat, *traded], signs, market.allowance - start_tonnes)
        constant = sum(plan.switching_cost for plan in plans)

    tie_break = np.zeros(width)
    for attempt in range(200):
        if attempt == 50 and goal != "clean":
            # The cuts can wander among equally cheap dispatches, so steer to the cleanest of them.
            tie_break[tonnes] = TIE_BREAK
        matrix = np.reshape(rows, (-1, width))
        x = _minimiser(objective + tie_break, matrix, limits, balance, case.demand, bounds)
        if x is None or (value := float(objective @ x) + constant) >= cutoff:
            return None
        output, others = x[power], (x[charge], x[discharge], x[shed])
        exact = on * [highest(*pair) for pair in zip(carbon_curves, output, strict=True)]
        total = float(exact.sum()) + start_tonnes
        if goal == "clean" and total <= value + TONNES:
            return Schedule(total, on, output, *others)
        if goal != "clean" and total <= market.allowance + x[traded].sum() + TONNES:
            return Schedule(value, on, output, *others)
        for i, t in np.argwhere(exact - x[tonnes] > TONNES / (2 * cells)):
            add_tangents(tonnes, i, t, carbon_curves[i], output[i, t])
    raise AssertionError("the cutting planes did not converge")


def _minimiser(*program):
    """The optimal point of a linear program, or None if it is infeasible."""
    # At these tolerances a method now and then ends without a verdict, so the next one is tried.
    for method, presolve in product(("highs", "highs-ipm"), (True, False)):
        lp = linprog(*program, method=method, options=LP_OPTIONS | {"presolve": presolve})
        if lp.status in (0, 2):
            return lp.x if lp.status == 0 else None
    raise AssertionError(lp.message)
