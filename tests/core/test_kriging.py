import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import cKDTree
from shapely.geometry import MultiPolygon, Point, Polygon

from pepita.core import (
    Cancelled,
    Grid,
    Model,
    PepitaError,
    PepitaWarning,
    Predictor,
    Search,
    Structure,
    krige,
)
from pepita.core.geometry.grid import cell_points
from pepita.core.geometry.polygons import contains
from pepita.core.geometry.sites import Sites
from pepita.core.kriging.areas import polygon_points
from pepita.core.kriging.indicator import indicator_samples, with_order_relations
from pepita.core.kriging.solvers.nearest import nearest
from pepita.core.kriging.solvers.search import NeighbourFinder
from pepita.core.linalg.ordering import compact_order
from pepita.core.model.families import FAMILIES
from pepita.core.model.random_function import covariance_of
from pepita.core.samples.preparation import prepare_samples
from support.fields import BASE, KAPPAS, meuse_samples, plain_krige, scattered
from support.meuse_cases import MODELS
from support.reference import table, xy_of

SEARCHES = {"nearest16": Search(16), "radius300": Search(None, 300, 4)}
GLOBAL_KINDS = [name for name in MODELS if name not in SEARCHES]
EVERYTHING_IN_REACH = Search(0, 1e9)


def meuse_predictor(name, search=None, rows=slice(None)):
    samples = meuse_samples(covariate="sqrtdist" if name == "drift" else None)
    if name == "indicator":
        samples = indicator_samples(meuse_samples("zinc"), 500)
    secondary = meuse_samples("logcopper").take(rows) if name == "cokriging" else None
    mean = 5.9 if name == "simple" else None
    return Predictor(samples.take(rows), MODELS[name], search, mean=mean, secondary=secondary)


def on_meuse_grid(predictor, name):
    xy, cells = xy_of(table("meuse_kriging")), table("meuse_grid")
    distance = dict(zip(map(tuple, xy_of(cells)), cells["sqrtdist"]))
    covariates = [distance[tuple(place)] for place in xy] if name == "drift" else None
    return predictor.predict(
        xy, covariates, support="block" if name == "block" else "point", offsets=cell_points(4) * 40
    )


def assert_same(first, second, atol=1e-9):
    np.testing.assert_allclose(
        [first.pred, first.var], [second.pred, second.var], rtol=0, atol=atol
    )


@pytest.mark.reference
@pytest.mark.parametrize("name", MODELS)
def test_every_kind_matches_gstat(name):
    expected, made = (
        table("meuse_kriging"),
        on_meuse_grid(meuse_predictor(name, SEARCHES.get(name)), name),
    )
    np.testing.assert_allclose(made.pred, expected[f"{name}_pred"], rtol=0, atol=1e-8)
    np.testing.assert_allclose(made.var, expected[f"{name}_var"], rtol=0, atol=1e-8)
    assert made.unreached == np.isnan(expected[f"{name}_pred"]).sum()


def test_worked_example_of_ordinary_kriging():
    model, x, y = Model(2, [Structure("spherical", 20, 200)]), [0, 50, 150, -50], [50, 100, 0, -50]
    made = [krige(prepare_samples(x, y, unit), model, [0, 0]) for unit in np.eye(4)]
    assert [float(each.pred) for each in made] == pytest.approx(
        [0.518, 0.022, 0.089, 0.371], abs=5e-4
    )
    assert made[0].var == pytest.approx(12.445, abs=5e-4)


def test_worked_example_of_simple_kriging_of_the_signal():
    samples = prepare_samples([-15, 24, 0], [0, 0, 10], [64, 70, 47])
    made = krige(
        samples, Model(10, [Structure("spherical", 110, 20)]), [0, 0], mean=60, support="signal"
    )
    assert made.pred == pytest.approx(56.589, abs=5e-4)
    assert made.var == pytest.approx(99.4766, abs=5e-5)


