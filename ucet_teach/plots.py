"""Pictures of a result or a sweep.

Each function draws on `ax`, or on a new figure, and returns the Axes. `colors_of` gives the
colours of fuels and units, so that a picture of your own can match.
"""

from .result.chart import COLORS, FIGURE_SIZE
from .result.colors import colors_of
from .result.network_pictures import bus_prices, line_loading
from .result.pictures import (
    commitment,
    convergence,
    dispatch,
    emissions,
    prices,
    storage,
)
from .result.sweep_pictures import abatement, cost_curve, fuel_mix

__all__ = [
    "COLORS",
    "FIGURE_SIZE",
    "abatement",
    "bus_prices",
    "colors_of",
    "commitment",
    "convergence",
    "cost_curve",
    "dispatch",
    "emissions",
    "fuel_mix",
    "line_loading",
    "prices",
    "storage",
]
