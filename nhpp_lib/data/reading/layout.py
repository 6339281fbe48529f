"""Telling the title and the header from the events.

The danger is a faulty first event that passes for a header, and so is lost in silence.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest

from nhpp_lib.data.reading import names
from nhpp_lib.data.reading.forms import VALUES, Kind
from nhpp_lib.data.reading.table import Row, Table, is_comment

_FAULTY_TIME = re.compile(
    r"""\W+ | n/?a | na[nt] | null | none | tb[acd] | -?inf | \#n/a | \#\S+[!?]
    | (?:not?|bad|invalid|unknown|missing|error)\b.*
    | \W*\d+[-/.:,]\w+[-/.:]\w.* | \d[\d.,:/-]*[^\d\s]?[\d.,:/-]+\S? | \d+[^\d\s]""",
    re.IGNORECASE | re.VERBOSE,
)


def find_layout(table: Table, wanted: Sequence[str]) -> Table | None:
    """Return the table with its layout, or None if it has no times or numbers.

    `wanted` are names in the header.
    """
    rows = [row for row in table.head if not is_comment(row.cells)]
    kinds = [row.kinds for row in rows]
    with_dates = [row for row in kinds if Kind.DATE in row]
    with_values = [row for row in kinds if VALUES.intersection(row)]
    if not with_values:
        return None
    # On a tie the later row wins, since titles come first.
    pool = with_dates if 2 * len(with_dates) > len(with_values) else with_values
    typical = Counter(reversed(pool)).most_common(1)[0][0]
    start = next(i for i, row in enumerate(kinds) if _resembles(row, typical))
    if start > 1 and _gives_units(rows[start - 2], rows[start - 1], typical, wanted):
        return _laid_out(table, rows[start - 2].cells, rows[start - 1].line + 1, rows[start:])
    while start and _is_faulty_event(rows[start - 1], typical, rows[start:]):
        start -= 1
    above = [row for row in table.head if row.line < rows[start].line]
    header = _named_header(above, wanted) or _likely_header(table, above, typical)
    if header is None:
        return replace(table, width=len(typical), first_line=rows[start].line, sample=rows[start:])
    cells = [header.cells[0].lstrip("# "), *header.cells[1:]]
    return _laid_out(table, cells, header.line + 1, rows[start:])


def _laid_out(table: Table, header: list[str], first_line: int, sample: list[Row]) -> Table:
    return replace(table, header=header, width=len(header), first_line=first_line, sample=sample)


def _resembles(row: Sequence[Kind], typical: Sequence[Kind]) -> bool:
    pairs = [pair for pair in zip(row, typical, strict=False) if Kind.EMPTY not in pair]
    if any(a is b is Kind.DATE for a, b in pairs):
        # The date of an export may sit in the same column, but then its label is out of place.
        pairs = [(a, b) for a, b in pairs if b is not Kind.TEXT]
    return any(a in VALUES for a, _ in pairs) and all(a is b for a, b in pairs)


def _gives_units(header: Row, row: Row, typical: Sequence[Kind], wanted: Sequence[str]) -> bool:
    """Whether `row` holds the units of the names in `header`, and is not the header itself."""
    if len(row.cells) != len(header.cells) or VALUES.intersection(header.kinds):
        return False
    if wanted and not _named_header([header], wanted):
        return False
    if VALUES.intersection(row.kinds) and not any(map(names.is_time_unit, row.cells)):
        return False
    triples = zip(header.cells, row.cells, typical, strict=False)
    units = [(name, unit) for name, unit, kind in triples if kind in VALUES]
    timed = [unit for name, unit in units if names.suggests_time(name)]
    if timed and not "".join(timed).strip("-"):
        # A date needs no unit, so one of the other columns must have one.
        return any(0 < len(unit) < 9 and not _FAULTY_TIME.fullmatch(unit) for _, unit in units)
    return any(map(names.is_time_unit, timed)) or any(
        name and names.is_time_unit(unit) and not names.suggests_time(unit) for name, unit in units
    )


def _is_faulty_event(row: Row, typical: Sequence[Kind], below: list[Row]) -> bool:
    """Whether the row just above the events is one of them."""
    triples = list(zip_longest(row.cells, row.kinds, typical))
    if any(kind is usual and kind in VALUES for _, kind, usual in triples):
        return not any(names.is_plainly_time(cell) for cell in row.cells)
    text = "".join(row.cells)
    if sum(map(str.isdigit, text)) > max(5, sum(map(str.isalpha, text))):
        return True
    if row.cells[0] == "#" or any(names.suggests_time(cell) for cell in row.cells[1:]):
        return False
    if any(usual in VALUES and _FAULTY_TIME.fullmatch(cell or "") for cell, _, usual in triples):
        return not names.is_plainly_time(row.cells[0])
    if names.suggests_time(row.cells[0]):
        return False
    # A header's names do not turn up again in their own columns.
    return any(
        cell and cell == again
        for other in below
        for cell, again, usual in zip(row.cells, other.cells, typical, strict=False)
        if usual is Kind.TEXT
    )


def _named_header(above: list[Row], wanted: Sequence[str]) -> Row | None:
    sought = set(map(names.folded, wanted))
    matches = [row for row in above if sought and sought <= set(map(names.folded, row.cells))]
    return matches[-1] if matches else None


def _likely_header(table: Table, above: list[Row], typical: Sequence[Kind]) -> Row | None:
    """The last full row above the events, unless an earlier one has as good a claim."""
    width = sum(kind is not Kind.EMPTY for kind in typical)
    full = [
        row
        for row in above
        if 2 * sum(map(bool, row.cells)) >= width and len(row.cells) >= min(width, 2)
    ]
    uncommented = [row for row in full if not is_comment(row.cells)]
    if not uncommented:
        return full[-1] if full else None
    *earlier, last = uncommented
    if any(map(names.is_plainly_time, last.cells)):
        return last
    for row in earlier:
        if sum(map(bool, row.cells)) >= sum(map(bool, last.cells)) and _rivals(row, last):
            raise ValueError(
                f"{table.place(last.line)}: {', '.join(last.cells)[:80]!r} holds no time; if it "
                "is an event, correct it, and if it is the header, pass one of its names as column"
            )
    return last


def _rivals(row: Row, last: Row) -> bool:
    if VALUES.intersection(row.kinds) or any(cell.endswith(":") for cell in row.cells):
        return False
    short = all(len(cell.split()) < 3 for cell in row.cells)
    about_time = any(map(names.suggests_time, row.cells))
    if any(map(names.suggests_time, last.cells)):
        return any(map(names.is_plainly_time, row.cells))
    adjacent = row.line + 1 == last.line
    return short + about_time + adjacent >= 2
