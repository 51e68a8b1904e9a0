"""Samples along lines: seeing them, fitting between them, and validating honestly."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pepita import core
from pepita.core import Model, PepitaError, PepitaWarning, Search, Structure
from pepita.core.fitting.held_out import HeldOut
from pepita.core.fitting.likelihood import Likelihood
from pepita.core.geometry.sites import Sites
from pepita.core.model.file import model_from_json, model_to_json
from pepita.core.model.matching import in_unit
from pepita.core.model.model import PassErrors
from support import farm
from support.fields import field_at, gamma_between, plain_krige
from support.layouts import clusters, passes, uniform

GROUND = Model(0.05, [Structure("exponential", 1, 150)])


def lines_of(xy):
    return core.prepare_samples(*xy.T, np.arange(len(xy))).lines


@cache
def log(shared=0.8, ground=GROUND, seed=1):
    """Twenty passes with errors of their own, and the truth halfway between them."""
    rng = np.random.default_rng(4)
    xy = passes(2000, 300, rng, apart=15)
    between = np.c_[rng.uniform(0, 300, 500), 15 * rng.integers(1, 20, 500)]
    values = next(core.simulate(None, ground, np.vstack([xy, between]), seed=seed))
    apart = np.c_[xy[:, 0], 1e4 * (xy[:, 1] // 15)]
    errors = next(core.simulate(None, Model(0, [Structure("exponential", 1, 120)]), apart, seed=2))
    return core.prepare_samples(*xy.T, values[:2000] + shared * errors), between, values[2000:]


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.floats(0, 180), st.integers(800, 4000), st.integers(0, 99))
def test_passes_are_found_whichever_way_they_run_and_in_any_order(angle, count, seed):
    rng = np.random.default_rng(seed)
    xy = passes(count, 300, rng, apart=20)
    turned = (rng.permutation(xy) @ (1, 1j) * np.exp(1j * np.radians(angle))).view(float)
    lines = lines_of(turned.reshape(-1, 2))
    assert 15 <= lines.count <= 20 and lines.separation == pytest.approx(20, rel=0.1)
    assert lines.run_along(90 - angle) and not lines.run_along(-angle)


def test_a_spiral_is_one_long_line_whose_turns_are_far_apart_along_it():
    angles = np.sqrt(np.linspace(40, 8000, 4000))
    xy = (2 * angles * np.exp(1j * angles)).view(float).reshape(-1, 2)
    samples = core.prepare_samples(*xy.T, angles)
    along = np.abs(samples.lines.position - samples.lines.position[samples.values.argmin()])
    assert np.corrcoef(along, samples.values**2)[0, 1] > 0.999


@pytest.mark.parametrize("layout", ["uniform", "clusters", "grid", "staggered", "shaken", "few"])
def test_other_layouts_are_no_lines(layout):
    rng, grid = np.random.default_rng(0), np.mgrid[:40, :40].reshape(2, -1).T * 10.0
    xy = {
        "uniform": uniform(1500, 400, rng),
        "clusters": clusters(1500, 400, rng),
        "grid": grid,
        "staggered": grid + np.c_[grid[:, 1] % 20 / 2, 0 * grid[:, 1]],
        "shaken": grid + rng.normal(0, 1, grid.shape),
        "few": passes(250, 200, rng),
    }[layout]
    assert lines_of(xy) is None


def test_the_likelihood_with_shared_errors_is_the_textbooks():
    rng = np.random.default_rng(0)
    xy, values, line = uniform(20, 100, rng), rng.normal(size=20), np.arange(20) % 3
    along = 0.25 + 0.75 * np.exp(-3 * np.linalg.norm(xy[:, None] - xy, axis=2) / 40)
    matrix = 1.05 - gamma_between(GROUND, xy, xy) + 0.03 * (line[:, None] == line) * along
    sites, model = (
        Sites.at(xy, labels={"line": line}),
        replace(GROUND, passes=PassErrors(0.6, 40, 0.25)),
    )
    for exact_up_to in (100, 5):
        found = Likelihood(sites, np.ones((20, 1)), exact_up_to=exact_up_to).evaluate(model, values)
        assert found.log_det == pytest.approx(np.linalg.slogdet(matrix - 0.03 * np.eye(20))[1])


def test_a_held_out_trial_is_ordinary_kriging():
    samples, known = log()[0], np.arange(0, 2000, 50)
    estimate, _ = plain_krige(GROUND, samples.xy[known], samples.values[known], samples.xy[7])
    trial, square = HeldOut(samples, [(np.array([7]), known)]), (estimate - samples.values[7]) ** 2
    assert trial.errors(GROUND) == pytest.approx([square])


@pytest.mark.slow
def test_shared_errors_are_not_taken_for_geology():
    samples, between, truth = log()
    fit = core.fit_model(samples)
    plain = core.fit_model(samples, family="exponential", anisotropy="geometric").model
    assert plain.structures[0].ratio < 0.5 and plain.azimuth == pytest.approx(90, abs=10)
    assert min(structure.ratio for structure in fit.model.structures) > 0.6
    assert "lie along 20 lines" in " ".join(map(str, fit.notes))
    own, fooled = (np.std(core.krige(samples, m, between).pred - truth) for m in (fit.model, plain))
    assert own < 0.9 * fooled
    assert core.validate(samples, fit.model, scheme="lines").scores.coverage > 0.9


@pytest.mark.slow
def test_lines_without_shared_errors_get_the_usual_model():
    """Chance shows such errors in about one log in twenty, as it does with the seed 1."""
    for seed in (2, 3):
        fit = core.fit_model(log(0, seed=seed)[0])
        assert fit.model.passes is None and "lines" not in " ".join(map(str, fit.notes))


@pytest.mark.slow
def test_anisotropy_across_the_lines_survives():
    ground = Model(0.05, [Structure("exponential", 1, 200, None, 20, 0.25)])
    model = core.fit_model(log(0.4, ground)[0]).model
    assert model.azimuth == pytest.approx(20, abs=12) and model.structures[0].ratio < 0.5


@pytest.mark.parametrize("search", [Search(0), Search(20), Search()])
def test_the_line_factor_weighs_the_samples_and_leaves_a_measurement_its_nugget(search):
    (samples, between, _), model = log(), replace(GROUND, line_factor=4)
    heavy = replace(GROUND, nugget=0.2)
    for own, other in (
        [core.krige(samples, m, between, search=search) for m in (model, heavy)],
        [core.Predictor(samples, m, search).leave_one_out(np.arange(50)) for m in (model, heavy)],
    ):
        np.testing.assert_allclose([own.pred, own.var + 0.15], [other.pred, other.var])


def test_simulation_has_the_variance_of_kriging_with_a_line_factor():
    samples, between, _ = log()
    samples, model = samples.take(np.arange(0, 2000, 5)), replace(GROUND, line_factor=16)
    fields = np.array(list(core.simulate(samples, model, between[:100], realisations=400)))
    kriged = core.krige(samples, model, between[:100]).var.mean()
    assert fields.var(axis=0).mean() == pytest.approx(kriged, rel=0.04)


def test_tiles_filter_the_errors_of_passes_as_one_system_does():
    (samples, between, _), model = (
        log(),
        replace(GROUND, nugget=0.7, passes=PassErrors(0.9, 120, 0.3)),
    )
    tiled, exact = (core.Predictor(samples, model, search) for search in (None, Search(0)))
    assert type(tiled.ensemble.krigers[0].solver).__name__ == "TiledSolver"
    for made in (
        lambda own: own.predict(between, support="signal"),
        lambda own: own.predict_at(
            replace(own.samples.locations[::40], xy=own.samples.xy[::40] + np.eye(2)[0]), "signal"
        ),
        lambda own: own.predict_mean(between[:50] / 5 + 100, np.full(50, 0.02)),
        lambda own: own.leave_one_out(np.arange(0, 2000, 40)),
    ):
        near, whole = made(tiled), made(exact)
        assert np.sqrt(np.mean((near.pred - whole.pred) ** 2 / whole.var)) < 0.25
        np.testing.assert_allclose(near.var, whole.var, 0.15)


def test_errors_of_passes_need_version_3_follow_the_unit_and_go_with_the_members():
    members, passes = [core.Member(1, 0.1, GROUND.structures)], PassErrors(0.5, 90, 0.1)
    model = replace(GROUND, members=members, passes=passes, unit="m")
    assert '"version": 3' in model_to_json(model) and model_from_json(model_to_json(model)) == model
    assert in_unit(model, "km").passes == PassErrors(0.5, 0.09, 0.1)
    assert model.single().passes is replace(model, nugget=1).passes is None


@pytest.mark.slow
def test_a_regular_survey_with_real_anisotropy_is_not_taken_for_passes():
    rng, truth = (
        np.random.default_rng(0),
        Model(0.1, [Structure("exponential", 1, 300, None, 90, 0.25)]),
    )
    xy, fresh = np.mgrid[:30, :15].reshape(2, -1).T * (15.0, 30.0), rng.uniform(0, 420, (400, 2))
    values = field_at(truth, np.vstack([xy, fresh]), rng)
    samples = core.prepare_samples(*xy.T, values[:-400])
    model = core.fit_model(samples).model
    own, best = (np.std(core.krige(samples, m, fresh).pred - values[-400:]) for m in (model, truth))
    assert model.passes is None and own < 1.1 * best
    assert core.validate(samples, model).notes == ()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")
def test_the_means_of_plots_among_passes_have_honest_intervals():
    held, plot = [], (np.mgrid[:6, :6].reshape(2, -1).T - 2.5) * 7
    for seed in range(4):
        rng = np.random.default_rng(seed)
        xy, centres = passes(1500, 300, rng, apart=12), rng.uniform(30, 270, (20, 2))
        places = np.vstack([xy, *(centre + plot for centre in centres)])
        ground = next(core.simulate(None, replace(GROUND, nugget=0), places, seed=seed))
        errors = rng.normal(0, 0.6, 30)[(xy[:, 1] // 12).astype(int)] + rng.normal(0, 0.3, len(xy))
        samples = core.prepare_samples(*xy.T, ground[: len(xy)] + errors)
        predictor = core.Predictor(samples, core.fit_model(samples).model)
        for centre, truth in zip(centres, ground[len(xy) :].reshape(20, -1).mean(axis=1)):
            made = predictor.predict_mean(centre + plot, np.full(36, 1 / 36))
            held.append(abs(made.pred[0] - truth) < 1.96 * made.stderr[0])
    assert np.mean(held) >= 0.9


def test_the_line_factor_is_saved_and_goes_with_the_members():
    model = replace(GROUND, members=[core.Member(1, 0.1, GROUND.structures)], line_factor=4)
    assert model_from_json(model_to_json(model)) == model
    assert model.averaged()[0][1].line_factor == 4
    assert model.single().line_factor == replace(model, nugget=1).line_factor == 1


def test_leaving_one_out_says_that_it_flatters_and_whole_lines_do_not():
    samples = log()[0]
    with pytest.warns(PepitaWarning, match="flatters"):
        single = core.validate(samples, GROUND)
    whole = core.validate(samples, GROUND, scheme="lines", folds=5)
    assert not whole.notes and whole.scores.rmse > 1.5 * single.scores.rmse
    number = samples.xy[:, 1] // 15
    assert all(len(set(whole.fold[number == line])) == 1 for line in range(20))
    with pytest.raises(PepitaError, match="do not lie along lines"):
        core.validate(samples.take(np.arange(0, 2000, 11)), GROUND, scheme="lines")


@pytest.mark.slow
@pytest.mark.reference
@pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")
def test_real_held_out_passes_beat_inverse_distance():
    if not farm.FOLDER.exists():
        pytest.skip(f"the harvesters' logs are not in {farm.FOLDER}")
    ratios = []
    for name in farm.LOGS:
        known, held = farm.held_out_passes(farm.FOLDER, name)
        model = core.fit_model(known, boxcox="auto").model
        made = core.validate(known, model, test=held)
        ratios.append(made.scores.rmse / made.errors_of(made.inverse_distance).rmse)
    assert max(ratios) <= 1.03 and np.prod(ratios) ** (1 / 3) <= 0.98
    assert not model.anisotropic
