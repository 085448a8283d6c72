"""Draw a sweep. `ucet_teach.plots` is the public face of this module."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import StrMethodFormatter

from ..errors import InputError
from .chart import COLORS, axes, legend, short
from .colors import colors_of
from .pictures import SHED
from .price_curve import PriceCurve
from .sweeps import Sweep, label

MOST_TICKS = 12
FIELD_TITLES = {"carbon_price": "Carbon price ($/t)", "cap": "Cap (t)"}
MEASURES = {"energy": "Energy (MWh)", "emissions": "Emissions (t)"}


def abatement(sweep: Sweep, ax: Axes | None = None) -> Axes:
    """The marginal abatement cost curve: a step for the tonnes saved from one point to the next,
    as high as their resource cost per tonne. A dot marks each point's own carbon price,
    and names its value unless that is the price itself."""
    points = _solved_points(sweep).sort_values("abatement", kind="stable")
    if not sweep.is_of_policy:
        raise InputError(f"abatement compares carbon policies, and this sweep is of {sweep.field}")
    ax = _axes(sweep, ax, "Abatement", "Emissions saved (t)", "$ per tonne")
    entries: list[tuple[Artist, str]] = []
    if len(steps := points.dropna(subset="abatement_cost")):
        edges = [0, *steps["abatement"]]
        area = ax.stairs(steps["abatement_cost"], edges, fill=True, color=COLORS[4])
        entries.append((area, "Abatement cost"))
    [dots] = ax.plot(
        points["abatement"], points["shadow_price"], "o", color=COLORS[5], clip_on=False
    )
    if sweep.field != "carbon_price" and len(points) <= MOST_TICKS:
        _name_dots(ax, points, sweep.field)
    if not entries:
        ax.text(0.5, 0.5, "No point emits less than another", ha="center", transform=ax.transAxes)
    legend(ax, [(dots, "Carbon price"), *entries])
    if box := ax.get_legend():
        box.set_frame_on(True)  # or the highest dot, which lies beside it, would seem part of it
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:z,.12g}"))
    ax.set_xlim(left=0)
    return ax


def _name_dots(ax: Axes, points: Any, field: str) -> None:
    """Write each point's value above its dot. Points that share a dot share a label."""
    places = [points["abatement"].round(3), points["shadow_price"].round(3)]
    for place, values in points[field].groupby(places):
        text = short(f"{field} " + "; ".join(map(label, values)))
        side = "right" if place[0] > 0 else "left"  # clear of the axis, the steps and the legend
        style: dict[str, Any] = {"ha": side, "fontsize": "small", "parse_math": False}
        ax.annotate(text, place, xytext=(0, 6), textcoords="offset points", **style)
    ax.margins(y=0.1)


def fuel_mix(sweep: Sweep, ax: Axes | None = None, *, of: str = "energy") -> Axes:
    """A bar for each point, stacked by fuel. `of` is "energy" or "emissions"."""
    if of not in list(MEASURES):
        raise InputError(f"of must be 'energy' or 'emissions', not {of!r}")
    points = _solved_points(sweep)
    totals = {measure: sweep.fuel_frame(measure).fillna(0) for measure in MEASURES}
    ax = _axes(sweep, ax, "Fuel mix", FIELD_TITLES.get(sweep.field, sweep.field), MEASURES[of])
    mix, intensity = totals[of], totals["emissions"].sum() / abs(totals["energy"]).sum()
    colors = dict(zip(mix, colors_of(list(mix.columns)), strict=True))
    layers: list[tuple[str, Any, dict[str, Any]]] = [
        (short(fuel), mix[fuel].to_numpy(), {"color": colors[fuel]})
        for fuel in intensity.dropna().sort_values(kind="stable").index  # the cleanest lowest
    ]
    if of == "energy" and points["shed"].any():
        layers.append(("Load shed", points["shed"].to_numpy(), SHED | {"linewidth": 0}))
    floor, ceiling = np.zeros((2, len(mix)))
    entries: list[tuple[Artist, str]] = []
    for name, height, style in layers:  # a store's losses go below zero
        bars = ax.bar(points.index, height, bottom=np.where(height < 0, ceiling, floor), **style)
        floor, ceiling = floor + height.clip(min=0), ceiling + height.clip(max=0)
        entries.insert(0, (bars[0], name))
    for place, result in enumerate(sweep.results):
        if result.on is None:
            ax.text(
                place,
                0,
                f" {result.status.replace('_', ' ')}",
                rotation=90,
                ha="center",
                va="bottom",
            )
    legend(ax, entries)
    named = range(0, len(sweep.values), 1 + (len(sweep.values) - 1) // MOST_TICKS)
    ax.set_xticks(named, [short(label(sweep.values[k], digits=4)) for k in named], parse_math=False)
    ax.set_xlim(-0.6, len(sweep.values) - 0.4)
    ax.set_ylim(1.05 * ceiling.min(), 1.05 * floor.max() or 1)
    return ax


def cost_curve(curve: PriceCurve, ax: Axes | None = None) -> Axes:
    """The cost at every carbon price, above its proved bound, and where the commitment changes."""
    if not isinstance(curve, PriceCurve):
        raise InputError(f"cost_curve draws what price_curve returns, not {curve!r:.60}")
    solved, switches = np.array(curve.values, dtype=float), curve.switching_prices
    prices = np.sort([*solved, *switches])
    ax = _axes(curve, ax, "Cost", "Carbon price ($/t)", "Cost ($)")
    [cost] = ax.plot(prices, curve.cost(prices), color=COLORS[5], linewidth=2)
    [bound] = ax.plot(solved, curve.lower_bound(solved), "^--", color=COLORS[0], markersize=4)
    entries: list[tuple[Artist, str]] = [(cost, "Best schedule"), (bound, "Lower bound")]
    committing = curve.commitment_prices
    marks = [ax.axvline(price, color=COLORS[7], linestyle=":", zorder=0) for price in committing]
    legend(ax, entries + [(mark, "Commitment changes") for mark in marks[:1]])
    return ax


def _solved_points(sweep: Sweep) -> Any:
    """The rows of the sweep's table that have a schedule."""
    if not isinstance(sweep, Sweep):
        raise InputError(f"this plot draws what sweep returns, not {sweep!r:.60}")
    points = sweep.frame().dropna(subset="cost")
    if points.empty:
        raise InputError(f"no point of this sweep of {sweep.field} has a schedule")
    return points


def _axes(sweep: Sweep, ax: Axes | None, title: str, xlabel: str, ylabel: str) -> Axes:
    return axes(ax, f"{title}: {short(sweep.results[0].case.name)}", xlabel, ylabel)
