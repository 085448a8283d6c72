"""Why a case has no schedule, in the user's terms: which hour lacks how much of what."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..case import Array, Market
from ..case.scale import Scale
from ..case.validate import RELATIVE_TOLERANCE, TONNE_TOLERANCE
from ..engine import Engine, Limits
from ..model import Model
from ..model.components import Assembly, Component
from ..model.components.market import Trading
from ..model.cuts import OuterApproximation, per_term
from ..model.extension import UserRules
from ..model.fleet import Fleet, System
from ..model.network import LooseNetwork
from .decomposition.pricing import price
from .run import Run
from .settings import SMALLEST, Settings

ONE = Scale()
NOISE = 1e-5  # MW
MOST_LISTED = 6
MAX_ROUNDS = 30
# An explanation needs the size of what is lacking, not its last digits.
SHORTAGE_GAP, EXCESS_GAP, EXCESS_ERROR = 0.005, 0.02, 1e-4
PIECES = 16  # for emissions priced as a cost; fewer would leave the bound too low


def plain_shortage(f: Fleet, system: System, scale: Scale = ONE, names: Sequence[str] = ()) -> str:
    """What adding up the units' limits already rules out, or "" if that finds nothing."""
    hour = np.arange(1, len(system.demand) + 1)
    available = ((f.u0 > 0) | (hour > f.held)) & (f.ceiling >= 0)
    must_run = ((f.u0 > 0) & (hour < f.first_stop())) | (f.needed > 0)
    for unit, t in np.argwhere(must_run & ~available)[:1]:
        why = (
            "it must run" if f.needed[unit, t % f.needed.shape[1]] else "it cannot yet have stopped"
        )
        name = names[unit] if names else f"unit {unit + 1}"
        cause = (
            "is on outage" if f.ceiling[unit, t % f.ceiling.shape[1]] < 0 else "cannot yet start"
        )
        return f"in hour {t + 1} {name} {cause}, but {why}"
    # A slow unit that is online may get higher by stopping and starting again.
    first_start = np.where(f.u0 > 0, f.first_stop() + f.min_down, f.held + 1)
    started = (hour >= first_start) * (f.start + (hour - first_start) * f.up)
    climbed = np.minimum(np.maximum(f.u0 * (f.p0 + hour * f.up), started), f.ceiling)
    capacity = (available * f.available).sum(axis=0)
    most = (available * (f.p_min + f.span * climbed.clip(0, 1))).sum(axis=0)
    lowest = np.maximum(f.floor, (f.p0 - hour * f.down) * (hour < f.first_stop()))
    least = (must_run * (f.p_min + f.span * lowest)).sum(axis=0)
    least_supply, most_supply = system.ranges[0]
    demand = system.demand - most_supply
    reserve = np.maximum(system.reserve, system.ramping_reserve)
    enough = demand <= capacity + NOISE
    culprits = "that must run, or cannot" if f.needed.any() else "that cannot"
    return _report(
        scale,
        (demand - capacity, "lacks {} MW of capacity"),
        (np.where(enough, demand + reserve - capacity, 0), "lacks {} MW of reserve"),
        (np.where(enough, demand - most, 0), "lacks {} MW of ramping up from the initial state"),
        (
            least + least_supply - system.demand - system.curtailable,
            f"has {{}} MW too much from units {culprits} yet stop or ramp down",
        ),
    )


def explain(run: Run) -> str:
    """The reason why the model was infeasible, or "" if none is found in the case's own rules."""
    system = System.of(run.case) if run.only_reformulates else run.whole.system

    def model_of(system: System) -> Model:
        return run.model(replace(run.whole, system=system), run.labels, tight=True, pieces=1)

    unlimited, slack = replace(system, market=replace(system.market, buy_limit=np.inf)), _Slack()
    network = LooseNetwork(run.case) if system.network else None
    components = (network if network and c is system.network else c for c in system.components)
    loose = replace(unlimited, components=tuple(components))
    reason = _least_overload(model_of(loose), network, run.engine, run.scale) if network else ""
    if not reason:
        reason = _least_violation(model_of(loose.including(slack)), slack, run.engine, run.scale)
    return reason or _least_emissions(model_of(system), run.engine, run.scale)


class _Slack(Component):
    """Lets (6) and (7) fail, by amounts that are variables."""

    def add_to(self, m: Assembly) -> None:
        self.short, self.over, self.thin = (m.program.variables(m.hour > 0) for _ in range(3))
        m.contribute(
            supply=self.short - self.over, capacity=self.short + self.thin, ramping=self.thin
        )


