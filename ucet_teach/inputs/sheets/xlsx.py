"""Read the sheets of an .xlsx workbook as a person sees them: merged, and with their formats."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...files import MAX_BYTES, read_bytes
from .cells import MAX_CELLS, MERGED, Formatted, Row, is_empty
from .spreadsheet import PADDING

SUFFIXES = (".xlsx", ".xlsm")
SHEET_ROWS, SHEET_COLUMNS = 1_048_576, 16_384  # the most that a sheet can have

_MERGED_RANGE = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
# The parts of a number format: text that is shown, what only pads or colours, and the codes.
_FORMAT_PART = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^-\]]*)[^\]]*\]|[_*].|\[[^\]]*\]'
    r"|(?P<code>General|[eE][+-]|[\d#?.,%;@])|(?P<other>.)"
)


class Workbook:
    def __init__(self, path: Path) -> None:
        from openpyxl import load_workbook

        self.name, data = path.name, read_bytes(path)
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            check_size(self._archive, self.name)
            # Some writers store 0 for each formula, and ask for a recalculation.
            parts = (part for part in self._archive.namelist() if part.endswith("workbook.xml"))
            asks = re.compile(rb'fullCalcOnLoad="(1|true)"')
            self._is_stale = any(asks.search(self._archive.read(part)) for part in parts)
            self._values, self._formulas = (
                load_workbook(io.BytesIO(data), read_only=True, data_only=cached, keep_links=False)
                for cached in (True, False)
            )
            self.titles: list[str] = [sheet.title for sheet in self._values.worksheets]

    def source(self, title: str) -> str:
        return f"{self.name}, sheet {title}"

    def holds_anything(self, title: str) -> bool:
        with self._reading():
            cells = (cell for row in self._cells(self._formulas, title) for cell in row)
            return any(not is_empty(_content(cell)) for cell in cells)

    def rows(self, title: str) -> list[Row]:
        """The rows that hold anything, all of one width, less any empty columns to their left."""
        with self._reading():
            rows = dict(self._filled_rows(title))
            width = max(map(len, rows.values()), default=0)
            self._check_count(width * len(rows), title)
            for cells in rows.values():
                cells += [""] * (width - len(cells))
            self._mark_merged(title, rows)
        starts = (next(i for i, cell in enumerate(cells) if cell != "") for cells in rows.values())
        margin = min(starts, default=0)
        return [Row(f"row {number}", cells[margin:]) for number, cells in rows.items()]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # openpyxl's are about styles and other trimmings
                yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # damage shows as any of a dozen errors of zip, XML and openpyxl
            advice = "save it as an .xlsx workbook with no password"
            raise InputError(f"{self.name} cannot be opened ({error!s:.80}); {advice}") from None

    def _cells(self, book: Any, title: str) -> Iterator[tuple[Any, ...]]:
        sheet, count = book[title], 0
        sheet.reset_dimensions()  # the size that a sheet declares is often wrong
        for number, row in enumerate(sheet.iter_rows(), start=1):
            count += len(row)
            self._check_count(count if number <= SHEET_ROWS else MAX_CELLS + 1, title)
            yield row

    def _check_count(self, cells: int, title: str) -> None:
        if cells > MAX_CELLS:
            limit = f"a sheet is beyond the limit of {MAX_CELLS:,} cells"
            raise InputError(f"{self.source(title)}: {limit}")

    def _filled_rows(self, title: str) -> Iterator[tuple[int, list[Any]]]:
        values, formulas = self._cells(self._values, title), self._cells(self._formulas, title)
        for number, (cached, written) in enumerate(zip(values, formulas, strict=True), start=1):
            for cell, formula in zip(cached, written, strict=True):
                if formula.data_type == "f" and self._lacks_value(cell):
                    raise InputError(
                        f"{self.source(title)}, cell {formula.coordinate}: the formula has no "
                        "saved value; open the workbook in a spreadsheet and save it, or put the "
                        "value in its place"
                    )
            cells = [_content(cell) for cell in cached]
            while cells and is_empty(cells[-1]):
                cells.pop()
            if cells:
                yield number, cells

    def _lacks_value(self, cell: Any) -> bool:
        gave_empty_text = cell.data_type == "str"
        return (cell.value is None and not gave_empty_text) or (self._is_stale and cell.value == 0)

    def _mark_merged(self, title: str, rows: dict[int, list[Any]]) -> None:
        """Copy each merged value down its first column, and mark the cells to the right of it.

        Whether it fills those too depends on whether it is a value or a title.
        """
        from openpyxl.utils import range_boundaries

        # A read-only sheet does not list its merged cells, so they are taken from its XML.
        xml, count = self._archive.read(self._values[title]._worksheet_path), 0
        last_row = max(rows, default=0)
        for reference in _MERGED_RANGE.findall(xml):
            left, top, right, bottom = range_boundaries(reference.decode())
            if top not in rows or left > len(rows[top]) or rows[top][left - 1] == "":
                continue
            right, bottom = min(right, len(rows[top])), min(bottom, last_row)
            count += (right - left + 1) * (bottom - top + 1)
            self._check_count(count, title)
            for number in filter(rows.__contains__, range(top, bottom + 1)):
                rows[number][left - 1 : right] = [rows[top][left - 1], *[MERGED] * (right - left)]


def check_size(archive: zipfile.ZipFile, name: str) -> None:
    if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
        limit = f"{MAX_BYTES // 10**6} MB"
        raise InputError(f"{name}: unpacked, it is beyond the limit of {limit}; use a case folder")


def _content(cell: Any) -> Any:
    """What the cell shows: 0.1 in the format of a percentage is 10%."""
    value = cell.value
    if type(value) in (int, float):
        codes, text = _format_parts(cell.number_format)
        if "%" in codes:
            return Formatted(value, float(Decimal(repr(value)).scaleb(2)), "%")
        if text.strip("$"):  # the built-in format for money has a $, whatever it shows its user
            commas = re.search(r",*$", codes)  # each of these at the end divides by 1000
            return Formatted(value, value / 1000 ** len(commas[0] if commas else ""), text)
    return value.strip(PADDING) if isinstance(value, str) else "" if value is None else value


@lru_cache(maxsize=256)
def _format_parts(number_format: str) -> tuple[str, str]:
    """The codes and the text in the first section of a format, which is for positive numbers."""
    codes, text = "", ""
    for part in _FORMAT_PART.finditer(number_format):
        if part["code"] == ";":
            break
        codes += part["code"] or ""
        text += part["quoted"] or part["escaped"] or part["currency"] or part["other"] or ""
    return codes, text.strip(PADDING + "()+-") if re.search(r"[^\W\d_]|[%$€£¥₹¢]", text) else ""
