import io
import os
import subprocess
import sys
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from sample_results import (
    AWKWARD_NAMES,
    audited,
    empty_result,
    fleet_result,
    small_result,
    storage_result,
)

from ucet_teach import plots
from ucet_teach.errors import InputError
from ucet_teach.result.colors import colors_of
from ucet_teach.result.layers import MOST_LAYERS

ALL = [plots.dispatch, plots.commitment, plots.emissions, plots.convergence]
STACKED = [plots.dispatch, plots.emissions]
FUELS = ["coal", "lignite", "gas", "oil", "nuclear", "biogas", "biomass", "waste", "geothermal"]
FUELS += ["hydro", "wind", "solar", "renewable", "storage", "other"]


def draw(plot, result, **options):
    figure = Figure(figsize=plots.FIGURE_SIZE, layout="constrained")
    ax = plot(result, figure.add_subplot(), **options)
    assert ax is figure.axes[0]
    figure.savefig(io.BytesIO(), format="raw")
    return ax


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize(
    ("rows", "count", "hours"), [(2, 1, 1), (3, 4, 24), (9, 1, 2), (1080, 1, 168), (24, 450, 24)]
)
def test_a_few_layers_add_up_to_demand_at_any_size(rows, count, hours):
    result = fleet_result([f"unit {n}" for n in range(rows)], hours, count)
    ax = draw(plots.dispatch, result)
    *layers, _ = (patch.get_data() for patch in ax.patches)
    assert 2 <= len(layers) <= len(plots.COLORS)
    assert sum(layer.values - layer.baseline for layer in layers) == pytest.approx(
        result.case.demand
    )
    ax = draw(plots.commitment, result)
    assert np.array_equal(ax.images[0].get_array().sum(axis=0), result.on.sum(axis=0))
    assert len(ax.get_yticks()) <= 30


def test_the_cheapest_unit_is_at_the_bottom():
    ax = draw(plots.dispatch, small_result())
    assert list(ax.patches[0].get_data().values) == [80, 100, 100]
    assert legend(ax) == ["Demand", "gas#2", "gas#1", "coal"]


@pytest.mark.parametrize(
    ("buy_limit", "label", "lines"),
    [(50, "Cap: 200.0 t", 3), (900, "Cap: 1,050.0 t\n(off the scale)", 2), (np.inf, "No cap", 2)],
)
def test_emissions_accumulate_against_allowance_and_cap(buy_limit, label, lines):
    ax = draw(plots.emissions, small_result(buy_limit))
    assert ax.lines[0].get_ydata() == pytest.approx([0, 47.4, 136.9, 197.9])
    assert legend(ax)[1:] == ["Allowance: 150.0 t", label]
    assert len(ax.lines) == lines and 200 < ax.get_ylim()[1] < 250


def test_convergence_by_time_and_by_step():
    cost, bound = draw(plots.convergence, small_result()).lines
    assert list(cost.get_xdata()) == [0.1, 0.2, 0.5, 0.75]
    assert (cost.get_ydata()[-1], bound.get_ydata()[-1]) == pytest.approx((4479, 4434.21))
    cost, _ = draw(plots.convergence, small_result(), by="step").lines
    assert list(cost.get_xdata()) == [1, 2, 3, 4]
    with pytest.raises(InputError, match="'time' or 'step'"):
        plots.convergence(small_result(), by="hour")


def test_a_bound_alone_can_be_traced():
    result = replace(empty_result(), status="no_solution", steps=small_result().steps[:2])
    assert legend(draw(plots.convergence, result)) == ["Lower bound"]


@pytest.mark.filterwarnings("ignore:Glyph")
def test_names_stay_text():
    names = AWKWARD_NAMES[4:] + AWKWARD_NAMES[:4]  # the first, broken as maths, names the case too
    result = fleet_result(names)
    assert set(legend(draw(plots.dispatch, result))) == {"Demand", *names}
    assert [text.get_text() for text in draw(plots.commitment, result).get_yticklabels()] == names


@pytest.mark.parametrize("plot", ALL)
def test_a_figure_is_opened_only_when_there_is_something_to_draw(plot):
    pyplot.switch_backend("agg")
    before = pyplot.get_fignums()
    with pytest.raises(InputError, match="no schedule.*hour 2 lacks 5 MW"):
        plot(empty_result())
    assert pyplot.get_fignums() == before
    ax = plot(small_result())
    assert ax.figure is pyplot.gcf() and ax.get_xlabel() and ax.get_ylabel()
    pyplot.close(ax.figure)


