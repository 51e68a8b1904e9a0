"""Classes, true hectares, patches, and fuzzy c-means against scikit-fuzzy."""

import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import binary_dilation, gaussian_filter, label
from skfuzzy.cluster import cmeans

from pepita import core
from pepita.core.decisions.fuzzy import partition
from pepita.core.decisions.hectares import cell_hectares
from pepita.core.kriging.indicator import indicator_samples

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")
GRID = core.Grid(5e5, 75e5, 10, 10, 60, 80, "EPSG:31983")


def rolling(seed, width=4):
    return gaussian_filter(np.random.default_rng(seed).normal(size=GRID.shape), width)


def patches(classes):
    for own in np.unique(classes[classes > 0]):
        found, count = label(classes == own)
        yield from (found == number + 1 for number in range(count))


def test_breaks_rates_and_totals_by_hand():
    values, grid = [[1, 2, 2.5], [3, np.nan, 9]], core.Grid(5e5, 75e5, 100, 50, 2, 3, "EPSG:31983")
    made = core.classify(values, grid, breaks=[2, 5, 7], rates=[300, 200, 100, 0])
    assert made.classes.tolist() == [[1, 1, 2], [2, 0, 4]]
    assert (made.hectares.tolist(), made.total) == ([1, 1, 0, 0.5], 500)
    assert (made.low.tolist(), made.high.tolist()) == ([1, 2, 5, 7], [2, 5, 7, 9])
    np.testing.assert_array_equal(made.mean, [1.5, 2.75, np.nan, 9])
    assert "no area: 3" in str(made.notes[-1])


@pytest.mark.parametrize(
    "grid",
    [
        core.Grid(-60, -10, 0.05, 0.04, 500, 30, "EPSG:4326"),
        core.Grid(-47, -22, 1e-5, 1e-5, 1, 300, "EPSG:4674"),
        core.Grid(179.9, 60, 0.002, 0.002, 70, 100, "EPSG:4326"),
        core.Grid(-5.5e6, -3e6, 100, 100, 200, 100, "EPSG:3857"),
    ],
    ids=lambda grid: grid.crs,
)
def test_hectares_are_those_of_the_ground(grid):
    left, bottom, right, top = grid.bounds
    x, y = np.linspace((left, bottom), (right, top), 400).T
    ring = (
        np.r_[x, x * 0 + right, x[::-1], x * 0 + left],
        np.r_[y * 0 + bottom, y, y * 0 + top, y[::-1]],
    )
    degrees = pyproj.Transformer.from_crs(grid.crs, 4326, always_xy=True).transform(*ring)
    true = pyproj.Geod(ellps="WGS84").polygon_area_perimeter(*degrees)[0] / 1e4
    assert cell_hectares(grid)[0].sum() == pytest.approx(true, rel=1e-5)


def test_feet_are_not_metres():
    grid = core.Grid(1e6, 2e5, 100, 100, 1, 1, "EPSG:2263")
    assert cell_hectares(grid)[0].sum() == pytest.approx(0.3048**2, rel=1e-5)


def test_equal_areas_weigh_each_cell_by_its_ground():
    grid = core.Grid(0, 80, 1, 0.1, 700, 3, "EPSG:4326")
    made = core.classify(grid.centres()[:, 1].reshape(grid.shape), grid, classes=4)
    np.testing.assert_allclose(made.percent, 25, atol=0.25)
    tied = np.resize([0.0, 0, 0, 1], GRID.shape)
    assert core.classify(tied, GRID).percent.tolist() == pytest.approx([75, 25])
    assert core.classify(0 * tied, GRID).percent.tolist() == [100]
    with pytest.raises(core.PepitaError, match="only 2 classes"):
        core.classify(tied, GRID, rates=[1, 2, 3])


@given(st.integers(0, 999), st.floats(0.02, 3), st.floats(0, 2), st.booleans())
def test_no_small_patch_is_left_but_islands_and_large_ones_stay(seed, least, width, holes):
    values = np.where((rolling(seed + 1, 2) > 0.05) & holes, np.nan, rolling(seed, width))
    before, after = (core.classify(values, GRID, classes=4, min_area=area) for area in (0, least))
    assert after.hectares.sum() == pytest.approx(0.01 * np.isfinite(values).sum())
    for patch in patches(after.classes):
        alone = not (binary_dilation(patch) & ~patch & np.isfinite(values)).any()
        assert alone or 0.01 * patch.sum() >= least - 1e-9
    for patch in patches(before.classes) if width > 1 else ():
        assert 0.01 * patch.sum() < least or (after.classes == before.classes)[patch].all()


