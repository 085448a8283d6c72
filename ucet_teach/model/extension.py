"""Extended formulations: a user's own variables and rows, added to each model as it is built."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ..algebra import Rows
from ..errors import InputError
from .formulation import Model
from .returned_rows import checked_rows


class Extension:
    """Wraps `build(model)`, which may call `model.add_variables` and returns or yields rows.

    It is listed among the `cuts`. `build` is called once for each model, before any cut is.
    """

    def __init__(self, build: Callable[[Model], Rows | Iterable[Rows] | None]) -> None:
        if not callable(build):
            raise InputError(f"an Extension wraps a function of the model, not {build!r}")
        self.build = build
        self.__name__ = getattr(build, "__name__", type(build).__name__)

    def __call__(self, trial: Any) -> None:
        """Its rows are in the model from the start, so it has none to add at a trial point."""

    def __repr__(self) -> str:
        return f"Extension({self.__name__})"


def extensions(cuts: Sequence[object]) -> list[Extension]:
    return [cut for cut in cuts if isinstance(cut, Extension)]


def extended(model: Model, cuts: Sequence[object]) -> Model:
    """The model, after every extension among the cuts has added to it."""
    program, cost = model.program, model.cost
    for extension in extensions(cuts):
        who, lower, upper = f"the extension {extension.__name__!r}", program.lower, program.upper
        bounds = lower.tobytes(), upper.tobytes()
        model.is_open = True
        try:
            blocks = checked_rows(extension.build(model), program, who, equalities=True)
        finally:
            model.is_open = False
        if model.cost is not cost:
            raise InputError(f"{who} changed the cost, which must stay that of the case")
        if bounds != (program.lower[: len(lower)].tobytes(), program.upper[: len(upper)].tobytes()):
            raise InputError(f"{who} changed the bounds of a variable; return rows instead")
        for rows in blocks:
            program.add(rows, extension.__name__)
    return model
