"""`sweep` solves a case at chosen values of one field. `price_curve` chooses its own carbon prices,
until the gap is proved at every price of a range."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any
from warnings import warn

import numpy as np

from ..case import Case, Market, field_rules
from ..case.checks import unknown
from ..case.options import check_case, is_number, require
from ..case.varying import fields_of
from ..errors import InputError
from ..result import Progress, Result, Step
from ..result.outcome import INTERRUPTED
from ..result.price_curve import PriceCurve
from ..result.progress import watching
from ..result.sweeps import Sweep, label
from .bisection import Bisection, Point
from .sharing import PRICES, Sharing, with_bound
from .solve_options import DEFAULTS, check_names, unsolved

MOST_POINTS = 1_000
AT_POINTS = 0.6  # of a curve's gap: each point is proved to this, and the rest lies between them
FINEST_GAP = 1e-7  # of a curve: a bound's last digits are rounding error
BY_HOUR = {*field_rules.HOURLY, *field_rules.SERIES} - {"shed_price"}  # one number will not do
UNSOLVED = f"{INTERRUPTED} before this point was solved"


def sweep(
    case: Case,
    *,
    only: str | Iterable[str] | None = None,
    only_fuel: str | Iterable[str] | None = None,
    progress: Progress = None,
    **field_and_options: Any,
) -> Sweep:
    """Solve the case at each value of one field of `Case.vary`. Other keywords go to `solve`.

        sweep(case, carbon_price=range(0, 80, 10), gap=0.002)
        sweep(case, cap=[50_000, 44_000, 38_000])
        sweep(case, only_fuel="gas", cost_linear={"low": 20, "high": 45})

    `gap` and `time_limit` hold for each point. Ctrl-C ends the sweep, and keeps what is done.
    """
    began = time.perf_counter()
    check_case(case)
    options = {name: value for name, value in field_and_options.items() if name in DEFAULTS}
    field = _swept_field(case, [name for name in field_and_options if name not in options])
    labels, values = _labelled(case, field, field_and_options[field])
    sharing = Sharing(case, field, options)
    cases = [case.vary(only=only, only_fuel=only_fuel, **{field: value}) for value in values]

    # Numbers stand at their own places on a line, and any other values in the order given.
    are_numbers = all(is_number(value) for value in values)
    places = [float(value) if are_numbers else number for number, value in enumerate(values)]
    number_at, line = {place: number for number, place in enumerate(places)}, sorted(set(places))

    def middle(left: Point, right: Point) -> float | None:
        inside = [place for place in line if left.place < place < right.place]
        return inside[(len(inside) - 1) // 2] if inside else None

    def describe(place: float) -> str:
        done = f"{len(search.solved)} of {len(line)} done"
        return f"{done}, {field} {label(labels[number_at[place]])}"

    search = Bisection(
        lambda place, neighbours: sharing.solve(cases[number_at[place]], place, neighbours),
        middle,
        sharing.lanes,
    )
    first = sorted({line[0], line[len(line) // 2], line[-1]})
    solved, interrupted = _run(search, first, sharing, describe, progress, f"sweeping {case.name}")
    results = [
        solved.get(place) or unsolved(varied, options, UNSOLVED)
        for place, varied in zip(places, cases, strict=True)
    ]
    _warn_if_flat(field, list(solved.values()))
    return Sweep(field, tuple(labels), tuple(results), time.perf_counter() - began, interrupted)


def price_curve(
    case: Case,
    low: float,
    high: float,
    *,
    gap: float = 0.005,
    time_limit: float = 60.0,
    progress: Progress = None,
    **options: Any,
) -> PriceCurve:
    """The least cost at every carbon price from `low` to `high`, proved to within `gap`.

    Two schedules' lines lie furthest above the chord of their bounds where they cross, so that is
    the next price to solve. `time_limit` is for the whole range. Other keywords go to `solve`.
    """
    began = time.perf_counter()
    check_names(options)
    sharing = Sharing(case, "carbon_price", options | {"gap": gap, "time_limit": time_limit})
    is_range = is_number(low) and is_number(high) and 0 <= low < high < math.inf
    require(is_range, "the prices must run upwards from 0 or more", (low, high))
    if not sharing.is_concave:
        raise InputError(
            "a price curve has one price for every tonne, and this market has buy_steps; "
            "use case.vary(buy_steps=[]), or sweep"
        )
    if sharing.has_own_rows:
        raise InputError("a price curve cannot vouch for cuts or extensions of your own; use sweep")
    ends, gap = [float(low), float(high)], max(gap, FINEST_GAP)

    def remaining() -> float:
        return time_limit - (time.perf_counter() - began)

    def solve_at(price: float, neighbours: Sequence[Point]) -> Result:
        own_gap = gap
        if neighbours:  # a cost near 0 need not be proved to a share of itself
            known = _curve_through(neighbours)
            own_gap = min(gap * known.size(price) / max(abs(known.cost(price)), 1e-9), 1)
        limits = {"gap": AT_POINTS * own_gap, "time_limit": max(remaining() / 2, 1e-3)}
        return sharing.solve(case.vary(carbon_price=price), price, neighbours, **limits)

    def worst_price(left: Point, right: Point) -> float | None:
        known = _curve_through([left, right])
        is_spent = remaining() < time_limit / 20 or len(search.solved) >= MOST_POINTS
        if is_spent or known.gap is None:
            return None
        unproved = [price for price in known.bends if known.gap_at(price) > gap]
        return max(unproved, key=known.gap_at, default=None)

    def describe(price: float) -> str:
        return f"{len(search.solved)} done, carbon_price {price:.4g}"

    search = Bisection(solve_at, worst_price, sharing.lanes)
    solved, interrupted = _run(search, ends, sharing, describe, progress, f"pricing {case.name}")
    for end in set(ends) - solved.keys():
        solved[end] = unsolved(case.vary(carbon_price=end), options, UNSOLVED)
    _warn_if_flat("carbon_price", list(solved.values()))
    curve = _curve_through([Point(price, solved[price]) for price in sorted(solved)])
    return replace(curve, seconds=time.perf_counter() - began, interrupted=interrupted)


def _curve_through(points: Sequence[Point]) -> PriceCurve:
    prices, results = zip(*points, strict=True)
    return PriceCurve("carbon_price", prices, results, seconds=0.0)


def _run(
    search: Bisection,
    first: list[float],
    sharing: Sharing,
    describe: Callable[[float], str],
    progress: Progress,
    title: str,
) -> tuple[dict[float, Result], bool]:
    """The results by place, once they have shared all that they can, and whether Ctrl-C came."""
    began, interrupted = time.perf_counter(), False
    with watching(progress, title) as show:

        def report(point: Point) -> None:
            if show:
                cost, bound = point.result.cost, point.result.lower_bound
                seconds = time.perf_counter() - began
                show(Step("result", seconds, cost, bound, note=describe(point.place)))

        try:
            search.run(first, report)
        except KeyboardInterrupt:
            interrupted = True
        places = sorted(search.solved)
        results = [search.solved[place] for place in places]
        interrupted |= not sharing.hand_on(results, may_solve=not interrupted)
    for k in reversed(range(1, len(places) - 1)):  # these neighbours are nearer than the first were
        neighbours = [Point(places[side], results[side]) for side in (k - 1, k + 1)]
        results[k] = with_bound(
            results[k], sharing.implied_bound(places[k], neighbours), sharing.gap
        )
    return dict(zip(places, results, strict=True)), interrupted


def _warn_if_flat(field: str, results: list[Result]) -> None:
    """A sweep that changes nothing is more often a slip than a finding."""
    costs = [result.cost for result in results]
    if len(costs) < 2 or None in costs or not np.allclose(costs, costs[0], rtol=1e-9, atol=0):  # type: ignore[arg-type]
        return
    market, why = results[0].case.market, ""
    if not any(result.emissions for result in results):
        why = "; the schedules emit nothing"
    elif field in PRICES and market.buy_limit == market.sell_limit == 0:
        why = "; the market allows no trading, since its buy_limit and sell_limit are 0"
    elif market == Market(0, 0):
        why = "; carbon is free in this case"
    warn(f"every {field} gives the same cost{why}", stacklevel=3)


def _swept_field(case: Case, names: list[str]) -> str:
    known = [name for of_owner in fields_of(vars(case)) for name in of_owner]
    for name in names:
        if name not in known:
            fault = unknown("field or option", name, [*known, *DEFAULTS])
            raise InputError(fault if "?" in fault else f"{fault}; try carbon_price or cap")
    if not names:
        raise InputError("name a field and its values, as in sweep(case, carbon_price=[0, 25, 50])")
    if len(names) > 1:
        raise InputError(
            f"a sweep varies one field, not {' and '.join(names)}; set the others with case.vary"
        )
    return names[0]


def _labelled(case: Case, field: str, given: Any) -> tuple[list[float | str], list[Any]]:
    """The label and the value of each point. A dict gives its own labels."""
    is_named = isinstance(given, Mapping)
    if is_named and given and set(given) <= {unit.name for unit in case.units}:
        raise InputError(
            f"a dict's keys label the points; to set {field} by unit, give a list of dicts"
        )
    values = field_rules.listed(
        f"the {field} to sweep", [*given.values()] if is_named else given, MOST_POINTS
    )
    if field in BY_HOUR and any(is_number(value) for value in values):
        example = f'{field}={{"low": lambda mw: 0.9 * mw, "high": lambda mw: 1.1 * mw}}'
        raise InputError(f"{field} has a value for each hour; to scale them, write {example}")
    labels: list[float | str] = []
    for number, name in enumerate(given if is_named else values, start=1):
        if isinstance(name, Real | np.bool_):
            labels.append(float(name))
        else:
            labels.append(name if isinstance(name, str) else f"value {number}")
    return labels, list(values)
