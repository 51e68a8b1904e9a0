"""Error bars that follow calm and rough ground. tests/matrix sets them against a plain twin."""

import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from shapely.geometry import box

from pepita import core
from pepita.core.model.file import model_from_json, model_to_json
from pepita.core.validation.roughness import coverage_by_ground
from support.fields import daily_rain, field_at, meuse_samples, scattered, simulated

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")
CLASSICAL = core.Model(0.1, [core.Structure("exponential", 1, 300)])
WINDOW = core.VarianceWindow("space", 12, 2)
LOCAL = replace(CLASSICAL, local_variance=[WINDOW])
GRID = core.Grid.covering((-100, -100, 1100, 1100), 40)


@cache
def uneven(count=300, seed=0):
    """Nine times as rough in the east as in the west."""
    field = simulated(CLASSICAL, count, seed)
    return core.prepare_samples(*field.xy.T, field.values * 9 ** (field.xy[:, 0] / 1000 - 0.5))


def skewed():
    return core.prepare_samples(*uneven().xy.T, np.exp(uneven().values / 2))


def test_held_out_samples_are_covered_on_both_kinds_of_ground():
    field, is_known = uneven(1500), np.arange(1500) % 5 == 0
    known, test = field.take(is_known), field.take(~is_known)
    model = core.fit_model(known).model
    local, classical = (
        core.validate(known, each, test=test) for each in (model, replace(model, local_variance=()))
    )
    east, west = test.xy[:, 0] > 800, test.xy[:, 0] < 200
    assert classical.inside(0.95)[east].mean() < 0.8 and classical.zscore[west].std() < 0.4
    assert local.inside(0.95)[east].mean() > 0.85 and 0.7 < local.zscore[west].std() < 1.3
    assert local.scores.crps < 0.95 * classical.scores.crps
    calm, _, rough = coverage_by_ground(core.Predictor(known, model), local)
    assert rough.coverage > rough.classical_coverage + 0.1
    assert calm.width < 0.5 and rough.width > 1.3


def test_even_ground_mostly_keeps_the_classical_variance():
    models = [core.fit_model(simulated(CLASSICAL, 100, seed)).model for seed in range(12)]
    assert sum(bool(model.local_variance) for model in models) <= 3


@pytest.mark.parametrize(
    "options",
    [{"local_variance": False}, {"method": "reml"}, {"method": "bayes"}, {"family": "spherical"}],
    ids=str,
)
def test_only_the_automatic_model_takes_it(options):
    assert core.fit_model(uneven(120)).model.local_variance
    assert not core.fit_model(uneven(120), **options).model.local_variance


@pytest.mark.parametrize("boxcox", [None, 0, 0.5, 0.3, "scores"])
@pytest.mark.parametrize("support", ["point", "signal", "block"])
def test_the_prediction_does_not_change(boxcox, support):
    samples, grid = skewed(), core.Grid.covering((0, 0, 1000, 1000), 200)
    model = replace(CLASSICAL.scaled(0.3), boxcox=boxcox, minimum=0, fitted={"scale": "chosen"})
    if boxcox == "scores":
        model = core.fit_model(samples, family="exponential", boxcox="scores").model
    models = model, replace(model, local_variance=[WINDOW])
    options = (
        {"support": support, "block_points": 2} if support == "block" else {"support": support}
    )
    classical, local = (core.krige(samples, each, grid, **options) for each in models)
    assert_allclose(local.pred, classical.pred, rtol=1e-9)
    assert np.ptp(np.log(local.var / classical.var)) > 0.5
    polygons = [core.krige_polygons(samples, each, [box(800, 0, 950, 90)]) for each in models]
    assert_allclose(polygons[1].pred, polygons[0].pred, rtol=1e-9)


def test_after_a_log_limits_probabilities_and_variance_are_those_of_the_realisations():
    model, places = replace(LOCAL.scaled(0.3), boxcox=0), [[60, 500], [940, 500]]
    made = core.krige(skewed(), model, places)
    fields = np.array(list(core.simulate(skewed(), model, places, realisations=6000)))
    # They all carry the one factor that keeps the total of the samples, each left out.
    left_out = core.validate(skewed(), model).prediction
    fields /= left_out.pred.sum() / np.exp(left_out.centre + left_out.spread / 2).sum()
    assert_allclose(np.quantile(fields, [0.1, 0.9], axis=0), made.limits(0.8), rtol=0.05)
    assert_allclose((fields > 1.1).mean(axis=0), made.exceedance(1.1), atol=0.02)
    assert_allclose(((fields - made.pred) ** 2).mean(axis=0), made.var, rtol=0.15)


