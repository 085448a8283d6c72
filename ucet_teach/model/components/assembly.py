"""How a model is put together. Each component adds variables and rows of its own, and contributes
to a few sums. Only those sums tie the components to each other, in (6), (7), (18) and (19).
Supply is also listed bus by bus, for a network to tie together.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...algebra import Linear, Program, Rows
from ...algebra.names import Names
from ...case import Array
from ...case.checks import unknown
from ...case.field_rules import ONLY_BUS
from ...case.flows import Flows
from ...case.scale import Scale
from ...errors import InputError
from ..returned_rows import checked_rows

NOTHING = Linear.of(0.0)
UNSCALED = Scale()
TOLERANCE = 1e-6  # of the size of a row's terms
ONLY_IN_EXTENSIONS = (
    "a model can be added to only while it is built, not by a cut at a trial point: do so in a "
    "function of the model, and list `ucet_teach.Extension(function)` among the cuts"
)


class Contribution(NamedTuple):
    supply: Linear = NOTHING  # MW by hour, towards the demand (6)
    capacity: Linear = NOTHING  # MW by hour, towards (7): the supply and any reserve above it
    ramping: Linear = NOTHING  # MW by hour, towards the ramping reserve
    tonnes: Linear = NOTHING  # emitted, in (19)
    cost: Linear = NOTHING  # in (18)

    def plus(self, other: Contribution) -> Contribution:
        return Contribution(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))


class Located(NamedTuple):
    """Supply in MW, with a row of hours for each of the `buses`."""

    megawatts: Linear
    buses: NDArray[np.intp]
    source: Component | None


class Component(ABC):
    """One rule, or one kind of equipment. Only `add_to` is needed to solve a case with it."""

    title = ""  # what it is called when it helps to make a case infeasible
    stands_alone = True  # it uses no variables but its own, so it fits any model of the fleet
    answers_prices = True  # it stands alone, and at any prices its supply and tonnes are bounded

    @abstractmethod
    def add_to(self, m: Any) -> None:
        """Add variables and rows to the `Assembly` m, and contribute to its sums."""

    def tie(self, m: Assembly) -> None:  # noqa: B027
        """Add rows on what all have supplied, once the fleet and every component are in `m`."""

    def flows(self, m: Assembly, x: Array) -> dict[str, Any]:
        """Its part of the schedule at the point `x`, as fields of the validator's `Flows`."""
        return {}

    def completed(self, m: Assembly, x: Array, power: Array, flows: Flows) -> tuple[Array, Flows]:
        """The units' MW and the flows, with whatever it can fill in only once those are known."""
        return power, flows

    def energy_prices(self, multipliers: Array, program: Program, duals: Array) -> Array:
        """The cost of one more MWh, if more demand also moves this component's own limits."""
        return multipliers

    def ranges(self, hours: int) -> tuple[Array, Array]:
        """The least and the most of its supply in each hour, and then of its tonnes."""
        return Assembly.holding([self], hours).ranges_of(self)


