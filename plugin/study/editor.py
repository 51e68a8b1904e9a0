"""The user's changes to the study's model. Each is one step of Undo."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

from ...core.messages import PepitaError
from ...core.model.model import Model
from ...core.transforms.transform import AUTOMATIC
from . import editing
from .handles import Handle, model_after_drag
from .state import Draft, MeanChoices, ParameterKey
from .study import Study

# The minor range over the major one when Anisotropic is first ticked: far enough from 1 to be seen
# on the plot, and from 0, which is zonal.
_STARTING_RATIO = 0.5


class Editor:
    """Applies what the user types, picks or drags to the study's draft."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self._draft_before_drag: Draft | None = None

    @property
    def structure_index(self) -> int:
        """The index of the structure that is being edited, or -1 when the model has none."""
        model = self.study.model
        structure_count = 0 if model is None else len(model.structures)
        return min(self.study.options.structure, structure_count - 1)

    def set_value(self, key: ParameterKey, value: float) -> None:
        self._change_model(lambda model: editing.with_parameter(model, key, value))

    def set_family(self, family: str) -> None:
        self._change_model(lambda model: editing.with_family(model, self.structure_index, family))

    def set_anisotropic(self, anisotropic: bool) -> None:
        """Turns anisotropy on, with the directional variograms' azimuth, or off."""
        if anisotropic:
            changes = {"ratio": _STARTING_RATIO, "azimuth": self.study.view.azimuth}
        else:
            changes = {"ratio": 1.0}
        index = self.structure_index
        self._change_model(lambda model: editing.with_structure_changed(model, index, **changes))

    def set_locked(self, key: ParameterKey, locked: bool) -> None:
        draft = self.study.draft
        locks = draft.locks | {key} if locked else draft.locks - {key}
        self.study.commit(replace(draft, locks=locks))

    def set_azimuth(self, azimuth: float) -> None:
        """Turns the directional variograms, and the edited structure if it is anisotropic."""
        study = self.study
        index = self.structure_index
        # An omnidirectional variogram has no azimuth, so it gives way to two directions.
        study.set_view(azimuth=azimuth, directions=study.view.directions or 2)
        model = study.model
        if model is None or index < 0 or (index, "azimuth") in study.draft.locks:
            return
        if model.structures[index].ratio != 1:
            self.set_value((index, "azimuth"), azimuth)

    def add_structure(self) -> None:
        """Adds a structure, which becomes the one that is edited."""
        study = self.study
        if study.samples is None or study.model is None:
            return
        max_lag = study.view.max_lag or study.samples.diameter / 2
        new_index = len(study.model.structures)
        self._change_model(lambda model: editing.with_another_structure(model, max_lag))
        study.set_options(structure=new_index)

    def remove_structure(self) -> None:
        study = self.study
        if study.model is not None and self.structure_index >= 0:
            study.commit(editing.without_structure(study.draft, study.model, self.structure_index))

    def adopt(self, model: Model) -> None:
        """Makes a candidate or a file's model the study's, with its trend and transform."""
        current_model = self.study.model
        if model == current_model:
            return
        mean = MeanChoices.of(model)
        current_mean = self.study.draft.mean
        same_mean = current_model is not None and MeanChoices.of(current_model) == mean
        if same_mean and current_mean.transform == AUTOMATIC:
            # On the scale that was chosen for the user, the choice stays with Pepita.
            mean = current_mean
        self.study.commit(Draft(mean, model, notes=model.notes, outdated=False))

    def begin_drag(self, handle: Handle) -> None:
        """Starts a drag, all of whose moves together will be one step of Undo."""
        self.study.tasks.cancel("fit")
        if not handle.is_nugget:
            self.study.set_options(structure=handle.index)
        self._draft_before_drag = self.study.draft
        self.study.dragging = True

    def drag(self, handle: Handle, x: float, y: float) -> None:
        """Moves a handle, as it was when the drag began, to the lag x and the semivariance y."""
        study = self.study
        before = self._draft_before_drag
        if before is None or before.model is None or not study.dragging:
            return
        try:
            model = model_after_drag(before.model, before.locks, handle, x, y)
        except PepitaError:
            # All sills at zero is no model: the handle stays at its last good place.
            return
        if model != study.model:
            study.commit(editing.with_edited_model(before, model), undoable=False)

    def end_drag(self, keep: bool = True) -> None:
        """Ends a drag. Without `keep`, the model goes back to what it was."""
        study = self.study
        before = self._draft_before_drag
        self._draft_before_drag = None
        if before is None or not study.dragging:
            return
        study.dragging = False
        if keep and study.draft.model != before.model:
            study.history.record(before)
            # Committing it again starts all that waited for the drag to end.
            study.commit(study.draft, undoable=False)
        else:
            study.commit(before, undoable=False)

    def _change_model(self, change: Callable[[Model], Model]) -> None:
        study = self.study
        if study.model is None:
            return
        try:
            study.commit(editing.with_edited_model(study.draft, change(study.model)))
        except PepitaError as error:
            study.message_raised.emit(error)
            # The box that holds the refused value goes back to the model's.
            study.changed.emit("model")
