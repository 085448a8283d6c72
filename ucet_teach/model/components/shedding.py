"""Load that goes unserved, at a price."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...case import Array
from .assembly import Assembly, Component


@dataclass(frozen=True, eq=False)
class Shedding(Component):
    load: Array  # MW in each hour, renewables' share included
    price: Array  # infinite in an hour that may shed nothing

    def add_to(self, m: Assembly) -> None:
        is_allowed = np.isfinite(self.price)
        shed = m.program.variables(is_allowed, 0, self.load, name="shed")
        m.add_supply(shed)
        m.add_cost(np.where(is_allowed, self.price, 0) * shed)

    def flows(self, m: Assembly, x: Array) -> dict[str, Any]:
        return {"shed": m.program.named["shed"](x)}

    def energy_prices(self, multipliers: Array) -> Array:
        """One more MWh can always be shed, even in an hour that already sheds all."""
        return np.minimum(multipliers, self.price)
