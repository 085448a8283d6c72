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
from .price_curve import PriceCurve
from .sweeps import SAME_TONNES, Sweep, label

MOST_TICKS = 12
MEASURES = {"energy": "Energy (MWh)", "emissions": "Emissions (t)"}


def abatement(sweep: Sweep, ax: Axes | None = None) -> Axes:
    """The marginal abatement cost curve: a step for the tonnes saved from one point to the next,
    as high as their resource cost per tonne. A dot marks each point's own carbon price."""
    points = _solved(sweep).frame().sort_values("emissions", ascending=False, kind="stable")
    saved = points["emissions"].max() - points["emissions"].to_numpy()
    ax = _axes(sweep, ax, "Abatement", "Emissions saved (t)", "$ per tonne")
    entries: list[tuple[Artist, str]] = []
    _, distinct = np.unique(saved // (SAME_TONNES * abs(points["emissions"]).max() or 1), True)
    if len(distinct) > 1:
        edges, cost = saved[distinct], points["resource_cost"].to_numpy()[distinct]
        steps = ax.stairs(np.diff(cost) / np.diff(edges), edges, fill=True, color=COLORS[4])
        entries.append((steps, "Abatement cost"))
    [dots] = ax.plot(saved, points["shadow_price"], "o", color=COLORS[5], clip_on=False)
    legend(ax, [(dots, "Carbon price"), *entries])
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:z,.12g}"))
    ax.set_xlim(left=0)
    return ax


def fuel_mix(sweep: Sweep, ax: Axes | None = None, *, of: str = "energy") -> Axes:
    """A bar for each point, stacked by fuel. `of` is "energy" or "emissions"."""
    if of not in list(MEASURES):
        raise InputError(f"of must be 'energy' or 'emissions', not {of!r}")
    mix = _solved(sweep).fuel_frame(of).fillna(0)
    ax = _axes(sweep, ax, "Fuel mix", sweep.field, MEASURES[of])
    places, (floor, ceiling) = np.arange(len(mix)), np.zeros((2, len(mix)))
    entries: list[tuple[Artist, str]] = []
    colors = dict(zip(mix, colors_of(list(mix.columns)), strict=True))
    for fuel in (mix.std(ddof=0) / abs(mix).mean()).dropna().sort_values(kind="stable").index:
        height = mix[fuel].to_numpy()  # the steadiest lowest, and a store's losses below zero
        bars = ax.bar(
            places, height, bottom=np.where(height < 0, ceiling, floor), color=colors[fuel]
        )
        floor, ceiling = floor + height.clip(min=0), ceiling + height.clip(max=0)
        entries.insert(0, (bars[0], short(fuel)))
    legend(ax, entries)
    named = places[:: 1 + (len(mix) - 1) // MOST_TICKS]
    ax.set_xticks(named, [short(label(mix.index[k])) for k in named], parse_math=False)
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


def _solved(sweep: Any) -> Sweep:
    """The sweep without the points that have no schedule."""
    if not isinstance(sweep, Sweep):
        raise InputError(f"this plot draws what sweep returns, not {sweep!r:.60}")
    kept = [k for k, result in enumerate(sweep.results) if result.on is not None]
    if not kept:
        raise InputError(f"no point of this sweep of {sweep.field} has a schedule")
    values, results = (tuple(whole[k] for k in kept) for whole in (sweep.values, sweep.results))
    return Sweep(sweep.field, values, results, sweep.seconds)  # type: ignore[arg-type]


def _axes(sweep: Sweep, ax: Axes | None, title: str, xlabel: str, ylabel: str) -> Axes:
    return axes(ax, f"{title}: {short(sweep.results[0].case.name)}", xlabel, ylabel)
