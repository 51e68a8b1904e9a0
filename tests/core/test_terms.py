"""Every solver, likelihood, validation and simulation takes any sum of terms."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pepita.core import Search
from pepita.core.fitting.any_terms import fit_covariance
from pepita.core.fitting.likelihood import Likelihood
from pepita.core.geometry.grid import cell_points
from pepita.core.kriging.kriger import MEASUREMENT
from pepita.core.kriging.supports import krige_mean
from pepita.core.model.covariance import Covariance
from pepita.core.model.terms import Correlation, Parameter, Term
from pepita.core.simulation.field import Field
from pepita.core.validation.schemes import cross_validation
from support.terms import CASES, VARIABLE, Case, X, Y, apart, decay, exponential, in_ranges


@dataclass(frozen=True)
class Ridges(Correlation):
    """A new kind: ridges that run north, `period` apart, and grow higher towards the east."""

    period: float

    def at(self, apart):
        wave = np.cos(2 * np.pi * apart.offsets[0] / self.period)
        return wave * self.height(apart.first) * self.height(apart.second)

    def diagonal(self, sites):
        return self.height(sites) ** 2

    def height(self, sites):
        return 0.5 + sites.coordinates[0] / 1000

    def parameters(self):
        return {"period": Parameter(self.period, deviation=0.2)}


RIDGES = Case(
    [Term(Ridges(300), 1.5), Term(exponential(400), 1)],
    lambda a, b: (
        1.5 * np.cos(np.pi * apart(a, b, X) / 150) * (500 + a[..., X]) * (500 + b[..., X]) / 1e6
        + decay(apart(a, b, X, Y), 400)
    ),
    0.2,
)
ALL = {**CASES, "a new kind": RIDGES}
# A radius that reaches every sample takes the moving neighbourhood's way to the exact result.
SOLVERS = {
    "DenseSolver": (None, "linear"),
    "LocalSolver": (Search(radius=1e9), "constant"),
    "RegularisedTrendSolver": (Search(radius=1e9), "linear"),
}
OFFSETS = cell_points(3) * 60


@pytest.fixture(params=ALL.values(), ids=ALL)
def case(request):
    return request.param


@pytest.fixture(params=SOLVERS)
def solved(request, case):
    """The kriging of 40 samples of each variable, and its twin."""
    (search, trend), (places, values) = SOLVERS[request.param], case.survey(40)
    kriging = case.kriging(places, values, search, trend)
    assert type(kriging.ensemble.krigers[0].solver).__name__ == request.param

    def twin(targets, measured=False, without=()):
        kept = np.delete(np.arange(len(places)), without)
        return case.krige(places[kept], values[kept], targets, trend, measured)

    return kriging, twin, places


def of_blocks(twin, targets):
    made = [twin(row + np.pad(OFFSETS, ((0, 0), (0, 4)))) for row in targets]
    return np.array([(estimates.mean(), errors.mean()) for estimates, errors in made]).T


def variogram_inputs_of(kriging, locations, shares):
    """Of points that each have their own time."""
    return krige_mean(kriging.ensemble, kriging._distributions, locations, shares, "block", None)


def at_the_place_of(places, row):
    return np.flatnonzero((places[:, :VARIABLE] == places[row, :VARIABLE]).all(axis=1))


@pytest.mark.parametrize("support", ["signal", MEASUREMENT])
def test_points(case, solved, support):
    (kriging, twin, _), targets = solved, case.places(25, 9)
    sites = replace(case.locations(targets), measured=support == MEASUREMENT)
    made, (estimates, errors) = (
        kriging.predict_at(sites, support),
        twin(targets, sites.measured),
    )
    assert_allclose([made.pred, made.var], [estimates, errors.diagonal()], 1e-8)


def test_blocks_and_areas(case, solved):
    (kriging, twin, _), targets = solved, case.places(12, 9)
    made = kriging.predict_at(replace(case.locations(targets), offsets=OFFSETS), "block")
    assert_allclose([made.pred, made.var], of_blocks(twin, targets), 1e-8)
    shares, (estimates, errors) = np.arange(1, 13) / 78, twin(targets)
    area = variogram_inputs_of(kriging, case.locations(targets), shares)
    assert_allclose([area.pred[0], area.var[0]], [shares @ estimates, shares @ errors @ shares])


@pytest.mark.parametrize("scheme", ["loo", "kfold"])
def test_validation(solved, scheme):
    kriging, twin, places = solved
    made, rows = cross_validation(kriging, scheme, 4), kriging.samples.ids
    for fold in np.unique(made.fold):
        held = made.fold == fold
        gone = np.concatenate([at_the_place_of(places, row) for row in rows[held]])
        estimates, errors = twin(places[rows[held]], True, gone)
        found = made.prediction.pred[held], made.prediction.var[held]
        assert_allclose(found, [estimates, errors.diagonal()], 1e-8)


def test_realisations_have_krigings_moments(case, solved):
    (kriging, twin, _), targets, count = solved, case.places(6, 9), 1000
    fields = np.array(list(kriging.simulate_at(case.locations(targets), count, 0)))
    estimates, errors = twin(targets)
    errors += case.nugget[0, 0] * np.eye(len(targets))
    deviation = np.sqrt(errors.diagonal())
    assert np.abs((fields.mean(axis=0) - estimates) / deviation).max() < 4 / count**0.5
    assert np.abs((np.cov(fields.T) - errors) / np.outer(deviation, deviation)).max() < 0.18


def test_the_search_follows_the_ellipsoid():
    case = CASES["three coordinates"]
    (places, values), targets = case.survey(200), case.places(20, 9)
    made = case.kriging(places, values, Search(12)).predict_at(case.locations(targets), "signal")
    for target, *found in zip(targets, made.pred, made.var):
        near = np.argsort(in_ranges(places, target))[:12]
        estimate, error = case.krige(places[near], values[near], target[None])
        assert_allclose(found, [estimate[0], error[0, 0]], 1e-8)


def test_tiles_come_near_kriging_with_all_samples(case):
    (places, values), targets = case.survey(1200 // len(case.nugget)), case.places(40, 9)
    kriging, sites = case.kriging(places, values), case.locations(targets)
    assert kriging.search.by_tiles

    def near(made, estimates, variances):
        assert np.sqrt(np.mean((made.pred - estimates) ** 2 / variances)) < 0.1
        assert_allclose(made.var, variances, 0.05)

    points = (targets[:, None] + np.pad(OFFSETS, ((0, 0), (0, 4)))).reshape(-1, 6)
    estimates, errors = case.krige(places, values, points)
    blocks = errors.reshape(40, 9, 40, 9).mean(axis=(1, 3)).diagonal()
    made = kriging.predict_at(replace(sites, offsets=OFFSETS), "block")
    near(made, estimates.reshape(40, 9).mean(axis=1), blocks)
    near(kriging.predict_at(sites, "signal"), estimates[4::9], errors.diagonal()[4::9])
    area = variogram_inputs_of(kriging, case.locations(points[:9]), np.full(9, 1 / 9))
    near(area, estimates[:9].mean(), blocks[:1])
    rows, exact = np.arange(0, 400, 20), case.kriging(places, values, Search(0))
    near(kriging.leave_one_out(rows), (own := exact.leave_one_out(rows)).pred, own.var)
    fields = np.array(list(kriging.simulate_at(sites[:8], 200, 0)))
    scores = (fields - estimates[4:72:9]) / np.sqrt(errors.diagonal()[4:72:9] + case.nugget[0, 0])
    assert abs(scores.mean()) < 0.12 and scores.std() == pytest.approx(1, abs=0.07)


def test_the_likelihood_exact_and_vecchias(case):
    places, values = case.survey(60 // len(case.nugget))
    known = case.kriging(places, values).ensemble.problem.observations
    covariance = case.covariance.on(known.sites)
    metric = covariance.metric(known.sites.layout)
    for more in ({}, {"exact_up_to": 0, "neighbours": 59, "metric": metric}):
        found = Likelihood(known.sites, known.columns, **more).of(covariance, known.values)
        assert found.loglik(True) == pytest.approx(case.reml(places, values), 1e-9)


def test_sequential_fields_have_the_covariance(case):
    places, values = case.survey(90 // len(case.nugget))
    kriging, count = case.kriging(places, values), 3000
    sites = kriging.ensemble.problem.observations.sites
    field = Field(sites, case.covariance.on(sites), exact_up_to=0, measured=len(sites))
    drawn = field.draw([np.random.default_rng(seed) for seed in range(count)])
    wanted = case.matrix(
        places[np.concatenate([s.ids for s in (kriging.samples, *kriging.others)])]
    )
    misses = (drawn @ drawn.T / count - wanted) / np.sqrt(np.outer(*[wanted.diagonal()] * 2))
    assert np.sqrt(np.mean(misses**2)) < 1.5 / count**0.5


def test_a_fit_from_a_poor_start_predicts_like_the_truth(case):
    places, values = case.survey(240 // len(case.nugget))
    known = case.kriging(places, values).ensemble.problem.observations

    def poor(term):
        own = term.correlation
        values = own and {k: p.value * np.exp(p.deviation / 2) for k, p in own.parameters().items()}
        sill = np.diag(term.sill.diagonal()) * (1 / 4 if own else 4)
        return Term(own and own.with_values(values), sill, term.noise)

    start = Covariance(map(poor, case.covariance.terms))
    fitted, likelihood = fit_covariance(known, start), Likelihood(known.sites, known.columns)
    assert likelihood.of(start, known.values).loglik(True) < case.reml(places, values) - 8
    assert likelihood.of(fitted, known.values).loglik(True) > case.reml(places, values) - 1
    targets = case.places(100, 9)
    made = case.kriging(places, values, covariance=fitted).predict_at(case.locations(targets))
    estimates, errors = case.krige(places, values, targets)
    assert np.mean((made.pred - estimates) ** 2 / errors.diagonal()) < 0.15
