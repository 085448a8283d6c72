"""Find the table in a sheet of cells: its header, which way it runs, and what is only a remark."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice, zip_longest
from typing import Any, NamedTuple

from ...case import field_rules
from ...case.checks import NAMED_ROWS
from ...errors import InputError
from ..findings import Findings
from ..mapping.entries import NO_MAPPING, STEPS, UserMapping, advice, plain
from ..sheets.cells import MAX_CELLS, Row, is_amount, is_empty, unmerged
from ..vocabulary import headings, measures
from ..vocabulary.columns import LABELS, TABLES
from . import day_rows, margins
from .margins import MAX_COLUMNS, Caption

MAX_TITLE_ROWS = 50
MAX_ROWS = dict.fromkeys(TABLES, field_rules.MAX_HOURS) | {
    "units": field_rules.MAX_UNITS,
    "market": 1,
    "storage": field_rules.MAX_STORES,
    "lines": field_rules.MAX_LINES,
}

_ESCAPED = re.compile(r"'*# ")


@dataclass(frozen=True)
class Table:
    """Cells under a header. `source` and each row's place say where a fault is."""

    source: str
    header: list[str]
    rows: list[Row]
    delimiter: str = ","
    is_file: bool = True
    bare_header: Sequence[str] = ()  # the header before a row of units was added to it
    captions: Sequence[Caption] = ()
    runs_down: bool = False  # as it was written

    def column(self, position: int) -> list[Any]:
        return [cells[position] if position < len(cells) else None for _, cells in self.rows]


@dataclass(frozen=True)
class Expected:
    """The kind of table to look for. Some have the `names` of units or buses as headings."""

    kind: str
    names: Collection[str] = ()
    mapping: UserMapping = NO_MAPPING

    @cached_property
    def mapped(self) -> set[str]:
        return {plain(entry.heading) for entry in self.mapping.of(self.kind) if entry.heading}

    def known(self, cells: Iterable[Any]) -> set[str]:
        """The distinct headings of this table among the cells. A bare `A` or `B` does not count,
        since units are called so too."""
        found = set()
        for cell in islice(cells, MAX_COLUMNS):
            text = cell if isinstance(cell, str) else ""
            if str(cell) in self.names or (self.mapped and plain(cell) in self.mapped):
                found.add(str(cell))
            elif re.search(r"[^\W\d]", text):
                heading = headings.understood(text, self.kind)
                is_a_letter = heading.is_short and not headings.decided(heading, TABLES[self.kind])
                if (heading.meanings and not is_a_letter) or heading.stem.strip() in self.names:
                    found.add(headings.key(heading.stem))
        return found


class Header(NamedTuple):
    known: int  # how many headings it has that we know
    row: int = 0
    runs_down: bool = False


def find_header(top: Sequence[Row], expected: Expected) -> Header:
    """The row with the most known headings, or the first column if no row has two. If none is
    known, it is the row with the most words, so that `check` can still show the columns."""
    counts = [len(expected.known(cells)) for _, cells in top[: MAX_TITLE_ROWS + 1]]
    most = max(counts, default=0)
    down = [expected.known(cells[:1]) if cells[1:] else set() for _, cells in top]
    if most < 2 <= len(known := set().union(*down)):
        return Header(len(known), next(i for i, found in enumerate(down) if found), True)
    if most:
        return Header(most, counts.index(most))
    return Header(0, max(range(len(counts)), key=lambda row: word_count(top[row]), default=0))


def word_count(row: Row) -> int:
    """How many of its cells could be headings."""
    texts = (cell for cell in row.cells[:MAX_COLUMNS] if isinstance(cell, str))
    return sum(bool(re.search(r"[^\W\d]{2}", text)) for text in texts)


