"""Each sample's own error variance, and Poisson kriging, which rests on it."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from pepita.core import (
    Model,
    PepitaError,
    PepitaWarning,
    Search,
    Structure,
    estimate_variogram,
    fit_model,
    krige,
    prepare_rates,
    prepare_samples,
    simulate,
    validate,
)
from pepita.core.samples.transformed import errors_on
from pepita.core.transforms.transform import Transform
from support.fields import BASE, PLACES, districts, field_at, gamma_between, scattered
from support.reference import gstat, meuse

TRUE = Model(0.05, [Structure("exponential", 1, 400)])


def noisy(seed, count=200):
    """Half the samples are ten times as doubtful as the field varies."""
    rng = np.random.default_rng(seed)
    xy, errors = rng.uniform(0, 1000, (count, 2)), rng.choice([0.02, 3], count)
    values = 20 + field_at(TRUE, xy, rng) + errors**0.5 * rng.standard_normal(count)
    return prepare_samples(*xy.T, values, errors=errors)


def plain(samples, model, targets):
    """Ordinary kriging of the true values, with the errors on the diagonal."""
    xy, count = samples.xy, len(samples)
    among = model.sill - gamma_between(model, xy, xy) + np.diag(samples.errors)
    system = np.block([[among, np.ones((count, 1))], [np.ones(count), 0]])
    right = np.vstack([model.sill - gamma_between(model, xy, targets), np.ones(len(targets))])
    weights = np.linalg.solve(system, right)
    return weights[:count].T @ samples.values, model.sill - (weights * right).sum(axis=0)


@pytest.mark.parametrize("neighbours", [0, 155])
def test_kriging_is_gstats_with_weights(neighbours):
    data = meuse()
    samples = prepare_samples(data["x"], data["y"], data["logzinc"], errors=data["copper"] / 400)
    made = krige(samples, BASE, PLACES, search=Search(neighbours))
    assert made.pred == pytest.approx(gstat("errors_pred"), rel=1e-6)
    assert made.var == pytest.approx(gstat("errors_var"), rel=1e-6)


def test_the_error_is_filtered_at_the_samples_themselves():
    samples = noisy(0, 80)
    made, (pred, var) = krige(samples, TRUE, samples.xy), plain(samples, TRUE, samples.xy)
    assert made.pred == pytest.approx(pred) and made.var == pytest.approx(var)


def test_tiles_and_searches_use_the_errors():
    rng, exact = np.random.default_rng(0), scattered(1500, 0)
    errors = rng.choice([0.02, 3], 1500)
    values = exact.values + errors**0.5 * rng.standard_normal(1500)
    samples, targets = (
        prepare_samples(*exact.xy.T, values, errors=errors),
        rng.uniform(0, 1000, (200, 2)),
    )
    pred, var = plain(samples, TRUE, targets)
    for search in (Search(), Search(100)):
        made = krige(samples, TRUE, targets, search=search)
        assert np.std(made.pred - pred) < 0.03 and made.var == pytest.approx(var, rel=0.02)


def test_the_likelihood_is_the_plain_one():
    samples = noisy(1, 80)
    fit = fit_model(samples, family="exponential", method="ml", boxcox=None)
    matrix = (
        fit.model.sill - gamma_between(fit.model, samples.xy, samples.xy) + np.diag(samples.errors)
    )
    weights = np.linalg.solve(matrix, np.ones(80))
    mean = np.full(80, weights @ samples.values / weights.sum())
    assert fit.loglik == pytest.approx(
        stats.multivariate_normal(mean, matrix).logpdf(samples.values)
    )


def test_the_variogram_is_that_of_the_true_values():
    found = [estimate_variogram(noisy(seed), max_lag=500, lags=5) for seed in range(60)]
    wanted = TRUE.gamma(np.mean([each.lag for each in found], axis=0))
    assert np.mean([each.gamma for each in found], axis=0) == pytest.approx(wanted, rel=0.1)


@pytest.mark.parametrize("method", ["auto", "reml", "cressie", "cloud"])
def test_fits_leave_the_errors_out_of_the_nugget(method):
    family = "auto" if method == "auto" else "exponential"
    fits = [fit_model(noisy(seed), family=family, method=method).model for seed in range(5)]
    assert np.median([model.nugget for model in fits]) < 0.35
    assert 0.6 < np.median([model.gamma(300.0) for model in fits]) < 1.4


def test_validation_is_calibrated_for_good_and_doubtful_samples_alike():
    for scheme in ("loo", "kfold"):
        made = [validate(noisy(seed), TRUE, scheme=scheme) for seed in range(5)]
        z, errors = (
            np.concatenate(own) for own in zip(*((v.zscore, v.samples.errors) for v in made))
        )
        assert [z[errors < 1].std(), z[errors > 1].std()] == pytest.approx([1, 1], abs=0.1)


def test_realisations_have_the_kriged_mean_and_variance():
    samples = noisy(2, 60)
    targets = np.vstack([samples.xy[:12], [[500, 500], [100, 900]]])
    fields, (pred, var) = (
        np.array(list(simulate(samples, TRUE, targets, realisations=1000))),
        plain(samples, TRUE, targets),
    )
    assert (np.abs(fields.mean(axis=0) - pred) < 4 * np.sqrt(var / 1000)).all()
    assert fields.var(axis=0) == pytest.approx(var, rel=0.2)


def test_samples_at_one_place_are_weighed_by_their_precision():
    with pytest.warns(PepitaWarning):
        samples = prepare_samples(
            [0, 0, 5, 9], [0, 0, 5, 1], [10, 20, 1, 2], errors=[1, 4, 1, np.nan]
        )
    assert samples.values.tolist() == pytest.approx([12, 1]) and samples.errors == pytest.approx(
        [0.8, 1]
    )
    with pytest.raises(PepitaError, match="cannot be negative"):
        prepare_samples([0, 1, 2], [0, 1, 5], [1, 2, 3], errors=[1, -999, 1])


def test_errors_follow_a_transform_by_its_rise_which_for_small_ones_is_its_slope():
    samples, log = noisy(3, 60), Transform.read(0.0)
    rises = np.log1p(samples.errors**0.5 / samples.values)
    assert errors_on(samples, log) == pytest.approx(rises**2, rel=1e-9)
    samples = replace(samples, errors=1e-8 * samples.errors)
    logs = prepare_samples(
        *samples.xy.T, np.log(samples.values), errors=samples.errors / samples.values**2
    )
    model, targets = Model(1e-12, [Structure("exponential", 2.5e-11, 400)]), samples.xy[:5] + 20
    median = krige(samples, replace(model, boxcox=0), targets).limits(1e-9)[0]
    assert median == pytest.approx(np.exp(krige(logs, model, targets).pred), rel=1e-6)


def test_the_risks_variogram_is_monestiezs():
    xy, cases, people, _ = districts(0)
    found = estimate_variogram(
        prepare_rates(*xy.T, cases, people, per=1), max_lag=400, lags=4, boxcox=None
    )
    first, second = np.triu_indices(len(xy), 1)
    lag, rates = np.ceil(np.hypot(*(xy[first] - xy[second]).T) / 100), cases / people
    weight = people[first] * people[second] / (people[first] + people[second])
    terms = weight * (rates[first] - rates[second]) ** 2 - cases.sum() / people.sum()
    wanted = [terms[lag == k].sum() / (2 * weight[lag == k].sum()) for k in (1, 2, 3, 4)]
    assert found.gamma == pytest.approx(wanted, rel=1e-9, abs=0)


def test_equal_values_with_errors_have_no_variance_left():
    xy, same = districts(0)[0], np.full(150, 2.0)
    for samples in (
        prepare_rates(*xy.T, same, 500 * same),
        prepare_samples(*xy.T, same, errors=np.arange(150) % 2),
    ):
        found = estimate_variogram(samples, lags=3)
        assert found.variance == 0 and (found.gamma < 0).all()


def test_the_variance_beside_the_risks_variogram_is_the_risks():
    misses = []
    for seed in range(20):
        xy, cases, people, risk = districts(seed)
        samples = prepare_rates(*xy.T, cases, people)
        found = estimate_variogram(samples, lags=4, boxcox=None).variance
        plain = samples.values.var(ddof=1) - samples.errors.mean()
        misses.append(np.abs(np.array([found, plain]) / risk.var(ddof=1) - 1))
    weighted, unweighted = np.mean(misses, axis=0)
    assert weighted < 0.25 and weighted < unweighted / 2


@pytest.mark.parametrize("seed", range(6))
def test_poisson_kriging_beats_the_raw_rates_and_ordinary_kriging(seed):
    xy, cases, people, risk = districts(seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        rates, raw = (
            prepare_rates(*xy.T, cases, people),
            prepare_samples(*xy.T, 1e5 * cases / people),
        )
        poisson = krige(rates, fit_model(rates).model, xy).pred
        # Filtering the nugget is the best that ordinary kriging can do.
        ordinary = krige(raw, fit_model(raw).model, xy, support="signal").pred
    errors = [np.mean((own - risk) ** 2) for own in (poisson, ordinary, 1e5 * cases / people)]
    assert errors[0] < min(errors[1:])


def test_zero_cases_are_data_and_an_empty_district_is_named():
    xy, cases, people, _ = districts(1)
    people[7], cases[:60] = 0, 0
    with pytest.warns(PepitaWarning, match=r"no population: 1 \(features 7\)") as said:
        samples = prepare_rates(*xy.T, cases, people)
    assert len(said) == 1 and len(samples) == 149 and (samples.values == 0).sum() >= 59
    for wrong, text in ((0 * cases, "any cases"), (cases - 1, "negative")):
        with pytest.raises(PepitaError, match=text):
            prepare_rates(*xy.T, wrong, people)


@pytest.mark.parametrize("nobody", [0, np.nan])
def test_an_empty_population_field_is_named_as_the_cause(nobody):
    xy, cases, _, _ = districts(1)
    with pytest.raises(PepitaError, match="Check the population field"):
        prepare_rates(*xy.T, cases, np.full(len(xy), nobody))