@pytest.mark.parametrize("rows", [slice(None), slice(None, None, 5)], ids=["one by one", "batched"])
@pytest.mark.parametrize("name", GLOBAL_KINDS)
def test_a_neighbourhood_of_all_samples_equals_the_global_solve(name, rows):
    moving, whole = (
        meuse_predictor(name, EVERYTHING_IN_REACH, rows),
        meuse_predictor(name, None, rows),
    )
    assert whole.search.takes_all and not moving.search.takes_all
    assert_same(on_meuse_grid(moving, name), on_meuse_grid(whole, name))
    some = np.arange(0, 31, 3)
    assert_same(moving.leave_one_out(some), whole.leave_one_out(some))


def quadratic(xy):
    x, y = xy.T / 1000
    return np.column_stack([x**0, x, y, x * x, x * y, y * y])


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("neighbours", [0, 12, 90])
def test_every_family_equals_the_bordered_system(family, neighbours):
    samples, targets = scattered(120, 1), np.random.default_rng(2).uniform(-100, 1100, (12, 2))
    model = Model(0.1, [Structure(family, 1, 300, KAPPAS.get(family))], trend="quadratic")
    made = Predictor(samples, model, Search(neighbours)).predict(targets)
    for target, *found in zip(targets, made.pred, made.var):
        near = np.argsort(np.hypot(*(samples.xy - target).T))[: neighbours or None]
        expected = plain_krige(model, samples.xy[near], samples.values[near], target, quadratic)
        assert found == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    "model", [Model(2), Model(0.1, [Structure("spherical", 1, 300, azimuth=30, ratio=0)])]
)
@pytest.mark.parametrize("search", [None, EVERYTHING_IN_REACH])
def test_pure_nugget_and_zonal_models(model, search):
    samples, target = scattered(40, 1), np.array([400.0, 300.0])
    made = krige(samples, model, target, search=search)
    assert (made.pred, made.var) == pytest.approx(
        plain_krige(model, samples.xy, samples.values, target)
    )


@pytest.mark.parametrize("neighbours", [0, 8, 16, 32])
def test_a_dense_grid_equals_its_cells_one_by_one(neighbours):
    """Dense, compact targets take the short cuts: shared neighbours, and samples out of range."""
    samples, model = scattered(300, 3), Model(0.1, [Structure("spherical", 1, 120)])
    xy = Grid.covering((-200, -200, 1100, 1100), 5).centres()
    made = Predictor(samples, model, Search(neighbours)).predict(xy)
    for row in np.random.default_rng(0).choice(len(xy), 40):
        near = np.argsort(np.hypot(*(samples.xy - xy[row]).T))[: neighbours or None]
        expected = plain_krige(model, samples.xy[near], samples.values[near], xy[row])
        assert (made.pred[row], made.var[row]) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("search", [Search(0), Search(6), Search(8, 150, 3, 4)])
def test_a_pickled_predictor_gives_any_tile_the_same_values(search):
    # On a lattice many neighbours tie, which must not be settled by the tiling.
    x, y = np.mgrid[0:1000:100, 0:1000:100].reshape(2, -1)
    predictor = Predictor(prepare_samples(x, y, np.sin(x + y**2.0)), BASE, search)
    grid, copy = Grid.covering((-2.5, -2.5, 897.5, 897.5), 5), pickle.loads(pickle.dumps(predictor))
    whole = predictor.predict(grid.centres()).reshaped(grid.shape)
    for tile in grid.tiles(67):
        part = copy.predict(grid.centres(*tile))
        np.testing.assert_allclose(
            [part.pred, part.var], [whole.pred[tile].ravel(), whole.var[tile].ravel()], atol=1e-11
        )


