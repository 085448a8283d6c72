"""The dynamic programme that finds each unit's best runs at given prices.

Output takes values on a grid. Rounding every limit outwards to the grid can only help the unit,
and with all limits and kinks on the grid some best schedule lies on it too. So the programme's
value is a lower bound, which is what a proof needs. All units are solved at once, as array rows.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...case import Array
from ...case.options import Pieces
from ...model.fleet import Fleet, Indices


class Multipliers(NamedTuple):
    """The prices that decomposition puts on the rows which tie the units together."""

    energy: Array  # $/MWh in each hour, for (6)
    capacity: Array  # $/MW online in each hour, for (7)
    carbon: float  # $/t, for (14)
    ramping: Array | float = 0.0  # $/MW of ramping reserve in each hour
    premium: Array | None = None  # in a network: $/MWh on top of `energy`, buses × hours

    def paid_to(self, f: Fleet) -> Array:
        """The price of energy in each hour, for all the units or for each."""
        return self.energy if self.premium is None else self.energy + self.premium[f.buses]

    @property
    def typical(self) -> float:
        """The size of an energy price, for scaling others by."""
        return max(float(abs(self.energy).mean()), 1e-3)


class _Hours:
    """What an hour online costs each unit at each grid level, net of what it earns."""

    def __init__(self, f: Fleet, prices: Multipliers, pieces: Pieces, steps: int) -> None:
        self.prices, self.steps, self.p = prices, steps, np.arange(steps + 1) / steps
        self.megawatts = f.p_min + f.span * self.p
        # Each of these is hours × units × 1.
        self.needed, self.floor, self.ceiling, self.available, self.reserve_pay = (
            np.broadcast_to(hourly, (len(f), len(prices.energy))).T[..., None]
            for hourly in (f.needed, f.floor, f.ceiling, f.available, f.span * prices.ramping)
        )
        self.energy = np.atleast_2d(prices.paid_to(f)).T[..., None]
        self.is_limited = f.floor.any() or (f.ceiling < 1).any()
        # Between two levels the cost can dip below its chord, by this much at most.
        curvature = prices.carbon * f.c + (f.gamma if pieces == "exact" else 0)
        offset = np.hstack([f.kinks, f.emission_kinks]) * steps % 1
        bends = np.hstack([f.bends, prices.carbon * f.emission_bends])
        corners = (bends * offset * (1 - offset)).sum(axis=1, keepdims=True)
        sag = curvature / (4 * steps**2) + corners / steps
        self.running = f.fuel(self.p, pieces) + prices.carbon * f.net_emitted(self.p) - sag

    def net(self, t: int) -> Array:
        """Units × levels. Reserve is the reach less the output, and only the output counts here."""
        net = self.running - self.energy[t] * self.megawatts
        net += self.reserve_pay[t] * self.p - self.prices.capacity[t] * self.available[t]
        if self.is_limited:
            step = 1 / self.steps
            outside = (self.p <= self.floor[t] - step) | (self.p >= self.ceiling[t] + step)
            net[outside | (self.ceiling[t] < 0)] = np.inf
        return net

    def at_best(self) -> Array:
        """Units × hours: a cost that no run can undercut in that hour, whatever its ramps."""
        least = np.array([self.net(t).min(axis=1) for t in range(len(self.needed))])
        return (least - self.reserve_pay[..., 0]).T


class Programme:
    """The cheapest sequence of runs, with hours counted from 0.

    done[i, b] is unit i's least cost before hour b if it stops in that hour. The runs that may be
    under way form one list: run j belongs to unit[j] and began in hour origin[j], and value[j, k]
    is its least cost so far if the unit is now at grid level k.
    """

    def __init__(self, f: Fleet, prices: Multipliers, pieces: Pieces, grid: int) -> None:
        parts = 1 if pieces == "exact" else 2 * pieces
        self.steps = steps = parts * math.ceil(grid / parts)  # puts the kinks of (2) on the grid
        self.f, self.hours, self.level = f, len(prices.energy), np.arange(steps + 1)
        self.up, self.down, self.start, self.shut = (
            np.ceil(limit * steps).astype(int) for limit in (f.up, f.down, f.start, f.shut)
        )
        self.first_stop = f.first_stop()[:, 0].clip(max=self.hours + 2).astype(int) - 1
        self.unit, self.origin = np.zeros((2, 0), dtype=int)
        self.value = np.zeros((0, steps + 1))
        self.done = np.full((len(f), self.hours + 1), np.inf)
        may_stop_at_once = (f.u0[:, 0] > 0) & (self.first_stop <= 0)
        self.done[may_stop_at_once, 0] = f.stop_cost[may_stop_at_once, 0]
        self.unstarted = f.u0[:, 0] == 0  # may the unit have been offline all along?
        self.stopped = self.done[:, 0].copy()  # the least cost of having stopped by now
        # The cost of a start after so many hours offline. Beyond `memory` it is always the same.
        self.memory = int(min(np.maximum(f.min_down, f.cold_after).max(), self.hours))
        idle, self.old_stop = np.arange(self.memory + 2), np.zeros(len(f), dtype=int)
        self.start_carbon = prices.carbon * f.start_tonnes
        self.restart = np.where(idle >= f.min_down, f.start_cost(idle) + self.start_carbon, np.inf)
        # The choices, to trace back. For each run in each hour: its place in the list an hour
        # earlier, and its best level then, if it goes on after this hour and if it ends. For a
        # stop: its run's place, first hour and last level. For a start: the stop before it.
        self.earlier: list[Indices] = []
        self.place, self.began, self.last, self.ended = np.zeros((4, *self.done.shape), dtype=int)

        hours, kept = _Hours(f, prices, pieces, steps), self.unit
        self._look_ahead(hours)
        for t in range(self.hours):
            pay, most, net = hours.reserve_pay[t], hours.ceiling[t], hours.net(t)
            starters, opening = self._openings(t)
            going_on = ending = self._arrive(t, starters, opening, net, pay, most)
            if pay.any() and (f.shut_reserve < 1).any() and t + 1 < self.hours:
                ending = self._arrive(
                    t, starters, opening, net, pay, np.minimum(most, f.shut_reserve)
                )
            self.earlier.append(
                np.pad([kept, going_on[1], ending[1]], ((0, 0), (0, len(starters) + 1)))
            )
            self.value, self.unit = going_on[0], np.append(self.unit, starters)
            self.origin = np.append(self.origin, np.full(len(starters), t))
            is_needed = hours.needed[t, :, 0] > 0
            self.done[is_needed, : t + 1] = np.inf  # no stop may last through this hour
            self.unstarted &= ~is_needed
            self._end_runs(t, ending[0])
            self.stopped = np.minimum(
                np.where(is_needed, np.inf, self.stopped), self.done[:, t + 1]
            )
            kept = np.flatnonzero(self._worth_keeping(t))
            self.value, self.unit, self.origin = (
                self.value[kept],
                self.unit[kept],
                self.origin[kept],
            )
        self.done[self.unstarted, 0] = 0

    def _look_ahead(self, hours: _Hours) -> None:
        """Sums of each hour's best case, from that hour to the end, for spotting hopeless runs."""

        def from_then_on(hourly: Array) -> Array:
            return np.pad(hourly, ((0, 0), (0, 1)))[:, ::-1].cumsum(axis=1)[:, ::-1]

        best = hours.at_best()
        self.gains = from_then_on(best.clip(max=0))
        self.losses = from_then_on(np.where(np.isfinite(best), best, 0).clip(min=0))
        self.may_retire = from_then_on(hours.needed[..., 0].T) == 0

    def _openings(self, t: int) -> tuple[Indices, Array]:
        """The units that could begin a run in this hour, and their cost so far at each level."""
        f, level, every = self.f, self.level, np.arange(len(self.f))
        recent = max(t - self.memory, 0)
        if recent:  # of the stops that are too old to differ, only the cheapest matters
            is_cheaper = self.done[:, recent - 1] < self.done[every, self.old_stop]
            self.old_stop[is_cheaper] = recent - 1
        from_old = self.done[every, self.old_stop] + (self.restart[:, -1] if recent else np.inf)
        from_recent = self.done[:, recent : t + 1] + self.restart[:, t - recent :: -1]
        again = np.column_stack([from_old, from_recent])
        best = again.argmin(axis=1)
        stop, least = np.where(best, recent + best - 1, self.old_stop), again[every, best]
        may_start = self.unstarted & (t >= f.held[:, 0])
        first = np.where(may_start, (f.start_cost(f.idle0 + t) + self.start_carbon)[:, 0], np.inf)
        self.ended[:, t] = np.where(first <= least, 0, stop)
        ready = np.minimum(first, least)
        if t == 0:  # the run that began before the horizon
            opening = np.where(level <= self.start, ready[:, None], np.inf)
            low, high = (self.steps * (f.p0 + change) for change in (-f.down, f.up))
            opening[(f.u0 > 0) & (level > low - 1) & (level < high + 1)] = 0
            return every, opening
        starters = np.flatnonzero(self._has_hope(every, ready, t, t + f.min_up[:, 0].astype(int)))
        return starters, np.where(level <= self.start[starters], ready[starters, None], np.inf)

    def _arrive(
        self, t: int, starters: Indices, opening: Array, net: Array, pay: Array, most: Array
    ) -> tuple[Array, Indices]:
        """Each run's value after hour t, if the output that it could reach, at `most`, earns `pay`.

        A run's value is convex in k, so each level is best reached from the one nearest the best.
        """
        f, unit, before = self.f, self.unit, self.value
        if pay.any():
            reach = np.minimum(self.level + self.up, np.ceil(most * self.steps)) / self.steps
            before = before - (pay * np.where(self.up / self.steps < most, reach, most))[unit]
            first_reach = np.where((t == 0) & (f.u0 > 0), f.p0 + f.up, f.start)
            opening = opening - (pay * np.minimum(first_reach, most))[starters]
        lead = before.argmin(axis=1)
        source = np.maximum(lead[:, None], self.level - self.up[unit])
        np.minimum(source, self.level + self.down[unit], out=source)
        source += np.arange(0, before.size, len(self.level))[:, None]
        return np.vstack([before.take(source) + net[unit], opening + net[starters]]), lead

    def _earliest_stop(self) -> Indices:
        is_initial = (self.origin == 0) & (self.f.u0[self.unit, 0] > 0)
        served = self.origin + self.f.min_up[self.unit, 0].astype(int)
        return np.where(is_initial, self.first_stop[self.unit], served)

    def _end_runs(self, t: int, ending: Array) -> None:
        """Let each unit's best run stop after hour t."""
        level, may_stop = ending.argmin(axis=1), np.ones(len(ending), dtype=bool)
        if t + 1 < self.hours:  # the end of the horizon is no stop, and sets no conditions
            ending = ending + self.f.stop_cost[self.unit]
            level, may_stop = (
                np.minimum(level, self.shut[self.unit, 0]),
                t + 1 >= self._earliest_stop(),
            )
        cost = np.where(may_stop, ending[np.arange(len(ending)), level], np.inf)
        units, runs = self._cheapest(cost)
        self.done[units, t + 1], self.place[units, t + 1] = cost[runs], runs
        self.began[units, t + 1], self.last[units, t + 1] = self.origin[runs], level[runs]

    def _cheapest(self, cost: Array) -> tuple[Indices, Indices]:
        """The units that have a run, and the cheapest run of each."""
        order = np.argsort(cost, kind="stable")
        units, first = np.unique(self.unit[order], return_index=True)
        return units, order[first]

    def _worth_keeping(self, t: int) -> NDArray[np.bool_]:
        """False for a hopeless run, and for one beaten at every level by a run free to stop."""
        least, earliest = self.value.min(axis=1), self._earliest_stop()
        units, runs = self._cheapest(np.where(t + 1 >= earliest, least, np.inf))
        leader = runs[np.searchsorted(units, self.unit)]
        beaten = (self.value >= self.value[leader]).all(axis=1) & (t + 1 >= earliest[leader])
        beaten[runs] = False
        return ~beaten & self._has_hope(self.unit, least, t + 1, earliest)

    def _has_hope(self, unit: Indices, cost: Array, t: int, stop: Indices) -> NDArray[np.bool_]:
        """Could a run that has cost this much before hour t, and must last until `stop`, beat
        staying offline for good?"""
        forced = self.losses[unit, t] - self.losses[unit, stop.clip(t, self.hours)]
        retired = np.minimum(self.stopped, np.where(self.unstarted, 0, np.inf))
        to_beat = np.where(self.may_retire[:, t], retired, np.inf)[unit]
        return cost + forced + self.gains[unit, t] < to_beat

    def trace_back(self) -> tuple[Array, Array]:
        """The commitment and the projected output that reach the least cost."""
        on, chosen = np.zeros((2, len(self.f), self.hours))
        rows, stop = np.arange(len(self.f)), self.done.argmin(axis=1)
        k, place = np.zeros_like(rows), np.zeros_like(rows)
        for t in reversed(range(self.hours)):
            on[:, t] = running = t < stop
            is_last = t + 1 == stop
            k = np.where(is_last, self.last[rows, stop], k)
            chosen[:, t] = k * running
            place = np.where(is_last, self.place[rows, stop], place) * running
            place, going_on, ending = self.earlier[t][:, place].astype(int)
            k = np.clip(np.where(is_last, ending, going_on), k - self.up[:, 0], k + self.down[:, 0])
            stop = np.where(running & (t == self.began[rows, stop]), self.ended[:, t], stop)
        return on, chosen / self.steps
