"""Results made without a solver, for the tests of tables, files and plots."""

import math
from dataclasses import replace

import numpy as np

from ucet_teach.case import Case, Market, Store, Unit
from ucet_teach.case.flows import Flows
from ucet_teach.case.scale import Scale
from ucet_teach.case.validate import audit, validate
from ucet_teach.result import Result, Step

AWKWARD_NAMES = ["=1+1", "<b>", "$x$", "_a", r"$\nonsense{$", "Zürich 電"]


def plain_unit(name, price, count=1):
    return Unit(
        name=name,
        count=count,
        p_min=10,
        p_max=100,
        cost_fixed=50,
        cost_linear=price,
        cost_quadratic=0.0,
        emission_fixed=1,
        emission_linear=0.5,
        emission_quadratic=0.001,
    )


def audited(case, on, power):
    checked = validate(case, on, power)
    assert checked.feasible, checked.faults
    cost = checked.cost
    steps = (
        Step("center", 0.1),
        Step("lp", 0.2, bound=0.9 * cost, g=3.5),
        Step("ellipsoid", 0.5, cost=1.1 * cost, bound=0.95 * cost, r=math.inf, mu=1.0),
        Step("dispatch", 0.75, cost=cost, bound=0.99 * cost, note="better"),
    )
    return Result(
        case=case,
        status="feasible",
        message="time ran out",
        method="center-point",
        solver="cbc",
        seconds=0.8,
        on=np.array(on, dtype=np.int8),
        power=np.array(power, dtype=float),
        cost=cost,
        quadratic_cost=checked.quadratic_cost,
        lower_bound=0.99 * cost,
        emissions=checked.emissions,
        bought=checked.bought,
        sold=checked.sold,
        steps=steps,
    )


def small_result(buy_limit=math.inf):
    """Fuel costs 200 + 280·10 + 50·20 = $4,000. It emits 4 + 165 + 28.9 = 197.9 t."""
    case = Case(
        name="small",
        units=(plain_unit("gas", 20, count=2), plain_unit("coal", 10)),
        demand=(80, 150, 100),
        reserve=(0, 0, 0),
        market=Market(allowance=150, buy_price=10, sell_price=5, buy_limit=buy_limit),
    )
    power = np.array([[0, 50, 0], [0, 0, 0], [80, 100, 100]])
    return audited(case, power > 0, power)


def fleet_result(names, hours=24, count=1):
    """Units with seeded prices, switched on cheapest first to follow a daily wave."""
    prices = np.random.default_rng(0).uniform(10, 40, len(names)).tolist()
    units = tuple(plain_unit(name, price, count) for name, price in zip(names, prices, strict=True))
    rank = np.repeat(prices, count).argsort().argsort()
    wave = 0.65 - 0.35 * np.cos(np.arange(hours) * np.pi / 12)
    power = 90.0 * (rank[:, None] < wave * len(rank))
    case = Case(
        name=names[0],
        units=units,
        demand=tuple(power.sum(axis=0).tolist()),
        reserve=(0,) * hours,
        market=Market(0.5 * float(power.sum()), 10, 5, buy_limit=0.2 * float(power.sum())),
    )
    return audited(case, power > 0, power)


def empty_result():
    return Result(
        case=small_result().case,
        status="infeasible",
        message="hour 2 lacks 5 MW",
        method="center-point",
        solver="cbc",
        seconds=0.1,
        lower_bound=math.inf,
    )


def storage_result(extended=True):
    """A battery fills from the wind in hours 1 and 2 and empties in hour 3, when 15 MW are shed.

    Gas burns 3·50 + 160·20 = $3,350 and pays $70 to stop, and shedding costs $7,500. The
    extension draws 5 MW in hour 1 and supplies 10 MW in hour 3, for $200 and 4 t.
    """
    added = np.array([-5.0, 0, 10, 0]) * extended
    wind = Unit(name="wind", renewable=1, p_min=0, p_max=90, availability=(90, 20, 0, 60))
    battery = Store(
        name="=battery",
        charge_limit=25,
        discharge_limit=20,
        capacity=50,
        charge_efficiency=0.8,
        discharge_efficiency=0.5,
        initial_level=10,
    )
    case = Case(
        name="stored",
        units=(replace(plain_unit("gas", 20), shutdown_cost=70), wind),
        demand=np.array([55, 45, 135, 60]) + added,
        shed_price=(math.inf, 500, 500, 500),
        storage=[battery],
    )
    power = np.array([[10, 50, 100, 0], [70, 20, 0, 60]], dtype=float)
    on = np.array([[1, 1, 1, 0], [1, 1, 1, 1]], dtype=np.int8)
    flows = Flows(
        charge=np.array([[25.0, 25, 0, 0]]),
        discharge=np.array([[0.0, 0, 20, 0]]),
        shed_by_bus=np.array([[0.0, 0, 15, 0]]),
        flow=np.zeros((0, 4)),
        added_by_bus=added[None],
        added_cost=200.0 * extended,
        added_emissions=4.0 * extended,
        values={"flow": added[None], "size": np.array(2.5)} if extended else {},
    )
    return replayed(case, on, power, flows)


def carbon_result():
    """Coal emits 30 + 90 + 50 t on its curve, and gas 25 t and 5 t to start: 200 t in all.

    Coal earns 200·0.25 = 50 t, so 50 t are bought beyond the allowance of 100 t: 20 at $10, 20 at
    $15 and 10 at $30, for $800. Fuel costs 200·10 + 50·20 = $3,000, and the start $40.
    """
    coal = Unit(
        name="old",
        fuel="lignite",
        p_min=20,
        p_max=100,
        cost_linear=10,
        initial_hours=5,
        emission_curve=((20, 20), (40, 30), (60, 50), (100, 90)),
        free_rate=0.25,
    )
    gas = Unit(
        name="new",
        fuel="=gas",
        p_min=10,
        p_max=100,
        cost_linear=20,
        hot_start_cost=40,
        emission_linear=0.5,
        start_emissions=5,
    )
    market = Market(100, 10, 5, buy_steps=((20, 15), (40, 30)))
    case = Case(name="stepped", units=(coal, gas), demand=(40, 150, 60), market=market)
    power = np.array([[40, 100, 60], [0, 50, 0]], dtype=float)
    return replayed(case, (power > 0).astype(np.int8), power, Flows.none(case))


def replayed(case, on, power, flows):
    figures = dict(vars(audit(case, on, power, 4, Scale.of(case), flows)))
    assert not figures.pop("faults")
    run = dict(status="feasible", method="center-point", solver="cbc", seconds=0.8, pieces=4)
    return Result(case=case, on=on, power=power, **run, **figures, **vars(flows))
