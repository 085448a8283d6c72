"""Search near a good point first: boxes on u around the LP solution, from narrow to wide.

The bound of a search in a box is no bound on the problem, and an empty box proves nothing.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...algebra import Linear, Program
from ...case import Array
from ...engine import Engine, Limits, Solution
from ...model import Model
from ...model.fleet import Fleet, Indices, System
from ...model.groups import by_trajectory
from ..settings import HEURISTIC_SHARE, WHOLE

# How far each box reaches beyond the rounded LP solution: (hours either way, units either way).
REACH = ((0, 0), (1, 0), (0, 1), (2, 1))
NODES = 400  # a day; unlike a limit in seconds, it gives the same answer on every machine
REPAIR_HOURS = (1, 3)  # by which a repair may move starts and stops, at first and at last
REPAIR_GAP, REPAIR_NODES = 1e-3, 50  # any schedule will do, so the search is short


@dataclass(frozen=True, eq=False)
class Box:
    lowest: Array
    highest: Array

    @staticmethod
    def around(points: list[Array], hours: int, units: int = 0) -> Box:
        """The counts between the floors and ceilings of the points, letting each start or stop
        move by `hours` and each count that ever changes move by `units`."""
        padded = np.pad(np.array(points), ((0, 0), (0, 0), (hours, hours)), mode="edge")
        near = np.lib.stride_tricks.sliding_window_view(padded, 2 * hours + 1, axis=2)
        lowest, highest = np.floor(near.min((0, 3)) + WHOLE), np.ceil(near.max((0, 3)) - WHOLE)
        changes = highest.max(axis=1, keepdims=True) > lowest.min(axis=1, keepdims=True)
        return Box(lowest - units * changes, highest + units * changes)

    def confine(self, program: Program, u: Linear) -> Program:
        boxed, lower, upper = program.copy(), u(program.lower), u(program.upper)
        u.assign(boxed.lower, self.lowest.clip(lower, upper))
        u.assign(boxed.upper, self.highest.clip(lower, upper))
        return boxed

    def relaxation(self, engine: Engine, program: Program, m: Model) -> Solution:
        """The least cost in the box. The program itself is solved, so its last basis is used."""
        confined = self.confine(program, m.u)
        return engine.lp_within(program, m.cost, confined.lower, confined.upper)


def repair(
    units: Fleet, system: System, labels: Indices, on: Array, engine: Engine, tight: bool
) -> Array | None:
    """Mend a commitment that cannot follow the demand, by moving starts and stops a little.

    The units on each trajectory act as one large unit, so no ramping room is lent or borrowed.
    """
    blocks = by_trajectory(labels, on)
    system = replace(system, components=tuple(c for c in system.components if c.stands_alone))
    model = Model(units.grouped(blocks).in_lockstep(), system, tight=tight, pieces=1)
    current = on[np.unique(blocks, return_index=True)[1]]
    for hours in REPAIR_HOURS:
        box = Box(current, Box.around([current], hours).highest)
        limits = Limits(
            HEURISTIC_SHARE * engine.remaining,
            relative_gap=REPAIR_GAP,
            nodes=REPAIR_NODES,
            proof=False,
        )
        x = engine.milp(box.confine(model.program, model.u), model.cost, limits).x
        if x is not None:
            return model.u(x).round()[blocks]
    return None
