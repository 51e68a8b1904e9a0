"""Writes each field's prescription to a terminal's stick, as a shapefile or as an ISOXML task."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from osgeo import gdal
from qgis.core import QgsFeature, QgsFields, QgsGeometry, QgsWkbTypes

from ....core.decisions.rate_units import iso_integers, iso_unit
from ....core.messages import Caution, Message, PepitaError, first_few, phrase
from ....core.progress import advance
from ...framework.job import Job
from ...framework.text import tr
from ...framework.versions import make_field
from ...parameters.product import Product
from ..crs import WGS84, qgis_crs
from ..files.destinations import Sink
from ..files.failures import open_quietly, writing
from ..files.file_names import safe_stem
from ..files.paths import cannot_write
from ..files.read_back import check_rows
from ..files.staging import check_room
from ..files.vector_files import LayerSchema, add_features, new_layer
from .isoxml import AUTHORSHIP, Task, grid_bytes, grid_name, task_data, task_grid

# In characters. Some terminals list no longer names than these: a file's, and a task's.
_LONGEST_FILE_NAME = 36
_LONGEST_TASK_NAME = 32
# The columns of a shapefile. The rate is the only number, so that no other can be picked for it.
_COLUMNS = ["rate", "unit", "field"]
_RATE_LENGTH = 16
_RATE_DECIMALS = 6


class Terminal(NamedTuple):
    """What a make of terminal looks for on its stick."""

    label: str
    folder: str
    isoxml_version: int = 0
    """Zero for shapefiles."""


# Positions are released: append, and never reorder.
TERMINALS = (
    Terminal(phrase("Shapefiles"), ""),
    Terminal(phrase("ISOXML, version 3"), "TASKDATA", isoxml_version=3),
    Terminal(phrase("Shapefiles for John Deere"), "Rx"),
    Terminal(phrase("Shapefiles for Stara Topper"), "Dados/Mapas"),
    Terminal(phrase("Shapefiles for Trimble CFX-750 and FmX"), "AgGPS/Prescriptions"),
    Terminal(phrase("Shapefiles for Trimble GFX"), "AgData/Prescriptions"),
    Terminal(phrase("Shapefiles for Case IH and New Holland"), "Shapefile"),
    Terminal(phrase("Shapefiles for Raven Viper"), "RxMaps"),
    Terminal(phrase("ISOXML, version 4"), "TASKDATA", isoxml_version=4),
)


class FieldRates(NamedTuple):
    """One field's prescription, in WGS 84."""

    name: str
    hectares: float
    total: float
    geometries: Sequence[QgsGeometry]
    rates: np.ndarray
    """The rate of each geometry."""


def check_terminal(job: Job, product: Product, map_crs: str) -> None:
    """Refuses, before the work, a prescription that the chosen terminal could not be given."""
    terminal = job.choice("TERMINAL", TERMINALS)
    if not job.given("FOLDER"):
        if terminal != TERMINALS[0]:
            job.tell(Caution("A terminal was chosen but no folder, so nothing is written for it."))
        return
    if not map_crs:
        raise PepitaError("The map has no CRS, so a machine cannot find this prescription's place.")
    if terminal.isoxml_version:
        iso_unit(product.unit)
        task_file = Path(job.destination("FOLDER"), terminal.folder, "TASKDATA.XML")
        if task_file.is_file() and AUTHORSHIP.encode() not in task_file.read_bytes():
            raise _not_ours(task_file)


def write_for_terminal(
    job: Job, fields: Sequence[FieldRates], product: Product, cell_metres: float
) -> None:
    """Fills FOLDER. `cell_metres` is the side of a cell, for a format that holds a grid."""
    terminal = job.choice("TERMINAL", TERMINALS)
    folder = Path(job.destination("FOLDER"), terminal.folder)
    if terminal.isoxml_version:
        _write_tasks(job, folder, fields, product, cell_metres, terminal.isoxml_version)
    else:
        _write_shapefiles(job, folder, fields, product)


