"""What the verbs take and give: whole models, fits, and points in the samples' CRS."""

import json
from dataclasses import dataclass

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from shapely.geometry import box

from pepita import core
from pepita.core import Along, AlongTerm, Model, PepitaError, PepitaWarning, Structure
from pepita.core.model.file import model_from_json

X, Y, NOISE = np.random.default_rng(0).uniform(0, 100, (3, 60))
Z = np.sin(X / 15) + Y / 50 + NOISE / 5 - 1
SAMPLES = core.prepare_samples(X, Y, Z, name="clay")
MODEL = Model(0.05, [Structure("exponential", 0.5, 60)])
SPACE, DAYS = Structure("exponential", 1, 60), Structure("exponential", 1, 5)
TERMS = [AlongTerm(0.6, space=SPACE, along=DAYS), AlongTerm(0.3, same_site=True)]
IN_TIME = Model(0.05, MODEL.structures, along=Along("time", TERMS))
POINTS = np.array([[10, 20], [70, 55.5]])


def series():
    days = np.tile([1, 2, 3], 60)
    return core.prepare_samples(X.repeat(3), Y.repeat(3), Z.repeat(3) + days / 9, times=days)


def test_a_model_in_time_counts_all_its_terms():
    assert IN_TIME.sill == pytest.approx(1.45)
    # Across space, at one time, a site's own term is a nugget.
    same = Model(0.35, [Structure("exponential", 1.1, 60)])
    assert_allclose(IN_TIME.gamma(np.array([1, 30, 500])), same.gamma(np.array([1, 30, 500])))
    [ours], [plain] = (core.dependence_indexes(own, 140) for own in (IN_TIME, same))
    assert (ours.ade, ours.rd, ours.ide1) == pytest.approx((plain.ade, plain.rd, plain.ide1))


def test_an_ellipsoid_has_a_sill_a_range_and_a_curve():
    model = Model(0, along=Along("depth", [AlongTerm(2, space=SPACE, range_along=9)]))
    assert (model.sill, model.range) == (2, 60)
    assert model.gamma(20) == pytest.approx(2 * (1 - np.exp(-1)))


def test_a_fit_serves_wherever_a_model_does(tmp_path):
    fit = core.fit_model(SAMPLES, family="spherical")
    for job in (
        lambda model: core.krige(SAMPLES, model, POINTS).pred,
        lambda model: core.Predictor(SAMPLES, model).predict(POINTS).pred,
        lambda model: core.krige_polygons(SAMPLES, model, [box(0, 0, 9, 9)]).pred,
        lambda model: core.validate(SAMPLES, model).pred,
        lambda model: list(core.simulate(SAMPLES, model, POINTS, realisations=2)),
        lambda model: core.estimate_mean(SAMPLES, model).estimate,
        lambda model: core.dependence_indexes(model, 100)[0].ade,
        lambda model: core.plan_samples(box(0, 0, 99, 99), count=3, model=model).xy,
    ):
        assert_array_equal(job(fit), job(fit.model))
    with pytest.raises(PepitaError, match="needs a model"):
        core.krige(SAMPLES, "spherical", POINTS)


def test_a_predictor_takes_the_degrees_that_krige_does():
    samples = core.prepare_samples(X / 1e5 - 47, Y / 1e5 - 22, Z, crs="EPSG:4326")
    degrees = POINTS / 1e5 - (47, 22)
    wanted, predictor = core.krige(samples, MODEL, degrees).pred, core.Predictor(samples, MODEL)
    assert abs(wanted[0] - wanted[1]) > 0.1
    assert_allclose(predictor.predict(degrees).pred, wanted)
    assert_allclose(predictor.predict(samples.frame.project(degrees)).pred, wanted)


def test_a_saved_model_of_two_variables_knows_its_second_field(tmp_path):
    silt, sand = (core.prepare_samples(X, Y, Z + NOISE, name=name) for name in ("silt", "sand"))
    core.write_model(core.fit_coregionalisation(SAMPLES, silt, MODEL), tmp_path / "two.json")
    with pytest.warns(PepitaWarning, match="silt.*sand"):
        core.krige(SAMPLES, core.read_model(tmp_path / "two.json"), POINTS, secondary=sand)


