"""Past the samples' range: the covariates' slope and its doubt, and bounds that cut a map."""

import json
import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from pepita.core import (
    Grid,
    Model,
    PepitaWarning,
    Predictor,
    Structure,
    fit_model,
    krige,
    prepare_samples,
    simulate,
)
from pepita.core.model.file import model_from_json, model_to_json
from pepita.core.verbs.kriging import predict_targets

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")
RESPONSES = {
    "straight": lambda height: 3 * height,
    "saturating": lambda height: 4 * (1 - np.exp(-1.5 * height)),
    "level": lambda height: 3 * np.minimum(height, 1),
}


def foothills(seed, response, count=50):
    """Samples at heights from 0 to 1, and the places, heights and values of others up to 2.5."""
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 100, (count + 100, 2))
    height = np.r_[rng.beta(2, 2, count), rng.uniform(1, 2.5, 100)]
    values = response(height) - 2 + 0.3 * np.sin(xy[:, 0] / 15) + rng.normal(0, 0.2, len(xy))
    samples = prepare_samples(*xy[:count].T, values[:count], covariates=height[:count])
    return samples, xy[count:], height[count:], values[count:]


def said(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", PepitaWarning)
        call()
    return " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("name", RESPONSES)
def test_the_limits_hold_past_the_samples(name):
    covered, misses = [], []
    for seed in range(5):
        samples, xy, height, truth = foothills(seed, RESPONSES[name])
        made = krige(samples, fit_model(samples).model, xy, covariates=height)
        lower, upper = made.limits()
        covered.append((lower < truth) & (truth < upper))
        misses.append(np.mean(truth - made.pred) / (truth.mean() - samples.values.max()))
    assert np.mean(covered) > 0.93
    if name == "straight":
        assert abs(np.mean(misses)) < 0.35


def test_the_doubt_is_a_slope_that_the_samples_cannot_tell():
    samples, xy, _, _ = foothills(0, RESPONSES["straight"])
    model = fit_model(samples).model
    model = replace(model, members=(), effect=replace(model.effect, smooth=0))
    (scale,) = model.scales
    sure = replace(model, scales=(replace(scale, doubt=0),))
    height = np.array([-0.5, 0.5, 1.5, 1e30])
    made, plain = (krige(samples, own, xy[:4], covariates=height) for own in (model, sure))
    scores = np.interp(height, scale.values, scale.scores)
    past = scores - np.clip(scores, scale.scores[1], scale.scores[-2])
    np.testing.assert_allclose(made.pred, plain.pred, atol=1e-9)
    np.testing.assert_allclose(made.var - plain.var, model.effect.linear * past**2, atol=1e-9)
    assert model_from_json(model_to_json(model)) == model
    assert json.loads(model_to_json(sure))["version"] == 3


def test_realisations_and_means_share_the_doubt():
    samples, xy, height, _ = foothills(1, RESPONSES["straight"])
    predictor = Predictor(samples, fit_model(samples).model)
    fields = np.array(list(predictor.simulate(xy, height, realisations=600)))
    assert np.mean(fields.var(axis=0) / predictor.predict(xy, height).var) == pytest.approx(1, 0.15)
    whole = predictor.predict_mean(xy, np.full(100, 0.01), height, support="point")
    assert fields.mean(axis=1).var() == pytest.approx(whole.var[0], rel=0.15)


@pytest.mark.parametrize("boxcox", [None, 0.5, 0])
@pytest.mark.parametrize("skew", [lambda u: u, lambda u: np.exp(2 * u), lambda u: u.clip(0.9)])
def test_a_wild_covariate_does_not_wreck_the_map(boxcox, skew):
    rng = np.random.default_rng(0)
    xy, u = rng.uniform(0, 100, (60, 2)), rng.normal(size=60)
    values = np.exp(0.5 * u + rng.normal(0, 0.15, 60))
    samples = prepare_samples(*xy.T, values, covariates=skew(u))
    model = fit_model(samples, boxcox=boxcox).model
    made = krige(samples, model, xy[:3] + 1, covariates=[-9999, 65535, 3e38])
    assert model.effect and made.pred.max() < 4 * values.max()


def cold_slope(**bounds):
    """A drift of -1 for each unit of x, from samples that are all above zero."""
    x, y = np.random.default_rng(0).uniform(0, 5, (2, 40))
    samples = prepare_samples(x, y, 7 - x + 0.1 * np.sin(3 * y))
    return samples, Model(0.005, [Structure("spherical", 0.01, 2)], trend="linear", **bounds)


def test_what_a_bound_cuts_off_counts_as_error():
    samples, model = cold_slope()
    places = np.c_[np.linspace(6, 10, 41), np.full(41, 2)]
    free, held = (krige(samples, replace(model, minimum=own), places) for own in (None, 0))
    draws = free.pred + free.stderr * norm.ppf((np.arange(20_000)[:, None] + 0.5) / 20_000)
    within = np.mean((draws.clip(0) - held.pred) ** 2, axis=0)
    np.testing.assert_allclose(held.var, within + free.pred.clip(None, 0) ** 2, rtol=1e-3)
    assert (held.stderr > 0.6 * free.stderr).all()


@pytest.mark.parametrize(
    ("model", "left", "words"),
    [
        ({"minimum": 0}, 12, "points below 0"),
        ({"boxcox": 0.5}, 30, "points below 0"),
        ({"minimum": 0, "boxcox": "scores"}, 12, "points below 0"),
        ({"maximum": 9}, -12, "points above 9"),
        ({"maximum": 9, "boxcox": 0}, -12, "points above 9"),
    ],
)
def test_a_map_that_a_bound_holds_is_warned_of(model, left, words):
    samples, model = cold_slope(**model)
    far, near = Grid.covering((left, 0, left + 2, 2), 1), Grid.covering(samples.bounds, 1)
    for make in (
        lambda grid: krige(samples, model, grid),
        lambda grid: krige(samples, model, grid.centres()),
        lambda grid: krige(samples, model, grid, support="block"),
        lambda grid: list(simulate(samples, model, grid, realisations=10)),
    ):
        assert words in said(lambda: make(far))  # noqa: B023
        assert "points" not in said(lambda: make(near))  # noqa: B023


def test_a_bound_that_samples_lie_on_gets_only_a_note():
    samples, model = cold_slope(minimum=0)
    rain = prepare_samples(*samples.xy.T, (samples.values - 3).clip(0))
    _, notes = predict_targets(Predictor(rain, model), [[12, 1]], rain.bands(), None)
    assert "held at 0, where some samples lie too" in " ".join(map(str, notes))
    assert "held" not in said(lambda: krige(rain, model, [[12, 1]]))
