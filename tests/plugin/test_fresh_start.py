"""What the dialog starts on, and that nothing of one layer or project goes on to the next."""

import numpy as np
import pytest
from osgeo import gdal
from qgis import processing

from pepita.core import Model, Structure
from pepita.core.messages import Detail
from pepita.plugin.panels.notes import notes_as_html
from pepita.plugin.sample import load_sample
from pepita.plugin.study.state import Options, View
from support.running import make_layer

XY = np.random.default_rng(1).uniform(0, 1000, (40, 2))
Z = 5 + np.sin(XY[:, 0] / 150) + XY[:, 1] / 500 + np.random.default_rng(2).normal(0, 0.1, 40)


def farm(name="farm", **columns):
    return make_layer(XY + 2e5, name=name, **(columns or {"z": Z}))


def change_every_choice(user):
    user.study.set_view(estimator="pairwise", overlays=("matheron",), lags=7, directions=2)
    user.study.set_options(method="ols", hull=True, outline=False, counts=False, robust=True)
    user.study.set_options(cell_size=33, neighbours=9, support="block", report=True, minimum=1)
    user.dialog.layers.set_mask(load_sample()[1])
    user.settle()


@pytest.mark.parametrize("in_a_new_project", [False, True])
def test_the_next_layer_starts_as_in_a_new_dialog(user, project, open_dialog, in_a_new_project):
    change_every_choice(user)
    if in_a_new_project:
        project.clear()
    layer = project.addMapLayer(farm())
    if not in_a_new_project:
        user.pick(user.dialog.data.layer, "farm")
    user.settle()
    dialog = user.dialog
    assert dialog.layers.layer is layer is dialog.data.layer.currentLayer()
    assert (user.study.view, user.study.options, dialog.layers.mask) == (View(), Options(), None)
    assert dialog.model.method.key == "auto" and not dialog.pages["cloud"].robust.isChecked()
    newcomer = open_dialog()
    newcomer.dialog.layers.choose(layer)
    newcomer.settle()
    assert user.model == newcomer.model


def test_a_layer_gets_its_own_mask_back(user, project):
    area = load_sample()[1]
    user.dialog.layers.set_mask(area)
    project.addMapLayer(farm())
    user.pick(user.dialog.data.layer, "farm")
    assert user.product("mask") is None and user.dialog.mapping.outline.currentLayer() is None
    user.pick(user.dialog.data.layer, "meuse")
    assert user.dialog.layers.mask is area and user.product("mask") is not None


def test_choose_for_me_undoes_the_method(project, open_dialog):
    project.addMapLayer(farm())
    user = open_dialog()
    automatic, panel = user.model, user.dialog.model
    user.pick(panel.method, "Least squares (OLS)")
    user.click(panel.fit)
    assert user.model.fitted["method"] == "ols"
    user.click(panel.choose)
    assert (user.model, panel.method.key) == (automatic, "auto")


def test_the_method_stays_with_the_field_that_was_fitted_by_it(project, open_dialog):
    project.addMapLayer(farm(a=Z, b=Z[::-1]))
    user = open_dialog()
    panel = user.dialog.model
    user.pick(panel.method, "Least squares (OLS)")
    user.click(panel.fit)
    user.pick(user.dialog.data.field, "b")
    assert (panel.method.key, user.model.fitted["method"]) == ("auto", "auto")
    user.pick(user.dialog.data.field, "a")
    assert panel.method.key == "ols"


def test_undo_does_not_reach_into_work_that_was_thrown_away(user, project, tmp_path):
    path = str(tmp_path / "p.qgz")
    assert project.write(path)
    user.type(user.dialog.model.boxes["range"], "777")
    project.clear()
    assert project.read(path)
    user.dialog.layers.choose(user.dialog.layers.layer, "logzinc")
    user.settle()
    assert not user.dialog.buttons.undo.isEnabled()
    project.clear()


