"""Linear expressions behave like the numpy arrays that they stand for."""

import operator

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from ucet_teach.algebra import Program


@pytest.fixture
def setting():
    program = Program()
    a, b = program.variables(np.ones((2, 4))), program.variables(np.ones(4))
    x = np.random.default_rng(0).normal(size=program.width)
    return a, b, x


def test_arithmetic_broadcasts_as_numpy_does(setting):
    a, b, x = setting
    k = np.array([[2.0], [-3.0]])

    def formula(a, b):
        return (1 - k * a + b / 4 - a[0]).sum(axis=0) + (-a[:, 1:]).sum() + a.sum(axis=1)[1]

    assert formula(a, b)(x) == pytest.approx(formula(a(x), b(x)))


def test_lag_and_window(setting):
    a, _, x = setting
    (p, q, r, _), (s, t, _, _) = a(x)
    lagged = a.lag(np.array([[1], [2]]), outside=9)
    assert lagged(x) == pytest.approx(np.array([[9, p, q, r], [9, 9, s, t]]))
    summed = a.window(np.array([[[1, 10]], [[0, 1]]]), first=1)
    assert summed(x) == pytest.approx(np.array([[0, p, q + 10 * p, r + 10 * q], [0, 0, s, t]]))


def test_rows_measure_their_violation(setting):
    a, b, x = setting
    excess = (a(x) - b(x) - 1).ravel()
    assert (a + a <= a + b + 1).violation(x) == pytest.approx(excess)
    assert (a >= b + 1).violation(x) == pytest.approx(-excess)
    assert (a == b + 1).violation(x) == pytest.approx(abs(excess))


def test_what_is_not_a_linear_row_is_refused(setting):
    a, b, _ = setting
    with pytest.raises(TypeError, match="not linear"):
        a * b
    with pytest.raises(TypeError, match="two rows"):
        _ = 0 <= a <= 1


def test_an_empty_row_is_kept_only_if_it_is_false():
    program = Program()
    nothing = 0 * program.variables(np.ones(2))
    program.add(nothing <= np.array([1, -1]))
    assert program.blocks[0].limit.tolist() == [-1]


def test_rounding_noise_beside_large_terms_is_dropped(setting):
    _, b, _ = setting
    noise = 1e8 * (0.1 + 0.2) - 1e8 * 0.3
    assert noise > 1e-9 and (3e7 * b[0] + noise * b[1] + b[2] <= 0).matrix.nnz == 2
    assert (noise * b[1] <= 0).matrix.nnz == 1


K = np.arange(8.0).reshape(2, 4)


@pytest.mark.parametrize(
    "formula",
    [
        lambda a, b: np.sum(a) + np.sum(a, axis=0) + np.sum(a, axis=-1, keepdims=True),
        lambda a, b: np.sum(a[None], axis=(0, 2)) + np.mean(a, axis=1),
        lambda a, b: np.sum([a, 2 * a], axis=0) + sum(a) * len(a),
        lambda a, b: np.dot(K, b) + np.dot(a, K[0]) + np.dot(2, a[:, 0]) + K.dot(K[0]),
        lambda a, b: K[:, 0] @ a + b @ K.T @ K + [1, 2] @ a,
        lambda a, b: K.T @ a + a.T @ K,
        lambda a, b: sparse.csr_array(K) @ b,
        lambda a, b: np.add(np.negative(a), np.multiply(K, b)) - np.divide(a, 2),
        lambda a, b: np.where(K > 2, a, b) + np.where(K > 5, 7, b),
        lambda a, b: np.vstack([a, b, K]),
        lambda a, b: np.concatenate([a[:, 2:], K, a[:, :0]], axis=1),
        lambda a, b: np.stack([b, 1 - b]).reshape(4, 2).ravel(),
        lambda a, b: np.diff(a, prepend=K[:, :1]) + np.cumsum(a, axis=1) + np.diff(a, axis=0),
        lambda a, b: np.roll(a, 1, axis=1) + np.tile(b, (2, 1)) + np.ones_like(a) * np.ndim(a),
        lambda a, b: pd.Series(K[1]) * b,
    ],
)
def test_numpys_linear_functions_work(setting, formula):
    a, b, x = setting
    assert formula(a, b)(x) == pytest.approx(np.asarray(formula(a(x), b(x))))


@pytest.mark.parametrize(
    "formula, cause",
    [
        (lambda a, b: a / b, "dividing by a variable"),
        (lambda a, b: K / a, "dividing by a variable"),
        (lambda a, b: a @ b, "product of two variables"),
        (lambda a, b: a**2, "power of a variable"),
        (lambda a, b: abs(a), "abs of a variable"),
        (lambda a, b: np.ceil(a), "np.ceil of a variable"),
        (lambda a, b: np.maximum(a, 0), "np.maximum of a variable"),
        (lambda a, b: np.max(a), "np.max does not work on variables"),
        (lambda a, b: a < 1, "takes <= or >="),
        (lambda a, b: a > K, "takes <= or >="),
        (lambda a, b: float(b[0]), "where a number is needed"),
        (lambda a, b: operator.iadd(K.copy(), a), "cannot hold variables"),
        (lambda a, b: K[:, :1] @ a, "groups × 1"),
        (lambda a, b: b.lag(), "lag before you index"),
    ],
)
def test_what_numpy_cannot_do_with_variables_is_named(setting, formula, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        formula(*setting[:2])
