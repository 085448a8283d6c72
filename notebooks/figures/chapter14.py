"""Figures for chapter 14, carbon policy."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from ucet_teach import Case, Result
from ucet_teach.plots import colors_of

from .charts import BLUE, GREEN, GREY, RED, chart


def _panels(count: int, ylabel: str) -> list[Axes]:
    _, axes = plt.subplots(1, count, figsize=(8.5, 3.6), sharey=True, layout="constrained")
    for ax in axes:
        ax.spines[["top", "right"]].set_visible(False)
    axes[0].set_ylabel(ylabel)
    return list(axes)


def switching(case: Case, switch: float) -> None:
    """Each plant's marginal cost against the carbon price."""
    ax = chart(xlabel="Carbon price (USD/t)", ylabel="Marginal cost (USD/MWh)")
    prices = np.array([0, 40])
    for unit, color in zip(case.units, colors_of(case.unit_names), strict=True):
        label = f"{unit.name}: {unit.cost_linear:g} + {unit.emission_linear:.1f} π"
        costs = unit.cost_linear + unit.emission_linear * prices
        ax.plot(prices, costs, color=color, lw=2.5, label=label)
    ax.axvline(switch, color=GREY, ls=":")
    ax.text(switch - 0.6, 4, "coal first", ha="right")
    ax.text(switch + 0.6, 4, "gas first")
    ax.set(title="The lines cross at the switching price", xlim=prices, ylim=(0, 65))
    ax.legend(loc="upper left", frameon=False)
    plt.show()


def who_gets_it(results: Mapping[str, Result]) -> None:
    """One hour's bill as a rectangle, cut into each plant's fuel, carbon and profit."""
    axes = _panels(len(results), "USD/MWh")
    for ax, (title, result) in zip(axes, results.items(), strict=True):
        accounts, price, left = result.accounts_frame(), result.prices.energy[0], 0
        colors = dict(zip(accounts.index, colors_of(list(accounts.index)), strict=True))
        for name, row in accounts.sort_values("energy", ascending=False).iterrows():
            parts = [
                (f"{name} fuel", row.fuel_cost, colors[name]),
                ("tax", row.carbon_cost, BLUE),
                ("profit", row.profit, GREEN),
            ]
            middle, floor = left + row.energy / 2, 0
            for label, usd, color in parts:
                if usd > 0.5:
                    height, ink = usd / row.energy, "black" if label == "gas fuel" else "white"
                    ax.bar(middle, height, row.energy, floor, color=color, edgecolor="white")
                    style = {"color": ink, "ha": "center", "va": "center", "fontsize": 9}
                    ax.text(middle, floor + height / 2, f"{label} {usd:,.0f}", **style)
                    floor += height
            left += row.energy
        ax.text(2, price + 1, f"energy price: {price:.0f} USD/MWh")
        ax.set(title=title, xlabel="Energy (MWh), cheapest plant first")
        ax.set(xlim=(0, left), ylim=(0, 52))
    plt.show()


def three_rules() -> None:
    """The two plants' cost of avoiding a tonne, against the price that each rule asks for it."""
    rules = {
        "A tax of 25 USD/t": ([160, 260], [25, 25], (180, 25)),
        "A cap of 210 t": ([160, 210, 210], [0, 0, 45], (210, 20)),
        "A step at 210 t": ([160, 210, 210, 260], [10, 10, 30, 30], (210, 20)),
    }
    axes = _panels(len(rules), "USD per tonne")
    for ax, (title, (tonnes, prices, outcome)) in zip(axes, rules.items(), strict=True):
        own_cost = [180, 180, 240, 240, 260], [45, 20, 20, 0, 0]
        ax.plot(*own_cost, color=BLUE, lw=2, label="Cost of avoiding a tonne")
        ax.plot(tonnes, prices, color=RED, lw=2, label="Price of emitting it")
        ax.plot(*outcome, "o", color="black", label="Outcome")
        ax.set(title=title, xlabel="Emissions (t)", xticks=[180, 210, 240])
        ax.set(xlim=(160, 260), ylim=(-1, 45))
    entries = axes[0].get_legend_handles_labels()
    axes[0].figure.legend(*entries, loc="outside lower center", ncols=3, frameon=False)
    plt.show()


def sandwich(results: Mapping[float, Result]) -> None:
    """What the first two results prove about the prices between them, and what all of them do."""
    axes = _panels(2, "Total cost (USD)")
    low, high, *_ = results
    prices = np.linspace(low, high, 501)
    for ax, solved in zip(axes, [[low, high], sorted(results)], strict=True):
        lines = []
        for price in solved:
            traded = results[price].bought - results[price].sold
            lines.append(results[price].cost + traded * (prices - price))
        for line, name, color in zip(
            (lines[0], lines[-1]),
            ("Coal first", "Gas first"),
            colors_of(["coal", "gas"]),
            strict=True,
        ):
            ax.plot(prices, line, color=color, lw=2, label=name)
        bounds = [results[price].lower_bound for price in solved]
        ax.plot(solved, bounds, "o--", color=BLUE, lw=2, label="Bounds and chords", clip_on=False)
        chords, best = np.interp(prices, solved, bounds), np.min(lines, axis=0)
        ax.fill_between(prices, chords, best, color=BLUE, alpha=0.15, lw=0, label="Still in doubt")
        ax.set(title=f"After {len(solved)} solves", xlabel="Carbon price (USD/t)", xlim=(low, high))
    entries = axes[0].get_legend_handles_labels()
    axes[0].figure.legend(*entries, loc="outside lower center", ncols=4, frameon=False)
    plt.show()
