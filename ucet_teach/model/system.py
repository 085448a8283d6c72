"""What ties the units together: demand, reserve, the carbon market and the other components."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..case import Array, Case, Market
from ..case.window import scaled
from .components import Component
from .components.renewables import RenewablesByBus, curtailed_alike, renewable_limits
from .components.shedding import Shedding
from .components.storage import Storage
from .network import Network


@dataclass(frozen=True, eq=False)
class System:
    """The right-hand sides of (6), (7) and (14), with one value per hour.

    Renewables are not scheduled one by one. `demand` is net of all that they could produce, and
    the fleet may exceed it by what is `curtailable`.
    """

    demand: Array
    reserve: Array
    market: Market
    curtailable: Array = field(default_factory=lambda: np.zeros(1))
    ramping_reserve: Array = field(default_factory=lambda: np.zeros(1))
    components: tuple[Component, ...] = ()  # any beside the fleet, renewables and the market

    def __post_init__(self) -> None:
        for name in ("curtailable", "ramping_reserve"):
            vars(self)[name] = getattr(self, name) + np.zeros(len(self.demand))

    @staticmethod
    def of(case: Case) -> System:
        least, most = (limit.sum(axis=0) for limit in renewable_limits(case))
        demand, reserve = np.array(case.demand, float), np.array(case.reserve, float)
        ramping, components = np.array(case.ramping_reserve), list[Component]()
        curtailable = most - least
        if case.storage:
            components.append(Storage(case.storage, case.bus_rows(s.bus for s in case.storage)))
        if case.has_network:
            components += [RenewablesByBus(case), Network(case)]
            curtailable = 0 * curtailable
        if case.shed_price:
            components.append(Shedding(case))
        return System(demand - most, reserve, case.market, curtailable, ramping, (*components,))

    def including(self, component: Component) -> System:
        return replace(self, components=(*self.components, component))

    @property
    def network(self) -> Network | None:
        return next((part for part in self.components if isinstance(part, Network)), None)

    @property
    def stands_alone(self) -> bool:
        """Do the components leave the fleet's variables alone?"""
        return all(component.stands_alone for component in self.components)

    @cached_property
    def ranges(self) -> tuple[Array, Array]:
        """`Component.ranges`, for all the components together."""
        supply, tonnes = np.zeros((2, len(self.demand))), np.zeros(2)
        for component in self.components:
            its_supply, its_tonnes = component.ranges(len(self.demand))
            supply, tonnes = supply + its_supply, tonnes + its_tonnes
        return supply, tonnes

    def __iter__(self) -> Iterator[Any]:
        """The paper's three parts, for `demand, reserve, market = system`."""
        return iter((self.demand, self.reserve, self.market))

    def _replace(self, **changes: Any) -> System:
        return replace(self, **changes)

    def share(self, fraction: float) -> System:
        """A fraction of every MW and tonne, at the same prices, and no further components."""
        hourly = {name: fraction * v for name, v in vars(self).items() if isinstance(v, np.ndarray)}
        smaller: dict[str, Any] = {"market": scaled(self.market, fraction), **hourly}
        return System(**smaller)


def megawatts(case: Case, on: Array, p: Array, supply: Array | float = 0.0) -> Array:
    """Every unit's MW, from projected outputs. Renewables fill what they and `supply` leave."""
    low, high = case.column("p_min")[:, None], case.column("p_max")[:, None]
    power, renewable = on * (low + (high - low) * p).clip(low, high), case.column("renewable") > 0
    wanted = np.array(case.demand) - supply - power[~renewable].sum(axis=0)
    power[renewable] = curtailed_alike(case, wanted)
    return power
