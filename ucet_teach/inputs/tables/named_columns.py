"""Match the columns of a table whose headings are the names of units or of buses."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from ...case import checks, field_rules
from ..findings import Findings
from ..sheets.cells import is_number
from ..values.doubts import TOTAL
from ..vocabulary import headings
from ..vocabulary.columns import MW
from .layout import Row, Table
from .matching import Match, match


def match_names(
    table: Table, kind: str, names: Collection[str], findings: Findings
) -> dict[Any, Match]:
    """Where the hours are, and each unit's or bus's column under the key `(name,)`."""
    by_lower_case = {name.casefold(): name for name in names}
    keys = [headings.key(text) for text in table.header]
    hour = keys.index("hour") if "hour" in keys else None  # even if a unit is called so too
    found: dict[Any, Match] = {}
    others = []
    for position, text in enumerate(table.header):
        place = f"{table.source}, column {text!r:.40}"
        name, heading = _name_meant(text, names, by_lower_case)
        is_clock = not text or headings.understood(text, kind).meanings
        is_other = is_clock or not any(map(is_number, table.column(position)))
        if kind == "loads" and not name:  # the case's checks judge whether there is such a bus
            is_other = is_other or bool(TOTAL.search(text))
            name, heading = (None, heading) if is_other else _new_bus(text)
        if position == hour or not name:
            if is_other:
                others.append(position)
            elif len(findings.faults) < checks.MAX_LISTED_FAULTS:  # each searches all the names
                findings.faults.append(f"{place}: {checks.unknown('row of units', text, names)}")
        elif (name,) in found:
            findings.faults.append(f"{place}: the heading appears twice")
        elif heading.measure and MW.accepts(heading.measure):
            found[(name,)] = Match(position, heading.measure)
        else:
            findings.faults.append(f"{place}: {headings.refusal(heading, f'{kind} is in MW')}")

    rows = [Row(at, [row[i] if i < len(row) else "" for i in others]) for at, row in table.rows]
    rest = replace(table, header=[table.header[i] for i in others], rows=rows)
    clock = match(rest, kind, findings)
    return found | {column: m._replace(position=others[m.position]) for column, m in clock.items()}


def _new_bus(text: str) -> tuple[str, headings.Heading]:
    """Only brackets can hold a unit here, since `Zone W` is a name and not in watts."""
    heading = next(headings.splits(text))
    if not (text.endswith((")", "]")) and heading.measure):
        heading = headings.Heading(text, text, "", headings.UNSTATED)
    return field_rules.tidied({"bus": heading.stem})["bus"], heading


def _name_meant(
    text: str, names: Collection[str], by_lower_case: dict[str, str]
) -> tuple[str | None, headings.Heading]:
    whole = headings.Heading(text, text, "", headings.UNSTATED)
    for heading in (whole, *headings.splits(text)):
        name = field_rules.tidied({"name": heading.stem})["name"]
        if name in names or name.casefold() in by_lower_case:
            return name if name in names else by_lower_case[name.casefold()], heading
    return None, whole
