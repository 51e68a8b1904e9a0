import pytest
from qgis.core import QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QEvent

from pepita.algorithms.framework.text import RESOURCES
from pepita.core.model.model import Model
from pepita.core.model.structure import Structure
from pepita.plugin.dialog import VariogramDialog
from support.driving import Driver, Gate


@pytest.fixture
def meuse(project):
    path = str(RESOURCES / "sample" / "meuse.geojson")
    return project.addMapLayer(QgsVectorLayer(path, "meuse"))


@pytest.fixture
def open_dialog(project, qgis_iface, qtbot):
    opened = []

    def start(field=None, model=None, unfolded=True):
        dialog = VariogramDialog(qgis_iface)
        if unfolded is not None:
            dialog.unfolder.unfold(unfolded)
        opened.append(dialog)
        if field:
            dialog.layers.choose(dialog.layers.layer, field)
        if model:
            dialog.editor.adopt(model)
        dialog.resize(1280, 680)
        dialog.show()
        driver = Driver(dialog, qtbot)
        driver.settle()
        return driver

    yield start
    for dialog in opened:
        if not sip.isdeleted(dialog):
            dialog.release()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def user(meuse, open_dialog):
    """On Meuse's log zinc, with a known model in place of the automatic fit."""
    return open_dialog("logzinc", Model(0.05, (Structure("spherical", 0.59, 900.0),)))


@pytest.fixture
def gate(monkeypatch, open_dialog):
    gates = []

    def make(owner, name):
        gates.append(Gate(monkeypatch, owner, name))
        return gates[-1]

    yield make
    for each in gates:
        each.opened.set()
