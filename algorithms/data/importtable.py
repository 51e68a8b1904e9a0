"""pepita:importtable, which makes a layer of a text table or a spreadsheet."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from qgis.core import (
    QgsFields,
    QgsGeometry,
    QgsPointXY,
    QgsProcessing,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFile,
    QgsWkbTypes,
)

from ...core.messages import Message, PepitaError, phrase
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..framework.versions import make_field
from ..io.crs import chosen_crs, crs_text, qgis_crs
from ..io.read.tables.axes import CoordinateChoices
from ..io.read.tables.columns import Column
from ..io.read.tables.layout import Table
from ..io.read.tables.places import place_by_key
from ..io.read.tables.reading import locate, read_table
from ..io.write.features import write_rows
from ..parameters.kinds import (
    POINTS,
    POLYGONS,
    Definition,
    advanced,
    choice,
    explained,
    field,
    layer,
    layer_output,
    text,
)
from ..parameters.samples import source_of

# The order is that of the DECIMAL parameter: append only.
DECIMALS = {phrase("Automatic"): None, phrase("Point (1.5)"): ".", phrase("Comma (1,5)"): ","}


class ImportTable(Algorithm):
    """Reads a table, and gives each row a place: from its coordinates, or from a layer by a key."""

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
        phrase(
            "Results without coordinates take their places from another layer, such as a sampling "
            "plan, wells or zones, by the number or name that both have."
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
            layer("PLACES", tr("Places from"), POINTS, POLYGONS, optional=True), places_help()
        )
        key_help = tr("Empty: found from the keys themselves, if only one match fits.")
        yield explained(
            advanced(field("PLACES_KEY", tr("Key field of the places"), "PLACES", optional=True)),
            key_help,
        )
        yield advanced(text("KEY_FIELD", tr("Key column of the table"), key_help))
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
        yield layer_output("OUTPUT", tr("Points"), QgsProcessing.SourceType.TypeVectorAnyGeometry)

    def execute(self, job: Job) -> None:
        notes: list[Message] = []
        read = _read_with_places if job.given("PLACES") else _read_with_coordinates
        try:
            rows = read(job, notes)
        finally:
            # What was assumed on the way often explains a refusal.
            job.tell(*notes)
        fields = QgsFields()
        for name, column in rows.columns.items():
            fields.append(make_field(name, column.kind))
        attributes = zip(*(column.values for column in rows.columns.values()))
        is_points = (
            QgsWkbTypes.geometryType(rows.wkb_type) == QgsWkbTypes.GeometryType.PointGeometry
        )
        write_rows(
            job,
            "OUTPUT",
            fields,
            zip(rows.geometries, attributes),
            rows.wkb_type,
            rows.crs,
            title=_table_path(job).stem,
            offered="" if is_points else None,
            expected_count=rows.row_count,
        )
        if is_points:
            job.tell(Message("Points imported: {count}.", count=rows.row_count))
        else:
            job.tell(Message("Polygons imported: {count}.", count=rows.row_count))


class _Rows(NamedTuple):
    """What is written: a geometry and the columns' values for each row that has a place."""

    columns: dict[str, Column]
    geometries: Iterable[QgsGeometry]
    row_count: int
    wkb_type: QgsWkbTypes.Type
    crs: str


def table_formats() -> str:
    """The filter for a file dialog."""
    return tr("Tables (*.csv *.tsv *.txt *.dat *.gslib *.xlsx *.ods *.xls);;All files (*)")


def places_help() -> str:
    return tr(
        "For a table without coordinates: a layer of points or polygons that has the same sample "
        "numbers or names."
    )


def _read_with_coordinates(job: Job, notes: list[Message]) -> _Rows:
    """The table's rows at their own coordinates. What it assumes goes to `notes`."""
    if job.text("KEY_FIELD").strip():
        raise PepitaError("A key column needs a layer to match. Choose one under 'Places from'.")
    crs = qgis_crs(chosen_crs(job, "CRS"))
    wanted = CoordinateChoices(
        job.text("X_FIELD").strip(), job.text("Y_FIELD").strip(), crs.isGeographic()
    )
    table = _read_table(job, wanted, notes)
    located = locate(table, wanted, crs, _decimal_mark(job), notes, job.progress(0.2, 0.6))
    points = (QgsGeometry.fromPointXY(QgsPointXY(x, y)) for x, y in located.xy.tolist())
    point_type = QgsWkbTypes.Type.Point
    return _Rows(located.columns, points, len(located.xy), point_type, crs_text(located.crs))


def _read_with_places(job: Job, notes: list[Message]) -> _Rows:
    """The table's rows at the places that have their keys. What it assumes goes to `notes`."""
    if job.text("X_FIELD").strip() or job.text("Y_FIELD").strip():
        raise PepitaError("Give either the X and Y columns or a layer under 'Places from'.")
    source = source_of(job, "PLACES")
    crs = chosen_crs(job, "CRS")
    if crs and source.crs and qgis_crs(crs) != qgis_crs(source.crs):
        notes.append(Message("The rows keep the CRS of '{name}'.", name=source.name))
    wanted = CoordinateChoices(by_key=True, key=job.text("KEY_FIELD").strip())
    placed = place_by_key(
        _read_table(job, wanted, notes),
        source,
        wanted.key,
        job.text("PLACES_KEY"),
        _decimal_mark(job),
        notes,
        job.progress(0.2, 0.6),
    )
    count = len(placed.geometries)
    return _Rows(placed.columns, placed.geometries, count, source.wkb_type, source.crs or crs)


def _read_table(job: Job, wanted: CoordinateChoices, notes: list[Message]) -> Table:
    encoding = job.text("ENCODING").strip()
    sheet = job.text("SHEET").strip()
    return read_table(_table_path(job), wanted, encoding, sheet, notes)


def _decimal_mark(job: Job) -> str | None:
    return job.choice("DECIMAL", DECIMALS.values())


def _table_path(job: Job) -> Path:
    return Path(job.read("File", "FILE"))
