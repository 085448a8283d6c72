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
from ..vocabulary.measures import UNSTATED
from ..vocabulary.quantities import TEXT


def skipped_rows(table: TableReading, entries: Sequence[Entry], findings: Findings) -> set[int]:
    """The positions of the rows that the mapping leaves out."""
    skipped: set[int] = set()
    for entry in (entry for entry in entries if entry.field == SKIP):
        for column in _columns_meant(entry, table, findings):
            labels = [_label(cell) for cell in column.cells]
            skipped.update(row for row, label in enumerate(labels) if label in entry.value)
            for absent in sorted(entry.value.keys() - set(labels)):
                findings.notes.append(f"{entry.place}: no row has {absent!r} as its {column.label}")
    return skipped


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
            # A copy leaves the column free for another use, as `Fuel` is once it has given prices.
            is_copied = bool(column.field) or _is_looked_up(entry, column)
            if is_copied:
                column = replace(column)
                added.append(column)
            column.cells = [_meaning(cell, entry.value) for cell in column.cells]
            _take(column, entry, findings)
    table.columns += added


def apply_units(table: TableReading, entries: Sequence[Entry], findings: Findings) -> None:
    """Rows that give only a unit, for one or all of the columns that names head."""
    with_only_a_unit = (entry for entry in entries if not entry.field)
    for entry in sorted(with_only_a_unit, key=lambda entry: entry.heading == ALL_OTHERS):
        is_for_all = entry.heading == ALL_OTHERS
        for column in table.columns if is_for_all else _columns_meant(entry, table, findings):
            if column.is_series and column.field and not column.is_unit_mapped:
                column.take(column.field, column.basis, entry.unit, measures.parse(entry.unit))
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


def _is_looked_up(entry: Entry, column: Reading) -> bool:
    """Whether the mapping replaces every cell, and not only some gaps."""
    return ALL_OTHERS in entry.value or all(_label(c) in entry.value for c in column.filled or [0])


def _take(column: Reading, entry: Entry, findings: Findings) -> None:
    """The unit is the mapping's if it gives one, and otherwise that of the heading."""
    column.is_series = column.kind in NAMED_COLUMNS and entry.field not in CLOCK
    column.take(entry.field, BY_MAPPING, entry.unit, measures.parse(entry.unit))
    column.is_unit_mapped = bool(entry.unit)
    quantity = column.quantity
    if entry.unit or quantity == TEXT or not (ways := _ways_with_a_unit(column)):
        return
    for way in ways:
        if quantity.conversion(way.measure):
            column.take(entry.field, BY_MAPPING, way.note, way.measure)
            return
    if entry.field != "hour":  # whose brackets may hold a time zone
        cause = headings.misfit(
            ways[0].note, ways[0].measure, f"{entry.field} is {quantity.wanted}"
        )
        findings.faults.append(f"{entry.place}: {cause}; give the column's unit in this row")


def _ways_with_a_unit(column: Reading) -> list[headings.Heading]:
    heading = headings.understood(column.heading, column.kind)
    meaning = headings.decided(heading, TABLES[column.kind])
    if meaning and meaning.column == column.field:
        return [heading]
    # Outside brackets, a single letter is seldom a unit: `Zone W` is not in watts.
    is_bracketed = column.heading.endswith((")", "]"))
    ways = (way for way in headings.splits(column.heading) if way.measure != UNSTATED)
    return [way for way in ways if is_bracketed or len(way.note) > 1 or not way.note.isalpha()]
