"""Share a fleet among the few layers of a stacked plot."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..case import Array, Case
from ..case.tally import Tally
from ..errors import InputError
from .chart import COLORS, short
from .colors import colors_of
from .outcome import counted

By = Literal["fuel", "unit"] | None
Members = NDArray[np.bool_]  # which of the physical units belong
MOST_LAYERS = 12
_REST_COLOR = "#EEEEEE"  # paler than any that `colors_of` gives to a layer


class Layer(NamedTuple):
    label: str
    color: str
    members: Members


class _Group(NamedTuple):
    name: str  # decides the colour
    label: str
    members: Members


def layers_of(case: Case, by: By) -> list[Layer]:
    """The layers from the bottom up, with the cheapest fuel first.

    If there are too many fuels or units, the smallest share the top layer. The schedule has no say
    in this, so every plot of a case names the same ones, in the same colours.
    """
    names_fuels = any(unit.fuel for unit in case.units)
    if by not in ("fuel", "unit", None):
        raise InputError(f"by must be 'fuel', 'unit' or None, not {by!r}")
    if by == "fuel" and not names_fuels:
        raise InputError(
            f"no unit of the case {case.name} names a fuel; use by='unit', or name the fuels with "
            f"case.vary(fuel={{{case.units[0].name!r}: 'coal', ...}}) and solve again"
        )
    if by == "fuel":
        return _named_layers(case, _fuels(case), "fuel")
    if by == "unit":
        return _named_layers(case, _units(case, MOST_LAYERS), "unit")
    if len(case.units) <= len(COLORS):
        return _named_layers(case, _units(case, len(COLORS)), "unit")
    return layers_of(case, "fuel") if names_fuels else _cost_bands(case)


def _fuels(case: Case) -> list[_Group]:
    fuels = np.array(case.fuels)
    return [_Group(fuel, short(fuel), fuels == fuel) for fuel in dict.fromkeys(case.fuels)]


def _units(case: Case, most: int) -> list[_Group]:
    """A group for each physical unit or, if there are more than `most`, for each row."""
    if case.size <= most:
        place = np.arange(case.size)
        return [_Group(name, short(name), place == i) for i, name in enumerate(case.unit_names)]
    row = np.repeat(range(len(case.units)), [unit.count for unit in case.units])
    groups = []
    for index, unit in enumerate(case.units):
        copies = f" ({counted(unit.count, 'unit')})" if case.size > len(case.units) else ""
        groups.append(_Group(unit.name, short(unit.name) + copies, row == index))
    return groups


def _named_layers(case: Case, groups: list[_Group], noun: str) -> list[Layer]:
    """A layer for each group, or for the largest ones and then one for the rest."""
    rest = []
    if len(groups) > MOST_LAYERS:
        size = _sizes(case)
        groups = sorted(groups, key=lambda group: (-size[group.members].sum(), group.name))
        groups, small = groups[: MOST_LAYERS - 1], groups[MOST_LAYERS - 1 :]
        members = ~np.any([group.members for group in groups], axis=0)
        number = len(small) if noun == "fuel" else members.sum()
        rest = [Layer(counted(number, f"more {noun}"), _REST_COLOR, members)]
    colors = colors_of([group.name for group in groups])
    layers = [Layer(g.label, color, g.members) for g, color in zip(groups, colors, strict=True)]
    price = _full_load_price(case)
    return sorted(layers, key=lambda layer: price[layer.members].mean()) + rest


def _cost_bands(case: Case) -> list[Layer]:
    """The renewables, then the other units in bands of fuel cost, with a layer per colour."""
    price, renewable = _full_load_price(case), case.column("renewable") > 0
    digits = 2 if price.mean() >= 1 else 4
    price = price.round(digits)
    layers = []
    if renewable.any():
        layers.append(
            Layer(f"Renewables ({counted(renewable.sum(), 'unit')})", COLORS[0], renewable)
        )
    limits, colors_left = np.unique(price[~renewable]), len(COLORS) - len(layers)
    if len(limits) > colors_left:  # bands of about equal capacity
        order = np.argsort(price)
        capacity = np.cumsum((case.column("p_max") * ~renewable)[order])
        shares = np.linspace(0, capacity[-1], colors_left + 1)[1:-1]
        limits = price[order][np.searchsorted(capacity, shares)]
    band = np.where(renewable, -1, np.searchsorted(limits, price))
    for members in (band == index for index in np.unique(band[~renewable])):
        low, high = price[members].min(), price[members].max()
        span = f"{low:.{digits}f}" + (f"–{high:.{digits}f}" if high > low else "")
        label = f"{span} $/MWh ({counted(members.sum(), 'unit')})"
        layers.append(Layer(label, COLORS[len(layers)], members))
    return sorted(layers, key=lambda layer: price[layer.members].mean())


def _sizes(case: Case) -> Array:
    """Each unit's share of the fleet's MW or of its tonnes at full load, whichever is greater."""
    mw, tonnes = case.column("p_max"), abs(_at_full_load(case).tonnes).sum(axis=1)
    return np.maximum(mw / (mw.sum() or 1), tonnes / (tonnes.sum() or 1))


def _full_load_price(case: Case) -> Array:
    """Each unit's fuel cost at p_max, in $/MWh."""
    return _at_full_load(case).exact_fuel[:, 0] / np.maximum(case.column("p_max"), 1e-9)


def _at_full_load(case: Case) -> Tally:
    power = np.tile(case.column("p_max")[:, None], case.hours)
    return Tally.of(case, np.ones(power.shape, dtype=bool), power, "exact")
