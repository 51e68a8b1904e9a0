"""Stations below 850 m, and a map of the night's temperature up to 2,000 m."""

from pathlib import Path

import numpy as np
import pytest

from support.running import column, make_layer, read_band
from support.tables import imported

CASES = Path(__file__).parents[1] / "cases"
DEM = str(CASES / "mountain_dem.tif")
PEAK = 338_500, 7_497_500
TRUTH = -2.7
"""The mean above 1,500 m."""


@pytest.fixture
def given(run):
    stations = imported(run, CASES / "mountain_stations.csv", CRS="EPSG:31983")["OUTPUT"]
    return {"INPUT": stations, "FIELD": "tmin", "COVARIATES": [DEM]}


def summit(run, given, **more):
    """The mean prediction and standard error above 1,500 m, and the run's outcome."""
    made = run("krige", **given, TEMPLATE=DEM, VARIANCE="TEMPORARY_OUTPUT", **more)
    high = read_band(DEM) > 1500
    stderr = np.sqrt(read_band(made["VARIANCE"])[high])
    return read_band(made["PREDICTION"])[high].mean(), stderr.mean(), made


@pytest.mark.parametrize("drift", [0, 1])
def test_the_floor_is_warned_of_and_the_variance_covers_the_truth(run, given, drift):
    mean, stderr, made = summit(run, given, DRIFT=drift)
    assert mean == pytest.approx(0, abs=0.01) and abs(mean - TRUTH) < 1.96 * stderr
    assert "points below 0" in made.warnings


@pytest.mark.parametrize("drift", [0, 1])
def test_with_a_lower_minimum_the_map_follows_the_slope(run, given, drift):
    mean, stderr, made = summit(run, given, DRIFT=drift, MINIMUM=-50)
    assert abs(mean - TRUTH) < min(2, 1.96 * stderr) and "points below" not in made.warnings


def test_a_polygon_on_the_summit_is_not_certain(run, given):
    x, y = PEAK
    corners = [(x, y), (x + 900, y), (x, y + 900), (x, y)]
    ring = ", ".join(f"{east} {north}" for east, north in corners)
    targets = make_layer([f"POLYGON (({ring}))"], crs="EPSG:31983", kind="Polygon")
    made = run("krigefeatures", **given, TARGETS=targets, DRIFT=1)
    assert column(made["OUTPUT"], "var")[0] > TRUTH**2 and "points below 0" in made.warnings
