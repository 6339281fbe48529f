"""Finding the table of events in a file, which may have several sheets."""

import contextlib
import operator
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeAlias

from nhpp_lib.data.reading import names
from nhpp_lib.data.reading.columns import counted_dates, look_up
from nhpp_lib.data.reading.decoding import text_lines
from nhpp_lib.data.reading.formats import EXAMPLE
from nhpp_lib.data.reading.forms import Kind
from nhpp_lib.data.reading.frames import frame_table, worksheets
from nhpp_lib.data.reading.layout import find_layout
from nhpp_lib.data.reading.markdown import markdown_blocks
from nhpp_lib.data.reading.separators import split_lines
from nhpp_lib.data.reading.table import Choice, Table, is_comment

Keys: TypeAlias = list[str | int]


def find_table(path: Any, column: Any, sheet: Any, format: str | None) -> tuple[Table, Choice]:
    """Return the table, and the columns that `column` names."""
    keys = _keys(column)
    if isinstance(path, str | os.PathLike):
        file = Path(path).expanduser()
        sheets, keys = _chosen_sheet(_sheets(file, keys, format), sheet, keys, file.name)
        table = _only_table(sheets, _names(keys), file.name)
    elif sheet is not None:
        raise ValueError(f"sheet = {sheet!r} is for a file; leave it out for a table or for dates")
    else:
        table = frame_table(path, format)
    return table, tuple(look_up(table, key) for key in keys)


def _sheets(file: Path, keys: Keys, format: str | None) -> dict[str | int, Table]:
    """The worksheets by name, or the tables in a text file by position."""
    data = file.read_bytes()
    if data.startswith(b"PK\x03\x04"):
        return worksheets(data, file.name, format)
    several = any(isinstance(key, int) and key > 0 for key in keys)
    blocks = markdown_blocks(text_lines(data, file.name, _names(keys)))
    return {k: split_lines(lines, file.name, several, format) for k, lines in enumerate(blocks)}


def _keys(column: Any) -> Keys:
    if column is None:
        return []
    given = list(column) if isinstance(column, tuple | list) else [column]
    with contextlib.suppress(TypeError):
        keys = [key if isinstance(key, str) else operator.index(key) for key in given]
        if 0 < len(set(keys)) == len(keys) <= 6 and not any(isinstance(k, bool) for k in given):
            return keys
    raise TypeError(
        "column must be a name, a position, or up to six different ones, such as (date, time) or "
        f"(year, month, day), not {column!r}"
    )


def _names(keys: Keys) -> list[str]:
    return [key for key in keys if isinstance(key, str)]


def _chosen_sheet(
    sheets: dict[str | int, Table], wanted: Any, keys: Keys, source: str
) -> tuple[dict[str | int, Table], Keys]:
    """Follow `sheet`, or else a column such as "Sheet!name", "Sheet!0" or "Sheet!"."""
    for position, (name, sheet) in enumerate(sheets.items()):
        prefix = f"{name}!"
        if wanted in (name, position, position - len(sheets)):
            return {name: sheet}, keys
        if wanted is None and sheet.worksheet and any(x.startswith(prefix) for x in _names(keys)):
            rest = [key.removeprefix(prefix) if isinstance(key, str) else key for key in keys]
            return {name: sheet}, [int(k) if str(k).isdecimal() else k for k in rest if k != ""]
    if wanted is not None:
        raise ValueError(f"{source} has no sheet {wanted!r}; pass {_options(sheets)}")
    return sheets, keys


def _options(sheets: Iterable[str | int]) -> str:
    return " or ".join(f"sheet={name!r}" for name in sheets)


def _only_table(sheets: dict[str | int, Table], wanted: list[str], source: str) -> Table:
    tables = {name: each for name in sheets if (each := find_layout(sheets[name], wanted))}
    if not tables:
        raise ValueError(_why_no_table(list(sheets.values()), source))
    sought = set(map(names.folded, wanted))
    likely = [
        name
        for name, each in tables.items()
        if (sought <= set(map(names.folded, each.header)) if wanted else _may_hold_times(each))
    ] or list(tables)
    if len(likely) > 1:
        raise ValueError(f"{source}: which sheet holds the events? Pass {_options(likely)}")
    return tables[likely[0]]


def _may_hold_times(table: Table) -> bool:
    columns = table.columns()
    kinds = [column.kind for column in columns if column.sample]
    named = any(map(names.suggests_time, table.header))
    counted = any(map(counted_dates, columns[: table.width]))
    return named or counted or Kind.DATE in kinds or kinds == [Kind.NUMBER]


def _why_no_table(sheets: list[Table], source: str) -> str:
    for sheet in sheets:
        rows = [row for row in sheet.head if not is_comment(row.cells)]
        if dated := [row for row in rows if any(map(str.isdigit, "".join(row.cells)))] or rows[1:]:
            return (
                f"{sheet.place(dated[0].line)}: no time can be read in "
                f"{' '.join(dated[0].cells)[:80]!r}, or in the rows after it; write times like "
                "2024-01-31 14:05 or as numbers, with a comma, semicolon, tab or pipe between "
                f"cells, or pass their form as in {EXAMPLE}"
            )
    source = sheets[0].source if len(sheets) == 1 else source
    return f"{source} holds no events: it is empty, or has only a header"
