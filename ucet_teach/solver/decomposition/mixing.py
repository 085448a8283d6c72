"""Give each unit one of its recent plans, so that together they nearly meet demand and reserve.

At any one set of prices, similar units all make the same choice and overshoot. Over some rounds
they try both sides, so a good mixture is among those plans.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...case import Array
from ...case.options import Pieces
from ...model.fleet import Fleet, System
from ..settings import DAY
from .self_schedule import Multipliers, Plans
from .splicing import net_costs

SWEEPS = 4  # through all the units; few change their plan after that
# Penalties for each MW, as shares of the mean energy price: for missing the demand by as much as
# the plans usually swing, and for missing the reserve.
STIFFNESS, FINE = 0.3, 0.5


def mixed(
    f: Fleet, system: System, plans: Sequence[Plans], prices: Multipliers, pieces: Pieces
) -> tuple[Array, Array]:
    """A commitment and wished outputs, improved one unit and one day at a time."""
    on, p = np.array([q.on for q in plans], dtype=float), np.array([q.p for q in plans])
    output, capacity = on * f.p_min + f.span * p, on * f.available  # plans × units × hours
    unpaid = prices._replace(capacity=0 * prices.capacity)
    state = np.array([f.states(plan) for plan in on])
    cost = np.array([net_costs(f, *plan, unpaid, pieces) for plan in zip(on, p, strict=True)])
    swing = output.sum(axis=1).std(axis=0).clip(1e-3 * f.p_max.mean() + 1e-9)
    stiffness = STIFFNESS * prices.typical / swing
    fine = prices.capacity + FINE * prices.typical

    choice, hours = np.full(on.shape[1:], len(plans) - 1), on.shape[2]
    over = output[-1].sum(axis=0) - system.demand
    spare = capacity[-1].sum(axis=0) - system.demand - system.reserve
    for start in list(range(0, hours, DAY)) * SWEEPS:
        day, ends = slice(start, start + DAY), [t for t in (start, start + DAY) if t < hours]
        for i in np.flatnonzero((on[:, :, day] != on[0, :, day]).any(axis=(0, 2))):
            now = choice[i, start]
            overs = over[day] + output[:, i, day] - output[now, i, day]
            spares = spare[day] + capacity[:, i, day] - capacity[now, i, day]
            missed = overs - overs.clip(0, system.curtailable[day])
            score = cost[:, i, day] + stiffness[day] * missed**2 - fine[day] * spares.clip(max=0)
            fits = (state[:, i, ends] == state[now, i, ends]).all(axis=1)
            best = np.where(fits, score.sum(axis=1), np.inf).argmin()
            choice[i, day], over[day], spare[day] = best, overs[best], spares[best]
    return np.take_along_axis(on, choice[None], 0)[0], np.take_along_axis(p, choice[None], 0)[0]
