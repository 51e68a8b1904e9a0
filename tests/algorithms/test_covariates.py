"""Covariates in the toolbox: bands, the gain, the report, and rasters that go wrong."""

import json
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer
from scipy.ndimage import gaussian_filter

from support.every_algorithm import make_raster, refusal
from support.running import column, make_layer, read_band

CRS, SIDE = "EPSG:28992", 60
RNG = np.random.default_rng(0)
BANDS = gaussian_filter(RNG.normal(size=(4, SIDE, SIDE)), (0, 2, 2)) * 7
TRUTH = 20 + 2 * BANDS[2] + np.abs(BANDS[1])
ROWS, COLUMNS = np.divmod(RNG.choice(SIDE**2, 120, replace=False), SIDE)
XY = 2e5 + 10 * np.c_[COLUMNS + 0.3, SIDE - ROWS - 0.3]
Z = TRUTH[ROWS, COLUMNS] + RNG.normal(0, 0.3, len(XY))


def stack(path, bands=BANDS, titles=(), options=()):
    dataset = gdal.GetDriverByName("GTiff").Create(
        str(path), SIDE, SIDE, len(bands), gdal.GDT_Float64, list(options)
    )
    dataset.SetGeoTransform((2e5, 10, 0, 2e5 + 10 * SIDE, 0, -10))
    dataset.SetProjection(QgsCoordinateReferenceSystem(CRS).toWkt())
    for number, values in enumerate(bands, 1):
        dataset.GetRasterBand(number).WriteArray(values)
    for number, title in enumerate(titles, 1):
        dataset.GetRasterBand(number).SetDescription(title)
    return str(path)


@pytest.fixture
def given(tmp_path, provider):
    rasters = [stack(tmp_path / "sat.tif")]
    return {"INPUT": make_layer(XY, z=Z), "FIELD": "z", "COVARIATES": rasters, "ALL_BANDS": True}


def error(made):
    return np.sqrt(np.mean((read_band(made["PREDICTION"]) - TRUTH) ** 2))


def test_bands_improve_the_map_and_the_gain_names_them(run, given, tmp_path):
    on = {"TEMPLATE": given["COVARIATES"][0], "IMPORTANCE": "TEMPORARY_OUTPUT"}
    made = run("krige", **given, **on, REPORT=tmp_path / "r.html", OUTPUT_MODEL=tmp_path / "m.json")
    plain = run("krige", INPUT=given["INPUT"], FIELD="z", **on)
    assert error(made) < 0.3 * error(plain) and made["GAIN"] > 60
    assert column(made["IMPORTANCE"], "covariate").tolist()[:2] == ["sat@3", "sat@2"]
    assert column(made["IMPORTANCE"], "gain").sum() == pytest.approx(made["GAIN"])
    assert plain["GAIN"] == 0 and not len(column(plain["IMPORTANCE"], "gain"))
    beyond = (BANDS[:, ROWS, COLUMNS].min(axis=1)[:, None, None] > BANDS) | (
        BANDS[:, ROWS, COLUMNS].max(axis=1)[:, None, None] < BANDS
    )
    report = (tmp_path / "r.html").read_text("utf-8")
    assert f"{round(100 * beyond.any(axis=0).mean(), 1):g}% of the map lies outside" in report
    assert "part of the gain" in report and not made.warnings
    again = run("krige", **given, **on, MODEL=made["OUTPUT_MODEL"])
    np.testing.assert_array_equal(read_band(again["PREDICTION"]), read_band(made["PREDICTION"]))
    for name in ("fit", "validate"):
        assert run(name, **given, TRANSFORM=3, REPORT=tmp_path / "o.html")["GAIN"] == made["GAIN"]
    other = {**given, "COVARIATES": [stack(tmp_path / "dem.tif")]}
    assert "Missing: sat@1" in refusal(run, "krige", **other, MODEL=made["OUTPUT_MODEL"])


def test_a_script_gets_the_first_band_and_people_get_all(run, given, provider, tmp_path):
    def names(**more):
        made = run("fit", **{**given, **more}, OUTPUT_MODEL=tmp_path / "m.json")
        return json.loads(Path(made["OUTPUT_MODEL"]).read_text())["covariates"]

    assert provider.algorithm("krige").parameterDefinition("ALL_BANDS").defaultValueForGui()
    assert names(ALL_BANDS=None) == ["sat"]
    titled = stack(tmp_path / "s2.tif", BANDS[:2], ["red", "nir"])
    assert names(COVARIATES=[titled]) == ["s2@red", "s2@nir"]
    clear = stack(
        tmp_path / "air.tif", [BANDS[0], np.full((SIDE, SIDE), 255)], options=["ALPHA=YES"]
    )
    assert names(COVARIATES=[clear]) == ["air@1"]
    twins = [QgsRasterLayer(stack(tmp_path / f"{n}.tif", BANDS[n, None]), "ndvi") for n in (1, 2)]
    assert names(COVARIATES=twins) == ["ndvi", "ndvi (2)"]


