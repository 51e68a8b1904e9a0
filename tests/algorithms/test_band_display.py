"""A map with a band for each depth: its legend on another band, and the elevation controller."""

import numpy as np
import pytest
from qgis import processing
from qgis.core import Qgis, QgsDoubleRange, QgsMapRendererSequentialJob, QgsMapSettings
from qgis.gui import QgsSingleBandPseudoColorRendererWidget
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtWidgets import QComboBox

from pepita.algorithms.display.colour_scales import ColourScale
from pepita.algorithms.display.elevation import band_elevations
from pepita.algorithms.display.styles import Ramp, applied_palette
from pepita.core.samples.intervals import Intervals
from pepita.core.samples.levels import Levels
from support.along import IN_DEPTH, profiles
from support.every_algorithm import model_file
from support.running import make_layer

needs_the_controller = pytest.mark.skipif(
    Qgis.QGIS_VERSION_INT < 33800, reason="bands have elevations from 3.38 on"
)


@pytest.fixture
def krige_layers(project, tmp_path):
    def krige(**settings):
        rows, values = profiles(15, equal=True)
        points = make_layer(rows[:, :2] + 2e5, z=values, top_cm=rows[:, 2], bottom_cm=rows[:, 3])
        given = {
            "INPUT": project.addMapLayer(points),
            "FIELD": "z",
            "DEPTH_FIELD": "top_cm",
            "BOTTOM_FIELD": "bottom_cm",
            "DEPTHS": "0-10; 10-30; 30-60",
            "MODEL": model_file(tmp_path, IN_DEPTH),
            "CELL_SIZE": 100,
            "PREDICTION": "TEMPORARY_OUTPUT",
        }
        processing.runAndLoadResults("pepita:krigedepths", {**given, **settings})
        return project.mapLayersByName("z: prediction")[0]

    yield krige
    project.clear()


def legend_of(layer):
    return layer.renderer().shader().rasterShaderFunction().colorRampItemList()


@pytest.mark.parametrize("saved", [False, True])
@pytest.mark.parametrize(
    "values",
    [np.linspace(4.281303, 8.6, 50), np.linspace(-0.013, 0.04, 50), np.geomspace(0.03, 7e4, 50)],
)
def test_the_legend_outlives_a_change_of_band(krige_layers, tmp_path, values, saved):
    layer = krige_layers()
    Ramp(ColourScale.of("value", values)).apply(layer)
    before = legend_of(layer)
    if saved:
        layer.saveNamedStyle(str(tmp_path / "style.qml"))
        layer.loadNamedStyle(str(tmp_path / "style.qml"))
    # This is the widget of the Layer Styling panel.
    panel = QgsSingleBandPseudoColorRendererWidget(layer, layer.extent())
    panel.findChild(QComboBox, "mBandComboBox").setCurrentIndex(1)
    layer.setRenderer(panel.renderer())
    after = legend_of(layer)
    assert layer.renderer().usesBands() == [2]
    assert [entry.color.name() for entry in after] == [entry.color.name() for entry in before]
    assert [float(entry.label.replace(",", "")) for entry in after] == [e.value for e in before]
    assert all(len(entry.label.partition(".")[2]) <= 3 for entry in after)
    assert applied_palette(layer) == "value"


def depths(tops, bottoms, unit=""):
    return Levels((Intervals("depth", np.array(tops, float), np.array(bottoms, float), unit),))


def test_depths_lie_below_zero_in_metres():
    layers = depths([0, 30], [30, 60], "cm")
    assert band_elevations(layers, upwards=False) == [(-0.3, 0), (-0.6, -0.3)]
    boreholes = depths([300, 310], [310, 320])
    assert band_elevations(boreholes, upwards=True) == [(300, 310), (310, 320)]
    sensors = depths([1, 2, 4], [1, 2, 4], "m")
    assert band_elevations(sensors, upwards=False) == [(-1.5, -1), (-3, -1.5), (-4, -3)]
    assert band_elevations(Levels(), upwards=False) == []


def picture(layer, elevations=None):
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setExtent(layer.extent())
    settings.setOutputSize(QSize(40, 40))
    if elevations:
        settings.setZRange(QgsDoubleRange(*elevations))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage()


@needs_the_controller
@pytest.mark.parametrize(("vertical", "sign"), [(0, -1), (2, 1)])
def test_the_elevation_controller_shows_each_depth(krige_layers, project, vertical, sign):
    layer = krige_layers(VERTICAL=vertical)
    slider = project.elevationProperties().elevationRange()
    assert [slider.lower(), slider.upper()] == sorted([0, sign * 0.6])
    ranges = [sorted([sign * top, sign * bottom]) for top, bottom in ((0.1, 0.3), (0.4, 0.5))]
    by_controller = [picture(layer, elevations) for elevations in ranges]
    assert by_controller[0] != by_controller[1]
    for band, shown in enumerate(by_controller, start=2):
        layer.renderer().setInputBand(band)
        assert picture(layer) == shown
