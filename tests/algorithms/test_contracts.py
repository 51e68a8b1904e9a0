"""What QGIS promises its users, and Pepita must keep too: settings, the batch dialog, layers."""

from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsDatumTransform,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingUtils,
    QgsRasterLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QTextEdit

from pepita.algorithms.provider import ALGORITHMS
from pepita.core import progress
from support.along import series
from support.every_algorithm import settings
from support.running import Log, column, make_layer, open_layer, read_band
from support.tables import imported

CASES = Path(__file__).parents[1] / "cases"


@pytest.fixture
def case(run):
    """The parameters that krige a case's third column."""

    def parameters(name, crs="EPSG:31983", **more):
        made = imported(run, CASES / f"{name}.csv", **({"CRS": crs} if crs else {}))
        return {"INPUT": made["OUTPUT"], "FIELD": list(made.columns)[2], **more}

    return parameters


@pytest.fixture
def samples(provider):
    xy = np.random.default_rng(0).uniform(0, 1000, (40, 2))
    values = 5 + np.sin(xy[:, 0] / 200) + xy[:, 1] / 1000
    names = [f"P{number}" for number in range(40)]
    return make_layer(xy + 2e5, z=values, w=values**2, site=names, Error=values, error_2=values)


@pytest.mark.parametrize(
    ("name", "more", "said"),
    [
        ("no_data_code_999.9999", {}, "999.9999 looks like a no-data code"),
        ("wind_direction_around_north", {}, "angles that wrap at 360"),
        (
            "undeclared_no_data_samples",
            {"COVARIATES": "undeclared_no_data_elevation"},
            "holds -9999",
        ),
        ("soil_class_samples", {"COVARIATES": "soil_class_codes"}, "CLASS_COVARIATES"),
    ],
)
def test_doubtful_values_are_named(run, case, name, more, said):
    rasters = {key: [str(CASES / f"{file}.tif")] for key, file in more.items()}
    assert said in run("krige", **case(name, CELL_SIZE=20, **rasters)).warnings


def test_each_class_has_a_mean_of_its_own(run, case, tmp_path):
    codes = str(CASES / "soil_class_codes.tif")
    given = case("soil_class_samples", CLASS_COVARIATES=[codes])
    checked = run("validate", **given, OUTPUT="memory:")
    assert checked["RMSE"] < 1 and "CLASS_COVARIATES" not in checked.warnings
    made = read_band(run("krige", **given, TEMPLATE=codes)["PREDICTION"])
    means = [made[read_band(codes) == code].mean() for code in (1, 2, 3, 4)]
    assert means == pytest.approx([45, 15, 60, 25], abs=2)
    other = gdal.Translate(str(tmp_path / "more.tif"), codes)
    other.GetRasterBand(1).WriteArray(np.full((1, 1), 9), 0, 0)
    del other
    given["CLASS_COVARIATES"] = [str(tmp_path / "more.tif")]
    made = run("krige", **given, TEMPLATE=codes)
    assert (
        np.isnan(read_band(made["PREDICTION"])).sum() == 1
        and "there: 1 (more: 1)." in made.warnings
    )
    with pytest.raises(QgsProcessingException, match="from 2 to 40"):
        run(
            "krige",
            **case("ridges_samples", CLASS_COVARIATES=[str(CASES / "template_in_wgs84.tif")]),
        )


@pytest.mark.parametrize(
    "more", [{"MASK": "mask_in_wgs84.geojson"}, {"TEMPLATE": "template_in_wgs84.tif"}]
)
def test_samples_without_a_crs_are_not_mapped_in_another(run, case, more):
    more = {key: CASES / file for key, file in more.items()}
    with pytest.raises(QgsProcessingException, match="samples have no CRS"):
        run("krige", **case("two_fields_no_crs", "", **more))
    assert (
        np.nanmax(read_band(run("krige", **case("two_fields_no_crs", **more))["PREDICTION"])) > 38
    )


def test_a_rotated_template_is_refused(run, samples, tmp_path):
    template = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "turned.tif"), 10, 10)
    template.SetGeoTransform((2e5, 100, 20, 2.01e5, 20, -100))
    template.SetProjection("EPSG:28992")
    del template
    with pytest.raises(QgsProcessingException, match="rotated"):
        run("krige", INPUT=samples, FIELD="z", TEMPLATE=tmp_path / "turned.tif")


