"""Stores. These rows are all that the solver knows of them. They are also how a store answers
prices: decomposition solves them as one small LP, for the most profitable use of each store.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...case import Array, Store
from .assembly import Assembly, Component


@dataclass(frozen=True, eq=False)
class Storage(Component):
    stores: Sequence[Store]
    buses: NDArray[np.intp]
    title = "the stores' limits"

    def add_to(self, m: Assembly) -> None:
        program, every = m.program, np.ones((len(self.stores), len(m.hour)))
        program.names.add_axis("store_", [store.name for store in self.stores])
        capacity, initial = self._column("capacity"), self._column("initial_level")
        gain, keep = self._column("charge_efficiency"), self._column("discharge_efficiency")
        most_in = np.minimum(self._column("charge_limit"), capacity / gain)
        most_out = np.minimum(self._column("discharge_limit"), capacity * keep)

        charge = program.variables(every, 0, most_in, name="store_charge")
        discharge = program.variables(every, 0, most_out, name="store_discharge")
        lowest = self._column("least_at_end") * (m.hour == len(m.hour))
        level = program.variables(every, lowest, capacity, name="store_level")
        before = level.lag(1, initial)
        program.add(level == before + gain * charge - discharge / keep, "store_balance")

        # Doing both in one hour would burn energy, which pays when there is too much of it.
        is_charging = program.variables(every, 0, 1, integer=True, name="store_is_charging")
        program.add(charge <= most_in * is_charging, "store_charging")
        program.add(discharge <= most_out * (1 - is_charging), "store_discharging")
        # These two follow from that rule, and keep an LP from burning much.
        program.add(before + gain * charge <= capacity, "store_room")
        program.add(discharge / keep <= before, "store_content")

        m.supply_at(discharge - charge, self.buses)

    def flows(self, m: Assembly, x: Array) -> dict[str, Any]:
        named = m.program.named
        return {"charge": named["store_charge"](x), "discharge": named["store_discharge"](x)}

    def _column(self, field: str) -> Array:
        return np.array([[getattr(store, field)] for store in self.stores])
