"""Cokriging claims only what unseen samples bear out, and other variables do it no harm."""

from dataclasses import replace

import numpy as np
import pytest

from pepita import core
from pepita.core import Model, PepitaError, PepitaWarning, Predictor, Sills, Structure
from pepita.core.automatic import cokriging_gain as measuring
from pepita.core.automatic.cokriging_gain import cokriging_gain
from pepita.core.fitting.any_terms import Posterior
from pepita.core.kriging.variables import observations_of
from pepita.core.model.file import model_from_json, model_to_json
from pepita.core.model.random_function import covariance_of
from pepita.core.samples.other_variables import scale_for
from pepita.core.validation.paired_errors import percent_gain
from pepita.core.validation.second_variable import CokrigingGain
from support.variables import made_up, pure_noise

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")


def alone(samples, **options):
    return core.fit_model(samples, method="reml", family="spherical", **options).model


@pytest.fixture(scope="module")
def pair():
    """The first variable, a close reading of it at more places, and their joint model."""
    samples = made_up(0, 60, 300)[0]
    close = replace(samples["a"], values=samples["a"].values / 1e3 - samples["b"].values * 100)
    return samples["z"], close, core.fit_coregionalisation(samples["z"], close, alone(samples["z"]))


@pytest.mark.parametrize(("count", "many"), [(1, 120), (4, 40)])
def test_noise_is_not_said_to_help_and_costs_under_a_percent(count, many):
    ratios = []
    for seed in range(6):
        samples, xy, truth = made_up(seed, 40, many)
        first, others = samples["z"], pure_noise(samples["a"], count, seed)
        start = alone(first)
        joint = core.fit_coregionalisation(first, others, start)
        assert not cokriging_gain(Predictor(first, joint, secondary=others)).clear
        maps = core.krige(first, joint, xy, secondary=others), core.krige(first, start, xy)
        ratios.append(np.divide(*(np.linalg.norm(made.pred - truth) for made in maps)))
    assert np.mean(ratios) < 1.01


def test_an_unlinked_variable_is_named_and_changes_no_map(pair):
    first, close, joint = pair
    others = [*pure_noise(close, 1, seed=0), close]
    with pytest.warns(PepitaWarning, match="given no weight: n0"):
        both = core.fit_coregionalisation(first, others, alone(first))
    assert both.sill_matrices()[:, 1, 1].sum() == pytest.approx(1, abs=0.25)
    xy = first.xy + 20
    wanted = core.krige(first, joint, xy, secondary=close).pred
    np.testing.assert_allclose(core.krige(first, both, xy, secondary=others).pred, wanted)


def test_a_variable_that_only_cleans_another_is_kept():
    samples = made_up(0, 60, 150)[0]
    first = samples["a"].take(np.arange(60))
    mixed = replace(samples["a"], values=samples["a"].values / 1e3 + 100 * samples["b"].values)
    joint = core.fit_coregionalisation(first, [samples["b"], mixed], alone(first))
    assert joint.sill_matrices()[:, 1, 2].any()


def test_the_evidence_for_a_link_is_near_the_ratio_of_two_fits():
    samples = made_up(1, 60, 60)[0]
    observations = observations_of(samples["z"], others=[samples["useless"]])
    shape = [Structure("spherical", 1.5, 300)]
    start = covariance_of(Model(0.2, shape, secondary=Sills(0.5, (0.5,)), cross=Sills(0, (0,))))
    link = ("sill", 1, 0)
    free = Posterior(observations, start).find_mode()
    held = Posterior(observations, start, is_held=lambda _, name: name == link).find_mode()
    wanted = free.log_evidence - held.log_evidence
    assert free.log_evidence_for([link]) == pytest.approx(wanted, abs=0.5)


def test_no_sample_is_scored_by_a_fit_that_saw_it(pair, monkeypatch):
    first, close, joint = pair
    fit, score = measuring.refitted, measuring._squared_errors
    seen, scored = [], []

    def watched_fit(model, primary, others, progress):
        seen.append(np.r_[primary.xy[:, 0], others[0].xy[:, 0]])
        return fit(model, primary, others, progress)

    def watched_score(cokriging, kriging, rows, progress):
        scored.extend(rows)
        assert not np.isin(first.xy[rows, 0], seen[-1]).any()
        return score(cokriging, kriging, rows, progress)

    monkeypatch.setattr(measuring, "refitted", watched_fit)
    monkeypatch.setattr(measuring, "_squared_errors", watched_score)
    assert "variable helps" in str(core.validate(first, joint, secondary=close).notes[-1])
    assert sorted(scored) == list(range(len(first)))


def test_a_saved_model_is_refitted_unless_it_or_the_samples_changed(pair):
    first, close, joint = pair

    def gain(samples, model):
        return cokriging_gain(Predictor(samples, model, secondary=close))

    assert gain(first, model_from_json(model_to_json(joint))) == gain(first, joint)
    edited = replace(joint, nugget=2 * joint.nugget)
    for found in (gain(first, edited), gain(first.take(np.arange(50)), joint)):
        assert found.percent > 10 and not found.clear
        assert "With the model as given" in str(found.note)


@pytest.mark.parametrize(
    ("rmse", "stderr", "words"),
    [(0.9, 4, "helps:"), (0.9, 6, "not clear"), (1, 3, "not clear"), (0.99, 0.1, "adds nothing")],
)
def test_the_verdict_allows_for_the_noise(rmse, stderr, words):
    gain = CokrigingGain(rmse, without=1, others=1, stderr=stderr, refitted=True)
    assert words in str(gain.note)
    assert gain.clear == (words == "helps:")


def test_the_standard_error_is_the_spread_of_the_gain():
    shared, own = np.random.default_rng(0).normal(size=(2, 500, 200))
    gains = np.array([percent_gain(a, b) for a, b in zip(shared**2, (shared + own / 2) ** 2)])
    assert gains[:, 1].mean() == pytest.approx(gains[:, 0].std(), rel=0.1)


def test_each_scale_is_chosen_where_it_fits(pair):
    normal = 4 + np.random.default_rng(0).normal(size=300)
    columns = normal, normal**2, np.exp(normal), np.exp(normal) - 50
    powers = [scale_for(replace(pair[1], values=values)).power for values in columns]
    assert powers == [None, 0.5, 0, None]


def test_a_skewed_pair_is_cokriged_as_its_logs_are(pair):
    first, close, _ = pair
    skewed, other = (replace(own, values=np.exp(own.values)) for own in (first, close))
    start = alone(first)
    joint = core.fit_coregionalisation(skewed, other, replace(start, boxcox=0))
    text = model_to_json(joint)
    assert '"version": 4' in text and model_from_json(text) == joint
    assert joint.primary().secondary_transforms == ()
    xy = first.xy + 20
    logs = core.krige(first, core.fit_coregionalisation(first, close, start), xy, secondary=close)
    made = core.krige(skewed, model_from_json(text), xy, secondary=other)
    np.testing.assert_allclose(made.spread, logs.var, rtol=1e-3)
    np.testing.assert_allclose(made.centre, logs.pred, atol=1e-3)
    with pytest.raises(PepitaError, match="one for each other variable"):
        replace(joint, secondary_transforms=2 * joint.secondary_transforms)


def test_beside_a_variable_in_its_own_units_no_other_is_transformed(pair):
    first, close, _ = pair
    other = replace(close, values=np.exp(close.values))
    assert not core.fit_coregionalisation(first, other, alone(first)).secondary_transforms
