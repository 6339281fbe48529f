"""Dates, numbers, offsets, the origin and the other arguments."""

import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

from nhpp_lib.data.reader import read_events


def column(*cells):
    return "id;time\n" + "".join(f"{i};{cell}\n" for i, cell in enumerate(cells))


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%dT%H:%M:%S",
        "%Y/%m/%d %H:%M:%S",
        "%d/%m/%Y %H:%M:%S",
        "%m/%d/%Y %I:%M:%S %p",
        "%m/%d/%y %I:%M:%S\u202f%p",
        "%d.%m.%Y, %H.%M.%S",
        "%d-%b-%y %H:%M:%S",
        "%A, %B %d, %Y at %I:%M:%S%p",
        "%a %b %d %H:%M:%S %Y",
        "%d%b%Y:%H:%M:%S",
        "%H:%M:%S %d/%m/%Y",
        "%Y%m%dT%H%M%S",
        "%Y%m%d%H%M%S",
    ],
)
def test_random_times_survive_each_form(read, form):
    seconds = np.random.default_rng(1).integers(0, 10**9, 300).tolist()
    start = datetime.datetime(1995, 1, 1)
    cells = [(start + datetime.timedelta(seconds=s)).strftime(form) for s in seconds]
    assert read(column(*cells), unit="second", origin=start).times.tolist() == sorted(seconds)


@pytest.mark.parametrize(
    ("cell", "meaning"),
    [
        ("2024-03-13", "2024-03-13 00:00"),
        ("20240313", "2024-03-13 00:00"),
        ("3rd Sept. 1851", "1851-09-03"),
        ("1666-09-02 01:00", "1666-09-02 01:00"),
        ("3/13/2024 12:05 a.m.", "2024-03-13 00:05"),
        ("3/13/2024 12:05 pm", "2024-03-13 12:05"),
        ("2024-03-13 24:00", "2024-03-14"),
        ("2016-12-31T23:59:60Z", "2017-01-01T00:00Z"),
        ("2024-03-13 09:00:01,25", "2024-03-13 09:00:01.25"),
        ("2024-03-13 09:00:01.123456789", "2024-03-13 09:00:01.123456789"),
        ("2024-03-13 09:00:00+05:30", "2024-03-13T03:30Z"),
        ("2024-03-13 09:00:00-03", "2024-03-13T12:00Z"),
        ("2024-03-13 09:00 GMT+2", "2024-03-13T07:00Z"),
        ("Wed, 13 Mar 2024 09:00:00 -0330", "2024-03-13T12:30Z"),
        ("13 March 2024 9:00 AM EDT", "2024-03-13T13:00Z"),
    ],
)
def test_the_default_origin_is_the_earliest_event(read, cell, meaning):
    events = read(column(cell))
    assert events.origin == pd.Timestamp(meaning) and events.times.tolist() == [0]


@pytest.mark.parametrize(
    "cell",
    [
        *("2023-02-29", "2024-00-10", "31/04/2024", "13/13/2024", "2024-03", "45000", "today"),
        *("2024-03-13 24:01", "2024-03-13 09:60", "2024-03-13 13:00 AM", "2024-03-13 09:3"),
        *("2024-03-13 09:00 IST", "2024-03-13 09:00+25:00", "2024-03-13 09:00 or so"),
    ],
)
def test_what_is_not_a_time_is_refused(read, cell):
    with pytest.raises(ValueError, match="line 3:"):
        read(column("2024-03-13 09:00", cell))


def test_day_or_month_first_is_never_guessed(read):
    content = column("01/01/2024", "01/02/2024")
    with pytest.raises(ValueError, match="line 3: '01/02/2024'.*dayfirst=True.*dayfirst=False"):
        read(content)
    assert read(content, unit="day", dayfirst=True).times.tolist() == [0, 31]
    assert read(content, unit="day", dayfirst=False).times.tolist() == [0, 1]


def test_one_late_date_settles_the_whole_column(read):
    events = read(column(*["01/02/2024"] * 700, "13/02/2024"), unit="day")
    assert events.times[-1] == 12


def test_dayfirst_leaves_iso_dates_alone(read):
    assert read(column("2024-01-02", "2024-01-03"), dayfirst=True).times.tolist() == [0, 24]


@pytest.mark.parametrize(
    ("cells", "dayfirst", "message"),
    [
        (["13/01/2024", "01/14/2024"], None, "line 2.*day first.*line 3.*month first"),
        (["01/02/2024", "01/14/2024"], True, "line 3.*dayfirst=False"),
        (["13.01.2024", "01/02/2024"], None, "line 3.*ambiguous"),
        (["24-01-15", "24-01-16"], None, "begin or end with its year"),
        (["24/01/15", "24/01/16"], None, "begin or end with its year"),
        (["13/01/67", "13/01/70"], True, "century"),
    ],
)
def test_dates_in_doubt(read, cells, dayfirst, message):
    with pytest.raises(ValueError, match=message):
        read(column(*cells), dayfirst=dayfirst)


def test_two_digit_years_cross_2000(read):
    events = read(column("31/12/99", "01/01/00"))
    assert events.times.tolist() == [0, 24] and events.origin.year == 1999


AUTUMN = column("2024-11-03T01:30-04:00", "2024-11-03T01:10-05:00", "2024-11-04T00:00-05:00")


