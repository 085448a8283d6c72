"""A run that was cut short says by what, and claims no convergence, proof or validity."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib.figure import Figure
from oracle import true_optimum

from ucet_teach import Extension, InputError, Unit, check_cut, compare_cuts, load, relax
from ucet_teach.bench import measure, suites
from ucet_teach.cli.commands import main
from ucet_teach.engine import Engine, Solution, requests
from ucet_teach.lab import cut_check
from ucet_teach.model.cuts import OuterApproximation, tangent
from ucet_teach.solver import linear_approximation

CASE = load("big-and-small")
OPTIMUM = true_optimum(CASE)
IDLE = Unit(name="idle", p_min=10, p_max=100, cost_fixed=9e11)
SPREAD = CASE.vary(units=[*CASE.units, IDLE])
LIMIT = 1e4  # seconds that only the fake clock reaches


@pytest.fixture
def clock(monkeypatch):
    """The engine's clock, which stands still until a test moves `now`."""
    clock = SimpleNamespace(now=0.0, perf_counter=lambda: clock.now)
    monkeypatch.setattr(requests, "time", clock)
    return clock


@pytest.fixture
def slow(clock):
    """A valid cut that uses up all the time there is."""

    def cut(trial):
        clock.now += LIMIT
        return tangent(trial)

    return cut


def both(cut, case=CASE, **options):
    """What `relax` and `compare_cuts` say of the same run."""
    options["time_limit"] = LIMIT
    found = relax(case, "cp-la", cuts=cut, exhaust=True, **options)
    line = compare_cuts(case, [cut], plot=False, **options).iloc[0]
    assert line.status == found.ending
    return found, line


def test_time_that_runs_out_between_two_lps_is_no_convergence(slow):
    found, line = both(slow)
    assert (found.ending, found.status, found.value) == ("time limit", "no_solution", None)
    assert found.message == "the time limit was reached"
    assert line.rounds == 1 and line.bound == found.steps[-1].bound < OPTIMUM


@pytest.mark.parametrize("seconds, ending", [(LIMIT, "time limit"), (0, "solver failed")])
def test_an_unfinished_lp_is_blamed_on_time_only_if_none_is_left(
    monkeypatch, clock, seconds, ending
):
    send = Engine._send

    def give_up(engine, program, *rest):
        if program.width == 1:  # the LP that starts the solver
            return send(engine, program, *rest)
        clock.now += seconds
        return {"status": "stopped"}

    monkeypatch.setattr(Engine, "_send", give_up)
    found, line = both("tangent")
    assert (found.ending, found.status, found.value) == (ending, "no_solution", None)
    assert np.isnan(line.bound) and relax(CASE, "s-pw", time_limit=LIMIT).ending == ending


def test_convergence_on_the_last_round_is_convergence():
    full, _ = both("tangent")
    exact, _ = both("tangent", rounds=full.rounds)
    assert (exact.ending, exact.status, exact.value) == ("converged", "optimal", full.value)
    short, line = both("tangent", rounds=full.rounds - 1)
    assert (short.ending, short.status) == ("round limit", "stopped")
    assert short.value == line.bound <= full.value and "only a lower bound" in short.message


def test_cuts_that_do_not_move_the_lp_have_stalled(monkeypatch):
    def ignored(outer, point):
        return outer.model.u.sum() >= -1, 1.0

    monkeypatch.setattr(OuterApproximation, "separate", ignored)
    found, line = both("tangent")
    assert (found.ending, found.status, found.rounds) == ("stalled", "stopped", 2)
    assert found.value == line.bound


@pytest.mark.parametrize("formulation", ["original", "cp-la", "s-pw", "pc-pw", "tight"])
def test_a_finished_relaxation_is_optimal_or_infeasible(formulation):
    found = relax(CASE, formulation)
    assert (found.ending, found.status, found.message) == ("converged", "optimal", "")
    found = relax(CASE.vary(allowance=0, buy_limit=0), formulation)
    assert (found.ending, found.status, found.value) == ("infeasible", "infeasible", None)


