"""Turn the runs in a folder into report.md, with a CSV for each table and a PNG for each figure."""

from __future__ import annotations

import inspect
import io
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ..errors import InputError
from ..files import check_targets, csv_bytes, write_files
from . import store
from .cases import CHANGES
from .figures import FIGURES, draw
from .suites import SUITES
from .tables import TABLES, Table

TITLE = "# Benchmark results of ucet-teach"
METHOD = """\
`ucet-teach bench` writes this page, and writes over it. Each run has a process of its own.
`seconds` and `limit` count from the moment the case is in memory; `process_seconds` adds Python's
start-up and loading the case. `peak_mb` adds the peaks of that process and of its solver's, so it
is an upper bound. Costs are in dollars. An iteration is one search for a trial point."""
FORMATS = {"percent": "z.4f", "seconds": ",.2f", "difference": ".1e", "speed_up": ".1f"}
FORMATS |= {"limit": "g", "peak_mb": ",.0f"}


def check_folder(folder: Path) -> None:
    """Raise InputError unless the report can be written without replacing anyone else's files."""
    page = folder / "report.md"
    ours = page.is_file() and page.read_bytes().startswith(TITLE.encode())
    names = [
        page.name,
        *(f"tables/{n}.csv" for n in TABLES),
        *(f"figures/{n}.png" for n in FIGURES),
    ]
    check_targets(folder, names, overwrite=True)
    if not ours and (taken := [name for name in names if (folder / name).exists()]):
        raise InputError(f"{folder / taken[0]} is not part of a report; choose another --out")


def write(folder: Path) -> Path:
    """Report on whatever runs the folder holds, and return the page's path."""
    page, files = [TITLE, METHOD], {}
    for name, (title, make) in TABLES.items():
        try:
            table = make(folder)
        except store.NoRuns:
            continue
        page += [f"## {title}", inspect.getdoc(getattr(make, "func", make)) or ""]
        for figure in (n for n, (source, _) in FIGURES.items() if source == name and len(table)):
            draw(figure, table, Figure()).savefig(picture := io.BytesIO(), format="png", dpi=110)
            files[f"figures/{figure}.png"] = picture.getvalue()
            page.append(f"![{title}](figures/{figure}.png)")
        page.append(_markdown(flat := table.reset_index()))
        cells = flat.astype(object).where(flat.notna(), None).to_numpy().tolist()
        files[f"tables/{name}.csv"] = csv_bytes([flat.columns, *cells])
    if not files:
        raise InputError(f"{folder} holds no benchmark runs to report on")
    changes = Table([(f"+{n}", text) for n, (text, _) in CHANGES.items()], columns=["name", "case"])
    page += ["## Changed cases", _markdown(changes), *_provenance(folder)]
    text = "\n\n".join(page) + "\n"
    write_files(folder, {"report.md": text.encode(), **files}, overwrite=True)
    return folder / "report.md"


def _provenance(folder: Path) -> list[str]:
    batches, failures = [], []
    for suite in (suite for suite in SUITES if (folder / f"{suite}.csv").exists()):
        runs = store.read(folder, suite).assign(suite=suite)
        for number, batch in enumerate(store.batches(folder, suite), start=1):
            batches.append({"suite": suite, "runs": (runs.batch == number).sum(), **batch})
        failures.append(runs[runs.status.isin(["crashed", "overran"])])
    failed = pd.concat(failures)[["suite", "case", "variant", "status", "message"]]
    return [
        "## Runs that crashed or overran",
        _markdown(failed) if len(failed) else "None.",
        "## Commands, versions and hardware",
        "`source` is a digest of the package's code.",
        _markdown(Table(batches)),
    ]


def _markdown(table: Table) -> str:
    names = list(map(str, table.columns))
    rows = [
        [_cell(*pair) for pair in zip(names, row, strict=True)] for row in table.to_numpy(object)
    ]
    header = [name.replace("_", " ") for name in names]
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(names), *rows])


def _cell(column: str, value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        usual = "z,.0f" if abs(value) >= 1000 else "z.2f"
        return format(value, next((f for word, f in FORMATS.items() if word in column), usual))
    return str(value).replace("|", "\\|").replace("<", "&lt;")
