"""The names that `import ucet_teach` offers."""

from .case import Case, Line, Market, Store, Unit
from .case.validate import validate
from .errors import InputError, SolverError
from .inputs.library import load, perturbed
from .inputs.report import check
from .lab.cut_check import check_cut
from .lab.cut_compare import compare_cuts
from .lab.method_compare import compare_methods
from .model.cuts import Trial
from .model.extension import Extension
from .result import Result, Step
from .result.comparing import compare_results
from .result.saving import load_result
from .result.sweep_files import load_sweep
from .solver import solve
from .solver.relaxations import Relaxation, relax
from .studies.days import solve_days
from .studies.sweeping import price_curve, sweep

__all__ = [
    "Case",
    "Extension",
    "InputError",
    "Line",
    "Market",
    "Relaxation",
    "Result",
    "SolverError",
    "Step",
    "Store",
    "Trial",
    "Unit",
    "check",
    "check_cut",
    "compare_cuts",
    "compare_methods",
    "compare_results",
    "load",
    "load_result",
    "load_sweep",
    "perturbed",
    "price_curve",
    "relax",
    "solve",
    "solve_days",
    "sweep",
    "validate",
]
