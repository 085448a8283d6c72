"""Runs of several solves: a plain loop, a sweep over the same values, and a price curve."""

from __future__ import annotations

from typing import Any

from ..case import Case
from ..solver import solve
from ..studies.sweeping import price_curve, sweep


def run_study(case: Case, study: str, **options: Any) -> dict[str, Any]:
    """`gap` is the largest at any point, or for a curve at any price. `iterations` are points."""
    if study == "curve":
        curve = price_curve(case, **options)
        results, gaps = curve.results, [curve.gap]
    else:
        results = sweep(case, **options).results if study == "sweep" else _loop(case, **options)
        gaps = [result.gap for result in results]
    worst = max(float("inf") if gap is None else gap for gap in gaps)
    status = "optimal" if worst <= options["gap"] else "feasible"
    return {"status": status, "gap": worst, "iterations": len(results)}


def _loop(case: Case, **options: Any) -> tuple[Any, ...]:
    field = "cap" if "cap" in options else "carbon_price"
    values = options.pop(field)
    return tuple(solve(case.vary(**{field: value}), **options) for value in values)
