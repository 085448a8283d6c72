"""The assignments, marked by the real nbgrader from the copies that the command hands out."""

import os
import subprocess
import symtable
import sys
from pathlib import Path

import nbformat
import pytest
from nbgrader.api import Gradebook

from ucet_teach import InputError
from ucet_teach.course import copy_course, student_case, submitted_by

SOURCE = Path(__file__).parents[2] / "notebooks" / "assignments" / "source"
NAMES = sorted(path.stem for path in SOURCE.glob("*/*.ipynb"))
OWN_CASE = {"test_savings", "test_emissions", "test_bounds", "test_claims", "test_share"}
OWN_CASE |= {"test_race"}


def read(folder, name):
    return nbformat.read(folder / name / f"{name}.ipynb", as_version=4)


def role(cell):
    return cell.metadata.get("nbgrader", {})


def nbgrader(*arguments, cwd):
    scripts = str(Path(sys.executable).parent) + os.pathsep + os.environ["PATH"]
    done = subprocess.run(
        [sys.executable, "-m", "nbgrader", *arguments],
        cwd=cwd,
        env=os.environ | {"PATH": scripts},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr


@pytest.fixture(scope="module")
def sheets(tmp_path_factory):
    folder = tmp_path_factory.mktemp("student")
    copy_course(folder, student=True)
    return folder / "assignments"


@pytest.fixture(scope="module")
def course(tmp_path_factory, sheets):
    """Ada solves each sheet, Bo hands in Ada's, and Cy fills in nothing but an id."""
    folder = tmp_path_factory.mktemp("instructor")
    copy_course(folder)
    course = folder / "assignments"
    nbgrader("generate_assignment", "*", cwd=course)
    for name in NAMES:
        for student, typed in (("ada", "ada"), ("bo", "ada"), ("cy", "cy")):
            sheet = read(sheets, name)
            for cell, solved in zip(sheet.cells, read(SOURCE, name).cells, strict=True):
                if role(cell).get("grade_id") == "student_id":
                    cell.source = f"STUDENT_ID = {typed!r}"
                elif role(cell).get("solution") and student != "cy":
                    cell.source = solved.source
            (course / "submitted" / student / name).mkdir(parents=True)
            nbformat.write(sheet, course / "submitted" / student / name / f"{name}.ipynb")
    nbgrader("autograde", "*", cwd=course)
    return course


@pytest.mark.parametrize("name", NAMES)
def test_solutions_get_full_marks_a_blank_none_and_a_copy_loses_its_own_case(course, name):
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}", "ucet") as book:
        solved, copied, blank = (book.find_submission(name, who) for who in ("ada", "bo", "cy"))
        assert solved.max_score == 20
        assert solved.code_score == solved.max_code_score >= 15 and solved.needs_manual_grade
        assert blank.score == 0 and not blank.needs_manual_grade
        grades = copied.notebooks[0].grades
        lost = {grade.name for grade in grades if grade.auto_score == 0 < grade.max_score}
        assert lost == OWN_CASE & {grade.name for grade in grades} and lost


@pytest.mark.parametrize("name", NAMES)
def test_our_blank_sheet_is_the_one_that_nbgrader_releases(course, sheets, name):
    ours, theirs = (read(folder, name).cells for folder in (sheets, course / "release"))
    assert [cell.source for cell in ours] == [cell.source for cell in theirs]


def test_no_file_of_a_students_copy_holds_a_solution_or_a_hidden_test(sheets):
    files = [path for path in sheets.parent.rglob("*") if path.is_file()]
    assert {path.stem for path in files if sheets in path.parents} == set(NAMES)
    for path in files:
        for secret in (b"BEGIN SOLUTION", b"HIDDEN TESTS", b"marker_", b"(1 mark).**"):
            assert secret not in path.read_bytes(), path


