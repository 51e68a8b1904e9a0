import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from pepita.core import (
    Cancelled,
    Model,
    PepitaError,
    Structure,
    estimate_variogram,
    fit_model,
    prepare_samples,
)
from pepita.core.fitting.fitter import Fitter
from pepita.core.fitting.least_squares import LeastSquares, expected_gamma
from pepita.core.fitting.likelihood import Likelihood
from pepita.core.fitting.profiles import Profiler, allowed_drop
from pepita.core.fitting.shapes import RangeLimits
from pepita.core.fitting.specification import METHODS, Specification, StructureSpecification
from pepita.core.geometry.sites import Sites
from pepita.core.model.families import FAMILIES
from pepita.core.transforms.transform import PLAIN
from support import reference
from support.fields import BASE, KAPPAS, gamma_between, meuse_samples, scattered, simulated

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")
NAMED_METHODS = list(METHODS)[1:]


def geor_case(number):
    case = reference.fits()["likelihood"][number]
    data = reference.meuse() if case["data"] == "meuse" else reference.table(case["data"])
    options = {"family": case["family"], "method": case["method"].lower(), "trend": case["trend"]}
    return (
        case,
        prepare_samples(data["x"], data["y"], data[case["field"]]),
        {**options, "kappa": case.get("kappa")},
    )


@pytest.mark.reference
@pytest.mark.parametrize("method", ["ols", "pairs", "pairs_over_lag2"])
def test_least_squares_reaches_gstat(method):
    expected, rows = reference.fits()["least_squares"][method], reference.table("meuse_variogram")
    fit = fit_model(meuse_samples(), family="spherical", method=method, max_lag=1500)
    weights = {
        "ols": 1,
        "pairs": rows["pairs"],
        "pairs_over_lag2": rows["pairs"] / rows["lag"] ** 2,
    }
    objective = np.sum(weights[method] * (rows["matheron"] - fit.model.gamma(rows["lag"])) ** 2)
    assert objective <= 1.0001 * expected["objective"]
    assert fit.objective == pytest.approx(objective)


@pytest.mark.reference
@pytest.mark.parametrize("number", range(12))
def test_the_likelihood_at_geors_parameters_is_geors(number):
    case, samples, options = geor_case(number)
    reach = FAMILIES[case["family"]].reach(3, case.get("kappa"))
    # geoR's printed partial sill does not reproduce its own anisotropic likelihood; this one does.
    held = {
        "nugget": case["nugget"],
        "psill": case.get("psill", 0.92987),
        "range": case["scale"] * reach,
    }
    more = {
        "azimuth": case.get("azimuth"),
        "ratio": case.get("ratio"),
        "boxcox": case.get("lambda"),
    }
    assert fit_model(samples, **options, **held, **more).loglik == pytest.approx(
        case["loglik"], abs=1e-5
    )


@pytest.mark.reference
@pytest.mark.parametrize("number", range(12))
def test_likelihood_fits_reach_geor_without_starting_values(number):
    case, samples, options = geor_case(number)
    anisotropy, boxcox = (
        "geometric" if "ratio" in case else "auto",
        "estimate" if "lambda" in case else None,
    )
    fit = fit_model(samples, **options, anisotropy=anisotropy, boxcox=boxcox)
    assert fit.loglik >= case["loglik"] - 0.01 + 0.78 * ("lambda" in case)
    assert fit.parameters == case["parameters"]
    if case["method"] == "ML":
        assert fit.aic == pytest.approx(-2 * fit.loglik + 2 * case["parameters"])


def test_cressies_criterion_reaches_a_general_optimiser():
    samples = meuse_samples()
    v = estimate_variogram(samples, max_lag=1500)

    def criterion(p):
        return np.sum(
            v.pairs
            * (v.gamma / Model(p[0], [Structure("spherical", *p[1:])]).gamma(v.lag) - 1) ** 2
        )

    best = optimize.differential_evolution(
        criterion, [(0, 0.3), (0.1, 1), (200, 3000)], seed=0, tol=1e-9
    )
    model = fit_model(samples, family="spherical", method="cressie", max_lag=1500).model
    assert criterion([model.nugget, model.psill, model.range]) <= best.fun * (1 + 1e-6)