@pytest.mark.parametrize(("count", "fuzziness"), [(2, 1.3), (3, 1.3), (4, 2.0)])
def test_the_clusters_are_scikit_fuzzys(count, fuzziness):
    rng = np.random.default_rng(count)
    data = (
        rng.normal(size=(900, 3)) + 2.5 * rng.normal(size=(count, 3))[rng.integers(count, size=900)]
    )
    ours = partition(data, count, fuzziness, rng)
    runs = [cmeans(data.T, count, fuzziness, 1e-9, 3000, seed=seed) for seed in range(3)]
    centres, u, *_, coefficient = min(runs, key=lambda run: run[4][-1])
    np.testing.assert_allclose(
        *(own[np.argsort(own[:, 0])] for own in (ours.centres, centres)), atol=1e-3
    )
    assert ours.fpi == pytest.approx(1 - (count * coefficient - 1) / (count - 1), abs=1e-4)
    assert ours.nce == pytest.approx(-(u * np.log(u)).sum() / 900 / np.log(count), abs=1e-4)


@pytest.mark.parametrize("count", [2, 3, 4, 5])
def test_planted_zones_are_counted_and_found(count):
    rng, truth = np.random.default_rng(count), np.indices(GRID.shape)[1] * count // 80
    layers = [
        levels[truth] + rng.normal(0, 0.2, GRID.shape)
        for levels in (-np.arange(count), rng.permutation(count))
    ]
    made = core.find_zones(layers, GRID)
    assert made.count == count and [trial.count for trial in made.trials] == list(range(2, 9))
    assert np.mean(made.zones == count - truth) > 0.98 and made.explained.min() > 0.8
    assert made.means[:, 0] == pytest.approx(np.arange(1 - count, 1), abs=0.05)


def test_zones_ignore_units_repeat_and_can_be_driven():
    layers = [rolling(seed) + 0.5 * rolling(seed + 9, 1) for seed in range(3)]
    made = core.find_zones(layers, GRID, zones=4, min_area=1)
    other = core.find_zones(
        [1e-6 * layers[0], 1e5 * layers[1] + 7e5, -layers[2]], GRID, zones=4, min_area=1
    )
    np.testing.assert_array_equal(made.zones, other.zones)
    assert min(patch.sum() for patch in patches(made.zones)) >= 100
    assert (np.diff(made.means[:, 0]) > 0).all() and made.hectares.sum() == pytest.approx(48)
    assert "only 1 have a patch" in str(
        core.find_zones(layers, GRID, zones=3, min_area=40).notes[-1]
    )


def test_a_spike_gets_no_zone_and_a_flat_layer_is_named():
    spiked = rolling(0)
    spiked[5, 5] = 30 * spiked.std()
    made = core.find_zones([spiked, np.ones(GRID.shape)], GRID, zones=3, min_area=0)
    assert made.hectares.min() > 5 and "'2' is the same everywhere" in " ".join(
        map(str, made.notes)
    )


@pytest.mark.parametrize(
    "cells",
    [np.float32([0.1, 0.3, 0.7, 0.71]), np.array([1, 3, 7, 7.1]) * 0.1],
    ids=["32", "scaled"],
)
def test_a_cell_on_a_break_stays_below_it_however_it_was_rounded(cells):
    grid = core.Grid(5e5, 75e5, 10, 10, 1, 4, "EPSG:31983")
    made = core.classify(cells.astype(float)[None], grid, breaks=[0.1, 0.3, 0.7])
    assert made.classes.tolist() == [[1, 2, 3, 4]]
    samples = core.prepare_samples(*grid.centres().T, cells)
    assert indicator_samples(samples, 0.3).values.tolist() == [0, 0, 1, 1]


def test_a_layer_without_a_name_is_not_left_out_unsaid():
    with pytest.raises(core.PepitaError, match=r"Layers: 2\. Names: 1\."):
        core.find_zones([rolling(0), rolling(1)], GRID, names=["clay"])
