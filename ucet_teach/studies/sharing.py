"""What the points of a sweep do for each other: lend schedules, and imply bounds."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ..case import Case
from ..case.options import check_run
from ..case.tally import traded, trading_cost
from ..case.varying import MARKET_FIELDS
from ..engine.process import usable_cores
from ..engine.requests import MOST_THREADS
from ..errors import SolverError
from ..result import Result
from ..result.comparing import figures_of, repriced
from ..result.ledger import sufficient_bound
from ..result.outcome import despite_interrupt, is_interrupted, uninterrupted
from ..solver import solve
from ..solver.driver import check_threads
from ..solver.settings import cost_within
from .bisection import Point
from .solve_options import DEFAULTS, unsolved

# Each schedule's cost is linear in one of these, so the least cost is concave in it.
PRICES = ("carbon_price", "buy_price", "sell_price")
# More of one of these never costs more.
QUANTITIES = ("cap", "allowance", "buy_limit", "sell_limit")
NEGLIGIBLE = 1e-7  # of the cost: two dispatches that differ by no more have the same prices
MOST_PASSES = 5  # of handing schedules on, each of which may improve them for a third point


class Sharing:
    """Solves the cases that differ from `case` in one `field`, with these options of `solve`."""

    def __init__(self, case: Case, field: str, options: Mapping[str, Any]) -> None:
        chosen = DEFAULTS | dict(options)
        check_run(case, chosen["time_limit"], chosen["gap"], chosen["pieces"])
        check_threads(threads := chosen["threads"])
        self.field, self.gap = field, chosen["gap"]
        self._figures_of = cache(figures_of)  # every point asks for those of every other
        self.is_reference = chosen["method"] == "reference"
        self.is_of_market = field in MARKET_FIELDS  # so that a schedule fits at every point
        # A user's own rows may read the field, and the validator does not know them. So with
        # those, a point takes nothing from another that it has not solved for itself.
        cuts = chosen["cuts"] if isinstance(chosen["cuts"], list | tuple) else [chosen["cuts"]]
        self.has_own_rows = any(map(callable, cuts))
        lifts_steps = field == "carbon_price" and bool(case.market.buy_steps)
        self.is_concave = field in PRICES and not lifts_steps

        self.lanes = min(threads or MOST_THREADS, MOST_THREADS, usable_cores())
        if self.has_own_rows or callable(chosen["mu"]) or self.is_reference:
            self.lanes = 1
        self.options = {**options, "progress": False, "threads": threads and threads // self.lanes}
        if chosen["method"] == "center-point" and chosen["ellipsoid"] is None:
            self.options["ellipsoid"] = False  # near a good start, least cost is found sooner

    def solve(self, case: Case, value: Any, neighbours: Sequence[Point], **changed: Any) -> Result:
        """Begin from the better neighbour, and stop once their bounds prove the gap."""
        options, bound = self.options | changed, self.implied_bound(value, neighbours)
        gap = options.get("gap", self.gap)
        starts = [r for _, r in neighbours if r.on is not None and _has_units_of(r.case, case)]
        if starts and not self.is_reference:
            options["start"] = min(starts, key=lambda start: self._cost_on(case, start))
            if bound > -math.inf and options.get("target") is None:
                options["target"] = cost_within(gap, bound)
        try:
            return with_bound(solve(case, **options), bound, gap)
        except SolverError as error:
            return unsolved(case, options, str(error))

    def implied_bound(self, value: Any, neighbours: Sequence[Point]) -> float:
        """A bound at this value, from the points at a lower and a higher one."""
        if self.has_own_rows or len(neighbours) < 2 or not isinstance(value, float):
            return -math.inf
        (low, below), (high, above) = neighbours
        if self.field in QUANTITIES:
            return _bound_of(above)
        if self.is_concave and below.lower_bound is not None and above.lower_bound is not None:
            return float(np.interp(value, [low, high], [below.lower_bound, above.lower_bound]))
        return -math.inf

    def hand_on(self, results: list[Result], may_solve: bool) -> bool:
        """Give each point the cheapest of all the schedules. Then, under a tax, net emissions
        cannot rise with it. Returns False if Ctrl-C cut the dispatching short."""
        if not self.is_of_market:
            return True
        is_complete = False
        with suppress(KeyboardInterrupt):
            for _ in range(MOST_PASSES if may_solve and not self.is_reference else 0):
                if not self._dispatch_cheaper_schedules(results):
                    break
            is_complete = True
        found = [] if self.has_own_rows else list(results)
        for number, own in enumerate(found):
            better = self._cheaper(own, found)
            if better and (replayed := repriced(better, own.case)):
                prices = own.prices if self._is_alike(own, better) else None
                results[number] = self._merged(own, replace(replayed, prices=prices, seconds=0))
        return is_complete

    def _dispatch_cheaper_schedules(self, results: list[Result]) -> bool:
        """Dispatch a borrowed commitment afresh, which also gives its prices. True if any was."""
        has_changed = False
        for number, own in enumerate(results):
            if (better := self._cheaper(own, results)) and not self._is_alike(own, better):
                again = uninterrupted(self.solve(own.case, None, (), start=better, target=math.inf))
                if self._is_alike(again, better) or self._cheaper(own, [again]):
                    results[number], has_changed = self._merged(own, again), True
        return has_changed

    def _cheaper(self, own: Result, others: Sequence[Result]) -> Result | None:
        """The one whose schedule is cheapest on `own`'s case, if it is cheaper than `own`'s."""
        best = min([own, *others], key=lambda other: self._cost_on(own.case, other))
        return None if best is own else best

    def _is_alike(self, own: Result, other: Result) -> bool:
        """Is the other schedule, on `own`'s case, the same but for rounding in its dispatch?"""
        if own.on is None or other.on is None or not np.array_equal(own.on, other.on):
            return False
        return math.isclose(own.cost or 0, self._cost_on(own.case, other), rel_tol=NEGLIGIBLE)

    def _cost_on(self, case: Case, result: Result) -> float:
        """What the result's schedule costs under this case's market, or inf if that is not known
        or if it breaks the cap."""
        if result.on is None or not self.is_of_market:
            return math.inf
        figures, market = self._figures_of(result), case.market
        net_emissions = figures["emissions"] - figures["free_allowances"]
        if net_emissions > market.allowance + market.buy_limit and result.case is not case:
            return math.inf
        return figures["resource_cost"] + trading_cost(market, *traded(market, net_emissions))

    def _merged(self, own: Result, borrowed: Result) -> Result:
        """The borrowed schedule, with the point's own bound, steps and reason for stopping."""
        seconds = own.seconds + borrowed.seconds
        merged = replace(borrowed, seconds=seconds, steps=own.steps, message=own.message)
        return with_bound(merged, _bound_of(own), self.gap)


def with_bound(result: Result, bound: float, gap: float) -> Result:
    """The result with a bound that was proved elsewhere, and the status that follows."""
    if result.cost is None or bound == -math.inf:
        return result
    cost, bound = result.cost, max(bound, _bound_of(result))
    result = replace(result, lower_bound=min(bound, cost))
    if bound >= sufficient_bound(cost, gap):
        message = "the gap is met"
        if is_interrupted(result):
            message = despite_interrupt(message)
        return replace(result, status="optimal", message=message)
    return result


def _bound_of(result: Result) -> float:
    return -math.inf if result.lower_bound is None else result.lower_bound


def _has_units_of(one: Case, other: Case) -> bool:
    return not set(one.unit_names).isdisjoint(other.unit_names)
