"""What numpy's own functions do with a `Linear`: the linear ones work, and the rest say why not."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import sparse

READ_VALUES = "for its values at the trial point, write x(trial.point)"

# Each operator's method, and the method to call when the `Linear` is on its right.
OPERATORS: dict[Any, tuple[str, str]] = {
    np.add: ("__add__", "__radd__"),
    np.subtract: ("__sub__", "__rsub__"),
    np.multiply: ("__mul__", "__rmul__"),
    np.divide: ("__truediv__", "__rtruediv__"),
    np.matmul: ("__matmul__", "__rmatmul__"),
    np.less_equal: ("__le__", "__ge__"),
    np.greater_equal: ("__ge__", "__le__"),
    np.less: ("__lt__", "__gt__"),
    np.greater: ("__gt__", "__lt__"),
    np.equal: ("__eq__", "__eq__"),
}
# These only move entries about, so they can be applied to the entries' numbers instead.
MOVES = {
    np.reshape, np.ravel, np.transpose, np.squeeze, np.expand_dims, np.broadcast_to, np.moveaxis,
    np.swapaxes, np.roll, np.flip, np.tile, np.repeat, np.take, np.diagonal,
}  # fmt: skip
JOINS = {np.concatenate, np.stack, np.hstack, np.vstack, np.column_stack}


def apply_ufunc(x: Any, ufunc: Any, method: str, inputs: Sequence[Any], options: Any) -> Any:
    """`array * x`, `np.add(x, y)` and the like."""
    if "out" in options:
        raise TypeError("an array of numbers cannot hold variables; write a = a + x, not a += x")
    if method == "__call__" and ufunc is np.negative:
        return -x
    if method != "__call__" or options or ufunc not in OPERATORS:
        raise TypeError(f"np.{ufunc.__name__} of a variable is not linear; {READ_VALUES}")
    (left, right), (forward, backward) = inputs, OPERATORS[ufunc]
    return getattr(x, forward)(right) if left is x else getattr(x, backward)(left)


def apply_function(x: Any, function: Any, arguments: Sequence[Any], options: Any) -> Any:
    """`np.sum(x)`, `np.dot(a, x)`, `np.concatenate([x, y])` and the like."""
    if function in MOVES:
        return moved(x, lambda places: function(places, *arguments[1:], **options))
    if function in JOINS:
        parts = [x.of(part) for part in arguments[0]]
        return _joined(parts, lambda places: function(places, *arguments[1:], **options))
    if function is np.where and len(arguments) == 3:
        condition, *choices = arguments
        parts = [x.of(choice) for choice in choices]
        return _joined(parts, lambda places: np.where(np.asarray(condition, bool), *places))
    if function in (np.shape, np.ndim, np.size, np.zeros_like, np.ones_like, np.full_like):
        return function(x.constant, *arguments[1:], **options)
    if function not in _LINEAR:
        raise TypeError(f"np.{function.__name__} does not work on variables; {READ_VALUES}")
    return _LINEAR[function](*arguments, **options)


def moved(x: Any, move: Callable[[Any], Any]) -> Any:
    """The entries of x, rearranged as `move` rearranges an array of numbers."""
    return x.ravel()[move(np.arange(x.size).reshape(x.shape))]


def product(left: Any, right: Any) -> Any:
    """`left @ right`, for vectors and matrices of which one holds variables."""
    left, right = (_operand(side) for side in (left, right))
    if not (left.ndim in (1, 2) and right.ndim in (1, 2) and left.shape[-1] == right.shape[0]):
        raise ValueError(
            f"shapes {left.shape} and {right.shape} do not fit a matrix product. A fleet's arrays "
            "are groups × 1, so sum over groups with (a * x).sum(axis=0) or a[:, 0] @ x"
        )
    return (left * right).sum(-1) if right.ndim == 1 else (left[..., None] * right).sum(-2)


def _operand(value: Any) -> Any:
    if sparse.issparse(value):
        return value.toarray()
    return value if hasattr(value, "weights") else np.asarray(value, dtype=float)


def _joined(parts: Sequence[Any], join: Callable[[list[Any]], Any]) -> Any:
    """Lay the parts end to end, and pick from them what `join` picks from their places."""
    ends = np.cumsum([part.size for part in parts])
    places = [
        end - p.size + np.arange(p.size).reshape(p.shape)
        for p, end in zip(parts, ends, strict=True)
    ]
    chosen, total = join(places), None
    for part, end in zip(parts, ends, strict=True):
        if part.size:
            place = chosen - (end - part.size)
            share = part.ravel()[place.clip(0, part.size - 1)] * ((place >= 0) & (chosen < end))
            total = share if total is None else total + share
    return parts[0] if total is None else total


def _dot(left: Any, right: Any) -> Any:
    is_scalar = 0 in (_operand(left).ndim, _operand(right).ndim)
    return operator.mul(left, right) if is_scalar else product(left, right)


def _diff(x: Any, n: int = 1, axis: int = -1, prepend: Any = None) -> Any:
    if prepend is not None:
        edge = np.zeros_like(np.take(x.constant, [0], axis))
        x = np.concatenate([edge + prepend, x], axis)
    for _ in range(n):
        places = np.arange(x.shape[axis])
        x = np.take(x, places[1:], axis) - np.take(x, places[:-1], axis)
    return x


def _cumsum(x: Any, axis: int | None = None) -> Any:
    last = x.ravel() if axis is None else np.moveaxis(x, axis, -1)
    sums = (last[..., None, :] * np.tri(last.shape[-1])).sum(-1)
    return sums if axis is None else np.moveaxis(sums, -1, axis)


def _mean(x: Any, axis: Any = None, keepdims: bool = False) -> Any:
    total = x.sum(axis, keepdims=keepdims)
    return total * (total.size / x.size)


_LINEAR: dict[Any, Callable[..., Any]] = {
    np.sum: lambda x, axis=None, keepdims=False: x.sum(axis, keepdims=keepdims),
    np.dot: _dot,
    np.diff: _diff,
    np.cumsum: _cumsum,
    np.mean: _mean,
}
