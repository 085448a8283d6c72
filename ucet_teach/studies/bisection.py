"""Solve points on a line, each with the help of the two solved points on either side of it.

Points in different intervals are solved at the same time. Each rests on its own two neighbours
alone, so the order in which the solves end changes no result.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import pairwise
from typing import NamedTuple

from ..engine import process
from ..result import Result
from ..result.outcome import uninterrupted


class Point(NamedTuple):
    place: float
    result: Result


SolveAt = Callable[[float, Sequence[Point]], Result]  # takes a place and its solved neighbours
Between = Callable[[Point, Point], float | None]  # the next place to solve, if any


class Bisection:
    """`solved` holds the results by place, also after Ctrl-C has ended `run`."""

    def __init__(self, solve_at: SolveAt, between: Between, lanes: int) -> None:
        self.solve_at, self.between, self.lanes = solve_at, between, lanes
        self.solved: dict[float, Result] = {}
        self._running: dict[Future[Result], tuple[float, threading.Event]] = {}

    def run(self, first: Sequence[float], report: Callable[[Point], None]) -> None:
        """Solve at the `first` places, which ascend, and then between all neighbours."""
        intervals = list(pairwise(first))
        waiting: list[tuple[float, Sequence[Point]]] = [(place, ()) for place in first]
        with ThreadPoolExecutor(self.lanes) as threads:
            try:
                while waiting or self._running:
                    for point in self._advance(waiting, threads):
                        uninterrupted(point.result)
                        report(point)
                    for ends in [ends for ends in intervals if self.solved.keys() >= set(ends)]:
                        intervals.remove(ends)
                        left, right = (Point(end, self.solved[end]) for end in ends)
                        if (place := self.between(left, right)) is not None:
                            waiting.append((place, (left, right)))
                            intervals += [(left.place, place), (place, right.place)]
            finally:
                self._interrupt_the_rest()

    def _advance(
        self, waiting: list[tuple[float, Sequence[Point]]], threads: ThreadPoolExecutor
    ) -> list[Point]:
        """Begin as many solves as there is room for, and return those that end first."""
        if self.lanes == 1:  # in this thread, where a user's own code expects to run
            place, neighbours = waiting.pop(0)
            self.solved[place] = self.solve_at(place, neighbours)
            return [Point(place, self.solved[place])]
        while waiting and len(self._running) < self.lanes:
            (place, neighbours), interrupt = waiting.pop(0), threading.Event()
            job = threads.submit(self._solve_aside, place, neighbours, interrupt)
            self._running[job] = place, interrupt
        ended = []
        for job in wait(self._running, process.POLL, FIRST_COMPLETED).done:
            place = self._running[job][0]
            self.solved[place] = job.result()
            del self._running[job]
            ended.append(Point(place, self.solved[place]))
        return ended

    def _solve_aside(
        self, place: float, neighbours: Sequence[Point], interrupt: threading.Event
    ) -> Result:
        process.this_thread.interrupt = interrupt
        return self.solve_at(place, neighbours)

    def _interrupt_the_rest(self) -> None:
        """Pass Ctrl-C on to the solves under way, and keep what they have found."""
        for _, interrupt in self._running.values():
            interrupt.set()
        for job, (place, _) in self._running.items():
            if job.exception() is None:
                self.solved[place] = job.result()
