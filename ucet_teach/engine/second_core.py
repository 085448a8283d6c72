"""Run one job on the second core, in such a way that timing never changes a result.

The caller decides when to take a job's result, by counting work, and waits if it is not ready.
With one thread allowed, the job is simply done at that moment.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, TypeVar

from .requests import Engine

T = TypeVar("T")


class Aside(Generic[T]):
    """A job that needs an engine and nothing else. It must not touch what the caller changes."""

    def __init__(self, engine: Engine, job: Callable[[Engine], T]) -> None:
        self.engine, self.job = engine, job
        self._other: Engine | None = None
        if engine.threads > 1:
            self._other = other = engine.second or Engine(engine.solver)
            engine.second = None
            other.deadline, other.nodes = engine.deadline, []
            self._worker = other.worker
            pool = ThreadPoolExecutor(1)
            self._future = pool.submit(job, other)
            pool.shutdown(wait=False)
            engine.on_exit = self.abandon

    def result(self) -> T:
        if (other := self._other) is None:
            return self.job(self.engine)
        try:
            answer = self._future.result()
            if self.engine.second is None:  # this run's next job will need no new process
                self.engine.second, self._other = other, None
            return answer
        finally:
            self.abandon()
            self.engine.nodes += other.nodes
            self.engine.timed_out |= other.timed_out

    def abandon(self) -> None:
        """Stop the job if it is still running, and free its process. How far the job got is a
        matter of timing, so its engine is not kept for the next one."""
        other, self._other = self._other, None
        if other is None:
            return
        with other:
            if not self._future.done():
                other.deadline = -math.inf  # so that it asks for nothing more
                self._worker.process.kill()
                self._future.exception()  # waits for the thread
                self._worker.kill()  # waits for the process, or the next run could take it as idle
