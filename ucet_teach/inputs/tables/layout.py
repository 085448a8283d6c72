"""Find the table in a sheet of cells: its header, which way it runs, and what is only a remark."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, islice, zip_longest
from typing import Any, NamedTuple

from ...case import field_rules
from ...case.checks import NAMED_ROWS
from ...errors import InputError
from ..findings import Findings
from ..sheets.cells import is_empty, is_number
from ..vocabulary import headings, measures
from ..vocabulary.columns import LABELS, TABLES

MAX_TITLE_ROWS = 50
MAX_COLUMNS = 1_000
MAX_ROWS = dict.fromkeys(TABLES, field_rules.MAX_HOURS) | {
    "units": field_rules.MAX_UNITS,
    "market": 1,
    "storage": field_rules.MAX_STORES,
    "lines": field_rules.MAX_LINES,
}
MAX_CELLS = 20_000_000

_REMARK = re.compile(r"# |```|(notes?|sources?):", re.IGNORECASE)
_YEAR = re.compile(r"(19|20)\d\d")
_OTHER_UNITS = re.compile(r"\b([kg]wh?|kg|lbs?|p\.u|per unit|thousands?|minutes?)\b", re.IGNORECASE)
_ESCAPED = re.compile(r"'*# ")


class Row(NamedTuple):
    place: str  # such as "row 3"
    cells: list[Any]


@dataclass(frozen=True)
class Table:
    """Cells under a header. `source` and each row's place say where a fault is."""

    source: str
    header: list[str]
    rows: list[Row]
    delimiter: str = ","
    is_file: bool = True

    def column(self, position: int) -> list[Any]:
        return [cells[position] if position < len(cells) else None for _, cells in self.rows]

    def holds_values(self, position: int) -> bool:
        return not all(map(is_empty, self.column(position)))


class Expected(NamedTuple):
    """The kind of table to look for. Some have the `names` of units or buses as headings."""

    kind: str
    names: Collection[str] = ()

    def known(self, cells: Iterable[Any]) -> set[str]:
        """The distinct headings of this table among the cells."""
        found = set()
        for cell in islice(cells, MAX_COLUMNS):
            text = cell if isinstance(cell, str) else ""
            if str(cell) in self.names:
                found.add(str(cell))
            elif re.search(r"[^\W\d]", text):
                heading = headings.understood(text, self.kind)
                if heading.meanings or heading.stem.strip() in self.names:
                    found.add(headings.key(heading.stem))
        return found


class Header(NamedTuple):
    known: int  # how many headings it has that we know
    row: int = 0
    runs_down: bool = False


def find_header(top: Sequence[Row], expected: Expected) -> Header:
    """The row with the most known headings, or the first column if no row has two."""
    counts = [len(expected.known(cells)) for _, cells in top[: MAX_TITLE_ROWS + 1]]
    most = max(counts, default=0)
    down = [expected.known(cells[:1]) if cells[1:] else set() for _, cells in top]
    if most < 2 <= len(known := set().union(*down)):
        return Header(len(known), next(i for i, found in enumerate(down) if found), True)
    return Header(most, counts.index(most) if most else 0)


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
    if not known and is_file:
        required = ", ".join(name for name, column in TABLES[kind].items() if column.is_required)
        raise InputError(f"{source}: found no header row; it must name the columns {required}")
    if runs_down and kind in LABELS:
        while start and _value_count(top[start - 1]) >= _value_count(top[start]):
            start -= 1
        if not _is_labelled(top, kind) and not expected.known(top[start].cells[:1]):
            top[start].cells[0] = LABELS[kind]  # the names or the hours, whatever the corner says
    if not runs_down and not is_file:
        start = 0
    for title in top[:start]:
        _check_title(title, kind, source, findings)

    first, body = top[start], _within_limits(chain(top[start + 1 :], rows), source)
    if is_file:
        has_names = not runs_down and _is_labelled([first], kind) and kind in NAMED_ROWS
        body = [row for row in body if not _is_remark(row, has_names, source, findings)]
    if runs_down:
        first, *body = _transposed([first, *body])
    header = ["" if is_empty(cell) else str(cell) for cell in first.cells]
    for row in list(body if runs_down else body[:1]):
        if _gives_units(row):
            header = _with_units(header, row)
            body.remove(row)
        elif runs_down and not any(map(is_number, row.cells)):
            _check_for_split_pairs(row, source)
            findings.notes.append(f"{source}, {row.place}: ignoring it, as it holds only text")
            body.remove(row)

    if not body and kind not in ("storage", "lines"):  # a case may well have none
        raise InputError(f"{source}: there are no rows below the header")
    if len(header) > (most := MAX_COLUMNS + len(expected.names)):
        raise InputError(f"{source}: too many columns; the limit is {most:,}")
    if len(body) > MAX_ROWS[kind]:
        place = f"{source}, {body[MAX_ROWS[kind]].place}"
        cause = f"too many rows of values; the limit is {MAX_ROWS[kind]:,}"
        hint = "; headings that run down must be in the first column" if known < 2 else ""
        raise InputError(f"{place}: {cause}{hint}")
    return Table(source, header, body, delimiter, is_file)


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


def _check_title(row: Row, kind: str, source: str, findings: Findings) -> None:
    numbers = [cell for cell in row.cells[:MAX_COLUMNS] if is_number(cell)]
    if len(numbers) >= (4 if kind == "units" else 2):
        raise InputError(f"{source}, {row.place}: there are values above the header")
    has_value = any(not _YEAR.fullmatch(str(number)) for number in numbers)
    if has_value or _OTHER_UNITS.search(_text(row)):
        findings.notes.append(f"{source}, {row.place}: ignoring the title {_text(row)!r:.80}")


def _is_remark(row: Row, has_names: bool, source: str, findings: Findings) -> bool:
    """Whether to skip the row. `# coal` is commented out, but `#1` and `# 1` can name a unit."""
    first, has_values = str(row.cells[0]), any(map(is_number, row.cells[1:MAX_COLUMNS]))
    if not has_values:
        is_remark = bool(_REMARK.match(first))
    else:
        is_remark = bool(re.match(r"# +[^\d ]" if has_names else r"#(?![A-Z/]+[A!?]|DIV)", first))
    if is_remark and (has_values or _OTHER_UNITS.search(_text(row))):
        what = "the commented-out row" if has_values else "the remark"
        findings.notes.append(f"{source}, {row.place}: ignoring {what} {_text(row)!r:.80}")
    return is_remark


def _text(row: Row) -> str:
    return ", ".join(str(cell) for cell in row.cells[:20] if not is_empty(cell))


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


def _gives_units(row: Row) -> bool:
    """Whether the row holds units of measure in place of values."""
    if any(map(is_number, row.cells)):
        return False
    found = [measures.parse(str(cell)) for cell in row.cells if not is_empty(cell)]
    is_all_dashes = set(found) == {measures.UNSTATED}
    return is_all_dashes or any(measure not in (None, measures.UNSTATED) for measure in found)


def _with_units(header: list[str], row: Row) -> list[str]:
    merged = []
    for heading, cell in zip_longest(header, row.cells, fillvalue=""):
        unit = "" if is_empty(cell) else re.sub(r"^[(\[](.*)[)\]]$", r"\1", str(cell))
        is_new = (
            heading
            and unit.strip("-–— ")
            and not re.search(rf"[(\[]{re.escape(unit)}[)\]]", heading)
        )
        merged.append(f"{heading} ({unit})" if is_new else heading)
    return merged