def varied(result, **changes):
    """The same schedule, in a varied case."""
    return audited(result.case.vary(**changes), result.on, result.power)


def fuelled_fleet(rows, fuels, count=1):
    names = [f"unit {n}" for n in range(rows)]
    fuel = {name: fuels[n % len(fuels)] for n, name in enumerate(names)}
    return varied(fleet_result(names, count=count), fuel=fuel)


def layer_colors(ax):
    """The colour of each filled entry of the legend, by the name in its label."""
    return {
        label.split(":")[0]: to_hex(handle.get_facecolor()).upper()
        for label, handle in zip(legend(ax), ax.get_legend().legend_handles, strict=True)
        if hasattr(handle, "get_fill") and handle.get_fill() and handle.get_visible()
    }


def thickness(area, hour):
    x, y = area.get_paths()[0].vertices.T
    return np.ptp(y[x == hour])


@pytest.mark.parametrize("by", ["fuel", "unit"])
@pytest.mark.parametrize(("rows", "fuels", "count"), [(3, 2, 1), (9, 4, 3), (200, 40, 2)])
def test_stacks_by_fuel_and_by_unit_add_up_and_stay_readable(by, rows, fuels, count):
    result = fuelled_fleet(rows, [f"fuel {n}" for n in range(fuels)], count)
    ax = draw(plots.dispatch, result, by=by)
    *layers, _ = (patch.get_data() for patch in ax.patches)
    assert len(layers) == min(fuels if by == "fuel" else rows, MOST_LAYERS)
    assert len(set(layer_colors(ax).values())) == len(layers)
    assert sum(a.values - a.baseline for a in layers) == pytest.approx(result.case.demand)

    ax = draw(plots.emissions, result, by=by)
    stacked = [sum(thickness(area, hour) for area in ax.collections) for hour in range(25)]
    assert stacked == pytest.approx(ax.lines[0].get_ydata())
    assert stacked[-1] == pytest.approx(result.emissions)
    assert ax.get_legend().get_window_extent().y0 >= 0


def test_the_smallest_share_the_top_layer():
    result = fuelled_fleet(20, [f"fuel {n}" for n in range(20)], count=2)
    assert legend(draw(plots.dispatch, result, by="fuel"))[1] == "9 more fuels"
    result = varied(result, p_max={"unit 8": 120}, emission_linear={"unit 9": 0.6})
    labels = legend(draw(plots.dispatch, result, by="unit"))
    assert labels[1] == "18 more units"
    assert {"unit 8 (2 units)", "unit 9 (2 units)"} < set(labels)


def test_a_large_fleet_has_the_same_colours_in_both_plots():
    result = fleet_result([f"plant {n**3}" for n in range(60)])
    result = varied(result, emission_linear={"plant 8": 0.9, "plant 729": 0.8})
    output, tonnes = (layer_colors(draw(plot, result, by="unit")) for plot in STACKED)
    assert tonnes.items() <= output.items()


def test_only_a_large_fleet_is_stacked_by_fuel_unasked():
    assert set(legend(draw(plots.dispatch, fuelled_fleet(9, ["coal", ""])))[1:]) == {
        "coal",
        "other",
    }
    assert "unit 7" in legend(draw(plots.dispatch, fuelled_fleet(8, ["coal"])))
    assert "$/MWh" in legend(draw(plots.dispatch, fuelled_fleet(9, [""])))[1]


def test_a_cost_curve_counts_in_the_order_of_the_layers():
    result = varied(small_result(), only="coal", cost_curve=[(10, 0), (100, 5000)])
    assert legend(draw(plots.dispatch, result))[1] == "coal"


@pytest.mark.parametrize("plot", STACKED)
@pytest.mark.parametrize(
    ("by", "complaint"),
    [("fuel", "small names a fuel"), ("plant", "'fuel', 'unit' or None"), ("", "not ''")],
)
def test_a_wrong_by_is_refused_before_a_figure_opens(plot, by, complaint):
    before = pyplot.get_fignums()
    with pytest.raises(InputError, match=complaint):
        plot(small_result(), by=by)
    assert pyplot.get_fignums() == before


