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
from .dimensions import HourlyPower, HourlyPowerByBus, HourlyPrice
from .loads import Loads
from .network_checks import network_faults
from .parts import DERIVED, EXTENSIONS, UNIT_FIELDS, Line, Market, Store, Unit, checked_parts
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
    number or one for each hour; without it all demand must be served. `loads` splits the demand
    among buses, and `lines` join those. `warnings` are what the reader had to say about the input,
    and `read_as` lists each heading that it took for a field of another name, or converted.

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
    loads: HourlyPowerByBus = field(default_factory=dict)
    lines: Sequence[Line] = ()
    name: str = field(default="case", compare=False)
    warnings: Sequence[str] = field(default=(), compare=False)
    read_as: Sequence[str] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        own = vars(self)  # the class is frozen
        own.update(checked_parts(own), loads=Loads.tidied(self.loads))
        own.update(name=str(self.name), warnings=tuple(map(str, self.warnings)))
        own["read_as"] = tuple(map(str, self.read_as))
        own["market"] = Market(**field_rules.tidied(vars(self.market)))
        own["demand"] = field_rules.hourly("demand", self.demand)
        for name in field_rules.RESERVES:
            reserve = [0.0] * self.hours if own[name] is DERIVED else own[name]
            own[name] = field_rules.hourly(name, reserve)
        if all(type(mw) is float and mw == 0 for mw in self.ramping_reserve):
            own["ramping_reserve"] = (0.0,) * self.hours  # none fits a horizon of any length
        own["shed_price"] = field_rules.shed_prices(self.shed_price, self.hours)
        checks.refuse(self, [*checks.faults_of(self), *network_faults(self)])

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

    @property
    def buses(self) -> list[str]:
        """Every bus that is named, beginning with those of the loads, or else with "system"."""
        ends = [bus for line in self.lines for bus in (line.from_bus, line.to_bus)]
        sites = [unit.bus for unit in self.units] + [store.bus for store in self.storage]
        return list(dict.fromkeys([*(self.loads or [field_rules.ONLY_BUS]), *ends, *sites]))

    @property
    def has_network(self) -> bool:
        """Does it matter at which bus a thing stands?"""
        return bool(self.lines)

    def bus_rows(self, names: Iterable[str]) -> NDArray[np.intp]:
        """The place of each of these among the `buses`."""
        place = {bus: row for row, bus in enumerate(self.buses)}
        return np.array([place[name] for name in names], dtype=np.intp)

    def unit_buses(self) -> NDArray[np.intp]:
        """The place among the `buses` of each physical unit."""
        rows = self.bus_rows(unit.bus for unit in self.units)
        return np.repeat(rows, [unit.count for unit in self.units])

    def line_ends(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The places among the `buses` at which the lines start, and those at which they end."""
        rows = self.bus_rows(bus for line in self.lines for bus in (line.from_bus, line.to_bus))
        return rows[::2], rows[1::2]

    def load_shares(self) -> Array:
        """`buses` × hours: the share of the demand that stands at each."""
        shares = np.zeros((len(self.buses), self.hours))
        if self.loads:
            shares[: len(self.loads)] = Loads(self.loads).shares()
        else:
            shares[0] = 1
        return shares

    def bus_loads(self) -> Array:
        """MW, `buses` × hours. They add up to the demand exactly, even if the `loads` do not."""
        return self.load_shares() * self.demand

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
        others = ("shed_price", "storage", "loads", "lines")
        return used + [name for name in others if getattr(self, name)]

    def vary(
        self,
        *,
        only: str | Iterable[str] | None = None,
        only_fuel: str | Iterable[str] | None = None,
        **changes: Any,
    ) -> Case:
        """A copy with fields of the case, its market, its units, stores or lines changed.

        The fields of a unit, store or line change in the rows or copies that `only` names and in
        the units that burn `only_fuel`, or else in every row that has them: a renewable has no
        costs, emissions or limits. The loads follow a new `demand`, and the demand new `loads`.

        A change is a new value, a function of the old one (which gets hourly values as an array),
        or a dict or Series with either of those for each row that it names.
        `carbon_price` sets both of the market's prices, and `cap` is an allowance with no trading.

            case.vary(carbon_price=40, demand=lambda mw: 1.05 * mw)
            case.vary(only="battery", capacity=lambda mwh: 2 * mwh)
            case.vary(only="north-south", limit=250)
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
        loads: Any = None,
        lines: Any = None,
        mapping: Any = None,
    ) -> Case:
        """Build a case from DataFrames with the columns of a case folder's files.

        `demand` may also be a list or Series of MW, and `market` a `Market` or a dict. An index
        of times is read as the hours. `mapping` is as for `load`.
        """
        given = {"units": units, "demand": demand, "market": market}
        given |= {"availability": availability, "minimum": minimum, "storage": storage}
        given |= {"loads": loads, "lines": lines}
        return _conversions().announced(_conversions().from_frames(given, name, mapping))

    def to_frames(self) -> tuple[DataFrame, DataFrame, DataFrame]:
        """The units, demand and market tables, as `from_frames` takes them.

        Hourly limits, if there are any, are columns of the units with a tuple in each cell.
        Stores, loads and lines are in none of the three, and give a warning: use `all_frames`.
        """
        others = {"stores": self.storage, "loads": self.loads, "lines": self.lines}
        if left_out := " and ".join(name for name, table in others.items() if table):
            advice = "case.all_frames() has every table"
            warn(f"to_frames leaves out the {left_out} of {self.name}; {advice}", stacklevel=2)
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
