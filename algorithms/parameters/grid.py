"""The grid group: which cells a map has, and which of them get a value."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterExtent,
    QgsProcessingParameterRasterLayer,
)

from ...core.aliases import Geometry
from ...core.checks import check_positive
from ...core.geometry.crs import full_turn, ring_mover, towards, unbroken
from ...core.geometry.frame import Frame, bounds_of, frame_for, unit_of
from ...core.geometry.grid import Grid
from ...core.geometry.polygons import merged, moved, parts_of
from ...core.messages import Caution, Detail, Message, PepitaError, first_few
from ...core.quantities import quantity
from ...core.samples.preparation import require_variance
from ...core.samples.sampled_area import SampledArea, enclosed, extremes_of, hull_of
from ...core.samples.samples import Samples
from ...core.samples.unsampled import unsampled_polygons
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

if TYPE_CHECKING:
    from qgis.core import QgsRasterLayer

Bounds = tuple[float, float, float, float]
"""A box's left, bottom, right and top."""

METRES_PER_DEGREE = 111_320

# An extent changes CRS as a lattice of this many points a side. Fewer could miss where it bulges.
_EXTENT_LATTICE = 41
# A cell size of a degree or more makes no sense if it leaves no more cells across than this. A
# higher limit would refuse coarse maps of continents.
_TOO_FEW_CELLS_IN_DEGREES = 3
# Such a size is taken as metres if that leaves no more cells across than this. A higher limit would
# let a slip of the decimal mark start a map of many gigabytes.
_MOST_CELLS_IN_METRES = 20_000


def grid_parameters(about_unit: str = "") -> Iterator[Definition]:
    """The unit, the cells and the outline of a map. `about_unit` can replace the unit's help."""
    yield unit_parameter(about_unit)
    yield explained(
        precise(real("CELL_SIZE", tr("Cell size (m, or the CRS's unit)"), minValue=0)),
        tr(
            "In the unit of the raster's CRS. If that is degrees, a size as large as the map is "
            "taken as metres. Empty: a round size that gives at least 300 cells on the longer side."
        ),
    )
    yield explained(
        layer("MASK", tr("Mask"), POLYGONS, optional=True),
        tr("Only cells whose centre is inside these polygons get a value."),
    )
    outline = QgsProcessingParameterBoolean(
        "OUTLINE", tr("Keep to the sampled area"), defaultValue=False, optional=True
    )
    # It empties cells, so a script that does not ask for it keeps its whole rectangle.
    outline.setGuiDefaultValueOverride(True)
    yield explained(outline, outline_help())
    yield QgsProcessingParameterBoolean(
        "HULL", tr("Keep inside the samples' convex hull"), defaultValue=False
    )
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
    """The grid of a map of these samples, with which of its cells get a value.

    Without samples, as for an unconditional simulation, the grid alone defines the frame.
    """
    # A unit that is too long is refused here, and not when the map is finished.
    unit_of_values(job)
    if samples is None:
        grid, mask = grid_and_mask_of(job, samples_crs=None, sample_boxes=[])
        frame, notes = frame_for(_corners(grid.bounds), grid.crs)
        job.tell(*notes)
        return Area(grid, frame, mask)
    stations = samples.stations
    sampled_area = sampled_area_of(job, stations)
    box = box_around_samples(job, stations, sampled_area)
    grid, mask = grid_and_mask_of(job, stations.frame.crs, [box])
    return area_on_grid(job, grid, mask, stations, sampled_area)


def area_on_grid(
    job: Job, grid: Grid, mask: Geometry | None, samples: Samples, sampled_area: SampledArea | None
) -> Area:
    """Which cells get a value in a map of these samples, on a grid that is already chosen."""
    if mask is not None and job.given("MASK"):
        _warn_of_unsampled_polygons(job, mask, grid, samples)
    hull = hull_of(samples) if job.read("Boolean", "HULL") else None
    return Area(grid, samples.frame, mask, hull, covariates_of(job).columns, sampled_area)


def _warn_of_unsampled_polygons(job: Job, mask: Geometry, grid: Grid, samples: Samples) -> None:
    """Names the features of the mask that are mapped, though no sample is in or near them."""
    source = source_of(job, "MASK")
    reader = PolygonReader(source, ring_mover(source.crs, grid.crs, grid.bounds))
    frame = samples.frame
    polygons = {}
    for feature in source.features([]):
        polygon = reader.polygon(feature)
        if not polygon.area or not mask.intersects(polygon.representative_point()):
            continue
        in_frame = moved(polygon, lambda xy: frame.project(xy, grid.crs))
        if np.isfinite(in_frame.bounds).all() and not _is_a_stratum(in_frame, frame):
            polygons[feature.id()] = in_frame
    ids = list(polygons)
    unsampled = [ids[position] for position in unsampled_polygons(samples, [*polygons.values()])]
    if unsampled and (len(unsampled) < len(ids) or frame.strata):
        job.tell(
            Caution(
                "Polygons of '{name}' with no sample in or near them: {count} (features {ids}). "
                "Their map is little more than the mean of the others. Sample them, or leave them "
                "out of the mask.",
                name=source.name,
                count=len(unsampled),
                ids=first_few(unsampled),
            )
        )


