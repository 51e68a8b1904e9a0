"""Covariates in the covariance: against a plain twin, on noise, and in every solver."""

import json
import pickle
import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from pepita.core import (
    Model,
    PepitaError,
    Predictor,
    Search,
    Structure,
    assess_covariates,
    estimate_mean,
    fit_model,
    krige,
    prepare_samples,
    simulate,
    validate,
)
from pepita.core.model.effect import Effect
from pepita.core.model.file import model_from_json, model_to_json
from pepita.core.samples.covariates import CovariateScale

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")
NAMES = ["height", "wetness", "noise"]


def waves(rng, scale):
    frequencies, phases = rng.standard_t(3, (2, 60)) / scale, rng.uniform(0, 2 * np.pi, 60)
    return lambda xy: np.cos(xy @ frequencies + phases).sum(axis=-1) / 30**0.5


class Ground:
    """Values that follow the height, a bend of the wetness, and a pattern of their own."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        self.layers, self.own = [waves(rng, 25) for _ in NAMES], waves(rng, 200)

    def covariates(self, xy):
        return np.stack([layer(xy) for layer in self.layers], axis=-1)

    def draw(self, count):
        xy = self.rng.uniform(0, 1000, (count, 2))
        u, noise = self.covariates(xy), self.rng.normal(0, 0.3, count)
        return xy, 9 + u[:, 0] + np.abs(u[:, 1]) + 0.6 * self.own(xy) + noise, u

    def samples(self, count, **more):
        xy, values, u = self.draw(count)
        return prepare_samples(*xy.T, values, covariates=u, covariate_names=NAMES, **more)


def by_hand(samples, **more):
    weights = (0.6, 0.3, 0.1)
    scales = (
        replace(CovariateScale.of(c), weight=w) for c, w in zip(samples.covariates.T, weights)
    )
    own = {"covariates": tuple(NAMES), "scales": tuple(scales), "effect": Effect(0.7, 0.9, 4.0)}
    return Model(0.1, [Structure("exponential", 0.4, 500)], **own, **more)


def twin(samples, model, xy, covariates):
    """Ordinary kriging, written out: the means, and the errors' covariances less the nugget."""
    u = np.vstack([samples.covariates, covariates])
    u = np.column_stack(
        [np.interp(c, s.values, s.scores) * s.weight**0.5 for c, s in zip(u.T, model.scales)]
    )
    places, count = np.vstack([samples.xy, xy]), len(samples)
    # A Matérn 1.5 falls to exp(-3) at 4.749 times its range parameter.
    t = cdist(u, u) / 4.0 * 4.7490313858
    whole = (
        0.4 * np.exp(-3 * cdist(places, places) / 500) + 0.7 * u @ u.T + 0.9 * (1 + t) * np.exp(-t)
    )
    system = np.pad(whole[:count, :count] + 0.1 * np.eye(count), (0, 1), constant_values=1)
    system[-1, -1] = 0
    right = np.vstack([whole[:count, count:], np.ones(len(xy))])
    weights = np.linalg.solve(system, right)
    return samples.values @ weights[:-1], whole[count:, count:] - right.T @ weights


def test_points_means_and_blocks_equal_a_plain_twin():
    ground = Ground(0)
    samples, (xy, _, u) = ground.samples(90), ground.draw(32)
    model = by_hand(samples)
    mean, errors = twin(samples, model, xy, u)
    made = krige(samples, model, xy, covariates=u)
    np.testing.assert_allclose([made.pred, made.var], [mean, np.diag(errors) + 0.1], atol=1e-7)
    predictor = pickle.loads(pickle.dumps(Predictor(samples, model)))
    whole = predictor.predict_mean(xy, np.full(32, 1 / 32), u)
    np.testing.assert_allclose(
        [whole.pred[0], whole.var[0]], [mean.mean(), errors.mean()], atol=1e-7
    )
    offsets = xy.reshape(2, 16, 2) - 500
    blocks = predictor.predict(
        np.full((2, 2), 500), u.reshape(2, 16, 3), support="block", offsets=offsets
    )
    np.testing.assert_allclose(blocks.pred, mean.reshape(2, 16).mean(axis=1), atol=1e-7)
    np.testing.assert_allclose(
        blocks.var, [errors[:16, :16].mean(), errors[16:, 16:].mean()], atol=1e-7
    )


def test_a_neighbourhood_kriges_from_its_nearest_samples_in_the_plane():
    ground = Ground(1)
    samples, (xy, _, u) = ground.samples(90), ground.draw(1)
    model, near = by_hand(samples), np.sort(samples.tree.query(xy[0], 20)[1])
    made = krige(samples, model, xy, covariates=u, search=Search(20))
    mean, errors = twin(samples.take(near), model, xy, u)
    np.testing.assert_allclose(
        [made.pred[0], made.var[0]], [mean[0], errors[0, 0] + 0.1], atol=1e-7
    )


