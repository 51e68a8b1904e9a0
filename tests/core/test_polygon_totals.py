"""Totals and areas over polygons, against exact block kriging, the map and simulation."""

from dataclasses import replace

import numpy as np
import pytest
from pyproj import Geod, Transformer
from scipy.special import ndtr
from shapely.geometry import Polygon, box

from pepita import core
from pepita.core.decisions.totals.doubt import DistributionDoubt
from support.stands import SIDE, exact_block_kriging, exponential_model, gaussian_field

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")
MODEL = exponential_model(0.2, 400)
LOG_MODEL = replace(MODEL, boxcox=0)
RNG = np.random.default_rng(0)
XY = RNG.uniform(0, SIDE, (120, 2))
Z = gaussian_field(XY, MODEL, RNG)
PLAIN = core.prepare_samples(*XY.T, 10 + Z)
SKEWED = core.prepare_samples(*XY.T, np.exp(Z))
SQUARE = box(0, 0, SIDE, SIDE)
STANDS = [box(x, y, x + 250, y + 250) for x in range(0, SIDE, 250) for y in range(0, SIDE, 250)]
GROUPS = ["west"] * 4 + ["east"] * 12


def assert_exact(row, bounds, factor=1):
    mean, variance = exact_block_kriging(XY, 10 + Z, MODEL, bounds)
    size = factor * box(*bounds).area / 1e4
    assert row.total == pytest.approx(size * mean, rel=0.001)
    assert row.upper - row.lower == pytest.approx(2 * 1.96 * size * variance**0.5, rel=0.03)


def test_polygons_groups_and_the_whole_are_exact_block_kriging():
    made = core.totals(PLAIN, MODEL, STANDS, groups=GROUPS, factor=3)
    west, east = made.groups
    assert (west.name, east.name, made.overall.samples) == ("west", "east", 120)
    assert_exact(made.polygons[5], STANDS[5].bounds, 3)
    assert_exact(west, (0, 0, 250, SIDE), 3)
    assert_exact(east, (250, 0, SIDE, SIDE), 3)
    assert_exact(made.overall, SQUARE.bounds, 3)
    assert made.overall.total == pytest.approx(sum(row.total for row in made.polygons))
    assert made.overall.plain_mean == pytest.approx(10 + Z.mean())


def test_overlaps_count_once():
    left, right = box(0, 0, 600, SIDE), box(300, 0, SIDE, SIDE)
    made = core.totals(PLAIN, MODEL, [left, right, left], groups=[1, 2, 1])
    assert_exact(made.overall, SQUARE.bounds)
    assert_exact(made.groups[0], left.bounds)
    assert_exact(made.groups[1], right.bounds)
    assert any("overlap: 3" in str(note) for note in made.notes)
    assert not any("overlap" in str(note) for note in core.totals(PLAIN, MODEL, STANDS[:2]).notes)


@pytest.mark.parametrize("side", [200, SIDE])
def test_skewed_totals_and_areas_agree_with_the_map_and_with_simulation(side):
    made = core.totals(SKEWED, LOG_MODEL, [box(0, 0, side, side)], threshold=2, mean=0)
    row, hectares = made.overall, side**2 / 1e4
    grid = core.Grid.covering((0, 0, side, side), side / 45)
    mapped = core.krige(SKEWED, LOG_MODEL, grid, mean=0)
    assert row.mean == pytest.approx(mapped.pred.mean(), rel=0.003)
    assert row.area_above == pytest.approx(hectares * mapped.exceedance(2).mean(), rel=0.005)

    fields = np.array(list(core.simulate(SKEWED, LOG_MODEL, grid, realisations=500, mean=0)))
    totals = hectares * fields.mean(axis=(1, 2))
    areas = hectares * (fields > 2).mean(axis=(1, 2))
    # The intervals also hold the doubt about the distribution, which simulation lacks.
    for truths, (lower, upper) in (
        (totals, (row.lower, row.upper)),
        (areas, (row.area_lower, row.area_upper)),
    ):
        assert np.mean((lower < truths) & (truths < upper)) > 0.93
        assert upper - lower < 1.6 * np.ptp(np.quantile(truths, [0.025, 0.975]))
    assert row.upper - row.total > row.total - row.lower

    thresholds, areas_above, amounts = made.curve
    assert np.interp(2, thresholds, areas_above) == pytest.approx(row.area_above, rel=0.03)
    score = (mapped.centre + mapped.spread - np.log(2)) / np.sqrt(mapped.spread)
    above = hectares * np.mean(mapped.pred * ndtr(score))
    assert np.interp(2, thresholds, amounts) == pytest.approx(above, rel=0.03)


@pytest.mark.parametrize(("threshold", "share"), [(-1, 1), (1e9, 0)])
def test_a_threshold_outside_the_values(threshold, share):
    row = core.totals(SKEWED, LOG_MODEL, STANDS[:1], threshold=threshold).overall
    assert [row.area_lower, row.area_above, row.area_upper] == pytest.approx([6.25 * share] * 3)


