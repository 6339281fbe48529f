"""Read a table however a spreadsheet has saved it, keeping enough to write it back unchanged.

The package's reader lends only its encodings: it finds a table by its dates, and forgets how it was
written.
"""

import codecs
import csv
import io
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

from course import CourseError
from nhpp_lib.data.reading.decoding import CODE_PAGES, likeliest_page, marked_encoding


@dataclass
class Line:
    number: int
    cells: list[str]
    text: str  # as it stands in the file, with its line ending

    @property
    def is_data(self) -> bool:
        return bool("".join(self.cells).strip()) and not self.cells[0].lower().startswith("sep=")

    def cell(self, column: int) -> str:
        return self.cells[column].strip() if column < len(self.cells) else ""


@dataclass
class Table:
    lines: list[Line]
    top: int  # which line is the header
    delimiter: str
    byte_order_mark: str
    encoding: str
    guessed: bool

    @property
    def header(self) -> list[str]:
        return self.lines[self.top].cells

    def put(self, line: Line, column: int, value: str) -> None:
        """Change one cell, and leave every other character of the line as it is."""
        body = line.text.rstrip("\r\n")
        ending = line.text[len(body) :]
        separator = re.escape(self.delimiter)
        cells = re.findall(rf'( *"(?:[^"]|"")*"|[^{separator}]*){separator}', body + self.delimiter)
        cells += [""] * (column + 1 - len(cells))
        quoted = cells[column].endswith('"') or self.delimiter in value
        cells[column] = f'"{value}"' if quoted else value
        line.text = self.delimiter.join(cells) + ending

    def to_bytes(self) -> bytes:
        text = self.byte_order_mark + "".join(line.text for line in self.lines)
        return text.encode(self.encoding)


def read(
    path: Path,
    is_header: Callable[[list[str]], bool],
    names: Collection[str] = (),
    encoding: str | None = None,
) -> Table | None:
    """The table, or None if no row is a header. Known `names` help to tell the code page."""
    text, encoding, guessed = _decode(path, names, encoding)
    body = text.lstrip("\ufeff")
    for delimiter in ",;\t|":
        lines, top = _split(path, body, delimiter, is_header)
        if top is None:
            continue
        width = len(lines[top].cells)
        for line in lines:
            if line.is_data and "".join(line.cells[width:]).strip():
                raise CourseError(
                    f"{path}, line {line.number}, has {len(line.cells)} cells under {width} "
                    "headings. Put double quotes round any cell that holds the separator, "
                    'as in "3,5"'
                )
        return Table(lines, top, delimiter, text.removesuffix(body), encoding, guessed)
    return None


def _decode(path: Path, names: Collection[str], encoding: str | None) -> tuple[str, str, bool]:
    data = path.read_bytes()
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise CourseError(f"{path} is a workbook; open it and save it as CSV")
    encoding = "utf-8" if data.startswith(codecs.BOM_UTF8) else marked_encoding(data) or encoding
    if encoding is None and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8"), encoding or "utf-8", False
    except (UnicodeError, LookupError) as error:
        if encoding:
            remedy = "open it in a spreadsheet and save it as UTF-8 CSV"
            raise CourseError(f"cannot read {path} as {encoding} ({error}); {remedy}") from error
    possible = (page for page in CODE_PAGES if "\ufffd" not in data.decode(page, "replace"))
    page = likeliest_page(data, names, possible)
    return data.decode(page), page, True


def _split(
    path: Path, text: str, delimiter: str, is_header: Callable[[list[str]], bool]
) -> tuple[list[Line], int | None]:
    raw = io.StringIO(text, newline="").readlines()
    reader = csv.reader(raw, delimiter=delimiter, skipinitialspace=True, strict=True)
    lines: list[Line] = []
    top, done = None, 0
    try:
        for cells in reader:
            if top is None and is_header(cells):
                top = len(lines)
            lines.append(Line(reader.line_num, cells, "".join(raw[done : reader.line_num])))
            done = reader.line_num
    except csv.Error as error:
        if top is not None:
            raise CourseError(f"{path}, line {done + 1}: {error}; check its quotes") from error
    return lines, top
