"""Match the columns of a table whose headings are the names of units or of buses."""

from __future__ import annotations

from collections.abc import Collection

from ...case import checks, field_rules
from ..findings import Findings
from ..readings import BY_MAPPING, BY_NAME, Reading, TableReading
from ..sheets.cells import is_amount
from ..vocabulary import headings
from ..vocabulary.columns import TOTAL
from ..vocabulary.measures import UNSTATED
from . import mapped
from .layout import Expected


def match_names(
    table: TableReading, expected: Expected, findings: Findings, *, may_guess: bool
) -> None:
    """Take each column that a name heads, and leave the hours and any text to the next step."""
    kind, names = expected.kind, expected.names
    by_lower_case = {name.casefold(): name for name in names}
    # The first column that is headed `hour` holds the hours, even if a unit is called so too.
    hour = next((c for c in table.columns if headings.key(c.heading) == "hour"), None)
    taken: set[str] = set()
    written: dict[Reading, headings.Heading] = {}
    for column in table.columns:
        if column.is_series:  # by the mapping
            name = _name_meant(column.field, names, by_lower_case)[0]
            column.field = name or column.field
            if not name and kind != "loads":
                _refuse_unknown(column, column.field, table, names, findings)
        elif not column.basis and column is not hour:
            name, heading = _name_meant(column.heading, names, by_lower_case)
            if not name and may_guess and _holds_megawatts(column):
                if kind == "loads":  # the case's checks judge whether there is such a bus
                    name, heading = _new_bus(column.heading)
                else:
                    _refuse_unknown(column, column.heading, table, names, findings)
            if name:
                column.is_series = True
                column.take(name, BY_NAME, heading.note, heading.measure)
                written[column] = heading
        if column.is_series and column.field in taken:
            findings.faults.append(f"{table.place(column)}: the heading appears twice")
        if column.is_series and column.field:
            taken.add(column.field)

    if not taken and not findings.faults:
        whose = "bus" if kind == "loads" else "unit"
        findings.notes.append(f"{table.source}: no column is headed by the name of a {whose}")
    mapped.apply_units(table, expected.mapping.of(kind), findings)
    for column, heading in written.items():
        if not column.is_unit_mapped and not column.quantity.conversion(heading.measure):
            wanted = f"{kind} is {column.quantity.wanted}"
            cause = headings.misfit(heading.note, heading.measure, wanted)
            findings.faults.append(f"{table.place(column)}: {cause}; a mapping can give its unit")


def _holds_megawatts(column: Reading) -> bool:
    is_clock = not column.heading or headings.understood(column.heading, column.kind).meanings
    is_total = column.kind == "loads" and TOTAL.search(column.heading)
    return not is_clock and not is_total and any(map(is_amount, column.cells))


def _refuse_unknown(
    column: Reading, name: str, table: TableReading, names: Collection[str], findings: Findings
) -> None:
    column.take("", BY_MAPPING)
    column.remark = "no unit has this name"
    if len(findings.faults) < checks.MAX_LISTED_FAULTS:  # each searches all the names
        cause = checks.unknown("row of units", name, names)
        findings.faults.append(f"{table.place(column)}: {cause} (a mapping can name or ignore it)")


def _new_bus(text: str) -> tuple[str, headings.Heading]:
    """Only brackets can hold a unit here, since `Zone W` is a name and not in watts."""
    heading = next(headings.splits(text))
    if not (text.endswith((")", "]")) and heading.measure):
        heading = headings.Heading(text, text, "", UNSTATED)
    return field_rules.tidied({"bus": heading.stem})["bus"], heading


def _name_meant(
    text: str, names: Collection[str], by_lower_case: dict[str, str]
) -> tuple[str | None, headings.Heading]:
    whole = headings.Heading(text, text, "", UNSTATED)
    for heading in (whole, *headings.splits(text)):
        name = field_rules.tidied({"name": heading.stem})["name"]
        if name in names or name.casefold() in by_lower_case:
            return name if name in names else by_lower_case[name.casefold()], heading
    return None, whole
