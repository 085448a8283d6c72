"""`compare_cuts` tabulates what LA and branch and bound give, on one case or on several."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from oracle import true_optimum
from sample_cuts import Fan, scaled, whole_units

from ucet_teach import InputError, compare_cuts, load, relax
from ucet_teach.model.cuts import per_term, perspective
from ucet_teach.solver import linear_approximation

CASE = load("big-and-small")
OPTIMUM = true_optimum(CASE)
ENTRIES = {"plain": "per-term", "rounded": ["per-term", whole_units]}


def test_compare_cuts_tabulates_and_plots_what_la_gives():
    ax = Figure().subplots()
    table = compare_cuts(CASE, ["tangent", perspective, Fan(0.1), [per_term, whole_units]], ax=ax)
    assert list(table.index) == ["tangent", "perspective", "Fan", "per_term + whole_units"]
    assert table.bound.is_monotonic_increasing and table.bound.max() < OPTIMUM
    assert (table.status == "converged").all() and (table.seconds > 0).all()
    assert table.bound["tangent"] == pytest.approx(relax(CASE, "original").value)
    run = relax(CASE, "cp-la", cuts="perspective", exhaust=True)
    assert tuple(table.loc["perspective"])[:3] == (run.value, run.rounds, run.cuts)
    assert [len(line.get_ydata()) for line in ax.lines] == list(table.rounds)
    assert [line.get_ydata()[-1] for line in ax.lines] == list(table.bound)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == list(table.index)


def test_built_in_and_users_cuts_stop_by_the_same_rule():
    table = compare_cuts(CASE, {"ours": "perspective", "yours": scaled(1)}, plot=False)
    assert tuple(table.loc["ours"])[:3] == pytest.approx(tuple(table.loc["yours"])[:3])


def test_entries_with_one_name_keep_their_own_rows():
    assert list(compare_cuts(CASE, [Fan(0.1), Fan(0.2)], plot=False).index) == ["Fan", "Fan (2)"]


def test_compare_cuts_says_why_a_run_ended(monkeypatch):
    def ending(cut, **options):
        return compare_cuts(CASE, [cut], ax=Figure().subplots(), **options).iloc[0]

    impossible = ending(lambda trial: trial.model.u.sum() <= 0)
    assert (impossible.status, impossible.bound) == ("infeasible", np.inf)
    assert ending("tangent", time_limit=1e-9).status == "time limit"
    monkeypatch.setattr(linear_approximation, "MAX_ROUNDS", 3)
    assert ending("tangent").status == "round limit"


@pytest.mark.parametrize("cuts", [[], {}, "tangent", perspective, ["tangnet"], [Fan]])
def test_compare_cuts_refuses_what_is_no_list_of_cuts(cuts):
    with pytest.raises(InputError, match="cuts must be"):
        compare_cuts(CASE, cuts)


def test_one_case_gives_the_columns_of_the_first_release():
    table = compare_cuts(CASE, ["per-term"], plot=False, pieces="exact", rounds=2)
    assert list(table) == ["bound", "rounds", "cuts", "seconds", "status"]
    assert (table.index.name, table.rounds.item(), table.status.item()) == ("cut", 2, "round limit")


def test_several_cases_give_the_gap_closed_and_a_profile():
    other, ax = CASE.vary(demand=[100, 150], reserve=[0, 0]), Figure().subplots()
    table = compare_cuts([CASE, other], ENTRIES, ax=ax, gap=1e-6, time_limit=300)
    assert list(table.index.unique("case")) == ["big-and-small", "big-and-small (2)"]
    plain, rounded = (row for _, row in table.loc["big-and-small"].iterrows())
    assert rounded.best == pytest.approx(OPTIMUM, rel=1e-6) and plain.gap_closed == 0
    share = (rounded.bound - plain.bound) / (OPTIMUM - plain.bound)
    assert rounded.gap_closed == pytest.approx(100 * share, rel=1e-3)
    assert 0 < rounded.separation_seconds < rounded.seconds
    # On the first case, the plain entry leaves 1 / (1 - share) times the other's gap.
    factors, shares = ax.lines[0].get_data()
    assert list(shares[-3:]) == [0.5, 1, 1]
    assert factors[-2] == pytest.approx(1 / (1 - share), rel=1e-3)
    assert ax.lines[1].get_ydata()[-1] == 1


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_branching_counts_nodes_and_proves(examples, solver):
    entries, ax = (
        {"plain": "per-term", "all": ["per-term", examples().rounding]},
        Figure().subplots(),
    )
    options = {"best": [OPTIMUM], "branch": True, "time_limit": 300}
    table = compare_cuts(CASE, entries, solver=solver, ax=ax, **options)
    assert table.proved.all() and "time to a proof" in ax.get_title()
    plain, closed = table.nodes
    assert plain > closed or (solver == "highs" and plain > 0)  # HiGHS keeps its own cuts


def test_a_bound_above_the_best_cost_is_called_invalid():
    too_good = ["per-term", lambda trial: trial.model.u.sum(axis=0) >= 5]
    table = compare_cuts([CASE], ["per-term", too_good], best=[OPTIMUM], ax=Figure().subplots())
    assert list(table.status) == ["converged", "invalid: above best"]


@pytest.mark.parametrize(
    "cases, options, cause",
    [
        ([], {}, "must be a Case"),
        ([CASE, "twins"], {}, "must be a Case"),
        ([CASE], {"best": [1, 2]}, "one cost for each case"),
        ([CASE], {"best": 5}, "one cost for each case"),
        ([CASE], {"branch": "yes"}, "branch"),
        (CASE, {"rounds": 0}, "rounds"),
        (CASE, {"pieces": "all"}, "pieces"),
    ],
)
def test_bad_options_are_refused_by_name(cases, options, cause):
    with pytest.raises(InputError, match=cause):
        compare_cuts(cases, ENTRIES, **options)
