"""Numbers as people write them."""

import math

import pytest

from ucet_teach.inputs.sheets.spreadsheet import NumberReader


@pytest.mark.parametrize(
    ("cell", "neighbour", "delimiter", "expected"),
    [
        ("1.234", "7", ",", 1.234),
        ("1.234", "0.5", ";", 1.234),
        ("1,234", "0,5", ";", 1.234),
        ("1,234", "0,5", ",", 1.234),
        ("1,234", "0.5", ",", 1234),
        ("1.234", "2.000,5", ";", 1234),
        ("0,123", "7", ";", 0.123),
        ("1,234,567.5", "7", ",", 1234567.5),
        ("1\u202f234,5", "7", ";", 1234.5),
        ("1'234.5", "7", ";", 1234.5),
        ("−2,5E-03", "7", ";", -0.0025),
        ("$18.60", "7", ",", 18.6),
        ("１６．１９", "7", ",", 16.19),
        (".5", "7", ",", 0.5),
        ("Unlimited", "7", ",", math.inf),
    ],
)
def test_clear_numbers(cell, neighbour, delimiter, expected):
    assert NumberReader([cell, neighbour], delimiter).read(cell) == expected


@pytest.mark.parametrize(
    ("cells", "delimiter"),
    [
        (["1,234"], ","),
        (["1,234"], ";"),
        (["1.234"], "\t"),
        (["1.234", "0,5"], ";"),
        (["1,234", "0,5", "0.5"], ";"),
    ],
)
def test_ambiguous_numbers_are_refused_with_both_spellings(cells, delimiter):
    with pytest.raises(ValueError, match=r"ambiguous.*1234 .*1\.2340"):
        NumberReader(cells, delimiter).read(cells[0])


@pytest.mark.parametrize("cell", ["nan", "#N/A", "1_000", "3%", "1 2", "1.2.3", "10²", "-", "."])
def test_text_is_not_a_number(cell):
    with pytest.raises(ValueError, match="not a number"):
        NumberReader([cell], ",").read(cell)