@pytest.mark.parametrize(
    ("origin", "minutes"),
    [
        (None, [0, 40, 1410]),
        ("2024-11-03", [90, 130, 1500]),
        (datetime.date(2024, 11, 3), [90, 130, 1500]),
        (np.datetime64("2024-11-04"), [-1410, -1370, 0]),
        ("2024-11-03T05:00Z", [30, 70, 1440]),
        (pd.Timestamp("2024-11-03", tz="America/New_York"), [90, 130, 1500]),
    ],
)
def test_elapsed_time_is_right_across_a_clock_change(read, origin, minutes):
    events = read(AUTUMN, unit="minute", origin=origin)
    assert events.times.tolist() == minutes
    assert read(AUTUMN, unit="minute", origin=events.origin).times.tolist() == minutes


def test_an_origin_beside_a_clock_change_needs_an_offset(read):
    with pytest.raises(ValueError, match="origin='2024-03-10 00:00:00-05:00'"):
        read(column("2024-03-09T12:00-05:00", "2024-03-10T12:00-04:00"), origin="2024-03-10")


def test_an_origin_lends_its_zone_to_times_without_one(read):
    content = column("2024-03-31 00:30", "2024-03-31 02:30")
    london = datetime.datetime(2024, 3, 31, tzinfo=ZoneInfo("Europe/London"))
    assert read(content, origin="2024-03-31").times.tolist() == [0.5, 2.5]
    assert read(content, origin=london).times.tolist() == [0.5, 1.5]
    for cell in ("2024-03-31 01:30", "2024-10-27 01:30"):
        with pytest.raises(ValueError, match="line 2.*twice or never"):
            read(column(cell), origin=london)


def test_times_with_and_without_offsets(read):
    content = column("2024-01-01T01:00Z", "2024-01-01T03:00", "2024-01-01T04:00Z")
    with pytest.raises(ValueError, match="line 3.*no offset.*origin"):
        read(content)
    assert read(content, origin="2024-01-01T01:00+01:00").times.tolist() == [1, 2, 4]


@pytest.mark.parametrize(
    ("content", "times"),
    [
        ("3\n1.5\n-2e1\n", [-20, 1.5, 3]),
        ("time\n1,5\n2,25\n", [1.5, 2.25]),
        ('"1,5"\n"2,25"\n', [1.5, 2.25]),
        ("1,5\n2\n", [1.5, 2]),
        ("1,5\n2,05\n", [1.5, 2.05]),
        ("time,size\n1,5\n2,25\n", [1, 2]),
        ("time\n1.234\n2.500\n", [1.234, 2.5]),
        ("time\n0,125\n2,500\n", [0.125, 2.5]),
        (column("1,234", "2,500"), [1.234, 2.5]),
        (column("5,5", "1.234,5", "2 000"), [5.5, 1234.5, 2000]),
        (column("5.5", "1,234.5", "2'000"), [5.5, 1234.5, 2000]),
    ],
)
def test_numbers_are_taken_as_they_are(read, content, times):
    events = read(content, unit="days")
    assert (events.times.tolist(), events.origin, events.unit) == (times, None, "day")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1,5\n2,25\n", "one value or two columns; add a header"),
        ("2024-01-01 10:00:00,123\n", "one value or two columns"),
        ("time\n40\n1,478\n", "line 3.*thousands"),
        (column("40", "1.478"), "line 3.*thousands"),
        (column("1.5", "2,5", "3.5"), "line 3.*different decimal mark"),
        ("id time\n1 234\n2 567\n", "one number or two"),
        ("time\n1\n1e999\n", "line 3.*too large"),
        ("time\n1\nnan\n", "line 3.*not a number"),
    ],
)
def test_numbers_in_doubt(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_a_misgrouped_number_is_not_split_at_its_comma(read):
    with pytest.raises(ValueError, match="line 3.*not a number"):
        read("time\n1.5\n1234,567.8\n", column=0)


def test_the_column_that_a_format_fits_may_have_three_decimals(read):
    events = read("hours;A\n3;45292,5\n1;45293,500\n", format="spreadsheet")
    assert events.times.tolist() == [0, 24]


@pytest.mark.parametrize(("number", "unit"), [(45352.75, "day"), (1710320400, "second")])
def test_numbers_that_look_like_dates_bring_a_warning(read, number, unit):
    with pytest.warns(UserWarning, match=f"unit='{unit}'"):
        assert read(column(number)).times.tolist() == [number]
    assert read(column(number), unit=unit, origin=number - 2).times.tolist() == [2]


@pytest.mark.parametrize(
    ("unit", "length"),
    [("millisecond", 6.048e8), ("minute", 10_080), ("week", 1), ("year", 7 / 365.25)],
)
def test_units(read, unit, length):
    events = read(column("2024-01-01", "2024-01-08"), unit=unit)
    assert events.times[1] == pytest.approx(length) and events.times.dtype == np.float64


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"unit": "month"}, ValueError, "'month'.*hour, day"),
        ({"unit": None}, ValueError, "unit"),
        ({"dayfirst": "no"}, TypeError, "dayfirst"),
        ({"column": "tiem"}, ValueError, r"no column 'tiem'.*\['id', 'time'\]"),
        ({"column": 2}, ValueError, "columns 0 to 1"),
        ({"column": 1.0}, TypeError, "column"),
        ({"column": (0, 1, 1)}, TypeError, "column"),
        ({"origin": "soon"}, ValueError, "origin = 'soon'"),
        ({"origin": "01/02/2024"}, ValueError, "ambiguous"),
        ({"origin": 0}, TypeError, "origin"),
        ({"origin": pd.NaT}, TypeError, "origin"),
        ({"origin": "2024-01-01", "column": "id"}, ValueError, "a number, not a date"),
    ],
)
def test_bad_arguments(read, options, error, message):
    with pytest.raises(error, match=message):
        read(column("2024-01-01"), **options)


def test_bad_paths(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent.csv"):
        read_events(tmp_path / "absent.csv")
    with pytest.raises(TypeError, match="path"):
        read_events(7)