def test_aic_by_eye_is_the_plain_gaussian_density_at_the_gls_mean():
    samples = meuse_samples()
    fit = fit_model(samples, family="spherical", nugget=0.05, psill=0.59, range=897)
    covariance = BASE.sill - gamma_between(BASE, samples.xy, samples.xy)
    weights = np.linalg.solve(covariance, np.ones(155))
    mean = np.full(155, weights @ samples.values / weights.sum())
    density = stats.multivariate_normal(mean, covariance).logpdf(samples.values)
    assert (fit.method, fit.model.structures) == ("eye", BASE.structures)
    assert fit.aic == pytest.approx(-2 * density + 2 * 4)


EXACT = [
    *(
        Model(0.2, [Structure(name, 1.5, 1 if name == "power" else 400, KAPPAS.get(name))])
        for name in FAMILIES
    ),
    Model(0.1, [Structure("spherical", 1, 150), Structure("gaussian", 2, 600)]),
    Model(0.1, [Structure("exponential", 1, 600, azimuth=70, ratio=0.35)]),
    Model(
        0.1, [Structure("spherical", 1, 200), Structure("spherical", 1, 400, azimuth=20, ratio=0)]
    ),
]


@pytest.mark.parametrize("model", EXACT, ids=lambda model: str(model.describe()))
def test_least_squares_recovers_a_model_from_its_own_curve(model):
    samples = scattered(400, 0)
    shells = Fitter(samples, lags=25).variograms(PLAIN, model.anisotropic)
    exact = [replace(v, gamma=expected_gamma(model, v, v.lag)) for v in shells]
    terms = [
        StructureSpecification(s.family, ratio=s.ratio if s.ratio in (0, 1) else None)
        for s in model.structures
    ]
    found = LeastSquares(exact, Specification(terms), "pairs").fit(RangeLimits.of(samples))
    at = np.array([[20], [100], [300], [600]]), [0, 45, 90, 135]
    np.testing.assert_allclose(found.gamma(*at), model.gamma(*at), rtol=2e-3)


@pytest.mark.parametrize("estimator", ["new1", "new2"])
@pytest.mark.parametrize("lags", [10, 25])
def test_new1_and_new2_are_fitted_against_what_they_give_on_average(estimator, lags):
    """They are sums of squares, so their mean is their sum over a root of the covariances."""
    xy = np.mgrid[:7, :7].reshape(2, -1).T * 10.0
    truth = Model(5, [Structure("spherical", 45, 35)])
    root = np.linalg.cholesky(50 - gamma_between(truth, xy, xy))
    options = {"estimator": estimator, "lags": lags, "max_lag": 50}
    each = [estimate_variogram(prepare_samples(*xy.T, column), **options) for column in root.T]
    mean = replace(each[0], gamma=np.sum([own.gamma for own in each], axis=0))
    np.testing.assert_allclose(expected_gamma(truth, mean, mean.upper), mean.gamma, rtol=0.01)
    limits = RangeLimits.of(prepare_samples(*xy.T, root[:, 0]))
    fitted = LeastSquares(
        [mean], Specification((StructureSpecification("spherical"),)), "pairs"
    ).fit(limits)
    assert fitted.nugget == pytest.approx(5, abs=0.5)


@pytest.mark.parametrize("estimator", ["pairwise", "new1", "new2", "genton"])
def test_every_estimator_gives_a_model_in_the_datas_units(estimator):
    truth = Model(0.2, [Structure("spherical", 1, 150)])
    field = simulated(truth, 700, 5)
    samples = prepare_samples(*field.xy.T, 1000 * (field.values + 30))
    model = fit_model(
        samples, family="spherical", method="pairs", estimator=estimator, max_lag=300
    ).model
    assert model.sill == pytest.approx(1.2e6, rel=0.2)
    assert model.range == pytest.approx(150, rel=0.25)


