"""Show how a solve is going: on a terminal, in a notebook or in a log."""

from __future__ import annotations

import contextvars
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from ..case.options import require
from .outcome import Progress, Step

Show = Callable[[Step], None]

_TICK_SECONDS = 0.25
_MOMENT_SECONDS = 1.0  # in a notebook, a quicker solve shows nothing unless it is asked to


def check_progress(progress: Progress) -> None:
    watchable = progress is None or isinstance(progress, bool) or callable(progress)
    require(watchable, "progress must be True, False or a function", progress)


def watching(progress: Progress, title: str) -> AbstractContextManager[Show | None]:
    """Turn the `progress` option of a solve into the function to call with each step, if any.

    None shows a line only to someone who is waiting at a notebook. True shows it anywhere.
    """
    check_progress(progress)
    if callable(progress):
        return nullcontext(progress)
    request = _jupyter_request()
    if progress is None and request.get("allow_stdin"):  # nbval, nbconvert and nbgrader forbid it
        return _in_notebook(title, after=_MOMENT_SECONDS)
    if not progress or sys.stderr is None:
        return nullcontext()
    if request:
        return _in_notebook(title, after=0)
    return live_progress(title) if sys.stderr.isatty() else _in_log(title)


@contextmanager
def live_progress(title: str) -> Iterator[Show | None]:
    """Yield a `progress` function for `solve`, or None if standard error is not a terminal."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    line = tqdm(desc=title, bar_format="[{elapsed}] {desc}", leave=False, file=sys.stderr)

    def show(step: Step) -> None:
        line.n += 1
        line.set_description_str(_describe(line.n, step))

    with line, _ticking(line.refresh, after=_TICK_SECONDS):
        yield show


@contextmanager
def _in_notebook(title: str, after: float) -> Iterator[Show]:
    """One line under the running cell, which is emptied when the solve ends.

    It has a display of its own, since clearing the cell would also wipe what the cell printed.
    The display is opened empty, because nbval compares that first content and ignores updates.
    """
    from IPython.display import display

    began = time.perf_counter()
    steps: list[Step] = []
    line = None

    def redraw() -> None:
        nonlocal line
        line = line or display({}, raw=True, display_id=True)
        latest = f": {_describe(len(steps), steps[-1])}" if steps else ""
        line.update({"text/plain": f"{_clock(began)} {title}{latest}"}, raw=True)

    try:
        if not after:
            redraw()
        with _ticking(redraw, after):
            yield steps.append
    finally:
        if line:
            line.update({}, raw=True)


@contextmanager
def _in_log(title: str) -> Iterator[Show]:
    """A line for each step, since a file or a pipe cannot redraw one."""
    began, count = time.perf_counter(), 0

    def show(step: Step) -> None:
        nonlocal count
        count += 1
        print(_clock(began), _describe(count, step), file=sys.stderr, flush=True)

    print(_clock(began), title, file=sys.stderr, flush=True)
    yield show


@contextmanager
def _ticking(redraw: Callable[[], object], after: float) -> Iterator[None]:
    """Keep redrawing from another thread, because one step can take most of the time limit."""
    finished = threading.Event()

    def keep_ticking() -> None:
        pause = after
        while not finished.wait(pause):
            redraw()
            pause = _TICK_SECONDS

    # Jupyter tells from the context which cell an output belongs to.
    clock = threading.Thread(target=contextvars.copy_context().run, args=[keep_ticking])
    clock.daemon = True
    clock.start()
    try:
        yield
    finally:
        finished.set()
        clock.join()


def _jupyter_request() -> dict[str, Any]:
    """The message that asked Jupyter to run the present cell. It is empty outside Jupyter."""
    ipython = sys.modules.get("IPython")
    shell = ipython.get_ipython() if ipython else None
    return getattr(shell, "parent_header", {}).get("content", {})


def _clock(began: float) -> str:
    minutes, seconds = divmod(int(time.perf_counter() - began), 60)
    return f"[{minutes:02}:{seconds:02}]"


def _describe(number: int, step: Step) -> str:
    text = step.note if step.kind == "result" else f"step {number} ({step.kind})"
    if step.cost and step.bound is not None:
        text += f"  gap {100 * (step.cost - step.bound) / abs(step.cost):z.3f} %"
    for label, value in (("cost", step.cost), ("bound", step.bound)):
        if value is not None:
            text += f"  {label} ${value:,.0f}"
    return text