@pytest.mark.parametrize("boxcox", [None, 1.0])
def test_tiles_give_nearly_the_exact_map(boxcox):
    ground = Ground(2)
    samples, (xy, _, u) = ground.samples(1300), ground.draw(64)
    model = by_hand(samples, boxcox=boxcox, minimum=boxcox)
    tiled, exact = Predictor(samples, model), Predictor(samples, model, Search(0))
    assert tiled.search.by_tiles
    offsets = np.mgrid[:2, :2].reshape(2, -1).T * 8.0
    around = ground.covariates(xy[:, None] + offsets)
    area = np.mgrid[:6, :6].reshape(2, -1).T * 15.0 + 400
    for ask in (
        lambda own: own.predict(xy, u),
        lambda own: own.predict(xy, around, support="block", offsets=offsets),
        lambda own: own.predict_mean(area, np.full(36, 1 / 36), ground.covariates(area)),
        lambda own: own.leave_one_out(np.arange(0, 1300, 20)),
    ):
        made, right = ask(tiled), ask(exact)
        assert np.sqrt(np.mean((made.pred - right.pred) ** 2 / right.var)) < 0.25
        # Where the covariates are extreme, the few functions miss most, and err on the safe side.
        assert 0.95 < (made.var / right.var).min() <= np.median(made.var / right.var) < 1.08


@pytest.mark.parametrize(("count", "others"), [(60, 0), (60, 2600), (1100, 1500)])
def test_realisations_have_krigings_mean_and_variance(count, others):
    ground = Ground(3)
    samples, (xy, _, u) = ground.samples(count), ground.draw(40 + others)
    model = by_hand(samples)
    fields = np.array(list(simulate(samples, model, xy, covariates=u, realisations=300)))[:, :40]
    made = krige(samples, model, xy[:40], covariates=u[:40])
    assert np.sqrt(np.mean((fields.mean(axis=0) - made.pred) ** 2 / made.var)) < 1.4 / 300**0.5
    assert (fields.var(axis=0) / made.var).mean() == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize("count", [150, 1100])
def test_the_fit_finds_what_matters_and_the_gain_is_real(count):
    ground = Ground(4)
    samples, test = ground.samples(count), ground.samples(400)
    model, bare = fit_model(samples).model, samples.without_covariates()
    scores = validate(samples, model, test=test).scores
    without = validate(bare, fit_model(bare).model, test=test.without_covariates()).scores
    gain = assess_covariates(samples, model)
    assert gain.clear and list(gain.importance) == NAMES
    assert gain.percent == pytest.approx(
        100 * (1 - scores.rmse / without.rmse), abs=3 * 2**0.5 * gain.stderr
    )
    assert sum(gain.importance.values()) == pytest.approx(gain.percent)
    assert gain.importance["noise"] < 1 and 0.9 < scores.coverage < 0.99
    assert (
        scores.rmse
        < 0.9 * validate(samples, fit_model(samples, drift="linear").model, test=test).scores.rmse
    )
    # The trend holds the covariates' part.
    trend = estimate_mean(samples, model).at(test.xy, test.covariates)
    u = test.covariates
    assert np.corrcoef(trend, u[:, 0] + np.abs(u[:, 1]))[0, 1] > 0.9


def test_noise_is_not_flattered_and_does_little_harm():
    gains, ratios = [], []
    for seed in range(24):
        ground = Ground(seed)
        (xy, values, _), noise = ground.draw(340), ground.rng.normal(size=(340, 20))
        samples, test = (
            prepare_samples(*xy[part].T, values[part], covariates=noise[part])
            for part in (slice(40), slice(40, None))
        )
        model, bare = fit_model(samples).model, samples.without_covariates()
        gains.append(assess_covariates(samples, model))
        without = validate(bare, fit_model(bare).model, test=test.without_covariates())
        ratios.append(validate(samples, model, test=test).scores.rmse / without.scores.rmse)
    assert np.mean([gain.percent for gain in gains]) < 0.5 and np.mean(ratios) < 1.02
    assert sum(gain.clear for gain in gains) <= 1
    assert sum("do not help" in str(gain.notes[0]) for gain in gains) >= 18


def test_constant_repeated_and_collinear_covariates_just_work():
    ground = Ground(5)
    (xy, values, u), (places, _, there) = ground.draw(30), ground.draw(50)

    def mapped(more):
        samples = prepare_samples(*xy.T, values, covariates=np.c_[u, more(u)])
        fit = fit_model(samples)
        return fit, krige(samples, fit.model, places, covariates=np.c_[there, more(there)])

    _, plain = mapped(lambda own: own[:, :0])
    fit, idle = mapped(lambda own: np.c_[0 * own[:, 0] + 7, own[:, 0], 5 - 2 * own[:, 1]])
    np.testing.assert_allclose(idle.pred, plain.pred, atol=1e-6)
    said = " ".join(map(str, fit.notes))
    assert "not used: 4" in said and "'5' repeats '1'" in said and "'6' repeats '2'" in said
    mixing = ground.rng.normal(size=(3, 60))
    _, many = mapped(lambda own: own @ mixing)
    assert np.corrcoef(many.pred, plain.pred)[0, 1] > 0.9


