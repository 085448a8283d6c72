"""Values for an extension's variables at a given schedule, so that its rows can be tried there."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ..algebra import Program, Rows
from ..case import Array
from ..engine import Engine, Limits, OutOfTime
from ..model import Model
from ..model.components.assembly import TOLERANCE


class AddedRows:
    """The rows of a model's extensions, followed by any `cuts`."""

    def __init__(self, model: Model, cuts: Rows | None = None) -> None:
        blocks = model.program.blocks[model.own_blocks :]
        self.model, self.count = model, sum(map(len, blocks))
        self.rows = Rows.stack(blocks if cuts is None else [*blocks, cuts], model.program.width)

    def complete(self, point: Array, engine: Engine) -> Array:
        """The point, with the added variables set so that they break the rows least.

        Where something must give, a cut does before a row of the extension.
        """
        whole, own = self.model.program, self.model.own_width
        point = np.concatenate([point[:own], np.zeros(whole.width - own)])
        places = np.flatnonzero(np.diff(self.rows.matrix[:, own:].indptr))
        if len(places) == 0:
            point[own:] = point[own:].clip(whole.lower[own:], whole.upper[own:])
            return point
        rows, program = self.rows[places], Program()
        program.variables(np.ones(whole.width - own), whole.lower[own:], whole.upper[own:])
        program.integer = whole.integer[own:]
        slack = program.variables(np.ones(len(rows)))
        per_size = sparse.diags(1 / self.rows.sizes(point)[places], format="csr")
        matrix = per_size @ rows.matrix[:, own:]
        limit = per_size @ (rows.limit - rows.matrix @ point)
        give = -sparse.identity(len(rows), format="csr")
        for sign, chosen in ((1, slice(None)), (-1, rows.equal)):
            elastic = sparse.csr_array(sparse.hstack([sign * matrix, give], "csr"))
            program.add(Rows(elastic, sign * limit, np.zeros(len(rows), bool))[chosen])
        broken = (np.where(places < self.count, 1000, 1) * slack).sum()
        found = engine.milp(program, broken, Limits(absolute_gap=TOLERANCE / 10, quick=True))
        if found.x is None or found.status != "optimal":
            raise OutOfTime
        point[own:] = found.x[: whole.width - own]
        return point
