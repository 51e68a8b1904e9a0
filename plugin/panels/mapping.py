"""The map's cells and outline."""

from __future__ import annotations

from qgis.core import QgsMapLayerProxyModel
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QCheckBox, QGroupBox

from ...algorithms.framework.text import tr
from ...algorithms.parameters.grid import outline_help
from ..study.layers import Layers
from ..widgets.controls import caption, form, narrow
from ..widgets.number_box import NumberBox


class MapPanel(QGroupBox):
    def __init__(self, layers: Layers) -> None:
        super().__init__(tr("Map"))
        self.layers, self.study = layers, layers.study
        self.cell_size = NumberBox(empty=tr("Automatic"))
        self.cell_size.setToolTip(
            tr(
                "In the raster's unit. Empty: a round size that gives at least 300 cells on the "
                "longer side."
            )
        )
        self.outline = QgsMapLayerComboBox()
        self.outline.setFilters(QgsMapLayerProxyModel.Filter.PolygonLayer)
        self.outline.setAllowEmptyLayer(True, tr("None"))
        self.outline.setLayer(None)
        self.outline.setToolTip(tr("Only cells whose centre is inside these polygons get a value."))
        narrow(self.outline)
        self.sampled = QCheckBox(tr("Keep to the sampled area"))
        self.sampled.setToolTip(outline_help())
        self.hull = QCheckBox(tr("Clip to the convex hull"))
        self.sampled.setChecked(self.study.options.outline)
        layout = form(self)
        for text, control in ((tr("Cell size"), self.cell_size), (tr("Mask"), self.outline)):
            layout.addRow(caption(text, control), control)
        layout.addRow(self.sampled)
        layout.addRow(self.hull)
        self.cell_size.edited.connect(lambda value: self.study.set_options(cell_size=value or None))
        self.sampled.clicked.connect(lambda on: self.study.set_options(outline=on))
        self.hull.clicked.connect(lambda on: self.study.set_options(hull=on))
        # The box picks a layer by itself when one is added or removed: only the user's pick counts.
        self.outline.activated.connect(lambda: layers.set_mask(self.outline.currentLayer()))
        self.outline.model().rowsInserted.connect(self._sync_mask)
        self.outline.model().rowsRemoved.connect(self._sync_mask)
        layers.changed.connect(self._sync_mask)
        self.study.changed.connect(self._sync)

    def _sync_mask(self) -> None:
        self.outline.setLayer(self.layers.mask)
        self.sampled.setEnabled(self.layers.mask is None)

    def _sync(self, topic: str) -> None:
        samples = self.study.samples
        if topic == "options":
            self.cell_size.set_value(self.study.options.cell_size)
            self.sampled.setChecked(self.study.options.outline)
            self.hull.setChecked(self.study.options.hull)
        elif topic == "samples" and samples is not None:
            left, bottom, right, top = samples.bounds
            self.cell_size.typical = max(right - left, top - bottom) / 300 or 1.0
