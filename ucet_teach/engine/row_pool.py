"""An LP that holds only the rows which its solutions have needed. It runs in the solver's process.

Three rows in four never bind in a given part of the tree, but each would slow every pivot. So they
wait in a pool, and a row joins the LP when a solution breaks it, or when a basis rests on it.
"""

from __future__ import annotations

import time
import zlib
from collections.abc import Callable
from types import SimpleNamespace as Request
from typing import Any

import numpy as np

BASIC = 1  # Clp's status of a row that need not hold with equality
TOLERANCE = 1e-6  # on rows whose largest entry is about 1


class PooledLp:
    """The request's LP. `new_lp` makes one with its columns and no rows."""

    def __init__(self, new_lp: Callable[[Request], Any], request: Request) -> None:
        self.new_lp, self.request, self.width = new_lp, request, len(request.lower)
        self.lengths = np.diff(request.starts)
        self.row_of_entry = np.repeat(np.arange(len(self.lengths)), self.lengths)
        self.lp: Any = None
        self._empty()

    def _empty(self) -> None:
        self.close()
        self.lp, self.rows = self.new_lp(self.request), np.zeros(0, dtype=np.intp)
        self.is_waiting, self.has_basis = np.ones(len(self.lengths), dtype=bool), False

    def _add(self, is_wanted: Any) -> bool:
        """Move these rows from the pool into the LP. False if it had them all."""
        request, is_new = self.request, is_wanted & self.is_waiting
        if not is_new.any():
            return False
        entries, limit = is_new[self.row_of_entry], request.limit[is_new]
        self.lp.add_rows(
            np.where(request.equal[is_new], limit, -np.inf),
            limit,
            np.append(0, self.lengths[is_new].cumsum()).astype(np.int32),
            request.indices[entries],
            request.values[entries],
        )
        self.rows = np.append(self.rows, np.flatnonzero(is_new))
        self.is_waiting &= ~is_new
        return True

    def solve(self, lower: Any, upper: Any, seconds: float, cutoff: float) -> float:
        """The least value: infinite if there is no point, and NaN if Clp could not tell. One that
        reaches the `cutoff` may be less than the least, as more rows could only raise it."""
        request, deadline = self.request, time.perf_counter() + seconds
        if not self.has_basis:  # the root, which shows which rows bind
            self._add(self.is_waiting)
            if np.isfinite(value := self.lp.solve(lower, upper, seconds, afresh=True)):
                basis = self.basis()
                self._empty()
                self.start_from(basis)
            else:
                return value
        while True:
            value = self.lp.solve(lower, upper, max(deadline - time.perf_counter(), 1e-3))
            if not value < cutoff:
                return value
            terms = request.values * self.point()[request.indices]
            sides = np.bincount(self.row_of_entry, terms, len(self.lengths))
            if not self._add(sides > request.limit + TOLERANCE):
                return value

    def point(self) -> Any:
        return self.lp.point()

    def basis(self) -> bytes:
        """The status of every column and of every row. Packed, since a tree keeps thousands."""
        own = self.lp.statuses()
        of_rows = np.full(len(self.lengths), BASIC, dtype=np.uint8)
        of_rows[self.rows] = own[self.width :]
        return zlib.compress(np.append(own[: self.width], of_rows).tobytes(), 1)

    def start_from(self, basis: bytes) -> None:
        of_columns, of_rows = np.split(
            np.frombuffer(zlib.decompress(basis), np.uint8), [self.width]
        )
        self._add((of_rows != BASIC) | self.request.equal)
        self.lp.set_statuses(np.append(of_columns, of_rows[self.rows]))
        self.has_basis = True

    def close(self) -> None:
        if self.lp:
            self.lp.close()
