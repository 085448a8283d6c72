"""Two results in one table, worked by hand on two plants."""

from dataclasses import replace

import pytest

from ucet_teach import Case, InputError, Unit, compare_results, solve

UNITS = [
    Unit(name="old", fuel="coal", p_min=0, p_max=100, cost_linear=20, emission_linear=1),
    Unit(name="new", fuel="gas", p_min=0, p_max=100, cost_linear=35, emission_linear=0.4),
]
CASE = Case(units=UNITS, demand=[150])


@pytest.fixture(scope="module")
def results():
    """Gas sets a price of 35 $/MWh. At 50 $/t it costs 55, and coal sets a price of 70."""
    return solve(CASE), solve(CASE.vary(carbon_price=50))


def test_the_totals(results):
    table = compare_results(*results)
    assert list(table.loc["emissions"]) == pytest.approx([120, 90, -30])
    assert list(table.loc["resource_cost"]) == pytest.approx([3750, 4500, 750])
    assert list(table.loc["energy_price"]) == pytest.approx([35, 70, 35])
    assert list(table.loc["energy: coal"]) == pytest.approx([100, 50, -50])


def test_winners_come_first(results):
    table = compare_results(*results, by="fuel")
    assert table.profit_change.to_dict() == pytest.approx({"gas": 1500, "coal": -1500})
    assert list(table.index) == ["gas", "coal"]


def test_a_unit_that_is_gone_counts_as_idle(results):
    alone = solve(Case(units=UNITS[1:], demand=[50]))
    assert compare_results(results[0], alone, by="unit").energy_change["old"] == -100
    assert compare_results(results[0], alone).after["energy: coal"] == 0


def test_bad_input_names_its_cause(results):
    with pytest.raises(InputError, match="has no schedule"):
        compare_results(results[0], solve(CASE.vary(demand=[500])))
    with pytest.raises(InputError, match="two results"):
        compare_results(results[0], CASE)
    with pytest.raises(InputError, match="by must be"):
        compare_results(*results, by="colour")


def test_without_prices_a_profit_is_unknown_and_not_zero(results):
    with pytest.warns(UserWarning, match="has no prices"):
        table = compare_results(results[0], replace(results[1], prices=None))
    assert table.loc[["revenue", "profit", "uplift"], ["after", "change"]].isna().all(axis=None)
    assert table.change["fuel_cost"] == pytest.approx(750)


def test_the_owner_of_the_allowance_gains_its_worth(results):
    """60 t at 50 $/t turn coal's loss of 1,500 $ into a gain."""
    grandfathered = solve(CASE.vary(carbon_price=50, allowance=60))
    table = compare_results(results[0], grandfathered, by="fuel", shares={"old": 1})
    assert table.profit_change.to_dict() == pytest.approx({"gas": 1500, "coal": 1500})


def test_a_table_is_shown_whole_and_without_exponents(results):
    huge = solve(CASE.vary(cost_linear=lambda usd: 1e5 * usd))
    table = compare_results(results[0], huge)
    assert "375,000,000.00" in str(table) and "375,000,000.00" in table._repr_html_()
    assert "..." not in str(compare_results(results[0], huge, by="fuel"))
