"""A CRS outlives the thread that a run had, whatever brought it in."""

import csv
import threading

import numpy as np
import pytest
from osgeo import gdal, osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingOutputLayerDefinition,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QThread
from scipy.spatial import ConvexHull

from pepita.algorithms.framework.threads import keep_pooled_threads, task_pool
from pepita.algorithms.io.crs import qgis_crs
from pepita.plugin.dialog import VariogramDialog
from support import farm
from support.desk import forget_crs, has_definition, pause, run_in_background
from support.driving import Driver
from support.every_algorithm import refusal
from support.logs import simulated_log
from support.running import column, make_layer, read_band

XY = np.random.default_rng(0).uniform(0, 1000, (40, 2))
Z = 5 + np.sin(XY[:, 0] / 200) + XY[:, 1] / 1000
OWN = "PROJ:+proj=tmerc +lon_0=-47.3 +x_0=1000 +lat_0=-22 +ellps=GRS80 +units=m"


@pytest.fixture
def desk(project):
    """Afterwards, every layer and every CRS that QGIS looks up must be whole."""
    forget_crs()
    codes = ["EPSG:4326"]
    yield codes
    found = [layer.crs() for layer in project.mapLayers().values() if layer.isSpatial()]
    found += map(QgsCoordinateReferenceSystem, codes)
    lost = [crs.description() for crs in found if not has_definition(crs)]
    forget_crs()
    assert lost == []


def loaded(project, path="TEMPORARY_OUTPUT"):
    return QgsProcessingOutputLayerDefinition(str(path), project)


def table(path, xy, names=("x", "y"), z=Z):
    np.savetxt(path, np.c_[xy, z], delimiter=",", header=",".join([*names, "z"]), comments="")
    return str(path)


def file_in(path, code, xy, z=Z):
    """Made without QGIS, which so has never seen its CRS."""
    options = ["X_POSSIBLE_NAMES=x", "Y_POSSIBLE_NAMES=y", "AUTODETECT_TYPE=YES"]
    source = gdal.OpenEx(
        table(path.with_suffix(".csv"), xy, z=z), gdal.OF_VECTOR, open_options=options
    )
    gdal.VectorTranslate(str(path), source, dstSRS=code, reproject=False)
    return str(path)


@pytest.mark.parametrize("output", ["TEMPORARY_OUTPUT", "a.gpkg", "a.shp"])
@pytest.mark.parametrize("crs", [None, "EPSG:4674", "EPSG:31983", OWN])
def test_from_a_table_to_true_hectares(desk, project, tmp_path, crs, output):
    degrees = crs in (None, "EPSG:4674")
    xy = (
        XY / (103_200, 110_700) + (-47, -22)
        if degrees
        else XY + np.array([3e5, 75e5]) * (crs != OWN)
    )
    file = table(tmp_path / "t.csv", xy, ("longitude", "latitude") if degrees else "xy")
    output = loaded(project, tmp_path / output if "." in output else output)
    desk += [crs] * bool(crs)
    run_in_background("pepita:importtable", {"FILE": file, "CRS": crs, "OUTPUT": output}, False)
    [points] = project.mapLayers()
    given = {"INPUT": points, "FIELD": "z", "FAMILY": 2, "HULL": True}
    made = run_in_background("pepita:krige", {**given, "PREDICTION": loaded(project)})
    assert gdal.Open(made["PREDICTION"]).GetProjection() and "no CRS" not in made.log
    given = {"RASTER": made["PREDICTION"], "RATES": "1", "OUTPUT": str(tmp_path / "rates.shp")}
    made = run_in_background("pepita:classify", given)
    assert made["TOTAL"] == pytest.approx(ConvexHull(XY).volume / 1e4, rel=0.01)
    assert "WGS_1984" in (tmp_path / "rates.prj").read_text()


