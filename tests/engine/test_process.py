"""Time limits, Ctrl-C and crashes, with stand-ins for a solver that misbehaves."""

import _thread
import os
import signal
import subprocess
import sys
import threading
import warnings
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pytest

import ucet_teach
from ucet_teach.engine import Engine, Limits, process, worker
from ucet_teach.model import Model
from ucet_teach.model.fleet import Fleet, System


@pytest.fixture
def stand_in(monkeypatch):
    """Run the given program in place of the solver; returns the processes started."""
    started, popen = [], subprocess.Popen

    def install(program):
        def start(_, **options):
            started.append(popen([sys.executable, "-c", program], **options))
            return started[-1]

        process.stop_idle_workers()
        monkeypatch.setattr(subprocess, "Popen", start)
        return started

    yield install
    process.stop_idle_workers()


def test_a_solver_that_ignores_its_limit_is_killed(stand_in):
    started = stand_in("import sys; sys.stdin.buffer.read()")
    result = ucet_teach.solve(ucet_teach.load("paper-01"), time_limit=0.5)
    assert (result.status, result.message) == ("no_solution", "the time limit was reached")
    assert result.lower_bound is None
    assert started and all(child.poll() is not None for child in started)


def test_a_crash_is_an_error_and_the_next_solve_works(stand_in, monkeypatch):
    stand_in(
        "import os, sys; sys.stdin.buffer.read(9); print('oops', file=sys.stderr); os._exit(9)"
    )
    case = ucet_teach.load("coal-and-gas")
    with pytest.raises(ucet_teach.SolverError, match=r"cbc crashed \(exit status 9\). oops"):
        ucet_teach.solve(case)
    monkeypatch.undo()
    assert ucet_teach.solve(case).status == "optimal"


@pytest.fixture
def heeding_ctrl_c():
    """A background job starts with SIGINT ignored, and `interrupt_main` then does nothing."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("where", ["between steps", "inside the solver"])
def test_ctrl_c_returns_the_best_schedule_so_far(where, heeding_ctrl_c):
    case, timers = ucet_teach.load("paper-01"), []

    def press(step):
        if step.cost is not None and where == "between steps":
            raise KeyboardInterrupt
        if step.cost is not None and not timers:
            timers.append(threading.Timer(0.7, _thread.interrupt_main))
            timers[0].start()

    result = ucet_teach.solve(case, gap=0, time_limit=600, progress=press)
    assert (result.status, result.message) == ("feasible", "interrupted")
    assert ucet_teach.validate(case, result.on, result.power).feasible
    assert result.lower_bound < result.cost


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_an_early_stop_gives_an_integer_point_and_a_true_bound(solver):
    case = ucet_teach.load("three-plants")
    model = Model(Fleet.of(case), System.of(case))
    with Engine(solver) as engine:
        optimum = model.cost(engine.milp(model.program, model.cost, Limits()).x)
        for limits in (Limits(good_enough=2 * optimum), Limits(relative_gap=0.5)):
            early = engine.milp(model.program, model.cost, limits)
            assert model.u(early.x) == pytest.approx(model.u(early.x).round(), abs=1e-6)
            assert early.bound <= optimum + 1e-6
        none = engine.milp(model.program, model.cost, Limits(cutoff=optimum - 1))
        assert (none.status, none.bound) == ("infeasible", optimum - 1)


def test_a_model_too_large_to_build_is_not_built():
    case = ucet_teach.load("paper-22")
    huge = case.vary(
        count=lambda n: 10 * n, demand=[10 * d for d in case.demand] * 7, reserve=[0] * 168
    )
    result = ucet_teach.solve(huge, method="direct")
    assert result.status == "no_solution"
    assert "too large" in result.message


def test_a_search_that_crashes_is_made_again_without_shortcuts(monkeypatch):
    send, crashes = process.Worker.send, []

    def fragile(worker, request):
        if not request.limits.proof:
            crashes.append(worker.process.kill())
        send(worker, request)

    monkeypatch.setattr(process.Worker, "send", fragile)
    result = ucet_teach.solve(ucet_teach.load("coal-and-gas"))
    assert crashes and result.status == "optimal"
    assert any(step.kind == "ellipsoid" and step.r is not None for step in result.steps)


def run_script(folder, body, **env):
    (folder / "script.py").write_text(f"import sys, pathlib, ucet_teach\n{body}", encoding="utf-8")
    done = subprocess.run(
        [sys.executable, folder / "script.py"], env=os.environ | env, capture_output=True, text=True
    )
    return done.stdout + done.stderr


SOLVE = "print(ucet_teach.solve(ucet_teach.load('coal-and-gas'){}).status)"


def test_the_users_own_modules_and_path_entries_do_not_reach_the_worker(tmp_path):
    (tmp_path / "mip.py").write_text("homework = 1", encoding="utf-8")
    odd_entries = "sys.path += [pathlib.Path('..'), None, b'x']\n"
    assert run_script(tmp_path, odd_entries + SOLVE.format("")) == "optimal\n"
    said = run_script(tmp_path, SOLVE.format(", method='reference'"))
    assert f"SolverError: python-mip could not be loaded from {tmp_path / 'mip.py'}" in said


def test_a_library_that_will_not_load_is_named_with_the_cause(tmp_path):
    said = run_script(tmp_path, SOLVE.format(""), PMIP_CBC_LIBRARY=str(tmp_path / "libNoSuch.so"))
    last = said.splitlines()[-1]
    assert "exit status 1" in last and "could not be loaded" in last and "libNoSuch" in last
    assert "--solver highs" in last


@pytest.mark.parametrize(
    "hiding, words, processes",
    [
        ("worker.coin.SEED_SYMBOL = 'hidden'", "random numbers", 2),
        ("worker.coin.clp_library = lambda: None", "no branching on totals", 1),
    ],
)
def test_a_build_that_hides_a_part_is_warned_of_once(
    hiding, words, processes, stand_in, monkeypatch
):
    monkeypatch.setattr(process, "_warned", set())
    folder = str(Path(worker.__file__).parent)
    started = stand_in(
        f"import sys; sys.path.append({folder!r}); import worker; {hiding}; worker.serve('cbc')"
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for _ in range(2):
            assert ucet_teach.solve(ucet_teach.load("coal-and-gas"), threads=1).status == "optimal"
    assert [words in str(warning.message) for warning in caught] == [True]
    assert len(started) == processes


def test_the_pinned_build_hides_nothing():
    script = "from ucet_teach.engine import coin; print(coin.hidden_parts())"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def test_highs_gives_no_bound_after_an_error():
    highspy = pytest.importorskip("highspy")
    one, limits = np.ones(1), SimpleNamespace(**vars(Limits()))
    rows = {"starts": np.int32([0, 1]), "indices": np.int32([0]), "values": one, "limit": one}
    request = SimpleNamespace(
        lower=0 * one,
        upper=one,
        objective=-one,
        integer=one > 0,
        equal=one < 0,
        limits=limits,
        threads=1,
        **rows,
    )
    assert worker.Highs(request).solve(request)["bound"] == -1
    with mock.patch.object(highspy.Highs, "getModelStatus") as status:
        status.return_value = highspy.HighsModelStatus.kSolveError
        assert worker.Highs(request).solve(request) == {"status": "stopped"}
