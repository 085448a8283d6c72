"""The network in the model: its links, the balance of each island, and its lines' limits."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...algebra import Linear, Program
from ...case import Array, Case
from ...case.flows import Flows
from ..components import Assembly, Component
from ..components.renewables import renewable_limits
from .injections import Injections
from .limits import LineLimits
from .power_flow import PowerFlow
from .tolls import Tolls

ISLANDS = "island_balance"


class Network(Component):
    """Without its tying rows it is a copper plate, so whatever leaves them out is a relaxation."""

    answers_prices = False  # it needs a price at every bus: see `tolls`

    def __init__(self, case: Case) -> None:
        self.case, (starts, ends) = case, case.line_ends()
        reactance = np.array([line.reactance or 0.0 for line in case.lines])
        self.names = np.array([line.name for line in case.lines], dtype=object)
        self.limits = np.array([[line.limit] for line in case.lines])
        self.lines, self.links = np.flatnonzero(reactance), np.flatnonzero(reactance == 0)
        self.link_ends = starts[self.links], ends[self.links]
        self.power_flow = PowerFlow(
            len(case.buses), starts[self.lines], ends[self.lines], reactance[self.lines]
        )
        # As in (6), the load is net of all that the renewables could make.
        self.net_load, is_renewable = case.bus_loads(), case.column("renewable") > 0
        np.subtract.at(self.net_load, case.unit_buses()[is_renewable], renewable_limits(case)[1])
        # Each way × lines × hours: the limits that some solution has come near, in any model.
        self.watched = np.zeros((2, len(self.lines), case.hours), dtype=bool)

    def add_to(self, m: Assembly) -> None:
        self._add_links(m, self.limits[self.links])

    def _add_links(self, m: Assembly, limit: Array) -> Linear:
        m.program.names.add_axis("link_", self.names[self.links].tolist())
        every = np.ones((len(self.links), len(m.hour)))
        flow = m.program.variables(every, -limit, limit, name="link_flow")
        m.locate(-flow, self.link_ends[0])
        m.locate(flow, self.link_ends[1])
        return flow

    def tie(self, m: Assembly) -> None:
        self._tie(m, Linear.of(np.zeros((len(self.lines), len(m.hour)))))

    def _tie(self, m: Assembly, overload: Linear) -> None:
        """(6) balances the whole system, so the first island needs no row of its own."""
        injections = self.injections_of(m)
        members, hours = self._other_islands(), len(m.hour)
        each_hour = np.tile(np.arange(hours), len(members))
        balance = injections.weighted(np.repeat(members, hours, axis=0), each_hour)
        m.program.add(replace(balance, equal=np.ones(len(balance), dtype=bool)), ISLANDS)
        limits = LineLimits(
            self.power_flow, self.limits[self.lines], self.watched, injections, overload
        )
        m.program.lazy[self] = limits
        m.program.blocks.append(limits.rows_for(self.watched))

    def injections_of(self, m: Assembly) -> Injections:
        return Injections(m, self.net_load)

    def tolls(self) -> Tolls:
        limits, shares = self.limits[self.lines], self.case.load_shares()
        return Tolls(self.power_flow, limits, self._other_islands(), shares)

    def _limits_in(self, program: Program) -> LineLimits:
        limits = program.lazy[self]
        assert isinstance(limits, LineLimits)
        return limits

    def _other_islands(self) -> Array:
        """Islands but the first × buses: 1 where the bus belongs."""
        island = self.power_flow.island
        return 1.0 * (island == np.arange(1, island.max() + 1)[:, None])

    def completed(self, m: Assembly, x: Array, power: Array, flows: Flows) -> tuple[Array, Flows]:
        injections, flow = flows.injections(self.case, power), np.zeros(flows.flow.shape)
        flow[self.links] = m.program.named["link_flow"](x)
        np.subtract.at(injections, self.link_ends[0], flow[self.links])
        np.add.at(injections, self.link_ends[1], flow[self.links])
        flow[self.lines] = self.power_flow.flows(injections)
        return power, replace(flows, flow=flow)

    def energy_prices(self, multipliers: Array, program: Program, duals: Array) -> Array:
        """More load at a bus moves the right side of every row in which that bus has a weight."""
        of_islands = program.duals_of(ISLANDS, duals).reshape(-1, self.case.hours)
        congestion = self._limits_in(program).congestion_prices(program, duals)
        return multipliers + self._other_islands().T @ of_islands + congestion
