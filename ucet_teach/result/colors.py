"""The colour of a fuel, a unit or a store, chosen by its name so that every plot agrees."""

from __future__ import annotations

import re
import zlib
from collections.abc import Sequence

# Each fuel's colour and its other names. Any two of these differ for colour-blind readers too.
_FUELS = {
    "coal": ("#383838", "hard coal", "black coal", "bituminous", "anthracite"),
    "lignite": ("#7A3B1C", "brown coal"),
    "gas": ("#E69F00", "natural gas", "ng", "fossil gas", "lng", "ccgt"),
    "oil": ("#C03808", "fuel oil", "diesel", "petroleum", "distillate", "hfo"),
    "nuclear": ("#BA6896", "uranium"),
    "biogas": ("#0A9868", "biomethane", "landfill gas"),
    "biomass": ("#9DD179", "wood", "bioenergy"),
    "waste": ("#898942", "refuse"),
    "geothermal": ("#9A225C",),
    "hydro": ("#0062B2", "water", "hydropower", "hydroelectric", "run of river"),
    "wind": ("#56B4E9", "onshore wind", "wind onshore", "offshore wind", "wind offshore"),
    "solar": ("#F0E442", "sun", "pv", "solar pv", "photovoltaic"),
    "renewable": ("#A7FCC3", "renewables"),
    "storage": ("#332288", "battery", "batteries", "store"),
    "other": ("#CDCDCD", "others"),
}
_FIXED = {name: color for fuel, (color, *names) in _FUELS.items() for name in (fuel, *names)}

# For all other names: unlike the fuels' colours and each other, and most unlike their neighbours.
_SPARE = (
    "#559922", "#665577", "#FFAA88", "#EE55AA", "#BB88FF", "#996600", "#117788", "#33DD88",
    "#555500", "#FFAAEE", "#EE5566", "#6655BB", "#DD99AA", "#990022", "#5599FF", "#EE7744",
    "#557755", "#993399", "#99BB99", "#005500", "#CCBB55", "#00CCCC", "#997766",
)  # fmt: skip


def colors_of(labels: Sequence[str]) -> list[str]:
    """A colour for each label of one picture, whatever their order. Different labels never share.

    A common fuel has a fixed colour, and any other label has one that follows from its name. Only
    if two labels want the same colour does one of them give way, and take a free one.
    """
    # A fuel's own name goes before its synonyms, and "U2" before "U10".
    queue = sorted(set(labels), key=lambda label: (_plain(label) not in _FUELS, len(label), label))
    owners: dict[str, str] = {}
    for label in queue:
        owners.setdefault(_FIXED.get(_plain(label)) or _spares(label)[0], label)
    for label in queue:
        if label not in owners.values():
            free = [color for color in _spares(label) if color not in owners]
            owners[free[0] if free else _made_up(label, taken=list(owners))] = label
    colors = {label: color for color, label in owners.items()}
    return [colors[label] for label in labels]


def _plain(label: str) -> str:
    """As in "natural gas" for "Natural_Gas". A row's first copy, "gas#1", counts as the row."""
    return re.sub(r"[\s_-]+", " ", label.removesuffix("#1")).strip().casefold()


def _spares(label: str) -> tuple[str, ...]:
    """The spare colours, starting from the label's own.

    The name is read as one long number, so "U1", "U2" and "U3" start at neighbouring colours and
    never clash. Python's `hash` would differ from one process to the next.
    """
    first = int.from_bytes(_plain(label).encode(errors="replace"), "big") % len(_SPARE)
    return _SPARE[first:] + _SPARE[:first]


def _made_up(label: str, taken: Sequence[str]) -> str:
    """A new colour, for a picture with more labels than the eye can tell apart."""
    number = zlib.crc32(label.encode(errors="replace"))
    while (color := f"#{number % 0x1000000:06X}") in taken:
        number += 1
    return color
