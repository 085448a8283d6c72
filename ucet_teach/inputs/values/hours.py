"""Put rows in time order, given hour numbers, clock times or timestamps, and find their step."""

from __future__ import annotations

import re
from collections import Counter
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

_NUMBERED = re.compile(r"(?:h|he|hr|hour|t)[ _]?(\d{1,5})|(\d{1,5}) ?h")
_CLOCK = re.compile(r"(\d{1,4})(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?)? ?(?:([ap])\.?m\.?)?")
_STAMP = re.compile(
    r"(.*?\d),?[ t]+(\d\d?(?::[\d:.,]+)? ?(?:[ap]m)?) ?(z|utc|[+-]\d\d(?::?\d\d)?)?"
)
# Each is tried on the whole column, and the one under which the hours follow on is the right one.
_DATE_FORMATS = (
    *("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%Y%m%d"),
    *("%d %b %Y", "%b %d %Y", "%d %B %Y", "%B %d %Y", "%d %b %y", "%Y %b %d", "%Y %B %d"),
)


class Timeline(NamedTuple):
    order: list[int]  # the rows, earliest first
    faults: list[tuple[int, str]]  # each with its row
    style: str = ""  # such as "clock"; empty if the times cannot be read
    first: int = 0  # the earliest time, which compares with others of its style
    step: int = HOUR  # the usual time from one row to the next
    labels: Sequence[str] = ()  # how a message quotes each row
    clock_times: Sequence[int | None] = ()  # of each row as its clock shows it, if there are dates

    @property
    def is_numbered(self) -> bool:
        return self.style == "number"

    @property
    def is_hourly(self) -> bool:
        return not self.faults and self.step == HOUR

    @property
    def badness(self) -> tuple[int, ...]:
        """Of several ways to read the same cells, the one with the least is right."""
        return not self.style, len(self.faults), self.step != HOUR, self.step

    def times(self) -> list[datetime]:
        """The rows' dates and times in order, or none if they have no dates."""
        minutes = [self.clock_times[row] for row in self.order] if self.clock_times else []
        with suppress(OverflowError):
            return [datetime.min + timedelta(minutes=m - DAY) for m in minutes if m is not None]
        return []


def timeline(cells: Sequence[Any], labels: Sequence[str]) -> Timeline:
    """The order of the rows that have these cells as their hours."""
    texts, numbers = [text_of(cell) for cell in cells], [number_in(cell) for cell in cells]
    if all(type(n) in (int, float) and n > FIRST_SERIAL_DAY for n in numbers):
        minutes = [round(min(n, 1e9) * DAY) for n in numbers]
        clock_times = [since + SERIAL_DAY_ZERO * DAY for since in minutes]
        return _stepped(minutes, labels, "serial")._replace(clock_times=clock_times)
    if not any(re.search(r"\d:\d|\dh\d|\d ?[ap]\.?m|\d{4}[-/.]\d\d?[-/.]", t) for t in texts):
        return _numbered(numbers, labels)

    spans = [_span(text) for text in texts]  # each counts by its beginning
    texts = [span[0] if span else text for span, text in zip(spans, texts, strict=True)]
    clocks = [_clock(text) for text in texts]
    line = _by_clock(clocks, labels) if clocks[0] is not None else _by_date(texts, labels)
    if len(texts) == 1 and spans[0] and line.style:  # it has no neighbour to show its length
        return line._replace(step=_length(spans[0]) or HOUR)
    odd = [row for row, span in enumerate(spans) if span and _length(span) not in (None, line.step)]
    if odd and not line.faults:
        line.faults.append((odd[0], f"{labels[odd[0]]} does not last as long as the steps do"))
    return line


def text_of(cell: Any) -> str:
    if isinstance(cell, datetime) and cell.year <= 1904:  # a spreadsheet's 24:00 is its day one
        cell = cell.time()
    if isinstance(cell, timedelta):
        return "{}:{:02}".format(*divmod(round(cell.total_seconds() / 60), HOUR))
    text = " ".join(str(cell)[:80].casefold().split()) if cell is not None else ""
    return text.removesuffix(".0") if isinstance(cell, float) else text


def number_in(cell: Any) -> Any:
    """The hour as a number if it is one, and otherwise what `number_fault` will refuse."""
    if isinstance(cell, str) and (labelled := _NUMBERED.fullmatch(text_of(cell))):
        cell = int(labelled[1] or labelled[2])
    elif isinstance(cell, str) and (values := readings(cell)):
        cell = max(values.values(), key=lambda value: (value.is_integer(), -value))
    elif isinstance(cell, str | time | date):
        cause = f"{text_of(cell)!r:.40} is not a number, a clock time or a timestamp"
        return field_rules.Unreadable(cause if text_of(cell) else "the cell is empty")
    return field_rules.tidied({"hour": cell})["hour"]


