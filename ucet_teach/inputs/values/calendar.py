"""Times that are spread over several columns, such as Year, Month, Day and Period."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

from ..mapping.entries import advice
from ..readings import Reading
from ..vocabulary.measures import UNSTATED
from . import hours
from .hours import DAY, FIRST_SERIAL_DAY, SERIAL_DAY_ZERO, Timeline

MOST_HOURS_IN_A_DAY = 25  # when summer time ends
STEPS_IN_A_DAY = (48, 96, 288)  # so many periods with no dates may well be a single day


class Days(NamedTuple):
    dates: list[str]
    labels: list[str]  # as the table has them
    has_year: bool = True  # if not, one has been made up, which must never be shown


def timeline(parts: Mapping[str, Sequence[Any]], column: Reading | None) -> tuple[Timeline, str]:
    """The rows' times from the cells of each field of the clock, and any warning about them.

    `column` is that of the hours.
    """
    cells, labels = parts["hour"], [hours.text_of(cell) for cell in parts["hour"]]
    alone = hours.timeline(cells, labels)
    if alone.faults and len(set(map(hours.text_of, parts.get("minute", ())))) > 1:
        minutes = map(hours.text_of, parts["minute"])
        cells = labels = [f"{h}:{m.zfill(2)}" for h, m in zip(labels, minutes, strict=True)]
        alone = hours.timeline(cells, labels)
    days, kind = parts.get("date") or parts.get("day"), column.kind if column else ""
    if days is None and alone.faults and 24 <= len(set(labels)) <= len(labels) / 2:
        cause = f"the hours repeat; name the dates, as in {advice(kind, 'HEADING', 'date')}"
        return Timeline(alone.order, [(0, cause)]), ""
    if days is None:
        return alone, _doubt_about_periods(alone, column)

    in_a_day = _periods_in_a_day(parts, cells)
    if column and in_a_day > MOST_HOURS_IN_A_DAY and column.measure.size == 1:
        crowded = f"one date has {in_a_day} periods"
        if _says_hours(column) and alone.is_hourly:
            return alone, f"{crowded}, which are read as hours, since their heading says so"
        if in_a_day % 24 or DAY % in_a_day:
            giving = f"give their length, as in {_giving(column, 30)}"
            return Timeline(alone.order, [(0, f"{crowded}, so they are not hours; {giving}")]), ""
        numbers = [hours.number_in(cell) for cell in cells]
        first = min(numbers)
        cells = [(first + (number - first) % in_a_day) * 24 / in_a_day for number in numbers]
        labels = [f"period {label} of {in_a_day}" for label in labels]
        alone = hours.timeline(cells, labels)

    attempts = []
    for way in _ways_to_read(parts, days):
        attempts.append(_dated(way, cells, labels))
        if not attempts[-1].faults:
            break
    dated = min(attempts, key=lambda line: line.badness)
    if _dates_decide(alone, dated):
        drops_years = dated.style == "day" and "year" in parts and "month" in parts
        return dated, "ignoring the years, and going by the days" * drops_years
    return alone, "ignoring the dates, and going by the hours" * (not alone.faults)


def _dates_decide(alone: Timeline, dated: Timeline) -> bool:
    if not dated.style:  # they cannot be read, which matters only if the hours do not suffice
        return bool(alone.style and alone.faults)
    hours_suffice = alone.is_numbered and not alone.faults
    dates_agree = not dated.faults and dated.step == alone.step
    return dates_agree or not hours_suffice


def _doubt_about_periods(line: Timeline, column: Reading | None) -> str:
    count, is_plain = len(line.order), line.is_numbered and line.is_hourly
    if column and not _says_hours(column) and is_plain and count in STEPS_IN_A_DAY:
        otherwise = f"if they make up one day, add {_giving(column, DAY // count)}"
        return f"the {count} periods are read as hours; {otherwise}"
    return ""


def _says_hours(column: Reading) -> bool:
    has_the_word = re.search(r"hour|\bh[re]?s?\b", column.heading, re.IGNORECASE)
    return bool(has_the_word) or column.measure != UNSTATED or column.position is None


def _giving(column: Reading, minutes: int) -> str:
    return advice(column.kind, column.bare_heading, "hour", f"{minutes} min")


def _periods_in_a_day(parts: Mapping[str, Sequence[Any]], cells: Sequence[Any]) -> int:
    """The most different period numbers that one date has, or 0 if they are not numbers."""
    numbers = [hours.number_in(cell) for cell in cells]
    if any(type(number) is not int for number in numbers):
        return 0
    dates = (map(hours.text_of, parts[p]) for p in ("year", "month", "day", "date") if p in parts)
    periods = set(zip(zip(*dates, strict=True), numbers, strict=True))
    return max(Counter(day for day, _ in periods if any(day)).values(), default=0)


def _ways_to_read(parts: Mapping[str, Sequence[Any]], cells: Sequence[Any]) -> Iterator[Days]:
    days = [hours.text_of(cell).removesuffix(" 00:00:00") for cell in cells]
    if all(day.isdecimal() and len(day) == 5 and int(day) > FIRST_SERIAL_DAY for day in days):
        yield Days([str(date.fromordinal(SERIAL_DAY_ZERO + int(day))) for day in days], days)
        return
    if not all(day.isdecimal() and len(day) < 4 for day in days):
        yield Days(days, days)
        return
    if "month" in parts and max(map(int, days)) <= 31:  # or else they count through the year
        months = map(hours.text_of, parts["month"])
        within = [f"{month}-{day}" for month, day in zip(months, days, strict=True)]
        if "year" in parts:
            years = map(hours.text_of, parts["year"])
            dates = [f"{year}-{rest}" for year, rest in zip(years, within, strict=True)]
            yield Days(dates, dates)
        # A typical year takes each month from a different one, and may or may not have a leap day.
        for year in (2001, 2004):
            yield Days([f"{year}-{rest}" for rest in within], within, has_year=False)
        return
    counted = [str(date(2001, 1, 1) + timedelta(days=int(day) - 1)) for day in days]
    yield Days(counted, [f"day {day}" for day in days], has_year=False)


def _dated(days: Days, cells: Sequence[Any], labels: Sequence[str]) -> Timeline:
    stamps = [
        f"{day} {hours.clock_text(cell)}" for day, cell in zip(days.dates, cells, strict=True)
    ]
    shown = [f"{day} {label}" for day, label in zip(days.labels, labels, strict=True)]
    line = hours.timeline(stamps, shown)
    if line.style and not days.has_year:
        return line._replace(style="day", clock_times=())
    return line
