from dataclasses import replace

import numpy as np
import pytest

from pepita.core import (
    Model,
    PepitaError,
    Structure,
    assess_dependence,
    estimate_variogram,
    fit_model,
    krige,
    prepare_samples,
    simulate,
)
from pepita.core.automatic.transform_choice import resolve_transform
from pepita.core.transforms.transform import AUTOMATIC, PLAIN, Transform
from support.fields import meuse_samples, simulated

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")
FIELD = Model(0.1, [Structure("exponential", 0.9, 300)])


def shaped(shape, seed=0):
    field = simulated(FIELD, 200, seed)
    return prepare_samples(*field.xy.T, shape(field.values))


@pytest.mark.parametrize(
    ("shape", "boxcox"),
    [
        (lambda y: 5 + y, None),
        (lambda y: (3 + y) ** 2, 0.5),
        (np.exp, 0),
        (lambda y: -np.exp(y), None),
    ],
)
def test_the_scale_that_made_the_data_is_found(shape, boxcox):
    found = [
        resolve_transform(shaped(shape, seed), "constant", AUTOMATIC)[0].boxcox for seed in range(8)
    ]
    assert found.count(boxcox) >= 6


def test_zeros_are_shifted_and_the_shift_is_taken_off_again():
    samples = shaped(lambda y: np.maximum(np.exp(1.3 * y) - 0.3, 0))
    fit = fit_model(samples, boxcox="auto")
    assert fit.model.boxcox == 0
    assert fit.model.shift == pytest.approx(
        np.quantile(samples.values[samples.values > 0], 0.1), 0.01
    )
    assert "Some values are zero" in str(fit.notes)
    np.testing.assert_allclose(
        krige(samples, fit.model, samples.xy).pred, samples.values, atol=1e-12
    )
    between = krige(samples, fit.model, samples.xy + 20)
    assert between.pred.min() > 0 == between.limits()[0].min()
    assert min(f.min() for f in simulate(samples, fit.model, samples.xy + 20, realisations=5)) == 0


@pytest.mark.parametrize("factor", [1e-9, 1e7])
def test_the_choice_does_not_depend_on_the_unit(factor):
    assert resolve_transform(shaped(lambda y: factor * np.exp(y)), "constant", AUTOMATIC)[
        0
    ] == Transform.read(0.0)
    assert resolve_transform(shaped(lambda y: factor * (9 + y)), "constant", AUTOMATIC)[0] == PLAIN


def test_every_verb_comes_to_the_same_scale_and_scripts_keep_none():
    zinc = meuse_samples("zinc")
    for options, boxcox in (({"boxcox": "auto"}, 0), ({}, None)):
        found = [
            fit_model(zinc, **options).model,
            fit_model(zinc, family="spherical", method="pairs", **options).model,
            estimate_variogram(zinc, **options),
            assess_dependence(zinc, replicates=9, **options).variogram,
        ]
        assert [each.boxcox for each in found] == [boxcox] * 4


def test_a_held_sill_keeps_the_datas_own_scale_and_says_so():
    fit = fit_model(meuse_samples("zinc"), boxcox="auto", nugget=20_000)
    assert (fit.model.boxcox, fit.model.nugget) == (None, 20_000)
    assert "its scale must be known" in str(fit.notes)


def test_zeros_and_ones_stay_a_probability():
    samples = shaped(lambda y: (y > 0.8) * 1.0)
    model = fit_model(samples, boxcox="auto").model
    made = krige(samples, model, samples.xy + 30).pred
    assert model.boxcox is None and 0 <= made.min() < made.max() <= 1
    free = krige(samples, replace(model, minimum=None, maximum=None), samples.xy + 30).pred
    np.testing.assert_array_equal(made, np.clip(free, 0, 1))


def test_a_mistyped_transform_is_refused():
    with pytest.raises(PepitaError, match="'log' is not known"):
        fit_model(meuse_samples(), boxcox="log")
