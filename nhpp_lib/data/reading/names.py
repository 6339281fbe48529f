"""What the name of a column suggests. A name picks a column or raises a doubt, and no more."""

import re
import unicodedata

_UNITS = r"(?:milli)?sec(?:ond)?s?|min(?:ute)?s?|h(?:ou)?rs?|days?|weeks?|years?"
_CLOCKS = r"times?|hours?|hh ?mm(?: ?ss)?|hora|heure|ora|(?:uhr)?zeit|tijd|tid"
_PLAIN = rf"t|(?:event |origin )?(?:date ?time|time ?stamps?|dates?|{_CLOCKS})|fecha|datum"
_EVENTS = (
    r"(?:event|fault|failure|case|call|arrival|departure|incident|accident|occurrence|visit"
    r"|(?:earth)?quake|rental|request|admission|claim|defect|bug)"
)


def folded(name: str) -> str:
    """Return a name without the differences that a person would not notice."""
    return " ".join(unicodedata.normalize("NFKC", name).lstrip("#").casefold().split())


def words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


class Words:
    """A test of whether a name is, or else contains, one of some words."""

    def __init__(self, pattern: str, whole: bool = False) -> None:
        self.pattern = rf"^(?:{pattern})$" if whole else rf"\b(?:{pattern})\b"

    def __call__(self, name: str) -> bool:
        return bool(re.search(self.pattern, words(name)))


is_plainly_time = Words(rf"(?:{_PLAIN})(?: (?:utc|gmt|local|[smhd]|{_UNITS}))?", whole=True)
is_time_unit = Words(
    rf"(?:in )?(?:decimal )?(?:[mnuμ]?s|[hd]|[mu]sec|yrs?|{_UNITS})(?: since .*)?|utc|gmt|ts"
    r"|iso ?8601|(?:yy|mm|dd|hh|ss|utc|[ tz])+",
    whole=True,
)
suggests_time = Words(rf"{_PLAIN}|{_UNITS}|when|arrivals?|departures?|created|occurred")
suggests_moment = Words(r"\w{3,}ed|start|begin|end|at|on|ts|stamp|epoch|unix")
suggests_date = Words(r"date(?:time)?|datum|fecha|ymd|(?:yy|mm|dd){3,4}")
suggests_clock = Words(_CLOCKS)
suggests_duration = Words(
    r"\w*(?:dura|dauer|durée|length|wait|delay|gap|interval|inter ?arrival|between|service"
    r"|talk|hold|handl|spent|taken|respon)\w*"
)
suggests_gap = Words(
    r"gaps?|between|inter(?:vals?| ?(?:arrival|event|fail|spike|occurrence)\w*)|wait\w*|durations?"
    r"|(?:since|from) (?:the )?(?:last|prev\w*)|to next|delta\w*|diff\w*|dt|tbf|iat|iei|isi"
)
is_count = Words(
    rf"n|(?:(?:daily|hourly|weekly|monthly|total|{_EVENTS}s?) )?(?:counts?|cnt|freq(?:uency)?)"
    rf"|tally|(?:(?:n|num|no|number|count|total|new|daily) ?(?:of )?)?{_EVENTS}s(?: per \w+)?",
    whole=True,
)
# A plural such as "storms", but not "status", "axis" or "address".
suggests_count = Words(r"\w+[^\Wisu]s|sold|freq(?:uency)?")
is_period = Words("months?|quarter|period|bin", whole=True)
is_identifier = Words(r"id|index|key|code|ref|zip")
# What is measured on one event, and so is no count of events.
is_mark = Words(
    r"mag\w*|marks?|size|depth|severity|priority|type|class|level|amount|cost|price|age"
    r"|odometer|mileage"
)
# About the record, rather than the event.
is_bookkeeping = Words(r"\w*(?:update|modified|edited|exported|imported)\w*")
PARTS = [
    Words(rf"(?:event |origin )?(?:{part})(?: utc)?", whole=True)
    for part in (
        *("year|yr|yyyy|yy", "month|mon?|mm", "day(?: of month)?|dy|dd"),
        *("hour|hr|hh?", "minute|min?|mn|mm", "seconds?|sec|ss?"),
    )
]
