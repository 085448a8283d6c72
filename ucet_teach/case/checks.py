"""What makes a case valid. Files, DataFrames and cases built in Python all pass through here."""

from __future__ import annotations

import difflib
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

from ..errors import InputError
from .field_rules import (
    CEILINGS,
    HOURLY,
    LARGEST,
    LEVELS,
    LIMITS,
    MAX_PAIRS,
    MAX_STORE_HOURS,
    MAX_UNIT_HOURS,
    MAX_UNITS,
    PAIRS,
    SERIES,
    TEXTS,
    UNIT_PAIRS,
    Unreadable,
    number_fault,
)

MAX_LISTED_FAULTS = 200
NAMED_ROWS = {"units": "unit", "storage": "store", "lines": "line"}  # tables, and what each row is

Case: TypeAlias = Any  # a `problem.Case` that is still being built: its fields may hold anything


class Fault(NamedTuple):
    table: str  # units, demand, market, storage, loads or lines
    row: int | None  # from 0; None for the table as a whole
    column: str
    cause: str


class BadValues(InputError):
    """Carries its faults, so that a reader can restate them by file and row."""

    faults: Sequence[Fault] = ()


def copy_names(name: str, count: int) -> list[str]:
    return [name] if count == 1 else [f"{name}#{copy}" for copy in range(1, count + 1)]


def unknown(what: str, name: str, known: Iterable[str], spelt: str = "") -> str:
    """A message that suggests the known name nearest to `name`, or to `spelt` if that is given."""
    nearest = difflib.get_close_matches(spelt or name, list(known), n=1)
    return f"there is no {what} {name!r}" + (f"; did you mean {nearest[0]!r}?" if nearest else "")


def report(lines: Sequence[str]) -> str:
    """One message for any number of faults."""
    if len(lines) == 1:
        return lines[0]
    shown = list(lines[:MAX_LISTED_FAULTS])
    if len(lines) > len(shown):
        shown.append(f"… and {len(lines) - len(shown):,} more")
    return "\n  ".join([f"the case has {len(lines):,} faults:", *shown])


def refuse(case: Case, faults: Sequence[Fault]) -> None:
    """Raise `BadValues` if there are any faults."""

    def place(fault: Fault) -> str:
        if fault.row is None or fault.table == "market":
            return fault.table
        if fault.table == "demand":
            return f"hour {fault.row + 1}"
        if fault.table == "loads":
            return f"loads, hour {fault.row + 1}"
        name = getattr(case, fault.table)[fault.row].name
        return f"{NAMED_ROWS[fault.table]} {fault.row + 1} ({name!r:.40})"

    if faults:
        error = BadValues(report([f"{place(f)}, {f.column}: {f.cause}" for f in faults]))
        error.faults = faults
        raise error


def faults_of(case: Case) -> Iterator[Fault]:
    """Those of the units, the demand, the market and the stores."""
    for row, unit in enumerate(case.units):
        values = {c: v for c, v in vars(unit).items() if c not in (*TEXTS, *PAIRS, *SERIES)}
        causes = {column: number_fault(column, value) for column, value in values.items()}
        # NaN fails every comparison, so a bad value sets off no second, misleading fault.
        sound = {column: math.nan if causes[column] else values[column] for column in values}
        found = [("name", name_fault(unit.name)), *causes.items(), *_contradictions(sound)]
        found += [("bus", name_fault(unit.bus))]
        if not isinstance(unit.fuel, str) or unit.fuel:  # it may be left empty
            found += [("fuel", name_fault(unit.fuel))]
        found += _list_faults(unit, sound, case.hours)
        yield from (Fault("units", row, column, cause) for column, cause in found if cause)
    unit_names: set[str] = set()
    yield from _fleet_faults(case, unit_names)

    for column in HOURLY:
        if (length := len(getattr(case, column))) not in (0, case.hours):
            yield Fault("demand", None, column, f"has {length} values, but demand has {case.hours}")
        for row, value in enumerate(getattr(case, column)):
            if cause := number_fault(column, value):
                yield Fault("demand", row, column, cause)
    for column, value in vars(case.market).items():
        cause = _steps_fault(case.market) if column in PAIRS else number_fault(column, value)
        if cause:
            yield Fault("market", 0, column, cause)
    yield from _storage_faults(case, unit_names)


