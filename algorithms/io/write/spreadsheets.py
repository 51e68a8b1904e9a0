"""Tables for people to open in a spreadsheet, in Brazil or anywhere else."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr
from qgis.core import QgsFields

from ...display.arrivals import Arrival
from ...framework.job import Job
from ...framework.text import decimal_point
from ...framework.versions import make_field
from ..files.destinations import Sink, sink_file
from ..files.failures import writing
from ..files.formulas import spreadsheet_text
from ..files.paths import cannot_write
from ..files.seals import seal
from ..files.staging import check_room
from .features import declare_file, write_rows

Rows = Sequence[Sequence[Any]]
_TYPES = {str: ogr.OFTString, int: ogr.OFTInteger64, float: ogr.OFTReal}
_CSV_TYPES = {str: "String", int: "Integer", float: "Real"}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")


def write_workbook(
    job: Job, path: str, sheets: Mapping[str, tuple[Mapping[str, type], Rows]]
) -> bytes:
    """An xlsx file, where a number is a number in any locale and a text is never a formula."""
    staged = job.staging.path_for(path)
    with writing(path):
        book = gdal.GetDriverByName("XLSX").Create(str(staged), 0, 0, 0, gdal.GDT_Unknown)
        for sheet, (columns, rows) in sheets.items() if book is not None else ():
            table = book.CreateLayer(sheet, geom_type=ogr.wkbNone)
            for title, kind in columns.items():
                table.CreateField(ogr.FieldDefn(title, _TYPES[kind]))
            for row in rows:
                table.CreateFeature(_feature(table, row))
            del table
        del book
    check_room(staged, path)
    content = staged.read_bytes()
    seal([staged])
    return content


def _feature(table: Any, row: Sequence[Any]) -> Any:
    feature = ogr.Feature(table.GetLayerDefn())
    for index, cell in enumerate(row):
        if cell is not None:
            feature.SetField(index, _NOT_IN_XML.sub(" ", cell) if isinstance(cell, str) else cell)
    return feature


def write_table(job: Job, name: str, title: str, columns: Mapping[str, type], rows: Rows) -> None:
    """Fills a vector output. A CSV file is written as the user's own spreadsheet expects it."""
    path = sink_file(job, name)
    if not path.lower().endswith(".csv"):
        fields = QgsFields()
        for column, kind in columns.items():
            fields.append(make_field(column, kind))
        write_rows(job, name, fields, ((None, row) for row in rows), title=title)
        return
    point, text = decimal_point(), io.StringIO()

    def cell(value: Any) -> Any:
        if isinstance(value, float):
            return f"{value:.15g}".replace(".", point)
        return spreadsheet_text(value) if isinstance(value, str) else value

    writer = csv.writer(text, delimiter=";" if point == "," else ",")
    writer.writerows([list(columns), *(map(cell, row) for row in rows)])
    staged = job.staging.path_for(path)
    try:
        # The mark at the start tells Excel the encoding, and the .csvt tells QGIS the types.
        staged.write_bytes(text.getvalue().encode("utf-8-sig"))
        kinds = ",".join(_CSV_TYPES[kind] for kind in columns.values())
        Path(staged).with_suffix(".csvt").write_bytes(kinds.encode())
    except OSError as error:
        raise cannot_write(path, error) from error
    job.arrivals[declare_file(job, name, Sink(path))] = Arrival(name, title)
