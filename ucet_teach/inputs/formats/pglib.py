"""Read a case of the pglib-uc benchmark from its JSON file, under the benchmark's own rules.

The published numbers carry rounding noise: a curve may end a hair short of the maximum output, or
bend a hair the wrong way. Such noise is removed here, and anything larger is refused.
"""

from __future__ import annotations

import math
import reprlib
from collections import Counter
from pathlib import Path
from typing import Any

from ...case import LONG_AGO, Case, Unit, checks
from ...errors import InputError
from ...files import parse_json, read_bytes
from ..findings import Findings
from ..sheets.spreadsheet import decode

NOISE = 1e-6  # relative

# The fields of a thermal unit that are one number in the file, and their keys there.
PLAIN_KEYS = {
    "must_run": "must_run",
    "p_min": "power_output_minimum",
    "p_max": "power_output_maximum",
    "ramp_up": "ramp_up_limit",
    "ramp_down": "ramp_down_limit",
    "startup_limit": "ramp_startup_limit",
    "shutdown_limit": "ramp_shutdown_limit",
    "min_up": "time_up_minimum",
    "min_down": "time_down_minimum",
    "initial_power": "power_output_t0",
}
THERMAL_KEYS = PLAIN_KEYS | {"cost_curve": "piecewise_production", "start_costs": "startup"}
STATE_KEYS = ("unit_on_t0", "time_up_t0", "time_down_t0")
RENEWABLE_KEYS = {"minimum": "power_output_minimum", "availability": "power_output_maximum"}
HOURLY_KEYS = {"demand": "demand", "ramping_reserve": "reserves"}
THERMAL, RENEWABLE = "thermal_generators", "renewable_generators"

Point = tuple[float, float]


class _Object:
    """One object of the file, which knows its place there and so can name it in an error."""

    def __init__(self, content: Any, place: str) -> None:
        if not isinstance(content, dict):
            raise InputError(f"{place}: expected an object in braces, found {_shown(content)}")
        self.content, self.place = content, place

    def __contains__(self, key: str) -> bool:
        return key in self.content

    def get(self, key: str) -> Any:
        if key not in self:
            raise InputError(f"{self.place}: the key {key!r} is missing")
        return self.content[key]

    def number(self, key: str) -> float:
        return _number(self.get(key), f"{self.place}, {key}")

    def entries(self, key: str) -> list[Any]:
        if not isinstance(values := self.get(key), list):
            raise InputError(f"{self.place}, {key}: expected a list, found {_shown(values)}")
        return values

    def hourly(self, key: str, hours: float) -> list[float]:
        values, place = self.entries(key), f"{self.place}, {key}"
        if len(values) != hours:
            raise InputError(f"{place}: has {len(values)} values for {hours:g} time_periods")
        numbers = [_number(mw, f"{place}, hour {t}") for t, mw in enumerate(values, start=1)]
        return [0.0 if -NOISE < mw < 0 else mw for mw in numbers]

    def pairs(self, key: str, first: str) -> list[Point]:
        """The `first` number and the cost of each entry in a list, in rising order."""
        entries = enumerate(self.entries(key), start=1)
        objects = [_Object(entry, f"{self.place}, {key}, entry {n}") for n, entry in entries]
        return sorted((entry.number(first), entry.number("cost")) for entry in objects)

    def members(self, key: str) -> dict[str, _Object]:
        group = _Object(self.content.get(key) or {}, f"{self.place}, {key}")
        return {n: _Object(m, f"{group.place}, {n!r:.40}") for n, m in group.content.items()}


def read_pglib(path: Path) -> Case:
    """The case in a pglib-uc file: its thermal units, and then its renewables."""
    notes: list[str] = []
    text = decode(read_bytes(path), path.name, notes)
    content = parse_json(text, path.name, THERMAL, object_pairs_hook=_without_repeats)
    top = _Object(content, path.name)
    if THERMAL not in top:
        hint = "; open a saved result with load_result" if '"format_version"' in text else ""
        raise InputError(f"{path.name}: this is no pglib-uc case, as it has no {THERMAL!r}{hint}")
    hours = top.number("time_periods") if "time_periods" in top else len(top.entries("demand"))
    demand = top.hourly("demand", hours)
    reserve = top.hourly("reserves", hours) if "reserves" in top else [0.0] * len(demand)
    thermal, renewable = top.members(THERMAL), top.members(RENEWABLE)
    units = [_thermal_unit(name, source, notes) for name, source in thermal.items()]
    units += [_renewable_unit(name, source, hours) for name, source in renewable.items()]

    notes += _key_notes(path.name, [top], ["time_periods", *HOURLY_KEYS.values(), THERMAL])
    notes += _key_notes(THERMAL, [*thermal.values()], [*THERMAL_KEYS.values(), *STATE_KEYS])
    notes += _key_notes(RENEWABLE, [*renewable.values()], [*RENEWABLE_KEYS.values()])
    try:
        return Case(
            units=units,
            demand=demand,
            ramping_reserve=reserve,
            name=path.stem,
            warnings=Findings(notes=notes).warnings(),
        )
    except checks.BadValues as error:
        sources = [*thermal.values(), *renewable.values()]
        lines = [_restated(fault, top, sources) for fault in error.faults]
        raise InputError(checks.report(lines)) from None
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(content := dict(pairs)) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"the key {key!r:.40} appears twice in one object")
    return content


