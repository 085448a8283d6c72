"""What one cell holds: a number, perhaps with its unit, a yes or no, or a list of pairs."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from ...files import unguard
from ..vocabulary import measures
from ..vocabulary.measures import ARROW
from .spreadsheet import readings, rows

MAX_CELLS = 20_000_000

_FLAGS = dict.fromkeys(("yes", "y", "true"), 1) | dict.fromkeys(("no", "n", "false"), 0)
_PAIR_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")

_THOUSANDS = {
    mark: re.compile(rf"(?<![\d.,])[1-9]\d{{0,2}}[{mark}]\d{{3}}(?![\deE])") for mark in ".,"
}
_WITH_UNIT = re.compile(r"(?P<before>[€£¥₹]?)(?P<number>.*?\d)\s*(?P<after>[^\d\s.,'’].{0,30})?")


class Row(NamedTuple):
    place: str  # such as "row 3"
    cells: list[Any]


class _Continued(str):
    """An empty cell that is merged with the one on its left."""


MERGED = _Continued()


class Formatted(float):
    """A workbook's number whose format adds text, as `0.0" kt"` does. Its value is the one stored,
    and `shown` is the figure beside that text, which a format may give in thousands."""

    stored: float
    shown: float
    text: str

    def __new__(cls, stored: float, shown: float, text: str) -> Formatted:
        cell = super().__new__(cls, stored)
        cell.stored, cell.shown, cell.text = stored, shown, text
        return cell

    def __str__(self) -> str:
        return str(self.stored)


def csv_rows(text: str, delimiter: str, source: str) -> Iterator[Row]:
    """The rows of a CSV file, less the apostrophes that kept its cells from being formulas."""
    for number, cells in rows(text, delimiter, source):
        yield Row(f"row {number}", [unguard(cell) for cell in cells])


def is_empty(cell: Any) -> bool:
    """Whether the cell holds nothing. A DataFrame marks that with NaN."""
    is_nan = isinstance(cell, float) and math.isnan(cell)
    return cell is None or is_nan or (isinstance(cell, str) and not cell)


def is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(readings(cell.removesuffix("%")))
    return isinstance(cell, numbers.Real | Decimal) and not is_empty(cell)


def split_unit(text: str) -> tuple[str, str]:
    """The number and the unit in a cell such as `0.3 kt` or `10%`, or else the text and ""."""
    parts = _WITH_UNIT.fullmatch(text) if len(text) < 80 and text.strip("0123456789.,-") else None
    if parts and not readings(text) and readings(parts["number"]):
        after = parts["after"] or ""
        has_dollar = "$" in parts["number"] and after.startswith("/")
        unit = ("$" if has_dollar else parts["before"]) + after
        if measures.parse(unit) not in (None, measures.UNSTATED):
            return parts["number"], unit
    return text, ""


def is_amount(cell: Any) -> bool:
    """Whether the cell is a number, with or without a unit."""
    return is_number(cell) or (isinstance(cell, str) and bool(split_unit(cell)[1]))


def unmerged(cells: list[Any], header: list[Any]) -> list[Any]:
    """The row with each merged value under every heading that it spans. A label at the start of
    the row, such as `Total`, is only being given room."""
    if not any(cell is MERGED for cell in cells):
        return cells
    filled, value = cells[:1], cells[0] if is_number(cells[0]) else ""
    for cell, heading in zip(cells[1:], header[1:], strict=False):
        value = value if cell is MERGED else cell
        filled.append("" if cell is MERGED and heading is MERGED else value)
    return filled


def read_flag(text: str) -> int | None:
    """1 or 0 for a word that means yes or no, and None for any other text."""
    return _FLAGS.get(text.casefold())


def is_figure(cell: Any, is_file: bool) -> bool:
    """Whether the cell is a number and not a label. A DataFrame tells them apart by their type,
    and a file by the apostrophe of `label_text`."""
    if isinstance(cell, str) and (not is_file or cell.startswith("'")):
        return False
    return is_number(cell)


def label_text(label: str) -> str:
    """A label for a file, with an apostrophe if it would pass for a number."""
    return "'" + label if is_number(label.lstrip("'")) else label


def read_label(text: str) -> str:
    return text.removeprefix("'") if is_number(text.lstrip("'")) else text


def pairs_text(pairs: Iterable[tuple[float, float]]) -> str:
    """Pairs as `20 -> 400.5 | 50 -> 900`, which no spreadsheet takes for a time or a date."""
    return " | ".join(" -> ".join(repr(n).removesuffix(".0") for n in pair) for pair in pairs)


def read_pairs(text: str, *, points_may_group: bool = False) -> list[tuple[float, ...]]:
    """The pairs in a cell. Raises `ValueError` with the cause.

    A spreadsheet that changes the decimal mark of its numbers leaves text alone, so both marks
    are decimal here, whatever the rest of the table uses. `1,500` is refused as ambiguous, and
    so is `1.500` if `points_may_group` thousands.
    """
    pairs = [[n.strip() for n in ARROW.split(pair)] for pair in text.split("|")]
    if not all(len(pair) == 2 and all(map(_PAIR_NUMBER.fullmatch, pair)) for pair in pairs):
        raise ValueError(f"{text!r:.40} is not a list of pairs such as '20 -> 400 | 50 -> 900'")
    if doubtful := _THOUSANDS[","].search(text):
        raise ValueError(f"{doubtful[0]!r} is ambiguous; write it with a point, or with no mark")
    if points_may_group and (doubtful := _THOUSANDS["."].search(text)):
        raise ValueError(f"{doubtful[0]!r} is ambiguous; write it with no mark, or add a decimal 0")
    return [tuple(float(number.replace(",", ".")) for number in pair) for pair in pairs]
