"""Makes a point layer of a text table or a spreadsheet."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFields,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFile,
    QgsWkbTypes,
)

from ...core.messages import Message, phrase
from ...core.progress import advance
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..framework.versions import make_field
from ..io.crs import chosen_crs, crs_text, qgis_crs
from ..io.read.tables.axes import Wanted
from ..io.read.tables.columns import Column, typed_column, without_units
from ..io.read.tables.coordinates import choose_axes, read_points
from ..io.read.tables.decimals import NumberReader
from ..io.read.tables.files import read_grid
from ..io.read.tables.georeference import checked_crs
from ..io.read.tables.layout import arrange
from ..io.write.features import write_rows
from ..parameters.kinds import POINTS, advanced, choice, explained, layer_output, text

DECIMALS = {phrase("Automatic"): None, phrase("Point (1.5)"): ".", phrase("Comma (1,5)"): ","}


class ImportTable(Algorithm):
    key = "importtable"
    section = "data"
    title = phrase("Import a table")
    paragraphs = (
        phrase(
            "Makes a point layer from a CSV, TSV, space-separated, GSLIB or xlsx file. The "
            "encoding, the separator, the decimal mark and the header are found from the content."
        ),
        phrase(
            "The log says which columns were taken as x and y, which rows have no coordinates, "
            "and which columns stay text because they hold codes or values below a detection limit."
        ),
    )

    def declare(self) -> Iterable[Any]:
        formats = tr("Tables (*.csv *.tsv *.txt *.dat *.gslib *.xlsx *.ods *.xls);;All files (*)")
        yield QgsProcessingParameterFile("FILE", tr("Table"), fileFilter=formats)
        column = tr("A name, or a position counting from 1. Empty: guessed from the header.")
        yield text("X_FIELD", tr("X column (easting or longitude)"), column)
        yield text("Y_FIELD", tr("Y column (northing or latitude)"), column)
        yield explained(
            QgsProcessingParameterCrs("CRS", tr("CRS of the coordinates"), optional=True),
            tr("Empty: WGS 84 for columns named longitude and latitude, and none for others."),
        )
        yield explained(
            advanced(choice("DECIMAL", tr("Decimal mark"), DECIMALS)),
            tr("Decides numbers that have two readings, such as 1,234 and 1.234."),
        )
        encodings = tr("Such as Windows-1250 or MacRoman. Empty: UTF-8, UTF-16 or Windows-1252.")
        yield advanced(text("ENCODING", tr("Encoding"), encodings))
        sheets = tr("A name, or a position counting from 1. Empty: the first with coordinates.")
        yield advanced(text("SHEET", tr("Sheet"), sheets))
        yield layer_output("OUTPUT", tr("Points"), POINTS)

    def execute(self, job: Job) -> None:
        notes: list[Message] = []
        try:
            columns, xy, crs = _read(job, notes)
        finally:
            # What was assumed on the way often explains a refusal.
            job.tell(*notes)
        fields = QgsFields()
        for name, column in columns.items():
            fields.append(make_field(name, column.kind))
        points = (QgsGeometry.fromPointXY(QgsPointXY(x, y)) for x, y in xy.tolist())
        rows = zip(points, zip(*(column.values for column in columns.values())))
        title = _source(job).stem
        write_rows(job, "OUTPUT", fields, rows, QgsWkbTypes.Type.Point, crs_text(crs), title)
        job.tell(Message("Points imported: {count}.", count=len(xy)))


def _read(
    job: Job, notes: list[Message]
) -> tuple[dict[str, Column], np.ndarray, QgsCoordinateReferenceSystem]:
    path, crs, progress = _source(job), qgis_crs(chosen_crs(job, "CRS")), job.progress(0, 0.6)
    wanted = Wanted(job.text("X_FIELD").strip(), job.text("Y_FIELD").strip(), crs.isGeographic())
    grid = read_grid(path, wanted, job.text("ENCODING").strip(), job.text("SHEET").strip(), notes)
    advance(progress, 0.3)
    table = without_units(arrange(grid, wanted, notes), wanted, notes)
    reader = NumberReader(table, job.choice("DECIMAL", DECIMALS.values()), notes)
    axes = choose_axes(reader, wanted)
    xy, kept, degrees = read_points(reader, axes)
    crs = checked_crs(
        crs, xy, [table.names[a] for a in axes], degrees, np.array(table.rows)[kept], notes
    )
    columns = {}
    for index, name in enumerate(table.names):
        advance(progress, 0.6 + 0.4 * index / len(table.names))
        if index in axes:
            columns[name] = Column(float, xy[:, axes.index(index)].tolist())
        elif table.titles[index] or any(table.columns[index]):
            columns[name] = typed_column(reader, index, kept)
    return columns, xy, crs


def _source(job: Job) -> Path:
    return Path(job.read("File", "FILE"))
