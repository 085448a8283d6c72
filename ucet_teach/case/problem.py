"""A problem as its user states it: units, demand and a carbon market, in MW, hours, $ and t."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, Any
from warnings import warn

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from . import checks, field_rules
from .dimensions import HourlyPower, HourlyPrice
from .parts import DERIVED, EXTENSIONS, UNIT_FIELDS, Market, Store, Unit, checked_parts
from .varying import varied
from .window import windowed

if TYPE_CHECKING:
    from pandas import DataFrame

Array = NDArray[np.float64]


@dataclass(frozen=True, kw_only=True, repr=False)
class Case:
    """One UC-CET problem. `demand` and both reserves hold one value per hour.

    `reserve` is the capacity of (7). `ramping_reserve` counts only what the units could deliver
    within the hour. Both default to 0, and without a `market` carbon is free. `shed_price` is one
    number or one for each hour; without it all demand must be served. `warnings` are what the
    reader had to say about the input.

    Lists and arrays are stored as tuples. Bad data raises one `InputError` listing every fault.
    Two cases are equal when their data are, whatever they are called.
    """

    units: Sequence[Unit]
    demand: HourlyPower
    reserve: HourlyPower = DERIVED
    market: Market = field(default_factory=lambda: Market(0, 0))
    ramping_reserve: HourlyPower = DERIVED
    shed_price: HourlyPrice = ()  # $/MWh not served; infinite in an hour that may shed nothing
    storage: Sequence[Store] = ()
    name: str = field(default="case", compare=False)
    warnings: Sequence[str] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        own = vars(self)  # the class is frozen
        own.update(checked_parts(self.units, self.market, self.storage))
        own.update(name=str(self.name), warnings=tuple(map(str, self.warnings)))
        own["market"] = Market(**field_rules.tidied(vars(self.market)))
        own["demand"] = field_rules.hourly("demand", self.demand)
        for name in field_rules.RESERVES:
            reserve = [0.0] * self.hours if own[name] is DERIVED else own[name]
            own[name] = field_rules.hourly(name, reserve)
        if all(type(mw) is float and mw == 0 for mw in self.ramping_reserve):
            own["ramping_reserve"] = (0.0,) * self.hours  # none fits a horizon of any length
        own["shed_price"] = field_rules.shed_prices(self.shed_price, self.hours)
        checks.check(self)

    @property
    def hours(self) -> int:
        return len(self.demand)

    @property
    def size(self) -> int:
        """The number of physical units."""
        return sum(unit.count for unit in self.units)

    @property
    def unit_names(self) -> list[str]:
        """One name per physical unit, in row order."""
        return [name for unit in self.units for name in checks.copy_names(unit.name, unit.count)]

    @property
    def fuels(self) -> list[str]:
        """The fuel of each physical unit, in row order: "renewable" or "other" if it names none."""
        return [
            unit.fuel or ("renewable" if unit.renewable else "other")
            for unit in self.units
            for _ in range(unit.count)
        ]

    def column(self, field: str) -> Array:
        """One numeric field of `Unit` for every physical unit, in row order."""
        numeric = [
            name for name, value in vars(self.units[0]).items() if type(value) in (int, float)
        ]
        if field in UNIT_FIELDS and field not in numeric:
            raise InputError(f"{field} is not one number for each unit; read it from case.units")
        if field not in numeric:
            raise InputError(checks.unknown("field", str(field), numeric))
        values = np.array([getattr(unit, field) for unit in self.units], dtype=float)
        return np.repeat(values, [unit.count for unit in self.units])

    def hourly_limits(self) -> tuple[Array, Array]:
        """The least and the most MW of every physical unit in every hour. A least of 0 lets a
        unit be offline, and a most below `p_min` keeps it so."""
        least, most = np.zeros((2, len(self.units), self.hours))
        for row, unit in enumerate(self.units):
            least[row] = unit.minimum or 0
            most[row] = (
                np.minimum(unit.availability, unit.p_max) if unit.availability else unit.p_max
            )
        counts = [unit.count for unit in self.units]
        return np.repeat(least, counts, axis=0), np.repeat(most, counts, axis=0)

    def beyond_the_paper(self) -> list[str]:
        """The fields in use that the paper's model does not have."""
        used = [name for name in EXTENSIONS if any(getattr(unit, name) for unit in self.units)]
        used += ["ramping_reserve"] * any(self.ramping_reserve)
        used += ["buy_steps"] * bool(self.market.buy_steps)
        return used + [name for name in ("shed_price", "storage") if getattr(self, name)]

    def vary(
        self,
        *,
        only: str | Iterable[str] | None = None,
        only_fuel: str | Iterable[str] | None = None,
        **changes: Any,
    ) -> Case:
        """A copy with fields of the case, its market, its units or its stores changed.

        The fields of a unit or store change in the rows or copies that `only` names and in the
        units that burn `only_fuel`, or else in every row that has them: a renewable has no costs,
        emissions or limits.

        A change is a new value, a function of the old one (which gets hourly values as an array),
        or a dict or Series with either of those for each unit or store that it names.
        `carbon_price` sets both of the market's prices, and `cap` is an allowance with no trading.

            case.vary(carbon_price=40, demand=lambda mw: 1.05 * mw)
            case.vary(only="battery", capacity=lambda mwh: 2 * mwh)
            case.vary(only_fuel="coal", min_up=4)
            case.vary(free_rate={"unit 1": 0.8, "unit 2": 0.35})
        """
        return Case(**varied(vars(self), changes, only, only_fuel))

    def window(self, first: int | None = None, hours: int | None = None) -> Case:
        """So many `hours` of the case from hour `first`, or else from 1 and to the end.

        The market's tonnes shrink in proportion to the hours. Units and stores begin as they do in
        the case; `Result.carry_over` begins them where an earlier schedule left them.
        """
        return Case(**windowed(vars(self), first, hours))

    @staticmethod
    def from_frames(
        units: Any,
        demand: Any,
        market: Any = None,
        *,
        name: str = "case",
        availability: Any = None,
        minimum: Any = None,
        storage: Any = None,
    ) -> Case:
        """Build a case from DataFrames with the columns of a case folder's files.

        `demand` may also be a list or Series of MW, and `market` a `Market` or a dict. An index
        of times is read as the hours.
        """
        given = {"units": units, "demand": demand, "market": market}
        given |= {"availability": availability, "minimum": minimum, "storage": storage}
        return _conversions().announced(_conversions().from_frames(given, name))

    def to_frames(self) -> tuple[DataFrame, DataFrame, DataFrame]:
        """The units, demand and market tables, as `from_frames` takes them.

        Hourly limits, if there are any, are columns of the units with a tuple in each cell.
        Stores are in none of the three, so a case that has any gives a warning: use `all_frames`.
        """
        if self.storage:
            advice = "case.all_frames() has every table"
            warn(f"to_frames leaves out the stores of {self.name}; {advice}", stacklevel=2)
        return _conversions().to_frames(self)

    def all_frames(self) -> dict[str, DataFrame]:
        """Every table that `export` would write, by name. `from_frames(**frames)` takes them."""
        return _conversions().all_frames(self)

    def export(self, folder: str | PathLike[str], overwrite: bool = False) -> None:
        """Write a folder of CSV files, or a workbook if the name ends in .xlsx.

        `load` reads either back exactly.
        """
        _conversions().export(self, folder, overwrite=overwrite)

    def _repr_html_(self) -> str:
        return _conversions().to_html(self)

    def __repr__(self) -> str:
        return f"<Case {self.name!r}: {self.size} units × {self.hours} h>"


def _conversions() -> Any:
    """Files and DataFrames belong to a higher layer, which imports this one: fetch it on use."""
    from ..inputs import conversions

    return conversions
