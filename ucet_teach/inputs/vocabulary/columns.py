"""The columns of a case's tables, as data: what each holds, and what books and papers call it."""

from __future__ import annotations

import re
from typing import NamedTuple

from ...case.checks import NAMED_ROWS
from . import quantities as q
from .quantities import HOURS, NUMBER, TEXT, Quantity


class Column(NamedTuple):
    """`aliases` are other headings for this column. Those of up to three letters count only if
    their values fit, and so do those in `if_values_fit`. `if_unit_fits` are headings that mean
    different things in different books, so that their unit must decide."""

    quantity: Quantity
    aliases: str = ""
    if_unit_fits: str = ""
    if_values_fit: str = ""
    is_required: bool = False


def _letters(*prefixes: str) -> str:
    letters = "a b c ai bi ci a0 a1 a2 c0 c1 c2 α β γ αi βi γi alpha beta gamma".split()  # noqa: SIM905
    return ", ".join(f"{prefix} {letter}" for prefix in ("", *prefixes) for letter in letters)


COST_LETTERS = _letters("cost", "fuel")
EMISSION_LETTERS = _letters("emission", "co2", "e")
HEAT_LETTERS = _letters("heat", "fuel")
CO2 = (
    "co2, emission, emissions, emission rate, emission factor, co2 rate, co2 emissions, "
    "emissions co2, co2 intensity, carbon intensity, emission intensity"
)

