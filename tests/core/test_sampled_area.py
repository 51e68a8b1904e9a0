import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pepita.core import prepare_samples
from pepita.core.samples.sampled_area import SampledArea

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")
GRID = np.mgrid[:20, :20].reshape(2, -1).T * 50.0


def holds(xy, places):
    area = SampledArea(prepare_samples(*np.transpose(xy), np.arange(len(xy))))
    assert area.contains(np.asarray(xy, float)).all()
    return area.contains(np.array(places, float)).tolist()


def test_a_grid_in_an_l_keeps_its_bay_empty_and_a_missing_sample_filled():
    shape = GRID[(GRID.min(axis=1) < 400) & (GRID != (200, 200)).any(axis=1)]
    inside, outside = [(200, 200), (-20, 525), (900, 365)], [(700, 700), (-50, 525), (900, 410)]
    assert holds(shape, inside + outside) == [True] * 3 + [False] * 3


def test_only_a_wide_gap_is_a_hole():
    away = np.hypot(*(GRID - 475).T)
    assert holds(GRID[away > 60], [(475, 475)]) == [True]
    assert holds(GRID[away > 250], [(475, 475), (475, 740)]) == [False, True]


@pytest.mark.parametrize("each", [300, 4000])
def test_passes_are_one_field_with_about_half_a_swath_around_it(each):
    xy = np.c_[np.tile(np.linspace(0, 600, each), 15), np.repeat(np.arange(15) * 30.0, each)]
    xy += np.random.default_rng(0).normal(0, 0.2, xy.shape)
    between = [(300, 15 + 30 * number) for number in range(14)]
    assert holds(xy, [*between, (300, -8), (300, -25)]) == [True] * 15 + [False]


def test_a_few_stations_keep_all_that_lies_between_them():
    stations = [(0, 0), (1000, 100), (900, 1000), (50, 800), (400, 350)]
    assert holds(stations, [(500, 70), (500, 880), (950, 500), (500, -400)]) == [True] * 3 + [False]


def test_a_sparse_survey_around_dense_clusters_stays_whole():
    clusters = np.repeat([(225, 225), (725, 625)], 600, axis=0)
    clusters = clusters + np.random.default_rng(0).normal(0, 8, clusters.shape)
    sparse = GRID[(GRID % 150 == 0).all(axis=1)]
    assert all(holds(np.vstack([sparse, clusters]), sparse[sparse.max(axis=1) < 900] + 75))


def test_two_distant_fields_stay_apart():
    fields = np.vstack([GRID / 5, GRID / 5 + (9000, 4000)])
    assert holds(fields, [(95, 95), (4500, 2100), (95, 220)]) == [True, False, False]


def test_samples_on_a_line_get_a_band():
    line = np.outer(np.arange(12), (30, 40))
    assert holds(line, [(45, 60), (53, 54), (100, 20)]) == [True, True, False]


@given(seed=st.integers(0, 999), count=st.integers(2, 300))
def test_it_holds_every_sample_and_follows_origin_and_units(seed, count):
    xy, places = np.split(np.random.default_rng(seed).uniform(0, 100, (count + 200, 2)), [count])
    places = places * 2 - 50
    assert holds(xy, places) == holds(xy[::-1] * 1000 + 7e6, places * 1000 + 7e6)
