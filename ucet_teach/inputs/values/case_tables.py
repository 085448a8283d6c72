"""The path from tables of cells to a case, which folders, workbooks and DataFrames all take.

A table is found in its sheet (`layout`), its headings are matched to columns (`matching`), its
cells become values (`records`), and the values become a case, which checks them.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ...case import Case, Line, Market, Store, Unit, checks, field_rules
from ...case.checks import NAMED_ROWS
from ...errors import InputError
from ..findings import Findings
from ..sheets.cells import is_empty
from ..tables.layout import Expected, Table
from ..tables.matching import match
from ..tables.named_columns import match_names
from ..vocabulary.columns import COST_TERMS, EMISSION_TERMS, NAMED_COLUMNS, STANDS_FOR, TABLES
from ..vocabulary.measures import converted
from . import doubts
from .records import EMPTY, REPORTED, Percent, Record, in_time_order, records

Source = Callable[[Expected], Table | None]  # None for an optional table that is not there
Lists = dict[str, list[Any]]  # a field of `Unit` → its value in each row


def to_case(read: Source, name: str, findings: Findings, lists: Lists | None = None) -> Case:
    """Build a case from its tables, reporting the faults of all of them together.

    `lists` are hourly limits that came whole, in the cells of a DataFrame of units.
    """
    units = _read(read, Expected("units"), findings)
    for field, cells in (lists or {}).items():
        for (_, values), cell in zip(units, cells, strict=False):
            values[field] = () if is_empty(cell) else cell
    units = _named_rows(units, "units", findings)
    doubts.check_renewables(units, findings)
    demand, timeline = in_time_order(_read(read, Expected("demand"), findings), findings)
    start, findings.times = timeline.start, timeline.times()
    doubts.check_percentages(demand, findings)
    market = _read(read, Expected("market"), findings)
    for kind in field_rules.SERIES:
        _add_hourly_limits(read, kind, units, (demand, start), findings)
    storage = _named_rows(_read(read, Expected("storage"), findings), "storage", findings)
    lines = _read(read, Expected("lines"), findings)
    doubts.check_names(lines, "line", findings)
    load_rows, loads = _read_loads(read, [*units, *storage, *lines], (demand, start), findings)
    doubts.check_labels(findings)

    tables = {"units": units, "demand": demand, "market": market, "storage": storage}
    tables |= {"loads": load_rows, "lines": lines}
    try:
        case = Case(
            units=[_unit(values) for _, values in units],
            demand=[values["demand"] for _, values in demand],
            reserve=[_reserve(values, "reserve") for _, values in demand],
            ramping_reserve=[_reserve(values, "ramping_reserve") for _, values in demand],
            market=Market(**_filled(market[0].values, "market")) if market else Market(0, 0),
            shed_price=[_filled(v, "demand").get("shed_price", math.inf) for _, v in demand],
            storage=[_store(values) for _, values in storage],
            loads=loads,
            lines=[_line(values) for _, values in lines],
            name=name,
        )
    except checks.BadValues as error:
        for fault in error.faults:
            if REPORTED.cause not in fault.cause and (place := _place(fault, tables[fault.table])):
                findings.faults.append(f"{place}: {fault.cause}")
        raise InputError(checks.report(findings.faults or [str(error)])) from None
    if findings.faults:
        raise InputError(checks.report(findings.faults))
    findings.notes += doubts.about_case(case)
    return replace(case, warnings=findings.warnings()) if findings.notes else case


def _read(read: Source, expected: Expected, findings: Findings) -> list[Record]:
    """A table's records. What cannot be read is reported, and stood in for by `REPORTED`."""
    kind = expected.kind
    required = {name: REPORTED for name, column in TABLES[kind].items() if column.is_required}
    try:
        table = read(expected)
    except InputError as error:
        findings.faults.append(str(error))
        return [Record(kind, required)]
    if table is None:
        return []
    if kind in NAMED_COLUMNS:
        found = match_names(table, kind, expected.names, findings)
    else:
        found = match(table, kind, findings)
    if not table.is_file:
        required.pop("hour", None)
    rows = [Record(place, required | values) for place, values in records(table, found, findings)]
    if "initial_hours" in found:
        doubts.check_initial_states(table.header[found["initial_hours"].position], rows, findings)
    totals = [row for row in rows[1:][-1:] if doubts.TOTAL.search(str(row.values.get("hour")))]
    findings.notes += [f"{place}: ignoring the total" for place, _ in totals]
    return rows[:-1] if totals else rows


def _named_rows(rows: list[Record], kind: str, findings: Findings) -> list[Record]:
    rows = doubts.without_totals(rows, NAMED_ROWS[kind], findings)
    doubts.check_names(rows, NAMED_ROWS[kind], findings)
    return rows


def _add_hourly_limits(
    read: Source,
    kind: str,
    units: list[Record],
    demand: tuple[list[Record], Any],
    findings: Findings,
) -> None:
    """Give each unit that has a column in the table `kind` its values, hour by hour."""
    by_name = {str(field_rules.tidied({"name": v["name"]})["name"]): v for _, v in units}
    if any(values["name"] is REPORTED for _, values in units):
        return  # without the names, every heading here would be one more fault
    rows, columns = _read_columns(read, Expected(kind, by_name.keys()), demand, findings)
    for name, series in columns.items():
        if np.size(by_name[name].get(kind, ())):
            findings.faults.append(f"{rows[0].place}: units gives the {kind} of {name!r} too")
        by_name[name][kind] = series


