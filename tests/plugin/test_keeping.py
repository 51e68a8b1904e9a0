"""The dialog keeps each field's work, and makes from it all that the toolbox would."""

import csv
import os
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsApplication, QgsRasterLayer
from qgis.PyQt.QtWidgets import QApplication

from pepita.algorithms.io.read.measurements import likely_field, measured_fields
from pepita.core import Model, Structure, read_model
from pepita.plugin.panels.all_fields import AllFieldsDialog
from pepita.plugin.study import files, store
from support.every_algorithm import make_raster
from support.running import column, make_layer, read_band

XY = np.random.default_rng(1).uniform(0, 1000, (60, 2))
Z = 5 + np.sin(XY[:, 0] / 150) + XY[:, 1] / 500


def work_on_zinc(user):
    user.pick(user.dialog.data.field, "zinc")
    user.type(user.dialog.model.boxes["range"], "777")
    user.click(user.dialog.candidates.keep)
    user.type(user.dialog.model.boxes["range"], "555")
    user.click(user.dialog.model.locks["range"])
    user.type(user.dialog.lags.max_lag, "1500")
    user.type(user.dialog.mapping.maximum, "1000")
    return user.model


def check_zinc(user, model):
    study = user.study
    assert user.model == model and study.draft.locks == {(0, "range")}
    assert (study.view.max_lag, user.dialog.mapping.maximum.value()) == (1500, 1000)
    assert 777 in [each.model.range for each in study.candidates]


def test_a_hand_fit_outlives_a_change_of_field(user):
    model = work_on_zinc(user)
    user.pick(user.dialog.data.field, "lead")
    assert user.study.draft.untouched and user.study.options.maximum is None
    user.pick(user.dialog.data.field, "zinc")
    check_zinc(user, model)
    user.click(user.dialog.buttons.undo)
    user.click(user.dialog.buttons.undo)
    assert user.model.range == 777


@pytest.mark.parametrize("new_dialog", [False, True])
def test_the_studies_are_saved_with_the_project(user, project, open_dialog, tmp_path, new_dialog):
    from pepita.plugin.sample import load_sample

    user.dialog.layers.set_mask(load_sample()[1])
    model, path = work_on_zinc(user), str(tmp_path / "p.qgz")
    user.type(user.dialog.mapping.cell_size, "40")
    layer = user.dialog.layers.layer.id()
    assert project.write(path)
    if new_dialog:
        user.dialog.release()
    project.clear()
    assert project.read(path)
    user = open_dialog() if new_dialog else user
    user.dialog.layers.choose(project.mapLayer(layer))
    user.settle()
    check_zinc(user, model)
    assert user.dialog.mapping.cell_size.value() == 40 and user.dialog.layers.mask is not None
    assert not project.isDirty()
    project.clear()


def test_map_all_fields_uses_the_hand_fits(project, open_dialog, tmp_path):
    project.addMapLayer(make_layer(XY + 2e5, ID=np.arange(60), a=Z, b=Z**2, flat=np.ones(60)))
    user = open_dialog()
    user.type(user.dialog.model.boxes["range"], "333")
    user.type(user.dialog.mapping.maximum, "6")
    user.type(user.dialog.mapping.cell_size, "100")
    user.pick(user.dialog.data.field, "b")
    user.click(user.dialog.buttons.all_fields)
    asking = user.dialog.findChild(AllFieldsDialog)
    assert asking.chosen == ["a", "b"]
    asking.folder.setFilePath(str(tmp_path))
    user.click(asking.run)
    [table] = project.mapLayersByName("Table of samples")
    assert column(table, "range")[0] == 333 and "2 of 2" in user.messages
    tops = [np.nanmax(read_band(tmp_path / "survey" / f"{name}.tif")) for name in "ab"]
    assert tops[0] <= 6 < tops[1]
    assert read_model(tmp_path / "survey/b.json").fitted["method"] == "auto"
    assert "For a, the model was set by hand" in (tmp_path / "survey/report.html").read_text(
        "utf-8"
    )
    assert [each.name() for each in user.dialog.kriging.maps] == ["a", "b"]


def test_the_options_give_the_toolboxs_map_and_the_script_does_too(
    project, open_dialog, run, tmp_path
):
    xy = np.vstack([XY, XY[:3]]) + 2e5
    layer = project.addMapLayer(make_layer(xy, z=np.r_[Z, Z[:3] + 0.2]))
    slope = np.add.outer(np.arange(14.0), np.zeros(14))
    path = make_raster(tmp_path / "c.tif", slope, 199800, 201200, 100, "EPSG:28992")
    project.addMapLayer(QgsRasterLayer(path, "height"))
    user = open_dialog()
    dialog, out = user.dialog, tmp_path / "out"
    dialog.options.covariates.menu().aboutToShow.emit()
    dialog.options.covariates.menu().actions()[0].trigger()
    user.pick(dialog.options.duplicates, "Keep them as repeated measurements")
    assert user.model.covariates == ("height",) and len(user.study.samples) == 63
    user.pick(dialog.mapping.support, "Block (the mean over each cell)")
    for box, text in (
        (dialog.options.neighbours, "20"),
        (dialog.mapping.minimum, "5"),
        (dialog.mapping.cell_size, "100"),
    ):
        user.type(box, text)
    assert np.nanmin(user.study.evidence.preview) >= 5
    dialog.options.folder.setFilePath(str(out))
    user.click(dialog.options.report)
    user.click(dialog.buttons.krige)
    user.click(dialog.buttons.krige)
    assert {file.name for file in out.iterdir()} == {
        f"z{n}{end}" for n in ("", "_2") for end in (".tif", "_var.tif", ".json", ".html")
    }
    given = {"DUPLICATES": 1, "NEIGHBOURS": 20, "MINIMUM": 5, "SUPPORT": 2, "OUTLINE": True}
    alone = run("krige", INPUT=layer, FIELD="z", COVARIATES=[path], CELL_SIZE=100, **given)
    user.click(dialog.buttons.script)
    exec(QApplication.clipboard().text(), names := {})
    for made in (out / "z.tif", names["maps"]["PREDICTION"]):
        np.testing.assert_allclose(read_band(made), read_band(alone["PREDICTION"]), 1e-9)


