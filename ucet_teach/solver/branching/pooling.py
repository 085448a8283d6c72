"""When to search among pooled families before the groups themselves."""

from __future__ import annotations

from ...model.families import families, pooled
from ...model.fleet import Fleet, Indices
from ..settings import SMALLEST

# The pooled model leaves out the members' excess in the squared terms. These are the largest
# shares of the fleet's fuel cost and emissions, at full output, that it may come to.
LOST_COST, LOST_TONNES = 2.5e-4, 1e-3


def worth_pooling(units: Fleet, hours: int) -> Indices | None:
    """The units' families, if pooling them makes the model smaller and not much looser."""
    labels = families(units)
    if len(units) * hours <= SMALLEST or labels.max() == units.kinds().max():
        return None
    least, full = pooled(units, labels)[labels], units.n
    if (units.gamma - least.gamma).sum() > LOST_COST * abs(units.fuel(full, "exact")).sum():
        return None
    if (units.c - least.c).sum() > LOST_TONNES * abs(units.emitted(full)).sum():
        return None
    return labels
