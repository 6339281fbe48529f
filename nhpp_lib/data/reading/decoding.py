"""From the bytes of a text file to its lines."""

import codecs
import io
import re
from collections.abc import Collection, Iterable, Sequence

# The mark of UTF-32-LE begins with that of UTF-16-LE, so it must be tried first.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
CODE_PAGES = (
    *("cp1252", "mac_roman", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp850", "cp932"),
    *("gb18030", "cp949", "cp950", "cp1255", "cp1256", "cp866", "cp874", "koi8-r"),
    *("iso8859-2", "iso8859-15"),
)
OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook",
    b"\x1f\x8b": "a gzip archive",
    b"PAR1": "a Parquet file",
    b"%PDF": "a PDF",
}


def text_lines(data: bytes, source: str, names: Sequence[str]) -> list[str]:
    """Decode a file. `names` are the column names that the caller expects to find in it."""
    for signature, description in OTHER_FORMATS.items():
        if data.startswith(signature):
            raise ValueError(f"{source} is {description}; save the table as CSV or .xlsx")
    try:
        text = _decode(data, names)
    except UnicodeDecodeError as error:
        raise ValueError(
            f"{source} is damaged at byte {error.start} ({error.reason}); export it again"
        ) from None
    if "\0" in text and re.search("[\x01-\x08]", text):
        raise ValueError(f"{source} is not a text file; save the table as CSV or .xlsx")
    text = text.replace("\0", "").replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a")
    return io.StringIO(text, newline=None).readlines()


def marked_encoding(data: bytes) -> str | None:
    """The form of UTF-16 or UTF-32 that a byte-order mark declares."""
    return next((encoding for mark, encoding in MARKS.items() if data.startswith(mark)), None)


def likeliest_page(data: bytes, names: Collection[str], pages: Iterable[str]) -> str:
    """The first of the code pages in which most of the `names` can be found."""
    texts = {page: data.decode(page, "replace") for page in pages}
    return max(texts, key=lambda page: sum(name in texts[page] for name in names))


def _decode(data: bytes, names: Sequence[str]) -> str:
    if encoding := marked_encoding(data):
        return data.decode(encoding)
    head = data[:65536]
    if b"\0" in head:
        # Only the right width and byte order put digits next to each other, or to a separator.
        def plausibility(encoding: str) -> int:
            return len(re.findall("[0-9][0-9,;\r\n]", head.decode(encoding, "replace")))

        if (encoding := max(("latin-1", *MARKS.values()), key=plausibility)) != "latin-1":
            return data.decode(encoding)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        data = data.removeprefix(codecs.BOM_UTF8)
    # Digits are the same in every code page, so the choice affects only the names of columns.
    pages = CODE_PAGES[:1] if "".join(names).isascii() else (*CODE_PAGES, "utf-8")
    return data.decode(likeliest_page(head, names, pages), "replace")
