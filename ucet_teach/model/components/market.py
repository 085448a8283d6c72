"""The carbon market, (4) and (15)–(17): its rows, and what a trader does at a carbon price."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...algebra import Linear, Program
from ...case import Array, Market
from .assembly import Component

SPARE = 0.1  # of the range of emissions, added to a limit so that no schedule ever rests on it


@dataclass(frozen=True, eq=False)
class Trading(Component):
    market: Market

    def add_to(self, m: Any) -> None:
        market, program = self.market, m.program
        m.bought = program.variables(upper=market.buy_limit, name="bought")
        m.sold = program.variables(upper=market.sell_limit, name="sold")
        m.u_buy = program.variables(upper=1, integer=True, name="u_buy")
        m.u_sell = program.variables(upper=1, integer=True, name="u_sell")
        program.add(m.bought <= market.buy_limit * m.u_buy, "buy_limit")  # (15)
        program.add(m.sold <= market.sell_limit * m.u_sell, "sell_limit")  # (16)
        program.add(m.u_buy + m.u_sell <= 1, "buy_or_sell")  # (17)
        m.add_cost(market.buy_price * m.bought - market.sell_price * m.sold)  # (4)

        # Each step of the price is a surcharge on the tonnes bought beyond it.
        beyond, surcharge = self._steps()
        m.bought_beyond = program.variables(beyond < market.buy_limit, name="bought_beyond")
        if market.buy_steps:
            program.add(
                (m.bought - beyond - m.bought_beyond) * (beyond < market.buy_limit) <= 0, "buy_step"
            )
            m.add_cost(surcharge * m.bought_beyond)

    def _steps(self) -> tuple[Array, Array]:
        """The tonnes at which the price steps up, and by how much."""
        beyond, prices = np.reshape(self.market.buy_steps, (-1, 2)).T
        return beyond, np.diff(prices, prepend=self.market.buy_price)

    def _tranches(self) -> tuple[Array, Array]:
        """The tonnes on offer at each buying price, and those prices, cheapest first."""
        market = self.market
        starts, prices = np.transpose([(0, market.buy_price), *market.buy_steps])
        return np.diff(starts.clip(max=market.buy_limit), append=market.buy_limit), prices

    @property
    def cap(self) -> float:
        """The most that the net emissions may be."""
        return self.market.allowance + self.market.buy_limit

    @property
    def is_convex(self) -> bool:
        """If so, buying and selling at once never pays, and (17) need not be enforced."""
        return self.market.sell_price <= self.market.buy_price

    def within(self, least: float, most: float) -> Trading:
        """With the limits cut down to what emissions in this range might use."""
        market, spare = self.market, SPARE * (most - least) + 1
        buy_limit = min(market.buy_limit, max(most - market.allowance, 0) + spare)
        sell_limit = min(market.sell_limit, max(market.allowance - least, 0) + spare)
        return Trading(replace(market, buy_limit=buy_limit, sell_limit=sell_limit))

    def one_sided(self, m: Any, buying: bool) -> Linear:
        """The cost with every tonne traded at the buy price, or else at the sell price. If the
        market is not convex, each of these is, and the true cost is the less of the two."""
        if self.is_convex:
            return m.cost
        spread = self.market.sell_price - self.market.buy_price
        return m.cost + spread * (m.sold if buying else m.bought)

    def settle(self, m: Any, x: Array, excess: float) -> None:
        """Write into the point `x` the trade for so many tonnes beyond the allowance."""
        m.bought.assign(x, max(excess, 0))
        m.bought_beyond.assign(x, (excess - self._steps()[0]).clip(0))
        m.sold.assign(x, np.clip(-excess, 0, self.market.sell_limit))
        m.u_buy.assign(x, excess > 0)
        m.u_sell.assign(x, excess <= 0)

    def _options(self, carbon: Any) -> list[Any]:
        """The net cost of buying to the end of each tranche, and of selling all, at this price."""
        market, (tonnes, prices) = self.market, self._tranches()
        purchases = zip(tonnes.cumsum(), (tonnes * prices).cumsum(), strict=True)
        buying = [paid - bought * carbon for bought, paid in purchases]
        return [*buying, market.sell_limit * (carbon - market.sell_price)]

    def net_cost(self, carbon: float) -> float:
        """The least net cost of a trader who can use or supply tonnes at this carbon price."""
        return min(0, *self._options(carbon))

    def add_net_cost(self, program: Program, carbon: Linear) -> Linear:
        """A variable that `net_cost` limits from above, for an LP that chooses the price."""
        net = program.variables(lower=-np.inf, upper=0)
        for option in self._options(carbon):
            program.add(net <= option)
        return net

    def traded(self, carbon: float, wanted: float) -> float:
        """The tonnes that such a trader buys, less those sold. At a price where the trader does
        not mind, they are as near as can be to what is `wanted`."""
        market, (tonnes, prices) = self.market, self._tranches()
        least = tonnes[carbon > prices].sum() - market.sell_limit * (carbon <= market.sell_price)
        most = tonnes[carbon >= prices].sum() - market.sell_limit * (carbon < market.sell_price)
        return float(np.clip(wanted, least, most))

    def first_quote(self, old: float, new: float) -> float:
        """The first of the market's own prices on the way from `old` to `new`, or else `new`."""
        quotes = (*self._tranches()[1], self.market.sell_price)
        passed = [price for price in quotes if min(old, new) < price < max(old, new)]
        return min(passed, key=lambda price: abs(price - old), default=new)


def left_after(market: Market, emitted: float) -> Market:
    """The market for the hours to come, once some tonnes have been emitted."""
    bought = max(emitted - market.allowance, 0)
    allowance, buy_limit = max(market.allowance - emitted, 0), max(market.buy_limit - bought, 0)
    steps = {max(beyond - bought, 0): price for beyond, price in market.buy_steps}
    return replace(market, allowance=allowance, buy_limit=buy_limit, buy_steps=[*steps.items()])
