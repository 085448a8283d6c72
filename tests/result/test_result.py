import json
import math
from dataclasses import replace

import numpy as np
import pytest
from sample_results import AWKWARD_NAMES, empty_result, fleet_result, small_result

from ucet_teach.errors import InputError


def test_the_dictionary_has_the_documented_figures_and_one_entry_per_physical_unit():
    record = small_result().to_dict()
    expected = {"cost": 4479, "quadratic_cost": 4479, "lower_bound": 4434.21, "gap": 0.01}
    expected |= {"emissions": 197.9, "bought": 47.9, "sold": 0, "seconds": 0.8}
    assert {key: record[key] for key in expected} == pytest.approx(expected)
    assert (record["status"], record["message"]) == ("feasible", "time ran out")
    assert [unit["name"] for unit in record["units"]] == ["gas#1", "gas#2", "coal"]
    assert record["units"][0] == {"name": "gas#1", "on": [0, 1, 0], "power": [0, 50, 0]}


@pytest.mark.parametrize("bound", [-math.inf, math.nan, np.float64("-inf"), None])
def test_json_is_strict(bound):
    result = replace(small_result(), lower_bound=bound, seconds=np.float32(1))
    record = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert record["lower_bound"] is record["gap"] is record["steps"][2]["r"] is None
    assert "Lower bound" not in result.summary()


def test_summary_and_repr():
    result = small_result()
    assert str(result).splitlines() == [
        "Case         small (3 units, 3 hours)",
        "Status       feasible: time ran out",
        "Cost         $4,479.00 ($4,479.00 on the exact fuel curves)",
        "Of which     fuel $4,000.00, carbon $479.00",
        "Lower bound  $4,434.21 (gap 1.0000 %)",
        "Emissions    197.9 t (allowance 150.0 t, bought 47.9 t, sold 0.0 t)",
        "Time         0.8 s (center-point on cbc, 4 steps)",
    ]
    assert repr(result) == "<Result for small: feasible, cost $4,479.00>"


def test_a_result_without_a_schedule_gives_the_reason():
    result = empty_result()
    assert "hour 2 lacks 5 MW" in str(result) and "hour 2 lacks 5 MW" in result._repr_html_()
    assert result.to_dict()["units"] == [] and result.steps_frame().empty
    with pytest.raises(InputError, match="no schedule.*hour 2 lacks 5 MW"):
        result.schedule_frame()


def test_frames():
    schedule, steps = small_result().schedule_frame(), small_result().steps_frame()
    assert schedule.groupby("hour").power.sum().to_dict() == {1: 80, 2: 150, 3: 100}
    assert schedule.iloc[1].to_dict() == {"unit": "gas#1", "hour": 2, "on": 1, "power": 50}
    assert list(steps.kind) == ["center", "lp", "ellipsoid", "dispatch"]
    assert steps.g[2] == 3.5 and math.isnan(steps.cost[1])


def test_names_stay_text_in_notebook_tables():
    result = fleet_result(["<b>", *AWKWARD_NAMES[2:]], hours=1)
    for shown in (result, result.schedule_frame(), result.schedule_frame().head(3)):
        page = shown._repr_html_()
        assert "<b>" not in page and "&lt;b&gt;" in page
        assert "<span>$</span>x<span>$</span>" in page


def test_a_large_result_shows_a_small_table():
    assert fleet_result(["a"], hours=168, count=1000)._repr_html_().count("<td") < 400
