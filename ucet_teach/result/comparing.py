"""Results side by side, and one schedule under another carbon market."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING
from warnings import warn

import numpy as np

from ..case import Case
from ..case.options import require
from ..case.scale import Scale
from ..case.tally import trading_cost
from ..case.validate import audit
from ..errors import InputError
from .outcome import Result, flows_of, schedule_of

if TYPE_CHECKING:
    import pandas as pd


ENERGY_FROM = "energy: "  # and then a fuel, as the name of a row
Shares = Mapping[str, float] | None


def compare_results(
    before: Result, after: Result, by: str | None = None, *, shares: Shares = None
) -> pd.DataFrame:
    """Two results in one table, with the columns `before`, `after` and `change`.

    With `by="fuel"` or `by="unit"` it shows the winners and losers instead: a row for each, with
    the changes in its energy, emissions and profit, and the greatest gain first. `shares` says who
    owns the allowance in both, as in `Result.accounts_frame`.
    """
    from ..frames import Frame, PlainNumbers

    for result in (before, after):
        require(isinstance(result, Result), "compare_results takes two results of solve", result)
        schedule_of(result)
    require(by in (None, "fuel", "unit"), "by must be 'fuel', 'unit' or None", by)
    if before.case.hours != after.case.hours:
        warn(f"one result has {before.case.hours} hours, and one {after.case.hours}", stacklevel=2)
    if before.prices is None or after.prices is None:
        warn("a result has no prices, so its revenues and profits are unknown", stacklevel=2)
    if by is None:
        totals = {"before": _totals(before, shares), "after": _totals(after, shares)}
        table = Frame(totals)
        is_fuel = table.index.str.startswith(ENERGY_FROM)
        table.loc[is_fuel] = table.loc[is_fuel].fillna(0)  # one of the cases may lack that fuel
        return PlainNumbers(table.assign(change=table["after"] - table["before"]))

    old, new = (_accounts_by(result, by, shares) for result in (before, after))
    names = old.index.union(new.index, sort=False)
    old, new = old.reindex(names, fill_value=0), new.reindex(names, fill_value=0)
    columns = {
        "energy_change": new["energy"] - old["energy"],
        "emissions_change": new["emissions"] - old["emissions"],
        "profit_before": old["profit"],
        "profit_after": new["profit"],
        "profit_change": new["profit"] - old["profit"],
    }
    return PlainNumbers(Frame(columns).sort_values("profit_change", ascending=False, kind="stable"))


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
        raise InputError(f"the accounts have no column {column!r}; they have {', '.join(accounts)}")
    return accounts[column]


def repriced(result: Result, case: Case) -> Result | None:
    """The result's schedule, replayed on a case that differs in its market alone, or None if it
    breaks that market's cap. It has no bound and no prices."""
    (on, power), flows = schedule_of(result), flows_of(result)
    figures = dict(vars(audit(case, on, power, result.pieces or 4, Scale.of(case), flows)))
    if figures.pop("faults"):
        return None
    return replace(result, case=case, status="feasible", lower_bound=None, prices=None, **figures)


def _totals(result: Result, shares: Shares) -> dict[str, float]:
    accounts = _accounts_by(result, "fuel", shares)
    totals = figures_of(result)
    for column in ("fuel_cost", "start_cost", "starts", "revenue", "profit", "uplift"):
        totals[column] = float(accounts[column].sum(skipna=False))
    return totals | {ENERGY_FROM + str(fuel): mwh for fuel, mwh in accounts["energy"].items()}


def _accounts_by(result: Result, by: str, shares: Shares = None) -> pd.DataFrame:
    accounts = result.accounts_frame(shares)
    if by == "unit":
        return accounts.drop(columns="fuel").rename_axis("unit")
    return accounts.groupby("fuel", sort=False).sum(min_count=1)