def test_a_tiny_block_is_its_point_after_a_log():
    model = replace(LOCAL, nugget=0, boxcox=0)
    grid = core.Grid.covering((900, 500, 900.02, 500.01), 0.01)
    point, block = (core.krige(skewed(), model, grid, support=s) for s in ("point", "block"))
    assert_allclose([block.var, *block.limits()], [point.var, *point.limits()], rtol=0.01)


def test_realisations_pass_through_the_samples():
    [field] = core.simulate(uneven(), LOCAL, uneven().xy, realisations=1)
    assert_allclose(field, uneven().values, atol=1e-12)


@given(st.sampled_from([60, 700]), st.integers(0, 59), st.floats(-30, 30))
def test_no_sample_scales_its_own_error(count, row, change):
    samples = scattered(count, 0)
    changed = replace(samples, values=samples.values + change * (np.arange(count) == row))
    before, after = (
        core.Predictor(each, LOCAL, core.Search(8)).leave_one_out(np.array([row]))
        for each in (samples, changed)
    )
    assert after.var == pytest.approx(before.var, rel=1e-7)


def test_folds_are_scaled_by_the_other_folds_alone():
    first = core.validate(uneven(), LOCAL, scheme="kfold", folds=3)
    held = first.fold == 1
    spoilt = replace(uneven(), values=uneven().values * np.where(held, 50, 1))
    second = core.validate(spoilt, LOCAL, scheme="kfold", folds=3)
    assert_allclose(second.var[held], first.var[held], rtol=1e-9)


@pytest.mark.parametrize("count", [300, 1500])
def test_there_are_no_seams(count):
    """Along a line that leaves the samples, in any grouping of its points."""
    predictor = core.Predictor(uneven(count), LOCAL)
    line = np.c_[np.linspace(-3000, 1000, 8001), np.full(8001, 431.0)]
    made = predictor.predict(line)
    scales = np.sqrt(made.spread / made.classical().spread)
    assert np.abs(np.diff(scales)).max() < 0.04 and np.ptp(scales) > 1 and scales[0] == 1
    copy = pickle.loads(pickle.dumps(predictor))
    assert_allclose(copy.predict(line[7000:7010]).var, made.var[7000:7010], rtol=1e-7)


@pytest.mark.parametrize("search", [core.Search(), core.Search(16)], ids=["tiles", "neighbours"])
def test_a_polygon_among_many_samples_is_scaled_as_its_ground(search):
    samples, polygons = uneven(1500), [box(20, 400, 80, 460), box(900, 400, 960, 460)]
    classical, local = (
        core.krige_polygons(samples, m, polygons, search=search) for m in (CLASSICAL, LOCAL)
    )
    for number, polygon in enumerate(polygons):
        cells = core.krige(samples, LOCAL, core.Grid.covering(polygon.bounds, 5), search=search)
        scale = np.sqrt(cells.spread / cells.classical().spread).mean()
        assert local.stderr[number] / classical.stderr[number] == pytest.approx(scale, rel=0.05)


def test_in_time_it_follows_the_date():
    xy, rain, day, is_wet = daily_rain(0)
    is_known = np.arange(len(day)) % 45 < 30
    known, test = (
        core.prepare_samples(*xy[rows].T, rain[rows], times=day[rows], ids=day[rows])
        for rows in (is_known, ~is_known)
    )
    model = core.fit_model(known).model
    assert model.local_variance[0] == core.VarianceWindow("time", 1, 0.5)
    local, classical = (
        core.validate(known, each, test=test) for each in (model, replace(model, local_variance=()))
    )
    wet = is_wet[test.ids]
    assert classical.inside(0.95)[wet].mean() < 0.85 and classical.zscore[~wet].std() < 0.1
    assert local.inside(0.95)[wet].mean() > 0.91 and local.zscore[~wet].std() > 1 / 3


