"""A shore and barriers in the dialog."""

import numpy as np
import pytest
from qgis.core import QgsFeature, QgsGeometry

from pepita import core
from pepita.plugin.study.parameters import krige_parameters
from pepita.plugin.study.script import python_script
from support.lakes import GROUNDS, NOISY
from support.running import make_layer

WALL = GROUNDS["Thin wall"]
XY = WALL.places(60, 0)


@pytest.fixture
def user(project, open_dialog):
    project.addMapLayer(make_layer(XY, z=WALL.field(XY, 0, NOISY)))
    project.addMapLayer(make_layer([WALL.water.wkt], kind="Polygon", name="lake"))
    project.addMapLayer(make_layer([WALL.given["barriers"].wkt], kind="LineString", name="dam"))
    driver = open_dialog("z")
    driver.pick(driver.dialog.options.within, "lake")
    driver.pick(driver.dialog.options.barriers, "dam")
    return driver


def test_the_dialog_the_toolbox_and_the_script_share_the_distances(user, run):
    samples = core.prepare_samples(*XY.T, WALL.field(XY, 0, NOISY), **WALL.given)
    wanted = core.estimate_variogram(samples).gamma
    np.testing.assert_allclose(user.product("variograms")[0].gamma, wanted)
    given = krige_parameters(user.dialog.layers, user.model)
    given = {name: given[name] for name in ("INPUT", "FIELD", "MODEL", "WITHIN", "BARRIERS")}
    rmse = user.product("evidence").validation.scores.rmse
    assert user.model.barriers and run("validate", **given)["RMSE"] == pytest.approx(rmse)
    script = python_script(user.dialog.layers, user.model)
    assert script.count('"BARRIERS": barriers') == script.count('"WITHIN": within') == 2


def test_a_model_written_by_hand_is_kept_among_them(user, open_dialog, tmp_path):
    core.write_model(core.Model(0.1, [core.Structure("exponential", 1, 555)]), tmp_path / "m.json")
    user.load(tmp_path / "m.json")
    user.dialog.release()
    assert open_dialog().model.range == 555


def test_they_are_kept_and_followed(user, project, open_dialog):
    user.dialog.release()
    user = open_dialog()
    assert user.dialog.options.barriers.currentText() == "dam"
    [dam], feature, before = project.mapLayersByName("dam"), QgsFeature(), user.model.barriers
    feature.setGeometry(QgsGeometry.fromWkt("LINESTRING (0 500, 300 500)"))
    dam.startEditing()
    dam.addFeature(feature)
    dam.commitChanges()
    user.settle()
    assert user.model.barriers == pytest.approx(before + 300)
    project.removeMapLayer(dam)
    user.settle()
    assert not user.model.barriers and user.dialog.layers.confines.keys() == {"WITHIN"}


def test_they_count_among_the_inputs_that_no_file_may_replace(user):
    assert {"lake", "dam"} <= {layer.name() for layer in user.dialog.layers.input_layers}
