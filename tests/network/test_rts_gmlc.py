"""The reader of RTS-GMLC's `RTS_Data`, on a small folder in its layout with figures of our own."""

import json
import math
import re
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pytest

from ucet_teach import InputError, Line, load, solve
from ucet_teach.cli import main

pytestmark = pytest.mark.filterwarnings("ignore:left out", "ignore:assumed")
POUND = 0.00045359237
COAL = {
    "GEN UID": "coal", "Bus ID": 1, "Unit Type": "STEAM", "Fuel": "Coal", "PMax MW": 90,
    "PMin MW": 30, "Min Down Time Hr": 3.5, "Min Up Time Hr": 8, "Ramp Rate MW/Min": 0.7,
    "Start Time Cold Hr": 12, "Start Time Warm Hr": 6, "Start Heat Cold MBTU": 500,
    "Start Heat Warm MBTU": 400, "Start Heat Hot MBTU": 300, "Non Fuel Start Cost $": 10,
    "Non Fuel Shutdown Cost $": 7, "Fuel Price $/MMBTU": 2, "Output_pct_0": 0.333333334,
    "Output_pct_1": 0.5, "Output_pct_2": 1, "Output_pct_3": "NA", "HR_avg_0": 12000,
    "HR_incr_1": 8000, "HR_incr_2": 10000, "HR_incr_3": "NA", "VOM": 0,
    "Emissions CO2 Lbs/MMBTU": 200, "Pump Load MW": 0, "Storage Roundtrip Efficiency": 0,
}  # fmt: skip
GAS = COAL | {
    "GEN UID": "gas", "Bus ID": 2, "Unit Type": "CT", "Fuel": "NG", "PMax MW": 200, "PMin MW": 20,
    "Output_pct_0": 0.1, "Min Up Time Hr": 1, "Ramp Rate MW/Min": 5, "Start Time Cold Hr": 2,
    "Start Time Warm Hr": 1, "Fuel Price $/MMBTU": 4, "VOM": 3, "Emissions CO2 Lbs/MMBTU": 100,
}  # fmt: skip
NUCLEAR = COAL | {
    "GEN UID": "atom", "Unit Type": "NUCLEAR", "Fuel": "Nuclear", "PMax MW": 20, "PMin MW": 10,
    "Output_pct_0": 0.5, "Output_pct_1": 0.75, "HR_incr_1": 0, "HR_incr_2": 0,
    "Start Time Cold Hr": 9999, "Start Time Warm Hr": 9999, "Emissions CO2 Lbs/MMBTU": 0,
}  # fmt: skip
OTHERS = [
    {"GEN UID": "dam", "Bus ID": 3, "Unit Type": "HYDRO", "Fuel": "Hydro", "PMax MW": 50},
    {"GEN UID": "mirror", "Unit Type": "CSP"},
    {"GEN UID": "cell", "Unit Type": "STORAGE", "PMax MW": 6, "Pump Load MW": 5},
]
SERIES = "../timeseries_data_files"


