"""Tables that could be misread: each error names an argument, and that argument works."""

import numpy as np
import pandas as pd
import pytest

SERIALS = "opened,minutes\n45292.25,12\n45292.5,40\n45293.0,7\n"
PACKED = "Date,Time\n081109,203615\n081109,213615\n"
GAPS = "time_between_failures\n3\n30\n113\n81\n"


@pytest.mark.parametrize(
    ("content", "cause", "options", "times"),
    [
        (SERIALS, "'opened' may hold spreadsheet", ("opened", "spreadsheet"), [0, 6, 18]),
        (SERIALS, "'opened' may hold spreadsheet", ("minutes",), [7, 12, 40]),
        ('at,min\nn/a,3\n"45,292.5",4\n"45,293.0",1\n', "spreadsheet", ("min",), [1, 3, 4]),
        ("day,count\n1,5\n2,n/a\n4,7e0\n", "counts", ("day",), [1, 2, 4]),
        ("hours;A\n3;45292,5\n1;45293\n", "spreadsheet", ("A", "spreadsheet"), [0, 12]),
        ("ts,time\n1700000000,9\n1700003600,4\n", "Unix", ("ts", "unix"), [0, 1]),
        ("a,b\n1700000000000,9\n1700003600000,4\n", "Unix", ("a", "unix_ms"), [0, 1]),
        (
            "date,time\n45292,0.25\n45293,0.5\n",
            "spread",
            (("date", "time"), "spreadsheet"),
            [0, 30],
        ),
        (PACKED, "digits alone", (("Date", "Time"), "%y%m%d %H%M%S"), [0, 1]),
        (
            "Date,Time\n81109,13615\n81109,3615\n",
            "digits",
            (("Date", "Time"), "%y%m%d %H%M%S"),
            [0, 1],
        ),
        (
            "date,time\n311299,9:00\n010100,9:30\n",
            "digits",
            (("date", "time"), "%d%m%y %H:%M"),
            [0, 24.5],
        ),
        ("date\n31122023\n02012024\n", "digits alone", ("date", "%d%m%Y"), [0, 48]),
        (GAPS, "gaps", ("time_between_failures", "gaps"), [3, 33, 146, 227]),
        (GAPS, "gaps", ("time_between_failures",), [3, 30, 81, 113]),
        ("id,InterArrival\n1,2.5\n2,0\n3,4\n", "gaps", ("InterArrival", "gaps"), [2.5, 2.5, 6.5]),
        ("days_since_last,x\n9,a\n4,b\n", "gaps", ("days_since_last", "gaps"), [9, 13]),
        ("day,faults\n1,5\n2,0\n3,7\n", "counts.*fit_counts", ("day",), [1, 2, 3]),
        (
            "date,count\n2024-01-01,1\n2024-01-02,2\n2024-01-09,3\n",
            "counts",
            ("date",),
            [0, 24, 192],
        ),
        (
            "date,storms\n2024-01-01,5\n2024-02-01,0\n2024-03-01,7\n",
            "counts",
            ("date",),
            [0, 744, 1440],
        ),
        ("2024-01-01,5\n2024-01-02,0\n2024-01-03,7\n", "counts", (0,), [0, 24, 48]),
        ("month,n_events\n1,5\n2,0\n", "counts", ("month",), [1, 2]),
        ("month,sold\n1,5\n2,0\n", "fit_counts", ("month",), [1, 2]),
        ("name,count\nJan,5\nFeb,13\n", "fit_counts", ("count",), [5, 13]),
        ("hour,arrivals\n0,5\n1,9\n", "counts", ("hour",), [0, 1]),
        ("count\n5\n0\n7\n", "counts", ("count",), [0, 5, 7]),
        (
            "t,a,sold\n1,x,4\n1,y,0\n2,x,3\n2,y,3\n3,x,1\n3,y,8\n",
            "counts",
            ("t",),
            [1, 1, 2, 2, 3, 3],
        ),
        ("date,hour\n2024-03-13,9\n2024-03-13,14\n", "which", (("date", "hour"),), [0, 5]),
        (
            "yr,mo,dy,dep_time\n2013,1,1,30\n2013,1,1,600\n",
            "which",
            (("yr", "mo", "dy", "dep_time"),),
            [0, 5.5],
        ),
    ],
)
def test_the_error_names_an_argument_that_works(read, content, cause, options, times):
    options = dict(zip(("column", "format"), options, strict=False))
    with pytest.raises(ValueError, match=cause) as error:
        read(content)
    assert ", ".join(f"{name}={value!r}" for name, value in options.items()) in str(error.value)
    assert read(content, **options).times.tolist() == times
    if "format" in options:
        assert read(content, format=options["format"]).times.tolist() == times


