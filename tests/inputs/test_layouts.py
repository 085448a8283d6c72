"""Tables that run the other way, rows that are not units, and hours that are not numbers."""

from datetime import datetime, timedelta

import pandas as pd
import pytest

from ucet_teach import Case, InputError, Market

UNITS_IN_COLUMNS = "p_min,20,10\np_max,150,100\ncost_fixed,100,50\ncost_linear,12,30\n"
UNITS_IN_COLUMNS += "cost_quadratic,0.01,0.02"
UNIT = {"name": ["coal"], "p_min": 0, "p_max": 9, "cost_fixed": 0, "cost_linear": 1}
UNIT |= {"cost_quadratic": 0}


@pytest.mark.parametrize(
    "files",
    [
        {"units": ",coal,gas\n" + UNITS_IN_COLUMNS},
        {"units": "Table 1\nParameter,coal,gas\n" + UNITS_IN_COLUMNS},
        {"units": ("Unit,coal,gas\n" + UNITS_IN_COLUMNS).replace(",", ";").replace(".", ",")},
        {
            "units": "Unit,Pmin,Pmax,a,b,c\n-,(MW),kW,$/h,[$/MWh],$/MW²h\n"
            "coal,20,150000,100,12,0.01\ngas,10,100000,50,30,0.02\nSource: a book"
        },
        {"demand": "hour,demand\n-,-\n1,100\n2,120\n3,140"},
        {"demand": "Hour,1,2,3\nLoad (MW),100,120,140"},
        {"demand": "hour,demand\nh,GW\n1,0.1\n2,0.12\n3,0.14"},
    ],
)
def test_other_layouts_give_the_same_case(read, files):
    case = read(**files)
    assert case == read() and not case.warnings


@pytest.mark.parametrize(
    "market",
    [
        "allowance,400\nbuy_price,20",
        "key;value\nAllowance (kt);0,4\nCarbon price;20",
        "parameter,value,unit\nallowance,400000,kg\nbuy_price,20,$/t",
    ],
)
def test_a_market_as_keys_and_values(read, market):
    assert read(market=market).market == Market(400, 20)


def test_a_fault_in_a_transposed_table_names_its_column(refused):
    units = ",coal,gas\n" + UNITS_IN_COLUMNS.replace("20,10", "20,x")
    assert refused(units=units) == "units.csv, column 3, field p_min: 'x' is not a number"


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"rows": "# oil,5,50,1,60,0"}, "row 4: ignoring the commented-out row '# oil"),
        ({"rows": "Total,30,250,150,42,0.03"}, "row 4: ignoring 'Total'"),
        ({"rows": "TOTAL (MW),,250,,,"}, "row 4: ignoring 'TOTAL (MW)'"),
        ({"rows": "Note: all in kW"}, "row 4: ignoring the remark"),
        ({"demand": "Reserve,10%\nhour,demand\n1,100\n2,120\n3,140"}, "ignoring the title"),
        ({"demand": "hour,demand\n1,100\n2,120\n3,140\n#4,90"}, "commented-out"),
        ({"demand": "hour,demand\n1,100\n2,120\n3,140\nSum,360"}, "row 5: ignoring the total"),
        ({"units": "Data,coal,gas\nZone,1,2\n" + UNITS_IN_COLUMNS}, "ignoring column 'Zone'"),
        ({"markets": "allowance,buy_price\n1,2"}, "ignoring the file 'markets.csv'"),
    ],
)
def test_what_is_left_out_is_named(read, files, expected):
    case = read(**files)
    assert case == read() and len(case.warnings) == 1 and expected in case.warnings[0]


@pytest.mark.parametrize(
    ("name", "warns"), [("Total", 1), ("Average", 1), ("#oil", 1), ("# 1", 1), ("#1", 0)]
)
def test_a_unit_with_an_unusual_name_is_still_a_unit(read, name, warns):
    case = read(rows=f"{name},5,50,1,60,0")
    assert case.unit_names == ["coal", "gas", name] and len(case.warnings) == warns


def demand_at(times):
    return "hour,demand\n" + "\n".join(f"{time},{n}" for n, time in enumerate(times.split("|")))


