"""Reads one sheet of a workbook through GDAL."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from osgeo import gdal, ogr

from .....core.messages import Caution, Message, PepitaError, first_few
from .....core.parsing.numbers import is_ambiguous
from .axes import CoordinateChoices
from .cell_types import Cell, CellTypes, cell_types
from .header import named_header
from .rows import HEAD_ROWS, ApparentNumber, RawRows, Row, StoredNumber, TableForm, usual_width

# The first bytes of a ZIP archive, as xlsx and ODS files are, and of an xls file.
WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# As a spreadsheet stores it.
_DECIMAL_NUMBER = re.compile(r"-?[0-9]*\.[0-9]+(?:[eE][-+]?[0-9]+)?").fullmatch
_DRIVERS = ["XLSX", "ODS", "XLS"]
# GDAL would take a title for the header.
_NO_HEADER_OPTIONS = {f"OGR_{driver}_HEADERS": "DISABLE" for driver in _DRIVERS}


def read_sheet(path: Path, sheet: str, wanted: CoordinateChoices, notes: list[Message]) -> RawRows:
    """The rows of one sheet of a workbook.

    `sheet` is a name, or a position from 1. If it is empty, the first with coordinates is read.
    """
    with _without_header_detection():
        book = _open_workbook(path)
        layers = [book.GetLayer(index) for index in range(book.GetLayerCount())]
        names = [layer.GetName() for layer in layers]
        if sheet:
            position = _find_sheet(sheet, names)
            rivals = []
        else:
            merits = [_merit(layer, wanted) for layer in layers]
            position = merits.index(max(merits))
            rivals = [name for name, merit in zip(names, merits) if merit == max(merits)][1:]
        notes += _sheet_notes(names[position], names, rivals)
        types = cell_types(path, names[position])
        if types and types.uncalculated:
            notes.append(
                Caution(
                    "Cells whose formulas were never calculated were left empty: {cells}. Open the "
                    "workbook in a spreadsheet, and save it again.",
                    cells=first_few(types.uncalculated),
                )
            )
        rows = []
        for number, texts in _rows(layers[position]):
            cells = (_typed(text, (number, column), types) for column, text in enumerate(texts))
            rows.append(Row(number, tuple(cells)))
        return RawRows(rows, TableForm.SHEET)


def _sheet_notes(name: str, names: list[str], rivals: list[str]) -> list[Message]:
    """Says which sheet was read. `rivals` are the others that could as well have been."""
    if rivals:
        warning = Caution(
            "Only the sheet '{name}' was read, but these seem to hold samples too: {names}. To "
            "read one of them, choose the sheet.",
            name=name,
            names=rivals,
        )
        return [warning]
    note = Message(
        "The sheet '{name}' was read. The workbook has: {names}.", name=name, names=names
    )
    return [note] if len(names) > 1 else []


def _open_workbook(path: Path) -> gdal.Dataset:
    try:
        book = gdal.OpenEx(str(path), gdal.OF_VECTOR, _DRIVERS)
    except RuntimeError:
        book = None
    if book is None or not book.GetLayerCount():
        raise PepitaError(
            "'{path}' could not be opened as a spreadsheet: it may be empty, damaged, "
            "protected by a password or have the wrong extension. Save it again as xlsx "
            "or CSV.",
            path=str(path),
        )
    return book


def _typed(text: str, cell: Cell, types: CellTypes | None) -> str:
    """A cell's text, marked if it is a decimal number, and in full if it is a date."""
    if types is None:
        if is_ambiguous(text) and "." in text:
            return ApparentNumber(text)
    elif cell in types.texts:
        return text
    else:
        text = types.formatted.get(cell, text)
    return StoredNumber(text) if _DECIMAL_NUMBER(text) else text


@contextmanager
def _without_header_detection() -> Iterator[None]:
    """Makes GDAL give every row as data: on this thread alone, as QGIS may open workbooks too."""
    previous = {key: gdal.GetThreadLocalConfigOption(key, None) for key in _NO_HEADER_OPTIONS}
    try:
        for key, value in _NO_HEADER_OPTIONS.items():
            gdal.SetThreadLocalConfigOption(key, value)
        yield
    finally:
        for key, value in previous.items():
            gdal.SetThreadLocalConfigOption(key, value)


def _find_sheet(sheet: str, names: list[str]) -> int:
    """The index of the sheet with this name, in any case, or else at this position from 1."""
    for index, name in enumerate(names):
        if name.strip().casefold() == sheet.casefold():
            return index
    positions = [str(number) for number in range(1, len(names) + 1)]
    if sheet in positions:
        return positions.index(sheet)
    raise PepitaError(
        "The workbook has no sheet '{name}'. Choose one of: {names}.", name=sheet, names=names
    )


def _merit(layer: ogr.Layer, wanted: CoordinateChoices) -> tuple[bool, bool, bool]:
    """How likely a sheet is the one to read. Each entry breaks the ties of those before it.

    Where the places come by a key, a sheet with coordinates is likelier to be the list of those.
    """
    head = list(islice(_rows(layer), HEAD_ROWS))
    _, data_row_count = usual_width(head, wanted.least_values)
    is_list_of_places = wanted.by_key and named_header(head, CoordinateChoices()) is not None
    return data_row_count > 0, named_header(head, wanted) is not None, not is_list_of_places


def _rows(layer: ogr.Layer) -> Iterator[Row]:
    """The sheet's rows that are not blank, as texts."""
    layer.ResetReading()
    fields = range(layer.GetLayerDefn().GetFieldCount())
    while (feature := layer.GetNextFeature()) is not None:
        cells = tuple(feature.GetFieldAsString(field).strip() for field in fields)
        if any(cells):
            yield Row(feature.GetFID(), cells)
