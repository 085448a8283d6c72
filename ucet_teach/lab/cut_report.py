"""What `check_cut` returns: a verdict on each row, or a schedule that breaks one."""

from __future__ import annotations

import html
from collections import Counter
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

from ..algebra import Rows
from ..algebra.names import Label
from ..case import Array, Case
from ..case.scale import Scale
from ..model import Model
from ..model.cuts import Trial
from ..model.fleet import Fleet

if TYPE_CHECKING:
    from pandas import DataFrame

Verdict = Literal["implied", "proved", "sampled"]
VERDICTS: tuple[Verdict, ...] = ("implied", "proved", "sampled")
MOST_NAMED = 4


class Tested(NamedTuple):
    """The distinct rows made on one model, and for each the cut that made it and its verdict."""

    model: Model
    rows: Rows
    cuts: list[str]
    verdicts: list[Verdict]


@dataclass(frozen=True, eq=False)
class Counterexample:
    """A schedule that passes `validate` and breaks a row that the cut returned at `trial`."""

    on: Array  # physical units × hours
    power: Array  # MW
    violation: float  # in the row's own units
    trial: Trial = field(repr=False)
    row: Rows = field(repr=False)
    point: Array = field(repr=False)  # the schedule in the variables of `trial.model`
    cut: str = ""  # its name
    hint: str = field(default="", repr=False)

    @property
    def units(self) -> tuple[str, ...]:
        """The units, or groups, whose variables are in the row."""
        return tuple(dict.fromkeys(label.group for label in self._labels() if label.group))

    @property
    def hours(self) -> tuple[int, ...]:
        """The hours, from 1, whose variables are in the row."""
        return tuple(sorted({label.hour for label in self._labels() if label.hour}))

    def _labels(self) -> list[Label]:
        return [self.trial.model.program.names.column(j) for j in self.row.matrix.indices]


@dataclass(frozen=True, eq=False, repr=False)
class CutCheck:
    """What `check_cut` tried, and the counterexample if it found one."""

    case: Case
    trials: int
    rows: int
    schedules: int
    counterexample: Counterexample | None
    _tested: tuple[Tested, ...] = ()
    _tried_all: bool = False  # was a proof of every row attempted?

    def __bool__(self) -> bool:
        return self.counterexample is None

    @property
    def verdicts(self) -> dict[str, int]:
        """How many rows are "implied" by the model, otherwise "proved", or only "sampled"."""
        count = Counter(verdict for tested in self._tested for verdict in tested.verdicts)
        return {verdict: count[verdict] for verdict in VERDICTS}

    @property
    def conclusive(self) -> bool:
        """Was a counterexample found, or else every row shown to be valid on this case?"""
        return not self or self.verdicts["sampled"] == 0

    def rows_frame(self) -> DataFrame:
        """One line for each row of a cut that passed: `model`, `cut`, `row` and `verdict`."""
        from ..frames import Frame

        lines = [
            (title(model), cut, str(rows[k]), verdict)
            for model, rows, cuts, verdicts in self._tested
            for k, (cut, verdict) in enumerate(zip(cuts, verdicts, strict=True))
        ]
        return Frame(lines, columns=["model", "cut", "row", "verdict"])

    def __repr__(self) -> str:
        found = self.counterexample
        return "\n".join(self._passed() if found is None else self._failed(found))

    def _repr_html_(self) -> str:
        from ..frames import without_maths

        return without_maths(f'<pre style="white-space: pre-wrap">{html.escape(repr(self))}</pre>')

    def _passed(self) -> list[str]:
        lines = [
            f"No counterexample on {self.case.name}: {self.rows} rows from {self.trials} trial "
            f"points hold for {self.schedules} feasible schedules.",
            f"{'Rows on the':<40}" + "".join(f"{verdict:>9}" for verdict in VERDICTS),
        ]
        for tested in self._tested:
            counts = "".join(f"{tested.verdicts.count(verdict):9}" for verdict in VERDICTS)
            lines.append(f"  {title(tested.model):<38}{counts}")
        if self.conclusive:
            lines.append("Every row is valid on this case. An implied row cannot raise the bound.")
        else:
            tested = next(tested for tested in self._tested if "sampled" in tested.verdicts)
            lines += [
                "Sampled rows were tested only on those schedules; rows_frame() lists them. One is",
                f"    {tested.rows[tested.verdicts.index('sampled')]}",
            ]
            lines += ["Pass prove=True to try for a proof of every row."] * (not self._tried_all)
        lines.append("For other trial points and other cases, that is evidence, not proof.")
        if Fleet.of(self.case).kinds().max() + 1 == self.case.size:
            lines.append("This case has no identical units, so groups (n > 1) are untested too.")
        return lines

    def _failed(self, found: Counterexample) -> list[str]:
        model, names = found.trial.model, self.case.unit_names
        hours = f"hour{'s' * (len(found.hours) > 1)} {_listed(found.hours)}" if found.hours else ""
        place = " in ".join(filter(None, [_listed(found.units), hours]))
        width = max(len(name) for name in [*names, "hour"])
        lines = [
            f"The cut is invalid. On the {title(model)}, {found.cut} made this row"
            + (f" for {place}:" if place else ":"),
            f"    {found.row}",
            f"A feasible schedule of {self.case.name} breaks it by {found.violation:.4g}:",
            f"    {found.row.with_values(found.point)}",
            "The schedule, in MW:",
            "hour".ljust(width) + "".join(f" {hour:7}" for hour in model.hour),
        ]
        form = "7.1f" if 1 <= found.power.max() < 1e5 else "7.3g"
        for name, on, power in zip(names, found.on, found.power, strict=True):
            cells = (
                f" {mw:{form}}" if up else "     off" for up, mw in zip(on, power, strict=True)
            )
            lines.append(name.ljust(width) + "".join(cells))
        if model.scale != Scale():
            lines.append(f"The row is in working units, those of trial.model.scale: {model.scale}.")
        return [*lines, found.hint] if found.hint else lines


def title(model: Model) -> str:
    kind = "grouped" if model.fleet.n.max() > 1 else "unit-by-unit"
    return f"{kind} model {'with' if model.tight else 'without'} tight rows"


def _listed(things: tuple[object, ...]) -> str:
    words = [str(thing) for thing in things]
    if len(words) > MOST_NAMED:
        words[MOST_NAMED - 1 :] = [f"{len(words) - MOST_NAMED + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
