"""A guess needs values that fit, is always shown, and never costs a column in silence."""

import csv
import io
import random
import warnings
from dataclasses import replace

import pytest

from ucet_teach import InputError, load
from ucet_teach.inputs.vocabulary.columns import TABLES


@pytest.mark.parametrize(
    "column",
    [
        ["DR", 0, 0],
        ["DR (MW)", 0, 1],
        ["RU", 0.5, 1],
        ["UR", "yes", "no"],
        ["DT", "x", "y"],
    ],
)
def test_a_short_heading_over_other_values_is_ignored_by_name(read, column):
    case = read(column=column)
    assert case == read() and f"{column[0]!r} (it could be" in case.warnings[0]


def test_a_short_heading_is_taken_where_its_values_fit(read, refused):
    assert list(read(column=["DR", 40, 30]).column("ramp_down")) == [40, 30]
    assert list(read(column=["RD (MW/min)", 1, 1]).column("ramp_down")) == [60, 60]
    assert "cannot ramp at all" in read(column=["DR", 40, 0]).warnings[0]
    assert "column 'MUT' (min_up): '1O' is not a number" in refused(column=["MUT", 4, "1O"])


def test_minimums_that_look_like_shares_are_named_with_the_row_that_mends_them(read):
    units = "name,Capacity,Min_power,cost_linear\nbig,400,0.45,10\nsmall,90,0.3,50"
    assert "`units,Min_power,p_min,share`" in read(units=units).warnings[-1]
    case = read(units=units, mapping="units,Min_power,p_min,share")
    assert list(case.column("p_min")) == [180, 27] and "shares" not in str(case.warnings)
    assert list(read(units=units.replace("0.45", "45%").replace("0.3", "27")).column("p_min")) == [
        180,
        27,
    ]


def test_shares_that_look_like_percentages_and_the_reverse(read):
    assert "10 times demand" in read(demand="hour,demand,Reserve share\n1,50,10").warnings[0]
    assert "0.4 is read as 0.4 %" in read(column=["Ramp (%)", 0.4, 0.3]).warnings[0]


@pytest.mark.parametrize(
    ("headings", "cells", "names"),
    [
        ("Gen ID,Gen UID", ("1,a", "1,b"), ["a", "b"]),
        ("Gen ID,Gen UID", ("1,a", "2,b"), ["a", "b"]),
        ("Plant,Unit ID", ("Elm,a", "Elm,b"), ["a", "b"]),
        ("Gen ID,Asset", ("1,a", "1,b"), ["unit 1", "unit 2"]),
        ("No,Zone", ("7,a", "8,a"), ["7", "8"]),
    ],
)
def test_a_name_tells_the_rows_apart(read, headings, cells, names):
    units = f"{headings},p_min,p_max,cost_linear\n" + "".join(f"{row},0,90,5\n" for row in cells)
    assert read(units=units).unit_names == names


def test_a_missing_name_or_minimum_takes_a_default_with_a_warning(read):
    case = read(units="p_max,cost_linear\n150,12\n100,30", storage="power,capacity\n5,20")
    assert (case.unit_names, list(case.column("p_min"))) == (["unit 1", "unit 2"], [0, 0])
    assert case.storage[0].name == "store 1"
    assert "gives name" in case.warnings[0] and "gives p_min; using 0" in case.warnings[1]


def test_a_total_is_still_left_out_beside_shares_constants_and_default_names(read):
    units = "Site,Min (%),p_max\nElm,40,150\nFir,30,100\nTotal,35,250"
    case = read(units=units, mapping="units,,cost_linear,,20")
    assert list(case.column("p_min")) == [60, 30] and "ignoring 'Total'" in case.warnings[-1]


def test_every_unread_column_is_listed_however_many(refused):
    others = [f"extra{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"]
    units = f"name,{','.join(others)},Plate,cost_linear\nA,{'x,' * 26}120,22"
    assert "'extraz', 'Plate'; a mapping" in refused(units=units)


def test_common_headings_and_a_bare_dollar(read):
    case = read(
        units="name,min_gen,max_gen,Marginal cost ($),emission_linear (kg)\nA,30,170,20,900",
        market="allowance,buy_price ($)\n60,10",
    )
    (unit,) = case.units
    assert (unit.p_min, unit.p_max, unit.cost_linear, unit.emission_linear) == (30, 170, 20, 0.9)
    assert case.market.buy_price == 10


@pytest.mark.parametrize(
    ("column", "expected", "warning"),
    [
        (["min_up", 2.4, 3], [3, 3], "2.4 hours is rounded up to 3"),
        (["min_down", 0.25, 4.5], [1, 5], "and likewise in 1 more"),
        (["initial_hours", 2.5, -0.5], [2, -1], "2.5 hours is rounded to 2"),
        (["min_up", 999999, "inf"], [100_000] * 2, "is read as 100,000 hours"),
    ],
)
def test_times_become_whole_hours_with_a_warning(read, column, expected, warning):
    case = read(column=column)
    assert list(case.column(column[0])) == expected and warning in case.warnings[0]


