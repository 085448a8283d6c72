"""A branch-and-bound tree that grows in rounds, on one solver process or two.

A round is one or two batches (see `branching`), each limited by a count of LPs, and their findings
are merged in a fixed order. So the tree is the same on a fast machine and on a slow one.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import sparse

from ..algebra import Linear, Program, Rows
from ..case import Array
from .branching import Node
from .requests import Engine, described
from .second_core import Aside

BUDGET = 80  # LPs in a batch: enough to repay loading the LP, and few enough to share news often
ROUNDING_BUDGET = 60  # no node is begun after so many LPs, which makes about as long a batch
SMALLEST_ENTRY = 1e-9  # a row with no larger entry is scaled as if it had this one, not by 1/0


class Tree:
    """Minimise over the program, branching on each column whose entry in `sizes` is positive.
    The larger that is, the sooner the column is tried. Only points below `cutoff` are sought.

    It needs CBC's own LP solver. With any other it is exhausted at once, and has no bound.
    Solve the relaxation with `Engine.lp` first, which refuses an unbounded program.
    """

    def __init__(
        self,
        engine: Engine,
        program: Program,
        objective: Linear,
        sizes: Array,
        cutoff: float = math.inf,
    ) -> None:
        self.engine, self.sizes, self.offset = engine, sizes, float(objective.constant)
        self.best: Array | None = None
        self.solved = 0
        self._cutoff, self._lost = cutoff - self.offset, math.inf
        self._lp, self._column_scale = _scaled(program, objective)
        self._history = np.zeros((2, 2, program.width))
        self._open: list[Node] = [(-math.inf, (), b"", None)]

    @property
    def value(self) -> float:
        """That of the best point, or else the cutoff."""
        return self._cutoff + self.offset

    @property
    def bound(self) -> float:
        lowest = self._open[0][0] if self._open else math.inf
        return min(lowest, self._lost, self._cutoff) + self.offset

    @property
    def is_exhausted(self) -> bool:
        return not self._open

    def offer(self, x: Array, value: float) -> None:
        """Take a point that was found some other way, if it is better."""
        if value < self.value:
            self.best, self._cutoff = x, value - self.offset
            self._open = [node for node in self._open if node[0] < self._cutoff]

    def grow(self, batches: int = 1, dive: bool = False, budget: int = BUDGET) -> None:
        """Make one round. With `dive`, its first batch follows the lowest node to a leaf."""
        taken = self._open[: batches * budget]
        first = self._batch(taken[::batches], budget, dive=dive)
        is_alone = batches == 1 or len(taken) == 1
        self._make(len(taken), first, None if is_alone else self._batch(taken[1::2], budget))

    def grow_and_round(self) -> None:
        """Make a round of one batch, while the second core looks for points near the same nodes."""
        taken = self._open[:BUDGET]
        rounding = self._batch(taken, ROUNDING_BUDGET, rounding=True)
        self._make(len(taken), self._batch(taken, BUDGET), rounding)

    def _make(self, taken: int, first: SimpleNamespace, second: SimpleNamespace | None) -> None:
        """Replace so many of the lowest nodes by what these batches make of them."""
        if second is None:
            replies = [self.engine.branch(first)]
        else:
            aside = Aside(self.engine, lambda engine: engine.branch(second))
            replies = [self.engine.branch(first), aside.result()]
        self._open = self._open[taken:]
        for reply in replies:
            self._merge(reply)
        self._open = sorted((n for n in self._open if n[0] < self._cutoff), key=lambda n: n[0])

    def _batch(
        self, nodes: Sequence[Node], budget: int, *, dive: bool = False, rounding: bool = False
    ) -> SimpleNamespace:
        return SimpleNamespace(
            **self._lp, nodes=nodes, cutoff=self._cutoff, sizes=self.sizes, history=self._history,
            budget=budget, dive=dive, rounding=rounding,
        )  # fmt: skip

    def _merge(self, reply: dict[str, Any] | None) -> None:
        if reply is None:
            self._lost = -math.inf
            return
        if reply["x"] is not None and reply["value"] < self._cutoff:
            self.best, self._cutoff = reply["x"] * self._column_scale, reply["value"]
        self.solved += reply["solved"]
        self._open += reply["nodes"]
        self._lost = min(self._lost, reply["lost"])
        self._history = self._history + reply["learnt"]


def _scaled(program: Program, objective: Linear) -> tuple[dict[str, Any], Array]:
    """The LP with entries near 1, and the factor for each column. Clp would otherwise rescale it
    at every node, and less well. Our only columns without bounds are costs, which are large."""
    rows = Rows.stack(program.blocks, program.width)
    is_cost = np.isinf(program.lower) & np.isinf(program.upper)
    largest = abs(rows.matrix).max(axis=1).toarray().ravel()
    in_cost_rows = largest[abs(rows.matrix) @ is_cost > 0]
    typical = np.median(in_cost_rows) if len(in_cost_rows) else 1.0
    by_column = np.where(is_cost, 2 ** np.round(np.log2(typical)), 1)
    matrix = rows.matrix @ sparse.diags(by_column)
    row_sizes = abs(matrix).max(axis=1).toarray().ravel().clip(SMALLEST_ENTRY)
    by_row = 2 ** -np.round(np.log2(row_sizes))
    scaled = program.copy()
    scaled.blocks = [
        Rows(sparse.csr_array(sparse.diags(by_row) @ matrix), by_row * rows.limit, rows.equal)
    ]
    lp = described(scaled, objective)
    return lp | {"objective": lp["objective"] * by_column}, by_column
