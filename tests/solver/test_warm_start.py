"""A run that begins from an earlier result has a schedule at once, and the same optimum."""

import pytest
from oracle import true_optimum
from real_cases import case_with_every_rule

from ucet_teach import InputError, Unit, load, solve

CASE = load("ten-units")
PEAKER = Unit(name="new peaker", p_min=10, p_max=300, cost_linear=40)
CHANGES = {
    "more demand": {"demand": lambda mw: mw + 12},
    "longer minimum times": {"min_up": lambda hours: hours + 3},
    "an outage": {"only": CASE.units[5].name, "availability": [80] * 10 + [0] * 3 + [80] * 11},
    "a unit replaced": {"units": [PEAKER, *CASE.units[:4], *CASE.units[5:]]},
    "two days": {"demand": CASE.demand * 2, "reserve": CASE.reserve * 2, "min_up": 9},
}


@pytest.fixture(scope="module")
def earlier():
    return solve(CASE, gap=0.01)


def test_a_schedule_that_still_fits_is_the_first_step(earlier):
    first = solve(CASE, start=earlier, gap=0.5).steps[0]
    assert (first.kind, first.note, first.bound) == ("start", "it still fits", None)
    assert first.cost == pytest.approx(earlier.cost)


@pytest.mark.parametrize("change", CHANGES)
def test_a_schedule_that_no_longer_fits_is_mended(earlier, change):
    case = CASE.vary(**CHANGES[change])
    if change == "an outage":
        case = case.vary(reserve=lambda mw: mw / 4)
    result = solve(case, start=earlier, gap=0.5)
    assert result.steps[0].note == "mended"
    assert result.steps[0].cost < 1.1 * result.lower_bound


@pytest.mark.parametrize("seed", range(3))
def test_a_start_changes_no_optimum(seed):
    case = case_with_every_rule(seed)
    start = solve(case.vary(allowance=1e6, shed_price=1e4))
    result = solve(case, start=start, gap=1e-5)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(true_optimum(case), rel=1e-5)


def test_an_infeasible_case_stays_infeasible():
    case = load("three-plants")
    result = solve(case.vary(allowance=1, buy_limit=0), start=solve(case))
    assert (result.status, result.steps[0].note) == ("infeasible", "it could not be mended")


def test_a_start_that_is_none_is_refused(earlier):
    nothing = solve(CASE.vary(demand=lambda mw: 9 * mw))
    for case, options, cause in [
        (CASE, {"start": earlier.on}, "must be the Result"),
        (CASE, {"start": nothing}, "has no schedule"),
        (load("three-plants"), {"start": earlier}, "none of these units"),
        (CASE, {"start": earlier, "method": "reference"}, "does not take start"),
    ]:
        with pytest.raises(InputError, match=cause):
            solve(case, **options)


def test_an_infinite_target_stops_at_the_first_schedule(earlier):
    result = solve(CASE, start=earlier, target=float("inf"))
    assert [step.kind for step in result.steps] == ["start", "prices"]


def test_a_start_far_above_the_bound_does_not_lead_the_search_astray():
    """A box around both it and the LP's solution would hold most of the problem."""
    case = load("rts-gmlc").window(hours=12)
    taxed, dirty = case.vary(carbon_price=75), solve(case.vary(carbon_price=0), gap=0.02)
    cold, warm = (solve(taxed, gap=0.01, start=start) for start in (None, dirty))
    assert warm.steps[0].cost > 1.1 * warm.cost
    assert [step.kind for step in warm.steps[1:]] == [step.kind for step in cold.steps]
    assert warm.cost == pytest.approx(cold.cost)
