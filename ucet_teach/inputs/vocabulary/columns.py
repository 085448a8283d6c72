"""The columns of a case's tables, as data: what each holds, and what books and papers call it."""

from __future__ import annotations

from typing import NamedTuple

from ...case.checks import NAMED_ROWS
from .measures import ENERGY, MASS, MONEY, POWER, TIME, Quantity

TEXT = Quantity("text")
NUMBER = Quantity("a plain number")
HOURS = Quantity("in hours", TIME)
MW = Quantity("in MW", POWER, loose_times=(1,))
RESERVE = Quantity("in MW, or in % of demand", POWER, loose_times=(1,), takes_percent=True)
RAMP = Quantity("in MW per hour", (0, 0, 1, -1), loose_times=(0,))
STEP = Quantity("an output in MW, not a rate", POWER, loose_times=(-1, 1))
PER_START = Quantity("in $ for each start", MONEY)
TONNES = Quantity("in tonnes for the whole horizon", MASS)
PRICE = Quantity("in $ per tonne", (1, -1, 0, 0))
PER_MWH = Quantity("in $ per MWh", (1, 0, -1, -1), loose_times=(0,))
STORE_MW = Quantity("in MW", POWER)  # never MWh, which beside a store means what it holds
LEVEL = Quantity("in MWh, or in % of capacity", ENERGY, takes_percent=True)
SHARE = Quantity("a share of 1, or in %", takes_percent=True)
COST_PER_HOUR = Quantity("in $ per hour", (1, 0, 0, -1), loose_times=(0,))
TONNES_PER_HOUR = Quantity("in tonnes per hour", (0, 1, 0, -1), loose_times=(0,))
TONNES_PER_MWH = Quantity("in tonnes per MWh", (0, 1, -1, -1), loose_times=(0,))


class Column(NamedTuple):
    """`aliases` are other headings that are certain to mean this column. `if_unit_fits` are
    headings that mean different things in different books, so that their unit must decide."""

    quantity: Quantity
    aliases: str = ""
    if_unit_fits: str = ""
    is_required: bool = False


def _pairs(first: Quantity, second: Quantity, units: str) -> Quantity:
    return second._replace(wanted=f"pairs in ({units})", first=first)


def _letters(*prefixes: str) -> str:
    letters = "a b c ai bi ci a0 a1 a2 c0 c1 c2 α β γ αi βi γi alpha beta gamma".split()  # noqa: SIM905
    return ", ".join(f"{prefix} {letter}" for prefix in ("", *prefixes) for letter in letters)


COST_LETTERS = _letters("cost", "fuel")
EMISSION_LETTERS = _letters("emission", "co2", "e")

