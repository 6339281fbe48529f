"""From the fields of dates to days: which field is the month, and which century is meant."""

from typing import TypeAlias

import numpy as np

from nhpp_lib._arguments import Integers, Mask
from nhpp_lib.data.reading.table import Column

Fields: TypeAlias = dict[str, Integers]

FIRST_SHORT_YEAR = 1969  # as in POSIX
CHOOSE_ORDER = "pass dayfirst=True if the day comes first, or dayfirst=False if the month does"


def day_numbers(cells: Column, fields: Fields, dayfirst: bool | None) -> Integers:
    """Return days since 1970."""
    year, month, day = fields["year"], fields["month"].copy(), fields["day"].copy()
    first, second, short = fields["first"], fields["second"], fields["short_year"] == 1
    # 01/02/2024 and 13.02.2024 may come from different programs, so each mark decides for itself.
    for mark in "/.-":
        rows = fields["mark"] == ord(mark)
        if not rows.any():
            continue
        order = _infer_dayfirst(cells, first, second, rows) if dayfirst is None else dayfirst
        day[rows], month[rows] = (
            (first[rows], second[rows]) if order else (second[rows], first[rows])
        )
        if dayfirst is not None:
            cells.refuse(
                rows & (month > 12) & (day <= 12),
                f"is not a date with dayfirst={dayfirst}",
                f"correct it, or pass dayfirst={not dayfirst}",
            )
    days, real = _calendar(np.where(short, _in_full(year), year), month, day)
    if dayfirst is None:
        _refuse_year_first(cells, fields, days, short & (fields["mark"] != 0))
    cells.refuse(~real, "is not a date in the calendar")
    if short.any() and np.ptp(_in_full(year[short])) > 50:
        cells.refuse(short, "leaves the century in doubt", "write the years with four digits")
    if cells.table.worksheet is not None:
        _refuse_half_converted(cells, fields, day)
    return days


def _in_full(year: Integers) -> Integers:
    return FIRST_SHORT_YEAR + (year - FIRST_SHORT_YEAR) % 100


def _calendar(year: Integers, month: Integers, day: Integers) -> tuple[Integers, Mask]:
    """Days since 1970, and whether each date exists."""
    months = (12 * (year.astype(np.int64) - 1970) + month - 1).astype("datetime64[M]")
    start, end = (m.astype("datetime64[D]").astype(np.int64) for m in (months, months + 1))
    real = (year >= 1) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= end - start)
    return start + day - 1, real


def _infer_dayfirst(cells: Column, first: Integers, second: Integers, rows: Mask) -> bool:
    day_first = rows & (first > 12) & (first <= 31) & (second <= 12)
    month_first = rows & (second > 12) & (second <= 31) & (first <= 12)
    if day_first.any() and month_first.any():
        one, other = int(day_first.argmax()), int(month_first.argmax())
        raise ValueError(
            f"{cells.quote(one)} has the day first, but {cells.quote(other)} has the month first; "
            "write all the dates one way"
        )
    if not day_first.any() and not month_first.any():
        doubtful = rows & (first != second) & (first <= 12) & (second <= 12)
        if doubtful.any():
            raise ValueError(f"{cells.quote(int(doubtful.argmax()))} is ambiguous; {CHOOSE_ORDER}")
    return not month_first.any()


def _refuse_year_first(cells: Column, fields: Fields, days: Integers, rows: Mask) -> None:
    """24-01-31 may be in 2024. Suspect so with dashes, or if that brings the dates closer."""
    if not rows.any():
        return
    others, real = _calendar(_in_full(fields["first"]), fields["second"], fields["year"])
    dashes = (fields["mark"][rows] == ord("-")).all()
    if real[rows].all() and (dashes or np.ptp(others[rows]) < np.ptp(days[rows])):
        raise ValueError(
            f"{cells.quote(int(rows.argmax()))} could begin or end with its year; if the year is "
            f"first, write it with four digits, and otherwise {CHOOSE_ORDER}"
        )


def _refuse_half_converted(cells: Column, fields: Fields, day: Integers) -> None:
    """A spreadsheet that expects the other order swaps the dates it can, and leaves the rest."""
    typed = fields["mark"] != 0
    swappable = ~typed & (day != fields["month"])
    if typed.any() and (day[typed] > 12).all() and (day[~typed] <= 12).all():
        cells.refuse(
            swappable,
            "is a date cell, but every date after the 12th of a month is text, so the spreadsheet "
            "has probably swapped day and month",
            "read the file that it was made from",
        )
