"""A unit is honoured or reported wherever it is written."""

from datetime import time, timedelta

import openpyxl
import pytest

from ucet_teach import InputError

HEADER = ["name", "p_min", "p_max", "cost_fixed", "cost_linear", "cost_quadratic"]
UNITS = ",".join([*HEADER, "ramp_up", "ramp_down"]) + "\ncoal,20,150,100,12,0,2,3\n"


@pytest.mark.parametrize(
    ("above", "expected"),
    [
        (",,,,,,MW/min,MW/min", (120, 180)),
        ("Units:,MW,MW,$/h,$/MWh,-,%,MW/min", (3, 180)),
        ("Fleet\n,,,,,,MW/min,MW/h", (120, 3)),
        (",,,,,,Up (MW/min),Down in MW/min", (120, 180)),
        (",,,,,,MW/min,MW/min\nBasic data", (120, 180)),
    ],
)
def test_units_above_the_headings_are_honoured(read, above, expected):
    case = read(units=f"{above}\n{UNITS}")
    assert (case.units[0].ramp_up, case.units[0].ramp_down) == expected and not case.warnings


def test_units_above_letters_say_which_term_each_is(read):
    (unit,) = read(units=",,,$/MW2h,$/MWh,$/h\nname,p_min,p_max,a,b,c\nA,0,150,1,2,3").units
    assert (unit.cost_fixed, unit.cost_linear, unit.cost_quadratic) == (3, 2, 1)


@pytest.mark.parametrize("above", [",,,Cost (k$),,,,", ",,,,,,MW/min,", "Power,kW"])
def test_a_unit_over_who_knows_how_many_columns_is_refused(refused, above):
    assert "also stands over" in refused(units=f"{above}\n{UNITS}")


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("All costs in k$", "k$ is not applied to 'cost_fixed', 'cost_linear', 'cost_quadratic'"),
        ("Ramp rates in MW/min", "MW/min is not applied to 'ramp_up', 'ramp_down'"),
        ("Ramps in MW per minute", "'ramp_up'"),
        ("Ramps (% of capacity)", "'ramp_down'"),
        ("Costs in thousands of dollars", "'cost_fixed'"),
        ("Costs ($000)", "'cost_fixed'"),
        ("Money: EUR", "'cost_linear'"),
        ("Ratings in kW.", "'p_max'"),
        ("All values per unit", "'p_min'"),
        ("Ratings in MVA", "'p_max'"),
        (",,hp,,,,MW/h,MW/h", "'hp' above 'p_max'"),
        (",,p.u.,,,,,", "'p.u.' above 'p_max'"),
    ],
)
def test_any_other_unit_is_reported_with_the_columns_that_it_could_change(read, text, named):
    case = read(units=f"{text}\n{UNITS}")
    assert case == read(units=UNITS) and named in " ".join(case.warnings)


@pytest.mark.parametrize(
    "title", ["Ten units over 24 hours", "Power in MW; costs in $", "Day 2 (winter)", "Min and max"]
)
def test_a_title_with_no_other_unit_gets_no_warning(read, title):
    assert not read(units=f"{title}\n{UNITS}").warnings


def test_the_warning_ends_once_the_columns_have_units(read):
    mapping = "units,ramp_up,ramp_up,MW/min\nunits,ramp_down,ramp_down,MW/min"
    case = read(units=f"{UNITS}Note: ramps in MW/min", mapping=mapping)
    assert case.units[0].ramp_up == 120 and not case.warnings


def test_a_headings_own_unit_wins_with_a_warning(read):
    case = read(units=",,kW\n" + UNITS.replace("p_max", "p_max (MW)"))
    assert case.units[0].p_max == 150 and "'kW' above 'p_max (MW)'" in case.warnings[0]


def test_an_amount_above_a_heading_is_no_unit(read):
    assert read(units=f"Peak,,500 MW,,,,MW/h,MW/h\n{UNITS}") == read(units=UNITS)


def test_headings_in_two_rows_are_read_whole(read, book):
    rows = [
        ["Unit", "Output", None, "Up time (h)", "Start-up", "Ramp (MW/min)", None, "Fuel"],
        [None, "Min", "Max", "Min", "Ramp", "Up", "Down", "Cost ($/MWh)"],
        ["coal", 20, 150, 4, 30, 1, 2, 12],
    ]
    (unit,) = book(rows, ["A1:A2", "B1:C1", "F1:G1"]).units
    assert (unit.p_min, unit.p_max, unit.min_up, unit.startup_limit) == (20, 150, 4, 30)
    assert (unit.name, unit.ramp_up, unit.ramp_down, unit.cost_linear) == ("coal", 60, 120, 12)
    case = read(units=",Voltage,,\nname,Min,p_max,cost_linear\ncoal,20,150,12")
    assert "read as p_min, whatever 'Voltage' above it means" in case.warnings[0]


@pytest.mark.parametrize("heading", ["p_min", "Pmin (%)"])
@pytest.mark.parametrize("unit", [None, "share", "%"])
def test_a_percentage_format_means_the_same_under_any_share(book, tmp_path, heading, unit):
    if unit:
        (tmp_path / "book.mapping.csv").write_text(f"heading,field,unit\n{heading},p_min,{unit}")
    rows = [["name", heading, *HEADER[2:]], ["coal", 0.2, *ROWS[1][2:]]]
    case = book(rows, formats={"B2": "0%"})
    assert case.units[0].p_min == 30 and not case.warnings


