"""Good prices without any LP: raise each hour's price while the units offer too little in it.

Every round's bound holds, whatever the prices. All hours move at once, so a week needs no more
rounds than a day, and a round's cost is in proportion to the hours and to the units.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...case import Array
from ...model.fleet import System
from .price_list import PriceList, first_prices
from .self_schedule import COARSE_GRID, Plans, self_schedule

MOMENTUM, MEMORY = 0.7, 0.8  # the weight of the past in the mean shortage, and in its mean square
FIRST_STEP, SHRINK = 2.0, 0.95  # a multiple of the first box, and its factor in each round


class Round(NamedTuple):
    prices: Array
    plans: Plans
    bound: float


def steps(listing: PriceList, system: System, check_time: Callable[[], None]) -> Iterator[Round]:
    """Rounds without end. Each price steps by its mean shortage over the root mean square, so it
    moves fast while the shortage keeps its sign, and settles when that swings."""
    f, pieces = listing.fleet, listing.pieces
    prices, box = first_prices(f, system, pieces)
    mean, square, weight, step = 0 * box, 0 * box, 0.0, FIRST_STEP * box
    while True:
        plans = self_schedule(f, listing.named(prices), pieces, check_time, COARSE_GRID)
        yield Round(prices, plans, plans.bound.sum() + listing.system_value(prices))
        shortage = listing.shortage(prices, plans)
        mean = MOMENTUM * mean + (1 - MOMENTUM) * shortage
        square = MEMORY * square + (1 - MEMORY) * shortage**2
        weight = MEMORY * weight + (1 - MEMORY)
        moved = prices + step * mean / np.sqrt(square / weight).clip(1e-12)
        # The best carbon price is mostly one of the market's own, so a step stops at those.
        carbon = prices[-1]
        moved[-1] = listing.trading.first_quote(carbon, moved[-1]) if shortage[-1] else carbon
        prices, step = np.maximum(moved, listing.floor), SHRINK * step