def test_files_codes_and_extents_that_only_the_task_opens(desk, project, tmp_path):
    desk += ["EPSG:31983", "EPSG:32723", "EPSG:29193"]
    points = file_in(tmp_path / "p.gpkg", "EPSG:31983", XY + np.array([3e5, 75e5]))
    given = {"INPUT": points, "FIELD": "z", "FAMILY": 2, "TARGET_CRS": "EPSG:32723"}
    given |= {"EXTENT": "300000,301000,7500000,7501000 [EPSG:29193]", "CELL_SIZE": 100}
    made = run_in_background("pepita:krige", given, checked=False)
    project.addMapLayers([QgsVectorLayer(points), QgsRasterLayer(made["PREDICTION"])])
    assert osr.SpatialReference(gdal.Open(made["PREDICTION"]).GetProjection()).GetUTMZone() == -23


def test_a_model_opens_its_steps_layers_on_its_own_thread(desk, project, tmp_path):
    log = simulated_log(passes=12, length=150)
    readings = file_in(
        tmp_path / "log.gpkg", "EPSG:31982", log.xy + np.array([5e5, 75e5]), log.values
    )
    given = {"readings": readings, "field": "z", "breaks": "6", "rates": "4; 9", "smallest": 0}
    files = {
        "classify:Prescription": "r.shp",
        "krige:Prediction": "p.tif",
        "clean:Removed": "c.gpkg",
    }
    given |= {name: loaded(project, tmp_path / file) for name, file in files.items()}
    made = run_in_background("pepita:log_to_prescription", given)
    desk.append("EPSG:31982")
    assert project.count() == 3 and 1 < column(made["classify:Prescription"], "hectares").sum() < 2


def test_the_dialogs_threads_leave_a_crs_whole(desk):
    made = []
    thread = threading.Thread(target=lambda: made.append(qgis_crs("EPSG:5880")))
    thread.start()
    thread.join()
    QThread.msleep(50)
    desk.append("EPSG:5880")
    assert has_definition(*made)


def test_desktops_pool_keeps_its_threads_until_the_plugin_is_unloaded(qgis_app):
    undo = keep_pooled_threads()
    kept = task_pool().expiryTimeout()
    undo()
    assert kept < 0 < task_pool().expiryTimeout()


@pytest.fixture
def lost_crs(provider):
    """What another tool's task leaves behind."""
    forget_crs()
    made = []
    task_pool().start(lambda: made.append(QgsCoordinateReferenceSystem("EPSG:31984")))
    pause()
    assert made[0].isValid() and not has_definition(made[0])
    yield made[0]
    forget_crs()


def test_a_crs_that_lost_its_definition_is_an_error(run, project, lost_crs, qgis_iface, qtbot):
    layer = make_layer(XY + 2e5, z=Z)
    layer.setCrs(lost_crs)
    said = "QGIS has lost the definition of the CRS EPSG:31984"
    assert said in refusal(run, "krige", INPUT=layer, FIELD="z")
    assert said in refusal(run, "krige", INPUT=make_layer(XY, z=Z), FIELD="z", TARGET_CRS=lost_crs)
    project.addMapLayer(layer)
    dialog = VariogramDialog(qgis_iface)
    dialog.show()
    shown = Driver(dialog, qtbot).messages
    dialog.release()
    assert said in shown


@pytest.mark.slow
@pytest.mark.reference
def test_a_real_log_ends_in_its_true_hectares(desk, project, tmp_path):
    path = farm.FOLDER / "corn_monitor.csv"
    if not path.exists():
        pytest.skip(f"{path} is missing")
    run_in_background("pepita:importtable", {"FILE": str(path), "OUTPUT": loaded(project)})
    given = {"INPUT": next(iter(project.mapLayers())), "FIELD": "mass", "OUTLINE": True}
    made = run_in_background("pepita:krige", {**given, "PREDICTION": loaded(project)})
    given = {"RASTER": made["PREDICTION"], "RATES": "1; 1", "OUTPUT": str(tmp_path / "r.shp")}
    # Each reading covers `dist` inches of a swath of 360.
    inches = sum(float(row["dist"]) for row in csv.DictReader(path.read_text().splitlines()))
    cut = inches * 360 * 0.0254**2 / 1e4
    assert run_in_background("pepita:classify", given)["TOTAL"] == pytest.approx(cut, rel=0.1)
    assert np.isfinite(read_band(made["PREDICTION"])).any() and (tmp_path / "r.prj").exists()
