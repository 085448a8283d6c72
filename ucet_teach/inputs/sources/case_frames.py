"""A case as pandas DataFrames, and as tables in a notebook."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from ...case import Case, Line, Market, Store, field_rules
from ...case.checks import NAMED_ROWS
from ...errors import InputError
from ...frames import without_maths
from ..findings import Findings
from ..mapping.entries import plain
from ..mapping.stating import stated
from ..sheets.cells import Row
from ..tables import layout
from ..tables.guesses import TIMES
from ..tables.layout import Expected, Table
from ..values import hours
from ..values.case_tables import to_case
from ..vocabulary import headings
from ..vocabulary.columns import LABELS, REQUIRED_TABLES, TABLES
from .case_rows import to_rows

SHOWN_ROWS = 24
SHOWN_CHARACTERS = 60
TITLES = {
    "units": "Units (MW, h, $, t)",
    "demand": "Demand (MW)",
    "market": "Carbon market (t, $/t)",
    "availability": "Availability (MW)",
    "minimum": "Hourly minimum (MW)",
    "storage": "Storage (MW, MWh)",
    "loads": "Loads (MW)",
    "lines": "Lines (MW)",
}


def all_frames(case: Case) -> dict[str, pd.DataFrame]:
    tables = to_rows(case).items()
    return {kind: pd.DataFrame(body, columns=header) for kind, (header, *body) in tables}


def to_frames(case: Case) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    tables = all_frames(case)
    units, demand, market = tables["units"], tables["demand"], tables["market"]
    for kind in field_rules.SERIES:
        if kind in tables:
            units[kind] = pd.Series([getattr(unit, kind) for unit in case.units], dtype=object)
    return units, demand, market


def from_frames(
    given: dict[str, Any], name: str, mapping: Any = None, findings: Findings | None = None
) -> Case:
    """The case in `given`, which has the data of each kind of table, or None."""
    given, findings = dict.fromkeys(TABLES) | given, findings or Findings()
    demand, market, rules = given["demand"], given["market"], stated(mapping, findings.notes)
    if isinstance(demand, pd.Series):
        is_mapped = plain(demand.name) in Expected("demand", (), rules).mapped
        keeps_its_name = is_mapped or _is_known(demand.name)
        given["demand"] = demand.to_frame(demand.name if keeps_its_name else "demand")
    elif not isinstance(demand, pd.DataFrame | Mapping):
        given["demand"] = {"demand": field_rules.listed("demand", demand, field_rules.MAX_HOURS)}
    if isinstance(market, Market | Mapping | pd.Series):
        given["market"] = [dict(vars(market) if isinstance(market, Market) else market)]
    for kind in ("storage", "lines"):
        if isinstance(parts := given[kind], list | tuple):
            given[kind] = [vars(p) if isinstance(p, Store | Line) else p for p in parts] or None
    if isinstance(given["loads"], Mapping):
        given["loads"] = dict(given["loads"]) or None

    def read(expected: Expected) -> Table | None:
        kind = expected.kind
        if given[kind] is None and kind not in REQUIRED_TABLES:
            return None
        rows = _rows(_frame(given[kind], kind), expected, findings)
        return layout.arrange(rows, expected, kind, findings, is_file=False)

    return to_case(read, name, findings, rules)


def _is_known(heading: Any) -> bool:
    """Whether a Series' name is a heading of demand, which may then give its unit."""
    meanings = headings.understood(str(heading), "demand").meanings
    return any(meaning.column == "demand" for meaning in meanings)


def _frame(data: Any, kind: str) -> pd.DataFrame:
    try:
        frame = pd.DataFrame(data)
    except (TypeError, ValueError) as error:
        raise InputError(f"{kind} must be a DataFrame: {error}") from None
    return frame.dropna(how="all") if kind in (*NAMED_ROWS, "market") else frame


def _rows(frame: pd.DataFrame, expected: Expected, findings: Findings) -> list[Row]:
    """The frame as a sheet. Its index becomes columns if it holds names, times or headings."""
    header = [_heading(column) for column in frame.columns]
    values = frame.astype(object).to_numpy().tolist()
    body = [[np.nan if cell is pd.NA else cell for cell in row] for row in values]
    for level in reversed(range(frame.index.nlevels)):
        index = frame.index.get_level_values(level)
        if isinstance(index, pd.PeriodIndex):
            index = index.to_timestamp()
        if (heading := _index_heading(index, header, expected)) is not None:
            header = [heading, *header]
            body = [[label, *cells] for label, cells in zip(index, body, strict=True)]
    if LABELS.get(expected.kind) == "hour" and not _has_label(header, expected):
        index = frame.index
        has_times = any(isinstance(cell, TIMES) for cell in (body[0] if body else ()))
        if not has_times and pd.api.types.is_numeric_dtype(index) and (np.diff(index) != 1).any():
            cause = "the index does not count up by 1, but the rows are read as successive hours"
            findings.notes.append(f"{expected.kind}: {cause}")
    rows = zip(frame.index, body, strict=True)
    return [Row("header", header or [""]), *(Row(f"row {label}", cells) for label, cells in rows)]


