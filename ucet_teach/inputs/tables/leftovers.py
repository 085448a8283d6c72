"""Account for every column that is not read, and for every field that has no column."""

from __future__ import annotations

import re
from collections.abc import Collection
from difflib import get_close_matches
from typing import Any

from ...case import field_rules
from ...case.checks import NAMED_ROWS
from ...case.parts import EXTENSIONS
from ..findings import Findings
from ..mapping.entries import advice
from ..readings import BY_DEFAULT, BY_MAPPING, Reading, TableReading
from ..vocabulary import headings
from ..vocabulary.columns import CLOCK, COST_TERMS, FUEL_USE, STANDS_FOR, TABLES, TOTAL
from ..vocabulary.formulas import formulas
from ..vocabulary.headings import ALIAS, Heading, key
from ..vocabulary.measures import MASS, MONEY, POWER, UNSTATED

POINTER = "a mapping can say what a column is, and `ucet-teach check --draft` writes one"
ONE_SLIP = 0.9  # so alike are `resrve` and `reserve`

_RENEWABLES = re.compile(r"wind|solar|pv|renewable|hydro|^res$")
_EFFICIENCY = re.compile(r"eff|roundtrip|^(rte|eta|η)")
# A warning does not mention the absence of these.
_UNLISTED = {*EXTENSIONS, "ramping_reserve", "shed_price"}
_UNLISTED |= {"bus", "fuel", "buy_steps", "final_level"}
# What these pairs are made of. Beside a heading in kt or kW, they must say what they are in.
_MADE_OF = {"buy_steps": (MASS, MONEY), "emission_curve": (POWER, MASS)}


def drop_what_is_not_needed(table: TableReading) -> None:
    """Work out the table's formulas, and let go of columns that nothing would use."""
    found = table.by_field
    if table.kind == "units":
        cost = found.get("cost_linear")
        is_fuel_alone = cost is not None and key(cost.heading).startswith("fuelcost")
        is_vom_mapped = "vom" in found and found["vom"].basis == BY_MAPPING
        table.formulas = formulas(found, adds_vom=is_fuel_alone or is_vom_mapped)
    needed = {field for formula in table.formulas.values() for term in formula for field in term}
    for column in (column for column in table.used if not column.is_series):
        field = column.field
        if field in FUEL_USE and field not in needed:
            column.ignore(f"it is {field}, but {_why_not_needed(field, found)}")
        elif field in STANDS_FOR and found.keys() >= set(STANDS_FOR[field]):
            column.ignore(f"other columns give {' and '.join(STANDS_FOR[field])}")
        elif field == "day" and "date" in found:
            column.ignore("another column gives the date")
        elif field in ("year", "month") and not found.keys() & {"day", "date"}:
            column.ignore(f"a {field} is of no use without a day")


def _why_not_needed(field: str, found: Collection[str]) -> str:
    if not {"heat_rate", "efficiency"} & set(found):
        return "there is no heat_rate"
    if field == "efficiency" and "heat_rate" in found:
        return "there is a heat_rate too"
    if field == "fuel_co2":
        return "other columns give the emissions"
    if "fuel_price" not in found:
        return "there is no fuel_price"
    return "another column gives that cost whole; if it leaves out the fuel, map it to vom"


def account_for(table: TableReading, findings: Findings, *, is_file: bool, may_guess: bool) -> None:
    """Every other heading over values gets a fault or a warning, and so does a missing field."""
    absent = _absent(table)
    unread, explained = [], set()
    for column in table.columns:
        if column.basis or not column.filled:
            continue
        heading = headings.understood(column.heading, table.kind)
        cause, fields = ("", []) if column.remark else _objection(column, heading, absent)
        if cause:
            findings.faults.append(f"{table.place(column)}: {cause}")
            explained.update(fields)
            column.remark = "see the faults"
        else:
            column.remark = column.remark or _hint(column, heading)
            unread.append(column.label + f" ({column.remark})" * bool(column.remark))

    required = _required(table, is_file)
    table.defaults = [field for field in absent if field not in (*required, *CLOCK)]
    listed = ", ".join(field for field in table.defaults if field not in _UNLISTED)
    if unread:
        tail = f"; using defaults for {listed}" * bool(listed)
        listing = ", ".join(unread)
        table.warning_of_unread = f"{table.source}: ignoring column {listing}{tail}; {POINTER}"
        findings.notes.append(table.warning_of_unread)
    for field in (field for field in required if field in absent):
        if field not in explained and _take_default(field, table, findings):
            continue
        table.missing.append(field)
        if field not in explained:
            aside = f"; not read: {', '.join(unread)}" * (bool(unread) and len(table.missing) == 1)
            aside += "; the mapping's row * allows no guesses" * (not may_guess)
            cause = f"this required column is missing{aside}; {POINTER}"
            findings.faults.append(f"{table.source}, column {field}: {cause}")
    zero = [term for term in COST_TERMS if term in absent]
    if "cost_linear" in table.by_field and zero:
        findings.notes.append(f"{table.source}: no column gives {' or '.join(zero)}; using 0")
    _check_units_of_pairs(table, findings)


def _absent(table: TableReading) -> list[str]:
    given = {*table.by_field, *table.formulas}
    for both in STANDS_FOR.keys() & given:
        given.update(STANDS_FOR[both])
    return [field for field in TABLES[table.kind] if field not in (*given, *FUEL_USE, *STANDS_FOR)]


def _required(table: TableReading, is_file: bool) -> list[str]:
    required = [name for name, column in TABLES[table.kind].items() if column.is_required]
    if table.kind == "units" and "cost_curve" not in table.by_field:
        required.append("cost_linear")
    return [name for name in required if is_file or name != "hour"]


