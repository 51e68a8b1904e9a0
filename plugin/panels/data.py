"""The top row: which samples, and their trend and transform."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import QgsFieldProxyModel, QgsMapLayerProxyModel
from qgis.gui import QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtCore import QSignalBlocker
from qgis.PyQt.QtWidgets import QCheckBox, QHBoxLayout, QWidget

from ...algorithms.framework.text import number, tr
from ...algorithms.parameters.samples import TRANSFORMS, key_of, transform_help, transform_named
from ...core.samples.trend import TRENDS
from ..study.layers import Layers
from ..widgets.controls import Choice, caption, narrow
from ..widgets.number_box import NumberBox


class DataPanel(QWidget):
    def __init__(self, layers: Layers) -> None:
        super().__init__()
        self.layers, self.study = layers, layers.study
        self.layer = QgsMapLayerComboBox()
        self.layer.setFilters(QgsMapLayerProxyModel.Filter.PointLayer)
        self.field = QgsFieldComboBox()
        self.field.setFilters(QgsFieldProxyModel.Filter.Numeric | QgsFieldProxyModel.Filter.String)
        self.selected = QCheckBox(tr("Selected only"))
        self.trend = Choice(TRENDS, lambda key: self._set_mean(trend=key))
        self.transform = Choice(
            TRANSFORMS, lambda key: self._set_mean(transform=transform_named(key))
        )
        self.transform.setToolTip(transform_help())
        self.power = NumberBox(-10, 10, 0.1, "")
        self.power.setToolTip(tr("Empty: estimated from the data."))
        self.power.setFixedWidth(self.power.sizeHint().width())
        self._power_label = caption("λ", self.power)
        self.power.setAccessibleName(tr("Box-Cox lambda"))
        line = QHBoxLayout(self)
        line.setContentsMargins(0, 0, 0, 0)
        for text, control, stretch in (
            (tr("Samples"), self.layer, 3),
            (tr("Field"), self.field, 2),
            ("", self.selected, 0),
            (tr("Trend"), self.trend, 1),
            (tr("Transform"), self.transform, 1),
        ):
            if text:
                narrow(control, 10)
                line.addWidget(caption(text, control))
            line.addWidget(control, stretch)
            line.addSpacing(8)
        line.addWidget(self._power_label)
        line.addWidget(self.power)
        self.layer.layerChanged.connect(layers.choose)
        self.field.activated.connect(lambda: layers.choose(layers.layer, self.field.currentField()))
        self.selected.clicked.connect(layers.use_selection)
        self.power.edited.connect(lambda v: self._set_mean(transform=transform_named("boxcox", v)))
        layers.changed.connect(self._sync_layer)
        self.study.changed.connect(self._sync)

    def _set_mean(self, **change: Any) -> None:
        self.study.set_mean(replace(self.study.draft.mean, **change))

    def _sync_layer(self) -> None:
        layers = self.layers
        if layers.layer is not None:
            with QSignalBlocker(self.layer):
                self.layer.setLayer(layers.layer)
        if self.field.layer() is not layers.layer:
            self.field.setLayer(layers.layer)
        self.field.setField(layers.field)
        self.selected.setChecked(layers.ids is not None)
        self.setEnabled(layers.layer is not None or self.layer.count() > 0)

    def _sync(self, topic: str) -> None:
        if topic != "model" or self.study.dragging:
            return
        mean, model = self.study.draft.mean, self.study.model
        transform = key_of(mean.transform)
        self.trend.show_key(mean.trend)
        self.transform.show_key(transform)
        self.power.set_value(mean.transform.power)
        self.power.typical = (model and model.transform.power) or 1.0
        self.power.lineEdit().setPlaceholderText(number(self.power.typical, 3) if model else "")
        for part in (self.power, self._power_label):
            part.setVisible(transform == "boxcox")
