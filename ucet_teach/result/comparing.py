"""Results side by side, and one schedule under another carbon market."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING
from warnings import warn

import numpy as np

from ..case import Case
from ..case.checks import unknown
from ..case.options import require
from ..case.scale import Scale
from ..case.tally import trading_cost
from ..case.validate import audit
from ..errors import InputError
from .outcome import Result, flows_of, schedule_of

if TYPE_CHECKING:
    import pandas as pd


def compare_results(before: Result, after: Result, by: str | None = None) -> pd.DataFrame:
    """Two results in one table, with the columns `before`, `after` and `change`.

    With `by="fuel"` or `by="unit"` it shows the winners and losers instead: a row for each, with
    the changes in its energy, emissions and profit, and the greatest gain first.
    """
    from ..frames import Frame

    for result in (before, after):
        require(isinstance(result, Result), "compare_results takes two results of solve", result)
        schedule_of(result)
    require(by in (None, "fuel", "unit"), "by must be 'fuel', 'unit' or None", by)
    if before.case.hours != after.case.hours:
        warn(f"one result has {before.case.hours} hours, and one {after.case.hours}", stacklevel=2)
    if by is None:
        table = Frame({"before": _totals(before), "after": _totals(after)})
        is_in_both = table.index.isin(figures_of(before))
        table.loc[~is_in_both] = table.loc[~is_in_both].fillna(0)
        table["change"] = table["after"] - table["before"]
        return table

    old, new = (_accounts_by(result, by) for result in (before, after))
    names = old.index.union(new.index, sort=False)
    old, new = old.reindex(names, fill_value=0), new.reindex(names, fill_value=0)
    columns = {
        "energy_change": new["energy"] - old["energy"],
        "emissions_change": new["emissions"] - old["emissions"],
        "profit_before": old["profit"],
        "profit_after": new["profit"],
        "profit_change": new["profit"] - old["profit"],
    }
    return Frame(columns).sort_values("profit_change", ascending=False, kind="stable")


def figures_of(result: Result) -> dict[str, float]:
    """The figures by which results are compared, with NaN for any that this one lacks."""
    names = ("cost", "lower_bound", "gap", "emissions", "free_allowances", "bought", "sold")
    known = {name: getattr(result, name) for name in names}
    figures = {name: np.nan if value is None else float(value) for name, value in known.items()}
    carbon_cost = trading_cost(result.case.market, figures["bought"], figures["sold"]) + 0.0
    energy, carbon = result.prices or (np.full(result.case.hours, np.nan), np.nan)
    demand = np.array(result.case.demand)
    return figures | {
        "resource_cost": figures["cost"] - carbon_cost,
        "carbon_cost": carbon_cost,
        "shed": np.nan if result.on is None else float(flows_of(result).shed.sum()),
        "shadow_price": carbon,
        "energy_price": float(np.average(energy, weights=demand if demand.any() else None)),
    }


def by_fuel(result: Result, column: str) -> pd.Series:
    """One column of the accounts, summed for each fuel."""
    accounts = _accounts_by(result, "fuel")
    if column not in list(accounts):
        raise InputError(unknown("column of the accounts", str(column), map(str, accounts)))
    return accounts[column]


def repriced(result: Result, case: Case) -> Result | None:
    """The result's schedule, replayed on a case that differs in its market alone, or None if it
    breaks that market's cap. It has no bound and no prices."""
    (on, power), flows = schedule_of(result), flows_of(result)
    figures = dict(vars(audit(case, on, power, result.pieces or 4, Scale.of(case), flows)))
    if figures.pop("faults"):
        return None
    return replace(result, case=case, status="feasible", lower_bound=None, prices=None, **figures)


def _totals(result: Result) -> dict[str, float]:
    accounts = _accounts_by(result, "fuel")
    totals = figures_of(result)
    for column in ("fuel_cost", "start_cost", "starts", "revenue", "profit", "uplift"):
        totals[column] = float(accounts[column].sum(skipna=False))
    return totals | {f"energy: {fuel}": mwh for fuel, mwh in accounts["energy"].items()}


def _accounts_by(result: Result, by: str) -> pd.DataFrame:
    accounts = result.accounts_frame()
    if by == "unit":
        return accounts.drop(columns="fuel").rename_axis("unit")
    return accounts.groupby("fuel", sort=False).sum(min_count=1)
