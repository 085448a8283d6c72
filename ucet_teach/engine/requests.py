"""Solve the LPs and MILPs of one run against one deadline, and say only what was proved."""

from __future__ import annotations

import itertools
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..algebra import Linear, Program, Rows
from ..case import Array
from ..errors import SolverError
from . import process

MOST_THREADS = 2  # a round of the tree has two batches
LP_TOLERANCE = 1e-8  # a tenth of the solvers' own, so that a dispatch passes the checker
SPARE_SHARE, MOST_SPARE = 0.15, 2.0  # of the time left, and seconds: kept to use a MILP's answer
OVERRUN_FACTOR, OVERRUN = 1.5, 1.0  # CBC looks at its clock rarely, so it may be this late
BATCH_OVERRUN = 0.3  # seconds for a batch to end its last LP and reply
STOP_WAIT, WIND_UP = 1.0, 2.0  # seconds after Ctrl-C: to fetch the best point, and to end the run
HUGE = 1e9  # Clp makes up bounds of 1e10 and more, and may call a point on them optimal
LEAST_SLOPE = 1e-6  # of the steepest cost: a gentler fall along a ray is rounding error
UNBOUNDED = (
    "the model is unbounded: its objective can fall without end. If an Extension adds variables, "
    "give them lower and upper bounds"
)
_keys = itertools.count()


class OutOfTime(Exception):
    """The deadline has passed, or an LP could not be finished."""


@dataclass(frozen=True)
class Limits:
    """When a MILP may stop."""

    seconds: float = math.inf
    absolute_gap: float = 1e-9  # no more than rounding error
    relative_gap: float = 0.0
    nodes: int | None = None
    solutions: int | None = None
    cutoff: float = math.inf  # look only for points with a smaller objective
    good_enough: float = -math.inf  # stop at the first point with an objective this small
    proof: bool = True  # will the bound, or the word "infeasible", be relied on?
    quick: bool = False  # a small search: branch at once, without root cuts and heuristics
    tolerance: float = LP_TOLERANCE  # by how much an LP's solution may break a scaled row


@dataclass(frozen=True)
class Solution:
    """`bound` is at most the objective of every feasible point. A MILP is "infeasible" when it
    has no point below the cutoff, and its bound is then the cutoff."""

    status: Literal["optimal", "stopped", "infeasible"]
    x: Array | None = None
    bound: float = -math.inf
    duals: Array | None = None
    nodes: int = 0  # of branch and bound, as the solver counts them


def described(program: Program, objective: Linear, sent: int = 0) -> dict[str, Any]:
    """The program as plain arrays for a worker, without the blocks of rows already `sent`."""
    rows = Rows.stack(program.blocks[sent:], program.width)
    return {
        "lower": program.lower, "upper": program.upper,
        "objective": objective.gradient(program.width),
        "starts": rows.matrix.indptr.astype(np.int32),
        "indices": rows.matrix.indices.astype(np.int32),
        "values": rows.matrix.data, "limit": rows.limit, "equal": rows.equal,
    }  # fmt: skip