def _write_tasks(
    job: Job,
    folder: Path,
    fields: Sequence[FieldRates],
    product: Product,
    cell_metres: float,
    version: int,
) -> None:
    unit = iso_unit(product.unit)
    names = [f"{field.name} {product.name}".strip() for field in fields]
    tasks = []
    for field, name in zip(fields, _distinct(names, _LONGEST_TASK_NAME)):
        rates = list(zip(field.geometries, iso_integers(field.rates, unit).tolist()))
        boundary = QgsGeometry.unaryUnion(field.geometries)
        mean_rate = round(unit.factor * field.total / field.hectares)
        tasks.append(Task(name, field.name, field.hectares, boundary, rates, mean_rate))
    grids = [task_grid(task, cell_metres) for task in tasks]
    for number, (task, grid) in enumerate(zip(tasks, grids), 1):
        advance(job.progress(), 0)
        path = folder / f"{grid_name(number)}.bin"
        with writing(str(path)):
            content = grid_bytes(task, grid)
        try:
            job.staging.path_for(path).write_bytes(content)
        except OSError as error:
            raise cannot_write(path, error) from error

    task_file = folder / "TASKDATA.XML"
    if task_file.exists():
        job.tell(_replaced([task_file.name]))
    text = task_data(
        tasks,
        grids,
        product_name=product.name or tr("Product"),
        rate_unit=product.rate_unit,
        unit=unit,
        version=version,
    )
    job.staging.write_text(task_file, text)
    job.tell(
        Message(
            "ISOXML tasks in '{folder}': {count}. They ask for nothing outside the field, and for "
            "its mean rate when the position is lost.",
            folder=str(folder),
            count=len(tasks),
        )
    )


def _write_shapefiles(
    job: Job, folder: Path, fields: Sequence[FieldRates], product: Product
) -> None:
    # Terminals show only ASCII in a file's name.
    stems = [safe_stem(f"{field.name} {product.name}") for field in fields]
    stems = [re.sub(r"[^\w-]+", "_", stem, flags=re.ASCII) for stem in stems]
    paths = [folder / f"{stem}.shp" for stem in _distinct(stems, _LONGEST_FILE_NAME)]
    earlier = [path for path in paths if path.exists()]
    for path in earlier:
        if _columns_of(path) != _COLUMNS:
            raise _not_ours(path)
    if earlier:
        job.tell(_replaced([path.name for path in earlier]))
    for field, path in zip(fields, paths):
        advance(job.progress(), 0)
        _write_shapefile(job, path, field, product.rate_unit)
    job.tell(
        Message(
            "Shapefiles in '{folder}': {count}. They are in WGS 84, with the rate in 'rate'.",
            folder=str(folder),
            count=len(paths),
        )
    )


def _write_shapefile(job: Job, path: Path, field: FieldRates, rate_unit: str) -> None:
    """Drafts one field's shapefile, with one polygon to a record."""
    rate_column = make_field("rate", float, _RATE_LENGTH)
    rate_column.setPrecision(_RATE_DECIMALS)
    columns = QgsFields()
    columns.append(rate_column)
    for name, text in (("unit", rate_unit), ("field", field.name)):
        columns.append(make_field(name, str, len(text.encode())))
    features = []
    for geometry, rate in zip(field.geometries, field.rates.tolist()):
        for polygon in geometry.asGeometryCollection():
            feature = QgsFeature(columns)
            feature.setGeometry(polygon)
            feature.setAttributes([rate, rate_unit, field.name])
            features.append(feature)

    draft = job.staging.path_for(path)
    schema = LayerSchema(columns, QgsWkbTypes.Type.Polygon, qgis_crs(WGS84))
    with writing(str(path)), new_layer(str(draft), Sink(str(path)), schema) as writer:
        count = add_features(writer, str(path), features, job.progress())
    check_room(draft, str(path))
    check_rows(draft, str(path), count, "")


def _distinct(names: Sequence[str], longest: int) -> list[str]:
    """The names cut to this length, and numbered where they would differ only in capitals."""
    taken = set()
    distinct = []
    for name in names:
        short_name = name[:longest]
        number = 1
        while short_name.lower() in taken:
            number += 1
            suffix = f"_{number}"
            short_name = name[: longest - len(suffix)] + suffix
        taken.add(short_name.lower())
        distinct.append(short_name)
    return distinct


def _columns_of(path: Path) -> list[str]:
    dataset = open_quietly(path, gdal.OF_VECTOR)
    return [] if dataset is None else [column.name for column in dataset.GetLayer(0).schema]


def _not_ours(path: Path) -> PepitaError:
    return PepitaError(
        "'{path}' is not a prescription of Pepita's, and may hold a boundary or a machine's "
        "records. Move it, or choose another folder.",
        path=str(path),
    )


def _replaced(file_names: Sequence[str]) -> Message:
    return Caution(
        "Earlier prescriptions in the folder were replaced: {names}. To keep another product's, "
        "give each its own folder.",
        names=first_few(file_names),
    )
