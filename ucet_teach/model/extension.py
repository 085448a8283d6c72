"""A user's own variables, rows, costs, supply and emissions, as one more component of the model."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ..algebra import Rows
from ..case import Array
from ..errors import InputError
from .components import Assembly, Component
from .formulation import Model
from .returned_rows import checked_rows


class Extension:
    """Wraps `build(model)`, which returns or yields rows. It may call the model's
    `add_variables`, `add_cost`, `add_supply` and `add_emissions`.

    It is listed among the `cuts`. `build` is called as a model is built, before any cut is.
    """

    def __init__(self, build: Callable[[Model], Rows | Iterable[Rows] | None]) -> None:
        if not callable(build):
            raise InputError(f"an Extension wraps a function of the model, not {build!r}")
        self.build = build
        self.__name__ = getattr(build, "__name__", type(build).__name__)

    def __call__(self, trial: Any) -> None:
        """Its rows are in the model from the start, so it has none to add at a trial point."""

    def __repr__(self) -> str:
        return f"Extension({self.__name__})"


def extensions(cuts: Sequence[object]) -> list[Extension]:
    return [cut for cut in cuts if isinstance(cut, Extension)]


class UserRules(Component):
    """All of a run's extensions. Until `learn` knows better, each model calls them afresh."""

    title = "your extension's rows"
    stands_alone = answers_prices = contributes = False

    def __init__(self, given: Sequence[Extension], buses: int = 1) -> None:
        self.given, self.buses = given, buses
        self.known_ranges = np.zeros((2, 1)), np.zeros(2)

    def __getstate__(self) -> dict[str, Any]:
        """A finished model can be pickled, though the user's functions often cannot."""
        return vars(self) | {"given": ()}

    def add_to(self, m: Model) -> None:
        if self.stands_alone:
            self._copy_to(m)
            return
        program, first_block = m.program, len(m.program.blocks)
        self._first, earlier = program.width, set(program.named)
        for extension in self.given:
            who, lower, upper = (
                f"the extension {extension.__name__!r}",
                program.lower,
                program.upper,
            )
            bounds = lower.tobytes(), upper.tobytes()
            blocks = checked_rows(extension.build(m), program, who, equalities=True)
            now = program.lower[: len(lower)].tobytes(), program.upper[: len(upper)].tobytes()
            if now != bounds:
                raise InputError(f"{who} changed the bounds of a variable; return rows instead")
            for rows in blocks:
                program.add(rows, extension.__name__)
        self._names = [name for name in program.named if name not in earlier]
        self._blocks = program.blocks[first_block:]

    def learn(self, m: Model, may_copy: bool) -> None:
        """Study what was added to `m`, the latest model. If that has no part in the fleet's
        variables, later models get a copy, and every phase of the search can be used."""
        self._pattern, added = m, m.contributions[self]
        self.known_ranges = m.ranges_of(self)
        self.contributes = any(part.weights.any() or part.constant.any() for part in added)
        variables = [m.program.named[name] for name in self._names]
        used = [part.columns[part.weights != 0] for part in added]
        used += [mw.columns[mw.weights != 0] for mw, _, source in m.located if source is self]
        used += [rows.matrix.indices for rows in self._blocks]
        uses_only_its_own = all((columns >= self._first).all() for columns in used)
        all_are_named = sum(v.size for v in variables) == m.program.width - self._first
        is_by_group = any(v.shape[:2] == m.u.shape for v in variables)
        is_copyable = may_copy and self.contributes and all_are_named and not is_by_group
        self.stands_alone = is_copyable and uses_only_its_own
        is_bounded = all(np.isfinite(limits).all() for limits in self.known_ranges)
        self.answers_prices = self.stands_alone and is_bounded

    def _copy_to(self, m: Assembly) -> None:
        program, shift = self._pattern.program, m.program.width - self._first
        for name in self._names:
            variable = program.named[name]
            lower, upper = variable(program.lower), variable(program.upper)
            is_integer = bool(variable(program.integer).any())
            m.program.variables(np.ones(variable.shape), lower, upper, is_integer, name)
            vars(m)[name] = m.program.named[name]
        for rows in self._blocks:
            m.program.add(rows.shifted(shift), "extension")
        added = self._pattern.contributions[self]._asdict()
        m.contribute(**{name: part.shifted(shift) for name, part in added.items()})
        for megawatts, buses, source in self._pattern.located:
            if source is self:
                m.locate(megawatts.shifted(shift), buses)

    def ranges(self, hours: int) -> tuple[Array, Array]:
        return self.known_ranges

    def flows(self, m: Assembly, x: Array) -> dict[str, Any]:
        added = m.contributions[self]
        return {
            "added_by_bus": m.supplied_by_bus(self, x, self.buses),
            "added_cost": float(added.cost(x)),
            "added_emissions": float(added.tonnes(x)),
            "values": {name: np.array(m.program.named[name](x)) for name in self._names},
        }
