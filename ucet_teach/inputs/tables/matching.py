"""Match a table's header to its columns, and account for every heading that is left over."""

from __future__ import annotations

import re
from difflib import SequenceMatcher
from typing import NamedTuple

from ...case import field_rules
from ...case.parts import EXTENSIONS
from ..findings import Findings
from ..sheets.cells import is_empty, is_figure
from ..vocabulary import headings
from ..vocabulary.columns import (
    COST_TERMS,
    EMISSION_TERMS,
    LABELS,
    OPTIONAL_LABELS,
    STANDS_FOR,
    TABLES,
)
from ..vocabulary.headings import ALIAS, BY_UNIT, OWN_NAME, Heading, key, words
from ..vocabulary.measures import MASS, MONEY, POWER, UNSTATED, Measure
from .layout import Table

# Words that add nothing to a column's name: `reserve level` is the reserve, `reserve price` is not.
_FILLERS = {"the", "of", "total", "hourly", "required", "value", "level", "max", "coefficient"}
_CURVE_WORDS = {  # what a heading may hold if it is meant as a term of the curve
    COST_TERMS: re.compile(r"cost|coef|quad|squar|linear|const|fixed|^[a-z]\d?$"),
    EMISSION_TERMS: re.compile(r"emis|co2"),
}
_RENEWABLES = re.compile(r"wind|solar|pv|renewable|hydro|^res$")
_EFFICIENCY = re.compile(r"eff|roundtrip|^(rte|eta|η)")
# The absence of these is nothing to mention.
_UNLISTED = {*EXTENSIONS, *STANDS_FOR, "date", "ramping_reserve", "shed_price"}
_UNLISTED |= {"bus", "fuel", "buy_steps", "final_level"}
# Some aliases of these lie too near other headings to spot a slip by: `op cost` and `stop cost`.
_SLIPS_BY_OWN_NAME = (
    "shutdown_cost",
    "shed_price",
    "start_emissions",
    "emission_curve",
    "buy_steps",
)
_NO_SLIPS = ("fuel", "free_rate", "bus")  # so do these: `fuel a`, `feed rate`, `note` and `node`
# What these pairs are made of. Beside a heading in kt or kW, they must say what they are in.
_MADE_OF = {"buy_steps": (MASS, MONEY), "emission_curve": (POWER, MASS)}


class Match(NamedTuple):
    position: int
    measure: Measure = UNSTATED


def match(table: Table, kind: str, findings: Findings) -> dict[str, Match]:
    """Where each column is. Every other heading over values gets a fault or a warning."""
    parsed = [_understood(table, position, kind) for position in range(len(table.header))]
    found = _claims(parsed, kind, table.source, findings)
    if "name" not in found and _has_a_row_for_each_fuel(table, kind):
        found["name"] = Match(0)
    _check_units_of_pairs(table, kind, found, findings)
    taken = {position for position, _ in found.values()}
    absent = [column for column in TABLES[kind] if column not in found]
    for both in STANDS_FOR.keys() & found:
        absent = [column for column in absent if column not in STANDS_FOR[both]]

    unread, explained = [], set()
    for position, heading in enumerate(parsed):
        if position in taken or not table.holds_values(position):
            continue
        cause, columns = _objection(heading, kind, absent)
        if cause:
            findings.faults.append(f"{table.source}, column {heading.text!r:.40}: {cause}")
            explained.update(columns)
        else:
            unread.append(_described(heading, position, kind))

    aside = f"; not read: {', '.join(unread[:10])}" if unread else ""
    for column in _required(kind, found, table.is_file):
        if column in absent and column not in explained:
            cause = f"this required column is missing{aside}"
            findings.faults.append(f"{table.source}, column {column}: {cause}")
    defaults = ", ".join(c for c in absent if c not in _UNLISTED and c != "hour")
    if unread:
        tail = f"; using defaults for {defaults}" if defaults else ""
        findings.notes.append(f"{table.source}: ignoring column {', '.join(unread)}{tail}")
    if "cost_linear" in found and (zero := [term for term in COST_TERMS if term in absent]):
        findings.notes.append(f"{table.source}: no column gives {' or '.join(zero)}; using 0")
    for position, measure in found.values():
        place = f"{table.source}, column {table.header[position]!r:.40}"
        for symbol in measure.symbols:
            labels = {MONEY: findings.currencies, MASS: findings.masses}.get(symbol.exponents, {})
            labels.setdefault(symbol.label, place)
    return found


