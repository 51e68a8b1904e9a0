"""Distances round barriers, against exact shortest paths; and all that is built on them."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pyproj
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from shapely.geometry import LineString, MultiLineString, MultiPoint, Point, Polygon, box
from shapely.ops import unary_union

from pepita import core
from pepita.core import Grid, Model, PepitaError, PepitaWarning, Search, Structure
from pepita.core.geometry.polygons import contains
from pepita.core.model.families import FAMILIES
from pepita.core.model.file import model_from_json, model_to_json
from pepita.core.model.random_function import covariance_of
from support.lakes import GROUNDS, NOISY, Ground, aral, errors, ragged, rmse, shortest_paths

pytestmark = pytest.mark.filterwarnings(
    "ignore:(Results beyond|The model is too smooth|Gross|The range|There is a strong|5.% of)"
)
SQUARE, LAKE, WALL = box(0, 0, 1000, 1000), GROUNDS["U-shaped lake"], GROUNDS["Thin wall"]
MODEL = Model(0.05, [Structure("exponential", 1, 700)])
FAULTS = MultiLineString([[(100, 200), (400, 350)], [(500, 500), (900, 450)]])
SHAPES = {
    "lake": LAKE.given,
    "wall": WALL.given,
    "island": {"within": SQUARE.difference(Point(500, 500).buffer(250, 4))},
    "land": {"within": SQUARE, "barriers": box(300, 200, 420, 800)},
    "faults": {"within": SQUARE, "barriers": FAULTS},
}


def on(ground, count=80, seed=0, **more):
    xy = ground.places(count, seed)
    return core.prepare_samples(*xy.T, ground.field(xy, seed, NOISY), **ground.given, **more)


def apart(samples, xy=None):
    places = (samples.sites if xy is None else samples.sites.beside(np.array(xy, float))).places(
        None
    )
    return cdist(places, places)


@pytest.mark.parametrize("shape", SHAPES)
def test_distances_are_near_the_shortest_paths(shape):
    given = SHAPES[shape]
    water = given["within"].difference(given.get("barriers", Point(0, 0)).buffer(0.01, 1))
    samples = on(Ground(water, given), 50)
    pairs = np.triu_indices(50, 1)
    off = np.abs(apart(samples)[pairs] / shortest_paths(water, samples.xy)[pairs] - 1)
    assert np.median(off) < 0.04 and np.quantile(off, 0.95) < 0.15


@pytest.mark.parametrize("shore", [SQUARE, Point(500, 500).buffer(720), box(-9e4, -9e4, 9e4, 9e4)])
def test_with_nothing_in_the_way_nothing_changes(shore):
    own, plain = (on(Ground(SQUARE, given)) for given in ({"within": shore}, {}))
    model = core.fit_model(own).model
    assert model == core.fit_model(plain).model and not model.barriers
    made = (core.krige(each, model, Grid.covering(SQUARE.bounds, 50)).pred for each in (own, plain))
    np.testing.assert_array_equal(*made)


@settings(max_examples=12, deadline=None)
@given(st.floats(0, np.pi), st.floats(300, 700))
def test_a_wall_of_no_width_parts_places_a_millimetre_apart(angle, x):
    way, middle = np.exp(1j * angle), x + 500j
    ends, near = (
        np.c_[own.real, own.imag]
        for own in (
            middle + way * np.array([-2e3, 2e3]),
            middle + way * np.array([5e-3j, -5e-3j, 1 + 5e-3j]),
        )
    )
    own = apart(on(Ground(SQUARE, {"barriers": LineString(ends)}), 30), near)
    assert own[0, 1] > 1e6 and own[0, 2] == pytest.approx(1)


def test_a_path_goes_round_the_end_of_a_wall_beyond_the_samples():
    samples = on(Ground(SQUARE, {"barriers": LineString([(500, -5000), (500, 1150)])}))
    assert apart(samples, [[499, 950], [501, 950]])[0, 1] == pytest.approx(400, rel=0.1)


@pytest.mark.parametrize("family", [name for name in FAMILIES if name != "wave"])
@pytest.mark.parametrize("ratio", [1, 0.3])
def test_every_family_stays_valid_and_every_kernel_agrees(family, ratio):
    sites = on(Ground(SHAPES["island"]["within"], SHAPES["island"]), 250).sites
    structure = Structure(family, 1, 900, 1.4 if FAMILIES[family].kappa else None, 30, ratio)
    covariance = covariance_of(Model(0, [structure])).on(sites)
    matrix = covariance.between(sites, sites[:, None])
    assert np.linalg.eigvalsh(matrix)[0] > -1e-9
    for own in (covariance.table(sites)(sites), covariance.with_patch(sites, sites)):
        np.testing.assert_allclose(own, matrix, atol=1e-9)


@pytest.mark.parametrize("family", [name for name, own in FAMILIES.items() if own.stand_in])
def test_a_stand_in_is_as_near_as_its_note_says(family):
    own, t = Structure(family, 1, 1), np.linspace(0, 3, 900)
    assert np.abs(own.rho(t.copy(), True) - own.rho(t.copy())).max() < 0.07
    assert "under 7%" in str(core.Predictor(on(LAKE), Model(0.1, [own])).notes[-1])


@pytest.mark.parametrize("own", [Structure("wave", 1, 90), Structure("spherical", 1, 90, ratio=0)])
def test_models_with_no_valid_form_are_refused(own):
    with pytest.raises(PepitaError, match="no valid covariance around barriers"):
        core.krige(on(LAKE), Model(0.1, [own]), [[100, 100]])


def test_the_variogram_the_map_and_validation_share_their_distances():
    samples, wanted = on(LAKE), LAKE.places(9, 4)
    count, values, lengths = len(samples), samples.values, apart(samples, np.r_[samples.xy, wanted])
    first, second = np.triu_indices(count, 1)
    lag = np.ceil(lengths[first, second] / 100)
    gamma = [((values[first] - values[second])[lag == at] ** 2).mean() / 2 for at in range(1, 7)]
    np.testing.assert_allclose(core.estimate_variogram(samples, max_lag=600, lags=6).gamma, gamma)
    covariances = np.exp(-3 * lengths / 700) + 0.05 * np.eye(len(lengths))

    def kriged(known, targets):
        system = np.pad(covariances[np.ix_(known, known)], (0, 1), constant_values=1)
        system[-1, -1] = 0
        sides = np.pad(covariances[np.ix_(known, targets)], ((0, 1), (0, 0)), constant_values=1)
        weights = np.linalg.solve(system, sides)
        return values[known] @ weights[:-1], 1.05 - (weights * sides).sum(axis=0)

    rows, made = np.arange(count), core.krige(samples, MODEL, wanted)
    np.testing.assert_allclose([made.pred, made.var], kriged(rows, count + np.arange(9)), atol=1e-9)
    left_out = [kriged(np.delete(rows, row), [row])[0][0] for row in rows]
    np.testing.assert_allclose(core.validate(samples, MODEL).pred, left_out, atol=1e-9)
    nearest = [
        kriged(np.argsort(lengths[at, :count])[:6], [at])[0][0] for at in count + np.arange(9)
    ]
    np.testing.assert_allclose(core.krige(samples, MODEL, wanted, search=Search(6)).pred, nearest)
    precision, ones = np.linalg.inv(covariances[:count, :count]), np.ones(count)
    left = values - ones @ precision @ values / precision.sum()
    loglik = np.linalg.slogdet(precision / (2 * np.pi))[1] / 2 - left @ precision @ left / 2
    fit = core.fit_model(
        samples, family="exponential", nugget=0.05, psill=1, range=700, method="ml"
    )
    assert fit.loglik == pytest.approx(loglik)


@pytest.mark.parametrize("search", [Search(8, sectors=4), Search(0, radius=300)])
def test_no_search_reaches_across_a_wall(search):
    xy = WALL.places(200, 1)
    samples = core.prepare_samples(*xy.T, 10.0 * (xy[:, 0] > 500), **WALL.given)
    made = core.krige(samples, MODEL, [[499, 100], [501, 100]], search=search)
    np.testing.assert_allclose(made.pred, [0, 10], atol=1e-9)


@pytest.mark.parametrize("model", [MODEL, NOISY])
def test_tiles_are_near_kriging_with_all_the_samples(model):
    samples, grid = on(WALL, 1500), Grid.covering(SQUARE.bounds, 20)
    tiled, whole = (core.krige(samples, model, grid, search=Search(n)) for n in (None, 0))
    assert np.sqrt(np.mean((tiled.pred - whole.pred) ** 2 / whole.var)) < 0.06
    np.testing.assert_allclose(tiled.var, whole.var, rtol=0.03)


def test_the_mean_of_many_samples_goes_the_way_round():
    samples = on(WALL, 2300)
    precision = np.linalg.inv(np.exp(-3 * apart(samples) / 700) + 0.05 * np.eye(2300))
    mean, stderr = core.estimate_mean(samples, MODEL), precision.sum() ** -0.5
    assert mean.stderr[0] == pytest.approx(stderr, rel=0.01)
    assert abs(mean.estimate[0] - precision.sum(axis=0) @ samples.values * stderr**2) < stderr / 10


def test_blocks_areas_and_simulations_agree_with_the_points():
    samples, grid = on(LAKE), Grid.covering((120, 200, 320, 300), 20)
    points, blocks = (core.krige(samples, MODEL, grid, support=s) for s in ("point", "block"))
    closed = ~contains(LAKE.water, grid.centres()).reshape(grid.shape)
    assert closed.any() and (np.isnan(points.pred) == closed).all()
    np.testing.assert_allclose(blocks.pred, points.pred, atol=0.05)
    assert ((blocks.var > 0) & (blocks.var < points.var))[~closed].all()
    area = core.Predictor(samples, MODEL).predict_mean(grid.centres(), np.full(50, 0.02))
    assert area.pred[0] == pytest.approx(np.nanmean(points.pred))
    fields = np.array(list(core.simulate(samples, MODEL, grid, realisations=600)))
    np.testing.assert_allclose(fields.mean(axis=0), points.pred, atol=0.1)
    np.testing.assert_allclose(fields.var(axis=0), points.var, rtol=0.25)


def test_a_large_simulation_is_unrelated_across_a_wall():
    grid = Grid.covering((200, 0, 800, 500), 10)
    fields = np.array(list(core.simulate(on(WALL, 12), MODEL, grid, realisations=150)))
    across, beside = (
        np.corrcoef(fields[:, 40, at], fields[:, 40, at + 1])[0, 1] for at in (29, 28)
    )
    assert abs(across) < 0.3 and beside > 0.7


def test_parts_that_no_path_joins_share_only_the_mean():
    ponds = unary_union([box(0, 0, 490, 1000), box(500, 0, 1000, 1000), box(1002, 0, 1003, 1)])
    samples = on(Ground(ponds, {"within": ponds}))
    assert "2 parts that no path joins" in str(samples.notes[-1])
    wanted = [[489, 500], [100, 100], [1002.5, 0.5]]
    moved = replace(
        samples, values=samples.values + np.sin(samples.xy[:, 1]) * (samples.xy[:, 0] > 495)
    )
    one, other = (core.krige(own, MODEL, wanted, mean=0.3).pred for own in (samples, moved))
    assert (one == other).all() and one[2] == pytest.approx(0.3)


def test_samples_ashore_are_moved_or_left_out_and_named():
    xy = np.r_[LAKE.places(40, 0), [[203, 400], [440, 900], [900, 900]]]
    with pytest.warns(PepitaWarning) as said:
        samples = core.prepare_samples(*xy.T, np.arange(43.0), **LAKE.given)
    moved, left = (str(own.message) for own in said)
    assert "by up to 3: 2 (features 40, 41)" in moved and "1 (features 42)" in left
    assert sorted(samples.ids) == list(range(42)) and contains(LAKE.water, samples.xy).all()
    np.testing.assert_allclose(samples.xy[samples.ids == 40], [[200, 400]], atol=0.1)
    with pytest.warns(PepitaWarning, match="moved"):
        test = core.prepare_samples([203, 30, 60], [500, 30, 90], [1, 2, 3], crs=samples.frame)
    assert np.isfinite(core.validate(samples, MODEL, test=test).pred).all()


@pytest.mark.parametrize("other_way", [False, True])
def test_a_channel_too_narrow_is_found(other_way):
    parts = [box(0, 0, 400, 1000), box(600, 0, 1000, 1000), box(400, 100, 600, 100.2)]
    lake = unary_union(parts + [box(400, 900, 600, 1000)] * other_way)
    with pytest.warns(PepitaWarning, match=r"channel near x = [45]\d\d\.\d, y = 100"):
        on(Ground(lake, {"within": lake}))


def test_a_shore_of_100000_vertices_gives_the_same_distances_and_its_own_outline():
    shore, grid = ragged(LAKE.water, 100_000), Grid.covering((-20, 1000, 460, 1520), 2)
    samples = on(LAKE._replace(given={"within": shore}))
    assert np.median(np.abs(apart(samples) - apart(on(LAKE))) / (apart(on(LAKE)) + 1)) < 0.02
    made = core.krige(samples, MODEL, grid)
    assert (np.isfinite(made.pred).ravel() == contains(shore, grid.centres())).all()


@pytest.mark.parametrize("east", [-47.0, 179.997])
def test_longitude_and_latitude(east):
    def degrees(xy):
        lon, lat = pyproj.Proj(proj="aeqd", lon_0=east, lat_0=-20, ellps="WGS84")(
            *np.transpose(xy), inverse=True
        )
        return np.c_[(lon - east + 180) % 360 - 180 + east, lat]

    plain = on(WALL)
    lon, lat = degrees(plain.xy).T
    shore, wall = (degrees(own.coords) for own in (SQUARE.exterior, WALL.given["barriers"]))
    given = {"crs": "EPSG:4326", "within": Polygon(shore), "barriers": LineString(wall)}
    samples = core.prepare_samples((lon + 180) % 360 - 180, lat, plain.values, **given)
    order = np.argsort(samples.ids)
    off = np.abs(apart(samples)[np.ix_(order, order)] - apart(plain)) / (apart(plain) + 1)
    assert np.median(off) < 0.02 and off.max() < 0.25


def test_a_saved_model_needs_its_barriers():
    samples = on(LAKE)
    model = core.fit_model(samples, family="exponential").model
    assert (
        json.loads(text := model_to_json(model))["version"] == 3 and model_from_json(text) == model
    )
    for use in (
        lambda: core.krige(on(LAKE._replace(given={})), model, [[9, 9]]),
        lambda: next(core.simulate(None, model, [[9, 9]])),
    ):
        with pytest.raises(PepitaError, match="go round barriers, and needs them"):
            use()
    with pytest.warns(PepitaWarning, match="other barriers"):
        core.krige(on(WALL), model, [[9, 9]])
    copy = pickle.loads(pickle.dumps(predictor := core.Predictor(samples, model)))
    assert copy.predict([[9, 9]]).pred == predictor.predict([[9, 9]]).pred


def test_a_survey_fits_as_each_variable_alone():
    samples = on(LAKE, name="z")
    [found] = core.survey(*samples.xy.T, {"z": samples.values}, **LAKE.given)
    assert found.model.structures == core.fit_model(samples, boxcox="auto").model.structures


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"within": Polygon([(0, 0), (999, 999), (999, 0), (0, 999)])}, "invalid.*Self-inter"),
        ({"within": Polygon()}, "polygons with an area"),
        ({"within": SQUARE.exterior}, "polygons with an area"),
        ({"barriers": LineString()}, "not empty"),
        ({"barriers": []}, "not empty"),
        ({"barriers": MultiPoint([(1, 1)])}, "lines or polygons"),
        ({"barriers": "wall.shp"}, "shapely geometry"),
        ({"barriers": box(-9e3, -9e3, 9e3, 9e3)}, "No sample lies on open ground"),
        ({"within": box(5e3, 5e3, 6e3, 6e3)}, "No sample lies on open ground"),
    ],
)
def test_bad_geometry_is_refused_by_cause(given, cause):
    with pytest.raises(PepitaError, match=cause):
        on(Ground(SQUARE, given))


@pytest.mark.parametrize("ground", [LAKE, WALL])
def test_a_field_that_follows_the_way_round_is_mapped_far_better(ground):
    own, straight, _ = np.linalg.norm([errors(ground, seed) for seed in range(4)], axis=0)
    assert own < 0.65 * straight


@pytest.mark.reference
@pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")
def test_the_aral_sea_loses_nothing():
    table, shore = aral()
    splits = [np.split(np.random.default_rng(seed).permutation(table), [80]) for seed in range(4)]
    own, straight = (
        np.linalg.norm([rmse(*split, crs="EPSG:4326", within=within) for split in splits])
        for within in (shore, None)
    )
    assert own < 1.03 * straight
