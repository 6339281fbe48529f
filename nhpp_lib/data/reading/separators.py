"""Finding what separates the cells of a text file, and splitting its lines there."""

import csv
import re
from collections.abc import Iterator
from functools import partial

from nhpp_lib.data.reading.forms import VALUES, Kind
from nhpp_lib.data.reading.table import NO_SEPARATOR, Row, Table, is_comment

SEPARATORS = (NO_SEPARATOR, "\t", ";", "|", ",")


def split_lines(lines: list[str], source: str, several_columns: bool, format: str | None) -> Table:
    """Split at the declared separator, or else at the one that uncovers most times and numbers.

    `several_columns` says that the caller has asked for a column after the first.
    """
    if lines and (declared := re.fullmatch(r'"?sep=([^"\n])"?[,;\t ]*\n?', lines[0], re.I)):
        return _split(["\n", *lines[1:]], declared[1], source, format)
    tables = {separator: _split(lines, separator, source, format) for separator in SEPARATORS}
    scores = {separator: _score(table) for separator, table in tables.items()}
    best = max(scores, key=scores.__getitem__)
    if best not in (NO_SEPARATOR, ",") or scores[best][0] > scores[NO_SEPARATOR][0]:
        return tables[best]
    whole, commas = tables[NO_SEPARATOR], tables[","]
    if any(len(row.cells) > 1 for row in _value_rows(commas)) and (
        several_columns or _commas_separate(whole, commas)
    ):
        return commas
    return whole


def _value_rows(table: Table) -> list[Row]:
    return [
        row for row in table.head if not is_comment(row.cells) and VALUES.intersection(row.kinds)
    ]


def _score(table: Table) -> tuple[int, int]:
    try:
        rows = _value_rows(table)
    except ValueError:
        # Quotation marks may make sense only with the right separator. If they make sense with
        # none, the same error is met again when the rows are read.
        return -1, 0
    cells = (pair for row in rows for pair in zip(row.cells, row.kinds, strict=True))
    characters = sum(len(cell) for cell, kind in cells if kind in VALUES)
    return characters, sum(len(row.cells) > 1 for row in rows)


def _commas_separate(whole: Table, split: Table) -> bool:
    """Decide whether a line such as 1,5 is one value or two."""
    rows = _value_rows(whole)
    if not rows:
        return True
    above = [row for row in split.head if row.line < rows[0].line and not is_comment(row.cells)]
    if headers := [row for row in above if VALUES.isdisjoint(row.kinds)]:
        return len(headers[-1].cells) > 1
    texts = [row.cells[0] for row in rows]
    if all(row.kinds[0] is Kind.NUMBER for row in rows):
        if any("," not in text or re.search(r",0\d", text) for text in texts):
            return False
    elif not all(re.search(r":\d\d,(\d{3}|\d{6})$", text) for text in texts):
        return Kind.DATE in _value_rows(split)[0].kinds
    raise ValueError(
        f"{whole.place(rows[0].line)}: {texts[0]!r} could be one value or two columns; add a "
        "header line that shows which, such as 'time' or 'time,other'"
    )


def _split(lines: list[str], separator: str, source: str, format: str | None) -> Table:
    rows = partial(_rows, lines, separator, source)
    return Table(source, rows, separator=separator, format=format)


def _rows(lines: list[str], separator: str, source: str) -> Iterator[tuple[int, list[str]]]:
    # pandas.read_csv cannot say which line a row began on, and every error here must.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    done = 0
    try:
        for cells in reader:
            if reader.line_num > done + 1:
                # A stray quotation mark would swallow the rows after it, so be strict here.
                record = (re.sub('" +', '"', line) for line in lines[done : reader.line_num])
                list(csv.reader(record, delimiter=separator, skipinitialspace=True, strict=True))
                cells = [cell.replace("\n", " ") for cell in cells]
            elif cells == [""] and '"' in lines[done]:
                cells = ['""']  # how a missing value is written in a file of one column
            yield done + 1, cells
            done = reader.line_num
    except csv.Error as error:
        raise ValueError(
            f"{source}, line {done + 1}: a quotation mark is not closed properly, or a cell is "
            f"too long ({error}); correct that line"
        ) from None
