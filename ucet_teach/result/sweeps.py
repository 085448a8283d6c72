"""What a sweep returns: a result for each value of one field."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..case.varying import MARKET_FIELDS
from .comparing import by_fuel, figures_of
from .outcome import Result, counted, json_ready

if TYPE_CHECKING:
    import pandas as pd

SAME_TONNES = 1e-6  # of the emissions: a smaller difference is rounding error
SHOWN = {
    "cost": ",.0f", "gap": "z.3%", "emissions": ",.1f", "shed": "z,.1f", "abatement_cost": "z,.2f",
    "shadow_price": "z,.2f", "energy_price": "z,.2f", "seconds": ".1f",
}  # fmt: skip


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """`results[k]` is the outcome with `field` set to `values[k]`."""

    field: str
    values: tuple[float | str, ...]  # a value that is no number is stood for by a label
    results: tuple[Result, ...]
    seconds: float
    interrupted: bool = False

    @property
    def is_of_policy(self) -> bool:
        """Do the points differ in carbon policy alone? If not, abatement has no meaning."""
        return self.field in (*MARKET_FIELDS, "free_rate")

    def frame(self) -> pd.DataFrame:
        """One row per value. `abatement` is the tonnes saved against the dirtiest point, and
        `abatement_cost` the resource cost of each tonne saved against the next dirtier one."""
        from ..frames import Frame

        rows = [{"status": r.status, **figures_of(r), "seconds": r.seconds} for r in self.results]
        frame = Frame(rows).assign(abatement=np.nan, abatement_cost=np.nan)
        if self.is_of_policy:
            frame["abatement"] = frame["emissions"].max() - frame["emissions"]
            # Points that differ by rounding error stay in their order, and have no step between.
            noise = SAME_TONNES * abs(frame["emissions"]).max() or 1
            order = (frame["abatement"] / noise).round().sort_values(kind="stable").index
            steps = frame.loc[order, ["resource_cost", "abatement"]].diff()
            steps = steps[steps["abatement"] > noise]
            frame["abatement_cost"] = steps["resource_cost"] / steps["abatement"]
        frame["message"] = [result.message for result in self.results]
        frame.insert(0, self.field, list(self.values), allow_duplicates=True)
        return frame

    def fuel_frame(self, of: str = "energy") -> pd.DataFrame:
        """One row per value that has a schedule, and one column per fuel: its total of a column
        of the accounts, such as `energy`, `emissions` or `profit`."""
        from ..frames import Frame

        solved = [
            (v, r) for v, r in zip(self.values, self.results, strict=True) if r.on is not None
        ]
        frame = Frame([by_fuel(r, of) for _, r in solved], index=[value for value, _ in solved])
        return frame.rename_axis(index=self.field, columns=None)

    def to_dict(self) -> dict[str, Any]:
        """The object that `ucet-teach sweep --json` prints."""
        points = self.frame().rename(columns={self.field: "value"}).to_dict("records")
        facts = {"field": self.field, "seconds": self.seconds, "interrupted": self.interrupted}
        return json_ready({"case": self.results[0].case.name, **facts, "points": points})

    def summary(self) -> str:
        """A table for a person to read, and the reason for each point that is not proved."""
        frame = self.frame()
        shown = self._shown(frame)
        shown[self.field] = [label(value) for value in self.values]
        for column in shown.columns[2:]:
            shown[column] = [
                "-" if np.isnan(x) else format(x, SHOWN[column]) for x in frame[column]
            ]
        reasons = [
            f"{self.field} {label(value)}: {result.message}"
            for value, result in zip(self.values, self.results, strict=True)
            if result.status != "optimal"
        ]
        ending = f"{counted(len(self.results), 'point')} in {self.seconds:.1f} s"
        ending += ", interrupted" * self.interrupted
        read_as = self.results[0].case.read_as
        read = [f"Read {', '.join(read_as)}"] * bool(read_as)
        return "\n".join([shown.to_string(index=False), *reasons, *read, ending])

    def save(self, folder: str | Path, overwrite: bool = False) -> None:
        """Write the tables, the plots and every result. `load_sweep` opens them again."""
        from .sweep_files import save_sweep

        save_sweep(self, folder, overwrite=overwrite)

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.field}: {counted(len(self.results), 'point')}>"

    def _repr_html_(self) -> str | None:
        return self._shown(self.frame())._repr_html_()  # type: ignore[operator]

    def _shown(self, frame: pd.DataFrame) -> pd.DataFrame:
        is_hidden = {"shed": not frame["shed"].any(), "abatement_cost": not self.is_of_policy}
        return frame[[self.field, "status", *(c for c in SHOWN if not is_hidden.get(c))]].copy()


def label(value: float | str, digits: int = 6) -> str:
    if isinstance(value, str):
        return value
    return f"{value:,.{digits}g}" if abs(value) < 10 ** (digits - 1) else f"{value:,.0f}"
