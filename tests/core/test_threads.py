"""Every core, the same cells, and the BLAS left as it was found."""

import ctypes
import sys
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import cython_lapack

from pepita import core
from pepita.core import Cancelled, Grid, Member, Model, Search, Structure, blas_threads
from pepita.core.linalg import routines
from pepita.core.progress import advance, cancellable_by, limit_threads, map_in_threads

GRID = Grid.covering((0, 0, 1000, 1000), 7)
NEAR, FAR = ([Structure(*own)] for own in (("spherical", 1, 200), ("exponential", 1, 500)))
MODEL = Model(0.1, NEAR, members=[Member(2, 0.1, NEAR), Member(1, 0.2, FAR)])


def samples_of(count):
    x, y, noise = np.random.default_rng(count).uniform(0, 1000, (3, count))
    return core.prepare_samples(x, y, np.sin(x / 70) + np.cos(y / 90) + noise / 1000)


def counts():
    return [own.get() for own in blas_threads.controls()]


@pytest.fixture(autouse=True)
def three_blas_threads():
    before = counts()
    for own in blas_threads.controls():
        own.set(3)
    limit_threads(2)
    yield counts()
    limit_threads(0)
    for own, count in zip(blas_threads.controls(), before):
        own.set(count)


@pytest.mark.skipif(sys.platform == "darwin", reason="Apple's BLAS has no control before macOS 15")
def test_this_installation_can_share_its_cores(three_blas_threads):
    assert routines.gains_from_threads() and min(three_blas_threads) > 1


@pytest.mark.parametrize(("count", "search"), [(200, None), (3000, None), (3000, Search(16))])
def test_the_cells_are_the_same_for_any_number_of_workers(count, search):
    predictor, made = core.Predictor(samples_of(count), MODEL, search), []
    for workers in (1, 2, 5):
        limit_threads(workers)
        own = core.Predictor(predictor.samples, MODEL, search).predict(
            np.tile(GRID.centres(), (2, 1))
        )
        made.append([own.pred, own.var])
    np.testing.assert_array_equal(made[0], made[1])
    np.testing.assert_array_equal(made[0], made[2])


@pytest.mark.parametrize(
    ("count", "options"), [(350, {}), (650, {}), (350, {"family": "spherical", "method": "ml"})]
)
def test_a_fit_is_the_same_for_any_number_of_workers(count, options):
    models = []
    for workers in (1, 3):
        limit_threads(workers)
        models.append(core.fit_model(samples_of(count), **options).model)
    assert models[0] == models[1]


def test_series_are_fitted_and_mapped_the_same_for_any_number_of_workers():
    rng, made = np.random.default_rng(0), []
    x, y = rng.uniform(0, 1000, (2, 40)).repeat(30, axis=1)
    days = np.tile(np.arange(30.0), 40)
    values = np.sin(x / 200 + days / 5) + rng.normal(0, 0.2, len(x))
    for workers in (1, 3):
        limit_threads(workers)
        samples = core.prepare_samples(x, y, values, times=days)
        model = core.fit_model(samples).model
        own = core.krige(samples, model, Grid.covering(samples.bounds, 100), time="3; 20")
        made.append([own.pred, own.var])
    np.testing.assert_array_equal(*made)


def test_apples_switch_is_used_where_it_exists():
    class Library(dict):
        def __missing__(self, name):
            raise AttributeError(name)

    modes = [0]
    accelerate = Library(
        BLASGetThreading=ctypes.CFUNCTYPE(ctypes.c_int)(lambda: modes[-1]),
        BLASSetThreading=ctypes.CFUNCTYPE(None, ctypes.c_int)(modes.append),
    )
    [control] = blas_threads._controls_in([accelerate, accelerate]).values()
    before = control.get()
    control.set(1)
    assert before > 1 and control.get() == 1
    control.set(before)
    assert modes == [0, 1, 0]
    assert blas_threads._controls_in([Library()]) == {}


def test_the_limit_is_kept_even_when_work_is_nested():
    def outer(_):
        return set(map_in_threads(lambda _: threading.get_ident(), range(6)))

    for limit in (1, 2, 3):
        limit_threads(limit)
        used = set.union(*map_in_threads(outer, range(12)))
        assert len(used) <= limit and (threading.get_ident() in used) == (limit == 1)


def test_the_blas_is_held_and_then_left_as_it_was_found(three_blas_threads):
    assert all(set(own) <= {1} for own in map_in_threads(lambda _: counts(), range(4)))
    assert counts() == three_blas_threads
    with pytest.raises(ZeroDivisionError):
        list(map_in_threads(lambda own: 1 / own, [1, 2, 0, 3]))
    assert counts() == three_blas_threads
    with pytest.raises(Cancelled):
        core.krige(samples_of(200), MODEL, GRID, progress=lambda done: done < 0.5)
    assert counts() == three_blas_threads


