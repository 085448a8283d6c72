"""Self-checks for chapter 1, unit commitment."""

from collections.abc import Callable
from itertools import product

import numpy as np

import ucet_teach


def clearing_price(answer: Callable[..., float]) -> None:
    rng = np.random.default_rng(1)
    for size in (2, 1, 3, 6):
        beta, gamma = rng.uniform(10, 20, size), rng.uniform(0.01, 0.1, size)
        demand = 150.0 * size
        price = answer(beta.copy(), gamma.copy(), demand)
        assert price is not None and np.ndim(price) == 0, "Return one number, the price."
        supply = ((price - beta) / (2 * gamma)).sum()
        assert np.isclose(supply, demand), (
            f"At your price, {size} units produce {supply:.1f} MW for a demand of {demand:.0f} MW. "
            "Units with different γ take different shares."
        )


def cold_starts(answer: Callable[..., int]) -> None:
    for hours, idle, hot_hours in product(range(1, 8), (0, 1, 3), (1, 2, 4)):
        for on in product((0, 1), repeat=hours):
            history = "1" + "0" * idle + "".join(map(str, on))
            expected = history.count("0" * (hot_hours + 1) + "1")
            got = answer(list(on), idle, hot_hours)
            assert got == expected, (
                f"For on={list(on)}, idle={idle} and H={hot_hours} the count is {expected}, not "
                f"{got}. Count the hours before hour 1 too; exactly H hours offline is still hot."
            )


def ramp_savings(answer: dict[str, float]) -> None:
    case = ucet_teach.load("three-plants").vary(buy_price=0, sell_price=0)
    assert isinstance(answer, dict) and set(answer) == set(case.unit_names), (
        "Give a dictionary with the keys coal, gas and oil."
    )
    before = ucet_teach.solve(case, gap=1e-7).cost
    for unit in case.units:
        faster = case.vary(only=unit.name, ramp_up=2 * unit.ramp_up, ramp_down=2 * unit.ramp_down)
        after = ucet_teach.solve(faster, gap=1e-7).cost
        assert before is not None and after is not None, "The solver gave no schedule; try again."
        assert abs(answer[unit.name] - (before - after)) < 1, (
            f"The saving for {unit.name} is off. Double ramp_up and ramp_down of that unit alone, "
            "with carbon prices of zero."
        )


CHECKS = {"1.1": clearing_price, "1.2": cold_starts, "1.3": ramp_savings}
