"""The process in which CBC or HiGHS runs, and the only module that knows their quirks.

It is started as a script by `engine`, reads pickled requests from standard input and writes
pickled replies. A process of its own can be killed when CBC ignores its time limit, takes the
blow when CBC crashes, and hides the log that Clp prints from C whatever it is told.
"""

from __future__ import annotations

import importlib.util
import io
import logging
import os
import pickle
import queue
import signal
import sys
import threading
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace as Request
from typing import Any

if __name__ == "__main__":
    sys.path += sys.argv[2:]  # where the parent finds its packages

import numpy as np  # noqa: E402

Reply = dict[str, Any]
asked_to_stop = threading.Event()


def _beside(name: str) -> Any:
    """A file of this folder, loaded without the package, whose imports take half a second."""
    spec = importlib.util.spec_from_file_location(name, Path(__file__).with_name(f"{name}.py"))
    assert spec and spec.loader
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


coin, row_pool, branching = _beside("coin"), _beside("row_pool"), _beside("branching")

# CBC's progress callback and its count of nodes, which python-mip does not declare. (Its incumbent
# callback is of no use: it passes the LP solution.) Later versions only append fields.
PROGRESS = """
    typedef struct {
        int size, kind; double seconds, primal, dual, gap; int nodes, has_incumbent, has_bound;
    } Progress;
    void Cbc_setProgressCallback(void *model, int (*call)(void *, Progress *, void *), void *);
    int Cbc_getNodeCount(void *model);
"""
PROGRESS_INTERVAL = b"0.2"  # seconds between CBC's calls, each a chance to heed Ctrl-C
MILP_TOLERANCE = 1e-7  # on rows and integers: with more, a unit that is off could still produce
FEW_COLUMNS = 300  # CBC's preprocessing can hang on a smaller model, which has no need of it
CBC_NO_BOUND = 1e49  # CBC reports 1e50 or more when it has none
HIGHS_NO_LIMIT = 2**31 - 1  # the largest count that it takes
HIGHS_HAS_POINT = 2  # its code for a feasible solution
HIGHS_ENDINGS = (
    "kOptimal",
    "kTimeLimit",
    "kInterrupt",
    "kSolutionLimit",
    "kObjectiveTarget",
    "kIterationLimit",
)
TRY_HIGHS = '. Try the other solver with --solver highs, or with solver="highs" in Python.'
# Both solvers' words. "unbounded" leaves open whether there is any point, which `Engine` asks next.
NO_OPTIMUM = {
    **dict.fromkeys(["INFEASIBLE", "INT_INFEASIBLE"], "infeasible"),
    **dict.fromkeys(["kInfeasible", "kObjectiveBound"], "infeasible"),
    **dict.fromkeys(["UNBOUNDED", "kUnbounded", "kUnboundedOrInfeasible"], "unbounded"),
}


