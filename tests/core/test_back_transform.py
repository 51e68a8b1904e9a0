from dataclasses import replace

import numpy as np
import pytest
from scipy import special
from shapely.geometry import box

from pepita.core import (
    Grid,
    Model,
    Predictor,
    Search,
    Structure,
    fit_model,
    krige,
    prepare_samples,
    validate,
)
from pepita.core.geometry.grid import cell_points
from pepita.core.kriging.areas import polygon_points
from pepita.core.kriging.prediction import Prediction
from pepita.core.samples.transformed import anchored
from pepita.core.transforms.transform import Transform
from pepita.core.validation.scores import crps
from support.fields import (
    BASE,
    gamma_between,
    meuse_samples,
    plain_errors,
    plain_lagrange,
)


def plain_inverse(values, boxcox, top):
    """With a negative lambda, straight above `top`, along the chord from 1."""
    if boxcox is None:
        return values
    if boxcox >= 0:
        return np.nan_to_num(special.inv_boxcox(values, boxcox), nan=0)
    end = special.boxcox(top, boxcox)
    straight = np.maximum(values - end, 0) * (top - 1) / end
    return special.inv_boxcox(np.minimum(values, end), boxcox) + straight


@pytest.mark.parametrize(
    ("shift", "floor", "ceiling"), [(0, -np.inf, np.inf), (0.5, 0, np.inf), (0, 0.8, 4)]
)
@pytest.mark.parametrize(
    ("boxcox", "centre", "spread"),
    [
        (None, 3, 4),
        (0, 1, 0.5),
        (0.5, 2, 1),
        (0.5, -1, 2),
        (1, 0, 1),
        (2, 3, 1),
        (-0.3, 1, 0.1),
        (-1, 0.6, 0.05),
    ],
)
def test_back_transforms_agree_with_monte_carlo(boxcox, centre, spread, shift, floor, ceiling):
    # Evenly spread draws, in a random order, have less noise than random ones.
    scores = np.random.default_rng(0).permutation(special.ndtri((np.arange(400_000) + 0.5) / 4e5))
    shift, top = 0 if boxcox is None else shift, 6 if (boxcox or 0) < 0 else np.inf
    draws = plain_inverse(centre + spread**0.5 * scores, boxcox, top + shift) - shift
    draws = np.clip(draws, floor, ceiling)
    transform = replace(Transform.read(boxcox, shift), top=top)
    made = Prediction(*np.array([[centre], [spread]], float), transform, ceiling, floor=floor)
    # Without a transform, the kriged value is the samples' own mean already.
    mean = np.clip(centre, floor, ceiling) if boxcox is None else draws.mean()
    assert made.pred == pytest.approx(mean, rel=3e-3)
    assert made.var == pytest.approx(np.mean((draws - mean) ** 2), rel=1e-2)
    assert np.ravel(made.limits(0.9)) == pytest.approx(
        np.quantile(draws, [0.05, 0.95]), rel=1e-2, abs=5e-3
    )
    assert made.exceedance(2.5) == pytest.approx((draws > 2.5).mean(), abs=1e-3)
    for threshold in (-1, 0, 0.8, 4):
        assert made.exceedance(threshold) == pytest.approx((draws > threshold).mean(), abs=1e-3)
    expected = np.abs(draws - 2).mean() - np.abs(draws - draws[::-1]).mean() / 2
    assert crps(made, np.array([2.0])) == pytest.approx(expected, rel=1e-2)


@pytest.mark.parametrize("boxcox", [0, 0.4])
@pytest.mark.parametrize("known", [False, True])
def test_kriging_with_a_transform_is_kriging_the_transformed_values(boxcox, known):
    zinc = meuse_samples("zinc")
    plain = prepare_samples(*zinc.xy.T, special.boxcox(zinc.values, boxcox))
    grid, mean = Grid.covering(zinc.bounds, 400), plain.values.mean() + 0.1 if known else None
    made, inner = (
        krige(zinc, replace(BASE, boxcox=boxcox), grid, mean=mean),
        krige(plain, BASE, grid, mean=mean),
    )
    np.testing.assert_allclose(
        made.limits(), special.inv_boxcox(inner.limits(), boxcox), rtol=1e-10
    )
    np.testing.assert_allclose(
        made.exceedance(500), inner.exceedance(special.boxcox(500, boxcox)), atol=1e-10
    )
    assert (made.pred > special.inv_boxcox(inner.pred, boxcox)).all()


