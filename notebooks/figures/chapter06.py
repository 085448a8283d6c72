"""Figures for chapter 6, the whole algorithm."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import pyplot as plt
from matplotlib.colors import ListedColormap

from ucet_teach import Case
from ucet_teach.case import Array

from .chapter04 import BLUE, GREEN, GREY, ORANGE, RED, SKY, dot, legend_beside, plane, wall


def flowchart() -> None:
    """The steps of the paper's box and the six branches between them."""
    _, ax = plt.subplots(figsize=(8, 5.2), layout="constrained")
    places = {
        "LA": (0.9, 9.3, "0. Run LA", GREY),
        "center": (5, 9.3, "1, 2. Set μ; find the center\nand its radius r, (29)", SKY),
        "g": (5, 7.2, "3. Does the center\nmeet the cap?", ORANGE),
        "r": (2.7, 5, "4. Is r tiny?", ORANGE),
        "h": (7.3, 5, "5. Can its commitment\nmeet the cap? (31)", ORANGE),
        "stop": (0.6, 2.8, "Stop", GREEN),
        "dispatch": (5, 2.8, "6. Dispatch it, (30).\nIs g = 0 there?", ORANGE),
        "search": (9.2, 2.8, "Line search and\ncut; back to 1", SKY),
        "plain": (3, 0.6, "Back to 1", SKY),
        "cut": (7, 0.6, "Cut at the schedule;\nback to 1", SKY),
    }
    boxes = {}
    for key, (x, y, text, color) in places.items():
        style = {"boxstyle": "round,pad=0.5", "facecolor": color + "50", "edgecolor": color}
        boxes[key] = ax.text(x, y, text, ha="center", va="center", bbox=style).get_bbox_patch()
    for start, end, label in [
        ("LA", "center", ""), ("center", "g", ""), ("g", "r", "yes"), ("g", "h", "no"),
        ("r", "stop", "yes"), ("r", "dispatch", "no"), ("h", "dispatch", "yes"),
        ("h", "search", "no"), ("dispatch", "plain", "no"), ("dispatch", "cut", "yes"),
    ]:  # fmt: skip
        tail, head = places[start][:2], places[end][:2]
        arrow = {"arrowstyle": "-|>", "color": "black", "patchA": boxes[start]}
        ax.annotate("", head, tail, arrowprops={**arrow, "patchB": boxes[end]})
        x, y = np.mean([tail, head], axis=0)
        side = np.sign(head[0] - tail[0])
        ax.text(x + 0.35 * side, y + 0.05, label, ha="center", style="italic")
    ax.set(xlim=(-0.3, 10.4), ylim=(-0.2, 10.1))
    ax.axis("off")
    plt.show()


def commitments(case: Case, trace: Sequence[Any]) -> None:
    """The commitment of each iteration's center, and the route that it took."""
    _, axes = plt.subplots(1, len(trace), figsize=(8.5, 2.7), layout="constrained", sharey=True)
    colors = ListedColormap(["#EEEEEE", BLUE])
    for k, (ax, step) in enumerate(zip(axes, trace, strict=True)):
        ax.pcolormesh(step.on, cmap=colors, vmin=0, vmax=1, edgecolor="white", linewidth=2)
        for (unit, hour), on in np.ndenumerate(step.on):
            text, color = ("on", "white") if on else ("off", "dimgrey")
            ax.text(hour + 0.5, unit + 0.5, text, color=color, ha="center", va="center")
        ax.set_xticks(np.arange(case.hours) + 0.5, map(str, range(1, case.hours + 1)))
        ax.set_yticks(np.arange(case.size) + 0.5, case.unit_names)
        ax.set(ylim=(case.size, 0), xlabel="Hour")
        ax.set_title(f"k = {k}\n{step.route}", fontsize=10)
        ax.tick_params(length=0)
    plt.show()


def enumeration(least: Array, costs: Array, cap: float, visits: Sequence[int]) -> None:
    """Each commitment's least emissions and, if it has one, cost. `visits` index them by k."""
    _, ax = plt.subplots(figsize=(7.5, 4.4), layout="constrained")
    feasible = np.isfinite(costs)
    shelf = costs[feasible].min() - 1100
    height = np.where(feasible, costs, shelf)
    ax.plot(least[feasible], height[feasible], "o", color=SKY, ms=4, label="can meet the cap")
    ax.plot(least[~feasible], height[~feasible], "x", color=RED, label="cannot, so has no cost")
    ax.axvline(cap, color="black", linestyle="--", linewidth=1, label="allowance + buy limit")
    ax.plot(least[visits], height[visits], "o", color="black", fillstyle="none", ms=10)
    for place, row in enumerate(dict.fromkeys(visits)):
        label = "k = " + ", ".join(str(k) for k, seen in enumerate(visits) if seen == row)
        offset = (25, 0) if place == 0 else (-60, -12 * max(place - 1.5, 0.5))
        ax.annotate(
            label, (least[row], height[row]), offset, textcoords="offset points", va="center",
            arrowprops={"arrowstyle": "-", "color": GREY, "shrinkB": 5},
        )  # fmt: skip
    ax.set(xlabel="Least possible emissions (t)", ylabel="Least cost (USD)")
    ax.set(ylim=(shelf - 700, None), title="Every commitment, and those that CP tried")
    ax.set_yticks([tick for tick in ax.get_yticks()[:-1] if tick > shelf + 500])
    ax.legend(frameon=False, loc="upper right")
    plt.show()


def progress(trace: Sequence[Any], bounds: Sequence[float]) -> None:
    """The incumbent and the proved bound after each iteration."""
    _, ax = plt.subplots(figsize=(7, 3.8), layout="constrained")
    best = [step.best for step in trace]
    ax.plot(best, "o-", color=ORANGE, drawstyle="steps-post", label="incumbent")
    ax.plot(bounds, "s-", color=BLUE, drawstyle="steps-post", ms=4, label="lower bound")
    ax.set(xlabel="Iteration k", ylabel="Cost (USD)", title="The bound meets the incumbent")
    ax.legend(frameon=False)
    plt.show()


def flat_face(optimum: Array, ends: Array) -> None:
    """The segment of `round-cap` on which r = 0, from one of its `ends` to the other."""
    _, ax = plt.subplots(figsize=(7, 4), layout="constrained")
    plane(ax, -3, 90)
    wall(ax, (optimum, float(optimum @ optimum)), BLUE, "cut at the optimum")
    ax.plot(*ends.T, "--", color=ORANGE, linewidth=3, label="objective cut: r = 0 all along")
    dot(ax, optimum, "*", "black", "optimum, g = 0")
    dot(ax, ends.T, "o", RED, "vertices, g > 0")
    ax.set_title("The two cuts coincide")
    legend_beside(ax)
    plt.show()
