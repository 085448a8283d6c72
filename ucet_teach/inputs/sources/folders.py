"""Read and write a case folder, which has one CSV file for each table."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ...case import Case
from ...errors import InputError
from ...files import (
    MAX_BYTES,
    RESULT_TABLES,
    SWEEP_TABLES,
    csv_bytes,
    read_bytes,
    unguard,
    write_files,
)
from ..findings import Findings
from ..sheets import spreadsheet
from ..tables import layout
from ..tables.layout import Expected, Row, Table
from ..values.case_tables import to_case
from ..vocabulary.columns import REQUIRED_TABLES, TABLES
from .case_rows import to_file_rows

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")


def read_folder(folder: Path, findings: Findings | None = None) -> Case:
    findings, names = findings or Findings(), _file_names(folder)
    # Units.CSV opens on Windows and macOS, so it should everywhere. An exact name sorts last.
    files = {kind: name for name in names for kind in TABLES if name.lower() == f"{kind}.csv"}
    misnamed = {
        kind: name
        for name in names
        for kind in TABLES.keys() - files.keys()
        if name.lower().startswith(f"{kind}.") and name.lower().endswith(TABLE_SUFFIXES)
    }
    read_or_ours = set(files.values())
    for record, tables in (("result.json", RESULT_TABLES), ("sweep.json", SWEEP_TABLES)):
        if record in names:
            read_or_ours.update(tables)
    for name in names:
        if name not in read_or_ours and (
            name.lower().endswith(".csv") or name in misnamed.values()
        ):
            known = ", ".join(f"{kind}.csv" for kind in TABLES)
            findings.notes.append(f"ignoring the file {name!r}; a case's files are {known}")

    def read(expected: Expected) -> Table | None:
        kind = expected.kind
        if kind in files:
            return _read_table(folder / files[kind], expected, findings)
        if kind in REQUIRED_TABLES or (kind == "market" and kind in misnamed):
            hint = f"; save {misnamed[kind]} as CSV under that name" if kind in misnamed else ""
            raise InputError(f"{kind}.csv: there is no such file in {folder}{hint}")
        return None

    return to_case(read, folder.resolve().name, findings)


def write_folder(case: Case, folder: Path, *, overwrite: bool) -> None:
    contents = {f"{kind}.csv": csv_bytes(rows) for kind, rows in to_file_rows(case).items()}
    for name, data in contents.items():
        if len(data) > MAX_BYTES:
            raise InputError(f"{name} would be too large to read back: over {MAX_BYTES:,} bytes")
    unused = {f"{kind}.csv" for kind in TABLES} - contents.keys()
    stale = [name for name in _file_names(folder, must_exist=False) if name.lower() in unused]
    write_files(folder, contents, overwrite=overwrite, stale=stale)


def _file_names(folder: Path, *, must_exist: bool = True) -> list[str]:
    """The names in the folder, less hidden files and the lock files of spreadsheets."""
    try:
        return sorted(path.name for path in folder.iterdir() if path.name[0] not in ".~")
    except OSError as error:
        if must_exist:
            raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
        return []


def _read_table(path: Path, expected: Expected, findings: Findings) -> Table:
    text = spreadsheet.decode(read_bytes(path), path.name, findings.notes)

    def known_headings(delimiter: str) -> int:
        top: list[Row] = []
        with suppress(InputError):  # a wrong delimiter can misplace quotation marks
            rows = _rows(text[:1_000_000], delimiter, path.name)
            top.extend(islice(rows, 2 * layout.MAX_TITLE_ROWS))
        return layout.find_header(top, expected).known

    delimiter = max(spreadsheet.DELIMITERS, key=known_headings)
    rows = _rows(text, delimiter, path.name)
    return layout.arrange(rows, expected, path.name, findings, delimiter=delimiter)


def _rows(text: str, delimiter: str, source: str) -> Iterator[Row]:
    for number, cells in spreadsheet.rows(text, delimiter, source):
        yield Row(f"row {number}", [unguard(cell) for cell in cells])
