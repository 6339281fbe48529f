"""The ways of writing a time, and what kind of thing one cell holds.

A cell's *shape* is its text in lower case with every digit made 0. A long column has few shapes,
so each is matched once, and the match says where the fields lie in every cell of that shape.
"""

import re
import string
import unicodedata
from enum import Enum
from functools import cache, lru_cache

TO_SHAPE = bytes.maketrans(
    (string.digits + string.ascii_uppercase).encode(), b"0" * 10 + string.ascii_lowercase.encode()
)
MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
ZONE_HOURS = {
    **{"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1},
    **{"cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9, "aest": 10, "aedt": 11},
    **{"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
}

_MONTH = rf"(?P<name>{'|'.join(MONTHS)}|sept|{'|'.join(name[:3] for name in MONTHS)})\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>0000|00)"
_DATES = (
    r"(?P<year>0000)(?P<mark>[-/.]) ?(?P<month>00?)(?P=mark) ?(?P<day>00?)\.?",
    rf"(?P<first>00?)(?P<mark>[-/.]) ?(?P<second>00?)(?P=mark) ?{_YEAR}",
    rf"{_DAY}(?: of)?[-/. ]*{_MONTH}[-/, ]*{_YEAR}",
    rf"{_MONTH}[-/ ]*{_DAY}[-/, ]+{_YEAR}",
    rf"(?P<year>0000)[-/ ]{_MONTH}[-/ ]{_DAY}",
)
_HALF = r"(?: *(?P<half>[ap])\.? ?m\.?)?"
_ZONE = (
    r"(?: *(?:utc|gmt)?(?P<sign>[-+])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?"
    rf"(?: [a-z]{{3,4}}| \([a-z ]+\))?| *(?P<zone>{'|'.join(ZONE_HOURS)}))?"
)
_SECONDS = r"(?P<seconds>00)(?:[.,](?P<fraction>0+))?"
_TIME = rf"(?P<hour>00?)(?:[:.h](?P<minute>00)(?:[:.]{_SECONDS})?|(?= *[ap]\.?m)){_HALF}"
_PACKED_TIME = rf"(?P<hour>00):?(?P<minute>00)(?::?{_SECONDS})?"
_PACKED_DATE = r"(?P<year>0000)(?P<month>00)(?P<day>00)"

# Looser than what can be read, so that 1234,567.8 is reported, and not split at its comma.
_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,' ]\d{3})*(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?", re.I)
_PACKED = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:\d{4}|\d{6})?")


class Kind(Enum):
    EMPTY = "empty"
    TEXT = "text"
    NUMBER = "number"
    DATE = "date, with or without a time of day"
    CLOCK = "time of day"


VALUES = frozenset({Kind.NUMBER, Kind.DATE, Kind.CLOCK})


@cache
def _patterns() -> list[re.Pattern[str]]:
    clock = _TIME + _ZONE
    patterns = [
        *(rf"{_WEEKDAY}{date}(?:(?:[t_:]|,? +(?:at |- )?|,){clock})?" for date in _DATES),
        *(rf"{clock},? +{_WEEKDAY}{date}" for date in _DATES),
        rf"{_WEEKDAY}{_MONTH} +{_DAY} +{clock} +(?P<year>0000)",
        rf"{_PACKED_DATE}(?:[-t_ ]?{_PACKED_TIME}{_ZONE})?",
        rf"{_PACKED_DATE}[t ]{clock}",
    ]
    return [re.compile(pattern) for pattern in patterns]


def plain(text: str) -> bytes:
    """Return ASCII, with typographic spaces, dashes and digits made ordinary."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text)
        for fancy, ordinary in zip("\u2212\u2013\u2010\u2019", "---'", strict=True):
            text = text.replace(fancy, ordinary)
    return text.encode("ascii", "replace")


@lru_cache(maxsize=4096)
def match_shape(shape: bytes) -> re.Match[str] | None:
    """Find the fields of a date, with or without a time of day."""
    if len(shape) > 100:
        return None
    text = shape.decode()
    return next(filter(None, (pattern.fullmatch(text) for pattern in _patterns())), None)


def match_cell(cell: str) -> re.Match[str] | None:
    return match_shape(plain(cell).translate(TO_SHAPE))


def kind_of(cell: str) -> Kind:
    if not cell:
        return Kind.EMPTY
    if len(cell) <= 100 and _NUMBER.fullmatch(plain(cell).decode()):
        return Kind.NUMBER
    if match_cell(cell):
        return Kind.DATE
    return Kind.CLOCK if match_cell(f"1970-01-01 {cell}") else Kind.TEXT


def is_packed_date(cell: str) -> bool:
    """Whether a number could be a date such as 20240131."""
    return bool(_PACKED.fullmatch(cell))


def has_time_of_day(cell: str) -> bool:
    """Whether a date comes with a time other than midnight, which may be mere padding."""
    match, text = match_cell(cell), plain(cell).decode()
    if not match or not match["hour"]:
        return False
    hour, minute, seconds = (
        int(text[slice(*match.span(name))] or 0) for name in ("hour", "minute", "seconds")
    )
    return bool(minute or seconds or hour != (12 if match.groupdict().get("half") == "a" else 0))
