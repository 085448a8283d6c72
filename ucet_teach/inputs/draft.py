"""A first mapping, which says what the reader did. Its user edits the rows that are wrong."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .findings import Findings
from .mapping.entries import COLUMNS, Entry
from .mapping.stating import NOTE
from .readings import BY_GUESS, BY_MAPPING, TableReading, first_cells


def draft_rows(findings: Findings) -> list[list[Any]]:
    """The rows of any mapping that was used, and one for each column that it left to the reader.

    An ignored column's row has no field, so that its warning stays until the user decides.
    """
    rows: list[list[Any]] = [[*COLUMNS, NOTE]]
    rows += [_as_written(entry) for entry in findings.mapping.entries]
    for kind, (word, name) in findings.lookalikes.items():
        rows.append([kind, "", word, "", name, "a guess"])
    for table in findings.tables:
        rows += _rows_of(table)
    return rows


def _as_written(entry: Entry) -> list[Any]:
    return [entry.table, entry.heading, entry.field, entry.unit, entry.written, entry.note]


def _rows_of(table: TableReading) -> Iterator[list[Any]]:
    headings = [
        column.bare_heading.casefold() for column in table.columns if column.position is not None
    ]
    for column in table.columns:
        is_settled = column.basis == BY_MAPPING or (column.is_series and bool(column.field))
        if column.position is None or is_settled or not (column.field or column.filled):
            continue
        heading = column.bare_heading
        if heading in ("", "*") or headings.count(heading.casefold()) > 1:
            heading = f"#{column.position + 1}"
        field = "" if column.is_contested else column.field
        state = "not read" if not field else "a guess" * (column.basis == BY_GUESS)
        # The unit is only noted. In its own cell it would overrule the table, and every doubt.
        unit = field and (column.stated_unit or column.quantity.unit)
        notes = (state, f"read in {unit}" * bool(unit), f"first values {first_cells(column)}")
        yield [table.kind, heading, field, "", "", "; ".join(filter(None, notes))]
    for field in table.missing:
        yield [table.kind, "", field, "", "", "missing: give a column this field, or a value here"]
