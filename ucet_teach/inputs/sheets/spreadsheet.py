"""Read CSV as spreadsheets save it: bytes to rows of cells, and cells to numbers."""

from __future__ import annotations

import codecs
import csv
import io
import locale
import math
import re
import sys
from collections.abc import Iterable, Iterator

from ...errors import InputError

SUFFIXES = (".csv", ".tsv", ".txt")
DELIMITERS = ",;\t|"
PADDING = " \t\r\n\xa0\u2009\u202f\u200b\u3000\ufeff"

_BYTE_ORDER_MARKS = {  # UTF-32 comes first, since its mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_LOOKALIKES = str.maketrans("−－＋．，", "--+.,")
_NOTATIONS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)"
        rf"(\d*|[1-9]\d{{0,2}}(?P<group>[{other} '’\xa0\u2009\u202f])\d{{3}}((?P=group)\d{{3}})*)"
        rf"(?P<fraction>[{mark}]\d*)?([eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def decode(data: bytes, source: str, notes: list[str]) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or a Windows code page."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{source}: this is a workbook; save the sheet as CSV")
    encoding = next((e for mark, e in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    if encoding is None and data.count(0) > len(data) / 4:  # UTF-16 pads ASCII with zero bytes
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{source}: damaged {encoding} text; save it as CSV UTF-8") from None
        # Digits are the same in every code page, so a wrong choice can spoil only the names.
        page = locale.getencoding() if sys.platform == "win32" else "cp1252"
        text = data.decode(page, errors="backslashreplace")
        notes.append(
            f"{source} is not UTF-8 and was read as {page}; "
            "if names look wrong, save it as CSV UTF-8"
        )
    if "\0" in text:
        raise InputError(f"{source}: this is not a text file; save the sheet as CSV")
    return text.removesuffix("\x1a")  # the end-of-file mark of old Windows tools


def rows(text: str, delimiter: str, source: str) -> Iterator[tuple[int, list[str]]]:
    """The rows that hold anything, numbered as a spreadsheet shows them, with cells trimmed."""
    # Two line ends are added so that the last row is empty, unless an open quote swallows them.
    lines = io.StringIO(text.replace("\r\r\n", "\n") + "\n\n", newline=None)
    number, row = 0, list[str]()
    try:
        for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
            number += 1
            if "".join(row).strip(PADDING):
                yield number, [cell.strip(PADDING) for cell in row]
    except csv.Error:
        cause = "a cell is too long, or a quotation mark is never closed"
        raise InputError(f"{source}, row {number + 1}: {cause}") from None
    if row:
        raise InputError(f"{source}, row {number}: a quotation mark is never closed")


def readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark, point or comma, with which it is a number."""
    cell = cell.translate(_LOOKALIKES).replace("$", "", 1).removeprefix("'").strip(PADDING)
    if cell.casefold() in ("inf", "infinity", "unlimited", "∞"):
        return dict.fromkeys(_NOTATIONS, math.inf)
    values = {}
    for mark, notation in _NOTATIONS.items():
        if match := notation.fullmatch(cell):
            values[mark] = float(cell.replace(match["group"] or " ", "").replace(mark, "."))
    return values


class NumberReader:
    """Reads the numbers of one table. 1,234 and 1.234 are settled by its other cells or refused."""

    def __init__(self, cells: Iterable[str], delimiter: str) -> None:
        self._readings = {cell: readings(cell) for cell in set(cells)}
        self._decimal: set[str] = set()  # marks that some cell can only mean as its decimal mark
        self._grouping: set[str] = set()  # and those that can only separate thousands
        for cell, values in self._readings.items():
            if len(values) == 1:
                self._decimal.update(values)
                self._grouping.update(m for m in ".," if m in cell and m not in values)
        if delimiter == "," and "," not in self._decimal:
            if self._decimal:
                self._grouping.add(",")
            self._decimal.add(".")
        self.points_may_group = "," in self._decimal or (delimiter == ";" and not self._decimal)

    def read(self, cell: str) -> float:
        """The value of one of the table's cells. Raises `ValueError` with the cause."""
        values = self._readings[cell]
        if not values:
            raise ValueError(f"{cell!r:.40} is not a number")
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        if len(self._decimal) == 1:
            (mark,) = self._decimal
            if mark in cell or self._grouping:
                return values[mark]
        small, large = sorted(values.values(), key=abs)
        raise ValueError(
            f"{cell!r} is ambiguous, since its mark may separate thousands or decimals; "
            f"write {large:.0f} for the one or {small:.4f} for the other"
        )
