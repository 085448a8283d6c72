"""Everything that a case can state, through folders, workbooks and DataFrames."""

import datetime
import re
import zipfile

import openpyxl
import pandas as pd
import pytest

from ucet_teach import Case, InputError, Market, Unit, load, perturbed
from ucet_teach.files import MAX_BYTES

CURVE = [(10, 0.1 + 0.2), (55.125, 1000 / 3), (100, 1e4)]
RICH = Case(
    units=[
        Unit(name="=1+1", p_min=10, p_max=100, cost_curve=CURVE, must_run=1, always_ramps=1),
        Unit(name="# coal", p_min=0, p_max=50, cost_linear=1e-7 / 3, start_costs=[(2, 30)]),
        Unit(name="hour", p_min=0, p_max=9, renewable=1, availability=[9, 1 / 3], minimum=[2, 0]),
        Unit(name="7", p_min=0, p_max=9, count=2, availability=[0, 4.125], emission_linear=0.5),
        Unit(name="Pmax (kW)", p_min=0, p_max=9, availability=[3, 4]),
    ],
    demand=[60, 70],
    ramping_reserve=[1, 2.5],
    market=Market(10, 3, buy_limit=4),
)
NAMES = ["'=1+1", "@a", "-1", "#N/A", "'# x", "# 1", "007", "1e3", "TRUE", "发电", "a;b|c", "Total"]
NAMED = Case(
    units=[Unit(name=name, p_min=0, p_max=5, cost_linear=1, availability=[4]) for name in NAMES],
    demand=[1],
)


@pytest.mark.parametrize("target", ["copy", "copy.xlsx"])
@pytest.mark.parametrize("case", [RICH, NAMED, perturbed(load("paper-01-mw"), ramps=0.1)])
def test_export_reads_back_equal(tmp_path, loaded, case, target):
    case.export(tmp_path / target)
    copy = loaded(tmp_path / target)
    assert copy == case and copy.name == "copy"
    assert all("is read as a unit" in warning for warning in copy.warnings)
    with pytest.raises(InputError, match="overwrite"):
        case.export(tmp_path / target)


@pytest.mark.filterwarnings("ignore:.*is read as a unit")
def test_frames_lose_nothing_and_take_hourly_limits_as_tables():
    units, demand, market = RICH.to_frames()
    assert Case.from_frames(units, demand, market) == RICH
    limits = {"hour": [2, 1], "7": [5, 6]}
    plain = units.drop(columns=["availability", "minimum"])
    assert Case.from_frames(plain, demand, availability=limits).units[3].availability == (6, 5)
    with pytest.raises(InputError, match="units gives the availability of '7' too"):
        Case.from_frames(units, demand, availability=limits)


def test_pairs_survive_a_spreadsheet_with_decimal_commas(tmp_path, loaded):
    RICH.export(tmp_path)
    units = pd.read_csv(tmp_path / "units.csv", float_precision="round_trip")
    units.to_csv(tmp_path / "units.csv", sep=";", decimal=",", index=False)
    assert loaded(tmp_path) == RICH


def test_new_files_are_written_only_when_used_and_never_left_stale(tmp_path):
    RICH.export(tmp_path)
    load("three-plants").export(tmp_path, overwrite=True)
    assert sorted(path.stem for path in tmp_path.iterdir()) == ["demand", "market", "units"]
    assert "must_run" not in (tmp_path / "units.csv").read_text()

    theirs = tmp_path / "other" / "Availability.csv"
    theirs.parent.mkdir()
    theirs.write_text("mine")
    with pytest.raises(InputError, match="Availability.csv"):
        load("three-plants").export(theirs.parent)
    assert list(theirs.parent.iterdir()) == [theirs]


def test_renewable_as_a_label_on_a_plant_with_costs_changes_nothing(read):
    labelled = read(column=["renewable", "1", "0"])
    assert labelled == read()
    assert "ignoring renewable" in labelled.warnings[0]


