"""What a sweep returns: a result for each value of one field."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .comparing import by_fuel, figures_of
from .outcome import Result, counted, json_ready

if TYPE_CHECKING:
    import pandas as pd

SAME_TONNES = 1e-6  # of the emissions: a smaller difference is rounding error
SHOWN = {
    "cost": ",.0f", "gap": "z.3%", "emissions": ",.1f", "abatement_cost": "z,.2f",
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

    def frame(self) -> pd.DataFrame:
        """One row per value. `abatement` is the fall in emissions since the first row, and
        `abatement_cost` the resource cost of each tonne saved since the row before."""
        from ..frames import Frame

        rows = [{"status": r.status, **figures_of(r), "seconds": r.seconds} for r in self.results]
        frame = Frame(rows)
        solved = frame.dropna(subset="cost")
        saved = -solved["emissions"].diff()
        saved = saved.where(abs(saved) > SAME_TONNES * abs(solved["emissions"]))
        frame["abatement"] = next(iter(solved["emissions"]), np.nan) - frame["emissions"]
        frame["abatement_cost"] = solved["resource_cost"].diff() / saved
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
        shown = frame[[self.field, "status", *SHOWN]].copy()
        shown[self.field] = [label(value) for value in self.values]
        for column, form in SHOWN.items():
            shown[column] = ["-" if np.isnan(x) else format(x, form) for x in frame[column]]
        reasons = [
            f"{self.field} {label(value)}: {result.message}"
            for value, result in zip(self.values, self.results, strict=True)
            if result.status != "optimal"
        ]
        ending = f"{counted(len(self.results), 'point')} in {self.seconds:.1f} s"
        ending += ", interrupted" * self.interrupted
        return "\n".join([shown.to_string(index=False), *reasons, ending])

    def save(self, folder: str | Path, overwrite: bool = False) -> None:
        """Write the tables, the plots and every result. `load_sweep` opens them again."""
        from .sweep_files import save_sweep

        save_sweep(self, folder, overwrite=overwrite)

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.field}: {counted(len(self.results), 'point')}>"

    def _repr_html_(self) -> str | None:
        return self.frame()[[self.field, "status", *SHOWN]]._repr_html_()  # type: ignore[operator]


def label(value: float | str) -> str:
    if isinstance(value, str):
        return value
    return f"{value:,.6g}" if abs(value) < 1e5 else f"{value:,.0f}"
