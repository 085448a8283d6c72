"""A batch of branch-and-bound nodes on one warm LP. This file runs in the solver's process.

CBC makes about ten nodes a second on our models, and cannot be paused. This search makes hundreds,
and keeps nothing: it is given open nodes and returns open nodes, so two processes can share a tree.

A node is (bound, choices, basis, last step). The choices are the (column, lower, upper) that lead
to it from the root. The last step is (0 for down or 1 for up, column, distance moved), or None.
"""

from __future__ import annotations

import heapq
import itertools
import math
import time
from types import SimpleNamespace as Request
from typing import Any

import numpy as np

Choices = tuple[tuple[int, float, float], ...]
Node = tuple[float, Choices, bytes, tuple[int, int, float] | None]
WHOLE = 1e-6  # a value this near an integer counts as one
PRIOR = 0.3  # a column's size counts for this many observations of what branching on it costs
STAY = 0.3  # go on to a child while it is in this lowest share of the gap; it solves faster
WIDEST_GAP = 0.001  # of the bound: STAY needs a gap even before there is a good point
DIVE_BUDGETS = 10  # a dive may take this many budgets, since it finds no point short of a leaf
LARGEST_RISE = 0.002  # of the bound: one infeasible child must not swamp a column's history
SHORTEST_MOVE = 0.05  # a rise divided by a shorter move would be mostly noise
SMALLEST_RISE = 1e-9  # so that a rise of zero one way does not hide the rise the other way
STEEP_RISE = 0.003  # of the bound: if rounding costs more than this, the other way is tried too
LP_GRACE = 0.1  # seconds past the deadline, so that the last LP is not given a limit of zero