def _is_a_stratum(polygon: Geometry, frame: Frame) -> bool:
    """Whether it lies in one of the frame's strata, which have a warning of their own."""
    if frame.strata is None:
        return False
    inner_point = np.array(polygon.representative_point().coords)[:, :2]
    return bool(frame.strata.at(inner_point)[0] != frame.strata.outside)


def grid_and_mask_of(
    job: Job, samples_crs: str | None, sample_boxes: Sequence[Bounds]
) -> tuple[Grid, Geometry | None]:
    """The map's grid and any mask. `sample_boxes` has a box for each set of samples to be mapped.

    The grid covers the extent, or else the template, or else the mask, or else all the boxes.
    In degrees, boxes are brought to the same side of the antimeridian before they are compared.
    """
    template = job.read("RasterLayer", "TEMPLATE") if job.given("TEMPLATE") else None
    crs = map_crs(job, samples_crs)
    samples_box = _union_of_boxes(sample_boxes, crs) if sample_boxes else None
    extent = _extent_of(job, crs, samples_box)
    if template is not None:
        grid = _template_grid(job, template, crs)
        if extent is not None:
            grid = grid.cropped(extent)
        extent = grid.bounds
    if samples_box is not None and extent is not None:
        samples_box = bounds_of(towards(_corners(samples_box), extent, full_turn(crs)))
    mask = polygons_of(job, "MASK", crs, extent or samples_box)
    if template is None:
        default_extent = samples_box if mask is None else mask.bounds
        grid = _covering_grid(job, extent or default_extent, crs)

    if mask is not None and not _boxes_overlap(mask.bounds, grid.bounds):
        raise PepitaError("The mask lies outside the extent. Check both, and the mask's CRS.")
    if samples_box is not None and not _boxes_overlap(samples_box, grid.bounds):
        _object_to_distant_map(job, samples_crs, crs)
    size = cell_size_in_words(grid)
    job.tell(
        Message(
            "Grid: {columns} x {rows} cells of {size}.",
            columns=grid.columns,
            rows=grid.rows,
            size=size,
        )
    )
    return grid, mask


def cell_size_in_words(grid: Grid) -> Message:
    """The size of the cells with its unit. One in degrees also has its metres."""
    size = quantity(grid.cell_width, unit_of(grid.crs))
    if full_turn(grid.crs):
        metres = grid.cell_height * _metres_per_unit(grid.crs)
        size = Message("{degrees} ({metres} m)", degrees=size, metres=metres)
    return size


def _metres_per_unit(crs: str) -> float:
    """The metres from south to north in one unit of a geographic CRS."""
    return METRES_PER_DEGREE * 360 / full_turn(crs)


def _union_of_boxes(boxes: Sequence[Bounds], crs: str) -> Bounds:
    corners = [towards(_corners(box), boxes[0], full_turn(crs)) for box in boxes]
    return bounds_of(np.vstack(corners))


def _corners(box: Bounds) -> np.ndarray:
    """A box's lower left and upper right corners, as two rows of x and y."""
    return np.reshape(box, (2, 2))


def _covering_grid(job: Job, bounds: Bounds | None, crs: str) -> Grid:
    """A grid over the bounds, with the cell size that was asked for or else a round one."""
    if bounds is None:
        raise PepitaError("Without samples, give an extent, a mask or a template raster.")
    cell_size = job.number("CELL_SIZE")
    if cell_size is not None:
        check_positive(job.label("CELL_SIZE"), cell_size)
        if full_turn(crs):
            cell_size = _cell_size_in_degrees(job, cell_size, bounds, crs)
    return Grid.covering(bounds, cell_size, crs)


def _cell_size_in_degrees(job: Job, typed_size: float, bounds: Bounds, crs: str) -> float:
    """The size of a geographic raster's cells. One that makes no sense in degrees is in metres."""
    longer_side = float(np.ptp(_corners(bounds), axis=0).max())
    # A size below a degree is doubted only if a single cell covers the whole map.
    too_few_cells = _TOO_FEW_CELLS_IN_DEGREES if typed_size >= 1 else 1
    if longer_side / typed_size > too_few_cells:
        return typed_size
    size_if_metres = typed_size / _metres_per_unit(crs)
    if longer_side / size_if_metres > _MOST_CELLS_IN_METRES:
        raise PepitaError(
            "A cell size of {size} is too large in degrees and too small in metres, for a map "
            "that spans {degrees}° ({metres} m). Change it, or leave it empty.",
            size=typed_size,
            degrees=longer_side,
            metres=longer_side * _metres_per_unit(crs),
        )
    job.tell(Message("The cell size is taken as metres, not degrees."))
    return size_if_metres


def _object_to_distant_map(job: Job, samples_crs: str | None, crs: str) -> None:
    """Warns of a map that misses the samples, or refuses it if only they lack a CRS."""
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


