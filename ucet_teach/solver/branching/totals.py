"""Integer totals over units of similar size, to branch on.

Given one count to branch on, an LP moves its fraction to a similar unit and the bound stands
still. A total over all the similar units leaves the fraction nowhere to go.
"""

from __future__ import annotations

import numpy as np

from ...algebra import Program
from ...case import Array
from ...model import Model
from ...model.fleet import Indices

SIMILAR = 1.1  # units are of one size if the largest is within this factor of the smallest
TWINS = 3  # groups to a size; with fewer, CBC's own cuts do better than the tree
PREFERENCE = 4  # for a total over a count of the same size


def by_size(p_max: Array) -> list[Indices]:
    """The rows, gathered into classes of similar size."""
    classes: list[list[int]] = []
    for row in np.argsort(p_max, kind="stable").tolist():
        if not classes or p_max[row] > SIMILAR * p_max[classes[-1][0]]:
            classes.append([])
        classes[-1].append(row)
    return [np.array(rows) for rows in classes]


def has_near_twins(model: Model) -> bool:
    """Are there several groups of each size, on average?"""
    return len(model.fleet) >= TWINS * len(by_size(model.fleet.p_max[:, 0]))


def with_totals(
    model: Model, polyhedron: Program, of_starts: bool = False
) -> tuple[Program, Array]:
    """The polyhedron with an integer total for each size and hour, and every column's claim to be
    branched on: roughly the MW that it switches, or 0 if it need not be an integer.
    With `of_starts`, each group's starts over the horizon have a total too."""
    f, program = model.fleet, polyhedron.copy()
    p_max = f.p_max[:, 0].clip(1e-3 * f.p_max.max() + 1e-9)
    claims = [(model.u, p_max[:, None] / PREFERENCE), (model.s, p_max[:, None] / PREFERENCE**3)]
    for rows in by_size(p_max):
        total = model.u[rows[0]]
        if len(rows) > 1:
            total = program.variables(model.hour > 0, 0, f.n[rows].sum(), integer=True)
            program.add(total == model.u[rows].sum(axis=0))
        claims.append((total, p_max[rows].mean()))
    if of_starts:  # a dear start is often split between hours, which no one hour's count shows
        starts = program.variables(np.ones(len(f)), 0, f.n[:, 0] * len(model.hour), integer=True)
        program.add(starts == model.s.sum(axis=1))
        claims.append((starts, p_max))
    if not model.carbon_trading.is_convex:
        claims += [(model.u_buy, p_max.sum()), (model.u_sell, p_max.sum())]
    sizes = np.zeros(program.width)
    for variable, claim in claims:
        variable.assign(sizes, np.broadcast_to(claim, variable.shape))
    return program, sizes
