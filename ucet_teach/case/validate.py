"""Replay a schedule hour by hour, in MW, against the physical rules, and price it.

Nothing here is shared with the formulation, so a slip in a row of the model cannot hide itself.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from .flows import Flows
from .kirchhoff import broken_laws
from .options import Pieces, check_pieces
from .problem import Array, Case
from .scale import Scale
from .tally import Tally, shedding_cost, traded, trading_cost

# In working units, which for a case of ordinary size are its own: see `scale`.
MW_TOLERANCE = 1e-6
TONNE_TOLERANCE = 1e-6
RELATIVE_TOLERANCE = 1e-9  # added for sums over the whole fleet


@dataclass(frozen=True)
class Audit:
    """What a schedule costs, in $ and tonnes, and the rules that it breaks."""

    faults: tuple[str, ...]
    cost: float
    quadratic_cost: float
    emissions: float
    bought: float
    sold: float

    @property
    def feasible(self) -> bool:
        return not self.faults


def validate(
    case: Case,
    on: ArrayLike,
    power: ArrayLike,
    *,
    pieces: Pieces = 4,
    charge: ArrayLike | None = None,
    discharge: ArrayLike | None = None,
    shed: ArrayLike | None = None,
    flow: ArrayLike | None = None,
) -> Audit:
    """Audit a schedule, given as two arrays of physical units × hours.

    `charge` and `discharge` are MW, stores × hours, and `shed` is `case.buses` × hours. Left out,
    each is 0. Without lines, `shed` may be just the MW by hour. With them, `flow` is lines × hours.
    `cost` is F_TC of (18) with L = `pieces`; `quadratic_cost` uses the exact fuel curve.
    """
    check_pieces(pieces)
    if case.lines and flow is None:
        raise InputError(f"{case.name} has lines, so give their flow too, as lines × hours")
    if shed is not None and np.shape(shed) == (case.hours,) and not case.lines:
        shed = case.load_shares() * np.asarray(shed, float)
    given = {"charge": charge, "discharge": discharge, "shed_by_bus": shed, "flow": flow}
    arrays: dict[str, Any] = {k: np.asarray(mw, float) for k, mw in given.items() if mw is not None}
    return audit(case, on, power, pieces, Scale.of(case), replace(Flows.none(case), **arrays))


def audit(
    case: Case,
    on: ArrayLike,
    power: ArrayLike,
    pieces: Pieces,
    scale: Scale,
    flows: Flows | None = None,
) -> Audit:
    """`validate`, with its tolerances in the working units of `scale`."""
    state, output = np.asarray(on, dtype=float), np.asarray(power, dtype=float)
    flows, tolerance = flows or Flows.none(case), MW_TOLERANCE * scale.power
    _check_arrays(case, state, output, flows)
    online = state == 1
    faults = _replay(case, online, output, flows.supply, tolerance)
    faults += _store_faults(case, flows, tolerance)
    faults += _shedding_faults(case, flows.shed_by_bus, tolerance)
    faults += broken_laws(case, output, flows, _slack(case, tolerance))

    tally, market = Tally.of(case, online, output, pieces), case.market
    emissions, free = float(tally.tonnes.sum()) + flows.added_emissions, float(tally.free.sum())
    most = market.allowance + free + market.buy_limit
    if emissions > most + TONNE_TOLERANCE * scale.mass + RELATIVE_TOLERANCE * most:
        allowance = "allowance, free allowances and" if free else "allowance plus"
        faults.append(f"emissions exceed {allowance} buy limit by {emissions - most:.6g} t")
    bought, sold = traded(market, emissions - free)
    other_cost = tally.switching.sum() + trading_cost(market, bought, sold)
    other_cost += shedding_cost(case, flows.shed) + flows.added_cost
    cost, exact_cost = (float(fuel.sum() + other_cost) for fuel in (tally.fuel, tally.exact_fuel))
    return Audit(tuple(faults), cost, exact_cost, emissions, bought, sold)


def ramping_reserve(
    case: Case, online: NDArray[np.bool_], output: Array, stops_at_end: bool = False
) -> Array:
    """Units × hours: the MW that each could add within the hour. `stops_at_end` supposes that
    every unit stops after the last hour."""

    def column(field: str) -> Array:
        return case.column(field)[:, None]

    was_on = np.hstack([column("initial_hours") > 0, online[:, :-1]])
    stops_next = np.hstack([~online[:, 1:], np.full((case.size, 1), stops_at_end)])
    origin = np.where(was_on, np.hstack([column("initial_power"), output[:, :-1]]), column("p_min"))
    limits = [
        case.hourly_limits()[1],
        np.where(was_on | (column("always_ramps") > 0), origin + column("ramp_up"), np.inf),
        np.where(was_on, np.inf, column("startup_limit")),
        np.where(stops_next, column("shutdown_limit"), np.inf),
    ]
    return (online & (column("renewable") == 0)) * (np.min(limits, axis=0) - output).clip(0)


def _check_arrays(case: Case, state: Array, output: Array, flows: Flows) -> None:
    if not state.shape == output.shape == (case.size, case.hours):
        raise InputError(f"on and power must each be {case.size} units × {case.hours} hours")
    if not (np.isin(state, (0, 1)).all() and np.isfinite(output).all()):
        raise InputError("on must hold only 0 and 1, and power only finite numbers")
    if not flows.charge.shape == flows.discharge.shape == (len(case.storage), case.hours):
        stores = len(case.storage)
        raise InputError(f"charge and discharge must each be {stores} stores × {case.hours} hours")
    if flows.shed_by_bus.shape != (buses := len(case.buses), case.hours):
        each = f"each of the {buses} buses in " * bool(case.lines)
        raise InputError(f"shed must hold one value for {each}each of the {case.hours} hours")
    if flows.flow.shape != (len(case.lines), case.hours):
        raise InputError(f"flow must be {len(case.lines)} lines × {case.hours} hours")
    if not (np.isfinite(flows.supply).all() and np.isfinite(flows.flow).all()):
        raise InputError("charge, discharge, shed and flow must hold only finite numbers")


def _slack(case: Case, tolerance: float) -> Array:
    """The MW in each hour by which a sum over the whole system may miss."""
    return tolerance + RELATIVE_TOLERANCE * np.array(case.demand)


def _store_faults(case: Case, flows: Flows, tolerance: float) -> list[str]:
    faults, is_last_hour = [], np.arange(case.hours) == case.hours - 1
    for store, charge, discharge, level in zip(
        case.storage, flows.charge, flows.discharge, flows.levels(case), strict=True
    ):
        slack = tolerance + RELATIVE_TOLERANCE * store.capacity
        end = "initial" if store.final_level is None else "final"
        broken = {
            "has a negative charge or discharge": np.minimum(charge, discharge) < -tolerance,
            "charges above its limit": charge > store.charge_limit + tolerance,
            "discharges above its limit": discharge > store.discharge_limit + tolerance,
            "charges and discharges at once": np.minimum(charge, discharge) > tolerance,
            "is below empty": level < -slack,
            "is above its capacity": level > store.capacity + slack,
            f"ends below its {end} level": is_last_hour & (level < store.least_at_end - slack),
        }
        for rule, hours in broken.items():
            faults += [f"hour {t + 1}: {store.name} {rule}" for t in np.flatnonzero(hours)]
    return faults


def _shedding_faults(case: Case, shed: Array, tolerance: float) -> list[str]:
    is_allowed = np.isfinite(case.shed_price or [np.inf] * case.hours)
    broken = {
        "the load shed is negative": shed < -tolerance,
        "more is shed than the demand": shed > case.bus_loads() + tolerance,
        "load is shed, but there is no shed_price": ~is_allowed & (shed > tolerance),
    }
    places = [f" at bus {bus}" * bool(case.loads) for bus in case.buses]
    return [
        f"hour {t + 1}: {rule}{places[bus]}"
        for rule, is_broken in broken.items()
        for t, bus in np.argwhere(is_broken.T)
    ]


def _replay(
    case: Case, online: NDArray[np.bool_], output: Array, supply: Array, tolerance: float
) -> list[str]:
    """Walk through the hours, returning the broken rules.
    `supply` is the part of each hour's demand that is not left to the units."""
    p_min, p_max = case.column("p_min"), case.column("p_max")
    ramp_up, ramp_down = case.column("ramp_up"), case.column("ramp_down")
    startup, shutdown = case.column("startup_limit"), case.column("shutdown_limit")
    min_up, min_down = case.column("min_up"), case.column("min_down")
    flags = ("must_run", "renewable", "always_ramps")
    must_run, renewable, always_ramps = (case.column(flag) > 0 for flag in flags)
    was_on, hours_in_state = case.column("initial_hours") > 0, abs(case.column("initial_hours"))
    before, names = case.column("initial_power"), case.unit_names
    least, most = case.hourly_limits()
    held, slacks = np.zeros(case.hours), _slack(case, tolerance)
    if any(case.ramping_reserve):
        held = ramping_reserve(case, online, output).sum(axis=0)

    faults: list[str] = []
    for t, (is_on, now) in enumerate(zip(online.T, output.T, strict=True)):
        hour, thermal = t + 1, is_on & ~renewable
        starts, stops, stays = thermal & ~was_on, was_on & ~is_on, thermal & was_on
        # Beside the start-up and shut-down limits, some units ramp from and to p_min.
        ramps_up, ramps_down = stays | (starts & always_ramps), stays | (stops & always_ramps)
        origin, end = np.where(was_on, before, p_min), np.where(is_on, now, p_min)
        broken = {
            "produces while offline": ~is_on & (abs(now) > tolerance),
            "runs below p_min": is_on & (now < p_min - tolerance),
            "runs above p_max": is_on & (now > p_max + tolerance),
            "runs above its availability": (most[:, t] < p_max) & (now > most[:, t] + tolerance),
            "runs below its hourly minimum": (least[:, t] > 0) & (now < least[:, t] - tolerance),
            "is offline but must run": must_run & ~is_on,
            "ramps up too fast": ramps_up & (now - origin > ramp_up + tolerance),
            "ramps down too fast": ramps_down & (before - end > ramp_down + tolerance),
            "starts above its start-up limit": starts & (now > startup + tolerance),
            "stops from above its shut-down limit": stops & (before > shutdown + tolerance),
            "stops before its minimum up time": stops & (hours_in_state < min_up),
            "starts before its minimum down time": starts & (hours_in_state < min_down),
        }
        for rule, culprits in broken.items():
            faults += [f"hour {hour}: {names[i]} {rule}" for i in np.flatnonzero(culprits)]

        demand, slack = case.demand[t] - supply[t], slacks[t]
        if abs(now.sum() - demand) > slack:
            faults.append(f"hour {hour}: output misses demand by {now.sum() - demand:+.6g} MW")
        capacity = most[thermal, t].sum() + now[renewable].sum()
        if (short := demand + case.reserve[t] - capacity) > slack:
            faults.append(f"hour {hour}: spinning reserve is {short:.6g} MW short")
        if case.ramping_reserve[t] > 0 and (short := case.ramping_reserve[t] - held[t]) > slack:
            faults.append(f"hour {hour}: ramping reserve is {short:.6g} MW short")

        hours_in_state = np.where(is_on == was_on, hours_in_state + 1, 1)
        was_on, before = is_on, now
    return faults
