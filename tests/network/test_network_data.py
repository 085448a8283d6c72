"""Loads and lines in a case: their checks, their tables, their changes and the validator."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ucet_teach import Case, InputError, Line, Store, load, validate
from ucet_teach.case import field_rules

CASE = load("three-buses")
POWER = np.array([[90, 60, 25], [30, 180, 250], [0, 0, 55.0]])
FLOW = np.array([[20, -40, -75], [50, 140, 175], [70, 100, 100.0]])
LINES = "name,from_bus,to_bus,reactance,limit\n"
TRIANGLE = "A-B,A,B,0.1,200\nB-C,B,C,0.1,200\nA-C,A,C,0.1,100\n"
STORE = Store(name="s", bus="X", charge_limit=1, discharge_limit=1, capacity=1)


def line(name, start, end):
    return Line(name=name, from_bus=start, to_bus=end, reactance=1)


def folder_with(folder, **files):
    CASE.export(folder)
    for name, text in files.items():
        (folder / f"{name}.csv").unlink()
        if text is not None:
            (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"bus": {"coal": "BB"}}, "unit 2 .'coal'., bus: there is no bus 'BB'; did you mean 'B'"),
        ({"bus": {"coal": "system"}}, "no bus is named"),
        ({"bus": "system"}, "^units, bus: no row names its bus"),
        ({"storage": [STORE]}, "store 1 .'s'., bus: there is no bus 'X'"),
        ({"loads": {"D": CASE.demand}}, "no path to any supply: there is no bus 'D'"),
        (
            {"loads": {"D": CASE.demand}, "lines": [*CASE.lines, line("D-E", "D", "E")]},
            "the load at bus 'D' has no path to any supply",
        ),
        ({"loads": {}}, "a case with lines needs loads"),
        ({"reactance": {"A-B": 0}}, "line 1 .'A-B'., reactance: must be above 0; for a link"),
        ({"reactance": {"A-B": -1}}, "-1 is negative"),
        ({"reactance": {"A-B": 1e-12}}, "too small beside another's 0.1"),
        ({"limit": {"A-B": math.nan}}, "NaN is not a number"),
        ({"to_bus": {"A-B": "A"}}, "the line runs from bus 'A' to itself"),
        ({"lines": [*CASE.lines, CASE.lines[0]]}, "'A-B' already names an earlier line"),
        ({"lines": [("A", "B")]}, "lines must be Line objects"),
        ({"loads": [1, 2, 3]}, "loads must be a dict"),
        ({"loads": {"C": [120, 240]}}, "has 2 values, but demand has 3"),
        ({"loads": {"C": [120, "x", 330]}}, "hour 2, C: 'x' is not a number"),
        (
            {"loads": {"C": [120, 239, 330]}, "demand": CASE.demand},
            "hour 2, all buses: the loads add up to 239 MW, but the demand is 240 MW",
        ),
    ],
)
def test_one_fault_gives_one_clear_line(changes, cause):
    with pytest.raises(InputError, match=cause) as error:
        CASE.vary(**changes)
    assert "\n" not in str(error.value)


def test_the_limits_on_buses_and_lines():
    chain = [line(f"l{k}", f"x{k}", f"x{k + 1}") for k in range(field_rules.MAX_BUSES)]
    with pytest.raises(InputError, match="5,004 are beyond the limit of 5,000"):
        CASE.vary(lines=[*CASE.lines, *chain])
    with pytest.raises(InputError, match="lines has more entries than the limit of 10,000"):
        CASE.vary(lines=[*CASE.lines, *chain, *chain])


def test_rounding_in_the_loads_is_shared_out():
    thirds = {bus: [33.33, 80, 110] for bus in "ABC"}
    case = replace(CASE, demand=[100, 240, 330], loads=thirds)
    assert case.bus_loads()[:, 0] == pytest.approx([100 / 3] * 3, abs=1e-12)
    with pytest.raises(InputError, match="add up to 99.99 MW, but the demand is 100.05"):
        replace(case, demand=[100.05, 240, 330])


def test_the_loads_and_the_demand_follow_each_other():
    split = CASE.vary(loads=lambda loads: {"A": 0.25 * loads["C"], "C": loads["C"]})
    assert split.demand == (150, 300, 412.5)
    assert split.vary(demand=lambda mw: 2 * mw).loads["A"] == pytest.approx((60, 120, 165))
    assert split.window(2, 1).loads == {"A": (60,), "C": (240,)}
    assert hash(split) == hash(replace(split, loads=pd.DataFrame(dict(split.loads))))


def test_units_and_stores_both_have_a_bus_to_vary():
    case = CASE.vary(storage=[replace(STORE, bus="A")])
    assert case.vary(only="s", bus="B").storage[0].bus == "B"
    moved = case.vary(bus={"s": "C", "gas": "B"})
    assert (moved.storage[0].bus, moved.units[2].bus) == ("C", "B")
    assert case.vary(only="gas", bus="B").storage == case.storage


@pytest.mark.parametrize("target", ["folder", "book.xlsx", "frames"])
def test_a_network_survives_every_round_trip(tmp_path, target):
    names = {"A": "101", "B": "=B", "C": "hour"}
    renamed = dict.fromkeys(("bus", "from_bus", "to_bus"), names.get)
    case = CASE.vary(loads={"hour": CASE.demand, "101": [0.1, 0, 1 / 3]}, **renamed)
    case = case.vary(reactance={"A-B": None}, limit={"B-C": math.inf})
    if target == "frames":
        case = case.vary(
            loads={"C": CASE.demand}, **dict.fromkeys(renamed, lambda b: b.replace("hour", "C"))
        )
        assert Case.from_frames(**case.all_frames()) == case
    else:
        case.export(tmp_path / target)
        assert load(tmp_path / target) == case


def test_frames_take_lines_and_loads_as_a_case_holds_them():
    with pytest.warns(UserWarning, match="leaves out the loads and lines"):
        frames = CASE.to_frames()
    assert Case.from_frames(*frames, loads=CASE.loads, lines=CASE.lines) == CASE


@pytest.mark.parametrize(
    "files",
    [
        {
            "lines": "Line;From Bus;To Bus;X (p.u.);Rating (MW)\n"
            + TRIANGLE.translate({44: 59, 46: 44})
        },
        {"lines": LINES[:-1] + " (kW)\n" + TRIANGLE.replace("00\n", "00000\n")},
        {"loads": "Hour,c (GW)\n1,0.12\n2,0.24\n3,0.33\n"},
        {"loads": "hour,3,1,2\nC,330,120,240\n"},
    ],
)
def test_the_tables_as_people_write_them(tmp_path, files):
    assert load(folder_with(tmp_path, **files)) == CASE


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (
            {"lines": LINES + TRIANGLE + "D,A,A,1,5\n"},
            "lines.csv, row 5, column to_bus: the line runs",
        ),
        (
            {"lines": LINES + TRIANGLE + "D,A,B,0,5\n"},
            "lines.csv, row 5, column reactance: must be",
        ),
        ({"lines": LINES + TRIANGLE + "D,A,,1,5\n"}, "row 5, column to_bus: the cell is empty"),
        ({"lines": "name,from_bus,to_bus,limit\nl,A,B,5\n"}, "column reactance: this required"),
        ({"lines": LINES + "l,A,C,1,5\n"}, "units.csv, row 3, column bus: there is no bus 'B'"),
        ({"loads": None}, "a case with lines needs loads"),
        ({"loads": "hour,D\n1,120\n2,240\n3,330\n"}, "loads.csv, column D: .* there is no bus 'D'"),
        ({"loads": "hour,C\n1,120\n2,250\n3,330\n"}, "loads.csv, row 3: the loads add up to 250"),
        ({"loads": "hour,A,C\n1,0,120\n2,,240\n3,0,330\n"}, "row 3, column 'A': the cell is empty"),
        ({"loads": "hour,C\n1,120\n2,240\n"}, "loads has 2 hours, but demand has 3"),
    ],
)
def test_a_fault_in_a_table_is_named_once_and_in_place(tmp_path, files, cause):
    with pytest.raises(InputError, match=cause) as error:
        load(folder_with(tmp_path, **files))
    assert "\n" not in str(error.value)


@pytest.mark.parametrize(
    ("files", "warning"),
    [
        ({"lines": LINES + TRIANGLE + "D,A,Cc,1,5\n"}, "bus 'Cc', and nothing else is there"),
        ({"lines": LINES + TRIANGLE + "D,A,C,1,0\n"}, "the limit of line 'D' is 0"),
        ({"lines": LINES + TRIANGLE.replace("0.1", "")}, "all are read as links"),
        ({"loads": "hour,C,Total\n1,120,120\n2,240,240\n3,330,330\n"}, "ignoring column 'Total'"),
    ],
)
def test_what_is_legal_but_doubtful_is_pointed_out(tmp_path, files, warning):
    with pytest.warns(UserWarning, match=warning):
        load(folder_with(tmp_path, **files))


def faults(case=CASE, **changed):
    return validate(case, np.ones((3, 3)), **{"power": POWER, "flow": FLOW, **changed}).faults


def test_the_validator_checks_the_limits_and_both_laws():
    assert faults() == ()
    assert faults(CASE.vary(limit={"A-B": 74.99})) == (
        "hour 3: line A-B is 0.01 MW above its limit",
    )
    in_hour_1 = np.array([[1e-4, 0, 0]])
    assert faults(power=POWER + in_hour_1 * [[-1], [1], [0]]) == (
        "hour 1: bus A is out of balance by -0.0001 MW",
        "hour 1: bus B is out of balance by +0.0001 MW",
    )
    circling = FLOW + in_hour_1 * [[1], [1], [-1]]
    [fault] = faults(flow=circling)
    assert fault.startswith("hour 1: the loop through line B-C breaks the voltage law")
    assert faults(CASE.vary(reactance={"A-C": None}), flow=circling) == ()


def test_the_validator_holds_shedding_to_each_bus_load():
    shed, power = np.zeros((3, 3)), POWER.copy()
    shed[CASE.buses.index("B"), 0], power[1, 0] = 30, 0
    assert faults(CASE.vary(shed_price=99), power=power, shed=shed) == (
        "hour 1: more is shed than the demand at bus B",
    )


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        ({"flow": None}, "give their flow too"),
        ({"flow": FLOW[:2]}, "flow must be 3 lines × 3 hours"),
        ({"flow": FLOW * np.nan}, "only finite numbers"),
        ({"shed": [0, 0, 0]}, "each of the 3 buses"),
    ],
)
def test_the_validator_refuses_what_does_not_fit(changed, cause):
    with pytest.raises(InputError, match=cause):
        faults(**changed)
