"""The README's example runs, and the docs' links lead somewhere."""

import re
from pathlib import Path

import pytest
from matplotlib import pyplot

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "data" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readmes_example_runs(capsys):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", readme, re.DOTALL)
    names = {}
    exec(example, names)
    assert "optimal" in capsys.readouterr().out
    assert names["ucet_teach"].check_cut(names["my_cut"], names["case"])


def test_the_policy_study_runs_in_under_15_lines(capsys):
    page = (ROOT / "docs" / "carbon-policy.md").read_text(encoding="utf-8")
    example = re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0]
    assert len(example.splitlines()) < 15
    pyplot.switch_backend("agg")
    pyplot.close("all")
    exec(example, {})
    titles = [pyplot.figure(number).axes[0].get_title() for number in pyplot.get_fignums()]
    pyplot.close("all")
    assert titles == ["Abatement: rts-gmlc", "Fuel mix: rts-gmlc"]
    assert re.search(r"profit_change.*gas.*coal", capsys.readouterr().out, re.DOTALL)