class Cbc:
    """One python-mip model. Rows go in through mip's C binding, with no LinExpr for each."""

    def __init__(self, request: Request) -> None:
        import mip
        from mip.cbc import cbclib, ffi

        self.lib, self.ffi = cbclib, ffi
        self.model = mip.Model(solver_name=mip.CBC)
        self.model.verbose = 0
        self.model.lp_method = mip.LP_Method.DUAL  # the automatic choice is 3 to 5 times slower
        self.handle, self.rows = self.model.solver._model, 0
        cbclib.Cbc_storeNameIndexes(self.handle, b"\0")
        self.columns = self._columns(request)
        for j, (low, high, cost) in enumerate(self.columns.tolist()):
            integer = b"\1" if request.integer[j] else b"\0"
            cbclib.Cbc_addCol(self.handle, b"c%d" % j, low, high, cost, integer, 0, *[ffi.NULL] * 2)

    @staticmethod
    def _columns(request: Request) -> Any:
        columns = np.column_stack([request.lower, request.upper, request.objective])
        return np.nan_to_num(columns)  # CBC's infinity is the largest float

    def _update(self, request: Request) -> None:
        lib, columns = self.lib, self._columns(request)
        setters = (lib.Cbc_setColLower, lib.Cbc_setColUpper, lib.Cbc_setObjCoeff)
        for j, which in np.argwhere(columns != self.columns).tolist():
            setters[which](self.handle, j, columns[j, which])
        self.columns = columns
        indices = self.ffi.from_buffer("int[]", request.indices)
        values = self.ffi.from_buffer("double[]", request.values)
        starts = request.starts.tolist()
        for k, limit in enumerate(request.limit.tolist()):
            first, sense = starts[k], b"E" if request.equal[k] else b"L"
            name, size = b"r%d" % (self.rows + k), starts[k + 1] - first
            # CBC would drop a row with no entries, even a false one, so that gets a zero.
            entries = (size, indices + first, values + first) if size else (1, [0], [0.0])
            lib.Cbc_addRow(self.handle, name, *entries, sense, limit)
        self.rows += len(request.limit)

    def _array(self, pointer: Any, size: int) -> Any:
        return np.frombuffer(self.ffi.buffer(pointer, 8 * size)).copy()

    def solve(self, request: Request) -> Reply:
        self._update(request)
        coin.rewind_random_numbers()
        return self._milp(request) if request.integer.any() else self._lp(request)

    def _lp(self, request: Request) -> Reply:
        self.lib.Cbc_setPrimalTolerance(self.handle, request.limits.tolerance)
        status = self.model.optimize(relax=True).name
        if status != "OPTIMAL":  # a TRUNCATED LP has a value, but it is no bound
            return {"status": NO_OPTIMUM.get(status, "stopped")}
        x = self._array(self.lib.Cbc_getColSolution(self.handle), len(self.columns))
        duals = self._array(self.lib.Cbc_getRowPrice(self.handle), self.rows)
        return {"status": "optimal", "x": x, "bound": self.columns[:, 2] @ x, "duals": duals}

    def _milp(self, request: Request) -> Reply:
        model, lib, limits = self.model, self.lib, request.limits
        model.max_mip_gap, model.max_mip_gap_abs = limits.relative_gap, limits.absolute_gap
        model.integer_tol, model.infeas_tol = MILP_TOLERANCE, MILP_TOLERANCE
        # Preprocessing and bound tightening are known to call some feasible models infeasible.
        if limits.proof or len(self.columns) < FEW_COLUMNS:
            model.preprocess = 0
            lib.Cbc_setParameter(self.handle, b"boundPropLevel", b"off")
        if limits.quick:
            model.cuts = 0
            lib.Cbc_setParameter(self.handle, b"heur", b"off")
        if np.isfinite(limits.cutoff):
            model.cutoff = limits.cutoff

        root_solved = False

        @self.ffi.callback("int(void *, Progress *, void *)")
        def should_stop(_: Any, progress: Any, __: Any) -> bool:
            nonlocal root_solved
            root_solved |= bool(progress.has_bound)
            good = progress.has_incumbent and progress.primal <= limits.good_enough
            return bool(good) or asked_to_stop.is_set()

        lib.Cbc_setParameter(self.handle, b"progressInterval", PROGRESS_INTERVAL)
        lib.Cbc_setProgressCallback(self.handle, should_stop, self.ffi.NULL)
        caps = {"max_nodes": limits.nodes, "max_solutions": limits.solutions}
        status = model.optimize(
            max_seconds=limits.seconds, **{name: cap for name, cap in caps.items() if cap}
        ).name
        nodes = max(lib.Cbc_getNodeCount(self.handle), 0)
        if status in NO_OPTIMUM:
            return {"status": NO_OPTIMUM[status], "nodes": nodes}
        reply: Reply = {"status": "optimal" if status == "OPTIMAL" else "stopped", "nodes": nodes}
        if status in ("OPTIMAL", "FEASIBLE"):
            reply["x"] = self._array(lib.Cbc_getColSolution(self.handle), len(self.columns))
        # Until the root LP is solved, the "best possible" value is no bound.
        if "x" in reply or (status == "NO_SOLUTION_FOUND" and root_solved):
            bound = lib.Cbc_getBestPossibleObjValue(self.handle)
            reply["bound"] = bound if bound < CBC_NO_BOUND else -np.inf
        return reply


