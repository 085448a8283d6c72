"""Find the column that each heading means, and the unit that its numbers are in."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from ...case.field_rules import SERIES
from . import measures
from .columns import CLOCK, TABLES, Column
from .measures import UNSTATED, Measure

# Of two headings for one column, that of the lower rank wins.
OWN_NAME, CONVERTED, ALIAS, BY_VALUES, BY_UNIT, INDIRECT = range(6)
SHORT = 3  # letters

_BRACKETS = re.compile(r"(.*?)[(\[](.*)[)\]]\W*", re.DOTALL)
_BREAK = re.compile(r"\s+in\s+|[\s_,/:]+")


class Meaning(NamedTuple):
    column: str
    rank: int
    order: int  # among the column's aliases


class Heading(NamedTuple):
    """A heading taken apart: `Pmax (kW)` has the stem `Pmax` and the note `kW`."""

    text: str
    stem: str
    note: str
    measure: Measure | None  # None if the note is no unit that we know
    meanings: tuple[Meaning, ...] = ()

    @property
    def is_short(self) -> bool:
        return len(key(self.stem)) <= SHORT


def words(heading: str) -> list[str]:
    return re.findall(r"[^\W_]+|%", unicodedata.normalize("NFKC", heading[:100]).casefold())


def key(heading: str) -> str:
    """A heading without its case, spacing and punctuation: `P max` gives `pmax`."""
    return "".join(words(heading))


@cache
def spellings(kind: str) -> Mapping[str, tuple[Meaning, ...]]:
    """What each key can mean in a table of this kind."""
    found: dict[str, tuple[Meaning, ...]] = {}
    for name, column in TABLES[kind].items():
        if name in SERIES:  # `Minimum` is p_min, unless its cells are lists
            continue
        listings = {OWN_NAME: name, ALIAS: column.aliases}
        listings |= {BY_VALUES: column.if_values_fit, BY_UNIT: column.if_unit_fits}
        for rank, listing in listings.items():
            for order, spelling in enumerate(filter(None, map(key, listing.split(",")))):
                found[spelling] = (*found.get(spelling, ()), Meaning(name, rank, order))
    return found


def splits(text: str) -> Iterator[Heading]:
    """Each way to read a heading as a name and a unit, the likeliest first."""
    text = unicodedata.normalize("NFKC", text[:300])
    brackets = _BRACKETS.fullmatch(text)
    cuts = [(text[: gap.start()], text[gap.end() :]) for gap in _BREAK.finditer(text[:100])]
    # Outside brackets, a lone "min" is more often a minimum than minutes.
    cuts = [(stem, note) for stem, note in reversed(cuts) if note.casefold() != "min"]
    for stem, note in [brackets.groups(), *cuts] if brackets else cuts:
        measure = measures.parse(note)
        if measure and measure != UNSTATED and not re.search(r"[$€£/(\[]|[ _]per$", stem):
            yield Heading(text, stem, note, measure)
    if brackets and not key(brackets[2]):
        yield Heading(text, brackets[1], brackets[2], measures.parse(brackets[2]))
    yield Heading(text, text, "", UNSTATED)
    if brackets:
        yield Heading(text, brackets[1], brackets[2], measures.parse(brackets[2]))


@lru_cache(maxsize=4096)
def understood(text: str, kind: str) -> Heading:
    """The heading with the columns that it may mean, which are none if it is unknown."""
    ways, known = list(splits(text)), []
    for heading in ways:
        if meanings := spellings(kind).get(key(heading.stem)):
            is_label = meanings[0].column in ("name", *CLOCK)
            if is_label and heading.measure is None:  # as in `Time (UTC)`
                heading = heading._replace(measure=UNSTATED)
            known.append(heading._replace(meanings=meanings))
    if not known:
        return ways[-1] if _BRACKETS.fullmatch(ways[-1].text) else ways[0]
    # What looks like a unit may be part of an alias, as in `CO2 per start`. A `$` never is.
    is_all_words = not re.search(r"[$€£¢¥₹]", text)
    fitting = (h for h in known if decided(h, TABLES[kind]) and (h.note or is_all_words))
    return next(fitting, known[0])


def decided(heading: Heading, columns: Mapping[str, Column]) -> Meaning | None:
    """The one column that the heading and its unit agree on, if there is one."""
    measure = heading.measure
    for meaning in heading.meanings:
        quantity = columns[meaning.column].quantity
        if measure is None or not (conversion := quantity.conversion(measure)):
            continue
        is_shorthand = quantity.is_shorthand(measure)
        says_too_little = measure == UNSTATED or is_shorthand
        says_too_little |= conversion.is_relative and heading.is_short  # `CC ($/kW)`, `SD (%)`
        if meaning.rank == BY_UNIT and says_too_little:
            continue
        if is_shorthand or conversion.is_relative:
            return meaning._replace(rank=INDIRECT + meaning.rank)
        return meaning._replace(rank=max(meaning.rank, CONVERTED)) if measure.size != 1 else meaning
    return None


def misfit(unit: str, measure: Measure | None, wanted: str) -> str:
    """Why this cannot be the unit of a column, of which `wanted` says what it holds."""
    if measure is None:
        return f"{unit!r:.40} is not a unit that can be converted; {wanted}"
    if doubts := [symbol.doubt for symbol in measure.symbols if symbol.doubt]:
        return f"{unit!r} {doubts[0]}; {wanted}"
    return f"{unit!r} does not fit, since {wanted}"
