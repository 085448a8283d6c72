"""`check` shows how each column was read, and drafts a mapping."""

import json

import pandas as pd
import pytest

from ucet_teach import InputError, check, load, load_result, solve
from ucet_teach.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

MESSY = {
    "units": None,
    "demand": None,
    "plants": "Fleet\nPlant;Nameplate;Pmin (kW);Marginal cost;RU (MW/min);DR;Owner;Owner\n"
    "<b>;150;20000;12,5;1;0;x;y\ngas;100;10000;30;2;1;x;y",
    "zones": "Time,North\n01:00,100\n02:00,120",
}


def test_every_column_is_shown_even_if_the_case_is_refused(folder):
    found = check(folder(**MESSY))
    assert not found and found.case is None and len(found.faults) == 4
    rows = found.frame().drop_duplicates("heading").set_index("heading")
    assert list(rows.loc["RU (MW/min)"]) == [
        *("units", "ramp_up", "MW/min", "guess", "1, 2 -> 60, 120 MW/h", "")
    ]
    assert (
        rows.loc["Nameplate", "field"] == "" and rows.loc["Nameplate", "first values"] == "150, 100"
    )
    assert "could be ramp_down" in rows.loc["DR", "remark"]
    text = str(found)
    assert all(words in text for words in ("Missing: p_max", "min_up (1)", "(ignored)", "4 faults"))
    assert "&lt;b&gt;" in found._repr_html_()


def test_a_draft_needs_only_its_gaps_filled(folder):
    path = folder(**MESSY)
    draft = check(path).write_draft()
    text = draft.read_text().replace(",Nameplate,,", ",Nameplate,p_max,")
    draft.write_text(text.replace(",North,,", ",North,demand,").replace("#8,,", "#8,ignore,"))
    case = load(path)
    assert (list(case.column("p_min")), case.demand) == ([20, 10], (100, 120))
    assert "'DR'" in case.warnings[0] and case.warnings[0].count("'Owner'") == 1
    with pytest.raises(InputError, match="already there"):
        check(path).write_draft()


@pytest.mark.parametrize(
    "files",
    [
        {"units": ",,,,MW/min\nUnit,Min,Max,Fuel cost ($/MWh),Ramp\nA,0.5,90,9,1\nB,0.2,90,9,1"},
        {"units": "Data,U1,U2\nPmax_kW,9e4,9e4\nheat rate,8,9\nfuel cost,3,4\nVariable cost,1,2"},
        {"column": ["CO2 per start", 1, 2], "availability": "Time,gas (%)\n1,9\n2,8\n3,7"},
        {"demand": "Date,Load\n2031-01-01 00:00,5", "lines": None, "market": "Quota,1\nPrice,2"},
        {"column": ["Fuel", "a", "b"], "mapping": "units,Fuel,count,,a -> 2 | b -> 3\n,,min_up,,2"},
    ],
)
def test_an_unedited_draft_changes_nothing(folder, files):
    path = folder(**files)
    before = load(path)
    for _ in range(2):
        check(path).write_draft(overwrite=True)
        after = load(path)
        assert (after, after.fuels, after.warnings) == (before, before.fuels, before.warnings)


def test_a_draft_never_settles_a_doubt(folder):
    for files in ({"demand": "Hour,Load,Hour,Load\n1,5,2,6"}, {"column": ["Ramp (%)", 0.4, 0.3]}):
        before = check(path := folder(**files))
        before.write_draft()
        assert (check(path).faults, check(path).warnings) == (before.faults, before.warnings)
        assert before.faults or before.warnings


def test_a_draft_of_frames_fits_them(tmp_path):
    units = pd.DataFrame({"Pmax": [9, 8], "cost_linear": [1, 2]}, ["elm", "fir"])
    demand = pd.Series([6, 5], pd.to_datetime(["2031-01-01 01:00", "2031-01-01 00:00"]))
    for frames in ({"units": units, "demand": demand}, {"units": units.T, "demand": [5, 6]}):
        draft = check(frames).write_draft(tmp_path / "draft.csv", overwrite=True)
        case = check(frames, mapping=draft).case
        assert (case.unit_names, case.demand) == (["elm", "fir"], (5, 6))


def test_a_total_beside_a_missing_column_is_no_obstacle(folder):
    found = check(folder(units="name,p_min,p_max\na,20,150\nb,10,100\nTotal,30,250"))
    assert "cost_linear" in found.faults[0] and "ignoring 'Total'" in found.warnings[0]


def test_frames_and_other_formats():
    units = pd.DataFrame({"Unit": ["a"], "Size": [9], "cost_linear": [1]})
    assert "'Size'" in check({"units": units, "demand": [5]}).faults[0]
    found = check({"units": units, "demand": [5]}, mapping={"Size": "p_max"})
    assert found.case.units[0].p_max == 9 and "default" in set(found.frame()["decided by"])
    with pytest.raises(InputError, match="give a file for it"):
        found.write_draft()
    assert check("paper-01") and "fixed columns" in str(check("paper-01"))
    with pytest.raises(InputError, match="did you mean 'units'"):
        check({"unit": units})


def test_a_summary_lists_in_one_line_what_was_not_an_own_name(read, tmp_path):
    case = read(column=["RU", 60, 60], demand="Hour,Load (GW)\n1,0.1")
    result = solve(case.vary(min_up=2))
    line = "Read         'RU' as ramp_up, 'Load (GW)' as demand"
    assert line in result.summary().splitlines() and "Read" not in solve(read()).summary()
    result.save(tmp_path)
    assert line in load_result(tmp_path).summary()


def test_the_command(folder, capsys, tmp_path):
    path = folder(column=["Slew", 1, 2])
    assert main(["check", str(path), "--out", str(tmp_path / "m.csv")]) == 0
    assert "The case loads" in capsys.readouterr().out and not (path / "mapping.csv").exists()
    (tmp_path / "m.csv").write_text("heading,field,unit\nSlew,ramp,MW/min")
    assert main(["solve", str(path), "--mapping", str(tmp_path / "m.csv"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["read_as"] == ["'Slew' as ramp in MW/min"]

    assert main(["check", "--draft", str(path)]) == 0 and (path / "mapping.csv").exists()
    assert main(["check", "--draft", str(path)]) == 2 and "already there" in capsys.readouterr().err

    assert main(["check", str(folder(**MESSY)), "--json"]) == 2
    report = json.loads(capsys.readouterr().out)
    assert not report["ok"] and "p_max" in report["error"]
    assert report["tables"][0]["missing"] == ["p_max"]
    assert main(["check", str(tmp_path / "nothing")]) == 2