def test_a_hand_fit_comes_back_when_its_covariates_do(project, open_dialog, tmp_path):
    project.addMapLayer(make_layer(XY + 2e5, z=Z))
    slope = np.add.outer(np.arange(14.0), np.zeros(14))
    raster = QgsRasterLayer(
        make_raster(tmp_path / "c.tif", slope, 199800, 201200, 100, "EPSG:28992"), "c"
    )
    user = open_dialog()
    user.type(user.dialog.model.boxes["range"], "333")
    user.dialog.layers.set_reading(covariates=[project.addMapLayer(raster)])
    user.settle()
    assert user.model.range != 333 and user.model.covariates == ("c",)
    project.removeMapLayer(raster.id())
    user.settle()
    assert not user.model.covariates and 333 in [c.model.range for c in user.study.candidates]


def test_samples_in_degrees_take_a_cell_in_metres(project, open_dialog):
    project.addMapLayer(make_layer(XY / 1e5 + (-47, -22), "EPSG:4674", z=Z))
    user = open_dialog()
    user.type(user.dialog.mapping.cell_size, "50")
    assert "UTM 23S" in user.dialog.mapping.projected.text()
    for code, size in (("EPSG:31983", 50), ("EPSG:4674", 50 / 111_320)):
        user.click(user.dialog.buttons.krige)
        [made] = user.dialog.kriging.maps
        assert made.crs().authid() == code
        assert gdal.Open(made.source()).GetGeoTransform()[1] == pytest.approx(size)
        user.click(user.dialog.mapping.projected)


def test_an_error_goes_with_its_cause(user):
    user.type(user.dialog.mapping.cell_size, "0.0001")
    user.click(user.dialog.buttons.krige)
    assert "The grid would have" in user.messages
    user.type(user.dialog.mapping.cell_size, "100")
    assert not user.messages
    user.type(user.dialog.mapping.minimum, "50")
    assert "Every sample lies outside" in user.messages
    user.type(user.dialog.mapping.minimum, "")
    assert not user.messages


def test_it_starts_on_a_measurement(provider):
    rows = np.arange(60)
    columns = {
        "Nº": rows + 1,
        "ID_Ponto": Z,
        "etiqueta": np.random.default_rng(0).permutation(60) + 100,
        "E": XY[:, 0],
        "UTM Norte": Z,
        "fazenda": ["A"] * 60,
        "prof": np.full(60, 20),
        "N": [f"{value:.2f}".replace(".", ",") for value in Z],
        "Umidade": np.round(10 * Z),
    }
    layer = make_layer(XY, **columns)
    assert measured_fields(layer) == ["N", "Umidade"]
    assert (likely_field(layer), likely_field(layer, "gone", "prof")) == ("N", "prof")


def test_exports_hold_the_model(user, tmp_path):
    files.save_figure(user.study, str(tmp_path / "v.svg"), user.plot.draw, 1)
    files.save_variograms(user.study, str(tmp_path / "v.csv"))
    user.settle()
    assert "C0+C1 = 0.64" in (tmp_path / "v.svg").read_text("utf-8")
    last = list(csv.DictReader((tmp_path / "v.csv").read_text().splitlines()))[-1]
    assert (last["family_1"], last["range_1"], float(last["model"])) == ("spherical", "900.0", 0.64)


def test_old_stored_models_are_pruned(qgis_app, monkeypatch, tmp_path):
    monkeypatch.setattr(QgsApplication, "qgisSettingsDirPath", lambda: str(tmp_path))
    monkeypatch.setattr(store, "KEPT", 3)
    models = [Model(1, (Structure("spherical", 1, reach),)) for reach in range(1, 7)]
    paths = list(map(store.stored, models))
    assert all(map(Path.exists, paths))
    (foreign := paths[0].with_name("mine.json")).write_text("{}")
    for age, path in enumerate([foreign, *paths]):
        os.utime(path, (1e9 + age,) * 2)
    store.stored(models[0])
    assert set(foreign.parent.iterdir()) == {foreign, paths[0], *paths[-2:]}


def test_the_dialog_and_its_map_take_a_detection_limit_as_censored(project, open_dialog):
    project.addMapLayer(
        make_layer(XY + 2e5, z=["<4,5", *(f"{z:.2f}".replace(".", ",") for z in Z[1:])])
    )
    user = open_dialog()
    assert user.study.samples.censored and 4.5 in user.study.samples.limits.upper
    user.click(user.dialog.buttons.script)
    assert QApplication.clipboard().text().count('"BELOW_LIMIT": 2') == 2
    user.pick(user.dialog.options.below_limit, "Leave them out")
    assert len(user.study.samples) == len(Z) - 1