def test_wind_typed_by_hand(read):
    case = read(
        rows="wind,,40,,,",
        column=["renewable", "", "no", "yes"],
        availability="Time,Wind (kW),gas\n02:00,5000,0\n01:00,40000,100\n03:00,0,100",
    )
    assert [unit.availability for unit in case.units] == [(), (100, 0, 100), (40, 5, 0)]
    assert case.units[2].renewable == 1 and not case.warnings


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"availability": "hour,gaz\n1,1\n2,1\n3,1"}, "'gaz'; did you mean 'gas'"),
        ({"availability": "hour,gas\n1,1\n2,1"}, "has 2 hours, but demand has 3"),
        ({"availability": "hour,gas\n1,1\n2,\n3,1"}, "row 3, column 'gas': the cell is empty"),
        ({"availability": "hour,gas\n1,1\n2,-1\n3,1"}, "row 3, column 'gas': -1 is negative"),
        ({"availability": "hour,gas (t)\n1,1\n2,1\n3,1"}, "availability is in MW"),
        ({"availability": "hour,gas,Gas\n1,1,1\n2,1,1\n3,1,1"}, "appears twice"),
        ({"minimum": "hour,gas\n1,1\n2,101\n3,1"}, "101 in hour 2 is above the 100 MW"),
        ({"demand": "hour,demand\n1:00,5", "minimum": "hour,gas\n2:00,1"}, "different times"),
        ({"column": ["start_costs", "1:30", ""]}, "not a list of pairs"),
        ({"column": ["start_costs", '"1 -> 1,500"', ""]}, "ambiguous"),
        ({"column": ["must_run", "2", ""]}, "neither 1 (yes) nor 0 (no)"),
    ],
)
def test_a_bad_limit_or_list_gives_one_fault(refused, files, expected):
    message = refused(**files)
    assert expected in message and "faults" not in message


def test_capacity_factors_and_limits_above_p_max_get_a_word(read):
    case = read(availability="hour,coal,gas\n1,0.5,1\n2,1,900\n3,0,1")
    assert "read as MW" in case.warnings[0] and "cut to its p_max" in case.warnings[1]


def test_display_shows_warnings_and_hourly_limits():
    html = RICH.vary(warnings=["mind <this>"])._repr_html_()
    assert "mind &lt;this&gt;" in html and "Availability" in html and "ramping_reserve" in html


@pytest.fixture
def book(tmp_path):
    """Edits an exported workbook with openpyxl, and gives its path."""

    def book(edit=None):
        path = tmp_path / "book.xlsx"
        load("three-plants").export(path)
        workbook = openpyxl.load_workbook(path)
        if edit:
            edit(workbook)
        workbook.save(path)
        return path

    return book


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, change(data))
    return path


def test_a_workbook_holds_names_as_text_and_numbers_as_numbers(tmp_path):
    RICH.export(tmp_path / "x.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "x.xlsx")
    assert (workbook["units"]["A2"].value, workbook["units"]["D2"].value) == ("=1+1", 100)
    assert not any(cell.data_type == "f" for sheet in workbook for row in sheet for cell in row)


def test_a_workbook_as_people_fill_it(book, loaded):
    def edit(workbook):
        for cell in (cell for row in workbook["units"] for cell in row):
            cell.value = str(cell.value)
        for hour, row in enumerate(workbook["demand"].iter_rows(min_row=2)):
            row[0].value = datetime.time((hour + 20) % 24)
            row[2].value, row[2].number_format = 0.07, "0%"
        workbook["demand"].move_range("A1:C13", rows=2, cols=1)
        workbook["demand"].title = "Load"
        workbook.create_sheet("Wind")["A1"] = 5
        workbook.create_sheet("Sheet2")

    case, plain = loaded(book(edit)), load("three-plants")
    assert case == plain.vary(reserve=[7 * mw / 100 for mw in plain.demand])
    assert len(case.warnings) == 1 and "ignoring the sheet 'Wind'" in case.warnings[0]


def test_a_formula_needs_its_saved_value(book):
    path = book(lambda workbook: workbook["demand"].cell(2, 2, "=100+11"))
    with pytest.raises(InputError, match="sheet demand, cell B2: the formula has no saved value"):
        load(path)
    rewritten(path, lambda xml: re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>0</v>", xml))
    with pytest.raises(InputError, match="no saved value"):
        load(path)  # some writers store 0, and ask the spreadsheet to work it out on opening
    rewritten(path, lambda xml: xml.replace(b"</f><v>0", b"</f><v>111"))
    assert load(path).demand[0] == 111


@pytest.mark.parametrize(
    ("damage", "expected"),
    [
        (lambda xml: xml + b" " * (MAX_BYTES // 8), "unpacked, it is beyond the limit of 64 MB"),
        (lambda xml: xml.replace(b"</sheetData>", b""), "cannot be opened"),
        (lambda xml: xml.replace(b'name="units"', b'name="Sheet1"'), "no sheet is called units"),
    ],
)
def test_a_bad_workbook(book, damage, expected):
    with pytest.raises(InputError, match=expected):
        load(rewritten(book(), damage))
