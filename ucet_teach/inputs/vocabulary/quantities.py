"""What a column can hold, and so which units of measure fit it."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from .measures import ENERGY, HEAT, MASS, MONEY, NONE, POWER, TIME, UNSTATED, Exponents, Measure

# What a share may be taken of: its exponents, and the word for it in a unit such as `% of demand`.
_WHOLES = {
    "p_max": (POWER, "capacity"),
    "capacity": (ENERGY, "capacity"),
    "demand": (POWER, "demand"),
    "one": (NONE, "capacity"),
}


class Conversion(NamedTuple):
    """A figure times `size` is in our units, once a relative one is multiplied by its whole."""

    size: Fraction = Fraction(1)
    is_relative: bool = False


AS_IT_IS = Conversion()


class Quantity(NamedTuple):
    unit: str  # our own
    exponents: Exponents = NONE
    # Other exponents of time that mean the same, as the step is one hour: MW for MW/h in a ramp.
    loose_times: tuple[int, ...] = ()
    whole: str = ""  # the field of which it may be given as a share, or per MW
    wording: str = ""  # how a refusal describes it, if "in" and the unit will not do
    first: Quantity | None = None  # for pairs: the first half; the other fields are of the second

    @property
    def wanted(self) -> str:
        has_other_forms = self.whole not in ("", "one")
        relative = "as a share" if self.exponents.power else "per MW"
        others = f", or {relative} of {self.whole}" if has_other_forms else ""
        return (self.wording or f"in {self.unit}") + others

    def conversion(self, measure: Measure | None) -> Conversion | None:
        """How figures in this unit come to ours, or None if it does not fit."""
        if measure is None or any(symbol.doubt for symbol in measure.symbols):
            return None
        if measure == UNSTATED:
            return AS_IT_IS
        if (self.first is None) != (measure.first is None):
            return None
        if self.first and self.first.conversion(measure.first) != _absolute(measure.first):
            return None
        if measure.share_of is None and (self._fits(measure) or self.is_shorthand(measure)):
            return _absolute(measure)
        if not self.whole or self.first:
            return None
        exponents, word = _WHOLES[self.whole]
        is_per_mw = measure.share_of is None and measure.exponents.power == -1
        times_whole = measure._replace(exponents=measure.exponents.times(exponents))
        if (is_per_mw or measure.share_of in ("", word)) and self._fits(times_whole):
            return Conversion(measure.size, is_relative=self.whole != "one")
        return None

    def is_shorthand(self, measure: Measure) -> bool:
        """Whether the unit gives only the money or the mass, as `$` for a price in $ per tonne.
        Cents and grams do not count, since they usually go with kWh."""
        if len(measure.symbols) != 1 or self._fits(measure):
            return False
        is_money = measure.exponents == MONEY and self.exponents.money == 1 and measure.size >= 1
        is_mass = measure.exponents == MASS and self.exponents.mass == 1
        return is_money or (is_mass and measure.symbols[0].label != "g")

    def _fits(self, measure: Measure) -> bool:
        if measure.exponents == self.exponents:
            return measure.is_hourly or self.exponents.time != 0
        is_loose = measure.is_hourly and measure.exponents.time in self.loose_times
        return is_loose and measure.exponents._replace(time=self.exponents.time) == self.exponents


def _absolute(measure: Measure | None) -> Conversion:
    return Conversion(measure.size) if measure else AS_IT_IS


def _curve(unit: str, amount: Exponents) -> tuple[Quantity, Quantity, Quantity]:
    """The fixed, the linear and the quadratic term of an hourly amount."""
    hourly = amount.times(TIME, -1)
    return (
        Quantity(f"{unit}/h", hourly, loose_times=(0,)),
        Quantity(f"{unit}/MWh", hourly.times(POWER, -1), loose_times=(0,)),
        Quantity(f"{unit}/MW²h", hourly.times(POWER, -2), loose_times=(0, -2)),
    )


def pairs(first: Quantity, second: Quantity) -> Quantity:
    unit = f"{first.unit} -> {second.unit}"
    return second._replace(unit=unit, wording=f"pairs in ({unit})", first=first, whole="")


TEXT = Quantity("", wording="text")
NUMBER = Quantity("", wording="a plain number")
SHARE = Quantity("share", whole="one", wording="a share of 1, or in %")
HOURS = Quantity("h", TIME, wording="in hours")
MW = Quantity("MW", POWER, loose_times=(1,))
OUTPUT = MW._replace(whole="p_max")
RESERVE = MW._replace(whole="demand")
RAMP = Quantity("MW/h", POWER.times(TIME, -1), (0,), "p_max", "in MW per hour")
STEP = Quantity("MW", POWER, (-1, 1), "p_max", "an output in MW, not a rate")
STORE_MW = Quantity("MW", POWER)  # never MWh, which beside a store means what it holds
MWH = Quantity("MWh", ENERGY)
LEVEL = MWH._replace(whole="capacity")
COST_PER_START = Quantity("$", MONEY, whole="p_max", wording="in $ for each start")
COST_PER_STOP = COST_PER_START._replace(wording="in $ for each stop")
TONNES_PER_START = Quantity("t", MASS, whole="p_max", wording="in tonnes for each start")
HEAT_PER_START = Quantity("MMBtu", HEAT, whole="p_max", wording="in MMBtu for each start")
TONNES = Quantity("t", MASS, wording="in tonnes for the whole horizon")
PRICE = Quantity("$/t", MONEY.times(MASS, -1), wording="in $ per tonne")
COST_PER_HOUR, COST_PER_MWH, COST_QUADRATIC = _curve("$", MONEY)
TONNES_PER_HOUR, TONNES_PER_MWH, TONNES_QUADRATIC = _curve("t", MASS)
HEAT_PER_HOUR, HEAT_PER_MWH, HEAT_QUADRATIC = _curve("MMBtu", HEAT)
_OF_FUEL = "per unit of fuel, such as MMBtu, GJ or MWh_th"
FUEL_PRICE = Quantity("$/MMBtu", MONEY.times(HEAT, -1), wording=f"in $ {_OF_FUEL}")
FUEL_CO2 = Quantity("t/MMBtu", MASS.times(HEAT, -1), wording=f"in tonnes {_OF_FUEL}")
