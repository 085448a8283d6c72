"""Demand with a row for each day and a column for each of its hours, as some operators publish."""

from __future__ import annotations

import re
from collections.abc import Collection

from ..mapping.entries import plain
from ..sheets.cells import Row
from ..vocabulary import headings

_STEP = re.compile(r"(?:h|he|hr|hour)?[ _]?\d\d?|\d\d?:\d\d(?::00)?", re.IGNORECASE)


def by_hour(
    header: list[str], rows: list[Row], mapped: Collection[str]
) -> tuple[list[str], list[Row]] | None:
    """The same table with a row for each step, or None if it is not of this kind. Numbered columns
    beside a column of hours, or in a mapping, are regions."""
    steps = [position for position, heading in enumerate(header) if _STEP.fullmatch(heading)]
    others = [position for position in range(len(header)) if position not in steps]
    meanings = (m for at in others for m in headings.understood(header[at], "demand").meanings)
    fields = {meaning.column for meaning in meanings}
    is_mapped = any(plain(header[position]) in mapped for position in steps)
    if len(steps) not in (24, 48, 96) or fields & {"hour", "demand"} or is_mapped:
        return None
    if any(len(cells) < len(header) or any(cells[len(header) :]) for _, cells in rows):
        return None  # each such row gets its own fault
    by_step = [
        Row(f"{place} under {header[at]!r}", [*(cells[o] for o in others), header[at], cells[at]])
        for place, cells in rows
        for at in steps
    ]
    step = "hour" if len(steps) == 24 else "period"
    return [*(header[position] for position in others), step, "demand"], by_step
