"""The errors that the package raises on purpose."""


class InputError(ValueError):
    """A case, file or option cannot be used. The message names every fault found."""


class SolverError(RuntimeError):
    """The LP/MILP solver crashed or could not be started."""


class TooLarge(SolverError):
    """A model would take more memory and time to build than any solve could repay."""
