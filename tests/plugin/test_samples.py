"""From a layer to a fitted variogram, and back to the layer's selection."""

import numpy as np
import pytest
from qgis.PyQt.QtCore import QPointF, Qt

from pepita.core.model.file import read_model
from support.running import make_layer


def test_an_empty_project_is_offered_the_sample(open_dialog, project):
    user = open_dialog()
    assert not user.dialog.isModal()
    assert not user.dialog.buttons.krige.isEnabled()
    user.click(user.dialog.welcome.sample)
    assert (user.study.samples.name, len(user.study.samples)) == ("zinc", 155)
    assert user.model.boxcox == 0
    assert user.dialog.mapping.outline.currentText() == "Meuse study area"
    assert user.plot.isVisible()
    assert not user.dialog.welcome.isVisible()
    user.dialog.use_sample()
    assert len(project.mapLayers()) == 2


def test_picking_a_layer_and_field_gives_the_toolbox_s_own_fit(meuse, project, open_dialog, run):
    rng = np.random.default_rng(1)
    other = make_layer(rng.uniform(0, 99, (40, 2)), name="a", id=range(40), v=rng.normal(size=40))
    project.addMapLayer(other)
    user = open_dialog()
    user.pick(user.dialog.data.layer, "a")
    assert user.study.samples.name == "v"
    user.pick(user.dialog.data.layer, "meuse")
    user.pick(user.dialog.data.field, "om")
    fitted = run(
        "fit", INPUT=meuse, FIELD="om", TRANSFORM=3, OUTPUT_MODEL="TEMPORARY_OUTPUT", REPORT=None
    )
    expected = read_model(fitted["OUTPUT_MODEL"])
    assert user.model == expected
    assert user.study.evidence.fit.aic == pytest.approx(fitted["AIC"])
    assert len(user.plot.handles()) == 2
    assert "2 of 155" in user.dialog.notes.text.toPlainText()
    assert [candidate.model for candidate in user.study.candidates] == [expected]


def test_selected_only_follows_the_selection(user, meuse):
    user.click(user.dialog.data.selected)
    assert "No features are selected" in user.messages
    assert not user.dialog.buttons.krige.isEnabled()
    meuse.selectByIds(list(range(60)))
    user.settle()
    assert sorted(user.study.samples.ids) == list(range(60))
    assert not user.messages
    assert user.model.range == 900
    user.click(user.dialog.data.selected)
    assert len(user.study.samples) == 155


def test_unsaved_edits_and_filters_are_followed(user, meuse):
    meuse.startEditing()
    meuse.deleteFeatures([0, 1, 2])
    user.settle()
    assert len(user.study.samples) == 152
    meuse.rollBack()
    meuse.setSubsetString("zinc > 200")
    user.settle()
    assert len(user.study.samples) == meuse.featureCount() < 152


def test_pairs_in_the_cloud_select_their_features(user, meuse):
    plot, cloud = user.open_page("cloud").plot, user.product("cloud")
    panel, pairs, ids = plot.panels[0], cloud.pairs, user.study.samples.ids
    # The mouse moves by whole pixels.
    corner = QPointF(panel.point(400, 1.9).toPoint())
    farthest, lowest = panel.to_data(corner)
    user.drag(plot, panel.point(1, panel.y[1]), corner)
    inside = (pairs.distance <= farthest) & (cloud.gamma >= lowest)
    boxed = {*ids[pairs.first[inside]], *ids[pairs.second[inside]]}
    assert boxed
    assert set(meuse.selectedFeatureIds()) == boxed
    top = cloud.gamma.argmax()
    ends = {ids[pairs.first[top]], ids[pairs.second[top]]}
    place = panel.point(pairs.distance[top], cloud.gamma[top])
    user.drag(plot, place, place, modifiers=Qt.KeyboardModifier.ShiftModifier)
    assert set(meuse.selectedFeatureIds()) == boxed | ends
    user.key(plot, Qt.Key.Key_Down)
    assert set(meuse.selectedFeatureIds()) == ends
    user.click(plot, QPointF(2, 2))
    assert not meuse.selectedFeatureIds()


def test_a_validation_point_selects_its_feature_without_shrinking_the_study(user, meuse):
    meuse.selectByIds(list(range(100)))
    user.click(user.dialog.data.selected)
    plot, made = user.open_page("evidence").plot, user.study.evidence.validation
    worst = np.abs(made.zscore).argmax()
    user.click(plot, plot.panels[1].point(made.pred[worst], made.zscore[worst]))
    (feature,) = meuse.selectedFeatures()
    assert feature["logzinc"] == made.observed[worst]
    assert len(user.study.samples) == 100


def test_longitude_and_latitude_are_studied_in_metres(project, open_dialog):
    rng = np.random.default_rng(2)
    xy = rng.uniform(0, 0.02, (30, 2)) + np.array([-47, -22])
    project.addMapLayer(make_layer(xy, "EPSG:4326", v=np.sin(200 * xy[:, 0]) + xy[:, 1]))
    triangle = "POLYGON ((-47 -22, -46.98 -22, -46.98 -21.98, -47 -22))"
    project.addMapLayer(make_layer([triangle], "EPSG:4326", "Polygon", "half"))
    user = open_dialog()
    user.pick(user.dialog.mapping.outline, "half")
    assert user.dialog.lags.max_lag.lineEdit().placeholderText().endswith(" m")
    assert user.model.range > 100
    assert np.isnan(user.study.evidence.preview).mean() == pytest.approx(0.5, abs=0.05)
    project.removeMapLayer(user.dialog.layers.mask)
    user.settle()
    assert 0.6 < np.isfinite(user.study.evidence.preview).mean() < 1
    user.click(user.dialog.mapping.sampled)
    assert np.isfinite(user.study.evidence.preview).all()


@pytest.mark.parametrize(
    ("values", "complaint"),
    [(["a<b>", "c", "d", "e"], "holds no numbers"), ([3.0] * 4, "no variation")],
)
def test_unusable_data_is_explained_in_the_message_bar(project, open_dialog, values, complaint):
    project.addMapLayer(make_layer([(0, 0), (1, 0), (0, 2), (3, 3)], v=values))
    user = open_dialog()
    assert "looks like a measurement" in user.messages
    user.pick(user.dialog.data.field, "v")
    assert complaint in user.messages
    assert "<b>" not in user.messages
    assert not user.dialog.buttons.krige.isEnabled()