def _understood(table: Table, position: int, kind: str) -> Heading:
    """`Fuel` with a unit, or over numbers, is a price or an amount, and `Bus (kV)` is a voltage.
    No column takes those."""
    heading = headings.understood(table.header[position], kind)
    if not any(meaning.column in OPTIONAL_LABELS for meaning in heading.meanings):
        return heading
    has_unit = heading.measure != UNSTATED
    has_figures = _is_about_fuel(heading.text, kind) and any(
        is_figure(cell, table.is_file) for cell in table.column(position)
    )
    return heading._replace(meanings=()) if has_unit or has_figures else heading


def _is_about_fuel(text: str, kind: str) -> bool:
    return any(meaning.column == "fuel" for meaning in headings.understood(text, kind).meanings)


def _has_a_row_for_each_fuel(table: Table, kind: str) -> bool:
    """Whether the first column holds fuels that could serve as the units' names."""
    if not table.header or not _is_about_fuel(table.header[0], kind):
        return False
    return len({str(cell) for cell in table.column(0) if not is_empty(cell)}) == len(table.rows)


def _check_units_of_pairs(
    table: Table, kind: str, found: dict[str, Match], findings: Findings
) -> None:
    for column, made_of in _MADE_OF.items():
        own = found.get(column)
        if own is None or own.measure != UNSTATED or not table.holds_values(own.position):
            continue
        for position, measure in found.values():
            if any(symbol.exponents in made_of and symbol.size != 1 for symbol in measure.symbols):
                findings.faults.append(
                    f"{table.source}, column {column}: its units are in doubt beside "
                    f"{table.header[position]!r:.40}; add them to its heading, "
                    f"as for {TABLES[kind][column].quantity.wanted}"
                )
                break


def _claims(parsed: list[Heading], kind: str, source: str, findings: Findings) -> dict[str, Match]:
    """The best heading for each column. Our own name beats a book's, so that an extra column
    called `Load` or `a` changes nothing in a table that has `demand` or `cost_fixed`."""
    claims: dict[str, list[tuple[int, int, int]]] = {}
    for position, heading in enumerate(parsed):
        if meaning := headings.decided(heading, TABLES[kind]):
            is_label = meaning.column in (*LABELS.values(), "date", *OPTIONAL_LABELS)
            claim = meaning.rank, meaning.order if is_label else 0, position
            claims.setdefault(meaning.column, []).append(claim)
    found = {}
    for column, rivals in claims.items():
        (*standing, position), *others = sorted(rivals)
        found[column] = Match(position, parsed[position].measure or UNSTATED)
        if others and list(others[0][:2]) == standing and column != "fuel":  # a mere label
            both = f"{parsed[position].text!r:.40} and {parsed[others[0][2]].text!r:.40}"
            advice = "; a table printed in blocks must become one" if column == "hour" else ""
            cause = f"the heading appears twice, as {both}{advice}"
            findings.faults.append(f"{source}, column {column}: {cause}")

    label = LABELS.get(kind)
    if label == "hour" and label not in found and "date" in found:
        found[label] = found.pop("date")
    if label and label not in found and parsed and not key(parsed[0].text):
        found[label] = Match(0)  # the empty corner of a printed table, or of one that pandas wrote
    for both, columns in STANDS_FOR.items():
        if all(column in found for column in columns):
            found.pop(both, None)
    return found


def _required(kind: str, found: dict[str, Match], is_file: bool) -> list[str]:
    required = [name for name, column in TABLES[kind].items() if column.is_required]
    if kind == "units" and "cost_curve" not in found:
        required.append("cost_linear")
    return [name for name in required if is_file or name != "hour"]