@given(st.integers(0, 10**6), st.integers(2, 40), st.sampled_from([1e-9, 1, 1e9]))
def test_a_scale_rises_is_standard_and_ignores_the_unit(seed, count, unit):
    column = np.r_[0, 1, np.random.default_rng(seed).lognormal(0, 2, count).round()]
    scale, other = CovariateScale.of(column), CovariateScale.of(unit * (column + 3))
    assert (np.diff(scale.scores) > 0).all()
    np.testing.assert_allclose([scale.at(column).mean(), scale.at(column).std()], [0, 1], atol=1e-9)
    np.testing.assert_allclose(other.scores, scale.scores, atol=1e-6)
    longer = scale.extended(column, power=None)
    assert (np.diff(longer.scores) > 0).all() and longer.extended(column, None) == longer
    np.testing.assert_allclose(longer.at(column), scale.at(column), atol=1e-12)
    assert not longer.doubt_at(column).any()


def test_the_file_gives_the_same_map_and_wants_its_own_covariates():
    ground = Ground(6)
    (xy, values, u), (places, _, there) = ground.draw(70), ground.draw(30)

    def mapped(model, order=(0, 1, 2), names=NAMES):
        own = list(order)
        samples = prepare_samples(
            *xy.T, values, covariates=u[:, own], covariate_names=[names[i] for i in own]
        )
        model = model or fit_model(samples, boxcox=0.5).model
        return model, krige(samples, model, places, covariates=there[:, own])

    model, made = mapped(None)
    saved = model_from_json(model_to_json(model))
    assert saved == model and json.loads(model_to_json(model))["version"] == 4
    np.testing.assert_allclose(mapped(saved, (2, 0, 1))[1].pred, made.pred, rtol=1e-9)
    with pytest.raises(PepitaError, match=r"Missing: wetness\. Not its own: slope"):
        mapped(saved, names=["height", "slope", "noise"])
    with pytest.raises(PepitaError, match=r"Missing: noise\. Not its own: none"):
        mapped(saved, (0, 1))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda own: own.pop("scales"), "none has a weight"),
        (lambda own: own["covariates"].pop(), 'more "scales"'),
        (lambda own: own["scales"][0]["values"].reverse(), "rising values"),
        (lambda own: own["scales"][0].update(weight=-1), "'weight' must be"),
        (lambda own: own["scales"][0].update(doubt=-1), "'doubt' must be"),
        (lambda own: own["scales"][0].update(doubt=1, values=[0], scores=[0]), "four values"),
        (lambda own: own["effect"].pop("range"), "'range' is missing"),
    ],
)
def test_a_damaged_file_is_refused_by_cause(change, words):
    content = json.loads(model_to_json(by_hand(Ground(0).samples(20))))
    change(content)
    with pytest.raises(PepitaError, match=words):
        model_from_json(json.dumps(content))


def test_a_named_family_and_a_linear_drift_keep_their_coefficients():
    samples = Ground(7).samples(60)
    for options in ({"family": "spherical"}, {"drift": "linear"}):
        model = fit_model(samples, **options).model
        assert not model.scales and estimate_mean(samples, model).terms == ("intercept", *NAMES)
        assert next(iter(assess_covariates(samples, model).importance)) == "height"
    automatic = fit_model(samples).model
    assert estimate_mean(samples, automatic).terms == ("intercept",)
    far = krige(samples, automatic, [[1e7, 0]], covariates=[[1, 2, 3]], mean=[9, 1, 2, 0])
    assert far.pred[0] == pytest.approx(14)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "reml"},
        {"method": "cressie"},
        {"nugget": 0.1},
        {"range": 400, "trend": "linear"},
        {"boxcox": "scores"},
        {"boxcox": "estimate", "maximum": 16},
        {"kappa": 2.5},
    ],
)
def test_it_goes_with_the_other_options(options):
    ground = Ground(8)
    samples, test = ground.samples(100), ground.samples(200)
    model = fit_model(samples, **options).model
    assert model.effect and validate(samples, model, test=test).scores.r2 > 0.75


def test_known_errors_and_a_handful_of_samples():
    ground = Ground(9)
    assert fit_model(ground.samples(80, errors=np.full(80, 0.05))).model.effect
    few = ground.samples(4)
    model = fit_model(few).model
    assert np.isfinite(krige(few, model, [[5, 5]], covariates=[[0, 0, 0]]).pred).all()
    assert not assess_covariates(few, model).clear


def test_the_field_itself_as_a_covariate_is_pointed_out():
    xy, values, _ = Ground(0).draw(80)
    samples = prepare_samples(*xy.T, values, covariates=values)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assess_covariates(samples, fit_model(samples).model)
    assert "made from these same samples" in str(caught[-1].message)
