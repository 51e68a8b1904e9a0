"""What the maps in the plane give, for each depth and time."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from osgeo import gdal
from qgis.core import QgsVectorFileWriter, QgsVectorLayer
from scipy.stats import norm
from shapely.geometry import box

from support.every_algorithm import TEMPORARY
from support.running import column, make_layer, open_layer
from support.surveys import Survey
from support.ways import Toolbox

NAMES = ["0-20, 2024-03-02", "10-60, 2024-03-02", "0-20, 2024-03-04", "10-60, 2024-03-04"]


@pytest.fixture
def wells(run, tmp_path):
    way = Toolbox(Survey(("depth", "time")), tmp_path, run)
    return {**way.given, **way.asked, "MODEL": way.survey.write_model(tmp_path / "true.json")}


@pytest.fixture
def cells():
    return {"EXTENT": "400,700,400,600", "CELL_SIZE": 100}


def bands(path):
    return gdal.Open(path).ReadAsArray()


def band_names(path):
    raster = gdal.Open(path)
    return [raster.GetRasterBand(at + 1).GetDescription() for at in range(raster.RasterCount)]


def test_limits_and_the_chance_of_exceeding_have_every_band(run, wells, cells):
    outputs = dict.fromkeys(["STDERR", "LOWER", "UPPER", "EXCEEDANCE"], TEMPORARY)
    made = run("krigetimes", **wells, **cells, **outputs, THRESHOLD=0.5, LEVEL=0.8)
    truth = norm(bands(made["PREDICTION"]), np.sqrt(bands(made["VARIANCE"])))
    for name, wanted in zip(outputs, (truth.std(), *truth.interval(0.8), truth.sf(0.5))):
        assert_allclose(bands(made[name]), wanted, atol=1e-5)
        assert band_names(made[name]) == NAMES


def test_the_trend_follows_the_depth_alone(run, wells, cells):
    made = run("krigetimes", **wells, **cells, TREND_SURFACE=TEMPORARY)
    trend = bands(made["TREND_SURFACE"]).reshape(2, 2, -1)
    assert_allclose(trend, np.broadcast_to(trend[:1, :, :1], trend.shape))
    assert trend[0, 0, 0] != trend[0, 1, 0]


def test_the_summaries_of_a_simulation_are_for_each_level(run, wells, cells):
    made = run("simulate", **wells, **cells, REALIZATIONS=20, THRESHOLD=0, EXCEEDANCE=TEMPORARY)
    fields = bands(made["OUTPUT"]).reshape(20, 4, 2, 3)
    assert_allclose(bands(made["EXCEEDANCE"]), (fields > 0).mean(axis=0), atol=1e-6)
    assert all(name in own for name, own in zip(NAMES * 20, band_names(made["OUTPUT"])))


def test_each_target_gets_a_row_for_each_level(run, wells, tmp_path):
    """A GeoPackage's own key would repeat in them."""
    fields = make_layer(
        [box(0, 0, 300, 300).wkt, box(500, 0, 900, 300).wkt], "", "Polygon", n=[1, 2]
    )
    path = str(tmp_path / "fields.gpkg")
    options = QgsVectorFileWriter.SaveVectorOptions()
    QgsVectorFileWriter.writeAsVectorFormatV3(fields, path, fields.transformContext(), options)
    targets = QgsVectorLayer(path)
    targets.setCrs(fields.crs())
    made = run("krigefeatures", **wells, TARGETS=targets, OUTPUT=tmp_path / "means.gpkg")
    rows = open_layer(made["OUTPUT"])
    assert sorted(column(rows, "n")) == [1] * 4 + [2] * 4
    assert len(set(column(rows, "pred"))) == 8


def test_indicators_have_a_band_for_each_threshold_and_level(run, wells, cells):
    made = run("indicator", **{**wells, "MODEL": None}, **cells, THRESHOLDS="-0.5; 0.5")
    lower, higher = bands(made["OUTPUT"]).reshape(4, 2, 2, 3).swapaxes(0, 1)
    assert band_names(made["OUTPUT"])[1] == "z: probability above 0.5, 0-20, 2024-03-02"
    assert (lower >= higher).all() and lower.mean() > higher.mean() + 0.1


def test_a_plain_users_forms_have_not_grown(provider):
    added = {"DEPTH_FIELD", "BOTTOM_FIELD", "DEPTHS", "TIME_FIELD", "TIMES", "SECONDARY"}
    added |= {"WITHIN", "BARRIERS", "ERROR_FIELD"}
    for name in "krige", "krigefeatures", "indicator", "simulate", "krigerates", "plansamples":
        parameters = provider.algorithm(name).parameterDefinitions()
        shown = {own.name() for own in parameters if not own.flags() & own.Flag.FlagAdvanced}
        assert not shown & added, name
