"""Read and write a case folder, which has one CSV file for each table."""

from __future__ import annotations

from pathlib import Path

from ...case import Case
from ...errors import InputError
from ...files import MAX_BYTES, RESULT_TABLES, SWEEP_TABLES, csv_bytes, write_files
from ..findings import Findings
from ..mapping import stating
from ..mapping.entries import FILE, NO_MAPPING, SHEET, UserMapping
from ..sheets import spreadsheet
from ..tables.layout import Expected, Table
from ..values.case_tables import to_case
from ..vocabulary.columns import REQUIRED_TABLES, TABLES
from .case_rows import to_file_rows
from .table_files import csv_table, lookalike, mapped_file, mapped_table

TABLE_SUFFIXES = (*spreadsheet.SUFFIXES, ".xlsx", ".xls", ".ods")


def read_folder(
    folder: Path, findings: Findings | None = None, mapping: UserMapping = NO_MAPPING
) -> Case:
    findings, names = findings or Findings(), _file_names(folder)
    mapped = {kind: mapping.setting(kind, FILE) for kind in TABLES if mapping.setting(kind, FILE)}
    # Units.CSV opens on Windows and macOS, so it should everywhere. An exact name sorts last.
    files = {
        kind: name
        for name in names
        for kind in TABLES
        if name.lower() == f"{kind}.csv" and name not in mapped.values()
    } | mapped
    misnamed = {
        kind: name
        for name in names
        for kind in TABLES.keys() - files.keys()
        if name.lower().startswith(f"{kind}.") and name.lower().endswith(TABLE_SUFFIXES)
        if name not in mapped.values()
    }
    others = _other_files(folder, [name for name in names if name not in files.values()])
    # Where a mapping picks out the tables, or has yet to, other files are to be expected.
    is_ours_alone = not mapped and files.keys() >= set(REQUIRED_TABLES)
    for name in others:
        if name in misnamed.values() or (name.lower().endswith(".csv") and is_ours_alone):
            known = ", ".join(f"{kind}.csv" for kind in TABLES)
            findings.notes.append(f"ignoring the file {name!r}; a case's files are {known}")

    def read(expected: Expected) -> Table | None:
        kind = expected.kind
        if path := mapped_file(folder, expected):
            return mapped_table(path, expected, findings)
        if mapping.setting(kind, SHEET):
            raise InputError(f"the mapping names a sheet for {kind}, but no file")
        if kind in files:
            return csv_table(folder / files[kind], expected, findings)
        cause = f"{kind}.csv: there is no such file in {folder}"
        if kind in misnamed and kind in (*REQUIRED_TABLES, "market"):
            cause += f"; save {misnamed[kind]} as CSV under that name, or name it in a mapping"
            raise InputError(cause)
        if kind not in REQUIRED_TABLES:
            return None
        return lookalike(
            FILE,
            [name for name in others if name.lower().endswith(spreadsheet.SUFFIXES)],
            lambda name, found: csv_table(folder / name, expected, found),
            expected,
            findings,
            cause=cause,
        )

    return to_case(read, folder.resolve().name, findings, mapping)


def _other_files(folder: Path, names: list[str]) -> list[str]:
    """The names, less mappings and what a result or a sweep has saved."""
    ours = [n for n in names if "mapping" in n.lower() and stating.is_mapping(folder / n)]
    ours.append(stating.FILE_NAME)  # if it is none, that has been said
    for record, tables in (("result.json", RESULT_TABLES), ("sweep.json", SWEEP_TABLES)):
        if record in names:
            ours += tables
    return [name for name in names if name not in ours]


def write_folder(case: Case, folder: Path, *, overwrite: bool) -> None:
    stating.refuse_to_write_under_a_mapping(folder)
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
