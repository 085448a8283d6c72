"""The built-in cases, `load`, and fleets in which no two units are alike."""

from __future__ import annotations

import os
import random
import re
from contextlib import suppress
from dataclasses import replace
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from ..case import Case
from ..case.checks import copy_names, unknown
from ..errors import InputError
from .dates import First, first_hour
from .findings import Findings, announced
from .formats.paper_cases import INSTANCES, paper_case
from .formats.pglib import read_pglib
from .formats.rts_gmlc import data_folder, read_rts_gmlc
from .mapping import stating
from .sheets import xlsx
from .sources.folders import read_folder
from .sources.workbooks import read_workbook

_PAPER = {f"paper-{n:02}{suffix}": n for suffix in ("", "-mw") for n in INSTANCES}


def resource(name: str) -> Path:
    """The `data` or `notebooks` folder: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / name if (package / name).is_dir() else package.parent / name


def case_names() -> list[str]:
    """The names that `load` knows: the paper's instances, then every other case."""
    folders = (path.parent.name for path in resource("data").glob("cases/*/units.csv"))
    return [*_PAPER, *sorted(folders)]


def describe(name: str) -> str:
    """One line on what a built-in case is."""
    if name not in case_names():
        raise InputError(unknown("built-in case", name, case_names()))
    if name in _PAPER:
        variant = ", emission curves in MW, no buy limit" if name.endswith("-mw") else ""
        return f"Instance {_PAPER[name]} of the paper{variant}"
    about = resource("data") / "cases" / name / "about.txt"
    return about.read_text(encoding="utf-8").strip() if about.is_file() else ""


def load(
    name_or_folder: str | os.PathLike[str],
    first: First = None,
    hours: int | None = None,
    *,
    mapping: Any = None,
) -> Case:
    """A built-in case by name, or the case in a folder, an .xlsx workbook, a pglib-uc file or
    RTS-GMLC's `RTS_Data` folder.

    A `Path` never means a built-in case. A name that is both a built-in case and a folder
    holding a different case is refused. `first` and `hours` choose a `Case.window` of it.
    Where the source has dates, `first` may be one. Of RTS-GMLC, `hours` is 24 unless told.

    `mapping` says how the tables are to be read, in place of any `mapping.csv` beside them. It is
    such a file, or a dict such as `{"Nameplate": "p_max (kW)", "DR": "ignore", "min_up": 2}`.
    """
    return announced(read_case(name_or_folder, first, hours, mapping, Findings()))


def read_case(
    source: Any, first: First, hours: int | None, mapping: Any, findings: Findings
) -> Case:
    """The work behind `load` and `check`."""
    if not isinstance(source, str | os.PathLike) or not source:
        raise InputError(f"expected a case's name or folder, not {source!r:.60}")
    path, is_built_in = own_path(source), isinstance(source, str) and source in case_names()
    has_tables = not is_built_in and (os.path.isdir(path) or path.suffix.lower() in xlsx.SUFFIXES)
    if mapping is None and has_tables:
        mapping = stating.found_beside(path, findings.notes)
    rules = stating.stated(mapping, findings.notes)
    is_unmapped_folder = has_tables and os.path.isdir(path) and not rules.entries

    if is_unmapped_folder and not _has_units(path) and (published := data_folder(path)):
        return read_rts_gmlc(published, first, hours)
    if has_tables:
        case = (read_folder if os.path.isdir(path) else read_workbook)(path, findings, rules)
    elif rules.entries and (is_built_in or os.path.exists(path)):
        raise InputError(f"a mapping is for a folder or a workbook of your own, not for {source}")
    elif is_built_in:
        case = _built_in(os.fspath(source), findings)
    else:
        case = _from_another_file(os.fspath(source), path)
    if first is not None or hours is not None:
        case = case.window(first_hour(first, findings.times, case.name), hours)
    return case


def own_path(source: str | os.PathLike[str]) -> Path:
    return Path(os.path.expanduser(source))


def _has_units(folder: Path) -> bool:
    return any(path.name.lower() == "units.csv" for path in folder.glob("*"))


def _from_another_file(name: str, path: Path) -> Case:
    if path.suffix.lower() == ".json":
        return read_pglib(path)
    if os.path.exists(path):
        raise InputError(
            f"{path} is a file, but neither an .xlsx workbook nor a pglib-uc .json file; "
            "for CSV, give the folder that holds the tables"
        )
    padded = re.sub(r"(?<!\d)(?=\d(?!\d))", "0", name)  # paper-1 is nearer paper-01 than paper-21
    raise InputError(unknown("folder or built-in case", name, case_names(), padded.lower()))


def _built_in(name: str, findings: Findings) -> Case:
    if name in _PAPER:
        case = paper_case(resource("data") / "benchmark", _PAPER[name], in_mw=name.endswith("-mw"))
    else:
        case = read_folder(resource("data") / "cases" / name, findings)
    if not _has_units(Path(name)):
        return case
    with suppress(InputError):
        theirs = read_case(Path(name), None, None, None, Findings())
        names_fuels = any(unit.fuel for unit in theirs.units)  # `==` does not compare them
        if theirs == case and (not names_fuels or theirs.fuels == case.fuels):
            return case
    raise InputError(
        f"{name!r} is both a built-in case and a folder here, and they differ; "
        f"write ./{name} for the folder, or rename the folder to get the built-in case"
    )


def perturbed(case: Case, *, costs: float = 0.02, ramps: float = 0.0, seed: int = 0) -> Case:
    """The case with one row per physical unit, each made slightly different.

    Each fuel cost coefficient is scaled by its own factor, uniform in 1 ± `costs`, and each ramp by
    one in 1 ± `ramps`. A `cost_curve` takes the factor of `cost_linear`. A seed gives the same
    costs whatever `ramps` is.
    """
    for option, spread in (("costs", costs), ("ramps", ramps)):
        if not (isinstance(spread, Real) and 0 <= spread <= 1):
            raise InputError(f"{option} must be a fraction from 0 to 1, not {spread!r}")
    if not isinstance(seed, Integral):
        raise InputError(f"seed must be a whole number, not {seed!r}")
    spreads = dict.fromkeys(("cost_fixed", "cost_linear", "cost_quadratic"), costs)
    spreads |= dict.fromkeys(("ramp_up", "ramp_down"), ramps)
    draw = random.Random(int(seed)).random  # Python keeps this stream the same in every version
    units = []
    for unit in case.units:
        for name in copy_names(unit.name, unit.count):
            factors = {f: 1 + spread * (2 * draw() - 1) for f, spread in spreads.items()}
            scaled = {f: getattr(unit, f) * factor for f, factor in factors.items()}
            curve = [(mw, cost * factors["cost_linear"]) for mw, cost in unit.cost_curve]
            units.append(replace(unit, name=name, count=1, cost_curve=curve, **scaled))
    return replace(case, units=units, name=f"{case.name}-perturbed")
