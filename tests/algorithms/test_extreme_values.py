"""Any value that a box accepts gives a result or a plain refusal, and Cancel is always heard."""

import numpy as np
import pytest
from osgeo import gdal

from support.every_algorithm import make_raster, refusal
from support.logs import simulated_log
from support.running import Log, column, make_layer

XY = np.random.default_rng(0).uniform(0, 1000, (40, 2)) + 2e5
Z = 5 + np.sin(XY[:, 0] / 200)


@pytest.fixture
def noise(provider, tmp_path):
    values = np.random.default_rng(0).normal(size=(150, 150))
    return make_raster(tmp_path / "noise.tif", values, 2e5, 2e5, 5, "EPSG:28992")


@pytest.mark.parametrize("name", ["explore", "variogram", "dependence"])
@pytest.mark.parametrize(("lag", "said"), [(1e-300, "Too few"), (1e-9, "Too few"), (1e300, "far")])
def test_a_lag_beyond_the_reach_of_arithmetic_is_refused(run, name, lag, said):
    assert said in refusal(run, name, INPUT=make_layer(XY, z=Z), FIELD="z", MAX_LAG=lag)


def test_a_very_long_label_is_kept_whole_and_drawn_short(run, noise, tmp_path):
    given = {"RASTER": noise, "LABELS": "a" * 3000 + "; b", "MIN_AREA": 1}
    made = run("classify", **given, REPORT=tmp_path / "r.html")
    assert len(column(made["OUTPUT"], "label")[0]) == 3000 and (tmp_path / "r.html").exists()
    assert "shortened" in run("classify", **given, OUTPUT=tmp_path / "a.shp").warnings


def test_a_survey_reports_errors_too_large_to_square(run, tmp_path):
    given = {"FIELDS": ["z"], "FAMILY": 2, "CELL_SIZE": 250, "REPORT": tmp_path / "r.html"}
    with np.errstate(all="ignore"):
        assert (
            "known mean" in run("survey", INPUT=make_layer(XY, z=Z), MEAN=1e300, **given).warnings
        )


def test_sizes_beyond_the_field(run, noise):
    log = simulated_log(passes=6, length=100)
    given = {"INPUT": make_layer(log.xy + 2e5, z=log.values), "FIELD": "z"}
    assert "'swath' must be between" in refusal(run, "clean", **given, SWATH=1e300)
    made = run("zones", RASTERS=[noise], ZONES=2, MIN_AREA=1e300)
    assert column(made["OUTPUT"], "hectares").sum() == pytest.approx(750**2 / 1e4, rel=0.01)


def test_cancel_stops_the_tracing_of_classes(run, noise, monkeypatch):
    log, trace, traced = Log(), gdal.Polygonize, []

    def cancelling(band, mask, layer, *more, **named):
        log.cancel()
        try:
            return trace(band, mask, layer, *more, **named)
        finally:
            traced.append(layer.GetFeatureCount())

    monkeypatch.setattr(gdal, "Polygonize", cancelling)
    assert not run("classify", log, RASTER=noise) and traced == [0]
