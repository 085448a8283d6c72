"""Arrays of linear expressions, so that a family of rows is written as the paper prints it.

`P <= u` for two units × hours arrays is one row per unit and hour. Broadcasting is numpy's.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NoReturn, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ..case import Array
from . import numpy_support, printing
from .names import Family, Names
from .numpy_support import READ_VALUES

EMPTY_ROW_TOLERANCE = 1e-7  # as the solvers would allow it, if it had variables


@dataclass(frozen=True, eq=False)
class Rows:
    """The constraints `matrix @ x <= limit`, or `==` where `equal` is set."""

    matrix: sparse.csr_array
    limit: Array
    equal: NDArray[np.bool_]
    names: Names | None = None
    shape: tuple[int, ...] | None = None  # of the comparison that made them, while none is dropped

    def __len__(self) -> int:
        return len(self.limit)

    def __getitem__(self, keep: Any) -> Rows:
        keep = [keep] if isinstance(keep, int | np.integer) else keep
        return Rows(self.matrix[keep], self.limit[keep], self.equal[keep], self.names)

    def __repr__(self) -> str:
        return printing.as_text(self._line, len(self), self.names, "rows")

    def _repr_latex_(self) -> str:
        return printing.as_latex(self._line, len(self), self.names, "rows")

    def with_values(self, x: Array) -> str:
        """Each row with the values of the point `x` in place of its variables."""
        return "\n".join(printing.with_values(self._line(k), x) for k in range(len(self)))

    def _line(self, k: int) -> printing.Line:
        terms, relation = slice(*self.matrix.indptr[k : k + 2]), "==" if self.equal[k] else "<="
        columns, weights = self.matrix.indices[terms], self.matrix.data[terms]
        return printing.Line(columns, weights, self.limit[k], relation)

    def __bool__(self) -> bool:
        raise TypeError("a row is neither true nor false; write a <= x <= b as two rows")

    def violation(self, x: Array) -> Array:
        """By how much `x` breaks each row; zero or less where the row holds."""
        excess = self.matrix @ x[: self.matrix.shape[1]] - self.limit
        return np.where(self.equal, abs(excess), excess)

    def sizes(self, x: Array) -> Array:
        """The size of each row's terms at `x`, with no variable counted as less than 1."""
        terms = abs(self.matrix) @ abs(x[: self.matrix.shape[1]]).clip(1)
        return (terms + abs(self.limit)).clip(1e-300)

    def excess(self, x: Array) -> Array:
        """The `violation` of each row, as a share of its size."""
        return self.violation(x) / self.sizes(x)

    def shifted(self, columns: int) -> Rows:
        """The same rows for a program in which their variables come so many columns later."""
        old = self.matrix
        shape = old.shape[0], max(old.shape[1] + columns, 1)
        matrix = sparse.csr_array((old.data, old.indices + columns, old.indptr), shape=shape)
        return Rows(matrix, self.limit, self.equal, shape=self.shape)

    @staticmethod
    def stack(blocks: Sequence[Rows], width: int) -> Rows:
        """Several blocks as one, over `width` variables."""
        matrices = [block.matrix.tocsr() for block in blocks]
        weights = np.concatenate([np.empty(0), *(m.data for m in matrices)])
        columns = np.concatenate([np.empty(0, np.int32), *(m.indices for m in matrices)])
        starts = np.concatenate([[0], *(np.diff(m.indptr) for m in matrices)]).cumsum()
        matrix = sparse.csr_array(
            (weights, columns, starts.astype(np.int32)), shape=(len(starts) - 1, width)
        )
        return Rows(
            matrix,
            np.concatenate([np.empty(0), *(block.limit for block in blocks)]),
            np.concatenate([np.empty(0, bool), *(block.equal for block in blocks)]),
            next((block.names for block in blocks if block.names), None),
        )


