"""Costs and emissions that are worked out from heat rates and the fuel's price and CO₂."""

import pandas as pd
import pytest

from ucet_teach import Case


def fleet(headings, *rows):
    return f"name,p_min,p_max,{headings}\n" + "".join(
        f"U{n},20,200,{r}\n" for n, r in enumerate(rows)
    )


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("heat rate,fuel cost", "8,3", 24),
        ("heat rate,Fuel cost ($),Variable cost", "10,2,3", 23),
        ("Heat rate (Btu/kWh),Fuel price ($/MMBtu),VOM ($/MWh)", "7500,4,2.5", 32.5),
        ("Heat_rate_MMBTU_per_MWh,Cost_per_MMBtu,Var_OM_cost_per_MWh", "7.5,4,2.5", 32.5),
        ("Heat rate (Btu/kWh),Fuel price,Variable cost", "7500,4,2.5", 32.5),
        ("Heat rate (kJ/kWh),Fuel price ($/GJ)", "9000,5", 45),
        ("Heat rate (GJ/MWh),Fuel price ($/MWh_th)", "7.2,30", 60),
        ("Heat rate (MMBtu/MWh),Fuel price (cents/therm)", "10,40", 40),
        ("Efficiency (%),Fuel price ($/MWh_th),VOM", "40,10,3", 28),
        ("Efficiency,Fuel price ($/GJ)", "0.5,5", 36),
        ("Fuel cost ($/MWh),VOM", "21,3", 24),
        ("cost_linear,heat rate,fuel price,VOM", "19,8000,3,2", 19),
        ("Variable cost,heat rate", "19,8", 19),
    ],
)
def test_the_cost_of_a_mwh(read, headings, cells, expected):
    assert read(units=fleet(headings, cells)).units[0].cost_linear == expected


def test_a_whole_heat_curve_with_starts_and_co2(read):
    headings = "a (MBtu/h),b (MBtu/MWh),c (MBtu/MW2h),Fuel cost ($/MBtu),CO2 (kg/MMBtu),"
    case = read(
        units=fleet(headings + "Start fuel (MMBtu/MW),Start cost", "400,7,0.002,1.5,90,2,100")
    )
    (unit,) = case.units
    assert (unit.cost_fixed, unit.cost_linear, unit.cost_quadratic) == (600, 10.5, 0.003)
    assert (unit.emission_fixed, unit.emission_linear, unit.emission_quadratic) == (36, 0.63, 18e-5)
    assert (unit.hot_start_cost, unit.cold_start_cost, unit.start_emissions) == (700, 700, 36)
    assert "heat_rate × fuel_price as cost_linear" in case.read_as and not case.warnings


def test_prices_by_fuel_come_from_the_mapping(read, refused):
    units = fleet("Fuel,heat_rate", "Coal,10", "Gas,7")
    mapping = "units,Fuel,fuel_price,$/MMBtu,coal -> 2 | gas -> 3.5\nunits,,fuel_co2,lb/MMBtu,100"
    case = read(units=units, mapping=mapping)
    assert [(unit.fuel, unit.cost_linear) for unit in case.units] == [("Coal", 20), ("Gas", 24.5)]
    assert case.units[0].emission_linear == pytest.approx(0.45359237)
    message = refused(units=units.replace("Gas", "Oil"), mapping=mapping)
    assert message == "units.csv, row 3, column 'Fuel' (fuel_price): 'Oil' is not a number"


def test_a_unit_that_burns_nothing_may_leave_its_cells_empty(read):
    case = read(units=fleet("heat_rate,fuel_price,vom", "8,3,", "0,,4", ",0,"))
    assert list(case.column("cost_linear")) == [24, 4, 0]
    frame = pd.DataFrame({"name": ["a", "b"], "p_min": 0, "p_max": 9, "renewable": [0, 1]})
    frame = frame.assign(heat_rate=[8, None], fuel_price=[3, None])
    assert list(Case.from_frames(frame, [5], availability={"b": [1]}).column("cost_linear")) == [
        24,
        0,
    ]


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("heat rate,fuel price", "9500,3", "`units,heat rate,heat_rate,Btu/kWh`"),
        ("heat rate,fuel price,fuel_co2", "9,3,53", "53 is too large for t/MMBtu"),
        (
            "heat rate,fuel price ($/GJ)",
            "9,3",
            "'heat rate': it does not say whether fuel is counted",
        ),
        ("efficiency,fuel price", "0.4,30", "'fuel price': it does not say"),
        ("efficiency,fuel price ($/GJ)", "40,3", "40 is not a share"),
        ("heat rate,fuel price ($/MWh)", "9,30", "such as MMBtu, GJ or MWh_th"),
        ("heat rate,fuel price", "9,", "column 'fuel price' (fuel_price): the cell is empty"),
        ("heat rate,fuel price", "-9,3", "-9 is negative"),
        ("fuel price,VOM", "3,2", "it is fuel_price, but there is no heat_rate"),
        ("heat rate,Fuel cost (R/MBtu)", "9,3", "if it is a fuel's price"),
        ("fuel cost", "3", "books disagree"),
    ],
)
def test_fuel_in_doubt_is_one_fault(refused, headings, cells, expected):
    message = refused(units=fleet(headings, cells))
    assert expected in message and "faults" not in message
