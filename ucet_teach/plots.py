"""Pictures of a result. Each function draws on `ax`, or on a new figure, and returns the Axes."""

from .result.pictures import (
    COLORS,
    FIGURE_SIZE,
    commitment,
    convergence,
    dispatch,
    emissions,
    prices,
    storage,
)

__all__ = [
    "COLORS",
    "FIGURE_SIZE",
    "commitment",
    "convergence",
    "dispatch",
    "emissions",
    "prices",
    "storage",
]
