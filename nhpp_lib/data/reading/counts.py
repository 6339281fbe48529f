"""Telling a table of counts, with a row for each day or hour, from a table of events."""

import warnings

import numpy as np

from nhpp_lib._arguments import Floats
from nhpp_lib.data.reading import names
from nhpp_lib.data.reading.columns import argument
from nhpp_lib.data.reading.numbers import sample_numbers
from nhpp_lib.data.reading.table import Choice, Column


def refuse_named_counts(columns: list[Column], sure_of: Choice, ways: str) -> None:
    """Refuse a column of whole numbers that is called "count", "failures" or the like.

    It may be the times after all, if it is in order and the reader is otherwise `sure_of` it.
    """
    for column in columns:
        name = column.name
        if not names.is_count(name) or not (counts := _whole_numbers(column)):
            continue
        # Beside times, a frequency may be a pitch. If it is a count, the times are evenly spaced.
        if sure_of and column not in sure_of and names.words(name) in ("freq", "frequency"):
            continue
        are_times = sure_of == (column,) and counts == sorted(counts)
        if not are_times and not (names.words(name) == "n" and _numbers_the_rows(counts)):
            raise ValueError(_about_counts(column, "look like counts", ways))


def doubt_regular_counts(
    columns: list[Column], choice: Choice, times: Floats, month: float
) -> None:
    """Warn of whole numbers beside evenly spaced times, or refuse them if they are surely counts.

    Steps of a `month` or more may differ, as months do. A few, such as weekends, may be longer.
    """
    distinct, repeats = np.unique(times, return_counts=True)
    steps = np.diff(distinct)
    if len(steps) < 2 or np.ptp(repeats):
        return
    usual = np.median(steps)
    if np.isclose(steps, usual, 0.11 if usual >= month else 1e-3, 0).mean() < 0.75:
        return
    others = (names.is_identifier, names.is_mark, names.suggests_duration, *names.PARTS)
    doubt: Column | None = None
    for column in columns[: choice[0].table.width]:
        counts = _whole_numbers(column)
        if column in choice or any(is_other(column.name) for is_other in others):
            continue
        if len(set(counts)) < 2 or _numbers_the_rows(counts):
            continue
        # A station's number may be 0, and a meter starts there, so a 0 alone settles nothing.
        if 0 in counts[1:] and (not column.name or names.suggests_count(column.name)):
            raise ValueError(_about_counts(column, "look like counts", argument(choice)))
        doubt = doubt or column
    if doubt:
        verdict = "may be counts, as the times are evenly spaced, but each row was read as an event"
        warnings.warn(_about_counts(doubt, verdict, argument(choice)), stacklevel=3)


def _whole_numbers(column: Column) -> list[int]:
    """The first values of a column, if they could be counts. Counts of 1 alone are events."""
    numbers = sample_numbers(column)
    whole = ((numbers == numbers.round()) & (numbers >= 0) & (numbers < 1e8)).all()
    return list(map(int, numbers)) if whole and (numbers != 1).any() else []


def _numbers_the_rows(values: list[int]) -> bool:
    return set(np.diff(values).tolist()) in ({1}, {-1}, set())


def _about_counts(column: Column, verdict: str, ways: str) -> str:
    label = repr(column.name) if column.name else f"column {column.index}"
    return (
        f"{column.table.source}: the numbers in {label} {verdict}. To fit counts, use "
        f"fit_counts(family, counts, edges). If each row is one event, pass {ways}"
    )
