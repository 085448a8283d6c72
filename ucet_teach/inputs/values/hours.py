"""Put rows in time order, given hour numbers, clock times or timestamps one hour apart."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

from ...case import field_rules
from ..sheets.spreadsheet import readings

HOUR, DAY = 60, 24 * 60  # all times here are in minutes
FIRST_SERIAL_DAY = 20_000  # a spreadsheet may save a timestamp as days since 1900; this is in 1954
SERIAL_DAY_ZERO = date(1899, 12, 30).toordinal()

_NUMBERED = re.compile(r"(?:h|he|hr|hour|t) ?(\d{1,5})|(\d{1,5}) ?h")
_CLOCK = re.compile(r"(\d{1,4})(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?)? ?(?:([ap])\.?m\.?)?")
_STAMP = re.compile(
    r"(.*?\d),?[ t]+(\d\d?(?::[\d:.,]+)? ?(?:[ap]m)?) ?(z|utc|[+-]\d\d(?::?\d\d)?)?"
)
# Each is tried on the whole column, and the one under which the hours follow on is the right one.
_DATE_FORMATS = (
    *("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%Y%m%d"),
    *("%d %b %Y", "%b %d %Y", "%d %B %Y", "%B %d %Y", "%d %b %y"),
)


class Timeline(NamedTuple):
    order: list[int]  # the rows, earliest first
    faults: list[tuple[int, str]]  # each with its row
    start: tuple[str, int] | None = None  # the style and the first time, unless hours are numbered
    clock_times: Sequence[int | None] = ()  # of each row as its clock shows it, if there are dates

    def times(self) -> list[datetime]:
        """The rows' dates and times in order, or none if they have no dates."""
        minutes = [self.clock_times[row] for row in self.order] if self.clock_times else []
        with suppress(OverflowError):
            return [datetime.min + timedelta(minutes=m - DAY) for m in minutes if m is not None]
        return []


def timeline(cells: Sequence[Any]) -> Timeline:
    """The order of the rows that have these cells as their hours."""
    texts = [_text(cell) for cell in cells]
    numbers = [_hour_number(cell, text) for cell, text in zip(cells, texts, strict=True)]
    if all(type(n) in (int, float) and n > FIRST_SERIAL_DAY for n in numbers):
        minutes = [round(min(n, 1e9) * DAY) for n in numbers]
        clock_times = [since + SERIAL_DAY_ZERO * DAY for since in minutes]
        return _stepped(minutes, texts, "serial")._replace(clock_times=clock_times)
    if not any(re.search(r"\d:\d|\dh\d|\d ?[ap]\.?m|\d{4}[-/.]\d\d?[-/.]", t) for t in texts):
        return _numbered(numbers)
    clocks = [_clock(text) for text in texts]
    if clocks[0] is not None:
        return _by_clock(clocks, texts)
    attempts: list[Timeline] = []
    for form in _DATE_FORMATS:
        if (stamps := [_stamp(texts[0], form)])[0] is not None or not attempts:
            stamps += [_stamp(text, form) for text in texts[1:]]
            in_utc = [stamp[0] - stamp[1] if stamp else None for stamp in stamps]
            line = _stepped(in_utc, texts, "timestamp")
            attempts.append(line._replace(clock_times=[s[0] if s else None for s in stamps]))
    return min(attempts, key=lambda attempt: (attempt.start is None, len(attempt.faults)))


def with_dates(dates: Sequence[Any], cells: Sequence[Any]) -> list[str]:
    """Timestamps from a column of days and a column of the hours within each."""
    stamps = []
    for day, cell in zip(map(_text, dates), cells, strict=True):
        if day.isdecimal() and len(day) < 4:  # day 1, day 2, …
            day = str(date(2001, 1, 1) + timedelta(days=int(day) - 1))
        hour = _hour_number(cell, _text(cell))
        clock = f"{hour}:00" if type(hour) is int else _text(cell)
        stamps.append(f"{day.removesuffix(' 00:00:00')} {clock}")
    return stamps


def _text(cell: Any) -> str:
    if isinstance(cell, datetime) and cell.year <= 1904:  # a spreadsheet's 24:00 is its day one
        cell = cell.time()
    if isinstance(cell, timedelta):
        return "{}:{:02}".format(*divmod(round(cell.total_seconds() / 60), HOUR))
    return " ".join(str(cell)[:60].casefold().split()) if cell is not None else ""


def _hour_number(cell: Any, text: str) -> Any:
    """The hour as a number if it is one, and otherwise what `number_fault` will refuse."""
    if isinstance(cell, str) and (labelled := _NUMBERED.fullmatch(text)):
        cell = int(labelled[1] or labelled[2])
    elif isinstance(cell, str) and (values := readings(cell)):
        cell = max(values.values(), key=lambda value: (value.is_integer(), -value))
    elif isinstance(cell, str | time | date):
        cause = f"{text!r:.40} is not a number, a clock time or a timestamp"
        return field_rules.Unreadable(cause if text else "the cell is empty")
    return field_rules.tidied({"hour": cell})["hour"]


