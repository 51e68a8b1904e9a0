"""What GDAL does not tell of a workbook: which cells are text, and the whole of its dates."""

from __future__ import annotations

import re
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable
from xml.parsers import expat

from .cell_formats import BUILT_IN_DATE_FORMATS, formatted_text

Cell = tuple[int, int]
"""A row, from 1, and a column, from 0."""
_Attributes = dict[str, str]


@dataclass
class CellTypes:
    """The facts about one sheet's cells that have to be read from its XML."""

    texts: set[Cell] = field(default_factory=set)
    """The cells that are not stored as numbers."""
    formatted: dict[Cell, str] = field(default_factory=dict)
    """The text of each number whose format is a date's, a time's or one of the user's own."""
    uncalculated: list[str] = field(default_factory=list)
    """The references, such as B7, of the formulas that were saved without their results."""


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
    formats = _xlsx_formats(book)
    types = CellTypes()
    row = 0
    column = -1
    last_tag = ""
    cell_attributes: _Attributes = {}
    awaits_result = False

    # A cell is <c r="B7" t="s" s="2"><f>A7</f><v>3</v></c>: its reference, type and style, its
    # formula and its value. A row or a cell without a reference follows the one before it, and a
    # cell without a type is a number.
    def on_element(tag: str, attributes: _Attributes) -> None:
        nonlocal row, column, last_tag, cell_attributes, awaits_result
        starts_cell = last_tag == "c"
        last_tag = tag
        if tag == "row":
            row = int(attributes.get("r", row + 1))
            column = -1
        elif tag == "c":
            letters = re.sub("[^A-Z]", "", attributes.get("r", ""))
            column = _column_index(letters) if letters else column + 1
            cell_attributes = attributes
            awaits_result = False
            if attributes.get("t", "n") != "n":
                types.texts.add((row, column))
        elif tag == "f" and starts_cell and (row, column) not in types.texts:
            types.uncalculated.append(cell_attributes.get("r", str(row)))
            awaits_result = True

    def on_text(text: str) -> None:
        nonlocal awaits_result
        if last_tag != "v" or not text.strip() or (row, column) in types.texts:
            return
        if awaits_result:
            types.uncalculated.pop()
            awaits_result = False
        if code := formats.get(cell_attributes.get("s", "0")):
            types.formatted[row, column] = formatted_text(text.strip(), code, counts_from_1904)

    _parse_xml(book, member, on_element, on_text)
    return types


def _xlsx_formats(book: zipfile.ZipFile) -> dict[str, str]:
    """The code of each cell style's number format, by the style's number, if it may be a date's."""
    if "xl/styles.xml" not in book.namelist():
        return {}
    codes = dict(BUILT_IN_DATE_FORMATS)
    format_ids: list[int] = []
    section = ""

    def on_element(tag: str, attributes: _Attributes) -> None:
        nonlocal section
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            codes[int(attributes["numFmtId"])] = attributes["formatCode"]
        elif (section, tag) == ("cellXfs", "xf"):
            format_ids.append(int(attributes.get("numFmtId", 0)))

    _parse_xml(book, "xl/styles.xml", on_element)
    return {str(style): codes.get(format_id, "") for style, format_id in enumerate(format_ids)}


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
