"""A case as tables of cells. Labels, and all beyond the paper's model, are written if used."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

from ...case import Case, Market, field_rules
from ...case.checks import NAMED_ROWS
from ...case.parts import EXTENSIONS, UNIT_FIELDS
from ..sheets.cells import label_text, pairs_text
from ..tables.layout import escaped

Rows = list[list[Any]]  # beginning with the header


def to_rows(case: Case) -> dict[str, Rows]:
    """The tables of a case, by kind."""
    used = case.beyond_the_paper()
    used += ["fuel"] * any(unit.fuel for unit in case.units)
    used += ["bus"] * any(unit.bus != field_rules.ONLY_BUS for unit in case.units)
    used += ["final_level"] * any(store.final_level is not None for store in case.storage)
    unused = {*EXTENSIONS, "fuel", "bus", "buy_steps", "final_level"}.difference(used)
    columns = [name for name in UNIT_FIELDS if name not in (*unused, *field_rules.SERIES)]
    hourly = ["demand", "reserve", *(column for column in field_rules.HOURLY if column in used)]
    market = [field.name for field in fields(Market) if field.name not in unused]
    tables = {
        "units": [columns, *([_cell(unit, column) for column in columns] for unit in case.units)],
        "demand": _by_hour({column: getattr(case, column) for column in hourly}),
        "market": [market, [_cell(case.market, column) for column in market]],
    }
    for kind in field_rules.SERIES:
        if kind in used:
            limited = (unit for unit in case.units if getattr(unit, kind))
            tables[kind] = _by_hour({unit.name: getattr(unit, kind) for unit in limited})
    if case.loads:
        tables["loads"] = _by_hour(dict(case.loads))
    for kind in ("storage", "lines"):
        if parts := getattr(case, kind):
            header = [column for column in vars(parts[0]) if column not in unused - {"bus"}]
            tables[kind] = [header, *([_cell(part, column) for column in header] for part in parts)]
    return tables


def to_file_rows(case: Case) -> dict[str, Rows]:
    """The tables as a file holds them: 100 for 100.0, no name that passes for a remark, and no
    fuel that passes for a number."""
    tables = to_rows(case)
    for kind in NAMED_ROWS.keys() & tables:
        for row in tables[kind][1:]:
            row[0] = escaped(row[0])
    header, *units = tables["units"]
    if "fuel" in header:
        position = header.index("fuel")
        for row in units:
            row[position] = label_text(row[position])
    return {kind: [[*map(_plain, row)] for row in rows] for kind, rows in tables.items()}


def _cell(row: object, column: str) -> Any:
    value = getattr(row, column)
    return pairs_text(value) if column in field_rules.PAIRS else value


def _by_hour(series: dict[str, Any]) -> Rows:
    hours = enumerate(zip(*series.values(), strict=True), start=1)
    return [["hour", *series], *([hour, *values] for hour, values in hours)]


def _plain(cell: Any) -> Any:
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell
