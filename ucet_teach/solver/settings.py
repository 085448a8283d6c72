"""The options of `solve`. The three methods are one algorithm under three sets of options."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np

from ..case import Array
from ..case.options import Pieces, is_number, require
from ..model.cuts import BUILT_IN, Cut, per_term, perspective, resolve, tangent
from ..model.extension import extensions

EPSILON = 0.001  # the paper's ε^LP, ε^g and ε^r, and our ε^h
AIMS = (5e-4, 2e-4, 1e-4, 3e-5, 1e-5)  # gaps that are proved in turn, on the way to a tighter one
SMALLEST = 240  # unit-hours: CBC soon proves a case up to this size as it stands
DAY = 24  # hours
HEURISTIC_SHARE = 1 / 3  # of the time left: the most for a search that can prove nothing
WHOLE = 1e-6  # an LP's value this near an integer counts as one
# Errors that are too small to matter: shares of the gap, but never below rounding error.
TONNES_SHARE, LEAST_TONNES = 0.02, 1e-7
MONEY_SHARE, LEAST_MONEY = 0.05, 1e-6
# The heuristics that `solve` has no option for. The benchmark's ablation leaves out each in turn.
HEURISTICS = (
    "cheap center", "repair", "dive", "first look", "pooling", "held components",
    "tree on near twins", "rounding", "nearby search", "choice of members", "price steps",
    "quick schedules", "mixing", "fresh start", "sampling", "fine grid", "cores",
    "dispatch after a core", "bus prices", "rolling horizon", "relax and fix",
)  # fmt: skip


def is_same_point(one: Array, other: Array) -> bool:
    """If new cuts leave a solution where it was, they were within the solver's tolerance."""
    return np.allclose(one, other, rtol=0, atol=1e-10)


def cost_within(gap: float, bound: float) -> float:
    """The highest cost that this bound proves to be within the gap."""
    return bound / (1 - gap if bound > 0 else 1 + gap)


def paper_mu(k: int) -> float:
    """The ellipsoid factor of step 1 of CP, in iteration k = 0, 1, …"""
    return 1 / (1 + 1000 * math.exp(-3 * k))


@dataclass(frozen=True)
class Settings:
    gap: float = 0.0005
    # The options that `solve` takes by name.
    cuts: tuple[Cut, ...] = (per_term,)
    mu: float | Callable[[int], float] = paper_mu
    ellipsoid: bool = True  # trial points from (29); otherwise from minimising cost
    grouping: bool = True
    tight: bool = True
    restricted: bool = True
    pricing: bool = True
    families: bool = True
    pieces: Pieces = 4  # L of (2)
    target: float = -math.inf  # stop at the first schedule that costs no more
    # What else tells the methods apart.
    relax_first: bool = True  # run LA
    center: str = "nearby"  # how to solve (24): "deepest", "nearby" or "none"
    exhaust_cuts: bool = True  # LA goes on while cuts are violated, even where g ≤ ε
    epsilon: float | None = None  # a fixed tolerance on g, in place of one that suits the gap
    early_stops: bool = False  # solve (29) over all commitments, stopping at its first point
    cut_everywhere: bool = True  # at every trial point and schedule, not only where the box says
    lockstep: bool = False  # identical units run in blocks, rather than being pooled
    rounds: int | None = None  # the most LPs in LA, if fewer than the paper's 1000
    quick_schedules: bool = True  # make some from prices alone, before any LP
    plain_branching: bool = False  # the proof does without the solver's own cuts and heuristics
    clearance: bool = True  # (27) has its term in r; the benchmark's control does without
    without: tuple[str, ...] = ()  # those of HEURISTICS that are left out

    def uses(self, heuristic: str) -> bool:
        assert heuristic in HEURISTICS
        return heuristic not in self.without

    def mu_at(self, k: int) -> float:
        mu = self.mu(k) if callable(self.mu) else self.mu
        require(is_number(mu) and 0 < mu < math.inf, "mu must be a positive number", mu)
        return float(mu)

    def tonnes(self, emissions: Any) -> float:
        """The violation of (20) that is too small to matter."""
        return self.epsilon or max(TONNES_SHARE * self.gap * abs(float(emissions)), LEAST_TONNES)

    def money(self, cost: Any) -> float:
        """The error in the fuel cost that is too small to matter."""
        return max(MONEY_SHARE * self.gap * abs(float(cost)), LEAST_MONEY)

    def dispatch_precision(self, emissions: Any, cost: Any) -> tuple[float, float]:
        """The tonnes and money by which (30) may err. They are finer than what counts as a
        violation, so that a dispatch's own error never calls for another cut."""
        return self.tonnes(emissions) / 10, self.money(cost) / 4

    @property
    def user_cuts(self) -> list[Cut]:
        """Those that are neither built in nor extensions."""
        others = (*BUILT_IN.values(), *extensions(self.cuts))
        return [cut for cut in self.cuts if cut not in others]

    @property
    def is_extended(self) -> bool:
        return bool(extensions(self.cuts))

    @property
    def has_user_cuts(self) -> bool:
        return bool(self.user_cuts) or self.is_extended


_PLAIN = Settings(tight=False, restricted=False, pricing=False, families=False, exhaust_cuts=False)
METHODS = {
    "center-point": Settings(),
    "paper": replace(
        _PLAIN,
        cuts=(perspective,),
        center="deepest",
        epsilon=EPSILON,
        early_stops=True,
        cut_everywhere=False,
        lockstep=True,
    ),
    "direct": replace(_PLAIN, cuts=(tangent,), ellipsoid=False, grouping=False, relax_first=False),
}
SWITCHES = ("ellipsoid", "grouping", "tight", "restricted", "pricing", "families")


def choose(method: str, gap: float, **options: Any) -> Settings:
    """A method's settings, overridden by the options that are not None, and checked."""
    require(
        method in list(METHODS), f"method must be one of {', '.join(METHODS)}, reference", method
    )
    given = {name: value for name, value in options.items() if value is not None}
    if "cuts" in given:
        given.update(cuts=resolve(given["cuts"]))
    settings = replace(METHODS[method], gap=float(gap), **given)
    for name in SWITCHES:
        value = getattr(settings, name)
        require(value in (True, False), f"{name} must be True or False", value)
    require(is_number(settings.target), "target must be a cost in $", settings.target)
    settings.mu_at(0)
    rounds = settings.rounds
    is_count = rounds is None or (isinstance(rounds, Integral) and rounds >= 1)
    require(is_count, "rounds must be a whole number from 1 up", rounds)
    if settings.user_cuts or not settings.grouping:  # a cut is written for the true curves
        settings = replace(settings, families=False)
    return replace(settings, exhaust_cuts=settings.exhaust_cuts or settings.has_user_cuts)
