"""Figures for chapter 12, wind, sun and prices."""

import matplotlib.pyplot as plt
import numpy as np

from ucet_teach import Case
from ucet_teach.plots import colors_of

from .charts import GREY, RED, chart


def net_demand(case: Case) -> None:
    """The demand, with what wind and sun could supply taken off the top."""
    units = {unit.name: unit for unit in case.units}
    ax = chart(xlabel="Hour", ylabel="Power (MW)", xticks=range(1, case.hours + 1))
    edges, top = np.arange(case.hours + 1) + 0.5, np.array(case.demand)
    ax.stairs(top, edges, baseline=None, color="black", lw=2, label="Demand", zorder=3)
    for name, color in zip(["sun", "wind"], colors_of(["sun", "wind"]), strict=True):
        left = top - units[name].availability
        label = f"Available {name}"
        ax.stairs(top, edges, baseline=left, fill=True, color=color, alpha=0.6, label=label)
        top = left
    ax.stairs(top, edges, baseline=None, color=RED, lw=2, label="Net demand")
    ax.axhline(units["coal"].p_min, color=GREY, ls="--", label="Coal's minimum")
    ax.set(title="What is left for the thermal units", xlim=edges[[0, -1]], ylim=(0, None))
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    plt.show()
