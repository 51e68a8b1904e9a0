"""What few maps need: covariates, barriers, known errors, how to read, neighbours, and a folder."""

from __future__ import annotations

from qgis.core import QgsMapLayerProxyModel
from qgis.gui import QgsFieldComboBox
from qgis.PyQt.QtWidgets import QCheckBox, QWidget

from ...algorithms.framework.text import tr
from ...algorithms.parameters.samples import (
    barrier_parameters,
    error_parameter,
    limit_parameter,
    mean_parameters,
)
from ...algorithms.parameters.search import neighbours_parameter
from ...core.automatic.request import DRIFTS
from ...core.parsing.limits import BELOW_LIMIT
from ...core.samples.preparation import DUPLICATES
from ..study.kriging import AlgorithmRunner
from ..study.layers import Layers
from ..widgets.controls import Choice, button, caption, form, narrow
from ..widgets.number_box import NumberBox
from ..widgets.pickers import FolderPicker, LayerPicker, RasterPicker


class OptionsPanel(QWidget):
    def __init__(self, layers: Layers, kriging: AlgorithmRunner) -> None:
        super().__init__()
        self.layers, self.study = layers, layers.study
        self.covariates = RasterPicker(lambda own: layers.set_reading(covariates=own))
        self.classes = RasterPicker(lambda own: layers.set_reading(classes=own))
        tips = {parameter.name(): parameter.help() for parameter in mean_parameters()}
        self.covariates.setToolTip(tips["COVARIATES"])
        self.classes.setToolTip(tips["CLASS_COVARIATES"])
        self.all_bands = QCheckBox(tr("Use every band of the covariates"))
        self.all_bands.setToolTip(tips["ALL_BANDS"])
        self.all_bands.clicked.connect(lambda on: layers.set_reading(all_bands=on))
        self.drift = Choice(DRIFTS, lambda key: layers.set_reading(drift=key))
        self.drift.setToolTip(tips["DRIFT"])
        kinds, (shore, walls) = QgsMapLayerProxyModel.Filter, barrier_parameters()
        self.within = LayerPicker(
            kinds.PolygonLayer,
            shore.help(),
            lambda own: layers.set_reading(within=own),
            lambda: layers.within,
        )
        self.barriers = LayerPicker(
            kinds.PolygonLayer | kinds.LineLayer,
            walls.help(),
            lambda own: layers.set_reading(barriers=own),
            lambda: layers.barriers,
        )
        self.errors = QgsFieldComboBox()
        self.errors.setAllowEmptyFieldName(True)
        self.errors.setToolTip(error_parameter().help())
        narrow(self.errors)
        self.duplicates = Choice(DUPLICATES, lambda key: layers.set_reading(duplicates=key))
        self.duplicates.setToolTip(tr("Samples at the same place"))
        self.below_limit = Choice(BELOW_LIMIT, lambda key: layers.set_reading(below_limit=key))
        self.below_limit.setToolTip(limit_parameter().help())
        self.neighbours = NumberBox(0, 1e6, 1, tr("Automatic"))
        self.neighbours.setToolTip(neighbours_parameter().help())
        self.neighbours.typical = 24
        self.folder = FolderPicker(lambda path: self.study.set_options(folder=path))
        self.report = QCheckBox(tr("Write a report with each map"))
        self.more = button(
            tr("Open in the toolbox…"),
            kriging.open_in_toolbox,
            tr("Opens Krige with this model, for a search radius, limits and probabilities."),
        )
        layout = form(self)
        layout.addRow(caption(tr("Covariates"), self.covariates), self.covariates)
        layout.addRow(self.all_bands)
        for text, control in (
            (tr("Drift"), self.drift),
            (tr("Class rasters"), self.classes),
            (tr("Paths within"), self.within),
            (tr("Barriers"), self.barriers),
            (tr("Error variances"), self.errors),
            (tr("Duplicates"), self.duplicates),
            (tr("Below a limit"), self.below_limit),
            (tr("Neighbours"), self.neighbours),
            (tr("Save in"), self.folder),
        ):
            layout.addRow(caption(text, control), control)
        layout.addRow(self.report)
        layout.addRow(self.more)
        self.errors.activated.connect(lambda: layers.set_reading(errors=self.errors.currentField()))
        self.neighbours.edited.connect(self._set_neighbours)
        self.report.clicked.connect(lambda on: self.study.set_options(report=on))
        layers.changed.connect(self._sync_layers)
        self.study.changed.connect(self._sync)

    def _set_neighbours(self, count: float | None) -> None:
        self.study.set_options(neighbours=None if count is None else round(count))

    def _sync_layers(self) -> None:
        self.covariates.show_rasters(self.layers.covariates)
        self.classes.show_rasters(self.layers.classes)
        self.within.sync()
        self.barriers.sync()
        self.all_bands.setChecked(self.layers.all_bands)
        self.all_bands.setVisible(any(own.bandCount() > 1 for own in self.layers.covariates))
        self.drift.show_key(self.layers.drift)
        self.drift.setEnabled(bool(self.layers.covariates))
        self.duplicates.show_key(self.layers.duplicates)
        self.below_limit.show_key(self.layers.below_limit)
        if self.errors.layer() is not self.layers.layer:
            self.errors.setLayer(self.layers.layer)
        self.errors.setField(self.layers.errors)

    def _sync(self, topic: str) -> None:
        options = self.study.options
        if topic == "options":
            self.neighbours.set_value(options.neighbours)
            self.folder.show_folder(options.folder)
            self.report.setChecked(options.report)
        elif topic == "model":
            self.more.setEnabled(self.study.model is not None)