BUS = Column(TEXT, "bus id, bus name, bus no, bus number, node")
UNITS = {
    "name": Column(
        TEXT,
        "unit name, generator name, unit, generator, gen, plant, gen uid, uid, unit id, gen id, "
        "generator id, unit no, unit number, gen no, generator no, units, generators, id, no, i",
        is_required=True,
    ),
    "count": Column(NUMBER, "number of units, no of units, unit count, copies"),
    "p_min": Column(
        q.OUTPUT,
        "min, minimum, min output, minimum output, min power, minimum power, min generation, "
        "minimum generation, min capacity, minimum capacity, min load, minimum load, pg min, "
        "pi min, p min i, min stable generation, minimum stable generation, "
        "power output minimum",
        if_values_fit="min gen",
        is_required=True,
    ),
    "p_max": Column(
        q.MW,
        "max, maximum, max output, maximum output, max power, maximum power, max generation, "
        "maximum generation, max capacity, maximum capacity, capacity, pg max, pi max, p max i, "
        "p nom, rated power, power output maximum",
        if_values_fit="max gen",
        is_required=True,
    ),
    "cost_fixed": Column(
        q.COST_PER_HOUR,
        "no load cost, no load, nlc, fixed cost, constant cost, cost constant",
        f"{COST_LETTERS}, constant, fixed",
    ),
    "cost_linear": Column(
        q.COST_PER_MWH,
        "linear cost, marginal cost, variable cost, incremental cost",
        f"{COST_LETTERS}, linear, cost, fuel cost, energy cost",
    ),
    "cost_quadratic": Column(
        q.COST_QUADRATIC,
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
        q.COST_PER_START,
        "hsc, hot startup cost, hot cost, h cost, start cost, startup cost, startup costs, suc",
        "hot start, hot startup, su, sc, startup, hc",
    ),
    "cold_start_cost": Column(
        q.COST_PER_START,
        "csc, cold startup cost, cold cost, c cost",
        "cold start, cold startup, cc",
    ),
    "cold_start_hours": Column(
        HOURS,
        "csh, cst, t cold, cold start hrs, cold start hour, cold start time, cold hours, cs hours",
        "cold start, cold startup",
    ),
    "ramp_up": Column(q.RAMP, "ru, ur, rur, ramp up rate, ramp up limit, up ramp, ramp rate up"),
    "ramp_down": Column(
        q.RAMP, "rd, dr, rdr, ramp down rate, ramp down limit, down ramp, ramp rate down"
    ),
    "ramp": Column(q.RAMP, "ramp rate, ramp limit"),
    "startup_limit": Column(q.STEP, "startup ramp, startup ramp limit, ramp startup limit", "su"),
    "shutdown_limit": Column(
        q.STEP, "shutdown ramp, shutdown ramp limit, ramp shutdown limit", "sd"
    ),
    "initial_hours": Column(
        HOURS,
        "initial status, initial state, init status, init state, ini state, ini status, "
        "initial condition, initial conditions",
        "is, t0, initial",
    ),
    "initial_power": Column(q.MW, "p0, initial output, p init, p ini, power output t0", "initial"),
    "emission_fixed": Column(
        q.TONNES_PER_HOUR,
        "no load emission, no load emissions, fixed emission, fixed emissions, emissions fixed",
        EMISSION_LETTERS,
    ),
    "emission_linear": Column(
        q.TONNES_PER_MWH,
        "linear emission, linear emissions, emissions linear",
        f"{EMISSION_LETTERS}, {CO2}",
    ),
    "emission_quadratic": Column(
        q.TONNES_QUADRATIC,
        "quadratic emission, quadratic emissions, emissions quadratic",
        EMISSION_LETTERS,
    ),
    "fuel": Column(TEXT, "fuel type, fuel name, primary fuel, energy source, carrier"),
    "bus": BUS,
    "must_run": Column(NUMBER),
    "renewable": Column(NUMBER),
    "always_ramps": Column(NUMBER),
    "cost_curve": Column(q.pairs(q.MW, q.COST_PER_HOUR)),
    "start_costs": Column(q.pairs(HOURS, q.COST_PER_START)),
    # Only a DataFrame has these here, with a list of hourly MW in each cell.
    "availability": Column(q.MW),
    "minimum": Column(q.MW),
    "shutdown_cost": Column(
        q.COST_PER_STOP,
        "shutdown costs, stop cost, stopping cost, sd cost, sdc",
        "sd, shutdown",
    ),
    "start_emissions": Column(
        q.TONNES_PER_START,
        "start emission, startup emissions, startup emission, emissions per start, start co2, "
        "startup co2, co2 per start",
    ),
    "emission_curve": Column(q.pairs(q.MW, q.TONNES_PER_HOUR), "emissions curve, co2 curve"),
    "free_rate": Column(
        q.TONNES_PER_MWH,
        "free allocation rate, free allowance rate",
        "free allocation, free allowance, free allowances",
    ),
}
# No unit has these as fields: its costs and emissions are worked out from them, in `formulas.py`.
FUEL_USE = {
    "heat_rate": Column(q.HEAT_PER_MWH, "average heat rate", f"{HEAT_LETTERS}, hr"),
    "efficiency": Column(q.SHARE, "thermal efficiency"),
    "no_load_heat": Column(q.HEAT_PER_HOUR, "no load fuel", f"{HEAT_LETTERS}, no load"),
    "heat_quadratic": Column(q.HEAT_QUADRATIC, "", HEAT_LETTERS),
    "start_heat": Column(q.HEAT_PER_START, "startup heat, start fuel, startup fuel"),
    "fuel_price": Column(q.FUEL_PRICE, "", "fuel cost, price, cost"),
    "fuel_co2": Column(q.FUEL_CO2, "", f"{CO2}, co2 content, carbon content"),
    "vom": Column(
        q.COST_PER_MWH,
        "vom cost, variable om, variable om cost, var om, var om cost, non fuel cost",
    ),
}
CLOCK = {
    "hour": Column(
        HOURS,
        "hours, hr, hour ending, hour beginning, he, timestamp, datetime, time, snapshot, period, "
        "time period, interval, h, t",
        if_values_fit="start time, start, from, end time, end, to",
        is_required=True,
    ),
    "minute": Column(TEXT, "minutes"),
    "date": Column(TEXT),
    "day": Column(TEXT),
    "month": Column(TEXT),
    "year": Column(TEXT),
}
DEMAND = CLOCK | {
    "demand": Column(
        q.MW,
        "load, load demand, power demand, system load, system demand, total load, total demand, "
        "net load, net demand, load forecast, demand forecast, pd, p load",
        is_required=True,
    ),
    "reserve": Column(
        q.RESERVE,
        "sr, spinning reserve, reserves, spinning reserves, reserve requirement, reserve margin, "
        "spinning reserve requirement",
    ),
    "ramping_reserve": Column(q.RESERVE),
    "shed_price": Column(
        q.COST_PER_MWH,
        "voll, value of lost load, shedding price, load shed price, load shedding price",
        "shed cost, shedding cost, load shed cost, load shedding cost, unserved energy cost",
    ),
}
MARKET = {
    "allowance": Column(
        q.TONNES,
        "allowances, free allowance, emission allowance, quota, emission quota, e0",
        is_required=True,
    ),
    "buy_price": Column(
        q.PRICE, "buying price, purchase price, carbon price, co2 price, price", is_required=True
    ),
    "sell_price": Column(q.PRICE, "selling price, sale price"),
    "buy_limit": Column(q.TONNES, "buying limit, purchase limit"),
    "sell_limit": Column(q.TONNES, "selling limit, sale limit"),
    "buy_steps": Column(
        q.pairs(q.TONNES, q.PRICE), "buying steps, buy price steps, price steps, price tiers"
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
        q.STORE_MW,
        "charging limit, max charge, maximum charge, charge max, charge power, charging power, "
        "max charge power, max charging power, max charge rate, p charge, p ch max",
        "charge, charging, charge rate, charge capacity, pumping",
        is_required=True,
    ),
    "discharge_limit": Column(
        q.STORE_MW,
        "discharging limit, max discharge, maximum discharge, discharge max, discharge power, "
        "discharging power, max discharge power, max discharging power, max discharge rate, "
        "p discharge, p dis max",
        "discharge, discharging, discharge rate, discharge capacity, generating",
        is_required=True,
    ),
    "capacity": Column(
        q.MWH,
        "energy capacity, storage capacity, energy, max energy, max level, e max, e nom",
        "size, volume, soc max, max soc",
        is_required=True,
    ),
    "power": Column(
        q.STORE_MW, "rated power, power rating, power capacity, max power, p max, p nom", "capacity"
    ),
    "charge_efficiency": Column(
        q.SHARE, "charging efficiency, charge eff, efficiency charge, efficiency store, eta c, η c"
    ),
    "discharge_efficiency": Column(
        q.SHARE,
        "discharging efficiency, discharge eff, efficiency discharge, efficiency dispatch, "
        "eta d, η d",
    ),
    "initial_level": Column(
        q.LEVEL,
        "initial energy, start level, starting level, e0, e init",
        "initial soc, soc0, soc init, initial state of charge, initial charge, initial",
    ),
    "final_level": Column(q.LEVEL, "final energy, end level"),
}
LINES = {
    "name": Column(
        TEXT, "line name, line, line id, branch, branch id, uid, id, no", is_required=True
    ),
    "from_bus": Column(TEXT, "from, from node, bus from, f bus, bus0", is_required=True),
    "to_bus": Column(TEXT, "to, to node, bus to, t bus", is_required=True),
    "reactance": Column(NUMBER, "x, x pu, reactance pu, br x", is_required=True),
    "limit": Column(
        q.MW, "flow limit, line limit, max flow, capacity, rating, cont rating", is_required=True
    ),
}
# A column that gives two fields at once, unless they have columns of their own.
STANDS_FOR = {"ramp": ("ramp_up", "ramp_down"), "power": ("charge_limit", "discharge_limit")}