def table(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def series(**columns):
    """Two days, in which each column is its figure plus the hour's number from 0."""
    rows = [
        [2020, 2, 28 + t // 24, t % 24 + 1, *(mw + t for mw in columns.values())] for t in range(48)
    ]
    return table([["Year", "Month", "Day", "Period", *columns], *rows])


@pytest.fixture
def folder(tmp_path):
    units = [COAL, GAS, NUCLEAR, *(COAL | {"Storage Roundtrip Efficiency": 81} | o for o in OTHERS)]
    pointers = [
        ["Simulation", "Category", "Object", "Parameter", "Data File"],
        ["DAY_AHEAD", "Generator", "dam", "PMax MW", f"{SERIES}/HYDRO/dam.csv"],
        ["REAL_TIME", "Generator", "dam", "PMax MW", f"{SERIES}/HYDRO/absent.csv"],
        *(["DAY_AHEAD", "Area", area, "MW Load", f"{SERIES}/load.csv"] for area in (1, 2)),
        *(
            ["DAY_AHEAD", "Reserve", name, "Requirement", f"{SERIES}/reserve.csv"]
            for name in ("Spin_Up_R1", "Spin_Up_R2", "Reg_Up")
        ),
    ]
    files = {
        "gen.csv": table([COAL, *(unit.values() for unit in units)]),
        "bus.csv": "Bus ID,MW Load,Area\n1,10,1\n2,30,1\n3,5,2\n4,0,2\n",
        "branch.csv": "UID,From Bus,To Bus,X,Cont Rating\n"
        "a,1,2,0.1,70\nb,2,4,0.2,60\nc,4,3,0.1,60\n",
        "dc_branch.csv": "UID,From Bus,To Bus,MW Load\nd,1,3,15\n",
        "storage.csv": "GEN UID,Max Volume GWh,Initial Volume GWh,position\n"
        "cell,0.02,0.01,head\ncell,0.5,0.5,tail\n",
        "timeseries_pointers.csv": table(pointers),
        f"{SERIES}/Hydro/dam.csv": series(dam=0),
        f"{SERIES}/load.csv": series(**{"1": 80, "2": 20}),
        f"{SERIES}/reserve.csv": series(Spin_Up_R1=1, Spin_Up_R2=2),
    }
    for name, text in files.items():
        path = (tmp_path / "RTS_Data" / "SourceData" / name).resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    return tmp_path / "RTS_Data"


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_docs_mapping_reads_its_files_as_ordinary_tables(folder):
    page = (Path(__file__).parents[2] / "docs" / "mapping.md").read_text(encoding="utf-8")
    (mapping,) = re.findall(r"```\n(table,[^`]*gen.csv[^`]*)```", page)
    load_file = folder / re.search(r"timeseries.*", mapping)[0]
    load_file.parent.mkdir()
    load_file.write_text(series(**{"1": 80, "2": 20, "3": 5}))
    (folder / "mapping.csv").write_text(mapping + "units,Unit Type,skip,,STORAGE")
    case = load(folder, first="2020-02-29", hours=2)
    coal, gas, *_ = case.units
    assert case.demand == (105 + 3 * 24, 105 + 3 * 25) and "dam" not in case.unit_names
    assert (coal.cost_linear, gas.cost_linear) == (12 * 2, 12 * 4 + 3)
    assert (coal.hot_start_cost, coal.ramp_up, coal.min_down) == (500 * 2 + 10, 42, 4)
    assert coal.emission_linear == pytest.approx(12 * 200 * POUND)


def test_three_units_by_hand(folder):
    coal, gas, atom, _ = load(folder).units
    # 30 MW take 360 MMBTU an hour, the next 15 take 120, and the last 45 take 450.
    assert coal.cost_curve == ((30, 720), (45, 960), (90, 1860))
    tonnes = [200 * POUND * heat for heat in (360, 480, 930)]
    assert [t for _, t in coal.emission_curve] == pytest.approx(tonnes)
    assert coal.start_costs == ((4, 610), (6, 810), (12, 1010))
    assert coal.start_emissions == pytest.approx(500 * 200 * POUND)
    assert (coal.min_down, coal.ramp_up, coal.startup_limit, coal.shutdown_cost) == (4, 42, 42, 7)
    assert (coal.fuel, coal.bus, coal.initial_power) == ("coal", "1", 30)
    # 240, 880 and 1880 MMBTU at $4, and $3 a MWh. Every start comes after 4 hours, and so is cold.
    assert gas.cost_curve == ((20, 1020), (100, 3820), (200, 8120))
    assert (gas.start_costs, gas.fuel, gas.initial_power) == (((4, 2010),), "gas", 0)
    assert atom.cost_curve == ((10, 240), (15, 240), (20, 240)) and atom.emission_curve == ()
    assert atom.start_costs == ((4, 1010),)


def test_the_system_and_what_is_said_of_it(folder):
    with pytest.warns(UserWarning, match=r"left out of RTS-GMLC: mirror \(CSP\), Reg_Up|assumed"):
        case = load(folder.parent, first=2, hours=2)
    assert case.loads == {"1": (20.25, 20.5), "2": (60.75, 61.5), "3": (21, 22)}
    assert (case.demand, case.reserve, case.units[3].availability) == ((102, 104), (5, 7), (1, 2))
    assert case.lines[3] == Line(name="d", from_bus="1", to_bus="3", limit=15)
    assert list(vars(case.storage[0]).values()) == ["cell", "1", 5, 6, 20, 0.9, 0.9, 10, None]
    assert case.name == "RTS-GMLC 2020-02-28 01:00" and len(case.warnings) == 2


@pytest.mark.parametrize(
    "first", [25, "25", "2020-02-29", date(2020, 2, 29), datetime(2020, 2, 29)]
)
def test_a_window_is_a_day_unless_told(folder, first):
    assert load(folder, first).units[3].availability == tuple(range(24, 48))


@pytest.mark.parametrize(
    ("first", "hours", "cause"),
    [
        ("2020-03-01", None, "no hour at 2020-03-01 00:00; its hours run from 2020-02-28"),
        ("29/02/2020", None, "a date such as 2020-07-06"),
        ("2020-02-29 12:00", 13, "run to hour 49, but RTS-GMLC ends at hour 48"),
        (0, None, "first must be a whole number from 1 up"),
    ],
)
def test_a_window_outside_the_data_is_refused(folder, first, hours, cause):
    with pytest.raises(InputError, match=cause):
        load(folder, first, hours)


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("gen.csv", "12000", "high", "gen.csv, row 2, column HR_avg_0: 'high' is not a number"),
        ("gen.csv", ",VOM,", ",V,", "gen.csv, column VOM: this column is missing"),
        ("gen.csv", "8000,10000", "8000,7000", "gen.csv, row 2, cost_curve: its slope falls"),
        ("gen.csv", "gas,2,", "gas,9,", "gen.csv, row 3, bus: there is no bus '9'"),
        ("branch.csv", "0.2", "0", "branch.csv, row 3, reactance: must be above 0"),
        ("branch.csv", "0.2,", "", "branch.csv, row 3: expected 5 cells, found 4"),
        ("bus.csv", "3,5,2", "3,0,2", "no bus of area 2 has a MW Load"),
        ("storage.csv", "head", "tail", "cell needs one row at position head, not 0"),
        ("timeseries_pointers.csv", "/dam.csv", "/gone.csv", "gone.csv: there is no such file"),
        (f"{SERIES}/Hydro/dam.csv", "2020,2,28,3,2\n", "", "no row for 2020-02-28, period 3"),
        (f"{SERIES}/load.csv", "2,28,2,", "2,28,1,", "load.csv, row 3: this hour is also in row 2"),
    ],
)
def test_a_fault_is_named_in_place(folder, file, old, new, cause):
    path = folder / "SourceData" / file
    path.write_text(path.read_text("utf-8").replace(old, new, 1), "utf-8")
    with pytest.raises(InputError, match=cause):
        load(folder)


