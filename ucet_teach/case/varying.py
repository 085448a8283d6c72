"""The work behind `Case.vary`."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from typing import Any
from warnings import warn

import numpy as np

from ..errors import InputError
from . import checks, field_rules
from .loads import Loads
from .parts import DERIVED, Line, Market, Store, Unit, checked_parts, one_by_one

RENEWABLES_HAVE = ("count", "p_max", "renewable", "fuel", "bus", *field_rules.SERIES)  # no other
# Each of these is short for several fields of the market.
SHORTHANDS = {
    "carbon_price": ("buy_price", "sell_price"),
    "cap": ("allowance", "buy_limit", "sell_limit"),
}
MARKET_FIELDS = ("market", *SHORTHANDS, *(field.name for field in fields(Market)))
Names = str | Iterable[str] | None
Changes = Mapping[str, Any]


def varied(case: Changes, changes: Changes, only: Names, only_fuel: Names) -> dict[str, Any]:
    """The fields of the changed case, from those of the case."""
    of_case, of_market, of_unit, of_store, of_line = _by_owner(case, changes)
    if (only is not None or only_fuel is not None) and not (of_unit or of_store or of_line):
        chooser = "only" if only is not None else "only_fuel"
        raise InputError(
            f"`{chooser}` chooses rows, but no field of a unit, store or line is being changed"
        )

    # A reserve of none and a constant shed price fit a horizon of any length.
    timeless = {name: DERIVED for name in field_rules.RESERVES if not any(case[name])}
    prices = case["shed_price"] or (math.inf,) * len(case["demand"])
    if len(set(prices)) == 1:
        timeless["shed_price"] = prices[0]
    new = _changed({**case, "shed_price": prices}, timeless | of_case)
    new |= checked_parts(new) | _loads_and_demand(new, of_case)

    if "bus" in of_unit:
        _share_buses(of_unit, of_store, {store.name for store in new["storage"]}, _as_set(only))
    kinds = {"unit": (new["units"], of_unit), "store": (new["storage"], of_store)}
    kinds["line"] = new["lines"], of_line
    chosen = _chosen_names(_as_set(only), _burning(new["units"], _as_set(only_fuel)), kinds)
    new["market"] = _varied_market(new["market"], of_market)
    new["units"] = _varied_rows(new["units"], "unit", chosen, of_unit)
    new["storage"] = _varied_rows(new["storage"], "store", chosen, of_store)
    new["lines"] = _varied_rows(new["lines"], "line", chosen, of_line)
    return new


def _loads_and_demand(new: Changes, changes: Changes) -> dict[str, Any]:
    """If only one of the two was changed, the other follows."""
    loads = Loads.tidied(new["loads"])
    if not loads or ("loads" in changes) == ("demand" in changes):
        return {}
    demand = field_rules.hourly("demand", new["demand"])
    if {len(hourly) for hourly in loads.values()} != {len(demand)}:
        return {}  # this, like a bad figure, is for the case's checks to judge
    if "loads" in changes:
        return {"demand": loads.total()} if all(map(_are_megawatts, loads.values())) else {}
    return {"loads": loads.scaled_to(demand)} if _are_megawatts(demand) else {}


def _are_megawatts(values: Sequence[Any]) -> bool:
    return not any(field_rules.number_fault("demand", value) for value in values)


def _share_buses(
    of_unit: dict[str, Any], of_store: dict[str, Any], stores: set[str], only: set[str] | None
) -> None:
    """Units and stores both have a `bus`. Hand the stores their part of the change."""
    if _is_by_name("bus", change := of_unit["bus"]):
        given = _by_name("bus", change)
        of_unit["bus"] = {name: bus for name, bus in given.items() if name not in stores}
        if not stores.isdisjoint(given):
            of_store["bus"] = {name: bus for name, bus in given.items() if name in stores}
    elif stores if only is None else stores & only:
        of_store["bus"] = of_unit.pop("bus") if only and only <= stores else change


def fields_of(case: Changes) -> list[list[str]]:
    """What can be varied: of the case itself, of its market, and of its units, stores and lines."""
    market, *of_rows = ([f.name for f in fields(kind)] for kind in (Market, Unit, Store, Line))
    return [list(case), [*market, *SHORTHANDS], *of_rows]


def _by_owner(case: Changes, changes: Changes) -> list[dict[str, Any]]:
    """The changes, sorted as in `fields_of`."""
    owners, left = fields_of(case), dict(changes)
    found = [{name: left.pop(name) for name in names if name in left} for names in owners]
    if left:
        known = [name for names in owners for name in names]
        raise InputError("\n".join(checks.unknown("field", name, known) for name in left))
    return found


def _changed(old: Changes, changes: Changes) -> dict[str, Any]:
    """The fields after the changes, each of which is a value or a function of the old value."""
    new = dict(old)
    for name, change in changes.items():
        is_hourly = name in (*field_rules.HOURLY, *field_rules.SERIES)
        before: Any = np.array(old[name]) if is_hourly else old[name]
        if name == "loads":
            before = {bus: np.array(hourly) for bus, hourly in old[name].items()}
        new[name] = change(before) if callable(change) else change
    return new


def _varied_market(market: Market, changes: Changes) -> Market:
    spelt_out = dict(changes)
    for short, names in SHORTHANDS.items():
        if short in changes and (twice := [name for name in names if name in changes]):
            raise InputError(f"{short} sets {twice[0]}, so give only one of the two")
    if "cap" in changes:
        spelt_out |= {"allowance": spelt_out.pop("cap"), "buy_limit": 0, "sell_limit": 0}
        if isinstance(changes["cap"], float) and changes["cap"] == math.inf:  # carbon is free
            spelt_out = vars(Market(0, 0)) | {k: v for k, v in changes.items() if k != "cap"}
    if "carbon_price" in changes:
        spelt_out |= dict.fromkeys(SHORTHANDS["carbon_price"], spelt_out.pop("carbon_price"))
    new = field_rules.tidied(_changed(vars(market), spelt_out))

    buy, sell = new["buy_price"], new["sell_price"]
    if not (isinstance(buy, float) and isinstance(sell, float)):
        return Market(**new)  # for the case's checks to judge
    steps = new["buy_steps"]
    if "carbon_price" in changes and "buy_steps" not in changes and not checks.pairs_fault(steps):
        new["buy_steps"] = [(beyond, max(price, buy)) for beyond, price in steps]  # none is cheaper
    if "buy_price" in changes and "sell_price" not in changes and sell > buy >= 0:
        warn(
            f"sell_price is still {sell:.12g} $/t, above the new buy_price, so a tonne sold earns "
            "more than a tonne bought costs; to set both prices, vary carbon_price",
            stacklevel=4,
        )
    return Market(**new)


def _as_set(names: Names) -> set[str] | None:
    if names is None:
        return None
    return {str(names)} if isinstance(names, str) or not np.iterable(names) else {*map(str, names)}


def _burning(units: Sequence[Unit], fuels: set[str] | None) -> set[str] | None:
    """The names of the units with one of these fuels."""
    if fuels is None:
        return None
    known = sorted({str(unit.fuel) for unit in units} - {""})
    if missing := sorted(fuels.difference(known)):
        listed = f"the fuels are {', '.join(known)}" if known else "no unit has a `fuel`"
        raise InputError(f"there is no fuel {missing[0]!r}; {listed}")
    return {unit.name for unit in units if str(unit.fuel) in fuels}


def _chosen_names(
    named: set[str] | None,
    burning: set[str] | None,
    kinds: Mapping[str, tuple[Sequence[Any], Changes]],
) -> set[str] | None:
    """The names of the rows to change, or None for all. `kinds` has the rows of each kind and
    their changes."""
    chosen = None if named is None and burning is None else {*(named or ()), *(burning or ())}
    names = {
        kind: [name for row in rows for name in (row.name, *_names_of_copies(row))]
        for kind, (rows, changes) in kinds.items()
        if changes
    }
    known = [name for of_kind in names.values() for name in of_kind]
    faults = [
        checks.unknown(" or ".join(names), name, known) + _fuel_hint(name, kinds["unit"][0])
        for name in sorted((named or set()).difference(known))
    ]
    for kind, of_kind in names.items():
        field_name = next(iter(kinds[kind][1]))
        if not of_kind:
            raise InputError(f"{field_name} is a field of a {kind}, and the case has none")
        if chosen and not faults and chosen.isdisjoint(of_kind):
            raise InputError(f"{field_name} is a field of a {kind}, and `only` names none")
    if faults:
        raise InputError("\n".join(faults))
    return chosen


def _fuel_hint(name: str, rows: Sequence[Any]) -> str:
    is_fuel = any(isinstance(row, Unit) and str(row.fuel) == name for row in rows)
    return f"; for every unit with that fuel, write only_fuel={name!r}" if is_fuel else ""


def _varied_rows(
    rows: Sequence[Any], kind: str, chosen: set[str] | None, changes: Changes
) -> list[Any]:
    """The units, stores or lines after the changes. A row of several units is split if `only` or a
    change names one of its copies."""
    by_name = {f: _by_name(f, change) for f, change in changes.items() if _is_by_name(f, change)}
    for_all = {f: change for f, change in changes.items() if f not in by_name}
    named = {name for values in by_name.values() for name in values}
    singled_out = named | (chosen or set()) if changes else set()
    known, varied_rows = set(), []
    for row in rows:
        is_split = not singled_out.isdisjoint(_names_of_copies(row))
        for part in one_by_one(row) if is_split else [row]:
            names = [str(row.name), str(part.name)]
            known.update(names)
            own = dict(for_all)
            if chosen is None and isinstance(row, Unit) and row.renewable:
                own = {f: change for f, change in own.items() if f in RENEWABLES_HAVE}
            for name in names:
                own |= {f: values[name] for f, values in by_name.items() if name in values}
            is_changed = own and (chosen is None or not chosen.isdisjoint(names))
            varied_rows.append(type(row)(**_changed(vars(part), own)) if is_changed else part)
    if missing := sorted(named - known):
        hint = "; a Series needs the names as its index" * missing[0].isdecimal()
        hint += _fuel_hint(missing[0], rows)
        raise InputError(checks.unknown(kind, missing[0], sorted(known)) + hint)
    return varied_rows


def _names_of_copies(row: Any) -> list[str]:
    count = getattr(row, "count", 1)
    has_copies = not field_rules.number_fault("count", count) and count > 1
    return checks.copy_names(row.name, count) if has_copies else []


def _is_by_name(field: str, change: Any) -> bool:
    """Is this a dict or Series with a value for each row? A curve may itself be given as a dict,
    and hourly limits as a Series, but those hold plain numbers."""
    if not hasattr(change, "items"):
        return False
    if field in (*field_rules.PAIRS, *field_rules.SERIES):
        return any(v is None or callable(v) or np.iterable(v) for _, v in change.items())
    return True


def _by_name(field: str, change: Any) -> dict[str, Any]:
    pairs = [(str(name), value) for name, value in change.items()]
    if twice := [name for name, times in Counter(name for name, _ in pairs).items() if times > 1]:
        raise InputError(f"{field} has more than one value for {twice[0]!r}")
    return dict(pairs)