def test_emissions_count_starts_and_curves():
    """Coal starts in hour 1, and its curve gives 7, 9 and 9 t."""
    rules = dict(start_emissions=20, emission_curve=[(10, 0), (100, 9)])
    rules |= dict(emission_fixed=0, emission_linear=0, emission_quadratic=0)
    ax = draw(plots.emissions, varied(small_result(), only="coal", **rules), by="unit")
    assert ax.lines[0].get_ydata() == pytest.approx([0, 27, 64.5, 73.5])
    assert legend(ax)[3:] == ["gas#1: 28.5 t", "coal: 45.0 t"]  # gas#2 emits nothing


def test_earned_allowances_raise_the_allowance_and_the_cap():
    ax = draw(plots.emissions, varied(small_result(50), only="coal", free_rate=0.5))
    _, allowance, cap = (list(line.get_ydata()) for line in ax.lines)
    assert (allowance, cap) == ([150, 190, 240, 290], [200, 240, 290, 340])
    assert legend(ax)[1:] == ["Allowance: 290.0 t\n(140.0 t of it earned)", "Cap: 340.0 t"]
    assert ax.get_ylim()[1] > 340


def test_captured_tonnes_lie_below_zero():
    ax = draw(plots.emissions, varied(small_result(), only="gas", emission_linear=-1), by="unit")
    assert "gas#1: -46.5 t" in legend(ax)
    assert ax.get_ylim() == pytest.approx((-46.5, 1.08 * 169.4))


def test_a_name_keeps_its_colour_across_plots_and_cases():
    names = ["coal", "Drax", "U1", "U2", "sun"]
    expected = {name: colors_of([name])[0] for name in names}
    for fleet in (names, names[::-1], names[1:], ["U3", *names]):  # prices follow the places
        for plot in STACKED:
            found = layer_colors(draw(plot, fleet_result(fleet), by="unit"))
            shared = found.keys() & expected.keys()
            assert len(shared) >= 4 and all(found[name] == expected[name] for name in shared)
    by_fuel = layer_colors(draw(plots.dispatch, fuelled_fleet(9, ["Coal", "PV"])))
    assert by_fuel == {"Coal": expected["coal"], "PV": expected["sun"]}


def test_a_store_keeps_its_colour():
    result = storage_result()
    [store] = result.case.storage
    case = result.case.vary(storage=[replace(store, name="lake"), store])
    flows = {key: np.repeat(getattr(result, key), 2, axis=0) for key in ("charge", "discharge")}
    alone = draw(plots.storage, result).lines[0]
    first, _, second, _ = draw(plots.storage, replace(result, case=case, **flows)).lines
    assert first.get_color() != second.get_color() == alone.get_color()


def test_discharge_is_unlike_a_fuel_called_storage():
    result = storage_result()
    result = replace(result, case=result.case.vary(fuel={"gas": "storage"}))
    _, fuel, discharge, *_ = draw(plots.dispatch, result, by="fuel").patches
    assert discharge.get_hatch() and not fuel.get_hatch()


@pytest.mark.parametrize(
    ("name", "fuel"),
    [("Natural_Gas", "gas"), ("NG", "gas"), ("PV", "solar"), ("sun", "solar"), ("coal#1", "coal")],
)
def test_a_synonym_has_the_fuels_colour_unless_the_fuel_is_there_too(name, fuel):
    assert colors_of([name]) == colors_of([fuel])
    second, first = colors_of([name, fuel])
    assert [first] == colors_of([fuel]) != [second]


@pytest.mark.parametrize("number", [0, 12, 23, 100])
def test_colours_are_distinct_and_ignore_the_order(number):
    labels = FUELS + [f"plant {n**3}" for n in range(number)]
    colors = colors_of(labels)
    assert len(set(colors)) == len(labels)
    assert colors_of(labels[::-1]) == colors[::-1]
    assert colors_of(labels * 2) == colors * 2
    assert colors[: len(FUELS)] == colors_of(FUELS)
    if number <= 23:  # as many as there are spare colours
        for a, b in combinations(colors, 2):
            assert np.linalg.norm(np.subtract(to_rgb(a), to_rgb(b))) > 0.12, (a, b)


def test_colours_are_the_same_in_another_process():
    labels = [f"plant {n**3}" for n in range(30)]
    code = f"from ucet_teach.result.colors import colors_of; print(colors_of({labels}))"
    env = os.environ | {"PYTHONHASHSEED": "7"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=env, text=True)
    assert printed.strip() == str(colors_of(labels))
