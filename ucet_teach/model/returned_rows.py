"""Read what a user's cut or extension returns, and name the mistake if it is not rows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from ..algebra import Linear, Program, Rows
from ..errors import InputError

EXAMPLE = "must return inequalities, like `m.P <= m.u`"


def checked_rows(made: object, program: Program, who: str, equalities: bool = False) -> list[Rows]:
    """The blocks of rows in `made`, which may be one block, None, or any nesting of these."""
    blocks = list(_blocks(made, who))
    for rows in blocks:
        if rows.matrix.indices.max(initial=-1) >= program.width:
            raise InputError(
                f"{who} used variables of another model. One solve builds several, so take every "
                "variable from the model that you are given, and keep none between calls"
            )
        if not equalities and rows.equal.any():
            raise InputError(
                f"{who} returned an equality, {rows[rows.equal][0]}. Write it as two "
                "inequalities, or return it from an Extension"
            )
        if not np.isfinite(rows.matrix.data).all():
            entry = np.flatnonzero(~np.isfinite(rows.matrix.data))[0]
            variable = program.names.column(rows.matrix.indices[entry])
            raise InputError(
                f"{who} gave {variable} the coefficient {rows.matrix.data[entry]}. Look for a "
                "division by zero: u can be 0 at the trial point, and so can a unit's span"
            )
        if not np.isfinite(rows.limit).all():
            raise InputError(
                f"{who} returned a row whose constant is not finite, "
                f"{rows[~np.isfinite(rows.limit)][0]}. Leave such rows out"
            )
    return blocks


def _blocks(made: object, who: str) -> Iterator[Rows]:
    if isinstance(made, Rows):
        yield made
    elif isinstance(made, Linear):
        raise InputError(f"{who} {EXAMPLE}, but returned an expression with no <= or >=")
    elif isinstance(made, bool | np.bool_ | np.ndarray) and np.asarray(made).dtype == bool:
        raise InputError(
            f"{who} {EXAMPLE}, but returned True or False: both sides were numbers. "
            "`m.u(trial.point)` is an array of values, and `m.u` is the variable"
        )
    elif isinstance(made, np.ndarray) and made.dtype == object:
        yield from _blocks(made.tolist(), who)
    elif isinstance(made, Iterable) and not isinstance(made, str | bytes | Mapping | np.ndarray):
        for part in made:
            yield from _blocks(part, who)
    elif made is not None:
        raise InputError(f"{who} {EXAMPLE}, but returned something of type {type(made).__name__}")
