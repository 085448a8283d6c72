"""Costs and emissions as engineers state them: the fuel burnt, times its price or its CO₂."""

from __future__ import annotations

from collections.abc import Collection

from .columns import COST_TERMS, EMISSION_TERMS

Formula = list[tuple[str, ...]]  # a sum of products of fields; `efficiency` divides


def formulas(fields: Collection[str], *, adds_vom: bool) -> dict[str, Formula]:
    """How to work out fields of a unit from the others that its table has.

    A curve that the table gives outright is taken to be complete, unless it `adds_vom`.
    """
    found: dict[str, Formula] = {}
    if "cost_curve" not in fields:
        found |= _curve(fields, "fuel_price", COST_TERMS, ("hot_start_cost", "cold_start_cost"))
    if "emission_curve" not in fields:
        found |= _curve(fields, "fuel_co2", EMISSION_TERMS, ("start_emissions",))
    if "vom" in fields and "cost_linear" in found:
        found["cost_linear"].append(("vom",))
    elif "vom" in fields and "cost_linear" in fields and adds_vom:
        found["cost_linear"] = [("cost_linear",), ("vom",)]
    return found


def _curve(
    fields: Collection[str], per_fuel: str, terms: tuple[str, ...], starts: tuple[str, ...]
) -> dict[str, Formula]:
    rate = "heat_rate" if "heat_rate" in fields else "efficiency"
    if per_fuel not in fields or rate not in fields or terms[1] in fields:
        return {}
    found: dict[str, Formula] = {}
    for term, heat in zip(terms, ("no_load_heat", rate, "heat_quadratic"), strict=True):
        if heat in fields and term not in fields:
            found[term] = [(heat, per_fuel)]
    has_tiers = per_fuel == "fuel_price" and "start_costs" in fields
    if "start_heat" in fields and not has_tiers:  # its fuel adds to whatever else a start takes
        for start in [field for field in starts if field in fields] or starts[:1]:
            found[start] = [("start_heat", per_fuel), *[(start,)] * (start in fields)]
    return found


def formula_text(formula: Formula) -> str:
    terms = (
        f"{product[1]} ÷ efficiency" if "efficiency" in product else " × ".join(product)
        for product in formula
    )
    return " + ".join(terms)