def test_realisations_in_time_have_the_kriging_variance():
    samples, grid = series(), core.Grid.covering((0, 0, 100, 100), 2.5)
    kriged = core.krige(samples, IN_TIME, grid, time="1; 3")
    fields = np.array(list(core.simulate(samples, IN_TIME, grid, time="1; 3", realisations=100)))
    assert np.mean((fields - kriged.pred) ** 2 / kriged.var) == pytest.approx(1, abs=0.03)


def test_an_unconditional_realisation_in_time_has_the_models_covariances():
    fields = np.array(list(core.simulate(None, IN_TIME, [[0, 0]], time=[1, 3], realisations=4000)))
    shared = 0.5 + 0.6 * np.exp(-3 * 2 / 5) + 0.3
    assert_allclose(np.cov(fields[..., 0].T), [[1.45, shared], [shared, 1.45]], atol=0.1)


def test_a_fit_in_time_holds_what_was_given():
    model = core.fit_model(series(), family="spherical", nugget=0.02, psill=0.4, range=70).model
    [structure] = model.structures
    assert (model.nugget, structure.psill, structure.range) == pytest.approx((0.02, 0.4, 70))


def test_the_public_results_show_themselves_in_a_line():
    fit = core.fit_model(SAMPLES)
    for kind, made in {
        core.Samples: SAMPLES,
        core.Fit: fit,
        core.Prediction: core.krige(SAMPLES, fit, POINTS),
        core.Validation: core.validate(SAMPLES, fit),
        core.Variogram: core.estimate_variogram(SAMPLES, lags=4),
    }.items():
        assert isinstance(made, kind) and kind.__name__ in repr(made)
        assert len(repr(made)) < 200 and "\n" not in repr(made)


def test_indicators_are_the_kriging_of_zeros_and_ones():
    ones = core.prepare_samples(X, Y, (Z > 0.2).astype(float))
    wanted = core.krige(ones, MODEL, POINTS).pred.clip(0, 1)
    assert_allclose(core.krige_indicators(SAMPLES, 0.2, POINTS, model=MODEL), wanted)


def test_gaps_are_kriged_at_their_own_places_and_times():
    days, values = np.tile([1, 2, 3], 60), Z.repeat(3) + NOISE.repeat(3)[::-1]
    values[4] = np.nan
    samples = core.prepare_samples(X.repeat(3), Y.repeat(3), values, times=days)
    filled, wanted = core.fill_gaps(samples, IN_TIME), [[X[1], Y[1]]]
    assert np.flatnonzero(np.isfinite(filled.pred)).tolist() == [4]
    assert filled.pred[4] == pytest.approx(core.krige(samples, IN_TIME, wanted, time=2).pred[0])


@dataclass(frozen=True)
class Stripes(core.Correlation):
    period: float

    def at(self, apart):
        return np.cos(2 * np.pi * apart.offsets[1] / self.period)


def test_a_term_with_no_name_cannot_be_saved_and_leaves_no_file(tmp_path):
    with pytest.raises(PepitaError, match="register_correlation"):
        core.write_model(Model(0.1, terms=[core.Term(Stripes(9), 1)]), tmp_path / "model.json")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("term", "words"),
    [
        ({"psill": 1, "factors": [{"kind": "stripes", "period": 9}]}, "stripes"),
        ({"psill": 1, "factors": []}, "from 1 to"),
        ({"psill": -1, "factors": [{"kind": "same_site"}]}, "sill"),
        ({"psill": [[1, 2], [0, 1]], "factors": [{"kind": "same_site"}]}, "symmetric"),
        ({"psill": [[1, 0], [0, 1]], "factors": [{"kind": "same_site"}]}, "variable"),
        ({"psill": 1, "factors": [{"kind": "space", "family": "exponential"}]}, "range"),
        (
            {
                "psill": 1,
                "factors": [{"kind": "along", "axis": "depth", "family": "spherical", "range": 1}],
            },
            "depth",
        ),
    ],
)
def test_a_wrong_term_in_a_file_is_refused_by_name(term, words):
    file = {"format": "pepita-model", "version": 4, "along": [{"of": "time"}], "terms": [term]}
    with pytest.raises(PepitaError, match=words):
        model_from_json(json.dumps(file))
