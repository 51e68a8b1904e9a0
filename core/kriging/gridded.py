"""The one loop over a map's tiles, here or on an executor, with the same cells either way."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, Callable, NamedTuple, Protocol

import numpy as np

from ..executors import as_they_come
from ..geometry.frame import Frame
from ..geometry.grid import Grid
from ..messages import Message
from ..progress import Progress, in_order, step, thread_count
from ..samples.bands import Bands
from ..samples.locations import Locations
from ..samples.samples import Samples
from .ensemble import Ensemble
from .plausibility import PlausibilityCheck
from .prediction import Prediction, shortfall_notes, stacked
from .problem import checked_covariates

TILE = 256
Window = tuple[slice, slice]
"""Rows and columns of a grid."""


class Predicts(Protocol):
    """What the loop needs of a `Predictor`."""

    samples: Samples
    ensemble: Ensemble

    def predict_at(
        self, locations: Locations, support: str, variance: bool, progress: Progress
    ) -> Prediction: ...


class WindowCells(Protocol):
    """Those cells of a window that get a value."""

    @property
    def window(self) -> Window: ...

    def locations(self, frame: Frame) -> Locations: ...


@dataclass(frozen=True, eq=False)
class GridCells:
    """All of a window. It is small to send, since their places are worked out where they go."""

    grid: Grid
    window: Window
    covariates: np.ndarray
    block_points: int
    """Along a cell's side, or 0 for its centre alone."""

    @classmethod
    def reader(
        cls, grid: Grid, samples: Samples, covariates: Any, block_points: int
    ) -> Callable[[Window], GridCells]:
        """`covariates[window]` are a window's. They are read only then, so they may lie on disk."""

        def read(window: Window) -> GridCells:
            rows, columns = window
            count = (rows.stop - rows.start) * (columns.stop - columns.start)
            given = None if covariates is None else covariates[window]
            return cls(grid, window, checked_covariates(samples, given, count), block_points)

        return read

    def locations(self, frame: Frame) -> Locations:
        centres = self.grid.centres(*self.window)
        offsets = None
        if self.block_points:
            offsets = self.grid.cell_offsets(centres, frame, self.block_points)
        return Locations(frame.project(centres, self.grid.crs), self.covariates, offsets=offsets)


class MapTile(NamedTuple):
    """One band of one window."""

    cells: Any
    band: int
    locations: Locations
    predictions: list[Prediction]
    """One from each predictor."""


class _TileTask(NamedTuple):
    """What every tile needs."""

    predictors: Sequence[Predicts]
    bands: Bands
    support: str
    variance: bool


class TileLoop:
    """It keeps what the user should be told of the first predictor's map."""

    def __init__(
        self,
        predictors: Sequence[Predicts],
        bands: Bands,
        plausibility: PlausibilityCheck | None,
        support: str = "point",
        variance: bool = True,
    ) -> None:
        self._task = _TileTask(predictors, bands, support, variance)
        self._frame = predictors[0].samples.frame
        self._plausibility = plausibility
        self._unreached = self._simplified = 0

    @property
    def notes(self) -> list[Message]:
        shortfalls = shortfall_notes(self._unreached, self._simplified)
        odd = [] if self._plausibility is None else self._plausibility.notes
        return [*self._task.bands.notes, *shortfalls, *odd]

    def over(
        self,
        windows: Sequence[Window],
        read: Callable[[Window], WindowCells],
        progress: Progress = None,
        executor: Executor | None = None,
        any_thread: bool = False,
    ) -> Iterator[MapTile]:
        """A window's bands come together, in order. `any_thread` says that any may `read`."""
        many = len(windows) >= 4 * thread_count() and len(self._task.bands) == 1
        if executor is not None:
            tiles = self._on_executor(windows, read, executor, progress)
        elif any_thread and many:
            tiles = self._on_threads(windows, read, progress)
        else:
            tiles = self._in_turn(windows, read, progress)
        for tile in tiles:
            first = tile.predictions[0]
            self._unreached += first.unreached
            self._simplified += first.simplified
            if self._plausibility is not None:
                self._plausibility.see_predictions(first.pred, tile.locations)
            yield tile

    def _in_turn(
        self, windows: Sequence[Window], read: Callable[[Window], WindowCells], progress: Progress
    ) -> Iterator[MapTile]:
        for index, window in enumerate(windows):
            yield from _kriged(self._task, read(window), step(progress, index, len(windows)))

    def _on_threads(
        self, windows: Sequence[Window], read: Callable[[Window], WindowCells], progress: Progress
    ) -> Iterator[MapTile]:
        threaded = all(predictor.ensemble.threaded for predictor in self._task.predictors)
        for tiles in in_order(
            lambda window: list(_kriged(self._task, read(window))), windows, progress, threaded
        ):
            yield from tiles

    def _on_executor(
        self,
        windows: Sequence[Window],
        read: Callable[[Window], WindowCells],
        executor: Executor,
        progress: Progress,
    ) -> Iterator[MapTile]:
        waiting: dict[int, WindowCells] = {}

        def send(number: int) -> tuple[int, WindowCells]:
            waiting[number] = read(windows[number])
            return number, waiting[number]

        items = map(send, range(len(windows)))
        answers = as_they_come(_kriged_afar, self._task, items, len(windows), executor, progress)
        try:
            for number, by_band in answers:
                cells = waiting.pop(number)
                places = cells.locations(self._frame)
                for band, (level, predictions) in enumerate(zip(self._task.bands, by_band)):
                    yield MapTile(cells, band, places.on(level), predictions)
        finally:
            answers.close()


def _kriged(task: _TileTask, cells: WindowCells, progress: Progress = None) -> Iterator[MapTile]:
    predictors, bands, support, variance = task
    places = cells.locations(predictors[0].samples.frame)
    for band, level in enumerate(bands):
        locations, done = places.on(level), step(progress, band, len(bands))
        predictions = [
            predictor.predict_at(locations, support, variance, step(done, at, len(predictors)))
            for at, predictor in enumerate(predictors)
        ]
        yield MapTile(cells, band, locations, predictions)


def _kriged_afar(
    task: _TileTask, item: tuple[int, WindowCells]
) -> tuple[int, list[list[Prediction]]]:
    """Only the predictions travel back."""
    number, cells = item
    return number, [tile.predictions for tile in _kriged(task, cells)]


def whole_windows(
    tiles: Iterable[MapTile], bands: Bands
) -> Iterator[tuple[slice, slice, Prediction]]:
    """Each window's rows and columns, with the first predictor's bands as one prediction."""
    layers = []
    for tile in tiles:
        rows, columns = tile.cells.window
        layers.append(tile.predictions[0])
        if len(layers) == len(bands):
            shape = rows.stop - rows.start, columns.stop - columns.start
            yield rows, columns, stacked(layers, bands, shape)
            layers = []


def mosaic(
    windows: Iterable[tuple[slice, slice, Prediction]], shape: tuple[int, ...]
) -> Prediction:
    arrays: list[np.ndarray | None] = []
    unreached = simplified = 0
    for rows, columns, part in windows:
        arrays = arrays or [None if array is None else np.empty(shape) for array in part.arrays]
        for whole, array in zip(arrays, part.arrays):
            if whole is not None:
                whole[..., rows, columns] = array
        unreached += part.unreached
        simplified += part.simplified
    return part.with_arrays(arrays, unreached=unreached, simplified=simplified)
