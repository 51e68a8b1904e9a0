"""What GDAL does not tell of a workbook: which cells are text, and where its dates start."""

from __future__ import annotations

import re
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable
from xml.parsers import expat

Cell = tuple[int, int]
"""A row, from 1, and a column, from 0."""
_Attributes = dict[str, str]


@dataclass
class CellTypes:
    """The facts about one sheet's cells that have to be read from its XML."""

    texts: set[Cell] = field(default_factory=set)
    """The cells that are not stored as numbers."""
    days_since_1904: dict[Cell, float] = field(default_factory=dict)
    """The value of every numeric cell, if the workbook counts dates from 1904, as old Macs do."""


def cell_types(path: Path, sheet: str) -> CellTypes | None:
    """The types of a sheet's cells, or None for a format that does not show them, such as xls."""
    try:
        with zipfile.ZipFile(path) as book:
            if "content.xml" in book.namelist():
                return _ods_cell_types(book, sheet)
            return _xlsx_cell_types(book, sheet)
    except (zipfile.BadZipFile, expat.ExpatError, KeyError, ValueError):
        return None


def _parse_xml(
    book: zipfile.ZipFile,
    member: str,
    on_element: Callable[[str, _Attributes], None],
    on_text: Callable[[str], None] | None = None,
) -> None:
    """Streams one XML file of the workbook. Tags and attributes lose their namespace prefixes."""

    def start_element(tag: str, attributes: _Attributes) -> None:
        unprefixed = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        on_element(tag.rpartition(":")[2], unprefixed)

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.CharacterDataHandler = on_text
    parser.StartElementHandler = start_element
    with book.open(member) as file:
        parser.ParseFile(file)


def _xlsx_cell_types(book: zipfile.ZipFile, sheet: str) -> CellTypes:
    member, counts_from_1904 = _find_xlsx_sheet(book, sheet)
    types = CellTypes()
    row = 0
    column = -1
    last_tag = ""

    # A cell is <c r="B7" t="s"><v>3</v></c>: its reference, its type and its value. A row or a cell
    # without a reference follows the one before it, and a cell without a type is a number.
    def on_element(tag: str, attributes: _Attributes) -> None:
        nonlocal row, column, last_tag
        last_tag = tag
        if tag == "row":
            row = int(attributes.get("r", row + 1))
            column = -1
        elif tag == "c":
            letters = re.sub("[^A-Z]", "", attributes.get("r", ""))
            column = _column_index(letters) if letters else column + 1
            if attributes.get("t", "n") != "n":
                types.texts.add((row, column))

    def on_text(text: str) -> None:
        if last_tag == "v" and text.strip() and (row, column) not in types.texts:
            types.days_since_1904[row, column] = float(text)

    _parse_xml(book, member, on_element, on_text if counts_from_1904 else None)
    return types


def _find_xlsx_sheet(book: zipfile.ZipFile, sheet: str) -> tuple[str, bool]:
    """The name of a sheet's file in the archive, and whether the workbook's dates start in 1904."""
    elements: list[tuple[str, _Attributes]] = []
    for member in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels"):
        _parse_xml(book, member, lambda tag, attributes: elements.append((tag, attributes)))
    # The workbook gives each sheet an id, and its relationships give each id a file.
    ids = {attributes["name"]: attributes["id"] for tag, attributes in elements if tag == "sheet"}
    targets = {attributes.get("Id"): attributes.get("Target", "") for _, attributes in elements}
    target = targets[ids[sheet]]
    sheet_member = target[1:] if target.startswith("/") else f"xl/{target}"
    from_1904 = any(attributes.get("date1904") in ("1", "true") for _, attributes in elements)
    return sheet_member, from_1904


def _column_index(letters: str) -> int:
    """The position of a column from its letters: A is 0, Z is 25 and AA is 26."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _ods_cell_types(book: zipfile.ZipFile, sheet: str) -> CellTypes:
    types = CellTypes()
    in_sheet = False
    # One element may stand for several equal rows, or several equal cells.
    rows = range(1, 1)
    next_column = 0

    def on_element(tag: str, attributes: _Attributes) -> None:
        nonlocal in_sheet, rows, next_column
        if tag == "table":
            in_sheet = attributes.get("name") == sheet
            rows = range(1, 1)
        elif tag == "table-row":
            row_count = int(attributes.get("number-rows-repeated", 1))
            rows = range(rows.stop, rows.stop + row_count)
            next_column = 0
        elif tag in ("table-cell", "covered-table-cell"):
            column_count = int(attributes.get("number-columns-repeated", 1))
            columns = range(next_column, next_column + column_count)
            if in_sheet and attributes.get("value-type") == "string":
                types.texts.update((row, column) for row in rows for column in columns)
            next_column = columns.stop

    _parse_xml(book, "content.xml", on_element)
    return types
