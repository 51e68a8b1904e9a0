"""Turns a raster of classes into valid polygons that fit together exactly, in any CRS."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsFields, QgsGeometry, QgsWkbTypes

from ....core.geometry.crs import reproject
from ....core.geometry.grid import Grid
from ....core.geometry.polygons import moved, parts_of
from ....core.messages import Caution, Message, PepitaError
from ....core.progress import Progress, advance, stage
from ...display.arrivals import Arrival
from ...framework.job import Job
from ...framework.versions import make_field
from ..files.failures import stoppable
from .features import write_rows

_MANY_PATCHES = 500
Rings = list[np.ndarray]
"""A polygon's outer ring and its holes, as the columns and rows of cells' corners."""


def write_classes(
    job: Job,
    classes: np.ndarray,
    polygons: Sequence[Any],
    grid: Grid,
    columns: Sequence[tuple[str, type, Sequence[Any]]],
    crs: str,
    arrival: Arrival,
    progress: Progress,
) -> None:
    """One feature for each class that has an area: its polygons if they were drawn, and otherwise
    its cells. A column has a value for every class."""
    if not job.given("OUTPUT"):
        return
    drawn = {at + 1: parts_of(own) for at, own in enumerate(polygons) if not own.is_empty}
    patches, fields = drawn or _traced(classes, progress), QgsFields()
    for name, kind, values in columns:
        # Machines' terminals read short fields, and no whole numbers of 64 bits.
        length = max(len(text.encode()) for text in values) if kind is str else 9 * (kind is int)
        fields.append(make_field(name, kind, length))
    count = sum(map(len, patches.values()))
    job.tell(Message("Patches: {count}.", count=count))
    if count > _MANY_PATCHES:
        job.tell(Caution("So many patches are hard to drive. Give the implement's width."))
    rows = (
        (
            _moved(polygons[own - 1], grid.crs, crs)
            if drawn
            else _placed(patches[own], grid, crs, job.progress(0, 0)),
            [values[own - 1] for _, _, values in columns],
        )
        for own in sorted(patches)
    )
    write_rows(
        job,
        "OUTPUT",
        fields,
        rows,
        QgsWkbTypes.Type.MultiPolygon,
        crs,
        arrival.title,
        arrival.style,
        arrival.wording,
    )


def _moved(polygon: Any, source: str, crs: str) -> QgsGeometry:
    """Neighbours have the same points along their border, so they still fit in another CRS."""
    geometry = QgsGeometry()
    geometry.fromWkb(moved(polygon, lambda xy: _reprojected(xy, source, crs)).wkb)
    geometry.convertToMultiType()
    return geometry


def _reprojected(xy: np.ndarray, source: str, crs: str) -> np.ndarray:
    xy = reproject(xy, source, crs)
    if not np.isfinite(xy).all():
        raise PepitaError("The map cannot be brought into the polygons' CRS. Choose another.")
    return xy


def _traced(classes: np.ndarray, progress: Progress) -> dict[int, list[Rings]]:
    raster = gdal.GetDriverByName("MEM").Create("", *classes.shape[::-1], 1, gdal.GDT_Byte)
    raster.SetGeoTransform((0, 1, 0, 0, 0, 1))
    band = raster.GetRasterBand(1)
    band.WriteArray(classes)
    # GDAL 3.11 merged its two drivers for memory.
    name = "MEM" if int(gdal.VersionInfo()) >= 3_110_000 else "Memory"
    store = gdal.GetDriverByName(name).Create("", 0, 0, 0, gdal.GDT_Unknown)
    layer = store.CreateLayer("patches", geom_type=ogr.wkbPolygon)
    layer.CreateField(ogr.FieldDefn("class", ogr.OFTInteger))
    with stoppable(stage(progress, 0, 0.6)) as callback:
        gdal.Polygonize(band, band, layer, 0, callback=callback)
    found, count = dict[int, list[Rings]](), layer.GetFeatureCount()
    for index, feature in enumerate(layer):
        advance(progress, 0.6 + 0.4 * index / count)
        found.setdefault(feature.GetField(0), []).extend(_valid(feature.GetGeometryRef()))
    return found


def _valid(polygon: Any) -> Iterator[Rings]:
    rings = [np.array(ring.GetPoints()) for ring in polygon]
    # Where a patch touches itself at a corner, older GDAL draws one ring through it twice.
    if any(len(np.unique(ring @ (1, 1j))) < len(ring) - 1 for ring in rings):
        mended = polygon.MakeValid()
        for part in [mended] if mended.GetGeometryName() == "POLYGON" else mended:
            yield [np.array(ring.GetPoints()) for ring in part]
    else:
        yield rings


def _placed(polygons: Sequence[Rings], grid: Grid, crs: str, progress: Progress) -> QgsGeometry:
    rings = list[np.ndarray]()
    for own in polygons:
        advance(progress, 0)
        rings += own if crs == grid.crs else map(_every_corner, own)
    xy = np.vstack(rings) * (grid.cell_width, -grid.cell_height) + (grid.left, grid.top)
    xy = _reprojected(xy, grid.crs, crs).astype("<f8")
    placed = iter(np.split(xy, np.cumsum([len(ring) for ring in rings])))
    pieces = [struct.pack("<BII", 1, ogr.wkbMultiPolygon, len(polygons))]
    for own in polygons:
        pieces.append(struct.pack("<BII", 1, ogr.wkbPolygon, len(own)))
        pieces += [struct.pack("<I", len(ring)) + ring.tobytes() for _, ring in zip(own, placed)]
    geometry = QgsGeometry()
    geometry.fromWkb(b"".join(pieces))
    return geometry


def _every_corner(ring: np.ndarray) -> np.ndarray:
    """Straight sides bend in another CRS, so neighbours must share all their points."""
    steps = np.diff(ring, axis=0)
    units = np.repeat(np.sign(steps), np.abs(steps).sum(axis=1).round().astype(int), axis=0)
    return np.cumsum(np.vstack([ring[:1], units]), axis=0)