@pytest.mark.parametrize(
    ("content", "times"),
    [
        ("id,time\n7,1\n8,2\n9,3\n", [1, 2, 3]),
        ("n,time\n1,1\n2,2\n3,3\n", [1, 2, 3]),
        ("time,mag\n1,4\n2,3\n3,6\n", [1, 2, 3]),
        ("time;x1\n1;4,5\n2;3,5\n3;6,5\n", [1, 2, 3]),
        ("time,count\n1,1\n2,1\n3,1\n", [1, 2, 3]),
        ("time,passenger_count\n1,4\n2.5,1\n7,2\n", [1, 2.5, 7]),
        ("date,deaths\n2024-01-01,12\n2024-01-02,40\n2024-01-09,11\n", [0, 24, 192]),
        ("time,pid\n0,148\n112,222\n230,35\n", [0, 112, 230]),
        ("time,station\n1,5\n2,5\n3,5\n", [1, 2, 3]),
        ("failures\n5\n40\n43\n", [5, 40, 43]),
        ("ticket id,hours\n45292,3\n45299,8\n", [3, 8]),
        ("salary,time\n45292,3\n45299,8\n", [3, 8]),
    ],
)
def test_events_that_only_resemble_counts_or_dates_are_read(read, content, times):
    assert read(content).times.tolist() == times


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("readings", [(0, 310, 720), (45010, 45300, 45720)])
@pytest.mark.parametrize("days", [(7, 14, 21), (3, 9, 30)])
def test_an_odometer_holds_neither_counts_nor_dates(read, days, readings):
    rows = "".join(f"{day},{reading}\n" for day, reading in zip(days, readings, strict=True))
    assert read("days,odometer\n" + rows).times.tolist() == list(days)


@pytest.mark.parametrize(
    "content",
    [
        "time,station\n0,3\n1,0\n2,7\n",
        "time,station\n2024-01-01 08:00,3\n2024-01-01 09:00,1\n2024-01-01 10:00,7\n",
        "time,status\n0,1\n1,0\n2,1\n",
        "time,metres\n0,0\n1,5\n2,40\n",
        "time,passengers\n0,2\n1,1\n2,4\n",
    ],
)
def test_even_spacing_alone_brings_only_a_warning(read, content, recwarn):
    assert read(content, column="time").times.tolist() == [0, 1, 2] and not recwarn
    with pytest.warns(UserWarning, match="may be counts.*fit_counts.*column='time'"):
        assert read(content).times.tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    "content",
    [
        "day,faults\n1,5\n2,0\n3,7\n",
        "date,count\n2024-01-01,5\n2024-01-02,0\n2024-01-03,7\n",
        "time,station,storms\n1,3,5\n2,1,0\n3,7,7\n",
    ],
)
def test_tables_of_counts_are_refused(read, content):
    with pytest.raises(ValueError, match="look like counts.*fit_counts.*column="):
        read(content)


@pytest.mark.parametrize(
    ("format", "scale"), [("unix", 1), ("unix_ms", 10**3), ("unix_us", 10**6), ("unix_ns", 10**9)]
)
def test_unix_times_in_days(read, format, scale):
    content = f"id,time\n1,{1700000000 * scale}\n2,{1700003600 * scale}\n"
    with pytest.warns(UserWarning, match=f"Unix times.*format='{format}'"):
        read(content, unit="day")
    events = read(content, unit="day", format=format)
    assert events.times.tolist() == [0, 1 / 24]
    assert events.origin == pd.Timestamp("2023-11-14 22:13:20Z")


def test_a_spreadsheet_counts_days_from_1900(read):
    assert read(SERIALS, format="spreadsheet").origin == pd.Timestamp("2024-01-01 06:00")


