"""Self-checks for chapter 4, sub-algorithm LA."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import brentq, linprog

from ucet_teach.case import Array

CENTERS = [(0, 0), (0, 49), (39, 29)]


def _g(x: Array) -> float:
    return float(0.01 * x @ x - 25)


def _root(g: Callable[[Array], float], center: Array, x: Array) -> float:
    return float(brentq(lambda lam: g(lam * center + (1 - lam) * x), 0, 1))


def kelley_gap(answer: Callable[[float], float]) -> None:
    for d in (60.0, 100.0, 140.0):
        crossing = d - _g(np.array([d, 0])) / (0.02 * d)  # where the tangent of g at d reaches 0
        assert np.isclose(answer(d), crossing - 50), (
            f"Wrong at d = {d:g}. Find where the cut crosses the ray, then subtract the radius."
        )


def bisection(answer: Callable[..., float]) -> None:
    center, x = np.array([5.0, 10.0]), np.array([90.0, 70.0])
    for g in (_g, lambda y: (y**4).sum() - 50**4, lambda y: np.exp(y / 20).sum() - 12):
        assert abs(answer(g, center, x) - _root(g, center, x)) < 1e-6, (
            "g is not 0 at your λ. Remember that λ = 0 is the LP point and λ = 1 the center."
        )


def _rounds(center: Array) -> int:
    normals: list[Array] = []
    while True:
        limits = [2500] * len(normals)
        lp = linprog([-40, -30], np.reshape(normals, (-1, 2)), limits, bounds=(0, 100))
        x = np.asarray(lp.x)
        if _g(x) <= 0.001:
            return len(normals) + 1
        normals.append(x + _root(_g, center, x) * (center - x))


def rounds(answer: Sequence[int]) -> None:
    assert len(answer) == len(CENTERS), "Give three counts, in the order of the centers."
    for count, center in zip(answer, CENTERS, strict=True):
        assert count == _rounds(np.array(center, float)), (
            f"Wrong for the center {center}. Count the LPs, the last one included."
        )


CHECKS = {"4.1": kelley_gap, "4.2": bisection, "4.3": rounds}
