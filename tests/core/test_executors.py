"""A grid kriged by other processes, and by a local Dask cluster."""

import multiprocessing
import shutil
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest

from pepita import core
from pepita.core import Cancelled, Grid, Model, PepitaError, Structure, executors
from support.reference import ROOT

GRID = Grid.covering((0, 0, 3000, 300), 1)
MODEL = Model(0.05, [Structure("exponential", 0.3, 300)], boxcox=0)


def samples_of(count, covariate=False):
    x, y, noise = np.random.default_rng(0).uniform(0, 1, (3, count)) * [[3000], [300], [0.3]]
    values = np.exp(np.sin(x / 150) + y / 300 + noise)
    return core.prepare_samples(x, y, values, covariates=np.cos(x / 40) if covariate else None)


class Watched(Executor):
    """Counts the tasks that carry the predictor, and may spoil one that does not."""

    def __init__(self, inner, spoil=None):
        self.inner, self.spoil, self.carried, self.sent = inner, spoil, 0, 0

    def submit(self, function, *arguments):
        self.sent += 1
        self.carried += any(isinstance(own, executors.OpaqueData) for own in arguments)
        if self.spoil and self.sent == 5:
            return self.spoil(self.inner)
        return self.inner.submit(function, *arguments)


@pytest.fixture(scope="module", params=["threads", "processes", "dask"])
def pool(request, tmp_path_factory):
    """Two workers, which import the package afresh."""
    folder = tmp_path_factory.mktemp("installed")
    # Wine lacks the call behind the usual `copy2`.
    shutil.copytree(ROOT / "core", folder / "pepita" / "core", copy_function=shutil.copy)
    shutil.copy(ROOT / "__init__.py", folder / "pepita")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        if request.param == "dask":
            distributed = pytest.importorskip("distributed")
            local = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
            with distributed.Client(host="127.0.0.1", **local) as client:
                yield client.get_executor()
        elif request.param == "processes":
            with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as own:
                yield own
        else:
            with ThreadPoolExecutor(2) as own:
                yield own


@cache
def serial_map(count):
    return core.krige(samples_of(count), MODEL, GRID)


@pytest.mark.parametrize("count", [60, 1300])
def test_the_cells_equal_the_serial_runs(pool, count):
    watched = Watched(pool)
    serial, made = serial_map(count), core.krige(samples_of(count), MODEL, GRID, executor=watched)
    np.testing.assert_array_equal([made.pred, made.var], [serial.pred, serial.var])
    # No executor lets a task choose its worker, so one may go astray.
    assert (
        watched.carried <= (0 if isinstance(pool, ThreadPoolExecutor) else 6) < len(GRID.tiles(256))
    )


def test_blocks_with_covariates(pool):
    samples, grid = samples_of(60, True), Grid.covering((0, 0, 3000, 100), 10)
    covariates = np.cos(grid.centres()[:, 0] / 40).reshape(*grid.shape, 1)
    options = {"covariates": covariates, "support": "block", "block_points": 2}
    serial, made = (core.krige(samples, MODEL, grid, **options, executor=e) for e in (None, pool))
    np.testing.assert_array_equal([made.pred, made.var], [serial.pred, serial.var])


def given_up(_):
    future = Future()
    future.cancel()
    return future


@pytest.mark.parametrize(
    ("spoil", "error"),
    [(lambda pool: pool.submit(divmod, 1, 0), ZeroDivisionError), (given_up, PepitaError)],
)
def test_a_failed_tile_is_an_error(pool, spoil, error):
    with pytest.raises(error):
        core.krige(samples_of(60), MODEL, GRID, executor=Watched(pool, spoil))
    assert not executors._at_home


def test_tiles_stream_and_cancel_stops_them(monkeypatch):
    monkeypatch.setattr(executors, "MOST_OUT", 3)
    predictor = core.Predictor(samples_of(60), MODEL)
    with ThreadPoolExecutor(2) as pool:
        watched = Watched(pool)
        tiles = predictor.tiles(GRID, executor=watched, progress=lambda done: done < 0.3)
        rows, columns, first = next(tiles)
        assert watched.sent == 3
        expected = predictor.predict(GRID.centres(rows, columns)).pred
        np.testing.assert_array_equal(first.pred.ravel(), expected)
        with pytest.raises(Cancelled):
            list(tiles)
    assert watched.sent < len(GRID.tiles(256)) / 2
    with pytest.raises(PepitaError, match="needs a Grid"):
        core.krige(predictor.samples, MODEL, [[0, 0]], executor=pool)
