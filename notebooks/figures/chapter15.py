"""Figures for chapter 15, the network."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from ucet_teach import Case

from .charts import BLUE, GREY, RED, chart

CORNERS = {"A": np.array([0.0, 1.0]), "B": np.array([2.0, 1.0]), "C": np.array([1.0, 0.0])}
NOTE_OFFSETS = {"A": (-22, 0, "right"), "B": (22, 0, "left"), "C": (24, -8, "left")}
FLOW_OFFSETS = {"A-B": (0, 12, "center"), "B-C": (12, -6, "left"), "A-C": (-12, -6, "right")}


def triangle(
    case: Case, output: Mapping[str, float], flow: Mapping[str, float], title: str
) -> None:
    """One hour on the three buses. An arrow shows each flow, in red if the line is overloaded."""
    _, ax = plt.subplots(figsize=(6.5, 3.2), layout="constrained")
    ax.set(title=title, xlim=(-1, 3), ylim=(-0.3, 1.3))
    ax.axis("off")

    def write(text: str, place: np.ndarray, offset: tuple, color: str = "black") -> None:
        right, up, side = offset
        style = {"ha": side, "va": "center", "color": color}
        ax.annotate(text, place, (right, up), textcoords="offset points", **style)

    for line in case.lines:
        megawatts, start, end = flow[line.name], CORNERS[line.from_bus], CORNERS[line.to_bus]
        color = RED if abs(megawatts) > line.limit + 1e-6 else BLUE
        tail, head = (start, end) if megawatts >= 0 else (end, start)
        arrow = {"arrowstyle": "-|>", "color": color, "lw": 1 + abs(megawatts) / 50}
        ax.annotate("", head, tail, arrowprops=arrow | {"shrinkA": 15, "shrinkB": 17})
        text = f"{abs(megawatts):.0f} MW (limit {line.limit:.0f})"
        write(text, (start + end) / 2, FLOW_OFFSETS[line.name], color)
    for unit in case.units:
        place, text = CORNERS[unit.bus], f"{unit.name}: {output[unit.name]:.0f} MW"
        if unit.bus in case.loads:
            text += f"\nload: {sum(output.values()):.0f} MW"
        ax.plot(*place, "o", markersize=26, color="white", markeredgecolor="black")
        write(unit.bus, place, (0, 0, "center"))
        write(text, place, NOTE_OFFSETS[unit.bus])
    plt.show()


def tonnes_against_price(studies: Mapping[str, Any]) -> None:
    """Emissions at each carbon price of two sweeps. A dot marks each price that was solved."""
    ax = chart(xlabel="Carbon price (USD/t)", ylabel="Emissions (t)")
    for (label, study), color in zip(studies.items(), (GREY, BLUE), strict=True):
        points = study.frame()
        ax.plot(points.carbon_price, points.emissions, "o-", color=color, drawstyle="steps-mid")
        ax.text(25, points.emissions.median() + 5, label, color=color, ha="center")
    ax.set(title="The same carbon price, on the same plants", ylim=(0, 200))
    plt.show()


def outputs_at(studies: Mapping[str, Any], prices: list[float]) -> pd.DataFrame:
    """Each plant's MW and the emissions, at these carbon prices of each sweep."""
    rows = {}
    for label, study in studies.items():
        for price, result in zip(study.frame().carbon_price, study.results, strict=True):
            if price in prices:
                rows[label, f"{price:g} USD/t"] = [*result.power[:, 0], result.emissions]
    columns = [*(f"{name} (MW)" for name in result.case.unit_names), "emissions (t)"]
    return pd.DataFrame(rows, columns).T.round()
