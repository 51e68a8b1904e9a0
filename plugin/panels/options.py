"""What few maps need: covariates, barriers, known errors, how to read, neighbours, and a folder."""

from __future__ import annotations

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
from ...core.samples.limits import BELOW_LIMIT
from ...core.samples.preparation import DUPLICATES
from ..study.kriging import AlgorithmRunner
from ..study.layers import Layers
from ..widgets.controls import ChoiceBox, add_captioned, form_layout, keep_narrow, push_button
from ..widgets.number_box import NumberBox
from ..widgets.pickers import LINES, POLYGONS, FolderPicker, LayerPicker, RasterPicker

# Where the arrows of the empty Neighbours box start. More are slower, and closer to all samples.
_TYPICAL_NEIGHBOURS = 24


class OptionsPanel(QWidget):
    """The Options tab. Most of its tips are the help of the toolbox's own parameters."""

    def __init__(self, layers: Layers, kriging: AlgorithmRunner) -> None:
        super().__init__()
        self.layers = layers
        self.study = layers.study
        self._make_covariate_controls(layers)
        self._make_barrier_controls(layers)
        self._make_reading_controls(layers)
        self._make_run_controls(kriging)
        self._lay_out()
        layers.changed.connect(self._on_layers_changed)
        self.study.changed.connect(self._on_study_changed)

    def _make_covariate_controls(self, layers: Layers) -> None:
        tips = {parameter.name(): parameter.help() for parameter in mean_parameters()}
        self.covariates = RasterPicker(lambda rasters: layers.set_reading(covariates=rasters))
        self.covariates.setToolTip(tips["COVARIATES"])
        self.classes = RasterPicker(lambda rasters: layers.set_reading(classes=rasters))
        self.classes.setToolTip(tips["CLASS_COVARIATES"])
        self.all_bands = QCheckBox(tr("Use every band of the covariates"))
        self.all_bands.setToolTip(tips["ALL_BANDS"])
        self.all_bands.clicked.connect(lambda ticked: layers.set_reading(all_bands=ticked))
        self.drift = ChoiceBox(DRIFTS, lambda key: layers.set_reading(drift=key))
        self.drift.setToolTip(tips["DRIFT"])

    def _make_barrier_controls(self, layers: Layers) -> None:
        tips = {parameter.name(): parameter.help() for parameter in barrier_parameters()}
        self.within = LayerPicker(
            [POLYGONS],
            tip=tips["WITHIN"],
            on_picked=lambda layer: layers.set_reading(within=layer),
            layer_in_use=lambda: layers.within,
        )
        self.barriers = LayerPicker(
            [POLYGONS, LINES],
            tip=tips["BARRIERS"],
            on_picked=lambda layer: layers.set_reading(barriers=layer),
            layer_in_use=lambda: layers.barriers,
        )
        self.strata = LayerPicker(
            [POLYGONS],
            tip=tips["STRATA"],
            on_picked=lambda layer: layers.set_reading(strata=layer, strata_field=""),
            layer_in_use=lambda: layers.strata,
        )
        self.strata_field = QgsFieldComboBox()
        self.strata_field.setAllowEmptyFieldName(True)
        self.strata_field.setToolTip(tips["STRATA_FIELD"])
        self.strata_field.activated.connect(
            lambda: layers.set_reading(strata_field=self.strata_field.currentField())
        )
        keep_narrow(self.strata_field)

    def _make_reading_controls(self, layers: Layers) -> None:
        self.errors = QgsFieldComboBox()
        self.errors.setAllowEmptyFieldName(True)
        self.errors.setToolTip(error_parameter().help())
        self.errors.activated.connect(lambda: layers.set_reading(errors=self.errors.currentField()))
        keep_narrow(self.errors)
        self.duplicates = ChoiceBox(DUPLICATES, lambda key: layers.set_reading(duplicates=key))
        self.duplicates.setToolTip(tr("Samples at the same place"))
        self.below_limit = ChoiceBox(BELOW_LIMIT, lambda key: layers.set_reading(below_limit=key))
        self.below_limit.setToolTip(limit_parameter().help())

    def _make_run_controls(self, kriging: AlgorithmRunner) -> None:
        self.neighbours = NumberBox(low=0, high=1e6, step=1, empty=tr("Automatic"))
        self.neighbours.setToolTip(neighbours_parameter().help())
        self.neighbours.typical_value = _TYPICAL_NEIGHBOURS
        self.neighbours.edited.connect(self._set_neighbours)
        self.folder = FolderPicker(lambda path: self.study.set_options(folder=path))
        self.report = QCheckBox(tr("Write a report with each map"))
        self.report.clicked.connect(lambda ticked: self.study.set_options(report=ticked))
        self.more = push_button(
            tr("Open in the toolbox…"),
            kriging.open_in_toolbox,
            tip=tr("Opens Krige with this model, for a search radius, limits and probabilities."),
        )

    def _lay_out(self) -> None:
        form = form_layout(self)
        add_captioned(form, tr("Covariates"), self.covariates)
        form.addRow(self.all_bands)
        add_captioned(form, tr("Drift"), self.drift)
        add_captioned(form, tr("Class rasters"), self.classes)
        add_captioned(form, tr("Paths within"), self.within)
        add_captioned(form, tr("Barriers"), self.barriers)
        add_captioned(form, tr("Strata"), self.strata)
        add_captioned(form, tr("Names of the strata"), self.strata_field)
        add_captioned(form, tr("Error variances"), self.errors)
        add_captioned(form, tr("Duplicates"), self.duplicates)
        add_captioned(form, tr("Below a limit"), self.below_limit)
        add_captioned(form, tr("Neighbours"), self.neighbours)
        add_captioned(form, tr("Save in"), self.folder)
        form.addRow(self.report)
        form.addRow(self.more)

    def _set_neighbours(self, count: float | None) -> None:
        self.study.set_options(neighbours=None if count is None else round(count))

    def _on_layers_changed(self) -> None:
        layers = self.layers
        self.covariates.show_rasters(layers.covariates)
        self.classes.show_rasters(layers.classes)
        self.within.show_layer_in_use()
        self.barriers.show_layer_in_use()
        self.strata.show_layer_in_use()
        if self.strata_field.layer() is not layers.strata:
            self.strata_field.setLayer(layers.strata)
        self.strata_field.setField(layers.strata_field)
        self.strata_field.setEnabled(layers.strata is not None)
        self.all_bands.setChecked(layers.all_bands)
        self.all_bands.setVisible(any(raster.bandCount() > 1 for raster in layers.covariates))
        self.drift.show_key(layers.drift)
        self.drift.setEnabled(bool(layers.covariates))
        self.duplicates.show_key(layers.duplicates)
        self.below_limit.show_key(layers.below_limit)
        if self.errors.layer() is not layers.layer:
            self.errors.setLayer(layers.layer)
        self.errors.setField(layers.errors)

    def _on_study_changed(self, topic: str) -> None:
        if topic == "options":
            options = self.study.options
            self.neighbours.set_value(options.neighbours)
            self.folder.show_folder(options.folder)
            self.report.setChecked(options.report)
        elif topic == "model":
            self.more.setEnabled(self.study.model is not None)
