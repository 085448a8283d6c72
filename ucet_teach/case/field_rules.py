"""What one field of a case may hold, whatever the others do: its type, its sign and its size."""

from __future__ import annotations

import math
import numbers
import unicodedata
from collections.abc import Mapping, Set
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError

MAX_UNITS = 100_000
MAX_HOURS = 8_784  # a leap year
MAX_UNIT_HOURS = 5_000_000
MAX_STORES = 1_000
MAX_STORE_HOURS = 500_000
MAX_BUSES = 5_000
MAX_LINES = 10_000
MAX_LINE_HOURS = 2_000_000  # and as many bus-hours
LARGEST = 1e12  # beyond this, double precision cannot keep a solver's tolerances

ONLY_BUS = "system"  # the name of the bus in a case that names none

TIMES = ("min_up", "min_down", "cold_start_hours")
FLAGS = ("must_run", "renewable", "always_ramps")
UNIT_PAIRS = ("cost_curve", "start_costs", "emission_curve")
PAIRS = (*UNIT_PAIRS, "buy_steps")
SERIES = ("availability", "minimum")
RESERVES = ("reserve", "ramping_reserve")
HOURLY = ("demand", *RESERVES, "shed_price")  # the fields of a case with one value for each hour
BUSES = ("bus", "from_bus", "to_bus")
TEXTS = ("name", *BUSES, "fuel")
STORE_LIMITS = ("charge_limit", "discharge_limit")
LEVELS = ("initial_level", "final_level")
EFFICIENCIES = ("charge_efficiency", "discharge_efficiency")
MAX_PAIRS = 100
WHOLE = {"count", "hour", "initial_hours", *TIMES, *FLAGS}
LIMITS = {"ramp_up", "ramp_down", "startup_limit", "shutdown_limit", "buy_limit", "sell_limit"}
MAY_BE_INFINITE = {*LIMITS, "shed_price", "limit"}
SIGNED = {"cost_fixed", "cost_linear", "emission_fixed", "emission_linear", "initial_hours"}
CEILINGS = {
    "count": MAX_UNITS,
    **dict.fromkeys(("p_min", "p_max", *STORE_LIMITS), 1e7),
    **dict.fromkeys(TIMES, 100_000),
}


class Unreadable(NamedTuple):
    """Stands in for a cell that gave no value, so that the rest of its row is still checked."""

    cause: str


def tidied(record: Mapping[str, Any]) -> dict[str, Any]:
    """Each value in its field's plain Python type. What cannot be converted is left to `check`."""
    return {column: _tidy(column, value) for column, value in record.items()}


def _tidy(column: str, value: Any) -> Any:
    if column in TEXTS and isinstance(value, str | numbers.Integral):
        return unicodedata.normalize("NFC", " ".join(str(value).split()))
    if column in FLAGS and isinstance(value, bool | np.bool_):
        return int(value)
    if column in SERIES or column in PAIRS:
        return _tidy_list(value, depth=1 if column in SERIES else 2)
    if isinstance(value, bool) or not isinstance(value, float | int | numbers.Real | Decimal):
        return value
    try:
        number = float(value)
    except OverflowError:
        number = math.inf if value > 0 else -math.inf  # type: ignore[operator]
    if column in MAY_BE_INFINITE and number > LARGEST:
        return math.inf
    return int(number) if column in WHOLE and number.is_integer() else number


def _tidy_list(value: Any, depth: int) -> Any:
    """Lists of numbers, or of lists of numbers, as tuples. None is an empty one."""
    if value is None and depth:
        return ()
    if isinstance(value, dict) and depth == 2:
        value = list(value.items())
    if not depth or isinstance(value, str | Mapping | Set | Unreadable) or not np.iterable(value):
        return _tidy("", value)
    return tuple(_tidy_list(item, depth - 1) for item in islice(value, MAX_HOURS + 1))


def listed(what: str, values: Any, most: int, *, may_be_empty: bool = False) -> tuple[Any, ...]:
    """`values` as a tuple of up to `most` items."""
    try:
        if isinstance(values, str | bytes | Mapping | Set):
            raise TypeError
        items = tuple(islice(values, most + 1))
    except TypeError:
        raise InputError(f"{what} must be a list or array, not {type(values).__name__}") from None
    if not items and not may_be_empty:
        raise InputError(f"{what} is empty")
    if len(items) > most:
        raise InputError(f"{what} has more entries than the limit of {most:,}")
    return items


def hourly(column: str, values: Any) -> tuple[Any, ...]:
    return tuple(_tidy(column, value) for value in listed(column, values, MAX_HOURS))


def shed_prices(given: Any, hours: int) -> tuple[Any, ...]:
    """One price for each hour, or none at all if no hour may shed. One number serves for all."""
    if isinstance(given, np.ndarray) and not given.ndim:
        given = given.item()
    if given is None:
        return ()
    if not np.iterable(given):
        given = _tidy("shed_price", given)
        if cause := number_fault("shed_price", given):
            raise InputError(f"shed_price: {cause}")
        given = [given] * hours
    items = listed("shed_price", given, MAX_HOURS, may_be_empty=True)
    prices = tuple(_tidy("shed_price", price) for price in items)
    return () if all(type(price) is float and price == math.inf for price in prices) else prices


def number_fault(column: str, value: Any) -> str:
    """Why `value` cannot stand in `column`, or "" if it can."""
    if isinstance(value, Unreadable):
        return value.cause
    if type(value) not in (int, float):
        return f"{value!r:.40} is not a number"
    if math.isnan(value):
        return "NaN is not a number"
    if value < 0 and column.endswith("_quadratic"):
        return f"{value:.12g} is negative, which makes the curve concave; it must be convex"
    if value < 0 and column not in SIGNED:
        return f"{value:.12g} is negative"
    if column in EFFICIENCIES and not 0 < value <= 1:
        advice = f"; for {value:.12g} %, write {value / 100:.12g}" if 1 < value <= 100 else ""
        return f"{value:.12g} is not a share above 0 and at most 1{advice}"
    if math.isinf(value) and column in STORE_LIMITS:
        return "must be finite; a store's limits cannot be unlimited"
    if math.isinf(value) and column not in MAY_BE_INFINITE:
        return "must be finite; only ramps and limits can be unlimited"
    if abs(value) > CEILINGS.get(column, LARGEST) and column not in MAY_BE_INFINITE:
        return f"{value:.12g} is beyond the limit of {CEILINGS.get(column, LARGEST):,.0f}"
    if column in WHOLE and type(value) is not int:
        return f"{value} is not a whole number"
    if column in FLAGS and value > 1:
        return f"{value} is neither 1 (yes) nor 0 (no)"
    if value == 0 and column == "reactance":
        return "must be above 0; for a link, whose flow is chosen freely, leave it empty"
    if value == 0 and column == "count":
        return "must be at least 1; remove the row to leave the unit out"
    if value == 0 and column == "initial_hours":
        return "0 is neither online (positive hours) nor offline (negative hours)"
    return ""