def _objection(heading: Heading, kind: str, absent: list[str]) -> tuple[str, list[str]]:
    """Why an unread heading cannot just be ignored, and the columns that it may be meant as."""
    columns = TABLES[kind]
    if headings.decided(heading, columns):
        return "", []  # a better heading has the column
    meant = [meaning.column for meaning in heading.meanings if meaning.column in absent]
    if heading.meanings and heading.meanings[0].rank < BY_UNIT:
        if not meant:
            return "", []
        wanted = f"{meant[0]} is {columns[meant[0]].quantity.wanted}"
        return headings.refusal(heading, wanted), meant
    if terms := [term for term in COST_TERMS if term in meant and "cost_curve" in absent]:
        return _undecided(heading), terms
    if column := _misspelt(heading, kind, absent):
        unit = f" ({heading.note})" if heading.note else ""
        advice = f"if it is {column}, call it {column}{unit}; if not, give it a heading less alike"
        return f"unknown heading; {advice}", [column]
    lacking = [column for column in field_rules.EFFICIENCIES if column in absent]
    if lacking and _EFFICIENCY.search(key(heading.stem)):
        advice = "give charge_efficiency and discharge_efficiency, whose product is the round trip"
        return f"it is not clear which efficiency this is; {advice}", lacking
    for curve, telling_words in _CURVE_WORDS.items():
        terms = [term for term in curve if term in absent]
        if 0 < len(terms) < len(curve) and _may_be_a_term(heading, terms, telling_words):
            cause = f"unknown heading beside a curve that lacks {' and '.join(terms)}"
            return f"{cause}; give the curve all three columns, with 0 where it has no term", terms
    return "", []


def _undecided(heading: Heading) -> str:
    if heading.measure != UNSTATED:
        return headings.refusal(heading, "a fuel cost is in $/h, $/MWh or $/MW2h")
    return (
        "books disagree on which term of the fuel cost this is; add its unit, ($/h), ($/MWh) or "
        "($/MW2h), or call it cost_fixed, cost_linear or cost_quadratic"
    )


def _may_be_a_term(heading: Heading, terms: list[str], telling_words: re.Pattern[str]) -> bool:
    if heading.measure != UNSTATED:
        # Without its time, as in plain $, a unit could as well be that of a start or a total.
        exponents = [TABLES["units"][term].quantity.exponents for term in terms]
        return heading.measure is not None and heading.measure.exponents in exponents
    stem = key(heading.stem)
    return bool(telling_words.search(stem)) and not re.search("start|shut|stop", stem)


def _misspelt(heading: Heading, kind: str, absent: list[str]) -> str | None:
    """The absent column that the heading names but for a slip, provided that its unit fits."""
    stem = key(heading.stem)
    bare = "".join(word for word in words(heading.stem) if word not in _FILLERS)
    nearest = []
    for spelling, (meaning, *_) in headings.spellings(kind).items():
        is_close = abs(len(spelling) - len(stem)) <= 2 or spelling == bare
        last_rank = OWN_NAME if meaning.column in _SLIPS_BY_OWN_NAME else ALIAS
        is_sought = meaning.rank <= last_rank and meaning.column not in _NO_SLIPS
        if is_sought and len(spelling) > 3 and is_close:
            blocks = SequenceMatcher(None, stem, spelling).get_matching_blocks()
            slips = len(stem) + len(spelling) - 2 * sum(block.size for block in blocks)
            if bare == key(meaning.column) or slips <= (2 if len(spelling) > 5 else 1):
                nearest.append((slips, meaning.column not in absent, meaning.column))
    if not nearest or heading.meanings:
        return None
    column = min(nearest)[2]
    fits = TABLES[kind][column].quantity.accepts(heading.measure or UNSTATED)
    return column if fits and column in absent and column not in ("date", *STANDS_FOR) else None


def _described(heading: Heading, position: int, kind: str) -> str:
    """An ignored column, with what its user most needs to know about it."""
    if not heading.text:
        return f"number {position + 1} (it has values but no heading)"
    stem, hint = key(heading.stem), ""
    others = [other for other in TABLES if other not in (kind, "storage", "lines")]
    homes = [other for other in others if stem in map(key, TABLES[other])]
    if kind != "units" and _RENEWABLES.search(stem):
        hint = (
            "wind and sun belong in units.csv, as a row with renewable = 1, "
            "and their hourly MW in availability.csv"
        )
    elif stem in field_rules.SERIES:
        hint = f"hourly limits belong in {stem}.csv"
    elif _is_about_fuel(heading.text, kind) and not heading.meanings:
        hint = "a fuel is a label such as coal, and has no unit and no numbers"
    elif meaning := headings.decided(heading, TABLES[kind]):
        hint = f"another column gives {meaning.column}"
    elif heading.meanings and heading.measure == UNSTATED:
        hint = "it has no unit to say what it is"
    elif heading.meanings:
        hint = "no column of ours has that name and that unit"
    elif homes:
        hint = f"it belongs in {homes[0]}.csv"
    return f"{heading.text!r:.40}" + (f" ({hint})" if hint else "")