class Engine:
    """Use as `with Engine("cbc", seconds) as engine`. Objectives are minimised, and one that
    can fall without end is a SolverError."""

    def __init__(
        self, solver: str = "cbc", seconds: float = math.inf, threads: int | None = 1
    ) -> None:
        self.solver, self.deadline = solver, time.perf_counter() + seconds
        self.threads = min(threads or MOST_THREADS, MOST_THREADS, process.usable_cores())
        self.on_exit: Callable[[], None] = lambda: None  # ends any job on the second core
        self.second: Engine | None = None  # waits, with its process, for the next such job
        self.interrupted = self.timed_out = False
        self.nodes: list[int] = []  # of each MILP so far
        self._worker: process.Worker | None = process.acquire(solver)
        self._warm: dict[Program, tuple[int, int, int]] = {}  # key, width, blocks already sent

    def __enter__(self) -> Engine:
        return self

    def __exit__(self, *_: object) -> None:
        if self._worker:
            process.release(self._worker)
        self._worker = None
        self.on_exit()
        if self.second:
            self.second.__exit__()

    @property
    def worker(self) -> process.Worker:
        """The solver's process: a new one if the last had to be killed."""
        self._worker = self._worker or process.acquire(self.solver)
        return self._worker

    @property
    def remaining(self) -> float:
        return self.deadline - time.perf_counter()

    def check_time(self) -> None:
        process.check_interrupt()
        if self.remaining <= 0:
            raise OutOfTime

    def lp(self, program: Program, objective: Linear, tolerance: float = LP_TOLERANCE) -> Solution:
        """Solve the continuous relaxation, and add the program's lazy rows until it obeys all."""
        while True:
            solution = self.lp_as_it_stands(program, objective, tolerance)
            if solution.x is None or not program.add_lazy_rows(solution.x):
                return solution

    def lp_within(
        self,
        program: Program,
        objective: Linear,
        lower: Array,
        upper: Array,
        tolerance: float = LP_TOLERANCE,
    ) -> Solution:
        """`lp` with other bounds, this once. Unlike a copy, the program keeps its last basis."""
        bounds, program.lower, program.upper = (program.lower, program.upper), lower, upper
        try:
            return self.lp(program, objective, tolerance)
        finally:
            program.lower, program.upper = bounds

    def lp_as_it_stands(
        self, program: Program, objective: Linear, tolerance: float = LP_TOLERANCE
    ) -> Solution:
        """One LP over the rows added so far, from the last basis if it was solved before."""
        key, width, sent = self._warm.pop(program, (0, -1, 0))
        if width != program.width:
            key, sent = next(_keys), 0
        self._warm = dict(list(self._warm.items())[-1:])
        self._warm[program] = key, program.width, len(program.blocks)
        relaxed = np.zeros(program.width, dtype=bool)
        limits = Limits(self.remaining, tolerance=tolerance)
        solution = self._ask(program, objective, relaxed, limits, limits.seconds, key, sent)
        if solution.status == "stopped":
            raise OutOfTime
        offset = float(objective.constant)
        return replace(
            solution, bound=solution.bound + offset if solution.x is not None else np.inf
        )

    def milp_with_lazy_rows(self, program: Program, objective: Linear, limits: Limits) -> Solution:
        """`milp`, again and again until its point obeys all of the program's lazy rows."""
        while True:
            solution = self.milp(program, objective, limits)
            if solution.x is None or not program.add_lazy_rows(solution.x):
                return solution

    def milp(self, program: Program, objective: Linear, limits: Limits) -> Solution:
        """Branch and bound over the rows added so far, keeping back time to use the answer."""
        offset, spare = float(objective.constant), min(SPARE_SHARE * self.remaining, MOST_SPARE)
        seconds = min(limits.seconds, self.remaining - spare)
        shifted = replace(
            limits,
            seconds=seconds,
            cutoff=limits.cutoff - offset,
            good_enough=limits.good_enough - offset,
        )
        began = time.perf_counter()
        patience = min(OVERRUN_FACTOR * seconds + OVERRUN, self.remaining - spare / 2)
        try:
            solution = self._ask(program, objective, program.integer, shifted, patience, None, 0)
        except SolverError:
            if limits.proof:
                raise
            # The shortcuts are where CBC is known to crash, so try once without them.
            return self.milp(program, objective, replace(limits, proof=True))
        self.nodes.append(solution.nodes)
        overdue = time.perf_counter() - began >= seconds
        self.timed_out |= overdue and seconds < limits.seconds
        if solution.status == "infeasible":
            if overdue or self.interrupted:  # a search that was cut short proves nothing
                return Solution("stopped")
            return Solution("infeasible", bound=limits.cutoff)
        bound = solution.bound + offset
        if solution.x is not None and solution.status == "optimal":
            # Solvers call a point optimal, and its value a bound, once it is within their gap.
            value = float(objective(solution.x))
            allowed = max(limits.absolute_gap, limits.relative_gap * abs(value - offset))
            bound = min(bound, value - allowed)
        if solution.x is not None and objective(solution.x) > limits.cutoff:
            status = "infeasible" if bound >= limits.cutoff else solution.status
            solution = replace(solution, status=status)  # type: ignore[arg-type]
        return replace(solution, bound=min(bound, limits.cutoff))

    def branch(self, batch: SimpleNamespace) -> dict[str, Any] | None:
        """The reply to one batch of a `Tree`, or None if this solver cannot make it."""
        self.check_time()
        if self.solver != "cbc":
            return None
        batch.seconds = self.remaining
        try:
            reply = self._exchange(batch, self.deadline + BATCH_OVERRUN, may_stop=False)
        except SolverError:
            return None  # the searches that follow do without the tree
        if reply is None:
            raise OutOfTime
        self.nodes.append(reply.get("solved", 0))
        return reply or None

    def _ask(
        self,
        program: Program,
        objective: Linear,
        integer: NDArray[np.bool_],
        limits: Limits,
        patience: float,
        key: int | None,
        sent: int,
    ) -> Solution:
        """Solve one LP or MILP. A worker that outstays `patience` seconds is killed."""
        give_up = time.perf_counter() + patience
        self.check_time()
        reply = self._send(program, objective, integer, limits, give_up, key, sent)
        is_far_out = "x" in reply and abs(reply["x"]).max(initial=0) > HUGE
        if reply["status"] == "unbounded" or (is_far_out and self._has_ray(program, objective)):
            # The model may yet have no point at all. Without costs, only that can go wrong.
            reply = self._send(program, 0 * objective, integer, Limits(limits.seconds), give_up)
            if "x" in reply:
                raise SolverError(UNBOUNDED)
            return Solution("stopped" if reply["status"] == "stopped" else "infeasible")
        return Solution(**reply)

    def _has_ray(self, program: Program, objective: Linear) -> bool:
        """Does the objective fall in some direction that no row and no bound ever stops?"""
        rays = Program()
        lower, upper = -1.0 * np.isinf(program.lower), 1.0 * np.isinf(program.upper)
        rays.variables(np.ones(program.width), lower, upper)
        rays.blocks = [Rows(rows.matrix, 0 * rows.limit, rows.equal) for rows in program.blocks]
        reply = self._send(rays, objective, rays.integer, Limits(), self.deadline)
        if reply["status"] != "optimal":
            raise OutOfTime
        steepest = abs(objective.gradient(program.width)[lower < upper]).max(initial=0)
        return bool(reply["bound"] < -LEAST_SLOPE * steepest)

    def _send(
        self,
        program: Program,
        objective: Linear,
        integer: NDArray[np.bool_],
        limits: Limits,
        give_up: float,
        key: int | None = None,
        sent: int = 0,
    ) -> dict[str, Any]:
        """The solver's own answer, or "stopped" if none has come by `give_up`."""
        request = SimpleNamespace(
            **described(program, objective, sent), integer=integer, threads=self.threads,
            key=key, keep=[entry[0] for entry in self._warm.values()],
            limits=SimpleNamespace(**vars(limits)),
        )  # fmt: skip
        return self._exchange(request, give_up, bool(integer.any())) or {"status": "stopped"}

    def _exchange(self, request: object, give_up: float, may_stop: bool) -> dict[str, Any] | None:
        """None if no reply has come by `give_up`. If the request `may_stop`, Ctrl-C asks it to."""
        worker, self._worker = self.worker, None
        reply = None
        try:
            worker.send(request)
            try:
                reply = worker.receive(give_up - time.perf_counter())
            except KeyboardInterrupt:
                if self.interrupted or not may_stop:
                    raise
                # A moment more, to fetch the solver's best point and make a schedule of it.
                self.interrupted = True
                self.deadline = min(self.deadline, time.perf_counter() + WIND_UP)
                worker.send("stop")
                reply = worker.receive(STOP_WAIT)
        finally:
            if reply is None:
                worker.kill()
                self._warm = {}
            else:
                self._worker = worker
        return reply
