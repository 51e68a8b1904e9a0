"""The map's cells, outline, support and bounds."""

from __future__ import annotations

import math

from qgis.PyQt.QtWidgets import QCheckBox, QWidget

from ...algorithms.framework.text import number, tr
from ...algorithms.parameters.grid import outline_help
from ...algorithms.parameters.search import bound_parameters
from ...core.kriging.kriger import SUPPORTS
from ..study.layers import Layers
from ..study.parameters import offered_projection
from ..widgets.controls import ChoiceBox, add_captioned, caption, form_layout
from ..widgets.number_box import NumberBox
from ..widgets.pickers import POLYGONS, LayerPicker

# An empty cell size steps from about the automatic one, which gives the longer side so many cells.
_AUTOMATIC_CELLS = 300


def mask_picker(layers: Layers) -> LayerPicker:
    """A box that picks the boundary of the map."""
    return LayerPicker(
        [POLYGONS],
        tip=tr("Only cells whose centre is inside these polygons get a value."),
        on_picked=layers.set_mask,
        layer_in_use=lambda: layers.mask,
    )


class MapPanel(QWidget):
    """The Map tab, which says where the prediction is made and what bounds it."""

    def __init__(self, layers: Layers) -> None:
        super().__init__()
        study = layers.study
        self.layers = layers
        self.study = study
        self.cell_size = NumberBox(empty=tr("Automatic"))
        self.cell_size.setToolTip(
            tr("Empty: a round size that gives at least 300 cells on the longer side.")
        )
        self._cell_size_label = caption(tr("Cell size"), self.cell_size)
        self.projected = QCheckBox()
        self.projected.setToolTip(
            tr("The samples are in degrees. Ticked, the map is in metres, with square cells.")
        )
        self.support = ChoiceBox(SUPPORTS, lambda key: study.set_options(support=key))
        self.minimum = NumberBox(low=-math.inf, empty=tr("No limit"))
        self.maximum = NumberBox(low=-math.inf, empty=tr("No limit"))
        for box, parameter in zip((self.minimum, self.maximum), bound_parameters()):
            box.setToolTip(parameter.help())
        self.outline = mask_picker(layers)
        self.sampled = QCheckBox(tr("Keep to the sampled area"))
        self.sampled.setToolTip(outline_help())
        self.sampled.setChecked(study.options.outline)
        self.hull = QCheckBox(tr("Clip to the convex hull"))
        self._lay_out()

        self.projected.clicked.connect(lambda ticked: study.set_options(projected=ticked))
        self.minimum.edited.connect(lambda value: study.set_options(minimum=value))
        self.maximum.edited.connect(lambda value: study.set_options(maximum=value))
        self.cell_size.edited.connect(lambda value: study.set_options(cell_size=value or None))
        self.sampled.clicked.connect(lambda ticked: study.set_options(outline=ticked))
        self.hull.clicked.connect(lambda ticked: study.set_options(hull=ticked))
        layers.changed.connect(self._on_layers_changed)
        study.changed.connect(self._on_study_changed)

    def _lay_out(self) -> None:
        form = form_layout(self)
        form.addRow(self._cell_size_label, self.cell_size)
        add_captioned(form, tr("Mask"), self.outline)
        form.addRow(self.sampled)
        form.addRow(self.hull)
        add_captioned(form, tr("Support"), self.support)
        add_captioned(form, tr("Minimum"), self.minimum)
        add_captioned(form, tr("Maximum"), self.maximum)
        form.addRow(self.projected)

    def _on_layers_changed(self) -> None:
        self.outline.show_layer_in_use()
        # A mask takes the place of the sampled area.
        self.sampled.setEnabled(self.layers.mask is None)

    def _on_study_changed(self, topic: str) -> None:
        if topic == "options":
            self._show_options()
        elif topic == "model":
            self._show_model_bounds()
        elif topic == "samples":
            self._show_units()

    def _show_options(self) -> None:
        options = self.study.options
        self.cell_size.set_value(options.cell_size)
        self.minimum.set_value(options.minimum)
        self.maximum.set_value(options.maximum)
        self.sampled.setChecked(options.outline)
        self.hull.setChecked(options.hull)
        self.projected.setChecked(options.projected)
        self.support.show_key(options.support)

    def _show_model_bounds(self) -> None:
        """Shows the model's own bounds in grey, since they apply where a box is left empty."""
        model = self.study.model
        bounds = (None, None) if model is None else (model.minimum, model.maximum)
        for box, bound in zip((self.minimum, self.maximum), bounds):
            box.lineEdit().setPlaceholderText(tr("No limit") if bound is None else number(bound))

    def _show_units(self) -> None:
        """Names the cells' unit, and offers a projection for samples in degrees."""
        samples = self.study.samples
        projection = offered_projection(self.layers)
        self.projected.setVisible(projection is not None)
        if projection is not None:
            self.projected.setText(tr("Project the map ({name})", name=projection.name))
        unit = samples.frame.unit if samples else ""
        self._cell_size_label.setText(tr("Cell ({unit})", unit=unit) if unit else tr("Cell size"))
        if samples is not None:
            longer_side = float(samples.sides.max())
            self.cell_size.typical_value = longer_side / _AUTOMATIC_CELLS or 1.0
