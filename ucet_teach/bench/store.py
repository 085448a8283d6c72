"""A results folder: SUITE.csv holds one row per run, and SUITE.json says how they were made."""

from __future__ import annotations

import datetime
import hashlib
import json
import os
import platform
import re
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError
from ..files import csv_bytes, write_files
from .suites import Run

FIGURES = ("cost", "bound", "gap", "emissions", "seconds", "process_seconds", "peak_mb", "limit")
COUNTS = ("instance", "units", "hours", "cuts", "iterations", "batch")
COLUMNS = ("case", "variant", "status", *FIGURES, *COUNTS, "message", "options", "trace")
PACKAGES = ("ucet-teach", "mip", "cbcbox", "highspy", "pyscipopt", "numpy", "scipy")


class NoRuns(InputError):
    """The folder lacks the runs that a table needs."""


def read(folder: Path, suite: str) -> pd.DataFrame:
    """The finished runs of a suite, with `options` and `trace` decoded."""
    path = folder / f"{suite}.csv"
    if not path.exists():
        raise NoRuns(f"{folder} has no {suite} runs; make them with: ucet-teach bench {suite}")
    try:
        runs = pd.read_csv(path, dtype=str)[list(COLUMNS)]  # pandas would parse floats inexactly
        runs = runs.assign(**{name: runs[name].map(float) for name in FIGURES + COUNTS})
        runs = runs.astype(dict.fromkeys(COUNTS, "Int64"))
        return runs.assign(options=runs.options.map(json.loads), trace=runs.trace.map(json.loads))
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{path} is not a table of benchmark runs; move it away") from None


def batches(folder: Path, suite: str) -> list[dict[str, str]]:
    """One record for each command that added runs. A run's `batch` counts them from 1."""
    path = folder / f"{suite}.json"
    try:
        return list(map(dict, json.loads(path.read_bytes())["batches"])) if path.exists() else []
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{path} is not a record of benchmark runs; move it away") from None


def finished(folder: Path, suite: str, runs: list[Run]) -> set[tuple[str, str]]:
    """The (case, variant) pairs that are done. Refuses a suite begun under other conditions."""
    batches(folder, suite)
    try:
        stored = read(folder, suite).to_dict("records")
    except NoRuns:
        return set()
    wanted = {(run.case, run.variant): (run.limit, run.options) for run in runs}
    for row in stored:
        if (
            suite in ("pglib", "heuristics", "networks")
            and (row["case"], row["variant"]) not in wanted
        ):
            continue  # a file of another folder
        if wanted.get((row["case"], row["variant"])) != (row["limit"], row["options"]):
            raise InputError(
                f"{folder / suite}.csv holds runs made under another limit or other options"
                f" ({row['case']}, {row['variant']}: {row['limit']:g} s). Give the same"
                " --time-limit as before, or another --out"
            )
    return {(row["case"], row["variant"]) for row in stored}


def append(folder: Path, run: Run, found: dict[str, Any], batch: dict[str, str]) -> None:
    """Add a run. Each file is replaced whole, so an interruption leaves the old one or the new."""
    known, path = batches(folder, run.suite), folder / f"{run.suite}.csv"
    if batch not in known:
        known.append(batch)
    row = found | vars(run) | {"instance": run.instance, "batch": known.index(batch) + 1}
    row |= {name: json.dumps(row[name], separators=(",", ":")) for name in ("options", "trace")}
    before = path.read_bytes().rstrip(b"\r\n") + b"\r\n" if path.exists() else csv_bytes([COLUMNS])
    line = csv_bytes([map(row.get, COLUMNS)]).decode("utf-8-sig").encode()
    record = json.dumps({"batches": known}, indent=2) + "\n"
    contents = {f"{run.suite}.json": record.encode(), path.name: before + line}
    write_files(folder, contents, overwrite=True)


def describe_batch(command: str) -> dict[str, str]:
    """The command, date, versions and hardware. `source` changes with any edit to the solver."""
    versions = [f"Python {platform.python_version()}"]
    for package in PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions.append(f"{package} {metadata.version(package)}")
    source = "".join(p.read_text("utf-8") for p in sorted(Path(__file__).parents[1].rglob("*.py")))
    return {
        "command": command,
        "date": datetime.date.today().isoformat(),
        "versions": ", ".join(versions),
        "source": hashlib.sha256(source.encode()).hexdigest()[:10],
        "hardware": _hardware(),
    }


def _hardware() -> str:
    processor, cores = platform.processor() or platform.machine(), os.cpu_count()
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text("utf-8"))[0]
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else cores
    facts = [processor, f"{usable} of {cores} cores", platform.system()]
    with suppress(AttributeError, ValueError, OSError):
        facts.append(f"{os.sysconf('SC_PAGE_SIZE') * os.sysconf('SC_PHYS_PAGES') / 1e9:.0f} GB")
    return ", ".join(facts)
