"""What each figure measures. A field says so in its type, as in `p_max: Power`.

Whatever must treat every MW, dollar or tonne alike reads these types, so a new field cannot be
forgotten: one that holds a figure but has no dimension is an error.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import fields
from functools import cache
from typing import Annotated, Any, NamedTuple, get_args, get_origin, get_type_hints

import numpy as np


class Dimension(NamedTuple):
    """Exponents. Every step lasts an hour, so time has none, and MWh count as power."""

    power: int = 0
    money: int = 0
    mass: int = 0


NONE, POWER, MONEY, MASS = Dimension(), Dimension(power=1), Dimension(money=1), Dimension(mass=1)

Power = Annotated[float, POWER]
OptionalPower = Annotated[float | None, POWER]
Money = Annotated[float, MONEY]
Mass = Annotated[float, MASS]
MoneyPerPower = Annotated[float, Dimension(power=-1, money=1)]
MoneyPerPowerSquared = Annotated[float, Dimension(power=-2, money=1)]
MassPerPower = Annotated[float, Dimension(power=-1, mass=1)]
MassPerPowerSquared = Annotated[float, Dimension(power=-2, mass=1)]
MoneyPerMass = Annotated[float, Dimension(money=1, mass=-1)]
Share = Annotated[float, NONE]
Reactance = Annotated[float | None, NONE]  # only their ratios matter
HourlyPrice = Annotated[Sequence[float], Dimension(power=-1, money=1)]
HourlyPower = Annotated[Sequence[float], POWER]
HourlyPowerByBus = Annotated[Mapping[str, Sequence[float]], POWER]
# A list of pairs has a dimension for each half of a pair.
MoneyByPower = Annotated[Sequence[tuple[float, float]], POWER, MONEY]
MassByPower = Annotated[Sequence[tuple[float, float]], POWER, MASS]
PriceByMass = Annotated[Sequence[tuple[float, float]], MASS, Dimension(money=1, mass=-1)]
MoneyByHours = Annotated[Sequence[tuple[float, float]], NONE, MONEY]


@cache
def dimensions(record: type) -> dict[str, tuple[Dimension, ...]]:
    """The dimension of each field of a dataclass that holds figures."""
    hints, found = get_type_hints(record, include_extras=True), {}
    for field in fields(record):
        hint = hints[field.name]
        if get_origin(hint) is Annotated:
            found[field.name] = get_args(hint)[1:]
        elif _holds_figures(hint):
            raise TypeError(f"{record.__name__}.{field.name} must say what it measures")
    return found


def _holds_figures(hint: Any) -> bool:
    is_figure = hint is float or get_origin(hint) is np.ndarray
    return is_figure or any(map(_holds_figures, get_args(hint)))
