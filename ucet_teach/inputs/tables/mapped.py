"""Carry out the rows of a mapping on the columns of one table."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...case import checks
from ..findings import Findings
from ..mapping.entries import ALL_OTHERS, IGNORE, SETTINGS, SKIP, Entry, plain
from ..readings import BY_MAPPING, Reading, TableReading
from ..vocabulary import headings, measures
from ..vocabulary.columns import CLOCK, NAMED_COLUMNS, TABLES
from ..vocabulary.measures import UNSTATED, Measure
from ..vocabulary.quantities import TEXT


def skipped_rows(table: TableReading, entries: Sequence[Entry], findings: Findings) -> set[int]:
    """The positions of the rows that the mapping leaves out."""
    skipped: set[int] = set()
    for entry in (entry for entry in entries if entry.field == SKIP):
        for column in _columns_meant(entry, table, findings):
            labels = [_label(cell) for cell in column.cells]
            skipped.update(row for row, label in enumerate(labels) if label in entry.value)
            _warn_of_unused_labels(entry, column, findings)
    return skipped


def _warn_of_unused_labels(entry: Entry, column: Reading, findings: Findings) -> None:
    for absent in sorted(entry.value.keys() - {ALL_OTHERS, *map(_label, column.cells)}):
        findings.notes.append(f"{entry.place}: no row has {absent!r} as its {column.label}")


def apply(table: TableReading, entries: Sequence[Entry], findings: Findings) -> None:
    """Take or ignore each column that the mapping names, and add one for each constant."""
    added = []
    for entry in entries:
        if entry.field in (*SETTINGS, SKIP, "") or entry.heading == ALL_OTHERS:
            continue
        if not entry.heading:
            added.append(_constant(entry, table))
            _take(added[-1], entry, findings)
            continue
        for column in _columns_meant(entry, table, findings):
            if entry.field == IGNORE:
                column.basis = BY_MAPPING
                continue
            if ALL_OTHERS in entry.value:  # which would hide a misspelt label
                _warn_of_unused_labels(entry, column, findings)
            # A copy leaves the column free for another use, as `Fuel` is once it has given prices.
            if column.field or entry.value:
                cells = [_meaning(cell, entry.value) for cell in column.cells]
                column = replace(column, cells=cells, cell_units={})
                added.append(column)
            _take(column, entry, findings)
    table.columns += added


def settle_the_rest(table: TableReading, entries: Sequence[Entry]) -> None:
    """A column that nothing has claimed needs no warning if the mapping has spoken of it."""
    copied = {column.position for column in table.used}
    table.columns = [c for c in table.columns if c.field or c.position not in copied]
    choosing = {plain(entry.heading) for entry in entries if entry.field == SKIP}
    for column in (column for column in table.columns if not column.basis):
        if plain(column.bare_heading) in choosing:
            column.basis, column.remark = BY_MAPPING, "it only says which rows to skip"
        elif ignores_all_others(entries) and not column.remark:
            column.basis, column.remark = BY_MAPPING, f"by the row {ALL_OTHERS}"


def apply_units(table: TableReading, entries: Sequence[Entry], findings: Findings) -> None:
    """Rows that give only a unit, for one or all of the columns that names head."""
    with_only_a_unit = (entry for entry in entries if not entry.field)
    for entry in sorted(with_only_a_unit, key=lambda entry: entry.heading == ALL_OTHERS):
        is_for_all = entry.heading == ALL_OTHERS
        for column in table.columns if is_for_all else _columns_meant(entry, table, findings):
            if column.is_series and column.field and not column.is_unit_mapped:
                column.take(column.field, column.basis, entry.unit, entry.measure)
                column.is_unit_mapped = True


def ignores_all_others(entries: Sequence[Entry]) -> bool:
    return any(entry.heading == ALL_OTHERS and entry.field == IGNORE for entry in entries)


def _columns_meant(entry: Entry, table: TableReading, findings: Findings) -> list[Reading]:
    """The column under the entry's heading, or at its `#position`. Several may be ignored."""
    columns = [column for column in table.columns if column.position is not None]
    position = re.fullmatch(r"#(\d{1,5})", entry.heading)
    found = (
        [c for c in columns if entry.heading in (c.heading, c.bare_heading)]
        or [c for c in columns if plain(entry.heading) in map(plain, (c.heading, c.bare_heading))]
        or [c for c in columns if position and c.position == int(position[1]) - 1]
    )
    if not found and entry.table:
        known = [column.heading for column in columns]
        cause = f"{entry.place}: in {table.source} {checks.unknown('column', entry.heading, known)}"
        (findings.notes if entry.field == IGNORE else findings.faults).append(cause)
    if len(found) > 1 and entry.field != IGNORE:
        choices = " or ".join(f"#{(column.position or 0) + 1}" for column in found)
        cause = f"{table.source} has that heading twice; give its position, {choices}"
        findings.faults.append(f"{entry.place}: {cause}")
        return found[:1]
    return found


def _constant(entry: Entry, table: TableReading) -> Reading:
    cells = [entry.value] * table.row_count
    if entry.field == "hour" and isinstance(entry.value, int | float):  # of the first row
        cells = [entry.value + row for row in range(table.row_count)]
    return Reading(table.kind, "", cells)


def _label(cell: Any) -> str:
    return plain(cell) or "empty"


def _meaning(cell: Any, replacements: dict[str, Any]) -> Any:
    meaning = replacements.get(_label(cell), replacements.get(ALL_OTHERS, cell))
    return "" if isinstance(meaning, str) and meaning == "empty" else meaning


def _take(column: Reading, entry: Entry, findings: Findings) -> None:
    """The unit is the mapping's if it gives one, and otherwise that of the heading."""
    column.is_series = column.kind in NAMED_COLUMNS and entry.field not in CLOCK
    column.take(entry.field, BY_MAPPING, entry.unit, entry.measure)
    column.is_unit_mapped = bool(entry.unit)
    quantity = column.quantity
    if entry.unit or quantity == TEXT or not (units := _units_in_heading(column)):
        return
    for unit, measure in units.items():
        if quantity.conversion(measure):
            column.take(entry.field, BY_MAPPING, unit, measure)
            return
    if entry.field != "hour":  # whose brackets may hold a time zone
        unit, wanted = list(units)[-1], f"{entry.field} is {quantity.wanted}"
        cause = headings.misfit(unit, units[unit], wanted)
        findings.faults.append(f"{entry.place}: {cause}; give the column's unit in this row")


def _units_in_heading(column: Reading) -> dict[str, Measure | None]:
    """All that may be meant as its unit, the likeliest first."""
    heading = headings.understood(column.heading, column.kind)
    meaning = headings.decided(heading, TABLES[column.kind])
    if meaning and meaning.column == column.field:
        return {heading.note: heading.measure}
    # Outside brackets, a single letter is seldom a unit: `Zone W` is not in watts.
    is_bracketed = column.heading.endswith((")", "]"))
    units = {
        way.note: way.measure
        for way in headings.splits(column.heading)
        if way.measure != UNSTATED and (is_bracketed or not re.fullmatch("[A-Za-z]", way.note))
    }
    # One in the middle, as in `Load_kW_z1`, counts if it fits or is not one of our own.
    for unit, measure in measures.named_in(column.heading.replace("_", " ")).items():
        if measure.is_foreign or column.quantity.conversion(measure):
            units.setdefault(unit, measure)
    return units
