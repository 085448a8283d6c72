"""Unit commitment with carbon emission trading, solved by the center-point algorithm."""

from .case import Case, Market, Unit
from .errors import InputError, SolverError
from .library import load
from .relaxations import Relaxation, relax
from .result import Result, Step
from .saving import load_result
from .solver import solve
from .validate import validate

__all__ = [
    "Case",
    "InputError",
    "Market",
    "Relaxation",
    "Result",
    "SolverError",
    "Step",
    "Unit",
    "load",
    "load_result",
    "relax",
    "solve",
    "validate",
]
