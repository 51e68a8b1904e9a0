"""The top row: which samples, and their trend and transform."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Callable

from qgis.core import QgsApplication, QgsFieldProxyModel, QgsMapLayerProxyModel
from qgis.gui import QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtCore import QSignalBlocker
from qgis.PyQt.QtWidgets import QCheckBox, QHBoxLayout, QWidget

from ...algorithms.framework.text import number, tr
from ...algorithms.parameters.samples import TRANSFORMS, key_of, transform_help, transform_named
from ...core.samples.trend import TRENDS
from ..study.layers import Layers
from ..widgets.controls import Choice, button, caption, narrow
from ..widgets.number_box import NumberBox


class DataPanel(QWidget):
    def __init__(self, layers: Layers, open_spreadsheet: Callable[[], None]) -> None:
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
        self.spreadsheet = button(tr("Open a spreadsheet…"), open_spreadsheet)
        self.more = QWidget()
        line, rest = QHBoxLayout(self), QHBoxLayout(self.more)
        for own, text, control, stretch in (
            (line, tr("Samples"), self.layer, 3),
            (line, tr("Field"), self.field, 2),
            (rest, "", self.selected, 0),
            (rest, tr("Trend"), self.trend, 1),
            (rest, tr("Transform"), self.transform, 1),
        ):
            own.setContentsMargins(0, 0, 0, 0)
            if text:
                narrow(control, 10)
                own.addWidget(caption(text, control))
            own.addWidget(control, stretch)
            own.addSpacing(8)
        rest.addWidget(self._power_label)
        rest.addWidget(self.power)
        line.addWidget(self.more, 2)
        line.addWidget(self.spreadsheet)
        self.layer.layerChanged.connect(layers.choose)
        self.field.activated.connect(lambda: layers.choose(layers.layer, self.field.currentField()))
        self.selected.clicked.connect(layers.use_selection)
        self.power.edited.connect(lambda v: self._set_mean(transform=transform_named("boxcox", v)))
        layers.changed.connect(self._sync_layer)
        self.study.changed.connect(self._sync)

    def show_unfolded(self, unfolded: bool) -> None:
        """Where the row is full, the button keeps only its picture."""
        text = tr("Open a spreadsheet…")
        self.spreadsheet.setText("" if unfolded else text)
        self.spreadsheet.setToolTip(text)
        self.spreadsheet.setAccessibleName(text)
        self.spreadsheet.setIcon(QgsApplication.getThemeIcon("/mActionAddDelimitedTextLayer.svg"))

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
        for part in (self.layer, self.field, self.more):
            part.setEnabled(layers.layer is not None or self.layer.count() > 0)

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
