from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from pepita import core
from pepita.core import (
    Model,
    Structure,
    estimate_variogram,
    fit_coregionalisation,
    fit_model,
    krige,
    prepare_samples,
    validate,
)
from pepita.core.automatic.intervals import value_of
from pepita.core.automatic.map_cost import MapCost
from pepita.core.automatic.request import Request
from pepita.core.fitting.fitter import Fitter
from pepita.core.fitting.least_squares import expected_gamma
from pepita.core.fitting.ranking import assess, ranked
from support.fields import BASE, field_at, meuse_samples, scattered, simulated

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")
ROUGH = Model(0.1, [Structure("exponential", 1, 300)])


@cache
def meuse_choice(field):
    request = Request(boxcox="auto", local_variance=False)
    return request.fit(request.fitter(meuse_samples(field)))


def log_of(samples, **options):
    return "\n".join(map(str, fit_model(samples, **options).notes))


def test_smoothness_follows_the_data():
    assert fit_model(simulated(replace(ROUGH, nugget=0), 200, 0)).model.structures[0].order == 1
    assert (
        fit_model(simulated(Model(0.01, [Structure("gaussian", 1, 300)]), 200, 0))
        .model.structures[0]
        .order
        == 2
    )


@pytest.mark.slow
def test_anisotropy_is_taken_on_only_when_it_is_there():
    anisotropic = Model(0.05, [Structure("exponential", 1, 500, azimuth=60, ratio=0.25)])
    # One realisation in several hides its anisotropy even from the exhaustive fit.
    fits = [fit_model(simulated(anisotropic, 200, seed)) for seed in range(5)]
    found = [fit for fit in fits if fit.model.anisotropic]
    assert len(found) >= 4
    assert [fit.model.azimuth for fit in found] == pytest.approx([60] * len(found), abs=12)
    assert "The model is anisotropic" in str(found[0].notes)
    assert sum(fit_model(simulated(ROUGH, 80, seed)).model.anisotropic for seed in range(12)) <= 1
    assert not fit_model(simulated(anisotropic, 200, 2), anisotropy="none").model.anisotropic


@pytest.mark.slow
def test_it_predicts_nearly_as_well_as_the_true_model():
    ratios = []
    for seed in range(6):
        field, fresh = simulated(ROUGH, 600, seed), np.arange(600) % 4 > 0
        known, test = field.take(~fresh), field.take(fresh)
        found, best = (
            validate(known, m, test=test).scores for m in (fit_model(known).model, ROUGH)
        )
        ratios.append((found.rmse / best.rmse, found.coverage))
    rmse, coverage = np.mean(ratios, axis=0)
    assert rmse < 1.03
    assert 0.92 < coverage < 0.97


@pytest.mark.parametrize("field", ["zinc", "copper", "lead", "cadmium", "elev"])
def test_the_one_model_maps_as_the_average_and_is_plausible(field):
    samples, choice = meuse_samples(field), meuse_choice(field)
    model, average = choice.fit.model, fit_model(samples, boxcox="auto", method="bayes").model
    assert not model.members and average.members and average.structures == model.structures
    one, averaged = (krige(samples, each, samples.xy + 45) for each in (model, average))
    assert np.mean((one.pred - averaged.pred) ** 2 / averaged.var) < 0.02
    assert np.mean(one.spread / averaged.spread) == pytest.approx(1, abs=0.1)
    for marginal in choice.marginals():
        (low, high), narrower = marginal.interval(0.95), marginal.interval(0.9)
        assert low <= narrower[0] < narrower[1] <= high
        assert low <= value_of(model, marginal.name, marginal.estimate) <= high
    assert str(choice.contenders[0].label) == str(model.label)
    assert sum(family.probability for family in choice.contenders) == pytest.approx(1)


@pytest.mark.parametrize("field", ["zinc", "copper", "lead", "cadmium", "elev"])
def test_the_one_model_is_nearer_the_marks_than_its_mode(field):
    choice = meuse_choice(field)
    experimental = estimate_variogram(meuse_samples(field), boxcox="auto")

    def misfit(model):
        curve = expected_gamma(model, experimental, experimental.lag)
        return np.average((experimental.gamma / curve - 1) ** 2, weights=experimental.pairs)

    assert misfit(choice.fit.model) < misfit(choice.hypothesis.model_at_mode())


def test_the_lags_change_the_model_and_hardly_the_map():
    samples = meuse_samples()
    models = [fit_model(samples, max_lag=lag).model for lag in (None, 400)]
    usual, short = (krige(samples, model, samples.xy + 45) for model in models)
    assert models[0].structures != models[1].structures
    assert np.mean((usual.pred - short.pred) ** 2 / usual.var) < 0.01


