"""What a reader has to say about its input: how it was read, faults, and warnings."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from datetime import datetime

from ..case import Case
from .mapping.entries import NO_MAPPING, UserMapping
from .readings import TableReading
from .vocabulary.measures import MASS, MONEY, Measure

MAX_WARNINGS = 50


@dataclass
class Findings:
    """Gathered over all the tables of a case, so that its user hears everything at once."""

    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    mapping: UserMapping = NO_MAPPING
    tables: list[TableReading] = field(default_factory=list)
    # For a table that is missing: the mapping's word, `file` or `sheet`, and what looks like it.
    lookalikes: dict[str, tuple[str, str]] = field(default_factory=dict)
    # Each currency and unit of mass that a heading names, with the first place to name it.
    currencies: dict[str, str] = field(default_factory=dict)
    masses: dict[str, str] = field(default_factory=dict)
    times: list[datetime] = field(default_factory=list)  # of the demand's hours, if it has dates

    def note_labels(self, measure: Measure, place: str) -> None:
        for symbol in measure.symbols:
            if symbol.label and symbol.exponents in (MONEY, MASS):
                labels = self.currencies if symbol.exponents == MONEY else self.masses
                labels.setdefault(symbol.label, place)

    def warnings(self) -> list[str]:
        notes = list(dict.fromkeys(self.notes))
        surplus = len(notes) - MAX_WARNINGS
        return notes[:MAX_WARNINGS] + [f"… and {surplus:,} more warnings"] * (surplus > 0)


def announced(case: Case) -> Case:
    """The case, once its warnings have been raised at the line that asked for it."""
    for text in case.warnings:
        warnings.warn(text, stacklevel=3)
    return case