def sampled_area_of(job: Job, samples: Samples) -> SampledArea | None:
    """The sampled area if it is to be the map's outline, and otherwise None."""
    require_variance(samples)
    if not job.read("Boolean", "OUTLINE"):
        return None
    if job.given("MASK"):
        job.tell(Detail("The mask sets the map's outline, in place of the sampled area."))
        return None
    if enclosed(samples):
        job.tell(Detail("The shore sets the map's outline, in place of the sampled area."))
        return None
    sampled_area = SampledArea(samples)
    job.tell(
        Detail(
            "The map keeps to the sampled area, and reaches {margin} beyond the outermost samples.",
            margin=quantity(sampled_area.margin, samples.frame.unit),
        )
    )
    return sampled_area


def box_around_samples(job: Job, samples: Samples, sampled_area: SampledArea | None) -> Bounds:
    """The box that a map of the samples must cover, in the map's CRS."""
    crs = map_crs(job, samples.frame.crs)
    extremes = extremes_of(samples, sampled_area)
    xy = unbroken(samples.frame.restore(extremes, crs), full_turn(crs))
    if not np.isfinite(xy).all():
        raise PepitaError(
            "The samples cannot be brought into the raster's CRS. Check the layer's CRS, or "
            "choose one for the raster that covers this region."
        )
    return bounds_of(xy)


def _template_grid(job: Job, template: QgsRasterLayer, crs: str) -> Grid:
    """The template's grid. If an extent was given it has just one cell, from which to crop."""
    box = template.extent()
    rows = template.height()
    columns = template.width()
    if not rows or not columns:
        raise PepitaError("The template has no cells of its own. Use a raster file.")
    if _is_rotated(template):
        raise PepitaError(
            "The template is rotated, and Pepita's maps are north-up, so their cells cannot line "
            "up. Make a north-up copy with Warp (reproject), and use that."
        )
    cell_width = box.width() / columns
    cell_height = box.height() / rows
    first_cell = Grid(
        box.xMinimum(), box.yMaximum(), cell_width, cell_height, rows=1, columns=1, crs=crs
    )
    if not np.isclose(job.number("CELL_SIZE") or cell_width, cell_width, atol=0):
        raise fixed_by_template(job, "CELL_SIZE")
    return first_cell if job.given("EXTENT") else replace(first_cell, rows=rows, columns=columns)


def _is_rotated(raster: QgsRasterLayer) -> bool:
    # QGIS shows a rotated raster through a north-up copy, so only the file itself can tell.
    dataset = open_quietly(raster.source()) if raster.providerType() == "gdal" else None
    if not dataset:
        return False
    _, x_per_column, x_per_row, _, y_per_column, y_per_row = dataset.GetGeoTransform()
    return abs(x_per_row) + abs(y_per_column) > 1e-9 * (abs(x_per_column) + abs(y_per_row))


def _extent_of(job: Job, crs: str, near: Bounds | None) -> Bounds | None:
    """Any extent that was given, in `crs`, and on the same side of the antimeridian as `near`."""
    if not job.given("EXTENT"):
        return None
    box = job.read("Extent", "EXTENT")
    source_crs = extent_crs(job)
    bounds = box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
    if not source_crs or not crs or source_crs == crs:
        return bounds
    # QGIS's own transformation fails silently, and goes round the world at the antimeridian.
    x, y = np.linspace(bounds[:2], bounds[2:], _EXTENT_LATTICE).T
    lattice = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    xy = ring_mover(source_crs, crs, near)(lattice)
    if not np.isfinite(xy).all():
        raise PepitaError(
            "The extent cannot be brought into the map's CRS. Check its CRS, or use a smaller one."
        )
    return bounds_of(xy)


def polygons_of(job: Job, name: str, crs: str, near: Bounds | None) -> Geometry | None:
    """The result of `merged_polygons`, or None if the layer was not given."""
    return merged_polygons(job, name, crs, near) if job.given(name) else None


def merged_polygons(job: Job, name: str, crs: str, near: Bounds | None) -> Geometry:
    """All the polygons of the layer parameter `name` as one geometry, in `crs`.

    In degrees, they are on the same side of the antimeridian as `near`.
    """
    source = source_of(job, name)
    reader = PolygonReader(source, ring_mover(source.crs, crs))
    polygons = []
    for feature in source.features([]):
        polygons += parts_of(reader.polygon(feature))
    job.tell(*reader.notes)
    if not polygons:
        raise PepitaError(
            "The layer '{name}' has no polygon with an area. If it is a line around the area, "
            "convert it with Lines to polygons.",
            name=source.name,
        )
    if near is not None and full_turn(crs):
        move = ring_mover("", crs, near)
        polygons = [moved(polygon, move) for polygon in polygons]
    return merged(polygons)


def _mask_crs(job: Job) -> str:
    return source_of(job, "MASK").crs if job.given("MASK") else ""


def _boxes_overlap(first: Bounds, second: Bounds) -> bool:
    left, bottom, right, top = first
    second_left, second_bottom, second_right, second_top = second
    overlap_in_x = left <= second_right and second_left <= right
    overlap_in_y = bottom <= second_top and second_bottom <= top
    return overlap_in_x and overlap_in_y