def test_a_unit_that_never_gets_cold_pays_the_hot_cost_even_after_years(read):
    units = "name,p_min,p_max,cost_linear,hot_start_cost,cold_start_cost,cold_start_hours\n"
    case = read(units=units + "A,0,150,9,200,700,999999\nB,0,150,9,200,700,4")
    assert list(case.column("cold_start_cost")) == [200, 700] and "never" in case.warnings[-1]


def test_wind_with_no_availability_and_emissions_in_kg_get_a_word(read):
    assert "can always give p_max" in read(column=["fuel", "coal", "Onshore wind"]).warnings[0]
    assert "in kg or lb?" in read(column=["emission_linear", 900, 400]).warnings[0]


TRUTH = {
    "units": {
        "name": ["elm", "fir", "oak"],
        "p_min": [40, 25, 10],
        "p_max": [200, 120, 60],
        "cost_fixed": [300, 150, 40],
        "cost_linear": [14, 22, 41],
        "cost_quadratic": [0.004, 0.01, 0.03],
        "emission_linear": [0.95, 0.4, 0.6],
        "min_up": [4, 2, 1],
        "ramp_up": [70, 60, 55],
        "hot_start_cost": [900, 400, 50],
    },
    "demand": {"hour": [1, 2, 3], "demand": [150, 240, 200], "reserve": [15, 24, 20]},
}
STRANGERS = ["DR", "STOR", "Owner", "lat", "capital_cost", "Nameplate", "x", "ID", "Start", "Year"]
UNITS_OF_MEASURE = [
    "",
    "",
    "",
    " (kW)",
    " (MW)",
    " (%)",
    "_pu",
    " ($)",
    " ($/MWh)",
    " (h)",
    " (hp)",
]
VALUES = [[0, 1, 0], [0, 0, 0], [0.3, 0.5, 0.2], [35, 20, 12], ["a", "b", "c"], [1990, 2004, 2011]]


def any_heading(draw, kind, field=None):
    """Another name for the field, or for any field, or one that means nothing to the reader."""
    if draw.random() < 0.3:
        return draw.choice(STRANGERS)
    field = field or draw.choice(list(TABLES[kind]))
    column = TABLES[kind][field]
    listed = ",".join((field, column.aliases, column.if_unit_fits, column.if_values_fit))
    heading = draw.choice([alias.strip() for alias in listed.split(",") if alias.strip()])
    if draw.random() < 0.15:
        slip = draw.randrange(len(heading))
        heading = heading[:slip] + heading[slip + 1 :] or "q"
    return draw.choice((str, str.upper, str.title))(heading) + draw.choice(UNITS_OF_MEASURE)


def as_csv(columns):
    text = io.StringIO()
    csv.writer(text).writerows(zip(*([heading, *cells] for heading, cells in columns), strict=True))
    return text.getvalue()


@pytest.mark.parametrize("seed", range(8))
def test_changed_columns_give_the_same_case_or_a_refusal_or_are_named(folder, seed):
    """Each column whose change has any effect must be named in a warning or the summary's line."""
    draw, outcomes = random.Random(seed), []
    truth = load(folder(**{kind: as_csv(table.items()) for kind, table in TRUTH.items()}))
    for _ in range(60):
        kind = draw.choice(["units", "units", "demand"])
        columns, change = list(TRUTH[kind].items()), draw.choice(["add", "rename", "shuffle"])
        heading = any_heading(draw, kind)
        if change == "add":
            columns.append((heading, draw.choice(VALUES)))
        elif change == "rename":
            field, cells = columns.pop(draw.randrange(len(columns)))
            heading = any_heading(draw, kind, draw.choice([field, field, None]))
            columns.append((heading, cells))
        draw.shuffle(columns)
        files = {kind: as_csv(table.items()) for kind, table in TRUTH.items()}
        try:
            with warnings.catch_warnings(action="ignore"):
                case = load(folder(**files | {kind: as_csv(columns)}))
        except InputError as error:
            assert change != "shuffle" and str(error)
            outcomes.append("refused")
            continue
        outcomes.append("same" if case == truth else "named")
        said = " ".join([*case.warnings, *case.read_as])
        if change == "shuffle":
            assert case == truth and not said
        elif heading.casefold() not in TABLES[kind]:  # a field's own name is no guess
            assert case == truth or repr(heading) in said, heading
            if change == "add" and case != truth:  # it may fill a gap, but never displace a column
                for field in TRUTH["units"]:
                    assert [getattr(u, field) for u in case.units] == TRUTH["units"][field], heading
                assert replace(case, units=truth.units).demand == truth.demand
    assert set(outcomes) == {"same", "refused", "named"}
