"""Units of measure, such as `$/MW²h`, and their size in our own.

This one table serves wherever a unit is written: in a heading, a title, a cell or its format, or
a mapping.
"""

from __future__ import annotations

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple


class Exponents(NamedTuple):
    money: int = 0
    mass: int = 0
    power: int = 0
    time: int = 0
    heat: int = 0  # the energy in fuel, which must never be mistaken for electricity

    def times(self, other: Exponents, raised: int = 1) -> Exponents:
        """The exponents of a product."""
        return Exponents(*(a + raised * b for a, b in zip(self, other, strict=True)))


NONE, MONEY, MASS = Exponents(), Exponents(money=1), Exponents(mass=1)
POWER, TIME, HEAT = Exponents(power=1), Exponents(time=1), Exponents(heat=1)
ENERGY = POWER.times(TIME)
ARROW = re.compile("->|→")  # between the halves of a pair

GIGAJOULE = 1 / Fraction("1.05505585262")  # in MMBtu
MWH_OF_HEAT = Fraction("3.6") * GIGAJOULE


class Symbol(NamedTuple):
    spellings: str
    exponents: Exponents
    size: Fraction | int = 1  # in $, t, MW, h and MMBtu
    label: str = ""  # the currency, or the family of a unit of mass or heat
    doubt: str = ""  # why it cannot be converted


SHARES = (Symbol("% percent pct", NONE, Fraction(1, 100)), Symbol("pu share fraction", NONE))
SYMBOLS = (
    Symbol("$ us$ usd dollar dollars", MONEY, 1, "$"),
    Symbol("k$ $k $000 $'000 kusd", MONEY, 1000, "$"),
    Symbol("m$ $m musd", MONEY, 10**6, "$"),
    Symbol("¢ cent cents", MONEY, Fraction(1, 100), "$"),
    Symbol("€ eur euro euros", MONEY, 1, "€"),
    Symbol("k€ €k €000 €'000 keur", MONEY, 1000, "€"),
    Symbol("m€ €m meur", MONEY, 10**6, "€"),
    Symbol("£ gbp", MONEY, 1, "£"),
    Symbol("k£ £k £000 £'000", MONEY, 1000, "£"),
    Symbol("m£ £m", MONEY, 10**6, "£"),
    Symbol("¥ cny rmb yuan", MONEY, 1, "¥"),
    Symbol("₹ inr rs", MONEY, 1, "₹"),
    *(Symbol(code.lower(), MONEY, 1, code) for code in ("AUD", "BRL", "CAD", "CHF", "JPY")),
    Symbol("t tonne tonnes", MASS, 1, "t"),
    Symbol("ton tons", MASS, 1, "ton"),
    Symbol("kt kilotonne kilotonnes", MASS, 1000, "kt"),
    Symbol("mt", MASS, doubt="may be a metric ton or a million of them"),
    Symbol("kg kilogram kilograms", MASS, Fraction(1, 1000), "kg"),
    Symbol("g gram grams", MASS, Fraction(1, 10**6), "g"),
    Symbol("lb lbs", MASS, Fraction("0.00045359237"), "lb"),
    Symbol("mw mwe megawatt megawatts", POWER),
    Symbol("kw kwe kilowatt kilowatts", POWER, Fraction(1, 1000)),
    Symbol("gw gigawatt gigawatts", POWER, 1000),
    Symbol("w watt watts", POWER, Fraction(1, 10**6)),
    Symbol("mva kva", POWER, doubt="is apparent power"),
    Symbol("mwh mwhr mwhe", ENERGY),
    Symbol("kwh", ENERGY, Fraction(1, 1000)),
    Symbol("gwh", ENERGY, 1000),
    Symbol("h hr hrs hour hours", TIME),
    Symbol("min mins minute minutes", TIME, Fraction(1, 60)),
    Symbol("s sec second seconds", TIME, Fraction(1, 3600)),
    Symbol("d day days", TIME, 24),
    Symbol("yr year", TIME, 8760),
    Symbol("mmbtu mbtu", HEAT, 1, "Btu"),  # in power engineering, MBtu is a million too
    Symbol("btu", HEAT, Fraction(1, 10**6), "Btu"),
    Symbol("therm therms", HEAT, Fraction(1, 10), "therm"),
    Symbol("gj", HEAT, GIGAJOULE, "J"),
    Symbol("mj", HEAT, GIGAJOULE / 1000, "J"),
    Symbol("kj", HEAT, GIGAJOULE / 10**6, "J"),
    Symbol("gcal", HEAT, GIGAJOULE * Fraction("4.1868"), "cal"),
    Symbol("kcal", HEAT, GIGAJOULE * Fraction("4.1868") / 10**6, "cal"),
    Symbol("mwhth", HEAT, MWH_OF_HEAT, "Wh"),
    Symbol("kwhth", HEAT, MWH_OF_HEAT / 1000, "Wh"),
    Symbol("thousand thousands", NONE, 1000),
    Symbol("million millions", NONE, 10**6),
    Symbol("start startup", NONE),
    *SHARES,
)
_BY_SPELLING = {spelling: symbol for symbol in SYMBOLS for spelling in symbol.spellings.split()}
_SPELLINGS = "|".join(map(re.escape, sorted(_BY_SPELLING, key=len, reverse=True)))
_FACTOR = re.compile(rf"(?:([1-9]\d{{0,6}}) ?)?({_SPELLINGS})(?![a-z])(?:\^?(-?[1-3])(?!\d))? ?")
_NO_UNIT = re.compile(r"[-–— ]*|[01] ?[/,] ?[01]|y(es)?/no?|\+ ?(on)? ?[/,] ?- ?(off)?|#|units")
_SHARE_OF = re.compile(
    r"(%|percent|pct|pu|share|fraction) ?(?:of )?(?:the )?(?:hourly )?"
    r"(?:(?P<demand>load|demand)|capacity|cap|rating|p ?max|p ?nom)\b"
)
_REWRITTEN = (
    (r"\bp\. ?u\.?", "pu"),
    (r"wh ?\(?(th|thermal|fuel)\b\)?", "whth"),
    (r"wh el?\b", "wh"),
    (r"\bper\b", "/"),
    (r"^/", "$/"),  # as in `start cost per MW`
    (r"\*\*", "^"),
    (r"/ ?(stop|shut[- ]?down)$", ""),  # like a start, it has no dimension
    (r"\bof\b", ""),
    (r"[ .·⋅*×]+|-(?!\d)", " "),
    (r"[(){}]", ""),
)
# In running text these are units only in brackets, or after "in".
_COMMON_WORD = re.compile(r"[a-z]|min|days?|year|yr|sec|second|rs|cent|share|fraction|start.*|mt")


