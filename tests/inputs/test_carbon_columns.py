"""Fuels, start emissions, free rates, emission curves and price steps in every kind of table."""

import pandas as pd
import pytest

from ucet_teach import Case, InputError, Market, Unit, load

STEPS = ((500, 25), (1000, 40))
CURVE = ((20, 25.5), (150, 160))
FUELS = [
    "=1+1",
    "'=1",
    "-",
    "-1",
    "2",
    "'2",
    "1e3",
    "inf",
    "5%",
    "# x",
    "#N/A",
    "a;b|c,d",
    "褐煤",
    "",
]
CARBON = Case(
    units=[
        Unit(name="a", p_min=20, p_max=150, cost_linear=9, emission_curve=CURVE, free_rate=1 / 3),
        Unit(name="b", p_min=0, p_max=50, cost_linear=30, start_emissions=0.1 + 0.2),
        *(Unit(name=f"u{n}", p_min=0, p_max=5, fuel=fuel) for n, fuel in enumerate(FUELS)),
    ],
    demand=[60, 70],
    market=Market(10, 3, buy_steps=[(1.125, 25.125), (1000, 100 / 3)]),
)
UNITS = {"p_min": 0, "p_max": 9, "cost_fixed": 0, "cost_linear": 1, "cost_quadratic": 0}


def fuels(case):
    return [unit.fuel for unit in case.units]


@pytest.mark.parametrize("target", ["copy", "copy.xlsx"])
def test_export_reads_back_with_the_same_fuels(tmp_path, loaded, target):
    CARBON.export(tmp_path / target)
    copy = loaded(tmp_path / target)
    assert (copy, fuels(copy), copy.warnings) == (CARBON, fuels(CARBON), ())


def test_frames_read_back_with_the_same_fuels():
    units, demand, market = CARBON.to_frames()
    with_gaps = units.replace("", float("nan"))
    for copy in (
        Case.from_frames(units, demand, market),
        Case.from_frames(with_gaps, demand, CARBON.market),
        Case.from_frames(units, demand, market.iloc[0]),
    ):
        assert (copy, fuels(copy)) == (CARBON, fuels(CARBON))


def test_columns_are_written_and_shown_only_when_used():
    new = ["fuel", "start_emissions", "emission_curve", "free_rate", "buy_steps"]
    for case, expected in ((CARBON, new), (load("paper-01"), [])):
        units, _, market = case.to_frames()
        assert [column for column in new if column in (*units, *market)] == expected
        assert [column for column in new if f"<th>{column}</th>" in case._repr_html_()] == expected


@pytest.mark.parametrize(
    ("heading", "cell", "field", "expected"),
    [
        ("Fuel type", "Hard  coal", "fuel", "Hard coal"),
        ("carrier", "lignite", "fuel", "lignite"),
        ("start emissions (kg)", "2500", "start_emissions", 2.5),
        ("Start-up CO2 (t/start)", "3", "start_emissions", 3),
        ("emissions per start", "3", "start_emissions", 3),
        ("free rate (kg/MWh)", "370", "free_rate", 0.37),
        ("Free allocation (tCO2/MWh)", "0.8", "free_rate", 0.8),
        ("Emission curve", "20 -> 25.5 | 150 -> 160", "emission_curve", CURVE),
        ("CO2 curve (GW → kg/h)", "0.02 -> 25500 | 0.15 -> 160000", "emission_curve", CURVE),
        ("start_costs (days -> k$)", "1 -> 2", "start_costs", ((24, 2000),)),
    ],
)
def test_other_headings_and_units(read, heading, cell, field, expected):
    coal, gas = read(column=[heading, cell, ""]).units
    assert getattr(coal, field) == expected and not getattr(gas, field)


