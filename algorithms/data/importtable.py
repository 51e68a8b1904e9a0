"""pepita:importtable, which makes a point layer of a text table or a spreadsheet."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from qgis.core import (
    QgsFields,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFile,
    QgsWkbTypes,
)

from ...core.messages import Message, phrase
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..framework.versions import make_field
from ..io.crs import chosen_crs, crs_text, qgis_crs
from ..io.read.tables.axes import CoordinateChoices
from ..io.read.tables.reading import LocatedTable, locate, read_table
from ..io.write.features import write_rows
from ..parameters.kinds import POINTS, Definition, advanced, choice, explained, layer_output, text

# The order is that of the DECIMAL parameter: append only.
DECIMALS = {phrase("Automatic"): None, phrase("Point (1.5)"): ".", phrase("Comma (1,5)"): ","}


class ImportTable(Algorithm):
    """Reads a table, finds its coordinates, and writes a point for each row."""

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

    def declare(self) -> Iterator[Definition]:
        yield QgsProcessingParameterFile("FILE", tr("Table"), fileFilter=table_formats())
        column_help = tr("A name, or a position counting from 1. Empty: guessed from the header.")
        yield text("X_FIELD", tr("X column (easting or longitude)"), column_help)
        yield text("Y_FIELD", tr("Y column (northing or latitude)"), column_help)
        yield explained(
            QgsProcessingParameterCrs("CRS", tr("CRS of the coordinates"), optional=True),
            tr("Empty: WGS 84 for columns named longitude and latitude, and none for others."),
        )
        yield explained(
            advanced(choice("DECIMAL", tr("Decimal mark"), DECIMALS)),
            tr("Decides numbers that have two readings, such as 1,234 and 1.234."),
        )
        encoding_help = tr(
            "Such as Windows-1250 or MacRoman. Empty: UTF-8, UTF-16 or Windows-1252."
        )
        yield advanced(text("ENCODING", tr("Encoding"), encoding_help))
        sheet_help = tr("A name, or a position counting from 1. Empty: the first with coordinates.")
        yield advanced(text("SHEET", tr("Sheet"), sheet_help))
        yield layer_output("OUTPUT", tr("Points"), POINTS)

    def execute(self, job: Job) -> None:
        notes: list[Message] = []
        try:
            table = _read_located_table(job, notes)
        finally:
            # What was assumed on the way often explains a refusal.
            job.tell(*notes)
        fields = QgsFields()
        for name, column in table.columns.items():
            fields.append(make_field(name, column.kind))
        geometries = (QgsGeometry.fromPointXY(QgsPointXY(x, y)) for x, y in table.xy.tolist())
        attributes = zip(*(column.values for column in table.columns.values()))
        write_rows(
            job,
            "OUTPUT",
            fields,
            zip(geometries, attributes),
            QgsWkbTypes.Type.Point,
            crs_text(table.crs),
            title=_table_path(job).stem,
            offered="",
        )
        job.tell(Message("Points imported: {count}.", count=len(table.xy)))


def table_formats() -> str:
    """The filter for a file dialog."""
    return tr("Tables (*.csv *.tsv *.txt *.dat *.gslib *.xlsx *.ods *.xls);;All files (*)")


def _read_located_table(job: Job, notes: list[Message]) -> LocatedTable:
    """The table's columns, with its rows' coordinates. What it assumes goes to `notes`."""
    crs = qgis_crs(chosen_crs(job, "CRS"))
    decimal_mark = job.choice("DECIMAL", DECIMALS.values())
    axes = CoordinateChoices(
        job.text("X_FIELD").strip(), job.text("Y_FIELD").strip(), crs.isGeographic()
    )
    encoding = job.text("ENCODING").strip()
    sheet = job.text("SHEET").strip()
    table = read_table(_table_path(job), axes, encoding, sheet, notes)
    return locate(table, axes, crs, decimal_mark, notes, job.progress(0.2, 0.6))


def _table_path(job: Job) -> Path:
    return Path(job.read("File", "FILE"))
