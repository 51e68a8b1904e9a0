"""Ties a study to the project's layers: reads them again when they change, and selects in them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Callable

import numpy as np
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QTimer

from ...algorithms.io.read.covariates import Covariates
from ...algorithms.io.read.measurements import likely_field, measured_fields
from ...algorithms.io.read.sources import Source
from ...core.messages import Caution
from ...core.samples.samples import Samples
from .autosave import Autosaver
from .chosen import ChosenInputs
from .starting import likely_layer
from .study import Study

if TYPE_CHECKING:
    from qgis.core import QgsMapLayer, QgsVectorLayer
    from qgis.PyQt.QtCore import pyqtBoundSignal

# The signals of a vector layer after which its features may read differently.
_EDIT_SIGNALS = (
    "dataChanged",
    "layerModified",
    "afterRollBack",
    "crsChanged",
    "subsetStringChanged",
    "updatedFields",
)
# Edits and selections come in bursts, so reading waits for this long a pause. A shorter one reads
# more often in vain, and a longer one lets the dialog lag behind the map.
_READ_DELAY_MS = 150


class Layers(ChosenInputs):
    """The chosen inputs, which it reads into the study whenever they or their features change."""

    def __init__(self, study: Study, active_layer: Callable[[], QgsMapLayer | None]) -> None:
        super().__init__(study)
        self._active_layer = active_layer
        self.selected_ids: list[int] | None = None
        """The features that are studied, when only the selected ones are."""
        self._awake = False
        """Whether the dialog is on show. Nothing is read while it is not."""
        self._selecting = False
        """Whether the selection is being changed from here, and not by the user."""
        self._read_timer = QTimer(self)
        self._read_timer.setSingleShot(True)
        self._read_timer.setInterval(_READ_DELAY_MS)
        self._read_timer.timeout.connect(self._read)
        self._autosaver = Autosaver(self)
        for signal, slot in self._project_connections():
            signal.connect(slot)

    @property
    def idle(self) -> bool:
        return not self._read_timer.isActive()

    def choose(self, layer: QgsVectorLayer | None, field: str = "") -> None:
        """Opens the study of a layer's field, as it was saved. Without a field, one is guessed."""
        if layer is self.layer and field in ("", self.field):
            return
        self._autosaver.close_field()
        self.study.clear()
        last_worked_on = ""
        if layer is not self.layer:
            last_worked_on = self._change_layer(layer)
        self.field = "" if layer is None else self._field_to_open(layer, field, last_worked_on)
        self.errors = ""
        if layer is not None:
            self._autosaver.open_field()
        self._read()

    def choose_likely_layer(self, *_: object) -> None:
        """Starts on the layer that the user most likely wants, unless one is chosen already."""
        if self.layer is None:
            self.choose(likely_layer(self._active_layer()))

    def set_reading(self, **changes: Any) -> None:
        """Changes what is read with the samples, or how, and reads them again.

        The keywords are `duplicates`, `below_limit`, `errors`, `covariates`, `classes`,
        `all_bands`, `drift`, `within`, `barriers`, `strata` and `strata_field`.
        """
        self._disconnect_layers()
        for name, value in changes.items():
            setattr(self, name, value)
        self._connect_layers()
        self._read()

    def set_selected_only(self, selected_only: bool) -> None:
        if selected_only and self.layer is not None:
            self.selected_ids = self.layer.selectedFeatureIds()
        else:
            self.selected_ids = None
        self._read()

    def set_mask(self, layer: QgsVectorLayer | None) -> None:
        self.mask = layer
        source = None
        if layer is not None and self._awake:
            with self.study.reporting_errors():
                source = Source.from_layer(layer)
        self.study.set_mask(source)
        self.changed.emit()

    def select_samples(self, samples: Samples, rows: np.ndarray) -> int:
        """Selects these samples' features and counts them. It does not change what is studied."""
        feature_ids = sorted(set(samples.input_ids(rows)))
        self._select_features(feature_ids)
        return len(feature_ids)

    def restore_selection(self) -> None:
        """Undoes `select_samples` before anything that reads the selected features."""
        if self.selected_ids is not None:
            self._select_features(self.selected_ids)

    def wake(self) -> None:
        """Starts or resumes the work, when the dialog is shown or Resume is pressed."""
        self._awake = True
        if self.study.samples is None:
            self._read()
        else:
            self.study.resume()
        self.set_mask(self.mask)

    def sleep(self) -> None:
        """Stops the work, when the dialog is hidden."""
        self._awake = False
        self.study.stop()

    def release(self) -> None:
        """Lets go of the layers and the project, for unloading."""
        self._read_timer.stop()
        self._autosaver.close_field()
        self._disconnect_layers()
        self.layer = self.mask = self.within = self.barriers = self.strata = None
        for signal, slot in self._project_connections():
            signal.disconnect(slot)

    def _field_to_open(self, layer: QgsVectorLayer, asked_for: str, last_worked_on: str) -> str:
        """The field to start on. The last layer's comes along only if it is a measurement here."""
        is_known = asked_for or last_worked_on
        comes_along = not is_known and self.field in measured_fields(layer)
        return self.field if comes_along else likely_field(layer, asked_for, last_worked_on)

    def _change_layer(self, layer: QgsVectorLayer | None) -> str:
        """Swaps one layer's settings for another's, and gives the field last worked on there."""
        self._disconnect_layers()
        self.layer = layer
        self.selected_ids = None
        self.covariates = []
        self.classes = []
        self.mask = self.within = self.barriers = self.strata = None
        self.study.reset_choices()
        last_worked_on = "" if layer is None else self._autosaver.open_layer()
        self._connect_layers()
        self.set_mask(self.mask)
        return last_worked_on

    def _select_features(self, feature_ids: list[int]) -> None:
        if self.layer is not None:
            self._selecting = True
            self.layer.selectByIds(feature_ids)
            self._selecting = False

    def _connect_layers(self) -> None:
        for signal, slot in self._layer_connections():
            signal.connect(slot)

    def _disconnect_layers(self) -> None:
        for signal, slot in self._layer_connections():
            signal.disconnect(slot)

    def _project_connections(self) -> Iterator[tuple[pyqtBoundSignal, Callable[..., None]]]:
        """Each signal of the project that is followed, with its slot."""
        project = QgsProject.instance()
        yield project.layersWillBeRemoved, self._forget_removed_layers
        yield project.layersRemoved, self.choose_likely_layer
        yield project.layersAdded, self.choose_likely_layer
        yield project.readProject, self._choose_again

    def _layer_connections(self) -> Iterator[tuple[pyqtBoundSignal, Callable[..., None]]]:
        """Each signal of the chosen layers that is followed, with its slot."""
        if self.layer is None:
            return
        yield self.layer.selectionChanged, self._on_selection_changed
        # One layer may be both the shore and the barriers, and must be connected only once.
        layers_by_id = {layer.id(): layer for layer in (self.layer, *self.confines.values())}
        for layer in layers_by_id.values():
            for name in _EDIT_SIGNALS:
                yield getattr(layer, name), self._on_layer_edited

    def _on_selection_changed(self, *_: object) -> None:
        if self.selected_ids is not None and not self._selecting:
            self.selected_ids = self.require_layer().selectedFeatureIds()
            self._read_timer.start()

    def _on_layer_edited(self) -> None:
        self._read_timer.start()

    def _read(self) -> None:
        """Has the study read its samples anew, or empties it if there are none to read."""
        self._read_timer.stop()
        field_is_gone = self.layer is not None and self.layer.fields().lookupField(self.field) < 0
        if field_is_gone:
            substitute = likely_field(self.layer)
            if substitute:
                self.choose(self.layer, substitute)
                return
        self.changed.emit()
        if self.layer is None or not self._awake:
            self.study.clear(keep_model=True)
        elif not self.field:
            self.study.clear(keep_model=True)
            self.study.message_raised.emit(
                Caution(
                    "Nothing in '{name}' looks like a measurement. Pick a field, or another layer.",
                    name=self.layer.name(),
                )
            )
        elif self.selected_ids == []:
            self.study.clear(keep_model=True)
            self.study.message_raised.emit(
                Caution("No features are selected. Select some on the map.")
            )
        else:
            self.restore_selection()
            with self.study.reporting_errors():
                self._start_reading()

    def _start_reading(self) -> None:
        """Hands the study snapshots of the layers, which another thread may read."""
        self.study.read(
            source=Source.from_layer(self.layer, selected_only=self.selected_ids is not None),
            field=self.field,
            duplicates=self.duplicates,
            covariates=Covariates.of(self.covariates, self.classes, self.all_bands),
            errors=self.errors,
            below_limit=self.below_limit,
            drift=self.drift,
            within=None if self.within is None else Source.from_layer(self.within),
            barriers=None if self.barriers is None else Source.from_layer(self.barriers),
            strata=None if self.strata is None else Source.from_layer(self.strata),
            strata_field=self.strata_field,
        )

    def _choose_again(self, *_: object) -> None:
        """Starts afresh once a project has loaded.

        While it loads, a layer is chosen before the others, such as its mask, are there.
        """
        self.choose(None)
        self.choose_likely_layer()

    def _forget_removed_layers(self, removed_ids: list[str]) -> None:
        if self.layer is not None and self.layer.id() in removed_ids:
            self.choose(None)
        self._autosaver.forget_histories(removed_ids)
        if self.mask is not None and self.mask.id() in removed_ids:
            self.set_mask(None)
        removed_confines = {
            name.lower(): None for name, layer in self.confines.items() if layer.id() in removed_ids
        }
        if removed_confines:
            self.set_reading(**removed_confines)
        if any(raster.id() in removed_ids for raster in (*self.covariates, *self.classes)):
            self.set_reading(
                covariates=[raster for raster in self.covariates if raster.id() not in removed_ids],
                classes=[raster for raster in self.classes if raster.id() not in removed_ids],
            )
