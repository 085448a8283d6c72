"""What makes an edit of the model take effect, or stop the run with a message."""

import inspect
import re
import zlib
from collections import defaultdict
from dataclasses import replace
from functools import cache
from types import CodeType
from typing import Any

import mip
import numpy as np

from ..case import Array
from ..case.flows import Flows
from ..errors import InputError
from ..result.ledger import Ledger
from .cuts import EPSILON, Point, g

# The checksums of the code that `scaling.py` was written for: `Model.add_unit`,
# `Model.add_start_cost`, and all of `Symbols`, `Model` and `TightModel`.
# Leave them alone when you edit the model. That they differ is how your edit is noticed.
AS_SHIPPED = {3798632855, 3592272785, 2093735469}
OUR_VARIABLES = re.compile(r"(u|s|P|z|surcharge|pair_\d+)_\d+_\d+|bought|sold|eta|buying|selling")


def is_as_shipped(*functions: Any) -> bool:
    """Is the code of these functions unchanged, apart from its comments?"""
    return checksum(tuple(getattr(f, "__code__", None) for f in functions)) in AS_SHIPPED


@cache
def checksum(codes: tuple[CodeType, ...]) -> int | None:
    try:
        source = "".join(map(inspect.getsource, codes))
    except (OSError, TypeError):  # it was typed at a prompt
        return None
    return zlib.crc32(re.sub(r"\s*(#.*\s*)*\n", "\n", source).encode())


def require_solvable(model: mip.Model) -> None:
    """Refuse an edit that the methods would ignore or trip over."""
    keys = [(i, t) for i in range(len(model.units)) for t in model.hours]
    variables = [table.get(key) for table in (model.u, model.s, model.P) for key in keys]
    changed = [
        name
        for unit, data in zip(model.units, model.built_from, strict=True)
        for name in data
        if getattr(unit, name) != data[name] and name != "c"  # only the cuts read c̃
    ]
    if len(model.units) != model.case.size:
        raise InputError("the model must have one entry in `units` for each unit of its case")
    if not all(isinstance(x, mip.Var) for x in [*variables, getattr(model, "eta", None)]):
        raise InputError("u, s, P and eta must stay variables: to fix one, add a row")
    if model.sense != mip.MINIMIZE:
        raise InputError("the objective is a cost, so it must be minimised")
    if model.not_copied or model.lazy_constrs_generator:
        lost = model.not_copied or "lazy rows"
        raise InputError(f"python-mip does not copy {lost} to the subproblems: use plain rows")
    if changed:
        raise InputError(f"a unit's {changed[0]} changed after its rows were built: vary the case")


def hand_in(model: mip.Model, point: Point, on: Array, power: Array, ledger: Ledger) -> None:
    """Give the ledger a schedule, at the cost that this model puts on it."""
    supply = np.zeros(len(model.hours))
    for t, variable in model.supply:
        supply[t - 1] += point.values[variable.idx]
    replayed = ledger.audit(on, power, supply, leniency=1000)  # so a fault is no rounding error
    if replayed.faults:
        raise InputError(
            f"the edited model allows a schedule that its case forbids ({replayed.faults[0]}). "
            "To loosen a rule or the cap, vary the case. To bring in power, use `add_supply`"
        )
    objective, market = model.objective, model.case.market
    cost = objective.const + sum(a * point.values[x.idx] for x, a in objective.expr.items())
    added_cost = cost - replayed.cost / ledger.scale.money
    stray = min(abs(g(model, point)), EPSILON) * max(market.buy_price, market.sell_price)
    if abs(added_cost) < 1e-8 * (1 + abs(cost)) + stray:
        added_cost = 0.0  # only the LP's rounding
    flows = replace(Flows.none(model.case), added_cost=added_cost, values=own_values(model, point))
    ledger.replay(on, power, supply, flows)


def own_values(model: mip.Model, point: Point) -> dict[str, Any]:
    """The values of the added variables by name: a number, or an array if several share one."""
    by_name = defaultdict(list)
    for variable in model.vars:
        by_name[variable.name].append(point.values[variable.idx])
    for name in filter(OUR_VARIABLES.fullmatch, by_name):
        del by_name[name][0]  # any later one of that name is the user's
    return {name: np.squeeze(values)[()] for name, values in by_name.items() if values}
