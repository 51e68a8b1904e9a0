"""A local trend that the neighbours cannot see gives way to the global one."""

from dataclasses import replace

import numpy as np
import pytest

from pepita.core import Grid, PepitaWarning, Predictor, Search, krige, prepare_samples
from pepita.core.geometry.grid import cell_points
from support.fields import BASE, field_at, gamma_between, meuse_samples, plain_krige
from support.meuse_cases import MODELS
from support.reference import table, xy_of

LINEAR = replace(BASE, trend="linear")
# Beside the transects, where all twelve neighbours are on one of them.
BESIDE = np.array([[300.0, 130.0], [640.0, 380.0], [120.0, 900.0]])


def plane(xy):
    return np.c_[np.ones(len(xy)), xy / 1000]


def transects(wobble=0.5, each=50):
    rng = np.random.default_rng(0)
    xy = np.c_[np.tile(np.linspace(0, 1000, each), 3), np.repeat([0.0, 500, 1000], each)]
    xy[:, 1] += wobble * rng.standard_normal(len(xy))
    return prepare_samples(*xy.T, 20 + xy[:, 1] / 200 + field_at(BASE, xy, rng))


@pytest.mark.parametrize("wobble", [0, 0.5])
def test_it_is_ordinary_kriging_of_what_the_global_slopes_leave(wobble):
    samples = transects(wobble)
    xy, inverse = samples.xy, np.linalg.inv(BASE.sill - gamma_between(BASE, samples.xy, samples.xy))
    beta = np.linalg.solve(
        plane(xy).T @ inverse @ plane(xy), plane(xy).T @ inverse @ samples.values
    )
    residuals, near = samples.values - plane(xy) @ beta, samples.tree.query(BESIDE, 12)[1]
    level = np.array([plain_krige(BASE, xy[r], residuals[r], p) for r, p in zip(near, BESIDE)])
    with pytest.warns(PepitaWarning, match="determine the trend poorly: 3"):
        made = krige(samples, LINEAR, BESIDE, search=Search(12))
    np.testing.assert_allclose(made.pred, level[:, 0] + plane(BESIDE) @ beta, rtol=1e-8)
    assert ((level[:, 1] < made.var) & (made.var < 1.1 * level[:, 1])).all()


@pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")
@pytest.mark.parametrize(("each", "neighbours"), [(50, 12), (400, None), (400, 80)])
def test_the_whole_map_stays_near_that_from_all_samples(each, neighbours):
    samples, grid = transects(each=each), Grid.covering((0, 0, 1000, 1000), 50)
    near, whole = (krige(samples, LINEAR, grid, search=Search(n)) for n in (neighbours, 0))
    assert np.abs(near.pred - whole.pred).max() < 2.5 * BASE.sill**0.5


@pytest.mark.parametrize("neighbours", [16, 40])
def test_a_sound_neighbourhood_keeps_its_own_trend(neighbours):
    samples, places = meuse_samples(), xy_of(table("meuse_kriging"))
    made = Predictor(samples, LINEAR, Search(neighbours)).predict(places)
    near = samples.tree.query(places, neighbours)[1]
    plain = [
        plain_krige(BASE, samples.xy[r], samples.values[r], p, lambda xy: plane(xy - samples.xy[0]))
        for r, p in zip(near, places)
    ]
    assert made.simplified == 0
    np.testing.assert_allclose(np.c_[made.pred, made.var], plain, rtol=1e-8)


def test_areas_blocks_and_realisations_agree_with_the_points():
    samples = transects()
    predictor, steps = Predictor(samples, LINEAR, Search(12)), cell_points(4) * 10
    points = predictor.predict(BESIDE)
    assert predictor.predict_mean(BESIDE, np.full(3, 1 / 3)).pred == pytest.approx(
        points.pred.mean()
    )
    blocks = predictor.predict(BESIDE, support="block", offsets=steps)
    np.testing.assert_allclose(blocks.pred, points.pred, atol=0.01)
    bounded = Predictor(samples, replace(LINEAR, minimum=0), Search(12))
    by_points = bounded.predict(BESIDE, support="block", offsets=steps)
    np.testing.assert_allclose(
        [by_points.pred, by_points.var], [blocks.pred, blocks.var], rtol=1e-6
    )
    fields = np.array(list(predictor.simulate(BESIDE, realisations=3000)))
    np.testing.assert_allclose(fields.mean(axis=0), points.pred, atol=0.04)
    # The slopes' errors are added as if they were independent of the neighbours', which overstates.
    ratios = fields.var(axis=0) / points.var
    assert ratios.min() > 0.85 and ratios.max() < 1.07


def test_a_sample_off_the_lines_is_validated_steadily():
    lines = transects()
    samples = prepare_samples(*np.vstack([lines.xy, BESIDE[:1]]).T, np.r_[lines.values, 20.5])
    made = Predictor(samples, LINEAR, Search(12)).leave_one_out()
    assert made.simplified >= 1 and np.abs(made.pred - samples.values).max() < 3


def test_cokriging_has_a_regularised_trend_too():
    samples, model = transects(), replace(MODELS["cokriging"], trend="linear")
    second = prepare_samples(*(samples.xy + np.array([7, 0])).T, samples.values / 2)
    near, whole = (
        Predictor(samples, model, Search(n), secondary=second).predict(BESIDE) for n in (12, 0)
    )
    assert near.simplified == 3 and np.abs(near.pred - whole.pred).max() < 1.5
