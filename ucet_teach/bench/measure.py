"""Make one run in a process of its own, and measure it.

The process logs as it goes, so a run that crashes or is killed keeps its trace.
"""

from __future__ import annotations

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from itertools import pairwise
from pathlib import Path
from typing import Any

from ..case import Case
from ..engine.process import stop_idle_workers
from ..inputs.library import load
from ..result import Step, json_ready
from ..solver.driver import solve, solve_with
from ..solver.relaxations import relax
from ..solver.settings import Settings, choose
from . import networks, pglib
from .cases import CHANGES, build
from .studies import run_study
from .suites import Run

# `solve` stops branching up to this many seconds early, to finish within its limit. A racer that
# times out is charged the whole limit, so it gets them back.
HELD_BACK = 3.0


def measure(run: Run) -> dict[str, Any]:
    """What the run found. Its `trace` is a list of [seconds, cost, bound, iteration]."""
    path = os.pathsep.join(
        [*(e for e in sys.path if isinstance(e, str) and e), str(Path(__file__).parents[2])]
    )
    env = {**os.environ, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    failure = {}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        log = Path(folder, "log")
        log.touch()
        command = [sys.executable, "-P", "-m", __name__, json.dumps(asdict(run)), str(log)]
        began = time.perf_counter()
        try:
            subprocess.run(command, env=env, capture_output=True, timeout=run.patience, check=True)
        except subprocess.TimeoutExpired:
            failure = {"status": "overran", "message": f"killed after {run.patience:g} s"}
        except subprocess.CalledProcessError as error:
            last_words = error.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            last_words = re.sub(r"\S*[/\\]\S+", "<path>", last_words)[:200]
            failure = {"status": "crashed", "message": f"exit {error.returncode}: {last_words}"}
        found: dict[str, Any] = {"process_seconds": time.perf_counter() - began, "trace": []}
        *whole_lines, _ = log.read_text(encoding="utf-8").split("\n")
    for entry in map(json.loads, whole_lines):
        if isinstance(entry, list):
            found["trace"].append(entry)
            entry = {"cost": entry[1], "bound": entry[2]}
        found.update(entry)
    if found.get("cost") and found.get("bound") is not None:
        found["gap"] = (found["cost"] - found["bound"]) / abs(found["cost"])
    return found | failure


class Trace:
    """Logs each change of cost or bound. Every method is timed by this one clock, which starts
    when the case is in memory: before the solver is loaded and the model is built."""

    def __init__(self, log: Callable[[object], None]) -> None:
        self.log, self.began = log, time.perf_counter()
        self.iteration = 0
        self.latest: tuple[float | None, float | None] = (None, None)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    def add(self, cost: float | None, bound: float | None) -> None:
        if (cost, bound) != self.latest:
            self.latest = cost, bound
            self.log([round(self.seconds, 4), cost, bound, self.iteration])

    def step(self, step: Step) -> None:
        self.iteration += step.kind in ("ellipsoid", "cost")  # one search for a trial point
        self.add(step.cost, step.bound)


def _perform(run: Run, case: Case, trace: Trace) -> dict[str, Any]:
    if "formulation" in run.options:
        found = relax(case, time_limit=run.limit, **run.options)
        for round_, step in enumerate(found.steps, start=1):
            trace.log([round(step.seconds, 4), None, step.bound, round_])
        if found.status != "optimal":  # the tables would show its figures as the formulation's
            return {"status": found.status, "message": found.message}
        counts = {"cuts": found.cuts, "iterations": found.rounds}
        return {"status": found.status, "bound": found.value, **counts}
    if run.options.get("solver") == "scip":
        from .scip import solve_whole

        return solve_whole(case, run.limit - trace.seconds, run.options["target"], trace.add)
    if run.options.get("whole"):
        return pglib.solve_whole(case, run.options["gap"], run.limit)
    if run.options.get("angles"):
        return networks.solve_with_angles(case, run.options["gap"], run.limit)
    if "study" in run.options:
        return run_study(case, time_limit=run.limit, **run.options)
    limit = run.limit + (HELD_BACK if "target" in run.options else 0)
    options = {name: value for name, value in run.options.items() if name != "change"}
    if options.keys() & {"clearance", "without"}:  # `solve` has no such options
        method, gap = options.pop("method", "center-point"), options.pop("gap", Settings.gap)
        settings = choose(method, gap, **options)
        result = solve_with(case, settings, method, "cbc", limit, trace.step, threads=None)
    elif "battery" in options:
        from .battery import solve_with_battery

        result = solve_with_battery(case, options["battery"], limit, trace.step)
    else:
        result = solve(case, time_limit=limit, progress=trace.step, **options)
    trace.add(result.cost, result.lower_bound)
    facts = {name: getattr(result, name) for name in ("status", "message", "emissions")}
    if run.suite == "center":  # step 5's cuts: one for each commitment that cannot meet the cap
        kinds = pairwise(step.kind for step in result.steps)
        facts["cuts"] = sum(pair == ("feasibility", "cut") for pair in kinds)
    return facts | {"iterations": trace.iteration}


def _peak_megabytes() -> float | None:
    """The peak of this process plus that of its largest solver process; unknown on Windows."""
    if sys.platform == "win32":
        return None
    import resource

    stop_idle_workers()  # a child is counted once it has ended
    own = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    with suppress(OSError, IndexError):  # on Linux, the figure above starts from the parent's
        own = int(re.findall(rb"VmHWM:\s*(\d+)", Path("/proc/self/status").read_bytes())[0])
    child = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    return (own + child) * (1 if sys.platform == "darwin" else 1024) / 1e6


def _serve(run: Run, log_file: str) -> None:
    with open(log_file, "a", encoding="utf-8") as file:

        def log(entry: object) -> None:
            print(json.dumps(json_ready(entry)), file=file, flush=True)

        case = load(Path(run.file)) if run.file else build(run.case)
        if "change" in run.options:
            case = CHANGES[run.options["change"]][1](case)
        log({"units": case.size, "hours": case.hours})
        trace = Trace(log)
        log(_perform(run, case, trace) | {"seconds": trace.seconds, "peak_mb": _peak_megabytes()})


if __name__ == "__main__":
    _serve(Run(**json.loads(sys.argv[1])), sys.argv[2])
