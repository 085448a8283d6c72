"""The view of a model is the LP that was solved, and other solvers read its exports."""

import json
import pickle
import subprocess
import sys
from dataclasses import asdict, replace

import highspy
import numpy as np
import pytest
from other_units import converted
from real_cases import case_with_every_rule
from sample_cuts import whole_units
from scipy.optimize import linprog

from ucet_teach import Extension, InputError, Store, load, relax
from ucet_teach.cli import main

AWKWARD = ["St. Mary's [2], <é> $x$ \\ -1e5: 😀", "St Mary s 2 e x 1e5", "煤", "电", "x" * 99]
LP_WORDS = """
    min max minimize maximize minimise maximise minimum maximum subject to such that st bound bounds
    free inf infinity nan gen general generals int ints integer integers bin binary binaries semi
    semis sos s1 s2 lazy user constraints cuts end
"""
MPS_WORDS = """
    name objsense objsens objsence objname rows columns rhs ranges endata marker intorg intend sets
    indicators gencons qsection csection qmatrix qcmatrix quadobj usercuts modelcuts lazycons
    delayedrows pwlobj pwlnam pwlcon basis n l g e up lo fx fr mi pl bv li ui sc
"""
KEYWORDS = (LP_WORDS + MPS_WORDS).split()
KEYWORDS += [word.upper() for word in KEYWORDS]
PLANTS = load("three-plants")

# CBC runs apart from the tests, since it may crash and cannot share a process with HiGHS.
READ_WITH_CBC = """
import json, pathlib, pickle, sys, mip
found = {}
for folder in pathlib.Path(sys.argv[1]).iterdir():
    models = [pickle.loads((folder / "found").read_bytes()).polyhedron.to_mip()]
    for name in ("m.lp", "m.mps"):
        models.append(mip.Model(solver_name=mip.CBC))
        models[-1].verbose = 0
        models[-1].read(str(folder / name))
    for model in models:
        shape = [model.num_int, [x.name for x in model.vars], model.num_rows]
        model.optimize(relax=True)
        found.setdefault(folder.name, []).append([model.objective_value, *shape])
print(json.dumps(found), file=sys.stderr)
"""


def awkward_variables(m):
    for name in ("inflow", "end", "e1", "free", "naïve", "naive"):
        yield m.add_variables(name, (), lower=-np.inf, upper=5) <= m.u.sum()
    yield m.add_variables("count", 3, lower=-2, integer=True) >= m.u.sum() - 1
    m.add_variables("unused", (2, 2), lower=-np.inf)


def awkward():
    units = load("five-strangers").units
    named = [replace(unit, name=name) for unit, name in zip(units, AWKWARD, strict=True)]
    case = load("five-strangers").vary(units=named)
    return relax(case, "cp-la", cuts=["perspective", whole_units, Extension(awkward_variables)])


def keywords(integer):
    """Each word names a variable that has bounds and is in a row."""

    def build(m):
        words = [word for word in KEYWORDS if not hasattr(m, word)]
        parts = [m.add_variables(word, (), lower=-1, upper=0, integer=integer) for word in words]
        yield m.u[0, 0] <= 0.5 + sum(parts) / 1000

    return relax(load("five-strangers"), "cp-la", cuts=["perspective", Extension(build)])


RUNS = {
    "keywords": lambda: keywords(integer=False),
    "integer keywords": lambda: keywords(integer=True),
    "awkward names": awkward,
    "evenly spaced": lambda: relax(load("big-and-small"), "pc-pw"),
    "cut short": lambda: relax(PLANTS, "tight", pieces="exact", rounds=2),
    "every rule": lambda: relax(case_with_every_rule(0), "tight"),
    "rescaled": lambda: relax(converted(PLANTS, power=1e3, money=1e-3, mass=1e6), "tight"),
}


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    """For each run: its relaxation, its two files, and what CBC made of them and of `to_mip`."""
    top, runs = tmp_path_factory.mktemp("exports"), {}
    for name, run in RUNS.items():
        runs[name] = found, paths = run(), [top / name / "m.lp", top / name / "m.mps"]
        for path in paths:
            found.polyhedron.write(path)
        (top / name / "found").write_bytes(pickle.dumps(found))
    command = [sys.executable, "-c", READ_WITH_CBC, top]
    by_cbc = json.loads(subprocess.run(command, capture_output=True, check=True).stderr)
    return {name: (*runs[name], by_cbc[name]) for name in RUNS}