def _shown(value: Any) -> str:
    """The start of a value. A plain `repr` would first spell out all of a huge list."""
    return reprlib.repr(value)[:40]


def _number(value: Any, place: str) -> float:
    if not isinstance(value, int | float) or not abs(value) < 1e300:
        raise InputError(f"{place}: {_shown(value)} is not a finite number")
    return float(value)


def _thermal_unit(name: str, source: _Object, notes: list[str]) -> Unit:
    fields: dict[str, Any] = {f: source.number(k) for f, k in PLAIN_KEYS.items() if k in source}
    p_max = source.number("power_output_maximum")
    p_min = fields["p_min"] = _snapped(source.number("power_output_minimum"), p_max)
    for field in fields.keys() & {"startup_limit", "shutdown_limit", "initial_power"}:
        fields[field] = _snapped(fields[field], 0.0, p_min, p_max)
    fields["initial_hours"] = _initial_hours(source, notes)
    fields["cost_curve"] = _curve(source, p_min, p_max)
    if "startup" in source:
        fields["start_costs"] = _tiers(source.pairs("startup", "lag"))
    return Unit(name=name, always_ramps=1, **fields)


def _initial_hours(source: _Object, notes: list[str]) -> float:
    """Hours online (positive) or offline (negative) before the first hour."""
    if "unit_on_t0" in source:
        is_on = source.number("unit_on_t0")
    else:
        is_on = any(source.number(k) for k in ("time_up_t0", "power_output_t0") if k in source)
    if is_on not in (0, 1):
        raise InputError(f"{source.place}, unit_on_t0: {is_on:g} is neither 1 nor 0")
    key = "time_up_t0" if is_on else "time_down_t0"
    hours = source.number(key) if key in source else LONG_AGO
    if hours < 0 or hours % 1:
        raise InputError(f"{source.place}, {key}: {hours:g} is not a count of hours")
    if hours == 0:
        notes.append(f"{source.place}, {key}: 0 is read as 1, as the state held in the hour before")
    return max(hours, 1) if is_on else -max(hours, 1)


def _curve(source: _Object, p_min: float, p_max: float) -> list[Point]:
    """The corners of the fuel curve, less those that only noise tells apart or puts too high."""
    points = source.pairs("piecewise_production", "mw")
    if not points:
        raise InputError(f"{source.place}, piecewise_production: the list is empty")
    noise = NOISE * max(abs(cost) for _, cost in points)
    corners: list[Point] = []
    for mw, cost in points:
        mw = _snapped(mw, p_min, p_max)
        if corners and _is_near(mw, corners[-1][0]) and abs(cost - corners[-1][1]) <= noise:
            continue
        while len(corners) > 1 and 0 < _above_chord(corners[-2], corners[-1], (mw, cost)) <= noise:
            corners.pop()
        corners.append((mw, cost))
    return corners


def _above_chord(left: Point, middle: Point, right: Point) -> float:
    share = (middle[0] - left[0]) / (right[0] - left[0] or math.inf)
    return middle[1] - (left[1] + share * (right[1] - left[1]))


def _tiers(entries: list[Point]) -> list[Point]:
    """One cost for each lag. Of two entries with one lag, the colder start holds."""
    tiers: list[Point] = []
    for lag, cost in dict(entries).items():
        tiers.append((lag, _snapped(cost, tiers[-1][1] if tiers else 0.0)))
    return tiers


def _renewable_unit(name: str, source: _Object, hours: float) -> Unit:
    most, least = source.hourly("power_output_maximum", hours), []
    if "power_output_minimum" in source:
        least = list(map(_snapped, source.hourly("power_output_minimum", hours), most))
    return Unit(
        name=name,
        renewable=1,
        p_min=0,
        p_max=max([0.0, *most]),
        availability=most,
        minimum=least if any(least) else (),
    )


def _is_near(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=NOISE, abs_tol=1e-9)


def _snapped(value: float, *marks: float) -> float:
    """The first of the marks from which only noise separates the value, or else the value."""
    return next((mark for mark in marks if _is_near(value, mark)), value)


def _key_notes(group: str, sources: list[_Object], expected: list[str]) -> list[str]:
    """Warnings of the keys that are not read, and of those whose absence leaves a default."""
    known = {*expected, "name", RENEWABLE}
    unread = Counter(key for source in sources for key in source.content if key not in known)
    notes = [f"{group}: ignoring the key {key!r:.40}" for key in list(unread)[:20]]
    for key in expected:
        if lacking := [source.place for source in sources if key not in source]:
            others = f" here and in {len(lacking) - 1} more" if lacking[1:] else ""
            notes.append(f"{lacking[0]}: the key {key!r} is absent{others}; using its default")
    return notes


def _restated(fault: checks.Fault, top: _Object, sources: list[_Object]) -> str:
    """A fault of the case, with its place and key in the file."""
    if fault.row is None:
        return f"{top.place}: {fault.cause}"
    if fault.table == "demand":
        return f"{top.place}, {HOURLY_KEYS[fault.column]}, hour {fault.row + 1}: {fault.cause}"
    key = (THERMAL_KEYS | RENEWABLE_KEYS).get(fault.column, fault.column)
    return f"{sources[fault.row].place}, {key}: {fault.cause}"