@dataclass(frozen=True, eq=False)
class Linear:
    """An array whose entries are Σₖ weights[..., k] · x[columns[..., k]] + constant."""

    columns: NDArray[np.int32]
    weights: Array
    constant: Array
    names: Names | None = None

    __pandas_priority__ = 5000  # makes `Series * Linear` call __rmul__ below

    @staticmethod
    def of(value: Linear | ArrayLike) -> Linear:
        if isinstance(value, Linear):
            return value
        constant = np.asarray(value, dtype=float)
        no_terms = (*constant.shape, 0)
        return Linear(np.empty(no_terms, np.int32), np.empty(no_terms), constant)

    @staticmethod
    def dot(weights: Array) -> Linear:
        """`weights @ x`."""
        return Linear(np.arange(len(weights), dtype=np.int32), weights, np.zeros(()))

    def shifted(self, columns: int) -> Linear:
        """As `Rows.shifted`."""
        moved = np.where(self.weights != 0, self.columns + columns, 0).astype(np.int32)
        return Linear(moved, self.weights, self.constant)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.constant.shape

    @property
    def ndim(self) -> int:
        return self.constant.ndim

    @property
    def size(self) -> int:
        return self.constant.size

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError("a single expression has no length")
        return self.shape[0]

    def __iter__(self) -> Iterator[Linear]:
        return map(self.__getitem__, range(len(self)))

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        return printing.as_text(self._line, self.size, self.names, "expressions")

    def _repr_latex_(self) -> str:
        return printing.as_latex(self._line, self.size, self.names, "expressions")

    def _line(self, k: int) -> printing.Line:
        line = self[np.unravel_index(k, self.shape)]._rows(equal=False)._line(0)
        return line._replace(number=-line.number, relation="")

    def __call__(self, x: Array) -> Array:
        """The values at the point `x`."""
        if not hasattr(x, "__getitem__"):
            raise TypeError(
                f"a variable is read at a point, not a {type(x).__name__}; {READ_VALUES}"
            )
        return (self.weights * x[self.columns]).sum(axis=-1) + self.constant

    def assign(self, x: Array, values: ArrayLike) -> None:
        """For an array of plain variables: write their values into the point `x`."""
        exists = self.weights[..., 0] != 0
        x[self.columns[..., 0][exists]] = np.broadcast_to(values, self.shape)[exists]

    def __getitem__(self, index: Any) -> Linear:
        terms = (*np.index_exp[index], slice(None))
        constant = np.asarray(self.constant[index])
        return Linear(self.columns[terms], self.weights[terms], constant, self.names)

    def ravel(self) -> Linear:
        return self.reshape(self.size)

    def reshape(self, *shape: Any) -> Linear:
        constant = self.constant.reshape(*shape)
        full = (*constant.shape, self.columns.shape[-1])
        return Linear(self.columns.reshape(full), self.weights.reshape(full), constant, self.names)

    @property
    def T(self) -> Linear:
        return numpy_support.moved(self, np.transpose)

    def _spread(self, shape: tuple[int, ...]) -> tuple[NDArray[np.int32], Array]:
        full = (*shape, self.columns.shape[-1])
        if self.columns.shape == self.weights.shape == full:
            return self.columns, self.weights
        return np.broadcast_to(self.columns, full), np.broadcast_to(self.weights, full)

    def __add__(self, other: Linear | ArrayLike) -> Linear:
        other = Linear.of(other)
        constant = np.asarray(self.constant + other.constant)
        mine, theirs = self._spread(constant.shape), other._spread(constant.shape)
        columns = np.concatenate([mine[0], theirs[0]], axis=-1)
        weights = np.concatenate([mine[1], theirs[1]], axis=-1)
        return Linear(columns, weights, constant, self.names or other.names)

    def __mul__(self, factor: ArrayLike) -> Linear:
        if isinstance(factor, Linear):
            raise TypeError(f"a product of two variables is not linear; {READ_VALUES}")
        scale = np.asarray(factor, dtype=float)
        constant = np.asarray(self.constant * scale)
        columns, weights = self._spread(constant.shape)
        return Linear(columns, weights * scale[..., None], constant, self.names)

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, divisor: ArrayLike) -> Linear:
        if isinstance(divisor, Linear):
            return divisor.__rtruediv__(self)
        return self * (1 / np.asarray(divisor, dtype=float))

    def __matmul__(self, other: ArrayLike) -> Linear:
        return numpy_support.product(self, other)

    def __rmatmul__(self, other: ArrayLike) -> Linear:
        return numpy_support.product(other, self)

    def __neg__(self) -> Linear:
        return self * -1

    def __sub__(self, other: Linear | ArrayLike) -> Linear:
        return self + -Linear.of(other)

    def __rsub__(self, other: ArrayLike) -> Linear:
        return -self + other

    def sum(self, axis: int | tuple[int, ...] | None = None, *, keepdims: bool = False) -> Linear:
        constant = np.asarray(self.constant.sum(axis, keepdims=keepdims))
        columns, weights = self.columns, self.weights
        if axis is not None:
            axes = [k % self.ndim for k in (axis if isinstance(axis, tuple) else [axis])]
            last = range(self.ndim - len(axes), self.ndim)
            columns, weights = np.moveaxis(columns, axes, last), np.moveaxis(weights, axes, last)
        shape = (*constant.shape, columns.size // max(constant.size, 1))
        return Linear(columns.reshape(shape), weights.reshape(shape), constant, self.names)

    def lag(self, hours: ArrayLike = 1, outside: ArrayLike = 0.0) -> Linear:
        """For units × hours: the entry `hours` earlier (later, if negative), which may differ
        by unit. Where that falls off the horizon the entry is `outside`."""
        if self.ndim != 2:
            raise ValueError(f"lag needs groups × hours, not {self.shape}; lag before you index")
        units, horizon = self.shape
        source = np.arange(horizon) - np.asarray(hours, dtype=int)
        inside = (source >= 0) & (source < horizon)
        moved = self[np.arange(units)[:, None], source.clip(0, horizon - 1)]
        return moved * inside + np.where(inside, 0.0, outside)

    def window(self, weights: NDArray[Any], first: int = 0, step: int = 1) -> Linear:
        """For units × hours: Σⱼ weights[..., j] · self.lag(first + step·j)."""
        horizon = self.shape[1]
        used = np.flatnonzero(weights[..., :horizon].any(axis=(0, 1)))
        source = np.arange(horizon)[:, None] - first - step * used
        inside = (source >= 0) & (source < horizon)
        return (self[:, source.clip(0, horizon - 1)] * (weights[..., used] * inside)).sum(axis=2)

    def gradient(self, width: int) -> Array:
        """The coefficient of each of `width` variables in the sum of all entries."""
        return np.bincount(self.columns.ravel(), self.weights.ravel(), width).astype(float)

    def _rows(self, equal: bool) -> Rows:
        count, used = self.constant.size, self.weights != 0
        starts = np.concatenate([[0], used.sum(axis=-1).ravel().cumsum()])
        columns = self.columns[used]
        shape = (count, int(columns.max(initial=0)) + 1)
        matrix = sparse.csr_array((self.weights[used], columns, starts), shape=shape)
        matrix.sum_duplicates()
        # Drop what is left of terms that cancel. Such noise can make CBC's proofs wrong.
        largest = abs(self.weights).max(axis=-1, initial=1).ravel()
        matrix.data[abs(matrix.data) < 1e-13 * largest.repeat(np.diff(matrix.indptr))] = 0
        matrix.eliminate_zeros()
        return Rows(matrix, -self.constant.ravel(), np.full(count, equal), self.names, self.shape)

    def __le__(self, other: Linear | ArrayLike) -> Rows:
        return (self - other)._rows(equal=False)

    def __ge__(self, other: Linear | ArrayLike) -> Rows:
        return (-self + other)._rows(equal=False)

    def __eq__(self, other: Linear | ArrayLike) -> Rows:  # type: ignore[override]
        return (self - other)._rows(equal=True)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return numpy_support.apply_ufunc(self, ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        return numpy_support.apply_function(self, function, arguments, options)

    if not TYPE_CHECKING:  # or a type checker would take `array * x` for an array

        def __array__(self, dtype: Any = None, copy: Any = None) -> NDArray[Any]:
            """To numpy it is one object, so that `np.sum([x, y], axis=0)` is x + y."""
            if dtype not in (None, object):
                self.__float__()
            holder = np.empty(1, dtype=object)
            holder[0] = self
            return holder.reshape(())

    def __float__(self) -> NoReturn:
        raise TypeError(f"a variable was used where a number is needed; {READ_VALUES}")

    def __rtruediv__(self, other: object) -> NoReturn:
        raise TypeError(f"dividing by a variable is not linear; {READ_VALUES}")

    def __pow__(self, exponent: object) -> NoReturn:
        raise TypeError(f"a power of a variable is not linear; {READ_VALUES}")

    def __abs__(self) -> NoReturn:
        raise TypeError("abs of a variable is not linear; write abs(x) <= y as x <= y and -x <= y")

    def __lt__(self, other: object) -> NoReturn:
        raise TypeError(f"a row takes <= or >=, not < or >. To test a variable: {READ_VALUES}")

    __gt__ = __lt__


class LazyRows(Protocol):
    """A family of rows of which so few matter that a program is given them only as needed."""

    def missing(self, program: Program, x: Array) -> Rows | None:
        """Rows to add, or None if the point breaks none that the program lacks."""

    def likely(self, program: Program, x: Array) -> Rows:
        """Those that the program lacks, and that a search around the point may well need."""

    def owns(self, rows: Rows) -> bool:
        """Is this a block of the family's rows?"""


class Program:
    """The variables and rows of a mixed-integer linear program. Rows are only ever added."""

    def __init__(self, names: Names | None = None) -> None:
        self.names = names or Names()
        self.titles: dict[Rows, Family] = {}  # of the blocks that were given a name
        self.named: dict[str, Linear] = {}  # the variables that were given one
        self.lower, self.upper = np.empty(0), np.empty(0)
        self.integer = np.empty(0, dtype=bool)
        self.blocks: list[Rows] = []
        self.lazy: dict[object, LazyRows] = {}  # under whatever each family belongs to

    @property
    def width(self) -> int:
        return len(self.lower)

    def variables(
        self,
        where: ArrayLike = True,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        integer: bool = False,
        name: str = "",
    ) -> Linear:
        """An array with a new variable wherever `where` is true, and the constant 0 elsewhere."""
        mask = np.asarray(where, dtype=bool)
        if name:
            self.names.add(self.width, Family(name, mask))
        columns = np.zeros(mask.shape, np.int32)
        columns[mask] = self.width + np.arange(mask.sum())
        self.lower = np.append(self.lower, np.broadcast_to(lower, mask.shape)[mask])
        self.upper = np.append(self.upper, np.broadcast_to(upper, mask.shape)[mask])
        self.integer = np.append(self.integer, np.full(mask.sum(), integer))
        weights = mask[..., None].astype(float)
        made = Linear(columns[..., None], weights, np.zeros(mask.shape), self.names)
        if name:
            self.named[name] = made
        return made

    def range_of(self, expression: Linear) -> Array:
        """The least and the most of each entry that the variables' bounds allow."""
        weights, columns = expression.weights, expression.columns
        is_used = weights != 0
        ends = np.zeros((2, *weights.shape))
        for end, bound in zip(ends, (self.lower, self.upper), strict=True):
            end[is_used] = weights[is_used] * bound[columns[is_used]]
        return np.sort(ends, axis=0).sum(axis=-1) + expression.constant

    def add(self, rows: Rows, name: str = "", at: int | None = None) -> None:
        """Add a block of rows, leaving out those that only say something like 0 ≤ 1. While a
        program is being built, the block may go `at` a place among the earlier ones."""
        kept, shape = np.diff(rows.matrix.indptr) > 0, rows.shape
        if not kept.all():
            kept |= rows.violation(np.zeros(rows.matrix.shape[1])) > EMPTY_ROW_TOLERANCE
            rows = rows[kept]
        if name:
            self.titles[rows] = Family(name, kept if shape is None else kept.reshape(shape))
        self.blocks.insert(len(self.blocks) if at is None else at, rows)

    def add_lazy_rows(self, x: Array) -> int:
        """Add those that the point shows to be needed, and return how many there were."""
        missing = (family.missing(self, x) for family in self.lazy.values())
        blocks = [rows for rows in missing if rows is not None]
        self.blocks += blocks
        return sum(map(len, blocks))

    def add_likely_rows(self, x: Array) -> None:
        """For a search that cannot be given more rows once it has begun."""
        self.blocks += [family.likely(self, x) for family in self.lazy.values()]

    def is_lazy(self, rows: Rows) -> bool:
        return any(family.owns(rows) for family in self.lazy.values())

    def duals_of(self, name: str, duals: Array) -> Array:
        """Of an LP's duals, those of the first block with this name. A row left out has 0."""
        block = next(b for b in self.blocks if b in self.titles and self.titles[b].name == name)
        first = sum(map(len, self.blocks[: self.blocks.index(block)]))
        exists = self.titles[block].exists
        found = np.zeros(exists.shape)
        found[exists] = duals[first : first + len(block)]
        return found

    def copy(self) -> Program:
        twin = Program(self.names)
        twin.lower, twin.upper, twin.integer = self.lower.copy(), self.upper.copy(), self.integer
        twin.blocks, twin.lazy = list(self.blocks), self.lazy
        return twin
