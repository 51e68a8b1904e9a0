from dataclasses import replace

import numpy as np
import pytest
from scipy import special

from pepita.core import Grid, Predictor, krige, prepare_samples
from pepita.core.kriging.blocks import CELL_POINTS
from pepita.core.kriging.prediction import Prediction
from pepita.core.samples.transform import Transform
from pepita.core.validation.scores import crps
from support.fields import BASE, meuse_samples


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
def test_back_transforms_agree_with_monte_carlo(boxcox, centre, spread):
    draws = np.random.default_rng(0).normal(centre, spread**0.5, 4_000_000)
    ceiling = 50 if (boxcox or 0) < 0 else np.inf
    if boxcox is not None:
        # Past the end of the transform's range a value is 0, or the ceiling.
        draws = np.minimum(
            np.nan_to_num(special.inv_boxcox(draws, boxcox), nan=0 if boxcox > 0 else 50), ceiling
        )
    made = Prediction(
        np.array([centre], float), np.array([spread], float), Transform(boxcox), ceiling
    )
    assert made.pred == pytest.approx(draws.mean(), rel=3e-3)
    assert made.var == pytest.approx(draws.var(), rel=1e-2)
    assert np.ravel(made.limits(0.9)) == pytest.approx(
        np.quantile(draws, [0.05, 0.95]), rel=1e-2, abs=5e-3
    )
    assert made.exceedance(2.5) == pytest.approx((draws > 2.5).mean(), abs=1e-3)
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
    made = predictor.predict(centre, support="block", offsets=CELL_POINTS * 150)
    means = np.mean(list(predictor.simulate(centre + CELL_POINTS * 150, None, 10_000, 0)), axis=1)
    assert made.pred == pytest.approx(means.mean(), rel=0.01)
    assert made.var == pytest.approx(means.var(), rel=0.1)
