"""`ucet-teach sweep`, and the window that every command can take of its case."""

import json

import pytest

from ucet_teach import load, load_sweep
from ucet_teach.cli import main


def test_a_sweep_prints_a_table_shows_progress_and_saves(tmp_path, capsys):
    command = [
        "sweep",
        "coal-and-gas",
        "carbon-price",
        "0:0.3:0.1",
        "20,40",
        "--out",
        str(tmp_path),
    ]
    assert main(command) == 0
    printed = capsys.readouterr()
    assert load_sweep(tmp_path).values == (0, 0.1, 0.2, 0.3, 20, 40)
    assert printed.out.count("optimal") == 6 and "6 of 6 done" in printed.err
    assert main(command) == 2
    printed = capsys.readouterr()
    assert "already there" in printed.err and "done" not in printed.err


def test_a_range_is_proved_at_every_price(capsys):
    assert main(["sweep", "coal-and-gas", "carbon_price", "0", "50", "--range", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["gap"] <= 0.005
    assert (report["points"][-1]["value"], report["schedules"][-1]["to_price"]) == (50, 50)


def test_only_the_chosen_fuel_changes(tmp_path):
    command = ["sweep", "coal-and-gas", "free_rate", "0.5", "--only-fuel", "gas"]
    assert main([*command, "--out", str(tmp_path)]) == 0
    assert load_sweep(tmp_path).results[0].case.column("free_rate").tolist() == [0, 0.5]


def test_a_field_can_be_set_first_and_another_scaled(tmp_path):
    command = ["sweep", "coal-and-gas", "demand", "0.5", "--times", "--set", "allowance=0"]
    assert main([*command, "--out", str(tmp_path)]) == 0
    expected = load("coal-and-gas").vary(allowance=0, demand=lambda mw: mw / 2)
    assert load_sweep(tmp_path).results[0].case == expected


def test_ctrl_c_before_any_schedule_leaves_an_earlier_sweep_alone(tmp_path, monkeypatch):
    def interrupted(case, **options):
        raise KeyboardInterrupt

    command = ["sweep", "coal-and-gas", "cap", "300", "--out", str(tmp_path), "--overwrite"]
    assert main(command) == 0
    monkeypatch.setattr("ucet_teach.studies.sharing.solve", interrupted)
    assert main(command) == 1
    assert load_sweep(tmp_path).results[0].status == "optimal"


def test_a_sweep_with_no_schedule_has_no_answer(capsys):
    assert main(["sweep", "coal-and-gas", "cap", "0", "--json"]) == 1
    [point] = json.loads(capsys.readouterr().out)["points"]
    assert (point["status"], point["cost"]) == ("infeasible", None)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("carbon_price ten", "neither a number"),
        ("carbon_price nan", "neither a number"),
        ("carbon_price 0:10", "neither a number"),
        ("carbon_price 0:10:0", "neither a number"),
        ("carbon_price 10:0:1", "must lead from FIRST to LAST, so write -1"),
        ("carbon_price 0:1e9:1", "up to 1,000 values"),
        ("demand 0.9", "add --times"),
        ("cost_curve 2 --times", "cannot multiply"),
        ("cap 1 --set allowance", "not FIELD=NUMBER"),
        ("cap 50,000", "could be one number or several"),
        ("gap 0.1", "is an option"),
        ("tax 5", "no field or option 'tax'"),
        ("cap 1 2 --range", "--range takes carbon_price"),
        ("cap 1 --hours 5", "ends at hour 1"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause, capsys):
    assert main(["sweep", "coal-and-gas", *arguments.split()]) == 2
    assert cause in capsys.readouterr().err


def test_a_window_is_solved_or_exported(tmp_path, capsys):
    window = ["--first", "3", "--hours", "4"]
    assert main(["solve", "wind-and-sun", *window, "--json"]) == 0
    assert len(json.loads(capsys.readouterr().out)["units"][0]["on"]) == 4
    assert main(["export", "wind-and-sun", str(tmp_path), *window]) == 0
    assert load(tmp_path).demand == load("wind-and-sun").demand[2:6]
