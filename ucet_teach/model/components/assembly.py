"""How a model is put together. Each component adds variables and rows of its own, and contributes
to a few sums. Only those sums tie the components to each other, in (6), (7), (18) and (19).
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ...algebra import Linear, Program
from ...algebra.names import Names
from ...case.scale import Scale

NOTHING = Linear.of(0.0)
UNSCALED = Scale()


class Contribution(NamedTuple):
    supply: Linear = NOTHING  # MW by hour, towards the demand (6)
    capacity: Linear = NOTHING  # MW by hour, towards (7): the supply and any reserve above it
    ramping: Linear = NOTHING  # MW by hour, towards the ramping reserve
    tonnes: Linear = NOTHING  # emitted, in (19)
    cost: Linear = NOTHING  # in (18)

    def plus(self, other: Contribution) -> Contribution:
        return Contribution(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))


class Component(ABC):
    """One rule, or one kind of equipment."""

    @abstractmethod
    def add_to(self, m: Assembly) -> None:
        """Add variables and rows to `m.program`, and contribute to the sums of `m`."""


class Assembly:
    """A program, and the sums of what has been contributed to it."""

    is_fixed = False

    def __init__(self, hours: int, names: Names | None = None, scale: Scale = UNSCALED) -> None:
        self.program, self.scale = Program(names), scale
        self.hour = np.arange(1, hours + 1)
        self.contributed = Contribution()

    def contribute(self, **parts: Linear) -> None:
        """Add to the sums that `Contribution` names."""
        self.contributed = self.contributed.plus(Contribution(**parts))

    def add_supply(self, megawatts: Linear) -> None:
        """MW in each hour that help to meet the demand, and hold no reserve."""
        self.contribute(supply=megawatts, capacity=megawatts)

    def add_cost(self, money: Linear) -> None:
        """Add the sum of these entries to the cost."""
        self.contribute(cost=money.sum())
