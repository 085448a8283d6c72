"""The names that `import ucet_teach` offers."""

from .case import Case, Market, Store, Unit
from .case.validate import validate
from .errors import InputError, SolverError
from .inputs.library import load, perturbed
from .lab.cut_check import check_cut
from .lab.cut_compare import compare_cuts
from .lab.method_compare import compare_methods
from .model.cuts import Trial
from .model.extension import Extension
from .result import Result, Step
from .result.saving import load_result
from .solver import solve
from .solver.relaxations import Relaxation, relax

__all__ = [
    "Case",
    "Extension",
    "InputError",
    "Market",
    "Relaxation",
    "Result",
    "SolverError",
    "Step",
    "Store",
    "Trial",
    "Unit",
    "check_cut",
    "compare_cuts",
    "compare_methods",
    "load",
    "load_result",
    "perturbed",
    "relax",
    "solve",
    "validate",
]