@pytest.mark.parametrize(
    "column",
    [
        ["Fuel", "2.5", "4"],
        ["Fuel", "$2.50", "n/a"],
        ["Fuel ($/MWh)", "12", "30"],
        ["fuel ($/MMBtu)", "low", "high"],
        ["Fuel (%)", "60", "40"],
        ["fuel cost", "2", "3"],
        ["fuel a", "2", "3"],
        ["fuels", "2", "3"],
        ["fuel price", "2", "3"],
        ["feed rate", "2", "3"],
        ["Benchmark (t/MWh)", "2", "3"],
        ["Free allowance (t)", "2", "3"],
    ],
)
def test_figures_that_no_column_takes_are_ignored_with_a_warning(read, column):
    case = read(column=column)
    assert case == read() and fuels(case) == ["", ""]
    assert f"ignoring column {column[0]!r}" in case.warnings[0]


def test_a_fuel_stands_beside_its_cost_and_its_rivals(read):
    case = read(
        units="name,p_min,p_max,Fuel,Fuel,Fuel type,Fuel cost ($/MWh),Fuel (t)\n"
        "A,0,150,coal,peat,solid,12,500\n"
    )
    assert (fuels(case), case.units[0].cost_linear) == (["coal"], 12)


def test_a_row_may_end_before_its_fuel(read):
    case = read(units="name,p_min,p_max,cost_linear,fuel\nA,0,150,12,coal\nB,0,50,20\n")
    assert fuels(case) == ["coal", ""]


def test_fuels_name_the_units_if_nothing_else_does(read):
    transposed = read(units="Fuel,coal,gas\np_min,0,0\np_max,90,90\ncost_linear,1,2\n")
    by_fuel = Case.from_frames(pd.DataFrame(UNITS, pd.Index(["coal", "gas"], name="fuel")), [5])
    for case in (transposed, by_fuel):
        assert case.unit_names == fuels(case) == ["coal", "gas"]


def test_repeated_fuels_are_no_names(read):
    units = "fuel,p_min,p_max,cost_linear\ngas,0,90,1\ngas,0,90,2"
    assert read(units=units).unit_names == ["unit 1", "unit 2"]


def test_a_transposed_table_with_gaps(read):
    case = read(
        units="Unit,U1,U2\nFuel,,gas\np_min,20,0\np_max,150,90\ncost_linear,1,2\n"
        "emission_linear,,0.4\nemission_curve,20 -> 25.5 | 150 -> 160,\n"
    )
    assert fuels(case) == ["", "gas"]
    assert [(u.emission_linear, u.emission_curve) for u in case.units] == [(0, CURVE), (0.4, ())]


@pytest.mark.parametrize(
    "market",
    [
        "allowance,buy_price,buy_steps\n1500,20.5,500 -> 25 | 1000 -> 40",
        "allowance;buy_price;buy_steps\n1500;20,5;500 -> 25.0 | 1000 -> 40,0",
        'allowance|buy_price|buy_steps\n1500|20.5|"500 -> 25 | 1000 -> 40"',
        "name,value\nallowance,1500\nbuy_price,20.5\nbuy_steps,500 -> 25 | 1000 -> 40",
        "allowance (kt),buy_price,Price steps (kt -> $/t)\n1.5,20.5,0.5 -> 25 | 1 -> 40",
        "allowance,1.5,kt\nbuy_price,20.5,$/t\nbuy_steps,500 -> 25 | 1000 -> 40,t -> $/t",
    ],
)
def test_steps_however_the_market_is_written(read, market):
    assert read(market=market).market == Market(1500, 20.5, buy_steps=STEPS)


def test_empty_steps_need_no_unit(read):
    assert read(market="allowance (kt),buy_price,buy_steps\n2,0,").market == Market(2000, 0)


