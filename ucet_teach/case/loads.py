"""The demand bus by bus."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from . import field_rules

MOST_ROUNDING, LEAST_ROUNDING = 1e-3, 1e-6  # of the demand, however few or many digits are given


class Loads(Mapping[str, tuple[float, ...]]):
    """The MW in each hour, under each bus's name. Like the rest of a case it cannot be changed."""

    def __init__(self, by_bus: Mapping[str, Sequence[float]] | None = None) -> None:
        self._by_bus = {bus: tuple(hourly) for bus, hourly in (by_bus or {}).items()}

    @staticmethod
    def tidied(given: Any) -> Loads:
        """From a dict or a DataFrame with a column for each bus. The values are not yet checked."""
        if given is None or (isinstance(given, list | tuple) and not given):
            return Loads()
        if not hasattr(given, "items"):
            kind = type(given).__name__
            raise InputError(f"loads must be a dict with the hourly MW of each bus, not {kind}")
        by_bus = {}
        for name, hourly in given.items():
            bus = field_rules.tidied({"bus": name})["bus"]
            if bus in by_bus:
                raise InputError(f"loads names the bus {bus!r} twice")
            by_bus[bus] = field_rules.hourly(f"the load at {bus!r:.40}", hourly)
        return Loads(by_bus)

    def __getitem__(self, bus: str) -> tuple[float, ...]:
        return self._by_bus[bus]

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_bus)

    def __len__(self) -> int:
        return len(self._by_bus)

    def __hash__(self) -> int:
        return hash(frozenset(self.items()))

    def __repr__(self) -> str:
        return repr(self._by_bus)

    def __mul__(self, factor: float) -> Loads:
        return Loads({bus: np.multiply(mw, factor).tolist() for bus, mw in self.items()})

    def total(self) -> NDArray[np.float64]:
        return np.sum(list(self.values()), axis=0)

    def during(self, hours: slice) -> Loads:
        return Loads({bus: hourly[hours] for bus, hourly in self.items()})

    def shares(self) -> NDArray[np.float64]:
        """Buses × hours: each load's part of the total. An hour without any is shared equally."""
        loads = np.where(self.total() == 0, 1, list(self.values()))
        return loads / loads.sum(axis=0)

    def scaled_to(self, demand: Sequence[float]) -> Loads:
        return Loads(dict(zip(self, (self.shares() * demand).tolist(), strict=True)))


def adds_up(loads: Sequence[float], demand: float) -> bool:
    """Is the sum of one hour's loads the demand, but for rounding in their last digits?"""
    miss = abs(sum(loads) - demand)
    if miss <= LEAST_ROUNDING * demand:
        return True
    rounding = (len(loads) * min(map(_last_digit, loads)) + _last_digit(demand)) / 2
    return miss <= min(rounding, MOST_ROUNDING * demand)


def _last_digit(number: float) -> float:
    """0.01 for 55.43, and 1 for 50."""
    return 10.0 ** min(int(Decimal(repr(number)).normalize().as_tuple().exponent), 0)
