"""Turns a raster of classes into valid polygons that fit together exactly, in any CRS."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsFields, QgsGeometry, QgsWkbTypes

from ....core.aliases import Geometry
from ....core.decisions.fields import DrawnField
from ....core.geometry.crs import reproject
from ....core.geometry.grid import Grid
from ....core.geometry.polygons import moved, parts_of
from ....core.messages import Caution, Message, PepitaError, Remedy
from ....core.progress import Progress, advance, stage
from ...display.presentation import LayerPresentation
from ...framework.job import Job
from ...framework.versions import make_field
from ..files.failures import stoppable
from .excerpts import Row
from .features import write_rows

# More patches than this in a field draw a warning. A lower limit would warn of maps that can be
# driven, and a higher one would pass speckled ones.
_MANY_PATCHES = 500
# Machines' terminals read no whole numbers of 64 bits, and nine digits always fit in 32.
_INTEGER_DIGITS = 9
# The first byte of a geometry in WKB.
_LITTLE_ENDIAN = 1
Rings = list[np.ndarray]
"""A polygon's outer ring and its holes, as the columns and rows of cells' corners."""
Column = tuple[str, type, Sequence[object]]
"""An attribute's name, its type, and a value for every class."""


class Outlines:
    """The classes of one field as polygons: as they were drawn, or else traced from its cells."""

    def __init__(self, field: DrawnField, progress: Progress) -> None:
        self._grid = field.grid
        self._drawn = {
            number: polygon
            for number, polygon in enumerate(field.polygons, 1)
            if not polygon.is_empty
        }
        self._traced = {} if self._drawn else _trace_patches(field.classes, progress)

    @property
    def patch_count(self) -> int:
        drawn_count = sum(len(parts_of(polygon)) for polygon in self._drawn.values())
        return drawn_count + sum(len(patches) for patches in self._traced.values())

    def geometries(self, crs: str, progress: Progress) -> Iterator[tuple[int, QgsGeometry]]:
        """The index of each class that has an area, with its multipolygon in `crs`."""
        for number, polygon in self._drawn.items():
            yield number - 1, _drawn_geometry(polygon, self._grid.crs, crs)
        for number in sorted(self._traced):
            yield number - 1, _traced_geometry(self._traced[number], self._grid, crs, progress)


def note_patches(job: Job, outlines: Sequence[Outlines]) -> None:
    """Logs the number of patches, and warns if a field has very many."""
    counts = [field_outlines.patch_count for field_outlines in outlines]
    job.tell(Message("Patches: {count}.", count=sum(counts)))
    if max(counts) > _MANY_PATCHES:
        if job.number("WIDTH"):
            remedy = Remedy("Raise the smallest area.", needs="MIN_AREA")
        else:
            remedy = Remedy("Give the implement's width.", needs="WIDTH")
        job.tell(Caution("So many patches are hard to drive.").advising(remedy))


def write_classes(
    job: Job,
    outlines: Sequence[Outlines],
    columns: Sequence[Sequence[Column]],
    crs: str,
    presentation: LayerPresentation,
    by_patch: bool,
) -> None:
    """Writes one multipolygon, in `crs`, for each class that has an area in each field.

    `outlines` and `columns` have an element for each field. With `by_patch`, each polygon is a
    feature of its own, and takes its share of the column `hectares`.
    """
    attributes = QgsFields()
    for same_column in zip(*columns):
        name, kind, _ = same_column[0]
        length = max(_field_length(kind, values) for _, _, values in same_column)
        attributes.append(make_field(name, kind, length))

    def rows() -> Iterator[Row]:
        for field_outlines, field_columns in zip(outlines, columns):
            for index, geometry in field_outlines.geometries(crs, job.progress(0, 0)):
                row = {name: values[index] for name, _, values in field_columns}
                yield from _patch_rows(geometry, row) if by_patch else [(geometry, [*row.values()])]

    write_rows(
        job,
        "OUTPUT",
        attributes,
        rows(),
        QgsWkbTypes.Type.Polygon if by_patch else QgsWkbTypes.Type.MultiPolygon,
        crs,
        presentation.title,
        presentation.style,
        presentation.wording,
    )


def memory_store() -> gdal.Dataset:
    """An empty dataset for vector layers, in memory."""
    # GDAL 3.11 merged its two drivers for memory.
    driver_name = "MEM" if int(gdal.VersionInfo()) >= 3_110_000 else "Memory"
    return gdal.GetDriverByName(driver_name).Create("", 0, 0, 0, gdal.GDT_Unknown)


def _patch_rows(geometry: QgsGeometry, row: Mapping[str, object]) -> Iterator[Row]:
    area = geometry.area()
    for polygon in geometry.asGeometryCollection():
        hectares = row["hectares"] * polygon.area() / area
        yield polygon, [*{**row, "hectares": hectares}.values()]


def _field_length(kind: type, values: Sequence[object]) -> int:
    """A short length for a field, as machines' terminals need. Zero leaves it to the format."""
    if kind is str:
        return max(len(str(text).encode()) for text in values)
    return _INTEGER_DIGITS if kind is int else 0


def _drawn_geometry(polygon: Geometry, source_crs: str, crs: str) -> QgsGeometry:
    """A class's drawn polygon as a multipolygon in `crs`.

    Neighbours have the same points on their common border, so they still fit in another CRS.
    """
    reprojected = moved(polygon, lambda xy: _reproject_or_refuse(xy, source_crs, crs))
    geometry = QgsGeometry()
    geometry.fromWkb(reprojected.wkb)
    geometry.convertToMultiType()
    return geometry


def _reproject_or_refuse(xy: np.ndarray, source_crs: str, crs: str) -> np.ndarray:
    xy = reproject(xy, source_crs, crs)
    if not np.isfinite(xy).all():
        raise PepitaError("The map cannot be brought into the polygons' CRS. Choose another.")
    return xy


def _trace_patches(classes: np.ndarray, progress: Progress) -> dict[int, list[Rings]]:
    """The outlines of each class's patches of connected cells."""
    height, width = classes.shape
    raster = gdal.GetDriverByName("MEM").Create("", width, height, 1, gdal.GDT_Byte)
    # Coordinates are then columns and rows, which are whole numbers and so exact.
    raster.SetGeoTransform((0, 1, 0, 0, 0, 1))
    band = raster.GetRasterBand(1)
    band.WriteArray(classes)
    store = memory_store()
    layer = store.CreateLayer("patches", geom_type=ogr.wkbPolygon)
    layer.CreateField(ogr.FieldDefn("class", ogr.OFTInteger))
    with stoppable(stage(progress, 0, 0.6)) as callback:
        # The band is its own mask, which leaves out the cells of class 0.
        gdal.Polygonize(band, band, layer, 0, callback=callback)
    patches: dict[int, list[Rings]] = {}
    count = layer.GetFeatureCount()
    for index, feature in enumerate(layer):
        advance(progress, 0.6 + 0.4 * index / count)
        number = feature.GetField(0)
        patches.setdefault(number, []).extend(_valid_patches(feature.GetGeometryRef()))
    return patches


def _valid_patches(polygon: ogr.Geometry) -> list[Rings]:
    """The rings of a traced polygon, or of the polygons that it becomes when it is repaired."""
    rings = _rings_of(polygon)
    # Where a patch touches itself at a corner, older GDAL draws one ring through it twice.
    if not any(_repeats_a_corner(ring) for ring in rings):
        return [rings]
    repaired = polygon.MakeValid()
    if repaired.GetGeometryName() == "POLYGON":
        return [_rings_of(repaired)]
    return [_rings_of(patch) for patch in repaired]


def _rings_of(polygon: ogr.Geometry) -> Rings:
    return [np.array(ring.GetPoints()) for ring in polygon]


def _repeats_a_corner(ring: np.ndarray) -> bool:
    """Whether a ring has any point twice, besides the one that opens and closes it."""
    # As x + iy, each point is one number.
    return len(np.unique(ring @ (1, 1j))) < len(ring) - 1


def _traced_geometry(
    patches: Sequence[Rings], grid: Grid, crs: str, progress: Progress
) -> QgsGeometry:
    """A class's traced patches as one multipolygon in `crs`."""
    rings: list[np.ndarray] = []
    for patch in patches:
        advance(progress, 0)
        if crs == grid.crs:
            rings += patch
        else:
            rings += [_with_every_corner(ring) for ring in patch]
    # All the rings are reprojected in one call, and then split again.
    xy = np.vstack(rings) * (grid.cell_width, -grid.cell_height) + (grid.left, grid.top)
    xy = _reproject_or_refuse(xy, grid.crs, crs).astype("<f8")
    ring_ends = np.cumsum([len(ring) for ring in rings])
    rings_in_crs = iter(np.split(xy, ring_ends))
    # In WKB, a geometry starts with its byte order, its type and the number of its members.
    wkb = [struct.pack("<BII", _LITTLE_ENDIAN, ogr.wkbMultiPolygon, len(patches))]
    for patch in patches:
        wkb.append(struct.pack("<BII", _LITTLE_ENDIAN, ogr.wkbPolygon, len(patch)))
        for ring in islice(rings_in_crs, len(patch)):
            wkb.append(struct.pack("<I", len(ring)) + ring.tobytes())
    geometry = QgsGeometry()
    geometry.fromWkb(b"".join(wkb))
    return geometry


def _with_every_corner(ring: np.ndarray) -> np.ndarray:
    """The ring with a point at every cell's corner that it passes.

    Straight sides bend in another CRS, so neighbours must share all their points.
    """
    sides = np.diff(ring, axis=0)
    lengths_in_cells = np.abs(sides).sum(axis=1).round().astype(int)
    unit_steps = np.repeat(np.sign(sides), lengths_in_cells, axis=0)
    return np.cumsum(np.vstack([ring[:1], unit_steps]), axis=0)
