"""Which lines are in the way of an infeasible case: let them be overloaded, and see which are."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ...algebra import Linear
from ...case import Array
from ..components import Assembly
from .component import Network

CUT_OFF = 1000  # the weight of a MW that no line could bring, against a MW of overload
NOISE = 1e-5  # MW
MOST_NAMED = 5


class LooseNetwork(Network):
    """The network with its limits free to be broken, and each island free to be out of balance."""

    cause = "the lines cannot carry the power from the supply to the load"

    def add_to(self, m: Assembly) -> None:
        program, hours = m.program, len(m.hour)
        is_limited = np.isfinite(self.limits) & np.ones(hours, dtype=bool)
        self.overload = program.variables(is_limited)
        self.link_flow = self._add_links(m, np.full((len(self.links), 1), np.inf))
        limit = np.nan_to_num(self.limits[self.links], posinf=0) + self.overload[self.links]
        for direction in (1, -1):
            program.add((direction * self.link_flow - limit) * is_limited[self.links] <= 0)

        self.references = np.unique(self.power_flow.island, return_index=True)[1]
        every = np.ones((len(self.references), hours))
        self.brought, taken = program.variables(every), program.variables(every)
        program.add((self.brought - taken).sum(axis=0) == 0)
        m.locate(self.brought - taken, self.references)

    def tie(self, m: Assembly) -> None:
        self._tie(m, self.overload[self.lines])

    @property
    def violation(self) -> Linear:
        """What to minimise, in the model that it was last added to."""
        return self.overload.sum() + CUT_OFF * self.brought.sum()

    def findings(self, m: Assembly, x: Array) -> list[tuple[Array, str]]:
        """MW by hour, each with what to say of an hour, in which {} stands for its MW."""
        found, buses = [], self.case.buses
        for bus, brought in zip(self.references.tolist(), self.brought(x), strict=True):
            where = f"the part of the network around bus {_quoted(buses[bus])}"
            found.append((brought, f"lacks {{}} MW in {where}, which no line joins to the rest"))

        overload, is_full = self.overload(x), self._is_full(m, x)
        for t in np.flatnonzero(overload.max(axis=0) > NOISE):
            worst = overload[:, t].argmax()
            text = f"has line {_quoted(self.names[worst])} {{}} MW above its limit"
            is_full[worst, t] = False
            if others := [_quoted(name) for name in self.names[is_full[:, t]]]:
                more = f" and {len(others) - MOST_NAMED} more" * (len(others) > MOST_NAMED)
                text += f", with {', '.join(others[:MOST_NAMED])}{more} full or overloaded too"
            found.append((overload[worst] * (m.hour == t + 1), text))
        return found

    def _is_full(self, m: Assembly, x: Array) -> NDArray[np.bool_]:
        flow = np.zeros(self.overload.shape)
        flow[self.links] = self.link_flow(x)
        flow[self.lines] = self.power_flow.flows(self._limits_in(m.program).injections(x))
        return abs(flow) > self.limits - NOISE


def _quoted(name: str) -> str:
    """The name in quotation marks, fit to be part of a format string."""
    return repr(str(name)).replace("{", "{{").replace("}", "}}")
