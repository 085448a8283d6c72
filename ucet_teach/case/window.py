"""The work behind `Case.window`: some of a case's hours, with their share of the market."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any

from ..errors import InputError
from . import field_rules
from .dimensions import MASS, dimensions
from .parts import Market, Unit


def windowed(case: Mapping[str, Any], first: int | None, hours: int | None) -> dict[str, Any]:
    """The fields of the window, from those of the case."""
    total = len(case["demand"])
    kept = hours_kept(first, hours, total, case["name"])
    if (hours := kept.stop - kept.start) == total:
        return dict(case)

    market = scaled(case["market"], hours / total)
    warnings = list(case["warnings"])
    if market != case["market"]:
        warnings.append(
            f"the window has {hours:,} of the {total:,} hours, "
            "and so that share of the market's allowance, limits and steps"
        )
    return {
        **case,
        **{name: case[name][kept] for name in field_rules.HOURLY},
        "units": [during(unit, kept) for unit in case["units"]],
        "loads": case["loads"].during(kept),
        "market": market,
        "name": f"{case['name']}, hours {kept.start + 1}-{kept.stop}",
        "warnings": warnings,
    }


def hours_kept(
    first: int | None,
    hours: int | None,
    total: int,
    name: str,
    most_by_default: int = field_rules.MAX_HOURS,
) -> slice:
    """The window's part of the `total` hours of `name`, or an InputError if it does not fit."""
    first = _whole_number("first", first, default=1)
    if first > total:
        raise InputError(f"first is hour {first:,}, but {name} ends at hour {total:,}")
    hours = _whole_number("hours", hours, default=min(total - first + 1, most_by_default))
    if (last := first + hours - 1) > total:
        raise InputError(
            f"{hours:,} hours from hour {first:,} run to hour {last:,}, "
            f"but {name} ends at hour {total:,}"
        )
    return slice(first - 1, last)


def during(unit: Unit, hours: slice) -> Unit:
    return replace(unit, **{name: getattr(unit, name)[hours] for name in field_rules.SERIES})


def scaled(market: Market, share: float) -> Market:
    """A share of the market's tonnes, at the same prices."""
    names = [name for name, measures in dimensions(Market).items() if measures == (MASS,)]
    tonnes = {name: share * getattr(market, name) for name in names}
    steps = tuple((share * beyond, price) for beyond, price in market.buy_steps)
    return replace(market, buy_steps=steps, **tonnes)


def _whole_number(name: str, value: Any, default: int) -> int:
    if value is None:
        return default
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise InputError(f"{name} must be a whole number from 1 up, not {value!r:.40}")
    return int(value)
