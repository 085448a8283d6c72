"""Headings as books print them, the units in them, and columns that are not ours."""

import pytest

from ucet_teach import load
from ucet_teach.inputs.vocabulary import headings
from ucet_teach.inputs.vocabulary.columns import TABLES

BARE = "name,p_min,p_max,{}\ncoal,20,150,{}\n"


@pytest.mark.parametrize(
    ("heading", "cell", "field", "expected"),
    [
        ("MUT (h)", 4, "min_up", 4),
        ("Min. down time [hr]", 3, "min_down", 3),
        ("Min up time (min)", 120, "min_up", 2),
        ("min_down (days)", 2, "min_down", 48),
        ("Initial status", -5, "initial_hours", -5),
        ("RU (MW/h)", 40, "ramp_up", 40),
        ("RD", 40, "ramp_down", 40),
        ("Ramp up (MW/min)", 0.7, "ramp_up", 42),
        ("ramp_up_kw_per_min", 500, "ramp_up", 30),
        ("Ramp down (MW/15 min)", 10, "ramp_down", 40),
        ("Ramp rate, MW/min", 2, "ramp_down", 120),
        ("Start-up cost (k$)", 1.1, "cold_start_cost", 1100),
        ("SU ($)", 30, "hot_start_cost", 30),
        ("SU (MW)", 30, "startup_limit", 30),
        ("Cold start (h)", 3, "cold_start_hours", 3),
        ("Start costs", 30, "start_costs", ((0, 30),)),
        ("CO₂ (kg/MWh)", 900, "emission_linear", 0.9),
        ("γ (tCO2/MW²h)", 0.5, "emission_quadratic", 0.5),
        ("Ramp up (%/min)", 0.5, "ramp_up", 45),
        ("ramp_down_pu", 0.2, "ramp_down", 30),
        ("Ramp rate (% of capacity per hour)", 40, "ramp_up", 60),
        ("startup_limit (%)", 50, "startup_limit", 75),
        ("Start cost ($/MW)", 12, "cold_start_cost", 1800),
        ("Start_cost_per_MW", 12, "hot_start_cost", 1800),
        ("Stop cost ($/kW)", 0.002, "shutdown_cost", 300),
        ("start_emissions (kg/MW)", 100, "start_emissions", 15),
        ("Must run (1/0)", "yes", "must_run", 1),
    ],
)
def test_a_books_heading_is_read_in_our_units(read, heading, cell, field, expected):
    case = read(column=[f'"{heading}"', cell, cell])
    assert getattr(case.units[0], field) == expected and not case.warnings


def test_no_alias_can_mean_two_columns_in_the_same_unit():
    for kind, columns in TABLES.items():
        for spelling, meanings in headings.spellings(kind).items():
            units = [columns[meaning.column].quantity.exponents for meaning in meanings]
            assert len(set(units)) == len(units), spelling


def test_the_ten_unit_system_as_a_book_prints_it(read):
    ten = load("ten-units")
    fields = "name p_max p_min cost_quadratic cost_linear cost_fixed min_up min_down hot_start_cost"
    fields += " cold_start_cost cold_start_hours initial_hours"
    units = "Unit,Pmax (MW),Pmin (MW),a ($/MW^2-h),b ($/MWh),c ($/h),MUT (h),MDT (h),"
    units += "Hot start cost ($),Cold start cost ($),Cold start hours (h),Initial status (h)\n"
    units += "\n".join(",".join(str(getattr(u, f)) for f in fields.split()) for u in ten.units)
    demand = "Hour,Load (GW),SR (%)\n"
    demand += "\n".join(f"{t},{mw / 1000},10" for t, mw in enumerate(ten.demand, start=1))
    case = read(units=units, demand=demand)
    assert case == ten and not case.warnings
    assert (ten.size, sum(ten.column("p_max")), sum(ten.demand)) == (10, 1662, 27100)


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("a ($/h),b ($/MWh),c ($/MW2h)", (1, 2, 3)),
        ("a ($/MWh²),b ($/MW),c ($)", (3, 2, 1)),
        ("alpha [$/h],beta [$/kWh],gamma [$/(MW)^2/h]", (1, 2000, 3)),
        ("No-load cost,Marginal cost,Quadratic cost", (1, 2, 3)),
    ],
)
def test_units_say_which_term_is_which(read, header, expected):
    (unit,) = read(units=BARE.format(header, "1,2,3")).units
    assert (unit.cost_fixed, unit.cost_linear, unit.cost_quadratic) == expected


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("a,b,c", "books disagree"),
        ("a ($/h),b ($/MWh),c", "column 'c': books disagree"),
        ("a ($/h),b ($/MWh),c ($/h)", "the heading appears twice"),
        ("a (MBtu/h),b (MBtu/MWh),c (MBtu/MW2h)", "it is heat_rate, but there is no fuel_price"),
        ("area,zone,year", "cost_linear: this required column is missing; not read: 'area'"),
        ("a (€/h),b ($/MWh),c ($/MW2h)", "convert it to one currency"),
    ],
)
def test_a_curve_in_doubt_is_refused(refused, header, expected):
    assert expected in refused(units=BARE.format(header, "1,2,3"))


