"""The argument that names a column, and the dates that a column of numbers may hide."""

from nhpp_lib.data.reading import names
from nhpp_lib.data.reading.formats import epoch_of, fitting_patterns
from nhpp_lib.data.reading.forms import Kind
from nhpp_lib.data.reading.numbers import sample_numbers
from nhpp_lib.data.reading.table import Choice, Column, Table, as_texts


def look_up(table: Table, key: str | int) -> Column:
    """Return a column that the caller has named or numbered."""
    source, width, columns = table.source, table.width, table.columns()
    if isinstance(key, int):
        if not -width <= key < width:
            raise ValueError(f"column = {key}, but {source} has columns 0 to {width - 1}")
        return columns[key % width]
    named = columns[: len(table.header)]
    found = [column for column in named if column.name == key] or [
        column for column in named if names.folded(column.name) == names.folded(key)
    ]
    if len(found) > 1:
        options = " or ".join(f"column={column.index}" for column in found)
        raise ValueError(f"{source} has {len(found)} columns named {key!r}; pass {options}")
    if not found:
        has = f"its columns are {table.header}" if table.header else "it has no header"
        raise ValueError(
            f"{source} has no column {key!r}: {has}; pass column as a name in the header, "
            "or as a position counted from 0"
        )
    return found[0]


def argument(choice: Choice) -> str:
    """The way to make this choice."""
    header = choice[0].table.header
    keys = [x.name if x.name and header.count(x.name) == 1 else x.index for x in choice]
    return f"column={keys[0] if len(keys) == 1 else tuple(keys)!r}"


def sample_texts(choice: Choice) -> list[str]:
    """The first few times, with the cells of each row joined."""
    rows = zip(*(as_texts(column.values[:50]) for column in choice), strict=True)
    return [" ".join(row) for row in rows if all(row)]


def counted_dates(column: Column) -> str | None:
    """The format that would make recent dates of a column of numbers, if there is one."""
    numbers, name = sample_numbers(column), column.name
    is_other = names.is_identifier(name) or (names.is_mark(name) and not names.suggests_time(name))
    return epoch_of(numbers) if len(numbers) and not is_other else None


def packed_patterns(choice: Choice) -> list[str]:
    """The formats that would make dates of numbers such as 081109, if dates are expected."""
    expected = len(choice) == 2 or names.suggests_date(choice[0].name)
    if expected and choice[0].kind is not Kind.DATE:
        texts = [text for text in sample_texts(choice) if text[0].isdigit()]
        return fitting_patterns(texts) if texts else []
    return []
