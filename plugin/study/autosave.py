"""Writes the open study to its layer's notebook as it changes, and brings earlier ones back."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from qgis.core import QgsProject

from .chosen import ChosenInputs
from .notebook import LAYER_OPTIONS, Notebook
from .page import FieldStudy
from .state import History

if TYPE_CHECKING:
    from qgis.core import QgsMapLayer

# The changes that can alter what is saved. The others are results, which are computed again.
_SAVED_TOPICS = ("layers", "view", "options", "model", "candidates")


class _SavedForm(NamedTuple):
    """A study as the JSON that would be saved, which tells whether it has changed."""

    settings: dict[str, Any]
    page: dict[str, Any] | None


class Autosaver:
    """Keeps the open study and the project in step. Undo histories are kept only in memory."""

    def __init__(self, inputs: ChosenInputs) -> None:
        self._inputs = inputs
        self._study = inputs.study
        self._histories: dict[tuple[str, str], History] = {}
        """The history of each field that has been left, by the layer's id and the field."""
        self._last_saved: _SavedForm | None = None
        """What was last written or brought back. It is None while no study is open."""
        self._study.changed.connect(self._save_if_changed)
        inputs.changed.connect(self._save_if_changed)

    def close_field(self) -> None:
        """Stops saving, and keeps the history. Call it before the layer or the field changes."""
        if self._last_saved is not None:
            self._histories[self._history_key()] = self._study.history
        self._last_saved = None

    def open_layer(self) -> str:
        """Brings back what the layer's fields share, and gives the field last worked on."""
        settings = Notebook(self._inputs.layer).settings
        self._restore_options(settings)
        self._restore_inputs(settings)
        return str(settings.get("field", ""))

    def open_field(self) -> None:
        """Brings back the chosen field's study, and starts saving its changes."""
        inputs = self._inputs
        study = self._study
        notebook = Notebook(inputs.layer)
        page = notebook.page(inputs.field)
        study.damage_notes = notebook.notes(inputs.field)
        if page is not None:
            study.draft = page.draft
            study.pending_candidates = list(page.candidates)
            inputs.errors = page.errors
            study.set_view(**vars(page.view))
        study.history = self._histories.get(self._history_key(), History())
        study.set_options(method=study.draft.method, structure=0)
        if page is None:
            study.set_options(minimum=None, maximum=None)
        else:
            study.set_options(minimum=page.minimum, maximum=page.maximum)
        self._last_saved = _SavedForm(self._current_settings(), self._current_page().to_entry())

    def forget_histories(self, layer_ids: Collection[str]) -> None:
        """Drops these layers' histories. A reopened project has the same ids, but not that past."""
        self._histories = {
            key: history for key, history in self._histories.items() if key[0] not in layer_ids
        }

    def _history_key(self) -> tuple[str, str]:
        return self._inputs.require_layer().id(), self._inputs.field

    def _restore_options(self, settings: dict[str, Any]) -> None:
        options = {name: settings[name] for name in LAYER_OPTIONS if name in settings}
        self._study.set_options(**options)

    def _restore_inputs(self, settings: dict[str, Any]) -> None:
        inputs = self._inputs
        project = QgsProject.instance()
        inputs.duplicates = settings.get("duplicates", "average")
        # Models that were saved without this choice were fitted without those results.
        inputs.below_limit = settings.get("below_limit", "omit" if settings else "censored")
        inputs.covariates = _layers_still_in_project(settings.get("covariates", ()))
        inputs.classes = _layers_still_in_project(settings.get("classes", ()))
        # Models that were saved with covariates and without this choice used first bands alone.
        inputs.all_bands = settings.get("all_bands", not inputs.covariates)
        inputs.drift = settings.get("drift", "auto")
        inputs.within = project.mapLayer(settings.get("within", ""))
        inputs.barriers = project.mapLayer(settings.get("barriers", ""))
        inputs.strata = project.mapLayer(settings.get("strata", ""))
        inputs.strata_field = settings.get("strata_field", "")
        inputs.mask = project.mapLayer(settings.get("mask", ""))

    def _save_if_changed(self, topic: str = "layers") -> None:
        """Writes only what differs, so that merely looking at a field changes no project."""
        if self._last_saved is None or self._study.dragging or topic not in _SAVED_TOPICS:
            return
        settings = self._current_settings()
        page = self._current_page()
        current = _SavedForm(settings, page.to_entry())
        if current != self._last_saved:
            self._last_saved = current
            field = self._inputs.field
            Notebook(self._inputs.layer).write({**settings, "field": field}, field, page)

    def _current_settings(self) -> dict[str, Any]:
        inputs = self._inputs
        return {
            **{name: getattr(self._study.options, name) for name in LAYER_OPTIONS},
            "duplicates": inputs.duplicates,
            "below_limit": inputs.below_limit,
            "mask": "" if inputs.mask is None else inputs.mask.id(),
            **{name.lower(): layer.id() for name, layer in inputs.confines.items()},
            "strata_field": inputs.strata_field,
            "covariates": [raster.id() for raster in inputs.covariates],
            "classes": [raster.id() for raster in inputs.classes],
            "all_bands": inputs.all_bands,
            "drift": inputs.drift,
        }

    def _current_page(self) -> FieldStudy:
        study = self._study
        return FieldStudy(
            view=study.view,
            draft=study.draft,
            candidates=tuple(study.own_candidates),
            minimum=study.options.minimum,
            maximum=study.options.maximum,
            errors=self._inputs.errors,
        )


def _layers_still_in_project(layer_ids: Iterable[str]) -> list[QgsMapLayer]:
    layers = [QgsProject.instance().mapLayer(layer_id) for layer_id in layer_ids]
    return [layer for layer in layers if layer]
