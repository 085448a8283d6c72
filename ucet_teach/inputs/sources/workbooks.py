"""Read and write a case as one .xlsx workbook, which has one sheet for each table."""

from __future__ import annotations

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from ...case import Case
from ...errors import InputError
from ...files import MAX_BYTES, read_bytes, write_files
from ..findings import Findings
from ..sheets.cells import is_empty
from ..sheets.spreadsheet import PADDING
from ..tables import layout
from ..tables.layout import MAX_CELLS, Expected, Row, Table
from ..values.case_tables import to_case
from ..vocabulary.columns import REQUIRED_TABLES, TABLES
from ..vocabulary.headings import key
from .case_rows import to_file_rows

SHEET_ROWS, SHEET_COLUMNS = 1_048_576, 16_384  # the most that a sheet can have
SHEET_ALIASES = {"generators": "units", "load": "demand", "carbonmarket": "market"}

_MERGED = re.compile(rb'mergeCell ref="([A-Z]+(\d+):[A-Z]+(?!\2")\d+)"')  # over several rows


def read_workbook(path: Path, findings: Findings | None = None) -> Case:
    findings = findings or Findings()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl's are about styles and other trimmings
            sheets = _sheets(read_bytes(path), path.name, findings)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # damage shows as any of a dozen errors of zip, XML and openpyxl
        advice = "save it as an .xlsx workbook with no password"
        raise InputError(f"{path.name} cannot be opened ({error!s:.80}); {advice}") from None

    def read(expected: Expected) -> Table | None:
        if expected.kind not in sheets:
            return None
        source, rows = sheets[expected.kind]
        return layout.arrange(rows, expected, source, findings, delimiter="")

    return to_case(read, path.stem, findings)


def write_workbook(case: Case, path: Path, *, overwrite: bool) -> None:
    from openpyxl import Workbook

    book, data = Workbook(), io.BytesIO()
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
    _check_size(zipfile.ZipFile(data), path.name)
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


def _check_size(archive: zipfile.ZipFile, name: str) -> None:
    if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
        limit = f"{MAX_BYTES // 10**6} MB"
        raise InputError(f"{name}: unpacked, it is beyond the limit of {limit}; use a case folder")


def _sheets(data: bytes, name: str, findings: Findings) -> dict[str, tuple[str, list[Row]]]:
    """The source and the rows of each table in the workbook."""
    from openpyxl import load_workbook

    archive = zipfile.ZipFile(io.BytesIO(data))
    _check_size(archive, name)
    is_stale = False  # whether the writer stored 0 for each formula, and asked for a recalculation
    for part in archive.namelist():
        if part.endswith("workbook.xml"):
            is_stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(part)))
        elif "worksheets/" in part and (merged := _MERGED.search(archive.read(part))):
            cause = f"of merged cells such as {merged[1].decode()}, only the first has the value"
            findings.notes.append(f"{name}: {cause}")
    values, formulas = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=cached, keep_links=False)
        for cached in (True, False)
    )

    titles = {key(sheet.title).removesuffix("csv"): sheet.title for sheet in values.worksheets}
    chosen = {kind: titles[alias] for alias, kind in SHEET_ALIASES.items() if alias in titles}
    chosen |= {kind: titles[kind] for kind in TABLES if kind in titles}
    if missing := [kind for kind in REQUIRED_TABLES if kind not in chosen]:
        found = ", ".join(map(repr, values.sheetnames[:20]))
        raise InputError(f"{name}: no sheet is called {' or '.join(missing)}; it has {found}")
    for sheet in values.worksheets:
        if sheet.title not in chosen.values() and any(map(any, _cells(sheet, name, True))):
            known = f"a case's sheets are {', '.join(TABLES)}"
            findings.notes.append(f"{name}: ignoring the sheet {sheet.title!r}; {known}")

    sheets = {}
    for kind, title in chosen.items():
        source = f"{name}, sheet {title}"
        rows = _rows(values[title], formulas[title], source, is_stale)
        if rows or kind in REQUIRED_TABLES:
            sheets[kind] = source, rows
    return sheets


def _cells(sheet: Any, source: str, values_only: bool = False) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    count = 0
    for number, row in enumerate(sheet.iter_rows(values_only=values_only), start=1):
        count += len(row)
        if number > SHEET_ROWS or count > MAX_CELLS:
            raise InputError(f"{source}: a sheet is beyond the limit of {MAX_CELLS:,} cells")
        yield row


def _rows(values: Any, formulas: Any, source: str, is_stale: bool) -> list[Row]:
    """The rows that hold anything, all of one width, less any empty columns to their left."""
    rows = []
    both = zip(_cells(values, source), _cells(formulas, source), strict=True)
    for number, (cached, written) in enumerate(both, start=1):
        for cell, formula in zip(cached, written, strict=True):
            if formula.data_type == "f" and _lacks_value(cell, is_stale):
                raise InputError(
                    f"{source}, cell {formula.coordinate}: the formula has no saved value; open "
                    "the workbook in a spreadsheet and save it, or put the value in its place"
                )
        cells = [_content(cell) for cell in cached]
        while cells and is_empty(cells[-1]):
            cells.pop()
        if cells:
            rows.append(Row(f"row {number}", cells))
    width = max((len(cells) for _, cells in rows), default=0)
    if width * len(rows) > MAX_CELLS:
        raise InputError(f"{source}: a sheet is beyond the limit of {MAX_CELLS:,} cells")
    margin = min((next(i for i, c in enumerate(cells) if c != "") for _, cells in rows), default=0)
    return [Row(at, cells[margin:] + [""] * (width - len(cells))) for at, cells in rows]


def _lacks_value(cell: Any, is_stale: bool) -> bool:
    gave_empty_text = cell.data_type == "str"
    return (cell.value is None and not gave_empty_text) or (is_stale and cell.value == 0)


def _content(cell: Any) -> Any:
    """What the cell shows: 0.1 in the format of a percentage is 10%."""
    value = cell.value
    if type(value) in (int, float) and "%" in re.sub(r'".*?"|\\.', "", cell.number_format):
        return f"{Decimal(repr(value)).scaleb(2):.15f}%"
    return value.strip(PADDING) if isinstance(value, str) else "" if value is None else value