@pytest.mark.parametrize("was_open", [False, True])
def test_a_reopened_project_starts_on_the_samples_and_not_on_their_residuals(
    meuse, project, open_dialog, qgis_iface, monkeypatch, tmp_path, was_open
):
    user = open_dialog("elev", Model(0.5, (Structure("spherical", 1, 900.0),))) if was_open else 0
    given = {"INPUT": meuse.id(), "FIELD": "elev", "FAMILY": 1, "OUTPUT": "TEMPORARY_OUTPUT"}
    residuals_id = processing.runAndLoadResults("pepita:validate", given)["OUTPUT"]
    samples_id, path = meuse.id(), str(tmp_path / "p.qgz")
    monkeypatch.setattr(qgis_iface, "activeLayer", lambda: project.mapLayer(residuals_id))
    assert project.write(path)
    project.clear()
    assert project.read(path)
    assert project.mapLayer(residuals_id).featureCount() == 0
    user = user or open_dialog()
    user.settle()
    assert user.dialog.data.layer.currentLayer().id() == user.dialog.layers.layer.id() == samples_id
    assert user.model is not None and user.messages == ""

    project.removeMapLayer(samples_id)
    user.settle()
    assert user.dialog.welcome.isVisible() and user.messages == ""
    project.clear()


def test_it_starts_on_the_active_layer_or_else_on_a_studied_one(
    project, open_dialog, qgis_iface, monkeypatch
):
    empty = make_layer([], name="empty", z=[])
    layers = project.addMapLayers([farm("a"), farm("b"), farm("c"), empty])
    monkeypatch.setattr(qgis_iface, "activeLayer", lambda: layers[1])
    user = open_dialog()
    assert user.dialog.layers.layer is layers[1]
    user.type(user.dialog.model.boxes["range"], "333")
    monkeypatch.setattr(qgis_iface, "activeLayer", lambda: empty)
    assert open_dialog().dialog.layers.layer is layers[1]


def test_an_id_is_never_the_first_field(project, open_dialog):
    ids = np.arange(40) + 1
    project.addMapLayer(farm("plan", fid=ids, sample_id=ids[::-1]))
    user = open_dialog()
    assert user.dialog.data.field.currentField() == "" and "looks like a measure" in user.messages
    assert not user.dialog.buttons.krige.isEnabled()
    user.pick(user.dialog.data.field, "fid")
    assert user.model is not None and user.messages == ""
    project.addMapLayer(farm("results", fid=ids, z=Z))
    user.pick(user.dialog.data.layer, "results")
    assert user.dialog.data.field.currentField() == "z"


@pytest.mark.parametrize(("projected", "size"), [(True, 50), (False, 50 / 111_320)])
def test_a_cell_size_for_degrees_is_in_metres(project, open_dialog, projected, size):
    project.addMapLayer(make_layer(XY / 1e5 + (-47, -22), "EPSG:4326", z=Z))
    user = open_dialog()
    user.study.set_options(projected=projected)
    user.type(user.dialog.mapping.cell_size, "50")
    assert user.dialog.mapping._cell_size_label.text() == "Cell (m)"
    user.click(user.dialog.buttons.krige)
    _, cell_width, *_ = gdal.Open(user.dialog.kriging.maps[0].source()).GetGeoTransform()
    assert cell_width == pytest.approx(size)


def test_the_first_screen_picks_the_mask(meuse, open_dialog):
    area = load_sample()[1]
    user = open_dialog("elev", unfolded=False)
    user.pick(user.dialog.data.outline, area.name())
    assert user.dialog.layers.mask is area is user.dialog.mapping.outline.currentLayer()


def test_the_first_screen_counts_censored_results(project, open_dialog):
    limit = np.sort(Z)[6]
    results = [f"<{limit:.3f}" if value < limit else f"{value:.3f}" for value in Z]
    project.addMapLayer(farm(lab=results, z=Z))
    user = open_dialog("lab", unfolded=False)
    summary = user.dialog.unfolder.summary
    assert summary.isVisible() and "known only by a limit: 6 of 40" in summary.text()
    user.pick(user.dialog.data.field, "z")
    assert "limit" not in summary.text()


def test_the_notes_show_details_too(user):
    detail = Detail("An explanation.")
    user.study.damage_notes = [detail]
    user.study.set_options()
    assert "An explanation." in user.dialog.notes.text.toPlainText()
    assert "▲" not in notes_as_html([detail])
