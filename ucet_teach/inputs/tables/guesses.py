"""Give each field the best of the headings that may mean it, provided that its values fit."""

from __future__ import annotations

import re
from collections.abc import Sized
from datetime import date, time, timedelta
from statistics import median
from typing import Any, NamedTuple

from ...case.field_rules import SERIES
from ..findings import Findings
from ..readings import BY_GUESS, BY_NAME, Reading, TableReading
from ..sheets.cells import is_amount, is_figure, is_number, split_unit
from ..sheets.spreadsheet import readings
from ..vocabulary import headings
from ..vocabulary.columns import FUEL_USE, LABELS, OPTIONAL_LABELS, TABLES
from ..vocabulary.headings import (
    ALIAS,
    BY_UNIT,
    BY_VALUES,
    INDIRECT,
    OWN_NAME,
    Heading,
    Meaning,
    key,
)
from ..vocabulary.measures import MONEY, NONE, UNSTATED
from ..vocabulary.quantities import FUEL_PRICE, RAMP, TEXT

SIZES = {"units": "p_max", "demand": "demand"}  # the field against which MW are judged
LARGE = 10  # MW; beside this much, figures of 1 or less are more likely flags or shares
SAMPLE = 500  # about so many cells of a long column are judged
TIMES = (date, time, timedelta)

_CLOCK_TIME = re.compile(r"\d:\d\d|\d ?[ap]\.?m", re.IGNORECASE)


class Claim(NamedTuple):
    column: Reading
    heading: Heading
    meaning: Meaning

    @property
    def is_own_name(self) -> bool:
        return self.meaning.rank % INDIRECT < ALIAS

    @property
    def standing(self) -> tuple[int, ...]:
        """The lowest wins. Among labels the order of the aliases counts, after being unique."""
        field, rank, order = self.meaning
        is_label = field == "hour" or TABLES[self.column.kind][field].quantity == TEXT
        is_poor_name = field == "name" and not self.is_own_name and _has_repeats(self.column)
        return is_poor_name, rank, order if is_label else 0


def claim(table: TableReading, findings: Findings, *, is_file: bool, may_guess: bool) -> None:
    """Take every column that nothing has decided yet, and whose heading is known."""
    claims = [c for column in table.columns if (c := _claim(column, is_file))]
    claims = _beside_a_heat_rate(table, claims)
    by_field: dict[str, list[Claim]] = {}
    for one in sorted(claims, key=lambda one: one.standing):
        if one.is_own_name or may_guess:
            by_field.setdefault(one.meaning.column, []).append(one)
    # The size comes first, since the others' values are judged against it.
    for field in sorted(by_field, key=lambda field: field != SIZES.get(table.kind)):
        _settle(field, by_field[field], table, findings)
    if may_guess:
        _find_label(table)


def _claim(column: Reading, is_file: bool) -> Claim | None:
    if column.basis:
        return None
    heading = headings.understood(column.heading, column.kind)
    if column.kind == "units" and column.heading in SERIES and any(map(_is_list, column.cells)):
        return Claim(column, heading, Meaning(column.heading, OWN_NAME, 0))
    fields = [meaning.column for meaning in heading.meanings]
    has_figures = "fuel" in fields and any(is_figure(cell, is_file) for cell in column.cells)
    if has_figures or (set(fields) & set(OPTIONAL_LABELS) and heading.measure != UNSTATED):
        column.remark = f"a {fields[0]} is a label, with no {'numbers' if has_figures else 'unit'}"
        return None  # such a `Fuel` is a price or an amount, and `Bus (kV)` is a voltage
    meaning = headings.decided(heading, TABLES[column.kind])
    return Claim(column, heading, meaning) if meaning else None


def _beside_a_heat_rate(table: TableReading, claims: list[Claim]) -> list[Claim]:
    """There `Fuel cost` is the fuel's price, and `Variable cost` is what comes on top of fuel."""
    fields = {*table.by_field, *(one.meaning.column for one in claims)}
    if table.kind != "units" or not fields & {"heat_rate", "efficiency"}:
        return claims
    for column in table.columns:
        heading = headings.understood(column.heading, table.kind)
        has_no_denominator = heading.measure and heading.measure.exponents in (NONE, MONEY)
        is_price = key(heading.stem) == "fuelcost" and has_no_denominator and "heat_rate" in fields
        if is_price and not column.basis and FUEL_PRICE.conversion(heading.measure):
            claims = [*claims, Claim(column, heading, Meaning("fuel_price", BY_UNIT, 0))]
            fields.add("fuel_price")
    return [
        one._replace(meaning=one.meaning._replace(column="vom"))
        if "fuel_price" in fields and key(one.heading.stem) == "variablecost"
        else one
        for one in claims
    ]