class Batch:
    """Explore the request's `nodes`, lowest bound first, until `budget` LPs have been solved.

    `history` holds pseudo-costs: for each direction and column, the summed rise of the bound per
    unit moved, and how many rises were summed. With `dive`, the first node is followed to a leaf.
    With `rounding`, the nodes are not explored but only rounded, in search of points.
    """

    def __init__(self, lp: Any, request: Request) -> None:
        self.lp, self.request, self.cutoff = lp, request, request.cutoff
        self.deadline = time.perf_counter() + request.seconds
        self.columns = np.flatnonzero(request.sizes)
        self.history, self.solved = request.history.copy(), 0
        self.best: Any = None
        self.lost = math.inf  # the least bound of a node whose LP failed
        self._order = itertools.count()
        self._open: list[tuple[float, int, Node]] = []
        for node in request.nodes:
            self._keep(node)

    def run(self) -> dict[str, Any]:
        if self.request.rounding:
            self._round_nodes()
        else:
            self._explore()
        return {
            "nodes": [node for bound, _, node in self._open if bound < self.cutoff],
            "x": self.best, "value": self.cutoff, "lost": self.lost, "solved": self.solved,
            "learnt": self.history - self.request.history,
        }  # fmt: skip

    def _explore(self) -> None:
        diving = self.request.dive
        while self._open and self._open[0][0] < self.cutoff and self._may_go_on(diving):
            node = heapq.heappop(self._open)[2]
            if node[2]:
                self.lp.start_from(node[2])
            while children := self._expand(node):
                node, other = children
                self._keep(other)
                if not (self._may_go_on(diving) and (diving or self._is_promising(node))):
                    self._keep(node)
                    break
            diving = False

    def _round_nodes(self) -> None:
        """The nodes stay open in the tree, so none is handed back."""
        while self._open and self._may_go_on(diving=False):
            _, choices, basis, _ = heapq.heappop(self._open)[2]
            if basis:
                self.lp.start_from(basis)
            self._round(choices)
        self._open = []

    def _round(self, choices: Choices) -> None:
        """Round one column after another to its nearest integer, large and nearly whole ones
        first. Taking the cheaper child instead would rule out one good unit after another, as
        the LP can always pass a fraction on to the next."""
        value, x = self._solve(choices)
        while value < self.cutoff and self._may_go_on(diving=True):
            if len(fractional := self._fractional(x)) == 0:
                self.best, self.cutoff = x, value
                return
            nearness = 1 - abs(x[fractional] - x[fractional].round())
            column = int(fractional[(self.request.sizes[fractional] * nearness**2).argmax()])
            down, up = _split(choices, column, x[column])
            choices, other = (up, down) if x[column] % 1 >= 0.5 else (down, up)
            steep, basis = min(value + STEEP_RISE * abs(value), self.cutoff), self.lp.basis()
            value, x = self._solve(choices)
            if not value < steep:
                self.lp.start_from(basis)
                if not value <= (tried := self._solve(other))[0]:
                    choices, (value, x) = other, tried

    def _solve(self, choices: Choices) -> tuple[float, Any]:
        """The LP's value, and its point if that is below the cutoff."""
        lower, upper = self.request.lower.copy(), self.request.upper.copy()
        for column, low, high in choices:
            lower[column], upper[column] = max(low, lower[column]), min(high, upper[column])
        seconds = self.deadline - time.perf_counter() + LP_GRACE
        value = self.lp.solve(lower, upper, seconds, self.cutoff)
        self.solved += 1
        return value, self.lp.point().clip(lower, upper) if value < self.cutoff else None

    def _fractional(self, x: Any) -> Any:
        return self.columns[abs(x[self.columns] - x[self.columns].round()) > WHOLE]

    def _keep(self, node: Node) -> None:
        heapq.heappush(self._open, (node[0], next(self._order), node))

    def _may_go_on(self, diving: bool) -> bool:
        budget = self.request.budget * (DIVE_BUDGETS if diving else 1)
        return self.solved < budget and time.perf_counter() < self.deadline

    def _is_promising(self, node: Node) -> bool:
        lowest = self._open[0][0]
        return node[0] <= lowest + STAY * min(self.cutoff - lowest, WIDEST_GAP * abs(lowest))

    def _expand(self, node: Node) -> list[Node]:
        """Solve the node's LP. Returns its two children, the likelier first, or none."""
        parent_value, choices, _, step = node
        value, x = self._solve(choices)
        if math.isnan(value):
            self.lost = min(self.lost, parent_value)
            return []
        if step:
            direction, column, distance = step
            ceiling = parent_value + LARGEST_RISE * abs(parent_value)
            rise = min(value, self.cutoff, ceiling) - parent_value
            self.history[:, direction, column] += max(rise, 0) / max(distance, SHORTEST_MOVE), 1
        if value >= self.cutoff:
            return []
        if len(fractional := self._fractional(x)) == 0:
            self.best, self.cutoff = x, value
            return []
        rises = self._expected_rises(fractional, x[fractional] % 1)
        chosen = rises.clip(SMALLEST_RISE).prod(axis=0).argmax()
        column, basis = int(fractional[chosen]), self.lp.basis()
        (down, up), fraction = _split(choices, column, x[column]), float(x[column] % 1)
        children: list[Node] = [
            (value, down, basis, (0, column, fraction)),
            (value, up, basis, (1, column, 1 - fraction)),
        ]
        return children if rises[0, chosen] <= rises[1, chosen] else children[::-1]

    def _expected_rises(self, columns: Any, fractions: Any) -> Any:
        """Down and up × columns. A column that is still untried is judged by its size."""
        (rises, counts), sizes = self.history, self.request.sizes
        per_size = (rises[:, self.columns] / sizes[self.columns]).sum(axis=1, keepdims=True)
        typical = per_size / counts.sum(axis=1, keepdims=True).clip(1)
        guess = np.where(typical > 0, typical, 1) * sizes[columns]
        rates = (rises[:, columns] + PRIOR * guess) / (counts[:, columns] + PRIOR)
        return rates * [fractions, 1 - fractions]


def _split(choices: Choices, column: int, value: float) -> tuple[Choices, Choices]:
    """The choices with the column held below its fractional value, and with it held above."""
    floor = math.floor(value)
    return (*choices, (column, -math.inf, floor)), (*choices, (column, floor + 1, math.inf))
