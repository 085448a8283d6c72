"""Restate a case in other units of power, money and mass."""

from dataclasses import replace

import numpy as np


def converted(case, power=1.0, money=1.0, mass=1.0):
    """The same problem with each kind of figure multiplied by its factor."""
    factors = {
        "p_min p_max initial_power ramp_up ramp_down startup_limit shutdown_limit": power,
        "availability minimum demand reserve ramping_reserve": power,
        "cost_fixed hot_start_cost cold_start_cost shutdown_cost": money,
        "cost_linear": money / power,
        "cost_quadratic": money / power**2,
        "emission_fixed start_emissions allowance buy_limit sell_limit": mass,
        "emission_linear free_rate": mass / power,
        "emission_quadratic": mass / power**2,
        "buy_price sell_price": money / mass,
    }
    changes = {
        name: lambda value, factor=factor: np.multiply(value, factor)
        for names, factor in factors.items()
        for name in names.split()
    }
    changes["cost_curve"] = lambda pairs: [(mw * power, cost * money) for mw, cost in pairs]
    changes["emission_curve"] = lambda pairs: [(mw * power, t * mass) for mw, t in pairs]
    changes["buy_steps"] = lambda pairs: [(t * mass, price * money / mass) for t, price in pairs]
    changes["start_costs"] = lambda pairs: [(hours, cost * money) for hours, cost in pairs]
    changes["storage"] = [
        replace(
            store,
            charge_limit=store.charge_limit * power,
            discharge_limit=store.discharge_limit * power,
            capacity=store.capacity * power,
            initial_level=store.initial_level * power,
            final_level=store.final_level and store.final_level * power,
        )
        for store in case.storage
    ]
    if case.lines:
        changes["limit"] = lambda mw: mw * power
    if case.shed_price:
        changes["shed_price"] = np.multiply(case.shed_price, money / power)
    return case.vary(**changes)
