"""Times in several columns, and steps that are not one hour."""

import pandas as pd
import pytest

from ucet_teach import Case, InputError, load

AVERAGE = ",,steps,,average\n"


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def days(*dates, periods=range(1, 25)):
    return [(*date, period, number) for number, date in enumerate(dates) for period in periods]


@pytest.mark.parametrize(
    ("header", "dates"),
    [
        ("Year,Month,Day,Period", [(2033, 4, 30), (2033, 5, 1)]),
        ("Day,Month,Year,HE", [(31, "Dec", 2030), (1, "Jan", 2031)]),
        ("Month,Day,Hour", [(2, 28), (3, 1)]),
        ("Month,Day,Hour", [(2, 28), (2, 29)]),
        ("Year,Month,Date,Hour", [(2032, 2, 29), (2032, 3, 1)]),
        ("Month,Day,Hour", [(1, 31), (2, 32)]),
        ("Day,Hour", [(1,), (2,)]),
        ("Date,Hour", [(47980,), (47981,)]),
    ],
)
def test_dates_in_several_columns_put_the_rows_in_order(read, header, dates):
    case = read(demand=table(f"{header},Load", reversed(days(*dates))))
    assert case.demand == (0,) * 24 + (1,) * 24 and not case.warnings


def test_a_fault_quotes_only_dates_that_the_table_has(refused):
    for header, first, last in [
        ("Year,Month,Day", (2033, 4, 30), (2033, 5, 2)),
        ("Month,Day", (4, 30), (5, 2)),
        ("Day", (1,), (3,)),
    ]:
        message = refused(demand=table(f"{header},Period,Load", days(first, last)))
        assert "25 hours after" in message and "200" not in message and "faults" not in message
    message = refused(
        demand=table("Year,Month,Day,Period,Load", days((2033, 2, 28), (2033, 2, 30)))
    )
    assert "2033-2-30" in message


def test_the_month_always_counts_and_a_year_that_jumps_is_named(read, refused):
    header = "Year,Month,Day,Period,Load"
    assert "comes 745 hours after" in refused(
        demand=table(header, days((2033, 1, 5), (2033, 2, 6)))
    )
    case = read(demand=table(header, days((1999, 1, 31), (1987, 2, 1))))
    assert case.demand[::24] == (0, 1) and "ignoring the years" in case.warnings[0]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_window_can_begin_at_a_date_that_is_spread_over_columns(folder):
    path = folder(demand=table("Year,Month,Day,Period,Load", days((2033, 4, 30), (2033, 5, 1))))
    assert load(path, first="2033-05-01").demand == (1,) * 24
    with pytest.raises(InputError, match="has no dates"):
        load(folder(demand=table("Day,Hour,Load", days((1,), (2,)))), first="2001-01-02")


def test_a_date_beside_a_start_and_an_end(read, refused):
    rows = "Mar 3, 2031;11:00 PM;12:00 AM;60\nMar 4, 2031;12:00 AM;1:00 AM;70"
    assert read(demand=f"Date;Start;End;Load\n{rows}").demand == (60, 70)
    message = refused(demand="Date,When,Load\n2031-03-03,x,1\n2031-03-03,y,2")
    assert "column 'Date'" in message and "column hour" not in message
    with_a_flag = "Date,Start,Load\n2031-03-03 00:00,1,5\n2031-03-03 01:00,1,6"
    assert read(demand=with_a_flag).demand == (5, 6)


