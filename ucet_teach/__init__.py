"""Unit commitment with carbon emission trading, solved by the center-point algorithm."""

from .case import Case, Market, Unit
from .cut_check import check_cut
from .cut_compare import compare_cuts
from .cuts import Trial
from .errors import InputError, SolverError
from .library import load, perturbed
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
    "Trial",
    "Unit",
    "check_cut",
    "compare_cuts",
    "load",
    "load_result",
    "perturbed",
    "relax",
    "solve",
    "validate",
]