BUS = Column(TEXT, "bus id, bus name, bus no, bus number, node")
UNITS = {
    "name": Column(
        TEXT,
        "unit name, generator name, unit, generator, gen, plant, unit id, gen id, generator id, "
        "unit no, unit number, gen no, generator no, units, generators, id, no, i",
        is_required=True,
    ),
    "count": Column(NUMBER, "number of units, no of units, unit count, copies"),
    "p_min": Column(
        MW,
        "min, minimum, min output, minimum output, min power, minimum power, min generation, "
        "minimum generation, min capacity, minimum capacity, min load, minimum load, pg min, "
        "pi min, p min i, min stable generation, minimum stable generation, power output minimum",
        is_required=True,
    ),
    "p_max": Column(
        MW,
        "max, maximum, max output, maximum output, max power, maximum power, max generation, "
        "maximum generation, max capacity, maximum capacity, capacity, pg max, pi max, p max i, "
        "p nom, rated power, power output maximum",
        is_required=True,
    ),
    "cost_fixed": Column(
        COST_PER_HOUR,
        "no load cost, no load, nlc, fixed cost, constant cost, cost constant",
        f"{COST_LETTERS}, constant, fixed",
    ),
    "cost_linear": Column(
        PER_MWH,
        "linear cost, marginal cost, variable cost, incremental cost",
        f"{COST_LETTERS}, linear, cost, fuel cost, energy cost",
    ),
    "cost_quadratic": Column(
        Quantity("in $ per MW² per hour", (1, 0, -2, -1), loose_times=(0, -2)),
        "quadratic cost",
        f"{COST_LETTERS}, quadratic",
    ),
    "min_up": Column(
        HOURS,
        "mut, mu, ut, min up time, minimum up time, minimum up, min on time, minimum on time, "
        "min on, min run time, minimum run time, t on, t up, t on min, t up min, time up minimum",
    ),
    "min_down": Column(
        HOURS,
        "mdt, md, dt, min down time, minimum down time, minimum down, min off time, min dn, "
        "minimum off time, min off, t off, t down, t off min, t down min, time down minimum",
    ),
    "hot_start_cost": Column(
        PER_START,
        "hsc, hot startup cost, hot cost, h cost, start cost, startup cost, startup costs, suc",
        "hot start, hot startup, su, sc, startup, hc",
    ),
    "cold_start_cost": Column(
        PER_START, "csc, cold startup cost, cold cost, c cost", "cold start, cold startup, cc"
    ),
    "cold_start_hours": Column(
        HOURS,
        "csh, cst, t cold, cold start hrs, cold start hour, cold start time, cold hours, cs hours",
        "cold start, cold startup",
    ),
    "ramp_up": Column(RAMP, "ru, ur, rur, ramp up rate, ramp up limit, up ramp, ramp rate up"),
    "ramp_down": Column(
        RAMP, "rd, dr, rdr, ramp down rate, ramp down limit, down ramp, ramp rate down"
    ),
    "ramp": Column(RAMP, "ramp rate, ramp limit"),
    "startup_limit": Column(STEP, "startup ramp, startup ramp limit, ramp startup limit", "su"),
    "shutdown_limit": Column(STEP, "shutdown ramp, shutdown ramp limit, ramp shutdown limit", "sd"),
    "initial_hours": Column(
        HOURS,
        "initial status, initial state, init status, init state, ini state, ini status, "
        "initial condition, initial conditions",
        "is, t0, initial",
    ),
    "initial_power": Column(MW, "p0, initial output, p init, p ini, power output t0", "initial"),
    "emission_fixed": Column(
        TONNES_PER_HOUR,
        "no load emission, no load emissions, fixed emission, fixed emissions, emissions fixed",
        EMISSION_LETTERS,
    ),
    "emission_linear": Column(
        TONNES_PER_MWH,
        "linear emission, linear emissions, emissions linear",
        f"{EMISSION_LETTERS}, co2, emission, emissions, emission rate, emission factor, co2 rate, "
        "co2 emissions, co2 intensity, carbon intensity, emission intensity",
    ),
    "emission_quadratic": Column(
        Quantity("in tonnes per MW² per hour", (0, 1, -2, -1), loose_times=(0, -2)),
        "quadratic emission, quadratic emissions, emissions quadratic",
        EMISSION_LETTERS,
    ),
    "fuel": Column(TEXT, "fuel type, fuel name, primary fuel, energy source, carrier"),
    "bus": BUS,
    "must_run": Column(NUMBER),
    "renewable": Column(NUMBER),
    "always_ramps": Column(NUMBER),
    "cost_curve": Column(_pairs(MW, COST_PER_HOUR, "MW -> $/h")),
    "start_costs": Column(_pairs(HOURS, PER_START, "h -> $")),
    "shutdown_cost": Column(
        Quantity("in $ for each stop", MONEY),
        "shutdown costs, stop cost, stopping cost, sd cost, sdc",
        "sd, shutdown",
    ),
    "start_emissions": Column(
        Quantity("in tonnes for each start", MASS),
        "start emission, startup emissions, startup emission, emissions per start, start co2, "
        "startup co2, co2 per start",
    ),
    "emission_curve": Column(
        _pairs(MW, TONNES_PER_HOUR, "MW -> t/h"), "emissions curve, co2 curve"
    ),
    "free_rate": Column(
        TONNES_PER_MWH,
        "free allocation rate, free allowance rate",
        "free allocation, free allowance, free allowances",
    ),
}
CLOCK = {
    "hour": Column(
        HOURS,
        "hours, hr, hour ending, hour beginning, he, timestamp, datetime, time, snapshot, period, "
        "time period, interval, h, t",
        is_required=True,
    ),
    "date": Column(TEXT, "day"),
}
DEMAND = CLOCK | {
    "demand": Column(
        MW,
        "load, load demand, power demand, system load, system demand, total load, total demand, "
        "net load, net demand, load forecast, demand forecast, pd, p load",
        is_required=True,
    ),
    "reserve": Column(
        RESERVE,
        "sr, spinning reserve, reserves, spinning reserves, reserve requirement, reserve margin, "
        "spinning reserve requirement",
    ),
    "ramping_reserve": Column(RESERVE),
    "shed_price": Column(
        PER_MWH,
        "voll, value of lost load, shedding price, load shed price, load shedding price",
        "shed cost, shedding cost, load shed cost, load shedding cost, unserved energy cost",
    ),
}
MARKET = {
    "allowance": Column(
        TONNES,
        "allowances, free allowance, emission allowance, quota, emission quota, e0",
        is_required=True,
    ),
    "buy_price": Column(
        PRICE, "buying price, purchase price, carbon price, co2 price, price", is_required=True
    ),
    "sell_price": Column(PRICE, "selling price, sale price"),
    "buy_limit": Column(TONNES, "buying limit, purchase limit"),
    "sell_limit": Column(TONNES, "selling limit, sale limit"),
    "buy_steps": Column(
        _pairs(TONNES, PRICE, "t -> $/t"), "buying steps, buy price steps, price steps, price tiers"
    ),
}
STORAGE = {
    "name": Column(
        TEXT,
        "store name, storage name, unit name, store, storage, storage unit, battery, unit, id, no",
        is_required=True,
    ),
    "bus": BUS,
    "charge_limit": Column(
        STORE_MW,
        "charging limit, max charge, maximum charge, charge max, charge power, charging power, "
        "max charge power, max charging power, max charge rate, p charge, p ch max",
        "charge, charging, charge rate, charge capacity, pumping",
        is_required=True,
    ),
    "discharge_limit": Column(
        STORE_MW,
        "discharging limit, max discharge, maximum discharge, discharge max, discharge power, "
        "discharging power, max discharge power, max discharging power, max discharge rate, "
        "p discharge, p dis max",
        "discharge, discharging, discharge rate, discharge capacity, generating",
        is_required=True,
    ),
    "capacity": Column(
        Quantity("in MWh", ENERGY),
        "energy capacity, storage capacity, energy, max energy, max level, e max, e nom",
        "size, volume, soc max, max soc",
        is_required=True,
    ),
    "power": Column(
        STORE_MW, "rated power, power rating, power capacity, max power, p max, p nom", "capacity"
    ),
    "charge_efficiency": Column(
        SHARE, "charging efficiency, charge eff, efficiency charge, efficiency store, eta c, η c"
    ),
    "discharge_efficiency": Column(
        SHARE,
        "discharging efficiency, discharge eff, efficiency discharge, efficiency dispatch, "
        "eta d, η d",
    ),
    "initial_level": Column(
        LEVEL,
        "initial energy, start level, starting level, e0, e init",
        "initial soc, soc0, soc init, initial state of charge, initial charge, initial",
    ),
    "final_level": Column(LEVEL, "final energy, end level"),
}
LINES = {
    "name": Column(
        TEXT, "line name, line, line id, branch, branch id, uid, id, no", is_required=True
    ),
    "from_bus": Column(TEXT, "from, from node, bus from, f bus, bus0", is_required=True),
    "to_bus": Column(TEXT, "to, to node, bus to, t bus", is_required=True),
    "reactance": Column(NUMBER, "x, x pu, reactance pu, br x", is_required=True),
    "limit": Column(
        MW, "flow limit, line limit, max flow, capacity, rating, cont rating", is_required=True
    ),
}
# A column that gives two fields at once, unless they have columns of their own.
STANDS_FOR = {"ramp": ("ramp_up", "ramp_down"), "power": ("charge_limit", "discharge_limit")}

# `availability` and `minimum` also have a column for each unit that they limit, and `loads`
# has one for each bus.
TABLES = {
    "units": UNITS,
    "demand": DEMAND,
    "market": MARKET,
    "availability": CLOCK,
    "minimum": CLOCK,
    "storage": STORAGE,
    "loads": CLOCK,
    "lines": LINES,
}
REQUIRED_TABLES = ("units", "demand")
NAMED_COLUMNS = ("availability", "minimum", "loads")
LABELS = dict.fromkeys(NAMED_ROWS, "name")
LABELS |= dict.fromkeys(("demand", *NAMED_COLUMNS), "hour")
OPTIONAL_LABELS = ("fuel", "bus")  # a row may end before them, and a heading with a unit is not one
TAKE_PERCENT = {
    name
    for table in TABLES.values()
    for name, column in table.items()
    if column.quantity.takes_percent
}
COST_TERMS = ("cost_fixed", "cost_linear", "cost_quadratic")
EMISSION_TERMS = ("emission_fixed", "emission_linear", "emission_quadratic")