@pytest.mark.parametrize("method", ["pairs", "cressie", "reml"])
@pytest.mark.parametrize(
    "held",
    [
        {"nugget": 0.1},
        {"nugget": 0},
        {"psill": 0.5},
        {"range": 700},
        {"ratio": 0.5},
        {"ratio": 0.5, "azimuth": 40},
    ],
)
def test_any_parameter_can_be_held(method, held):
    samples = meuse_samples()
    fit = fit_model(samples, family="exponential", method=method, **held)
    values = {"nugget": fit.model.nugget, **vars(fit.model.structures[0])}
    assert {name: values[name] for name in held} == held
    # No small step in a free parameter does better.
    fitter = Fitter(samples)
    problem = LeastSquares(fitter.variograms(PLAIN, "ratio" in held), fit.recipe, method)
    for name in {"psill", "range"} - set(held):
        for factor in (0.97, 1.03):
            structure = replace(fit.model.structures[0], **{name: values[name] * factor})
            other = replace(fit.model, structures=(structure,))
            if method != "reml":
                assert problem.objective(other) >= fit.objective
            elif structure.range < fitter.limits.longest:
                assert fitter.score(other).loglik <= fit.loglik + 1e-3


@pytest.mark.parametrize("method", ["pairs_over_lag2", "ml"])
@pytest.mark.parametrize("azimuth", [30, 100, 175])
def test_anisotropy_is_recovered(method, azimuth):
    truth = Model(0.02, [Structure("exponential", 1, 300, azimuth=azimuth, ratio=0.3)])
    samples = simulated(truth, 300 if method == "ml" else 1500, azimuth)
    options = {"family": "exponential", "anisotropy": "geometric", "max_lag": 200, "lags": 10}
    found = fit_model(samples, method=method, **options).model.structures[0]
    assert abs((found.azimuth - azimuth + 90) % 180 - 90) < 12
    assert found.ratio == pytest.approx(0.3, abs=0.12)


def test_kappa_and_lambda_are_recovered():
    field = simulated(Model(0.001, [Structure("matern", 1, 250, 1.5)]), 300, 1)
    samples = prepare_samples(*field.xy.T, (1 + 0.5 * (field.values + 2)) ** 2)
    model = fit_model(samples, family="matern", method="ml", boxcox="estimate").model
    assert model.boxcox == pytest.approx(0.5, abs=0.15)
    assert model.structures[0].kappa == pytest.approx(1.5, rel=0.35)


@settings(max_examples=14)
@given(
    method=st.sampled_from(NAMED_METHODS),
    seed=st.integers(0, 100),
    shift=st.sampled_from([0, 7.5e6]),
    metres=st.sampled_from([1e-3, 3.28]),
    unit=st.sampled_from([1e-9, 1e7]),
)
def test_fits_follow_order_origin_and_units(method, seed, shift, metres, unit):
    samples = simulated(Model(0.2, [Structure("exponential", 1, 300)]), 80, seed)
    order = np.random.default_rng(seed).permutation(80)
    moved = prepare_samples(*((samples.xy + shift) * metres)[order].T, unit * samples.values[order])
    before, after = (fit_model(s, family="exponential", method=method) for s in (samples, moved))
    lags = np.array([50, 200, 500])
    np.testing.assert_allclose(
        after.model.gamma(lags * metres), before.model.gamma(lags) * unit**2, rtol=2e-3
    )
    assert after.aic == pytest.approx(before.aic + 160 * math.log(unit), abs=0.02)


@pytest.mark.parametrize("method", ["ml", "reml"])
def test_lambda_does_not_depend_on_the_units(method):
    zinc = meuse_samples("zinc")
    found = [
        fit_model(
            prepare_samples(*zinc.xy.T, zinc.values * unit),
            family="exponential",
            range=900,
            method=method,
            boxcox="estimate",
        ).model.boxcox
        for unit in (1e-12, 1, 1e5)
    ]
    assert np.ptp(found) < 1e-3


def test_a_range_beyond_the_data_is_blamed_on_a_trend():
    noise = simulated(Model(1), 100, 0)
    samples = prepare_samples(*noise.xy.T, noise.values + noise.xy[:, 0] / 50)
    for method in ("pairs", "reml"):
        assert "The likely cause is a trend" in str(
            fit_model(samples, family="exponential", method=method).notes
        )


