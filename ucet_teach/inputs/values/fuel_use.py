"""Work out units' costs and emissions from the fuel that they burn, by their table's formulas."""

from __future__ import annotations

import math
from typing import Any

from ...case import field_rules
from ..findings import Findings
from ..mapping.entries import advice
from ..readings import Reading, TableReading
from ..sheets.cells import is_empty
from ..vocabulary.columns import FUEL_USE
from ..vocabulary.measures import HEAT, MWH_OF_HEAT, UNSTATED
from .records import EMPTY, REPORTED, Record, plain_number, without_noise

# Without a unit, a larger figure than this is surely in the other unit that is named here.
LARGEST_UNSTATED = {"heat_rate": (100, "Btu/kWh"), "fuel_co2": (1, "kg/MMBtu")}
# An empty cell counts as 0, except in these when the other factor is above 0.
MUST_BE_FILLED = ("heat_rate", "efficiency", "fuel_price", "fuel_co2")
CHECKED_LIKE = {"fuel_price": "cost_linear", "vom": "cost_linear"}  # which may be negative


def work_out(rows: list[Record], table: TableReading, findings: Findings) -> None:
    """Give each row the fields of the formulas, in place of those of `FUEL_USE`."""
    columns = [column for column in table.used if column.field in FUEL_USE]
    _check_units(columns, rows, table, findings)
    products = [product for formula in table.formulas.values() for product in formula]
    factors = dict.fromkeys(field for product in products for field in product)
    for row in rows:
        given = {field: _factor(row, field, findings) for field in factors}
        for field, formula in table.formulas.items():
            terms = [_product(row, {f: given[f] for f in product}, findings) for product in formula]
            row.values[field] = REPORTED if REPORTED in terms else without_noise(sum(terms))
        for column in columns:
            row.values.pop(column.field, None)


def _factor(row: Record, field: str, findings: Findings) -> Any:
    """A number, `EMPTY` or `REPORTED`. An efficiency becomes its heat rate."""
    value = plain_number(row.values[field])
    if value is EMPTY or (is_empty(value) and row.values.get("renewable") == 1):
        return EMPTY
    if field == "efficiency" and value == 0:
        return EMPTY  # as for wind, which burns nothing
    like = "charge_efficiency" if field == "efficiency" else CHECKED_LIKE.get(field, field)
    if cause := field_rules.number_fault(like, value):
        if value is not REPORTED:
            findings.faults.append(f"{row.at(field)}: {cause}")
        return REPORTED
    return float(MWH_OF_HEAT) / value if field == "efficiency" else value


def _product(row: Record, factors: dict[str, Any], findings: Findings) -> Any:
    if REPORTED in factors.values():
        return REPORTED
    empty = [field for field, value in factors.items() if value is EMPTY]
    is_moot = 0 in factors.values() or row.values.get("renewable") == 1
    if empty and not is_moot and all(field in MUST_BE_FILLED for field in empty):
        findings.faults.append(f"{row.at(empty[0])}: {EMPTY.cause}; write 0 if no fuel is burnt")
        return REPORTED
    return 0.0 if empty else math.prod(factors.values())


def _check_units(
    columns: list[Reading], rows: list[Record], table: TableReading, findings: Findings
) -> None:
    """Fuel is counted in MMBtu unless a column says otherwise, and then all must say."""
    families = {s.label for c in columns for s in c.measure.symbols if s.exponents == HEAT}
    is_in_btu = families <= {"Btu"} and all(column.field != "efficiency" for column in columns)
    for column in columns:
        says_how = column.cell_units or any(s.exponents == HEAT for s in column.measure.symbols)
        if says_how or not column.quantity.exponents.heat:
            continue
        largest, unit = LARGEST_UNSTATED.get(column.field, (math.inf, column.quantity.unit))
        values = (plain_number(row.values[column.field]) for row in rows)
        too_large = [value for value in values if isinstance(value, float) and value > largest]
        if too_large and column.measure == UNSTATED:
            cause = f"{too_large[0]:g} is too large for {column.quantity.unit}"
        elif not is_in_btu:
            cause = "it does not say whether fuel is counted in MMBtu, GJ or MWh_th"
        else:
            continue
        giving = advice(table.kind, column.bare_heading, column.field, unit)
        findings.faults.append(f"{table.place(column)}: {cause}; give its unit, as in {giving}")
