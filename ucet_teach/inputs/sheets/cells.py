"""What one cell holds: a number, a yes or no, or a list of pairs."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from ..vocabulary.measures import ARROW
from .spreadsheet import readings

_FLAGS = dict.fromkeys(("yes", "y", "true"), 1) | dict.fromkeys(("no", "n", "false"), 0)
_PAIR_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")

_THOUSANDS = {
    mark: re.compile(rf"(?<![\d.,])[1-9]\d{{0,2}}[{mark}]\d{{3}}(?![\deE])") for mark in ".,"
}


def is_empty(cell: Any) -> bool:
    """Whether the cell holds nothing. A DataFrame marks that with NaN."""
    is_nan = isinstance(cell, float) and math.isnan(cell)
    return cell is None or is_nan or (isinstance(cell, str) and not cell)


def is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(readings(cell.removesuffix("%")))
    return isinstance(cell, numbers.Real | Decimal) and not is_empty(cell)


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
