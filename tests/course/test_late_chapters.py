"""What chapters 7, 8, 9 and 11 to 13 say in prose, checked where it teaches nothing to show."""

import ast
import json
import math
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import mip
import nbformat
import numpy as np
import pandas as pd
import pytest

import ucet_teach
from ucet_teach import bench
from ucet_teach.inputs.library import resource
from ucet_teach.model.cuts import perspective
from ucet_teach.reference.scaling import GroupedModel, TightModel

COURSE = Path(__file__).resolve().parents[2] / "notebooks"
CHAPTERS = {n: next(COURSE.glob(f"{n:02}_*.ipynb")) for n in (7, 8, 9, 11, 12, 13)}
SOLUTIONS = {n: COURSE / "solutions" / path.name for n, path in CHAPTERS.items()}
EXERCISES = [f"{n}.{k}" for n in CHAPTERS for k in (1, 2, 3)] + ["12.4"]


@pytest.fixture(autouse=True)
def course_on_path(monkeypatch):
    monkeypatch.syspath_prepend(COURSE)


def syntax(path):
    cells = nbformat.read(path, 4).cells
    return ast.parse("\n".join(cell.source for cell in cells if cell.cell_type == "code"))


def code_of(path):
    """A notebook's imports, functions and constants, without its other statements."""
    kept = []
    for node in syntax(path).body:
        is_constant = isinstance(node, ast.Assign) and getattr(node.targets[0], "id", "").isupper()
        is_plain = is_constant and isinstance(node.value, ast.Constant | ast.Tuple)
        if is_plain or isinstance(node, ast.Import | ast.ImportFrom | ast.FunctionDef):
            kept.append(node)
    names = {}
    exec(compile(ast.Module(kept, []), path.name, "exec"), names)
    return SimpleNamespace(**names)


def exact(case, **options):
    return ucet_teach.solve(case, gap=1e-7, time_limit=600, **options)


@pytest.mark.parametrize("path", [*CHAPTERS.values(), *SOLUTIONS.values()], ids=lambda p: p.stem)
def test_only_public_names_and_the_reference_are_imported_and_nothing_is_asserted(path):
    for node in ast.walk(syntax(path)):
        assert not isinstance(node, ast.Assert)
        if isinstance(node, ast.ImportFrom) and node.module == "ucet_teach":
            assert {name.name for name in node.names} <= {"bench", "plots", "reference"}
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("ucet_teach"):
            assert node.module.startswith("ucet_teach.reference.")


@pytest.mark.parametrize("exercise", EXERCISES)
@pytest.mark.parametrize("answer", ["text", {"key": 1}, [[1], None], lambda *_: None, object()])
def test_an_answer_of_the_wrong_type_gets_a_nudge(exercise, answer):
    with pytest.raises(AssertionError, match="not yet right") as nudge:
        import_module("selfcheck").check(exercise, answer)
    assert nudge.value.__cause__ is None


def test_other_right_forms_are_accepted():
    check, start_row = import_module("selfcheck").check, code_of(SOLUTIONS[7]).start_row

    def doubled_and_turned_round(model, i, t):
        row = start_row(model, i, t)
        return mip.xsum(-2 * weight * x for x, weight in row.expr.items()) >= 0

    def thermal_share(power, demand, share):
        for t, mw in enumerate(demand, start=1):
            yield power["coal"][t] + power["gas"][t] + power["oil"][t] >= (1 - share) * mw

    check("7.2", doubled_and_turned_round)
    check("7.3", np.array([19, 167, 1359]))
    check("9.3", "B and D")
    check("11.1", 26)
    check("12.2", thermal_share)
    check("12.3", {0.7: 27.9, 1: 20.2, 1.7: 17})
    check("12.4", 30 / 0.6)


@pytest.mark.parametrize(
    ("exercise", "answer"),
    [
        ("7.3", [19, 167, 1358]),
        ("8.3", [320, 160, 320, 160, 0, 318]),
        ("9.3", {"b"}),
        ("11.1", 25.5),
        ("12.1", lambda *_: (33.3, 53.3)),
        ("12.3", [27.9, 20.5, 17]),
        ("12.4", 49.8),
    ],
)
def test_near_misses_are_rejected(exercise, answer):
    with pytest.raises(AssertionError, match="not yet right"):
        import_module("selfcheck").check(exercise, answer)


def test_the_engines_tree_has_the_real_optimum_and_relaxation():
    bound, engines = code_of(CHAPTERS[7]).bound, ucet_teach.load("four-engines")
    assert bound(2, 2) == pytest.approx(exact(engines).cost)
    assert bound(0, 4) == pytest.approx(ucet_teach.relax(engines, "tight").value, rel=1e-5)


def test_the_chapters_box_and_the_exercises_row_are_the_references():
    chapter, twins = code_of(CHAPTERS[7]), ucet_teach.load("twins")
    model = GroupedModel(ucet_teach.load("big-and-small"))
    relaxed = chapter.optimize(model, 600, relax=True)
    ours, theirs = chapter.box_around(model, relaxed), model.near(relaxed)
    assert [(x.lb, x.ub) for x in ours.vars] == [(x.lb, x.ub) for x in theirs.vars]

    model = TightModel(twins)
    rows = code_of(SOLUTIONS[7]).start_row(model, 0, 4), model.constr_by_name("ceiling_0_4_2").expr
    ours, theirs = ({x.name: round(c, 9) for x, c in row.expr.items() if c} for row in rows)
    assert ours == theirs


