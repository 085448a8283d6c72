"""A network's result: its JSON, tables, files and plots, and studies of several solves."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from angle_model import congested_case
from matplotlib.figure import Figure
from other_units import converted

from ucet_teach import InputError, load, load_result, plots, solve, solve_days, sweep

SAVED = Path(__file__).parents[1] / "saved" / "version-5"


@cache
def short_of_gas():
    """In hour 3, the 55 MW that the lines cannot bring are 20 MW of gas and 35 MW shed."""
    return solve(load("three-buses").vary(p_max={"gas": 20}, shed_price=300))


def test_the_json_object_and_the_summary():
    result = short_of_gas()
    record = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert record["lines"][2] == {"name": "A-C", "flow": pytest.approx([70, 100, 100])}
    assert record["shed"] == {"A": [0] * 3, "B": [0] * 3, "C": pytest.approx([0, 0, 35])}
    assert record["prices"]["buses"]["B"] == pytest.approx([20, 20, 150])
    assert record["prices"]["energy"] == record["prices"]["buses"]["C"]
    assert "3 buses and 3 lines, of which 1 at the limit" in result.summary()
    assert "0.00 to 300.00 $/MWh, and a congestion rent of $51,000.00" in result.summary()


def test_without_lines_a_bus_is_only_a_label():
    case = load("three-buses").vary(lines=(), loads=None, shed_price=300)
    record = solve(case).to_dict()
    assert record["lines"] == [] and list(record["shed"]) == ["system"]
    assert record["prices"]["buses"] == dict.fromkeys(["system", *"ABC"], pytest.approx([20] * 3))
    assert record["congestion_rent"] == 0


def test_the_frames():
    lines, buses = short_of_gas().lines_frame(), short_of_gas().buses_frame()
    assert list(lines.iloc[-1]) == ["A-C", 3, *map(pytest.approx, (100, 1, 30_000))]
    assert list(buses.iloc[2]) == ["C", 3, *map(pytest.approx, (330, 35, -275, 300))]


def test_saving_and_loading(tmp_path):
    short_of_gas().save(tmp_path)
    made = {"schedule-lines.csv", "schedule-buses.csv", "line-loading.png", "bus-prices.png"}
    assert made < {path.name for path in tmp_path.iterdir()}
    again = load_result(tmp_path)
    assert again.case == short_of_gas().case and again.to_dict() == short_of_gas().to_dict()


def test_a_result_of_version_5_opens_whole():
    result = load_result(SAVED)
    assert result.case == load(SAVED / "triangle") == short_of_gas().case
    assert result.congestion_rent == pytest.approx(51_000)


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (lambda r: r["lines"].pop(), "lines are not those of the case"),
        (lambda r: r["lines"][0].update(flow=[20, -40, -74]), "hour 3: bus A is out of balance"),
        (lambda r: r["shed"].pop("A"), "load shed does not fit"),
        (lambda r: r["prices"]["buses"].update(A=[1]), "price at bus A should be a number"),
        (lambda r: r["input"]["lines"][2].update(limit=90), "line A-C is 10 MW above its limit"),
    ],
)
def test_a_damaged_result_is_refused(tmp_path, damage, complaint):
    record = json.loads((SAVED / "result.json").read_bytes())
    damage(record)
    (tmp_path / "result.json").write_text(json.dumps(record), encoding="utf-8")
    with pytest.raises(InputError, match=complaint):
        load_result(tmp_path)


def test_the_plots():
    ax = plots.line_loading(short_of_gas(), Figure().add_subplot())
    assert np.array(ax.images[0].get_array())[2] == pytest.approx([0.7, 1, 1])
    assert ax.lines[0].get_xydata().tolist() == [[2, 2], [3, 2]]
    ax = plots.bus_prices(short_of_gas(), Figure().add_subplot())
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["C", "A", "B"]
    assert ax.patches[2].get_data().values == pytest.approx([20, 20, 150])
    with pytest.raises(InputError, match="has no lines"):
        plots.line_loading(solve(load("coal-and-gas")))


def test_many_buses_are_shown_as_a_range():
    result = solve(congested_case("links", 1)[0])
    ax = plots.bus_prices(result, Figure().add_subplot())
    assert ax.get_legend().get_texts()[0].get_text().startswith("Range of")
    assert ax.patches[0].get_data().values == pytest.approx(
        result.prices.by_bus(result.case).max(0)
    )


def test_a_sweep_of_a_lines_limit():
    found = sweep(load("three-buses"), limit=[100, 200], only="A-C")
    assert [result.cost for result in found.results] == pytest.approx([11_950, 4_800])


@pytest.mark.parametrize("look_ahead", [0, 1])
def test_days_are_joined_with_their_flows_and_prices(look_ahead):
    joined = solve_days(short_of_gas().case, hours=2, look_ahead=look_ahead).joined
    assert joined.flow == pytest.approx(short_of_gas().flow)
    assert joined.prices.buses["B"] == pytest.approx([20, 20, 150])


def test_a_long_horizon_rolls_on_the_network_with_loads_in_whole_kilowatts():
    case = converted(load("three-buses"), power=1000)
    long = case.vary(
        demand=np.tile(case.demand, 20),
        loads={"C": np.tile(case.demand, 20) + 1},
        availability={"wind": np.tile(case.units[0].availability, 20)},
    )
    [rolled] = [step for step in solve(long).steps if step.kind == "rolling"]
    assert rolled.cost == pytest.approx(20 * 11_950)
