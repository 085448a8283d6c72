"""The units that one model schedules: the whole fleet, a core of it, or blocks in lockstep."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..case import Array, Case
from ..model.fleet import Fleet, Indices, System


@dataclass(frozen=True, eq=False)
class Part:
    """The units being scheduled, and what is left for them once any others are fixed."""

    units: Fleet  # one row per unit
    system: System
    rows: Indices  # their places in the case
    on: Array  # the whole fleet's commitment and P̃, of which the other rows count
    p: Array
    fixed_cost: float = 0.0
    blocks: Indices | None = None  # if units move in lockstep: the row of `units` for each
    is_pooled: bool = False  # are its groups families, whose members have different curves?

    @staticmethod
    def whole(case: Case) -> Part:
        nothing = np.zeros((case.size, case.hours))
        return Part(Fleet.of(case), System.of(case), np.arange(case.size), nothing, nothing)

    def in_lockstep(self, blocks: Indices) -> Part:
        """The same part with each block of identical units run as one large unit."""
        return replace(self, units=self.units.grouped(blocks).in_lockstep(), blocks=blocks)

    def projected(self, on: Array, power: Array) -> Array:
        """P̃ for these MW of the part's units."""
        f = self.units
        return (on * (f.span > 0) * (power - f.p_min) / np.where(f.span > 0, f.span, 1)).clip(0, 1)

    @property
    def is_whole(self) -> bool:
        return len(self.rows) == len(self.on)

    @property
    def is_exact(self) -> bool:
        """Does every schedule of the case fit in this part? Only then does a MILP bound hold."""
        return len(self.units) == len(self.on)
