"""Where two plans of a unit may be joined: before any hour in which they share a state.

A plan for a whole week is too coarse a thing to choose by, so plans are cut at midnight.
"""

from __future__ import annotations

import numpy as np

from ...case import Array
from ...case.options import Pieces
from ...model.fleet import Fleet, Indices
from ..settings import DAY
from .self_schedule import Multipliers


def net_costs(f: Fleet, on: Array, p: Array, prices: Multipliers, pieces: Pieces) -> Array:
    """Each unit's cost less its earnings, hour by hour."""
    cost = on * f.fuel(p, pieces) + f.switching_costs(on) + prices.carbon * f.net_tonnes(on, p)
    earnings = prices.paid_to(f) * (f.p_min + f.span * p) + prices.capacity * f.available
    return cost - on * earnings - prices.ramping * f.headroom(on, p)


def differences(f: Fleet, on: Array, other: Array) -> tuple[Indices, Array]:
    """The stretches in which `other` differs and could be taken alone: the unit of each, and
    its hours as a row of a mask."""
    hour = np.arange(on.shape[1])
    begins = (f.states(on) == f.states(other)) & (hour % DAY == 0)
    stretch = begins.cumsum(axis=1)
    units, hours = np.nonzero(on != other)
    units, numbers = np.unique([units, stretch[units, hours]], axis=1)
    return units, stretch[units] == numbers[:, None]
