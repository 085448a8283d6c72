"""What `price_curve` returns: a sweep of the carbon price, which also bounds the least cost at
every price between its points."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from itertools import compress, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..case import Array
from ..errors import InputError
from .comparing import figures_of, repriced
from .outcome import Result, json_ready, schedule_of
from .sweeps import Sweep

if TYPE_CHECKING:
    import pandas as pd

SMALL_COST = 0.01  # of the resource cost: where sales bring the cost below this, gaps are of this


class Line(NamedTuple):
    """A schedule's cost as a function of the carbon price: only the tonnes traded are priced."""

    resource_cost: float
    traded: float
    result: Result

    @staticmethod
    def of(result: Result) -> Line:
        figures = figures_of(result)
        return Line(figures["resource_cost"], figures["bought"] - figures["sold"], result)

    def at(self, price: Any) -> Any:
        return self.resource_cost + self.traded * price

    def meets(self, cleaner: Line) -> float:
        """The price above which a schedule that trades fewer tonnes is the cheaper."""
        return (cleaner.resource_cost - self.resource_cost) / (self.traded - cleaner.traded)


class PriceCurve(Sweep):
    """The least cost at every carbon price from the first of `values` to the last.

    It lies below each schedule's line. It is concave, and so lies above the chord between any two
    proved bounds.
    """

    def cost(self, price: ArrayLike) -> Any:
        """The cost of the best schedule known, at one price or at each of an array."""
        return np.min([line.at(self._within(price)) for line in self._envelope], axis=0)

    def lower_bound(self, price: ArrayLike) -> Any:
        """A cost that no schedule undercuts at this price, or −inf where none is proved."""
        prices, bounds = self._bounds
        if len(prices) == 0:
            return self._within(price) * 0 - np.inf
        return np.interp(self._within(price), prices, bounds, -np.inf, -np.inf)

    def size(self, price: ArrayLike) -> Any:
        """The money of which a gap is a share: |cost|, but at least 1 % of the resource cost."""
        return np.maximum(abs(self.cost(price)), self._least_size)

    def gap_at(self, price: ArrayLike) -> Any:
        return (self.cost(price) - self.lower_bound(price)).clip(0) / self.size(price)

    @property
    def gap(self) -> float | None:
        """The largest gap in the whole range, or None if some price has no schedule or bound."""
        if not self._has_schedule:
            return None
        # A ratio of two linear functions is monotone, so look only where one of them bends.
        worst = float(self.gap_at([*self.values, *self.bends]).max())
        return worst if np.isfinite(worst) else None

    @property
    def bends(self) -> list[float]:
        """The prices inside the range at which `cost` or `size` may bend."""
        (low, high), sizes = self._range, (-self._least_size, self._least_size)
        lines = [line for line in self._envelope if line.traded]
        small = [(size - line.resource_cost) / line.traded for line in lines for size in sizes]
        return [price for price in self.switching_prices + small if low < price < high]

    @property
    def switching_prices(self) -> list[float]:
        """The prices at which one of the schedules found takes over from another."""
        return [dirtier.meets(cleaner) for dirtier, cleaner in pairwise(self._envelope)]

    @property
    def commitment_prices(self) -> list[float]:
        """Those of the `switching_prices` at which a unit starts or stops at other hours. At the
        rest, only outputs change."""
        commitments = [schedule_of(line.result)[0] for line in self._envelope]
        changes = [not np.array_equal(*pair) for pair in pairwise(commitments)]
        return list(compress(self.switching_prices, changes))

    def result_at(self, price: float) -> Result:
        """The best schedule known at this price, replayed there, with the curve's bound."""
        best = min(self._envelope, key=lambda line: line.at(self._within(price))).result
        found = repriced(best, best.case.vary(carbon_price=price))
        assert found and found.cost is not None  # a price changes no physical rule
        bound = min(float(self.lower_bound(price)), found.cost)
        message = f"the schedule found at {best.case.market.buy_price:g} $/t"
        return replace(found, message=message, lower_bound=bound if bound > -np.inf else None)

    def schedules_frame(self) -> pd.DataFrame:
        """One row per schedule, with the prices between which it is the best known. `more` and
        `fewer` name the units that are online for more or fewer hours than in the row before."""
        from ..frames import Frame

        low, high = self._range
        edges, rows, hours_before = [low, *self.switching_prices, high], [], None
        for number, (resource_cost, _, result) in enumerate(self._envelope):
            hours, names = schedule_of(result)[0].sum(axis=1), np.array(result.case.unit_names)
            change = 0 * hours if hours_before is None else hours - hours_before
            rows.append({
                "from_price": edges[number], "to_price": edges[number + 1],
                "emissions": result.emissions, "resource_cost": resource_cost,
                "more": ", ".join(names[change > 0]), "fewer": ", ".join(names[change < 0]),
            })  # fmt: skip
            hours_before = hours
        return Frame(rows)

    def to_dict(self) -> dict[str, Any]:
        schedules = self.schedules_frame().to_dict("records") if self._has_schedule else []
        return super().to_dict() | json_ready({"gap": self.gap, "schedules": schedules})

    def summary(self) -> str:
        lines = [super().summary()]
        every_price = "every price from {:g} to {:g} $/t".format(*self._range)
        if self.gap is None:
            lines.append(f"No gap is proved at {every_price}")
        else:
            lines.append(f"The gap is at most {100 * self.gap:.3f} % at {every_price}")
        if self._has_schedule:
            committing = self.commitment_prices
            others = [price for price in self.switching_prices if price not in committing]
            changes = {"The commitment changes": committing, "Only outputs change": others}
            for what, prices in changes.items():
                if prices:
                    lines.append(f"{what} at {', '.join(f'{p:,.2f}' for p in prices)} $/t")
        return "\n".join(lines)

    @property
    def _range(self) -> tuple[float, float]:
        return float(self.values[0]), float(self.values[-1])

    @property
    def _has_schedule(self) -> bool:
        return any(result.on is not None for result in self.results)

    @property
    def _least_size(self) -> float:
        return max(SMALL_COST * max(abs(line.resource_cost) for line in self._envelope), 1e-9)

    @property
    def _bounds(self) -> Array:
        pairs = zip(self.values, (result.lower_bound for result in self.results), strict=True)
        return np.reshape([pair for pair in pairs if pair[1] is not None], (-1, 2)).T

    @cached_property
    def _envelope(self) -> list[Line]:
        """The lines that are lowest somewhere in the range, from the lowest price up."""
        if not self._has_schedule:
            schedule_of(self.results[0])  # which says why there is none
        lines = [Line.of(result) for result in self.results if result.on is not None]
        (low, high), noise = self._range, 1e-9 * max(abs(line.resource_cost) for line in lines)
        cheapest = min(line.at(low) for line in lines)
        tied = [line for line in lines if line.at(low) <= cheapest + noise]
        envelope = [min(tied, key=lambda line: line.traded)]
        while True:
            last = envelope[-1]
            cleaner = [line for line in lines if line.at(high) < last.at(high) - noise]
            cleaner = [line for line in cleaner if line.traded < last.traded]
            if not cleaner:
                return envelope
            # Of lines that cross the last at one price, only the cleanest is lowest beyond it.
            price = min(map(last.meets, cleaner))
            tied = [line for line in cleaner if line.at(price) <= last.at(price) + noise]
            envelope.append(min(tied, key=lambda line: line.traded))

    def _within(self, price: ArrayLike) -> Array:
        low, high = self._range
        try:
            prices = np.asarray(price, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"a price must be a number, not {price!r:.40}") from None
        if not ((prices >= low) & (prices <= high)).all():
            raise InputError(f"the curve covers the prices from {low:g} to {high:g} $/t only")
        return prices