@pytest.mark.parametrize("boxcox", [None, 0])
def test_the_cost_of_a_map_is_the_divergence_of_its_predictions(boxcox):
    samples = meuse_samples("zinc" if boxcox == 0 else "logzinc")
    first, second = (replace(model, boxcox=boxcox) for model in (BASE, ROUGH))
    cost = MapCost(Fitter(samples), [first], [1.0])
    truth, other = (validate(samples, model).prediction for model in (first, second.scaled(0.7)))
    shift = np.log(other.pred / truth.pred) if boxcox == 0 else other.pred - truth.pred
    ratio = truth.spread / other.spread
    divergence = np.mean(shift**2 / truth.spread + ratio - 1 - np.log(ratio)) / 2
    assert cost.of(second).at(0.7) == pytest.approx(divergence)
    assert cost.of(first.scaled(3)).best_factor() == pytest.approx(1 / 3, rel=1e-4)


@pytest.mark.parametrize("field", ["cadmium", "zinc"])
def test_turning_the_axes_changes_neither_the_model_nor_the_map(field):
    samples, found = meuse_samples(field), []
    for turn in np.exp(1j * np.radians([0, 30, 133])):
        xy, places = (
            (own @ (1, 1j) * turn).view(float).reshape(-1, 2)
            for own in (samples.xy, samples.xy + 45)
        )
        turned = prepare_samples(*xy.T, samples.values)
        model = fit_model(turned, boxcox="auto").model
        found.append((model.range, krige(turned, model, places)))
    for reach, made in found[1:]:
        assert reach == pytest.approx(found[0][0], rel=0.01)
        assert np.abs((made.pred - found[0][1].pred) / made.stderr).max() < 0.01


@pytest.mark.slow
@pytest.mark.parametrize("count", [500, 1000])
def test_one_more_sample_is_no_change_of_model(count):
    truth = Model(0.05, [Structure("spherical", 0.5, 60), Structure("gaussian", 0.6, 500)])
    more = simulated(truth, count + 1, 2)
    sets, places = (more.take(np.delete(np.arange(count + 1), 200)), more), more.xy[::5] + 9
    first, second = models = [fit_model(own).model for own in sets]
    assert str(first.label) == str(second.label)
    assert (first.range, first.sill) == pytest.approx((second.range, second.sill), rel=0.05)
    before, after = (krige(sets[0], model, places) for model in models)
    assert np.abs((before.pred - after.pred) / after.stderr).max() < 0.1


@pytest.mark.slow
def test_intervals_allow_for_a_sill_from_nine_samples():
    held = []
    for seed in range(150):
        field, known = simulated(ROUGH, 49, seed), np.random.default_rng(seed).permutation(49) < 9
        model = fit_model(field.take(known)).model
        held.append(validate(field.take(known), model, test=field.take(~known)).scores.coverage)
    assert 0.925 < np.mean(held) < 0.975


@pytest.mark.slow
def test_noise_is_reported_as_a_pure_nugget():
    fits = [fit_model(simulated(Model(1), 100, seed)) for seed in range(10)]
    assert sum(not fit.model.structures for fit in fits) >= 7
    assert sum("No spatial dependence" in str(fit.notes) for fit in fits) >= 9


def test_only_an_automatic_model_of_non_negative_data_takes_a_floor():
    zinc, signed = meuse_samples("zinc"), simulated(ROUGH, 60, 0)
    fit = fit_model(zinc)
    assert fit.model.minimum == 0 and "floor of zero" in str(fit.notes)
    assert fit_model(zinc, minimum=-50).model.minimum == -50
    assert fit_model(zinc, family="spherical").model.minimum is None
    assert fit_model(signed).model.minimum is None


def test_each_problem_gets_its_warning_and_clean_data_none():
    field = simulated(ROUGH, 150, 1)
    spoilt = field.values + 12 * (np.arange(150) == 40)
    cases = {
        "No spatial dependence": simulated(Model(1), 150, 0).values,
        "strong trend": field.values + field.xy[:, 1] / 120,
        "Try the automatic transform": np.exp(1.2 * field.values),
        "Gross outliers": spoilt,
    }
    clean = log_of(field)
    assert "Chosen automatically" in clean
    for warning, values in cases.items():
        assert warning in log_of(prepare_samples(*field.xy.T, values))
        assert warning not in clean
    assert "skewed (" not in log_of(
        prepare_samples(*field.xy.T, np.exp(field.values)), boxcox="auto"
    )
    assert "(features 40" in log_of(prepare_samples(*field.xy.T, spoilt))
    assert "strong trend" not in log_of(
        prepare_samples(*field.xy.T, cases["strong trend"]), trend="linear"
    )


