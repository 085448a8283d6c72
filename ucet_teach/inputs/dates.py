"""Find the hour at which a window begins, given as an hour's number or as a date."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, datetime, time
from typing import Any

from ..errors import InputError

First = int | str | date | None


def first_hour(first: First, times: Sequence[datetime], source: str) -> Any:
    """The number, from 1, of the hour among `times` that `first` names. Anything but a date or a
    time is passed on as a number, for the window to judge."""
    if isinstance(first, str) and first.strip().lstrip("-").isdecimal() and len(first) < 8:
        return int(first)
    if not isinstance(first, str | date):
        return first
    if not times:
        raise InputError(f"first is {first!s:.40}, but {source} has no dates; give an hour from 1")
    wanted = _as_time(first)
    is_whole_day = not isinstance(first, datetime) and len(str(first).strip()) <= len("2020-07-06")
    if is_whole_day and times[0].hour == 1:  # its hours are labelled by their ends
        wanted = wanted.replace(hour=1)
    if wanted not in times:
        span = f"its hours run from {times[0]:%Y-%m-%d %H:%M} to {times[-1]:%Y-%m-%d %H:%M}"
        raise InputError(f"{source} has no hour at {wanted:%Y-%m-%d %H:%M}; {span}")
    return times.index(wanted) + 1


def _as_time(first: str | date) -> datetime:
    """Times are compared as the source's clock shows them, so any zone is dropped."""
    if isinstance(first, datetime):
        return first.replace(tzinfo=None)
    if isinstance(first, date):
        return datetime.combine(first, time())
    try:
        return datetime.fromisoformat(first.strip()).replace(tzinfo=None)
    except ValueError:
        forms = "an hour from 1, or a date such as 2020-07-06 or '2020-07-06 14:00'"
        raise InputError(f"first must be {forms}, not {first!r:.40}") from None
