"""The estimator, lags and directions of the empirical variogram."""

from __future__ import annotations

from qgis.gui import QgsCheckableComboBox
from qgis.PyQt.QtCore import QSignalBlocker
from qgis.PyQt.QtWidgets import QCheckBox, QWidget

from ...algorithms.framework.text import number, tr
from ...core.messages import phrase
from ...core.variogram.estimators import ESTIMATORS
from ...core.variogram.lags import DEFAULT_LAGS, MOST_LAGS
from ..study.state import DIRECTIONS
from ..study.study import Study
from ..widgets.controls import Choice, caption, form, narrow, row, tool, whole_box
from ..widgets.number_box import NumberBox
from .other_lags import OtherLags

ENVELOPES = {
    "none": phrase("None"),
    "permutation": phrase("No dependence"),
    "model": phrase("Model"),
}


class LagsPanel(QWidget):
    def __init__(self, study: Study) -> None:
        super().__init__()
        self.study = study
        self._labels = {key: rule.label for key, rule in ESTIMATORS.items()}
        self.estimator = Choice(self._labels, lambda key: study.set_view(estimator=key))
        self.overlays = QgsCheckableComboBox()
        self.overlays.addItems([tr(label) for label in self._labels.values()])
        self.overlays.setDefaultText(tr("None"))
        self.overlays.view().setMinimumWidth(self.overlays.view().sizeHintForColumn(0) + 40)
        narrow(self.overlays)
        self.max_lag = NumberBox(empty=tr("Automatic"))
        self.lags = whole_box(1, MOST_LAGS, DEFAULT_LAGS)
        self.other = OtherLags(study, self)
        self.more = tool("/mActionOptions.svg", self.other.windowTitle(), self.other.show)
        self.directions = Choice(DIRECTIONS, lambda key: study.set_view(directions=key))
        self.azimuth = NumberBox(-360, 360, 5)
        self.azimuth.setToolTip(tr("Degrees clockwise from north."))
        self.tolerance = NumberBox(0, 90, 2.5)
        self.bandwidth = NumberBox(empty=tr("No limit"))
        self.bandwidth.setToolTip(
            tr("The farthest that a pair may lie from the direction's axis. Empty: no limit.")
        )
        self.envelope = Choice(ENVELOPES, lambda key: study.set_options(envelope=key))
        self.counts = QCheckBox(tr("Show pair counts"))
        self.counts.setToolTip(
            tr("Numbers above the marks count pairs; hollow marks have fewer than 30.")
        )
        self._form = form(self)
        for text, control in (
            (tr("Estimator"), self.estimator),
            (tr("Overlay"), self.overlays),
            (tr("Largest lag"), self.max_lag),
            (tr("Lags"), self.lags),
            (tr("Directions"), self.directions),
            (f"{tr('Azimuth')} (°)", self.azimuth),
            (f"{tr('Tolerance')} (°)", self.tolerance),
            (tr("Bandwidth"), self.bandwidth),
            (tr("Envelope"), self.envelope),
        ):
            shown = row(control, self.more) if control is self.lags else control
            self._form.addRow(caption(text, control), shown)
        self._form.addRow(self.counts)
        self.overlays.model().dataChanged.connect(self._overlay)
        self.max_lag.edited.connect(lambda value: study.set_view(max_lag=value or None))
        self.lags.valueChanged.connect(lambda value: study.set_view(lags=value))
        self.azimuth.edited.connect(lambda value: study.set_view(azimuth=value % 180))
        self.tolerance.edited.connect(lambda value: study.set_view(tolerance=value))
        self.bandwidth.edited.connect(lambda value: study.set_view(bandwidth=value or None))
        self.counts.clicked.connect(lambda on: study.set_options(counts=on))
        study.changed.connect(self._sync)

    def _overlay(self) -> None:
        checked = self.overlays.checkedItems()
        keys = tuple(key for key, label in self._labels.items() if tr(label) in checked)
        self.study.set_view(overlays=keys)

    def _sync(self, topic: str) -> None:
        if topic not in ("view", "options", "samples"):
            return
        view, options, samples = self.study.view, self.study.options, self.study.samples
        self.estimator.show_key(view.estimator)
        with QSignalBlocker(self.overlays.model()):
            self.overlays.deselectAllOptions()
            self.overlays.setCheckedItems([tr(self._labels[key]) for key in view.overlays])
        self.directions.show_key(view.directions)
        self.envelope.show_key(options.envelope)
        self.counts.setChecked(options.counts)
        self.counts.setEnabled(len(view.estimators) * len(view.ways) == 1)
        with QSignalBlocker(self.lags):
            self.lags.setValue(view.lags)
        for equal in (self.lags, self.max_lag):
            equal.setEnabled(not view.edges)
        self.lags.setSuffix(f" × {number(view.step)}" if view.step and not view.edges else "")
        for name in ("max_lag", "azimuth", "tolerance", "bandwidth"):
            getattr(self, name).set_value(getattr(view, name))
        for box in (self.azimuth, self.tolerance, self.bandwidth):
            box.setEnabled(view.directions > 0)
            self._form.labelForField(box).setEnabled(view.directions > 0)
        if samples is not None and samples.diameter:
            self.max_lag.typical, self.bandwidth.typical = (
                samples.diameter / 2,
                samples.diameter / 8,
            )
            usual = f"{number(samples.diameter / 2)} {samples.frame.unit}"
            self.max_lag.lineEdit().setPlaceholderText(usual)
