"""The values of one row as a unit, a store or a line, with defaults for its empty cells."""

from __future__ import annotations

import math
from typing import Any

from ...case import Line, Store, Unit, field_rules
from ..findings import Findings
from ..sheets.cells import is_empty
from ..vocabulary.columns import COST_TERMS, EMISSION_TERMS, STANDS_FOR, TABLES
from .records import EMPTY, Record, plain_number


def filled(values: dict[str, Any], kind: str, needed: tuple[str, ...] = ()) -> dict[str, Any]:
    """The values, less the empty cells of optional columns, so that these take their defaults."""
    return {
        column: value
        for column, value in values.items()
        if value is not EMPTY or column in needed or TABLES[kind][column].is_required
    }


def unit(values: dict[str, Any]) -> Unit:
    """A curve's cell may be empty only if the unit plainly has no use for it."""
    if values.get("renewable") == 1:
        given = {c: v for c, v in values.items() if not is_empty(v) or c in ("name", "p_max")}
        fields = filled(given, "units")
        if fields.get("p_min", EMPTY) is EMPTY:
            fields["p_min"] = 0
    else:
        given, needed = values, [] if "cost_linear" in values else ["cost_curve"]
        for corners, terms in (("cost_curve", COST_TERMS), ("emission_curve", EMISSION_TERMS)):
            if values.get(corners, EMPTY) is EMPTY:
                needed += terms
            else:
                given = {c: v for c, v in given.items() if not (is_empty(v) and c in terms)}
        fields = filled(given, "units", tuple(needed))
    if "ramp" in fields:
        ramp = fields.pop("ramp")
        for column in STANDS_FOR["ramp"]:
            values[column] = fields.setdefault(column, ramp)
    return Unit(**fields)


def store(values: dict[str, Any]) -> Store:
    if "power" in values:
        power = values.pop("power")
        for column in STANDS_FOR["power"]:
            if values.get(column, EMPTY) is EMPTY:
                values[column] = power
    return Store(**filled(values, "storage"))


def line(values: dict[str, Any]) -> Line:
    """These two columns must be there, though their cells may be empty."""
    may_be_empty = ("reactance", "limit")
    return Line(**{c: v for c, v in values.items() if not (v is EMPTY and c in may_be_empty)})


def make_times_whole(units: list[Record], findings: Findings) -> None:
    """Round each time to whole hours, in the direction that never frees a unit too soon. Tables
    write a huge number for "never", which is cut to the most that a case allows."""
    for field in (*field_rules.TIMES, "initial_hours"):
        most = field_rules.CEILINGS.get(field, math.inf)
        rounded, endless = [], []
        for row in units:
            hours = plain_number(row.values[field]) if field in row.values else None
            if not isinstance(hours, float) or math.isnan(hours):
                continue
            if hours > most:
                endless.append((row, hours))
                row.values[field] = most
            elif math.isfinite(hours) and hours % 1 and (hours > 0 or field == "initial_hours"):
                rounded.append((row, hours))
                towards_zero = int(hours) or math.copysign(1, hours)  # but never 0 itself
                row.values[field] = towards_zero if field == "initial_hours" else math.ceil(hours)
        if rounded:
            (row, hours), way = rounded[0], "to" if field == "initial_hours" else "up to"
            note = f"{hours:g} hours is rounded {way} {row.values[field]:g}"
            findings.notes.append(f"{row.at(field)}: {note}{_and_others(rounded)}")
        if endless:
            row, hours = endless[0]
            meaning = "never" if field == "cold_start_hours" else f"{most:,} hours"
            findings.notes.append(
                f"{row.at(field)}: {hours:g} is read as {meaning}{_and_others(endless)}"
            )
        if field == "cold_start_hours":
            for row, _ in endless:
                _never_cold(row.values)


def _never_cold(values: dict[str, Any]) -> None:
    values["cold_start_hours"] = 0
    if values.get("hot_start_cost", EMPTY) is not EMPTY:
        values.pop("cold_start_cost", None)  # so that it follows the hot one


def _and_others(rows: list[Any]) -> str:
    return f", and likewise in {len(rows) - 1} more" * (len(rows) > 1)