def test_a_window_and_a_carbon_price_from_the_command_line(folder, capsys):
    window = ["--first", "2020-02-28", "--hours", "3"]
    assert main(["solve", str(folder), *window, "--set", "carbon_price=30", "--json"]) == 0
    record = json.loads(capsys.readouterr().out)
    untaxed = solve(load(folder, hours=3))
    assert record["cost_breakdown"]["carbon"] == pytest.approx(30 * record["emissions"])
    assert math.inf > record["cost"] > untaxed.cost and len(record["lines"][0]["flow"]) == 3


@pytest.mark.parametrize(
    "hours",
    [
        [f"2024-03-0{1 + t // 24} {t % 24}:00+02:00" for t in range(48)],
        [f"2024-03-0{1 + t // 24} {t % 24 + 1}:00" for t in range(48)],  # labelled by their ends
        [45352 + t / 24 for t in range(48)],
    ],
)
def test_any_case_with_dates_can_be_cut_at_one(tmp_path, hours):
    load("ten-units").export(tmp_path)
    rows = [["hour", "demand"], *zip(hours, 700 + np.arange(48), strict=True)]
    (tmp_path / "demand.csv").write_text(table(rows), encoding="utf-8")
    assert load(tmp_path, "2024-03-02", 2).demand == (724, 725)
    with pytest.raises(InputError, match="ten-units has no dates"):
        load("ten-units", "2024-03-02")