def test_a_no_data_value_that_is_switched_off_is_a_value(run, samples, tmp_path):
    file = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "c.tif"), 10, 10)
    file.SetGeoTransform((2e5, 100, 0, 2.01e5, 0, -100))
    file.GetRasterBand(1).WriteArray(np.arange(100).reshape(10, 10) % 37)
    file.GetRasterBand(1).SetNoDataValue(0)
    del file
    raster = QgsRasterLayer(str(tmp_path / "c.tif"))
    for used, empty in ((True, 3), (False, 0)):
        raster.dataProvider().setUseSourceNoDataValue(1, used)
        made = run(
            "krige", INPUT=samples, FIELD="z", FAMILY=2, COVARIATES=[raster], TEMPLATE=raster
        )
        assert np.isnan(read_band(made["PREDICTION"])).sum() == empty


@pytest.mark.parametrize("backwards", [False, True])
def test_the_chosen_datum_transformation_is_used(run, backwards):
    own, other = (QgsCoordinateReferenceSystem(f"EPSG:{code}") for code in (27700, 4326))
    xy = np.random.default_rng(0).uniform(0, 1000, (30, 2)) + np.array([4e5, 3e5])
    layer, found = make_layer(xy, "EPSG:27700", z=xy[:, 0]), []
    pair = (other, own) if backwards else (own, other)
    for operation in [each for each in QgsDatumTransform.operations(*pair) if each.isAvailable][:3]:
        context = QgsProcessingContext()
        chosen = context.transformContext()
        chosen.addCoordinateOperation(*pair, operation.proj)
        context.setTransformContext(chosen)
        place = QgsCoordinateTransform(own, other, chosen).transform(QgsPointXY(400500, 300500))
        found.append(place.x())
        targets = make_layer([tuple(place)], "EPSG:4326")
        given = {"INPUT": layer, "FIELD": "z", "TARGETS": targets, "OUTPUT": "memory:"}
        made = run("krigefeatures", context=context, **given, TREND=1, MODEL=nugget_model())
        assert column(made["OUTPUT"], "pred") == pytest.approx([400500], abs=0.02)
    assert np.ptp(found) > 1e-5


def nugget_model():
    path = Path(QgsProcessingUtils.generateTempFilename("plane.json"))
    path.write_text('{"format": "pepita-model", "version": 1, "nugget": 1, "trend": "linear"}')
    return path


@pytest.mark.skipif(not hasattr(QgsProcessingContext, "maximumThreads"), reason="before QGIS 3.32")
def test_the_contexts_threads_are_the_limit(run, samples):
    context, seen, log = QgsProcessingContext(), set(), Log()
    context.setMaximumThreads(1)
    log.progressChanged.connect(lambda _: seen.add(progress.thread_count()))
    run("variogram", log, context, INPUT=samples, FIELD="z")
    assert seen == {1}


@pytest.mark.parametrize("name", ["explore", "validate"])
@pytest.mark.parametrize("output", ["memory:", "out.gpkg"])
def test_results_keep_the_samples_own_attributes(run, samples, name, output, tmp_path):
    target = output if output == "memory:" else tmp_path / output
    made = run(name, **settings(name, samples), OUTPUT=target)
    own = {feature.id(): feature["site"] for feature in samples.getFeatures()}
    assert all(own[f["feature"]] == f["site"] for f in open_layer(made["OUTPUT"]).getFeatures())
    observed = column(made["OUTPUT"], "value" if name == "explore" else "observed")
    kept = column(made["OUTPUT"], "Error" if name == "explore" else "Error_3")
    np.testing.assert_array_equal([kept, column(made["OUTPUT"], "z")], [observed, observed])


@pytest.mark.parametrize("loaded", [True, False])
def test_every_layer_of_a_replaced_file_shows_the_new_map(run, project, case, tmp_path, loaded):
    from qgis import processing

    path, given = str(tmp_path / "map.tif"), case("two_fields_no_crs", FAMILY=2)
    project.addMapLayer(given["INPUT"])
    first = {**given, "FIELD": "z", "CELL_SIZE": 20, "PREDICTION": path}
    processing.runAndLoadResults("pepita:krige", dict(first))
    [ours] = (layer for layer in project.mapLayers().values() if layer.source() == path)
    theirs, place = project.addMapLayer(QgsRasterLayer(path)), QgsPointXY(512510, 7512510)
    assert all(layer.dataProvider().sample(place, 1)[0] < 50 for layer in (ours, theirs))
    again = {**first, "FIELD": "w", "CELL_SIZE": 50}
    (processing.runAndLoadResults if loaded else processing.run)("pepita:krige", again)
    for layer in (ours, theirs):
        assert layer.dataProvider().sample(place, 1)[0] > 400
        assert (layer.height(), layer.width()) == read_band(path).shape
    assert ours.renderer().classificationMin() > 200
    assert loaded or theirs.renderer().type() == "singlebandgray"


