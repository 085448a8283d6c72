"""How each column of a table was read. The reader works on these, and `check` shows them."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass, field
from typing import Any

from ..case.field_rules import Unreadable
from .sheets.cells import Formatted, is_empty
from .vocabulary.columns import NAMED_COLUMNS, TABLES
from .vocabulary.formulas import Formula, formula_text
from .vocabulary.measures import UNSTATED, Measure
from .vocabulary.quantities import AS_IT_IS, Conversion, Quantity

FIRST_ROWS = 3  # how many of its values a column shows
# On what basis a column is taken for a field, or ignored.
BY_NAME, BY_GUESS, BY_MAPPING, BY_DEFAULT = "own name", "guess", "mapping", "default"


@dataclass(eq=False)
class Reading:
    """One column. It is ignored if it has no `field`."""

    kind: str  # of its table
    heading: str
    cells: list[Any]
    position: int | None = None  # None for a constant or a default
    bare_heading: str = ""  # without a unit that a row above or below has added to it
    field: str = ""
    is_series: bool = False  # whether `field` is rather the name of a unit or a bus
    basis: str = ""  # empty until something has decided
    unit: str = ""  # as it is written
    measure: Measure = UNSTATED
    is_unit_mapped: bool = False
    cell_units: dict[str, Conversion] = dataclasses.field(default_factory=dict)
    is_contested: bool = False  # whether another column has as good a claim to its field
    remark: str = ""

    def take(self, field: str, basis: str, unit: str = "", measure: Measure | None = None) -> None:
        self.field, self.basis, self.measure = field, basis, measure or UNSTATED
        self.unit = "" if self.measure == UNSTATED else unit.strip()

    def ignore(self, why: str) -> None:
        self.take("", "")
        self.remark = why

    @property
    def key(self) -> Any:
        """Under which a row holds its value. A unit may be called `hour`, so names are tuples."""
        return (self.field,) if self.is_series else self.field

    @property
    def quantity(self) -> Quantity:
        if self.is_series:
            return NAMED_COLUMNS[self.kind]
        return TABLES[self.kind][self.field].quantity

    @property
    def conversion(self) -> Conversion:
        return self.quantity.conversion(self.measure) or AS_IT_IS

    @property
    def is_converted(self) -> bool:
        return {self.conversion, *self.cell_units.values()} != {AS_IT_IS}

    @property
    def stated_unit(self) -> str:
        """Wherever it is written, or "" if it is left to be our own."""
        return self.unit or " or ".join(self.cell_units)

    @property
    def filled(self) -> list[Any]:
        return [cell for cell in self.cells if not is_empty(cell)]

    @property
    def label(self) -> str:
        """How a message points to the column."""
        if self.heading:
            return f"{self.heading!r:.60}"
        return f"the {self.basis}'s value" if self.position is None else f"#{self.position + 1}"

    @property
    def is_spelt_as_field(self) -> bool:
        return self.heading.casefold() == self.field.casefold()


@dataclass
class TableReading:
    kind: str
    source: str
    row_count: int
    columns: list[Reading]
    runs_down: bool = False  # whether its headings are in the first column
    formulas: dict[str, Formula] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)  # required fields that nothing gives
    defaults: list[str] = field(default_factory=list)  # optional ones
    warning_of_unread: str = ""
    skipped_rows: int = 0  # by the mapping
    averaged: str = ""  # what was done with steps that are not an hour
    first_values: list[dict[Any, Any]] = field(default_factory=list)  # of its first rows, as read

    @property
    def used(self) -> list[Reading]:
        return [column for column in self.columns if column.field]

    @property
    def by_field(self) -> dict[Any, Reading]:
        return {column.key: column for column in self.used}

    def place(self, column: Reading) -> str:
        return f"{self.source}, column {column.label}"

    def in_brief(self) -> list[str]:
        """What a solve's summary says: all that was not read under its own name, in our unit."""
        lines = []
        for column in self.used:
            unit = f" in {column.stated_unit}" * (column.stated_unit not in column.heading)
            if column.is_spelt_as_field and column.is_converted:
                lines.append(column.label + unit)
            elif (
                not column.is_spelt_as_field and column.basis != BY_DEFAULT
            ):  # which has its warning
                lines.append(f"{column.label} as {column.field}{unit}")
        lines += [f"{formula_text(formula)} as {name}" for name, formula in self.formulas.items()]
        return lines + [self.averaged] * bool(self.averaged)


def first_cells(column: Reading) -> str:
    return ", ".join(map(shown, column.cells[:FIRST_ROWS]))


def shown(value: Any) -> str:
    """A cell or a value in a few characters."""
    if isinstance(value, Unreadable):
        return "(empty)" if value.cause.endswith("empty") else "?"
    if is_empty(value):
        return "(empty)"
    if isinstance(value, Formatted):
        return f"{value.shown:.7g} {value.text}"
    if isinstance(value, float):
        return "unlimited" if value == math.inf else f"{value:.7g}"
    text = " ".join(str(value)[:200].split())
    text = "".join(character if character.isprintable() else "?" for character in text)
    return text if len(text) <= 24 else text[:23] + "…"
