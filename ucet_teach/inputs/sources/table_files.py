"""Find one table in a CSV file or on a sheet, whether its own name or the mapping points there."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ...case import checks
from ...errors import InputError
from ...files import read_bytes
from ..findings import Findings
from ..mapping.entries import FILE, SHEET, advice
from ..sheets import spreadsheet, xlsx
from ..sheets.cells import Row, csv_rows
from ..tables import layout
from ..tables.layout import Expected, Table
from ..vocabulary import headings

MAX_CANDIDATES = 20  # files or sheets that are looked into, when a table is missing
# What gives each required table away: a field among its headings, and a word in its name.
TELLING = {"units": ("p_max", "gen|plant|unit|fleet"), "demand": ("demand", "load|demand")}


def csv_table(path: Path, expected: Expected, findings: Findings) -> Table:
    text = spreadsheet.decode(read_bytes(path), path.name, findings.notes)

    def likeness(delimiter: str) -> tuple[int, int]:
        top: list[Row] = []
        with suppress(InputError):  # a wrong delimiter can misplace quotation marks
            rows = csv_rows(text[:1_000_000], delimiter, path.name)
            top.extend(islice(rows, 2 * layout.MAX_TITLE_ROWS))
        header = layout.find_header(top, expected)
        return header.known, layout.word_count(top[header.row]) if top and not header.known else 0

    delimiter = max(spreadsheet.DELIMITERS, key=likeness)
    rows = csv_rows(text, delimiter, path.name)
    return layout.arrange(rows, expected, path.name, findings, delimiter=delimiter)


def sheet_table(book: xlsx.Workbook, title: str, expected: Expected, findings: Findings) -> Table:
    if title not in book.titles:  # a mapping's cells are trimmed, and a title need not be
        alike = [own for own in book.titles if own.strip().casefold() == title.casefold()]
        if len(alike) != 1:
            raise InputError(f"{book.name}: {checks.unknown('sheet', title, book.titles)}")
        (title,) = alike
    return layout.arrange(book.rows(title), expected, book.source(title), findings, delimiter="")


def mapped_file(home: Path, expected: Expected) -> Path | None:
    """The file that the mapping names for a table, from the folder `home`."""
    name = expected.mapping.setting(expected.kind, FILE)
    return home / os.path.expanduser(name.replace("\\", "/")) if name else None


def mapped_table(path: Path, expected: Expected, findings: Findings) -> Table:
    kind, title = expected.kind, expected.mapping.setting(expected.kind, SHEET)
    if path.suffix.lower() not in xlsx.SUFFIXES:
        if title:
            raise InputError(f"{path.name}: the mapping names a sheet, but this is no workbook")
        return csv_table(path, expected, findings)
    book = xlsx.Workbook(path)
    titles = [title] if title else list(filter(book.holds_anything, book.titles))
    if len(titles) != 1:
        naming = advice(kind, "", SHEET, "", [*titles, "NAME"][0])
        raise InputError(f"{path.name} has {len(titles)} sheets; name one, as in {naming}")
    return sheet_table(book, titles[0], expected, findings)


def lookalike(
    word: str,
    names: Iterable[str],
    read: Callable[[str, Findings], Table],
    expected: Expected,
    findings: Findings,
    *,
    cause: str,
) -> Table:
    """Refuse a missing table, but go on with the file or sheet that is most like it.

    That is never solved. It lets `check` show the columns, and draft a whole mapping at once.
    """
    kind, likeness = expected.kind, {}
    taken = [name for _, name in findings.lookalikes.values()]
    for name in islice((name for name in names if name not in taken), MAX_CANDIDATES):
        with suppress(InputError):
            header = read(name, Findings()).header
            fields = {m.column for text in header for m in headings.understood(text, kind).meanings}
            field, in_a_name = TELLING[kind]
            is_named_so = bool(re.search(in_a_name, name, re.IGNORECASE))
            likeness[name] = field in fields, is_named_so, len(expected.known(header))
    best = max(likeness, key=likeness.__getitem__, default=None)
    if best is None or not any(likeness[best]):
        raise InputError(f"{cause}; name another with {advice(kind, '', word, '', 'NAME')}")
    findings.faults.append(f"{cause}; if it is {best!r}, add {advice(kind, '', word, '', best)}")
    findings.lookalikes[kind] = word, best
    return read(best, findings)
