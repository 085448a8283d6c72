"""Turn a table's rows into values by field, in MW, hours, $ and tonnes."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import Any, NamedTuple

from ...case import checks, field_rules
from ...case.field_rules import Unreadable
from ..findings import Findings
from ..readings import FIRST_ROWS, Reading, TableReading
from ..sheets.cells import (
    Formatted,
    is_empty,
    is_number,
    read_flag,
    read_label,
    read_pairs,
    split_unit,
)
from ..sheets.spreadsheet import NumberReader
from ..tables.layout import Table, unescaped
from ..vocabulary import measures
from ..vocabulary.columns import OPTIONAL_LABELS
from ..vocabulary.measures import MONEY, UNSTATED, Measure, converted
from ..vocabulary.quantities import HOURS, TEXT

REPORTED = Unreadable("already reported")
EMPTY = Unreadable("the cell is empty")
_OFTEN_BLANK = {*field_rules.FLAGS, *field_rules.PAIRS, *field_rules.BUSES}
_OFTEN_BLANK |= {*field_rules.SERIES, "fuel", "shed_price", "final_level", "reactance"}


class Record(NamedTuple):
    place: str
    values: dict[Any, Any]
    columns: Mapping[Any, Reading] = {}

    def at(self, key: Any) -> str:
        """The place of one cell. In a transposed table the record is itself a column."""
        word = "field" if re.search(r"column \d+$", self.place) else "column"
        column = self.columns.get(key)
        if column is None or (column.is_spelt_as_field and not column.is_series):
            return f"{self.place}, {word} {key}"
        if column.position is None:
            return f"{self.place}, {key} ({column.label})"
        return f"{self.place}, {word} {column.label}" + f" ({key})" * (not column.is_series)


class Relative(NamedTuple):
    """A share of another figure, or an amount for each MW of it."""

    value: float


class RowReader:
    """Reads the `rows` of a table, some columns at a time. A cell that gives no value becomes an
    `Unreadable`, so that the rest of its row is still checked."""

    def __init__(self, table: Table, reading: TableReading, findings: Findings) -> None:
        self._table, self._reading, self._findings = table, reading, findings
        numeric = (column for column in reading.used if _is_numeric(column))
        texts = {cell for column in numeric for cell in column.cells if isinstance(cell, str)}
        self._parts = {text: split_unit(text) for text in texts}
        self._numbers = NumberReader((n for n, _ in self._parts.values()), table.delimiter)
        self._told: set[Reading] = set()

        columns = reading.by_field
        needed = [c.position or 0 for c in reading.used if c.field not in OPTIONAL_LABELS]
        width, last = len(table.header), max(needed, default=0)
        self.rows: list[Record] = []
        self._is_whole = []
        for where, cells in table.rows:
            place = f"{table.source}, {where}"
            self.rows.append(Record(place, dict.fromkeys(columns, REPORTED), columns))
            self._is_whole.append(len(cells) > last and all(map(is_empty, cells[width:])))
            if not self._is_whole[-1]:
                hint = "; is a comma in a number or name splitting it?" * (len(cells) > width)
                findings.faults.append(f"{place}: expected {width} cells, found {len(cells)}{hint}")
        reading.first_values = [row.values for row in self.rows[:FIRST_ROWS]]

    def read(self, columns: Sequence[Reading], hours: Fraction = Fraction(1)) -> None:
        """Columns of one field are added up. MWh become MW by the `hours` that a row lasts."""
        by_key: dict[Any, list[Reading]] = {}
        for column in columns:
            by_key.setdefault(column.key, []).append(column)
        for key, same in by_key.items():
            values = zip(*(self._values(column, hours) for column in same), strict=True)
            for row, parts, is_whole in zip(self.rows, values, self._is_whole, strict=True):
                if is_whole:
                    row.values[key] = parts[0] if len(same) == 1 else self._sum(row, same, parts)

    def _values(self, column: Reading, hours: Fraction) -> Iterator[Any]:
        # In a DataFrame, NaN for a number is more often a failed sum or join than a choice.
        may_be_nan, is_numeric = column.key in _OFTEN_BLANK, _is_numeric(column)
        for cell in column.cells:
            try:
                if is_empty(cell) and (may_be_nan or not isinstance(cell, float)):
                    value = EMPTY
                elif is_numeric:
                    value = self._number(cell, column, hours)
                else:
                    value = self._other(cell, column)
            except (ValueError, TypeError) as error:
                value = Unreadable(str(error))
            yield value

    def _sum(self, row: Record, columns: list[Reading], values: Sequence[Any]) -> Any:
        parts = [self._summand(row, *pair) for pair in zip(columns, values, strict=True)]
        return REPORTED if REPORTED in parts else without_noise(sum(parts))

    def _summand(self, row: Record, column: Reading, value: Any) -> Any:
        value = plain_number(value)
        cause = field_rules.number_fault("cost_linear", value)  # any finite number
        if cause:
            cause = "a share cannot be added up" if isinstance(value, Relative) else cause
            self._findings.faults.append(f"{row.place}, column {column.label}: {cause}")
        return REPORTED if cause else value

    def _other(self, cell: Any, column: Reading) -> Any:
        key, is_file = column.key, self._table.is_file
        cell = cell.stored if isinstance(cell, Formatted) else cell
        if key in field_rules.PAIRS:
            return self._pairs(cell, column)
        if key == "name":
            return unescaped(str(cell)) if is_file else cell
        if key == "fuel":
            return read_label(cell) if is_file and isinstance(cell, str) else cell
        if key in field_rules.BUSES:  # pandas turns whole numbers with a gap into floats
            return str(cell).removesuffix(".0") if isinstance(cell, float) else cell
        return cell

    def _pairs(self, cell: Any, column: Reading) -> Any:
        field, measure = column.field, column.measure
        if field == "start_costs" and is_number(cell):  # one cost for every start
            cell = f"0 -> {cell}"
        if isinstance(cell, str):
            # A curve is checked against p_min and p_max, but nothing would catch 1.000 t as 1 t.
            may_group = field == "buy_steps" and self._numbers.points_may_group
            cell = read_pairs(cell, points_may_group=may_group)
        pairs = field_rules.tidied({field: cell})[field]
        if measure.first is None or checks.pairs_fault(pairs):
            return pairs  # for the case's checks to judge
        return [(converted(x, measure.first.size), converted(y, measure.size)) for x, y in pairs]

    def _number(self, cell: Any, column: Reading, hours: Fraction) -> Any:
        measure = column.measure
        if isinstance(cell, Formatted):
            cell, measure = self._as_formatted(cell, column)
        elif isinstance(cell, time | timedelta) and column.quantity == HOURS:
            return _in_hours(cell)
        elif isinstance(cell, str):
            if column.key in field_rules.FLAGS and (flag := read_flag(cell)) is not None:
                return flag
            number, unit = self._parts[cell]
            if unit:
                measure = self._unit_in_cell(cell, unit, column)
            cell = self._numbers.read(number)
        if measure is UNSTATED or isinstance(cell, bool) or not is_number(cell):
            return cell  # for the case's checks to judge
        size, is_relative = column.quantity.conversion(measure) or column.conversion
        if measure.exponents == measures.ENERGY:
            size /= hours
        value = converted(float(cell), size)
        return Relative(value) if is_relative else value

    def _unit_in_cell(self, cell: str, unit: str, column: Reading) -> Measure:
        """The unit of a cell such as `0.3 kt`, which must agree with any that its column has."""
        measure = measures.parse(unit) or UNSTATED
        if column.measure != UNSTATED and _is_only_a_currency(measure):
            self._findings.note_labels(measure, self._reading.place(column))
            return column.measure
        conversion = column.quantity.conversion(measure)
        if conversion is None and measure.share_of is not None:
            raise ValueError(f"{cell!r:.40} is not a number; this column takes no percentage")
        if conversion is None:
            raise ValueError(f"{cell!r:.40} does not fit a column that is {column.quantity.wanted}")
        if column.measure != UNSTATED and conversion != column.conversion:
            raise ValueError(f"{cell!r:.40} does not agree with the column's unit, {column.unit}")
        self._findings.note_labels(measure, self._reading.place(column))
        column.cell_units[unit] = conversion
        return measure

    def _as_formatted(self, cell: Formatted, column: Reading) -> tuple[float, Measure]:
        """A format is often copied from elsewhere, so one that does not fit only gets a warning."""
        measure = measures.parse(cell.text)
        conversion = column.quantity.conversion(measure)
        if measure and conversion and measure != UNSTATED:
            if _is_only_a_currency(measure) and not column.is_unit_mapped:
                doubt = f"the currency is {cell.text}; all money is taken to be in it"
                self._tell_once(column, f"{doubt}, though results show $")
                return cell.stored, column.measure
            if column.measure == UNSTATED or conversion == column.conversion:
                column.cell_units[cell.text] = conversion
                return cell.shown, measure
        if measure != UNSTATED and not column.is_unit_mapped:
            unit = column.unit or column.quantity.unit or "no unit"
            reading = f"{cell.stored:.12g} is read in {unit}; a mapping can give the column's unit"
            ignoring = f"ignoring {cell.text!r:.40} in the cells' format"
            self._tell_once(column, f"{ignoring}, so {reading}")
        return cell.stored, column.measure

    def _tell_once(self, column: Reading, note: str) -> None:
        if column not in self._told:
            self._told.add(column)
            self._findings.notes.append(f"{self._reading.place(column)}: {note}")


def _is_numeric(column: Reading) -> bool:
    """Hours may be clock times, unless they are counted in some other unit."""
    if column.key == "hour":
        return column.measure.size != 1
    return column.quantity != TEXT and column.key not in (*field_rules.PAIRS, *field_rules.SERIES)


def _in_hours(cell: time | timedelta) -> float:
    """A length of time that a sheet shows as 2:00."""
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
    return cell / timedelta(hours=1)


def _is_only_a_currency(measure: Measure) -> bool:
    return measure.exponents == MONEY and measure.size == 1


def plain_number(value: Any) -> Any:
    """A number of any type as a float, and anything else as it is."""
    return field_rules.tidied({"": value})[""]


def without_noise(value: float) -> float:
    """A sum or product as it would come out by hand: 0.3 for 0.1 + 0.2."""
    return float(f"{value:.14g}")


def make_absolute(rows: list[Record], sizes: Mapping[Any, Any] = {}) -> None:
    """Multiply each `Relative` by its whole. That is in its row, unless `sizes` has it."""
    for _, values, columns in rows:
        for key, value in values.items():
            if isinstance(value, Relative):
                field = columns[key].quantity.whole
                whole = plain_number(sizes[key] if key in sizes else values.get(field, REPORTED))
                if field_rules.number_fault(field, whole):
                    values[key] = REPORTED
                elif math.isinf(value.value):  # no limit, even on a unit of 0 MW
                    values[key] = value.value
                else:
                    values[key] = converted(value.value, Fraction(repr(whole)))