def _heading(column: Any) -> str:
    """A second level of headings holds their units. pandas calls a blank one `Unnamed: 0`."""
    levels = column if isinstance(column, tuple) else (column,)
    first, *rest = ("" if str(level).startswith("Unnamed: ") else str(level) for level in levels)
    return " ".join([first, *(f"({unit.strip('()[]')})" for unit in rest if unit)])


def _index_heading(index: pd.Index, header: list[str], expected: Expected) -> str | None:
    """The heading under which the index joins the table, or None if it only numbers the rows."""
    kind, name = expected.kind, "" if index.name is None else str(index.name)
    if not len(index):
        return None
    is_time = isinstance(index[0], TIMES) and LABELS.get(kind) == "hour"
    if name and headings.key(name) in map(headings.key, header):
        return None
    if plain(name) in expected.mapped:
        return name
    known = headings.understood(name, kind).meanings
    only_counts = kind not in NAMED_ROWS and pd.api.types.is_numeric_dtype(index)
    if known and known[0].rank == headings.OWN_NAME:
        return name
    if known and not only_counts and not _has_label(header, expected):
        return name
    if is_time and not _has_label(header, expected):
        return "hour"
    if is_time and index.is_unique:
        line = hours.timeline(list(index), [hours.text_of(label) for label in index])
        if line.faults:
            raise InputError(f"{kind}, index: {line.faults[0][1]}")
        if line.step != hours.HOUR:
            cause = f"each time comes {hours.duration(line.step)} after the last, and not one hour"
            raise InputError(f"{kind}, index: {cause}; drop either the index or the hours")
    if is_time and not index.is_monotonic_increasing:
        return "timestamp"  # the hour column rules, and this one is named as ignored
    if isinstance(index[0], str) and not _has_label(header, expected):
        is_transposed = len(expected.known(header)) < 2 <= len(expected.known(index))
        is_label = kind in NAMED_ROWS or (kind != "market" and any(map(str.isdigit, index[0])))
        return "" if is_transposed else LABELS[kind] if is_label else None
    return None


def _has_label(header: list[str], expected: Expected) -> bool:
    """Whether a column gives the names or the hours. A heading as vague as `Start` may not."""
    kind = expected.kind
    meanings = (m for text in header for m in headings.understood(text, kind).meanings)
    fields = [meaning.column for meaning in meanings if meaning.rank != headings.BY_VALUES]
    at_hand = {"", *map(plain, header)}  # "" stands for a constant
    fields += [e.field for e in expected.mapping.of(kind) if plain(e.heading) in at_hand]
    return LABELS.get(kind) in fields


def to_html(case: Case) -> str:
    """The case's warnings and tables, with long tables cut short in the middle."""
    html = f"<p><b>{escape(case.name)}</b>: {case.size} units × {case.hours} h</p>"
    html += "".join(f"<p><b>Warning:</b> {escape(text)}</p>" for text in case.warnings)
    style: dict[str, Any] = {"float_format": "{:.8g}".format, "border": 0, "max_rows": SHOWN_ROWS}
    for kind, (header, *body) in to_rows(case).items():
        if LABELS.get(kind) == "hour":
            index = pd.Index([row[0] for row in body], name="hour")
            frame = pd.DataFrame([row[1:] for row in body], index, header[1:])
            table = frame.T.to_html(max_cols=SHOWN_ROWS, **style)
        else:
            frame = pd.DataFrame(body, columns=header)
            for column in frame.columns.intersection(field_rules.PAIRS):
                frame[column] = frame[column].map(_shortened)
            table = frame.to_html(index=False, na_rep="", **style)
        title = "Demand (MW) and shed price ($/MWh)" if kind == "demand" and case.shed_price else ""
        html += f"<p>{title or TITLES[kind]}</p>{table}"
    return without_maths(f'<div style="overflow-x: auto">{html}</div>')


def _shortened(text: str) -> str:
    return text if len(text) <= SHOWN_CHARACTERS else text[:SHOWN_CHARACTERS] + "…"
