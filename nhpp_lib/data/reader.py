"""Reading event times from a file or a table, as people keep them."""

import datetime
import os
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nhpp_lib._arguments import Floats, finite, finite_array
from nhpp_lib.data.reading.choosing import choose
from nhpp_lib.data.reading.counts import doubt_regular_counts
from nhpp_lib.data.reading.elapsed import seconds_since, set_clock, with_offsets
from nhpp_lib.data.reading.formats import EPOCHS, check_format, epoch_of
from nhpp_lib.data.reading.frames import date_column
from nhpp_lib.data.reading.sources import find_table
from nhpp_lib.data.reading.stamps import Stamps, parse_stamps
from nhpp_lib.data.reading.times import read_times

if TYPE_CHECKING:
    import pandas as pd

Date: TypeAlias = str | datetime.date | np.datetime64
Dates: TypeAlias = "list[Any] | tuple[Date, ...] | NDArray[Any] | pd.Series | pd.Index"
SECONDS = {
    "millisecond": 0.001,
    "second": 1,
    "minute": 60,
    "hour": 3600,
    "day": 86_400,
    "week": 7 * 86_400,
    "year": 365.25 * 86_400,
}


@dataclass(frozen=True, eq=False, repr=False)
class Events:
    """The result of `read_events`.

    Attributes
    ----------
    times : ndarray
        Sorted times, in `unit` since `origin`. Ties are kept.
    origin : pandas.Timestamp, float or None
        Time 0. For a column of numbers it is the `origin` that was given, if any.
    unit : str
    """

    times: Floats
    origin: "pd.Timestamp | float | None"
    unit: str
    _clock: Stamps | None = None
    _dayfirst: bool | None = None

    def __repr__(self) -> str:
        span = f"from {self.times[0]:.6g} to {self.times[-1]:.6g}"
        start = f"Events({len(self.times)} times {span} {self.unit}s"
        end = ")" if self.origin is None else f" since {self.origin})"
        return start + (end if len(start + end) <= 76 else f"\n      {end}")

    @overload
    def to_numbers(self, dates: Date) -> float: ...
    @overload
    def to_numbers(self, dates: Dates) -> Floats: ...
    def to_numbers(self, dates: "Date | Dates") -> float | Floats:
        """Return the time of a date, or of each of several in their order, on the scale of `times`.

        A date with no time zone is read on the events' own clock.

        Examples
        --------
        >>> events = read_events(["2024-03-01 09:00", "2024-03-02 15:00"], origin="2024-03-01")
        >>> events.to_numbers(["2024-03-03", "2024-03-01 06:30"]).tolist()
        [48.0, 6.5]
        """
        import pandas as pd

        clock, one = self._checked_clock(), not pd.api.types.is_list_like(dates)
        cells = date_column([dates] if one else dates, "dates")
        if not len(cells.values):
            return np.empty(0)
        stamps = with_offsets(parse_stamps(cells, self._dayfirst), clock, cells)
        times = seconds_since(self.origin, stamps) / SECONDS[self.unit]
        return float(times[0]) if one else times

    @overload
    def to_dates(self, times: float) -> "pd.Timestamp": ...
    @overload
    def to_dates(self, times: ArrayLike) -> "pd.DatetimeIndex": ...
    def to_dates(self, times: ArrayLike) -> "pd.Timestamp | pd.DatetimeIndex":
        """Return the date of a time, or of each of several, in the origin's time zone.

        Examples
        --------
        >>> events = read_events(["2024-03-01 09:00", "2024-03-02 15:00"], origin="2024-03-01")
        >>> print(events.to_dates(30.5))
        2024-03-02 06:30:00
        """
        import pandas as pd

        self._checked_clock()
        seconds = finite_array("times", times) * SECONDS[self.unit]
        if seconds.ndim > 1 or (np.abs(seconds) > 5000 * SECONDS["year"]).any():
            raise ValueError(
                f"times must be one number or a flat list of them, in {self.unit}s, and within "
                f"5,000 years of the origin, not {times!r:.80}"
            )
        spans = (np.atleast_1d(seconds) * 1e6).round().astype("m8[us]")
        dates = self.origin + pd.TimedeltaIndex(spans)
        return dates if seconds.ndim else dates[0]

    def _checked_clock(self) -> Stamps:
        if self._clock is None:
            raise ValueError(
                "these events were read as numbers, so they have no dates; if the numbers count "
                "dates, pass format='unix' or format='spreadsheet' to read_events"
            )
        return self._clock


