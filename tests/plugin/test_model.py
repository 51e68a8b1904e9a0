"""Dragging, typing, locking, fitting, undoing and comparing."""

from dataclasses import replace

import numpy as np
import pytest
from qgis.PyQt.QtCore import QPointF, Qt

from pepita.core.automatic.request import Request
from pepita.core.fitting.fitter import Fitter
from pepita.core.fitting.specification import METHODS
from pepita.core.model.file import read_model, write_model
from pepita.core.model.model import Model
from pepita.core.model.structure import Structure
from pepita.plugin.widgets import plot as plot_module
from support.driving import CONTROL
from support.fields import simulated
from support.running import make_layer


def test_dragging_moves_the_model_and_its_boxes_and_is_one_undo(user):
    boxes, first = user.dialog.model.boxes, user.model
    user.drag(user.plot, user.grip(0), user.at(1400, 0.5))
    assert (user.model.range, user.model.sill) == pytest.approx((1400, 0.5), rel=0.01)
    assert (boxes["range"].value(), user.model.nugget) == (user.model.range, 0.05)
    second = user.model
    user.drag(user.plot, user.grip(-1), user.at(0, 0.2))
    assert boxes["nugget"].value() == user.model.nugget == pytest.approx(0.2, abs=0.005)
    assert user.model.sill == pytest.approx(second.sill)
    user.click(user.dialog.buttons.undo)
    assert user.model == second
    user.key(boxes["range"], Qt.Key.Key_Z, CONTROL)
    assert user.model == first
    user.click(user.dialog.buttons.redo)
    assert user.model == second


def test_the_lines_and_locks_confine_a_drag(user):
    user.drag(user.plot, user.at(1800, 0.64), user.at(1500, 0.5))
    assert (user.model.range, user.model.sill) == (900, pytest.approx(0.5, abs=0.005))
    psill = user.model.psill
    user.drag(user.plot, user.at(900, 0.1), user.at(600, 0.3))
    assert (user.model.range, user.model.psill) == (pytest.approx(600, abs=5), psill)
    reach = user.model.range
    user.click(user.dialog.model.locks["range"])
    user.drag(user.plot, user.grip(0), user.at(1200, 0.6))
    assert (user.model.range, user.model.sill) == (reach, pytest.approx(0.6, abs=0.005))


def test_a_drag_shows_evidence_draws_no_figure_and_escape_abandons_it(user, monkeypatch):
    first, aic, picture = user.model, user.dialog.scores.values["AIC"].text(), user.plot.grab()
    drawn = []
    real = plot_module.Plot._rasterise
    monkeypatch.setattr(plot_module.Plot, "_rasterise", lambda *a: drawn.append(real(*a)))
    user.drag(user.plot, user.grip(0), user.at(400, 0.4), release=False)
    assert user.dialog.model.boxes["range"].value() == pytest.approx(400, abs=5)
    user.until(lambda: user.study.evidence)
    assert user.dialog.scores.values["AIC"].text() != aic
    assert user.plot.grab().toImage() != picture.toImage()
    assert not drawn
    user.key(user.plot, Qt.Key.Key_Escape)
    assert user.model == first
    assert user.dialog.isVisible()


def test_dragging_off_the_plot_leaves_a_valid_model(user):
    user.drag(user.plot, user.grip(0), QPointF(-500, 2000))
    assert user.model.psill == 0 < user.model.structures[0].range
    user.drag(user.plot, user.grip(-1) - QPointF(5, 0), QPointF(0, 2000))
    assert user.model.sill > 0
    assert not user.messages


def test_typing_moves_the_handles_and_one_beyond_the_axes_can_be_dragged(user):
    user.type(user.dialog.model.boxes["range"], "1200")
    assert user.grip(0) == user.at(1200, user.model.sill)
    user.type(user.dialog.model.boxes["range"], "50000")
    start, box = user.grip(0), user.plot.panels[0].box
    assert box.contains(start)
    user.drag(user.plot, start, QPointF(box.center().x(), start.y()))
    assert user.model.range == pytest.approx(25000, rel=0.03)


