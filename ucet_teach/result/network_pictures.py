"""Draw a result's network: how full its lines are, and the price at each bus."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from ..errors import InputError
from .chart import COLORS, axes, hour_axis, legend, short
from .outcome import Result, congestion_of, price_columns

_MOST_LINES = 15
_MOST_BUSES = 6  # a colour each; with more, the dearest and the cheapest stand for the rest
_RANGE_COLOR = "#DDDDDD"


def line_loading(result: Result, ax: Axes | None = None) -> Axes:
    """Shade each line's flow as a share of its limit, hour by hour, with a dot where it is full.

    Of more than 15 lines, the fullest are shown.
    """
    congestion, case = congestion_of(result), result.case
    if not case.lines:
        raise InputError(f"the case {case.name} has no lines")
    loading, is_full = congestion.loading(), congestion.is_full()
    shown, ylabel = np.arange(len(case.lines)), "Line"
    if len(shown) > _MOST_LINES:
        shown = np.lexsort((-loading.max(axis=1), -is_full.sum(axis=1)))[:_MOST_LINES]
        ylabel = f"The {_MOST_LINES} fullest of {len(case.lines):,} lines"
    ax = axes(ax, f"Line loading: {short(case.name)}", "Hour", ylabel)
    edges = (0.5, case.hours + 0.5, len(shown) - 0.5, -0.5)
    image = ax.imshow(
        loading[shown],
        "YlOrBr",
        vmin=0,
        vmax=1,
        aspect="auto",
        interpolation="nearest",
        extent=edges,
    )
    rows, hours = np.nonzero(is_full[shown])
    ax.plot(hours + 1, rows, "o", color="white", markersize=min(5, max(1, 200 / case.hours)))
    ax.set_yticks(
        range(len(shown)), [short(case.lines[int(k)].name) for k in shown], parse_math=False
    )
    ax.grid(False)
    label = "Flow as a share of the limit (a dot: full)"
    ax.figure.colorbar(image, ax=ax, label=label, format=PercentFormatter(1))
    hour_axis(ax, 0.5, case.hours + 0.5)
    return ax


def bus_prices(result: Result, ax: Axes | None = None) -> Axes:
    """Trace the price at each bus. Of more than six buses, show the range of all, their mean,
    and the two that are dearest and cheapest over the horizon."""
    mean, case = price_columns(result)["energy"], result.case
    prices, edges = congestion_of(result).prices, np.arange(case.hours + 1) + 0.5
    ax = axes(ax, f"Bus prices: {short(case.name)}", "Hour", "Energy price ($/MWh)")
    labels = dict(enumerate(map(short, case.buses)))
    entries: list[tuple[Artist, str]] = []
    if len(labels) > _MOST_BUSES:
        highest, lowest = prices.max(axis=0), prices.min(axis=0)
        ax.stairs(highest, edges, baseline=lowest, fill=True, color=_RANGE_COLOR, linewidth=0)
        entries.append((Patch(color=_RANGE_COLOR), f"Range of {len(labels):,} buses"))
        cheapest, *_, dearest = np.argsort(prices.mean(axis=1), kind="stable")
        labels = {dearest: f"Dearest: {labels[dearest]}", cheapest: f"Cheapest: {labels[cheapest]}"}
    # Prices are often equal, so each line is thinner than the one beneath it.
    widths = np.linspace(1.5 * len(labels) ** 0.8 + 1, 1.5, len(labels))
    for (bus, label), color, width in zip(labels.items(), COLORS, widths, strict=False):
        ax.stairs(prices[bus], edges, baseline=None, color=color, linewidth=width)
        entries.append((Line2D([], [], color=color, linewidth=width), label))
    if len(prices) > _MOST_BUSES:
        line = ax.stairs(mean, edges, baseline=None, color="black", linestyle="--", linewidth=1)
        entries.append((line, "Mean, weighted by load"))
    ax.axhline(0, color=COLORS[7], linewidth=0.8, zorder=0)
    ax.use_sticky_edges = False
    legend(ax, entries)
    hour_axis(ax, 0.5, case.hours + 0.5)
    return ax
