"""Programs written for an earlier release still find every module and name that it showed them."""

import subprocess
import sys
from importlib import import_module

import pytest

import ucet_teach
from ucet_teach.moved import MOVED

# What the first release's docs and notebooks import.
RELEASED = {
    "algebra": "Rows",
    "bench": "figure main table",
    "bench.figures": "performance_profile",
    "case": "Array Case Market Unit",
    "cli": "main",
    "cuts": "Cut OuterApproximation line_search make_trial per_term perspective tangent",
    "ellipsoid": "ellipsoid_center",
    "engine": "Engine Limits",
    "fleet": "Fleet System",
    "groups": "split",
    "library": "load perturbed resource",
    "linear_approximation": "deepest_point",
    "model": "Model",
    "plots": "COLORS commitment convergence dispatch emissions",
    "pricing": "price",
    "restricted": "Box",
    "self_schedule": "Prices self_schedule",
    "settings": "EPSILON Settings paper_mu",
}


@pytest.mark.parametrize("module", RELEASED)
def test_released_names_resolve(module):
    found = import_module(f"ucet_teach.{module}")
    assert [name for name in RELEASED[module].split() if not hasattr(found, name)] == []


@pytest.mark.parametrize("old", MOVED)
def test_an_old_name_is_the_new_module_itself(old):
    assert import_module(f"ucet_teach.{old}") is import_module(f"ucet_teach.{MOVED[old]}")


def test_a_renamed_class_keeps_its_old_name():
    from ucet_teach.solver.speedups.self_schedule import Multipliers, Prices

    assert Prices is Multipliers


def test_importing_the_module_validate_leaves_the_function_in_place():
    script = (
        "import ucet_teach.validate; from ucet_teach.validate import validate;"
        "assert ucet_teach.validate is validate; ucet_teach.cuts.per_term"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_an_unknown_name_is_still_an_error():
    assert not hasattr(ucet_teach, "nothing")
    with pytest.raises(ModuleNotFoundError):
        import_module("ucet_teach.nothing")
