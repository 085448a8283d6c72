"""Seeded small cases that have all four carbon rules at once: start emissions, emission curves,
free allocation and stepped prices.

A case is one of FLEETS facing one of MARKETS. A market is drawn around the range of net tonnes
over which the fleet has a choice, so that its steps and limits are within reach.
"""

import random
from dataclasses import replace
from functools import cache

from oracle import least_emissions, true_optimum
from random_cases import FREE_CARBON, net_tonnes_of_best
from real_cases import emission_curve, free_rate, renewable, shed_price, start_emissions, storage
from store_cases import plain, with_stops

from ucet_teach import Market

BRISK = {"min_up": 1, "min_down": 1}  # so that there are starts to choose among


def distinct(rng):
    return plain(rng, (1, 1, 1))


def identical(rng):
    return plain(rng, (2, 1), **BRISK)


def slow_copies(rng):
    """Copies that start in different hours sit on different segments of their curve."""
    return plain(rng, (3,), ramp_up=rng.randint(8, 25), ramp_down=rng.randint(8, 25), **BRISK)


def store_and_wind(rng):
    return storage(rng, renewable(rng, with_stops(rng, plain(rng, **BRISK))))


def store_and_shedding(rng):
    return storage(rng, shed_price(rng, plain(rng)))


def with_unit_rules(rng, case):
    for rule in (start_emissions, start_emissions, emission_curve, free_rate):
        case = rule(rng, case)
    return case


# Each market is given the fewest net tonnes possible, and how many more a free market would use.
def steps(rng, least, room):
    edges = [least / 2 + rng.uniform(0, 0.5) * room, least / 2 + rng.uniform(0.5, 1) * room]
    return Market(least / 2, 2, 1, buy_steps=[(edges[0], rng.uniform(3, 30)), (edges[1], 90)])


def step_at_zero(rng, least, room):
    """`buy_price` is never paid, and the selling price lies on either side of it."""
    first = rng.uniform(10, 30)
    allowance, sell_price = least + rng.uniform(0, 0.5) * room, rng.choice([1, 8])
    return Market(allowance, 4, sell_price, buy_steps=[(0, first), (room / 4, 2 * first)])


def limit_inside_a_step(rng, least, room):
    """The last step lies beyond the limit."""
    limit = least / 2 + rng.uniform(0.2, 0.6) * room
    return Market(least / 2, 0.5, 0.25, limit, buy_steps=[(limit / 2, 1), (2 * limit, 500)])


def hard_cap(rng, least, room):
    return Market(least + rng.uniform(0.1, 0.6) * room, 5, 5, 0, 0, buy_steps=[(10, 50)])


def sell_above_buy(rng, least, room):
    """The selling price lies between two steps, and either side is within reach."""
    allowance, buy_steps = least + rng.uniform(0.1, 0.6) * room, [(room / 8, 6), (room / 4, 60)]
    return Market(allowance, 2, rng.uniform(7, 40), buy_steps=buy_steps)


def cap_out_of_reach(rng, least, room):
    """The only market that leaves the case infeasible."""
    cap = least - min(least / 2, rng.choice([0.05, 5]))
    return Market(cap / 2, 5, 5, buy_limit=cap / 2, buy_steps=[(cap / 4, 50)])


FLEETS = {
    draw.__name__: draw
    for draw in (distinct, identical, slow_copies, store_and_wind, store_and_shedding)
}
MARKETS = {
    draw.__name__: draw
    for draw in (
        steps, step_at_zero, limit_inside_a_step, hard_cap, sell_above_buy, cap_out_of_reach,
    )
}  # fmt: skip


@cache
def _fleet(kind, seed):
    """A feasible case with no market yet, its fewest net tonnes, and the room above them."""
    rng = random.Random(f"{kind} {seed}")
    while True:
        case = replace(with_unit_rules(rng, FLEETS[kind](rng)), market=FREE_CARBON)
        if true_optimum(case) is not None:
            least = least_emissions(case)
            room = net_tonnes_of_best(case) - least
            if least > 1 and room > 5:
                return case, least, room


@cache
def carbon_case(fleet, market, seed=0):
    case, least, room = _fleet(fleet, seed)
    rng = random.Random(f"{fleet} {market} {seed}")
    return replace(case, market=MARKETS[market](rng, least, room), name=f"{fleet}-{market}-{seed}")
