"""Checks on the options that every solver takes."""

from __future__ import annotations

import math
from numbers import Integral, Real
from typing import Literal

from ..errors import InputError
from .problem import Case

Pieces = int | Literal["exact"]  # L of (2), or the quadratic fuel curve itself


def check_run(case: Case, seconds: float, gap: float = 0.0, pieces: Pieces = 4) -> None:
    """Raise InputError unless a solve can be run with these."""
    check_case(case)
    require(is_number(seconds) and seconds > 0, "the time limit must be positive", seconds)
    require(is_number(gap) and 0 <= gap < 1, "gap must be a fraction from 0 to below 1", gap)
    check_pieces(pieces)


def check_case(case: Case) -> None:
    require(isinstance(case, Case), "the case must be a Case, such as load('paper-01')", case)


def check_pieces(pieces: Pieces) -> None:
    is_count = isinstance(pieces, Integral) and 1 <= int(pieces) <= 100
    require(is_count or str(pieces) == "exact", "pieces must be 1 to 100, or 'exact'", pieces)


def require_papers_model(case: Case, pieces: Pieces) -> None:
    """Raise InputError, naming the cause, unless the paper's model can state this problem."""
    check_run(case, math.inf, pieces=pieces)
    if needs := case.beyond_the_paper() + ["exact fuel curves"] * (pieces == "exact"):
        raise InputError(
            f"the reference solver holds the paper's model only, which has no {', '.join(needs)}; "
            "use the default method"
        )


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not math.isnan(value)


def require(holds: bool, rule: str, value: object) -> None:
    if not holds:
        raise InputError(f"{rule}, not {value!r}")
