"""Self-checks for chapter 15, the network."""

from typing import Any

import ucet_teach

from .answers import function, keyed, number, precision


def hour_2() -> ucet_teach.Case:
    return ucet_teach.load("three-buses", first=2, hours=1)


@precision("to within 0.5 MW")
def longer_line(answer: Any) -> None:
    given = keyed(answer, ["A-B", "B-C", "A-C"], "the flow on each line in MW")
    case = ucet_teach.load("three-buses", hours=1).vary(demand=[90], reactance={"A-C": 0.2})
    flows = dict(zip(given, ucet_teach.solve(case).flow[:, 0], strict=True))
    assert abs(given["A-B"] + given["A-C"] - 90) <= 0.5, "All 90 MW must leave bus A."
    assert abs(given["A-B"] - given["B-C"]) <= 0.5, "Whatever reaches bus B must leave it again."
    assert abs(given["A-C"] - flows["A-C"]) <= 0.5, (
        "Add up reactance × flow along each of the two paths. Are the sums equal?"
    )


@precision("to within 0.1 USD/MWh")
def taxed_prices(answer: Any) -> None:
    given = keyed(answer, "ABC", "the price at each bus in USD/MWh")
    prices = ucet_teach.solve(hour_2().vary(carbon_price=5)).prices.buses
    for bus, price in given.items():
        assert abs(price - prices[bus][0]) <= 0.1, (
            f"Look again at bus {bus}. Which plants move if it needs one more MWh, and by how much?"
        )


@precision("to within 1 USD")
def cost_without_line(answer: Any) -> None:
    given, case = number(answer, "the cost in USD"), hour_2()
    opened = case.vary(lines=[line for line in case.lines if line.name != "A-B"])
    assert abs(given - ucet_teach.solve(opened).cost) <= 1, (
        "Each plant now has one path to the load. How much can the wind send along its own?"
    )


@precision("to within 1 USD")
def rent(answer: Any) -> None:
    for hour in (2, 3):
        result = ucet_teach.solve(ucet_teach.load("three-buses", first=hour, hours=1))
        lines = result.case.lines
        flow = {line.name: mw for line, (mw,) in zip(lines, result.flow, strict=True)}
        price = {bus: only for bus, (only,) in result.prices.buses.items()}
        given = number(function(answer)(lines, flow, price), "the rent in USD")
        assert abs(given - result.congestion_rent) <= 1, (
            f"In hour {hour} you return {given:,.0f} USD. Does every line count, with its sign?"
        )


CHECKS = {"15.1": longer_line, "15.2": taxed_prices, "15.3": cost_without_line, "15.4": rent}
