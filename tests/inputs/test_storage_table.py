"""Reading and writing the storage table, shed prices and shutdown costs."""

import io
import math
from dataclasses import replace

import pandas as pd
import pytest
from sample_results import storage_result

from ucet_teach import Case, InputError, Store, load

HEADER = "name,charge_limit,discharge_limit,capacity"
PLAIN = Store(name="a", charge_limit=50, discharge_limit=50, capacity=150)
LOSSY = replace(PLAIN, charge_efficiency=0.92, discharge_efficiency=0.57, initial_level=75)


@pytest.mark.parametrize(
    "table",
    [
        f"{HEADER},charge_efficiency,discharge_efficiency,initial_level\na,50,50,150,92%,57 %,50%",
        "Battery;Power (kW);Energy (kWh);Charging efficiency (%);η_d;Initial SOC (%)\n"
        "a;50000;150000;92;0,57;50",
        "Store,Capacity (MW),Capacity (GWh),eta_c,eta_d,Initial SOC (MWh)\na,50,0.15,.92,.57,75",
        "name,a\npower,50\ncapacity,150\ncharge_efficiency,0.92\ndischarge_efficiency,0.57\nE0,75",
    ],
)
def test_ways_to_write_one_store(read, table):
    case = read(storage=table)
    assert case.storage == (LOSSY,) and not case.warnings


def test_defaults_and_a_power_that_fills_the_gaps(read):
    table = "name,bus,power,charge_limit,capacity,charge_efficiency\na,,50,,150,\nb,7,50,9,150,"
    assert read(storage=table).storage == (PLAIN, replace(PLAIN, name="b", bus="7", charge_limit=9))
    assert read(storage=HEADER) == read()


@pytest.mark.parametrize(
    ("table", "complaint"),
    [
        (f"{HEADER},charge_efficiency\na,1,1,1,92", "row 2, column charge_efficiency: 92 is not"),
        (f"{HEADER},charge_efficiency\na,1,1,1,120%", "1.2 is not a share"),
        (f"{HEADER},Round-trip efficiency (%)\na,1,1,1,85", "not clear which efficiency"),
        (f"{HEADER},efficiency\na,1,1,1,0.85", "not clear which efficiency"),
        (f"{HEADER},initial_level\na,1,1,x,50%", "row 2, column capacity: 'x' is not a number"),
        (f"{HEADER}\na,1,1,50%", "takes no percentage"),
        (f"{HEADER}\ngas,1,1,1", "row 2, column name: 'gas' already names a unit"),
        (f"{HEADER}\na,1,,1", "row 2, column discharge_limit: the cell is empty"),
        ("name,Capacity (MW)\na,1", "column capacity: this required column is missing"),
        ("name,Power (MWh),capacity\na,1,1", "power is in MW"),
        ("battery,50,50,150", "column capacity: this required column is missing"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_place(refused, table, complaint):
    message = refused(storage=table)
    assert complaint in message and "storage.csv" in message


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        (f"{HEADER},charge_efficiency (%)\na,1,1,1,0.92", "read as only 0.92 %"),
        (f"{HEADER},initial_level\na,1,1,100,0.5", "read as 0.5 MWh"),
        (f"{HEADER},Initial SOC\na,1,1,100,50", "'Initial SOC' (it has no unit"),
        (f"{HEADER}\na,1,1,5\nb,1,1,6\nTotal,2,2,11", "ignoring 'Total'"),
        (f"{HEADER}\n#a,1,1,5", "'#a' is read as a store"),
    ],
)
def test_what_may_not_be_meant_is_named(read, table, warning):
    (given,) = read(storage=table).warnings
    assert warning in given


def test_shed_prices(read, refused):
    demand = "hour,demand,VOLL (k$/MWh)\n2,9,\n1,9,10\n3,9,inf"
    assert read(demand=demand).shed_price == (10_000, math.inf, math.inf)
    frame = pd.read_csv(io.StringIO(demand))
    assert Case.from_frames(read().to_frames()[0], frame) == read(demand=demand)
    assert read(demand="hour,demand,shed_price\n1,9,").shed_price == ()
    assert "shedding is free" in read(demand="hour,demand,shed_price\n1,9,0").warnings[0]
    assert "row 2, column shed_price: -1 is" in refused(demand="hour,demand,shed_price\n1,9,-1")


@pytest.mark.parametrize("heading", ["Vol", "Load shed (MW)", "Shed cost ($)", "Spot price"])
def test_other_columns_of_demand_are_still_only_ignored(read, heading):
    case = read(demand=f"hour,demand,{heading}\n1,9,5")
    assert not case.shed_price and repr(heading) in case.warnings[0]


@pytest.mark.parametrize("heading", ["Shut-down cost", "Stop cost ($/stop)", "SD ($)"])
def test_a_shutdown_cost_is_not_a_shutdown_limit(read, heading):
    assert read(column=[heading, 40, ""]) == read().vary(only="coal", shutdown_cost=40)
    assert read(column=["SD (MW)", 40, ""]) == read().vary(only="coal", shutdown_limit=40)


def test_a_units_bus_is_read_but_a_voltage_or_a_note_is_not(read):
    assert [unit.bus for unit in read(column=["Bus", 1, 2]).units] == ["1", "2"]
    for heading in ("Bus (kV)", "note"):
        assert f"ignoring column {heading!r}" in read(column=[heading, 1, 2]).warnings[0]


def awkward_case():
    case = storage_result().case
    odd = replace(LOSSY, name="# lake", bus="007", capacity=1e3 / 3)
    return case.vary(storage=[*case.storage, odd, replace(odd, name="battery", bus="=A1")])


@pytest.mark.filterwarnings("ignore:.*is read as a store")
@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
@pytest.mark.parametrize("shed_price", [0.1 + 0.2, (0.0, 0, 0, 0), (math.inf, 5, 5, math.inf)])
def test_an_export_round_trips_and_leaves_no_stale_stores(tmp_path, loaded, name, shed_price):
    case = awkward_case().vary(shed_price=shed_price)
    case.export(tmp_path / name)
    assert loaded(tmp_path / name) == case
    with pytest.raises(InputError, match="already there"):
        case.vary(storage=[]).export(tmp_path / name)
    assert loaded(tmp_path / name) == case
    case.vary(storage=[]).export(tmp_path / name, overwrite=True)
    assert loaded(tmp_path / name) == case.vary(storage=[])


@pytest.mark.filterwarnings("ignore:.*is read as a store")
def test_frames_never_lose_stores_in_silence():
    case = awkward_case()
    frames = case.all_frames()
    assert Case.from_frames(**frames) == case
    with pytest.warns(UserWarning, match="leaves out the stores.*all_frames"):
        three = case.to_frames()
    assert Case.from_frames(*three, storage=frames["storage"].set_index("name")) == case
    assert Case.from_frames(*three, storage=case.storage) == case
    for none in ([], frames["storage"][:0]):
        assert Case.from_frames(*three, storage=none) == case.vary(storage=[])


def test_a_notebook_shows_the_new_tables():
    page = storage_result().case._repr_html_()
    assert all(word in page for word in ("Storage", "=battery", "shed_price", "shutdown_cost"))


def test_a_result_saved_into_its_case_folder_leaves_the_case_alone(tmp_path):
    result = storage_result()
    result.case.export(tmp_path)
    result.save(tmp_path, overwrite=True)
    again = load(tmp_path)
    assert again == result.case and not again.warnings
