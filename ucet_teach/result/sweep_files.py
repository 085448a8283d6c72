"""Save a sweep as a folder, and load it again."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..files import SWEEP_TABLES, csv_bytes, write_files
from .outcome import Result
from .price_curve import PriceCurve
from .saving import json_bytes, picture, read_record, record_of, restored, result_from, saved_number
from .sweeps import Sweep

if TYPE_CHECKING:
    import pandas as pd

FILES = ("sweep.json", *SWEEP_TABLES, "abatement.png", "fuel-mix.png", "cost-curve.png")


def save_sweep(sweep: Sweep, folder: str | Path, *, overwrite: bool = False) -> None:
    """The work behind `Sweep.save`."""
    from . import sweep_pictures as pictures

    record = {
        **sweep.to_dict(),
        "is_curve": isinstance(sweep, PriceCurve),
        "values": [{"number": repr(v)} if v == math.inf else v for v in sweep.values],
        "results": [record_of(result) for result in sweep.results],
    }
    contents = {"sweep.json": json_bytes(record), "sweep.csv": _table(sweep.frame())}
    if any(result.on is not None for result in sweep.results):
        contents["sweep-fuels.csv"] = _table(sweep.fuel_frame().reset_index(allow_duplicates=True))
        if sweep.is_of_policy:
            contents["abatement.png"] = picture(pictures.abatement, sweep)
        contents["fuel-mix.png"] = picture(pictures.fuel_mix, sweep)
        if isinstance(sweep, PriceCurve):
            contents["sweep-schedules.csv"] = _table(sweep.schedules_frame())
            contents["cost-curve.png"] = picture(pictures.cost_curve, sweep)
    stale = [name for name in FILES if name not in contents]
    write_files(folder, contents, overwrite=overwrite, stale=stale)


def load_sweep(path: str | Path) -> Sweep:
    """Read a saved sweep or price curve from its folder or its sweep.json. Every schedule is
    checked again."""
    return restored(*read_record(path, "sweep.json"), _sweep)


def _sweep(record: dict[str, Any]) -> Sweep:
    version = {"format_version": record["format_version"]}
    results = tuple(result_from(version | saved) for saved in record["results"])
    values = tuple(map(_value, record["values"]))
    if not 0 < len(values) == len(results):
        raise ValueError(f"it has {len(values)} values for {len(results)} results")
    if record["is_curve"]:
        _check_curve(values, results)
    kind = PriceCurve if record["is_curve"] else Sweep
    seconds = saved_number(record, "seconds", required=True)
    return kind(str(record["field"]), values, results, seconds, bool(record["interrupted"]))


def _value(saved: Any) -> float | str:
    """JSON has no infinity, so that is saved as {"number": "inf"}."""
    if isinstance(saved, str):
        return saved
    return float(saved["number"] if isinstance(saved, dict) else saved)


def _check_curve(values: tuple[float | str, ...], results: tuple[Result, ...]) -> None:
    prices = [result.case.market.buy_price for result in results]
    if len(prices) < 2 or list(values) != prices or prices != sorted(set(prices)):
        raise ValueError("the curve's prices are not those of its results, in rising order")


def _table(frame: pd.DataFrame) -> bytes:
    cells = frame.astype(object).where(frame.notna(), None)
    return csv_bytes([frame.columns, *cells.itertuples(index=False)])
