"""The built-in cases."""

from __future__ import annotations

from pathlib import Path

from .case import Case
from .errors import InputError
from .paper_cases import INSTANCES, paper_case

_PAPER = {f"paper-{n:02}{suffix}": n for suffix in ("", "-mw") for n in INSTANCES}


def resource(name: str) -> Path:
    """The `data` or `notebooks` folder: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / name if (package / name).is_dir() else package.parent / name


def load(name: str) -> Case:
    if name not in _PAPER:
        raise InputError(f"there is no built-in case {name!r}")
    return paper_case(resource("data") / "benchmark", _PAPER[name], in_mw=name.endswith("-mw"))
