"""Start, talk to and stop the solver's process. No fork: this works on Windows and macOS too."""

from __future__ import annotations

import atexit
import contextlib
import importlib.util
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from pathlib import Path
from typing import Any

from ..errors import InputError, SolverError

POLL = 0.1  # seconds between looks for a reply: on Windows, a long wait hides Ctrl-C
LAST_WORDS = 5  # seconds for a dying worker to finish writing why it died
ON_WINDOWS = sys.platform == "win32"  # where we know of no way to rewind CBC's random numbers
WITHOUT = {
    "seed": "this build of CBC does not let its random numbers be reset, so each solve starts a "
    "new process, and its result may depend on the number of threads",
    "clp": "this build of CBC hides its LP solver, so there is no branching on totals, and small "
    "gaps take longer to prove",
}
_warned = {"seed"} if ON_WINDOWS else set()  # there it is the rule, and no fault of the build

this_thread = threading.local()  # Ctrl-C reaches the main thread, which may set `.interrupt` here


def check_interrupt() -> None:
    """Raise KeyboardInterrupt, once, if the main thread has passed Ctrl-C on to this one."""
    interrupt: threading.Event | None = getattr(this_thread, "interrupt", None)
    if interrupt and interrupt.is_set():
        interrupt.clear()
        raise KeyboardInterrupt


class Worker:
    """A running `worker.py`."""

    def __init__(self, solver: str) -> None:
        self.solver, self.owner = solver, os.getpid()
        self.can_rewind = not (ON_WINDOWS and solver == "cbc")
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._replies: queue.SimpleQueue[dict[str, Any] | None] = queue.SimpleQueue()
        # The worker searches our path only after its own, so a user's mip.py hides nothing.
        path = [entry for entry in sys.path if isinstance(entry, str) and entry]
        env = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
        env.pop("PYTHONPATH", None)
        try:
            self.process = subprocess.Popen(
                [sys.executable, "-P", str(Path(__file__).with_name("worker.py")), solver, *path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                env=env,
                start_new_session=True,  # Ctrl-C goes to this process alone
            )
        except OSError as error:
            raise SolverError(f"could not start {solver}: {error}") from None
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self.process.stdout
        with self.process.stdout as pipe, contextlib.suppress(Exception):
            while True:
                self._replies.put(pickle.load(pipe))
        self._replies.put(None)

    def send(self, request: object) -> None:
        assert self.process.stdin
        with contextlib.suppress(OSError):  # `receive` reports the death
            pickle.dump(request, self.process.stdin)
            self.process.stdin.flush()

    def receive(self, seconds: float) -> dict[str, Any] | None:
        """The next reply, or None if none comes in time."""
        give_up = time.perf_counter() + seconds
        while True:
            check_interrupt()
            with contextlib.suppress(queue.Empty):
                reply = self._replies.get(timeout=POLL)
                break
            if time.perf_counter() >= give_up:
                return None
        if reply is None:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.process.wait(LAST_WORDS)
            self._log.seek(0)
            lines = self._log.read().decode(errors="replace").strip().splitlines() or [""]
            last_words = next((line for line in lines if line.startswith("ERROR")), lines[-1])
            self.kill()
            code = self.process.returncode
            raise SolverError(f"{self.solver} crashed (exit status {code}). {last_words}".strip())
        for part in reply.pop("hidden"):
            self.can_rewind &= part != "seed"
            if part not in _warned:
                _warned.add(part)
                warnings.warn(WITHOUT[part], stacklevel=1)
        return reply

    def kill(self) -> None:
        assert self.process.stdin
        self.process.kill()
        self.process.wait()
        self._log.close()
        with contextlib.suppress(OSError):
            self.process.stdin.close()


_idle: list[Worker] = []  # starting one takes longer than solving a small case


def acquire(solver: str) -> Worker:
    """An idle worker for this solver, or else a new one."""
    if solver not in ("cbc", "highs"):
        raise InputError(f"solver must be 'cbc' or 'highs', not {solver!r}")
    if solver == "highs" and importlib.util.find_spec("highspy") is None:
        raise InputError('HiGHS is not installed; add it with: pip install ".[highs]"')
    for worker in list(_idle):
        if worker.solver == solver and worker.owner == os.getpid():
            with contextlib.suppress(ValueError):  # another thread took it
                _idle.remove(worker)
                if worker.process.poll() is None:
                    return worker
    return Worker(solver)


def release(worker: Worker) -> None:
    """Keep the worker for the next run. If its random numbers cannot be rewound, only a new
    process gives the same result twice."""
    if worker.can_rewind:
        _idle.append(worker)
    else:
        worker.kill()


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@atexit.register
def stop_idle_workers() -> None:
    while _idle:
        worker = _idle.pop()
        if worker.owner == os.getpid():
            worker.kill()
