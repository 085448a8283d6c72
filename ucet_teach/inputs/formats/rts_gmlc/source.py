"""RTS-GMLC's tables and its day-ahead series, with errors that say which cell is at fault."""

from __future__ import annotations

import math
from collections import Counter
from datetime import datetime, timedelta
from functools import cache, cached_property
from pathlib import Path

from ....case.field_rules import MAX_HOURS
from ....errors import InputError
from ....files import read_bytes
from ...sheets import spreadsheet

NOT_GIVEN = ("", "NA")


class Table:
    """One CSV file, whose first row has the headings."""

    def __init__(self, path: Path, notes: list[str]) -> None:
        self.name = path.name
        text = spreadsheet.decode(read_bytes(path), self.name, notes)
        self._delimiter = max(spreadsheet.DELIMITERS, key=text.partition("\n")[0].count)
        (_, header), *body = list(spreadsheet.rows(text, self._delimiter, self.name)) or [(1, [])]
        if twice := [heading for heading, n in Counter(header).items() if heading and n > 1]:
            raise InputError(f"{self.name}, column {twice[0]}: the heading appears twice")
        self.positions = {heading: position for position, heading in enumerate(header)}
        self.rows = [Row(self, number, cells) for number, cells in body]
        for row in self.rows:
            if len(row.cells) < len(header) or any(row.cells[len(header) :]):
                raise InputError(f"{row}: expected {len(header)} cells, found {len(row.cells)}")

    def number_in(self, cell: str) -> float:
        """The published files have plain numbers. Any other notation is judged by all the cells."""
        if self._delimiter == "," and cell.replace(".", "", 1).isdecimal():
            return float(cell)
        return self._numbers.read(cell)

    @cached_property
    def _numbers(self) -> spreadsheet.NumberReader:
        cells = (cell for row in self.rows for cell in row.cells)
        return spreadsheet.NumberReader(cells, self._delimiter)


class Row:
    def __init__(self, table: Table, number: int, cells: list[str]) -> None:
        self.table, self.place, self.cells = table, number, cells

    def __str__(self) -> str:
        return f"{self.table.name}, row {self.place}"

    def text(self, column: str) -> str:
        if column not in self.table.positions:
            raise InputError(f"{self.table.name}, column {column}: this column is missing")
        return self.cells[self.table.positions[column]]

    def has(self, column: str) -> bool:
        return column in self.table.positions and self.text(column) not in NOT_GIVEN

    def number(self, column: str) -> float:
        """Every figure that we read is finite, and none is negative."""
        cell = self.text(column)
        try:
            value = self.table.number_in(cell)
        except ValueError as error:
            raise InputError(f"{self}, column {column}: {error}") from None
        if not 0 <= value < math.inf:
            raise InputError(f"{self}, column {column}: {cell} is negative or infinite")
        return value


class Source:
    """An `RTS_Data` folder. `notes` gathers what there is to say about its files."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.notes = folder, list[str]()
        self._by_time = cache(self._rows_by_time)
        self._files = {
            (row.text("Category"), row.text("Object"), row.text("Parameter")): row.text("Data File")
            for row in self.table("timeseries_pointers.csv").rows
            if row.text("Simulation") == "DAY_AHEAD"
        }

    def table(self, name: str) -> Table:
        """The file at this path from `SourceData`, which may be in other capitals than it is."""
        path = self.folder.resolve() / "SourceData"
        for part in name.replace("\\", "/").split("/"):
            alike = (other for other in path.glob("*") if other.name.lower() == part.lower())
            path = path.parent if part == ".." else next(alike, path / part)
        return Table(path, self.notes)

    def names_with_series(self, category: str, parameter: str) -> list[str]:
        return [name for kind, name, of in self._files if (kind, of) == (category, parameter)]

    def times(self, category: str, name: str, parameter: str) -> list[datetime]:
        """The beginning of each hour that a series has, in order."""
        return sorted(self._rows(category, name, parameter))

    def series(
        self, category: str, name: str, parameter: str, hours: list[datetime]
    ) -> list[float]:
        rows = self._rows(category, name, parameter)
        if missing := [hour for hour in hours if hour not in rows]:
            file = Path(self._files[category, name, parameter]).name
            period = f"{missing[0]:%Y-%m-%d}, period {missing[0].hour + 1}"
            raise InputError(f"{file}: there is no row for {period}")
        return [rows[hour].number(name) for hour in hours]

    def _rows(self, *key: str) -> dict[datetime, Row]:
        if key not in self._files:
            wanted = f"the {key[2]} of {key[0].lower()} {key[1]}"
            raise InputError(f"timeseries_pointers.csv: no DAY_AHEAD file is named for {wanted}")
        return self._by_time(self._files[key])  # type: ignore[index]

    def _rows_by_time(self, file: str) -> dict[datetime, Row]:
        rows: dict[datetime, Row] = {}
        table = self.table(file)
        if not 0 < len(table.rows) <= 100 * MAX_HOURS:
            raise InputError(f"{table.name}: has {len(table.rows):,} rows of values")
        for row in table.rows:
            year, month, day, period = map(row.number, ("Year", "Month", "Day", "Period"))
            try:
                if period not in range(1, 25) or (year % 1 or month % 1 or day % 1):
                    raise ValueError("a day has the periods 1 to 24, of an hour each")
                hour = datetime(int(year), int(month), int(day)) + timedelta(hours=period - 1)
            except (ValueError, OverflowError) as error:
                raise InputError(f"{row}: this is no hour of the calendar: {error}") from None
            if rows.setdefault(hour, row) is not row:
                raise InputError(f"{row}: this hour is also in row {rows[hour].place}")
        return rows