def _settle(field: str, rivals: list[Claim], table: TableReading, findings: Findings) -> None:
    """`rivals` come best first. So an extra column called `Load` changes nothing in a table that
    has `demand`."""
    best = None
    is_mapped = field in table.by_field
    for one in rivals:
        column = one.column
        if best and best.standing == one.standing and field not in ("fuel", *FUEL_USE):
            best.column.is_contested = True
            both = f"{best.column.label} and {column.label}"
            blocks = "a table printed in blocks must become one, or " * (field == "hour")
            cause = f"the heading appears twice, as {both}; {blocks}a mapping must say which it is"
            findings.faults.append(f"{table.source}, column {field}: {cause}")
        if best or is_mapped:
            column.ignore(f"{'the mapping' if is_mapped else 'another column'} gives {field}")
            continue
        basis = BY_NAME if one.is_own_name else BY_GUESS
        column.take(field, basis, one.heading.note, one.heading.measure)
        if basis == BY_GUESS and (why := _misfit(one, table)):
            column.ignore(f"it could be {field}, but {why}")
        else:
            best = one


def _misfit(one: Claim, table: TableReading) -> str:
    """Why the values speak against a heading that is too short or too vague to be trusted."""
    column, cells = one.column, _sample(one.column)
    if column.field == "name":
        return "it only counts, with repeats" if _only_counts(column) else ""
    is_vague = one.heading.is_short or one.meaning.rank == BY_VALUES
    if not cells or not is_vague or column.quantity == TEXT:
        return ""
    if one.meaning.rank == BY_VALUES and column.field == "hour":
        return "" if _CLOCK_TIME.search(str(cells[0])) else "it holds no times of day"
    if column.field == "hour":
        return "" if re.search(r"\d", str(cells[0])) else "it holds text"
    if column.measure == UNSTATED and sum(map(is_amount, cells)) < len(cells) / 2:
        return "it holds text"
    # A minimum or a reserve may really be so small, and only gets a warning.
    is_absurd = column.quantity == RAMP or set(figures(column)) == {0, 1}
    return "its values look like flags or shares" * (is_absurd and is_too_small(column, table))


def is_too_small(column: Reading, table: TableReading) -> bool:
    """Whether a column in MW has no figure above 1, though its units or its demand are large.
    Zeros are ordinary, except as ramps."""
    size = table.by_field.get(SIZES.get(table.kind))
    is_power = column.quantity.whole and column.quantity.exponents.power == 1
    if table.kind not in SIZES or not is_power or column.is_series or column.conversion.is_relative:
        return False
    sizes, values = (figures(size) if size else []) or [LARGE], figures(column)
    if len(values) < len(_sample(column)) or not values or median(sizes) < LARGE:
        return False
    return max(values) <= 1 and (max(values) > 0 or column.quantity == RAMP)


def figures(column: Reading) -> list[float]:
    """The plain numbers of a column in our units, well enough to judge their size."""
    size = float(column.conversion.size)
    return [_roughly(cell) * size for cell in _sample(column) if _is_plain(cell)]


def _sample(column: Reading) -> list[Any]:
    filled = column.filled
    return filled[:: len(filled) // SAMPLE + 1]


def _is_plain(cell: Any) -> bool:
    has_unit = getattr(cell, "text", "") or (isinstance(cell, str) and split_unit(cell)[1])
    return is_number(cell) and not has_unit


def _roughly(cell: Any) -> float:
    return min(readings(cell).values(), key=abs) if isinstance(cell, str) else float(cell)


def _is_list(cell: Any) -> bool:
    return isinstance(cell, Sized) and not isinstance(cell, str)


def _has_repeats(column: Reading) -> bool:
    return len(set(map(str, column.filled))) < len(column.filled)


def _only_counts(column: Reading) -> bool:
    return _has_repeats(column) and all(map(is_number, column.filled))


def _find_label(table: TableReading) -> None:
    """Without a heading for the hours, they are the dates, or a column that holds times. Failing
    that, they or the names are under the empty corner of a table, such as pandas writes."""
    label, found = LABELS.get(table.kind), table.by_field
    if label is None or label in found:
        return
    unread = [column for column in table.columns if not column.basis and column.filled]
    candidates = [c for c in unread if c.position == 0 and not key(c.heading)]
    if label == "hour":
        dates = [found[field] for field in ("date", "day") if field in found]
        timed = [column for column in unread if isinstance(column.filled[0], TIMES)]
        candidates = [*dates, *timed, *candidates]
    if candidates:
        candidates[0].take(label, BY_GUESS)
