"""What the dialog says when a survey ends."""

import numpy as np
import pytest
from qgis.core import Qgis

from support.running import make_layer

RNG = np.random.default_rng(2)
XY = RNG.uniform(0, 1000, (80, 2)) + 2e5
Z = 5 + np.sin(XY[:, 0] / 110) + np.cos(XY[:, 1] / 130) + RNG.normal(0, 0.3, 80)


@pytest.mark.parametrize(
    ("first", "text", "level"),
    [
        (Z[0], "Maps made: 2 of 2.", Qgis.MessageLevel.Success),
        (None, "Maps made: 2 of 2, of which with warnings: 1.", Qgis.MessageLevel.Warning),
    ],
)
def test_a_survey_ends_in_green_only_without_warnings(project, open_dialog, first, text, level):
    project.addMapLayer(make_layer(XY, a=Z, b=[first and float(first), *Z[1:].tolist()]))
    user = open_dialog()
    user.type(user.dialog.mapping.cell_size, "100")
    user.dialog.kriging.start_survey(["a", "b"], "")
    user.settle()
    shown = {item.text(): item.level() for item in user.dialog.messages.items()}
    assert shown[text] == level
