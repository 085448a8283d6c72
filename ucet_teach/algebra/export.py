"""Hand a linear model to other programs: as an LP file, an MPS file or a python-mip model.

The files are written here, and not by CBC, so that they keep every digit and no solver is loaded.
"""

from __future__ import annotations

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..case import Array
from ..case.scale import Scale
from ..errors import InputError
from ..files import check_targets, write_files
from .expressions import Rows
from .names import Label

if TYPE_CHECKING:
    import mip

LONGEST_WORD = 36  # CBC reads names of up to 100 characters
# A reader of LP or MPS files would take these for a number or for a word of the format.
MISREAD = re.compile(
    r"\d|inf|nan|e\d|(e|st|subject|such|m(in|ax)(imi[sz]e|imum)?|bounds?|free|end|sos|semis?"
    r"|gen(erals?)?|int(egers?|s)?|bin(ary|aries)?|cost|lazy|user|s[12]"
    r"|name|obj(sen[sc]e?|name)|rows|columns|rhs|ranges|endata|marker|sets|indicators|gencons"
    r"|[qc]section|qc?matrix|quadobj|(user|model)cuts|lazycons|delayedrows|pwl(obj|nam|con))$",
    re.IGNORECASE,
)


class Problem(NamedTuple):
    """Minimise `cost @ x`, with names that any reader accepts."""

    rows: Rows
    lower: Array
    upper: Array
    integer: NDArray[np.bool_]
    cost: Array
    column_names: list[str]
    row_names: list[str]
    scale: Scale


def file_names(columns: Sequence[Label], rows: Sequence[Label]) -> tuple[list[str], list[str]]:
    """`P[coal,3]` as `P(coal,3)`, in letters, digits and underscores, with no two names alike."""
    groups = _distinct(label.group for label in (*columns, *rows) if label.group is not None)

    def spelt(labels: Sequence[Label]) -> list[str]:
        families, names = _distinct(label.family for label in labels), []
        for label in labels:
            family = families[label.family]
            indices = label._replace(group=groups.get(label.group or "")).indices
            prefix = "_" if MISREAD.match(family) else ""
            names.append(prefix + family + (f"({','.join(indices)})" if indices else ""))
        return names

    return spelt(columns), spelt(rows)


def _distinct(names: Iterable[str]) -> dict[str, str]:
    """A plain word for each name. One that is taken already gets a number after a full stop."""
    words: dict[str, str] = {}
    uses: dict[str, int] = {}
    for name in dict.fromkeys(names):
        unaccented = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        word = re.sub(r"\W+", "_", unaccented).strip("_")[:LONGEST_WORD] or "unnamed"
        uses[word] = uses.get(word, 0) + 1
        words[name] = word if uses[word] == 1 else f"{word}.{uses[word]}"
    return words


def check_target(path: str | Path, overwrite: bool) -> Path:
    """Raise InputError unless a model could be written to this path now."""
    if not isinstance(path, str | Path) or Path(path).suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"a model's file name must end in .lp or .mps, not {str(path)!r}")
    path = Path(path)
    check_targets(path.parent, [path.name], overwrite=overwrite)
    return path


def write(problem: Problem, path: str | Path, overwrite: bool) -> None:
    path = check_target(path, overwrite)
    lines = _lp(problem) if path.suffix.lower() == ".lp" else _mps(problem)
    text = "".join(f"{line}\n" for line in lines)
    write_files(path.parent, {path.name: text.encode("ascii")}, overwrite=overwrite)


def to_mip(problem: Problem) -> mip.Model:
    import mip

    model = mip.Model("ucet_teach", solver_name=mip.CBC)
    model.verbose = 0
    x = [
        model.add_var(name, low, high, var_type=mip.INTEGER if whole else mip.CONTINUOUS)
        for name, low, high, whole in _columns(problem)
    ]
    for name, columns, weights, equal, limit in _rows(problem):
        left = mip.LinExpr([x[j] for j in columns], weights)
        model.add_constr(left == limit if equal else left <= limit, name)
    model.objective = mip.minimize(mip.LinExpr(x, problem.cost.tolist()))
    return model


