"""Reading a column of dates and times.

pandas.to_datetime takes the order of day and month from the first cell, may overrule `dayfirst`,
and reads GMT+2 as two hours behind. Here the whole column decides, and a doubt is an error.
"""

import datetime
import re
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from nhpp_lib._arguments import Integers, Mask
from nhpp_lib.data.reading.dates import Fields, day_numbers
from nhpp_lib.data.reading.formats import EXAMPLE
from nhpp_lib.data.reading.forms import MONTHS, TO_SHAPE, ZONE_HOURS, match_shape, plain
from nhpp_lib.data.reading.table import Column

DIGIT_FIELDS = (
    *("year", "month", "day", "first", "second"),
    *("hour", "minute", "seconds", "zone_hour", "zone_minute"),
)
UNREADABLE = (
    "cannot be read as a time",
    f"write it like 2024-01-31 14:05, pass its form as in {EXAMPLE}, or delete the row if it is "
    "not an event",
)


class Stamps(NamedTuple):
    """Clock readings (datetime64), their offsets from UTC (NaT if not given), and any zone."""

    readings: Any
    offsets: Any
    zone: datetime.tzinfo | None = None

    @classmethod
    def of(cls, dates: Any) -> "Stamps":
        """From a pandas.DatetimeIndex."""
        readings = dates.tz_localize(None).to_numpy()
        if dates.tz is None:
            return cls(readings, np.full(len(dates), "NaT", "m8[s]"))
        return cls(
            readings, (readings - dates.tz_convert(None).to_numpy()).astype("m8[s]"), dates.tz
        )

    @property
    def aware(self) -> Mask:
        return ~np.isnat(self.offsets)

    @property
    def instants(self) -> Any:
        """In UTC, where the offset is known."""
        return np.where(self.aware, self.readings - self.offsets, self.readings)


def parse_stamps(cells: Column, dayfirst: bool | None, clocks: Column | None = None) -> Stamps:
    """Read a column of dates, and join it to any column of times of day."""
    import pandas as pd

    if cells.holds("M"):
        cells.refuse(cells.values.isna(), "is not a date")
        stamps = Stamps.of(pd.DatetimeIndex(cells.values))
    else:
        fields = _fields(cells, cells.texts)
        stamps = _add_clock(cells, fields, day_numbers(cells, fields, dayfirst).astype("M8[D]"))
    if clocks is None:
        return stamps
    days = stamps.readings.astype("M8[D]")
    cells.refuse(days != stamps.readings, "has a time of day already", "pass that column alone")
    if stamps.zone is None:
        shifted = stamps.aware & (stamps.offsets != np.timedelta64(0, "s"))
        cells.refuse(shifted, "has an offset", "move it to the time of day")
    fields = _fields(clocks, [f"19700101t{text}" for text in clocks.texts])
    return _add_clock(clocks, fields, days)._replace(zone=stamps.zone)


def _fields(cells: Column, texts: list[str]) -> Fields:
    """Cut every cell into whole numbers. A field that a cell lacks is 0."""
    import pandas as pd

    text = plain("\n".join(texts))
    codes, shapes = pd.factorize(np.array(text.translate(TO_SHAPE).split(b"\n"), dtype=object))
    matches = [match_shape(shape) for shape in shapes]
    cells.refuse(np.array([match is None for match in matches])[codes], *UNREADABLE)
    characters = np.frombuffer(text, dtype=np.uint8)
    starts = np.append(0, np.flatnonzero(characters == ord("\n")) + 1)
    fields: Fields = defaultdict(lambda: np.zeros(len(texts), dtype=np.int32))
    groups = np.split(np.argsort(codes, kind="stable"), np.bincount(codes).cumsum()[:-1])
    for match, rows in zip(filter(None, matches), groups, strict=True):
        for name, value in _read_shape(match, characters, starts[rows]).items():
            fields[name][rows] = value
    return fields


def _read_shape(
    match: re.Match[str], characters: Integers, starts: Integers
) -> dict[str, Integers | int]:
    """The fields of the cells that begin at `starts`, all of which have the shape matched."""

    def digits(name: str) -> Integers:
        value = np.zeros(len(starts), dtype=np.int32)
        for position in range(*match.span(name))[:9]:
            value = 10 * value + (characters[starts + position] - ord("0"))
        return value

    found = {name: text for name, text in match.groupdict().items() if text}
    fields: dict[str, Integers | int] = {n: digits(n) for n in DIGIT_FIELDS if n in found}
    fields["short_year"] = len(found["year"]) == 2
    if "first" in found:
        fields["mark"] = ord(found["mark"])
    if "name" in found:
        fields["month"] = [month[:3] for month in MONTHS].index(found["name"][:3]) + 1
    if "fraction" in found:
        fields["nanoseconds"] = digits("fraction") * 10 ** max(9 - len(found["fraction"]), 0)
    if "half" in found:
        fields[f"{found['half']}m"] = 1
    if "sign" in found:
        fields["sign"] = -1 if found["sign"] == "-" else 1
    if "zone" in found:
        fields["sign"], fields["zone_hour"] = 1, ZONE_HOURS[found["zone"]]
    return fields


def _add_clock(cells: Column, fields: Fields, days: Any) -> Stamps:
    hour, minute, seconds = fields["hour"], fields["minute"], fields["seconds"]
    am, pm = fields["am"] == 1, fields["pm"] == 1
    impossible = (minute > 59) | (seconds > 59 + (minute == 59))  # a leap second is allowed
    impossible |= (hour > 24) | ((hour == 24) & (minute + seconds + fields["nanoseconds"] > 0))
    impossible |= (am & (hour > 12)) | (pm & (hour % 24 == 0))
    cells.refuse(impossible, "is not a possible time of day")
    cells.refuse((fields["zone_hour"] > 14) | (fields["zone_minute"] > 59), "has no such offset")
    hour = np.where(am | pm, hour % 12 + 12 * pm, hour).astype(np.int64)
    offset = fields["sign"] * (3600 * fields["zone_hour"] + 60 * fields["zone_minute"])
    nanoseconds = (3600 * hour + 60 * minute + seconds) * 10**9 + fields["nanoseconds"]
    # Nanoseconds can be counted only for 292 years on each side of 1970.
    fine = (nanoseconds % 1000).any() and np.abs(days.astype(np.int64)).max() < 290 * 365
    readings = days + nanoseconds.astype("m8[ns]").astype("m8[ns]" if fine else "m8[us]")
    offsets = np.where(fields["sign"] != 0, offset.astype("m8[s]"), np.timedelta64("NaT", "s"))
    return Stamps(readings, offsets)