class Measure(NamedTuple):
    exponents: Exponents = NONE
    size: Fraction = Fraction(1)
    is_hourly: bool = True  # whether every time in it is one hour
    share_of: str | None = None  # in a share: "capacity", "demand", or "" if it does not say
    symbols: tuple[Symbol, ...] = ()
    first: Measure | None = None  # the `kt` of `kt -> $/t`; the other fields are then of `$/t`

    @property
    def is_foreign(self) -> bool:
        """Whether it is made of any units but our own."""
        has_other_money = any(
            s.exponents == MONEY and s.label not in ("$", "") for s in self.symbols
        )
        has_doubt = any(symbol.doubt for symbol in self.symbols)
        return self.size != 1 or self.share_of is not None or has_other_money or has_doubt


UNSTATED = Measure()


@lru_cache(maxsize=1024)  # every cell of a column may repeat its unit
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
    text = unicodedata.normalize("NFKC", text[:60]).casefold().replace("−", "-")
    text = re.sub(r"(of )?co_?2(-?eq?)?", "", text).replace("_", " ").strip(" ()[]")
    if _NO_UNIT.fullmatch(text):
        return UNSTATED
    has_no_currency = text.startswith(("per ", "/"))
    for pattern, replacement in _REWRITTEN:
        text = re.sub(pattern, replacement, text)
    whole = ""
    if said := _SHARE_OF.search(text):
        whole = "demand" if said["demand"] else "capacity"
        text = text.replace(said[0], said[1])
    measure = _product(text)
    if measure and has_no_currency:
        implied, *others = measure.symbols
        if others and others[0].exponents == TIME:  # `per hour` may as well follow a ramp
            return None
        return measure._replace(symbols=(implied._replace(label=""), *others))
    if measure and any(symbol in SHARES for symbol in measure.symbols):
        return measure._replace(share_of=whole)
    return measure


def _product(text: str) -> Measure | None:
    """Everything after a slash divides."""
    exponents, size, is_hourly, symbols = NONE, Fraction(1), True, []
    for slashes, part in enumerate(text.split("/")):
        if _FACTOR.sub("", part).strip() or not part.strip():
            return None
        for multiple, spelling, raised in _FACTOR.findall(part):
            symbol, power = _BY_SPELLING[spelling], int(raised or 1) * (-1 if slashes else 1)
            own_size = Fraction(int(multiple or 1) * symbol.size)
            exponents = exponents.times(symbol.exponents, power)
            size *= own_size**power
            is_hourly &= symbol.exponents != TIME or own_size == 1
            symbols.append(symbol)
    return Measure(exponents, size, is_hourly, symbols=tuple(symbols))


def named_in(text: str) -> dict[str, Measure]:
    """The units in running text, such as `All costs in k$`, each under its own words."""
    found: dict[str, Measure] = {}
    text = re.sub(r"\bper[ -]unit\b", "p.u.", text[:1000], flags=re.IGNORECASE)
    words = re.findall(r"[(\[\])]|[^\s(\[\]),;:]+", text)
    start = 0
    while start < len(words):
        is_announced = start > 0 and words[start - 1].casefold() in ("in", "(", "[")
        length = 1
        for count in range(min(5, len(words) - start), 0, -1):
            phrase = " ".join(words[start : start + count]).rstrip(".")
            is_an_amount = re.match(r"(?!1000\b)\d", phrase)  # such as `24 hours`
            is_prose = not is_announced and _COMMON_WORD.fullmatch(words[start].casefold())
            is_broken_off = re.search(r"[(\[\])]|^(of|per) | of$", phrase, re.IGNORECASE)
            measure = None if is_an_amount or is_prose or is_broken_off else parse(phrase)
            if measure and measure != UNSTATED:
                found[phrase], length = measure, count
                break
        start += length
    return found


def converted(value: float, size: Fraction) -> float:
    """`value` × `size`, worked in decimals so that 0.07 GW is 70 MW to the last digit."""
    if size == 1 or not abs(value) < 1e100:
        return value
    return float(Fraction(repr(value)) * size)
