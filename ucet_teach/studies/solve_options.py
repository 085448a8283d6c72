"""The keywords that a study passes on to `solve`."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any

from ..case import Case
from ..case.checks import unknown
from ..errors import InputError
from ..result import Result
from ..solver import solve

DEFAULTS = {name: p.default for name, p in inspect.signature(solve).parameters.items()}


def check_names(options: Mapping[str, Any], *own: str) -> None:
    """Refuse a keyword that `solve` does not take. The study's `own` may be what was meant."""
    if strangers := [name for name in options if name not in DEFAULTS]:
        raise InputError(unknown("option", strangers[0], [*DEFAULTS, *own]))


def unsolved(case: Case, options: Mapping[str, Any], message: str) -> Result:
    """The result of a solve with these options that was not made, or did not end."""
    how = {name: options.get(name, DEFAULTS[name]) for name in ("method", "solver", "pieces")}
    return Result(case=case, status="no_solution", seconds=0.0, message=message, **how)
