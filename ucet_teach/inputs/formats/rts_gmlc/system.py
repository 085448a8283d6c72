"""A window of RTS-GMLC's year as a case."""

from __future__ import annotations

import math
import os
from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from ....case import Case, Line, Store, Unit, checks
from ....case.window import hours_kept
from ....errors import InputError
from ...dates import First, first_hour
from .source import Row, Source
from .thermal import BASELOAD, fuel_of, thermal_unit

THERMAL = ("CT", "CC", "STEAM", "NUCLEAR")
RENEWABLE = ("WIND", "PV", "RTPV", "HYDRO", "ROR")
DAY = 24  # hours in a window, unless told
ASSUMED = (
    "assumed, since RTS-GMLC does not say: units with a minimum up time of "
    f"{BASELOAD} h or more begin online at p_min, and the others offline; a start emits as a cold "
    "one; carbon is free unless you set carbon_price; no load is shed. Hydro and rooftop solar "
    "may be curtailed, and the three regions' spinning reserves are one, which thermal units hold"
)


def data_folder(folder: Path) -> Path | None:
    """`RTS_Data`, if this is that folder, its `SourceData`, or the folder that holds it."""
    above = [folder.resolve().parent] if folder.resolve().name == "SourceData" else []
    places = (folder, folder / "RTS_Data", *above)
    return next((place for place in places if os.path.isdir(place / "SourceData")), None)


def read_rts_gmlc(folder: Path, first: First, hours: int | None) -> Case:
    source = Source(folder)
    buses = source.table("bus.csv").rows
    if not buses:
        raise InputError("bus.csv: there are no rows below the header")
    window = _window(source.times("Area", buses[0].text("Area"), "MW Load"), first, hours)
    loads = _loads(source, buses, window)

    rows: dict[str, list[Row]] = {"units": [], "storage": [], "left out": []}
    for row in source.table("gen.csv").rows:
        kind = row.text("Unit Type")
        is_unit = kind in (*THERMAL, *RENEWABLE)
        rows["units" if is_unit else "storage" if kind == "STORAGE" else "left out"].append(row)
    branches, links = (source.table(name).rows for name in ("branch.csv", "dc_branch.csv"))
    rows["lines"] = branches + links
    reserves = source.names_with_series("Reserve", "Requirement")
    spinning = [name for name in reserves if name.startswith("Spin_Up")]
    reserve = [source.series("Reserve", name, "Requirement", window) for name in spinning]
    try:
        return Case(
            name=f"RTS-GMLC {window[0]:%Y-%m-%d}" + f" {window[0]:%H:%M}" * (window[0].hour > 0),
            units=[_unit(source, row, window) for row in rows["units"]],
            storage=[_battery(source, row) for row in rows["storage"]],
            lines=[_line(row, "Cont Rating", row.number("X")) for row in branches]
            + [_line(row, "MW Load", None) for row in links],
            loads=loads,
            demand=np.sum(list(loads.values()), axis=0).tolist(),
            reserve=np.reshape(reserve, (-1, len(window))).sum(axis=0).tolist(),
            warnings=[*source.notes, _left_out(rows["left out"], reserves, spinning), ASSUMED],
        )
    except checks.BadValues as error:
        places = [
            f"{rows[table][row] if row is not None and table in rows else table}, {column}: {cause}"
            for table, row, column, cause in error.faults
        ]
        raise InputError(checks.report(places)) from None


def _window(times: list[datetime], first: First, hours: int | None) -> list[datetime]:
    start = first_hour(first, times, "RTS-GMLC")
    kept = hours_kept(start, hours, len(times), "RTS-GMLC", most_by_default=DAY)
    return [times[kept.start] + timedelta(hours=hour) for hour in range(kept.stop - kept.start)]


def _loads(source: Source, buses: list[Row], window: list[datetime]) -> dict[str, list[float]]:
    """An area's load is shared among its buses in proportion to their `MW Load`."""
    names = Counter(bus.text("Bus ID") for bus in buses)
    if twice := [bus for bus in buses if names[bus.text("Bus ID")] > 1]:
        raise InputError(f"{twice[1]}: bus {twice[1].text('Bus ID')} is listed twice")
    loads: dict[str, list[float]] = {}
    areas = [*source.names_with_series("Area", "MW Load"), *(bus.text("Area") for bus in buses)]
    for area in dict.fromkeys(areas):
        inside = [bus for bus in buses if bus.text("Area") == area]
        sizes = {bus.text("Bus ID"): bus.number("MW Load") for bus in inside}
        if not (total := sum(sizes.values())):
            raise InputError(f"bus.csv: no bus of area {area} has a MW Load to share its load by")
        series = source.series("Area", area, "MW Load", window)
        loads |= {bus: [mw * size / total for mw in series] for bus, size in sizes.items() if size}
    return loads


def _unit(source: Source, row: Row, window: list[datetime]) -> Unit:
    if row.text("Unit Type") in THERMAL:
        return thermal_unit(row)
    name = row.text("GEN UID")
    available = source.series("Generator", name, "PMax MW", window)
    return Unit(
        name=name,
        bus=row.text("Bus ID"),
        fuel=fuel_of(row),
        renewable=1,
        p_min=0,
        p_max=max(row.number("PMax MW"), *available),
        availability=available,
    )


def _battery(source: Source, row: Row) -> Store:
    """The losses of a round trip are split evenly between charging and discharging."""
    name, reservoirs = row.text("GEN UID"), source.table("storage.csv").rows
    heads = [r for r in reservoirs if (r.text("GEN UID"), r.text("position")) == (name, "head")]
    if len(heads) != 1:
        raise InputError(f"storage.csv: {name} needs one row at position head, not {len(heads)}")
    one_way = math.sqrt(row.number("Storage Roundtrip Efficiency") / 100)
    return Store(
        name=name,
        bus=row.text("Bus ID"),
        charge_limit=row.number("Pump Load MW"),
        discharge_limit=row.number("PMax MW"),
        capacity=1000 * heads[0].number("Max Volume GWh"),
        initial_level=1000 * heads[0].number("Initial Volume GWh"),
        charge_efficiency=one_way,
        discharge_efficiency=one_way,
    )


def _line(row: Row, limit: str, reactance: float | None) -> Line:
    ends = {"from_bus": row.text("From Bus"), "to_bus": row.text("To Bus")}
    return Line(name=row.text("UID"), reactance=reactance, limit=row.number(limit), **ends)


def _left_out(generators: list[Row], reserves: list[str], spinning: list[str]) -> str:
    parts = [f"{row.text('GEN UID')} ({row.text('Unit Type')})" for row in generators]
    parts += [f"{name} (a reserve)" for name in reserves if name not in spinning]
    return f"left out of RTS-GMLC: {', '.join([*parts, 'losses and outages'])}"
