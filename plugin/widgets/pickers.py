"""Controls that pick layers, or a folder."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Callable

from qgis.core import Qgis, QgsMapLayerProxyModel, QgsProject, QgsRasterLayer
from qgis.gui import QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtCore import QSignalBlocker
from qgis.PyQt.QtWidgets import QMenu, QPushButton, QSizePolicy

from ...algorithms.framework.text import tr
from .controls import keep_narrow

if TYPE_CHECKING:
    from qgis.core import QgsMapLayer
    from qgis.PyQt.QtWidgets import QAction

# The kinds of vector layer, by the names of QGIS's filters.
POINTS = "PointLayer"
LINES = "LineLayer"
POLYGONS = "PolygonLayer"
# The rasters' names are cut to this many letters, since the button never widens for them.
_LONGEST_BUTTON_TEXT = 16


def list_only(box: QgsMapLayerComboBox, kinds: Sequence[str]) -> None:
    """Makes a box list the layers of these kinds: `POINTS`, `LINES` or `POLYGONS`."""
    if hasattr(Qgis, "LayerFilter"):
        # From QGIS 3.34. Joined filters are a plain number, and passing that is deprecated.
        filters = reduce(or_, [getattr(Qgis.LayerFilter, kind) for kind in kinds])
        box.setFilters(Qgis.LayerFilters(filters))
    else:
        box.setFilters(reduce(or_, [getattr(QgsMapLayerProxyModel.Filter, kind) for kind in kinds]))


class LayerPicker(QgsMapLayerComboBox):
    """Picks one of the project's layers or, if it is `optional`, none.

    It keeps no choice itself: it passes the user's to `on_picked`, and shows `layer_in_use()`.
    """

    def __init__(
        self,
        kinds: Sequence[str],
        tip: str,
        on_picked: Callable[[QgsMapLayer | None], None],
        layer_in_use: Callable[[], QgsMapLayer | None],
        optional: bool = True,
    ) -> None:
        super().__init__()
        self._layer_in_use = layer_in_use
        list_only(self, kinds)
        self.setAllowEmptyLayer(optional, tr("None"))
        self.show_layer_in_use()
        self.setToolTip(tip)
        keep_narrow(self)
        # The box picks a layer by itself when one is added or removed: only the user's pick counts.
        self.activated.connect(lambda: on_picked(self.currentLayer()))
        self.model().rowsInserted.connect(self.show_layer_in_use)
        self.model().rowsRemoved.connect(self.show_layer_in_use)

    def show_layer_in_use(self) -> None:
        layer = self._layer_in_use()
        self.setLayer(layer)
        if layer is None:
            self.setCurrentIndex(0 if self.allowEmptyLayer() else -1)


class RasterPicker(QPushButton):
    """A menu of the project's rasters, with a tick for each that is used."""

    def __init__(self, on_picked: Callable[[list[QgsRasterLayer]], None]) -> None:
        super().__init__(tr("None"))
        self._on_picked = on_picked
        self._ticked_ids: list[str] = []
        self.setAutoDefault(False)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setMenu(QMenu(self))
        self.menu().aboutToShow.connect(self._fill_menu)
        self.menu().triggered.connect(self._toggle_raster)

    def show_rasters(self, rasters: Sequence[QgsRasterLayer]) -> None:
        self._ticked_ids = [raster.id() for raster in rasters]
        text = ", ".join(raster.name() for raster in rasters) or tr("None")
        if len(text) > _LONGEST_BUTTON_TEXT:
            text = text[: _LONGEST_BUTTON_TEXT - 1] + "…"
        # A single ampersand would become a shortcut.
        self.setText(text.replace("&", "&&"))

    def _fill_menu(self) -> None:
        menu = self.menu()
        menu.clear()
        for layer in QgsProject.instance().layerTreeRoot().layerOrder():
            if isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal":
                action = menu.addAction(layer.name().replace("&", "&&"))
                action.setData(layer.id())
                action.setCheckable(True)
                action.setChecked(layer.id() in self._ticked_ids)
        if menu.isEmpty():
            menu.addAction(tr("The project has no raster files.")).setEnabled(False)

    def _toggle_raster(self, action: QAction) -> None:
        toggled_id = action.data()
        layer_ids = [layer_id for layer_id in self._ticked_ids if layer_id != toggled_id]
        if action.isChecked():
            layer_ids.append(toggled_id)
        rasters = [QgsProject.instance().mapLayer(layer_id) for layer_id in layer_ids]
        self._on_picked([raster for raster in rasters if raster])


class FolderPicker(QgsFileWidget):
    """Picks the folder for results. Left empty, it stands for temporary files."""

    def __init__(self, on_picked: Callable[[str], None]) -> None:
        super().__init__()
        self.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.lineEdit().setPlaceholderText(tr("Temporary files"))
        self.lineEdit().setAccessibleName(tr("Save in"))
        self.setToolTip(tr("Results are saved in this folder. No file that is there is replaced."))
        self.fileChanged.connect(on_picked)

    def show_folder(self, folder: str) -> None:
        """Shows a folder without calling `on_picked`."""
        if folder != self.filePath():
            with QSignalBlocker(self):
                self.setFilePath(folder)
