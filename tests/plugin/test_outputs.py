"""Model files, exports, kriging and the script."""

import csv
import json
import sys
from dataclasses import replace

import numpy as np
import pytest
from qgis import core, processing
from qgis.gui import QgsGui
from qgis.PyQt.QtCore import QLocale, Qt
from qgis.PyQt.QtWidgets import QApplication

from pepita.algorithms.framework.text import RESOURCES
from pepita.core.model.file import read_model, write_model
from pepita.core.model.model import Model
from pepita.core.model.structure import Structure
from pepita.plugin.study import parameters
from support.driving import CONTROL
from support.running import column, read_band

NESTED = Model(
    0.0123456789,
    (
        Structure("matern", 0.0023456789, 345.678912, 1.23456789, 33.3333333, 0.456789, 9.0),
        Structure("stable", 0.001, 1500.0, 0.7, 120.0, 0.0, 2.5),
    ),
    "linear",
    0.25,
)


def rasters(project):
    layers = project.mapLayers().values()
    return {layer.name(): layer for layer in layers if isinstance(layer, core.QgsRasterLayer)}


def last_command():
    if hasattr(QgsGui, "historyProviderRegistry"):
        return QgsGui.historyProviderRegistry().queryEntries()[-1].entry["python_command"]
    from processing.core.ProcessingLog import ProcessingLog

    return ProcessingLog.getLogEntries()[-1].text


def export(user, action, path):
    menu = user.dialog.buttons.export.menu()
    menu.popup(user.dialog.pos())
    user.click(menu, menu.actionGeometry(action).center())
    user.answer(path)


@pytest.fixture
def commas(qgis_app):
    before = QLocale()
    QLocale.setDefault(QLocale("pt_BR"))
    yield
    QLocale.setDefault(before)


def test_a_loaded_model_survives_whole(user, tmp_path):
    write_model(NESTED, tmp_path / "in.json")
    user.load(tmp_path / "in.json")
    panel = user.dialog.model
    assert (user.dialog.data.trend.key, user.dialog.data.power.value()) == ("linear", 0.25)
    for name in ("kappa", "azimuth", "ratio"):
        user.click(panel.locks[name], wait=False)
    user.click(panel.structures, panel.structures.tabRect(1).center())
    assert [panel.boxes[name].text() for name in ("kappa", "p", "ratio")] == ["0.7", "2.5", "0"]
    user.click(user.dialog.buttons.save)
    user.answer(tmp_path / "out")
    assert (tmp_path / "out.json").read_text() == (tmp_path / "in.json").read_text()
    user.type(panel.boxes["nugget"], "0.02")
    assert user.model == replace(NESTED, nugget=0.02)
    for name in ("kappa", "azimuth", "range"):
        user.click(panel.locks[name], wait=False)
    user.pick(panel.method, "Least squares (N)")
    user.click(panel.fit)
    assert [s.p for s in user.model.structures] == [9, 2.5]
    assert (user.model.structures[1].ratio, user.model.boxcox) == (0, 0.25)


def test_files_that_cannot_be_read_or_written_are_refused_by_cause(user, tmp_path):
    first = user.model
    (tmp_path / "bad.json").write_text(json.dumps({"format": "pepita-model", "version": 9}))
    user.load(tmp_path / "bad.json")
    assert "version 9" in user.messages
    assert user.model == first
    user.click(user.dialog.buttons.save)
    user.answer(tmp_path / "bad.json" / "inside.json")
    assert "could not be written" in user.messages


def test_figures_are_exported_from_the_open_tab(user, tmp_path):
    export(user, user.dialog.buttons.figure, tmp_path / "plot")
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    user.open_page("evidence")
    export(user, user.dialog.buttons.figure, tmp_path / "plot.svg")
    assert "Observed logzinc" in (tmp_path / "plot.svg").read_text()
    assert "Saved: plot.svg" in user.messages


def test_numbers_follow_the_locale_on_screen_and_never_in_files(commas, user, tmp_path):
    boxes = user.dialog.model.boxes
    assert boxes["nugget"].text() == "0,05"
    for typed, meant in (("0,125", 0.125), ("0.07", 0.07), ("1.200", 0.07), ("abc", 0.07)):
        user.type(boxes["nugget"], typed, wait=False)
        assert user.model.nugget == meant
    user.settle()
    assert "," in user.dialog.scores.values["RMSE"].text()
    user.click(user.dialog.candidates.keep)
    export(user, user.dialog.buttons.table, tmp_path / "table")
    export(user, user.dialog.buttons.ranking, tmp_path / "ranking")
    rows = list(csv.DictReader((tmp_path / "table.csv").read_text().splitlines()))
    assert [float(row["gamma"]) for row in rows] == user.product("variograms")[0].gamma.tolist()
    assert (rows[0]["azimuth"], rows[0]["estimator"], rows[0]["few_pairs"]) == ("", "matheron", "0")
    (row,) = csv.DictReader((tmp_path / "ranking.csv").read_text().splitlines())
    assert float(row["aic"]) == user.study.evidence.fit.aic
    assert "nugget 0.07" in row["model"]


