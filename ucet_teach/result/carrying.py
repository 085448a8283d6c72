"""Begin a case where a schedule of the hours before it ends."""

from __future__ import annotations

from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..case import Array, Case, Unit
from ..case.parts import one_by_one
from ..case.validate import ramping_reserve
from ..errors import InputError

NOISE = 1e-6  # of p_max: too few MW to matter


def state_after(unit: Unit, on: NDArray[Any], power: Array) -> dict[str, Any]:
    """The unit's initial state, moved to the end of these hours."""
    age = unit.initial_hours
    for is_on in on:
        age = max(age, 0) + 1 if is_on else min(age, 0) - 1
    megawatts = float(np.clip(power[-1], unit.p_min, unit.p_max)) if on[-1] else 0.0
    return {"initial_hours": age, "initial_power": megawatts}


def continued(before: Case, on: NDArray[Any], power: Array, levels: Array, case: Case) -> Case:
    """`case`, after this schedule of `before`. Units and stores are matched by name, and any that
    are new keep their own initial state. A store must still end where it had to before."""
    if set(before.unit_names).isdisjoint(case.unit_names):
        raise InputError(f"{case.name} has none of the units of {before.name}")
    earlier = [unit for row in before.units for unit in one_by_one(row)]
    states = {
        unit.name: state_after(unit, on[row], power[row])
        for row, unit in enumerate(earlier)
        if not unit.renewable
    }
    is_available = case.hourly_limits()[1][:, 0] >= case.column("p_min")
    can_run = set(compress(case.unit_names, is_available))
    must_stay = _holding_reserve(before, on, power, can_run)

    units: list[Unit] = []
    for row in case.units:
        copies = [replace(unit, **states.get(unit.name, {})) for unit in one_by_one(row)]
        copies = [_online_at_first(u, case.hours) if u.name in must_stay else u for u in copies]
        as_rows = {replace(unit, name=row.name, count=row.count) for unit in copies}
        units += as_rows if len(as_rows) == 1 else copies  # a row is split only if it must be

    level_of = dict(zip((store.name for store in before.storage), levels, strict=True))
    stores = [
        replace(
            s, initial_level=np.clip(level_of[s.name], 0, s.capacity), final_level=s.least_at_end
        )
        if s.name in level_of
        else s
        for s in case.storage
    ]
    return replace(case, units=units, storage=stores)


def _holding_reserve(case: Case, on: NDArray[Any], power: Array, can_run: set[str]) -> set[str]:
    """A unit holds less ramping reserve in the hour before it stops. These units must not stop
    at once, or the schedule's last hour might turn out to have been short of it."""
    if case.ramping_reserve[-1] == 0:
        return set()
    names, held = case.unit_names, ramping_reserve(case, on > 0, power)[:, -1]
    if_stopping = ramping_reserve(case, on > 0, power, stops_at_end=True)[:, -1]
    may_stop = power[:, -1] <= case.column("shutdown_limit") + NOISE * case.column("p_max")
    lost = may_stop * (held - if_stopping)
    # The units that have to stop come first, and then as many others as the reserve can spare.
    order = np.lexsort((lost, np.isin(names, list(can_run))))
    is_too_many = lost[order].cumsum() > held.sum() - case.ramping_reserve[-1]
    return {names[row] for row in order[is_too_many] if lost[row] > 0} & can_run


def _online_at_first(unit: Unit, hours: int) -> Unit:
    """The unit with an hourly minimum above 0 in its first hour, even if its p_min is 0."""
    first, *later = unit.minimum or [0.0] * hours
    return replace(unit, minimum=[max(first, unit.p_min, NOISE * unit.p_max), *later])