def arrange(
    rows: Iterable[Row],
    expected: Expected,
    source: str,
    findings: Findings,
    *,
    delimiter: str = ",",
    is_file: bool = True,
) -> Table:
    """The table among the rows of a sheet, turned so that its headings run along the top."""
    kind, rows = expected.kind, iter(rows)
    top = list(islice(rows, 2 * MAX_TITLE_ROWS))
    known, start, runs_down = find_header(top, expected)
    if not known and is_file and not (top[start + 1 :] and word_count(top[start])):
        required = ", ".join(name for name, column in TABLES[kind].items() if column.is_required)
        raise InputError(f"{source}: found no header row; it must name the columns {required}")
    if runs_down and kind in LABELS:
        while start and _value_count(top[start - 1]) >= _value_count(top[start]):
            start -= 1
        if not _is_labelled(top, kind) and not expected.known(top[start].cells[:1]):
            top[start].cells[0] = ""  # the names or the hours follow, whatever the corner says
    if not runs_down and not is_file:
        start = 0

    first, body = top[start], _within_limits(chain(top[start + 1 :], rows), source)
    captions = []
    for title in top[:start]:
        below = [] if runs_down else first.cells
        captions += margins.captions_in(title, below, kind, source, findings)
    if is_file:
        has_names = not runs_down and _is_labelled([first], kind) and kind in NAMED_ROWS
        body = margins.without_remarks(body, has_names, source, captions, findings)
        body = [Row(place, unmerged(cells, first.cells)) for place, cells in body]
    if runs_down:
        first, *body = _transposed([first, *body])
    header = bare_header = ["" if is_empty(cell) else str(cell) for cell in first.cells]
    for row in list(body if runs_down else body[:1]):
        if margins.gives_units(row, bare_header):
            header = margins.with_units(header, row.cells)
            body.remove(row)
        elif runs_down and not any(map(is_amount, row.cells)):
            _check_for_split_pairs(row, source)
            findings.notes.append(f"{source}, {row.place}: ignoring it, as it holds only text")
            body.remove(row)
    if start and not runs_down:
        header = margins.with_groups(header, captions, kind)
        header = margins.with_units_above(header, top[start - 1], kind, source, findings)
    if kind == "demand" and (by_hour := day_rows.by_hour(header, body, expected.mapped)):
        header, body = by_hour
        bare_header, captions = header, [c._replace(over=range(0)) for c in captions]

    _check_size(header, body, expected, source, known)
    return Table(source, header, body, delimiter, is_file, bare_header, captions, runs_down)


def _check_size(
    header: list[str], body: list[Row], expected: Expected, source: str, known: int
) -> None:
    kind = expected.kind
    if not body and kind not in ("storage", "lines"):  # a case may well have none
        raise InputError(f"{source}: there are no rows below the header")
    if len(header) > (most := MAX_COLUMNS + len(expected.names)):
        raise InputError(f"{source}: too many columns; the limit is {most:,}")
    is_hourly = LABELS.get(kind) == "hour"
    if len(body) > MAX_ROWS[kind] and not (is_hourly and expected.mapping.setting(kind, STEPS)):
        place = f"{source}, {body[MAX_ROWS[kind]].place}"
        cause = f"too many rows of values; the limit is {MAX_ROWS[kind]:,}"
        if known < 2:
            cause += "; headings that run down must be in the first column"
        elif is_hourly:
            cause += f"; steps shorter than an hour need {advice(kind, '', STEPS, '', 'average')}"
        raise InputError(f"{place}: {cause}")


def escaped(name: str) -> str:
    """A row's name for a file, with an apostrophe if its row would pass for a remark."""
    return "'" + name if _ESCAPED.match(name) else name


def unescaped(name: str) -> str:
    return name.removeprefix("'") if _ESCAPED.match(name) else name


def _is_labelled(rows: Sequence[Row], kind: str) -> bool:
    """Whether one of the rows begins with the heading of the names or the hours."""
    firsts = (headings.understood(str(cells[0]), kind) for _, cells in rows)
    return any(m.column == LABELS.get(kind) for heading in firsts for m in heading.meanings)


def _value_count(row: Row) -> int:
    """How many cells are filled in a row of a transposed table, beside its heading."""
    return sum(not is_empty(cell) for cell in row.cells[1:])


def _within_limits(rows: Iterable[Row], source: str) -> list[Row]:
    kept, cells = [], 0
    for row in rows:
        kept.append(row)
        cells += len(row.cells)
        if len(kept) > 2 * field_rules.MAX_UNITS or cells > MAX_CELLS:
            limits = f"{field_rules.MAX_UNITS:,} units, {field_rules.MAX_HOURS:,} hours"
            raise InputError(f"{source}: is beyond the limits of {limits} or {MAX_CELLS:,} cells")
    return kept


def _transposed(rows: list[Row]) -> list[Row]:
    if len(rows) * max(len(cells) for _, cells in rows) > MAX_CELLS:
        raise InputError(f"a transposed table is beyond the limit of {MAX_CELLS:,} cells")
    columns = enumerate(zip_longest(*(cells for _, cells in rows), fillvalue=""), start=1)
    return [Row(f"column {n}", [*cells]) for n, cells in columns if not all(map(is_empty, cells))]


def _check_for_split_pairs(row: Row, source: str) -> None:
    for cell in map(str, row.cells):
        if re.fullmatch(rf"[\d.,| ]+(({measures.ARROW.pattern})[\d.,| ]+)+", cell[:200]):
            advice = "put all the pairs in one cell, in quotation marks if it holds the separator"
            raise InputError(f"{source}, {row.place}: {cell!r:.40} has no place here; {advice}")