def clock_text(cell: Any) -> str:
    """An hour within a day as a clock time: 1.5 gives 1:30."""
    hour = number_in(cell)
    if type(hour) in (int, float) and 0 <= hour < 100:
        return text_of(timedelta(hours=hour))
    return " - ".join(_span(text_of(cell))) or text_of(cell)


def duration(minutes: int) -> str:
    count, noun = (minutes, "minute") if minutes % HOUR else (minutes // HOUR, "hour")
    return f"{count} {noun}" + "s" * (count != 1)


def _numbered(hours: list[Any], labels: Sequence[str]) -> Timeline:
    """Numbered hours count up from 0 or 1, unless they plainly have another step."""
    if len(hours) > 1 and not any(field_rules.number_fault("", hour) for hour in hours):
        line = _stepped([round(hour * HOUR) for hour in hours], labels, "number")
        is_regular = not line.faults and (len(hours) > 2 or line.first == line.step)
        if line.step < HOUR or (line.step > HOUR and is_regular):
            return line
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
    return Timeline(order, faults, "number")


def _clock(text: str) -> int | None:
    """Minutes since midnight."""
    if not (match := _CLOCK.fullmatch(text)) or int(match[2] or 0) >= HOUR:
        return None
    hours = int(match[1]) % 12 + 12 * (match[4] == "p") if match[4] else int(match[1])
    seconds = float((match[3] or "0").replace(",", "."))
    return hours * HOUR + int(match[2] or 0) + round(seconds / 60)


def _span(text: str) -> list[str]:
    """The two ends of an interval, or none. In a timestamp, a bare hyphen is not between them."""
    ends = re.split(r" [-–] | to |–", text)
    if len(ends) == 1:
        ends = re.split(r" ?- ?", text)
        return ends if len(ends) == 2 and None not in map(_clock, ends) else []
    return ends if len(ends) == 2 else []


def _length(span: list[str]) -> int | None:
    """The minutes of `07:00-08:00`, or of `07:00-07:59`, which means the same."""
    first, last = (_clock(m[2] if (m := _STAMP.fullmatch(end)) else end) for end in span)
    if first is None or last is None:
        return None
    minutes = (last - first) % DAY
    return minutes + (minutes % 5 == 4)


def _by_clock(clocks: list[int | None], labels: Sequence[str]) -> Timeline:
    """Clock times may pass midnight if the rows run forwards or backwards in time."""
    times = [minutes for minutes in clocks if minutes is not None]
    if len(times) < len(clocks) or max(times) >= DAY + HOUR:  # elapsed time has no midnight
        return _stepped(clocks, labels, "clock")
    forwards, backwards = times[:1], times[:1]
    for earlier, later in pairwise(times):
        forwards.append(forwards[-1] + (later - earlier) % DAY)
        backwards.append(backwards[-1] - (earlier - later) % DAY)
    ways = [forwards, backwards, times] if len(times) > 2 else [forwards, times]
    return min((_stepped(way, labels, "clock") for way in ways), key=lambda way: way.badness)


def _by_date(texts: list[str], labels: Sequence[str]) -> Timeline:
    attempts: list[Timeline] = []
    for form in _DATE_FORMATS:
        if (stamps := [_stamp(texts[0], form)])[0] is not None or not attempts:
            stamps += [_stamp(text, form) for text in texts[1:]]
            in_utc = [stamp[0] - stamp[1] if stamp else None for stamp in stamps]
            line = _stepped(in_utc, labels, "timestamp")
            attempts.append(line._replace(clock_times=[s[0] if s else None for s in stamps]))
    return min(attempts, key=lambda attempt: attempt.badness)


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


def _stepped(times: Sequence[int | None], labels: Sequence[str], style: str) -> Timeline:
    """The step is the commonest gap between rows, and any other gap is a fault."""
    known = {row: minutes for row, minutes in enumerate(times) if minutes is not None}
    if len(known) < len(times):
        example = "14:00" if style == "clock" else "2024-03-01 14:00"
        unread = (row for row in range(len(times)) if row not in known)
        faults = [(row, f"{labels[row]!r:.40} is not a time such as {example}") for row in unread]
        return Timeline(list(range(len(times))), faults if known else faults[:1])
    order, faults = sorted(known, key=known.__getitem__), []
    gaps = Counter(known[b] - known[a] for a, b in pairwise(order) if known[b] > known[a])
    step = max(gaps, key=lambda gap: (gaps[gap], gap == HOUR, -gap), default=HOUR)
    for earlier, row in pairwise(order):
        if (gap := known[row] - known[earlier]) != step:
            rule = "steps must be one hour" if step == HOUR else "steps must be equal"
            cause = f"comes {duration(gap)} after {labels[earlier]}; {rule}, with none missing"
            faults.append((row, f"{labels[row]} {cause if gap else 'is repeated'}"))
    first = known[order[0]]
    return Timeline(order, faults, style, first % DAY if style == "clock" else first, step, labels)