@pytest.mark.parametrize("name", ALGORITHMS)
def test_the_batch_dialog_with_each_output_blank(
    qgis_app, qtbot, project, samples, name, tmp_path, monkeypatch
):
    from processing.core.ProcessingResults import resultsList
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
    from processing.tools.dataobjects import createContext

    project.addMapLayer(samples)
    rows, values = series(20, 2)
    stations = make_layer(rows[:, :2], z=values, t=rows[:, 2], a_10=values, a_20=values)
    along = {"INPUT": project.addMapLayer(stations).id(), "FIELD": "z", "CELL_SIZE": 250}
    algorithm = qgis_app.processingRegistry().createAlgorithmById(f"pepita:{name}")
    stand = project.addMapLayer(make_layer([samples.extent().asWktPolygon()], kind="Polygon"))
    raster = str(CASES / "soil_class_codes.tif")
    given = {
        "importtable": {"FILE": str(CASES / "two_fields_no_crs.csv")},
        "stackcolumns": {"INPUT": stations.id()},
        "krigedepths": {**along, "DEPTH_FIELD": "t"},
        "krigetimes": {**along, "TIME_FIELD": "t"},
        "classify": {"RASTER": raster},
        "krigerates": {"INPUT": samples.id(), "FIELD": "z", "POPULATION": "w", "CELL_SIZE": 250},
        "totals": {"INPUT": samples.id(), "FIELD": "z", "AREAS": stand.id()},
        "prescribe": {"RASTERS": [raster]},
        "zones": {"RASTERS": [raster]},
        "plansamples": {"AREA": str(CASES / "mask_in_wgs84.geojson"), "COUNT": 5},
    }.get(name) or settings(name, samples.id(), cell=250)
    outputs = algorithm.destinationParameterDefinitions()
    # In the first row only the first output is filled in, and in the second only the others.
    filled = [outputs[:1], outputs[1:]]
    layers = sum(output.type() != "fileDestination" for output in outputs)
    # A survey loads its map in both rows, wherever the folder is.
    layers += name == "survey"
    # A terminal's folder loads nothing, and a terminal needs rates.
    layers -= name in ("classify", "prescribe", "zones")
    if name in ("classify", "zones"):
        given["RATES"] = "300; 100"
    dialog, before = BatchAlgorithmDialog(algorithm), project.count()
    panel, context = dialog.mainWidget(), createContext()
    panel.checkLoadLayersOnCompletion.setChecked(True)
    while panel.batchRowCount() < 2:
        panel.addRow()
    for row, own in enumerate(filled):
        for key, value in given.items():
            panel.wrappers[row][panel.parameter_to_column[key]].setParameterValue(value, context)
        if algorithm.parameterDefinition("THRESHOLD") and name != "validate":
            panel.wrappers[row][panel.parameter_to_column["THRESHOLD"]].setParameterValue(
                5, context
            )
        for output in own:
            cell = panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column[output.name()])
            cell.setValue(f"{tmp_path}/{output.name()}.{output.defaultFileExtension()}")
    # QGIS's own listing of a batch's reports fails, for any algorithm.
    listed = []
    monkeypatch.setattr(resultsList, "addResult", lambda **given: listed.append(given))
    dialog.show()
    dialog.runAlgorithm()
    # Newer versions run the rows as background tasks.
    text = dialog.findChild(QTextEdit, "txtLog").toPlainText
    qtbot.waitUntil(lambda: "Batch execution completed" in text(), timeout=120_000)
    log = text()
    # Its layer boxes would outlive their context, and answer when the layers go.
    sip.delete(dialog)
    assert log.count("correctly executed") == 2, log
    assert "not correctly generated" not in log and "NoneType" not in log
    assert all(str(tmp_path) in each["result"] or "summary" in each["name"] for each in listed)
    assert project.count() == before + layers
