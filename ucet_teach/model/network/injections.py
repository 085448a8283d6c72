"""The net injection at every bus in every hour, as a linear function of a model's variables."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...algebra import Rows
from ...case import Array
from ..components import Assembly

NOISE = 1e-11  # a smaller coefficient is what rounding left where two terms cancel


class Injections:
    """Entry bus × hours + hour of `matrix @ x + constant` is the MW left for the lines."""

    def __init__(self, m: Assembly, net_load: Array) -> None:
        self.shape, hours = net_load.shape, np.arange(net_load.shape[1])
        terms = Rows.stack([located.megawatts <= 0 for located in m.located], m.program.width)
        buses = np.concatenate([located.buses for located in m.located])
        entries = (buses[:, None] * len(hours) + hours).ravel()
        gather = sparse.identity(net_load.size, format="csc")[:, entries]
        self.matrix = sparse.csr_array(gather @ terms.matrix)
        self.constant = -(gather @ terms.limit) - net_load.ravel()

    def __call__(self, x: Array) -> Array:
        """Buses × hours, at the point `x`."""
        return (self.matrix @ x[: self.matrix.shape[1]] + self.constant).reshape(self.shape)

    def weighted(self, weights: Array, hours: NDArray[np.intp]) -> Rows:
        """For each row of `weights` (one for each bus) and its hour: the weighted sum ≤ 0."""
        rows, buses = np.nonzero(weights)
        places = rows, buses * self.shape[1] + hours[rows]
        shape = len(weights), len(self.constant)
        chosen = sparse.csr_array((weights[rows, buses], places), shape=shape)
        matrix = sparse.csr_array(chosen @ self.matrix)
        matrix.data[abs(matrix.data) < NOISE] = 0
        matrix.eliminate_zeros()
        return Rows(matrix, -(chosen @ self.constant), np.zeros(len(weights), dtype=bool))
