"""Turn a table's rows into values by column, in MW, hours, $ and tonnes."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from ...case import checks, field_rules
from ...case.field_rules import Unreadable
from ..findings import Findings
from ..sheets.cells import is_empty, is_number, read_flag, read_label, read_pairs
from ..sheets.spreadsheet import NumberReader
from ..tables.layout import Table, unescaped
from ..tables.matching import Match
from ..vocabulary.columns import OPTIONAL_LABELS, TAKE_PERCENT
from ..vocabulary.measures import UNSTATED, Measure, converted
from . import hours
from .hours import Timeline

REPORTED = Unreadable("already reported")
EMPTY = Unreadable("the cell is empty")
_OFTEN_BLANK = {*field_rules.FLAGS, *field_rules.PAIRS, *field_rules.BUSES}
_OFTEN_BLANK |= {"fuel", "shed_price", "final_level", "reactance"}


class Record(NamedTuple):
    place: str
    values: dict[Any, Any]

    def at(self, column: str) -> str:
        """The place of one cell. In a transposed table the record is itself a column."""
        word = "field" if re.search(r"column \d+$", self.place) else "column"
        return f"{self.place}, {word} {column}"


class Percent(NamedTuple):
    """A figure in %: of the hour's demand for a reserve, and of the capacity for a level."""

    value: float


def records(table: Table, found: Mapping[Any, Match], findings: Findings) -> list[Record]:
    """One record for each row. A cell that gives no value becomes an `Unreadable`."""
    verbatim = (*field_rules.TEXTS, "hour", "date", *field_rules.PAIRS)
    numeric = (table.column(m.position) for column, m in found.items() if column not in verbatim)
    texts = (cell.removesuffix("%") for cells in numeric for cell in cells if isinstance(cell, str))
    numbers = NumberReader(texts, table.delimiter)
    needed = [m.position for column, m in found.items() if column not in OPTIONAL_LABELS]
    width, last = len(table.header), max(needed, default=0)

    result = []
    for where, cells in table.rows:
        place = f"{table.source}, {where}"
        values = dict.fromkeys(found, REPORTED)
        if len(cells) <= last or not all(map(is_empty, cells[width:])):
            hint = "; is a comma in a number or name splitting it?" if len(cells) > width else ""
            findings.faults.append(f"{place}: expected {width} cells, found {len(cells)}{hint}")
        else:
            for column, (position, measure) in found.items():
                cell = cells[position] if position < len(cells) else ""
                values[column] = _value(cell, column, measure, numbers, table.is_file)
        result.append(Record(place, values))
    return result


def _value(cell: Any, column: Any, measure: Measure, numbers: NumberReader, is_file: bool) -> Any:
    # In a DataFrame, NaN for a number is more often a failed sum or join than a choice.
    if is_empty(cell) and (column in _OFTEN_BLANK or not isinstance(cell, float)):
        return EMPTY
    if column == "name":
        return unescaped(str(cell)) if is_file else cell
    if column == "fuel":
        return read_label(cell) if is_file and isinstance(cell, str) else cell
    if column in field_rules.BUSES:  # pandas turns whole numbers with a gap into floats
        return str(cell).removesuffix(".0") if isinstance(cell, float) else cell
    if column == "date" or (column == "hour" and measure.size == 1):
        return cell
    try:
        if column in field_rules.PAIRS:
            return _pairs(cell, column, measure, numbers)
        if column == "hour":
            return converted(float(cell), measure.size)
        return _number(cell, column, measure, numbers)
    except (ValueError, TypeError) as error:
        return Unreadable(str(error))


def _pairs(cell: Any, column: str, measure: Measure, numbers: NumberReader) -> Any:
    if column == "start_costs" and is_number(cell):  # one cost for every start
        cell = f"0 -> {cell}"
    if isinstance(cell, str):
        # A curve is checked against p_min and p_max, but nothing would catch 1.000 t read as 1 t.
        cell = read_pairs(cell, points_may_group=column == "buy_steps" and numbers.points_may_group)
    pairs = field_rules.tidied({column: cell})[column]
    if measure.first is None or checks.pairs_fault(pairs):
        return pairs  # for the case's checks to judge
    return [(converted(x, measure.first.size), converted(y, measure.size)) for x, y in pairs]


def _number(cell: Any, column: Any, measure: Measure, numbers: NumberReader) -> Any:
    is_percent = measure.is_percent
    if isinstance(cell, str):
        if column in field_rules.FLAGS and (flag := read_flag(cell)) is not None:
            return flag
        if cell.endswith("%"):
            if column not in TAKE_PERCENT or not (is_percent or measure == UNSTATED):
                raise ValueError(f"{cell!r:.40} is not a number; this column takes no percentage")
            is_percent = True
        cell = numbers.read(cell.removesuffix("%"))
    if isinstance(cell, bool) or not is_number(cell):
        return cell  # for the case's checks to judge
    if is_percent:
        return Percent(float(cell))
    return converted(float(cell), measure.size) if measure.size != 1 else cell


def in_time_order(rows: list[Record], findings: Findings) -> tuple[list[Record], Timeline]:
    """The rows of an hourly table, earliest first, and their times."""
    cells = [values.get("hour", number) for number, (_, values) in enumerate(rows, start=1)]
    if any(cell is REPORTED for cell in cells):
        return rows, Timeline([], [])
    cells = ["" if cell is EMPTY else cell for cell in cells]
    line = hours.timeline(cells)
    if "date" in rows[0].values:
        dates = ["" if values["date"] is EMPTY else values["date"] for _, values in rows]
        dated = hours.timeline(hours.with_dates(dates, cells))
        is_needed = bool(line.faults or line.start) and dated.start is not None
        if is_needed or not dated.faults:
            line = dated
        elif not line.faults:
            findings.notes.append(f"{rows[0].place}: ignoring the dates, and going by the hours")
    findings.faults += [f"{rows[row].at('hour')}: {cause}" for row, cause in line.faults]
    return [rows[row] for row in line.order], line
