"""Results beyond a limit, against exact answers. tests/matrix crosses them with other features."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.spatial.distance import cdist
from scipy.stats import multivariate_normal, norm, truncnorm

from pepita import core
from pepita.core.kriging.indicator import exceeding
from pepita.core.samples.order_statistics import order_statistics
from pepita.core.transforms.truncated_normal import TruncatedNormal
from support.skewed import CELLS, SITE, as_reported, lognormal, plume_at, wells

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")

LOG_MODEL = core.Model(0.2, [core.Structure("exponential", 1.0, 90)], boxcox=0.0)


def covariances(one, other):
    distances = cdist(one, other)
    return np.exp(-3 * distances / 90) + 0.2 * (distances == 0)


def few_wells():
    rng = np.random.default_rng(1)
    xy = rng.uniform(0, 100, (12, 2))
    logs = np.linalg.cholesky(covariances(xy, xy)) @ rng.normal(size=12)
    return xy, logs, np.sort(logs)[5] - 1e-3


def survey(deviation=1.5, share=0.6, seed=0, treatment="censored"):
    truth, rows = lognormal(deviation, seed)
    return as_reported(CELLS.centres()[rows], truth[rows], np.quantile(truth, share), treatment)


@given(st.floats(-30, 30), st.floats(0.01, 60), st.floats(0.01, 0.99))
def test_a_truncated_normal_is_scipys(a, width, probability):
    for ends in ((a, a + width), (-np.inf, a), (a, np.inf)):
        cut = TruncatedNormal(*np.array(ends)[:, None])
        assert_allclose(np.ravel(cut.moments()), truncnorm.stats(*ends), rtol=1e-2, atol=1e-6)
        assert cut.quantile(probability)[0] == pytest.approx(
            truncnorm.ppf(probability, *ends), abs=1e-6
        )


def test_kriging_has_the_moments_of_the_fields_that_agree_with_the_results():
    xy, logs, _ = few_wells()
    logs = logs - logs.mean()
    limit = np.sort(logs)[4] - 1e-3
    below, targets = logs < limit, np.array([[50.0, 50], [5, 95], *xy[logs < limit][:2]])
    unknown, known = np.vstack([xy[below], targets]), xy[~below]
    weights = np.linalg.solve(covariances(known, known), covariances(known, unknown))
    left = covariances(unknown, unknown) - covariances(unknown, known) @ weights
    drawn = np.random.default_rng(0).multivariate_normal(logs[~below] @ weights, left, 2_000_000)
    agreeing = drawn[(drawn[:, : below.sum()] < limit).all(axis=1), below.sum() :]
    assert len(agreeing) > 10_000

    made = core.krige(as_reported(xy, np.exp(logs), np.exp(limit)), LOG_MODEL, targets, mean=0.0)
    assert_allclose(made.centre, agreeing.mean(axis=0), atol=0.02)
    assert_allclose(made.spread, agreeing.var(axis=0), rtol=0.05)


def test_the_likelihood_is_the_density_of_the_measured_times_the_chance_of_the_others():
    xy, logs, limit = few_wells()
    below = logs < limit
    among, between = covariances(xy[~below], xy[~below]), covariances(xy[~below], xy[below])
    weights = np.linalg.solve(among, between)
    left = covariances(xy[below], xy[below]) - between.T @ weights

    def exact(mean):
        density = multivariate_normal(np.full(7, mean), among).logpdf(logs[~below])
        chance = multivariate_normal(mean + (logs[~below] - mean) @ weights, left)
        return density - logs[~below].sum() + chance.logcdf(np.full(5, limit))

    samples = as_reported(xy, np.exp(logs), np.exp(limit))
    held = {"nugget": 0.2, "psill": 1.0, "range": 90}
    fit = core.fit_model(samples, family="exponential", method="ml", boxcox=0.0, **held)
    assert fit.loglik == pytest.approx(max(map(exact, np.linspace(-2, 2, 41))), abs=0.05)


def test_a_pure_nugget_is_fitted_as_tobit_does():
    samples = survey()
    below, logs = samples.limits.below, np.log(samples.values)
    limit = np.log(samples.limits.upper[below])

    def cost(point):
        distribution = norm(point[0], np.exp(point[1]))
        return -distribution.logpdf(logs[~below]).sum() - distribution.logcdf(limit).sum()

    mean, log_deviation = minimize(cost, [0, 0]).x
    model = core.fit_model(samples, family="nugget", method="ml", boxcox=0.0).model
    assert model.nugget == pytest.approx(np.exp(2 * log_deviation), rel=0.03)
    assert core.estimate_mean(samples, model).estimate[0] == pytest.approx(mean, abs=0.03)


@pytest.mark.parametrize("method", ["auto", "reml", "pairs_over_lag2"])
def test_the_sill_is_that_of_the_whole_values_and_half_the_limit_loses_it(method):
    def sill(**options):
        fits = [
            core.fit_model(survey(seed=seed, **options), method=method, boxcox=0.0)
            for seed in range(3)
        ]
        return np.mean([fit.model.gamma(400) for fit in fits])

    whole = sill(share=0)
    assert sill() == pytest.approx(whole, rel=0.25)
    assert sill(treatment="half") < 0.6 * whole


@pytest.mark.parametrize("transform", ["auto", "estimate", "scores", 0.0, None])
def test_every_scale_keeps_the_total(transform):
    def total(**options):
        samples = survey(deviation=1, **options)
        return core.krige(samples, core.fit_model(samples, boxcox=transform), CELLS).pred.mean()

    assert total(share=0.4) == pytest.approx(total(share=0), rel=0.05)


@pytest.mark.parametrize("seed", range(4))
def test_a_plume_keeps_its_outline_and_its_clean_wells(seed):
    xy, values = wells(seed)
    samples = as_reported(xy, values, 1)
    model = core.fit_model(samples, boxcox="auto").model
    is_above = core.krige(samples, model, SITE).quantile(0.5) > 5
    assert is_above.sum() == pytest.approx((plume_at(SITE.centres()) > 5).sum(), rel=0.3)
    assert core.krige(samples, model, xy[values < 1] + 1).pred.max() < 5


def test_a_limit_that_is_sure_to_hold_changes_nothing():
    xy, logs, _ = few_wells()
    values = np.r_[np.exp(logs[:-1]), 1e6]
    with_it = core.prepare_samples(*xy.T, values, below=values == 1e6)
    without = core.prepare_samples(*xy[:-1].T, values[:-1])
    made, expected = (core.krige(each, LOG_MODEL, [[40, 60]]) for each in (with_it, without))
    assert_allclose([made.pred, made.var], [expected.pred, expected.var], rtol=1e-3)


def test_a_limit_from_above_mirrors_one_from_below():
    xy, logs, limit = few_wells()
    values, marks = np.maximum(logs, limit), logs < limit
    model = core.Model(0.2, LOG_MODEL.structures)
    low = core.krige(core.prepare_samples(*xy.T, values, below=marks), model, xy + 3)
    high = core.krige(core.prepare_samples(*xy.T, -values, above=marks), model, xy + 3)
    assert_allclose([low.pred, low.var], [-high.pred, high.var], atol=0.01)


def test_the_order_of_the_rows_and_pickling_change_nothing():
    xy, logs, limit = few_wells()
    predictors = [
        core.Predictor(as_reported(xy[::way], np.exp(logs[::way]), np.exp(limit)), LOG_MODEL)
        for way in (1, -1)
    ]
    first, second = (pickle.loads(pickle.dumps(each)).predict(xy + 3).pred for each in predictors)
    assert first.tolist() == second.tolist()


def test_many_samples_give_what_all_at_once_give(monkeypatch):
    truth, _ = lognormal(1, seed=0)
    samples = as_reported(CELLS.centres()[:1200], truth[:1200], np.quantile(truth, 0.3))
    model = core.Model(0.2, [core.Structure("exponential", 0.8, 400)], boxcox=0.0)
    targets = CELLS.centres()[:1200:7] + 11
    by_neighbours = core.krige(samples, model, targets)
    monkeypatch.setattr("pepita.core.kriging.censoring.ALL_UP_TO", 2000)
    exact = core.krige(samples, model, targets, search=core.Search(0))
    assert np.abs((by_neighbours.pred - exact.pred) / exact.stderr).max() < 0.05


def test_validation_is_honest_and_charges_only_what_the_limit_shows():
    model = core.Model(0.45, [core.Structure("exponential", 1.8, 400)], boxcox=0.0)
    validations = [core.validate(survey(seed=seed), model) for seed in range(6)]
    assert np.mean([each.scores.coverage for each in validations]) == pytest.approx(0.95, abs=0.02)
    first = validations[0]
    below, limit = first.samples.limits.below, first.samples.limits.upper
    assert_allclose(first.error[below], np.minimum(limit - first.pred, 0)[below])


@pytest.mark.parametrize("treatment", ["omit", "half", "censored"])
@pytest.mark.parametrize("transform", [None, 0.0, "scores"])
def test_a_row_is_never_filled_beyond_its_limit(treatment, transform):
    rng = np.random.default_rng(0)
    x, y = rng.uniform(0, 100, (2, 15)).repeat(6, axis=1)
    values = np.exp(5 + np.sin(x / 30) + rng.normal(0, 0.3, 90))
    below, above = np.arange(90) < 12, np.arange(90) == 40
    values = np.where(below, 5, np.where(above, 2000, values))
    marks = {"below": below, "above": above, "below_limit": treatment}
    samples = core.prepare_samples(x, y, values, times=np.tile(range(6), 15), **marks)
    filled = core.fill_gaps(samples, core.fit_model(samples, boxcox=transform)).pred
    assert filled[40] >= 2000 and np.isnan(filled[~below & ~above]).all()
    if treatment == "half":
        assert np.isnan(filled[below]).all()
    else:
        assert ((filled[below] >= 0) & (filled[below] < 5)).all()


@pytest.mark.parametrize("treatment", ["half", "censored"])
def test_an_indicator_uses_a_limit_only_where_it_tells(treatment):
    values, below = [50, 5, 1, 3, 9], [True, True, True, False, False]
    samples = core.prepare_samples(
        range(5), [0, 2, 1, 4, 3], values, below=below, below_limit=treatment
    )
    indicators = exceeding(samples, 5)
    assert (indicators.ids.tolist(), indicators.values.tolist()) == ([1, 2, 3, 4], [0, 0, 0, 1])
    assert "left out for it: 1 (features 0)" in str(indicators.notes[0])
    assert exceeding(samples, 50).values.tolist() == [0] * 5


def test_a_limit_from_above_tells_only_of_lower_thresholds():
    samples = core.prepare_samples([0, 1, 2], [0, 2, 1], [50, 3, 90], above=[True, False, False])
    assert exceeding(samples, 50).values.tolist() == [1, 0, 1]
    assert exceeding(samples, 60).ids.tolist() == [1, 2]


def test_duplicates_stay_censored_only_if_all_are():
    x, values = [0, 0, 1, 1, 2], [1, 3, 2, 5, 9]
    samples = core.prepare_samples(x, x, values, below=[True, True, True, False, False])
    assert samples.values.tolist() == [1, 3, 9]
    assert samples.limits.upper.tolist() == [2, np.inf, np.inf]


def test_a_quantile_that_a_limit_hides_is_written_as_one():
    marks = {"below": [1, 1, 0, 0, 0], "above": [0, 0, 0, 0, 1]}
    samples = core.prepare_samples(range(5), range(5), [1, 1, 4, 7, 80], **marks)
    assert list(map(str, order_statistics(samples, [0, 0.5, 1]))) == ["<1", "4.0", ">80"]


@pytest.mark.parametrize(
    ("marks", "words"),
    [
        ({"below": [True]}, "True or False"),
        ({"below": [0.5, 0, 0]}, "True or False"),
        ({"below": [1, 0, 0], "above": [1, 0, 0]}, "both below and above"),
        ({"below": [1, 1, 1]}, "below its detection limit"),
        ({"below": [1, 1, 0], "above": [0, 0, 1]}, "only a limit"),
        ({"below_limit": "zero"}, "censored"),
    ],
)
def test_marks_that_make_no_sense_are_refused(marks, words):
    with pytest.raises(core.PepitaError, match=words):
        core.prepare_samples([0, 1, 2], [0, 2, 1], [1, 2, 3], **marks)
