"""From clock readings to the time that has elapsed since an origin."""

import datetime
from typing import Any

import numpy as np

from nhpp_lib._arguments import Floats
from nhpp_lib.data.reading.frames import date_column
from nhpp_lib.data.reading.stamps import Stamps, parse_stamps
from nhpp_lib.data.reading.table import Column

SECOND = np.timedelta64(1, "s")


def with_offsets(stamps: Stamps, clock: Stamps, cells: Column) -> Stamps:
    """Give every stamp an offset: from the `clock`'s zone, or else as the events around it have."""
    if clock.zone is not None:
        return _localised(stamps, clock.zone, cells)
    if not clock.aware.any():
        cells.refuse(
            stamps.aware,
            "has a time zone, but the events have none",
            "leave it out, or give read_events an origin with the events' zone",
        )
        return stamps
    if stamps.aware.all():
        return stamps
    order = np.argsort(clock.instants)
    instants, offsets = clock.instants[order], clock.offsets[order]
    choices = np.unique(offsets)
    tried = stamps.readings - choices[:, None]
    around = [instants.searchsorted(tried, "right") - 1, instants.searchsorted(tried)]
    fits = (offsets.take(around, mode="clip") == choices[:, None]).any(axis=0)
    for index in np.flatnonzero(~stamps.aware & (fits.sum(axis=0) != 1))[:1]:
        name, reading = cells.table.source, stamps.readings[index]
        possible = choices[fits[:, index]] if fits[:, index].any() else choices
        raise ValueError(
            f"the events' offset from UTC changes near {cells.texts[index]!r}; pass "
            + " or ".join(f"{name}='{_timestamp(reading, offset)}'" for offset in possible)
            + ", or an origin in a named zone, such as pandas.Timestamp(..., tz='Europe/Rome')"
        )
    found = choices[fits.argmax(axis=0)]
    return stamps._replace(offsets=np.where(stamps.aware, stamps.offsets, found))


def set_clock(
    origin: Any, stamps: Stamps, cells: Column, dayfirst: bool | None
) -> tuple[Stamps, Any]:
    """Return the clock, which is the events' stamps in their zone, and the origin's Timestamp."""
    start = None if origin is None else _origin_stamp(origin, dayfirst)
    zone = stamps.zone
    if start is not None and start.aware[0]:
        zone = start.zone or datetime.timezone(start.offsets[0].item())
    if zone is not None:
        stamps = _localised(stamps, zone, cells)
    elif stamps.aware.any():
        mostly = 2 * stamps.aware.sum() >= len(stamps.aware)
        cells.refuse(
            stamps.aware != mostly,
            f"has {'no' if mostly else 'an'} offset from UTC, unlike other times in the file",
            "correct it, or pass an origin with the time zone of the times that have none",
        )
    clock = stamps._replace(zone=zone)
    known = stamps if start is None else with_offsets(start, clock, date_column([origin], "origin"))
    first = known.instants.argmin()
    moment = _timestamp(known.readings[first], known.offsets[first])
    return clock, moment if zone is None else moment.tz_convert(zone)


def seconds_since(origin: Any, stamps: Stamps) -> Floats:
    # Whole seconds go apart, since a count of nanoseconds overflows after 292 years.
    ends = origin.to_datetime64(), stamps.instants
    start, end = (instant.astype("datetime64[s]") for instant in ends)
    return (end - start) / SECOND + ((ends[1] - end) - (ends[0] - start)) / SECOND


def _origin_stamp(origin: Any, dayfirst: bool | None) -> Stamps:
    import pandas as pd

    if not isinstance(origin, str | datetime.date | np.datetime64) or pd.isna(origin):
        raise TypeError(
            f"the events have dates, so origin must be one, such as '2024-01-31', not {origin!r}"
        )
    try:
        return parse_stamps(date_column([origin], "origin"), dayfirst)
    except ValueError:
        raise ValueError(
            f"origin = {origin!r} is not a date, or is ambiguous; write it like "
            "'2024-01-31' or '2024-01-31 14:05+01:00'"
        ) from None


def _timestamp(reading: Any, offset: Any) -> Any:
    import pandas as pd

    zone = None if np.isnat(offset) else datetime.timezone(offset.item())
    return pd.Timestamp(reading).tz_localize(zone)


def _localised(stamps: Stamps, zone: datetime.tzinfo, cells: Column) -> Stamps:
    """Give the stamps that have no offset the one that `zone` had at the time."""
    import pandas as pd

    if stamps.aware.all():
        return stamps
    local = pd.DatetimeIndex(stamps.readings).tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    cells.refuse(
        local.isna() & ~stamps.aware,
        f"happened twice or never in {zone}, because the clocks changed",
        "write its offset after it, such as +01:00",
    )
    return stamps._replace(offsets=np.where(stamps.aware, stamps.offsets, Stamps.of(local).offsets))
