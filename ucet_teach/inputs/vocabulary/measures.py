"""Units of measure as headings give them, such as `$/MW²h`, and their size in our own."""

from __future__ import annotations

import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

Exponents = tuple[int, int, int, int]  # of money, mass, power and time
MONEY, MASS, POWER, TIME = (1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1)
ENERGY, NONE = (0, 0, 1, 1), (0, 0, 0, 0)
ARROW = re.compile("->|→")  # between the halves of a pair


class Symbol(NamedTuple):
    spellings: str
    exponents: Exponents
    size: Fraction | int = 1  # in $, t, MW and h
    label: str = ""  # the currency or the unit of mass, which must agree across a case


SYMBOLS = (
    Symbol("$ us$ usd dollar dollars", MONEY, 1, "$"),
    Symbol("k$ kusd", MONEY, 1000, "$"),
    Symbol("¢ cent cents", MONEY, Fraction(1, 100), "$"),
    Symbol("€ eur euro euros", MONEY, 1, "€"),
    Symbol("k€ keur", MONEY, 1000, "€"),
    Symbol("£ gbp", MONEY, 1, "£"),
    Symbol("¥ cny rmb yuan", MONEY, 1, "¥"),
    Symbol("₹ inr rs", MONEY, 1, "₹"),
    *(Symbol(code.lower(), MONEY, 1, code) for code in ("AUD", "BRL", "CAD", "CHF", "JPY")),
    Symbol("t tonne tonnes", MASS, 1, "t"),
    Symbol("ton tons", MASS, 1, "ton"),
    Symbol("kt", MASS, 1000, "kt"),
    Symbol("kg", MASS, Fraction(1, 1000), "kg"),
    Symbol("g", MASS, Fraction(1, 10**6), "g"),
    Symbol("lb lbs", MASS, Fraction("0.00045359237"), "lb"),
    Symbol("mw mwe megawatt megawatts", POWER),
    Symbol("kw", POWER, Fraction(1, 1000)),
    Symbol("gw", POWER, 1000),
    Symbol("w", POWER, Fraction(1, 10**6)),
    Symbol("mwh mwhr", ENERGY),
    Symbol("kwh", ENERGY, Fraction(1, 1000)),
    Symbol("gwh", ENERGY, 1000),
    Symbol("h hr hrs hour hours", TIME),
    Symbol("min mins minute minutes", TIME, Fraction(1, 60)),
    Symbol("s sec", TIME, Fraction(1, 3600)),
    Symbol("d day days", TIME, 24),
    Symbol("yr year", TIME, 8760),
    Symbol("start startup", NONE),
)
_BY_SPELLING = {spelling: symbol for symbol in SYMBOLS for spelling in symbol.spellings.split()}
_SPELLINGS = "|".join(map(re.escape, sorted(_BY_SPELLING, key=len, reverse=True)))
_FACTOR = re.compile(rf"(?:([1-9]\d{{0,6}}) ?)?({_SPELLINGS})(?![a-z])(?:\^?(-?[1-3])(?!\d))? ?")
_NO_UNIT = re.compile(r"[-–— ]*|[01] ?[/,] ?[01]|y(es)?/no?|\+ ?(on)? ?[/,] ?- ?(off)?|#|units")
_PERCENT = re.compile(r"(%|percent|pct)( ?(of )?(the )?(hourly )?(load|demand))?")


class Measure(NamedTuple):
    exponents: Exponents = NONE
    size: Fraction = Fraction(1)
    is_hourly: bool = True  # whether every time in it is one hour
    is_percent: bool = False
    symbols: tuple[Symbol, ...] = ()
    first: Measure | None = None  # the `kt` of `kt -> $/t`; the other fields are then of `$/t`


UNSTATED = Measure()


def parse(text: str) -> Measure | None:
    """The unit that the text names, or None. That of a pair has an arrow: `MW -> t/h`."""
    halves = [_parse_one(half) for half in ARROW.split(text[:120], maxsplit=1)]
    if len(halves) == 1:
        return halves[0]
    first, second = halves
    if not (first and first.symbols and second and second.symbols):
        return None
    return second._replace(first=first, symbols=first.symbols + second.symbols)


def _parse_one(text: str) -> Measure | None:
    """Everything after a slash divides."""
    text = unicodedata.normalize("NFKC", text[:60]).casefold().replace("−", "-")
    text = re.sub(r"(of )?co_?2(-?eq?)?", "", text).replace("_", " ").strip(" ()[]")
    if _NO_UNIT.fullmatch(text):
        return UNSTATED
    if _PERCENT.fullmatch(text):
        return Measure(is_percent=True)
    text = re.sub(r"\bper\b", "/", text).replace("**", "^")
    text = re.sub(r"/ ?(stop|shut[- ]?down)$", "", text)  # like a start, it has no dimension
    text = re.sub(r"[(){}]", "", re.sub(r"[ .·⋅*×]+|-(?!\d)", " ", text))

    exponents, size, is_hourly, symbols = [0, 0, 0, 0], Fraction(1), True, []
    for slashes, part in enumerate(text.split("/")):
        if _FACTOR.sub("", part).strip() or not part.strip():
            return None
        for multiple, spelling, raised in _FACTOR.findall(part):
            symbol, power = _BY_SPELLING[spelling], int(raised or 1) * (-1 if slashes else 1)
            own_size = Fraction(int(multiple or 1) * symbol.size)
            exponents = [e + power * s for e, s in zip(exponents, symbol.exponents, strict=True)]
            size *= own_size**power
            is_hourly &= symbol.exponents != TIME or own_size == 1
            symbols.append(symbol)
    money, mass, watts, time = exponents
    return Measure((money, mass, watts, time), size, is_hourly, symbols=tuple(symbols))


class Quantity(NamedTuple):
    """What a column holds, and so which units its heading may name."""

    wanted: str  # how a refusal words it
    exponents: Exponents = NONE
    # Other exponents of time that mean the same, as the step is one hour: MW for MW/h in a ramp.
    loose_times: tuple[int, ...] = ()
    takes_percent: bool = False
    first: Quantity | None = None  # for pairs: the first half; the other fields are of the second

    def accepts(self, measure: Measure | None) -> bool:
        if measure is None or measure == UNSTATED:
            return measure is not None
        if (self.first is None) != (measure.first is None):
            return False
        if self.first and not self.first.accepts(measure.first):
            return False
        if measure.is_percent:
            return self.takes_percent
        if measure.exponents == self.exponents:
            return measure.is_hourly or self.exponents[3] != 0
        is_loose = measure.is_hourly and measure.exponents[3] in self.loose_times
        return is_loose and measure.exponents[:3] == self.exponents[:3]


def converted(value: float, size: Fraction) -> float:
    """`value` × `size`, worked in decimals so that 0.07 GW is 70 MW to the last digit."""
    if size == 1 or not abs(value) < 1e100:
        return value
    return float(Fraction(repr(value)) * size)
