"""Figures for chapter 7, scaling up."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import pyplot as plt
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ucet_teach import Result
from ucet_teach.case import Array
from ucet_teach.plots import COLORS

BLUE, ORANGE, RED, GREY = (COLORS[i] for i in (0, 1, 5, 7))
Tree = tuple[float, Sequence[Any]]  # a bound, and the two subtrees or none
State = tuple[int, int]  # hours online, MW


def _axes(**labels: Any) -> Axes:
    _, ax = plt.subplots(figsize=(7, 4), layout="constrained")
    ax.set(**labels)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def _subtree(ax: Axes, tree: Tree, depth: int, places: itertools.count[int]) -> float:
    """Draw a tree with its leaves in the next free places, and return the place of its root."""
    bound, children = tree
    below = [_subtree(ax, child, depth + 1, places) for child in children]
    x = float(np.mean(below)) if below else next(places)
    for child in below:
        ax.plot([x, child], [depth, depth + 1], color=GREY)
    box = {"boxstyle": "round", "facecolor": ORANGE if below else "white", "edgecolor": GREY}
    label = f"{bound:.0f}" if np.isfinite(bound) else "none"
    ax.text(x, depth, label, ha="center", va="center", bbox=box, fontsize=9)
    return x


def trees(by_unit: Tree, by_count: Tree) -> None:
    """Two branch-and-bound trees, each node with its bound."""
    _, (left, right) = plt.subplots(1, 2, figsize=(8.5, 4), width_ratios=[4, 1], layout="tight")
    for ax, tree, title in [(left, by_unit, "engines"), (right, by_count, "the count")]:
        places = itertools.count()
        _subtree(ax, tree, 0, places)
        ax.set(title=f"Branching on {title}", xlim=(-0.6, next(places) - 0.4), ylim=(4.3, -0.4))
        ax.axis("off")
    for depth in range(4):
        left.text(-0.7, depth + 0.5, f"$u_{depth + 1}$ = 0 or 1", ha="right", va="center")
    right.text(0.5, 1.5, "$k \\leq 2$  or  $k \\geq 3$", ha="center")
    plt.show()


def lending(first: Array, second: Array, demand: Sequence[float]) -> None:
    """The most that each twin can produce, stacked against the demand."""
    ax = _axes(xlabel="Hour", ylabel="Output (MW)", ylim=(0, 300), xticks=[1, 2, 3, 4])
    hours = np.arange(1, 5)
    for mw, floor, color, label in [
        (first, np.zeros_like(first), BLUE, "the most from the twin that starts in hour 1"),
        (second, first, ORANGE, "the most from the twin that starts in hour 3"),
    ]:
        bars = ax.bar(hours, mw, 0.6, bottom=floor, color=color, alpha=0.6, label=label)
        ax.bar_label(bars, [f"{v:.0f}" if v else "" for v in mw], padding=-15)
    ax.hlines(demand, hours - 0.4, hours + 0.4, color="black", linewidth=2, label="demand")
    short = demand[-1] - first[-1] - second[-1]
    ax.text(4, demand[-1] + 6, f"{short:.0f} MW short", ha="center", color=RED)
    ax.legend(loc="upper left", frameon=False)
    plt.show()


def box(costs: Mapping[tuple[int, int], float], relaxed: Array, low: Array, high: Array) -> None:
    """The cost of each feasible pair of counts, the LP solution and the box around it."""
    ax = _axes(xlabel="Big units online", ylabel="Small units online", xticks=range(3))
    ax.set(yticks=range(4), xlim=(-0.3, 2.4), ylim=(-0.4, 3.6), title="Cost (USD) of each choice")
    for pair in itertools.product(range(3), range(4)):
        feasible = pair in costs
        ax.plot(*pair, "o" if feasible else "x", color=BLUE if feasible else GREY)
        if feasible:
            best = ", the optimum" * (costs[pair] == min(costs.values()))
            ax.text(pair[0] + 0.08, pair[1], f"{costs[pair]:.0f}{best}", va="center")
    across = [low[0] - 0.06, high[0] + 0.06]
    ax.fill_between(across, low[1] - 0.18, high[1] + 0.18, color=ORANGE, alpha=0.3, label="box")
    ax.plot(*relaxed, "*", color=RED, markersize=14, label="LP solution")
    ax.plot([], [], "x", color=GREY, label="too little capacity")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    plt.show()


def dual(bound: Callable[[float], float], lines: Array, optimum: float) -> None:
    """The Lagrangian bound against the price, under lines given as (intercept, slope)."""
    ax = _axes(xlabel="Price ρ (USD/MWh)", ylabel="USD", xlim=(23, 32), ylim=(3850, 4900))
    prices = np.linspace(23, 32, 451)
    values = np.array([bound(price) for price in prices])
    ax.axhline(optimum, color="black", linewidth=1, label=f"the optimum, {optimum:.0f}")
    ax.plot(prices, values, color=BLUE, linewidth=3, label="the bound $q(ρ)$")
    for number, (intercept, slope) in enumerate(lines):
        label = None if number else "lines from the plans seen"
        ax.plot(prices, intercept + slope * prices, "--", color=ORANGE, label=label)
    top = values.argmax()
    ax.plot(prices[top], values[top], "o", color=RED, label=f"the best bound, {values[top]:.0f}")
    ax.legend(loc="lower center", frameon=False)
    plt.show()


def programme(tables: Sequence[Mapping[State, tuple[float, list[int]]]], prices: Array) -> None:
    """The least net cost of reaching each output in each hour, and the best path."""
    ax = _axes(xlabel="Hour, and its price (USD/MWh)", ylabel="Output (MW)", xlim=(0.6, 4.4))
    ax.set_title("Least net cost so far (USD)")
    ax.set_xticks(range(1, 5), [f"{t}: ρ = {price}" for t, price in enumerate(prices, start=1)])
    ax.set_yticks([0, *range(50, 151, 20)], ["offline", *map(str, range(50, 151, 20))])
    ax.set_ylim(-12, 162)
    best = min(tables[-1].values())[1]
    ax.plot(range(1, 5), best, color=ORANGE, linewidth=3)
    for hour, table in enumerate(tables, start=1):
        for mw in {mw for _, mw in table}:
            cost, path = min(entry for state, entry in table.items() if state[1] == mw)
            ax.plot(range(1, hour + 1)[-2:], path[-2:], color=GREY, linewidth=0.8, zorder=1)
            color = ORANGE if mw == best[hour - 1] else "white"
            style = {"boxstyle": "round", "facecolor": color, "edgecolor": GREY}
            ax.text(hour, mw, f"{cost:.0f}", ha="center", va="center", bbox=style)
    plt.show()


def climb(result: Result) -> None:
    """The bound after each round of pricing that raised it, under the final schedule's cost."""
    assert result.cost is not None
    ax = _axes(xlabel="Rounds of pricing that raised the bound", ylabel="Million USD")
    bounds = np.array([step.bound for step in result.steps if step.kind == "pricing"]) / 1e6
    ax.axhline(result.cost / 1e6, color="black", linewidth=1, label="cost of the checked schedule")
    ax.plot(range(1, len(bounds) + 1), bounds, "o-", color=BLUE, label="bound from prices")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.legend(loc="lower right", frameon=False)
    plt.show()
