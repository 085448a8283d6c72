"""The benchmarks behind the docs. `ucet-teach bench` runs them; `table` and `figure` show them.

Both read the results that come with the package, unless given a folder of your own.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from ..case.checks import unknown
from ..errors import InputError
from ..inputs.library import resource

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

__all__ = ["figure", "main", "table"]
T = TypeVar("T")


def main(argv: Sequence[str]) -> int:
    """Run `ucet-teach bench` with these arguments and return its exit status."""
    from .command import run

    return run(argv)


def table(name: str, folder: str | Path | None = None) -> DataFrame:
    """One table of the report.

    The names are default, reference, one-percent, table-2, table-3, tightness, table-4-5,
    table-4-1, mu, race, traces, ablation, center, fleets, sweeps, networks and pglib.
    """
    from .tables import TABLES

    return _pick("table", name, TABLES)[1](_folder(folder))


def figure(name: str, folder: str | Path | None = None) -> Figure:
    """Draw one figure of the report.

    The names are figure-1, figure-2, figure-3, default, race, ablation and center.
    """
    from matplotlib import pyplot

    from .figures import FIGURES, draw

    source = _pick("figure", name, FIGURES)[0]
    rows = table(source, folder)
    return draw(name, rows, pyplot.figure())


def _folder(folder: str | Path | None) -> Path:
    return resource("data") / "results" if folder is None else Path(folder).expanduser()


def _pick(kind: str, name: str, known: Mapping[str, T]) -> T:
    if name not in known:
        raise InputError(unknown(kind, name, list(known)))
    return known[name]
