"""The built-in cases, `load`, and fleets in which no two units are alike."""

from __future__ import annotations

import os
import random
import re
from contextlib import suppress
from dataclasses import replace
from numbers import Integral, Real
from pathlib import Path

from ..case import Case
from ..case.checks import copy_names, unknown
from ..errors import InputError
from .dates import First, first_hour
from .findings import Findings, announced
from .formats.paper_cases import INSTANCES, paper_case
from .formats.pglib import read_pglib
from .formats.rts_gmlc import data_folder, read_rts_gmlc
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
    name_or_folder: str | os.PathLike[str], first: First = None, hours: int | None = None
) -> Case:
    """A built-in case by name, or the case in a folder, an .xlsx workbook, a pglib-uc file or
    RTS-GMLC's `RTS_Data` folder.

    A `Path` never means a built-in case. A name that is both a built-in case and a folder
    holding a different case is refused. `first` and `hours` choose a `Case.window` of it.
    Where the source has dates, `first` may be one. Of RTS-GMLC, `hours` is 24 unless told.
    """
    if not isinstance(name_or_folder, str | os.PathLike) or not name_or_folder:
        raise InputError(f"expected a case's name or folder, not {name_or_folder!r:.60}")
    path, findings = Path(os.path.expanduser(name_or_folder)), Findings()
    if isinstance(name_or_folder, str) and name_or_folder in case_names():
        case = _built_in(name_or_folder)
    elif os.path.isdir(path) and not _has_units(path) and (published := data_folder(path)):
        return announced(read_rts_gmlc(published, first, hours))
    else:
        case = _from_files(os.fspath(name_or_folder), path, findings)
    if first is not None or hours is not None:
        case = case.window(first_hour(first, findings.times, case.name), hours)
    return announced(case)


def _has_units(folder: Path) -> bool:
    return any(path.name.lower() == "units.csv" for path in folder.glob("*"))


def _from_files(name: str, folder: Path, findings: Findings) -> Case:
    if os.path.isdir(folder):
        return read_folder(folder, findings)
    if folder.suffix.lower() in (".xlsx", ".xlsm"):
        return read_workbook(folder, findings)
    if folder.suffix.lower() == ".json":
        return read_pglib(folder)
    if os.path.exists(folder):
        raise InputError(
            f"{folder} is a file, but neither an .xlsx workbook nor a pglib-uc .json file; "
            "for CSV, give the folder that holds units.csv and demand.csv"
        )
    padded = re.sub(r"(?<!\d)(?=\d(?!\d))", "0", name)  # paper-1 is nearer paper-01 than paper-21
    raise InputError(unknown("folder or built-in case", name, case_names(), padded.lower()))


def _built_in(name: str) -> Case:
    if name in _PAPER:
        case = paper_case(resource("data") / "benchmark", _PAPER[name], in_mw=name.endswith("-mw"))
    else:
        case = read_folder(resource("data") / "cases" / name)
    if not _has_units(Path(name)):
        return case
    with suppress(InputError):
        theirs = read_folder(Path(name))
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