def test_normal_scores_take_a_negative_threshold():
    model = replace(MODEL, boxcox="scores")
    areas = [
        core.totals(core.prepare_samples(*XY.T, Z + shift), model, STANDS[:1], threshold=shift)
        for shift in (-10, 10)
    ]
    assert areas[0].overall.area_above == pytest.approx(areas[1].overall.area_above)


def test_normal_scores_of_crowded_samples_are_less_sure():
    crowded = np.r_[XY[:30], XY[30:] / 10]
    doubts = []
    for xy in (XY, crowded):
        samples = core.prepare_samples(*xy.T, np.exp(Z))
        doubts.append(
            DistributionDoubt.of(core.Predictor(samples, replace(MODEL, boxcox="scores")))
        )
    assert 0 < 5 * doubts[0].of_weights < doubts[1].of_weights


def test_a_distribution_that_misses_the_threshold_is_told():
    samples = core.prepare_samples(*XY.T, np.exp(2 * Z))
    with pytest.warns(core.PepitaWarning, match="The model expects"):
        core.totals(samples, MODEL.scaled(samples.values.var()), STANDS[:1], threshold=5)
    made = core.totals(samples, LOG_MODEL.scaled(4), STANDS[:1], threshold=5)
    assert not any("expects" in str(note) for note in made.notes)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:2263", "EPSG:32618"])
def test_hectares_are_true_in_any_crs(crs):
    lon, lat = (XY / SIDE / 10 + (-74, 40.7)).T
    corners = [-74, -73.9, -73.9, -74], [40.7, 40.7, 40.8, 40.8]
    move = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    samples = core.prepare_samples(*move(lon, lat), 10 + Z, crs=crs)
    made = core.totals(samples, MODEL, [Polygon(zip(*move(*corners)))])
    square_metres, _ = Geod(ellps="WGS84").polygon_area_perimeter(*corners)
    assert made.overall.hectares == pytest.approx(square_metres / 1e4, rel=0.001)


def test_a_polygon_without_a_mean_is_named_and_left_out():
    far = box(5000, 0, 5100, 100)
    with pytest.warns(core.PepitaWarning, match=r"left out of every sum: 1 \(features 1\)"):
        made = core.totals(PLAIN, MODEL, [STANDS[5], far], search=core.Search(12, radius=500))
    assert np.isnan(made.polygons[1].total) and made.polygons[1].hectares == pytest.approx(1)
    assert made.overall[1:] == pytest.approx(made.polygons[0][1:], nan_ok=True)
    with pytest.raises(core.PepitaError, match="No polygon can be added up"):
        core.totals(PLAIN, MODEL, [far], search=core.Search(12, radius=500))


def test_only_open_ground_counts():
    samples = core.prepare_samples(*XY.T, 10 + Z, barriers=box(-50, 480, 500, 520))
    made = core.totals(samples, MODEL, [box(0, 400, 400, 600)])
    assert made.overall.hectares == pytest.approx(6.4, rel=0.04)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"polygons": [STANDS[0], Polygon()]}, "These are not: 1"),
        ({"groups": ["one"]}, "one group"),
        ({"factor": 0}, "factor"),
        ({"level": 95}, "level"),
        ({"threshold": np.nan}, "threshold"),
    ],
)
def test_bad_input_is_refused(options, words):
    with pytest.raises(core.PepitaError, match=words):
        core.totals(PLAIN, MODEL, **{"polygons": STANDS, **options})


@pytest.fixture(scope="module", params=[None, 0])
def profiles(request):
    x, y = XY[:30].repeat(3, axis=0).T
    values = np.exp(0.3 * Z[:30, None] + 0.1 * Z[30:].reshape(30, 3) + (3, 2, 1.5)).ravel()
    layers = {"depths": np.tile([0, 10, 30], 30), "bottoms": np.tile([10, 30, 60], 30)}
    samples = core.prepare_samples(x, y, values, **layers)
    return samples, core.fit_model(samples, boxcox=request.param).model


def test_layers_add_up_to_a_stock_and_a_volume(profiles):
    thin = core.totals(*profiles, STANDS[:1], depth="0-10 cm; 10-30 cm; 30-60 cm", threshold=8)
    *layers, together = thin.whole
    assert (len(thin.polygons), together.depth) == (3, "0-60 cm")
    assert together.volume == pytest.approx(250**2 * 0.6)
    assert layers[1].total == pytest.approx(layers[1].mean * 6.25 * 0.2)
    assert together.total == pytest.approx(sum(row.total for row in layers))
    assert together.volume_above == pytest.approx(sum(row.volume_above for row in layers))
    for depths in ("0-60 cm", "0-30 cm; 10-60 cm"):
        thick = core.totals(*profiles, STANDS[:1], depth=depths, threshold=8).overall
        assert thick[3:] == pytest.approx(together[3:], rel=0.02, nan_ok=True)


@pytest.mark.parametrize("depth", [None, "0-10", "5 cm"])
def test_a_stock_needs_a_thickness_with_a_unit(profiles, depth):
    with pytest.raises(core.PepitaError, match="thickness in metres"):
        core.totals(*profiles, STANDS[:1], depth=depth)
