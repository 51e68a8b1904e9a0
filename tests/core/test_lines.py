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
from pepita.core.model.covariance import Covariance
from pepita.core.model.file import model_from_json, model_to_json
from pepita.core.model.terms import Same, Term
from support import farm
from support.fields import gamma_between, plain_krige
from support.layouts import clusters, passes, uniform

GROUND = Model(0.05, [Structure("exponential", 1, 150)])


def lines_of(xy):
    return core.prepare_samples(*xy.T, np.arange(len(xy))).lines


@cache
def log(shared=0.8, ground=GROUND):
    """Twenty passes with errors of their own, and the truth halfway between them."""
    rng = np.random.default_rng(4)
    xy = passes(2000, 300, rng, apart=15)
    between = np.c_[rng.uniform(0, 300, 500), 15 * rng.integers(1, 20, 500)]
    values = next(core.simulate(None, ground, np.vstack([xy, between]), seed=1))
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
    assert 15 <= lines.count <= 20 and lines.apart == pytest.approx(20, rel=0.1)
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
    xy, values = uniform(20, 100, rng), rng.normal(size=20)
    line = np.arange(20) % 3
    matrix = 1.05 - gamma_between(GROUND, xy, xy) + 0.03 * ((line[:, None] == line) - np.eye(20))

    def sharing(own):
        return Covariance([*own.with_nugget(0.02).terms, Term(Same("line"), 0.03, noise=True)])

    for exact_up_to in (100, 5):
        plain = Likelihood(
            Sites.at(xy, labels={"line": line}), np.ones((20, 1)), exact_up_to=exact_up_to
        )
        before = plain.evaluate(GROUND, values)
        shared = plain.extended(sharing).evaluate(GROUND, values)
        assert shared.log_det == pytest.approx(np.linalg.slogdet(matrix)[1])
        assert plain.evaluate(GROUND, values) == before


def test_a_held_out_trial_is_ordinary_kriging():
    samples, known = log()[0], np.arange(0, 2000, 50)
    estimate, variance = plain_krige(
        GROUND, samples.xy[known], samples.values[known], samples.xy[7]
    )
    trial, square = HeldOut(samples, [(np.array([7]), known)]), (estimate - samples.values[7]) ** 2
    assert trial.errors(GROUND) == pytest.approx([square])
    assert trial.errors(GROUND, standardised=True) == pytest.approx([square / variance])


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
    fit = core.fit_model(log(0)[0])
    assert fit.model.line_factor == 1 and "lines" not in " ".join(map(str, fit.notes))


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