@pytest.mark.parametrize("boxcox", [0, 0.4, -0.3])
def test_at_a_sample_the_answer_is_certain(boxcox):
    zinc = meuse_samples("zinc")
    made = krige(zinc, replace(BASE, boxcox=boxcox), zinc.xy)
    np.testing.assert_allclose([made.pred, *made.limits()], [zinc.values] * 3, rtol=1e-12)
    assert not made.var.any()
    for threshold in (500, zinc.values[7]):
        np.testing.assert_array_equal(made.exceedance(threshold), zinc.values > threshold)


@pytest.mark.parametrize(("boxcox", "scale"), [(0, 1), (0.5, 400)])
def test_a_transformed_block_agrees_with_simulating_it(boxcox, scale):
    model = replace(BASE.with_sills(BASE.sill_matrices() * scale * [[[0]], [[1]]]), boxcox=boxcox)
    predictor, centre = Predictor(meuse_samples("zinc"), model), np.array([[179900.0, 331600.0]])
    made = predictor.predict(centre, support="block", offsets=cell_points(4) * 150)
    means = np.mean(
        list(predictor.simulate(centre + cell_points(4) * 150, None, 10_000, 0)), axis=1
    )
    assert made.pred == pytest.approx(means.mean(), rel=0.01)
    assert made.var == pytest.approx(means.var(), rel=0.1)


@pytest.mark.parametrize("trend", ["constant", "linear"])
@pytest.mark.parametrize("neighbours", [0, 12, 80])
def test_the_lognormal_mean_has_the_lagrange_term(trend, neighbours):
    zinc, model = meuse_samples("zinc"), replace(BASE, trend=trend)
    logs, search = prepare_samples(*zinc.xy.T, np.log(zinc.values)), Search(neighbours)

    def columns(xy):
        return np.c_[np.ones(len(xy)), (xy - zinc.xy[0]) / 1000][
            :, : 1 if trend == "constant" else 3
        ]

    def expected(inner, places, skipped):
        near = zinc.tree.query(places, (neighbours or 155 - skipped) + skipped)[1][:, skipped:]
        terms = [
            plain_lagrange(model, zinc.xy[r], p[None], columns)[0] for r, p in zip(near, places)
        ]
        return np.exp(inner.pred + inner.var / 2 - terms)

    made, inner = Predictor(zinc, replace(model, boxcox=0), search), Predictor(logs, model, search)
    places, rows = zinc.xy[::15] + np.array([70.3, 41.7]), np.arange(0, 155, 17)
    np.testing.assert_allclose(
        made.predict(places).pred, expected(inner.predict(places), places, 0), rtol=1e-8
    )
    np.testing.assert_allclose(
        made.leave_one_out(rows).pred,
        expected(inner.leave_one_out(rows), zinc.xy[rows], 1),
        rtol=1e-8,
    )


@pytest.mark.parametrize(("boxcox", "level"), [(0, 0), (0.5, 3), (0.2, 1)])
def test_with_the_true_model_and_few_neighbours_the_mean_has_no_bias(boxcox, level):
    """Over 30,000 clusters so far apart that each is a trial of its own."""
    model, rng = (
        Model(0.3, [Structure("exponential", 0.7, 150)], boxcox=boxcox),
        np.random.default_rng(0),
    )
    cluster = rng.uniform(0, 300, (9, 2))
    root = np.linalg.cholesky(model.sill - gamma_between(model, cluster, cluster))
    values = special.inv_boxcox(level + rng.standard_normal((30_000, 9)) @ root.T, boxcox)
    places = cluster + 5000 * np.mgrid[:200, :150].reshape(2, -1, 1).transpose(1, 2, 0)
    samples = prepare_samples(*places[:, :8].reshape(-1, 2).T, values[:, :8].ravel())
    made = krige(samples, model, places[:, 8], search=Search(8))
    truth = Prediction(np.array([float(level)]), np.ones(1), Transform.read(boxcox)).pred[0]
    # The samples' own mean takes most of the luck out of the comparison.
    luck = truth / samples.values.mean()
    assert made.pred.mean() * luck == pytest.approx(truth, rel=0.006)
    assert replace(made, lagrange=None).pred.mean() * luck > truth * 1.008