# `availability` and `minimum` also have a column for each unit that they limit, and `loads`
# has one for each bus.
TABLES = {
    "units": UNITS | FUEL_USE,
    "demand": DEMAND,
    "market": MARKET,
    "availability": CLOCK,
    "minimum": CLOCK,
    "storage": STORAGE,
    "loads": CLOCK,
    "lines": LINES,
}
REQUIRED_TABLES = ("units", "demand")
NAMED_COLUMNS = {"availability": q.OUTPUT, "minimum": q.OUTPUT, "loads": q.MW}
LABELS = dict.fromkeys(NAMED_ROWS, "name")
LABELS |= dict.fromkeys(("demand", *NAMED_COLUMNS), "hour")
OPTIONAL_LABELS = ("fuel", "bus")  # a row may end before them, and a heading with a unit is not one
TOTAL = re.compile(r"\b(sub)?totals?\b|^(sum|summe|gesamt|all|σ|∑|合计|总计)\W*$", re.IGNORECASE)
ADDED_UP = ("demand", "reserve", "cost_fixed", "cost_linear", "vom")  # if mapped more than once
COST_TERMS = ("cost_fixed", "cost_linear", "cost_quadratic")
EMISSION_TERMS = ("emission_fixed", "emission_linear", "emission_quadratic")
