"""The table that a text file, a worksheet or a DataFrame becomes, and one column of it."""

import datetime
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from nhpp_lib._arguments import Mask
from nhpp_lib.data.reading.formats import FOR_NUMBERS, by_pattern
from nhpp_lib.data.reading.forms import Kind, is_packed_date, kind_of

HEAD_ROWS = 500
NO_SEPARATOR = "\x1f"
EMPTY_REMEDY = "fill it in, or delete the row if it is not an event"
_COMMENT = re.compile(r"#+\s")


class Row(NamedTuple):
    line: int
    cells: list[str]
    kinds: tuple[Kind, ...]


@dataclass
class Table:
    """A file or a worksheet gives `rows()`: each row's first line, and its untrimmed cells.

    A DataFrame gives `arrays` instead, with a pandas.Index for each column.
    """

    source: str
    rows: Callable[[], Iterable[tuple[int, list[str]]]] = list
    arrays: Sequence[Any] = ()
    separator: str | None = None
    worksheet: str | None = None
    format: str | None = None
    # The layout: any header, the width, the line after the header, and the first rows of events.
    header: Sequence[str] = ()
    width: int = 0
    first_line: int = 0
    sample: Sequence[Row] = ()

    @cached_property
    def head(self) -> list[Row]:
        """The first rows that are not blank, trimmed. The layout is worked out from these."""
        head, wanted = [], HEAD_ROWS
        for line, cells in self.rows():
            if trimmed := [cell.strip() for cell in cells] if "".join(cells).strip() else []:
                head.append(Row(line, trimmed, tuple(map(self.kind_of, trimmed))))
                wanted -= not is_comment(trimmed)
            if not wanted:
                break
        return head

    def columns(self) -> list["Column"]:
        """A DataFrame's columns in full, or else as far as the sample goes."""
        if self.arrays:
            return [Column(self, i, each, range(len(each))) for i, each in enumerate(self.arrays)]
        width = max(self.width, *(len(row.cells) for row in self.sample))
        padded = (row.cells + [""] * (width - len(row.cells)) for row in self.sample)
        lines = [row.line for row in self.sample]
        return [Column(self, i, list(x), lines) for i, x in enumerate(zip(*padded, strict=True))]

    @property
    def pattern(self) -> str | None:
        """The caller's format, if it is one for strptime."""
        return None if self.format in FOR_NUMBERS else self.format

    def kind_of(self, cell: str) -> Kind:
        kind = kind_of(cell)
        if kind is Kind.TEXT and self.pattern:
            # The pattern may be spread over two columns, of which this is the first.
            start = " ".join(self.pattern.split()[: len(cell.split())])
            return Kind.DATE if any(map(str.isdigit, cell)) and by_pattern(cell, start) else kind
        return kind

    def place(self, line: int) -> str:
        return f"{self.source}, {'row' if self.separator is None else 'line'} {line}"


@dataclass(eq=False)
class Column:
    """Its `values` are a list of text or a pandas.Index, and `lines` says where each of them is."""

    table: Table
    index: int
    values: Any
    lines: Sequence[int]

    @property
    def name(self) -> str:
        return self.table.header[self.index] if self.index < len(self.table.header) else ""

    @cached_property
    def texts(self) -> list[str]:
        return as_texts(self.values)

    @cached_property
    def sample(self) -> list[str]:
        """The first cells, without the empty ones."""
        return list(filter(None, as_texts(self.values[:HEAD_ROWS])))

    @cached_property
    def kind(self) -> Kind:
        if not self.sample:
            return Kind.EMPTY
        if self.holds("m"):
            return Kind.NUMBER
        if 10 * sum(map(is_packed_date, self.sample)) > 9 * len(self.sample):
            return Kind.DATE
        counts = Counter(map(self.table.kind_of, self.sample))
        if counts[Kind.DATE]:
            return Kind.DATE if 10 * counts[Kind.DATE] >= counts[Kind.NUMBER] else Kind.NUMBER
        return max((Kind.CLOCK, Kind.NUMBER, Kind.TEXT), key=counts.__getitem__)

    def holds(self, kinds: str) -> bool:
        """Whether the values are not text, but of one of these kinds of dtype."""
        return not isinstance(self.values, list) and self.values.dtype.kind in kinds

    def quote(self, row: int) -> str:
        text = as_texts(self.values[row:][:1])[0]
        return f"{self.table.place(self.lines[row])}: {text[:80]!r}"

    def refuse(self, faulty: Mask, fault: str, remedy: str = "correct or delete it") -> None:
        """Report the first faulty cell, if there is one, and say where the next few are."""
        if not faulty.any():
            return
        first, *others = faulty.nonzero()[0].tolist()
        message = f"{self.quote(first)} {fault}; {remedy}"
        if as_texts(self.values[first:][:1]) == [""]:
            message = f"{self.table.place(self.lines[first])}: the time is empty; {EMPTY_REMEDY}"
        if others:
            lines = ", ".join(str(self.lines[row]) for row in others[:5])
            message += f" (and {len(others)} more, at {lines}{', ...' * (len(others) > 5)})"
        raise ValueError(message)


# The columns that together hold the times, such as a date and a time of day.
Choice: TypeAlias = tuple[Column, ...]


def joined(columns: Sequence[Column], mark: str) -> Column:
    if len(columns) == 1:
        return columns[0]
    rows = zip(*(column.texts for column in columns), strict=True)
    return replace(columns[0], values=[mark.join(row).strip() for row in rows])


def is_comment(cells: list[str]) -> bool:
    """A comment has a space after its #, unlike the ticket #12 or a spreadsheet's #N/A."""
    return bool(_COMMENT.match(cells[0].lstrip())) or "".join(cells).strip() == "#"


def as_texts(values: Any) -> list[str]:
    """Write what pandas holds as a text file would. A list is text already."""
    import pandas as pd

    def as_text(value: Any) -> str:
        if pd.isna(value) is True:
            return ""
        if isinstance(value, datetime.date | datetime.time):
            return value.isoformat()
        if isinstance(value, pd.Timedelta):
            return str(value).removeprefix("0 days ")
        text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
        text = text.replace("\n", " ").strip()
        return text.removesuffix(".0") if isinstance(value, float) else text

    return values if isinstance(values, list) else list(map(as_text, values))
