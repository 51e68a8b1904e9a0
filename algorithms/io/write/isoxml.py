"""Prescriptions as ISO 11783-10 task data: a task for each field, with a grid of type 2."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from html import escape
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from osgeo import gdal, ogr

from ....core.decisions.rate_units import IsoUnit
from ....core.geometry.crs import ground_sides
from ....core.geometry.grid import Grid, cells_over
from ...framework.text import plugin_version
from ..crs import WGS84
from .outlines import memory_store

if TYPE_CHECKING:
    from qgis.core import QgsGeometry

AUTHORSHIP = 'ManagementSoftwareManufacturer="Pepita" DataTransferOrigin="1"'
"""Marks task data as Pepita's. A terminal that adds its records to them changes the origin."""
# A larger grid gets coarser cells. It takes four bytes a cell, and terminals have little memory.
_MOST_CELLS = 1_000_000
# The standard's limits: the characters of a name, and the decimals of a coordinate.
_LONGEST_NAME = 32
_DECIMALS = 9
# The codes of a task's treatment zones. The first only says what the grid's numbers mean.
_GRID_ZONE = 0
_MEAN_ZONE = 1
_OUTSIDE_ZONE = 2


class Task(NamedTuple):
    """One field's prescription, in WGS 84."""

    name: str
    field_name: str
    hectares: float
    boundary: QgsGeometry
    rates: Sequence[tuple[QgsGeometry, int]]
    """The ground of each rate, with that rate as ISOXML's integer."""
    mean_rate: int


def grid_name(number: int) -> str:
    """The name of a task's grid, and without `.bin` of its file. Tasks count from 1."""
    return f"GRD{number:05d}"


def task_grid(task: Task, cell_metres: float) -> Grid:
    """Cells in degrees that cover the field, with edges that the file's decimals hold exactly."""
    box = task.boundary.boundingBox()
    centre = np.array([box.center().x(), box.center().y()])
    metres_per_degree = ground_sides(centre, WGS84)
    finest = math.sqrt(box.area() * metres_per_degree.prod() / _MOST_CELLS)
    width, height = np.round(max(cell_metres, finest) / metres_per_degree, _DECIMALS).tolist()
    # A spare cell on each side leaves room for the rounding.
    west = round(box.xMinimum() - width, _DECIMALS)
    south = round(box.yMinimum() - height, _DECIMALS)
    columns = cells_over(box.width(), width) + 2
    rows = cells_over(box.height(), height) + 2
    return Grid(west, south + rows * height, width, height, rows, columns, WGS84)


def grid_bytes(task: Task, grid: Grid) -> bytes:
    """Each cell's rate, from the south-west corner, eastwards and then northwards."""
    store = memory_store()
    layer = store.CreateLayer("rates", geom_type=ogr.wkbMultiPolygon)
    layer.CreateField(ogr.FieldDefn("rate", ogr.OFTInteger))
    for geometry, rate in task.rates:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkb(bytes(geometry.asWkb())))
        feature.SetField(0, rate)
        layer.CreateFeature(feature)
    raster = gdal.GetDriverByName("MEM").Create("", grid.columns, grid.rows, 1, gdal.GDT_Int32)
    raster.SetGeoTransform((grid.left, grid.cell_width, 0, grid.top, 0, -grid.cell_height))
    # First every cell that the field touches, so that its rim is treated. Then by cells' centres.
    for all_touched in ("TRUE", "FALSE"):
        gdal.RasterizeLayer(
            raster, [1], layer, options=["ATTRIBUTE=rate", f"ALL_TOUCHED={all_touched}"]
        )
    return bytes(raster.ReadAsArray()[::-1].astype("<i4").tobytes())


def task_data(
    tasks: Sequence[Task],
    grids: Sequence[Grid],
    *,
    product_name: str,
    rate_unit: str,
    unit: IsoUnit,
    version: int,
) -> str:
    """The text of TASKDATA.XML. Attributes have single letters, which the standard explains."""
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<ISO11783_TaskData VersionMajor="{version}" VersionMinor="3" {AUTHORSHIP} '
        f'ManagementSoftwareVersion="{plugin_version()}">',
        f'<PDT A="PDT1" B="{_name(product_name)}"/>',
        # The terminal shows the integers times this scale, in the user's own unit.
        f'<VPN A="VPN1" B="0" C="{1 / unit.factor:.9f}" D="2" E="{_name(rate_unit)}"/>',
    ]
    for number, (task, grid) in enumerate(zip(tasks, grids), 1):
        lines += _field_lines(number, task)
        lines += _task_lines(number, task, grid, unit)
    return "\n".join([*lines, "</ISO11783_TaskData>", ""])


def _field_lines(number: int, task: Task) -> Iterator[str]:
    """A partfield: its name, its square metres, and each polygon of its boundary."""
    yield f'<PFD A="PFD{number}" C="{_name(task.field_name)}" D="{round(1e4 * task.hectares)}">'
    for polygon in task.boundary.asGeometryCollection():
        yield '<PLN A="1">'
        for index, ring in enumerate(polygon.asPolygon()):
            # A line of type 1 is the outer ring, and of type 2 a hole.
            yield f'<LSG A="{2 if index else 1}">'
            for point in ring:
                yield f'<PNT A="2" C="{_degrees(point.y())}" D="{_degrees(point.x())}"/>'
            yield "</LSG>"
        yield "</PLN>"
    yield "</PFD>"


def _task_lines(number: int, task: Task, grid: Grid, unit: IsoUnit) -> Iterator[str]:
    """A planned task, with its zones by default (H), with no position (I) and outside (J)."""
    yield (
        f'<TSK A="TSK{number}" B="{_name(task.name)}" E="PFD{number}" G="1" '
        f'H="{_MEAN_ZONE}" I="{_MEAN_ZONE}" J="{_OUTSIDE_ZONE}">'
    )
    for zone, rate in ((_GRID_ZONE, 0), (_MEAN_ZONE, task.mean_rate), (_OUTSIDE_ZONE, 0)):
        yield f'<TZN A="{zone}"><PDV A="{unit.ddi}" B="{rate}" C="PDT1" E="VPN1"/></TZN>'
    west, south, _, _ = grid.bounds
    yield (
        f'<GRD A="{_degrees(south)}" B="{_degrees(west)}" '
        f'C="{_degrees(grid.cell_height)}" D="{_degrees(grid.cell_width)}" '
        f'E="{grid.columns}" F="{grid.rows}" G="{grid_name(number)}" H="{4 * grid.size}" '
        f'I="2" J="{_GRID_ZONE}"/>'
    )
    yield "</TSK>"


def _degrees(value: float) -> str:
    return f"{value:.{_DECIMALS}f}"


def _name(text: str) -> str:
    """A user's text as the value of an attribute."""
    return escape("".join(filter(str.isprintable, text))[:_LONGEST_NAME])
