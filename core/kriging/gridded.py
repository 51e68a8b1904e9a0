"""The one loop over a map's tiles, here or on an executor, with the same cells either way."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Callable, NamedTuple, Protocol

import numpy as np

from ..executors import results_as_completed
from ..geometry.frame import Frame
from ..geometry.grid import Grid
from ..messages import Message
from ..progress import Progress, map_in_threads, step, thread_count
from ..samples.bands import Bands
from ..samples.locations import Locations
from ..samples.samples import Samples
from .by_band import band_by_band
from .ensemble import Ensemble
from .plausibility import PlausibilityCheck
from .prediction import Prediction, shortfall_notes, stacked_bands
from .problem import checked_covariates

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# Cells along a tile's side. Larger tiles take more memory; smaller ones repeat more set-up.
TILE = 256
# With at least this many tiles for each thread, every thread takes whole tiles. With fewer, some
# would stand idle at the end, so the threads share the batches of one tile at a time.
_TILES_PER_THREAD = 4

Window = tuple[slice, slice]
"""The rows and the columns of a grid that make up one tile."""
WindowPrediction = tuple[slice, slice, Prediction]
"""A window's rows and columns, and the prediction for them."""


class PredictorLike(Protocol):
    """What the loop needs of a `Predictor`, which it cannot import."""

    samples: Samples
    ensemble: Ensemble

    def predict_at(
        self, locations: Locations, support: str, variance: bool, progress: Progress
    ) -> Prediction: ...


class WindowCells(Protocol):
    """The cells of a window that get a value."""

    @property
    def window(self) -> Window: ...

    def locations(self, frame: Frame) -> Locations: ...


class GridCovariates(Protocol):
    """An array, (rows, columns, covariates), that can be sliced. It may lie on disk."""

    def __getitem__(self, window: Window, /) -> ArrayLike: ...


CellReader = Callable[[Window], WindowCells]
"""Gives a window's cells, with their covariates."""


@dataclass(frozen=True, eq=False)
class GridCells:
    """All the cells of a window. It is small to send, since a worker works out their places."""

    grid: Grid
    window: Window
    covariates: np.ndarray
    block_points: int
    """The points along a cell's side, or 0 for its centre alone."""

    @classmethod
    def reader(
        cls, grid: Grid, samples: Samples, covariates: GridCovariates | None, block_points: int
    ) -> Callable[[Window], GridCells]:
        """A function that gives the cells of any window of the grid.

        A window's covariates are read only when its cells are asked for.
        """

        def read(window: Window) -> GridCells:
            height, width = _shape_of(window)
            in_window = None if covariates is None else covariates[window]
            table = checked_covariates(samples, in_window, count=height * width)
            return cls(grid, window, table, block_points)

        return read

    def locations(self, frame: Frame) -> Locations:
        """The cells in the samples' frame, row by row."""
        centres = self.grid.centres(*self.window)
        offsets = None
        if self.block_points:
            offsets = self.grid.cell_offsets(centres, frame, self.block_points)
        return Locations(frame.project(centres, self.grid.crs), self.covariates, offsets=offsets)


class MapTile(NamedTuple):
    """The predictions for one band of one window."""

    cells: Any
    """The `WindowCells` that the caller's reader gave, of whatever class."""
    band: int
    locations: Locations
    predictions: list[Prediction]
    """A prediction from each predictor."""


class _MapSettings(NamedTuple):
    """What every tile of a map needs. An executor's workers each get it once."""

    predictors: Sequence[PredictorLike]
    bands: Bands
    support: str
    with_variance: bool


