"""Cokriging with three variables and more, against gstat and against the truth."""

import json
from dataclasses import replace

import numpy as np
import pytest

from pepita import core
from pepita.core import Model, PepitaError, PepitaWarning, Search, Sills, Structure
from pepita.core.fitting.any_terms import Posterior
from pepita.core.kriging.tiles.collocated import CollocatedReadings
from pepita.core.kriging.variables import observations_of
from pepita.core.model.file import model_from_json, model_to_json
from pepita.core.model.random_function import covariance_of
from pepita.core.variogram.matrix import variogram_matrix
from support import reference
from support.variables import made_up, rmse_with

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")


def as_in_gstat(count):
    def sills(shift):
        root = np.cos(shift * np.arange(1, 17) ** 2).reshape(4, 4).T * [[1], [30], [0.2], [2]]
        return (root @ root.T)[:count, :count]

    shapes = [Structure("spherical", 1, 250), Structure("exponential", 1, 900, None, 40, 0.5)]
    return Model(1, shapes).with_sills(np.array([sills(1) / 10, sills(2) / 4, sills(3) / 2]))


@pytest.fixture(scope="module")
def four():
    rows = reference.table("cokriging")
    return [core.prepare_samples(rows["x"], rows["y"], rows[n], name=n) for n in "abcd"]


@pytest.mark.parametrize("count", [3, 4])
@pytest.mark.parametrize("search", [None, Search(45)])
def test_a_given_model_equals_gstat(four, count, search):
    rows = reference.table("cokriging")
    rows = rows[np.isfinite(rows["pred3"])]
    made = core.krige(
        four[0], as_in_gstat(count), reference.xy_of(rows), secondary=four[1:count], search=search
    )
    np.testing.assert_allclose(made.pred, rows[f"pred{count}"], rtol=0, atol=1e-8)
    np.testing.assert_allclose(made.var, rows[f"var{count}"], rtol=0, atol=1e-8)


def test_a_file_holds_them_in_version_3_and_two_in_version_1():
    model = replace(as_in_gstat(4), secondary_fields=("b", "c", "d"))
    assert model_from_json(model_to_json(model)) == model
    assert json.loads(model_to_json(as_in_gstat(3)))["version"] == 3
    pair = json.loads(model_to_json(as_in_gstat(2)))
    assert pair["version"] == 1 and pair["secondary"].keys() == {"nugget", "psills"}
    assert isinstance(as_in_gstat(2).cross, Sills)


def test_variables_are_matched_by_name_and_counted(four):
    model, xy = replace(as_in_gstat(4), secondary_fields=("b", "c", "d")), [[400, 500]]
    wanted = core.krige(four[0], model, xy, secondary=four[1:]).pred
    assert core.krige(four[0], model, xy, secondary=four[:0:-1]).pred == wanted
    with pytest.warns(PepitaWarning, match="used in their place"):
        core.krige(four[0], model, xy, secondary=[*four[1:3], replace(four[3], name="e")])
    with pytest.raises(PepitaError, match=r"in the model: 3 \(b. c. d\)\. Given: 2"):
        core.krige(four[0], model, xy, secondary=four[1:3])


def test_cross_sills_that_cannot_hold_together_are_refused():
    own, cross = [Sills(0, (1,))] * 2, [Sills(0, (value,)) for value in (0.9, 0.9, -0.9)]
    with pytest.raises(PepitaError, match="not positive semi-definite"):
        Model(0, [Structure("spherical", 1, 9)], secondary=own, cross=cross)
    with pytest.raises(PepitaError, match="needs 3 entries"):
        Model(0, [Structure("spherical", 1, 9)], secondary=own, cross=cross[:2])


@pytest.fixture(scope="module")
def small():
    samples = made_up(1, 50, 150)[0]
    return samples, core.fit_model(samples["z"], method="reml").model


def test_the_fit_is_valid_and_free_of_units(small):
    (samples, start), scales = small, np.array([1, 1e-6, -300])
    others = [samples["a"], samples["b"]]
    sills = core.fit_coregionalisation(samples["z"], others, start).sill_matrices()
    others = [replace(own, values=own.values * scale + 7) for own, scale in zip(others, scales[1:])]
    again = core.fit_coregionalisation(samples["z"], others, start).sill_matrices()
    size = np.sqrt(sills.sum(axis=0).diagonal())
    sills, again = (own / np.outer(by, by) for own, by in ((sills, size), (again, size * scales)))
    assert np.linalg.eigvalsh(sills).min() > 0
    np.testing.assert_allclose(again, sills, atol=1e-4)
    assert sills.sum(axis=0)[0, 1] > 0.3 and sills.sum(axis=0)[0, 2] < -0.3