@pytest.mark.parametrize(
    ("market", "expected"),
    [
        ("allowance (kt),buy_price,buy_steps\n1,20,2 -> 25", "in doubt beside 'allowance (kt)'"),
        ("allowance,buy_price (k$/t),buy_steps\n1,2,2 -> 25", "in doubt beside 'buy_price"),
        ("allowance,buy_price,buy_steps (kt)\n1,20,2 -> 25", "pairs in (t -> $/t)"),
        ("allowance,buy_price,buy_steps (MW -> $/t)\n1,20,2 -> 25", "pairs in (t -> $/t)"),
        ("allowance,buy_price ($/t),buy_steps (t -> €/t)\n1,20,2 -> 25", "one currency"),
        ("allowance (t -> t),buy_price\n1,20", "does not fit"),
        ("allowance;buy_price;buy_steps\n1;20;1.000 -> 25", "'1.000' is ambiguous"),
        ('allowance,buy_price,buy_steps\n1,20,"1,000 -> 25"', "'1,000' is ambiguous"),
        ("allowance,buy_price,buy_steps\n1,20,25", "not a list of pairs"),
        ("allowance,buy_price,buy_steps\n1,20,5 -> 15", "row 2, column buy_steps: the price"),
        ("allowance|buy_price|buy_steps\n1|20|5 -> 25 | 9 -> 40", "expected 3 cells, found 4"),
        ("allowance|1\nbuy_price|20\nbuy_steps|5 -> 25 | 9 -> 40", "all the pairs in one cell"),
        ("value,name\n1,allowance\n20,buy_price\n5 -> 25,buy_steps", "in the first column"),
        ("allowance,1\nbuy_price,20\nbuy_steps,5 -> 25,9 -> 40", "all the pairs in one cell"),
    ],
)
def test_doubtful_steps_are_refused(refused, market, expected):
    assert expected in refused(market=market)


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"column": ["free_rate (%)", "80", "0"]}, "free_rate is in t/MWh"),
        ({"column": ["start_emisions", "8", "0"]}, "if it is start_emissions"),
        ({"column": ["start_emissions (t/h)", "1", "0"]}, "in tonnes for each start"),
        ({"column": ["emission_curve", "30 -> 1 | 150 -> 9", ""]}, "must cover p_min to p_max"),
        (
            {"units": "name,p_min,p_max (kW),cost_linear,emission_curve\nA,0,9,1,0 -> 0 | 9 -> 5"},
            "in doubt beside 'p_max (kW)'",
        ),
        (
            {"units": "name,p_min,p_max,cost_linear,renewable,free_rate\nwind,,9,,1,0.3"},
            "column free_rate: a renewable has no such",
        ),
    ],
)
def test_bad_units_are_refused(refused, files, expected):
    assert expected in refused(**files)


def test_a_frame_with_a_bad_list_of_steps():
    market = {"allowance": 0, "buy_price": 1, "buy_steps (kt -> $/t)": [1, 2]}
    with pytest.raises(InputError, match="not a list of pairs"):
        Case.from_frames([UNITS | {"name": "A"}], [5], market)


@pytest.mark.parametrize(
    ("column", "market", "expected"),
    [
        (["start_emissions", "2", ""], "0,20,,", None),
        (["emission_curve", "20 -> 9 | 150 -> 90", ""], "0,20,,", None),
        (None, "0,0,5 -> 9,", "no unit has emissions"),
        (["free_rate", "0.5", ""], "0,0,,", "worth nothing"),
        (["start_emissions", "2", ""], "0,1,5 -> 9,5", "buy_steps has no effect"),
    ],
)
def test_warnings_about_the_market(read, column, market, expected):
    case = read(column=column, market=f"allowance,buy_price,buy_steps,buy_limit\n{market}")
    assert [expected in text for text in case.warnings] == [True] * bool(expected)


@pytest.mark.parametrize(
    ("column", "cells", "expected"),
    [
        ("free_rate", [400, 0], "read as 400 t/MWh, though the dirtiest unit emits about 0.9"),
        ("free_rate", [0, 1.5], None),
        ("emission_curve", ["0 -> 1.1 | 9 -> 0.9", ""], "tonnes per hour, and not per MWh"),
        ("fuel", ["Coal", "coal"], "'Coal' and 'coal' are read as two fuels"),
        ("fuel", ["coal", "coal"], None),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_likely_slip_is_pointed_out(column, cells, expected):
    rest = UNITS | {"emission_fixed": 0, "emission_quadratic": 0}
    units = {"name": ["A", "B"], "emission_linear": [0.9, 0.01], column: cells} | rest
    case = Case.from_frames(pd.DataFrame(units), [5], Market(0, 20))
    assert [expected in text for text in case.warnings] == [True] * bool(expected)
