"""Build the paper's 22 instances (Table I) from the tables in data/benchmark."""

from __future__ import annotations

import csv
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...case import Case, Market, Unit

INSTANCES = range(1, 23)
RESERVE_SHARE = 0.03


def paper_case(tables: Path, instance: int, *, in_mw: bool) -> Case:
    """One instance. `in_mw` applies the emission curves to P, as the paper's text has it.

    Otherwise they apply to the projected output P̃, the reading that reproduces Table II.
    """
    types, curves = _table(tables / "unit_types.csv"), _table(tables / "emission_curves.csv")
    units = []
    for label, count in _table(tables / "fleets.csv")[str(instance)].items():
        if not count:
            continue
        kind, curve = types[label[0]], curves[label[1]]
        a, b, c = curve["constant"], curve["linear"], curve["quadratic"]
        if not in_mw:  # substitute P̃ = (P − p_min) / span into a + b·P̃ + c·P̃²
            low, span = kind["p_min"], kind["p_max"] - kind["p_min"]
            b, c = b / span, c / span**2
            a, b = a - b * low + c * low**2, b - 2 * c * low
        emission = {"emission_fixed": a, "emission_linear": b, "emission_quadratic": c}
        units.append(Unit(name=f"G{label}", count=count, **kind, **emission))

    capacity = sum(unit.count * unit.p_max for unit in units)
    shares = [hour["share"] for hour in _table(tables / "load_profile.csv").values()]
    market = Market(**_table(tables / "markets.csv")[str(instance)])
    # Rounding removes only binary noise: the exact products have at most four decimals.
    return Case(
        units=tuple(units),
        demand=tuple(round(share * capacity, 6) for share in shares),
        reserve=tuple(round(RESERVE_SHARE * share * capacity, 6) for share in shares),
        market=replace(market, buy_limit=math.inf) if in_mw else market,
        name=f"paper-{instance:02}" + ("-mw" if in_mw else ""),
    )


def _table(path: Path) -> dict[str, dict[str, Any]]:
    """A table of numbers, keyed by its first column and then by heading."""
    header, *rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
    return {
        key: {
            column: int(cell) if cell.isdigit() else float(cell)
            for column, cell in zip(header[1:], cells, strict=True)
        }
        for key, *cells in rows
    }