def test_two_runs_that_overlap(three_blas_threads):
    first, second = (map_in_threads(abs, range(4)) for _ in range(2))
    assert next(first) == next(second) == 0
    assert list(first) == [1, 2, 3] and set(counts()) <= {1}
    second.close()
    assert counts() == three_blas_threads


def test_cancel_reaches_a_worker_that_is_busy():
    started = threading.Event()

    def endless(_):
        started.set()
        while True:
            advance(None, 0)

    with pytest.raises(Cancelled):
        list(map_in_threads(endless, range(3), lambda _: not started.is_set()))


@pytest.mark.parametrize("fault", ["signature", "missing", "no control"])
@pytest.mark.parametrize("count", [200, 1500])
def test_without_them_the_work_stays_on_one_core(monkeypatch, fault, count):
    blas_threads.keep_to_one()
    samples, table = samples_of(count), dict(cython_lapack.__pyx_capi__)
    usual = core.krige(samples, MODEL, GRID)
    table["dpotrf"] = table["dgetrf"]
    try:
        with monkeypatch.context() as patch:
            if fault == "no control":
                patch.setattr(blas_threads, "_NAMES", [])
            else:
                patch.setattr(cython_lapack, "__pyx_capi__", table if fault == "signature" else {})
            routines.unlocked.cache_clear()
            blas_threads.controls.cache_clear()
            assert not core.Predictor(samples, MODEL).ensemble.threaded
            made = core.krige(samples, MODEL, GRID)
    finally:
        routines.unlocked.cache_clear()
        blas_threads.controls.cache_clear()
    np.testing.assert_allclose([made.pred, made.var], [usual.pred, usual.var], atol=1e-9)


def laid_out(matrix, way):
    """By rows, by columns, or with gaps."""
    return (matrix.copy(), matrix.copy("F"), matrix.repeat(2, axis=1)[:, ::2])[way]


WAYS, SIZES = st.integers(0, 2), st.sampled_from([1, 2, 3, 40, 131, 400])


@given(SIZES, SIZES, SIZES, WAYS, WAYS)
def test_products_equal_numpys(rows, inner, columns, one, other):
    rng = np.random.default_rng(rows)
    left, right = rng.normal(size=(rows, inner)), rng.normal(size=(inner, columns))
    made = routines.product(laid_out(left, one), laid_out(right, other))
    np.testing.assert_allclose(made, np.einsum("ij,jk->ik", left, right), atol=1e-10)


@given(SIZES, SIZES, WAYS, WAYS, st.booleans(), st.booleans())
def test_triangles_equal_numpys(size, count, one, other, transposed, overwrite):
    rng = np.random.default_rng(size)
    root, columns = rng.normal(size=(size, size)), rng.normal(size=(size, count))
    matrix = root @ root.T + size * np.eye(size)
    lower, given = np.linalg.cholesky(matrix), laid_out(columns, other)
    factor = laid_out(routines.factor_lower(laid_out(matrix, one)), one)
    wanted = lower.T if transposed else lower
    solved = routines.solve_lower(factor, given, transposed)
    np.testing.assert_allclose(wanted @ solved, columns, atol=1e-9)
    made = routines.times_lower(factor, given, transposed, overwrite)
    np.testing.assert_allclose(made, wanted @ columns, atol=1e-9)
    assert overwrite or (given == columns).all()
    np.testing.assert_allclose(
        np.tril(routines.invert_lower(factor)) @ lower, np.eye(size), atol=1e-9
    )
    with pytest.raises(np.linalg.LinAlgError):
        routines.factor_lower(-matrix)


def test_cancel_reaches_steps_that_have_no_callback():
    x, y = np.mgrid[:400:8, :100].reshape(2, -1) + np.random.default_rng(0).normal(0, 0.05, 5000)
    samples, model = core.prepare_samples(x, y, x + y), Model(0.1, [Structure("spherical", 1, 50)])
    steps = (
        lambda: core.prepare_samples(x, y, x + y),
        lambda: samples.lines,
        lambda: core.Predictor(samples, model),
    )
    for step in steps:
        with cancellable_by(lambda: True), pytest.raises(core.Cancelled):
            step()
        assert step() is not None


def test_tasks_are_prepared_in_the_callers_thread_and_worked_in_others():
    def this_thread(_):
        return threading.get_ident()

    pairs = map_in_threads(
        lambda prepared_in: (prepared_in, this_thread(None)), range(9), prepare=this_thread
    )
    prepared_in, worked_in = zip(*pairs)
    assert set(prepared_in) == {threading.get_ident()}
    assert threading.get_ident() not in worked_in
