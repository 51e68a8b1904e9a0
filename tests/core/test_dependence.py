import math

import numpy as np
import pytest
from dependence import rejected
from scipy import optimize

from pepita.core import (
    Model,
    PepitaError,
    Structure,
    assess_dependence,
    dependence_indexes,
    estimate_variogram,
    prepare_samples,
)
from pepita.core.dependence.indexes import model_factor
from pepita.core.dependence.replicates import Replicates
from pepita.core.dependence.significance import fitted_areas
from pepita.core.variogram.estimators import ESTIMATORS
from pepita.core.variogram.lags import Lags
from support.fields import BASE, meuse_samples, scattered, simulated


@pytest.mark.parametrize(
    ("rho", "expected"),
    [
        (Structure("spherical", 1, 1).rho, 0.375),
        (Structure("exponential", 1, 1).rho, 0.317),
        (Structure("exponential", 1, 1, p=9).rho, 0.111),
        (Structure("gaussian", 1, 1).rho, 0.504),
        (Structure("gaussian", 1, 1, p=9).rho, 0.295),
        (lambda t: 1 - t, 0.5),
        (np.zeros_like, 0),
        (np.ones_like, 1),
    ],
)
def test_model_factors(rho, expected):
    assert round(model_factor(rho), 3) == expected


def test_indexes_of_a_spherical_model_by_hand():
    (found,) = dependence_indexes(Model(25, [Structure("spherical", 75, 40)]), diameter=200)
    numbers = found.ade, found.rd, found.ide1, found.ide2, found.ide3, found.corrected_range
    assert numbers == pytest.approx((1125, 25, 75, 28.125, 11.25, 11.25))
    assert (found.integral_scale, found.areal_scale) == pytest.approx((11.25, 40 * 0.15**0.5))
    assert (found.rd_class, found.ide3_class) == ("strong", "moderate")


def test_integral_scales_run_past_the_range():
    (found,) = dependence_indexes(Model(0, [Structure("exponential", 1, 30)]), diameter=40)
    assert (found.integral_scale, found.areal_scale) == pytest.approx((10, 10 * 2**0.5))
    assert found.ide3 == pytest.approx(100 * (1 - math.exp(-3)) / 3)


def test_classes_are_given_only_where_they_were_published():
    def classes(*structures, q=0.5):
        return dependence_indexes(Model(0.1, structures), 100, q)[0].ide3_class

    assert [classes(Structure("gaussian", 1, a)) for a in (5, 15, 40)] == [
        "weak",
        "moderate",
        "strong",
    ]
    assert classes(Structure("gaussian", 1, 40, p=9)) is None
    assert classes(Structure("gaussian", 1, 40), q=1) is None
    assert classes(Structure("cubic", 1, 40)) is None
    assert classes(Structure("spherical", 1, 4), Structure("spherical", 1, 40)) is None


def test_nested_anisotropic_pure_nugget_and_unbounded_models():
    model = Model(
        1, [Structure("exponential", 2, 30), Structure("spherical", 3, 100, azimuth=40, ratio=0.5)]
    )
    for found, azimuth, reach in zip(dependence_indexes(model, 500), (40, 130), (100, 50)):
        lags = (np.arange(100_000) + 0.5) / 100_000 * reach
        assert (found.azimuth, found.range) == pytest.approx((azimuth, reach))
        assert found.ade == pytest.approx(np.mean(6 - model.gamma(lags, azimuth)) * reach)
    (flat,) = dependence_indexes(Model(1), 500)
    assert (flat.ade, flat.rd, flat.ide3, flat.rd_class) == (0, 100, 0, "weak")
    with pytest.raises(PepitaError, match="without a sill"):
        dependence_indexes(Model(0, [Structure("power", 1, 1, 1)]), 500)


def test_rounding_does_not_choose_among_equal_fits():
    samples = meuse_samples()
    replicates = Replicates(samples, "matheron", Lags.of(samples, 1500, 15))
    gammas = replicates.permuted(300, 0)
    areas, in_other_unit = (fitted_areas(replicates.observed, gammas * unit) for unit in (1, 0.3))
    np.testing.assert_allclose(in_other_unit, 0.3 * areas, atol=1e-9)


def test_fitting_all_replicates_at_once_equals_fitting_each():
    samples = meuse_samples()
    replicates = Replicates(samples, "matheron", Lags.of(samples, 1500, 15))
    like = replicates.observed
    gammas = np.c_[like.gamma, like.gamma - 0.12, replicates.permuted(12, 0)]
    roots = np.sqrt(like.pairs)
    for gamma, area in zip(gammas.T, fitted_areas(like, gammas)):
        fits = []
        for reach in np.linspace(like.lag[0], 1500, 121)[1:]:
            curve = Model(0, [Structure("spherical", 1, reach)]).gamma(like.lag)
            (_, psill), misfit = optimize.nnls(np.c_[roots, roots * curve], roots * gamma)
            fits.append((round(misfit, 11), reach, 0.375 * psill * reach))
        best = min(fits)[0]
        assert any(
            area == pytest.approx(ade, abs=1e-9) for misfit, _, ade in fits if misfit == best
        )


@pytest.mark.parametrize("kind", ["permutation", "simulation"])
@pytest.mark.slow
def test_level_and_power(kind):
    # Three standard errors either side of 5% for 300 trials. The benchmark runs 1,000.
    assert 0.012 <= rejected(kind, (50, 0, 1), 300) <= 0.088
    assert rejected(kind, (25, 25, 50), 40) >= 0.8


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_every_estimator_detects_dependence(estimator):
    samples = scattered(100, 0)
    test = assess_dependence(samples, estimator=estimator, replicates=19, max_lag=400, lags=6)
    assert test.p_value == 1 / 20
    expected = estimate_variogram(samples, estimator=estimator, max_lag=400, lags=6)
    np.testing.assert_allclose(test.variogram.gamma, expected.gamma)


def test_a_trend_is_not_taken_for_dependence_once_it_is_named():
    noise = simulated(Model(1), 120, 1)
    samples = prepare_samples(*noise.xy.T, noise.values + noise.xy[:, 0] / 200)
    assert assess_dependence(samples).p_value == 0.001
    assert assess_dependence(samples, trend="linear").p_value > 0.05


def test_the_seed_decides_the_replicates():
    first, again, other = (
        assess_dependence(meuse_samples(), replicates=49, seed=n).null for n in (1, 1, 2)
    )
    assert first.tolist() == again.tolist() != other.tolist()


def test_replicates_of_a_model_centre_on_it_and_permutations_on_the_variance():
    samples = meuse_samples()
    replicates = Replicates(samples, "matheron", Lags.of(samples, 1500, 15))
    simulations = replicates.simulated(BASE, 2000, 0)
    np.testing.assert_allclose(
        simulations.mean(axis=1), BASE.gamma(replicates.observed.lag), rtol=0.03
    )
    np.testing.assert_allclose(
        replicates.permuted(2000, 0).mean(axis=1), samples.values.var(ddof=1), rtol=0.02
    )
    envelope = replicates.envelope(simulations)
    assert (
        (envelope.lower < simulations.T) & (envelope.upper > simulations.T)
    ).mean() == pytest.approx(0.95, abs=1e-3)


def test_many_samples_are_thinned_and_that_is_said():
    test = assess_dependence(scattered(20_000, 0), replicates=19)
    assert "seeded subsample" in str(test.notes[0])
    assert test.variogram.pairs[0] > 1000
    assert test.p_value == 0.05