class TileLoop:
    """Kriges maps tile by tile, and gathers the notes on the first predictor's map."""

    def __init__(
        self,
        predictors: Sequence[PredictorLike],
        bands: Bands,
        plausibility: PlausibilityCheck | None,
        support: str = "point",
        variance: bool = True,
    ) -> None:
        self._settings = _MapSettings(predictors, bands, support, variance)
        self._frame = predictors[0].samples.frame
        self._plausibility = plausibility
        self._unreached = 0
        self._simplified = 0

    @property
    def notes(self) -> list[Message]:
        """What the user should be told of the tiles so far."""
        notes = [*self._settings.bands.notes, *shortfall_notes(self._unreached, self._simplified)]
        if self._plausibility is not None:
            notes += self._plausibility.notes
        return notes

    def over(
        self,
        windows: Sequence[Window],
        read: CellReader,
        progress: Progress = None,
        executor: Executor | None = None,
    ) -> Iterator[MapTile]:
        """Kriges the windows, and yields each one's bands together and in order.

        `read` is called from the caller's thread only. On an `executor`, the windows come in any
        order.
        """
        many_windows = len(windows) >= _TILES_PER_THREAD * thread_count()
        if executor is not None:
            tiles = self._on_executor(windows, read, executor, progress)
        elif many_windows and len(self._settings.bands) == 1:
            tiles = self._on_threads(windows, read, progress)
        else:
            tiles = self._one_by_one(windows, read, progress)
        for tile in tiles:
            prediction = tile.predictions[0]
            self._unreached += prediction.unreached
            self._simplified += prediction.simplified
            if self._plausibility is not None:
                self._plausibility.see_predictions(prediction, tile.locations)
            yield tile

    def _one_by_one(
        self, windows: Sequence[Window], read: CellReader, progress: Progress
    ) -> Iterator[MapTile]:
        for index, window in enumerate(windows):
            window_progress = step(progress, index, len(windows))
            yield from _krige_window(self._settings, read(window), window_progress)

    def _on_threads(
        self, windows: Sequence[Window], read: CellReader, progress: Progress
    ) -> Iterator[MapTile]:
        # A window may take seconds, so the bar follows the work inside each.
        shares_done = np.zeros(len(windows))

        def note_share(number: int, share: float) -> None:
            shares_done[number] = share

        def read_window(number: int) -> tuple[WindowCells, Progress]:
            return read(windows[number]), partial(note_share, number)

        def krige_window(task: tuple[WindowCells, Progress]) -> list[MapTile]:
            return list(_krige_window(self._settings, *task))

        def report(_: float) -> bool | None:
            return None if progress is None else progress(float(shares_done.mean()))

        threaded = all(predictor.ensemble.threaded for predictor in self._settings.predictors)
        numbers = range(len(windows))
        for tiles in map_in_threads(krige_window, numbers, report, threaded, prepare=read_window):
            yield from tiles

    def _on_executor(
        self, windows: Sequence[Window], read: CellReader, executor: Executor, progress: Progress
    ) -> Iterator[MapTile]:
        # The cells of the windows that are out, by number, since only predictions come back.
        pending: dict[int, WindowCells] = {}

        def numbered_cells() -> Iterator[tuple[int, WindowCells]]:
            for number, window in enumerate(windows):
                pending[number] = read(window)
                yield number, pending[number]

        results = results_as_completed(
            _krige_on_worker, self._settings, numbered_cells(), len(windows), executor, progress
        )
        try:
            for number, by_band in results:
                cells = pending.pop(number)
                places = cells.locations(self._frame)
                for band, (level, predictions) in enumerate(zip(self._settings.bands, by_band)):
                    yield MapTile(cells, band, places.on(level), predictions)
        finally:
            results.close()


def _krige_window(
    settings: _MapSettings, cells: WindowCells, progress: Progress = None
) -> Iterator[MapTile]:
    """Yields each band of one window."""
    predictors, bands, support, with_variance = settings
    places = cells.locations(predictors[0].samples.frame)

    def predict(locations: Locations, band_progress: Progress) -> list[Prediction]:
        predictions = []
        for index, predictor in enumerate(predictors):
            predictor_progress = step(band_progress, index, len(predictors))
            predictions.append(
                predictor.predict_at(locations, support, with_variance, predictor_progress)
            )
        return predictions

    pieces = predictors[0].ensemble.problem.pieces(places.xy)
    by_band = band_by_band(predict, places, bands, progress, pieces)
    for band, (level, predictions) in enumerate(zip(bands, by_band)):
        yield MapTile(cells, band, places.on(level), predictions)


def _krige_on_worker(
    settings: _MapSettings, task: tuple[int, WindowCells]
) -> tuple[int, list[list[Prediction]]]:
    """A window's number, and its predictions by band. Nothing else need travel back."""
    number, cells = task
    return number, [tile.predictions for tile in _krige_window(settings, cells)]


def whole_windows(tiles: Iterable[MapTile], bands: Bands) -> Iterator[WindowPrediction]:
    """Yields each window's rows and columns, with the first predictor's bands as one prediction."""
    by_band = []
    for tile in tiles:
        by_band.append(tile.predictions[0])
        if len(by_band) == len(bands):
            rows, columns = tile.cells.window
            yield rows, columns, stacked_bands(by_band, bands, _shape_of(tile.cells.window))
            by_band = []


def mosaic(windows: Iterable[WindowPrediction], shape: tuple[int, ...]) -> Prediction:
    """The predictions of all a map's windows as one, of this shape."""
    map_arrays: list[np.ndarray | None] = []
    unreached = 0
    simplified = 0
    for rows, columns, prediction in windows:
        if not map_arrays:
            map_arrays = [None if array is None else np.empty(shape) for array in prediction.arrays]
        for map_array, window_array in zip(map_arrays, prediction.arrays):
            if map_array is not None:
                map_array[..., rows, columns] = window_array
        unreached += prediction.unreached
        simplified += prediction.simplified
    # The last window gives what they all share, such as the transform and the bounds.
    return prediction.with_arrays(map_arrays, unreached=unreached, simplified=simplified)


def _shape_of(window: Window) -> tuple[int, int]:
    rows, columns = window
    return rows.stop - rows.start, columns.stop - columns.start
