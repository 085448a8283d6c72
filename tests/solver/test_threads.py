"""The second core changes the time taken, and nothing else."""

import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import ucet_teach
from ucet_teach.cli import main
from ucet_teach.engine import Engine, process
from ucet_teach.engine.second_core import Aside

AMPLE = 600


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(process, "usable_cores", lambda: 2)


def history(result):
    return [(step.kind, step.cost, step.bound) for step in result.steps]


def test_the_same_call_gives_the_same_result_on_one_core_or_two():
    case = ucet_teach.load("paper-05")
    first, *others = (
        ucet_teach.solve(case, gap=0.0007, threads=threads, time_limit=AMPLE)
        for threads in (2, 2, 1)
    )
    assert "branch" in {step.kind for step in first.steps}
    for other in others:
        assert history(other) == history(first)
        assert np.array_equal(other.power, first.power)


def test_a_tighter_gap_goes_on_from_where_a_looser_one_ends():
    case = ucet_teach.load("paper-02")
    loose, tight = (ucet_teach.solve(case, gap=gap, time_limit=AMPLE) for gap in (5e-4, 1e-4))
    searched = [step for step in history(loose) if step[0] != "prices"]
    assert history(tight)[: len(searched)] == searched
    assert tight.status == "optimal" and tight.gap <= 1e-4 < loose.gap
    assert tight.cost <= loose.cost + 1e-6


@pytest.mark.parametrize("threads, most", [(1, 1), (2, 2), (64, 2)])
def test_threads_limits_the_solver_processes(threads, most):
    process.stop_idle_workers()
    seen, case = set(), ucet_teach.load("paper-02")
    with pytest.MonkeyPatch.context() as patch:
        send = process.Worker.send
        patch.setattr(process.Worker, "send", lambda self, r: (seen.add(self), send(self, r)))
        ucet_teach.solve(case, gap=0.001, threads=threads, time_limit=AMPLE)
    assert len(seen) == most


def test_on_windows_a_run_has_two_new_processes_and_repeats_itself(monkeypatch):
    started, popen = [], subprocess.Popen
    never_rewinding = (
        f"import sys; sys.path.append({str(Path(process.__file__).parent)!r}); import worker;"
        "worker.coin.rewind_random_numbers = lambda: True; worker.serve('cbc')"
    )

    def start(_, **options):
        started.append(popen([sys.executable, "-c", never_rewinding], **options))
        return started[-1]

    process.stop_idle_workers()
    monkeypatch.setattr(process, "ON_WINDOWS", True)
    monkeypatch.setattr(subprocess, "Popen", start)
    case = ucet_teach.load("paper-05")
    first, second = (ucet_teach.solve(case, gap=0.0007, time_limit=AMPLE) for _ in range(2))
    assert history(first) == history(second)
    assert len(started) == 4 and all(child.poll() is not None for child in started)


def test_an_abandoned_job_leaves_no_process_or_thread_busy():
    began = threading.Event()

    def wait_for_a_reply_that_never_comes(other):
        began.set()
        return other.worker.receive(AMPLE)

    with Engine(threads=2) as engine:
        aside = Aside(engine, wait_for_a_reply_that_never_comes)
        began.wait()
    assert aside._future.done() and aside._worker.process.poll() is not None


def test_ctrl_c_during_the_tree_returns_the_best_so_far():
    def interrupt(step):
        if step.kind == "branch":
            raise KeyboardInterrupt

    result = ucet_teach.solve(ucet_teach.load("paper-05"), progress=interrupt, time_limit=AMPLE)
    assert (result.status, result.message) == ("feasible", "interrupted")
    assert result.lower_bound < result.cost


@pytest.mark.parametrize("threads", [0, -1, 1.5, True, "2"])
def test_a_bad_count_of_threads_is_named(threads):
    with pytest.raises(ucet_teach.InputError, match="threads must be a whole number"):
        ucet_teach.solve(ucet_teach.load("three-plants"), threads=threads)


@pytest.mark.parametrize("method", ["center-point", "reference"])
def test_the_command_takes_threads(method, capsys):
    assert main(["solve", "three-plants", "--method", method, "--threads", "1"]) == 0
    assert main(["solve", "three-plants", "--method", method, "--threads", "0"]) == 2
    assert "threads must be" in capsys.readouterr().err


def test_an_abandoned_jobs_process_is_gone_before_another_run_can_take_it():
    def between_two_requests(other):
        while other.remaining > 0:
            time.sleep(0.001)

    with Engine() as engine:
        engine.threads = 2
        aside = Aside(engine, between_two_requests)
        aside.abandon()
        assert aside._worker.process.returncode is not None
