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
Start = Callable[[str, dict[str, str]], None]


@dataclass
class CellTypes:
    texts: set[Cell] = field(default_factory=set)
    days_since_1904: dict[Cell, float] = field(default_factory=dict)
    """Every number, if the workbook counts its dates from then, as old Macs do."""


def cell_types(path: Path, sheet: str) -> CellTypes | None:
    """None for a format that keeps them to itself, as xls does."""
    try:
        with zipfile.ZipFile(path) as book:
            return (_of_ods if "content.xml" in book.namelist() else _of_xlsx)(book, sheet)
    except (zipfile.BadZipFile, expat.ExpatError, KeyError, ValueError):
        return None


def _walk(
    book: zipfile.ZipFile, part: str, start: Start, text: Callable[[str], None] | None = None
) -> None:
    """Calls `start` with each element's name and attributes, without their prefixes."""
    parser = expat.ParserCreate()
    parser.buffer_text, parser.CharacterDataHandler = True, text
    parser.StartElementHandler = lambda name, given: start(
        name.rpartition(":")[2], {key.rpartition(":")[2]: value for key, value in given.items()}
    )
    with book.open(part) as file:
        parser.ParseFile(file)


def _of_xlsx(book: zipfile.ZipFile, sheet: str) -> CellTypes:
    elements: list[tuple[str, dict[str, str]]] = []
    for part in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels"):
        _walk(book, part, lambda name, given: elements.append((name, given)))
    link = {given["name"]: given["id"] for name, given in elements if name == "sheet"}[sheet]
    target = {given.get("Id"): given.get("Target", "") for _, given in elements}[link]
    from_1904 = any(given.get("date1904") in ("1", "true") for _, given in elements)
    found, row, column, inside = CellTypes(), 0, -1, ""

    def start(name: str, given: dict[str, str]) -> None:
        nonlocal row, column, inside
        inside = name
        if name == "row":
            row, column = int(given.get("r", row + 1)), -1
        elif name == "c":
            letters = re.sub("[^A-Z]", "", given.get("r", ""))
            places = (26**place * (ord(letter) - 64) for place, letter in enumerate(letters[::-1]))
            column = sum(places) - 1 if letters else column + 1
            if given.get("t", "n") != "n":
                found.texts.add((row, column))

    def text(value: str) -> None:
        if inside == "v" and value.strip() and (row, column) not in found.texts:
            found.days_since_1904[row, column] = float(value)

    _walk(
        book,
        target[1:] if target[:1] == "/" else f"xl/{target}",
        start,
        text if from_1904 else None,
    )
    return found


def _of_ods(book: zipfile.ZipFile, sheet: str) -> CellTypes:
    found, rows, column, wanted = CellTypes(), range(1, 1), 0, False

    def start(name: str, given: dict[str, str]) -> None:
        nonlocal rows, column, wanted
        if name == "table":
            rows, wanted = range(1, 1), given.get("name") == sheet
        elif name == "table-row":
            rows, column = (
                range(rows.stop, rows.stop + int(given.get("number-rows-repeated", 1))),
                0,
            )
        elif name in ("table-cell", "covered-table-cell"):
            columns = range(column, column + int(given.get("number-columns-repeated", 1)))
            if wanted and given.get("value-type") == "string":
                found.texts.update((row, own) for row in rows for own in columns)
            column = columns.stop

    _walk(book, "content.xml", start)
    return found