def test_the_fits_slope_in_matrix_sills_is_that_of_its_deviance(four):
    posterior = Posterior(observations_of(four[0], others=four[1:]), covariance_of(as_in_gstat(4)))
    scores = np.random.default_rng(0).normal(0, 0.3, len(posterior.scores))
    steps = 1e-4 * np.eye(len(scores))
    rises = [posterior.deviance_at(scores + h) - posterior.deviance_at(scores - h) for h in steps]
    slope = posterior._at(scores, None, 0)[1]
    np.testing.assert_allclose(slope, np.array(rises) / 2e-4, atol=1e-4 * np.abs(slope).max())


def test_a_held_model_stays_whole(small):
    samples, start = small
    joint = core.fit_coregionalisation(samples["z"], [samples["a"], samples["b"]], start, True)
    assert (joint.nugget, joint.structures) == (start.nugget, start.structures)
    assert joint.cross[0].psills[0] > 0 > joint.cross[1].psills[0]


def test_two_halves_beat_one_and_a_useless_one_costs_little():
    trials = [made_up(seed, many=500) for seed in range(2)]
    sets = ["a"], ["a", "b"], ["a", "b", "useless"]
    one, two, three = (np.linalg.norm([rmse_with(own, *t) for t in trials]) for own in sets)
    assert two < 0.75 * one and three < 1.02 * two


@pytest.mark.parametrize("count", [1, 2])
def test_unrelated_variables_do_not_set_the_range(count):
    samples, other = made_up(2, 150, 250)[0], made_up(5, 150, 250)[0]["useless"]
    start = core.fit_model(samples["z"], method="reml").model
    with pytest.warns(PepitaWarning, match="weakly correlated"):
        joint = core.fit_coregionalisation(samples["z"], [samples["useless"], other][:count], start)
    assert joint.structures == start.structures


@pytest.mark.parametrize(("count", "noise"), [(1, 0.01), (2, 0.01), (2, 1.0)])
def test_among_many_readings_companions_serve_as_well_as_opened_nodes(monkeypatch, count, noise):
    samples, xy, _ = made_up(0, many=21_000)
    shares, rng = np.array([[1, 1e3, 0], [1, 0, -0.01], [0.5, 0, 0]]), np.random.default_rng(0)
    units = np.abs(shares[:2]).max(axis=0)
    sills = np.array([np.diag(units**2 * (0.01, noise, noise)), shares.T @ shares])
    model = Model(1, [Structure("spherical", 1, 300)]).with_sills(
        sills[:, : count + 1, : count + 1]
    )
    others = [
        replace(own, values=own.values + rng.normal(0, unit * (noise - 0.01) ** 0.5, len(own)))
        for own, unit in zip((samples["a"], samples["b"])[:count], units[1:])
    ]
    quick = core.krige(samples["z"], model, xy[:25], secondary=others)
    monkeypatch.setattr(CollocatedReadings, "of", lambda *_: None)
    opened = core.krige(samples["z"], model, xy[:25], secondary=others)
    assert 0 < np.sqrt(np.mean((quick.pred - opened.pred) ** 2 / opened.var)) < 0.15
    assert quick.var.mean() == pytest.approx(opened.var.mean(), rel=0.03)


def test_constant_and_repeated_variables_are_named(small):
    samples, start = small
    own = samples["a"]
    flat, copy = (
        replace(own, values=own.values * by + 3, name=n) for n, by in (("flat", 0), ("ppm", 1e4))
    )
    with pytest.raises(PepitaError, match=r"'flat' is constant. 'ppm' repeats 'a'"):
        core.fit_coregionalisation(samples["z"], [own, flat, copy], start)


def test_the_matrix_of_variograms_equals_sums_over_pairs(four):
    found = variogram_matrix(four, "constant", Model(1).transform)
    assert found[3, 0] is None and found[2, 0] is None
    rows = reference.table("cokriging")
    rows = rows[np.isfinite(rows["b"] + rows["c"])]
    first, second = np.triu_indices(len(rows), 1)
    dx, dy, db, dc = (rows[name][first] - rows[name][second] for name in "xybc")
    lag, cross = np.ceil(np.hypot(dx, dy) / found[2, 1].lags.width), found[2, 1]
    wanted = [(db * dc)[lag == at].mean() / 2 for at in np.unique(lag[lag <= cross.lags.count])]
    np.testing.assert_allclose(cross.gamma, wanted, rtol=1e-9)
