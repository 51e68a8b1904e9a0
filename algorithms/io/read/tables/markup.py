"""Reads a web page's table, or a spreadsheet in Excel's old XML. Web sites name both .xls."""

from __future__ import annotations

import re
from html.parser import HTMLParser

from .....core.messages import Caution, Message, PepitaError
from .axes import CoordinateChoices
from .header import named_header
from .rows import RawRows, Row, TableForm

_MARKUP = re.compile(r"\s*<(?:[?!]|html|table|head|body|meta|style|div|workbook)", re.IGNORECASE)
# The most rows or columns that a cell may span. Without a limit, one number could fill the memory.
_WIDEST_SPAN = 1000


def read_markup(
    lines: list[str], wanted: CoordinateChoices, notes: list[Message]
) -> RawRows | None:
    """The longest table, from those with coordinates if any has them. Other text gives None."""
    text = "\n".join(lines)
    if not _MARKUP.match(text):
        return None
    parser = _TableParser()
    parser.feed(text)
    parser.close()
    all_tables = [table.rows() for table in parser.tables]
    tables = [rows for rows in all_tables if rows]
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
        if sum(named_header(rows, wanted) is not None for rows in tables) > 1:
            note = Caution(
                "{text} Others seem to hold samples too. To read one, save it as xlsx or CSV.",
                text=note,
            )
        notes.append(note)
    return RawRows(best, TableForm.SHEET)


class _MarkupTable:
    """The cells of one table, gathered as the parser meets them."""

    def __init__(self) -> None:
        self._cells: dict[tuple[int, int], str] = {}
        """The text at each row, from 1, and column, from 0."""
        self._row = 0
        self._column = -1
        self._in_cell = False

    def start_row(self) -> None:
        self._row += 1
        self._column = -1
        self._in_cell = False

    def start_cell(self, attributes: dict[str, str | None]) -> None:
        """Opens the next free cell, and reserves the others that it spans."""

        def number(name: str, default: int) -> int:
            text = attributes.get(name) or ""
            return min(int(text), _WIDEST_SPAN) if text.isdecimal() else default

        # Excel's XML skips empty cells, and then gives the column, counted from 1.
        next_column = self._column + 1
        self._column = number("ss:index", next_column + 1) - 1
        while (self._row, self._column) in self._cells:
            self._column += 1
        # HTML counts all the cells of a span, and Excel only those after the first.
        height = max(number("rowspan", number("ss:mergedown", 0) + 1), 1)
        width = max(number("colspan", number("ss:mergeacross", 0) + 1), 1)
        for down in range(height):
            for across in range(width):
                self._cells[self._row + down, self._column + across] = ""
        self._in_cell = True

    def add_text(self, text: str) -> None:
        if self._in_cell:
            self._cells[self._row, self._column] += text

    def end_cell(self) -> None:
        self._in_cell = False

    def rows(self) -> list[Row]:
        """The rows that are not blank, with each run of white space made one space."""
        width = max((column for _, column in self._cells), default=-1) + 1
        rows = []
        for number in range(1, self._row + 1):
            texts = (self._cells.get((number, column), "") for column in range(width))
            cells = tuple(" ".join(text.split()) for text in texts)
            if any(cells):
                rows.append(Row(number, cells))
        return rows


class _TableParser(HTMLParser):
    """Gathers every table of a document, nested ones too."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_MarkupTable] = []
        self._open_tables: list[_MarkupTable] = []
        """The tables that the parser is inside, the innermost last."""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        if tag == "table":
            table = _MarkupTable()
            self.tables.append(table)
            self._open_tables.append(table)
        elif self._open_tables and tag in ("tr", "row"):
            self._open_tables[-1].start_row()
        elif self._open_tables and tag in ("td", "th", "cell"):
            self._open_tables[-1].start_cell(dict(attrs))
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        tag = tag.removeprefix("ss:")
        if self._open_tables and tag == "table":
            self._open_tables.pop()
        elif self._open_tables and tag in ("td", "th", "cell", "tr", "row"):
            self._open_tables[-1].end_cell()

    def handle_data(self, data: str) -> None:
        if self._open_tables:
            self._open_tables[-1].add_text(data)