@pytest.mark.parametrize("seed", range(5))
def test_the_twins_grid_holds_a_best_plan_at_any_prices(seed):
    chapter, prices = code_of(CHAPTERS[8]), np.random.default_rng(seed).uniform(0, 50, 4).tolist()
    alone = TightModel(ucet_teach.load("twins").vary(count=1, demand=[0] * 4))
    for t, price in zip(alone.hours, prices, strict=True):
        alone.objective += price * alone.add_supply(t, lb=-150, ub=0)
    least = chapter.optimize(alone)
    assert chapter.net_cost(chapter.best_twin_plan(None, prices), prices) == pytest.approx(least)
    assert code_of(SOLUTIONS[8]).least_net_cost(prices) == pytest.approx(least)


def test_the_curves_of_chapter_9_are_those_of_a_real_unit():
    chapter = code_of(CHAPTERS[9])
    for name, curve in [("paper-01-mw", chapter.in_mw), ("paper-01", chapter.projected)]:
        unit = next(unit for unit in ucet_teach.load(name).units if unit.name == "G1c")
        terms = unit.emission_quadratic, unit.emission_linear, unit.emission_fixed
        assert [np.polyval(terms, mw) for mw in (150, 300, 455)] == pytest.approx(
            [curve(mw) for mw in (150, 300, 455)]
        )


def test_five_of_las_cuts_lose_to_five_even_ones_on_the_full_curved_instance():
    case, made = ucet_teach.load("paper-01-mw"), []

    def five_cuts(trial):
        made.append(perspective(trial))
        return made[-1] if len(made) <= 5 else None

    la = ucet_teach.relax(case, "cp-la", cuts=five_cuts)
    assert la.cuts == 5
    assert la.value < ucet_teach.relax(case, "pc-pw").value


def test_the_stored_runs_bear_out_chapter_9():
    gain = bench.table("tightness")
    assert ((gain["s-pw"] < gain["pc-pw"]) & (gain["pc-pw"] < gain["cp-la"])).all()
    verdicts = bench.table("one-percent").verdict
    assert list(verdicts.index[verdicts != "met"]) == [4, 5, 19, 22]
    assert "open" not in set(verdicts)

    duel = bench.table("center")
    first = duel.first_percent.unstack().dropna()
    assert (first.center > first.cost).all()
    best = duel.best_percent.unstack().dropna()
    assert (best.center < best.cost).any() and (best.center > best.cost).any()
    capped = duel[duel.kind == "capped"].first_iteration.unstack()
    assert (capped.center == 1).all() and list(capped.cost > 10) == [True, False, False, False]


@pytest.mark.parametrize("case", ["paper-01-mw", "paper-06-mw", "paper-13-mw"])
def test_summed_perspective_cuts_tie_round_for_round_and_make_fewer_rounds(case):
    runs = pd.read_csv(resource("data") / "results" / "ablation.csv", index_col=["case", "variant"])
    tangent, perspective = (
        [bound for _, _, bound, k in json.loads(runs.trace[case, f"summed {kind} cuts"]) if k == 0]
        for kind in ("tangent", "perspective")
    )
    assert len(perspective) < 0.85 * len(tangent) and perspective[-1] < tangent[-1]
    assert perspective[-1] == pytest.approx(tangent[len(perspective) - 1], rel=5e-4)


def test_the_buy_price_alone_takes_the_town_only_to_its_allowance():
    town = import_module("selfcheck.chapter11").the_town()
    one, both = (
        ucet_teach.solve(town.vary(buy_price=40, sell_price=sell), gap=0.005, time_limit=600)
        for sell in (0, 40)
    )
    assert one.emissions == pytest.approx(town.market.allowance, rel=0.02)
    assert both.emissions < 0.92 * town.market.allowance


@pytest.mark.parametrize("factor", [0.7, 1, 1.7])
def test_no_price_of_exercise_12_3_is_at_a_corner(factor):
    chapter = code_of(CHAPTERS[12])
    case = chapter.more_wind(ucet_teach.load("wind-and-sun"), factor)
    result = exact(case)
    for hour, price in enumerate(result.prices.energy):
        for step in (-0.1, 0.1):
            demand = list(case.demand)
            demand[hour] += step
            cost = chapter.optimize(chapter.build(case.vary(demand=demand))[0])
            assert (cost - result.cost) / step == pytest.approx(price, abs=0.05)


def test_a_limit_on_the_share_of_renewables_makes_coal_marginal_at_midday():
    chapter, day = code_of(CHAPTERS[12]), ucet_teach.load("wind-and-sun")
    model, power = chapter.build(day)
    for row in code_of(SOLUTIONS[12]).share_rows(power, day.demand, 0.5):
        model += row
    chapter.fix_commitment(model)
    assert all(math.isclose(model.constr_by_name(f"balance_{t}").pi, 30) for t in (3, 4, 5, 6))


@pytest.mark.parametrize("efficiency", [0.75, 0.6])
def test_no_price_with_the_store_is_at_a_corner(efficiency):
    hydro = ucet_teach.Store(
        name="hydro",
        charge_limit=50,
        discharge_limit=50,
        capacity=150,
        charge_efficiency=efficiency,
    )
    case = ucet_teach.load("wind-and-sun").vary(storage=[hydro])
    result = exact(case)
    for hour, price in enumerate(result.prices.energy):
        for step in (-0.5, 0.5):
            demand = list(case.demand)
            demand[hour] += step
            cost = exact(case.vary(demand=demand)).cost
            assert (cost - result.cost) / step == pytest.approx(price, abs=0.05)


def test_a_shutdown_cost_above_800_keeps_coal_online_at_25_dollars_a_tonne():
    curtailed = code_of(CHAPTERS[12]).curtailed
    day = ucet_teach.load("wind-and-sun").vary(buy_price=25, sell_price=25)
    for cost, unused in [(790, 0), (810, 160), (1000, 160)]:
        result = exact(day.vary(only="coal", shutdown_cost=cost))
        assert curtailed(result) == pytest.approx(unused, abs=0.01)
