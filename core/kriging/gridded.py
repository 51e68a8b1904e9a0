"""A grid kriged tile by tile, here or on an executor, with the same cells either way."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..executors import as_they_come
from ..geometry.grid import Grid
from ..progress import Progress, in_order, step, thread_count
from .prediction import Prediction
from .predictor import Kriging

TILE = 256
Tile = tuple[slice, slice, Prediction]


class Task(NamedTuple):
    """What every tile needs."""

    predictor: Kriging
    grid: Grid
    support: str
    block_points: int


def kriged_tiles(
    task: Task, covariates: Any, executor: Executor | None, progress: Progress
) -> Iterator[Tile]:
    """`covariates[rows, columns]` are a tile's."""
    windows = task.grid.tiles(TILE)

    def item(window: tuple[slice, slice]) -> tuple[Any, ...]:
        return *window, None if covariates is None else np.asarray(covariates[window], float)

    if executor is not None:
        made = as_they_come(_kriged, task, map(item, windows), len(windows), executor, progress)
        yield from made
    elif len(windows) >= 4 * thread_count():
        threaded = task.predictor.ensemble.threaded
        yield from in_order(lambda own: _kriged(task, item(own)), windows, progress, threaded)
    else:
        for index, window in enumerate(windows):
            yield _kriged(task, item(window), step(progress, index, len(windows)))


def _kriged(task: Task, item: tuple[Any, ...], progress: Progress = None) -> Tile:
    (predictor, grid, support, side), (rows, columns, covariates) = task, item
    centres, frame = grid.centres(rows, columns), predictor.samples.frame
    offsets = grid.cell_offsets(centres, frame, side) if support == "block" else None
    xy = frame.project(centres, grid.crs)
    made = predictor.predict(xy, covariates, support=support, offsets=offsets, progress=progress)
    return rows, columns, made.reshaped((rows.stop - rows.start, columns.stop - columns.start))


def mosaic(tiles: Iterable[Tile], shape: tuple[int, int]) -> Prediction:
    arrays, unreached, simplified = list[Any](), 0, 0
    for rows, columns, tile in tiles:
        parts = tile.centre, tile.spread, tile.lagrange, *(tile.given or (None, None))
        arrays = arrays or [None if own is None else np.empty(shape) for own in parts]
        for whole, own in zip(arrays, parts):
            if whole is not None:
                whole[rows, columns] = own
        unreached, simplified = unreached + tile.unreached, simplified + tile.simplified
    centre, spread, lagrange, mean, variance = arrays
    given = tile.given and (mean, variance)
    whole = replace(tile, centre=centre, spread=spread, lagrange=lagrange, given=given)
    return replace(whole, unreached=unreached, simplified=simplified)
