"""A schedule for a large fleet without any LP, from the plans that its units make at some prices.

Switch on, in order of least regret, the units that cover a shortage, or switch off those that
cause a surplus. A failure proves nothing.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...case import Array
from ...case.options import Pieces
from ...model.fleet import Fleet, Indices, System
from .merit_order import NOISE, Attempt, MeritOrder
from .self_schedule import COARSE_GRID, Multipliers, follow, self_schedule
from .splicing import differences, net_costs

MOST_MENDS = 15  # by then the prices are so far off that the schedule would be poor
NUDGE = 0.1  # of the typical energy price, offered at first for capacity in a short hour
GENTLE, FIRM = 1.3, 3  # the nudge's growth, if the offers covered the shortage and if they did not
SMALL_CHANGES = 8  # take changes in batches, while each covers less than one part in this many


class Offers(NamedTuple):
    """New plans for all units, and the changes of which they consist: a unit and hours for each."""

    on: Array
    p: Array
    units: Indices
    hours: Array

    def taken(self, chosen: list[int], on: Array, p: Array) -> tuple[Array, Array]:
        is_new = np.zeros(on.shape, dtype=bool)
        np.logical_or.at(is_new, self.units[chosen], self.hours[chosen])
        return np.where(is_new, self.on, on), np.where(is_new, self.p, p)


class QuickSchedule:
    """Its schedules meet (6) and the reserves. The cap is only priced, so they may break that."""

    def __init__(
        self,
        f: Fleet,
        system: System,
        prices: Multipliers,
        pieces: Pieces,
        check_time: Callable[[], None],
    ) -> None:
        self.f, self.prices, self.pieces, self.check_time = f, prices, pieces, check_time
        self.merit_order = MeritOrder(f, system, prices.carbon, pieces)

    def mended(self, on: Array, wish: Array) -> Attempt | None:
        """Change this commitment until the demand and the reserves are met."""
        f, prices, nudge = self.f, self.prices, NUDGE * self.prices.typical
        was_short, was_over = np.zeros((2, on.shape[1]), dtype=bool)
        for _ in range(MOST_MENDS):
            attempt = self.merit_order.dispatch(on, wish)
            if attempt.is_balanced:
                return attempt
            # Offer a little more for the short hours, or less for those with a surplus. No unit
            # may undo an earlier repair, so the trouble is not simply moved elsewhere.
            is_short = attempt.short.max() > NOISE
            lacking = attempt.short if is_short else attempt.surplus
            was_short |= attempt.short > NOISE
            was_over |= attempt.surplus > NOISE
            promised = replace(
                f,
                needed=np.maximum(f.needed, on * (was_short | is_short)),
                ceiling=np.where((on == 0) & (was_over | (not is_short)), -1, f.ceiling),
            )
            extra = (nudge if is_short else -nudge) * (lacking > NOISE)
            offers = self._offers(promised, prices._replace(capacity=prices.capacity + extra), on)
            if is_short:
                is_slow = attempt.spare > NOISE - lacking  # the capacity is there, but out of reach
                reach = self._reach(offers.on) - self._reach(on)
                helps = np.where(is_slow, reach, (offers.on - on) * f.available)
            else:
                helps = (on - offers.on) * f.p_min
            regret = self._regret(offers, on, wish, prices)
            chosen, is_covered = _cover(lacking, helps[offers.units] * offers.hours, regret)
            on, wish = offers.taken(chosen, on, wish)
            nudge *= GENTLE if is_covered else FIRM
        return None

    def _offers(self, f: Fleet, prices: Multipliers, on: Array) -> Offers:
        plans = self_schedule(f, prices, self.pieces, self.check_time, COARSE_GRID)
        offered = np.where(np.isfinite(plans.bound)[:, None], plans.on, on)
        return Offers(offered, plans.p, *differences(self.f, on, offered))

    def _regret(self, offers: Offers, on: Array, wish: Array, prices: Multipliers) -> Array:
        """What each change would add to its unit's net cost."""
        new = net_costs(self.f, offers.on, offers.p, prices, self.pieces)
        more = new - net_costs(self.f, on, wish, prices, self.pieces)
        return (more[offers.units] * offers.hours).sum(axis=1)

    def _reach(self, on: Array) -> Array:
        """The most MW of each unit in each hour, once it has had time to climb."""
        return on * (self.f.p_min + self.f.span * follow(self.f, on, np.ones_like(on)))


def _cover(lacking: Array, helps: Array, regret: Array) -> tuple[list[int], bool]:
    """Changes whose help covers what is lacking, best value first, and whether it is covered."""
    chosen, candidates = [], np.flatnonzero((helps > 0).any(axis=1))
    while lacking.max() > NOISE:
        useful = np.minimum(helps[candidates].clip(0), lacking.clip(0)).sum(axis=1)
        candidates, useful = candidates[useful > NOISE], useful[useful > NOISE]
        if len(candidates) == 0:
            break
        price = (regret[candidates].clip(0) + 1e-6) / useful
        at_once = 1 + int(lacking.clip(0).sum() / useful.max() / SMALL_CHANGES)
        best = np.argsort(price, kind="stable")[:at_once]
        chosen += candidates[best].tolist()
        lacking = lacking - helps[candidates[best]].sum(axis=0)
        candidates = np.delete(candidates, best)
    return chosen, bool(lacking.max() <= NOISE)
