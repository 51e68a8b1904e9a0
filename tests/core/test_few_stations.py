"""What a station always reads reaches the map beside it, in time and in depth."""

import numpy as np
import pytest

from pepita import core

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")
LEVELS = 6


def kriged(axis, xy, readings):
    """The readings are (stations, levels)."""
    x, y = xy.repeat(LEVELS, axis=0).T
    level = np.tile(np.arange(LEVELS), len(xy))
    if axis == "time":
        return core.krige_times(x, y, readings.ravel(), level)
    return core.krige_depths(x, y, readings.ravel(), 20 * level, 20 * level + 20)


def readings_of(log_levels, rng):
    """Results under a limit of 10 count as half of it."""
    readings = np.exp(log_levels[:, None] + rng.normal(0, 0.35, (len(log_levels), LEVELS)))
    return np.where(readings < 10, 5.0, readings)


@pytest.mark.parametrize("axis", ["time", "depth"])
@pytest.mark.parametrize("count", [8, 16, 30])
def test_the_map_beside_a_well_is_near_what_it_reads(axis, count):
    factors = []
    for seed in range(3):
        rng = np.random.default_rng(seed)
        xy = rng.uniform(0, 120, (count, 2))
        readings = readings_of(rng.normal(5, 3, count), rng)
        first_level = [0] if axis == "time" else "0-20"
        beside = kriged(axis, xy, readings).map(xy + 0.1, first_level).pred.ravel()
        factors += list(np.abs(np.log(beside / readings[:, 0])))
    assert np.exp(np.mean(factors)) < 2


def test_the_highest_wells_of_a_plume_do_not_choose_the_scale_alone():
    for seed in range(10):
        rng = np.random.default_rng(seed)
        xy = rng.uniform(0, 120, (12, 2))
        plume = 10 - (((xy - xy[0]) / (25, 9)) ** 2).sum(axis=1) / 2
        assert kriged("time", xy, readings_of(plume, rng)).model.boxcox == 0


def test_stations_side_by_side_still_show_a_large_level_of_their_own():
    rng = np.random.default_rng(0)
    xy = rng.uniform(0, 1000, (20, 2))
    xy = np.vstack([xy, xy + 0.5])
    own_levels = rng.normal(0, 1, 40)
    readings = own_levels[:, None] + rng.normal(0, 0.3, (40, LEVELS))
    terms = kriged("time", xy, readings).model.along.terms
    of_the_site = sum(term.psill for term in terms if term.same_site)
    assert of_the_site == pytest.approx(own_levels.var(), rel=0.35)