HALF_HOURS = [
    table(
        "date,period,demand", [("2031-05-06", n + 1, 10 * (n // 2) + n % 2 * 2) for n in range(48)]
    ),
    table("hour,demand", [(n / 2, 10 * (n // 2) + n % 2 * 2) for n in range(48)]),
    table("Hour,Minute,Load", [(n // 2, n % 2 * 30, 10 * (n // 2) + n % 2 * 2) for n in range(48)]),
    table(
        "Time,Load (MWh)",
        [(f"{(n + 1) // 2}:{(n + 1) % 2 * 3}0", 5 * (n // 2) + n % 2) for n in range(48)],
    ),
]


@pytest.mark.parametrize("demand", HALF_HOURS, ids=lambda text: text.partition("\n")[0])
def test_half_hours_are_named_and_averaged_only_on_request(read, refused, demand):
    message = refused(demand=demand)
    assert "half hours" in message and "`demand,,steps,,average`" in message
    assert "faults" not in message
    case = read(demand=demand, mapping=AVERAGE)
    assert case.demand == tuple(range(1, 240, 10))
    assert "steps of 30 minutes as their hourly averages" in case.read_as


def test_periods_of_unknown_length(read, refused):
    demand = table("Period,Load", [(n + 1, n // 4) for n in range(96)])
    assert "`demand,Period,hour,15 min`" in read(demand=demand).warnings[0]
    assert read(demand=demand, mapping=AVERAGE + "demand,Period,hour,15 min").demand == (
        *range(24),
    )
    part_of_a_day = table("Date,Period,Load", days(("2031-05-06",), periods=range(1, 31)))
    assert "one date has 30 periods" in refused(demand=part_of_a_day)
    in_hours = read(demand=part_of_a_day.replace("Period", "Hour"))
    assert in_hours.hours == 30 and "read as hours" in in_hours.warnings[0]


@pytest.mark.parametrize("form", ["{}", "H{}", "HE {:02}", "{:02}:00"])
def test_a_row_for_each_day_and_a_column_for_each_hour(read, refused, form):
    header = ",".join(["Date", *(form.format(hour) for hour in range(1, 25))])
    rows = [("2031-05-07", *range(24, 48)), ("2031-05-06", *range(24))]
    assert read(demand=table(header, rows)).demand == (*range(48),)
    message = refused(demand=table(header, rows).replace(",47", ",x"))
    assert f"row 2 under {form.format(24)!r}" in message


def test_hours_that_repeat_for_want_of_a_date_are_one_fault(read, refused):
    demand = table("Trading day,Hour,Load", days(("2031-05-06",), ("2031-05-07",)))
    assert "`demand,HEADING,date`" in refused(demand=demand)
    assert read(demand=demand, mapping="demand,Trading day,date").hours == 48


def test_hours_that_count_on_past_midnight_are_hours(read):
    rows = [(f"2031-05-0{1 + n // 24}", n + 1, n) for n in range(48)]
    assert read(demand=table("Date,Period,Load", rows)).demand == (*range(48),)


def test_longer_steps_hold_for_each_of_their_hours(read):
    demand = "Time,Load (MWh),Reserve (%)\n00:00,300,10\n03:00,360,10\n06:00,420,10"
    case = read(demand=demand, mapping=AVERAGE)
    assert case.demand == (100,) * 3 + (120,) * 3 + (140,) * 3 and case.reserve[::3] == (10, 12, 14)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_tables_with_different_steps_meet_at_the_same_hours(folder):
    quarters = pd.date_range("2031-01-01 00:15", periods=4 * 48, freq="15min")
    path = folder(
        demand=table("time,demand", zip(quarters, [60, 70, 90, 100] * 48, strict=True)),
        availability=table("time,gas", [(time, time.day) for time in quarters[3::4]]),
        mapping=AVERAGE,
    )
    case = load(path, first="2031-01-02", hours=2)
    assert case.demand == (80, 80) and case.units[1].availability == (2, 2)


def test_a_frame_of_more_steps_than_a_year_has_hours(read):
    units = read().to_frames()[0]
    series = pd.Series([1, 2, 3] * 3000, pd.date_range("2031-01-01", periods=9000, freq="20min"))
    with pytest.raises(InputError, match="steps shorter than an hour need"):
        Case.from_frames(units, series)
    assert Case.from_frames(units, series, mapping={"steps": "average"}).demand == (2,) * 3000


@pytest.mark.parametrize(
    ("demand", "expected"),
    [
        ("0:00,1|0:30,1|1:00,1", "the last hour is incomplete"),
        ("0:30,1|0:45,1|1:00,1|1:15,1", "the first or the last hour"),
        ("0:00,1|0:45,1|1:30,1|2:15,1", "only steps that divide an hour"),
        ("0:00,1|0:30,1|1:00,1|2:00,1", "row 5, column hour: 2:00 comes 1 hour after 1:00"),
        ("0:00,9|0:30,-1", "row 3, column demand: -1 is negative"),
        ("0:00,9|0:30,", "row 3, column demand: the cell is empty"),
    ],
)
def test_what_cannot_be_averaged(refused, demand, expected):
    message = refused(demand="hour,demand\n" + demand.replace("|", "\n"), mapping=AVERAGE)
    assert expected in message and "faults" not in message