def test_a_badly_scaled_case_is_no_time_limit():
    with pytest.warns(UserWarning, match="spread too wide"):
        found, line = both("tangent", SPREAD)
    assert (found.ending, found.status) == ("badly scaled", "no_solution")
    assert np.isnan(line.bound)


def test_a_proof_that_runs_out_of_time_is_a_failure_in_the_profile(slow):
    ax, entries = Figure().subplots(), {"plain": "per-term", "slow": slow}
    table = compare_cuts(CASE, entries, best=[OPTIMUM], branch=True, time_limit=LIMIT, ax=ax)
    assert list(table.status) == ["converged", "time limit"]
    assert list(table.proved) == [True, False]
    assert [line.get_ydata()[-1] for line in ax.lines] == [1, 0]
    plain, cut_short = table.bound
    assert table.gap_closed.iloc[1] == pytest.approx(100 * (cut_short - plain) / (OPTIMUM - plain))


def test_the_command_and_the_benchmark_relay_a_round_limit(monkeypatch, capsys):
    monkeypatch.setattr(linear_approximation, "MAX_ROUNDS", 1)
    assert main(["relax", CASE.name]) == 0
    assert "stopped: the round limit was reached" in capsys.readouterr().out
    assert main(["relax", CASE.name, "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["status"], report["ending"]) == ("stopped", "round limit")
    run = suites.Run("relaxations", CASE.name, "original", LIMIT, {"formulation": "original"})
    facts = measure._perform(run, CASE, measure.Trace(lambda _: None))
    assert facts["status"] == "stopped" and not facts.keys() & {"bound", "cuts"}


def during_proofs(monkeypatch, act):
    """Call `act` with the engine each time `check_cut` begins on a model's proofs."""
    maximise = cut_check._maximise

    def disturbed(made, *rest):
        act(made.pool.engine)
        return maximise(made, *rest)

    monkeypatch.setattr(cut_check, "_maximise", disturbed)


@pytest.mark.parametrize(
    "state, error",
    [
        ({"deadline": -np.inf}, InputError),
        ({"timed_out": True}, InputError),
        ({"interrupted": True}, KeyboardInterrupt),
        ({"interrupted": True, "deadline": -np.inf}, KeyboardInterrupt),
    ],
    ids=str,
)
def test_a_check_that_is_cut_short_gives_no_report(monkeypatch, state, error):
    during_proofs(monkeypatch, lambda engine: vars(engine).update(state))
    with pytest.raises((InputError, KeyboardInterrupt)) as raised:
        check_cut("tangent", CASE)
    assert raised.type is error


def test_a_search_that_stops_proves_no_row(monkeypatch):
    def enough_units(trial):  # valid, but only for whole units
        m = trial.model
        return (np.ceil(m.fleet.p_max / 100) * m.u).sum(axis=0) >= np.ceil(m.system.demand / 100)

    assert check_cut(enough_units, CASE).conclusive
    stop = {"milp": lambda *_: Solution("stopped")}
    during_proofs(monkeypatch, lambda engine: vars(engine).update(stop))
    report = check_cut(enough_units, CASE)
    assert report and not report.conclusive and "Every row is valid" not in str(report)


def test_no_row_is_proved_on_a_badly_scaled_case():
    with pytest.warns(UserWarning, match="spread too wide"):
        report = check_cut("tangent", SPREAD, prove=False)
    assert not report.conclusive and report.verdicts["sampled"] == report.rows
    assert "prove=True" not in str(report)


def test_time_that_runs_out_while_an_extension_is_added_is_a_clear_error(clock):
    def leak(m):
        m.add_emissions(m.add_variables("leak", 1))
        clock.now += LIMIT

    with pytest.raises(InputError, match="time ran out"):
        relax(CASE, "cp-la", cuts=Extension(leak), time_limit=LIMIT)
