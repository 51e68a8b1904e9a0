"""Strata in the dialog."""

import numpy as np
import pytest
from shapely.geometry import box

from pepita import core
from pepita.plugin.study.parameters import krige_parameters
from pepita.plugin.study.script import python_script
from support.fields import BASE, field_at
from support.running import make_layer

_rng = np.random.default_rng(0)
XY = _rng.uniform(1, 899, (70, 2))
Z = field_at(BASE, XY, _rng) + 6 * (XY[:, 0] > 600)
STRIPS = [box(west, 0, west + 300, 900) for west in (0, 300, 600)]


@pytest.fixture
def user(project, open_dialog):
    project.addMapLayer(make_layer(XY, z=Z))
    wkt = [strip.wkt for strip in STRIPS]
    project.addMapLayer(make_layer(wkt, kind="Polygon", name="fields", use=["soy", "soy", "corn"]))
    driver = open_dialog("z")
    driver.pick(driver.dialog.options.strata, "fields")
    driver.pick(driver.dialog.options.strata_field, "use")
    return driver


def test_the_dialog_the_toolbox_and_the_script_share_the_strata(user, run):
    samples = core.prepare_samples(*XY.T, Z, strata=[STRIPS[0].union(STRIPS[1]), STRIPS[2]])
    wanted = core.estimate_variogram(samples).gamma
    np.testing.assert_allclose(user.product("variograms")[0].gamma, wanted)
    given = krige_parameters(user.dialog.layers, user.model)
    given = {name: given[name] for name in ("INPUT", "FIELD", "MODEL", "STRATA", "STRATA_FIELD")}
    rmse = user.product("evidence").validation.scores.rmse
    assert user.model.strata and run("validate", **given)["RMSE"] == pytest.approx(rmse)
    script = python_script(user.dialog.layers, user.model)
    assert script.count('"STRATA": strata') == script.count("\"STRATA_FIELD\": 'use'") == 2


def test_they_are_kept_with_the_project_and_go_with_their_layer(user, project, open_dialog):
    model = user.model
    user.dialog.release()
    user = open_dialog()
    options = user.dialog.options
    assert (options.strata.currentText(), options.strata_field.currentField()) == ("fields", "use")
    assert user.model == model
    project.removeMapLayer(project.mapLayersByName("fields")[0])
    user.settle()
    assert not user.model.strata and not options.strata_field.isEnabled()
