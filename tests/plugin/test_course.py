"""Known errors, normal scores, other lags, the robust cloud and the mean, in the dialog."""

import numpy as np
import pytest
from qgis.PyQt.QtCore import QPointF

from pepita.core import estimate_mean
from pepita.plugin.study.script import python_script
from support.reference import gstat, meuse
from support.running import column, make_layer, read_band


def notes(user):
    return user.dialog.notes.text.toPlainText()


def test_the_notes_give_the_mean_of_the_model_on_show(user):
    assert (
        f"mean of logzinc: {estimate_mean(user.study.samples, user.model).estimate[0]:.4g}"
        in notes(user)
    )
    user.pick(user.dialog.data.trend, "Linear")
    assert "Estimated trend" in notes(user) and "Estimated mean" not in notes(user)


def test_other_lags_are_set_kept_and_copied(user):
    lags = user.dialog.lags
    user.click(lags.more)
    user.type(lags.other.edges, "75; 150,5; 400,5; 900,5; 1500,5")
    assert user.product("variograms")[0].gamma == pytest.approx(gstat("edges_gamma"))
    assert not lags.max_lag.isEnabled()
    for key in ("cloud", "surface"):
        user.open_page(key)
        assert user.product(key) is not None
    user.pick(user.dialog.data.field, "lead")
    user.pick(user.dialog.data.field, "logzinc")
    made = {}
    exec(python_script(user.dialog.layers, user.model), made)
    assert column(made["variogram"]["OUTPUT"], "gamma") == pytest.approx(gstat("edges_gamma"))
    user.type(lags.other.edges, "near; far")
    assert "not a number" in lags.other.problem.text()
    user.type(lags.other.edges, "")
    user.type(lags.other.step, "100")
    assert user.product("variograms")[0].upper[:3].tolist() == [50, 150, 250]


def test_the_cloud_can_be_robust_and_can_be_fitted(user):
    page = user.open_page("cloud")
    user.click(page.robust, QPointF(8, 10))
    assert user.study.options.robust and page.plot.idle
    user.study.set_options(method="cloud")
    user.study.fit()
    user.settle()
    assert user.model.fitted["method"] == "cloud" and 700 < user.model.range < 1100


def test_normal_scores_are_fitted_by_hand_kept_and_mapped(user):
    user.pick(user.dialog.data.field, "zinc")
    user.pick(user.dialog.data.transform, "Normal scores")
    user.type(user.dialog.model.boxes["range"], "777")
    model = user.model
    user.pick(user.dialog.data.field, "lead")
    user.pick(user.dialog.data.field, "zinc")
    assert (
        user.model == model
        and model.transform.of_scores
        and user.dialog.data.transform.key == "scores"
    )
    made = {}
    exec(python_script(user.dialog.layers, model), made)
    assert 0.5 < column(made["variogram"]["OUTPUT"], "gamma").max() < 2


def test_the_error_field_belongs_to_its_field_and_reaches_the_map(project, open_dialog, run):
    data = meuse()
    fields = {"z": data["logzinc"], "w": data["lead"], "e": data["copper"] / 400}
    layer = project.addMapLayer(make_layer(np.c_[data["x"], data["y"]], **fields))
    user = open_dialog("z")
    user.pick(user.dialog.options.errors, "e")
    user.pick(user.dialog.data.field, "w")
    assert user.study.samples.errors is None
    user.pick(user.dialog.data.field, "z")
    assert (
        user.study.samples.errors is not None and user.dialog.options.errors.currentField() == "e"
    )
    user.dialog.kriging.start()
    user.settle()
    wanted = run("krige", INPUT=layer, FIELD="z", ERROR_FIELD="e", OUTLINE=True)["PREDICTION"]
    made = read_band(user.dialog.kriging.maps[0].source())
    assert made == pytest.approx(read_band(wanted), nan_ok=True)