@pytest.mark.parametrize(
    ("content", "days"),
    [
        ("year,month,day,mag\n1901,3,4,5.1\n1901,3,6,4.2\n", [0, 2]),
        ("Day;Month;Year\n4;Mar;1901\n6;Mar;1901\n", [0, 2]),
        ("YYYY,MM,DD,HH,mm,SS\n856,12,31,0,0,0.5\n857,1,1,6,0,0.5\n", [0, 1.25]),
        ("year,month,day,hour\n1901.0,3.0,4.0,0.0\n1901.0,3.0,4.0,12.0\n", [0, 0.5]),
        ("year,month,day,time\n1901,3,4,06:00\n1901,3,4,18:00\n", [0, 0.5]),
        ("yr,mo,dy,hr,min,half\n1901,3,4,6,5,AM\n1901,3,4,6,5,PM\n", [0, 0.5]),
        ("date,hour,minute\n1901-03-04,0,0\n1901-03-04,1,30\n", [0, 1 / 16]),
    ],
)
def test_a_date_in_several_columns(read, content, days):
    assert read(content, unit="day").times.tolist() == days


@pytest.mark.parametrize(
    ("content", "format"),
    [
        ("y,doy\n2024,60\n2024,61\n", "%Y %j"),
        ("year,month,day\n24,2,29\n24,3,1\n", "%y %m %d"),
        ("id,at\n1,2024年2月29日\n2,2024年3月1日\n", "%Y年%m月%d日"),
        ("d;t\n2024_02_29;9h\n2024_03_01;9h\n", "%Y_%m_%d %Hh"),
        ("at\n29/Feb/2024:09 +0100\n01/Mar/2024:08 +0000\n", "%d/%b/%Y:%H %z"),
    ],
)
def test_a_pattern_reads_what_nothing_else_does(read, content, format):
    assert read(content, format=format).times.tolist() == [0, 24]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (PACKED, {"column": ("Date", "Time")}, "format='%y%m%d %H%M%S'"),
        (PACKED + "081131,000000\n", {"format": "%y%m%d %H%M%S"}, "line 4.*does not match"),
        (PACKED, {"format": "%m%d"}, "has a year"),
        (PACKED, {"format": "%Y%Q"}, "not a pattern"),
        (PACKED, {"format": "excel"}, "'spreadsheet'"),
        ("time,depth\n,n/a\n1.5,3\n2.5,4\n", {}, "line 2: the time is empty"),
        ("gap\n1\n-2\n", {"format": "gaps"}, "line 3.*negative"),
        ("t\n1700000000000\n", {"format": "unix"}, "line 2.*out of range"),
        ("year,month,day\n24,2,29\n", {}, "line 2.*format='%y %m %d'"),
        ("year,month,day\n2023,2,28\n2023,2,29\n", {}, "line 3.*calendar"),
        ("year,month,day,hour\n2023,2,28,9.25\n", {}, "line 2.*whole hour"),
        ("year,month,day,hour,min\n2023,2,1,9,5\n2023,2,2,9,\n", {}, "line 3"),
    ],
)
def test_what_does_not_fit_is_refused(read, content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)


@pytest.mark.parametrize("column", [None, "time"])
@pytest.mark.parametrize(
    "content",
    [
        "time,mag\ns,M\n1.5,3\n2.5,4\n",
        "Run 7\n\nid;time\n-;[min]\n1;1,5\n2;2,5\n",
        "time,depth\n-,km\n1.5,3\n2.5,4\n",
        "time\n(hours)\n1.5\n2.5\n",
        "```\ntime,mag\n1.5,3\n2.5,4\n```\n",
        "Here are 2 events:\n\n```csv\ntime\n1.5\n2.5\n```\n\nDone in 2024.\n",
        "~~~\n| id | time |\n|---|---:|\n| 1 | 1.5 |\n| 2 | 2.5 |\n~~~",
        "| time |\n| --- |\n| 1.5 |\n| 2.5 |\n",
        'time,note\n1.5,"see\n```\n9\n```\n"\n2.5,x\n',
    ],
)
def test_units_and_markdown_are_passed_over(read, content, column):
    np.testing.assert_array_equal(read(content, column=column).times, [1.5, 2.5])


def test_several_fenced_tables_are_like_sheets_and_keep_their_lines(read):
    content = "```\ntime\n1\n```\nand\n```\ntime\n2\n3\noops\n```\n"
    with pytest.raises(ValueError, match="sheet=0 or sheet=1"):
        read(content)
    assert read(content, sheet=0).times.tolist() == [1]
    with pytest.raises(ValueError, match="line 10:"):
        read(content, sheet=1)
