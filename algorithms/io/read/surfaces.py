"""Reads whole rasters onto one grid, for the algorithms that start from maps."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ....core.geometry.grid import Grid
from ....core.messages import Caution, Message, PepitaError
from ....core.progress import Progress, advance, step
from ...framework.job import Job
from ..crs import crs_text
from ..write.rasters import TILE
from .block_covariates import block_covariates
from .covariates import Covariate

if TYPE_CHECKING:
    from qgis.core import QgsRasterLayer

# A raster is averaged over a cell that spans more of its cells than this. Nearer to 1, rasters of
# almost the grid's resolution would be blurred. Higher, finer ones would be read at one point.
_FINER_THAN_GRID = 1.5


def grid_of_raster(job: Job, layer: QgsRasterLayer | None, most: int) -> Grid:
    """The grid of a raster's cells or, where they number more than `most`, of squares of them."""
    if layer is None or not layer.width() or not layer.height():
        raise PepitaError("The raster could not be opened, or has no cells of its own. Use a file.")
    extent = layer.extent()
    rows = layer.height()
    columns = layer.width()
    cell_width = extent.width() / columns
    cell_height = extent.height() / rows
    side = math.ceil(math.sqrt(rows * columns / most))
    if side > 1:
        job.tell(
            Caution(
                "'{name}' has over {most} million cells, so squares of {side} x {side} were "
                "averaged.",
                name=layer.name(),
                most=most // 1_000_000,
                side=side,
            )
        )
    return Grid(
        left=extent.xMinimum(),
        top=extent.yMaximum(),
        cell_width=side * cell_width,
        cell_height=side * cell_height,
        rows=math.ceil(rows / side),
        columns=math.ceil(columns / side),
        crs=crs_text(layer.crs()),
    )


def read_surfaces(
    job: Job, layers: Sequence[QgsRasterLayer], grid: Grid, progress: Progress
) -> list[np.ndarray]:
    """Each layer's first band on the grid. A finer raster is averaged over each cell."""
    for layer in layers:
        if layer.bandCount() > 1:
            job.tell(Message("'{name}' has several bands. The first is used.", name=layer.name()))
        if bool(crs_text(layer.crs())) != bool(grid.crs):
            job.tell(
                Caution(
                    "Only one of '{name}' and '{first}' has a CRS, so they are taken to share it.",
                    name=layer.name(),
                    first=layers[0].name(),
                )
            )
    return [
        _read_onto_grid(Covariate.of(layer), grid, step(progress, index, len(layers)))
        for index, layer in enumerate(layers)
    ]


def _read_onto_grid(raster: Covariate, grid: Grid, progress: Progress) -> np.ndarray:
    surface = np.empty(grid.shape)
    tiles = grid.tiles(TILE)
    cell_size = np.array([grid.cell_width, grid.cell_height])
    for index, (rows, columns) in enumerate(tiles):
        advance(progress, index / len(tiles))
        centres = grid.centres(rows, columns)
        values = raster.at(centres, grid.crs)
        has_value = np.isfinite(values)
        if has_value.any():
            covered = centres[has_value]
            if raster.cells_across(covered[0], cell_size, grid.crs) > _FINER_THAN_GRID:
                means = block_covariates([raster], covered, cell_size, side=1, crs=grid.crs)
                values[has_value] = means.ravel()
        surface[rows, columns] = values.reshape(rows.stop - rows.start, -1)
    return surface
