"""The pictures of `compare_cuts` and `compare_methods`."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
from matplotlib import pyplot, ticker
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from pandas import DataFrame

from ..result import Result, chart

STYLES = ("-", "--", "-.", ":")


def bounds_by_round(bounds: Mapping[str, Sequence[float]], name: str, ax: Axes | None) -> None:
    ax, lines = _axes(ax), []
    for (label, values), color, marker in zip(bounds.items(), cycle(chart.COLORS), cycle("os^vD")):
        [line] = ax.plot(range(1, len(values) + 1), values, color=color, marker=marker, ms=4)
        lines.append((line, label))
    chart.legend(ax, lines)
    ax.set_title(f"Bound by round: {chart.short(name)}", parse_math=False)
    ax.set(xlabel="Round of LA (LPs solved)", ylabel="Lower bound ($)")
    if max(map(len, bounds.values())) > 60:
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter("{x:g}")
    else:
        ax.xaxis.set_major_locator(ticker.MaxNLocator(integer=True, min_n_ticks=1))
    ax.yaxis.set_major_formatter("{x:z,.12g}")


def convergence_by_case(results: Mapping[str, Mapping[str, Result]], gap: float) -> None:
    """A panel for each case, with each method's cost and bound against time."""
    columns = min(len(results), 3)
    rows = math.ceil(len(results) / columns)
    width = chart.FIGURE_SIZE[0]
    figure = pyplot.figure(figsize=(width, 1 + 3 * rows), layout="constrained")
    for place, (name, runs) in enumerate(results.items(), start=1):
        ax = _axes(figure.add_subplot(rows, columns, place))
        _convergence(ax, list(runs.values()), gap)
        ax.set_title(chart.short(name), parse_math=False)
    methods = next(iter(results.values()))  # every case has the same
    labels = [chart.short(label) for label in methods]
    keys = [Line2D([], [], color=color, lw=2) for _, color in zip(labels, cycle(chart.COLORS))]
    keys += [
        Line2D([], [], color="black", marker="o", ms=4),
        Line2D([], [], color="black", ls="--"),
    ]
    labels += ["cost", "bound"]
    legend = figure.legend(keys, labels, loc="outside lower center", ncols=4, frameon=False)
    for text in legend.get_texts():
        text.set_parse_math(False)
    figure.supylabel("Distance from the best cost (%)", size="medium")


def _convergence(ax: Axes, runs: Sequence[Result], gap: float) -> None:
    """The scale is linear for distances below the gap, and logarithmic beyond."""
    costs = [run.cost for run in runs if run.cost is not None]
    bounds = [run.lower_bound for run in runs if run.lower_bound is not None]
    best = min(costs, default=max(bounds, default=0))
    linear = 10.0 ** math.floor(math.log10(100 * max(gap, 1e-5)))
    ax.set_yscale("symlog", linthresh=linear)  # first, so that the margins are on this scale
    for run, color in zip(runs, cycle(chart.COLORS)):
        steps = run.steps_frame()
        for column, style in (("cost", "-"), ("bound", "--")):
            percent = 100 * (steps[column] - best) / (abs(best) or 1)
            ax.step(steps["seconds"], percent, where="post", color=color, ls=style)
            if column == "cost":
                is_new = percent.ne(percent.shift())
                ax.plot(steps["seconds"][is_new], percent[is_new], "o", color=color, ms=4)
    ax.axhline(0, color="black", lw=0.5, zorder=0)
    ax.yaxis.set_major_formatter("{x:g}")
    ax.set(xlabel="Seconds", xlim=(0, None))


def performance_profile(scores: DataFrame, measure: str, ax: Axes | None) -> None:
    """For each column, the share of the rows on which its score is within a factor of the least.

    Scores are positive, and a missing one is a failure, which is within no factor.
    """
    ax, lines = _axes(ax), []
    ratios = scores.div(scores.min(axis=1), axis=0)
    widest = 1.1 * max(np.nan_to_num(ratios.to_numpy(float), nan=1).max(), 1.1)
    for label, color, style in zip(ratios, cycle(chart.COLORS), cycle(STYLES)):
        reached = np.sort(ratios[label].dropna())
        factors = np.unique([1, *reached, widest])
        share = np.searchsorted(reached, factors, side="right") / len(ratios)
        [line] = ax.step(factors, share, where="post", color=color, ls=style, lw=2)
        lines.append((line, label))
    chart.legend(ax, lines)
    if widest > 10:
        ax.set_xscale("log", base=2)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_major_formatter(ticker.PercentFormatter(1))
    ax.set(title=f"Performance profile: {measure}", xlim=(1, widest), ylim=(-0.03, 1.03))
    ax.set(xlabel="Within this factor of the best entry", ylabel="Share of the cases")


def _axes(ax: Axes | None) -> Axes:
    if ax is None:
        _, ax = pyplot.subplots(figsize=chart.FIGURE_SIZE, layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax
