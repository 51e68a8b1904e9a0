"""Turns a raster of classes into valid polygons that fit together exactly, in any CRS."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsFields, QgsGeometry, QgsWkbTypes

from ....core.aliases import Geometry
from ....core.geometry.crs import reproject
from ....core.geometry.grid import Grid
from ....core.geometry.polygons import moved, parts_of
from ....core.messages import Caution, Message, PepitaError
from ....core.progress import Progress, advance, stage
from ...display.presentation import LayerPresentation
from ...framework.job import Job
from ...framework.versions import make_field
from ..files.failures import stoppable
from .features import Row, write_rows

# More patches than this draw a warning. A lower limit would warn of maps that can be driven, and a
# higher one would pass speckled ones.
_MANY_PATCHES = 500
# Machines' terminals read no whole numbers of 64 bits, and nine digits always fit in 32.
_INTEGER_DIGITS = 9
# The first byte of a geometry in WKB.
_LITTLE_ENDIAN = 1
Rings = list[np.ndarray]
"""A polygon's outer ring and its holes, as the columns and rows of cells' corners."""


def write_classes(
    job: Job,
    classes: np.ndarray,
    polygons: Sequence[Geometry],
    grid: Grid,
    columns: Sequence[tuple[str, type, Sequence[object]]],
    crs: str,
    presentation: LayerPresentation,
    progress: Progress,
) -> None:
    """Writes one multipolygon, in `crs`, for each class that has an area.

    `classes` numbers the grid's cells from 1, with 0 for no class. If any of `polygons`, one for
    each class, was drawn, those are written. Otherwise the outlines are traced from the cells.
    Each of `columns` is a field's name, its type and a value for every class.
    """
    if not job.given("OUTPUT"):
        return
    drawn = {number: polygon for number, polygon in enumerate(polygons, 1) if not polygon.is_empty}
    if drawn:
        traced = {}
        patch_count = sum(len(parts_of(polygon)) for polygon in drawn.values())
    else:
        traced = _trace_patches(classes, progress)
        patch_count = sum(len(patches) for patches in traced.values())
    fields = QgsFields()
    for name, kind, values in columns:
        fields.append(make_field(name, kind, _field_length(kind, values)))
    job.tell(Message("Patches: {count}.", count=patch_count))
    if patch_count > _MANY_PATCHES:
        job.tell(Caution("So many patches are hard to drive. Give the implement's width."))

    def rows() -> Iterator[Row]:
        for number in sorted(drawn or traced):
            if drawn:
                geometry = _drawn_geometry(drawn[number], grid.crs, crs)
            else:
                geometry = _traced_geometry(traced[number], grid, crs, job.progress(0, 0))
            yield geometry, [values[number - 1] for _, _, values in columns]

    write_rows(
        job,
        "OUTPUT",
        fields,
        rows(),
        QgsWkbTypes.Type.MultiPolygon,
        crs,
        presentation.title,
        presentation.style,
        presentation.wording,
    )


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
    # GDAL 3.11 merged its two drivers for memory.
    driver_name = "MEM" if int(gdal.VersionInfo()) >= 3_110_000 else "Memory"
    store = gdal.GetDriverByName(driver_name).Create("", 0, 0, 0, gdal.GDT_Unknown)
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
