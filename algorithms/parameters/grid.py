"""The grid group: which cells a map has, and which of them get a value."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterExtent,
    QgsProcessingParameterRasterLayer,
)

from ...core.checks import check_positive
from ...core.geometry.crs import full_turn, ring_mover, towards, unbroken
from ...core.geometry.frame import bounds_of, frame_for
from ...core.geometry.grid import Grid
from ...core.geometry.polygons import merged, moved, parts_of
from ...core.messages import Caution, Message, PepitaError
from ...core.samples.preparation import require_variance
from ...core.samples.sampled_area import SampledArea, enclosed, extremes_of, hull_of
from ...core.samples.samples import Samples
from ..framework.job import Job
from ..framework.text import tr
from ..io.crs import extent_crs, fixed_by_template, map_crs
from ..io.files.failures import open_quietly
from ..io.read.area import Area
from ..io.read.shapes import PolygonReader
from .covariates import covariates_of
from .kinds import POLYGONS, Definition, advanced, explained, layer, precise, real
from .samples import source_of
from .units import unit_of_values, unit_parameter

Bounds = tuple[float, float, float, float]

METRES_PER_DEGREE = 111_320


def grid_parameters(about_unit: str = "") -> Iterator[Definition]:
    yield unit_parameter(about_unit)
    yield explained(
        precise(real("CELL_SIZE", tr("Cell size"), minValue=0)),
        tr(
            "In the raster's unit. Empty: a round size that gives at least 300 cells on the "
            "longer side."
        ),
    )
    yield explained(
        layer("MASK", tr("Mask"), POLYGONS, optional=True),
        tr("Only cells whose centre is inside these polygons get a value."),
    )
    outline = QgsProcessingParameterBoolean("OUTLINE", tr("Keep to the sampled area"), False, True)
    # It empties cells, so a script that does not ask for it keeps its whole rectangle.
    outline.setGuiDefaultValueOverride(True)
    yield explained(outline, outline_help())
    yield QgsProcessingParameterBoolean("HULL", tr("Keep inside the samples' convex hull"), False)
    yield explained(
        QgsProcessingParameterExtent("EXTENT", tr("Extent"), optional=True),
        tr("Empty: that of the template, or else the mask, or else the samples."),
    )
    yield explained(
        advanced(QgsProcessingParameterCrs("TARGET_CRS", tr("CRS of the raster"), optional=True)),
        tr("Empty: that of the samples."),
    )
    yield explained(
        advanced(
            QgsProcessingParameterRasterLayer("TEMPLATE", tr("Template raster"), optional=True)
        ),
        tr("The map takes its CRS and lines up with its cells."),
    )


def outline_help() -> str:
    return tr(
        "Only cells among the samples, or a little beyond them, get a value. Wide gaps stay empty. "
        "A mask takes its place."
    )


def area_of(job: Job, samples: Samples | None) -> Area:
    """Without samples, as for an unconditional simulation, the grid alone defines the frame."""
    # A unit that is too long is refused here, and not when the map is finished.
    unit_of_values(job)
    if samples is None:
        grid, mask = grid_of(job, None, [])
        frame, notes = frame_for(np.reshape(grid.bounds, (2, 2)), grid.crs)
        job.tell(*notes)
        return Area(grid, frame, mask)
    samples = samples.stations
    sampled = sampled_area_of(job, samples)
    own = reach_of(job, samples, sampled)
    return area_on(job, *grid_of(job, samples.frame.crs, [own]), samples, sampled)


def area_on(job: Job, grid: Grid, mask: Any, samples: Samples, sampled: SampledArea | None) -> Area:
    hull = hull_of(samples) if job.read("Boolean", "HULL") else None
    return Area(grid, samples.frame, mask, hull, covariates_of(job).columns, sampled)


def grid_of(job: Job, samples_crs: str | None, reaches: Sequence[Bounds]) -> tuple[Grid, Any]:
    """The grid and the mask, for sets of samples that reach so far."""
    template = job.read("RasterLayer", "TEMPLATE") if job.given("TEMPLATE") else None
    crs, own = map_crs(job, samples_crs), None
    if reaches:
        corners = (towards(np.reshape(r, (2, 2)), reaches[0], full_turn(crs)) for r in reaches)
        own = bounds_of(np.vstack(list(corners)))
    extent = _extent(job, crs, own)
    if template is not None:
        grid = _template_grid(job, template, crs)
        grid = grid if extent is None else grid.cropped(extent)
        extent = grid.bounds
    if own is not None and extent is not None:
        own = bounds_of(towards(np.reshape(own, (2, 2)), extent, full_turn(crs)))
    mask = polygons_of(job, "MASK", crs, extent or own)
    if template is None:
        bounds = extent or (own if mask is None else mask.bounds)
        if bounds is None:
            raise PepitaError("Without samples, give an extent, a mask or a template raster.")
        if (size := job.number("CELL_SIZE")) is not None:
            check_positive(job.label("CELL_SIZE"), size)
        grid = Grid.covering(bounds, size, crs)
        if full_turn(crs) and job.given("CELL_SIZE"):
            _check_degrees(job, grid)
    if mask is not None and not _overlap(mask.bounds, grid.bounds):
        raise PepitaError("The mask lies outside the extent. Check both, and the mask's CRS.")
    if own is not None and not _overlap(own, grid.bounds):
        if not samples_crs and (crs or map_crs(job, None) or _mask_crs(job)):
            raise PepitaError(
                "The samples have no CRS, and their coordinates lie nowhere near the mask, the "
                "template or the extent. Assign the samples their CRS first."
            )
        job.tell(
            Caution(
                "The map lies wholly outside the samples. Check the extent, the mask and their CRS."
            )
        )
    job.tell(
        Message(
            "Grid: {columns} x {rows} cells of {size}.",
            columns=grid.columns,
            rows=grid.rows,
            size=grid.cell_width,
        )
    )
    return grid, mask


def sampled_area_of(job: Job, samples: Samples) -> SampledArea | None:
    require_variance(samples)
    if not job.read("Boolean", "OUTLINE"):
        return None
    if job.given("MASK"):
        job.tell(Message("The mask sets the map's outline, in place of the sampled area."))
        return None
    if enclosed(samples):
        job.tell(Message("The shore sets the map's outline, in place of the sampled area."))
        return None
    sampled = SampledArea(samples)
    job.tell(
        Message(
            "The map keeps to the sampled area, and reaches {margin} beyond the outermost samples.",
            margin=sampled.margin,
        )
    )
    return sampled


def reach_of(job: Job, samples: Samples, sampled: SampledArea | None) -> Bounds:
    """The box around the samples' map, in its CRS."""
    crs, xy = map_crs(job, samples.frame.crs), extremes_of(samples, sampled)
    xy = unbroken(samples.frame.restore(xy, crs), full_turn(crs))
    if not np.isfinite(xy).all():
        raise PepitaError(
            "The samples cannot be brought into the raster's CRS. Check the layer's CRS, or "
            "choose one for the raster that covers this region."
        )
    return bounds_of(xy)


