"""`ucet-teach sweep`: solve a case at several values of one field."""

from __future__ import annotations

import argparse
import re
from decimal import Decimal, InvalidOperation
from functools import partial
from typing import Any

from ..errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "field",
        metavar="FIELD",
        help="carbon_price, cap, or any field of the market, the units, the stores or the lines",
    )
    parser.add_argument(
        "values",
        metavar="VALUE",
        nargs="+",
        help="numbers, or FIRST:LAST:STEP as in 0:75:7.5",
    )
    parser.add_argument(
        "--range",
        action="store_true",
        help="prove the gap at every carbon_price between two values",
    )
    parser.add_argument(
        "--times", action="store_true", help="multiply the field by each value, as for demand"
    )
    parser.add_argument(
        "--only",
        action="append",
        metavar="NAME",
        help="sweep the field of this unit, store or line",
    )
    parser.add_argument(
        "--only-fuel", action="append", metavar="FUEL", help="sweep it for the units with this fuel"
    )


def study(case: Any, options: argparse.Namespace, solve_options: dict[str, Any]) -> Any:
    """The sweep or price curve that the arguments ask for."""
    from ..studies.solve_options import DEFAULTS
    from ..studies.sweeping import BY_HOUR, MOST_POINTS, price_curve, sweep

    field = options.field.replace("-", "_")
    for given in options.values:
        if re.search(r"\d,\d{3}(?!\d)", given):
            advice = "write thousands with no comma, and put spaces between values"
            raise InputError(f"{given!r} could be one number or several; {advice}")
    texts = [text for given in options.values for text in given.split(",") if text]
    values = [float(value) for text in texts for value in _numbers(text, MOST_POINTS)]
    if not options.range:
        if field in ("case", "only", "only_fuel", *DEFAULTS):
            raise InputError(f"{field} is an option, and not a field of the case")
        if field in BY_HOUR and not options.times:
            raise InputError(f"{field} has a value for each hour; to scale them, add --times")
        factors = {f"×{value:g}": partial(_scaled, field, value) for value in values}
        keywords = {
            field: factors if options.times else values,
            "only": options.only,
            "only_fuel": options.only_fuel,
        }
        return sweep(case, **keywords, **solve_options)
    if (
        field != "carbon_price"
        or len(values) != 2
        or any((options.only, options.only_fuel, options.times))
    ):
        raise InputError("--range takes carbon_price and two values, as in: carbon_price 0 100")
    return price_curve(case, *values, **solve_options)


def _scaled(field: str, factor: float, old: Any) -> Any:
    try:
        return factor * old
    except TypeError:
        raise InputError(f"{field} is not a number, so --times cannot multiply it") from None


def _numbers(text: str, most: int) -> list[Decimal]:
    """One number, or FIRST:LAST:STEP. In decimals, steps of 0.1 end at LAST exactly."""
    try:
        numbers = [Decimal(part) for part in text.split(":")]
        if len(numbers) == 1 and not numbers[0].is_nan():
            return numbers
        first, last, step = numbers
        steps = (last - first) / step
        if 0 <= steps < most:
            return [first + k * step for k in range(int(steps) + 1)]
    except (InvalidOperation, ArithmeticError, ValueError):
        raise InputError(f"{text!r} is neither a number nor FIRST:LAST:STEP") from None
    advice = f"in up to {most:,} values" if steps > 0 else f"so write {-step} for the step"
    raise InputError(f"the steps of {text} must lead from FIRST to LAST, {advice}")
