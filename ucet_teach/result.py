"""What a solve returns: a checked schedule, a proved bound and the steps that led to them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from .case import Array, Case

Status = Literal["optimal", "feasible", "infeasible", "no_solution"]


@dataclass(frozen=True)
class Step:
    """One step of an algorithm. `cost` and `bound` are the best known once it has ended."""

    kind: str
    seconds: float
    cost: float | None = None
    bound: float | None = None
    r: float | None = None
    mu: float | None = None
    g: float | None = None
    note: str = ""


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """The outcome of `solve`. Without a schedule, the fields that describe one are None."""

    case: Case
    status: Status
    method: str
    solver: str
    seconds: float
    message: str = ""  # why the search ended; for an infeasible case, what is lacking
    lower_bound: float | None = None
    on: NDArray[np.int8] | None = None  # physical units × hours
    power: Array | None = None  # MW, same shape
    cost: float | None = None
    quadratic_cost: float | None = None
    emissions: float | None = None
    bought: float | None = None
    sold: float | None = None
    steps: tuple[Step, ...] = ()

    @property
    def gap(self) -> float | None:
        """(cost − lower_bound) / |cost|, or None where that has no value."""
        if self.cost is None or self.lower_bound is None:
            return None
        if self.cost == 0:
            return 0.0 if self.lower_bound == 0 else None
        return (self.cost - self.lower_bound) / abs(self.cost)
