"""The default past 1,000 samples, beside kriging with all of them at once."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pepita import core
from pepita.core import Grid, Member, Model, Predictor, Search, Sills, Structure
from pepita.core.geometry.sites import Sites
from pepita.core.kriging.indicator import indicator_samples
from pepita.core.kriging.tiles.quadtree import Box, Quadtree
from pepita.core.kriging.tiles.regularised import RegularisedCovariances
from pepita.core.kriging.tiles.tiling import Tiling
from pepita.core.model.random_function import covariance_of
from support.fields import gamma_between
from support.layouts import LAYOUTS

SIDE = 400
ROUGH = Model(1, [Structure("exponential", 1, 200)])
ALL = Search(0)
PLACES = np.random.default_rng(5).uniform(-30, SIDE + 30, (400, 2))


def scene(layout="gaps", model=ROUGH, count=1600, **more):
    xy = LAYOUTS[layout](count, SIDE, np.random.default_rng(1))
    drawn = model.single().primary() if model.has_sill else ROUGH
    return core.prepare_samples(*xy.T, next(core.simulate(None, drawn, xy, seed=2)), **more)


def agree(tiled, exact, spread=1.0, variances=0.01):
    assert np.sqrt(np.mean((tiled.pred - exact.pred) ** 2)) < 0.02 * spread
    np.testing.assert_allclose(tiled.var, exact.var, rtol=variances)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_map_is_nearly_exact_and_has_no_seams(layout):
    samples, lines = scene(layout), np.arange(-40, SIDE + 40, 37.0)
    along = np.stack(np.meshgrid(np.arange(-40, SIDE + 40, 1.0), lines), axis=-1)
    xy = np.vstack([along, along[..., ::-1]])
    tiled, exact = (core.krige(samples, ROUGH, xy, search=search) for search in (None, ALL))
    assert Predictor(samples, ROUGH).search.by_tiles
    agree(tiled, exact)
    assert np.abs(np.diff(tiled.pred)).max() < 1.1 * np.abs(np.diff(exact.pred)).max()
    # A seam would be a step in the difference, however the exact map runs there.
    assert np.abs(np.diff(tiled.pred - exact.pred)).max() < 0.02


@pytest.mark.parametrize(
    "model",
    [
        Model(0, [Structure("exponential", 1, 200)]),
        Model(0.3, [Structure("spherical", 1, 120)]),
        Model(0.3, [Structure("gaussian", 1, 150)]),
        Model(0.3, [Structure("wave", 1, 150)]),
        Model(0.5, [Structure("power", 1, 200, kappa=1.2)]),
        Model(0.5, [Structure("cubic", 0.5, 30), Structure("exponential", 1, 900, None, 30, 0.3)]),
        Model(
            0.5, [Structure("exponential", 1, 100), Structure("spherical", 0.2, 200, None, 0, 0)]
        ),
        Model(0.1, [Structure("exponential", 1, 100, None, 30, 0)]),
        Model(1),
    ],
    ids=lambda model: str(model.label),
)
def test_other_models(model):
    samples = scene(model=model)
    tiled, exact = (core.krige(samples, model, PLACES, search=search) for search in (None, ALL))
    agree(tiled, exact, 1.5, 0.02)


def test_a_value_depends_on_no_other_target_and_survives_pickling():
    predictor = Predictor(scene(), ROUGH)
    xy = np.vstack([PLACES, [[1e7, -1e7]]])
    whole = predictor.predict(xy)
    copy = pickle.loads(pickle.dumps(predictor))
    for other, rows in ((Predictor(scene(), ROUGH), [3]), (copy, [400, 7, 3])):
        part = other.predict(xy[rows])
        np.testing.assert_allclose(
            [part.pred, part.var], [whole.pred[rows], whole.var[rows]], 1e-10
        )


def test_it_passes_through_the_samples():
    model = Model(0, [Structure("exponential", 1, 200)])
    samples = scene(model=model)
    made = core.krige(samples, model, samples.xy[::9], support="signal")
    np.testing.assert_allclose(made.pred, samples.values[::9], atol=1e-6)
    assert made.var.max() < 1e-9


def test_trends_covariates_and_a_known_mean():
    plain, rng = scene("passes"), np.random.default_rng(3)
    known, wanted = rng.normal(size=(len(plain), 1)), rng.normal(size=(len(PLACES), 1))
    values = plain.values + 2 * known[:, 0] + plain.xy[:, 0] / 100
    samples = core.prepare_samples(*plain.xy.T, values, covariates=known)
    for data, model, more in (
        (samples, replace(ROUGH, trend="linear"), {"covariates": wanted}),
        (plain, ROUGH, {"mean": 0.4}),
    ):
        agree(*(core.krige(data, model, PLACES, search=s, **more) for s in (None, ALL)), 1.5)


@pytest.mark.parametrize("cell", [5, 80])
@pytest.mark.parametrize("log", [False, True])
def test_blocks(cell, log):
    samples, model = scene(), ROUGH
    if log:
        samples = replace(samples, values=np.exp(samples.values / 4))
        model = replace(ROUGH.scaled(1 / 16), boxcox=0.0)
    grid = Grid.covering((0, 0, 5 * cell, 4 * cell), cell)
    made = (core.krige(samples, model, grid, search=s, support="block") for s in (None, ALL))
    agree(*made, variances=0.02)


@pytest.mark.parametrize("side", [20, SIDE])
def test_the_mean_over_an_area(side):
    xy, samples = Grid.covering((0, 0, side, side), side / 20).centres(), scene()
    shares = np.full(len(xy), 1 / len(xy))
    made = (Predictor(samples, ROUGH, search).predict_mean(xy, shares) for search in (None, ALL))
    agree(*made, variances=0.03)


@pytest.mark.parametrize("scheme", ["loo", "blocks"])
def test_validation(scheme):
    made = (core.validate(scene(), ROUGH, scheme=scheme, folds=4, search=s) for s in (None, ALL))
    agree(*made)


def test_leaving_out_one_of_a_place_s_repeated_samples():
    plain, rng = scene(count=1100), np.random.default_rng(0)
    xy = np.vstack([plain.xy, plain.xy[:50], np.repeat(plain.xy[600:601], 300, axis=0)])
    values = np.r_[plain.values, rng.normal(size=350)]
    samples = core.prepare_samples(*xy.T, values, duplicates="keep")
    agree(*(core.validate(samples, ROUGH, search=search) for search in (None, ALL)))


def test_many_samples_at_a_few_places():
    rng = np.random.default_rng(0)
    xy = np.repeat(rng.uniform(0, SIDE, (12, 2)), 100, axis=0)
    samples = core.prepare_samples(*xy.T, rng.normal(size=1200), duplicates="keep")
    agree(*(core.krige(samples, ROUGH, PLACES, search=search) for search in (None, ALL)))


def test_samples_on_one_line():
    x = np.linspace(0, SIDE, 1300)
    samples = core.prepare_samples(x, 0 * x + 100, scene(count=1300).values)
    agree(*(core.krige(samples, ROUGH, PLACES, search=search) for search in (None, ALL)))


def test_indicators_and_averages():
    members = (
        Member(2, 0.1, [Structure("exponential", 0.15, 200)]),
        Member(1, 0.15, [Structure("spherical", 0.1, 150)]),
    )
    model = Model(0.1, [Structure("exponential", 0.15, 150)], members=members)
    samples = indicator_samples(scene(), 0)
    agree(*(core.krige(samples, model, PLACES, search=search) for search in (None, ALL)), 0.4)


def test_cokriging():
    second, rng = scene(), np.random.default_rng(1)
    xy = np.vstack([second.xy[::8], rng.uniform(0, SIDE, (40, 2))])
    first = core.prepare_samples(
        *xy.T, np.r_[second.values[::8], np.zeros(40)] + rng.normal(size=240)
    )
    model = replace(ROUGH, secondary=Sills(1, (1,)), cross=Sills(0.5, (0.8,)))
    xy = np.vstack([PLACES, second.xy[1::40]])
    agree(*(core.krige(first, model, xy, secondary=second, search=s) for s in (None, ALL)))
    agree(*(core.validate(first, model, secondary=second, search=s) for s in (None, ALL)))


def test_simulation_follows_the_exact_one():
    made = [
        np.array(list(core.simulate(scene(), ROUGH, PLACES, realisations=3, search=search)))
        for search in (None, ALL)
    ]
    assert np.sqrt(np.mean((made[0] - made[1]) ** 2)) < 0.03


def test_a_count_or_a_radius_is_a_search_as_before():
    assert not Search(24).resolved(5000).by_tiles
    assert Search(radius=50).resolved(5000) == Search(24, 50)
    assert Search().resolved(1000).takes_all


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(0, 999), st.sampled_from(list(LAYOUTS)), st.floats(0.1, 300))
def test_quadtree_nodes_hold_every_sample_once_and_tiles_cover_the_plane(seed, layout, size):
    rng = np.random.default_rng(seed)
    xy = LAYOUTS[layout](500, SIDE, rng).round(rng.integers(0, 3))
    tree, box = Quadtree(Sites.at(xy), None), Box(complex(*rng.normal(0, 200, 2)), size + 1j, 5)
    for used in (tree.around([box])[0], tree.at_most(60, box)):
        holder = tree.holders(used, np.arange(len(xy)))
        np.testing.assert_array_equal(np.bincount(holder), tree.count[used])
        means = np.bincount(holder, xy[:, 0]) / tree.count[used]
        np.testing.assert_allclose(tree.means(xy)[used, 0], means, atol=1e-9)
        np.testing.assert_allclose(
            tree.cells(used, covariance_of(Model(1))).centres.coordinates[0], means, atol=1e-9
        )
    assert len(used) <= 60
    places = rng.normal(0, 10 * size, (200, 2)) @ (1, 1j)
    total = np.zeros(200)
    for share in Tiling(tree.place[tree.radius == 0]).shares(places):
        total[share.rows] += share.weights
    assert total.min() >= 0.25


def test_regularised_covariances_are_far_nearer_the_means_over_the_pairs_than_the_centres_are():
    xy = np.random.default_rng(0).uniform(0, SIDE, (1200, 2))
    tree, model = Quadtree(Sites.at(xy), None), Model(0, [Structure("exponential", 1, 300)])
    used = tree.at_most(70, Box(0j, 0j, np.inf))
    means = np.eye(len(used))[tree.holders(used, np.arange(1200))] / tree.count[used]
    plain = means.T @ (1 - gamma_between(model, xy, xy)) @ means
    cells = tree.cells(used, covariance := covariance_of(model, SIDE))
    regularised, points = (
        RegularisedCovariances(covariance, own) for own in (cells, cells.as_points())
    )
    errors = [np.linalg.norm(own.with_other(own) - plain) for own in (regularised, points)]
    assert errors[0] < errors[1] / 4


@pytest.mark.parametrize("count", [1, 4, 40])
def test_a_rare_class_gets_the_coefficient_that_all_samples_give(count):
    rng, model = np.random.default_rng(count), Model(0.05, [Structure("exponential", 1, 300)])
    xy, rare = rng.uniform(0, 1000, (2500, 2)), np.arange(2500) < count
    values = next(core.simulate(None, model, xy, seed=1)) + 2 * rare
    samples, places = core.prepare_samples(*xy.T, values, covariates=rare[:, None]), xy[:60] + 7
    near, exact = (
        core.krige(samples, model, places, covariates=np.ones(60), search=own)
        for own in (None, Search(0))
    )
    assert np.abs((near.pred - exact.pred) / exact.stderr).max() < 0.2
    np.testing.assert_allclose(near.var, exact.var, 0.1)
