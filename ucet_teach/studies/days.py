"""`solve_days`: a long case one day after another, each beginning where the last one ended."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, replace
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from ..case import Case
from ..case.checks import unknown
from ..case.flows import Flows
from ..case.options import require
from ..errors import InputError
from ..result import Prices, Progress, Result, Step, counted
from ..result.comparing import figures_of
from ..result.ledger import Ledger
from ..result.outcome import flows_of, schedule_of
from ..result.progress import watching
from ..solver import solve
from .sharing import DEFAULTS

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Days:
    """`results` has one for each day, up to the first that has no schedule. `joined` is their
    schedules end to end, replayed on the whole case."""

    results: tuple[Result, ...]
    joined: Result

    def frame(self) -> pd.DataFrame:
        """One row per day. `allowance` includes whatever was banked."""
        from ..frames import Frame

        rows = [
            {"status": r.status, **figures_of(r), "allowance": r.case.market.allowance}
            for r in self.results
        ]
        return Frame(rows, index=range(1, len(rows) + 1)).rename_axis("day")

    def __repr__(self) -> str:
        return f"<{counted(len(self.results), 'day')}, joined as {self.joined!r}>"


def solve_days(
    case: Case,
    *,
    hours: int = 24,
    look_ahead: int = 0,
    banking: bool = False,
    progress: Progress = None,
    **options: Any,
) -> Days:
    """Solve each `Case.window` of so many `hours` in turn. Other keywords go to each `solve`.

    With `look_ahead`, a day's schedule is planned together with so many hours of the next. With
    `banking`, unused allowances pass to the next day, and only the last day sells any.
    """
    require(isinstance(case, Case), "the case must be a Case, such as load('paper-01')", case)
    for name, value, least in (("hours", hours, 1), ("look_ahead", look_ahead, 0)):
        is_count = isinstance(value, Integral) and value >= least
        require(is_count, f"{name} must be a whole number from {least} up", value)
    for name in options.keys() - DEFAULTS.keys():
        raise InputError(unknown("option", name, [*DEFAULTS, "hours", "look_ahead", "banking"]))
    chain = _Chain(case, hours, banking, options | {"progress": False})
    began, total = time.perf_counter(), math.ceil(case.hours / hours)
    try:
        with watching(progress, f"solving {case.name} day by day") as show:
            while len(chain.results) < total and not chain.is_broken:
                day = chain.add_day(look_ahead)
                if show:
                    note, seconds = (
                        f"day {len(chain.results)} of {total}",
                        time.perf_counter() - began,
                    )
                    show(Step("result", seconds, day.cost, day.lower_bound, note=note))
    except KeyboardInterrupt:
        pass
    return Days(tuple(chain.results), _joined(case, chain.results, options, began))


class _Chain:
    def __init__(self, case: Case, hours: int, banking: bool, options: dict[str, Any]) -> None:
        self.case, self.hours, self.banking, self.options = case, hours, banking, options
        self.results: list[Result] = []

    @property
    def is_broken(self) -> bool:
        return any(r.on is None or r.message.startswith("interrupted") for r in self.results[-1:])

    def add_day(self, look_ahead: int) -> Result:
        """If the last day has left this one no schedule, that day is planned again to see it."""
        days, day = self.results, self._solve_after(self.results, look_ahead)
        if day.status == "infeasible" and days and look_ahead < self.hours:
            replanned = [*days[:-1], self._solve_after(days[:-1], self.hours)]
            if replanned[-1].on is not None:
                second_try = self._solve_after(replanned, look_ahead)
                if second_try.on is not None:
                    days, day = replanned, second_try
        self.results = [*days, day]
        return day

    def _solve_after(self, days: list[Result], look_ahead: int) -> Result:
        day, longer = self._window(days, self.hours), self._window(days, self.hours + look_ahead)
        if longer.hours == day.hours:
            return self._solve(day)
        plan = self._solve(longer)
        if plan.on is None:
            return self._solve(day)
        # The plan's first hours must obey the day's own cap, and leave its stores no emptier.
        kept = self._as_planned(day, plan) or self._solve(day, start=plan, target=math.inf)
        seen = f"planned with the next {counted(longer.hours - day.hours, 'hour')} in view"
        message = seen if kept.on is not None else kept.message
        return replace(kept, seconds=plan.seconds + kept.seconds, message=message)

    def _solve(self, case: Case, **changed: Any) -> Result:
        result = solve(case, **(self.options | changed))
        if result.message.startswith("interrupted") and result.on is None:
            raise KeyboardInterrupt
        return result

    def _as_planned(self, day: Case, plan: Result) -> Result | None:
        kept, flows = slice(day.hours), flows_of(plan)
        if flows.is_extended or flows.values:
            return None
        on, power = (whole[:, kept] for whole in schedule_of(plan))
        hourly = {name: getattr(flows, name)[..., kept] for name in Flows.HOURLY}
        found = _replayed(day, on, power, Flows(**hourly), plan)
        prices = plan.prices and Prices(plan.prices.energy[kept], plan.prices.carbon)
        return replace(found, prices=prices) if found.on is not None else None

    def _window(self, days: list[Result], hours: int) -> Case:
        """So many hours after these days, or as many as there are."""
        first = len(days) * self.hours + 1
        left = self.case.hours - first + 1
        window = replace(self.case.window(first, min(hours, left)), warnings=self.case.warnings)
        if self.banking:
            window = window.vary(
                sell_limit=self.case.market.sell_limit if left <= self.hours else 0
            )
        return days[-1].carry_over(window, self.banking) if days else window


def _joined(case: Case, days: list[Result], options: dict[str, Any], began: float) -> Result:
    solved = [day for day in days if day.on is not None]
    if sum(day.case.hours for day in solved) < case.hours:
        message = "interrupted"
        if len(solved) < len(days):
            message = f"day {len(days)} has no schedule ({days[-1].status}: {days[-1].message})"
        how = {name: (DEFAULTS | options)[name] for name in ("method", "solver", "pieces")}
        seconds = time.perf_counter() - began
        return Result(case=case, status="no_solution", seconds=seconds, message=message, **how)

    on, power = (np.hstack(parts) for parts in zip(*map(schedule_of, days), strict=True))
    each = [flows_of(day) for day in days]
    hourly: dict[str, Any] = {
        name: np.hstack([getattr(part, name) for part in each]) for name in Flows.HOURLY
    }
    flows = Flows(
        **hourly,
        added_cost=sum(part.added_cost for part in each),
        added_emissions=sum(part.added_emissions for part in each),
    )
    joined = _replayed(case, on, power, flows, days[0])
    if joined.on is not None:
        joined = replace(joined, message="solved day by day, which proves no bound")
        if len(priced := [day.prices for day in days if day.prices]) == len(days):
            energy, carbon = zip(*priced, strict=True)
            joined = replace(joined, prices=Prices(np.hstack(energy), float(np.mean(carbon))))
    return replace(joined, seconds=time.perf_counter() - began)


def _replayed(case: Case, on: Any, power: Any, flows: Flows, like: Result) -> Result:
    """A result with this schedule if it obeys the case's rules, or else with its first fault."""
    ledger = Ledger(case, pieces=like.pieces or 4, progress=False)
    schedule = {"on": on, "power": power / ledger.scale.power, "flows": ledger.scale.shrink(flows)}
    ledger.replay(**schedule)
    fault = "" if ledger.best else ledger.audit(**schedule).faults[0]
    return ledger.result(like.method, like.solver, fault)
