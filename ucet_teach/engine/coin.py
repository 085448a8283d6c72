"""Two things that python-mip does not reach in the libraries that come with CBC: the basis of its
LP solver, Clp, and its random numbers. This file runs in the solver's process.
"""

from __future__ import annotations

import ctypes
import math
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import SimpleNamespace as Request
from typing import Any

import numpy as np

FIRST_SEED = 123456  # what CBC's generator holds in a new process
SEED_SYMBOL = "_ZZ11CoinDrand48bjE4last"  # C++ for: the variable `last` in CoinDrand48
OPTIMAL, INFEASIBLE = 0, 1
NO_TIME_LIMIT = 1e9  # seconds: Clp adds its limit to the clock, so it is given a finite one
STATUS_BITS = 0b111  # of a basis entry; the others are Clp's notes from its last solve


@cache
def _cbc() -> Any:
    from mip.cbc import libfile

    return ctypes.CDLL(libfile)


def hidden_parts() -> list[str]:
    """Which of the two this build of CBC keeps from us."""
    found = {"seed": rewind_random_numbers(), "clp": clp_library() is not None}
    return [part for part, is_found in found.items() if not is_found]


def rewind_random_numbers() -> bool:
    """CBC draws from generators that outlive a model, so one solve would steer the next.
    Returns False if this build hides them."""
    with suppress(AttributeError, OSError, ValueError):
        ctypes.c_uint.in_dll(_cbc(), SEED_SYMBOL).value = FIRST_SEED
        _cbc().srand(1)
        return True
    return False


@cache
def clp_library() -> Any:
    """Clp's C interface, through CBC's library or beside it. None if this build hides it."""
    cbc = Path(_cbc()._name)
    for file in (cbc, *sorted(cbc.parent.glob("libClp*"))):
        with suppress(AttributeError, OSError):
            library = ctypes.CDLL(str(file))
            for name in ("Clp_newModel", "Clp_getColSolution", "Clp_statusArray"):
                getattr(library, name).restype = ctypes.c_void_p
            library.Clp_objectiveValue.restype = ctypes.c_double
            return library
    return None


class Clp:
    """One well-scaled LP, solved over and over by the dual simplex under changing bounds. It
    begins with the request's columns, and no rows."""

    def __init__(self, request: Request) -> None:
        self.lib = clp_library()
        self.handle = ctypes.c_void_p(self.lib.Clp_newModel())
        self.width, self.height = len(request.lower), 0
        self._call("setLogLevel", 0)
        self._call("scaling", 0)
        no_entries = np.zeros(self.width + 1, np.int32), None, None
        columns = request.lower, request.upper, request.objective
        self._call("addColumns", self.width, *columns, *no_entries)

    def add_rows(self, lower: Any, upper: Any, starts: Any, indices: Any, values: Any) -> None:
        self._call("addRows", len(upper), lower, upper, starts, indices, values)
        self.height += len(upper)

    def _call(self, name: str, *arguments: Any) -> Any:
        # Clp's infinity is the largest float. The list keeps the copies alive during the call.
        kept = [np.nan_to_num(a) if isinstance(a, np.ndarray) else a for a in arguments]
        passed = [ctypes.c_void_p(a.ctypes.data) if isinstance(a, np.ndarray) else a for a in kept]
        return getattr(self.lib, f"Clp_{name}")(self.handle, *passed)

    def solve(self, lower: Any, upper: Any, seconds: float, afresh: bool = False) -> float:
        """The least value: infinite if there is no point, and NaN if Clp could not tell."""
        self._call("chgColumnLower", lower)
        self._call("chgColumnUpper", upper)
        self._call("setMaximumSeconds", ctypes.c_double(min(seconds, NO_TIME_LIMIT)))
        if afresh:
            self._call("initialDualSolve")  # with presolve
        self._call("dual", 0)
        status = self._call("status")
        if status == OPTIMAL:
            return float(self._call("objectiveValue"))
        return math.inf if status == INFEASIBLE else math.nan

    def point(self) -> Any:
        return np.frombuffer(ctypes.string_at(self._call("getColSolution"), 8 * self.width))

    def statuses(self) -> Any:
        """The basis: a code for each column, and then for each row."""
        statuses = ctypes.string_at(self._call("statusArray"), self.width + self.height)
        return np.frombuffer(statuses, np.uint8) & STATUS_BITS

    def set_statuses(self, statuses: Any) -> None:
        self._call("copyinStatus", statuses.tobytes())

    def close(self) -> None:
        self._call("deleteModel")
