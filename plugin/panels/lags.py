"""The estimator, lags and directions of the experimental variogram."""

from __future__ import annotations

from qgis.gui import QgsCheckableComboBox
from qgis.PyQt.QtCore import QSignalBlocker
from qgis.PyQt.QtWidgets import QCheckBox, QFormLayout, QWidget

from ...algorithms.framework.text import number, tr
from ...core.messages import phrase
from ...core.samples.samples import Samples
from ...core.variogram.estimators import ESTIMATORS
from ...core.variogram.lags import DEFAULT_LAGS, MOST_LAGS
from ..study.state import DIRECTIONS, View
from ..study.study import Study
from ..widgets.controls import (
    ChoiceBox,
    add_captioned,
    caption,
    form_layout,
    integer_box,
    keep_narrow,
    row,
    tool_button,
)
from ..widgets.number_box import NumberBox
from .other_lags import OtherLagsDialog

_ENVELOPE_LABELS = {
    "none": phrase("None"),
    "permutation": phrase("No dependence"),
    "model": phrase("Model"),
}
_ESTIMATOR_LABELS = {key: estimator.label for key, estimator in ESTIMATORS.items()}


class LagsPanel(QWidget):
    """The Lags tab, which sets the study's `View`, the envelope and the pair counts."""

    def __init__(self, study: Study) -> None:
        super().__init__()
        self.study = study
        self.estimator = ChoiceBox(_ESTIMATOR_LABELS, lambda key: study.set_view(estimator=key))
        self.overlays = QgsCheckableComboBox()
        self.overlays.addItems([tr(label) for label in _ESTIMATOR_LABELS.values()])
        self.overlays.setDefaultText(tr("None"))
        self.overlays.view().setMinimumWidth(self.overlays.view().sizeHintForColumn(0) + 40)
        keep_narrow(self.overlays)
        self.max_lag = NumberBox(empty=tr("Automatic"))
        self.lags = integer_box(low=1, high=MOST_LAGS, value=DEFAULT_LAGS)
        self.other = OtherLagsDialog(study, self)
        self.more = tool_button("/mActionOptions.svg", self.other.windowTitle(), self.other.show)
        self.directions = ChoiceBox(DIRECTIONS, lambda count: study.set_view(directions=count))
        self.azimuth = NumberBox(low=-360, high=360, step=5)
        self.azimuth.setToolTip(tr("Degrees clockwise from north."))
        self.tolerance = NumberBox(low=0, high=90, step=2.5)
        self.bandwidth = NumberBox(empty=tr("No limit"))
        self.bandwidth.setToolTip(
            tr("The farthest that a pair may lie from the direction's axis. Empty: no limit.")
        )
        self.envelope = ChoiceBox(_ENVELOPE_LABELS, lambda key: study.set_options(envelope=key))
        self.counts = QCheckBox(tr("Show pair counts"))
        self.counts.setToolTip(
            tr("Numbers above the marks count pairs; hollow marks have fewer than 30.")
        )
        self._form = self._lay_out()

        self.overlays.model().dataChanged.connect(self._set_overlays)
        self.max_lag.edited.connect(lambda value: study.set_view(max_lag=value or None))
        self.lags.valueChanged.connect(lambda value: study.set_view(lags=value))
        self.azimuth.edited.connect(lambda value: study.set_view(azimuth=value % 180))
        self.tolerance.edited.connect(lambda value: study.set_view(tolerance=value))
        self.bandwidth.edited.connect(lambda value: study.set_view(bandwidth=value or None))
        self.counts.clicked.connect(lambda ticked: study.set_options(counts=ticked))
        study.changed.connect(self._on_study_changed)

    def _lay_out(self) -> QFormLayout:
        form = form_layout(self)
        add_captioned(form, tr("Estimator"), self.estimator)
        add_captioned(form, tr("Overlay"), self.overlays)
        add_captioned(form, tr("Largest lag"), self.max_lag)
        form.addRow(caption(tr("Lags"), self.lags), row(self.lags, self.more))
        add_captioned(form, tr("Directions"), self.directions)
        add_captioned(form, f"{tr('Azimuth')} (°)", self.azimuth)
        add_captioned(form, f"{tr('Tolerance')} (°)", self.tolerance)
        add_captioned(form, tr("Bandwidth"), self.bandwidth)
        add_captioned(form, tr("Envelope"), self.envelope)
        form.addRow(self.counts)
        return form

    def _set_overlays(self) -> None:
        ticked_labels = self.overlays.checkedItems()
        keys = tuple(key for key, label in _ESTIMATOR_LABELS.items() if tr(label) in ticked_labels)
        self.study.set_view(overlays=keys)

    def _on_study_changed(self, topic: str) -> None:
        if topic not in ("view", "options", "samples"):
            return
        view = self.study.view
        options = self.study.options
        samples = self.study.samples
        self._show_estimators(view)
        self.envelope.show_key(options.envelope)
        self.counts.setChecked(options.counts)
        variogram_count = len(view.estimators) * len(view.variogram_directions)
        self.counts.setEnabled(variogram_count == 1)
        self._show_lags(view)
        self._show_directions(view)
        if samples is not None and samples.diameter:
            self._suggest_distances(samples)

    def _show_estimators(self, view: View) -> None:
        self.estimator.show_key(view.estimator)
        with QSignalBlocker(self.overlays.model()):
            self.overlays.deselectAllOptions()
            self.overlays.setCheckedItems([tr(_ESTIMATOR_LABELS[key]) for key in view.overlays])

    def _show_lags(self, view: View) -> None:
        with QSignalBlocker(self.lags):
            self.lags.setValue(view.lags)
        # Edges say both how many lags there are and where they end.
        self.lags.setEnabled(not view.edges)
        self.max_lag.setEnabled(not view.edges)
        step = view.step_in_force
        self.lags.setSuffix(f" × {number(step)}" if step else "")
        self.max_lag.set_value(view.max_lag)

    def _show_directions(self, view: View) -> None:
        self.directions.show_key(view.directions)
        self.azimuth.set_value(view.azimuth)
        self.tolerance.set_value(view.tolerance)
        self.bandwidth.set_value(view.bandwidth)
        directional = view.directions > 0
        for box in (self.azimuth, self.tolerance, self.bandwidth):
            box.setEnabled(directional)
            self._form.labelForField(box).setEnabled(directional)

    def _suggest_distances(self, samples: Samples) -> None:
        """Shows the automatic largest lag, and lets empty boxes step from sensible distances."""
        automatic_max_lag = samples.diameter / 2
        self.max_lag.typical_value = automatic_max_lag
        self.bandwidth.typical_value = samples.diameter / 8
        placeholder = f"{number(automatic_max_lag)} {samples.frame.unit}"
        self.max_lag.lineEdit().setPlaceholderText(placeholder)
