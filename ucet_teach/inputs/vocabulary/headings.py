"""Find the column that each heading means, and the unit that its numbers are in."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from . import measures
from .columns import LABELS, TABLES, Column
from .measures import UNSTATED, Measure

OWN_NAME, CONVERTED, ALIAS, BY_UNIT = range(4)  # of two headings for a column, the lower wins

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
        for rank, listing in enumerate((name, "", column.aliases, column.if_unit_fits)):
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
        if measure and measure != UNSTATED and not re.search(r"[$€£/(\[]", stem):
            yield Heading(text, stem, note, measure)
    if brackets and not key(brackets[2]):
        yield Heading(text, brackets[1], brackets[2], measures.parse(brackets[2]))
    yield Heading(text, text, "", UNSTATED)
    if brackets:
        yield Heading(text, brackets[1], brackets[2], measures.parse(brackets[2]))


@lru_cache(maxsize=4096)
def understood(text: str, kind: str) -> Heading:
    """The heading with the columns that it may mean, which are none if it is unknown."""
    ways = list(splits(text))
    for heading in ways:
        if meanings := spellings(kind).get(key(heading.stem)):
            is_label = meanings[0].column in (*LABELS.values(), "date")
            if is_label and heading.measure is None:  # as in `Time (UTC)`
                heading = heading._replace(measure=UNSTATED)
            return heading._replace(meanings=meanings)
    return ways[-1] if _BRACKETS.fullmatch(ways[-1].text) else ways[0]


def decided(heading: Heading, columns: Mapping[str, Column]) -> Meaning | None:
    """The one column that the heading and its unit agree on, if there is one."""
    for meaning in heading.meanings:
        if meaning.rank == BY_UNIT and heading.measure == UNSTATED:
            continue
        if heading.measure and columns[meaning.column].quantity.accepts(heading.measure):
            is_plain = heading.measure.size == 1 and not heading.measure.is_percent
            return meaning if is_plain else meaning._replace(rank=max(meaning.rank, CONVERTED))
    return None


def refusal(heading: Heading, wanted: str) -> str:
    """Why the heading's unit cannot be that of a column which must be `wanted`."""
    if re.search(r"btu|[gmk]j|cal", heading.note.casefold()):
        return f"{heading.note!r} measures heat; multiply by the fuel's price or emission factor"
    if heading.measure is None:
        return f"{heading.note!r:.40} is not a unit that can be converted; {wanted}"
    return f"{heading.note!r} does not fit, since {wanted}; convert the values and the heading"
