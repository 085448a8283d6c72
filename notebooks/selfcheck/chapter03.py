"""Self-checks for chapter 3, the perspective cut."""

from collections.abc import Callable, Iterable

import numpy as np

from ucet_teach.case import Array


def cubic_cut(answer: Callable[[float], tuple[float, float]]) -> None:
    output = np.linspace(0, 1, 1001)
    for level in (0.5, 0.2, 0.9):
        cut = answer(level)
        assert np.shape(cut) == (2,), "Return the pair (A, B)."
        room = output**3 - (cut[0] * output + cut[1])
        assert room.min() > -1e-9, (
            f"At p = {level} your cut removes an online unit at P = {output[room.argmin()]:.2f}."
        )
        assert np.isclose(cut[0] * level + cut[1], level**3), (
            f"At p = {level} your cut is valid, but does not touch the curve at u = 1, P = p."
        )


def deepest_levels(answer: Callable[[Array, Array], Array]) -> None:
    u, output = np.array([1, 0.5, 0.3, 0.8, 0, 0.05]), np.array([0.6, 0.2, 0.3, 0, 0, 0.01])
    level = np.asarray(answer(u.copy(), output.copy()), dtype=float)
    assert level.shape == u.shape, "Return one level for each entry of u."
    assert ((level >= 0) & (level <= 1 + 1e-9)).all(), (
        "Every level must be a number from 0 to 1, also where u is 0."
    )
    grid = np.linspace(0, 1, 101)[:, None]
    best = (2 * grid * output - grid**2 * u).max(axis=0)
    got = 2 * level * output - level**2 * u
    i = np.argmax(best - got)
    assert got[i] > best[i] - 1e-6, (
        f"At u = {u[i]} and P = {output[i]} your term is {got[i]:.3f}, "
        f"but another level gives {best[i]:.3f}."
    )


def exact_demands(answer: Iterable[float]) -> None:
    assert isinstance(answer, Iterable), "Give a list of demands in MW."
    given, demands = set(answer), range(50, 201, 25)
    assert given <= set(demands), "Choose among 50, 75, …, 200 MW."
    for demand in demands:
        load = demand / 100
        optimum = min(250 * k + 1000 * load**2 / k for k in range(1, 5) if k >= load)
        gap = optimum - 2 * np.sqrt(250 * 1000) * load  # the least value over fractional k
        assert (demand in given) == (gap < 0.01), (
            f"Look again at {demand} MW, and at the number of engines that the relaxation runs."
        )


CHECKS = {"3.1": cubic_cut, "3.2": deepest_levels, "3.3": exact_demands}