@pytest.mark.parametrize("name", RUNS)
def test_highs_and_cbc_read_an_export_and_find_the_same_value(name, exported):
    found, paths, readings = exported[name]
    view = found.polyhedron
    assert view.cost @ found.point == pytest.approx(found.value, rel=1e-7)
    for path in paths:
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
        highs.setOptionValue("solve_relaxation", True)
        highs.run()
        lp = highs.getLp()
        whole = sum(kind == highspy.HighsVarType.kInteger for kind in lp.integrality_)
        readings.append([highs.getObjectiveValue(), whole, lp.col_names_, lp.num_row_])
    assert len(readings) == 5
    for value, whole, columns, rows in readings:
        assert value == pytest.approx(found.value, rel=1e-6)
        assert (whole, rows) == (view.integer.sum(), len(view.limit))
        assert columns == readings[0][2] and len(set(columns)) == len(view.cost)
    assert any(column.startswith("P(") for column in columns)


def test_the_view_is_a_matrix_with_names():
    found = relax(PLANTS, "cp-la", cuts="per-term", exhaust=True)
    view = found.polyhedron
    A, b = view.inequalities()
    assert linprog(view.cost, A, b, bounds=(None, None)).fun == pytest.approx(found.value)
    assert view.is_cut.sum() == found.cuts and len(set(view.row_names)) == len(view.limit)
    row = view.rows[view.row_names.index("output_limit[coal,3]")]
    assert str(row) == "P[coal,3] - u[coal,3] <= 0"
    assert [view.column_names[j] for j in view.columns(found.model.d[1, 1])] == [
        "u[gas,1]",
        "u[gas,2]",
        "s[gas,2]",
    ]
    terms = view.to_frame().query("row == 'reserve[2]'")
    assert list(terms.coefficient) == [-300, -200, -100] and terms.variable.iloc[0] == "u[coal,2]"
    assert json.dumps(asdict(found))


def test_a_trial_sees_the_cuts_made_before_it():
    trials = []
    relax(PLANTS, "cp-la", cuts=["perspective", trials.append], rounds=4)
    assert [trial.polyhedron.is_cut.sum() for trial in trials] == [0, 1, 2, 3]
    assert all(t.polyhedron.rows.violation(t.point).max() < 1e-6 for t in trials)


def test_a_file_is_never_replaced_unasked(tmp_path, capsys):
    path = tmp_path / "model.mps"
    path.write_text("mine")
    command = ["relax", "coal-and-gas", "--write", str(path)]
    assert main(command) == 2 and "--overwrite" in capsys.readouterr().err
    view = relax(load("coal-and-gas")).polyhedron
    with pytest.raises(InputError, match="already there"):
        view.write(path)
    assert path.read_text() == "mine"
    assert main([*command, "--overwrite", "--json"]) == 0 and "INTORG" in path.read_text()
    assert json.loads(capsys.readouterr().out)["status"] == "optimal"
    view.write(path, integer=False, overwrite=True)
    assert "INTORG" not in path.read_text()
    for name in ("model.txt", ""):
        assert main([*command[:-1], name]) == 2 and ".lp or .mps" in capsys.readouterr().err


def test_a_stores_variables_and_rows_are_named_by_store_and_hour():
    dam = Store(name="dam", charge_limit=5, discharge_limit=5, capacity=20)
    polyhedron = relax(load("three-plants").vary(storage=[dam]), "tight").polyhedron
    row = polyhedron.rows[polyhedron.row_names.index("store_balance[dam,1]")]
    assert str(row) == "store_discharge[dam,1] + store_level[dam,1] - store_charge[dam,1] == 0"
