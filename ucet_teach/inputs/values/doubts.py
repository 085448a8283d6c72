"""Catch what is legal but probably not meant: a total as a unit, a share as MW, mixed money."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...case import Case, Market, Unit
from ...case.checks import thermal_fields
from ...case.field_rules import EFFICIENCIES, LEVELS
from ..findings import Findings
from ..mapping.entries import advice
from ..readings import BY_GUESS, TableReading
from ..tables.guesses import figures, is_too_small
from ..vocabulary.columns import COST_TERMS, EMISSION_TERMS, TOTAL
from ..vocabulary.headings import key, understood
from ..vocabulary.measures import UNSTATED
from ..vocabulary.quantities import RAMP
from .records import EMPTY, Record, Relative

GENEROUS = 10  # a free_rate this many times the dirtiest unit's emissions is probably a slip
DIRTIEST = 20  # t/MWh; no plant comes near it
_STATISTIC = re.compile(r"(\w+ )?(average|avg|mean|median)\W*", re.IGNORECASE)
_WEATHER = re.compile(r"wind|solar|\bpv\b", re.IGNORECASE)


def without_totals(rows: list[Record], noun: str, findings: Findings) -> list[Record]:
    """The units or stores, less any row that is called a total and adds up the others."""
    is_total = [bool(TOTAL.search(str(values.get("name")))) for _, values, _ in rows]
    units = [row for row, flagged in zip(rows, is_total, strict=True) if not flagged]
    kept: list[Record] = []
    block: list[Record] = []  # the rows since the last total, which a subtotal adds up
    for row, flagged in zip(rows, is_total, strict=True):
        name = row.values.get("name")
        if flagged and (_adds_up(row, block) or _adds_up(row, units)):
            findings.notes.append(f"{row.place}: ignoring {name!r}, which is a sum of other rows")
            block = []
            continue
        is_last_sum = row is rows[-1] and len(kept) > 2 and _adds_up(row, kept)
        if flagged or is_last_sum:
            findings.notes.append(f"{row.place}: {name!r} is read as a {noun}, not as a sum")
        kept.append(row)
        block.append(row)
    return kept


def _adds_up(total: Record, rows: list[Record]) -> bool:
    def is_sum(column: str) -> bool:
        value, parts = total.values[column], [values[column] for _, values, _ in rows]
        counts = [values.get("count", 1) for _, values, _ in rows]
        counts = [1 if count is EMPTY else count for count in counts]
        parts = [0 if part is EMPTY else part for part in parts]
        if not all(isinstance(number, int | float) for number in (value, *parts, *counts)):
            return False
        weighted = sum(part * count for part, count in zip(parts, counts, strict=True))
        return any(math.isclose(value, whole, rel_tol=1e-4) for whole in (sum(parts), weighted))

    def is_telling(field: str) -> bool:
        """A share need not add up, nor a constant."""
        value = total.values.get(field, EMPTY)
        has_a_column = field in total.columns and total.columns[field].position is not None
        return has_a_column and value is not EMPTY and not isinstance(value, Relative)

    filled = list(filter(is_telling, ("p_min", "cost_linear")))
    size = "p_max" if "p_max" in total.values else "capacity"
    return bool(rows) and all(map(is_sum, [size, *filled]))


def check_renewables(rows: list[Record], findings: Findings) -> None:
    """A row marked renewable that has costs or limits, such as biomass, is an ordinary unit.

    A `free_rate` is no such sign, since wind may be given one too: the case refuses that.
    """
    for place, values, _ in rows:
        is_marked = values.get("renewable") == 1
        if is_marked and (columns := [c for c in thermal_fields(values) if c != "free_rate"]):
            values["renewable"] = 0
            findings.notes.append(
                f"{place}: ignoring renewable, since {values.get('name')!r} has a {columns[0]}; "
                "it is committed and holds reserve like any other unit"
            )


def check_names(rows: list[Record], noun: str, findings: Findings) -> None:
    """Warn of rows that may be averages, or commented out. `#1` is a name, unless one is `2`."""
    names = [str(values.get("name")) for _, values, _ in rows]
    are_numbered = any(name.isdecimal() for name in names)
    for (place, *_), name in zip(rows, names, strict=True):
        is_a_number = re.match(r"#\d", name) and not are_numbered
        is_marked = re.match(r"#|//|%|!|;|--", name) and not is_a_number
        if is_marked or _STATISTIC.fullmatch(name):
            remedy = "to leave it out, delete its row or skip it in a mapping"
            findings.notes.append(f"{place}: {name!r} is read as a {noun}; {remedy}")


def check_columns(table: TableReading, findings: Findings) -> None:
    """Warn of a column whose figures look as if they were in another unit."""
    for column in table.used:
        is_open = not (column.is_series or column.is_unit_mapped or column.position is None)
        can_mislead = column.quantity.whole or column.field == "initial_hours"
        if not (is_open and can_mislead and (values := figures(column))):
            continue
        field, kind = column.field, table.kind
        doubt = ""
        is_share = column.measure.share_of is not None and column.conversion.is_relative
        is_short_guess = column.basis == BY_GUESS and understood(column.heading, kind).is_short
        has_fractions = any(value % 1 for value in values)
        if field == "initial_hours" and set(values) <= {1, -1} and column.measure == UNSTATED:
            if "hours" not in key(column.heading):
                doubt = "every value is 1 or -1, which is read as one hour online or offline"
        elif is_share and column.measure.size < 1 and 0 < max(values) < 0.01:
            most = 100 * max(values)
            doubt = f"every value is below 1 %; {most:g} is read as {most:g} %"
        elif is_share and column.quantity != RAMP and max(values) > 1:
            doubt = f"a value is read as {max(values):g} times {column.quantity.whole}"
        elif is_too_small(column, table) and (has_fractions or not column.is_spelt_as_field):
            giving = advice(kind, column.bare_heading, field, "share")
            doubt = (
                f"no value is above 1, and they are read as MW, but they look like shares of "
                f"{column.quantity.whole}; if they are, add {giving}"
            )
        elif is_short_guess and column.quantity == RAMP and 0 in values:
            doubt = f"it is read as {field}, so a unit with 0 here cannot ramp at all"
        if doubt:
            findings.notes.append(f"{table.place(column)}: {doubt}")


def check_labels(findings: Findings) -> None:
    """Money is never converted, and a ton has three sizes, so each must be the only one named."""

    def listing(places: dict[str, str]) -> str:
        return " and ".join(f"{label} ({place})" for label, place in places.items())

    if len(findings.currencies) > 1:
        cause = f"money is given in {listing(findings.currencies)}; convert it to one currency"
        findings.faults.append(cause)
    elif findings.currencies.keys() - {"$"}:
        reading = "all money is taken to be in it, though results show $"
        findings.notes.append(f"the currency is {listing(findings.currencies)}; {reading}")
    if "ton" in findings.masses and len(findings.masses) > 1:
        advice = "a ton may be short, long or metric, so write t for tonnes"
        findings.faults.append(f"mass is given in {listing(findings.masses)}; {advice}")


def about_case(case: Case) -> Iterator[str]:
    """Warnings about numbers that look as if they were in another unit, or had been left out."""
    thermal = [unit for unit in case.units if not unit.renewable]
    yield from _about_carbon(case.market, thermal)
    yield from _about_spellings([unit.fuel for unit in case.units])
    if thermal and not _any_set(thermal, (*COST_TERMS, "cost_curve")):
        yield "no unit has a fuel cost"
    for unit in case.units:
        most = max(unit.availability, default=None)
        if most is None and unit.renewable:
            yield f"the renewable {unit.name!r} has no availability, so it can always give p_max"
        elif most is not None and most > unit.p_max:
            yield f"the availability of {unit.name!r} reaches {most:g} MW, and is cut to its p_max"
        elif most is not None and 0 < most <= 1 and unit.p_max >= 10:
            yield f"the availability of {unit.name!r} is at most 1, and is read as MW, not a share"
    steady = [u for u in thermal if _WEATHER.search(u.fuel) and not u.availability]
    if steady:
        others = f", and so can {len(steady) - 1} more" * (len(steady) > 1)
        lack = f"{steady[0].name!r} runs on {steady[0].fuel} but has no availability"
        yield f"{lack}, so it can always give p_max{others}"
    yield from _about_lines(case)
    if 0 in case.shed_price:
        hour = case.shed_price.index(0) + 1
        yield f"shed_price is 0 in hour {hour}, so shedding is free; an empty cell forbids it"
    for store in case.storage:
        for column in EFFICIENCIES:
            if (share := getattr(store, column)) <= 0.01:
                yield f"the {column} of {store.name!r} is read as only {100 * share:g} %"
        for column in LEVELS:
            if 0 < (level := getattr(store, column) or 0) <= 1 and store.capacity >= 10:
                reading = f"{level:g} MWh; for half full, write 50%"
                yield f"the {column} of {store.name!r} is read as {reading}"


def _about_lines(case: Case) -> Iterator[str]:
    if closed := [line.name for line in case.lines if line.limit == 0]:
        yield f"the limit of line {closed[0]!r} is 0, so it carries nothing; empty means no limit"
    if len(case.lines) > 1 and not any(line.reactance for line in case.lines):
        yield "no line has a reactance, so all are read as links, whose flows are chosen freely"
    in_use = {*case.loads, *(unit.bus for unit in case.units), *(s.bus for s in case.storage)}
    ends = Counter(bus for line in case.lines for bus in (line.from_bus, line.to_bus))
    for bus in (bus for bus, lines in ends.items() if lines == 1 and bus not in in_use):
        yield f"one line ends at bus {bus!r}, and nothing else is there; is its name misspelt?"


def _about_carbon(market: Market, units: list[Any]) -> Iterator[str]:
    emits = _any_set(units, (*EMISSION_TERMS, "emission_curve", "start_emissions"))
    if (market.buy_price or market.buy_steps) and not emits:
        yield "the market has a price, but no unit has emissions"
    if market == Market(0, 0) and _any_set(units, ("free_rate",)):
        yield "free_rate earns allowances, but without a market they are worth nothing"
    if market.buy_steps and market.buy_steps[0][0] >= market.buy_limit:
        yield f"buy_steps has no effect, since buy_limit is {market.buy_limit:.12g} t"
    dirtiest = max(map(_tonnes_per_mwh, units), default=0)
    if max((unit.emission_linear for unit in units), default=0) > DIRTIEST:
        yield f"the dirtiest unit is read as emitting {dirtiest:.4g} t/MWh; is that in kg or lb?"
    generous = [unit for unit in units if unit.free_rate > GENEROUS * dirtiest > 0]
    if generous:
        rate = f"the free_rate of {generous[0].name!r} is read as {generous[0].free_rate:g} t/MWh"
        yield f"{rate}, though the dirtiest unit emits about {dirtiest:.2g}; is it in kg?"
    curves = {unit.name: unit.emission_curve for unit in units if unit.emission_curve}
    falling = [name for name, curve in curves.items() if curve[-1][1] < curve[0][1]]
    if falling:
        reading = "it is read as tonnes per hour, and not per MWh"
        yield f"the emission_curve of {falling[0]!r} falls as output rises; {reading}"


def _tonnes_per_mwh(unit: Unit) -> float:
    """At full output."""
    mw = unit.p_max
    tonnes = unit.emission_fixed + unit.emission_linear * mw + unit.emission_quadratic * mw**2
    if unit.emission_curve:
        tonnes += float(np.interp(mw, *np.transpose(unit.emission_curve)))
    return tonnes / mw if mw else 0.0


def _about_spellings(fuels: list[str]) -> Iterator[str]:
    first_spelling: dict[str, str] = {}
    for fuel in dict.fromkeys(fuels):
        first = first_spelling.setdefault(fuel.casefold(), fuel)
        if first != fuel:
            yield f"{first!r} and {fuel!r} are read as two fuels; spell them alike if they are one"


def _any_set(units: list[Any], fields: tuple[str, ...]) -> bool:
    return any(getattr(unit, field) for unit in units for field in fields)