def test_contradictory_requests_are_refused():
    samples = meuse_samples()
    for options, cause in (
        ({"family": "spherical", "azimuth": 30}, "Give a ratio too"),
        ({"anisotropy": "none", "ratio": 0.5}, "anisotropy is turned off"),
        ({"family": "spherical", "kappa": 1}, "takes no kappa"),
        ({"family": "spherical", "method": "ols", "lags": 2}, "too few for 3 parameters"),
        ({"method": "wls"}, "'wls' is not known"),
    ):
        with pytest.raises(PepitaError, match=cause):
            fit_model(samples, **options)


@pytest.mark.parametrize("method", ["ols", "ml"])
def test_cancel_stops_a_fit(method):
    with pytest.raises(Cancelled):
        fit_model(meuse_samples(), method=method, progress=lambda done: done < 0.3)


def test_the_profile_of_a_pure_nugget_is_the_textbook_one():
    fitter = Fitter(simulated(Model(3), 60, 0))
    fit = fitter.fit(Specification(()), "ml")
    variance = fitter.samples.values.var()

    def excess(sill):
        return 30 * (math.log(sill / variance) + variance / sill - 1) - stats.chi2.ppf(0.95, 1) / 2

    expected = optimize.brentq(excess, 0.1, variance), optimize.brentq(excess, variance, 30)
    assert Profiler(fitter, fit).profile("nugget").interval(0.95) == pytest.approx(
        expected, rel=5e-3
    )


def test_refitting_at_an_intervals_end_loses_the_allowed_likelihood():
    fitter = Fitter(simulated(Model(0.3, [Structure("exponential", 1, 200)]), 120, 3))
    fit = fitter.fit(Specification([StructureSpecification("exponential")]), "ml")
    profiles, surfaces = Profiler(fitter, fit).all()
    for profile in profiles:
        high = profile.interval(0.9)[1]
        assert profile.estimate < high < profile.interval(0.95)[1]
        held = fitter.fit(fit.recipe.hold(profile.name, high), "ml")
        assert fit.loglik - held.loglik == pytest.approx(allowed_drop(0.9), abs=0.05)
    assert len(surfaces) == 3
    for each in surfaces:
        spec = fit.recipe.hold(each.first.name, each.first_values[3, 5]).hold(
            each.second.name, each.second_values[3, 5]
        )
        assert each.drop[3, 5] == pytest.approx(
            fit.loglik - fitter.fit(spec, "ml").loglik, abs=0.05
        )


@pytest.mark.parametrize("family", ["exponential", "spherical", "matern"])
def test_vecchia_is_close_to_the_exact_likelihood(family):
    truth = Model(0.1, [Structure(family, 1, 300, KAPPAS.get(family))])
    samples = simulated(truth, 1100, 0)
    sites, columns = Sites.at(samples.xy), np.ones((1100, 1))
    fitters = Fitter(samples), Fitter(samples)
    fitters[1].likelihood = Likelihood(sites, columns, exact_up_to=1100)
    approximate, exact = (fitter.score(truth) for fitter in fitters)
    assert "Vecchia" in str(approximate.notes)
    assert abs(approximate.loglik - exact.loglik) < 0.01 * 1100
    spec = Specification([StructureSpecification(family, kappa=KAPPAS.get(family))])
    found, best = (f.maximum_likelihood(spec, "ml").polish(truth)[0] for f in fitters)
    # Kriging feels the variogram at the distances to the neighbours.
    np.testing.assert_allclose(found.gamma([15, 40, 80]), best.gamma([15, 40, 80]), rtol=0.03)
    # The exact spherical likelihood has narrow peaks, from the kink at its range, that no
    # approximation by near neighbours can see. docs/limits.md says so.
    if family != "spherical":
        assert fitters[1].score(found).loglik > fitters[1].score(best).loglik - 1


def test_vecchia_with_every_neighbour_is_exact():
    samples = simulated(BASE, 30, 0)
    arguments = Sites.at(samples.xy), np.c_[np.ones(30), samples.xy]
    exact, chained = Likelihood(*arguments), Likelihood(*arguments, exact_up_to=0, neighbours=29)
    assert vars(chained.evaluate(BASE, samples.values)) == pytest.approx(
        vars(exact.evaluate(BASE, samples.values))
    )
