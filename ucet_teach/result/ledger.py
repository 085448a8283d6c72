"""The ledger of one run: its best checked schedule, its best proved bound and every step.

Both solvers keep one, so neither can report a schedule that has not been replayed.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ..case import Array, Case
from ..case.flows import Flows
from ..case.options import Pieces, check_run
from ..case.scale import Scale, spread_warning
from ..case.validate import Audit, audit
from .outcome import INTERRUPTED, Progress, Result, Status, Step, despite_interrupt
from .prices import Prices
from .progress import check_progress, watching

FAR = 2**10  # how far outside the ordinary range of sizes a solver's proofs still hold
ROUNDING = 1e-7  # money; lets a cost of 0 be proved, where no relative gap exists


def sufficient_bound(cost: float, gap: float) -> float:
    """The bound that would meet the gap. A gap of 0 is read as one part in a billion."""
    return cost - max(max(gap, 1e-9) * abs(cost), ROUNDING)


@dataclass(frozen=True, eq=False)
class Schedule:
    on: Array
    power: Array
    audit: Audit  # in the user's units
    flows: Flows


class Ledger:
    """Schedules enter only through `replay`. An infinite bound means that there is no schedule.

    A solver works on `ledger.case`, the given case in working units (see `Scale`), and all that
    it tells or asks the ledger is in those. Steps and the result are in the user's own.

    Solve inside `with Ledger(...) as ledger`. That shows progress, and ends the block quietly on
    Ctrl-C or a TimeoutError, so that `result` can still report what was found.
    """

    def __init__(
        self,
        case: Case,
        gap: float = 0.0005,
        time_limit: float = 60.0,
        pieces: Pieces = 4,
        progress: Progress = None,
        reluctance: float = 1.0,
    ) -> None:
        check_run(case, time_limit, gap, pieces)
        check_progress(progress)
        self.given, self.gap, self.pieces, self.progress = case, gap, pieces, progress
        self.scale, self._natural_scale = Scale.of(case, reluctance), Scale.of(case)
        self.case = self.scale.shrink(case)
        self.doubt = spread_warning(case)
        if math.isinf(reluctance) and Scale.of(case, FAR) != Scale():
            self.doubt = "the case's units of power, money or mass are too extreme for a proof"
        # Those of the best schedule, in working units. In a network, `energy` is buses × hours.
        self.prices: Prices | None = None
        self._show: Callable[[Step], None] | None = None
        self._display = ExitStack()
        self.stopped_by = ""
        self.began, self.time_limit = time.perf_counter(), time_limit
        self.best: Schedule | None = None
        self._served = case  # the case that the best schedule was checked against
        self.bound = -math.inf
        self.steps: list[Step] = []

    def __enter__(self) -> Self:
        self._show = self._display.enter_context(
            watching(self.progress, f"solving {self.case.name}")
        )
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> bool:
        self._display.close()
        endings = {TimeoutError: "the time limit was reached", KeyboardInterrupt: INTERRUPTED}
        self.stopped_by = endings.get(kind or BaseException, "")
        return bool(self.stopped_by)

    @property
    def interrupted(self) -> bool:
        return self.stopped_by == INTERRUPTED

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    @property
    def remaining(self) -> float:
        return self.time_limit - self.seconds

    @property
    def cost(self) -> float:
        return self.best.audit.cost / self.scale.money if self.best else math.inf

    @property
    def sufficient_bound(self) -> float:
        return sufficient_bound(self.cost, self.gap) if self.best else math.inf

    @property
    def settled(self) -> bool:
        """Is the gap proved, or the case proved infeasible?"""
        return self.bound >= self.sufficient_bound

    @property
    def contradicted(self) -> bool:
        """A bound above a checked schedule's cost is wrong: some cut was not valid."""
        return self.bound > self.cost + 1e-4 * abs(self.cost) + 1e-6

    @property
    def proved(self) -> float | None:
        """The bound as it may be reported."""
        bound = self.cost if self.bound >= self.cost - ROUNDING else self.bound
        return bound if math.isfinite(bound) and not (self.contradicted or self.doubt) else None

    def audit(
        self,
        on: Array,
        power: Array,
        supply: Array | None = None,
        flows: Flows | None = None,
        leniency: float = 1.0,
    ) -> Audit:
        """What `replay` would find, with the validator's tolerances `leniency` times as wide."""
        tolerances = Scale(*(leniency * factor for factor in self._natural_scale))
        in_full = flows and self.scale.grow(flows)
        megawatts = power * self.scale.power
        return audit(self._net_of(supply), on, megawatts, self.pieces, tolerances, in_full)

    def replay(
        self, on: Array, power: Array, supply: Array | None = None, flows: Flows | None = None
    ) -> None:
        """Check a schedule against the physical rules, and keep it if it is the cheapest so far.

        `flows` is the rest of the schedule. A reference model that its user has extended may
        `supply` MW from outside the fleet, which is then checked against the demand left to it.
        """
        found = self.audit(on, power, supply, flows)
        if found.feasible and found.cost / self.scale.money < self.cost:
            self.best = Schedule(on, power, found, flows or Flows.none(self.given))
            self._served, self.prices = self._net_of(supply), None

    def record(
        self, kind: str, bound: float = -math.inf, g: float | None = None, **details: Any
    ) -> None:
        """Log a step. `bound` must hold for the whole case."""
        self.bound = max(self.bound, float(bound))
        cost, proved = self._money(self.cost if self.best else None), self._money(self.proved)
        tonnes = None if g is None else g * self.scale.mass
        self.steps.append(Step(kind, self.seconds, cost, proved, g=tonnes, **details))
        if self._show:
            self._show(self.steps[-1])

    def verdict(self, reason: str = "") -> tuple[Status, str]:
        """The status, and why the search ended. `reason` says why, if the gap was not proved."""
        status: Status = "feasible" if self.best else "no_solution"
        if self.doubt:
            return status, self.doubt
        if self.contradicted:
            return status, "a cut removed a feasible schedule, so there is no bound"
        if self.bound == math.inf:
            return "infeasible", reason or "no schedule obeys all the rules"
        if self.settled:
            return "optimal", "the gap is met"
        return status, reason or "the method's stopping rule was met before the gap was proved"

    def result(self, method: str, solver: str, reason: str = "") -> Result:
        """The run so far, as its user gets it."""
        status, message = self.verdict(reason or self.stopped_by)
        if self.interrupted:
            message = despite_interrupt(message)
        known: dict[str, Any] = {"case": self.given}
        if self.best:
            known = vars(self.best.audit) | vars(self.scale.grow(self.best.flows))
            known.update(
                case=self._served,
                on=self.best.on.astype(np.int8),
                power=self.best.power * self.scale.power,
                prices=self._prices_for_user(),
            )
            del known["faults"]
        return Result(
            status=status, method=method, solver=solver, seconds=self.seconds, message=message,
            steps=tuple(self.steps), lower_bound=self._money(self.proved), pieces=self.pieces,
            **known,
        )  # fmt: skip

    def _money(self, amount: float | None) -> float | None:
        return None if amount is None else amount * self.scale.money

    def _prices_for_user(self) -> Prices | None:
        power, money, mass = self.scale
        if self.prices is None:
            return None
        by_bus = self.prices.energy * money / power
        return Prices.at_buses(self.given, by_bus, self.prices.carbon * money / mass)

    def _net_of(self, supply: Array | None) -> Case:
        """The given case with less demand, and still the same need for capacity online."""
        case = self.given
        if supply is None or not np.any(supply):
            return case
        megawatts = supply * self.scale.power
        demand, reserve = np.array(case.demand) - megawatts, np.array(case.reserve) + megawatts
        return replace(case, demand=demand.clip(0), reserve=reserve.clip(0))
