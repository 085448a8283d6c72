"""Families: units with the same bus, limits, times and start costs, whatever their curves.

A family can be pooled like a group. It is charged the least of its members' coefficients, and its
output is then shared out among the members, who each add their own excess. No schedule costs or
emits less than that, so the pooled model is a relaxation, and often a third of the size.
"""

from __future__ import annotations

from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..algebra import Linear
from ..case import Array
from .fleet import Fleet, Indices, System, label_rows
from .formulation import Model

CURVES = ("alpha", "beta", "gamma", "a", "b", "c")


def families(units: Fleet) -> Indices:
    """A label for each row, equal for units that differ in their curves at most."""
    shared = [getattr(units, field.name) for field in fields(units) if field.name not in CURVES]
    return label_rows(np.hstack(shared))


def pooled(units: Fleet, labels: Indices) -> Fleet:
    """One row for each family, with the least of each coefficient."""
    least = {name: np.full((labels.max() + 1, 1), np.inf) for name in CURVES}
    for name, column in least.items():
        np.minimum.at(column, labels, getattr(units, name))
    return replace(units.grouped(labels), **least)


class FamilyModel(Model):
    """The model of pooled families. `members` are the groups of identical units within them, and
    `family[g]` is the family of group g. Only families obey ramps and minimum times here."""

    _has_tight_ramps = False  # the tree gains nothing by them

    def __init__(self, units: Fleet, labels: Indices, system: System, **options: Any) -> None:
        self.kinds = units.kinds()
        self.members = units.grouped(self.kinds)
        self.family = labels[np.unique(self.kinds, return_index=True)[1]]
        super().__init__(pooled(units, labels), system, **options)

    def _add_output(self) -> None:
        """Also share each family's u and P̃ among its members."""
        super()._add_output()
        program, n = self.program, self.members.n
        is_shared = np.bincount(self.family) > 1
        where = self.may_run[self.family] & is_shared[self.family, None]
        self.member_u = program.variables(where, 0, n, name="member_u")
        self.member_P = program.variables(where, 0, n, name="member_P")
        program.add(self.member_P <= self.member_u, "member_limit")
        for k in np.flatnonzero(is_shared):
            rows = np.flatnonzero(self.family == k)
            program.add(self.member_u[rows].sum(axis=0) == self.u[k])
            program.add(self.member_P[rows].sum(axis=0) == self.P[k])
        self.contribute(cost=self._excess("alpha", "beta"), tonnes=self._excess("a", "b"))

    def _excess(self, constant: str, slope: str) -> Linear:
        """What the members add to their family's curve. Any excess in the square is left out."""
        per_unit, per_output = (
            getattr(self.members, name) - getattr(self.fleet, name)[self.family]
            for name in (constant, slope)
        )
        return (per_unit * self.member_u + per_output * self.member_P).sum()

    def deal(self, on: Array, x: Array) -> Array:
        """Swap trajectories within each family, so that the units which x uses most run longest."""
        use = ((self.member_u(x) + 1e-3 * self.member_P(x)) / self.members.n).sum(axis=1)
        dealt, family = on.copy(), self.family[self.kinds]
        for k in range(len(self.fleet)):
            units = np.flatnonzero(family == k)
            favourites = units[np.argsort(-use[self.kinds[units]], kind="stable")]
            dealt[favourites] = on[units[np.argsort(-on[units].sum(axis=1), kind="stable")]]
        return dealt
