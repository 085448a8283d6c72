"""A mapping as its user states it: a CSV file, or in Python a dict or a DataFrame."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from itertools import zip_longest
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...files import read_bytes
from ..sheets import spreadsheet, xlsx
from ..sheets.cells import Row, csv_rows, is_empty
from ..vocabulary.columns import TABLES
from .entries import COLUMNS, IGNORE, NO_MAPPING, SETTINGS, Entry, UserMapping, checked, plain

FILE_NAME = "mapping.csv"
NOTE = "note"  # a column for the user's own remarks
MAX_BYTES = 1_000_000


def path_beside(data: Path) -> Path:
    """Where the mapping of a folder or a workbook is looked for."""
    if data.suffix.lower() in xlsx.SUFFIXES and not os.path.isdir(data):
        return data.with_name(f"{data.stem}.{FILE_NAME}")
    in_any_capitals = (path for path in data.glob("*") if path.name.lower() == FILE_NAME)
    return max(in_any_capitals, default=data / FILE_NAME)


def is_mapping(path: Path) -> bool:
    """A file of that name may be there for another purpose, and then it has other headings.
    Only the header is judged, so that a mapping with a fault is refused and not passed over."""
    try:
        lines = spreadsheet.decode(read_bytes(path), path.name, [])[:10_000].splitlines()
    except InputError:
        return False
    return any(_is_header(re.split(r"""[,;\t|"]""", line)) for line in lines)


def found_beside(data: Path, notes: list[str]) -> Path | None:
    """The mapping of a folder or a workbook. A file that only looks like one gets a warning."""
    path = path_beside(data)
    if is_mapping(path):
        return path
    for other in sorted(path.parent.glob(glob.escape(path.stem) + ".*")):
        wanted = f"a mapping is called {path.name}, and has the header {','.join(COLUMNS)}"
        if other.suffix.lower() in (*spreadsheet.SUFFIXES, *xlsx.SUFFIXES):
            notes.append(f"ignoring the file {other.name!r}; {wanted}")
    return None


def refuse_to_write_under_a_mapping(data: Path) -> None:
    """It would be applied to the new tables, and it is not ours to remove."""
    if is_mapping(path := path_beside(data)):
        raise InputError(f"{path} would change how the export is read; export to another place")


def stated(given: Any, notes: list[str]) -> UserMapping:
    if given is None:
        return NO_MAPPING
    if isinstance(given, str | os.PathLike):
        path = Path(os.path.expanduser(given))
        if not os.fspath(given).strip():  # an unset shell variable
            raise InputError("the name of the mapping's file is empty")
        rows, delimiter = _rows(path, notes)
        return checked(_from_rows(rows, path.name, notes), delimiter)
    if isinstance(given, Mapping):
        return checked(_from_dict(given))
    if hasattr(given, "iterrows"):
        body = [Row(f"row {label}", list(cells)) for label, cells in given.iterrows()]
        return checked(_from_rows([Row("header", list(given.columns)), *body], "mapping", notes))
    raise InputError(f"mapping must be a file, a dict or a DataFrame, not {type(given).__name__}")


def _rows(path: Path, notes: list[str]) -> tuple[list[Row], str]:
    text = spreadsheet.decode(read_bytes(path, MAX_BYTES), path.name, notes)
    header = next((line for line in text.splitlines() if "heading" in line.casefold()), "")
    delimiter = max(spreadsheet.DELIMITERS, key=header.count)
    return list(csv_rows(text, delimiter, path.name)), delimiter


def _is_header(cells: list[Any]) -> bool:
    return "heading" in map(plain, cells) or {"table", "field"} <= set(map(plain, cells))


def _from_rows(rows: list[Row], source: str, notes: list[str]) -> Iterator[Entry]:
    start = next((n for n, row in enumerate(rows) if _is_header(row.cells)), 0)
    header = [plain(cell) for cell in rows[start].cells] if rows else []
    named = [heading for heading in header if heading]
    unknown = [heading for heading in named if heading not in (*COLUMNS, NOTE)]
    has_a_slip = any(get_close_matches(heading, COLUMNS, cutoff=0.75) for heading in unknown)
    if not {"heading", "field"} <= set(named) or has_a_slip or len(set(named)) < len(named):
        found = ", ".join(named) or "nothing"
        raise InputError(f"{source}: its header must be {','.join(COLUMNS)}, not {found:.80}")
    notes += [f"{source}: ignoring its column {heading!r:.40}" for heading in unknown]
    for place, cells in rows[start + 1 :]:
        if re.match(r"#(?!\d)", str(cells[0])):  # a remark; `#3` is the third column
            continue
        given = {name: cell for name, cell in zip_longest(header, cells) if not is_empty(cell)}
        if not all(given):
            cause = "a cell has no heading above it; is a comma in a number or name splitting it?"
            raise InputError(f"{source}, {place}: {cause}")
        table, heading, field, unit = (str(given.get(name, "")) for name in COLUMNS[:4])
        value, note = given.get("value", ""), str(given.get(NOTE, ""))
        yield Entry(f"{source}, {place}", table, heading, field, unit, value, note)


def _from_dict(given: Mapping[Any, Any], table: str = "") -> Iterator[Entry]:
    """`heading: "field (unit)"`, or `"field (unit)": constant`, perhaps under a table's name."""
    for name, said in given.items():
        if isinstance(said, Mapping) and not table:
            yield from _from_dict(said, str(name))
            continue
        if name in TABLES and not table and isinstance(said, str) and said == IGNORE:
            yield Entry(f"mapping[{name!r}]", name, "", IGNORE)
            continue
        place = "mapping" + f"[{table!r}]" * bool(table) + f"[{name!r}]"
        for one in said if isinstance(said, list) else [said]:
            if one is None or isinstance(one, Mapping):
                raise InputError(
                    f"{place}: expected a field, 'ignore' or a constant, not {one!r:.40}"
                )
            yield _from_item(place, table, str(name).strip(), one)


def _from_item(place: str, table: str, name: str, said: Any) -> Entry:
    if name in SETTINGS or not isinstance(said, str):
        return Entry(place, table, "", *_field_and_unit(name), said)
    target, _, value = (part.strip() for part in said.partition("="))
    if value and not target:  # a constant that is text
        return Entry(place, table, "", *_field_and_unit(name), value)
    return Entry(place, table, name, *_field_and_unit(target), value)


def _field_and_unit(text: str) -> tuple[str, str]:
    field, bracket, unit = text.partition("(")
    return (field.strip(), unit[:-1]) if bracket and text.endswith(")") else (text, "")
