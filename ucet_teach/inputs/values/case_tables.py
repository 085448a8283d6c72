"""The path from tables of cells to a case, which folders, workbooks and DataFrames all take.

Each table is found in its sheet, its columns are matched to fields, and its cells become values.
The values become a case, which checks them.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...case import Case, Market, checks, field_rules
from ...case.checks import NAMED_ROWS
from ...errors import InputError
from ..findings import Findings
from ..mapping.entries import NO_MAPPING, STEPS, UserMapping
from ..sheets.cells import Row
from ..tables.layout import Expected, Table
from ..tables.matching import match
from ..vocabulary.columns import LABELS, TABLES
from . import doubts, fuel_use, parts
from .hourly import NO_TIMES, hourly_rows
from .hours import Timeline
from .records import REPORTED, Record, RowReader, make_absolute

Source = Callable[[Expected], Table | None]  # None for an optional table that is not there


class Rows(NamedTuple):
    records: list[Record]
    timeline: Timeline = NO_TIMES


class Reader(NamedTuple):
    source: Source
    mapping: UserMapping
    findings: Findings

    def read(self, kind: str, sizes: Mapping[str, Any] = {}) -> Rows:
        """A table's records. What cannot be read is reported, and stood in for by `REPORTED`.

        `sizes` has the names that may head its columns, each with the MW that shares are of.
        """
        findings, expected = self.findings, Expected(kind, sizes.keys(), self.mapping)
        if self.mapping.ignores_table(kind):
            return Rows([])
        try:
            table = self.source(expected) or self._of_constants(kind)
            if table is None:
                return Rows([])
            table, reading = match(table, expected, findings)
        except InputError as error:
            findings.faults.append(str(error))
            required = [name for name, column in TABLES[kind].items() if column.is_required]
            return Rows([Record(kind, dict.fromkeys(required, REPORTED))])

        doubts.check_columns(reading, findings)
        reader = RowReader(table, reading, findings)
        for row in reader.rows:
            row.values.update(dict.fromkeys(reading.missing, REPORTED))
        if LABELS.get(kind) == "hour":
            by_key = {(name,): size for name, size in sizes.items()}
            may_average = bool(self.mapping.setting(kind, STEPS))
            return Rows(*hourly_rows(reader, reading, by_key, findings, may_average=may_average))
        reader.read(reading.used)
        rows = _named_rows(reader.rows, kind, findings) if kind in NAMED_ROWS else reader.rows
        make_absolute(reader.rows)
        reading.first_values = [dict(values) for values in reading.first_values]
        if reading.formulas:
            fuel_use.work_out(rows, reading, findings)
        return Rows(rows)

    def _of_constants(self, kind: str) -> Table | None:
        """The mapping alone can state a market, since that has a single row."""
        if entries := [entry for entry in self.mapping.of(kind) if entry.table]:
            if kind == "market" and len(self.mapping.constants(kind)) == len(entries):
                return Table("the mapping", [], [Row(kind, [""])])
            raise InputError(f"{entries[0].place}: the case has no table of {kind}")
        return None


def to_case(
    read: Source,
    name: str,
    findings: Findings,
    mapping: UserMapping = NO_MAPPING,
) -> Case:
    """Build a case from its tables, reporting the faults of all of them together."""
    findings.mapping = mapping
    reader = Reader(read, mapping, findings)
    units = reader.read("units").records
    doubts.check_renewables(units, findings)
    parts.make_times_whole(units, findings)
    demand = reader.read("demand")
    findings.times = demand.timeline.times()
    market = reader.read("market").records
    for kind in field_rules.SERIES:
        _add_hourly_limits(reader, kind, units, demand)
    storage, lines = reader.read("storage").records, reader.read("lines").records
    load_rows, loads = _read_loads(reader, [*units, *storage, *lines], demand)
    doubts.check_labels(findings)

    tables = {"units": units, "demand": demand.records, "market": market, "storage": storage}
    tables |= {"loads": load_rows, "lines": lines}
    hours = [parts.filled(row.values, "demand") for row in demand.records]
    try:
        case = Case(
            units=[parts.unit(row.values) for row in units],
            demand=[hour["demand"] for hour in hours],
            reserve=[hour.get("reserve", 0.0) for hour in hours],
            ramping_reserve=[hour.get("ramping_reserve", 0.0) for hour in hours],
            market=Market(**parts.filled(market[0].values, "market")) if market else Market(0, 0),
            shed_price=[hour.get("shed_price", math.inf) for hour in hours],
            storage=[parts.store(row.values) for row in storage],
            loads=loads,
            lines=[parts.line(row.values) for row in lines],
            name=name,
            read_as=[words for table in findings.tables for words in table.in_brief()],
        )
    except checks.BadValues as error:
        for fault in error.faults:
            if REPORTED.cause not in fault.cause and (place := _place(fault, tables[fault.table])):
                findings.faults.append(f"{place}: {fault.cause}")
        findings.faults = findings.faults or [str(error)]
    if findings.faults:
        findings.faults = list(dict.fromkeys(findings.faults))
        raise InputError(checks.report(findings.faults))
    findings.notes += doubts.about_case(case)
    return replace(case, warnings=findings.warnings()) if findings.notes else case


def _named_rows(rows: list[Record], kind: str, findings: Findings) -> list[Record]:
    if kind != "lines":
        rows = doubts.without_totals(rows, NAMED_ROWS[kind], findings)
    doubts.check_names(rows, NAMED_ROWS[kind], findings)
    return rows


def _add_hourly_limits(reader: Reader, kind: str, units: list[Record], demand: Rows) -> None:
    """Give each unit that has a column in the table `kind` its values, hour by hour."""
    by_name = {
        str(field_rules.tidied({"name": row.values["name"]})["name"]): row.values for row in units
    }
    if any(row.values["name"] is REPORTED for row in units):
        return  # without the names, every heading here would be one more fault
    sizes = {name: values["p_max"] for name, values in by_name.items()}
    rows, columns = _read_columns(reader, kind, sizes, demand)
    for name, series in columns.items():
        if np.size(parts.filled(by_name[name], "units").get(kind, ())):
            reader.findings.faults.append(
                f"{rows[0].place}: units gives the {kind} of {name!r} too"
            )
        by_name[name][kind] = series


def _read_loads(
    reader: Reader, located: list[Record], demand: Rows
) -> tuple[list[Record], dict[str, Any]]:
    """The table's rows and each bus's load. Other tables' `located` rows say what buses there are.
    After a fault the loads are all `REPORTED`, or they would also fail to add up."""
    cells = (row.values.get(column) for row in located for column in field_rules.BUSES)
    buses = (field_rules.tidied({"bus": cell})["bus"] for cell in cells)
    faults = reader.findings.faults
    faults_before = len(faults)
    names = dict.fromkeys(bus for bus in buses if isinstance(bus, str))
    rows, loads = _read_columns(reader, "loads", names, demand)
    if len(faults) > faults_before or (rows and not loads and faults):
        return rows, {field_rules.ONLY_BUS: [REPORTED] * len(demand.records)}
    return rows, loads


def _read_columns(
    reader: Reader, kind: str, sizes: Mapping[str, Any], demand: Rows
) -> tuple[list[Record], dict[str, Any]]:
    """A table with a column for each name: its rows in time order, and each name's hourly MW."""
    rows, own = reader.read(kind, sizes)
    faults, theirs = reader.findings.faults, demand.timeline
    if NO_TIMES in (own, theirs):
        return rows, {}
    if len(rows) != len(demand.records):
        cause = f"{kind} has {len(rows):,} hours, but demand has {len(demand.records):,}"
        faults.append(f"{rows[-1].place}: {cause}")
        return rows, {}
    if own.style == theirs.style and own.first != theirs.first and not own.is_numbered:
        faults.append(f"{rows[0].place}: {kind} and demand start at different times")
    columns = {}
    for key in (key for key in rows[0].values if isinstance(key, tuple)):
        series = field_rules.hourly(kind, [row.values[key] for row in rows])
        causes = [field_rules.number_fault(kind, value) for value in series]
        for row, cause in zip(rows, causes, strict=True):
            if cause not in ("", REPORTED.cause):
                faults.append(f"{row.at(key)}: {cause}")
        columns[key[0]] = REPORTED if any(causes) else series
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
