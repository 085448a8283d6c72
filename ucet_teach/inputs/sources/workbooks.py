"""Read and write a case as one .xlsx workbook, which has one sheet for each table."""

from __future__ import annotations

import io
import math
import zipfile
from pathlib import Path
from typing import Any

from ...case import Case
from ...errors import InputError
from ...files import write_files
from ..findings import Findings
from ..mapping import stating
from ..mapping.entries import FILE, NO_MAPPING, SHEET, UserMapping, advice
from ..sheets.xlsx import SHEET_COLUMNS, Workbook, check_size
from ..tables.layout import Expected, Table
from ..values.case_tables import to_case
from ..vocabulary.columns import REQUIRED_TABLES, TABLES
from ..vocabulary.headings import key
from .case_rows import to_file_rows
from .table_files import lookalike, mapped_file, mapped_table, sheet_table

SHEET_ALIASES = {"units": "generators", "demand": "load", "market": "carbonmarket"}


def read_workbook(
    path: Path, findings: Findings | None = None, mapping: UserMapping = NO_MAPPING
) -> Case:
    findings, book = findings or Findings(), Workbook(path)
    filled = list(filter(book.holds_anything, book.titles))
    own = [kind for kind in TABLES if not mapping.setting(kind, FILE)]
    mapped = {kind: mapping.setting(kind, SHEET) for kind in own if mapping.setting(kind, SHEET)}
    free = [title for title in filled if key(title) not in map(key, mapped.values())]
    titles = {kind: [mapped[kind]] if kind in mapped else _titles(kind, free) for kind in own}
    others = [title for title in free if not any(title in found for found in titles.values())]
    is_ours_alone = not mapped and all(titles.get(kind, True) for kind in REQUIRED_TABLES)
    for title in others if is_ours_alone else ():
        known = f"a case's sheets are {', '.join(TABLES)}"
        findings.notes.append(f"{path.name}: ignoring the sheet {title!r}; {known}")

    def read(expected: Expected) -> Table | None:
        kind = expected.kind
        if file := mapped_file(path.parent, expected):
            return mapped_table(file, expected, findings)
        if len(titles[kind]) > 1:
            both = " and ".join(map(repr, titles[kind]))
            naming = advice(kind, "", SHEET, "", titles[kind][0])
            raise InputError(f"{path.name}: {both} could each be {kind}; choose, as in {naming}")
        if titles[kind]:
            return sheet_table(book, titles[kind][0], expected, findings)
        if kind not in REQUIRED_TABLES:
            return None
        return lookalike(
            SHEET,
            others,
            lambda title, found: sheet_table(book, title, expected, found),
            expected,
            findings,
            cause=f"{path.name}: no sheet is called {kind} and holds anything",
        )

    return to_case(read, path.stem, findings, mapping)


def _titles(kind: str, titles: list[str]) -> list[str]:
    """The sheets with the best claim to a table: its exact name, its name, or another for it."""
    return (
        [title for title in titles if title == kind]
        or [title for title in titles if key(title).removesuffix("csv") == kind]
        or [title for title in titles if key(title).removesuffix("csv") == SHEET_ALIASES.get(kind)]
    )


def write_workbook(case: Case, path: Path, *, overwrite: bool) -> None:
    import openpyxl

    stating.refuse_to_write_under_a_mapping(path)
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for kind, rows in to_file_rows(case).items():
        if len(rows[0]) > SHEET_COLUMNS:
            raise InputError(f"{kind} has more columns than a sheet can hold; export to a folder")
        sheet = book.create_sheet(kind)
        sheet.freeze_panes = "B2"
        for number, row in enumerate(rows, start=1):
            for position, value in enumerate(row, start=1):
                _fill(sheet.cell(number, position), value)
        for cell in sheet[1]:
            sheet.column_dimensions[cell.column_letter].width = max(12, len(cell.value) + 2)
    book.save(data)
    check_size(zipfile.ZipFile(data), path.name)
    write_files(path.parent, {path.name: data.getvalue()}, overwrite=overwrite)


def _fill(cell: Any, value: Any) -> None:
    """Set the type by hand: openpyxl would make `=1+1` a formula, and keep only 16 digits."""
    if value is None:
        return
    if isinstance(value, str) or math.isinf(value):
        cell.value = str(value) or None
        if value:
            cell.data_type, cell.quotePrefix = "s", str(value).startswith(tuple("=+-@"))
    else:
        cell.value = repr(value)
        cell.data_type = "n"