def _numbered(hours: list[Any]) -> Timeline:
    """Numbered hours count up from 0 or 1."""
    causes = [field_rules.number_fault("hour", hour) for hour in hours]
    causes = [
        cause.replace("whole number", "whole number; steps must be one hour") for cause in causes
    ]
    if faults := [(row, cause) for row, cause in enumerate(causes) if cause]:
        return Timeline(list(range(len(hours))), faults)
    order = sorted(range(len(hours)), key=hours.__getitem__)
    before = min(hours[order[0]] - 1, 0)
    for row in order:
        hour = hours[row]
        if hour == before:
            faults.append((row, f"hour {hour} is repeated"))
        elif hour == before + 2:
            faults.append((row, f"hour {before + 1} is missing before hour {hour}"))
        elif hour > before + 2:
            faults.append((row, f"hours {before + 1} to {hour - 1} are missing before hour {hour}"))
        before = hour
    return Timeline(order, faults)


def _clock(text: str) -> int | None:
    """Minutes since midnight. An interval of one hour, `07:00-08:00`, gives its beginning."""
    if len(ends := re.split(r" ?[-–] ?| to ", text)) == 2:
        first, last = map(_clock, ends)
        is_hour = first is not None and last is not None and (last - first) % DAY in (59, HOUR)
        return first if is_hour else None
    if not (match := _CLOCK.fullmatch(text)) or int(match[2] or 0) >= HOUR:
        return None
    hours = int(match[1]) % 12 + 12 * (match[4] == "p") if match[4] else int(match[1])
    seconds = float((match[3] or "0").replace(",", "."))
    return hours * HOUR + int(match[2] or 0) + round(seconds / 60)


def _by_clock(clocks: list[int | None], texts: list[str]) -> Timeline:
    """Clock times may pass midnight if the rows run forwards or backwards in time."""
    times = [minutes for minutes in clocks if minutes is not None]
    if len(times) < len(clocks) or max(times) >= DAY + HOUR:  # elapsed time has no midnight
        return _stepped(clocks, texts, "clock")
    forwards, backwards = times[:1], times[:1]
    for earlier, later in pairwise(times):
        forwards.append(forwards[-1] + (later - earlier) % DAY)
        backwards.append(backwards[-1] - (earlier - later) % DAY)
    ways = [forwards, backwards, times] if len(times) > 2 else [forwards, times]
    return min((_stepped(way, texts, "clock") for way in ways), key=lambda way: len(way.faults))


def _stamp(text: str, form: str) -> tuple[int, int] | None:
    """Minutes since the year 1, and by how many of them the text says that it is ahead of UTC."""
    match = _STAMP.fullmatch(text)
    day, clock, zone = match.groups() if match else (text, "0:00", None)
    with suppress(ValueError):
        midnight = datetime.strptime(re.sub(r"[-/., ]+", " ", day), form)
        if (minutes := _clock(clock.strip())) is not None:
            digits = re.sub(r"\D", "", zone or "").ljust(4, "0")
            ahead = (int(digits[:2]) * HOUR + int(digits[2:])) * (-1 if "-" in (zone or "") else 1)
            return midnight.toordinal() * DAY + minutes, ahead
    return None


def _stepped(times: Sequence[int | None], texts: list[str], style: str) -> Timeline:
    known = {row: minutes for row, minutes in enumerate(times) if minutes is not None}
    if len(known) < len(times):
        example = "14:00, for one hour" if style == "clock" else "2024-03-01 14:00"
        unread = (row for row in range(len(times)) if row not in known)
        faults = [(row, f"{texts[row]!r:.40} is not a time such as {example}") for row in unread]
        return Timeline(list(range(len(times))), faults if known else faults[:1])
    order, faults = sorted(known, key=known.__getitem__), []
    odd = [(a, b) for a, b in pairwise(order) if known[b] - known[a] != HOUR]
    if len({known[b] - known[a] for a, b in pairwise(order)}) == 1:
        del odd[1:]  # a table in half-hours has one fault, not one in each row
    for earlier, row in odd:
        step = known[row] - known[earlier]
        length = f"{step} minutes" if step % HOUR else f"{step // HOUR} hours"
        cause = f"comes {length} after {texts[earlier]}; steps must be one hour, with none missing"
        faults.append((row, f"{texts[row]} {cause if step else 'is repeated'}"))
    first = known[order[0]]
    return Timeline(order, faults, (style, first % DAY if style == "clock" else first))