def test_units_in_the_cells(read, refused):
    rows = "coal,20 MW,0.15 GW,100 $/h,$12/MWh,0.01\ngas,10000kW,100,0.05 k$,30,0.02"
    assert read(units=f"{','.join(HEADER)}\n{rows}") == read()
    all_with_units = read(units="name,p_min,p_max,cost_linear\nA,20 MW,150 MW,9 $\nB,1,2,3")
    assert list(all_with_units.column("p_max")) == [150, 2]
    assert "does not agree" in refused(demand="hour,demand (MW)\n1,5 kW")
    assert "does not fit" in refused(demand="hour,demand\n1,5 t")
    assert "one currency" in refused(market="allowance,buy_price ($/t)\n1,€20")


@pytest.fixture
def book(tmp_path, loaded):
    """Loads a workbook with these rows of units, merged ranges and formats of cells."""

    def book(rows, merged=(), formats=None, edit=None):
        workbook = openpyxl.Workbook()
        sheet = workbook.active
        sheet.title = "units"
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
        for cell, code in (formats or {}).items():
            sheet[cell].number_format = code
        demand = workbook.create_sheet("demand")
        for row in (["hour", "demand"], [1, 100], [2, 120], [3, 140]):
            demand.append(row)
        if edit:
            edit(workbook)
        workbook.save(tmp_path / "book.xlsx")
        return loaded(tmp_path / "book.xlsx")

    return book


ROWS = [HEADER, ["coal", 20, 150, 100, 12, 0.01], ["gas", 10, 100, 50, 30, 0.02]]


def test_merged_headings_give_their_unit_to_every_column_below(book, read):
    above = ["name", "Output (kW)", None, "Cost (k$)"]
    rows = [["coal", 2e4, 15e4, 0.1, 0.012, 1e-5], ["gas", 1e4, 1e5, 0.05, 0.03, 2e-5]]
    merged = ["A1:F1", "A2:A3", "B2:C2", "D2:F2"]
    case = book([["Fleet of 2031"], above, HEADER, *rows], merged)
    assert case == read() and not case.warnings and "'cost_linear' in k$" in case.read_as


def test_min_above_a_time_may_not_mean_minutes(book):
    rows = [[*[None] * 6, "Min"], [*HEADER, "UT", "DT"], [*ROWS[1], 4, 3]]
    case = book(rows, ["G1:H1"])
    assert case.units[0].min_up == 4 and "'Min' above 'UT'" in case.warnings[0]


def test_a_merged_value_fills_every_cell_that_it_covers(book):
    rows = [[*HEADER, "min_up", "min_down"], [*ROWS[1], 3], ROWS[2], ["Total", None, 250]]
    case = book(rows, ["G2:H3", "A4:B4"])
    assert [(unit.min_up, unit.min_down) for unit in case.units] == [(3, 3), (3, 3)]


def test_a_time_that_is_shown_as_hours_and_minutes(book):
    rows = [[*HEADER, "min_up"], [*ROWS[1], timedelta(hours=30)], [*ROWS[2], time(2)]]
    assert list(book(rows).column("min_up")) == [30, 2]


def test_rows_that_are_merged_whole_are_still_one_unit(book, read):
    assert book([HEADER, ROWS[1], [], ROWS[2]], [f"{c}2:{c}3" for c in "ABCDEF"]) == read()


@pytest.mark.parametrize(
    ("stored", "code"),
    [
        (0.15, '0.00" GW"'),
        (150_000, r"#,##0\ \k\W"),
        (150_000, '#,##0," MW"'),
        (150, '0.00," GW"'),
        (150_000, 'General" kW";[Red]-General'),
        (150, "0.0_%"),
        (150, '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\)'),
        (150, "0.00E+00"),
    ],
)
def test_a_cell_is_read_as_it_is_shown(book, read, stored, code):
    case = book([HEADER, ["coal", 20, stored, 100, 12, 0.01], ROWS[2]], formats={"C2": code})
    assert case == read() and not case.warnings


@pytest.mark.parametrize(
    ("cell", "code", "warning"),
    [
        ("C2", '0" hp"', "ignoring 'hp'"),
        ("D2", '0" kW"', "ignoring 'kW'"),
        ("E2", "0 [$€-407]", "€"),
    ],
)
def test_a_format_that_is_not_honoured_is_reported(book, read, cell, code, warning):
    case = book(ROWS, formats={cell: code})
    assert case == read() and warning in case.warnings[0]


def test_of_twin_sheets_the_exact_name_wins_or_neither(book, read):
    def twin(workbook, own="units"):
        copy = workbook.copy_worksheet(workbook["units"])
        workbook["units"].title = "x"
        workbook["x"].title, copy.title, copy["C2"] = own, "Units ", 999

    case = book(ROWS, edit=twin)
    assert case == read() and "ignoring the sheet 'Units '" in case.warnings[0]
    with pytest.raises(InputError, match="'UNITS' and 'Units ' could each be units"):
        book(ROWS, edit=lambda workbook: twin(workbook, "UNITS"))
