"""The user's changes to the study's model. Each is one step of Undo."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable

from ...core.messages import PepitaError
from ...core.model.model import Model
from ...core.transforms.transform import AUTOMATIC
from . import editing
from .handles import Handle, dragged
from .state import Draft, Key, MeanChoices
from .study import Study


class Editor:
    def __init__(self, study: Study) -> None:
        self.study = study
        self._before: Draft | None = None

    @property
    def index(self) -> int:
        """The structure in hand, or -1 when the model has none."""
        model = self.study.model
        return min(self.study.options.structure, len(model.structures if model else ()) - 1)

    def set_value(self, key: Key, value: float) -> None:
        self._change(lambda model: editing.with_value(model, key, value))

    def set_family(self, family: str) -> None:
        self._change(lambda model: editing.with_family(model, self.index, family))

    def set_anisotropic(self, anisotropic: bool) -> None:
        changes = (
            {"ratio": 0.5, "azimuth": self.study.view.azimuth} if anisotropic else {"ratio": 1.0}
        )
        self._change(lambda model: editing.with_changes(model, self.index, **changes))

    def set_locked(self, key: Key, locked: bool) -> None:
        draft = self.study.draft
        locks = draft.locks | {key} if locked else draft.locks - {key}
        self.study.commit(replace(draft, locks=locks))

    def point_at(self, azimuth: float) -> None:
        """Turns the directional variograms, and the structure in hand if it is anisotropic."""
        study, key = self.study, (self.index, "azimuth")
        study.set_view(azimuth=azimuth, directions=study.view.directions or 2)
        model = study.model
        if model is None or self.index < 0 or key in study.draft.locks:
            return
        if model.structures[self.index].ratio != 1:
            self.set_value(key, azimuth)

    def add_structure(self) -> None:
        study = self.study
        if study.samples is not None and study.model is not None:
            reach, index = (
                study.view.max_lag or study.samples.diameter / 2,
                len(study.model.structures),
            )
            self._change(lambda model: editing.with_another_structure(model, reach))
            study.set_options(structure=index)

    def remove_structure(self) -> None:
        study = self.study
        if study.model is not None and self.index >= 0:
            study.commit(editing.without_structure(study.draft, study.model, self.index))

    def adopt(self, model: Model) -> None:
        """A candidate or a file's model, with its own trend and transform."""
        now, draft = self.study.model, self.study.draft
        if model != now:
            # On the scale that was chosen for the user, the choice stays with Pepita.
            same = (
                draft.mean.transform == AUTOMATIC
                and now is not None
                and MeanChoices.of(now) == MeanChoices.of(model)
            )
            mean = draft.mean if same else MeanChoices.of(model)
            self.study.commit(Draft(mean, model, notes=model.notes, outdated=False))

    def begin_drag(self, handle: Handle) -> None:
        self.study.tasks.cancel("fit")
        if handle.index >= 0:
            self.study.set_options(structure=handle.index)
        self._before, self.study.dragging = self.study.draft, True

    def drag(self, handle: Handle, x: float, y: float) -> None:
        before, study = self._before, self.study
        if before is None or before.model is None or not study.dragging:
            return
        try:
            model = dragged(before.model, before.locks, handle, x, y)
        except PepitaError:
            # All sills at zero is no model: the handle stays at its last good place.
            return
        if model != study.model:
            study.commit(editing.edited(before, model), record=False)

    def end_drag(self, keep: bool = True) -> None:
        before, self._before, study = self._before, None, self.study
        if before is None or not study.dragging:
            return
        study.dragging = False
        if keep and study.draft.model != before.model:
            study.history.record(before)
            before = study.draft
        study.commit(before, record=False)

    def _change(self, change: Callable[[Model], Model]) -> None:
        study = self.study
        if study.model is None:
            return
        try:
            study.commit(editing.edited(study.draft, change(study.model)))
        except PepitaError as error:
            study.told.emit(error)
            study.changed.emit("model")