@given(
    seed=st.integers(0, 1000),
    neighbours=st.sampled_from([0, 10]),
    trend=st.sampled_from(["constant", "quadratic"]),
    shift=st.sampled_from([0, 7.5e6]),
    metres=st.sampled_from([1e-3, 3.28]),
    unit=st.sampled_from([1e-9, 1e7]),
)
def test_kriging_follows_order_origin_and_units(seed, neighbours, trend, shift, metres, unit):
    samples, rng = scattered(40, seed), np.random.default_rng(seed)
    targets, order = rng.uniform(0, 1000, (9, 2)), rng.permutation(40)
    moved = prepare_samples(*((samples.xy + shift) * metres)[order].T, unit * samples.values[order])

    def made(data, xy, length, size):
        model = Model(0.1 * size**2, [Structure("exponential", size**2, 400 * length)], trend)
        return krige(data, model, xy, search=Search(neighbours))

    before, after = (
        made(samples, targets, 1, 1),
        made(moved, (targets + shift) * metres, metres, unit),
    )
    np.testing.assert_allclose(
        [after.pred / unit, after.var / unit**2], [before.pred, before.var], rtol=1e-7
    )


@pytest.mark.parametrize("search", [None, Search(10)])
def test_points_honour_the_samples_and_the_signal_smooths_them(search):
    samples = meuse_samples()
    predictor = Predictor(samples, BASE, search)
    exact, signal = predictor.predict(samples.xy), predictor.predict(samples.xy, support="signal")
    np.testing.assert_allclose([exact.pred, exact.var], [samples.values, np.zeros(155)], atol=1e-13)
    assert signal.pred.var() < 0.95 * samples.values.var()
    assert 0 < signal.var.min() < signal.var.max() < BASE.nugget
    beside = samples.xy + 3
    np.testing.assert_allclose(
        predictor.predict(beside).var - predictor.predict(beside, support="signal").var, BASE.nugget
    )


def test_repeated_measurements_count_as_their_mean_with_less_noise():
    samples = prepare_samples([0, 0, 0, 0, 900], [0] * 5, [1, 2, 3, 6, 20], duplicates="keep")
    model = Model(4, [Structure("spherical", 1, 100)])
    assert (
        float(krige(samples, model, [0, 0]).pred),
        float(krige(samples, model, [0, 0]).var),
    ) == (3, 0)
    # Far away, the two places weigh inversely to their variances, 1 + 4 / 4 and 1 + 4.
    assert krige(samples, model, [400, 0]).pred == pytest.approx((3 / 2 + 20 / 5) / (1 / 2 + 1 / 5))


def test_the_search_follows_the_ellipse_the_radius_and_the_sectors():
    samples, targets = scattered(400, 5), np.random.default_rng(1).uniform(300, 700, (20, 2))
    model = Model(0, [Structure("spherical", 1, 300, azimuth=90, ratio=0.5)])
    metric = covariance_of(model).metric()
    by_count = NeighbourFinder(samples, metric, Search(9)).find(Sites.at(targets))
    by_radius = NeighbourFinder(samples, metric, Search(0, 150)).find(Sites.at(targets))
    by_sector = NeighbourFinder(samples, metric, Search(12, sectors=4)).find(Sites.at(targets))
    for target, *found in zip(targets, by_count, by_radius, by_sector):
        dx, dy = (samples.xy - target).T
        order = np.argsort(np.hypot(dx, 2 * dy))
        quadrant = (2 * (dx > 0) + (dy > 0))[order]
        expected = (
            order[:9],
            order[np.hypot(dx, 2 * dy)[order] <= 150],
            [row for q in range(4) for row in order[quadrant == q][:3]],
        )
        assert [set(rows) - {400} for rows in found] == [set(rows) for rows in expected]


def test_nothing_in_reach_is_nan_with_a_count():
    with pytest.warns(PepitaWarning, match="without a prediction: 2"):
        made = krige(
            meuse_samples(),
            BASE,
            [[0, 0], [1, 1], [180000, 331500], [np.nan, 0]],
            search=Search(radius=300),
        )
    assert np.isnan(made.pred).tolist() == [True, True, False, True]


