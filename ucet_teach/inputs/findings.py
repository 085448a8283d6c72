"""What a reader has to say about its input: faults, which refuse it, and warnings."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from datetime import datetime

from ..case import Case

MAX_WARNINGS = 50


@dataclass
class Findings:
    """Gathered over all the tables of a case, so that its user hears everything at once."""

    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Each currency and unit of mass that a heading names, with the first place to name it.
    currencies: dict[str, str] = field(default_factory=dict)
    masses: dict[str, str] = field(default_factory=dict)
    times: list[datetime] = field(default_factory=list)  # of the demand's hours, if it has dates

    def warnings(self) -> list[str]:
        surplus = len(self.notes) - MAX_WARNINGS
        return self.notes[:MAX_WARNINGS] + [f"… and {surplus:,} more warnings"] * (surplus > 0)


def announced(case: Case) -> Case:
    """The case, once its warnings have been raised at the line that asked for it."""
    for text in case.warnings:
        warnings.warn(text, stacklevel=3)
    return case
