"""Who makes what, and who pays: a schedule's cost, split by kind and by unit."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..case import Array, Case
from ..case.checks import copy_names, unknown
from ..case.flows import Flows
from ..case.options import is_number
from ..case.tally import Tally, shedding_cost, trading_cost
from ..errors import InputError
from .prices import Prices

STORAGE, EXTENSION = "storage", "(extension)"  # the fuel of a store, and an extension's own row


class Books(NamedTuple):
    """What the accounts need of a result."""

    case: Case
    power: Array
    tally: Tally
    flows: Flows
    bought: float
    sold: float

    def cost_breakdown(self) -> dict[str, float]:
        return {
            "fuel": float(self.tally.fuel.sum()),
            "starts": float(self.tally.switching.sum()),
            "carbon": trading_cost(self.case.market, self.bought, self.sold) + 0.0,
            "shedding": shedding_cost(self.case, self.flows.shed),
            "added": float(self.flows.added_cost),
        }

    def accounts(
        self, prices: Prices | None, shares: Mapping[str, float] | None = None
    ) -> dict[str, list[Any]]:
        """The columns of a table with a row for each physical unit and each store, and one for
        an extension that added anything."""
        case, tally, flows = self.case, self.tally, self.flows
        extension = [EXTENSION] * flows.is_extended

        def column(of_units: NDArray[Any], of_extension: float = 0.0) -> Array:
            others = [0] * len(case.storage) + [of_extension] * len(extension)
            return np.append(of_units.sum(axis=1), others)

        supplied = [*self.power, *(flows.discharge - flows.charge)]
        supply = np.array(supplied + [flows.added_supply] * len(extension))
        prices = prices or Prices(np.full(case.hours, np.nan), self._last_price())
        emissions = column(tally.tonnes, flows.added_emissions)
        revenue = self._revenues(prices.by_bus(case))[: len(supply)]
        fuel_cost, start_cost = column(tally.fuel, flows.added_cost), column(tally.switching)

        # Each row pays the carbon price on its net emissions. The market's bill is less than that
        # by the worth of the allowance and of any cheaper tonnes, which the rows then share.
        carbon_cost = prices.carbon * (emissions - column(tally.free))
        rent = carbon_cost.sum() - self.cost_breakdown()["carbon"]
        carbon_cost -= rent * self._weights(emissions, shares)

        profit = revenue - fuel_cost - start_cost - carbon_cost
        figures = {
            "energy": supply.sum(axis=1),
            "emissions": emissions,
            "starts": column(tally.starts).astype(int),
            "fuel_cost": fuel_cost,
            "start_cost": start_cost,
            "carbon_cost": carbon_cost,
            "revenue": revenue,
            "profit": profit,
            "uplift": (-profit).clip(0),
        }
        return {
            "name": [*case.unit_names, *(store.name for store in case.storage), *extension],
            "fuel": [*case.fuels, *[STORAGE] * len(case.storage), *extension],
            **{name: (values + 0).tolist() for name, values in figures.items()},
        }

    def _revenues(self, prices: Array) -> Array:
        """What each unit, each store and any extension earns, at the prices of its own bus."""
        case, flows = self.case, self.flows
        at_stores = prices[case.bus_rows(store.bus for store in case.storage)]
        of_units = (self.power * prices[case.unit_buses()]).sum(axis=1)
        of_stores = ((flows.discharge - flows.charge) * at_stores).sum(axis=1)
        return np.hstack([of_units, of_stores, (flows.added_by_bus * prices).sum()])

    def _last_price(self) -> float:
        """The price of the last tonne traded, for a result that has no prices."""
        market = self.case.market
        if self.bought == 0:
            return market.sell_price if self.sold < market.sell_limit else 0.0
        return max([market.buy_price, *(p for t, p in market.buy_steps if t < self.bought)])

    def _weights(self, emissions: Array, shares: Mapping[str, float] | None) -> Array:
        """Each row's share of the allowance: as given, or else its share of the emissions."""
        weights = emissions.clip(0)
        if shares is not None:
            weights = self._given_weights(shares, len(emissions))
        elif not weights.any():
            weights[: self.case.size] = self.case.column("p_max") + 1e-9
        return weights / weights.sum()

    def _given_weights(self, shares: Mapping[str, float], rows: int) -> Array:
        case = self.case
        if not hasattr(shares, "items"):
            raise InputError(f"shares must be a dict or Series by unit, not {shares!r:.40}")
        names = [*case.unit_names, *(store.name for store in case.storage), EXTENSION]
        places = {name: [row] for row, name in enumerate(names[:rows])}
        for unit in case.units:  # the copies in a row divide its share equally
            places[unit.name] = [places[name][0] for name in copy_names(unit.name, unit.count)]
        weights = np.zeros(rows)
        for name, share in shares.items():
            if str(name) not in places:
                raise InputError(unknown("unit", str(name), places))
            if not (is_number(share) and 0 <= share < math.inf):
                raise InputError(f"the share of {name} must be a number from 0 up, not {share!r}")
            weights[places[str(name)]] += share / len(places[str(name)])
        if not weights.any():
            raise InputError("shares must give some unit more than 0")
        return weights