def _least_violation(m: Model, slack: _Slack, engine: Engine, scale: Scale) -> str:
    titles = [component.title for component in m.system.components if component.title]
    # Give up reserve before demand, and name a shortage where a surplus would explain as much.
    total = (slack.short + 1.01 * slack.over + 0.1 * slack.thin).sum()
    found = engine.milp(m.program, total, Limits(engine.remaining / 2, relative_gap=SHORTAGE_GAP))
    if found.status == "infeasible":
        own = "some unit cannot keep to its hourly limits within its own ramps and minimum times"
        return own + ", or your extension's rows cannot hold" * (UserRules.title in titles)
    if found.x is None or found.bound < NOISE / 10:
        return ""
    misses = _report(
        scale,
        (slack.short(found.x), "lacks {} MW"),
        (slack.over(found.x), "has {} MW too much"),
        (slack.thin(found.x), "lacks {} MW of reserve"),
    )
    *rules, last = "ramping limits", "minimum outputs", "minimum times", *titles
    return (
        f"{', '.join(rules)} and {last} keep the units from following the demand; "
        f"in the nearest schedule found, {misses}"
    )


def _least_overload(m: Model, network: LooseNetwork, engine: Engine, scale: Scale) -> str:
    """By LP if that shows the cause, and else with whole units."""
    found = engine.lp(m.program, network.violation)
    if found.x is not None and (found.bound < NOISE or m.u.size <= SMALLEST):
        limits = Limits(engine.remaining / 4, relative_gap=SHORTAGE_GAP)
        found = engine.milp_with_lazy_rows(m.program, network.violation, limits)
    if found.x is None or found.bound < NOISE / 10:
        return ""
    return f"{network.cause}; at best, {_report(scale, *network.findings(m, found.x))}"


def _least_emissions(m: Model, engine: Engine, scale: Scale) -> str:
    """Minimise emissions by outer approximation, first by LPs and then by MILPs."""
    cap = Trading(m.system.market).cap
    outer = OuterApproximation(m, [per_term])
    m.h.assign(outer.program.upper, np.inf)
    least = -np.inf
    for integer in (False, True):
        if _excess(m.fleet, least, cap, scale) and m.u.size > SMALLEST:
            break  # the LPs have shown the cause, and MILPs would be slow to add a little
        for _ in range(MAX_ROUNDS):
            if integer:
                limits = Limits(
                    engine.remaining / 2, max(EXCESS_GAP * (least - cap), TONNE_TOLERANCE)
                )
                found = engine.milp_with_lazy_rows(outer.program, m.net_emissions, limits)
            else:
                found = engine.lp(outer.program, m.net_emissions)
            if found.x is None:
                break
            least = max(least, found.bound)
            rows, violation = outer.separate(found.x)
            is_exact = violation <= EXCESS_ERROR * abs(least - cap) + 10 * TONNE_TOLERANCE
            if is_exact or found.status != "optimal":
                break
            outer.program.add(rows)
    return _excess(m.fleet, least, cap, scale)


def priced_excess(f: Fleet, system: System, engine: Engine, scale: Scale) -> str:
    """For fleets too varied for one LP: bound the least emissions by pricing, as if they were
    the cost, and say if even that bound breaks the cap."""
    others = Assembly.holding(system.components, len(system.demand)).contributed
    if any(part.weights.any() or part.constant for part in (others.cost, others.tonnes)):
        return ""  # their costs would pass for tonnes
    fleet = f.charged_for_tonnes()
    bounds: list[float] = []
    no_market = replace(system, market=Market(0, 0, 0))
    if price(fleet, no_market, Settings(pieces=PIECES), engine, bounds.append) is None:
        return ""
    return _excess(f, max(bounds), Trading(system.market).cap, scale)


def _excess(f: Fleet, least: float, cap: float, scale: Scale) -> str:
    if least <= cap + RELATIVE_TOLERANCE * cap + TONNE_TOLERANCE:
        return ""
    least, cap = least * scale.mass, cap * scale.mass
    emissions = "emissions net of free allowances" if f.free_rate.any() else "emissions"
    return (
        f"the least possible {emissions}, at least {_tonnes(least)} t, exceed allowance plus buy "
        f"limit ({_tonnes(cap)} t) by {_amount(least - cap)} t or more"
    )


def _report(scale: Scale, *findings: tuple[Array, str]) -> str:
    lines = sorted(
        (t, f"hour {t + 1} {text.format(_amount(amounts[t] * scale.power))}")
        for amounts, text in findings
        for t in np.flatnonzero(amounts > NOISE)
    )
    more = [f"and {len(lines) - MOST_LISTED} more like these"] * (len(lines) > MOST_LISTED)
    return "; ".join([line for _, line in lines[:MOST_LISTED]] + more)


def _tonnes(value: float) -> str:
    return f"{value:,.2f}" if value >= 1 or value == 0 else f"{value:.4g}"


def _amount(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".") if value >= 0.01 else f"{value:.2g}"
