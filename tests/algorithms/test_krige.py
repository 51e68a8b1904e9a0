import json
from dataclasses import replace

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsSingleBandPseudoColorRenderer,
)
from scipy import stats

from pepita.core import read_model
from pepita.core.model.file import model_from_json
from support.fields import BASE, meuse_samples, plain_lagrange
from support.legends import rounded_outwards
from support.meuse_layers import COARSE, GSTAT_GRID, LOGZINC, distance_raster, model_file
from support.reference import MEUSE, MEUSE_AREA, meuse, table, xy_of
from support.running import read_band, values_at

SETTINGS = {
    "ordinary": {},
    "nearest16": {"NEIGHBOURS": 16},
    "simple": {"MEAN": 5.9},
    "radius300": {"RADIUS": 300, "MIN_NEIGHBOURS": 4},
    "block": {"SUPPORT": 2},
    **{name: {} for name in ("linear", "drift", "anisotropic", "nested", "matern", "power")},
}


@pytest.mark.reference
@pytest.mark.parametrize("name", SETTINGS)
def test_rasters_match_gstat_by_map_coordinate(run, tmp_path, name):
    more = {"COVARIATES": [distance_raster(tmp_path)]} if name == "drift" else SETTINGS[name]
    made = run("krige", **LOGZINC, **GSTAT_GRID, MODEL=model_file(tmp_path, name), **more)
    expected = table("meuse_kriging")
    for output, column in (("PREDICTION", "pred"), ("VARIANCE", "var")):
        found = values_at(made[output], xy_of(expected))
        np.testing.assert_allclose(found, expected[f"{name}_{column}"], rtol=0, atol=1e-8)
    if name == "radius300":
        assert (
            f"without a prediction: {np.isnan(read_band(made['PREDICTION'])).sum()}"
            in made.warnings
        )


def test_a_layer_and_a_field_are_enough(run):
    made = run("krige", INPUT=MEUSE, FIELD="om")
    assert "2 of 155 samples left out" in made.warnings
    assert "Chosen automatically" in made.log
    prediction, dataset = read_band(made["PREDICTION"]), gdal.Open(made["VARIANCE"])
    assert prediction.shape == (390, 279)
    assert (
        np.nanmin(meuse()["om"]) - 2
        < prediction.min()
        < prediction.max()
        < np.nanmax(meuse()["om"]) + 2
    )
    assert dataset.GetSpatialRef().GetAuthorityCode(None) == "28992"
    assert model_from_json(dataset.GetMetadataItem("PEPITA_MODEL")).field == "om"


def test_the_saved_model_reproduces_the_automatic_map(run, tmp_path):
    given = {"INPUT": MEUSE, "FIELD": "zinc", **COARSE}
    first = run("krige", **given, TRANSFORM=2, TREND=1, OUTPUT_MODEL=tmp_path / "model.json")
    model = read_model(first["OUTPUT_MODEL"])
    assert (model.trend, model.unit, model.fitted["method"]) == ("linear", "m", "auto")
    assert -1 < model.boxcox < 0.3
    again = run("krige", **given, MODEL=first["OUTPUT_MODEL"])
    np.testing.assert_array_equal(read_band(again["PREDICTION"]), read_band(first["PREDICTION"]))


@pytest.mark.reference
@pytest.mark.parametrize("level", [0.8, 80])
def test_uncertainty_maps_of_a_log_model_follow_from_gstats_values(run, tmp_path, level):
    extras = dict.fromkeys(("STDERR", "LOWER", "UPPER", "EXCEEDANCE"), "TEMPORARY_OUTPUT")
    model = model_file(tmp_path, replace(BASE, boxcox=0))
    made = run(
        "krige",
        INPUT=MEUSE,
        FIELD="zinc",
        **GSTAT_GRID,
        MODEL=model,
        LEVEL=level,
        THRESHOLD=500,
        **extras,
    )
    rows = table("meuse_kriging")
    law = stats.lognorm(np.sqrt(rows["ordinary_var"]), scale=np.exp(rows["ordinary_pred"]))
    lagrange = plain_lagrange(BASE, meuse_samples().xy, xy_of(rows))
    mean, deviation = np.exp(-lagrange) * [law.mean(), law.std()]
    expected = mean, deviation**2, deviation, law.ppf(0.1), law.ppf(0.9), law.sf(500)
    for output, values in zip(("PREDICTION", "VARIANCE", *extras), expected):
        np.testing.assert_allclose(values_at(made[output], xy_of(rows)), values, rtol=1e-8)


def test_a_probability_needs_a_threshold(run):
    with pytest.raises(QgsProcessingException, match="needs a threshold"):
        run("krige", **LOGZINC, EXCEEDANCE="TEMPORARY_OUTPUT")


def test_a_model_file_overrules_the_trend_and_says_so(run, tmp_path):
    made = run("krige", **LOGZINC, **COARSE, MODEL=model_file(tmp_path, BASE), TREND=2)
    assert "were not used" in made.warnings
    assert (
        json.loads(gdal.Open(made["PREDICTION"]).GetMetadataItem("PEPITA_MODEL"))["trend"]
        == "constant"
    )


@pytest.mark.parametrize("order", ["ab", "ba"])
def test_the_rasters_load_named_styled_and_in_order(project, tmp_path, order):
    import processing

    given = {**LOGZINC, **COARSE, "MASK": MEUSE_AREA, "MODEL": model_file(tmp_path, BASE)}
    outputs = {
        key: str(tmp_path / f"{name}.tif") for key, name in zip(("PREDICTION", "VARIANCE"), order)
    }
    context = QgsProcessingContext()
    context.setProject(project)
    processing.runAndLoadResults("pepita:krige", {**given, **outputs}, context=context)
    names = [node.name() for node in project.layerTreeRoot().findLayers()]
    assert names == ["logzinc: prediction", "logzinc: variance"]
    for name in names:
        (layer,) = project.mapLayersByName(name)
        renderer, values = layer.renderer(), read_band(layer.source())
        assert isinstance(renderer, QgsSingleBandPseudoColorRenderer)
        limits = renderer.classificationMin(), renderer.classificationMax()
        assert list(limits) == rounded_outwards(values)