@pytest.mark.parametrize("search", [None, Search(16)])
@pytest.mark.parametrize("boxcox", [None, 0])
def test_a_polygons_mean_is_the_mean_of_fine_points(search, boxcox):
    ring = Point(179600, 331000).buffer(420).difference(Point(179500, 331000).buffer(150))
    polygon = MultiPolygon([ring, Polygon([(180400, 332000), (181000, 333000), (180700, 332000)])])
    predictor = Predictor(
        meuse_samples("logzinc" if boxcox is None else "zinc"), replace(BASE, boxcox=boxcox), search
    )
    fine = Grid.covering(polygon.bounds, 4).centres()
    points = predictor.predict(fine[contains(polygon, fine)])
    made = predictor.predict_mean(*polygon_points(polygon))
    assert made.pred == pytest.approx(points.pred.mean(), rel=2e-3)
    assert 0 < made.var < points.var.mean() / 10


@pytest.mark.parametrize("name", ["ordinary", "simple", "linear", "power", "cokriging"])
@pytest.mark.parametrize("search", [None, EVERYTHING_IN_REACH])
def test_the_mean_over_a_cells_points_is_block_kriging(name, search):
    predictor, centre = (
        meuse_predictor(name, search, slice(None, None, 5)),
        np.array([[179800.0, 331200.0]]),
    )
    block = predictor.predict(centre, support="block", offsets=cell_points(4) * 300)
    assert_same(predictor.predict_mean(centre + cell_points(4) * 300, np.full(16, 1 / 16)), block)


def test_indicators_are_clipped_and_put_in_order():
    raw = np.array([[0.5, -0.1, np.nan], [1.2, 0.3, np.nan], [0.7, 0.1, np.nan]])
    expected = [[0.6, 0.05, np.nan], [1, 0.3, np.nan], [0.6, 0.05, np.nan]]
    np.testing.assert_allclose(with_order_relations([20, 10, 30], raw), expected)


def test_requests_that_cannot_work_are_refused():
    samples = meuse_samples()
    for make, cause in (
        (lambda: Search(0).resolved(200_000), "matrix of 320 GB.*number of neighbours"),
        (lambda: Grid.covering((0, 0, 1e6, 1e6), 1), "1000000 x 1000000 cells.*cell size"),
        (lambda: Predictor(samples, BASE, Search(4, min_neighbours=5)), "Lower the minimum"),
        (lambda: Predictor(samples, MODELS["power"], mean=6), "Simple kriging"),
        (lambda: Predictor(samples, BASE, secondary=samples), "model of both variables"),
        (
            lambda: Predictor(meuse_samples("zinc"), replace(BASE, boxcox=0), mean=470),
            "transformed values",
        ),
        (lambda: krige(samples, BASE, [0, 0], support="block"), "a point has no area"),
        (lambda: krige(meuse_samples(covariate="dist"), BASE, [0, 0]), "each target needs as many"),
    ):
        with pytest.raises(PepitaError, match=cause):
            make()


@pytest.mark.parametrize("search", [None, Search(16)])
def test_cancel_stops_kriging(search):
    samples, seen = meuse_samples(), []
    with pytest.raises(Cancelled):
        krige(
            samples,
            BASE,
            Grid.covering(samples.bounds),
            search=search,
            progress=lambda done: seen.append(done) or done < 0.5,
        )
    assert 0.5 <= max(seen) < 0.7


@pytest.mark.parametrize("count", [1, 5, 16])
@pytest.mark.parametrize("on_lattice", [False, True])
def test_the_grouped_search_finds_what_the_tree_finds(count, on_lattice):
    xy = scattered(500, 0).xy
    tree = cKDTree(np.unique(xy.round(-2), axis=0) if on_lattice else xy)
    places = Grid.covering((-100.5, -100.5, 500, 500), 3).centres()
    places = places[compact_order(places)]
    np.testing.assert_array_equal(
        np.sort(nearest(tree, places, count)),
        np.sort(tree.query(places, count)[1].reshape(-1, count)),
    )
