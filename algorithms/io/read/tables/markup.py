"""Reads a web page's table, or a spreadsheet in Excel's old XML. Web sites name both .xls."""

from __future__ import annotations

import re
from html.parser import HTMLParser

from .....core.messages import Message, PepitaError
from .axes import Wanted
from .header import named_header
from .rows import Form, RawRows, Row

_MARKUP = re.compile(r"\s*<(?:[?!]|html|table|head|body|meta|style|div|workbook)", re.IGNORECASE)
_WIDEST_SPAN = 1000


def read_markup(lines: list[str], wanted: Wanted, notes: list[Message]) -> RawRows | None:
    """The longest of the tables that have coordinates. None if the text is no markup."""
    text = "\n".join(lines)
    if not _MARKUP.match(text):
        return None
    parser = _Tables()
    parser.feed(text)
    parser.close()
    tables = [rows for table in parser.tables if (rows := table.rows())]
    if not tables:
        raise PepitaError(
            "The file is a web page or XML with no table in it. Open it in a spreadsheet, and save "
            "it as xlsx or CSV."
        )
    best = max(tables, key=lambda rows: (named_header(rows, wanted) is not None, len(rows)))
    if len(tables) > 1:
        note = Message(
            "The file has {count} tables, and number {number} was read.",
            count=len(tables),
            number=tables.index(best) + 1,
        )
        notes.append(note)
    return RawRows(best, Form.SHEET)


class _Table:
    def __init__(self) -> None:
        self.cells: dict[tuple[int, int], str] = {}
        self.row, self.column, self.open = 0, -1, False

    def start_cell(self, given: dict[str, str | None]) -> None:
        def number(name: str, default: int) -> int:
            text = given.get(name) or ""
            return min(int(text), _WIDEST_SPAN) if text.isdecimal() else default

        self.column, self.open = number("ss:index", self.column + 2) - 1, True
        while (self.row, self.column) in self.cells:
            self.column += 1
        for down in range(max(number("rowspan", number("ss:mergedown", 0) + 1), 1)):
            for across in range(max(number("colspan", number("ss:mergeacross", 0) + 1), 1)):
                self.cells[self.row + down, self.column + across] = ""

    def rows(self) -> list[Row]:
        columns = range(max((column for _, column in self.cells), default=-1) + 1)
        rows = (
            Row(row, tuple(" ".join(self.cells.get((row, i), "").split()) for i in columns))
            for row in range(1, self.row + 1)
        )
        return [row for row in rows if any(row.cells)]


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._inside: list[_Table] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        if tag == "table":
            self.tables.append(_Table())
            self._inside.append(self.tables[-1])
        elif self._inside and tag in ("tr", "row"):
            table = self._inside[-1]
            table.row, table.column, table.open = table.row + 1, -1, False
        elif self._inside and tag in ("td", "th", "cell"):
            self._inside[-1].start_cell(dict(attrs))
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        if self._inside and tag == "table":
            self._inside.pop()
        elif self._inside and tag in ("td", "th", "cell", "tr", "row"):
            self._inside[-1].open = False

    def handle_data(self, data: str) -> None:
        if self._inside and (table := self._inside[-1]).open:
            table.cells[table.row, table.column] += data
