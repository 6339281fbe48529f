"""Choosing the columns that hold the times, when the caller has not."""

from nhpp_lib.data.reading import names
from nhpp_lib.data.reading.columns import argument, counted_dates, packed_patterns, sample_texts
from nhpp_lib.data.reading.counts import refuse_named_counts
from nhpp_lib.data.reading.formats import EPOCHS, by_pattern
from nhpp_lib.data.reading.forms import Kind, has_time_of_day
from nhpp_lib.data.reading.table import Choice, Column, Table


def choose(table: Table, columns: list[Column]) -> Choice:
    """Return the only reasonable choice, or else ask the caller to make one."""
    used = [column for column in columns if column.sample]
    fitting = _fitting_format(table, used)
    options, sure = (fitting, True) if fitting else _options(columns, used)
    options = options or [(column,) for column in used]
    readings = {option: _other_reading(option) for option in options[:12]}
    ways = " or ".join(
        way
        for option, (_, formats) in readings.items()
        for way in [f"{argument(option)}, format={x!r}" for x in formats] or [argument(option)]
    )
    choice = options[0] if sure and len(options) == 1 else ()
    refuse_named_counts(columns, choice, ways)
    doubts = "".join(f"{doubt}. " for doubt, _ in readings.values() if doubt)
    if not choice:
        if any(map(names.is_period, table.header)):
            doubts += "If the rows are counts, use fit_counts. "
        raise ValueError(f"{table.source}: which column holds the times? {doubts}Pass {ways}")
    # A lone column of Unix times keeps its numbers, and brings only a warning.
    if doubts and readings[choice][1][0] not in EPOCHS:
        plain = f"; or {argument(choice)} alone if they are the times as they stand"
        raise ValueError(f"{table.source}: {doubts}Pass {ways}" + plain * (len(choice) == 1))
    return choice


def _other_reading(choice: Choice) -> tuple[str, list[str]]:
    """What these columns may hold instead of plain times, and the formats that would read it."""
    first = choice[0]
    label = repr(first.name) if first.name else f"Column {first.index}"
    if first.table.format is not None or first.kind is Kind.DATE:
        return "", []
    if patterns := packed_patterns(choice):
        return f"{label} may hold dates written as digits alone", patterns
    if format := counted_dates(first):
        return f"{label} may hold {EPOCHS[format].description}", [format]
    if len(choice) == 1 and names.suggests_gap(first.name):
        return f"The numbers in {label} look like gaps between events", ["gaps"]
    return "", []


def _fitting_format(table: Table, used: list[Column]) -> list[Choice]:
    """The columns, or runs of them, that the caller's format reads."""
    if table.format is None:
        return []
    if table.format == "gaps":
        return [(column,) for column in used if names.suggests_gap(column.name)]
    if (pattern := table.pattern) is None:
        counted = [column for column in used if counted_dates(column) == table.format]
        pairs: list[Choice] = [(a, b) for a in counted for b in used if _serial_pair(a, b)]
        return pairs or [(column,) for column in counted]

    def fits(choice: Choice) -> bool:
        texts = sample_texts(choice)
        return 2 * sum(by_pattern(text, pattern) is not None for text in texts) > len(texts)

    sizes = range(1, min(len(pattern.split()), 6) + 1)
    runs = [tuple(used[k : k + size]) for size in sizes for k in range(len(used) - size + 1)]
    return list(filter(fits, runs))


def _options(columns: list[Column], used: list[Column]) -> tuple[list[Choice], bool]:
    """The columns that may hold the times, and whether a sole option can be trusted."""
    named = [column for column in columns if names.suggests_time(column.name)]
    if len(used) == 1 and set(named) <= set(used):
        return [(used[0],)], True
    clocks = list(filter(_may_be_clock, columns))
    if dates := [column for column in used if column.kind is Kind.DATE]:
        return _dated(columns, dates, clocks)
    if len(parts := _parts(columns, names.PARTS)) >= 3:
        clocks = [] if parts[3:] else clocks
        sure = all(clock.kind is Kind.CLOCK and _belongs(parts[2], clock) for clock in clocks)
        return [(*parts, clock) for clock in clocks] + [parts] * (not sure or not clocks), sure
    pairs = [(a, b) for a in named for b in clocks if a is not b and names.suggests_date(a.name)]
    if in_digits := [pair for pair in pairs if packed_patterns(pair) or _serial_pair(*pair)]:
        return [*in_digits], False
    return _undated(columns, named)


def _serial_pair(date: Column, clock: Column) -> bool:
    """Whether these are a spreadsheet's date, and its time of day as a fraction."""
    fractions = all(cell[:2] in ("0", "0.", "0,") for cell in clock.sample)
    return fractions and names.is_plainly_time(clock.name) and counted_dates(date) == "spreadsheet"


def _parts(columns: list[Column], parts: list[names.Words]) -> Choice:
    """The columns of the year, the month and so on, as far as the first that is missing."""
    found: list[Column] = []
    for is_part in parts:
        matches = [column for column in columns if is_part(column.name) and column not in found]
        if not matches:
            break
        found.append(matches[0])
    return tuple(found)


def _may_be_clock(column: Column) -> bool:
    named = names.suggests_clock(column.name)
    return column.kind is Kind.CLOCK or (named and column.kind is not Kind.DATE)


def _belongs(date: Column, clock: Column) -> bool:
    adjacent = abs(clock.index - date.index) == 1 and not names.suggests_duration(clock.name)
    return adjacent or names.is_plainly_time(clock.name)


def _dated(
    columns: list[Column], dates: list[Column], clocks: list[Column]
) -> tuple[list[Choice], bool]:
    parts = _parts(columns, names.PARTS[3:])
    options: list[Choice] = []
    sure = True
    for date in dates:
        timed = any(map(has_time_of_day, date.sample))
        if timed or not clocks or parts[1:]:
            options.append((date,) if timed or not parts[1:] else (date, *parts))
            continue
        options += [(date, clock) for clock in clocks]
        if clocks[0].kind is Kind.NUMBER or not _belongs(date, clocks[0]):
            options.append((date,))
            sure = False
    # A column called "time" is a candidate even if it is unreadable: that must be reported.
    taken = {column for option in options for column in option}
    for column in columns:
        if column not in taken and names.words(column.name) in ("time", "timestamp", "datetime"):
            options.append((column,))
    events = [option for option in options if not names.is_bookkeeping(option[0].name)]
    if len(events) == 1 and names.is_plainly_time(events[0][0].name):
        return events, sure
    if not events and len(columns) > 1:
        return [], False
    return options, sure


def _undated(columns: list[Column], named: list[Column]) -> tuple[list[Choice], bool]:
    """Any numbers could be taken for times, so among several columns a name must vouch for them."""
    if len(named) == 1 and not names.suggests_duration(name := named[0].name):
        plain = names.is_plainly_time(name)
        # The real times may be numbers that count dates, or text in a form that is not understood.
        rivals = [
            column
            for column in columns
            if counted_dates(column)
            and (not plain or names.is_time_unit(name) or names.suggests_moment(column.name))
        ]
        if rivals and not counted_dates(named[0]):
            return [(column,) for column in columns if column in rivals + named], False
        texts = (column.sample[0] for column in columns if column.kind is Kind.TEXT)
        if plain or not any(sum(map(str.isdigit, text)) >= 5 for text in texts):
            return [(named[0],)], True
    return [(column,) for column in columns if column.kind is Kind.NUMBER or column in named], False
