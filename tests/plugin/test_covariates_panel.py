"""Covariates in the dialog."""

import numpy as np
from qgis.PyQt.QtWidgets import QApplication

from pepita.plugin.sample import load_covariates
from support.running import column, read_band


def tick(user, name):
    menu = user.dialog.options.covariates.menu()
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if action.text() == name).trigger()
    user.settle()


def test_the_gain_is_shown_and_the_marks_are_of_what_is_left(meuse, open_dialog, run):
    distance, *_ = load_covariates()
    user = open_dialog("zinc")
    line, before = user.dialog.gain, user.product("variograms")[0].gamma
    assert line.isHidden()
    tick(user, distance.name())
    made = run(
        "fit", INPUT=user.dialog.layers.layer, FIELD="zinc", COVARIATES=[distance], TRANSFORM=3
    )
    assert not line.isHidden() and f" {round(made['GAIN'], 1):g}% ±" in line.text()
    marks, effect = user.product("variograms")[0].gamma, user.model.effect
    assert effect and marks[-1] < 0.7 * before[-1]
    user.click(user.dialog.buttons.script)
    exec(QApplication.clipboard().text(), names := {})
    np.testing.assert_allclose(column(names["variogram"]["OUTPUT"], "gamma"), marks, 1e-6)
    user.click(user.dialog.buttons.krige)
    [own] = user.dialog.kriging.maps
    np.testing.assert_allclose(read_band(own.source()), read_band(names["maps"]["PREDICTION"]))
    # A change by hand keeps the covariates, and the marks keep still.
    user.type(user.dialog.model.boxes["range"], "500")
    assert user.model.effect == effect and user.product("variograms")[0].gamma is marks
    user.pick(user.dialog.options.drift, "Linear (a coefficient for each covariate)")
    assert not user.model.scales and f" {round(user.product('gain').percent, 1):g}%" in line.text()
    tick(user, distance.name())
    assert line.isHidden() and not user.model.covariates
