"""Taking the chosen columns out of every row, with none left behind."""

import re
from collections import deque

from nhpp_lib.data.reading.forms import ZONE_HOURS, Kind, kind_of
from nhpp_lib.data.reading.table import Choice, Column, Table, is_comment, joined

_FOOTER_LABEL = re.compile(
    r"(?:(?:grand |sub)?totals?|summe?|gesamt|average|mean|median|min|max|count|rows)\W*"
    r"|(?:report )?(?:exported|generated|printed|downloaded)(?: on| at)?\W*",
    re.IGNORECASE,
)


def extract(choice: Choice) -> list[Column]:
    """Return each chosen column in full. Only blank rows and comments are passed over."""
    table, last = choice[0].table, len(choice) - 1
    columns = [*choice, *_suffix_columns(choice)]
    if not table.arrays:
        columns = _read_columns(table, columns)
    return [*columns[:last], joined(columns[last:], " ")]


def _read_columns(table: Table, columns: list[Column]) -> list[Column]:
    indices = [column.index for column in columns]
    dates = [column.index for column in table.columns() if column.kind is Kind.DATE]
    width, first_line, leading = table.width, table.first_line, indices[0]
    # A ragged row may have slipped sideways. That is harmless only if the slip would be noticed.
    slip_shows = dates == [leading] or (indices == [0] and 0 in dates)
    needed = max(indices) + 1
    targets: list[tuple[list[str], int]] = [([], index) for index in indices]
    lines = []
    last_rows: deque[list[str]] = deque(maxlen=5)
    for line, cells in table.rows():
        if line < first_line or not cells or ("#" in cells[0] and is_comment(cells)):
            continue
        if len(cells) != width or needed > width or not cells[leading].strip():
            if not "".join(cells).strip():
                continue
            if not slip_shows:
                _check_width(table, line, cells, needed)
            cells = cells + [""] * (needed - len(cells))
        lines.append(line)
        last_rows.append(cells)
        for values, index in targets:
            values.append(cells[index].strip())
    _refuse_footer(table, dict(zip(lines[-len(last_rows) :], last_rows, strict=True)))
    return [Column(table, index, values, lines) for values, index in targets]


def _refuse_footer(table: Table, last_rows: dict[int, list[str]]) -> None:
    """A total, or the date of an export, would otherwise pass for one more event."""
    earlier = [row.cells for row in table.sample if row.line < min(last_rows)]
    for line, cells in last_rows.items():
        label = next(filter(None, map(str.strip, cells)))
        if _FOOTER_LABEL.fullmatch(label) and not any(label in row for row in earlier):
            raise ValueError(
                f"{table.place(line)}: {label!r} looks like a footer, not an event; delete "
                "the row, or change that cell if it is an event"
            )


def _check_width(table: Table, line: int, cells: list[str], needed: int) -> None:
    named = max((i + 1 for i, name in enumerate(table.header) if name), default=table.width)
    too_long = "".join(cells[table.width :]).strip()
    if too_long or (needed > 1 and len(cells) < named):
        raise ValueError(
            f"{table.place(line)}: {', '.join(cells)[:80]!r} has {len(cells)} cell(s) where "
            f"the table has {table.width}, so its time cannot be told; correct or delete the row, "
            "and put quotation marks round any cell that holds the separator"
        )


def _suffix_columns(choice: Choice) -> list[Column]:
    """The columns just after the time that complete it, with AM or PM, or an offset."""
    if choice[0].kind is not Kind.DATE and len(choice) <= 3:
        return []
    found, last = [], choice[-1]
    example = "".join(last.sample[:1]) if len(choice) <= 2 else "1:00"
    example += ":00" * (len(example) <= 2)
    for column in last.table.columns()[last.index + 1 : last.index + 3]:
        if not column.sample or not all(map(_is_suffix, column.sample)):
            break
        example += f" {column.sample[0]}"
        if kind_of(example) not in (Kind.DATE, Kind.CLOCK):
            break
        found.append(column)
    return found


def _is_suffix(cell: str) -> bool:
    text = cell.lower().replace(".", "")
    offset = text[:1] in "+-" and len(text) == 6 and text[3] == ":"
    return offset or text in ("am", "pm") or (text in ZONE_HOURS and text not in ("z", "west"))