def _template_grid(job: Job, template: Any, crs: str) -> Grid:
    box, rows, columns = template.extent(), template.height(), template.width()
    if not rows or not columns:
        raise PepitaError("The template has no cells of its own. Use a raster file.")
    # QGIS shows a rotated raster through a north-up copy, whose cells are not the file's.
    dataset = open_quietly(template.source()) if template.providerType() == "gdal" else None
    _, width, shear, _, tilt, height = dataset.GetGeoTransform() if dataset else (0, 1, 0, 0, 0, 1)
    if abs(shear) + abs(tilt) > 1e-9 * (abs(width) + abs(height)):
        raise PepitaError(
            "The template is rotated, and Pepita's maps are north-up, so their cells cannot line "
            "up. Make a north-up copy with Warp (reproject), and use that."
        )
    grid = Grid(
        box.xMinimum(), box.yMaximum(), box.width() / columns, box.height() / rows, 1, 1, crs
    )
    if not np.isclose(job.number("CELL_SIZE") or grid.cell_width, grid.cell_width, atol=0):
        raise fixed_by_template(job, "CELL_SIZE")
    return grid if job.given("EXTENT") else replace(grid, rows=rows, columns=columns)


def _extent(job: Job, crs: str, own: Bounds | None) -> Bounds | None:
    """QGIS's own transformation fails silently, and goes round the world at the antimeridian."""
    if not job.given("EXTENT"):
        return None
    box, source = job.read("Extent", "EXTENT"), extent_crs(job)
    corners = box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
    if not source or not crs or source == crs:
        return corners
    x, y = np.linspace(corners[:2], corners[2:], 41).T
    xy = ring_mover(source, crs, own)(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2))
    if not np.isfinite(xy).all():
        raise PepitaError(
            "The extent cannot be brought into the map's CRS. Check its CRS, or use a smaller one."
        )
    return bounds_of(xy)


def polygons_of(job: Job, name: str, crs: str, own: Bounds | None) -> Any:
    """All of a layer's polygons as one, in this CRS, and in degrees on the side of `own`."""
    if not job.given(name):
        return None
    source = source_of(job, name)
    reader = PolygonReader(source, ring_mover(source.crs, crs))
    parts = [part for feature in source.features([]) for part in parts_of(reader.polygon(feature))]
    job.tell(*reader.notes)
    if not parts:
        raise PepitaError(
            "The layer '{name}' has no polygon with an area. If it is a line around the area, "
            "convert it with Lines to polygons.",
            name=source.name,
        )
    if own is not None and full_turn(crs):
        move = ring_mover("", crs, own)
        parts = [moved(part, move) for part in parts]
    return merged(parts)


def _mask_crs(job: Job) -> str:
    return source_of(job, "MASK").crs if job.given("MASK") else ""


def _check_degrees(job: Job, grid: Grid) -> None:
    if max(grid.shape) > (20 if grid.cell_width >= 1 else 1):
        return
    caution = Caution(
        "The raster is in degrees, so a cell size of {size} gives only {columns} x {rows} cells. "
        "For {size} metres, type {degrees}, or choose a projected CRS for the raster.",
        size=grid.cell_width,
        columns=grid.columns,
        rows=grid.rows,
        degrees=grid.cell_width / METRES_PER_DEGREE,
    )
    if max(grid.shape) <= 3:
        raise PepitaError(caution.template, **caution.values)
    job.tell(caution)


def _overlap(first: Any, second: Any) -> bool:
    return all(first[i] <= second[i + 2] and second[i] <= first[i + 2] for i in (0, 1))
