"""The Bayesian average against a plain grid of its posterior."""

import numpy as np
import pytest
from scipy import stats

from pepita.core import Model, Structure, fit_model, krige
from pepita.core.automatic.laplace import posterior_mode
from pepita.core.automatic.request import Request
from pepita.core.linalg.ordering import spread_points
from support.fields import meuse_samples, simulated

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")
ROUGH = Model(0.2, [Structure("exponential", 1, 350)])


def plain_posterior(samples, places):
    """Over the priors of docs/rules.md: weights, ranges, sills and each model's predictions."""
    xy, z, count = samples.xy, samples.values, len(samples)
    apart, away = (np.linalg.norm(xy[:, None] - other, axis=2) for other in (xy, places))
    short, rows = max(2 * samples.spacing, samples.diameter / 50), []
    low, high = np.log([1.5 * samples.spacing, 3 * samples.diameter])
    for reach in np.exp(low + (high - low) * (np.arange(60) + 0.5) / 60):
        for share in (np.arange(40) + 0.5) / 40:
            nugget = share / (1 - share) * -np.expm1(-3 * short / reach)
            inverse = np.linalg.inv(np.exp(-3 * apart / reach) + nugget * np.eye(count))
            ones, cross = inverse.sum(axis=0), np.exp(-3 * away / reach)
            residuals = z - ones @ z / ones.sum()
            square = residuals @ inverse @ residuals
            log_density = (
                np.linalg.slogdet(inverse)[1] - np.log(ones.sum()) - (count - 1) * np.log(square)
            )
            estimate = ones @ z / ones.sum() + residuals @ inverse @ cross
            unit = (
                1
                + nugget
                - (cross * (inverse @ cross)).sum(0)
                + (1 - ones @ cross) ** 2 / ones.sum()
            )
            rows.append((log_density / 2, reach, square, estimate, unit * square / (count - 3)))
    densities, *columns = map(np.array, zip(*rows))
    return np.exp(densities - densities.max()) / np.exp(densities - densities.max()).sum(), *columns


@pytest.mark.parametrize("seed", [0, 1])
def test_a_named_family_matches_a_plain_grid(seed):
    samples, places = simulated(ROUGH, 60, seed), np.random.default_rng(9).uniform(0, 1000, (80, 2))
    weights, ranges, squares, estimates, variances = plain_posterior(samples, places)
    request = Request("exponential", "bayes")
    choice = request.fit(request.fitter(samples))
    made, mean = krige(samples, choice.fit.model, places), weights @ estimates
    variance = weights @ (variances + (estimates - mean) ** 2)
    assert np.sqrt(np.mean((made.pred - mean) ** 2 / variance)) < 0.03
    assert (made.var / variance).mean() == pytest.approx(1, abs=0.03)
    found = {marginal.name: marginal for marginal in choice.marginals()}
    for name, below in (
        ("range", lambda end: weights[ranges < end].sum()),
        ("psill", lambda end: weights @ stats.chi2.sf(squares / end, 59)),
    ):
        low, high = found[name].interval(0.9)
        assert below(high) - below(low) == pytest.approx(0.9, abs=0.02)
        assert below(found[name].estimate) == pytest.approx(0.5, abs=0.03)


@pytest.mark.slow
def test_intervals_hold_the_truth_and_the_average_is_honest_with_few_samples():
    held, covered = [], []
    for seed in range(40):
        field, request = simulated(ROUGH, 140, seed), Request("exponential", "bayes")
        known = np.random.default_rng(seed).permutation(140) < 30
        choice = request.fit(request.fitter(field.take(known)))
        truth = {"nugget": 0.2, "psill": 1, "range": 350}
        held.append(
            [np.searchsorted(m.interval(0.95), truth[m.name]) == 1 for m in choice.marginals()]
        )
        lower, upper = krige(field.take(known), choice.fit.model, field.xy[~known]).limits()
        covered.append(np.mean((lower < field.values[~known]) & (field.values[~known] < upper)))
    assert np.mean(held, axis=0).min() >= 0.875
    assert 0.935 < np.mean(covered) < 0.97


@pytest.mark.parametrize(
    "options",
    [
        pytest.param({"family": "matern"}, marks=pytest.mark.slow),
        {"family": "power"},
        {"family": "nugget"},
        {"family": "wave", "nugget": 0.1},
        {"family": "spherical", "psill": 0.6, "anisotropy": "geometric"},
        {"family": "gaussian", "ratio": 0.5},
        {"family": "exponential", "azimuth": 30, "anisotropy": "geometric"},
        {"family": "spherical", "structures": 2},
        {"range": 900},
    ],
    ids=str,
)
def test_every_member_keeps_what_is_held(options):
    model = fit_model(meuse_samples(), method="bayes", **options).model
    assert model.members and model.fitted["method"] == "bayes"
    for each in (model, *(member for _, member in model.averaged())):
        own = {"nugget": each.nugget, **(vars(each.structures[0]) if each.structures else {})}
        assert {k: own[k] for k in options if k in own} == {
            k: options[k] for k in options if k in own
        }


@pytest.mark.parametrize("width", [0.5, 0.02])
def test_the_mode_of_a_normal_posterior_of_any_width_is_found(width):
    centre, root = (
        np.array([1.2, -0.7, 0.3]),
        width * np.array([[1, 0, 0], [0.8, 0.4, 0], [0, 0.2, 0.7]]),
    )

    def log_densities(points):
        return [-np.sum(np.linalg.solve(root, z - centre) ** 2) / 2 for z in points]

    laplace = posterior_mode(log_densities, np.zeros(3), 0.3 * np.eye(3))
    np.testing.assert_allclose(laplace.mode, centre, atol=1e-6)
    np.testing.assert_allclose(laplace.axes @ laplace.axes.T, root @ root.T, atol=1e-8)


def test_spread_points_fill_the_cube_evenly():
    counts = np.histogramdd(spread_points(8000, 3), 2, [(0, 1)] * 3)[0]
    assert np.abs(counts - 1000).max() < 20