def test_the_keys_move_the_handles_and_step_the_boxes(user):
    user.key(user.plot, Qt.Key.Key_Up)
    assert 0.05 < user.model.nugget < 0.07
    user.key(user.plot, Qt.Key.Key_Space)
    user.key(user.plot, Qt.Key.Key_Left)
    assert 880 < user.model.range < 900
    user.type(user.dialog.model.boxes["range"], "900")
    user.key(user.dialog.model.boxes["range"], Qt.Key.Key_Up)
    assert user.model.range == 910


def test_a_locked_parameter_is_held_by_every_method(user, meuse):
    meuse.setSubsetString("zinc > 400")
    user.settle()
    panel, fitter = user.dialog.model, Fitter(user.study.samples)
    user.click(panel.locks["nugget"])
    for position, method in enumerate(METHODS):
        user.pick(panel.method, panel.method.itemText(position), wait=False)
        user.click(panel.fit, wait=False)
        user.until(lambda: "fit" not in user.study.tasks.active)
        expected = Request("spherical", method, nugget=0.05).fit(fitter).fit.model
        assert (user.model.nugget, user.model.structures) == (0.05, expected.structures)
    user.click(panel.choose)
    assert user.model.nugget == 0.05
    assert user.model.fitted["automatic"]
    assert panel.locks["nugget"].isChecked()


def test_structures_are_added_fitted_and_removed(user):
    panel = user.dialog.model
    user.click(panel.add)
    assert (len(user.plot.handles()), user.model.sill) == (3, pytest.approx(0.64))
    user.pick(panel.family, "Gaussian")
    user.type(panel.boxes["range"], "250")
    user.click(panel.locks["range"])
    user.pick(panel.method, "Least squares (N)")
    user.click(panel.fit)
    assert [s.family for s in user.model.structures] == ["spherical", "gaussian"]
    assert user.model.structures[1].range == 250
    user.click(panel.structures, panel.structures.tabRect(0).center())
    assert not panel.locks["range"].isChecked()
    user.click(panel.remove)
    assert panel.boxes["range"].value() == 250
    assert panel.locks["range"].isChecked()
    user.click(panel.remove)
    assert user.model.structures == ()
    assert not panel.boxes["range"].isVisible()
    assert user.dialog.scores.values["IDE3"].text() == "0%"
    user.click(panel.add)
    assert len(user.model.structures) == 1


def test_a_power_model_has_a_handle_and_no_index(user):
    user.pick(user.dialog.model.family, "Power")
    user.type(user.dialog.model.boxes["kappa"], "2")
    assert "below 2" in user.messages
    assert user.dialog.model.boxes["kappa"].value() == 1.5
    user.type(user.dialog.model.boxes["psill"], "0.2")
    x = user.plot.handles()[1].x
    user.drag(user.plot, user.grip(0), user.at(x, 0.4))
    assert user.model.gamma(x) == pytest.approx(0.4, abs=0.01)
    assert user.dialog.scores.values["IDE3"].text() == "–"


def test_the_evidence_is_the_toolbox_s(user, meuse, run, tmp_path):
    preview = user.dialog.preview.image
    user.type(user.dialog.model.boxes["range"], "1000")
    write_model(user.model, tmp_path / "m.json")
    given = {"INPUT": meuse, "FIELD": "logzinc", "REPORT": None}
    held = run("fit", **given, FAMILY=1, NUGGET=0.05, PSILL=0.59, RANGE=1000)
    given["MODEL"] = tmp_path / "m.json"
    scores, indexes = run("validate", **given), run("dependence", **given, REPLICATES=1)
    shown = {name: label.text() for name, label in user.dialog.scores.values.items()}
    assert float(shown["AIC"]) == pytest.approx(held["AIC"], abs=0.05)
    for name in ("RMSE", "ME", "ER", "SER"):
        assert float(shown[name]) == pytest.approx(scores[name], abs=6e-4)
    assert shown["IDE3"] == f"{indexes['IDE3']:.1f}% strong"
    assert user.dialog.preview.image != preview
    user.click(user.dialog.mapping.hull)
    assert 0.3 < np.isnan(user.study.evidence.preview).mean() < 0.7


