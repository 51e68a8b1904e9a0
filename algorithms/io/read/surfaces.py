"""Reads whole rasters onto one grid, for the algorithms that start from maps."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....core.geometry.grid import Grid
from ....core.messages import Caution, Message, PepitaError
from ....core.progress import Progress, advance, step
from ...framework.job import Job
from ..crs import crs_text
from ..write.rasters import TILE
from .covariates import Covariate, block_covariates


def own_grid(job: Job, layer: Any, most: int) -> Grid:
    """The raster's cells, or where they are more than `most`, squares of them."""
    if layer is None or not layer.width() or not layer.height():
        raise PepitaError("The raster could not be opened, or has no cells of its own. Use a file.")
    box, rows, columns = layer.extent(), layer.height(), layer.width()
    width, height = box.width() / columns, box.height() / rows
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
    shape = math.ceil(rows / side), math.ceil(columns / side)
    corner = Grid(box.xMinimum(), box.yMaximum(), side * width, side * height, 1, 1)
    return replace(corner, rows=shape[0], columns=shape[1], crs=crs_text(layer.crs()))


def read_surfaces(
    job: Job, layers: Sequence[Any], grid: Grid, progress: Progress
) -> list[np.ndarray]:
    """Each one's first band. A finer raster is averaged over each cell."""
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
        _read(Covariate.of(layer), grid, step(progress, at, len(layers)))
        for at, layer in enumerate(layers)
    ]


def _read(raster: Covariate, grid: Grid, progress: Progress) -> np.ndarray:
    values, tiles = np.empty(grid.shape), grid.tiles(TILE)
    size = np.array([grid.cell_width, grid.cell_height])
    for index, (rows, columns) in enumerate(tiles):
        advance(progress, index / len(tiles))
        centres = grid.centres(rows, columns)
        own = raster.at(centres, grid.crs)
        known = np.isfinite(own)
        if known.any() and raster.cells_across(centres[known][0], size, grid.crs) > 1.5:
            own[known] = block_covariates([raster], centres[known], size, 1, grid.crs).ravel()
        values[rows, columns] = own.reshape(rows.stop - rows.start, -1)
    return values
