"""A row of RTS-GMLC's `gen.csv` as a thermal unit: from heat to dollars and tonnes."""

from __future__ import annotations

import math

from ....case import Unit
from ....errors import InputError
from .source import Row

TONNES_PER_POUND = 0.00045359237
BASELOAD = 8  # hours: a unit with so long a minimum up time is taken to begin online
NO_TIME = 9999  # hours: the mark of a unit whose starts are all cold
SAME_POINT = 1e-6  # of p_max; the shares that mark the points are rounded


def thermal_unit(row: Row) -> Unit:
    p_min, p_max, ramp = row.number("PMin MW"), row.number("PMax MW"), _hourly_ramp(row)
    price, variable_cost = row.number("Fuel Price $/MMBTU"), row.number("VOM")
    tonnes_per_heat = row.number("Emissions CO2 Lbs/MMBTU") * TONNES_PER_POUND
    min_up, min_down = (math.ceil(row.number(f"Min {way} Time Hr")) for way in ("Up", "Down"))
    heat = _heat_curve(row, p_min, p_max)
    return Unit(
        name=row.text("GEN UID"),
        bus=row.text("Bus ID"),
        fuel=fuel_of(row),
        p_min=p_min,
        p_max=p_max,
        cost_curve=[(mw, price * mmbtu + variable_cost * mw) for mw, mmbtu in heat],
        emission_curve=[(mw, tonnes_per_heat * mmbtu) for mw, mmbtu in heat if tonnes_per_heat],
        start_costs=_start_costs(row, price, min_down),
        start_emissions=tonnes_per_heat * row.number("Start Heat Cold MBTU"),
        shutdown_cost=row.number("Non Fuel Shutdown Cost $"),
        min_up=min_up,
        min_down=min_down,
        ramp_up=ramp,
        ramp_down=ramp,
        startup_limit=max(p_min, ramp),
        shutdown_limit=max(p_min, ramp),
        initial_power=p_min if min_up >= BASELOAD else 0,
    )


def fuel_of(row: Row) -> str:
    fuel = row.text("Fuel").lower()
    return "gas" if fuel == "ng" else fuel


def _hourly_ramp(row: Row) -> float:
    return round(60 * row.number("Ramp Rate MW/Min"), 9)


def _heat_curve(row: Row, p_min: float, p_max: float) -> list[tuple[float, float]]:
    """Corners in MW and MMBTU per hour. A heat rate in BTU/kWh is one in MMBTU per 1000 MWh.

    The first rate is the average at the first point. Each later one holds since the point before.
    """
    megawatts = row.number("Output_pct_0") * p_max
    if abs(megawatts - p_min) <= SAME_POINT * p_max:
        megawatts = p_min
    corners = [(megawatts, megawatts * row.number("HR_avg_0") / 1000)]
    while row.has(share := f"Output_pct_{len(corners)}"):
        (before, heat), megawatts = corners[-1], row.number(share) * p_max
        rate = row.number(f"HR_incr_{len(corners)}")
        corners.append((megawatts, heat + (megawatts - before) * rate / 1000))
    if corners[-1][0] < p_max:
        raise InputError(f"{row}: the shares Output_pct_0, Output_pct_1, … must end at 1")
    return corners


def _start_costs(row: Row, price: float, min_down: int) -> list[tuple[float, float]]:
    """A start is warm after `Start Time Warm Hr` offline, and cold after `Start Time Cold Hr`.
    No stop is shorter than the minimum down time, so a tier that ends sooner is left out."""
    tiers: dict[int, float] = {}
    for kind in ("Hot", "Warm", "Cold"):
        hours = 0 if kind == "Hot" else math.ceil(row.number(f"Start Time {kind} Hr"))
        heat = row.number(f"Start Heat {kind} MBTU")  # in MMBTU, whatever the heading says
        begins = min_down if hours >= NO_TIME else max(hours, min_down)
        tiers[begins] = price * heat + row.number("Non Fuel Start Cost $")
    return sorted(tiers.items())
