"""The rows of a mapping, checked as far as they can be without the tables that they are about."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from ...case import checks, field_rules
from ...errors import InputError
from ..sheets.cells import is_empty
from ..sheets.spreadsheet import NumberReader, readings
from ..vocabulary import headings, measures
from ..vocabulary.columns import ADDED_UP, CLOCK, LABELS, NAMED_COLUMNS, REQUIRED_TABLES, TABLES
from ..vocabulary.measures import ARROW, TIME, UNSTATED, Measure

COLUMNS = ("table", "heading", "field", "unit", "value")
IGNORE, SKIP = "ignore", "skip"  # these stand in place of a field, beside a heading
FILE, SHEET, STEPS = SETTINGS = ("file", "sheet", "steps")  # and these without one
AVERAGE = "average"
ALL_OTHERS = "*"


class Entry(NamedTuple):
    """A row of a mapping. Without a heading it is a setting, or a constant for its field."""

    place: str
    table: str  # empty in a row that holds for every table
    heading: str
    field: str
    unit: str = ""
    written: Any = ""  # its value
    note: str = ""
    # Beside a heading this is a dict: what some cells stand for, or the cells of the rows to skip.
    value: Any = ""

    @property
    def measure(self) -> Measure | None:
        """Here alone a unit may begin with any factor, as in `0.001 $/MW2h`."""
        factor, _, rest = self.unit.partition(" ")
        if re.fullmatch(r"\d{0,9}\.?\d{1,12}([eE]-?\d\d?)?", factor) and float(factor):
            measure = measures.parse(rest)
            if measure and measure != UNSTATED and measure.exponents != TIME:
                return measure._replace(size=measure.size * Fraction(factor))
        return measures.parse(self.unit)


@dataclass(frozen=True)
class UserMapping:
    entries: Sequence[Entry] = ()

    def of(self, kind: str) -> list[Entry]:
        return [entry for entry in self.entries if entry.table in (kind, "")]

    def setting(self, kind: str, name: str) -> str:
        given = (e.value for e in self.of(kind) if e.field == name and not e.heading)
        return str(next(given, ""))

    def ignores_table(self, kind: str) -> bool:
        return any(entry.field == IGNORE and not entry.heading for entry in self.of(kind))

    def constants(self, kind: str) -> list[Entry]:
        return [e for e in self.of(kind) if not e.heading and e.field not in SETTINGS]


NO_MAPPING = UserMapping()


def advice(kind: str, heading: str, field: str, unit: str = "", value: str = "") -> str:
    """The words with which a message suggests a row."""
    cells = [f'"{cell}"' if "," in cell else cell for cell in (kind, heading, field, unit, value)]
    return f"the mapping row `{','.join(cells).rstrip(',')}`"


def plain(cell: Any) -> str:
    """A heading or a label as it is compared: capitals and spacing do not matter."""
    text = "" if is_empty(cell) else str(cell)
    return " ".join(text.removesuffix(".0" * isinstance(cell, float)).casefold().split())


def checked(rows: Iterable[Entry], delimiter: str = ",") -> UserMapping:
    """The mapping with these rows as they were written, or an InputError with all their faults."""
    entries: list[Entry] = []
    alike = defaultdict[tuple[str, str], list[Entry]](list)  # by field, and by heading
    faults = []
    for row in rows:
        try:
            if entry := _entry(row, delimiter):
                _check_against(
                    entry, alike["heading", entry.heading], alike[entry.table, entry.field]
                )
                entries.append(entry)
        except ValueError as error:
            faults.append(f"{row.place}: {error}")
    if faults:
        raise InputError(checks.report(faults))
    return UserMapping(entries)


def _entry(row: Entry, delimiter: str) -> Entry | None:
    """None for a row that decides nothing, as a draft has for its user to fill in."""
    table, field, unit = row.table.casefold().removesuffix(".csv"), row.field, row.unit
    if table and table not in TABLES:
        raise ValueError(f"there is no table {row.table!r:.40}; they are {', '.join(TABLES)}")
    is_series = table in NAMED_COLUMNS and field.casefold() not in (*CLOCK, IGNORE, SKIP, *SETTINGS)
    field = field if is_series else field.casefold()
    has_value = not is_empty(row.written)
    if not field and (has_value or (unit and not (is_series and row.heading))):
        raise ValueError("the field is empty, so nothing says what this unit or value is for")
    entry = row._replace(table=table, field=field, value=row.written)

    if field in SETTINGS:
        return _setting(entry)
    if field in (IGNORE, SKIP):
        return _leaving_out(entry)
    if unit and not row.heading and not has_value:
        raise ValueError(f"a constant needs a value; {unit!r:.40} is in the column of units")
    if not (field or unit) or not (row.heading or has_value):
        return None
    if row.heading == ALL_OTHERS and field:
        raise ValueError(f"{ALL_OTHERS} takes {IGNORE}, or in {', '.join(NAMED_COLUMNS)} a unit")
    if not is_series:
        entry = entry._replace(table=_table_with(entry))
    quantity = NAMED_COLUMNS[table] if is_series else TABLES[entry.table][field].quantity
    if unit and not quantity.conversion(entry.measure):
        wanted = f"{field or table} is {quantity.wanted}"
        raise ValueError(headings.misfit(unit, entry.measure, wanted))
    if not row.heading:
        return entry._replace(value=_literal(row.written, field, delimiter))
    replaced = _replacements(str(row.written)) if has_value else {}
    return entry._replace(value={k: _literal(v, field, delimiter) for k, v in replaced.items()})


def _leaving_out(entry: Entry) -> Entry:
    has_value = not is_empty(entry.value)
    if entry.field == SKIP and not (entry.table and entry.heading and has_value):
        raise ValueError(f"{SKIP} takes a table, a heading, and a value in the fifth column")
    is_optional_table = entry.table not in ("", *REQUIRED_TABLES)
    if entry.field == IGNORE and (has_value or not (entry.heading or is_optional_table)):
        raise ValueError(f"{IGNORE} takes a heading or an optional table, and no value")
    return entry._replace(value={plain(cell): "" for cell in str(entry.value).split("|")})


def _setting(entry: Entry) -> Entry:
    if entry.heading or entry.unit or is_empty(entry.value):
        raise ValueError(
            f"{entry.field} takes a value, in the fifth column, and no heading or unit"
        )
    if entry.field != STEPS and not entry.table:
        raise ValueError(f"say of which table this is the {entry.field}")
    if entry.field != STEPS:
        return entry
    if plain(entry.value) != AVERAGE or LABELS.get(entry.table or "demand") != "hour":
        raise ValueError(f"{STEPS} is for a table of hours, and its one value is {AVERAGE}")
    return entry._replace(value=AVERAGE)


def _table_with(entry: Entry) -> str:
    """The table of a row that gives a field: the one that it names, or the first to have it."""
    kinds = [entry.table] if entry.table else list(TABLES)
    for kind in kinds:
        if entry.field in TABLES[kind]:
            return kind
    known = [name for kind in kinds for name in TABLES[kind]]
    what = f"field of {entry.table} called" if entry.table else "field"
    cause = checks.unknown(what, entry.field, [IGNORE, *known])
    raise ValueError(
        cause + " (the heading comes first, then its field)" * (entry.heading in known)
    )


def _replacements(text: str) -> dict[str, str]:
    """`NA -> 0 | empty -> 1` as a dict."""
    pairs = [ARROW.split(pair) for pair in text.split("|")]
    if any(len(pair) != 2 for pair in pairs):
        form = "what its cells stand for, as in `NA -> 0 | empty -> 1`"
        raise ValueError(f"beside a heading, the value says {form}; a constant has no heading")
    return {plain(cell): meaning.strip() for cell, meaning in pairs}


def _literal(value: Any, field: str, delimiter: str) -> Any:
    """A number is read here, since the mapping's decimal mark need not be its table's."""
    if isinstance(value, str) and field not in field_rules.TEXTS and readings(value):
        return NumberReader([value], delimiter).read(value)
    return value


def _check_against(entry: Entry, same_heading: list[Entry], same_field: list[Entry]) -> None:
    """Refuse a row that contradicts an earlier one, and otherwise list it with those."""
    is_read = entry.field not in (IGNORE, SKIP, "")
    if is_read and same_field and entry.field not in ADDED_UP:
        raise ValueError(f"{entry.field} is already given, in {same_field[0].place}")
    for other in same_heading if entry.heading else ():
        if entry.table and other.table and entry.table != other.table:
            continue
        if entry.field == other.field and entry.field in ADDED_UP:
            raise ValueError(f"{entry.heading!r} is already mapped so, in {other.place}")
        fields = {entry.field, other.field}
        if IGNORE in fields and fields - {IGNORE, SKIP}:
            raise ValueError(f"{entry.heading!r} is both read and ignored; see {other.place}")
    same_heading.append(entry)
    same_field.append(entry)
