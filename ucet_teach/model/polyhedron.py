"""A model's rows and the cuts made so far, as a matrix with names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ..algebra import Linear, Rows, export
from ..algebra.names import Family, Label
from ..case import Array
from .formulation import Model

if TYPE_CHECKING:
    import mip
    from pandas import DataFrame


class Polyhedron:
    """`matrix @ x <= limit` (`==` where `equal`) and `lower <= x <= upper`, with the objective
    `cost @ x + offset` in the case's own money. It is a copy: changing it changes no solve."""

    def __init__(self, model: Model, blocks: Sequence[Rows]) -> None:
        program, self._model, self._blocks = model.program, model, tuple(blocks)
        self.rows = Rows.stack(blocks, program.width)
        self.matrix: sparse.csr_array = self.rows.matrix
        self.limit: Array = self.rows.limit
        self.equal: NDArray[np.bool_] = self.rows.equal
        self.lower, self.upper = program.lower.copy(), program.upper.copy()
        self.integer = program.integer.copy()
        self.cost: Array = model.cost.gradient(program.width) * model.scale.money
        self.offset = float(model.cost.constant) * model.scale.money
        own = set(program.blocks)
        self.is_cut = np.repeat([rows not in own for rows in blocks], list(map(len, blocks)))
        columns = np.arange(program.width, dtype=np.int32)[:, None]
        self.x = Linear(columns, np.ones(columns.shape), np.zeros(program.width), program.names)

    def __repr__(self) -> str:
        rows, width = self.matrix.shape
        return (
            f"<Polyhedron: {width:,} variables, {rows:,} rows, {self.is_cut.sum():,} of them cuts>"
        )

    @cached_property
    def column_names(self) -> list[str]:
        return list(map(str, self._column_labels()))

    @cached_property
    def row_names(self) -> list[str]:
        return list(map(str, self._row_labels()))

    def columns(self, *variables: Linear) -> NDArray[np.intp]:
        """The columns that these variables or expressions use, in increasing order."""
        return np.unique(np.concatenate([v.columns[v.weights != 0] for v in variables]))

    def inequalities(self, columns: Sequence[int] | None = None) -> tuple[sparse.csr_array, Array]:
        """A and b of `A @ x[columns] <= b`: the rows that use no other column, with an equality
        as two rows, and then the finite bounds. Every point of the polyhedron satisfies them."""
        chosen = np.arange(len(self.lower)) if columns is None else np.asarray(columns)
        part = self.matrix[:, chosen]
        terms = np.diff(part.indptr)
        inside = (terms == np.diff(self.matrix.indptr)) & ((terms > 0) | (columns is None))
        both_ways, identity = inside & self.equal, sparse.identity(len(chosen), format="csr")
        A = sparse.vstack([part[inside], -part[both_ways], identity, -identity], "csr")
        b = np.concatenate(
            [self.limit[inside], -self.limit[both_ways], self.upper[chosen], -self.lower[chosen]]
        )
        return sparse.csr_array(A)[np.isfinite(b)], b[np.isfinite(b)]

    def to_frame(self) -> DataFrame:
        """One line for each coefficient that is not zero: `row`, `variable`, `coefficient`."""
        from ..frames import Frame

        entries = self.matrix.tocoo()
        rows, columns = np.array(self.row_names), np.array(self.column_names)
        return Frame(
            {
                "row": rows[entries.row],
                "variable": columns[entries.col],
                "coefficient": entries.data,
            }
        )

    def to_mip(self, integer: bool = True) -> mip.Model:
        """The same problem as a python-mip model, with the names that `write` uses."""
        return export.to_mip(self._problem(integer))

    def write(self, path: str | Path, *, integer: bool = True, overwrite: bool = False) -> None:
        """Write an .lp or .mps file. With `integer=False` no variable is marked as whole."""
        export.write(self._problem(integer), path, overwrite)

    def _problem(self, integer: bool) -> export.Problem:
        """Not every reader takes a constant in the objective, so a variable fixed at 1 bears it."""
        constant = [Label("constant")] * (self.offset != 0)
        columns, names = export.file_names(self._column_labels() + constant, self._row_labels())
        one = np.ones(len(constant))
        return export.Problem(
            Rows.stack([self.rows], len(columns)),
            lower=np.append(self.lower, one),
            upper=np.append(self.upper, one),
            integer=np.append(self.integer & integer, one < 0),
            cost=np.append(self.cost, self.offset * one),
            column_names=columns,
            row_names=names,
            scale=self._model.scale,
        )

    def _column_labels(self) -> list[Label]:
        return [self._model.program.names.column(j) for j in range(len(self.lower))]

    def _row_labels(self) -> list[Label]:
        """Blocks that share a name, as all cuts do, are numbered from 1."""
        program = self._model.program
        families = [program.titles.get(rows) for rows in self._blocks]
        names = [family.name if family else "cut" for family in families]
        total, seen, labels = Counter(names), Counter[str](), []
        for rows, family, name in zip(self._blocks, families, names, strict=True):
            seen[name] += 1
            if total[name] > 1 or family is None:
                name = f"{name}_{seen[name]}"
            if family is None:
                labels += [Label(name, others=(k,)) for k in range(len(rows))]
            else:
                labels += program.names.labels(Family(name, family.exists))
        return labels
