"""Small searches near the best schedule, for the second core. They give points, never bounds."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from ...case import Array
from ...engine import Engine, Limits
from ...engine.second_core import Aside
from ...model.cuts import OuterApproximation
from ..finders.boxes import Box

NODES = 40  # so that a search takes about as long as the tree's rounds beside it
WINDOW = 12  # hours: long enough to move a whole peak's starts and stops
LEAST_SAVING = 1e-6  # of the cost, or the search would find the best point again


def neighbourhoods(best: Callable[[], Array], relaxed: Array) -> Iterator[Box]:
    """Boxes without end, each around the counts that are `best` when it is asked for. First starts
    and stops may move an hour. Then, window by window, anything may happen within half a day."""
    hour = np.arange(relaxed.shape[1])
    for lap in itertools.count():
        yield Box.around([best(), relaxed], hours=1 + lap % 2)
        for start in range(-(lap % 3) * WINDOW // 6, len(hour) - WINDOW // 2, WINDOW // 2):
            inside = (hour >= start) & (hour < start + WINDOW)
            yield Box(np.where(inside, 0, best()), np.where(inside, np.inf, best()))


def search_near(
    engine: Engine, outer: OuterApproximation, box: Box, to_beat: float
) -> Aside[Array | None]:
    """Start a search of the box for a point that costs less than `to_beat`."""
    program, cost = box.confine(outer.program, outer.model.u), outer.model.cost
    margin = LEAST_SAVING * abs(to_beat)
    limits = Limits(absolute_gap=10 * margin, nodes=NODES, cutoff=to_beat - margin, proof=False)
    return Aside(engine, lambda other: other.milp(program, cost, limits).x)
