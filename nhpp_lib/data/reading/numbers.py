"""Reading a column of numbers, whichever mark it uses for decimals."""

import re

import numpy as np

from nhpp_lib._arguments import Floats, Mask
from nhpp_lib.data.reading.forms import TO_SHAPE, Kind, plain
from nhpp_lib.data.reading.table import NO_SEPARATOR, Column

_WITH_POINT = rb"[-+]?(?:(?:0+|0{1,3}(?:[,' ]000)+)(?:\.0*)?|\.0+)(?:e[-+]?0+)?"
_SWAP_MARKS = bytes.maketrans(b".,", b",.")


def parse_numbers(cells: Column) -> Floats:
    import pandas as pd

    if cells.holds("iuf"):
        values = cells.values.to_numpy(np.float64, na_value=np.nan)
        cells.refuse(~np.isfinite(values), "is not a finite number")
        return values
    text = plain("\n".join(cells.texts))
    codes, shapes = pd.factorize(np.array(text.translate(TO_SHAPE).split(b"\n"), dtype=object))
    not_point = np.array([not _is_number(shape, comma=False) for shape in shapes])[codes]
    not_comma = np.array([not _is_number(shape, comma=True) for shape in shapes])[codes]
    cells.refuse(not_point & not_comma, "is not a number, as the other times are")
    if cells.table.separator == NO_SEPARATOR and b"," not in text:
        spaced = np.array([b" " in shape for shape in shapes])[codes]
        spaced &= np.array([cell.isascii() for cell in cells.texts]) if spaced.any() else False
        cells.refuse(spaced, "could be one number or two", "use commas between columns")
    if not_point.any() or not_comma.any():
        comma = not_point.sum() > not_comma.sum()
        cells.refuse(
            not_comma if comma else not_point, "has a different decimal mark from the rest"
        )
    else:
        marked = np.array([b"," in shape or b"." in shape for shape in shapes])[codes]
        comma = marked.any() and _comma_is_decimal(cells, text, marked)
    values = np.array(_floats(text, comma))
    cells.refuse(~np.isfinite(values), "is too large")
    rest, last = values[:-1], values[-1]
    if len(rest) > 3 and last > 2.5 * rest.max() > 0 and abs(rest.sum() / last - 1) < 1e-6:
        raise ValueError(f"{cells.quote(-1)} is the total of the times above it; delete that row")
    return values


def _comma_is_decimal(cells: Column, text: bytes, marked: Mask) -> bool:
    """Settle a column in which every mark is followed by three digits, as in 1,234 or 1.234."""
    has_comma, has_point = b"," in text, b"." in text
    if has_comma != has_point:
        if re.search(rb"(?m)^[-+]?0[.,]", text):
            return has_comma
        semicolons = cells.table.separator == ";"
        others = [cell for column in cells.table.columns() for cell in column.sample]
        commas_nearby = any(re.fullmatch(r"-?\d+,(\d\d?|\d{4,})", cell) for cell in others)
        if has_comma and (commas_nearby or (semicolons and marked.all())):
            return True
        if has_point and not commas_nearby and (not semicolons or marked.all()):
            return False
    raise ValueError(
        f"{cells.quote(int(marked.argmax()))} could have a decimal mark or a thousands separator; "
        "remove the separators, or add a 0 to the decimals of any one time"
    )


def sample_numbers(column: Column) -> Floats:
    """A rough reading of the first numbers in a column of them, enough to raise a doubt."""
    numbers = []
    for text in map(plain, column.sample if column.kind is Kind.NUMBER else []):
        if marks := [comma for comma in (False, True) if _is_number(text, comma)]:
            numbers += _floats(text, marks[0])
    return np.array(numbers)


def _is_number(text: bytes, comma: bool) -> bool:
    """Whether it is a number with a decimal `comma`, or else with a decimal point."""
    shape = text.translate(TO_SHAPE).translate(_SWAP_MARKS if comma else None)
    return bool(re.fullmatch(_WITH_POINT, shape))


def _floats(text: bytes, comma: bool) -> list[float]:
    text = text.translate(_SWAP_MARKS if comma else None).translate(None, b",' ")
    return [float(number) for number in text.split(b"\n")]
