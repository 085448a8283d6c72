"""A problem as its user states it: units, demand and a carbon market, in MW, hours, $ and t."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from os import PathLike
from typing import TYPE_CHECKING, Any
from warnings import warn

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from . import checks, field_rules
from .dimensions import (
    HourlyPower,
    HourlyPrice,
    Mass,
    MassPerPower,
    MassPerPowerSquared,
    Money,
    MoneyByHours,
    MoneyByPower,
    MoneyPerMass,
    MoneyPerPower,
    MoneyPerPowerSquared,
    Power,
    Share,
)

if TYPE_CHECKING:
    from pandas import DataFrame

Array = NDArray[np.float64]

LONG_AGO = 1_000_000  # hours; longer than any minimum time that the checks accept
RENEWABLES_HAVE = ("count", "p_max", "renewable", *field_rules.SERIES)  # no other applies to them
ONLY_BUS = "system"  # the name of the bus in a case that names none
DERIVED: Any = None  # a default that follows from the other fields


@dataclass(frozen=True, kw_only=True)
class Unit:
    """`count` identical units. Both curves are fixed + linear·P + quadratic·P² per hour.

    One start cost given alone serves for both kinds of start. With no initial state the unit has
    long been offline; `initial_hours` > 0 alone means online at `p_min`, and `initial_power` > 0
    alone means online for long. A unit is checked when it joins a `Case`.
    """

    name: str
    count: int = 1
    p_min: Power
    p_max: Power
    cost_fixed: Money = 0.0
    cost_linear: MoneyPerPower = 0.0
    cost_quadratic: MoneyPerPowerSquared = 0.0
    min_up: int = 1
    min_down: int = 1
    hot_start_cost: Money = DERIVED
    cold_start_cost: Money = DERIVED
    cold_start_hours: int = 0
    ramp_up: Power = math.inf
    ramp_down: Power = math.inf
    startup_limit: Power = math.inf
    shutdown_limit: Power = math.inf
    initial_hours: int = DERIVED
    initial_power: Power = DERIVED
    emission_fixed: Mass = 0.0
    emission_linear: MassPerPower = 0.0
    emission_quadratic: MassPerPowerSquared = 0.0
    # The paper's model ends here. Every later field is one of EXTENSIONS.
    must_run: int = 0  # 1: online in every hour
    renewable: int = 0  # 1: free, clean, never committed, and holding no reserve
    always_ramps: int = 0  # 1: starts and stops obey the ramp limits too, measured from p_min
    cost_curve: MoneyByPower = ()  # (MW, $/h) corners of a convex curve, added to the fuel cost
    start_costs: MoneyByHours = ()  # (hours offline at least, $) tiers, in place of hot and cold
    availability: HourlyPower = ()  # the most MW in each hour
    minimum: HourlyPower = ()  # the least MW in each hour
    shutdown_cost: Money = 0.0  # for each stop, one in hour 1 included

    def __post_init__(self) -> None:
        def positive(value: Any) -> float:
            return value if type(value) in (int, float) and value > 0 else 0.0

        _set(self, **field_rules.tidied(vars(self)))
        if self.hot_start_cost is DERIVED:
            _set(self, hot_start_cost=positive(self.cold_start_cost))
        if self.cold_start_cost is DERIVED:
            _set(self, cold_start_cost=positive(self.hot_start_cost))
        if self.initial_hours is DERIVED:
            _set(self, initial_hours=LONG_AGO if positive(self.initial_power) else -LONG_AGO)
        if self.initial_power is DERIVED:
            _set(self, initial_power=positive(self.p_min) if positive(self.initial_hours) else 0.0)


_UNIT_FIELDS = [unit_field.name for unit_field in fields(Unit)]
EXTENSIONS = tuple(_UNIT_FIELDS[_UNIT_FIELDS.index("emission_quadratic") + 1 :])


@dataclass(frozen=True, kw_only=True)
class Store:
    """A battery, pumped hydro plant or the like. It is checked when it joins a `Case`.

    Each hour its level gains charge × `charge_efficiency` and loses discharge ÷
    `discharge_efficiency`. It never does both in one hour, and ends at least as full as it began.
    """

    name: str
    bus: str = ONLY_BUS  # a label
    charge_limit: Power  # MW at the bus
    discharge_limit: Power
    capacity: Power  # MWh
    charge_efficiency: Share = 1.0
    discharge_efficiency: Share = 1.0
    initial_level: Power = 0.0  # MWh

    def __post_init__(self) -> None:
        _set(self, **field_rules.tidied(vars(self)))


@dataclass(frozen=True)
class Market:
    """The allowance E₀ and the terms on which tonnes are traded, (4) and (14)–(17).

    `sell_price` defaults to `buy_price`. A market is checked when it joins a `Case`.
    """

    allowance: Mass
    buy_price: MoneyPerMass
    sell_price: MoneyPerMass = DERIVED
    buy_limit: Mass = math.inf
    sell_limit: Mass = math.inf

    def __post_init__(self) -> None:
        if self.sell_price is DERIVED:
            _set(self, sell_price=self.buy_price)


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
        units, market = _checked_parts(self.units, self.market)
        demand = field_rules.hourly("demand", self.demand)
        _set(self, units=units, demand=demand, warnings=tuple(map(str, self.warnings)))
        for name in field_rules.RESERVES:
            reserve = [0.0] * len(demand) if getattr(self, name) is DERIVED else getattr(self, name)
            _set(self, **{name: field_rules.hourly(name, reserve)})
        _set(self, market=Market(**field_rules.tidied(vars(market))), name=str(self.name))
        if all(type(mw) is float and mw == 0 for mw in self.ramping_reserve):
            _set(self, ramping_reserve=(0.0,) * len(demand))  # none fits a horizon of any length
        shed_price = field_rules.shed_prices(self.shed_price, len(demand))
        _set(self, shed_price=shed_price, storage=_checked_stores(self.storage))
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

    def column(self, field: str) -> Array:
        """One numeric field of `Unit` for every physical unit, in row order."""
        numeric = [
            name for name, value in vars(self.units[0]).items() if type(value) in (int, float)
        ]
        if field in _UNIT_FIELDS and field not in numeric:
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
        return used + [name for name in ("shed_price", "storage") if getattr(self, name)]

    def vary(self, *, only: str | Iterable[str] | None = None, **changes: Any) -> Case:
        """A copy with fields of the case, its market, its units or its stores changed.

        The fields of a unit or store change in the rows that `only` names, or else in every row
        that has them: a renewable has no costs, emissions or limits. A change is a new value or a
        function of the old one, which gets hourly values as an array.

            case.vary(buy_price=40, demand=lambda mw: 1.05 * mw)
            case.vary(only="coal", min_up=4)
            case.vary(only="battery", capacity=lambda mwh: 2 * mwh)
            case.vary(emission_linear=0.5, market=Market(allowance=9000, buy_price=30))
        """
        kinds = (Case, Market, Unit, Store)
        of_case, of_market, of_unit, of_store = (
            {f.name: changes.pop(f.name) for f in fields(kind) if f.name in changes}
            for kind in kinds
        )
        if changes:
            known = [f.name for kind in kinds for f in fields(kind)]
            raise InputError("\n".join(checks.unknown("field", name, known) for name in changes))
        if only is not None and not (of_unit or of_store):
            raise InputError(
                "`only` chooses rows, but no field of a unit or store is being changed"
            )

        # A reserve of none and a constant shed price fit a horizon of any length.
        timeless = {r: DERIVED for r in field_rules.RESERVES if not any(getattr(self, r))}
        prices = self.shed_price or (math.inf,) * self.hours
        if len(set(prices)) == 1:
            timeless["shed_price"] = prices[0]
        parts = _changed(vars(self) | {"shed_price": prices}, timeless | of_case)
        units, market = _checked_parts(parts["units"], parts["market"])
        stores = _checked_stores(parts["storage"])
        chosen = _chosen_names(only, {"unit": (units, of_unit), "store": (stores, of_store)})
        parts["market"] = Market(**_changed(vars(market), of_market))
        parts["units"] = _varied_units(units, chosen, of_unit)
        parts["storage"] = [
            Store(**_changed(vars(store), of_store))
            if chosen is None or store.name in chosen
            else store
            for store in stores
        ]
        return Case(**parts)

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


def _checked_parts(units: Any, market: Any) -> tuple[tuple[Unit, ...], Market]:
    units = field_rules.listed("units", units, field_rules.MAX_UNITS)
    if not all(isinstance(unit, Unit) for unit in units):
        raise InputError("units must be Unit objects; for tables, use Case.from_frames")
    if market is not None and not isinstance(market, Market):
        raise InputError(f"market must be a Market, not {type(market).__name__}")
    return units, market or Market(0, 0)


def _checked_stores(storage: Any) -> tuple[Store, ...]:
    given = () if storage is None else storage
    stores = field_rules.listed("storage", given, field_rules.MAX_STORES, may_be_empty=True)
    if not all(isinstance(store, Store) for store in stores):
        raise InputError("storage must be Store objects; for tables, use Case.from_frames")
    return stores


def _changed(old: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """The fields after the changes, each of which is a value or a function of the old value."""
    new = dict(old)
    for name, change in changes.items():
        is_hourly = name in (*field_rules.HOURLY, *field_rules.SERIES)
        before = np.array(old[name]) if is_hourly else old[name]
        new[name] = change(before) if callable(change) else change
    return new


def _chosen_names(
    only: str | Iterable[str] | None, kinds: Mapping[str, tuple[Sequence[Any], Mapping[str, Any]]]
) -> set[str] | None:
    """The names in `only`, or None for all. `kinds` has the rows of each kind and their changes."""
    chosen = None if only is None else {only} if isinstance(only, str) else set(only)
    names = {kind: [row.name for row in rows] for kind, (rows, changes) in kinds.items() if changes}
    known = [name for of_kind in names.values() for name in of_kind]
    faults = [
        checks.unknown(" or ".join(names), name, known)
        for name in sorted(map(str, (chosen or set()).difference(known)))
    ]
    for kind, of_kind in names.items():
        field_name = next(iter(kinds[kind][1]))
        if not of_kind:
            raise InputError(f"{field_name} is a field of a {kind}, and the case has none")
        if chosen and not faults and chosen.isdisjoint(of_kind):
            raise InputError(f"{field_name} is a field of a {kind}, and `only` names none")
    if faults:
        raise InputError("\n".join(faults))
    return chosen


def _varied_units(
    units: Sequence[Unit], chosen: set[str] | None, changes: Mapping[str, Any]
) -> list[Unit]:
    of_renewable = {name: change for name, change in changes.items() if name in RENEWABLES_HAVE}
    varied = []
    for unit in units:
        if chosen is None:
            own = of_renewable if unit.renewable else changes
        else:
            own = changes if unit.name in chosen else {}
        varied.append(Unit(**_changed(vars(unit), own)) if own else unit)
    return varied


def _conversions() -> Any:
    """Files and DataFrames belong to a higher layer, which imports this one: fetch it on use."""
    from ..inputs import conversions

    return conversions


def _set(frozen: object, **values: Any) -> None:
    vars(frozen).update(values)
