"""Cleaning, judged on logs whose errors are known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely.geometry import box

from pepita import core
from pepita.core.parsing.times import parse_times
from support import farm
from support.logs import simulated_log

pytestmark = pytest.mark.filterwarnings("ignore::pepita.core.PepitaWarning")
NUMBERS = "edge delay outliers local_outliers pass_start pass_end turn stop speed_change overlap"
OFF = {**dict.fromkeys(NUMBERS.split(), 0), "minimum": -1e9}


def cleaned(log, timed=True, **options):
    return core.clean(*log.xy.T, log.values, times=log.times if timed else None, **options)


@pytest.mark.parametrize("timed", [True, False])
@pytest.mark.parametrize(
    "scene",
    [
        {},
        {"delay": 3},
        {"delay": 9},
        {"delay": 4, "turns": True},
        {"delay": 5, "wobble": 0.3},
        {"delay": 2, "step": 5, "swath": 6},
    ],
    ids=str,
)
def test_planted_errors_go_and_good_readings_stay(scene, timed):
    log = simulated_log(7, **scene)
    made, good = cleaned(log, timed), log.planted == ""
    assert np.mean(~made.kept[~good]) >= 0.95
    assert min(made.kept[good].mean(), made.kept[good & log.in_patch].mean()) >= 0.9
    assert abs(made.delay - scene.get("delay", 0)) <= 1
    assert np.median(np.abs(log.values / log.truth(made.xy) - 1)[made.kept]) < 0.04


@pytest.mark.parametrize("seed", range(6))
def test_without_evidence_the_delay_is_zero(seed):
    log, rng = simulated_log(seed, errors=False), np.random.default_rng(seed)
    aslant = 8 + np.sin(log.xy @ (0.25, 0.15))
    for values in (
        log.values,
        rng.normal(8, 1, len(log.xy)),
        aslant + rng.normal(0, 0.2, len(log.xy)),
    ):
        made = core.clean(*log.xy.T, values)
        assert made.delay == 0 and made.kept.mean() > 0.95
        np.testing.assert_array_equal(made.xy, log.xy)


@pytest.mark.parametrize(
    ("option", "reason", "planted"),
    [
        ({"minimum": None}, "zero", "zero"),
        ({"stop": 30}, "stop", "stop"),
        ({"turn": 30}, "turn", "turn"),
        ({"speed_change": 25}, "speed", "speed"),
        ({"overlap": 40}, "overlap", "overlap"),
        ({"pass_start": None}, "start", "start"),
        ({"outliers": 3.5}, "global", "spike"),
        ({"local_outliers": 3}, "local", "drop"),
    ],
)
def test_each_filter_works_alone_and_all_can_be_off(option, reason, planted):
    log = simulated_log(1, turns=planted == "turn")
    assert cleaned(log, **OFF).kept.all()
    made = cleaned(log, **{**OFF, **option})
    assert list(made.counts) == [reason] and np.mean(~made.kept[log.planted == planted]) > 0.85


def test_a_bad_stretch_that_agrees_with_itself_is_found_from_other_passes():
    log = simulated_log(2, errors=False)
    stretch = np.arange(20 * 201 + 60, 20 * 201 + 100)
    log.values[stretch] *= 0.55
    assert np.mean(~cleaned(log).kept[stretch]) > 0.9


def test_the_edge_goes_when_it_differs_or_is_asked_for():
    log = simulated_log(3, errors=False)
    x, y = log.xy.T
    inside = np.minimum(np.minimum(x + 5, 266 - x), np.minimum(y + 5, 405 - y))
    made = cleaned(log, **{**OFF, "edge": 12}, mask=box(-5, -5, 266, 405))
    clear = np.abs(inside - 12) > 0.1
    np.testing.assert_array_equal(made.kept[clear], inside[clear] > 12)
    assert (cleaned(log, **OFF, mask=box(-5, -5, 100, 405)).reason == "outside").sum() == (
        x > 100
    ).sum()
    rows = np.random.default_rng(0).permutation(len(x))
    poor = np.where(inside < 11, 0.5, 1) * log.values
    assert "edge" not in core.clean(x[rows], y[rows], log.values[rows]).counts
    assert not core.clean(x[rows], y[rows], poor[rows]).kept[inside[rows] < 8].any()


def test_times_put_shuffled_rows_in_order_and_degrees_change_nothing():
    log = simulated_log(4, delay=4)
    rows, made = np.random.default_rng(0).permutation(len(log.xy)), cleaned(log)
    x, y = log.xy[rows].T
    shuffled = core.clean(x, y, log.values[rows], times=log.times[rows])
    np.testing.assert_array_equal(shuffled.reason, made.reason[rows])
    degrees = core.clean(
        x / 103_262 - 47, y / 110_730 - 22, log.values[rows], times=log.times[rows], crs="EPSG:4326"
    )
    assert degrees.delay == made.delay and np.mean(degrees.reason == shuffled.reason) > 0.995
    assert "not a track" in " ".join(map(str, core.clean(x, y, log.values[rows]).notes))
    with pytest.raises(core.PepitaError, match="only be corrected along a track"):
        core.clean(x, y, log.values[rows], delay=3)


def test_a_grid_in_rows_is_no_track():
    x, y = np.mgrid[:30, :30].reshape(2, -1) * 10.0
    made = core.clean(x, y, 5 + np.sin(x / 50) + np.random.default_rng(0).normal(0, 0.1, 900))
    assert made.evidence is None and made.kept.mean() > 0.99


@settings(max_examples=15)
@given(st.integers(0, 999), st.integers(1, 6), st.integers(-3, 40), st.floats(0, 0.15))
def test_every_reading_is_kept_or_has_a_reason(seed, passes, delay, holes):
    log, rng = simulated_log(seed, passes=passes + 1, length=200), np.random.default_rng(seed)
    for column in (log.values, log.times, log.xy[:, 0]):
        column[rng.random(len(column)) < holes] = np.nan
    made = cleaned(log, delay=delay)
    assert made.kept.sum() + sum(made.counts.values()) == len(log.values)
    assert np.isfinite(made.xy[made.kept]).all() and (log.values[made.kept] > 0).all()
    assert {tuple(place) for place in made.xy[made.kept]} <= set(map(tuple, log.xy))


@pytest.mark.parametrize(
    ("cells", "steps"),
    [
        (["2025-03-05T23:59:59", "2025-03-06T00:00:01.500Z"], [2.5]),
        (["31/01/2025 08:00", "01/02/2025 08:01:00"], [86_460]),
        (["1/31/2025 11:59:00 AM", "1/31/2025 12:01:00 PM"], [120]),
        (["23:59:58", "0:00:02", None, "0:00:03"], [4, np.nan, np.nan]),
        (["1,5", 4], [2.5]),
    ],
)
def test_times_as_monitors_write_them(cells, steps):
    np.testing.assert_allclose(np.diff(parse_times(cells, "t")), steps)


@pytest.mark.reference
@pytest.mark.parametrize("name", farm.LOGS)
def test_a_real_log_agrees_better_with_itself(name):
    if not farm.FOLDER.exists():
        pytest.skip("the farm data are not there")
    x, y, values = farm.read_log(farm.FOLDER, name)
    made = core.clean(x, y, values, crs="EPSG:4326")

    def roughness(*columns):
        samples = core.prepare_samples(*columns, crs="EPSG:4326")
        return core.estimate_variogram(samples, max_lag=20, lags=1).gamma[0]

    assert made.kept.mean() > 0.7
    assert roughness(*made.xy[made.kept].T, values[made.kept]) < 0.7 * roughness(x, y, values)
