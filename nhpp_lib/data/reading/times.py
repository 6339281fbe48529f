"""From the cells of the chosen columns to numbers, or to dates."""

import re
from dataclasses import replace
from functools import cache

import numpy as np

from nhpp_lib._arguments import Floats
from nhpp_lib.data.reading import names
from nhpp_lib.data.reading.columns import argument, packed_patterns
from nhpp_lib.data.reading.extraction import extract
from nhpp_lib.data.reading.formats import EPOCHS, by_pattern, epoch_dates
from nhpp_lib.data.reading.forms import Kind
from nhpp_lib.data.reading.numbers import parse_numbers
from nhpp_lib.data.reading.stamps import Stamps, parse_stamps
from nhpp_lib.data.reading.table import Choice, Column, joined


def read_times(
    choice: Choice, dayfirst: bool | None, seconds: float
) -> tuple[Floats | Stamps, Column]:
    """Return the times in the order of the rows, and the cells to quote in an error.

    Time spans become numbers, in a unit of so many `seconds`.
    """
    format, pattern = choice[0].table.format, choice[0].table.pattern
    kinds = [column.kind for column in choice]
    if kinds == [Kind.CLOCK, Kind.DATE] and pattern is None:
        choice, kinds = choice[::-1], kinds[::-1]
    columns = extract(choice)
    cells = columns[0]
    if format in EPOCHS:
        dates = epoch_dates(np.sum(list(map(parse_numbers, columns)), axis=0), format)
        cells.refuse(dates.isna(), f"is out of range for format={format!r}", "correct one of them")
        return Stamps.of(dates), cells
    if pattern and not cells.holds("M"):
        cells = joined(columns, " ")
        moments = [by_pattern(text, pattern) for text in cells.texts]
        unread = np.array([moment is None for moment in moments])
        cells.refuse(unread, f"does not match format={format!r}", "correct one of them")
        standard = [moment.isoformat() for moment in moments if moment]
        return parse_stamps(replace(cells, values=standard), None), cells
    if kinds == [Kind.NUMBER] or format == "gaps":
        return _numbers(joined(columns, ";"), seconds), cells
    if kinds == [Kind.CLOCK]:
        raise ValueError(
            f"{cells.quote(0)} is a time of day with no date; pass column=(date, time) with the "
            "names of both columns, or add the dates to the file"
        )
    if patterns := packed_patterns(choice):
        ways = (f"{argument(choice)}, format={each!r}" for each in patterns)
        raise ValueError(f"{cells.quote(0)} is a date in digits alone; pass {' or '.join(ways)}")
    in_parts = len(choice) > 2 and kinds[0] is not Kind.DATE
    dates = _date_from_parts(columns) if in_parts else cells
    rest = columns[3 if in_parts else 1 :]
    clocks = _clock_from_parts(rest, in_parts) if rest else None
    return parse_stamps(dates, dayfirst, clocks), clocks or dates


def _numbers(cells: Column, seconds: float) -> Floats:
    if cells.holds("m"):
        cells = replace(cells, values=cells.values / np.timedelta64(1, "s") / seconds)
    numbers = parse_numbers(cells)
    if cells.table.format != "gaps":
        return numbers
    cells.refuse(numbers < 0, "is negative, so it is not a gap")
    return numbers.cumsum()


def _date_from_parts(columns: list[Column]) -> Column:
    pattern = " ".join(("%y", "%m", "%d", "%H", "%M", "%S")[: len(columns)])
    years = _rewritten(columns[0], r"^\d{3}$", r"0\g<0>")
    years.refuse(
        np.array([len(year) != 4 for year in years.texts]),
        "is not a year in full",
        f"give the columns in the order (year, month, day), or a format such as format={pattern!r}",
    )
    return joined([years, *(_rewritten(part, r"^\d$", r"0\g<0>") for part in columns[1:3])], "-")


def _clock_from_parts(columns: list[Column], in_parts: bool) -> Column:
    """Join the hour, minute and second, or make a time of day of 9, 930 or 93000."""
    for part in columns[:2] if in_parts or columns[1:] else []:
        fraction = np.array([bool(re.fullmatch(r"\d+[.,]0*[1-9]\d*", x)) for x in part.texts])
        part.refuse(fraction, "is not a whole hour or minute")
    if len(columns) > 1:
        return joined([_rewritten(part, r"^\d(?!\d)", r"0\g<0>") for part in columns], ":")
    clocks, name = columns[0], columns[0].name
    if name and not names.PARTS[3](name) and not names.suggests_clock(name):
        return clocks
    if all(len(text.partition(" ")[0].removesuffix(".0")) <= 2 for text in clocks.texts):
        return _rewritten(clocks, r"^\d+\b", r"\g<0>:00")
    if all(map(str.isdecimal, clocks.texts)):
        width = 4 if max(map(len, clocks.texts)) <= 4 else 6
        return replace(clocks, values=[text.zfill(width) for text in clocks.texts])
    return clocks


def _rewritten(cells: Column, old: str, new: str) -> Column:
    rewrite = cache(lambda text: re.sub(old, new, text.removesuffix(".0")))
    return replace(cells, values=list(map(rewrite, cells.texts)))