def test_clicking_a_candidate_returns_to_it(user):
    panel, first = user.dialog.candidates, user.model
    table = panel.table
    user.click(panel.keep)
    user.pick(user.dialog.data.trend, "Linear")
    names = [table.topLevelItem(row).text(0) for row in range(table.topLevelItemCount())]
    assert names == ["Spherical · linear", "Spherical"]
    user.click(table.viewport(), table.visualItemRect(table.topLevelItem(1)).center())
    assert user.model == first
    assert user.dialog.data.trend.currentText() == "Constant"
    user.key(table, Qt.Key.Key_Up)
    assert user.model.trend == "linear"
    user.click(panel.discard)
    assert [candidate.model for candidate in user.study.candidates] == [first]


@pytest.mark.parametrize(("size", "reach"), [(1.23456789e-9, 1.23456789e7), (9.87654321e7, 1e-3)])
def test_extreme_values_are_shown_stepped_and_never_rounded(project, open_dialog, size, reach):
    rng = np.random.default_rng(0)
    values = rng.normal(size=50) * size**0.5
    project.addMapLayer(make_layer(rng.uniform(0, 4 * reach, (50, 2)), crs="", v=values))
    model = Model(size / 3, (Structure("exponential", size, reach),))
    user = open_dialog("v", model)
    boxes = user.dialog.model.boxes
    assert float(boxes["psill"].text()) == pytest.approx(size, rel=1e-4, abs=0)
    for name in ("nugget", "psill", "range"):
        user.key(boxes[name], Qt.Key.Key_Return)
    assert user.model == model
    user.key(boxes["nugget"], Qt.Key.Key_Up)
    assert 1 < user.model.nugget / model.nugget < 1.1
    assert user.model == replace(model, nugget=user.model.nugget)


def test_the_dialog_starts_on_the_toolboxs_one_model(meuse, open_dialog, run):
    user = open_dialog("zinc")
    made = run("fit", INPUT=user.dialog.layers.layer, FIELD="zinc", TRANSFORM=3, REPORT=None)
    assert user.model == read_model(made["OUTPUT_MODEL"]) and not user.model.members
    assert "alone" in user.dialog.pages["variograms"].advice.text()
    assert user.dialog.candidates.table.currentItem().text(0).startswith("Chosen: ")


def test_a_curve_set_by_hand_has_the_classical_variance(project, open_dialog):
    xy = simulated(Model(1), 150, 0).xy
    z = np.sin(xy[:, 1] / 150) + np.random.default_rng(0).normal(0, 0.02 + xy[:, 0] / 1000)
    project.addMapLayer(make_layer(xy, z=z))
    user = open_dialog("z")
    assert user.model.local_variance
    user.drag(user.plot, user.grip(0), user.at(300, 0.6))
    assert not user.model.local_variance
    assert "classical variance" in user.dialog.notes.text.toPlainText()


def test_dragging_leaves_an_average(meuse, open_dialog):
    user = open_dialog("zinc")
    user.pick(user.dialog.model.method, "Bayesian average")
    user.click(user.dialog.model.fit)
    advice, average = user.dialog.pages["variograms"].advice, user.model
    assert (user.dialog.data.transform.key, average.boxcox) == ("auto", 0) and average.members
    assert "ln(zinc)" in user.dialog.model.title() and "averages" in advice.text()
    assert user.dialog.candidates.table.currentItem().text(1) == "Average"
    user.drag(user.plot, user.grip(0), user.at(1200, 0.6))
    assert (user.model.members, user.model.minimum, user.model.fitted) == ((), 0, {})
    assert "uses it alone" in user.dialog.notes.text.toPlainText() and "alone" in advice.text()
    user.click(user.dialog.buttons.undo)
    assert user.model == average


def test_a_scale_with_a_shift_outlives_locks_and_refits(project, open_dialog):
    field = simulated(Model(0.1, [Structure("exponential", 1, 400)]), 120, 0)
    project.addMapLayer(make_layer(field.xy, z=np.maximum(np.exp(1.3 * field.values) - 0.3, 0)))
    user = open_dialog("z")
    scale, panel = user.model.transform, user.dialog.model
    assert scale.shift > 0 and user.product("variograms")[0].transform == scale
    user.click(panel.locks["nugget"])
    for control in (panel.fit, panel.choose):
        user.click(control)
        assert (user.model.transform, user.model.minimum) == (scale, 0)