@pytest.mark.parametrize("heading", ["second order coefficient", "k ($/MW2h)", "capital_cost"])
def test_an_unknown_column_beside_a_curve_that_lacks_a_term_gets_two_warnings(read, heading):
    ignored, lacking = read(
        units=BARE.format(f"cost_fixed,cost_linear,{heading}", "1,2,3")
    ).warnings
    assert repr(heading) in ignored and "no column gives cost_quadratic" in lacking


def test_a_linear_cost_alone_and_another_currency_are_read_with_a_word(read):
    case = read(units=BARE.format("Cost (€/MWh)", "12"))
    assert case.units[0].cost_linear == 12
    assert "cost_fixed or cost_quadratic; using 0" in case.warnings[0] and "€" in case.warnings[1]


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"market": "Allowance (t/h),buy_price\n1,2"}, "for the whole horizon"),
        ({"market": "allowance,buy_price ($/MWh)\n1,2"}, "$ per tonne"),
        ({"column": ["Ramp up (% of demand)", 1, 1]}, "ramp_up is in MW per hour"),
        ({"column": ["min_up (MW)", 1, 1]}, "min_up is in hours"),
        ({"column": ["hot_start_cost ($/h)", 1, 1]}, "$ for each start"),
        ({"column": ["startup_limit (MW/min)", 50, 50]}, "not a rate"),
        ({"demand": "hour,demand (hp)\n1,1"}, "not a unit that can be converted"),
        ({"demand": "hour,demand (p.u.)\n1,1"}, "demand is in MW"),
        ({"demand": "hour,demand (MVA)\n1,1"}, "apparent power"),
        ({"market": "allowance (Mt),buy_price\n1,2"}, "a metric ton or a million"),
        ({"market": "allowance,buy_price (cents)\n1,2"}, "$ per tonne"),
        ({"demand": "hour,demand (%)\n1,1"}, "demand is in MW"),
    ],
)
def test_a_unit_that_does_not_fit_is_one_fault_that_points_to_the_mapping(refused, files, expected):
    message = refused(**files)
    assert expected in message and "the mapping row" in message and "faults" not in message


def test_a_ton_is_refused_beside_another_mass(refused):
    assert "short, long or metric" in refused(market="allowance (kg),buy_price ($/ton)\n1,2")


def test_only_a_slip_in_a_fields_own_name_is_refused(read, refused):
    assert "`units,Rmp up (MW/min),ramp_up`" in refused(column=["Rmp up (MW/min)", 1, 1])
    for heading in ("Max up time", "Warm start cost", "Ramp up cost", "Op cost", "Shutdown time"):
        assert repr(heading) in read(column=[heading, 1, 1]).warnings[0]
    assert "Reserve price" in read(demand="hour,demand,Reserve price\n1,5,2").warnings[0]


@pytest.mark.parametrize(
    "heading", ["a", "type", "Unit", "Capacity", "p_max (kW)", "b ($/MWh)", "availability", ""]
)
def test_an_extra_column_changes_nothing_and_is_named(read, heading):
    case = read(column=[heading, 7, 8])
    assert case == read() and (repr(heading) if heading else "#7") in case.warnings[0]


def test_wind_in_the_demand_file_is_sent_where_it_belongs(read):
    (warning,) = read(demand="hour,demand,reserve,wind\n1,60,0,30").warnings
    assert all(word in warning for word in ("'wind'", "units.csv", "availability.csv"))


def test_reserve_as_a_share_of_demand(read, refused):
    assert read(demand="hour,demand (kW),reserve\n1,70000,10%\n2,80000,3").reserve == (7, 3)
    assert "read as 0.1 %" in read(demand="hour,demand,reserve (%)\n1,70,0.1").warnings[0]
    assert "read as MW" in read(demand="hour,demand,reserve\n1,170,0.1").warnings[0]
    assert "takes no percentage" in refused(demand="hour,demand\n1,70%")


def test_initial_states_that_may_be_only_on_and_off_get_a_word(read):
    assert "one hour online" in read(column=["Initial status", 1, -1]).warnings[0]
    assert not read(column=["Initial status (h)", 1, -1]).warnings
    assert not read(column=["initial_hours", 1, -1]).warnings
