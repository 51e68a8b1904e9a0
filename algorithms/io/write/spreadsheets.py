"""Tables for people to open in a spreadsheet, in Brazil or anywhere else."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from osgeo import gdal, ogr
from qgis.core import QgsFields

from ...display.presentation import LayerPresentation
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

TableRows = Sequence[Sequence[object]]
"""Rows of cells, each a text, a number or None."""
_OGR_TYPES = {str: ogr.OFTString, int: ogr.OFTInteger64, float: ogr.OFTReal}
_CSVT_TYPES = {str: "String", int: "Integer", float: "Real"}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")


def write_workbook(
    job: Job,
    path: str,
    sheets: Mapping[str, tuple[Mapping[str, type], TableRows]],
    sealed_with: Sequence[Path] = (),
) -> bytes:
    """Writes and seals an xlsx file, and gives its contents without the seal.

    `sheets` maps each sheet's name to its columns' types and its rows. In this format a number is
    a number in any locale, and a text is never a formula. The seal also covers the drafts in
    `sealed_with`.
    """
    draft = job.staging.path_for(path)
    with writing(path):
        book = gdal.GetDriverByName("XLSX").Create(str(draft), 0, 0, 0, gdal.GDT_Unknown)
        if book is not None:
            for sheet_name, (columns, rows) in sheets.items():
                sheet = book.CreateLayer(sheet_name, geom_type=ogr.wkbNone)
                for title, kind in columns.items():
                    sheet.CreateField(ogr.FieldDefn(title, _OGR_TYPES[kind]))
                for row in rows:
                    sheet.CreateFeature(_row_as_feature(sheet, row))
                del sheet
        # GDAL writes the file when the last reference to it goes.
        del book
    check_room(draft, path)
    content = draft.read_bytes()
    seal([draft, *sealed_with])
    return content


def _row_as_feature(sheet: ogr.Layer, row: Sequence[object]) -> ogr.Feature:
    feature = ogr.Feature(sheet.GetLayerDefn())
    for index, cell in enumerate(row):
        if isinstance(cell, str):
            feature.SetField(index, _NOT_IN_XML.sub(" ", cell))
        elif cell is not None:
            feature.SetField(index, cell)
    return feature


def write_table(
    job: Job, name: str, title: str, columns: Mapping[str, type], rows: TableRows, path: str = ""
) -> None:
    """Fills a vector output with a table. A CSV file is written as the user's locale expects.

    `path` is a CSV file that takes the place of the output's own destination.
    """
    path = path or sink_file(job, name)
    if path.lower().endswith(".csv"):
        write_local_csv(job, path, columns, rows)
        layer_source = declare_file(job, name, Sink(path))
        job.presentations[layer_source] = LayerPresentation(name, title)
        return
    fields = QgsFields()
    for column, kind in columns.items():
        fields.append(make_field(column, kind))
    write_rows(job, name, fields, ((None, row) for row in rows), title=title)


def write_local_csv(job: Job, path: str, columns: Mapping[str, type], rows: TableRows) -> None:
    """Writes a CSV file with the user's decimal mark, and with semicolons if that is a comma."""
    decimal_mark = decimal_point()
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if decimal_mark == "," else ",")
    writer.writerow(list(columns))
    for row in rows:
        writer.writerow([_csv_cell(value, decimal_mark) for value in row])
    draft = job.staging.path_for(path)
    try:
        # The mark at the start tells Excel the encoding, and the .csvt tells QGIS the types.
        draft.write_bytes(text.getvalue().encode("utf-8-sig"))
        column_types = ",".join(_CSVT_TYPES[kind] for kind in columns.values())
        draft.with_suffix(".csvt").write_bytes(column_types.encode())
    except OSError as error:
        raise cannot_write(path, error) from error


def _csv_cell(value: object, decimal_mark: str) -> object:
    if isinstance(value, float):
        return f"{value:.15g}".replace(".", decimal_mark)
    if isinstance(value, str):
        return spreadsheet_text(value)
    return value
