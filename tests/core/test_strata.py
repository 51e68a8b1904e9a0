"""Strata in the core. tests/matrix holds their kriging to a plain twin."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist
from shapely.geometry import box

from pepita import core
from pepita.core.geometry.crs import reproject
from pepita.core.geometry.polygons import moved
from pepita.core.geometry.sites import STRATUM
from support.fields import field_at

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")

WITHIN = core.Model(0.2, [core.Structure("exponential", 0.8, 250)])
FIELDS = {f"F{k}": box(400 * k, 0, 400 * (k + 1), 400) for k in range(6)}
LEVELS = np.array([0, 6, 0, 1, -1, 0.5])


def farm(seed=0, counts=(30, 30, 8, 25, 25, 0)):
    """Six fields in a row, each drawn by itself. The second was limed; the last is unsampled."""
    rng = np.random.default_rng(seed)
    field = np.repeat(np.arange(6), counts)
    xy = rng.uniform(1, 399, (len(field), 2))
    values = np.concatenate([field_at(WITHIN, xy[field == k], rng) for k in np.unique(field)])
    xy[:, 0] += 400 * field
    return xy, values + LEVELS[field], field


def stratified(seed=0, strata=FIELDS, **options):
    xy, values, _ = farm(seed)
    return core.prepare_samples(*xy.T, values, strata=strata, **options)


def test_a_field_beside_a_limed_one_is_mapped_as_its_own_samples_ask():
    xy, values, field = farm()
    edge = core.Grid.covering((800, 0, 900, 400), 20)
    alone = core.krige(core.prepare_samples(*xy[field == 2].T, values[field == 2]), WITHIN, edge)
    together = core.prepare_samples(*xy.T, values)
    blurred = core.krige(together, core.fit_model(together), edge)
    made = core.krige(stratified(), core.fit_model(stratified()), edge)
    assert blurred.pred.mean() > alone.pred.mean() + 1.5
    assert made.pred.mean() == pytest.approx(alone.pred.mean(), abs=0.15)


def test_the_variogram_has_only_the_pairs_within_strata():
    xy, values, field = farm()
    made = core.estimate_variogram(stratified(), lags=[100, 200, 500])
    distances, halves = pdist(xy), pdist(values[:, None], "sqeuclidean") / 2
    lag = np.where(pdist(field[:, None]) == 0, np.searchsorted([100, 200, 500], distances), 3)
    assert made.pairs.tolist() == np.bincount(lag)[:3].tolist()
    assert_allclose(made.gamma, [halves[lag == k].mean() for k in range(3)])
    assert stratified().diameter == pytest.approx(distances[pdist(field[:, None]) == 0].max())


@pytest.mark.parametrize("method", ["auto", "reml", "pairs_over_lag2"])
def test_the_shared_variogram_is_that_within_the_fields(method):
    family = "auto" if method == "auto" else "exponential"
    models = [
        core.fit_model(stratified(seed), family=family, method=method).model for seed in range(6)
    ]
    assert_allclose(np.mean([m.gamma([50, 200]) for m in models], 0), WITHIN.gamma([50, 200]), 0.2)


def test_levels_alone_are_no_spatial_dependence():
    xy, _, field = farm()
    values = np.random.default_rng(1).normal(LEVELS[field])
    p_values = [
        core.assess_dependence(core.prepare_samples(*xy.T, values, strata=strata)).p_value
        for strata in (None, FIELDS)
    ]
    assert p_values[0] < 0.01 and p_values[1] > 0.05


def test_a_stratum_with_no_sample_is_named_and_gets_a_variance_that_covers_the_others():
    samples = stratified()
    assert "Strata with no sample: 'F5'" in " ".join(map(str, samples.notes))
    made = core.krige(samples, WITHIN, [[2010, 200], [1990, 200]])
    lower, upper = made.limits()
    assert lower[0] < LEVELS.min() and upper[0] > LEVELS.max() and made.var[1] < 1.2


def test_the_rim_and_a_track_belong_to_the_nearest_field():
    fields = [box(0, 0, 395, 400), box(405, 0, 800, 400), box(800, 0, 2000, 400)]
    xy, values, _ = farm()
    samples = core.prepare_samples(*xy.T, values, strata=fields)
    places = np.array([[398, 200], [402, 200], [200, -15], [200, -80]])
    assert samples.frame.strata.at(places).tolist() == [0, 1, 0, 3]


def test_one_polygon_sets_a_rock_apart_from_all_the_other_ground():
    samples = stratified(strata=FIELDS["F1"])
    assert samples.frame.strata.at(np.array([[399, 9], [401, 9], [801, 9]])).tolist() == [1, 0, 1]
    assert not any(isinstance(note, core.messages.Caution) for note in samples.notes)
    inside, outside = core.krige(samples, WITHIN, [[401, 200], [399, 200]]).pred
    assert inside - outside > 4


def test_a_stray_sample_and_an_overlap_are_warned_of():
    xy, values, _ = farm()
    xy[3] = 200, 900
    notes = core.prepare_samples(
        *xy.T, values, strata=[*FIELDS.values(), box(0, 0, 300, 300)]
    ).notes
    cautions = " ".join(str(note) for note in notes if isinstance(note, core.messages.Caution))
    assert "outside every stratum: 1 (features 3)" in cautions and "overlap, by 9%" in cautions


def test_degrees_give_the_strata_and_the_map_of_metres():
    xy, values, _ = farm()
    corner, targets = np.array([500_000, 7_500_000]), np.array([[790.0, 100], [810, 100]])

    def to_degrees(points):
        return reproject(points + corner, "EPSG:31983", "EPSG:4326")

    fields = [moved(polygon, to_degrees) for polygon in FIELDS.values()]
    samples = core.prepare_samples(*to_degrees(xy).T, values, crs="EPSG:4326", strata=fields)
    assert np.bincount(samples.sites.label(STRATUM)).tolist() == [30, 30, 8, 25, 25]
    made = core.krige(samples, WITHIN, to_degrees(targets))
    assert_allclose(made.pred, core.krige(stratified(), WITHIN, targets).pred, atol=0.01)


@pytest.mark.parametrize("search", [core.Search(12), core.Search(radius=150, neighbours=20)])
def test_a_neighbourhood_keeps_to_its_stratum(search):
    made = core.krige(stratified(), WITHIN, [[799, 200], [801, 200]], search=search).pred
    assert made[0] > 4 and made[1] < 2


def test_a_predictor_can_be_pickled():
    predictor, places = core.Predictor(stratified(), WITHIN), [[799, 200], [801, -5]]
    expected = predictor.predict(places).pred
    assert pickle.loads(pickle.dumps(predictor)).predict(places).pred.tolist() == expected.tolist()


def test_a_model_from_strata_warns_without_them():
    xy, values, _ = farm()
    model = core.fit_model(stratified(), family="exponential").model
    with pytest.warns(core.PepitaWarning, match="fitted within strata"):
        core.krige(core.prepare_samples(*xy.T, values), model, [[1, 1]])


def test_a_plan_goes_first_to_the_stratum_with_no_sample():
    plan = core.plan_samples(box(0, 0, 2400, 400), count=1, samples=stratified(), model=WITHIN)
    assert plan.xy[0, 0] > 2000
    fresh = core.plan_samples(box(0, 0, 2400, 400), count=6, model=WITHIN, strata=FIELDS)
    assert sorted(fresh.xy[:, 0] // 400) == list(range(6))


def test_rates_and_surveys_take_strata():
    xy, values, field = farm()
    cases = np.random.default_rng(0).poisson(np.where(field == 1, 60, 10))
    rates = core.prepare_rates(*xy.T, cases, np.full(len(xy), 1000), per=1000, strata=FIELDS)
    made = core.krige(rates, core.fit_model(rates), [[799, 200], [801, 200]])
    assert_allclose(made.pred, [60, 10], rtol=0.25)
    [finding] = core.survey(*xy.T, {"z": values}, strata=FIELDS)
    assert finding.model.strata and finding.scores.rmse < 1.1


@pytest.mark.parametrize(
    ("work", "words"),
    [
        (lambda: stratified(strata=box(0, 5000, 9, 5009)), "No sample lies in any stratum"),
        (lambda: stratified(strata=[]), "needs polygons"),
        (lambda: stratified(strata=[box(0, 0, 9, 9).boundary]), "needs polygons"),
        (lambda: core.fit_model(stratified(), family="power"), "need a model with a sill"),
        (lambda: core.fit_model(stratified(), family="wave"), "or in strata"),
        (
            lambda: core.prepare_samples([9, 409], [9, 9], [1, 2], strata=FIELDS),
            "No stratum has samples at two places",
        ),
    ],
)
def test_what_cannot_work_is_refused(work, words):
    with pytest.raises(core.PepitaError, match=words):
        work()
