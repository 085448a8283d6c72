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
    first = _whole_number("first", first, default=1)
    if first > total:
        raise InputError(f"first is hour {first:,}, but {case['name']} ends at hour {total:,}")
    hours = _whole_number("hours", hours, default=total - first + 1)
    if (last := first + hours - 1) > total:
        raise InputError(
            f"{hours:,} hours from hour {first:,} run to hour {last:,}, "
            f"but {case['name']} ends at hour {total:,}"
        )
    if hours == total:
        return dict(case)

    kept, market = slice(first - 1, last), scaled(case["market"], hours / total)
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
        "name": f"{case['name']}, hours {first}-{last}",
        "warnings": warnings,
    }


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
