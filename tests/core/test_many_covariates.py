"""Covariates among many samples: whichever solver is picked stays near the exact one."""

from dataclasses import replace

import numpy as np
import pytest

from pepita.core import Model, Predictor, Search, Structure, prepare_samples
from pepita.core.kriging import problem
from pepita.core.model.effect import Effect
from pepita.core.samples.covariates import CovariateScale


def survey(nugget, psill=0.05, count=1300):
    """Samples drawn from a model with four smooth covariates, the model, and 300 other places."""
    rng = np.random.default_rng(0)
    xy = rng.uniform(0, 600, (count + 300, 2))
    waves = np.cos(xy @ rng.normal(0, 1 / 60, (2, 120)) + rng.uniform(0, 7, 120))
    u = waves.reshape(len(xy), 4, 30).sum(axis=2)
    scales = [replace(CovariateScale.of(own), weight=0.25).extended(own, None) for own in u.T]
    structures = [Structure("matern", psill, 230, kappa=1.5)] if psill else []
    model = Model(
        nugget,
        structures,
        covariates=tuple("abcd"),
        scales=tuple(scales),
        effect=Effect(0.003, 0.02, 4.5),
    )
    blank = prepare_samples(*xy.T, xy[:, 0], covariates=u, covariate_names=list("abcd"))
    exact = Predictor(blank, model, Search(0))
    matrix = exact.ensemble.krigers[0].covariance.matrix(exact.samples.sites)
    values = np.linalg.cholesky(np.tril(matrix) + np.tril(matrix, -1).T) @ rng.normal(size=len(xy))
    xy, u = blank.xy, blank.covariates
    order = rng.permutation(len(xy))
    own, other = order[:count], order[count:]
    samples = prepare_samples(
        *xy[own].T, values[own], covariates=u[own], covariate_names=list("abcd")
    )
    return samples, model, (xy[other], u[other]), values[other]


@pytest.mark.parametrize(
    ("nugget", "psill", "all_up_to", "words"),
    [
        (1e-2, 0.05, 3000, "effect is approximated"),
        (2e-3, 0.05, 3000, "effect is approximated"),
        (1e-6, 0.05, 3000, "uses all samples."),
        (1e-6, 0, 3000, "uses all samples."),
        (1e-6, 0.05, 1000, "Only those samples tell"),
    ],
)
def test_the_map_is_near_the_exact_one_and_the_log_says_how(
    nugget, psill, all_up_to, words, monkeypatch
):
    monkeypatch.setattr(problem, "_ALL_WITH_COVARIATES_UP_TO", all_up_to)
    samples, model, targets, truth = survey(nugget, psill)
    predictor = Predictor(samples, model)
    made, exact = (
        predictor.predict(*targets),
        Predictor(samples, model, Search(0)).predict(*targets),
    )
    description = predictor.describe_search()
    assert words in str(description)
    excess = np.mean(made.var / exact.var) - 1
    assert -1e-9 < excess < 0.15
    assert np.linalg.norm(made.pred - truth) < 1.02 * np.linalg.norm(exact.pred - truth)
    if "percent" in description.values:
        assert description.values["percent"] == pytest.approx(100 * excess, abs=4)