class Assembly:
    """A program, and the sums of what has been contributed to it."""

    buses: Sequence[str] = ()  # none, unless there is a network

    def __init__(self, hours: int, names: Names | None = None, scale: Scale = UNSCALED) -> None:
        self.program, self.scale = Program(names), scale
        self.hour = np.arange(1, hours + 1)
        self.contributed = Contribution()
        self.contributions: dict[Component, Contribution] = {}
        self.located: list[Located] = []
        self._adding: Component | None = None

    @staticmethod
    def holding(components: Sequence[Component], hours: int) -> Assembly:
        """These components with no fleet, and nothing to tie them together."""
        alone = Assembly(hours)
        alone.add_components(components)
        return alone

    def add_component(self, component: Component) -> None:
        self._adding, self.contributions[component] = component, Contribution()
        component.add_to(self)
        self._adding = None

    def add_components(self, components: Sequence[Component]) -> None:
        """Add the last variables of the program, those from `own_width` on."""
        program, first_block = self.program, len(self.program.blocks)
        self.own_width = program.width
        for component in components:
            self.add_component(component)
        self.component_rows = Rows.stack(program.blocks[first_block:], program.width)
        self.integer_columns = self.own_width + np.flatnonzero(program.integer[self.own_width :])

    def contribute(self, **parts: Linear) -> None:
        """Add to the sums that `Contribution` names."""
        more = Contribution(**parts)
        self.contributed = self.contributed.plus(more)
        if self._adding:
            self.contributions[self._adding] = self.contributions[self._adding].plus(more)

    def locate(self, megawatts: Linear, buses: NDArray[np.intp]) -> None:
        """Say at which bus each row of some supply arrives. That changes none of the sums."""
        self.located.append(Located(megawatts, buses, self._adding))

    def supply_at(self, megawatts: Linear, buses: NDArray[np.intp]) -> None:
        """Supply that holds no reserve, with a row of hours for each of the `buses`."""
        self.locate(megawatts, buses)
        self.contribute(supply=megawatts.sum(axis=0), capacity=megawatts.sum(axis=0))

    def supplied_by_bus(self, component: Component, x: Array, buses: int) -> Array:
        """Buses × hours: the component's MW at the point `x`."""
        total = np.zeros((buses, len(self.hour)))
        for located in self.located:
            if located.source is component:
                np.add.at(total, located.buses, located.megawatts(x))
        return total

    def add_supply(self, megawatts: Linear | ArrayLike, bus: str | None = None) -> None:
        """MW in each hour towards the demand; negative for more load. They hold no reserve.
        Unless the case has a network, `bus` is only a label."""
        supply = self._checked(megawatts, "add_supply")
        if supply.shape not in ((), self.hour.shape):
            raise InputError(
                f"add_supply takes one entry for each of the {len(self.hour)} hours, not the "
                f"shape {supply.shape}; sum over any other axis first"
            )
        self.supply_at((supply + 0 * self.hour)[None], np.array([self._bus_number(bus)]))

    def _bus_number(self, bus: str | None) -> int:
        name = ONLY_BUS if bus is None else str(bus)
        if not self.buses or name in self.buses:
            return self.buses.index(name) if self.buses else 0
        if bus is None:
            raise InputError(f"in a network, add_supply needs a bus, as in bus={self.buses[0]!r}")
        raise InputError(f"add_supply: {unknown('bus', name, self.buses)}")

    def add_cost(self, money: Linear | ArrayLike) -> None:
        """Add the sum of these entries to the cost (18)."""
        self.contribute(cost=self._checked(money, "add_cost").sum())

    def add_emissions(self, tonnes: Linear | ArrayLike) -> None:
        """Add the sum of these entries to the emissions, which need allowances (19)."""
        self.contribute(tonnes=self._checked(tonnes, "add_emissions").sum())

    def _checked(self, given: Any, call: str) -> Linear:
        if self._adding is None:
            raise InputError(ONLY_IN_EXTENSIONS)
        try:
            expression = Linear.of(given)
        except (TypeError, ValueError):
            kind = type(given).__name__
            raise InputError(f"{call} takes an expression or numbers, not {kind}") from None
        checked_rows(expression <= 0, self.program, f"the call of {call}")
        return expression

    def ranges_of(self, component: Component) -> tuple[Array, Array]:
        """`Component.ranges`, as far as the bounds of the variables tell."""
        added, program = self.contributions[component], self.program
        return program.range_of(added.supply + 0 * self.hour), program.range_of(added.tonnes)

    def round_integers(self, x: Array, tolerance: float = TOLERANCE) -> Array | None:
        """The point with the components' integer variables made whole, if that changes no
        contribution and their rows then hold."""
        rows, x = self.component_rows, x.clip(self.program.lower, self.program.upper)
        whole = self._rounded(x, tolerance)
        is_unchanged = all(
            np.allclose(part(whole), part(x), rtol=tolerance, atol=tolerance)
            for added in self.contributions.values()
            for part in added
        )
        return whole if is_unchanged and (rows.excess(whole) <= tolerance).all() else None

    def unroundable(self, x: Array, tolerance: float) -> NDArray[np.intp]:
        """The columns of the integer variables that break a row whichever way they are rounded."""
        return self.integer_columns[self._is_at_fault(self._rounded(x, tolerance), tolerance)]

    def _rounded(self, x: Array, tolerance: float) -> Array:
        """Each integer variable goes to the nearer integer, unless that breaks a row."""
        whole, columns = x.copy(), self.integer_columns
        whole[columns] = x[columns].round()
        whole[columns] += self._is_at_fault(whole, tolerance) * np.sign(x[columns] - whole[columns])
        return whole

    def _is_at_fault(self, x: Array, tolerance: float) -> NDArray[np.bool_]:
        is_broken = self.component_rows.excess(x) > tolerance
        return (abs(self.component_rows.matrix).T @ is_broken)[self.integer_columns] > 0