def test_noise_is_said_not_to_help(run, given, tmp_path):
    noise = stack(tmp_path / "noise.tif", np.random.default_rng(1).normal(size=(20, SIDE, SIDE)))
    made = run("validate", **{**given, "COVARIATES": [noise]})
    assert made["GAIN"] <= 0 and "The covariates do not help" in made.log
    assert made["RMSE"] < 1.02 * run("validate", INPUT=given["INPUT"], FIELD="z")["RMSE"]


def test_a_linear_drift_has_coefficients(run, given):
    for more in ({"DRIFT": 1}, {"FAMILY": 2}):
        made = run("fit", **given, **more, COEFFICIENTS="TEMPORARY_OUTPUT")
        assert column(made["COEFFICIENTS"], "estimate")[3] == pytest.approx(2, abs=0.2)
        assert made["GAIN"] > 40


def test_it_goes_with_classes_blocks_polygons_and_simulation(run, given, tmp_path):
    soil = 1.0 + (np.arange(SIDE) // 10 % 2)[:, None] + np.zeros(SIDE)
    path, truth = stack(tmp_path / "soil.tif", soil[None]), TRUTH + 5 * soil
    given |= {"INPUT": make_layer(XY, z=Z + 5 * soil[ROWS, COLUMNS]), "CLASS_COVARIATES": [path]}
    extent = f"200000,200600,200000,200600 [{CRS}]"
    cells = {"EXTENT": extent, "CELL_SIZE": 40, "TRANSFORM": 1, "MAXIMUM": 60}
    blocks = run("krige", **given, **cells, SUPPORT=2, IMPORTANCE="TEMPORARY_OUTPUT")
    assert (
        np.std(read_band(blocks["PREDICTION"]) - truth.reshape(15, 4, 15, 4).mean(axis=(1, 3)))
        < 0.3
    )
    assert set(column(blocks["IMPORTANCE"], "covariate")[:2]) == {"soil", "sat@3"}
    square = make_layer(
        ["POLYGON ((200000 200400, 200200 200400, 200200 200600, 200000 200600, 200000 200400))"],
        kind="Polygon",
    )
    mean = run("krigefeatures", **given, TARGETS=square)["OUTPUT"]
    assert (
        abs(column(mean, "pred")[0] - truth[:20, :20].mean())
        < 3 * column(mean, "var")[0] ** 0.5
        < 0.6
    )
    fields = run(
        "simulate", **given, EXTENT=extent, CELL_SIZE=10, REALIZATIONS=8, AVERAGE=tmp_path / "a.tif"
    )
    assert np.std(read_band(fields["AVERAGE"]) - truth) < 0.5


@pytest.mark.parametrize(
    "name",
    ["krige", "fit", "validate", "dependence", "compare", "variogram", "variogrammap", "survey"],
)
def test_more_covariates_than_samples(run, given, tmp_path, name):
    many = np.tensordot(np.random.default_rng(2).normal(size=(45, 4)), BANDS, 1)
    given |= {
        "INPUT": make_layer(XY[:40], z=Z[:40]),
        "COVARIATES": [stack(tmp_path / "h.tif", many)],
    }
    more = {"FAMILIES": [0], "METHODS": [0]} if name == "compare" else {}
    made = run(
        name,
        **given,
        **more,
        FIELDS=["z"],
        DRIFT=0,
        CELL_SIZE=50,
        TRANSFORM=3,
        REPORT=tmp_path / "r.html",
    )
    assert "covariates" in made.log and (tmp_path / "r.html").exists()
    if name == "survey":
        assert "entered the covariance" in (tmp_path / "r.html").read_text("utf-8")


def test_what_a_covariate_does_not_cover_is_counted_and_named(run, given, tmp_path):
    north = make_raster(tmp_path / "north.tif", BANDS[0, :40], 2e5, 2e5 + 600, 10, CRS)
    rasters = [*given["COVARIATES"], north]
    made = run("krige", **{**given, "COVARIATES": rasters}, TEMPLATE=rasters[0])
    assert (
        f"{(ROWS >= 40).sum()} of 120 samples left out for having no value in a covariate: north"
        in made.warnings
    )
    assert "1200 (north: 1200)" in made.warnings.replace(",", "")
    away = make_raster(tmp_path / "away.tif", BANDS[0], 1e5, 1e5, 10, CRS)
    said = refusal(run, "krige", **{**given, "COVARIATES": [*rasters, away]})
    assert "the covariate 'away' has no value at any" in said
    deep = stack(tmp_path / "deep.tif", np.zeros((301, SIDE, SIDE)))
    assert "the limit is 300" in refusal(run, "krige", **{**given, "COVARIATES": [deep]})
