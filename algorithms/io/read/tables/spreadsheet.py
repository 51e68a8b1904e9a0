"""Reads one sheet of a workbook through GDAL."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from osgeo import gdal

from .....core.messages import Message, PepitaError
from .....core.parsing.numbers import is_ambiguous, is_number
from .axes import Wanted
from .cell_types import Cell, CellTypes, cell_types
from .header import named_header
from .rows import HEAD, Form, RawRows, Row, Stored, Untyped, usual_width

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DATE = re.compile(r"[0-9]{4}/[0-9]{2}/[0-9]{2}").match
_DRIVERS = ["XLSX", "ODS", "XLS"]
# GDAL would take a title for the header.
_OPTIONS = {f"OGR_{driver}_HEADERS": "DISABLE" for driver in _DRIVERS}


def read_sheet(path: Path, sheet: str, wanted: Wanted, notes: list[Message]) -> RawRows:
    """`sheet` is a name or a position. Empty: the first with coordinates."""
    with _raw_cells():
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
        layers = [book.GetLayer(index) for index in range(book.GetLayerCount())]
        names = [layer.GetName() for layer in layers]
        merits = (_merit(layer, wanted) for layer in layers)
        index = _position(sheet, names) if sheet else max(enumerate(merits), key=lambda m: m[1])[0]
        if len(names) > 1:
            notes.append(
                Message(
                    "The sheet '{name}' was read. The workbook has: {names}.",
                    name=names[index],
                    names=names,
                )
            )
        types = cell_types(path, names[index])
        rows = [
            Row(number, tuple(_typed(text, (number, i), types) for i, text in enumerate(cells)))
            for number, cells in _rows(layers[index])
        ]
        return RawRows(rows, Form.SHEET)


def _typed(text: str, cell: Cell, types: CellTypes | None) -> str:
    if types is None:
        return Untyped(text) if "." in text and is_ambiguous(text) else text
    if cell in types.days_since_1904 and (date := _DATE(text)):
        day = datetime(1904, 1, 1) + timedelta(types.days_since_1904[cell])
        return day.strftime("%Y/%m/%d") + text[date.end() :]
    return Stored(text) if "." in text and cell not in types.texts and is_number(text) else text


@contextmanager
def _raw_cells() -> Iterator[None]:
    """Sets the options for this thread alone, since QGIS may be opening workbooks too."""
    before = {key: gdal.GetThreadLocalConfigOption(key, None) for key in _OPTIONS}
    try:
        for key, value in _OPTIONS.items():
            gdal.SetThreadLocalConfigOption(key, value)
        yield
    finally:
        for key, value in before.items():
            gdal.SetThreadLocalConfigOption(key, value)


def _position(sheet: str, names: list[str]) -> int:
    for keys in (names, map(str, range(1, len(names) + 1))):
        for index, key in enumerate(keys):
            if key.strip().casefold() == sheet.casefold():
                return index
    raise PepitaError(
        "The workbook has no sheet '{name}'. Choose one of: {names}.", name=sheet, names=names
    )


def _merit(layer: Any, wanted: Wanted) -> tuple[bool, bool]:
    head = list(islice(_rows(layer), HEAD))
    return usual_width(head)[1] > 0, named_header(head, wanted) is not None


def _rows(layer: Any) -> Iterator[Row]:
    layer.ResetReading()
    fields = range(layer.GetLayerDefn().GetFieldCount())
    while (feature := layer.GetNextFeature()) is not None:
        cells = tuple(feature.GetFieldAsString(field).strip() for field in fields)
        if any(cells):
            yield Row(feature.GetFID(), cells)
