"""The DC power flow: what the lines carry for given injections, and their shift factors."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...case import Array

NOISE = 1e-12  # a smaller shift factor is what rounding left of a zero


class PowerFlow:
    """Lines with these reactances, from the buses `starts` to the buses `ends`.

    An island is a set of buses that the lines join. The first bus of each is its reference, whose
    angle is 0. The other angles solve one sparse system, which is factorised once.
    """

    def __init__(
        self, buses: int, starts: NDArray[np.intp], ends: NDArray[np.intp], reactance: Array
    ) -> None:
        from scipy.sparse.csgraph import connected_components  # slow to load, and only for networks

        identity = sparse.identity(buses, format="csr")
        self.incidence = identity[starts] - identity[ends]  # lines × buses
        self.island = connected_components(self.incidence.T @ self.incidence, directed=False)[1]
        references = np.unique(self.island, return_index=True)[1]
        self.free = np.setdiff1d(np.arange(buses), references)
        self.flow_per_angle = sparse.csr_array(
            self.incidence[:, self.free].multiply(reactance.max(initial=0) / reactance[:, None])
        )

    def __getstate__(self) -> dict[str, Any]:
        """A factorisation cannot be pickled, and is soon made again."""
        return {name: value for name, value in vars(self).items() if name != "_factorised"}

    @cached_property
    def _factorised(self) -> Any:
        from scipy.sparse.linalg import splu

        return splu(sparse.csc_matrix(self.incidence[:, self.free].T @ self.flow_per_angle))

    def flows(self, injections: Array) -> Array:
        """Lines × hours, for injections as buses × hours that add up to 0 in each island."""
        flows = np.zeros((self.incidence.shape[0], injections.shape[1]))
        for _ in range(2 if len(flows) else 0):  # the second pass mends the first one's rounding
            unplaced = injections - self.incidence.T @ flows
            flows += self.flow_per_angle @ self._factorised.solve(unplaced[self.free])
        return flows

    def charges(self, tolls: Array) -> Array:
        """For each column of tolls on the lines' flows: what a MW injected at each bus pays."""
        charges = np.zeros((len(self.island), tolls.shape[1]))
        if tolls.any():
            charges[self.free] = self._factorised.solve(self.flow_per_angle.T @ tolls)
        return charges

    def shift_factors(self, lines: NDArray[np.intp]) -> Array:
        """These lines × buses: the flow that one MW injected at each bus causes.

        As an island's injections add up to 0, its factors may all be shifted alike. Taking out
        their median leaves zeros wherever a line does not tell most of the buses apart.
        """
        factors = self.charges(1.0 * (np.arange(self.incidence.shape[0])[:, None] == lines)).T
        for row, a_bus in enumerate(abs(factors).argmax(axis=1)):
            is_inside = self.island == self.island[a_bus]
            factors[row, is_inside] -= np.quantile(factors[row, is_inside], 0.5, method="lower")
        return np.where(abs(factors) > NOISE, factors, 0)
