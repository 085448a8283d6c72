"""What a program's variables are called. No name is spelt out until someone asks for it."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Label(NamedTuple):
    """One variable or row: its family, and its group, hour and other indices if it has them."""

    family: str
    group: str | None = None
    hour: int | None = None
    others: tuple[int, ...] = ()

    @property
    def indices(self) -> list[str]:
        return [str(index) for index in (self.group, self.hour, *self.others) if index is not None]

    def __str__(self) -> str:
        return f"{self.family}[{','.join(self.indices)}]" if self.indices else self.family


class Family(NamedTuple):
    """An array of variables or rows, of which those exist where `exists` is true."""

    name: str
    exists: NDArray[np.bool_]


class Names:
    """The families of variables in a program over so many groups and hours.

    An array of groups × hours, groups × 1 or hours is indexed by the group's name and by the
    hour from 1. Any other index counts from 0, as in Python.
    """

    def __init__(
        self,
        groups: int = 0,
        hours: int = 0,
        group_names: Callable[[], Sequence[str]] | None = None,
    ) -> None:
        self._shape, self._group_names = (groups, hours), group_names
        self._firsts: list[int] = []
        self._families: list[Family] = []
        self._labels: dict[int, list[Label]] = {}
        self._axes: dict[str, Sequence[str]] = {}

    @cached_property
    def groups(self) -> list[str]:
        if self._group_names is None:
            return [f"g{number}" for number in range(self._shape[0])]
        return list(self._group_names())

    def add(self, first_column: int, family: Family) -> None:
        self._firsts.append(first_column)
        self._families.append(family)

    def add_axis(self, prefix: str, members: Sequence[str]) -> None:
        """Families whose names begin with `prefix` are arrays of these members × hours."""
        self._axes[prefix] = members

    def _members(self, family: Family) -> Sequence[str] | None:
        for prefix, members in self._axes.items():
            fits = family.exists.shape == (len(members), self._shape[1])
            if fits and family.name.startswith(prefix):
                return members
        return None

    def column(self, column: int) -> Label:
        """The label of one variable. One without a family is x and its number."""
        number = bisect_right(self._firsts, column) - 1
        if number >= 0:
            if number not in self._labels:
                self._labels[number] = self.labels(self._families[number])
            if (place := column - self._firsts[number]) < len(self._labels[number]):
                return self._labels[number][place]
        return Label("x", others=(int(column),))

    def hours(self, width: int) -> NDArray[np.intp]:
        """The hour of each of `width` variables, from 1, or 0 for one that has none."""
        hours = np.zeros(width, dtype=np.intp)
        for first, family in zip(self._firsts, self._families, strict=True):
            exists = family.exists
            if exists.shape[:2] in (self._shape, self._shape[1:]) or self._members(family):
                hours[first : first + exists.sum()] = np.nonzero(exists)[exists.ndim > 1] + 1
        return hours

    def labels(self, family: Family) -> list[Label]:
        """The label of each member of a family."""
        (groups, hours), shape = self._shape, family.exists.shape
        places = np.argwhere(family.exists).tolist()
        if members := self._members(family):
            return [Label(family.name, members[k], t + 1) for k, t in places]
        if shape[:2] == (groups, hours):
            return [Label(family.name, self.groups[g], t + 1, (*k,)) for g, t, *k in places]
        if shape == (groups, 1):
            return [Label(family.name, self.groups[g]) for g, _ in places]
        if shape == (hours,):
            return [Label(family.name, hour=t + 1) for (t,) in places]
        return [Label(family.name, others=tuple(place)) for place in places]