def read_events(
    path: "str | os.PathLike[str] | pd.DataFrame | Dates",
    *,
    column: str | int | tuple[str | int, ...] | None = None,
    unit: str = "hour",
    origin: Date | float | None = None,
    dayfirst: bool | None = None,
    format: str | None = None,
    sheet: str | int | None = None,
) -> Events:
    """Read event times from a file, a table or a list of dates, with one event to a row.

    The encoding, separator, header and form of the dates are found from the data. Below the
    header, every row that is not blank or a comment becomes an event or raises an error.

    Parameters
    ----------
    path : str, path-like, DataFrame, Series, array or list
        The name of a text file or an .xlsx workbook, or the table or the dates themselves.
    column : str, int or a tuple of them, optional
        A name in the header or a position counted from 0; or several, as (date, time of day) or
        (year, month, day, hour, minute, second). It is needed only if there is a choice.
    unit : {"millisecond", "second", "minute", "hour", "day", "week", "year"}
        A year is 365.25 days. A column of numbers is taken to be in this unit already.
    origin : str, date, datetime or float, optional
        Time 0; by default the earliest event. An origin with no time zone is read on the events'
        own clock. One with a zone lends it to any times that have no offset, so that clock changes
        are allowed for. For a column of numbers it is a number to subtract, by default 0.
    dayfirst : bool, optional
        Whether 01/02/2024 is in February. It is needed only if no date in the column settles it.
    format : str, optional
        How the times are written, if that cannot be seen: a pattern for `strptime`, such as
        ``"%y%m%d %H%M%S"``, with a space between columns; ``"unix"``, ``"unix_ms"``,
        ``"unix_us"``, ``"unix_ns"`` or ``"spreadsheet"`` for numbers that count dates; or
        ``"gaps"`` for the times between events, which are added up.
    sheet : str or int, optional
        The name or position of a workbook's sheet, if several hold times.

    Returns
    -------
    Events
        With ``.times`` (sorted floats, negative before the origin), ``.origin`` and ``.unit``.
        Its ``.to_numbers(dates)`` and ``.to_dates(times)`` convert between dates and that scale.

    Raises
    ------
    ValueError
        If a time cannot be read, with its line; if there is a choice, with the way to make it; or,
        when no `column` is given, if the rows look like counts or gaps.

    Examples
    --------
    >>> from nhpp_lib.data import load_jfk
    >>> events = read_events(load_jfk().path, unit="minute", origin="2013-04-01")
    >>> events.times[:3].tolist()
    [51.0, 334.0, 342.0]
    >>> print(events.origin)
    2013-04-01 00:00:00-04:00
    """
    if not isinstance(unit, str) or unit.removesuffix("s") not in SECONDS:
        raise ValueError(f"unit = {unit!r} is not known; use one of {', '.join(SECONDS)}")
    if not isinstance(dayfirst, bool | np.bool_ | None):
        raise TypeError(f"dayfirst must be True, False or None, not {dayfirst!r}")
    unit = unit.removesuffix("s")
    check_format(format)
    table, named = find_table(path, column, sheet, format)
    columns = table.columns()
    choice = named or choose(table, columns)
    values, cells = read_times(choice, dayfirst, SECONDS[unit])
    if isinstance(values, Stamps):
        clock, start = set_clock(origin, values, cells, dayfirst)
        times = seconds_since(start, clock) / SECONDS[unit]
        events = Events(np.sort(times), start, unit, clock, dayfirst)
    else:
        events = Events(np.sort(values) - _numeric_origin(origin, cells.quote(0)), origin, unit)
        if origin is None and format is None and not cells.holds("m"):
            _warn_of_dates(values, unit, cells.quote(0))
    if not named and format != "gaps":
        month = 27 * SECONDS["day"] / SECONDS[unit] if isinstance(values, Stamps) else np.inf
        doubt_regular_counts(columns, choice, events.times, month)
    return events


def _warn_of_dates(times: Floats, unit: str, example: str) -> None:
    format = epoch_of(times)
    if format is not None and (epoch := EPOCHS[format]).unit != unit:
        kept = f"unit={epoch.unit!r} to keep the numbers, " * (epoch.unit in SECONDS)
        warnings.warn(
            f"{example} and the rest were taken as {unit}s, but look like {epoch.description}; "
            f"pass format={format!r} to convert them to {unit}s, {kept}or origin=0 if they are "
            f"{unit}s already",
            stacklevel=3,
        )


def _numeric_origin(origin: Any, example: str) -> float:
    if isinstance(origin, str | datetime.date | np.datetime64):
        raise ValueError(
            f"{example} is a number, not a date, so it cannot be measured from origin = "
            f"{origin!r}; omit origin, pass a number to subtract, or, if the numbers count dates, "
            "pass format='unix' or format='spreadsheet'"
        )
    return 0.0 if origin is None else finite("origin", origin)
