"""Fits that search a rough likelihood first, beside those that search only the true one."""

import numpy as np
import pytest
from scipy.optimize import lsq_linear

from pepita.core import Model, Structure, fit_model, prepare_samples, simulate
from pepita.core.fitting.likelihood import Likelihood
from pepita.core.fitting.maximum_likelihood import MaximumLikelihood
from pepita.core.fitting.newton import curvature_at, descend

EXPONENTIAL = Model(0.1, [Structure("exponential", 1, 200)])


class Bowl:
    """`|A x - b|²`, which keeps its best point."""

    def __init__(self, A, b):
        self.A, self.b, self.tried = A, b, []

    def __call__(self, points):
        values = np.square(np.array(points) @ self.A.T - self.b).sum(axis=1)
        self.tried += zip(values, map(tuple, points))
        return values


@pytest.mark.parametrize("seed", range(20))
def test_newtons_steps_reach_the_minimum_within_bounds(seed):
    rng = np.random.default_rng(seed)
    size = 1 + seed % 4
    A = 3 * np.eye(size) + rng.normal(0, 0.5, (size, size))
    bowl, likeness = Bowl(A, rng.normal(0, 2, size)), Bowl(A * 1.1, np.zeros(size))
    bounds = np.tile([-0.5, 0.5], (size, 1))
    start = rng.uniform(-0.5, 0.5, size)
    curvature = curvature_at(likeness, start, bounds)
    np.testing.assert_allclose(curvature, 2 * 1.1**2 * A.T @ A, atol=1e-8)
    descend(bowl, start, curvature, bounds, tolerance=1e-9)
    expected = lsq_linear(A, bowl.b, bounds.T, method="bvls").x
    np.testing.assert_allclose(min(bowl.tried)[1], expected, atol=1e-4)
    assert max(np.abs(point).max() for _, point in bowl.tried + likeness.tried) <= 0.5


def test_a_descent_tells_whether_it_began_near_the_minimum():
    bounds = np.array([[-20.0, 20.0]])
    for start, is_near in ((0.5, True), (9.0, False)):
        bowl = Bowl(np.eye(1), np.zeros(1))
        assert descend(bowl, np.array([start]), np.array([[2.0]]), bounds, 1e-6) == is_near
        assert min(bowl.tried)[0] < 1e-6


def test_a_descent_gives_up_where_there_is_no_value():
    def nowhere(points):
        return np.full(len(points), np.inf)

    start, bounds = np.zeros(2), np.tile([-1.0, 1.0], (2, 1))
    assert not descend(nowhere, start, np.eye(2), bounds, 1e-6)
    assert not descend(nowhere, start, curvature_at(nowhere, start, bounds), bounds, 1e-6)


def samples_of(model, count=1100):
    xy = np.random.default_rng(0).uniform(0, 1000, (count, 2))
    return prepare_samples(*xy.T, next(simulate(None, model, xy)))


def test_the_rough_likelihood_is_vecchias_with_fewer_neighbours():
    samples = samples_of(EXPONENTIAL)
    arguments = samples.sites, np.ones((len(samples), 1))
    rough = Likelihood(*arguments).rough
    direct = Likelihood(*arguments, exact_up_to=100, neighbours=8)
    found, expected = (own.evaluate(EXPONENTIAL, samples.values) for own in (rough, direct))
    assert found.loglik(True) == pytest.approx(expected.loglik(True), abs=1e-8)
    assert Likelihood(*arguments, exact_up_to=2000).rough is None


@pytest.mark.parametrize(
    ("truth", "options"),
    [
        (EXPONENTIAL, {"family": "exponential"}),
        (Model(0, [Structure("matern", 1, 900, kappa=0.8)]), {"family": "exponential"}),
        (Model(0.01, [Structure("gaussian", 1, 150)]), {"family": "gaussian", "method": "ml"}),
        (
            Model(0.2, [Structure("exponential", 1, 400, azimuth=30, ratio=0.3)]),
            {"family": "exponential", "anisotropy": "geometric"},
        ),
    ],
)
def test_it_finds_the_same_maximum_with_fewer_true_evaluations(monkeypatch, truth, options):
    samples = samples_of(truth)
    options = {"method": "reml", "anisotropy": "none", "local_variance": False, **options}
    evaluate, true_evaluations = Likelihood.evaluate, []

    def counted(likelihood, *arguments):
        true_evaluations.append(likelihood.rough is not None)
        return evaluate(likelihood, *arguments)

    monkeypatch.setattr(Likelihood, "evaluate", counted)
    guided = fit_model(samples, **options)
    guided_count = sum(true_evaluations)
    monkeypatch.setattr(MaximumLikelihood, "_rough_search", lambda *_: None)
    plain = fit_model(samples, **options)
    assert guided.loglik == pytest.approx(plain.loglik, abs=1e-3)
    assert guided_count < sum(true_evaluations) - guided_count
