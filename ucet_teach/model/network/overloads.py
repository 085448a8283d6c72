"""Which lines are in the way of an infeasible case: let them be overloaded, and see which are."""

from __future__ import annotations

import numpy as np

from ...algebra import Linear
from ...case import Array
from ..components import Assembly
from ..components.assembly import Finding, Loosened
from .component import Network

CUT_OFF = 1000  # the weight of a MW that no line could bring, against a MW of overload
NOISE = 1e-5  # MW
MOST_NAMED = 5


class Overloads(Network, Loosened):
    """The network with its limits free to be broken, and each island free to be out of balance."""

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
        self.brought, self.taken = program.variables(every), program.variables(every)
        program.add((self.brought - self.taken).sum(axis=0) == 0)
        m.locate(self.brought - self.taken, self.references)

    def tie(self, m: Assembly) -> None:
        self._tie(m, self.overload[self.lines])

    @property
    def violation(self) -> Linear:
        return self.overload.sum() + CUT_OFF * self.brought.sum()

    def findings(self, m: Assembly, x: Array) -> tuple[str, list[Finding]]:
        found = [
            (brought, f"lacks {{}} MW at bus {_plain(self.case.buses[bus])}{CANNOT_REACH}")
            for bus, brought in zip(self.references, self.brought(x), strict=True)
        ]
        overload, is_full = self.overload(x), self._is_full(m, x)
        for t in np.flatnonzero(overload.max(axis=0) > NOISE):
            worst = overload[:, t].argmax()
            others = [self.case.lines[k].name for k in np.flatnonzero(is_full[:, t]) if k != worst]
            text = f"has line {_plain(self.case.lines[worst].name)} {{}} MW above its limit"
            if others:
                named = ", ".join(map(_plain, others[:MOST_NAMED]))
                more = f" and {len(others) - MOST_NAMED} more" * (len(others) > MOST_NAMED)
                text += f", with {named}{more} full or overloaded too"
            found.append((overload[worst] * (m.hour == t + 1), text))
        return "the lines cannot carry the power from the supply to the load", found

    def _is_full(self, m: Assembly, x: Array) -> Array:
        flow = np.zeros(self.overload.shape)
        flow[self.links] = self.link_flow(x)
        flow[self.lines] = self.power_flow.flows(m.program.lazy[self].injections(x))  # type: ignore[attr-defined]
        return abs(flow) > self.limits - NOISE


CANNOT_REACH = " and the buses joined to it, which no line connects to the rest"


def _plain(name: str) -> str:
    """The name as part of a format string."""
    return name.replace("{", "{{").replace("}", "}}")
