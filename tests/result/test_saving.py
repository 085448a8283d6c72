import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from sample_results import AWKWARD_NAMES, carbon_result, empty_result, fleet_result, small_result

from ucet_teach.errors import InputError
from ucet_teach.files import unguard
from ucet_teach.inputs.library import load
from ucet_teach.result.saving import load_result

# Never regenerate what is under tests/saved: users have such files.
VERSION_1 = Path(__file__).parents[1] / "saved" / "version-1"


@pytest.mark.filterwarnings("error")
def test_a_saved_result_loads_again_with_its_case(tmp_path):
    result = fleet_result(AWKWARD_NAMES)
    result.save(tmp_path)
    for path in (tmp_path, str(tmp_path / "result.json")):
        again = load_result(path)
        assert again.case == result.case
        assert again.to_dict() == result.to_dict()
    assert (tmp_path / "dispatch.png").read_bytes().startswith(b"\x89PNG")
    rows = list(csv.DictReader((tmp_path / "schedule.csv").read_text("utf-8-sig").splitlines()))
    assert rows[0]["unit"] == "'=1+1"
    assert [unguard(row["unit"]) for row in rows[::24]] == AWKWARD_NAMES
    assert [float(row["power"]) for row in rows] == result.power.ravel().tolist()


def test_an_earlier_result_is_replaced_only_when_asked_and_then_wholly(tmp_path):
    small_result().save(tmp_path)
    (tmp_path / "notes.txt").touch()
    with pytest.raises(InputError, match="already there"):
        empty_result().save(tmp_path)
    assert load_result(tmp_path).status == "feasible"
    empty_result().save(tmp_path, overwrite=True)
    assert sorted(os.listdir(tmp_path)) == ["notes.txt", "result.json"]
    assert load_result(tmp_path).to_dict() == empty_result().to_dict()


def test_saving_leaves_pyplot_alone(tmp_path):
    script = (
        "import sys, sample_results; sample_results.small_result().save(sys.argv[1]);"
        "sys.exit('matplotlib.pyplot' in sys.modules)"
    )
    subprocess.run(
        [sys.executable, "-c", script, tmp_path],
        cwd=Path(__file__).parents[1] / "support",
        check=True,
    )


def test_version_4_files_still_open():
    folder = VERSION_1.with_name("version-4")
    result = load_result(folder)
    assert (result.cost, result.emissions, result.bought) == pytest.approx((3840, 200, 50))
    assert result.to_dict()["free_allowances"] == pytest.approx(50)
    for case in (result.case, load(folder / "stepped")):
        assert (case, case.fuels) == (carbon_result().case, ["lignite", "=gas"])


def test_the_accounts_are_saved(tmp_path):
    carbon_result().save(tmp_path)
    record = json.loads((tmp_path / "result.json").read_bytes())
    assert (record["format_version"], record["free_allowances"]) == (5, 50)
    breakdown = {"fuel": 3000, "starts": 40, "carbon": 800, "shedding": 0, "added": 0}
    assert record["cost_breakdown"] == pytest.approx(breakdown)
    rows = csv.DictReader((tmp_path / "accounts.csv").read_text("utf-8").splitlines())
    assert [(r["fuel"], float(r["emissions"])) for r in rows] == [("lignite", 170), ("'=gas", 30)]
    assert load_result(tmp_path).to_dict() == carbon_result().to_dict()


@pytest.mark.parametrize(("version", "shedding"), [(1, 0), (2, 0), (3, 7500), (4, 0)])
def test_the_accounts_of_every_version_add_up_to_its_cost(version, shedding):
    result = load_result(VERSION_1.with_name(f"version-{version}"))
    costs = result.accounts_frame()[["fuel_cost", "start_cost", "carbon_cost"]]
    assert costs.to_numpy().sum() + shedding == pytest.approx(result.cost)


def test_version_2_files_still_open():
    folder = VERSION_1.with_name("version-2")
    result = load_result(folder)
    assert (result.cost, result.pieces) == (pytest.approx(3550), "exact")
    assert result.prices.energy.tolist() == pytest.approx([0, 40])
    assert (result.warnings, len(result.case.beyond_the_paper())) == (["a warning"], 8)
    assert load(folder / "windy") == result.case


def test_version_1_files_still_open():
    result = load_result(VERSION_1)
    assert (result.cost, result.emissions) == pytest.approx((4479, 197.9))
    assert result.power.tolist() == [[0, 50, 0], [0, 0, 0], [80, 100, 100]]
    assert result.steps[1].g == 3.5
    case, expected = load(VERSION_1 / "small"), small_result().case
    assert case == result.case == expected


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (lambda record: record.update(format_version=6), "version 6.*Upgrade"),
        (lambda record: record.pop("format_version"), "no format_version"),
        (lambda record: record.pop("units"), "'units' is missing"),
        (lambda record: record.update(units=[]), "does not fit"),
        (lambda record: record.update(status="fine"), "not a status"),
        (lambda record: record.update(cost="cheap"), "cost should be a number"),
        (lambda record: record.update(cost=None), "cost should be a number"),
        (lambda record: record.update(emissions=1), "the schedule gives 197.9"),
        (lambda record: record.update(steps=[3]), "damaged"),
        (lambda record: record.update(input=None), "damaged"),
        (lambda record: record["units"].pop(), "not those of the case"),
        (lambda record: record["units"][0]["on"].pop(), "3 hours"),
        (lambda record: record["units"][0].update(power=[0, 60, 0]), "hour 2: output misses"),
    ],
)
def test_a_damaged_or_newer_result_is_refused(tmp_path, damage, complaint):
    record = json.loads((VERSION_1 / "result.json").read_bytes())
    damage(record)
    (tmp_path / "result.json").write_text(json.dumps(record), encoding="utf-8")
    with pytest.raises(InputError, match=complaint):
        load_result(tmp_path)


@pytest.mark.parametrize("data", [None, b"", b'{"format_version": 1, "ca', b"\x89PNG\xff", b"[]"])
def test_an_unreadable_file_is_named(tmp_path, data):
    if data is not None:
        (tmp_path / "result.json").write_bytes(data)
    with pytest.raises(InputError, match="result.json"):
        load_result(tmp_path)
