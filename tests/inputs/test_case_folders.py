"""Case folders as people save them, and as `export` writes them."""

import csv
import re
import unicodedata

import pytest

from ucet_teach.case import Case, Market, Unit
from ucet_teach.errors import InputError
from ucet_teach.inputs.library import load, perturbed
from ucet_teach.inputs.sources.folders import MAX_BYTES

FILES = {
    "units": "name,p_min,p_max,cost_fixed,cost_linear,cost_quadratic,"
    "emission_fixed,emission_linear,emission_quadratic,hot_start_cost\n"
    "Côte,20,100,50,10.5,0.01,1,0.9,2e-05,30\n"
    "gas,5,60,10,20.125,0,0,0.4,0,\n",
    "demand": "hour,demand,reserve\n1,50.5,2\n2,60,3\n3,70,0\n",
    "market": "allowance,buy_price\n100,18.6\n",
}
NUMBERS = FILES["units"].splitlines()[0].split(",")[1:]
EXPECTED = Case(
    units=[
        Unit(name=name, **dict(zip(NUMBERS, values, strict=True)))
        for name, *values in [
            ("Côte", 20, 100, 50, 10.5, 0.01, 1, 0.9, 2e-5, 30),
            ("gas", 5, 60, 10, 20.125, 0, 0, 0.4, 0, 0),
        ]
    ],
    demand=[50.5, 60, 70],
    reserve=[2, 3, 0],
    market=Market(100, 18.6, 18.6),
)


def saved(folder, change=str, encoding="utf-8", **files):
    for kind, text in (FILES | files).items():
        data = text if isinstance(text, bytes) else change(text).encode(encoding)
        (folder / f"{kind}.csv").write_bytes(data)
    return folder


def refusal(folder):
    with pytest.raises(InputError) as caught:
        load(folder)
    return str(caught.value)


def each_row(change):
    return lambda text: "\n".join(",".join(change(row.split(","))) for row in text.splitlines())


HABITS = {
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "quoted decimal commas": each_row(lambda row: [f'"{c.replace(".", ",")}"' for c in row]),
    "windows lines": lambda text: text.replace("\n", "\r\n"),
    "old mac lines": lambda text: text.replace("\n", "\r"),
    "headings": lambda text: re.sub(r"^.*", lambda m: m[0].title().replace("_", " "), text),
    "units in headings": lambda text: text.replace("p_max", "Pmax (MW)"),
    "padding": each_row(lambda row: [f" {cell}\xa0" for cell in row]),
    "column order": each_row(reversed),
    "trailing columns": each_row(lambda row: [*row, "", ""]),
    "title": lambda text: "sep=,\nDemand; name, and so on\nYear,2024\n\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n\n,,,\n"),
    "comments": lambda text: text.replace("\n", "\n# checked, twice\n"),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("habit", HABITS)
def test_habits_change_nothing(tmp_path, habit):
    assert load(saved(tmp_path, HABITS[habit])) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_encodings(tmp_path, encoding):
    assert load(saved(tmp_path, encoding=encoding)) == EXPECTED


def test_a_code_page_is_read_and_named(tmp_path):
    with pytest.warns(UserWarning, match="units.csv is not UTF-8"):
        assert load(saved(tmp_path, encoding="cp1252")) == EXPECTED


def test_hours_may_start_at_zero_and_come_in_any_order(tmp_path):
    assert load(saved(tmp_path, demand="hour,demand\n1,6\n0,5\n2,7")).demand == (5, 6, 7)


def test_an_extra_column_is_named_when_it_could_be_meant_as_a_known_one(tmp_path):
    with pytest.warns(UserWarning, match="ignoring column 'spare'; using defaults for reserve"):
        assert load(saved(tmp_path, demand="hour,demand,spare\n1,5,9")).reserve == (0,)
    with pytest.warns(UserWarning, match="ignoring column 'reserv'"):
        assert load(saved(tmp_path, demand="hour,demand,reserve,reserv\n1,5,2,9")).reserve == (2,)