class Highs:
    """The same service from HiGHS, through its own Python binding."""

    threads = 0  # in its pool

    def __init__(self, request: Request) -> None:
        import highspy

        if request.threads != Highs.threads:  # all of a process's models share one pool
            highspy.Highs.resetGlobalScheduler(True)
            Highs.threads = request.threads
        self.model = highspy.Highs()
        self.model.setOptionValue("output_flag", False)
        self.model.addVars(len(request.lower), request.lower, request.upper)

    def solve(self, request: Request) -> Reply:
        model, limits, width = self.model, request.limits, len(request.lower)
        every = np.arange(width, dtype=np.int32)
        model.changeColsBounds(width, every, request.lower, request.upper)
        model.changeColsCost(width, every, request.objective)
        model.addRows(
            len(request.limit), np.where(request.equal, request.limit, -np.inf), request.limit,
            len(request.values), request.starts[:-1], request.indices, request.values,
        )  # fmt: skip
        options: dict[str, Any] = {"primal_feasibility_tolerance": limits.tolerance}
        if is_milp := request.integer.any():
            model.changeColsIntegrality(width, every, request.integer.astype(np.uint8))
            model.cbMipInterrupt.subscribe(lambda event: event.interrupt(asked_to_stop.is_set()))
            options = {
                "time_limit": limits.seconds,
                "parallel": "on" if request.threads > 1 else "off",
                "mip_rel_gap": limits.relative_gap,
                "mip_abs_gap": limits.absolute_gap,
                "mip_feasibility_tolerance": MILP_TOLERANCE,
                "objective_bound": limits.cutoff,
                "objective_target": limits.good_enough,
                "mip_max_nodes": limits.nodes or HIGHS_NO_LIMIT,
                "mip_max_improving_sols": limits.solutions or HIGHS_NO_LIMIT,
            }
        for name, value in {**options, "threads": request.threads}.items():
            model.setOptionValue(name, value)
        model.run()
        status, info, solution = model.getModelStatus().name, model.getInfo(), model.getSolution()
        nodes = max(info.mip_node_count, 0) if is_milp else 0
        if status in NO_OPTIMUM:
            return {"status": NO_OPTIMUM[status], "nodes": nodes}
        if status not in HIGHS_ENDINGS:  # after an error, the bound is reset to 0
            return {"status": "stopped"}
        reply: Reply = {"status": "optimal" if status == "kOptimal" else "stopped", "nodes": nodes}
        if is_milp:
            reply["bound"] = info.mip_dual_bound
        elif status == "kOptimal":
            reply.update(bound=info.objective_function_value, duals=np.array(solution.row_dual))
        if status == "kOptimal" or (is_milp and info.primal_solution_status == HIGHS_HAS_POINT):
            reply["x"] = np.array(solution.col_value)
        return reply


def _branch(request: Request) -> Reply:
    """One batch of our own branch and bound, on a new LP: nothing earlier can affect it."""
    if coin.clp_library() is None:
        return {}
    coin.rewind_random_numbers()
    with closing(row_pool.PooledLp(coin.Clp, request)) as lp:
        return branching.Batch(lp, request).run()


def _load(solver: str) -> None:
    if solver == "highs":
        import highspy  # noqa: F401

        return
    logged = io.StringIO()  # python-mip logs why CBC's library would not load, and carries on
    logging.getLogger("mip").addHandler(logging.StreamHandler(logged))
    try:
        from mip.cbc import cbclib, ffi
    except Exception as error:
        raise ImportError(" ".join(logged.getvalue().split()) or error) from None
    ffi.cdef(PROGRESS)
    # cffi looks a name up under a lock. Left to a model's finaliser, this look-up deadlocks
    # when the garbage collector happens to run inside another.
    cbclib.Cbc_deleteModel  # noqa: B018
    cbclib.Cbc_setProgressCallback, cbclib.Cbc_getNodeCount  # noqa: B018 (a build may lack them)


def serve(solver: str) -> None:
    """Answer requests until the parent goes away."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    try:
        _load(solver)  # now, while the parent is still building its model
    except Exception as error:
        advice = TRY_HIGHS if solver == "cbc" else ""
        sys.exit(f"ERROR: its library could not be loaded: {error}{advice}")
    hidden = coin.hidden_parts() if solver == "cbc" else []
    requests: queue.SimpleQueue[Request] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                if (request := pickle.load(sys.stdin.buffer)) == "stop":
                    asked_to_stop.set()
                else:
                    asked_to_stop.clear()
                    requests.put(request)
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    warm: dict[int, Cbc | Highs] = {}  # LPs keep their basis from one request to the next
    while True:
        request = requests.get()
        if hasattr(request, "nodes"):
            reply = _branch(request)
        else:
            warm = {key: model for key, model in warm.items() if key in request.keep}
            model = warm.get(request.key) or (Cbc(request) if solver == "cbc" else Highs(request))
            if request.key is not None:
                warm[request.key] = model
            reply = model.solve(request)
        pickle.dump(reply | {"hidden": hidden}, replies)
        replies.flush()


if __name__ == "__main__":
    serve(sys.argv[1])
