"""Stores, shedding and an extension's additions in a result: its JSON, text, files and plots."""

import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from sample_results import empty_result, small_result, storage_result

from ucet_teach import InputError, load, load_result, plots
from ucet_teach.case.flows import Flows

SAVED = Path(__file__).parents[1] / "saved"  # never regenerate these: users have such files
NOTHING = {"storage": [], "shed": {}, "added": None, "values": {}}


def new_keys(result):
    return {key: result.to_dict()[key] for key in NOTHING}


def draw(plot, result):
    ax = plot(result, Figure().add_subplot())
    return ax, [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_json_object():
    hourly = {"charge": [25, 25, 0, 0], "discharge": [0, 0, 20, 0], "level": [30, 50, 10, 10]}
    assert new_keys(storage_result()) == {
        "storage": [{"name": "=battery", **hourly}],
        "shed": {"system": [0, 0, 15, 0]},
        "added": {
            "supply": [-5, 0, 10, 0],
            "buses": {"system": [-5, 0, 10, 0]},
            "cost": 200,
            "emissions": 4,
        },
        "values": {"flow": [[-5, 0, 10, 0]], "size": 2.5},
    }
    assert storage_result(extended=False).to_dict()["added"] is None
    unsolved = replace(empty_result(), case=storage_result().case)
    assert new_keys(small_result()) == new_keys(unsolved) == NOTHING
    assert unsolved.level is None and "Storage" not in unsolved.summary()


def test_flows_left_out_count_as_zero():
    result = replace(storage_result(), **dict.fromkeys(Flows.HOURLY))
    assert result.level.tolist() == [[10] * 4] and "Load shed    none" in result.summary()
    assert small_result().storage_frame().empty


def test_the_summary():
    text = storage_result().summary()
    assert "50.0 MWh charged, 20.0 MWh discharged (1 store)" in text
    assert "15.000 MWh in 1 hour" in text
    assert "5.0 MWh, $200.00 and 4.0 t (taken as given, not checked)" in text
    assert not any(word in small_result().summary() for word in ("Storage", "shed", "Extension"))


def test_saving_and_loading(tmp_path):
    result = storage_result()
    result.save(tmp_path)
    again = load_result(tmp_path)
    assert again.case == result.case and again.to_dict() == result.to_dict()
    table = pd.read_csv(tmp_path / "schedule-storage.csv")
    assert table.iloc[2].tolist() == ["'=battery", 3, 0, 20, 10]
    assert table.level.tolist() == result.storage_frame().level.tolist()
    assert pd.read_csv(tmp_path / "schedule-shed.csv").iloc[2].tolist() == ["system", 3, 15]
    assert (tmp_path / "storage-levels.png").read_bytes().startswith(b"\x89PNG")
    small_result().save(tmp_path, overwrite=True)
    left = ["accounts.csv", "dispatch.png", "result.json", "schedule.csv"]
    assert sorted(os.listdir(tmp_path)) == left


@pytest.mark.parametrize("version", [1, 2])
def test_an_older_result_opens_whole_and_saves_as_version_5(tmp_path, version):
    old = json.loads((SAVED / f"version-{version}" / "result.json").read_bytes())
    result = load_result(SAVED / f"version-{version}")
    assert new_keys(result) == NOTHING and not result.shed.any()
    result.save(tmp_path)
    assert json.loads((tmp_path / "result.json").read_bytes())["format_version"] == 5
    new = load_result(tmp_path).to_dict()
    if new["prices"]:
        assert new["prices"].pop("buses") == {"system": new["prices"]["energy"]}
    assert all(new[key] == old[key] for key in old.keys() - {"format_version", "input", "steps"})


def test_version_3_files_still_open():
    result = load_result(SAVED / "version-3")
    assert (result.cost, result.added_cost) == (3350 + 70 + 7500 + 200, 200)
    assert result.level.tolist() == [[30, 50, 10, 10]] and result.values["flow"].shape == (1, 4)
    assert load(SAVED / "version-3" / "stored") == result.case


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (lambda r: r.pop("storage"), "'storage' is missing"),
        (lambda r: r.update(storage=[]), "stores are not those of the case"),
        (lambda r: r["storage"][0].update(charge=[25]), "charge of =battery should be a number"),
        (lambda r: r["storage"][0].update(charge=["25", 25, 0, 0]), "only numbers"),
        (lambda r: r["storage"][0].update(level=[30, 50, 10, 11]), "level does not follow"),
        (lambda r: r["input"]["storage"][0].update(capacity=40), "above its capacity"),
        (lambda r: r["input"]["storage"][0].update(capacity=None), "capacity: None is not"),
        (lambda r: r.update(shed={}), "load shed does not fit"),
        (lambda r: r["shed"].update(system=[0, 0, None, 0]), "load shed should be a number"),
        (lambda r: r["shed"].update(system=[0, 0, 14, 0]), "hour 3: output misses"),
        (lambda r: r["input"].update(shed_price=[9, 9, None, 9]), "there is no shed_price"),
        (lambda r: r.update(added=None), "hour 1: output misses"),
        (lambda r: r["added"].update(cost=0), "quadratic_cost is 11120"),
        (lambda r: r["added"].update(emissions=0), "emissions is 99.6"),
        (lambda r: r["values"].update(flow=[[1], [1, 2]]), "values of 'flow'"),
        (
            lambda r: r.update(status="infeasible", units=[], cost=None, emissions=None),
            "part of a schedule",
        ),
    ],
)
def test_damaged_flows_are_refused(tmp_path, damage, complaint):
    record = json.loads((SAVED / "version-3" / "result.json").read_bytes())
    damage(record)
    (tmp_path / "result.json").write_text(json.dumps(record), encoding="utf-8")
    with pytest.raises(InputError, match=f"is damaged: .*{complaint}"):
        load_result(tmp_path)


def test_the_dispatch_plot_balances_with_charging_below_zero():
    result = storage_result()
    ax, legend = draw(plots.dispatch, result)
    assert legend[1:] == [
        "Curtailed",
        "Load shed",
        "Extension",
        "Discharge",
        "gas",
        "wind",
        "Charge",
    ]
    *layers, _curtailed, _demand = (patch.get_data() for patch in ax.patches)
    assert sum(a.values - a.baseline for a in layers) == pytest.approx(result.case.demand)
    assert min(layer.values.min() for layer in layers) == -30
    assert ax.get_ylim() == pytest.approx((1.05 * -30, 1.05 * 145))


def test_the_storage_plot():
    result = storage_result()
    ax, legend = draw(plots.storage, result)
    assert list(ax.lines[0].get_ydata()) == [10, 30, 50, 10, 10] and legend[0] == "=battery"
    stores = [replace(result.case.storage[0], name=n) for n in range(9)]
    flows = {key: np.repeat(getattr(result, key), 9, axis=0) for key in ("charge", "discharge")}
    ax, legend = draw(
        plots.storage, replace(result, case=result.case.vary(storage=stores), **flows)
    )
    assert max(ax.lines[0].get_ydata()) == 450 and legend == ["All 9 stores", "Capacity"]
    with pytest.raises(InputError, match="small has no storage"):
        plots.storage(small_result())


def test_the_emissions_plot_includes_an_extensions_tonnes():
    _, legend = draw(plots.emissions, storage_result())
    assert legend[:2] == ["Emitted: 95.6 t", "With the extension: 99.6 t"]
