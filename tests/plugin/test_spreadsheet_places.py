"""The window that imports a spreadsheet, for results without coordinates."""

import numpy as np
import pytest

from support.running import make_layer

XY = np.random.default_rng(0).uniform(0, 400, (30, 2))


@pytest.fixture
def opened(project, open_dialog, tmp_path, qtbot):
    """Gives the dialog's driver and the window, with the table read and the layer picked."""

    def open_window(text, places):
        project.addMapLayer(places)
        (tmp_path / "results.csv").write_text(text)
        user = open_dialog(unfolded=False)
        user.dialog.open_spreadsheet()
        sheet = user.dialog.spreadsheet
        sheet.file.setFilePath(str(tmp_path / "results.csv"))
        qtbot.waitUntil(lambda: sheet.idle and sheet.table.columnCount() > 0)
        assert not sheet.run.isEnabled() and "'Places from'" in sheet.notes.toPlainText()
        assert sheet.axes["X_FIELD"].isVisible() and not sheet.keys["KEY_FIELD"].isVisible()
        pick(sheet.places, sheet.places.findText(places.name()))
        qtbot.waitUntil(lambda: sheet.idle)
        return user, sheet

    return open_window


def pick(box, index):
    box.setCurrentIndex(index)
    box.activated.emit(index)


def test_the_window_asks_for_the_key_and_imports_by_it(opened, qtbot):
    plan = make_layer(XY, name="plan", number=np.arange(1, 31))
    rows = "".join(f"{row + 1};{30 - row};{XY[29 - row, 0]:.1f}\n" for row in range(29))
    user, sheet = opened(f"row;sample;P\n{rows}", plan)
    assert sheet.keys["KEY_FIELD"].isVisible() and not sheet.axes["X_FIELD"].isVisible()
    assert not sheet.run.isEnabled() and "more than one way" in sheet.notes.toPlainText()
    pick(sheet.keys["KEY_FIELD"], 1)
    qtbot.waitUntil(lambda: sheet.idle)
    assert sheet.keys["PLACES_KEY"].currentText() == "number"
    assert "no row in the table: 1 " in sheet.notes.toPlainText()
    with qtbot.waitSignal(sheet.accepted, timeout=20_000):
        sheet.run.click()
    user.settle()
    features = list(user.dialog.layers.layer.getFeatures())
    xs = [feature.geometry().asPoint().x() for feature in features]
    assert [feature["P"] for feature in features] == pytest.approx(xs, abs=0.05) and len(xs) == 29


def test_zones_are_loaded_but_not_studied(opened, project, qtbot):
    squares = [f"POLYGON (({x} 0, {x + 2} 0, {x + 2} 2, {x} 0))" for x in (0, 10)]
    zones = make_layer(squares, kind="Polygon", name="zones", zone=["A", "B"])
    user, sheet = opened("zone;P\na;5\nb;6\n", zones)
    with qtbot.waitSignal(sheet.accepted, timeout=20_000):
        sheet.run.click()
    assert project.mapLayersByName("results")[0].featureCount() == 2
    assert user.dialog.layers.layer is None