def test_steady_stations_do_not_narrow_the_map_between_them():
    """Each one's own series predicts it almost exactly, but for rare jumps."""
    rng, day = np.random.default_rng(0), np.arange(20).repeat(150)
    xy = rng.uniform(0, 1000, (150, 2))
    jumps = np.cumsum(rng.normal(size=(20, 150)) * (rng.random((20, 150)) < 0.04), axis=0)
    values = (field_at(CLASSICAL, xy, rng) + 0.5 * jumps + rng.normal(0, 0.01, jumps.shape)).ravel()
    xy, is_known = np.tile(xy, (20, 1)), np.arange(3000) % 150 < 50
    known, test = (
        core.prepare_samples(*xy[rows].T, values[rows], times=day[rows])
        for rows in (is_known, ~is_known)
    )
    model = replace(core.fit_model(known).model, local_variance=[WINDOW])
    assert core.validate(known, model, test=test).scores.coverage > 0.9


def test_a_thick_layer_has_the_mean_square_of_its_parts():
    xy, values, level, _ = daily_rain(0, stations=15, days=6)
    samples = core.prepare_samples(*xy.T, values, depths=10 * level, bottoms=10 * level + 10)
    along = core.AxisTerm(1, along=core.Structure("exponential", 1, 30))
    window = core.VarianceWindow("depth", 10, 0.5)
    model = replace(CLASSICAL, along=core.AxisModel("depth", [along]), local_variance=[window])

    def squares_at(depth):
        made = core.krige(samples, model, [[500, 500]], depth=depth)
        return (made.spread / made.classical().spread).ravel()

    of_layers = squares_at(None)
    assert len(of_layers) == 6 and np.ptp(of_layers) > 1
    assert squares_at("0-60") == pytest.approx(of_layers.mean())
    assert squares_at("100-110") == 1


@pytest.mark.parametrize("count", [2, 3, 11])
def test_a_window_may_be_larger_than_the_survey(count):
    samples = scattered(count, 1)
    assert (core.krige(samples, LOCAL, GRID).var > 0).all()
    assert (core.validate(samples, LOCAL).var > 0).all()


def test_samples_on_a_line_or_repeated_at_a_few_places():
    rng = np.random.default_rng(0)
    on_a_line = core.prepare_samples(np.arange(80.0), np.zeros(80), rng.normal(size=80))
    x, y = np.repeat([[0, 0], [500, 0], [0, 700]], 20, axis=0).T
    repeated = core.prepare_samples(x, y, rng.normal(size=60), duplicates="keep")
    for samples in (on_a_line, repeated):
        assert (core.krige(samples, LOCAL, GRID.centres() + 0.5).var > 0).all()
        assert (core.validate(samples, LOCAL).var > 0).all()


def test_it_travels_in_the_file():
    model = core.fit_model(meuse_samples("zinc"), boxcox="auto").model
    model = replace(model, local_variance=[WINDOW])
    again = model_from_json(model_to_json(model))
    assert '"version": 4' in model_to_json(model)
    assert '"version": 2' in model_to_json(replace(model, local_variance=()))
    assert_array_equal(*(core.validate(meuse_samples("zinc"), each).var for each in (model, again)))


@pytest.mark.parametrize(
    ("windows", "cause"),
    [
        ('{"size": 12.5, "prior": 2}', "whole number"),
        ('{"size": 5000, "prior": 2}', "'size'"),
        ('{"size": 12, "prior": 0}', "'prior'"),
        ('{"size": 12}', "'prior' is missing"),
        ('{"of": "time", "size": 1, "prior": 2}', "no such axis"),
        ('{"of": "colour", "size": 1, "prior": 2}', "colour"),
        ('[{"size": 12, "prior": 2}, {"size": 25, "prior": 2}]', "given twice"),
        ("true", "'local_variance'"),
    ],
)
def test_a_bad_window_is_refused_by_its_cause(windows, cause):
    text = f'{{"format": "pepita-model", "version": 4, "nugget": 1, "local_variance": {windows}}}'
    with pytest.raises(core.PepitaError, match=cause):
        model_from_json(text)


def test_a_classical_model_shows_what_it_misses_on_rough_ground():
    def grounds(samples):
        predictor = core.Predictor(samples, core.fit_model(samples, local_variance=False).model)
        return coverage_by_ground(predictor, core.validate(samples, predictor.model))

    draws = [grounds(uneven(seed=seed)) for seed in range(5)]
    calm, middle, rough = draws[0]
    assert (calm.samples, middle.samples, rough.samples) == (60, 180, 60)
    assert calm.coverage == 1 and rough.width == 1
    # The coverage of one draw's 60 samples is uncertain by about 0.05.
    assert np.mean([rough.coverage for _, _, rough in draws]) < 0.85
