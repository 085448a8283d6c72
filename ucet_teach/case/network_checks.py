"""What makes a case's loads and lines valid."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from .checks import MAX_LISTED_FAULTS, Case, Fault, name_fault, unknown
from .field_rules import MAX_BUSES, MAX_LINE_HOURS, ONLY_BUS, number_fault
from .loads import adds_up

NO_LINE = " (a bus is known by the lines that end at it)"
WIDEST_SPREAD = 1e7  # between reactances; beyond it, flows cannot be computed to the validator's MW


def network_faults(case: Case) -> list[Fault]:
    """The layout is judged only once every name and figure in it is sound."""
    if not (case.loads or case.lines):
        return []
    faults = [*_line_faults(case), *_load_faults(case)]
    if faults or any(name_fault(part.bus) for part in (*case.units, *case.storage)):
        return faults
    return list(_size_faults(case)) or list(_layout_faults(case) if case.lines else ())


def _line_faults(case: Case) -> Iterator[Fault]:
    names = set()
    given = [line.reactance for line in case.lines]
    largest = max((x for x in given if not number_fault("reactance", x)), default=0)
    for row, line in enumerate(case.lines):
        causes = {text: name_fault(getattr(line, text)) for text in ("name", "from_bus", "to_bus")}
        causes["limit"] = number_fault("limit", line.limit)
        if line.reactance is not None:
            causes["reactance"] = number_fault("reactance", line.reactance)
            if not causes["reactance"] and line.reactance * WIDEST_SPREAD < largest:
                too_small = f"{line.reactance:.3g} is too small beside another's {largest:.3g}"
                causes["reactance"] = f"{too_small}; give the line's two buses one name"
        if not causes["name"]:
            if line.name in names:
                causes["name"] = f"{line.name!r} already names an earlier line"
            names.add(line.name)
        if not (causes["from_bus"] or causes["to_bus"]) and line.from_bus == line.to_bus:
            causes["to_bus"] = f"the line runs from bus {line.from_bus!r} to itself"
        yield from (Fault("lines", row, column, why) for column, why in causes.items() if why)


def _load_faults(case: Case) -> Iterator[Fault]:
    is_sound = True
    for bus, hourly in case.loads.items():
        wrong_length = f"has {len(hourly)} values, but demand has {case.hours}"
        if cause := name_fault(bus) or wrong_length * (len(hourly) != case.hours):
            is_sound = False
            yield Fault("loads", None, str(bus), cause)
            continue
        for row, megawatts in enumerate(hourly):
            if cause := number_fault("load", megawatts):
                is_sound = False
                yield Fault("loads", row, bus, cause)
    if not is_sound:
        return
    for row, loads in enumerate(zip(*case.loads.values(), strict=True)):
        demand = case.demand[row]
        if not number_fault("demand", demand) and not adds_up(loads, demand):
            cause = f"the loads add up to {sum(loads):.9g} MW, but the demand is {demand:.9g} MW"
            yield Fault("loads", row, "all buses", cause)


def _size_faults(case: Case) -> Iterator[Fault]:
    buses, lines = len(case.buses), len(case.lines)
    if buses > MAX_BUSES:
        yield Fault("loads", None, "buses", f"{buses:,} are beyond the limit of {MAX_BUSES:,}")
    elif max(buses, lines) * case.hours > MAX_LINE_HOURS:
        size = f"{buses:,} buses and {lines:,} lines over {case.hours:,} hours"
        cause = f"{size} are beyond the limit of {MAX_LINE_HOURS:,} bus-hours or line-hours"
        yield Fault("lines", None, "name", cause)


def _layout_faults(case: Case) -> Iterator[Fault]:
    """A bus is known if a line ends there, or if it has a load and a unit of its own."""
    ends = {bus for line in case.lines for bus in (line.from_bus, line.to_bus)}
    if not case.loads and ONLY_BUS not in ends:
        cause = "a case with lines needs loads too, to say at which buses the demand stands"
        yield Fault("loads", None, "buses", cause)
        return
    loads = case.loads or {ONLY_BUS: case.demand}
    known = ends | (loads.keys() & {unit.bus for unit in case.units})

    strays = [
        (table, row, part.bus)
        for table, parts in (("units", case.units), ("storage", case.storage))
        for row, part in enumerate(parts)
        if part.bus not in known
    ]
    for table, row, bus in strays[:MAX_LISTED_FAULTS]:  # each searches all the names
        if bus != ONLY_BUS:
            yield Fault(table, row, "bus", f"{unknown('bus', bus, sorted(known))}{NO_LINE}")
        elif any(part.bus != ONLY_BUS for part in getattr(case, table)):
            yield Fault(table, row, "bus", "no bus is named, but a case with lines needs one")
        elif row == 0:
            cause = "no row names its bus, but a case with lines needs that"
            yield Fault(table, None, "bus", cause)
    if strays:  # a load may seem cut off only because of these
        return

    island = dict(zip(case.buses, _islands(case), strict=True))
    supplied = {island[unit.bus] for unit in case.units}
    for bus in [bus for bus in loads if island[bus] not in supplied][:MAX_LISTED_FAULTS]:
        if bus not in ends:
            why = unknown("bus", bus, sorted(known)) + NO_LINE
            yield Fault("loads", None, bus, f"this load has no path to any supply: {why}")
        elif any(loads[bus]):
            yield Fault("loads", None, bus, f"the load at bus {bus!r} has no path to any supply")


def _islands(case: Case) -> list[int]:
    """For each bus, a number that it shares with those that its lines and links can reach."""
    from scipy.sparse.csgraph import connected_components  # slow to load, and only for networks

    starts, ends = case.line_ends()
    size = len(case.buses)
    joined = sparse.coo_matrix((np.ones(len(starts)), (starts, ends)), shape=(size, size))
    return connected_components(joined, directed=False)[1].tolist()