@pytest.mark.parametrize(
    ("demand", "expected"),
    [
        ("hour,demand,resrve\n1,5,1", "'resrve': unknown heading; if it is reserve"),
        ("hour,demand,Demand\n1,5,6", "column demand: the heading appears twice"),
        ("hour,reserve\n1,5", "column demand: this required column is missing"),
        ("hour,demand\n1,5\n3,5", "row 3, column hour: hour 2 is missing"),
        ("hour,demand\n4,5", "hours 1 to 3 are missing"),
        ("hour,demand\n1,5\n\n1,5", "row 4, column hour: hour 1 is repeated"),
        ("hour,demand\n1.5,5", "row 2, column hour: 1.5 is not a whole number"),
        ("hour,demand\n2,5\n1,NaN", "row 3, column demand: 'NaN' is not a number"),
        ("hour,demand\n1,", "row 2, column demand: the cell is empty"),
        ("hour;demand\n1;1.250", "row 2, column demand: '1.250' is ambiguous"),
        ("hour,demand\n1,50,5", "row 2: expected 2 cells, found 3"),
        ("hour,demand,reserve\n1,50", "row 2: expected 3 cells, found 2"),
        ('hour,demand,note\n1,5,"open\n2,6,x', "row 2: a quotation mark is never closed"),
        ("2,6\nhour,demand\n1,5", "row 1: there are values above the header"),
        ("hour,demand\n", "no rows"),
        ("", "no header row"),
        (b"PK\x03\x04", "workbook"),
        (b"\xff\xfeh\x00o", "damaged utf-16"),
        pytest.param("hour,demand\n" + "1,5\n" * 9000, "the limit is 8,784", id="long"),
    ],
)
def test_a_bad_file_gives_exactly_one_fault(tmp_path, demand, expected):
    message = refusal(saved(tmp_path, demand=demand))
    assert message.startswith("demand.csv") and expected in message


def test_faults_of_all_files_come_at_once(tmp_path):
    units = "Title\n" + FILES["units"].replace("20,100,50", "200,100,x").replace("0.4,0", "0.4,-1")
    saved(tmp_path, units=units, market="allowance,buy_price\n1,-2")
    (tmp_path / "demand.csv").rename(tmp_path / "demand.xlsx")
    assert [line.strip().split(":")[0] for line in refusal(tmp_path).splitlines()] == [
        "the case has 5 faults",
        "demand.csv",
        "units.csv, row 3, column cost_fixed",
        "units.csv, row 3, column p_min",
        "units.csv, row 4, column emission_quadratic",
        "market.csv, row 2, column buy_price",
    ]


def test_a_huge_file_is_refused_unread(tmp_path):
    with (saved(tmp_path) / "units.csv").open("ab") as file:
        file.truncate(MAX_BYTES + 1)
    assert "64 MB" in refusal(tmp_path)


def test_export_round_trips_every_digit_and_unlimited_values(tmp_path):
    original = perturbed(load("paper-01-mw"), ramps=0.1).vary(demand=lambda mw: mw / 7)
    original.export(tmp_path / "copy")
    assert load(tmp_path / "copy") == original and load(tmp_path / "copy").name == "copy"


def test_awkward_names_stay_text_and_round_trip(tmp_path):
    names = ["=1+1", "'=1+1", "@a", "-1", "<b>", "$x$", '"a", b; c', "# 1", "007", "nan", "发电"]
    original = EXPECTED.vary(units=[Unit(**vars(EXPECTED.units[0]) | {"name": n}) for n in names])
    original.export(tmp_path)
    assert load(tmp_path).unit_names == names
    rows = csv.reader((tmp_path / "units.csv").read_text(encoding="utf-8-sig").splitlines())
    assert not any(row[0].startswith(tuple("=+-@")) for row in rows)


def test_export_overwrites_only_when_asked(tmp_path):
    other = load("paper-01")
    with pytest.raises(InputError, match="overwrite"):
        other.export(saved(tmp_path))
    assert load(tmp_path) == EXPECTED
    other.export(tmp_path, overwrite=True)
    assert load(tmp_path) == other
