"""The validator's rules for a network: the lines' limits, and both of Kirchhoff's laws.

The solver works with shift factors. Here none is computed, and no equation is solved.
"""

from __future__ import annotations

from collections import deque

import numpy as np
from numpy.typing import NDArray

from .flows import Flows
from .problem import Array, Case


def broken_laws(case: Case, power: Array, flows: Flows, tolerance: Array) -> list[str]:
    """The rules that the flows break, given the units' MW and a `tolerance` in MW for each hour."""
    if not case.lines:
        return []
    lines = [f"line {line.name}" for line in case.lines]
    limits = np.array([[line.limit] for line in case.lines])
    misses = {
        "{} is {:.6g} MW above its limit": (lines, (abs(flows.flow) - limits).clip(0)),
        "{} is out of balance by {:+.6g} MW": (
            [f"bus {bus}" for bus in case.buses],
            _imbalance(case, power, flows),
        ),
        "the loop through {} breaks the voltage law by {:+.6g} MW": (
            lines,
            _loop_flows(case, flows.flow),
        ),
    }
    return [
        f"hour {t + 1}: {text.format(names[row], megawatts[row, t])}"
        for text, (names, megawatts) in misses.items()
        for t, row in np.argwhere(abs(megawatts.T) > tolerance[:, None])
    ]


def _imbalance(case: Case, power: Array, flows: Flows) -> Array:
    """The current law. Buses × hours: the MW that arrive, less those that leave."""
    surplus = flows.injections(case, power)
    starts, ends = case.line_ends()
    np.subtract.at(surplus, starts, flows.flow)
    np.add.at(surplus, ends, flows.flow)
    return surplus


def _loop_flows(case: Case, flow: Array) -> Array:
    """The voltage law. Lines × hours: the MW that circle in the loop which each line closes.

    Along a line the angle falls by reactance × flow. That fixes every angle along a tree of the
    lines, and each other line must agree.
    """
    starts, ends = case.line_ends()
    reactance = np.array([line.reactance or 0.0 for line in case.lines])
    fall, is_link = reactance[:, None] * flow, reactance == 0
    angle, distance = np.zeros((len(case.buses), case.hours)), np.zeros(len(case.buses))
    for line, here, there in _tree(starts, ends, ~is_link):
        angle[there] = angle[here] + (fall[line] if there == starts[line] else -fall[line])
        distance[there] = distance[here] + reactance[line]
    around = reactance + abs(distance[starts] - distance[ends])  # the loop has at least this much
    disagreement = fall - (angle[starts] - angle[ends])
    return np.where(is_link[:, None], 0, disagreement / np.where(is_link, 1, around)[:, None])


def _tree(
    starts: NDArray[np.intp], ends: NDArray[np.intp], is_usable: NDArray[np.bool_]
) -> list[tuple[int, int, int]]:
    """Steps (line, from a bus, to a new bus) that reach each bus once, breadth first."""
    neighbours: dict[int, list[tuple[int, int]]] = {}
    for line in np.flatnonzero(is_usable).tolist():
        neighbours.setdefault(starts[line], []).append((line, ends[line]))
        neighbours.setdefault(ends[line], []).append((line, starts[line]))
    steps, reached = [], set()
    for root in neighbours:
        waiting = deque([] if root in reached else [root])
        reached.add(root)
        while waiting:
            here = waiting.popleft()
            for line, there in neighbours[here]:
                if there not in reached:
                    reached.add(there)
                    waiting.append(there)
                    steps.append((line, here, there))
    return steps
