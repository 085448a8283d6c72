"""`check`: how each column of a case was read, whether or not the case can be used."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import fields
from html import escape
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Any

from ..case import Case, Line, Market, Store, Unit, checks
from ..errors import InputError
from ..files import csv_bytes, write_files
from .dates import First, first_hour
from .draft import draft_rows
from .findings import Findings
from .library import case_names, own_path, read_case
from .mapping.stating import path_beside
from .readings import TableReading, first_cells, shown
from .vocabulary.columns import TABLES
from .vocabulary.formulas import formula_text
from .vocabulary.measures import ENERGY

if TYPE_CHECKING:
    import pandas as pd

HEADINGS = ("heading", "field", "unit", "decided by", "first values", "remark")
MOST_COLUMNS = 100  # of one table, in print; `frame` has them all
WIDTH = 100
_DEFAULTS = {f.name: f.default for part in (Unit, Market, Store, Line) for f in fields(part)}
_DEFAULTS |= {
    "reserve": 0,
    "ramping_reserve": 0,
    "hot_start_cost": 0,
    "cold_start_cost": "as hot_start_cost",
    "initial_hours": "long offline",
    "initial_power": "p_min if online",
    "sell_price": "as buy_price",
    "final_level": "as initial_level",
}


def check(
    source: str | os.PathLike[str] | Mapping[str, Any],
    first: First = None,
    hours: int | None = None,
    *,
    mapping: Any = None,
) -> CaseCheck:
    """Read a case as `load` would, and report what each column was taken for.

    `source` may also be a dict of the DataFrames that `Case.from_frames` takes. Faults in the
    tables are part of the report, and raise nothing.
    """
    findings, case, path = Findings(), None, None
    if isinstance(source, str | os.PathLike) and source not in case_names():
        path = own_path(source)
    try:
        if isinstance(source, Mapping):
            case = _from_frames(source, first, hours, mapping, findings)
        else:
            case = read_case(source, first, hours, mapping, findings)
    except InputError as error:
        if not findings.tables and not findings.faults:  # there is nothing to show
            raise
        findings.faults = findings.faults or [str(error)]
    return CaseCheck(case, findings, path)


def _from_frames(
    frames: Mapping[str, Any], first: First, hours: int | None, mapping: Any, findings: Findings
) -> Case:
    from .sources.case_frames import from_frames

    if unknown := [str(kind) for kind in frames if kind not in TABLES]:
        raise InputError(checks.unknown("table", unknown[0], TABLES))
    case = from_frames(dict(frames), "case", mapping, findings)
    return case.window(first_hour(first, findings.times, case.name), hours)


class CaseCheck:
    """What `check` found. It is true if the case can be used, and `case` is then that case."""

    def __init__(self, case: Case | None, findings: Findings, path: Path | None) -> None:
        self.case, self._findings, self._path = case, findings, path
        self.faults: list[str] = findings.faults
        self.warnings: list[str] = list(case.warnings) if case else findings.warnings()

    def __bool__(self) -> bool:
        return self.case is not None

    def frame(self) -> pd.DataFrame:
        """One row for each column of each table. The `field` of an ignored one is empty."""
        from ..frames import Frame

        rows = [[t.kind, *row] for t in self._findings.tables for row in _rows(t)]
        return Frame(rows, columns=["table", *HEADINGS])

    def to_dict(self) -> dict[str, Any]:
        """The object that `ucet-teach check --json` prints."""
        keys = [heading.replace(" ", "_") for heading in HEADINGS]
        tables = [
            {"table": table.kind, "source": table.source, "rows": table.row_count}
            | {"columns": [dict(zip(keys, row, strict=True)) for row in _rows(table)]}
            | {"formulas": {field: formula_text(f) for field, f in table.formulas.items()}}
            | {"missing": table.missing, "defaults": table.defaults}
            for table in self._findings.tables
        ]
        return {
            "ok": bool(self),
            "tables": tables,
            "faults": self.faults,
            "warnings": self.warnings,
        }

    def write_draft(
        self, path: str | os.PathLike[str] | None = None, overwrite: bool = False
    ) -> Path:
        """Write a mapping that reads the tables just as they were read here, for you to edit.

        Without a `path` it goes beside the data, where `load` finds it. Returns the path.
        """
        if not self._findings.tables or (path is None and self._path is None):
            lack = "give a file for it" if self._findings.tables else "no table was read"
            raise InputError(f"cannot write a draft of the mapping: {lack}")
        target = path_beside(self._path) if path is None and self._path else own_path(path or "")
        draft = csv_bytes(draft_rows(self._findings))
        write_files(target.parent, {target.name: draft}, overwrite=overwrite)
        return target

    def __repr__(self) -> str:
        blocks = []
        for table in self._findings.tables:
            rows = [list(HEADINGS), *_shown_rows(table)]
            widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
            lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
            lines += [fill(text, WIDTH, subsequent_indent="    ") for text in _notes(table)]
            blocks.append("\n  ".join([_title(table), *lines]))
        return "\n\n".join([*blocks, "\n".join(self._verdict())])

    def _repr_html_(self) -> str:
        from ..frames import without_maths

        def row_of(tag: str, cells: Any) -> str:
            cells = (f'<{tag} style="text-align: left">{escape(c)}</{tag}>' for c in cells)
            return f"<tr>{''.join(cells)}</tr>"

        page = ""
        for table in self._findings.tables:
            body = "".join(row_of("td", row) for row in _shown_rows(table))
            page += f"<p><b>{escape(_title(table))}</b></p>"
            page += f"<table><thead>{row_of('th', HEADINGS)}</thead><tbody>{body}</tbody></table>"
            page += "".join(f"<p>{escape(text)}</p>" for text in _notes(table))
        for line in self._verdict():
            label, colon, text = escape(line).partition(":")
            page += f"<p><b>{label}{colon}</b>{text}</p>"
        return without_maths(page)

    def _verdict(self) -> list[str]:
        said = {table.warning_of_unread for table in self._findings.tables}  # by the tables
        lines = [f"Warning: {text}" for text in self.warnings if text not in said]
        lines += [f"Fault: {text}" for text in self.faults[: checks.MAX_LISTED_FAULTS]]
        if not (case := self.case):
            count = len(self.faults)
            return [*lines, f"The case cannot be used: it has {count:,} fault{'s' * (count > 1)}."]
        if not self._findings.tables:
            lines.insert(0, "This format has fixed columns, so nothing was guessed.")
        return [*lines, f"The case loads: {case.size:,} units × {case.hours:,} h."]


def _title(table: TableReading) -> str:
    rows = f"{table.row_count:,} row{'s' * (table.row_count != 1)}"
    skipped = f", and {table.skipped_rows:,} that the mapping skips" * bool(table.skipped_rows)
    turned = ", with the headings down the first column" * table.runs_down
    return f"{table.source}: {rows} of {table.kind}{skipped}{turned}"


def _rows(table: TableReading) -> list[list[str]]:
    """The cells under `HEADINGS`: first the columns that are read, and then the others."""
    rows, keys = [], [column.key for column in table.used]
    for column in sorted(table.columns, key=lambda column: not column.field):
        if not (column.field or column.heading or column.filled):
            continue
        values, unit, remarks = first_cells(column), "", [column.remark]
        if column.field:
            unit = column.stated_unit or column.quantity.unit
            if keys.count(column.key) > 1:
                remarks.append("added up")
            elif column.is_converted or (table.averaged and column.measure.exponents == ENERGY):
                read = ", ".join(shown(row[column.key]) for row in table.first_values)
                values += f" -> {read} {column.quantity.unit}" * bool(read.strip("?, "))
            if empty := len(column.cells) - len(column.filled):
                remarks.append(f"{empty:,} empty")
        heading = column.heading or ("" if column.position is None else column.label)
        heading = " ".join(heading.split())[:60]
        rows.append(
            [heading, column.field, unit, column.basis, values, "; ".join(filter(None, remarks))]
        )
    return rows


def _shown_rows(table: TableReading) -> list[list[str]]:
    rows = [[heading, field or "(ignored)", *rest] for heading, field, *rest in _rows(table)]
    surplus = [[f"… and {len(rows) - MOST_COLUMNS:,} more", *[""] * (len(HEADINGS) - 1)]]
    return rows[:MOST_COLUMNS] + surplus * (len(rows) > MOST_COLUMNS)


def _notes(table: TableReading) -> list[str]:
    defaults = {field: _DEFAULTS.get(field, ()) for field in table.defaults}
    stated = [
        f"{field} ({shown(value)})" for field, value in defaults.items() if value not in (0, (), "")
    ]
    unused = [field for field, value in defaults.items() if value in (0, (), "")]
    notes = {
        "Worked out": [f"{field} = {formula_text(f)}" for field, f in table.formulas.items()],
        "Read": [table.averaged] * bool(table.averaged),
        "Missing": table.missing,
        "Defaults": stated,
        "Left at 0 or none": unused,
    }
    return [f"{label}: {', '.join(items)}" for label, items in notes.items() if items]