AREAS = {"cell": cell_points(4) * 400, "polygon": polygon_points(box(-700, -500, 700, 500))[0]}


@pytest.mark.parametrize("area", AREAS)
@pytest.mark.parametrize("neighbours", [0, 154])
@pytest.mark.parametrize("centre", [(179900, 331600), (180900, 330400)])
def test_a_lognormal_area_has_its_exact_mean_and_variance(area, neighbours, centre):
    zinc, model, steps = meuse_samples("zinc"), replace(BASE, nugget=0.2), AREAS[area] + 0.5
    predictor, places = (
        Predictor(zinc, replace(model, boxcox=0), Search(neighbours)),
        centre + steps,
    )
    shares = np.full(len(places), 1 / len(places))
    if area == "cell":
        made = predictor.predict(np.array([centre]), support="block", offsets=steps)
    else:
        made = predictor.predict_mean(places, shares)
    estimates, errors = plain_errors(model, zinc.xy, np.log(zinc.values), places)
    lagrange = plain_lagrange(model, zinc.xy, places)
    means = shares * np.exp(estimates + (np.diag(errors) + model.nugget) / 2 - lagrange)
    # Leaving the farthest sample out makes it a moving neighbourhood, and changes little.
    tolerance = 5e-3 if neighbours else 1e-8
    assert made.pred == pytest.approx(means.sum(), rel=tolerance)
    assert made.var == pytest.approx(means @ np.expm1(errors) @ means, rel=2 * tolerance)
    limits = made.limits(0.9)
    assert limits[0] < made.pred < limits[1]
    assert limits[1] - limits[0] == pytest.approx(2 * 1.645 * made.stderr, rel=0.15)


@pytest.mark.parametrize("search", [Search(), Search(10)], ids=["all", "near"])
@pytest.mark.parametrize(
    ("boxcox", "sills", "maximum"),
    [(0, 1, None), (0.5, 400, None), (0.5, 400, 600), (-0.4, 0.01, None)],
)
def test_a_polygon_agrees_with_simulating_it(boxcox, sills, maximum, search):
    model = replace(
        replace(BASE, nugget=0).scaled(sills), boxcox=boxcox, minimum=0, maximum=maximum
    )
    zinc, places = (
        meuse_samples("zinc"),
        np.mgrid[:8, :8].reshape(2, -1).T * 90 + (179500.5, 330500.5),
    )
    predictor = Predictor(
        zinc,
        model,
        search,
        mean=anchored(zinc, model.transform).offset
        + anchored(zinc, model.transform).forward(zinc.values).mean(),
    )
    made = predictor.predict_mean(places, np.full(64, 1 / 64))
    means = np.mean(list(predictor.simulate(places, None, 4000, 0)), axis=1)
    assert made.pred == pytest.approx(means.mean(), rel=0.01)
    assert made.var == pytest.approx(means.var(), rel=0.08)


def test_an_estimated_negative_lambda_maps_as_well_as_the_log():
    copper = meuse_samples("copper")
    estimated, logged = (fit_model(copper, boxcox=power).model for power in ("estimate", 0))
    assert estimated.boxcox < -0.2
    assert krige(copper, estimated, Grid.covering(copper.bounds, 40)).pred.max() < 1.1 * 128
    assert validate(copper, estimated).scores.rmse < 1.03 * validate(copper, logged).scores.rmse
