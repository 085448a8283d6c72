"""The lines' limits as lazy rows. Few of them ever bind, so each is added only once it matters."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...algebra import Linear, Program, Rows
from ...case import Array
from .injections import Injections
from .power_flow import PowerFlow

NEAR = 0.85  # when some limit is broken, those loaded past this share are added too
BUSY = 0.7  # a line loaded past this share in some hour is likely to bind in a search
NOISE = 1e-7  # MW: a tenth of what the validator allows
DIRECTIONS = np.array([1.0, -1.0])
Chosen = NDArray[np.bool_]  # directions × lines × hours


class LineLimits:
    """The rows ± Σ shift factor × injection ≤ limit + overload of one model.

    `watched` is shared with the network's other models, so that none has to find a row again.
    """

    def __init__(
        self,
        power_flow: PowerFlow,
        limits: Array,
        watched: Chosen,
        injections: Injections,
        overload: Linear,
    ) -> None:
        self.power_flow, self.limits, self.watched = power_flow, limits, watched
        self.injections, self.overload = injections, overload
        self._made: dict[Rows, tuple[NDArray[np.intp], ...]] = {}  # directions, lines and hours

    def missing(self, program: Program, x: Array) -> Rows | None:
        """If the point breaks a limit that the program lacks: the rows that it should be given."""
        is_absent, flows = self._absent_from(program), self._flows(x)
        is_broken = flows > self.limits + NOISE
        if not (is_absent & is_broken).any():
            return None
        self.watched |= flows > NEAR * self.limits
        return self.rows_for(self.watched & is_absent)

    def likely(self, program: Program, x: Array) -> Rows:
        """Every hour of each line that is watched, or well loaded, in any hour."""
        is_busy = self.watched | (self._flows(x) > BUSY * self.limits)
        return self.rows_for(is_busy.any(axis=2, keepdims=True) & self._absent_from(program))

    def rows_for(self, chosen: Chosen) -> Rows:
        directions, lines, hours = places = np.nonzero(chosen)
        flows = self.injections.weighted(self._factors(directions, lines), hours)
        relief = Rows.stack([self.overload[lines, hours] <= 0], flows.matrix.shape[1])
        rows = Rows(flows.matrix - relief.matrix, flows.limit + self.limits[lines, 0], flows.equal)
        self._made[rows] = places
        return rows

    def congestion_prices(self, program: Program, duals: Array) -> Array:
        """Buses × hours: what these rows add to the price of energy, given the program's duals."""
        prices = np.zeros(self.injections.shape)
        for rows, (directions, lines, hours) in self._blocks_in(program):
            worth = duals[rows, None] * self._factors(directions, lines)
            np.add.at(prices.T, hours, worth)
        return prices

    def owns(self, rows: Rows) -> bool:
        return rows in self._made

    def _flows(self, x: Array) -> Array:
        return DIRECTIONS[:, None, None] * self.power_flow.flows(self.injections(x))

    def _absent_from(self, program: Program) -> Chosen:
        is_absent = np.ones(self.watched.shape, dtype=bool)
        for _, places in self._blocks_in(program):
            is_absent[places] = False
        return is_absent

    def _factors(self, directions: NDArray[np.intp], lines: NDArray[np.intp]) -> Array:
        distinct, which = np.unique(lines, return_inverse=True)
        return DIRECTIONS[directions, None] * self.power_flow.shift_factors(distinct)[which]

    def _blocks_in(self, program: Program) -> Iterator[tuple[slice, tuple[NDArray[np.intp], ...]]]:
        """For each such block in the program: its place among the rows, and which limits it has."""
        first = 0
        for rows in program.blocks:
            if rows in self._made:
                yield slice(first, first + len(rows)), self._made[rows]
            first += len(rows)
