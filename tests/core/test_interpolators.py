"""Kriging beside inverse distance, a thin-plate spline and the trend alone."""

import numpy as np
import pytest
from scipy import interpolate

from pepita.core import (
    Model,
    PepitaWarning,
    Structure,
    compare_interpolators,
    prepare_samples,
    validate,
)
from support.fields import BASE, meuse_samples, scattered, simulated
from support.reference import gstat

needs_splines = pytest.mark.skipif(not hasattr(interpolate, "RBFInterpolator"), reason="scipy 1.6")


def by_kind(contest):
    return {each.kind: each for each in contest.entrants}


def test_inverse_distance_and_its_best_power_are_gstats():
    samples, errors = meuse_samples(), gstat("idw_rmse")
    contest = compare_interpolators(samples, [validate(samples, BASE)])
    idw = by_kind(contest)["idw"]
    assert idw.setting == (errors.argmin() + 1) / 2 and idw.errors.rmse == pytest.approx(
        errors.min()
    )
    assert [each.kind for each in contest.entrants if not each.tied] == ["idw", "trend"]


@needs_splines
@pytest.mark.parametrize("scheme", ["loo", "kfold", "blocks", "test"])
def test_all_predict_the_same_samples_from_the_same_folds(scheme):
    samples, how = (
        scattered(70, 1),
        {"test": scattered(20, 2)} if scheme == "test" else {"scheme": scheme},
    )
    kriged = validate(samples, BASE, folds=5, **how)
    found = by_kind(compare_interpolators(samples, [kriged], trend="linear"))
    for row, place in enumerate(kriged.samples.xy):
        known = np.ones(70, bool) if scheme == "test" else kriged.fold != kriged.fold[row]
        xy, values = samples.xy[known] - place, samples.values[known]
        weights = np.hypot(*xy.T) ** -found["idw"].setting
        spline = interpolate.RBFInterpolator(
            xy / samples.spacing, values, smoothing=found["spline"].setting
        )
        plane = np.linalg.lstsq(np.c_[np.ones(len(xy)), xy], values, rcond=None)[0][0]
        wanted = [weights @ values / weights.sum(), spline([[0, 0]])[0], plane]
        assert [found[kind].predicted[row] for kind in ("idw", "spline", "trend")] == pytest.approx(
            wanted
        )


def test_the_verdict_tells_noise_from_a_real_difference():
    noise = simulated(Model(1.0), 100, 0)
    assert "within the noise" in str(
        compare_interpolators(noise, [validate(noise, Model(1.0))]).notes[-1]
    )
    anisotropic = Model(0.01, [Structure("spherical", 1, 900, azimuth=30, ratio=0.1)])
    samples = simulated(anisotropic, 300, 0)
    assert "Kriging is better" in str(
        compare_interpolators(samples, [validate(samples, anisotropic)]).notes[-1]
    )
    with pytest.warns(PepitaWarning, match="Kriging is worse"):
        compare_interpolators(samples, [validate(samples, Model(1.0))])


@pytest.mark.parametrize("seed", range(8))
def test_a_pure_nugget_ties_with_the_mean_that_it_equals(seed):
    noise = simulated(Model(1.0), 30, seed)
    found = by_kind(compare_interpolators(noise, [validate(noise, Model(1.0))]))
    assert found["kriging"].tied == found["trend"].tied


def test_samples_on_a_line_lose_only_the_spline():
    x = np.arange(40.0) * 10
    samples = prepare_samples(x, 2 * x, np.sin(x / 50))
    with pytest.warns(PepitaWarning, match="spline was left out"):
        contest = compare_interpolators(samples, [validate(samples, BASE)])
    assert set(by_kind(contest)) == {"kriging", "idw", "trend"}