def test_held_values_and_least_squares_pass_through_the_choice():
    fit = fit_model(meuse_samples(), method="pairs", nugget=0.07)
    assert (fit.method, fit.model.nugget) == ("pairs", 0.07)
    assert fit_model(meuse_samples(), kappa=0.8).model.structures[0].kappa == 0.8


@pytest.mark.parametrize("count", [2, 3, 6, 12])
def test_a_handful_of_stations_still_gives_a_map(count):
    samples = scattered(count, count)
    fit = fit_model(samples)
    assert f"{count} samples" in str(fit.notes)
    made = krige(samples, fit.model, samples.xy + 1)
    assert np.abs(made.pred - samples.values.mean()).max() <= np.ptp(samples.values)
    assert (made.var > 0).all()


def test_the_choice_follows_order_origin_and_units():
    samples = meuse_samples()
    moved = prepare_samples(*((samples.xy[::-1] + 7e6) / 1000).T, samples.values[::-1] * 1e-9)
    before, after = fit_model(samples).model, fit_model(moved).model
    np.testing.assert_allclose(
        after.gamma([0.1, 0.5], 90), before.gamma([100, 500], 90) * 1e-18, rtol=1e-2
    )


def test_it_works_past_the_size_of_the_exact_likelihood():
    fit = fit_model(scattered(30_000, 0), anisotropy="none")
    assert "Vecchia" in str(fit.notes)
    assert fit.model.nugget == pytest.approx(0.09, rel=0.1)


def test_a_tie_goes_to_the_simpler_model_and_then_to_validation():
    samples = meuse_samples()
    good, poor = (
        assess(samples, Fitter(samples).score(m)) for m in (BASE, replace(BASE, nugget=0.5))
    )

    def entry(name, like, aic, parameters):
        return replace(like, name=name, aic=aic, fit=replace(like.fit, parameters=parameters))

    entries = [
        entry("complex", good, 100, 6),
        entry("far", good, 103, 2),
        entry("poor", poor, 101, 4),
        entry("good", good, 101.9, 4),
    ]
    assert [candidate.name for candidate in ranked(entries)] == ["good", "poor", "complex", "far"]


@pytest.mark.slow
def test_coregionalisation_is_recovered_without_shared_places_and_helps():
    model, found = Model(0.02, [Structure("exponential", 1, 300)]), []
    for seed, sign in zip(range(3, 7), (1, -1, 1, -1)):
        rng = np.random.default_rng(seed)
        xy = rng.uniform(0, 1000, (700, 2))
        first, own = field_at(model, xy, rng), field_at(model, xy, rng)
        second = 500 * (sign * 0.9 * first + 0.19**0.5 * own)
        primary = prepare_samples(*xy[:60].T, first[:60])
        secondary = prepare_samples(*xy[60:360].T, second[60:360])
        test, alone = prepare_samples(*xy[360:].T, first[360:]), fit_model(primary).model
        joint = fit_coregionalisation(primary, secondary, alone)
        sills = joint.sill_matrices() / np.outer([1, 500], [1, 500])
        assert np.linalg.eigvalsh(sills).min() > -1e-12
        assert sills[1, 0, 1] / np.sqrt(sills[1, 0, 0] * sills[1, 1, 1]) == pytest.approx(
            0.9 * sign, abs=0.12
        )
        helped = validate(primary, joint, test=test, secondary=secondary).scores
        found.append(
            (helped.rmse / validate(primary, alone, test=test).scores.rmse, helped.coverage)
        )
    gain, coverage = np.mean(found, axis=0)
    assert gain < 0.85
    assert 0.9 < coverage < 0.98


def test_a_given_primary_model_is_kept_whole():
    joint = fit_coregionalisation(
        meuse_samples(), meuse_samples("logcopper"), BASE, hold_primary=True
    )
    assert (joint.nugget, joint.structures) == (BASE.nugget, BASE.structures)
    assert joint.cross.psills[0] > 0.25


def test_least_squares_keeps_an_automatic_ellipse_only_if_it_fits_better():
    truth = core.Model(0.02, [core.Structure("exponential", 1, 150, None, 10, 0.3)])
    kept = []
    for seed in range(6):
        xy = np.random.default_rng(seed).uniform(0, (50, 125), (200, 2))
        samples = core.prepare_samples(*xy.T, next(core.simulate(None, truth, xy, seed=seed)))
        automatic = core.fit_model(samples, method="ols")
        family = automatic.model.structures[0].family
        both = [
            core.fit_model(samples, family=family, method="ols", anisotropy=anisotropy).aic
            for anisotropy in ("none", "geometric")
        ]
        assert automatic.aic == pytest.approx(min(both))
        kept.append(automatic.model.anisotropic)
    assert any(kept) and not all(kept)