def _read_loads(
    read: Source, located: list[Record], demand: tuple[list[Record], Any], findings: Findings
) -> tuple[list[Record], dict[str, Any]]:
    """The table's rows and each bus's load. Other tables' `located` rows say what buses there are.
    After a fault the loads are all `REPORTED`, or they would also fail to add up."""
    cells = (values.get(column) for _, values in located for column in field_rules.BUSES)
    buses = {
        bus for cell in cells if isinstance(bus := field_rules.tidied({"bus": cell})["bus"], str)
    }
    faults_before = len(findings.faults)
    rows, loads = _read_columns(read, Expected("loads", buses), demand, findings)
    if len(findings.faults) > faults_before or (rows and not loads and findings.faults):
        return rows, {field_rules.ONLY_BUS: [REPORTED] * len(demand[0])}
    return rows, loads


def _read_columns(
    read: Source, expected: Expected, demand: tuple[list[Record], Any], findings: Findings
) -> tuple[list[Record], dict[str, Any]]:
    """A table with a column for each name: its rows in time order, and each name's hourly MW."""
    kind = expected.kind
    if not (rows := _read(read, expected, findings)):
        return [], {}
    rows, timeline = in_time_order(rows, findings)
    if any(values.get("hour") is REPORTED for _, values in (*rows, *demand[0])):
        return rows, {}
    if len(rows) != len(demand[0]):
        cause = f"{kind} has {len(rows):,} hours, but demand has {len(demand[0]):,}"
        findings.faults.append(f"{rows[-1].place}: {cause}")
        return rows, {}
    if (start := timeline.start) and demand[1] and start[0] == demand[1][0] and start != demand[1]:
        findings.faults.append(f"{rows[0].place}: {kind} and demand start at different times")
    columns = {}
    for (name,) in (column for column in rows[0].values if isinstance(column, tuple)):
        series = field_rules.hourly(kind, [values[(name,)] for _, values in rows])
        causes = [field_rules.number_fault(kind, value) for value in series]
        for row, cause in zip(rows, causes, strict=True):
            if cause:
                findings.faults.append(f"{row.at(repr(name))}: {cause}")
        columns[name] = REPORTED if any(causes) else series
    return rows, columns


def _place(fault: checks.Fault, rows: list[Record]) -> str:
    """Where in its table one of the case's faults is, or "" if the table has no such cell."""
    kind, row, column, _ = fault
    if kind == "loads" and rows:
        source = rows[0].place.rpartition(", ")[0]
        return f"{source}, column {column}" if row is None else rows[row].place
    if row is None:
        return kind
    return rows[row].at(column) if column in rows[row].values else ""


def _filled(values: dict[str, Any], kind: str, needed: tuple[str, ...] = ()) -> dict[str, Any]:
    """The values, less the empty cells of optional columns, so that these take their defaults."""
    return {
        column: value
        for column, value in values.items()
        if value is not EMPTY or column in needed or TABLES[kind][column].is_required
    }


def _unit(values: dict[str, Any]) -> Unit:
    """A curve's cell may be empty only if the unit plainly has no use for it."""
    if values.get("renewable") == 1:
        given = {c: v for c, v in values.items() if not is_empty(v) or c in ("name", "p_max")}
        fields = _filled(given, "units")
        if fields.get("p_min", EMPTY) is EMPTY:
            fields["p_min"] = 0
    else:
        given, needed = values, [] if "cost_linear" in values else ["cost_curve"]
        for corners, terms in (("cost_curve", COST_TERMS), ("emission_curve", EMISSION_TERMS)):
            if values.get(corners, EMPTY) is EMPTY:
                needed += terms
            else:
                given = {c: v for c, v in given.items() if not (is_empty(v) and c in terms)}
        fields = _filled(given, "units", tuple(needed))
    if "ramp" in fields:
        ramp = fields.pop("ramp")
        for column in STANDS_FOR["ramp"]:
            values[column] = fields.setdefault(column, ramp)
    return Unit(**fields)


def _store(values: dict[str, Any]) -> Store:
    if "power" in values:
        power = values.pop("power")
        for column in STANDS_FOR["power"]:
            if values[column] is EMPTY or values[column] is REPORTED:  # or it has no column
                values[column] = power
    fields = _filled(values, "storage")
    for column, value in fields.items():
        if isinstance(value, Percent):
            whole = fields["capacity"] if column in field_rules.LEVELS else 1
            fields[column] = _share(value, field_rules.tidied({"": whole})[""])
    return Store(**fields)


def _line(values: dict[str, Any]) -> Line:
    """These two columns must be there, though their cells may be empty."""
    may_be_empty = ("reactance", "limit")
    return Line(**{c: v for c, v in values.items() if not (v is EMPTY and c in may_be_empty)})


def _share(percent: Percent, whole: Any) -> Any:
    if field_rules.number_fault("capacity", whole):
        return REPORTED
    return converted(percent.value, Fraction(repr(whole)) / 100)


def _reserve(values: dict[str, Any], column: str) -> Any:
    reserve, demand = values.get(column, EMPTY), field_rules.tidied({"": values["demand"]})[""]
    if isinstance(reserve, Percent):
        return (
            REPORTED if field_rules.number_fault("demand", demand) else reserve.value * demand / 100
        )
    return 0.0 if reserve is EMPTY else reserve
