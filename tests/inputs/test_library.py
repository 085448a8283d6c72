"""The built-in cases, their names, and perturbed fleets."""

import csv
import math
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from ucet_teach.errors import InputError
from ucet_teach.inputs.library import case_names, describe, load, perturbed, resource


@pytest.mark.filterwarnings("error")
def test_every_built_in_case_loads_cleanly_and_is_described():
    assert {"paper-01", "paper-22-mw", "rts-gmlc"} <= set(case_names())
    for name in case_names():
        assert (load(name).name, load(name).warnings) == (name, ())
        assert len(describe(name).splitlines()) == 1, name


def test_fleet_sizes_are_the_published_ones():
    lines = (resource("data") / "benchmark" / "published.csv").read_text("utf-8").splitlines()
    sizes = [int(row["units"]) for row in csv.DictReader(lines)]
    assert [load(f"paper-{n:02}").size for n in range(1, 23)] == sizes
    assert load("rts-gmlc").size == 73


def test_the_two_readings_of_the_emission_curves():
    projected, in_mw = load("paper-22"), load("paper-22-mw")
    assert in_mw.units[0].emission_linear == -0.15586 and in_mw.market.buy_limit == math.inf

    def emitted(case, output):
        terms = ("emission_fixed", "emission_linear", "emission_quadratic")
        return sum(case.column(term) * output**power for power, term in enumerate(terms))

    for share in (0, 0.3, 1):
        power = (1 - share) * projected.column("p_min") + share * projected.column("p_max")
        assert emitted(projected, power) == pytest.approx(emitted(in_mw, share), rel=1e-12)


def test_demand_and_reserve_follow_the_fleet():
    case = load("paper-01")
    assert (case.hours, case.demand[0], case.reserve[0]) == (24, 7772.37, 233.1711)


def test_ten_times_the_largest_fleet_fits_for_a_week():
    case = load("paper-22")
    week = case.vary(count=lambda n: 10 * n, demand=case.demand * 7, reserve=case.reserve * 7)
    assert (week.size, week.hours) == (10_800, 168)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("rts_gmlc", "did you mean 'rts-gmlc'"),
        ("paper-1", "did you mean 'paper-01'"),
        ("Paper 7", "did you mean 'paper-07'"),
        ("", "name or folder"),
        (22, "name or folder"),
        (__file__, "is a file"),
        ("a\0b", "no folder or built-in case"),
    ],
)
def test_unknown_names(name, expected):
    with pytest.raises(InputError, match=expected):
        load(name)


def test_a_folder_with_a_built_in_name_never_wins_or_loses_in_silence(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    original = load("paper-01")
    original.export("paper-01")
    assert load("paper-01") == original
    edited = original.vary(allowance=1)
    edited.export("paper-01", overwrite=True)
    with pytest.raises(InputError, match="write ./paper-01"):
        load("paper-01")
    assert load("./paper-01") == load(Path("paper-01")) == edited


def test_a_namesake_may_name_no_fuels_but_not_other_ones(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    original = load("three-plants")
    for same in (original, original.vary(fuel="")):
        same.export("three-plants", overwrite=True)
        assert load("three-plants").fuels == ["coal", "gas", "oil"]
    original.vary(fuel={"coal": "lignite"}).export("three-plants", overwrite=True)
    with pytest.raises(InputError, match="write ./three-plants"):
        load("three-plants")


def test_the_fuels_of_the_built_in_cases():
    assert Counter(load("rts-gmlc").fuels) == {"coal": 16, "gas": 37, "oil": 19, "nuclear": 1}
    assert load("wind-and-sun").fuels == ["coal", "gas", "oil", "wind", "solar"]
    assert set(load("ten-units").fuels + load("paper-01").fuels) == {"other"}


@pytest.mark.parametrize(("window", "count"), [({}, 1), ({"first": 2, "hours": 6}, 2)])
def test_warnings_are_raised_once_at_the_callers_line(tmp_path, window, count):
    original = load("three-plants")
    original.export(tmp_path)
    (tmp_path / "notes.csv").touch()
    with pytest.warns(UserWarning) as caught:
        case = load(tmp_path, **window)
    assert case == original.window(**window) and len(case.warnings) == count
    assert [(str(w.message), w.filename) for w in caught] == [(t, __file__) for t in case.warnings]


def test_a_window_of_a_built_in_case():
    with pytest.warns(UserWarning, match="12 of the 24 hours"):
        assert load("paper-01", first=13).demand == load("paper-01").demand[12:]


def test_loading_a_folder_imports_neither_pandas_nor_openpyxl():
    code = "import sys, ucet_teach.library as l; l.load('rts-gmlc'); "
    code += "print('pandas' in sys.modules or 'openpyxl' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_perturbed_scales_each_value_independently_within_its_spread():
    base = load("paper-13")
    case = perturbed(base, ramps=0.1)
    assert len(case.units) == 187 and case.unit_names == base.unit_names
    spreads = dict(
        cost_fixed=0.02, cost_linear=0.02, cost_quadratic=0.02, ramp_up=0.1, ramp_down=0.1
    )
    draws = np.array([(case.column(f) / base.column(f) - 1) / s for f, s in spreads.items()])
    assert abs(draws).max() <= 1 and len(np.unique(draws)) == draws.size
    assert (draws.min(axis=1) < -0.9).all() and (draws.max(axis=1) > 0.9).all()
    assert case == perturbed(base, ramps=0.1) != perturbed(base, ramps=0.1, seed=1)
    assert list(perturbed(base).column("ramp_up")) == list(base.column("ramp_up"))
    with pytest.raises(InputError, match="costs must be a fraction"):
        perturbed(base, costs=2)
