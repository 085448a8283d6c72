"""The model with the commitment fixed, as (30) and (31) need it.

In `Model`, the simplex method needs a pivot for every z and every term of η before it can begin on
the real problem. Here the fuel curve is a chain of bounded segments, which need no rows, and each
term of η is measured from its first cut.
"""

from __future__ import annotations

import numpy as np

from ..algebra import Linear
from ..case import Array
from ..case.options import Pieces
from .fleet import Fleet, System
from .formulation import Model


class SegmentModel(Model):
    """The model of a fixed `commitment`, with a cut on each term of η at the P̃ in `level`."""

    def __init__(
        self, fleet: Fleet, system: System, pieces: Pieces, commitment: Array, level: Array
    ) -> None:
        self._level = level
        super().__init__(fleet, system, tight=True, pieces=pieces, commitment=commitment)

    def _new_output(self) -> Linear:
        """P̃ is the sum of its segments. Their slopes rise, so the cheap ones fill first."""
        f = self.fleet
        slopes, intercepts = (np.hstack(v) for v in zip(*f.cost_pieces(self.pieces), strict=True))
        rise = np.diff(slopes)
        corners = np.where(rise > 0, -np.diff(intercepts) / np.where(rise > 0, rise, 1), 1)
        corners = np.minimum.accumulate(corners.clip(0, 1)[:, ::-1], axis=1)[:, ::-1]
        widths = (f.n * np.diff(corners, prepend=0, append=1))[:, None]
        segments = self.program.variables(self.may_run[..., None] & (widths > 0), 0, widths)
        self.z = intercepts[:, :1] * self.u + (slopes[:, None] * segments).sum(axis=2)
        return segments.sum(axis=2)

    def _add_fuel_cost(self) -> None:
        if self.pieces == "exact":  # cuts may then raise the cost above the segments'
            self.z += self.program.variables(self.may_run & (self.fleet.gamma > 0))
        self.contribute(cost=self.z.sum())

    def _new_terms(self) -> Linear:
        first_cut = self.fleet.c * (2 * self._level * self.P - self._level**2 * self.u)
        return first_cut + super()._new_terms()