def _columns(p: Problem) -> Iterator[tuple[str, float, float, bool]]:
    return zip(p.column_names, p.lower.tolist(), p.upper.tolist(), p.integer.tolist(), strict=True)


def _rows(p: Problem) -> Iterator[tuple[str, list[int], list[float], bool, float]]:
    """A row without variables, which can only be a false one, gets a term of zero."""
    matrix = p.rows.matrix
    for k, name in enumerate(p.row_names):
        terms = slice(*matrix.indptr[k : k + 2])
        columns, weights = matrix.indices[terms].tolist(), matrix.data[terms].tolist()
        yield name, columns or [0], weights or [0.0], p.rows.equal[k], float(p.rows.limit[k]) + 0.0


def _remarks(p: Problem) -> Iterator[str]:
    yield "Written by ucet-teach. The objective is in the case's own money."
    if p.scale != Scale():
        power, money, mass = p.scale
        yield "Variables and rows are in working units. One of these is, in the case's own units,"
        yield f"{power!r} of power, {money!r} of money and {mass!r} of mass."


def _lp(p: Problem) -> Iterator[str]:
    def wrapped(name: str, columns: Any, weights: Any, ending: str = "") -> list[str]:
        # Until the line has been broken, ~ holds each term together.
        terms = (
            f"{'-' if weight < 0 else '+'}~{abs(weight)!r}~{p.column_names[j]}"
            for j, weight in zip(columns, weights, strict=True)
        )
        lines = textwrap.wrap(
            f" {name}: {' '.join(terms)} {ending}", 200, subsequent_indent="   ",
            break_long_words=False, break_on_hyphens=False,
        )  # fmt: skip
        return [line.replace("~", " ") for line in lines]

    yield from (f"\\ {remark}" for remark in _remarks(p))
    yield "Minimize"
    # Every variable is listed, so that a reader numbers them as we do.
    yield from wrapped("cost", range(len(p.cost)), p.cost.tolist())
    yield "Subject To"
    for name, columns, weights, equal, limit in _rows(p):
        yield from wrapped(name, columns, weights, f"{'=' if equal else '<='}~{limit!r}")
    yield "Bounds"
    for name, low, high, _ in _columns(p):
        if high < np.inf:
            yield f" {low!r} <= {name} <= {high!r}"
        elif low != 0:
            yield f" {name} >= {low!r}" if low > -np.inf else f" {name} free"
    if p.integer.any():
        yield "Generals"
        yield from (f" {name}" for name, _, _, whole in _columns(p) if whole)
    yield "End"


def _mps(p: Problem) -> Iterator[str]:
    yield from (f"* {remark}" for remark in _remarks(p))
    yield from ("NAME ucet_teach FREE", "ROWS", " N cost")
    for name, equal in zip(p.row_names, p.rows.equal, strict=True):
        yield f" {'E' if equal else 'L'} {name}"
    yield "COLUMNS"
    matrix, is_marked = p.rows.matrix.tocsc(), False
    for j, (name, _, _, whole) in enumerate(_columns(p)):
        if whole != is_marked:
            yield f" MARKER 'MARKER' '{'INTORG' if whole else 'INTEND'}'"
        is_marked, terms = whole, slice(*matrix.indptr[j : j + 2])
        yield f" {name} cost {float(p.cost[j])!r}"
        for k, weight in zip(matrix.indices[terms], matrix.data[terms].tolist(), strict=True):
            yield f" {name} {p.row_names[k]} {weight!r}"
    if is_marked:
        yield " MARKER 'MARKER' 'INTEND'"
    yield "RHS"
    for name, limit in zip(p.row_names, p.rows.limit.tolist(), strict=True):
        if limit:
            yield f" RHS {name} {limit!r}"
    yield "BOUNDS"
    for name, low, high, _ in _columns(p):
        if (low, high) == (-np.inf, np.inf):
            yield f" FR BOUND {name}"
            continue
        yield f" LO BOUND {name} {low!r}" if low > -np.inf else f" MI BOUND {name}"
        yield f" UP BOUND {name} {high!r}" if high < np.inf else f" PL BOUND {name}"
    yield "ENDATA"