def _take_default(field: str, table: TableReading, findings: Findings) -> bool:
    """Add a column for a field with an obvious default. False if it has none."""
    fuels = table.by_field["fuel"].filled if "fuel" in table.by_field else []
    cells: list[Any]
    if field == "p_min":
        cells, default = [0] * table.row_count, "using 0"
    elif field == "name" and fuels and len(set(map(str, fuels))) == table.row_count:
        cells, default = fuels, "the units are called after their fuels"
    elif field == "name":
        noun = NAMED_ROWS[table.kind]
        firsts = table.columns[0].cells if table.columns else []  # where a total would say so
        cells = [
            first if TOTAL.search(str(first)) else f"{noun} {row}"
            for row, first in enumerate(firsts, start=1)
        ]
        default = f"the rows are called '{noun} 1', '{noun} 2' and so on"
    else:
        return False
    table.columns.append(Reading(table.kind, "", cells, field=field, basis=BY_DEFAULT))
    findings.notes.append(f"{table.source}: no column gives {field}; {default}")
    return True


def _objection(column: Reading, heading: Heading, absent: list[str]) -> tuple[str, list[str]]:
    """Why an unread column cannot just be ignored, and the fields that it may be meant as."""
    kind, fields = column.kind, TABLES[column.kind]
    ignoring = advice(kind, column.bare_heading, "ignore")
    meant = [m for m in heading.meanings if m.column in absent or m.column in STANDS_FOR]
    if meant and meant[0].rank <= ALIAS:
        field = meant[0].column
        if lacking := [one for one in STANDS_FOR.get(field, [field]) if one in absent]:
            quantity = fields[field].quantity
            cause = headings.misfit(heading.note, heading.measure, f"{field} is {quantity.wanted}")
            giving = advice(kind, column.bare_heading, field, quantity.unit or "-")
            remedies = f"give its unit, as in {giving}, or leave it out with {ignoring}"
            return f"{cause}; {remedies}", lacking
    terms = [meaning.column for meaning in meant if meaning.column in COST_TERMS]
    if terms and "cost_curve" in absent:
        return _about_a_cost(column, heading), terms
    if not heading.meanings and (near := _misspelt(heading, kind, absent)):
        giving = advice(kind, column.bare_heading, near)
        return f"unknown heading; if it is {near}, add {giving}, and if not, {ignoring}", [near]
    lacking = [field for field in field_rules.EFFICIENCIES if field in absent]
    if lacking and _EFFICIENCY.search(key(heading.stem)):
        both = "charge_efficiency and discharge_efficiency, whose product is the round trip"
        return f"it is not clear which efficiency this is; a mapping can give {both}", lacking
    return "", []


def _about_a_cost(column: Reading, heading: Heading) -> str:
    if re.search(r"btu|[gmk]j|cal|therm", heading.note.casefold()):
        giving = advice(column.kind, column.bare_heading, "fuel_price", "$/MMBtu")
        return f"{heading.note!r:.40} does not fit a cost; if it is a fuel's price, adapt {giving}"
    cause = "books disagree on which term of the fuel cost this is"
    if heading.measure != UNSTATED:
        wanted = "a fuel cost is in $/h, $/MWh or $/MW2h"
        cause = headings.misfit(heading.note, heading.measure, wanted)
    giving = advice(column.kind, column.bare_heading, "FIELD")
    return f"{cause}; add {giving}, with one of {', '.join(COST_TERMS)} as its field"


def _misspelt(heading: Heading, kind: str, absent: list[str]) -> str | None:
    """The absent field whose name the heading is but for a slip, provided that its unit fits."""
    stem = key(heading.stem)
    sought = (field for field in absent if field not in (*CLOCK, *field_rules.SERIES))
    by_key = {key(field): field for field in sought if abs(len(key(field)) - len(stem)) <= 1}
    for nearest in get_close_matches(stem, by_key, n=1, cutoff=ONE_SLIP):
        if TABLES[kind][by_key[nearest]].quantity.conversion(heading.measure):
            return by_key[nearest]
    return None


def _hint(column: Reading, heading: Heading) -> str:
    """What the user of an ignored column most needs to know about it."""
    kind, stem = column.kind, key(heading.stem)
    others = [other for other in TABLES if other not in (kind, "storage", "lines")]
    homes = [other for other in others if stem in map(key, TABLES[other]) and stem not in CLOCK]
    if not heading.text:
        return "it has values but no heading"
    if kind != "units" and _RENEWABLES.search(stem):
        return (
            "wind and sun belong in units.csv, as a row with renewable = 1, "
            "and their hourly MW in availability.csv"
        )
    if stem in field_rules.SERIES:
        return f"hourly limits belong in {stem}.csv"
    if heading.meanings and heading.measure == UNSTATED:
        return "it has no unit to say what it is"
    if heading.meanings:
        field = heading.meanings[0].column
        wanted = f"{field} is {TABLES[kind][field].quantity.wanted}"
        return headings.misfit(heading.note, heading.measure, wanted)
    return f"it belongs in {homes[0]}.csv" if homes else ""


def _check_units_of_pairs(table: TableReading, findings: Findings) -> None:
    for field, made_of in _MADE_OF.items():
        pairs = table.by_field.get(field)
        if pairs is None or pairs.measure != UNSTATED or not pairs.filled:
            continue
        for column in table.used:
            if any(s.exponents in made_of and s.size != 1 for s in column.measure.symbols):
                giving = advice(table.kind, pairs.bare_heading, field, pairs.quantity.unit)
                cause = f"its units are in doubt beside {column.label}; give them, as in {giving}"
                findings.faults.append(f"{table.source}, column {field}: {cause}")
                break