@pytest.mark.parametrize(
    ("name", "right", "wrong", "test"),
    [
        ("1_storage", "model += before >= capacity / 2", "pass", "test_battery"),
        ("1_storage", "add_var(ub=capacity)", "add_var()", "test_battery"),
        ("1_storage", "power * (1 - charging)", "0", "test_one_way"),
        ("2_linear_approximation", " * lp.u[i, t]))", " * lp.s[i, t]))", "test_cuts"),
        ("2_linear_approximation", "line_search(model, center, point))", "point)", "test_loop"),
        ("3_your_cut", "in plants) < needed", "in plants) < 1.5 * needed", "test_valid"),
        ("3_your_cut", "cuts.append(1 - mip", "cuts.append(0 - mip", "test_valid"),
        ("4_your_method", "on = [unit.u0]", "on = [0]", "test_rounding"),
        ("4_your_method", "t + unit.min_down]", "t + unit.min_up]", "test_rounding"),
        ("4_your_method", "int(u[i, t] > threshold)", "int(u[i, t] >= threshold)", "test_rounding"),
    ],
)
def test_a_near_miss_fails(name, right, wrong, test):
    cells = [cell for cell in read(SOURCE, name).cells if cell.cell_type == "code"]
    assert sum(right in cell.source for cell in cells) == 1
    names = {"__name__": "__main__"}
    for cell in cells:
        if role(cell)["grade_id"] == test:
            break
        if not role(cell).get("points"):
            exec(cell.source.replace(right, wrong), names)
    with pytest.raises(AssertionError):
        exec(cell.source, names)


METHOD_TESTS = {"test_optimal", "test_infeasible", "test_early_easy", "test_early_hard"}
BUILT_IN = "my_method = methods.outer_approximation"
# These three leave out the proof, which takes time and is not what they are tested for.
ROUND_UP = """
def my_method(run):
    methods.linear_approximation(run)
    on = round_commitment(run.polyhedron(), run.relaxed_point().u, 0.001)
    run.dispatch(as_trial(run, on))
"""
REPAIR = """
def my_method(run):
    methods.linear_approximation(run)
    lp = run.polyhedron()
    on = round_commitment(lp, run.relaxed_point().u, 0.001)
    for changed in [on] + [on | {key: 1 - on[key]} for key in on]:
        if run.dispatch(as_trial(run, changed)):
            break
"""
UNRECORDED_MILP = """
def my_method(run):
    methods.linear_approximation(run)
    run.dispatch(cbc.optimize(run.polyhedron(), seconds=90))
"""


@pytest.mark.parametrize(
    ("answer", "earned", "lost"),
    [
        pytest.param(BUILT_IN, set(), METHOD_TESTS, id="built-in"),
        pytest.param(ROUND_UP, {"test_early_easy"}, {"test_early_hard"}, id="rounding up"),
        pytest.param(REPAIR, {"test_early_hard"}, set(), id="another design"),
        pytest.param(UNRECORDED_MILP, set(), {"test_early_easy"}, id="unrecorded MILP"),
    ],
)
def test_a_method_earns_the_marks_that_it_should(answer, earned, lost):
    names = {"__name__": "__main__"}
    for cell in read(SOURCE, "4_your_method").cells:
        part = role(cell).get("grade_id")
        if part in lost:
            with pytest.raises(AssertionError):
                exec(cell.source, names)
        elif part == "my_method":
            exec(answer, names)
        elif part in earned or (part and part != "race" and not role(cell).get("points")):
            exec(cell.source, names)


def test_the_hidden_tests_of_a_method_define_only_the_markers_names():
    for cell in read(SOURCE, "4_your_method").cells:
        hidden = cell.source.partition("### BEGIN HIDDEN TESTS")[2]
        names = symtable.symtable(hidden, "hidden tests", "exec").get_identifiers()
        assert all(name.startswith("marker_") for name in names)


def test_a_capped_case_has_the_same_fleet_and_a_cap_that_never_changes():
    priced, capped = (student_case("ada", curved=True, capped=flag) for flag in (False, True))
    assert (capped.units, capped.demand) == (priced.units, priced.demand)
    assert (capped.market.allowance, capped.market.buy_limit) == (1723, 0)


def test_a_case_depends_on_the_id_alone_and_never_changes():
    assert student_case(" Ada ") == student_case("ada") != student_case("bo")
    # A student and a marker with different releases must draw the same case.
    case = student_case("ada", curved=True)
    assert (case.demand[4], case.units[3].emission_quadratic, case.market.buy_price) == (
        433.0,
        0.00317,
        18.0,
    )


@pytest.mark.parametrize("bad", ["", " ", 12345, None])
def test_an_id_must_be_text(bad):
    with pytest.raises(InputError, match="student id"):
        student_case(bad)


def test_the_typed_id_counts_only_outside_the_autograder(tmp_path, monkeypatch):
    (tmp_path / "bo" / "sheet").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "bo" / "sheet")
    monkeypatch.setenv("NBGRADER_EXECUTION", "validate")
    assert submitted_by("ada") == "ada"
    monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    assert submitted_by("ada") == "bo"
