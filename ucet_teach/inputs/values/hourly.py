"""Read a table with a row for each hour, in time order. Other steps are averaged on request."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any

from ...case import field_rules
from ..findings import Findings
from ..mapping.entries import AVERAGE, STEPS, advice
from ..readings import TableReading
from ..vocabulary.columns import CLOCK, TOTAL
from . import calendar
from .hours import DAY, HOUR, Timeline, duration
from .records import EMPTY, REPORTED, Record, RowReader, make_absolute, plain_number, without_noise

STEP_NAMES = {15: "quarter hours", 30: "half hours", DAY: "days"}
NO_TIMES = Timeline([], [])


def hourly_rows(
    reader: RowReader,
    table: TableReading,
    sizes: Mapping[Any, Any],
    findings: Findings,
    *,
    may_average: bool,
) -> tuple[list[Record], Timeline]:
    """The rows, earliest first, and their times. `sizes` are those that shares are taken of."""
    reader.read([column for column in table.used if column.key in CLOCK])
    rows = reader.rows
    if len(rows) > 1 and any(TOTAL.search(str(rows[-1].values.get(part))) for part in CLOCK):
        findings.notes.append(f"{rows[-1].place}: ignoring the total")
        rows = rows[:-1]
    line = NO_TIMES if "hour" in table.missing else _timeline(rows, table, findings)
    reader.read([c for c in table.used if c.key not in CLOCK], Fraction(line.step, HOUR))
    make_absolute(rows, sizes)
    rows = [rows[row] for row in line.order] or rows
    if line.step == HOUR:
        return rows, line

    obstacle = _why_not_averaged(line)
    if obstacle or not may_average:
        asking = f"to average them to hours, add {advice(table.kind, '', STEPS, '', AVERAGE)}"
        second_row = rows[:2][-1]
        findings.faults.append(f"{second_row.at('hour')}: {_named(line)}; {obstacle or asking}")
    elif not line.faults:
        table.averaged = f"steps of {duration(line.step)} as their hourly averages"
        return _averaged(rows, line, findings)
    return rows, NO_TIMES


def _named(line: Timeline) -> str:
    """What the steps are, and how we know."""
    length = duration(line.step)
    steps = f"the steps are {STEP_NAMES.get(line.step, length + ' long, and not one hour')}"
    faulty = {row for row, _ in line.faults}
    for earlier, later in pairwise(line.order):
        if later not in faulty:
            return f"{line.labels[later]} comes {length} after {line.labels[earlier]}, so {steps}"
    return steps


def _timeline(rows: list[Record], table: TableReading, findings: Findings) -> Timeline:
    parts = {
        part: ["" if row.values[part] is EMPTY else row.values[part] for row in rows]
        for part in CLOCK
        if part in table.by_field
    }
    if any(cell is REPORTED for cells in parts.values() for cell in cells):
        return NO_TIMES
    parts.setdefault("hour", list(range(1, len(rows) + 1)))
    line, note = calendar.timeline(parts, table.by_field.get("hour"))
    findings.notes += [f"{rows[0].place}: {note}"] * bool(note)
    findings.faults += [f"{rows[row].at('hour')}: {cause}" for row, cause in line.faults]
    return line


def _why_not_averaged(line: Timeline) -> str:
    step, count = line.step, len(line.order)
    if (HOUR % step and step % HOUR) or step > DAY:
        return "only steps that divide an hour, or last up to 24 whole hours, can be averaged"
    begins_midway = step < HOUR and line.first % HOUR not in (0, step)
    if not line.faults and (begins_midway or count * step % HOUR):
        return "they cannot be averaged, as the first or the last hour is incomplete"
    if count * step > field_rules.MAX_HOURS * HOUR:
        return f"they make more hours than the limit of {field_rules.MAX_HOURS:,}"
    return ""


def _averaged(
    rows: list[Record], line: Timeline, findings: Findings
) -> tuple[list[Record], Timeline]:
    """An hour has the mean of the steps within it, or the value of the step that it is within."""
    starts = range(0, len(rows) * line.step, HOUR)
    groups = [rows[at // line.step : math.ceil((at + HOUR) / line.step)] for at in starts]
    hours = [
        group[0]._replace(values={key: _mean(group, key, findings) for key in group[0].values})
        for group in groups
    ]
    # Steps that are labelled by their ends, from 00:15, give hours that are too, from 01:00.
    shift = HOUR - line.step if line.first % HOUR and line.step < HOUR else 0
    clock_times = [
        (line.clock_times[line.order[at // line.step]] or 0) + at % line.step + shift
        for at in (starts if line.clock_times else ())
    ]
    order = list(range(len(hours)))
    return hours, Timeline(order, [], line.style, line.first + shift, clock_times=clock_times)


def _mean(group: list[Record], key: Any, findings: Findings) -> Any:
    values = [plain_number(row.values[key]) for row in group]
    if key in CLOCK or len(group) == 1 or all(value is EMPTY for value in values):
        return values[0]
    causes = [field_rules.number_fault(str(key), value) for value in values]
    for row, cause in zip(group, causes, strict=True):
        if cause not in ("", REPORTED.cause):
            findings.faults.append(f"{row.at(key)}: {cause}")
    return REPORTED if any(causes) else without_noise(sum(values) / len(values))