@pytest.mark.parametrize(
    ("times", "order"),
    [
        ("22:00|23:00|24:00", (0, 1, 2)),
        ("23:00:00|0:00:00|1:00:00", (0, 1, 2)),
        ("01:00|00:00|23:00", (2, 1, 0)),
        ("03:00|01:00|02:00", (1, 2, 0)),
        ("11 AM|12 PM|1:00 pm", (0, 1, 2)),
        ("00:00-01:00|01:00-02:00", (0, 1)),
        ("45352.9583333333|45353", (0, 1)),
        ("HE02|HE01", (1, 0)),
        ("2024-03-01T00:00Z|2024-02-29T23:00Z", (1, 0)),
        ("2024-03-31 01:00+01:00|2024-03-31 03:00+02:00", (0, 1)),
        ("01/02/2024 23:00|02/02/2024 00:00", (0, 1)),
        ("01/02/2024 11:00 PM|01/03/2024 12:00 AM", (0, 1)),
        ("31.12.2023 24:00|01.01.2024 01:00", (0, 1)),
    ],
)
def test_clock_times_and_timestamps(read, times, order):
    assert read(demand=demand_at(times)).demand == order


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        ("00:00|00:30|01:00|01:30", "row 3, column hour: 00:30 comes 30 minutes after 00:00"),
        ("01:00|02:00|04:00", "row 4, column hour: 04:00 comes 2 hours after 02:00"),
        ("01:00|02:00|02:00", "row 4, column hour: 02:00 is repeated"),
        ("2024-01-01 23:00|2024-01-03 00:00", "comes 25 hours after"),
        ("2024-01-01|2024-01-02", "comes 24 hours after"),
        ("00:00-00:30", "the steps are half hours"),
        ("00:00-00:30|01:00-01:30", "does not last as long as the steps do"),
        ("01:00|noon", "row 3, column hour: 'noon' is not a time"),
    ],
)
def test_steps_that_are_not_one_hour(refused, times, expected):
    message = refused(demand=demand_at(times))
    assert expected in message and "faults" not in message


def test_days_and_hours_in_two_columns(read, refused):
    rows = [f"2024-01-0{day},{hour},{day}" for day in (2, 1) for hour in range(1, 25)]
    text = "Date,Hour,Load\n" + "\n".join(rows)
    assert read(demand=text).demand == (1,) * 24 + (2,) * 24
    assert "25 hours after" in refused(demand=text.replace("01-02", "01-03"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2024-03-31", periods=4, freq="h", tz="Europe/Paris"),
        pd.period_range("2024-01-01", periods=4, freq="h"),
        pd.timedelta_range("22h", periods=4, freq="h"),
        pd.Index(["23:00", "00:00", "01:00", "02:00"]),
        pd.Index([datetime(2024, 1, 1) + timedelta(hours=n) for n in range(4)], name="when"),
    ],
)
def test_a_time_index_orders_the_hours_and_must_have_no_gap(index):
    series = pd.Series([1, 2, 3, 4], index)
    for demand in (series[::-1], series.to_frame("Load")[::-1]):
        assert Case.from_frames(UNIT, demand).demand == (1, 2, 3, 4)
    with pytest.raises(InputError, match="2 hours after"):
        Case.from_frames(UNIT, series.iloc[[0, 1, 3]])


def test_an_index_of_half_hours_is_refused_even_beside_numbered_hours():
    frame = pd.DataFrame({"demand": [1, 2]}, pd.date_range("2024-01-01", periods=2, freq="30min"))
    for demand in (frame, frame.assign(hour=[1, 2]), frame.reset_index()):
        with pytest.raises(InputError, match="30 minutes after"):
            Case.from_frames(UNIT, demand)


def test_a_numbered_index_with_a_gap_is_read_with_a_word():
    with pytest.warns(UserWarning, match="does not count up by 1"):
        assert Case.from_frames(UNIT, pd.Series([1, 2], [0, 2])).demand == (1, 2)
    second_day = pd.Series([1, 2], pd.Index([24, 25], name="time"))
    assert Case.from_frames(UNIT, second_day).demand == (1, 2)


@pytest.mark.filterwarnings("error")
def test_a_transposed_frame():
    units = pd.DataFrame(UNIT).set_index("name")
    assert Case.from_frames(units.T, [1]) == Case.from_frames(UNIT, [1])