def name_fault(name: Any) -> str:
    if isinstance(name, Unreadable):
        return name.cause
    if not isinstance(name, str) or not 0 < len(name) <= 200:
        return f"{name!r:.40} is not text of 1 to 200 characters"
    if re.search(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", name):
        return f"{name!r} holds a control character"
    return ""


def _contradictions(unit: Mapping[str, float]) -> Iterator[tuple[str, str]]:
    """The columns of one unit that disagree with another, each with the cause."""
    ordered = [
        ("p_min", "above", "p_max", ""),
        ("startup_limit", "below", "p_min", ", so the unit could never start"),
        ("shutdown_limit", "below", "p_min", ", so the unit could never stop"),
        ("cold_start_cost", "below", "hot_start_cost", "; a cold start cannot be cheaper"),
    ]
    if unit["p_min"] > unit["p_max"]:
        del ordered[1:3]  # the range itself is in doubt, so nothing is held against it
    elif unit["initial_hours"] > 0:
        online = ", but initial_hours says that the unit is online"
        ordered += [("initial_power", "below", "p_min", online)]
        ordered += [("initial_power", "above", "p_max", "")]
    for column, side, other, why in ordered:
        if unit[column] > unit[other] if side == "above" else unit[column] < unit[other]:
            yield column, f"{unit[column]:.12g} is {side} {other} ({unit[other]:.12g}){why}"
    if unit["initial_hours"] < 0 < unit["initial_power"]:
        yield "initial_power", "must be 0, since initial_hours says that the unit is offline"
    for curve in ("cost", "emission"):
        for column, exponent in ((f"{curve}_linear", 1), (f"{curve}_quadratic", 2)):
            if (term := abs(unit[column]) * unit["p_max"] ** exponent) > LARGEST:
                yield column, f"gives {term:.3g} at p_max, beyond the limit of {LARGEST:,.0f}"


def _list_faults(unit: Any, sound: Mapping[str, float], hours: int) -> Iterator[tuple[str, str]]:
    """The faults in a unit's curves, start tiers and hourly limits, and in being renewable."""
    causes = {column: _series_fault(getattr(unit, column), hours) for column in SERIES}
    causes |= {column: pairs_fault(getattr(unit, column)) for column in UNIT_PAIRS}
    yield from causes.items()
    if any(causes.values()):
        return
    for curve in ("cost", "emission"):
        if corners := getattr(unit, f"{curve}_curve"):
            yield f"{curve}_curve", _curve_fault(corners, sound, f"{curve}_quadratic")
    if costs := [cost for _, cost in unit.start_costs]:
        if sound["cold_start_cost"] > 0:
            yield "start_costs", "give either these tiers or hot and cold start costs, not both"
        if costs != sorted(costs) or costs[0] < 0:
            yield "start_costs", "a cost cannot be negative, or fall as the stop gets longer"
        if any(lag % 1 or lag > CEILINGS["min_down"] for lag, _ in unit.start_costs):
            yield "start_costs", f"hours must be whole numbers up to {CEILINGS['min_down']:,}"
    for hour, least in enumerate(unit.minimum, start=1):
        most = min(sound["p_max"], unit.availability[hour - 1] if unit.availability else math.inf)
        if least > most:
            yield "minimum", f"{least:.12g} in hour {hour} is above the {most:.12g} MW available"
            break
    if sound["renewable"] == 1:
        for column in thermal_fields({**vars(unit), **sound}):
            kind = "rate" if column == "free_rate" else "limit or cost"
            yield column, f"a renewable has no such {kind}; for one that has, leave renewable at 0"


def thermal_fields(values: Mapping[str, Any]) -> list[str]:
    """Those of a unit's fields that hold a cost or a limit which a renewable cannot have."""
    found = []
    for column, value in values.items():
        if column in PAIRS:
            is_set = type(value) in (tuple, list) and len(value) > 0  # not an `Unreadable`
        elif not isinstance(value, int | float):
            is_set = False
        elif column in LIMITS:
            is_set = value < math.inf
        elif column in ("min_up", "min_down"):
            is_set = value > 1
        else:
            is_set = bool(re.search("p_min|cost|emission|free_rate", column)) and abs(value) > 0
        if is_set:
            found.append(column)
    return found


def _series_fault(values: Any, hours: int) -> str:
    if isinstance(values, Unreadable):
        return values.cause
    if not isinstance(values, tuple):
        return f"{values!r:.40} is not a list with one value for each hour"
    if values and len(values) != hours:
        return f"has {len(values)} values, but demand has {hours}"
    for hour, value in enumerate(values, start=1):
        if cause := number_fault("hourly", value):
            return f"hour {hour}: {cause}"
    return ""


def pairs_fault(pairs: Any) -> str:
    """Why this is no tidy list of pairs, or "" if it is one."""
    if isinstance(pairs, Unreadable):
        return pairs.cause
    if not isinstance(pairs, tuple) or not all(type(p) is tuple and len(p) == 2 for p in pairs):
        return f"{pairs!r:.40} is not a list of pairs of numbers"
    if len(pairs) > MAX_PAIRS:
        return f"has more pairs than the limit of {MAX_PAIRS}"
    for place, cost in pairs:
        if cause := number_fault("place", place) or number_fault("cost_fixed", cost):
            return cause
    if any(later[0] <= earlier[0] for earlier, later in pairwise(pairs)):
        return "the first numbers of the pairs must increase"
    return ""


def _steps_fault(market: Any) -> str:
    if cause := pairs_fault(market.buy_steps):
        return cause
    before = 0.0 if number_fault("buy_price", market.buy_price) else market.buy_price
    for number, (tonnes, price) in enumerate(market.buy_steps):
        if price < before:
            earlier = "the step before it" if number else "buy_price"
            return (
                f"the price beyond {tonnes:.12g} t ({price:.12g}) is below {earlier} "
                f"({before:.12g}); prices may not fall"
            )
        before = price
    return ""


def _curve_fault(
    corners: Sequence[tuple[float, float]], unit: Mapping[str, float], quadratic: str
) -> str:
    first, last, noise = corners[0][0], corners[-1][0], 1e-9 * unit["p_max"]
    if first > unit["p_min"] + noise or last < unit["p_max"] - noise:
        return f"runs from {first:.12g} to {last:.12g} MW, but must cover p_min to p_max"
    if unit[quadratic] > 0:
        return f"cannot be combined with {quadratic}"
    for (x0, y0), (x1, y1), (x2, y2) in zip(corners, corners[1:], corners[2:], strict=False):
        chord = y0 + (y2 - y0) * (x1 - x0) / (x2 - x0)
        if y1 > chord + 1e-9 * max(abs(y0), abs(y2)):
            return f"its slope falls at {x1:.12g} MW; the curve must be convex"
    return ""


def _fleet_faults(case: Case, taken: set[str]) -> Iterator[Fault]:
    """The faults of the units taken together. Their names are added to `taken`."""
    counts = [1 if number_fault("count", unit.count) else unit.count for unit in case.units]
    size = sum(counts)
    if size > MAX_UNITS or size * case.hours > MAX_UNIT_HOURS:
        cause = (
            f"{size:,} units over {case.hours:,} hours are beyond the limits of "
            f"{MAX_UNITS:,} units and {MAX_UNIT_HOURS:,} unit-hours"
        )
        yield Fault("units", None, "count", cause)
        return
    for row, (unit, count) in enumerate(zip(case.units, counts, strict=True)):
        if not name_fault(unit.name):
            names = {unit.name, *copy_names(unit.name, count)}
            if repeats := names & taken:
                yield Fault("units", row, "name", f"{min(repeats)!r} already names an earlier unit")
            taken |= names


def _storage_faults(case: Case, unit_names: set[str]) -> Iterator[Fault]:
    if len(case.storage) * case.hours > MAX_STORE_HOURS:
        size = f"{len(case.storage):,} stores over {case.hours:,} hours"
        cause = f"{size} are beyond the limit of {MAX_STORE_HOURS:,} store-hours"
        yield Fault("storage", None, "name", cause)
    owners = dict.fromkeys(unit_names, "a unit")
    for row, store in enumerate(case.storage):
        causes = {
            column: name_fault(value) if column in TEXTS else number_fault(column, value)
            for column, value in vars(store).items()
        }
        if not causes["name"]:
            if store.name in owners:
                causes["name"] = f"{store.name!r} already names {owners[store.name]}"
            owners.setdefault(store.name, "an earlier store")
        if store.final_level is None:
            causes["final_level"] = ""
        for column in LEVELS:
            level, capacity = getattr(store, column), store.capacity
            if not (causes[column] or causes["capacity"]) and (level or 0) > capacity:
                causes[column] = f"{level:.12g} is above capacity ({capacity:.12g})"
        yield from (Fault("storage", row, column, why) for column, why in causes.items() if why)
