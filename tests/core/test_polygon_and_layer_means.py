"""Means over polygons with many samples or with bounds, and over thick layers."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist
from shapely.geometry import box

from pepita import core
from pepita.core.kriging import sums
from support.stands import SIDE, exact_block_kriging, exponential_model, gaussian_field

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")
SQUARE = box(0, 0, SIDE, SIDE)


def plots(count, model, seed=0):
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, SIDE, (count, 2))
    return xy, gaussian_field(xy, model, rng)


@pytest.mark.parametrize(
    ("count", "nugget", "reach"), [(400, 0.05, 300), (700, 0, 600), (60, 0, 40)]
)
def test_a_polygon_has_the_exact_variance_however_many_samples_it_holds(count, nugget, reach):
    model = exponential_model(nugget, reach)
    xy, z = plots(count, model)
    made = core.krige_polygons(core.prepare_samples(*xy.T, z), model, [SQUARE])
    mean, variance = exact_block_kriging(xy, z, model, SQUARE.bounds)
    assert made.pred == pytest.approx(mean, abs=0.05 * variance**0.5)
    assert made.var == pytest.approx(variance, rel=0.06)


def test_drawing_the_pairs_agrees_with_taking_them_all(monkeypatch):
    model = replace(exponential_model(0.2, 250).scaled(2), boxcox=0)
    xy, z = plots(60, model)
    samples = core.prepare_samples(*xy.T, np.exp(z))
    drawn = core.krige_polygons(samples, model, [SQUARE])
    monkeypatch.setattr(sums, "_FURTHER_EFFORT", sums._FURTHER_EFFORT._replace(exact_up_to=9999))
    exact = core.krige_polygons(samples, model, [SQUARE])
    assert drawn.var != exact.var
    assert drawn.var == pytest.approx(exact.var, rel=0.05)


def test_a_floor_takes_nothing_off_the_error_of_a_polygon_or_a_block():
    model = exponential_model(0.3, 300)
    xy, z = plots(80, model)
    samples = core.prepare_samples(*xy.T, np.maximum(z - 0.5, 0))
    grid = core.Grid.covering(SQUARE.bounds, 250)

    def both(**bound):
        blocks = core.krige(samples, model, grid, support="block", block_points=4, **bound)
        return core.krige_polygons(samples, model, [SQUARE], **bound), blocks

    for free, bounded in zip(both(), both(minimum=0)):
        assert (bounded.var >= free.var * (1 - 1e-9)).all()
        assert_allclose(bounded.var, free.var, rtol=0.05)
        assert_allclose(bounded.limits()[1], bounded.pred + 1.96 * bounded.stderr, rtol=0.1)
        assert (bounded.limits()[0] >= 0).all()


@pytest.mark.parametrize(("rim", "warning"), [(10, None), (60, "only in part"), (250, "without a")])
def test_a_covariate_that_lacks_the_rim(rim, warning, recwarn):
    xy, z = plots(50, exponential_model(0.1, 300))

    def height(places):
        return np.sin(places[:, :1] / 200)

    def clipped(places):
        is_inside = (np.abs(places - SIDE / 2) < SIDE / 2 - rim).all(axis=1, keepdims=True)
        return np.where(is_inside, height(places), np.nan)

    samples = core.prepare_samples(*xy.T, z + height(xy)[:, 0], covariates=height(xy))
    model = core.fit_model(samples, family="exponential", drift="linear").model
    whole = core.krige_polygons(samples, model, [SQUARE], covariates=height)
    recwarn.clear()
    made = core.krige_polygons(samples, model, [SQUARE], covariates=clipped)
    assert [warning in str(entry.message) for entry in recwarn] == [True] * bool(warning)
    if warning == "without a":
        assert np.isnan(made.pred)
    else:
        assert made.pred == pytest.approx(whole.pred, abs=0.02)


EDGES = [0, 10, 20, 40, 60, 100]
THICKNESS = np.diff(EDGES)


@pytest.fixture(scope="module", params=[0, "scores"])
def profiles(request):
    """Carbon that falls steeply with depth, with its model."""
    rng = np.random.default_rng(2)
    xy = rng.uniform(0, SIDE, (30, 2))
    in_space = np.linalg.cholesky(np.exp(-cdist(xy, xy) / 200)) @ rng.standard_normal(30)
    logs = 0.4 * in_space[:, None] - np.arange(5) / 2 + rng.normal(0, 0.2, (30, 5))
    x, y = xy.repeat(5, axis=0).T
    layers = {"depths": np.tile(EDGES[:-1], 30), "bottoms": np.tile(EDGES[1:], 30)}
    samples = core.prepare_samples(x, y, 30 * np.exp(logs).ravel(), **layers)
    return samples, core.fit_model(samples, boxcox=request.param).model


@pytest.mark.parametrize("support", ["point", "signal", "block", "polygon"])
def test_a_thick_layer_is_the_mean_of_its_parts(profiles, support):
    depths = "0-10; 10-20; 20-40; 40-60; 60-100; 0-100"
    if support == "polygon":
        made = core.krige_polygons(*profiles, [box(0, 0, 400, 400)], depth=depths)
    else:
        grid = core.Grid.covering(SQUARE.bounds, 250)
        made = core.krige(*profiles, grid, depth=depths, support=support, block_points=2)
    thick = made.bands.index("0-100")
    thin = np.delete(made.pred, thick, axis=0)
    assert_allclose(made.pred[thick], np.average(thin, axis=0, weights=THICKNESS), rtol=1e-9)
    lower, upper = (limit[thick] for limit in made.limits())
    assert ((lower < made.pred[thick]) & (made.pred[thick] < upper)).all()


def test_realisations_of_a_thick_layer_agree_with_its_map(profiles):
    places = np.array([[300.0, 300], [800, 500]])
    made = core.krige(*profiles, places, depth="0-100")
    fields = np.array(list(core.simulate(*profiles, places, depth="0-100", realisations=2000)))
    assert_allclose(fields.mean(axis=0), made.pred, rtol=0.03)
    assert_allclose(fields.std(axis=0), made.stderr, rtol=0.25)


def test_a_sampled_layer_keeps_its_value_and_an_unknown_place_has_none(profiles):
    samples, model = profiles
    made = core.krige(samples, model, [samples.xy[0], [np.nan, 0]], depth="0-10; 0-100; 5")
    assert made.pred[made.bands.index("0-10"), 0] == pytest.approx(samples.values[0])
    assert np.isfinite(made.pred).tolist() == [[True, False]] * 3
