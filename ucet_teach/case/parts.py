"""The parts of a case: its units, its stores, its lines and its carbon market."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from ..errors import InputError
from . import checks, field_rules
from .dimensions import (
    HourlyPower,
    Mass,
    MassByPower,
    MassPerPower,
    MassPerPowerSquared,
    Money,
    MoneyByHours,
    MoneyByPower,
    MoneyPerMass,
    MoneyPerPower,
    MoneyPerPowerSquared,
    OptionalPower,
    Power,
    PriceByMass,
    Reactance,
    Share,
)
from .field_rules import ONLY_BUS

LONG_AGO = 1_000_000  # hours; longer than any minimum time that the checks accept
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
    fuel: str = field(default="", compare=False)  # a label for tables and plots
    bus: str = ONLY_BUS  # where it stands; without lines, only a label
    # The paper's model ends here. Every later field is one of EXTENSIONS.
    must_run: int = 0  # 1: online in every hour
    renewable: int = 0  # 1: free, clean, never committed, and holding no reserve
    always_ramps: int = 0  # 1: starts and stops obey the ramp limits too, measured from p_min
    cost_curve: MoneyByPower = ()  # (MW, $/h) corners of a convex curve, added to the fuel cost
    start_costs: MoneyByHours = ()  # (hours offline at least, $) tiers, in place of hot and cold
    availability: HourlyPower = ()  # the most MW in each hour
    minimum: HourlyPower = ()  # the least MW in each hour
    shutdown_cost: Money = 0.0  # for each stop, one in hour 1 included
    start_emissions: Mass = 0.0  # for each start
    emission_curve: MassByPower = ()  # (MW, t/h) corners of a convex curve, added to the emissions
    free_rate: MassPerPower = 0.0  # tonnes of allowance earned for each MWh made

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


UNIT_FIELDS = [unit_field.name for unit_field in fields(Unit)]
EXTENSIONS = tuple(UNIT_FIELDS[UNIT_FIELDS.index("bus") + 1 :])


@dataclass(frozen=True, kw_only=True)
class Store:
    """A battery, pumped hydro plant or the like. It is checked when it joins a `Case`.

    Each hour its level gains charge × `charge_efficiency` and loses discharge ÷
    `discharge_efficiency`. It never does both in one hour. It ends at least as full as it began,
    unless it has a `final_level`.
    """

    name: str
    bus: str = ONLY_BUS
    charge_limit: Power  # MW at the bus
    discharge_limit: Power
    capacity: Power  # MWh
    charge_efficiency: Share = 1.0
    discharge_efficiency: Share = 1.0
    initial_level: Power = 0.0  # MWh
    final_level: OptionalPower = None  # the least MWh at the end

    def __post_init__(self) -> None:
        _set(self, **field_rules.tidied(vars(self)))

    @property
    def least_at_end(self) -> float:
        return self.initial_level if self.final_level is None else self.final_level


@dataclass(frozen=True, kw_only=True)
class Line:
    """A lossless line, whose flow follows from the buses' angles and its `reactance`. Without a
    reactance it is a link, whose flow is chosen freely. It is checked when it joins a `Case`.
    """

    name: str
    from_bus: str  # a flow from here to `to_bus` counts as positive
    to_bus: str
    reactance: Reactance = None  # in any unit that all the lines share
    limit: Power = math.inf  # MW either way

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
    buy_steps: PriceByMass = ()  # (t, $/t): the price of each tonne bought beyond so many

    def __post_init__(self) -> None:
        if self.sell_price is DERIVED:
            _set(self, sell_price=self.buy_price)


def one_by_one(unit: Unit) -> list[Unit]:
    """A row for each of the unit's copies, under the names that results give them."""
    return [replace(unit, name=name, count=1) for name in checks.copy_names(unit.name, unit.count)]


def checked_parts(case: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a case that hold its parts, or an InputError if one is of the wrong class."""
    parts: dict[str, Any] = {}
    for name, kind, most in (
        ("units", Unit, field_rules.MAX_UNITS),
        ("storage", Store, field_rules.MAX_STORES),
        ("lines", Line, field_rules.MAX_LINES),
    ):
        is_optional = kind is not Unit
        given = () if case[name] is None and is_optional else case[name]
        parts[name] = field_rules.listed(name, given, most, may_be_empty=is_optional)
        if not all(isinstance(part, kind) for part in parts[name]):
            advice = "for tables, use Case.from_frames"
            raise InputError(f"{name} must be {kind.__name__} objects; {advice}")
    if (market := case["market"]) is not None and not isinstance(market, Market):
        raise InputError(f"market must be a Market, not {type(market).__name__}")
    return parts | {"market": market or Market(0, 0)}


def _set(frozen: object, **values: Any) -> None:
    vars(frozen).update(values)