def test_krige_loads_styled_rasters_and_its_history_runs_again(user, meuse, project, run, tmp_path):
    area = core.QgsVectorLayer(str(RESOURCES / "sample" / "meuse_area.geojson"), "area")
    project.addMapLayer(area)
    assert user.dialog.mapping.outline.currentLayer() is None
    user.pick(user.dialog.mapping.outline, "area")
    user.type(user.dialog.mapping.cell_size, "100")
    user.click(user.dialog.buttons.krige, wait=False)
    assert user.dialog.kriging.running
    user.settle()
    made = rasters(project)
    assert set(made) == {"logzinc: prediction", "logzinc: variance"}
    assert all(r.renderer().type() == "singlebandpseudocolor" for r in made.values())
    values = read_band(made["logzinc: prediction"].source())
    write_model(user.model, tmp_path / "m.json")
    given = {"FIELD": "logzinc", "MODEL": tmp_path / "m.json", "CELL_SIZE": 100, "MASK": area}
    np.testing.assert_array_equal(
        values, read_band(run("krige", INPUT=meuse, **given)["PREDICTION"])
    )
    user.type(user.dialog.model.boxes["range"], "300")
    project.removeAllMapLayers()
    again = eval(last_command(), {"processing": processing, **vars(core)})
    np.testing.assert_array_equal(values, read_band(again["PREDICTION"]))


@pytest.mark.parametrize("folders", ["ab", "ba"])
def test_the_prediction_lies_between_the_samples_and_its_variance(
    user, project, monkeypatch, tmp_path, folders
):
    paths = (str(tmp_path / folder / "map.tif") for folder in folders)
    real = core.QgsProcessingOutputLayerDefinition
    monkeypatch.setattr(parameters, real.__name__, lambda _, owner: real(next(paths), owner))
    user.type(user.dialog.mapping.cell_size, "200", wait=False)
    user.click(user.dialog.buttons.krige)
    order = [node.name() for node in project.layerTreeRoot().children()]
    assert order == ["meuse", "logzinc: prediction", "logzinc: variance"]
    assert len(rasters(project)) == 2


def test_the_script_reproduces_a_study_of_selected_features(user, meuse, project):
    meuse.selectByIds(list(range(20, 110)))
    user.click(user.dialog.data.selected)
    user.dialog.editor.adopt(replace(NESTED, field='a """ \\ é'))
    user.pick(user.dialog.lags.directions, "Two, at right angles")
    user.type(user.dialog.lags.azimuth, "22.5")
    user.type(user.dialog.mapping.cell_size, "100")
    user.click(user.dialog.mapping.hull)
    user.key(user.open_page("cloud").plot, Qt.Key.Key_Down)
    assert meuse.selectedFeatureCount() == 2
    user.click(user.dialog.buttons.script)
    script, gamma = QApplication.clipboard().text(), [v.gamma for v in user.product("variograms")]
    user.key(user.dialog.tabs, Qt.Key.Key_Return, CONTROL)
    values = read_band(rasters(project)["logzinc: prediction"].source())
    again = eval(last_command(), {"processing": processing, **vars(core)})
    np.testing.assert_array_equal(values, read_band(again["PREDICTION"]))
    model = user.model
    for leave in (meuse.removeSelection, project.removeAllMapLayers):
        leave()
        names = {}
        exec(script, names)
        assert read_model(names["model"]) == model
        np.testing.assert_array_equal(values, read_band(names["maps"]["PREDICTION"]))
        np.testing.assert_allclose(
            column(names["variogram"]["OUTPUT"], "gamma"), np.concatenate(gamma), rtol=1e-12
        )


def test_a_failed_krige_says_why_and_loads_nothing(user, project):
    box = user.dialog.mapping.cell_size
    user.key(box, Qt.Key.Key_Home)
    user.qtbot.keyClicks(box, "0.001")
    user.key(box, Qt.Key.Key_Return, CONTROL)
    assert "The grid would have" in user.messages
    assert not rasters(project)
    assert user.dialog.buttons.krige.isEnabled()


def test_the_map_is_made_and_shown_without_processings_own_modules(
    user, meuse, project, monkeypatch
):
    for module in (
        "tools.dataobjects",
        "tools.general",
        "gui.Postprocessing",
        "core.ProcessingLog",
    ):
        monkeypatch.setitem(sys.modules, f"processing.{module}", None)
    user.type(user.dialog.mapping.cell_size, "100")
    user.click(user.dialog.buttons.krige)
    made = rasters(project)
    assert set(made) == {"logzinc: prediction", "logzinc: variance"}
    assert all(r.renderer().type() == "singlebandpseudocolor" for r in made.values())
    message_raised = []
    user.dialog.study.message_raised.connect(message_raised.append)
    user.dialog.kriging.open_in_toolbox()
    assert "Save the model" in str(message_raised[0])
