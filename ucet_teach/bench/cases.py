"""The cases of the benchmarks, by name: a built-in case and its changes, as in paper-22+x10."""

from __future__ import annotations

import csv
import random
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..case import Case, Line, Store
from ..case.field_rules import BUSES, RESERVES
from ..case.window import scaled
from ..inputs.library import load, perturbed, resource

# Tonnes: less than the fleet would emit with no cap, and more than the least it can emit.
# Trading is barred both ways, since the carbon price alone takes paper-06-mw to about its least.
CAPS = {"rts-gmlc": 40_000, "paper-06-mw": 1_200_000}
# Halfway between those two figures, to the nearest 1000 t.
CAPS |= {"paper-01-mw+6h": 60_000, "paper-02-mw+6h": 71_000}
CAPS |= {"paper-03-mw+6h": 62_000, "paper-05-mw+6h": 63_000}
HARD_CAPS = range(34, 51, 2)  # thousands of tonnes, for rts-gmlc


def build(name: str) -> Case:
    base, *changes = name.split("+")
    case = load(base)
    for change in changes:
        case = CHANGES[change][1](case)
    return case


def reference_bounds() -> dict[int, float]:
    """The lower bound that reference.csv gives for each instance."""
    lines = (resource("data") / "benchmark" / "reference.csv").read_text("utf-8").splitlines()
    return {int(row["instance"]): float(row["lower_bound"]) for row in csv.DictReader(lines)}


def _grown(case: Case, copies: int, days: int) -> Case:
    """More copies of each unit, or more days, with the demand and the market in proportion."""
    changes: dict[str, Any] = {"count": lambda n: copies * n}
    changes |= dict.fromkeys(("demand", "reserve"), lambda mw: copies * np.tile(mw, days))
    changes |= dict.fromkeys(("allowance", "buy_limit", "sell_limit"), lambda t: copies * days * t)
    return case.vary(**changes)


def _first_six_hours(case: Case) -> Case:
    changes: dict[str, Any] = dict.fromkeys(("demand", "reserve"), lambda mw: mw[:6])
    return case.vary(name=f"{case.name}+6h", allowance=lambda t: t * 6 / case.hours, **changes)


def _other_demand(case: Case) -> Case:
    draw = random.Random(0).random  # Python keeps this stream the same in every version
    factors = np.array([1 + 0.03 * (2 * draw() - 1) for _ in range(case.hours)])
    changes: dict[str, Any] = dict.fromkeys(("demand", "reserve"), lambda mw: factors * mw)
    return case.vary(**changes)


def _with_stores(case: Case, megawatts: list[float]) -> Case:
    """Stores that last four hours, lose 8 % each way and begin half full."""
    stores = [
        Store(
            name=f"store {number}", charge_limit=mw, discharge_limit=mw, capacity=4 * mw,
            charge_efficiency=0.92, discharge_efficiency=0.92, initial_level=2 * mw,
        )
        for number, mw in enumerate(megawatts, start=1)
    ]  # fmt: skip
    return case.vary(storage=stores)


def _in_a_ring(case: Case, copies: int = 10) -> Case:
    """Copies of a whole network. Two lines join each to the next, at four buses spread over it."""
    buses = sorted(case.buses)
    ends = [buses[k * len(buses) // 4] for k in range(4)]
    parts: dict[str, list[Any]] = {"units": [], "storage": [], "lines": []}
    loads: dict[str, Any] = {}
    for copy in range(1, copies + 1):
        for table, rows in parts.items():
            for row in getattr(case, table):
                labels = vars(row).keys() & {"name", *BUSES}
                rows.append(replace(row, **{k: f"{getattr(row, k)}/{copy}" for k in labels}))
        loads |= {f"{bus}/{copy}": hourly for bus, hourly in case.loads.items()}
        for here, there in (ends[1::2], ends[::2]):
            tie = {"from_bus": f"{here}/{copy}", "to_bus": f"{there}/{copy % copies + 1}"}
            name = f"tie {here}-{there}/{copy}"
            parts["lines"].append(Line(name=name, reactance=0.1, limit=500, **tie))
    hourly = {name: copies * np.array(getattr(case, name)) for name in ("demand", *RESERVES)}
    changes: dict[str, Any] = {"loads": loads, **parts, **hourly}
    return replace(case, market=scaled(case.market, copies), **changes)


def _windy(case: Case) -> Case:
    farms = {unit.name: [unit.p_max] * case.hours for unit in case.units if unit.fuel == "wind"}
    return case.vary(availability=farms, demand=lambda mw: 0.6 * mw, reserve=lambda mw: 0.6 * mw)


def _hard_cap(case: Case, tonnes: float) -> Case:
    return case.vary(allowance=tonnes, buy_limit=0, sell_limit=0)


def _through_files(case: Case) -> Case:
    with tempfile.TemporaryDirectory() as folder:
        perturbed(case, costs=0).export(folder)
        return load(folder)


CHANGES: dict[str, tuple[str, Callable[[Case], Case]]] = {
    "cap": (
        "no trading, and an allowance of " + " or ".join(f"{t:,} t ({n})" for n, t in CAPS.items()),
        lambda case: _hard_cap(case, CAPS[case.name]),
    ),
    "costs": ("each unit's fuel costs scaled by up to ±2 %, seed 0", perturbed),
    "ramps": ("the same, and ramps by up to ±10 %", lambda case: perturbed(case, ramps=0.1)),
    "demand": ("each hour's demand and reserve scaled by up to ±3 %, seed 0", _other_demand),
    "x10": ("ten times the units, demand and market", lambda case: _grown(case, 10, 1)),
    "week": ("the day and its market seven times over", lambda case: _grown(case, 1, 7)),
    "6h": ("the first six hours, with their share of the allowance", _first_six_hours),
    "rows": ("exported with one row per unit and read back", _through_files),
    "ring": ("ten copies in a ring, each joined to the next by two lines of 500 MW", _in_a_ring),
    "windy": ("the wind farms at their capacity all day, and 60 % of the demand", _windy),
    "slow": (
        "a third of each ramp limit",
        lambda case: case.vary(ramp_up=lambda mw: mw / 3, ramp_down=lambda mw: mw / 3),
    ),
    "store": (
        "a store of 150 MW and 600 MWh, 92 % efficient each way and half full",
        lambda case: _with_stores(case, [150]),
    ),
    "stores": (
        "four such stores, of 0.5, 1, 1.5 and 2 % of the peak demand",
        lambda case: _with_stores(case, [k * 0.005 * max(case.demand) for k in (1, 2, 3, 4)]),
    ),
    **{
        f"{k}kt": (
            f"no trading, and an allowance of {k},000 t",
            partial(_hard_cap, tonnes=1000 * k),
        )
        for k in HARD_CAPS
    },
}
