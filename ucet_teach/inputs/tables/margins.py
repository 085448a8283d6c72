"""The rows around a table's values: titles, group headings, rows of units and remarks."""

from __future__ import annotations

import re
from itertools import zip_longest
from typing import Any, NamedTuple

from ...errors import InputError
from ..findings import Findings
from ..sheets.cells import MERGED, Row, is_amount, is_empty, is_number, unmerged
from ..vocabulary import headings, measures
from ..vocabulary.columns import TABLES
from ..vocabulary.measures import UNSTATED

MAX_COLUMNS = 1_000
MAY_BE_MINIMUM = ("Min", "MIN")  # above a heading, these need not mean minutes

_REMARK = re.compile(r"# |```|(notes?|sources?):", re.IGNORECASE)
_YEAR = re.compile(r"(19|20)\d\d")


class Caption(NamedTuple):
    """Text above or below a table, which may name a unit."""

    place: str
    noun: str  # such as "title"
    text: str
    over: range = range(0)  # the columns that it stands over, if it is not about the whole table
    may_run_on: bool = False  # whether it could be meant for the next column too


def captions_in(
    row: Row, header: list[Any], kind: str, source: str, findings: Findings
) -> list[Caption]:
    """What a row above the header says: a title, or something over each of some columns."""
    cells = row.cells[:MAX_COLUMNS]
    numbers = [cell for cell in cells if is_number(cell)]
    if len(numbers) >= (4 if kind == "units" else 2):
        remedy = "if the header is another row, a mapping can name its headings"
        raise InputError(f"{source}, {row.place}: there are values above the header; {remedy}")
    if any(not _YEAR.fullmatch(str(number)) for number in numbers):
        findings.notes.append(f"{source}, {row.place}: ignoring the title {_text(row)!r:.80}")
    filled = [position for position, cell in enumerate(cells) if not is_empty(cell)]
    if filled == [0] or any(map(is_amount, cells)) or not header:
        return [Caption(row.place, "title", _text(row))]

    captions = []
    for first in filled:
        is_part_of_its_heading = cells[first : first + 1] == header[first : first + 1]
        if not is_part_of_its_heading:
            end = first + 1
            while end < len(cells) and cells[end] is MERGED:
                end += 1
            may_run_on = end == first + 1 and end not in filled
            text = str(cells[first])
            captions.append(Caption(row.place, "heading", text, range(first, end), may_run_on))
    return captions


def without_remarks(
    body: list[Row], has_names: bool, source: str, captions: list[Caption], findings: Findings
) -> list[Row]:
    """Remarks join the `captions`. `# coal` is commented out, but `#1` or `# 1` can be a name."""
    commented_out = re.compile(r"# +[^\d ]" if has_names else r"#(?![A-Z/]+[A!?]|DIV)")
    kept = []
    for row in body:
        first, has_values = str(row.cells[0]), any(map(is_number, row.cells[1:MAX_COLUMNS]))
        if has_values and commented_out.match(first):
            what = f"the commented-out row {_text(row)!r:.80}"
            findings.notes.append(f"{source}, {row.place}: ignoring {what}")
        elif not has_values and _REMARK.match(first):
            captions.append(Caption(row.place, "remark", _text(row)))
        else:
            kept.append(row)
    return kept


def _text(row: Row) -> str:
    return ", ".join(str(cell) for cell in row.cells[:20] if not is_empty(cell))


def gives_units(row: Row, header: list[str]) -> bool:
    """Whether the row holds units of measure in place of values, such as `MW` and not `20 MW`."""
    if any(map(is_number, row.cells)):
        return False
    cells = [c for c, above in zip_longest(row.cells, header) if not is_empty(c) and c != above]
    found = [measures.parse(str(cell)) for cell in cells if not is_amount(cell)]
    units = [measure for measure in found if measure not in (None, UNSTATED)]
    is_all_dashes = len(found) == len(cells) and set(found) == {UNSTATED}
    return is_all_dashes or (bool(units) and len(units) >= len(cells) - len(found))


def with_units(header: list[str], cells: list[Any]) -> list[str]:
    merged = []
    for heading, cell in zip_longest(header, cells, fillvalue=""):
        unit = "" if is_empty(cell) else re.sub(r"^[(\[](.*)[)\]]$", r"\1", str(cell))
        is_new = (
            heading not in ("", unit)
            and unit.strip("-–— ")
            and not re.search(rf"[(\[]{re.escape(unit)}[)\]/]", heading)
        )
        merged.append(f"{heading} ({unit})" if is_new else heading)
    return merged


def with_units_above(
    header: list[str], row: Row, kind: str, source: str, findings: Findings
) -> list[str]:
    """A row of units above the header tells `a` from `c`, as one below it does. Its first cell
    may be a label, and a heading that has a unit keeps it."""
    cells = ["", *unmerged(row.cells, header)[1 : len(header)]]
    if any(map(is_amount, cells)) or not gives_units(Row(row.place, cells), header):
        return header
    for position, (heading, cell) in enumerate(zip(header, cells, strict=False)):
        if not is_empty(cell) and cell != heading and measures.parse(str(cell)) is None:
            what = f"{cell!r:.40} above {heading!r:.40}, which is no unit that can be converted"
            findings.notes.append(f"{source}, {row.place}: ignoring {what}")
        understood = headings.understood(f"{heading} ({cell})", kind)
        is_decided = bool(headings.decided(understood, TABLES[kind]))
        has_a_unit = headings.understood(heading, kind).measure != UNSTATED
        if not is_decided or has_a_unit or cell in MAY_BE_MINIMUM:
            cells[position] = ""
    return with_units(header, cells)


def with_groups(header: list[str], captions: list[Caption], kind: str) -> list[str]:
    """A heading in two rows is read whole if it is known so: `Up time` over `Min`."""
    joined = list(header)
    for caption in captions:
        group = re.split(r"[(\[]", caption.text)[0].strip()
        for position in caption.over:
            if group and position < len(header) and header[position]:
                joined[position] = _whole_heading(group, joined[position], kind)
    return joined


def _whole_heading(group: str, heading: str, kind: str) -> str:
    own = headings.understood(heading, kind)
    stem, unit = own.stem.strip(), f" ({own.note})" * bool(own.note)
    for text in (f"{group} {stem}{unit}", f"{stem} {group}{unit}"):
        whole = headings.understood(text, kind)
        meaning = headings.decided(whole, TABLES[kind])
        is_only_a_unit = whole.note != own.note  # as `MW` is above `Ramp`
        if meaning and not is_only_a_unit and headings.key(meaning.column) != headings.key(stem):
            return text
    return heading
