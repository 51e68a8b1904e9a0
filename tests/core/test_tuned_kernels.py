"""Each tuned kernel beside its plain twin."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pepita import core
from pepita.core import Grid, Model, Search, Structure
from pepita.core.kriging import problem
from pepita.core.kriging.solvers.far_samples import best_patch_size
from pepita.core.kriging.tiles import overlapping, patch, precision, quadtree, stacked, windows
from pepita.core.kriging.tiles.stacked import StackedTiles
from pepita.core.linalg.cholesky import Whitener
from pepita.core.model.covariance import Covariance
from pepita.core.model.families import FAMILIES
from pepita.core.model.random_function import covariance_of
from pepita.core.model.separable import covariance_matrix
from pepita.core.samples.input_rows import _sorted_rows
from pepita.core.variogram.estimators import ESTIMATORS
from pepita.core.variogram.evaluation import MatheronForm, held_estimate
from pepita.core.variogram.lags import Lags
from pepita.core.variogram.pairs import hold_pairs
from support.along import IN_DEPTH, IN_TIME, profiles, series
from support.variables import made_up

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")
PLACES = np.random.default_rng(1).uniform(-50, 1050, (250, 2))


@pytest.fixture(autouse=True)
def every_tree_is_large(monkeypatch):
    monkeypatch.setattr(quadtree, "_MANY", 0)


def scattered(model, count=2500, unit=1.0):
    xy = np.random.default_rng(0).uniform(0, 1000, (count, 2))
    return core.prepare_samples(*xy.T, unit * next(core.simulate(None, model, xy)))


def in_standard_errors(found, wanted):
    return np.sqrt(np.mean((found.pred - wanted.pred) ** 2 / wanted.var))


def in_double_precision(monkeypatch):
    monkeypatch.setattr(precision, "_LEAST_NUGGET_SHARE", 2)


@pytest.mark.parametrize("family", [name for name, own in FAMILIES.items() if own.has_sill])
@pytest.mark.parametrize("nugget", [0.00503, 0.1])
def test_single_precision_moves_a_map_by_less_than_its_bound(monkeypatch, family, nugget):
    kappa = 1.5 if FAMILIES[family].kappa else None
    model = Model(nugget, [Structure(family, 1, 400, kappa, 30, 0.6)])
    samples = scattered(model)
    single = core.krige(samples, model, PLACES[:60])
    in_double_precision(monkeypatch)
    double = core.krige(samples, model, PLACES[:60])
    assert 0 < in_standard_errors(single, double) < 1e-3
    np.testing.assert_allclose(single.var, double.var, rtol=1e-3)


@pytest.mark.parametrize("unit", [1e-25, 1e25])
def test_single_precision_has_room_for_any_unit(unit):
    model = Model(0.1, [Structure("exponential", 1, 30)])
    plain = core.krige(scattered(model), model, PLACES)
    scaled = core.krige(scattered(model, unit=unit), model.scaled(unit**2), PLACES)
    np.testing.assert_allclose(scaled.pred / unit, plain.pred, atol=1e-9)


@pytest.mark.parametrize(("nugget", "many"), [(0.004, 0), (0.1, 2500)])
def test_a_small_nugget_or_a_small_tree_stays_in_double_precision(monkeypatch, nugget, many):
    monkeypatch.setattr(quadtree, "_MANY", many)
    model = Model(nugget, [Structure("exponential", 1, 400)])
    usual = core.krige(scattered(model), model, PLACES[:30])
    in_double_precision(monkeypatch)
    np.testing.assert_array_equal(usual.pred, core.krige(scattered(model), model, PLACES[:30]).pred)


@pytest.mark.parametrize(
    "model",
    [
        Model(1),
        Model(0.1, [Structure("power", 1, 400, 1.2)]),
        Model(0.1, [Structure("spherical", 1, 400)], "linear"),
    ],
)
def test_stacks_are_near_to_all_at_once(model):
    samples = scattered(Model(0.1, [Structure("spherical", 1, 400)]))
    quick, exact = (core.krige(samples, model, PLACES, search=Search(n)) for n in (None, 0))
    assert in_standard_errors(quick, exact) < 0.05


def test_an_ill_conditioned_tile_is_made_again_in_double_precision(monkeypatch):
    model = Model(0.1, [Structure("exponential", 1, 400)])
    samples = scattered(model)
    single = core.krige(samples, model, PLACES)
    monkeypatch.setattr(precision, "_LEAST_SHARE_KEPT", 2)
    made_again = core.krige(samples, model, PLACES)
    in_double_precision(monkeypatch)
    double = core.krige(samples, model, PLACES)
    # Only the last step, from the near samples to each place, is still in single precision.
    assert in_standard_errors(made_again, double) < in_standard_errors(single, double)


def test_a_stack_without_factors_leaves_its_tiles_to_the_plain_way(monkeypatch):
    def refuse(_):
        raise np.linalg.LinAlgError

    model = Model(0.1, [Structure("exponential", 1, 400)])
    samples = scattered(model)
    monkeypatch.setattr(stacked, "factor_lower", refuse)
    refused = core.krige(samples, model, PLACES)
    monkeypatch.setattr(StackedTiles, "suit", lambda *_: False)
    np.testing.assert_array_equal(refused.pred, core.krige(samples, model, PLACES).pred)


def test_stacks_of_several_variables_are_as_near_as_patches(monkeypatch):
    samples, xy, _ = made_up(0, few=700, many=1200)
    shares = np.array([[1, 1e3, 0], [1, 0, -0.01], [0.5, 0, 0]])
    # The nuggets are shared too, where variables were measured at one place.
    noise = np.array([[0.4, 200, 0], [0, 300, 0], [0.2, 0, -0.003], [0, 0, 0.003]])
    sills = np.array([noise.T @ noise, shares.T @ shares])
    model = Model(1, [Structure("exponential", 1, 300)]).with_sills(sills)

    def cokriged(search=None):
        others = [samples["a"], samples["b"]]
        return core.krige(samples["z"], model, xy, secondary=others, search=search)

    exact, quick = cokriged(Search(0)), cokriged()
    monkeypatch.setattr(StackedTiles, "suit", lambda *_: False)
    plain = cokriged()
    assert (quick.pred != plain.pred).any()
    assert in_standard_errors(quick, exact) < 1.1 * in_standard_errors(plain, exact)
    assert np.abs(quick.var / exact.var - 1).max() < 1.1 * np.abs(plain.var / exact.var - 1).max()


def test_a_tile_that_hides_something_is_refined_in_a_patch(monkeypatch):
    model = Model(0.1, [Structure("spherical", 1, 400)])
    samples = scattered(model)
    monkeypatch.setattr(patch, "_SUSPECT_TOTAL", 0)
    suspected = core.krige(samples, model, PLACES[:30])
    monkeypatch.setattr(StackedTiles, "suit", lambda *_: False)
    np.testing.assert_array_equal(suspected.pred, core.krige(samples, model, PLACES[:30]).pred)


def test_patches_grow_with_the_cells_for_each_sample():
    model = Model(0.1, [Structure("exponential", 1, 400)])
    sites = scattered(model, count=300).sites
    sizes = [
        best_patch_size(covariance_of(model), sites, Grid.covering((0, 0, 60, 60), side).centres())
        for side in (20, 2, 0.3)
    ]
    assert 0 == sizes[0] < sizes[1] < sizes[2]


def test_a_patch_too_large_for_one_table_gives_the_same_cells(monkeypatch):
    model = Model(0.1, [Structure("spherical", 1, 200)])
    samples, grid = scattered(model, count=600), Grid.covering((0, 0, 1000, 1000), 10)
    usual = core.krige(samples, model, grid)
    monkeypatch.setattr(problem, "best_patch_size", lambda *_: 16_384)
    large = core.krige(samples, model, grid)
    np.testing.assert_allclose([large.pred, large.var], [usual.pred, usual.var], atol=1e-11)


@pytest.mark.parametrize("inverted", [False, True])
def test_a_whitener_equals_numpys_inverse_factor(inverted):
    root, columns = np.random.default_rng(0).normal(size=(2, 90, 90))
    K = root @ root.T + np.eye(90)
    L = np.linalg.cholesky(K)
    inverse = np.linalg.inv(L)
    whitener = Whitener(K.copy("F"), inverted)
    np.testing.assert_allclose(whitener.times(columns), inverse @ columns, atol=1e-12)
    np.testing.assert_allclose(whitener.times(columns, True), inverse.T @ columns, atol=1e-12)
    np.testing.assert_allclose(whitener.columns(np.r_[7, 2]), inverse[:, [7, 2]], atol=1e-12)
    np.testing.assert_allclose(whitener.pivots, L.diagonal())
    np.testing.assert_allclose(whitener.precision(), np.linalg.inv(K), atol=1e-12)


def in_time(stations, steps):
    rows, values = series(stations, steps)
    return core.prepare_samples(*rows.T[:2], values, times=rows[:, 2]), IN_TIME


def in_depth(count):
    rows, values = profiles(count)
    return core.prepare_samples(
        *rows.T[:2], values, depths=rows[:, 2], bottoms=rows[:, 3]
    ), IN_DEPTH


@pytest.mark.parametrize("scene", [lambda: in_time(30, 12), lambda: in_depth(60)])
def test_a_matrix_through_tables_equals_that_of_every_pair(monkeypatch, scene):
    samples, model = scene()
    solver = core.Predictor(samples, model).ensemble.krigers[0].solver
    plain = solver.covariance.matrix(solver.observations.sites)
    monkeypatch.delattr(Covariance, "matrix")
    by_tables = covariance_matrix(solver.covariance, solver.observations.sites)
    np.testing.assert_allclose(np.tril(by_tables), np.tril(plain), atol=1e-12)


def test_many_profiles_solve_each_window_about_once_for_all_bands(monkeypatch):
    samples, model = in_depth(700)
    grid = Grid.covering((0, 0, 1000, 1000), 40)
    solved = []
    new_system = overlapping.OverlappingSolver._new_system
    monkeypatch.setattr(
        overlapping.OverlappingSolver,
        "_new_system",
        lambda solver, tile: solved.append(tile) or new_system(solver, tile),
    )
    monkeypatch.setattr(windows, "_ROWS_FOR_A_MAP", 90)
    monkeypatch.setattr(overlapping, "_KEPT_ELEMENTS", 44 * 90**2)
    bands = "0-5, 5-15, 15-30, 30-60, 60-100"
    in_pieces = core.krige(samples, model, grid, depth=bands)
    assert len(solved) < 2.5 * len(set(solved))
    at_places = core.krige(samples, model, grid.centres(), depth=bands)

    solved.clear()
    monkeypatch.setattr(windows.Windows, "pieces", lambda *_: [])
    whole = core.krige(samples, model, grid, depth=bands)
    assert len(solved) > 3 * len(set(solved))
    for found in (in_pieces, at_places):
        np.testing.assert_allclose(found.pred.ravel(), whole.pred.ravel(), atol=1e-9)
        np.testing.assert_allclose(found.var.ravel(), whole.var.ravel(), atol=1e-9)


@settings(max_examples=20)
@given(st.integers(0, 1000), st.sampled_from([0, 1e6]))
def test_matherons_form_equals_the_sum_over_pairs(seed, level):
    rng = np.random.default_rng(seed)
    samples = core.prepare_samples(*rng.uniform(0, 100, (3, 40)))
    lags = Lags.of(samples, 60, 12)
    pairs = hold_pairs(samples.sites, lags, None, 10_000)
    values = level + rng.normal(size=(40, 5))
    by_pairs = held_estimate(pairs, values, ESTIMATORS["matheron"], lags)
    by_form = MatheronForm(pairs, 40).of(values)
    np.testing.assert_allclose(by_form, np.nan_to_num(by_pairs), rtol=1e-9, atol=1e-12)


@given(st.integers(0, 1000), st.integers(1, 60))
def test_rows_are_sorted_as_by_lexsort(seed, count):
    keys = list(np.random.default_rng(seed).integers(0, [[2], [3], [25]], (3, count)) / 2)
    np.testing.assert_array_equal(_sorted_rows(keys), np.lexsort(keys))
