"""The top row: which samples, and their trend and transform."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

from qgis.core import QgsApplication, QgsFieldProxyModel
from qgis.gui import QgsFieldComboBox
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QWidget

from ...algorithms.framework.text import number, tr
from ...algorithms.parameters.samples import TRANSFORMS, key_of, transform_help, transform_named
from ...core.samples.trend import TRENDS
from ...core.transforms.transform import Transform
from ..study.layers import Layers
from ..widgets.controls import ChoiceBox, caption, keep_narrow, push_button
from ..widgets.number_box import NumberBox
from ..widgets.pickers import POINTS, LayerPicker
from .mapping import mask_picker

# The room after each control, in pixels, which sets it off from the next one's caption.
_GAP = 8
_NARROWEST_COMBO = 64


class DataPanel(QWidget):
    """Picks the layer, the field and the mask, or once unfolded, the selection and the mean."""

    def __init__(self, layers: Layers, open_spreadsheet: Callable[[], None]) -> None:
        super().__init__()
        self.layers = layers
        self.study = layers.study
        self.layer = LayerPicker(
            [POINTS],
            tip="",
            on_picked=layers.choose,
            layer_in_use=lambda: layers.layer,
            optional=False,
        )
        self.field = QgsFieldComboBox()
        self.field.setFilters(QgsFieldProxyModel.Filter.Numeric | QgsFieldProxyModel.Filter.String)
        self.outline = mask_picker(layers)
        self.selected = QCheckBox(tr("Selected only"))
        self.trend = ChoiceBox(TRENDS, self._set_trend)
        self.transform = ChoiceBox(
            TRANSFORMS, lambda key: self._set_transform(transform_named(key))
        )
        self.transform.setToolTip(transform_help())
        self.power = NumberBox(low=-10, high=10, step=0.1, empty="")
        """The Box-Cox lambda."""
        self.power.setToolTip(tr("Empty: estimated from the data."))
        self.power.setFixedWidth(self.power.sizeHint().width())
        self._power_label = caption("λ", self.power)
        self.power.setAccessibleName(tr("Box-Cox lambda"))
        self.spreadsheet = push_button(tr("Open a spreadsheet…"), open_spreadsheet)
        self.foldable = QWidget()
        """Holds the controls that the first screen leaves out."""
        self._first_screen_only = QWidget()
        """Holds the mask, for which the unfolded row has no room. The Map tab has it then."""
        self._lay_out()

        self.field.activated.connect(lambda: layers.choose(layers.layer, self.field.currentField()))
        self.selected.clicked.connect(layers.set_selected_only)
        self.power.edited.connect(
            lambda power: self._set_transform(transform_named("boxcox", power))
        )
        layers.changed.connect(self._on_layers_changed)
        self.study.changed.connect(self._on_study_changed)

    def show_unfolded(self, unfolded: bool) -> None:
        """Follows the dialog. Unfolded, the row is full, so the button keeps only its picture."""
        self._first_screen_only.setVisible(not unfolded)
        text = tr("Open a spreadsheet…")
        self.spreadsheet.setText("" if unfolded else text)
        self.spreadsheet.setToolTip(text)
        self.spreadsheet.setAccessibleName(text)
        self.spreadsheet.setIcon(QgsApplication.getThemeIcon("/mActionAddDelimitedTextLayer.svg"))

    def _lay_out(self) -> None:
        whole_row = QHBoxLayout(self)
        whole_row.setContentsMargins(0, 0, 0, 0)
        _add_combo(whole_row, tr("Samples"), self.layer, stretch=3)
        _add_combo(whole_row, tr("Field"), self.field, stretch=2)

        mask_row = QHBoxLayout(self._first_screen_only)
        mask_row.setContentsMargins(0, 0, 0, 0)
        _add_combo(mask_row, tr("Mask"), self.outline, stretch=1)
        whole_row.addWidget(self._first_screen_only, stretch=4)

        foldable_row = QHBoxLayout(self.foldable)
        foldable_row.setContentsMargins(0, 0, 0, 0)
        foldable_row.addWidget(self.selected)
        foldable_row.addSpacing(_GAP)
        _add_combo(foldable_row, tr("Trend"), self.trend, stretch=1)
        _add_combo(foldable_row, tr("Transform"), self.transform, stretch=1)
        foldable_row.addWidget(self._power_label)
        foldable_row.addWidget(self.power)

        whole_row.addWidget(self.foldable, stretch=8)
        whole_row.addWidget(self.spreadsheet)

    def _set_trend(self, trend: str) -> None:
        self.study.set_mean(replace(self.study.draft.mean, trend=trend))

    def _set_transform(self, transform: Transform) -> None:
        self.study.set_mean(replace(self.study.draft.mean, transform=transform))

    def _on_layers_changed(self) -> None:
        layers = self.layers
        self.layer.show_layer_in_use()
        self.outline.show_layer_in_use()
        if self.field.layer() is not layers.layer:
            self.field.setLayer(layers.layer)
        self.field.setField(layers.field)
        self.selected.setChecked(layers.selected_ids is not None)
        for widget in (self.field, self.outline, self.foldable):
            widget.setEnabled(layers.layer is not None)

    def _on_study_changed(self, topic: str) -> None:
        if topic != "model" or self.study.dragging:
            return
        mean = self.study.draft.mean
        model = self.study.model
        transform_key = key_of(mean.transform)
        self.trend.show_key(mean.trend)
        self.transform.show_key(transform_key)

        # Left empty, the box shows the model's lambda in grey, and steps from there.
        self.power.set_value(mean.transform.power)
        model_power = None if model is None else model.transform.power
        self.power.typical_value = model_power or 1.0
        placeholder = "" if model is None else number(self.power.typical_value, digits=3)
        self.power.lineEdit().setPlaceholderText(placeholder)
        for widget in (self.power, self._power_label):
            widget.setVisible(transform_key == "boxcox")


def _add_combo(layout: QHBoxLayout, text: str, combo: QComboBox, stretch: int) -> None:
    keep_narrow(combo, letters=10)
    # On a small screen it shrinks further, or the row would push the window past the edge.
    combo.setMinimumWidth(_NARROWEST_COMBO)
    layout.addWidget(caption(text, combo))
    layout.addWidget(combo, stretch)
    layout.addSpacing(_GAP)
