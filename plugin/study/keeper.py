"""Writes the study in hand to its layer's notebook as it changes, and brings earlier ones back."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import QgsProject

from .chosen import Chosen
from .notebook import OPTIONS, Notebook
from .page import FieldStudy
from .state import History, Options


class Keeper:
    def __init__(self, chosen: Chosen) -> None:
        self._chosen, self._study = chosen, chosen.study
        self._histories: dict[tuple[str, str], History] = {}
        self._seen: Any = None
        """What was last written or brought back. None while no study is in hand."""
        self._study.changed.connect(self._write)
        chosen.changed.connect(self._write)

    def put_away(self) -> None:
        """Call it before the layer or the field changes."""
        if self._seen is not None:
            self._histories[self._chosen.layer.id(), self._chosen.field] = self._study.history
        self._seen = None

    def open_layer(self) -> str:
        """Brings back what its fields share, and gives the field that was last worked on."""
        chosen, find = self._chosen, QgsProject.instance().mapLayer
        saved, usual = Notebook(chosen.layer).settings, Options()
        # The outline is a habit, and goes on to the next layer. The rest belongs to this one.
        usual = replace(usual, hull=self._study.options.hull, outline=self._study.options.outline)
        options = {name: saved.get(name, getattr(usual, name)) for name in OPTIONS}
        self._study.set_options(**options)
        chosen.duplicates = saved.get("duplicates", "average")
        # Models that were saved without this choice were fitted without those results.
        chosen.below_limit = saved.get("below_limit", "omit" if saved else "half")
        chosen.covariates, chosen.classes = (
            list(filter(None, map(find, saved.get(name, ())))) for name in ("covariates", "classes")
        )
        # And those that were saved with covariates, from their first bands alone.
        chosen.all_bands = saved.get("all_bands", not chosen.covariates)
        chosen.drift = saved.get("drift", "auto")
        chosen.within, chosen.barriers = (find(saved.get(n, "")) for n in ("within", "barriers"))
        if "mask" in saved:
            chosen.mask = find(saved["mask"])
        return str(saved.get("field", ""))

    def open_field(self) -> None:
        chosen, study, notebook = self._chosen, self._study, Notebook(self._chosen.layer)
        page, study.remarks = notebook.page(chosen.field), notebook.notes(chosen.field)
        if page is not None:
            study.draft, study.shelved = page.draft, list(page.candidates)
            chosen.errors = page.errors
            study.set_view(**vars(page.view))
        study.history = self._histories.get((chosen.layer.id(), chosen.field), History())
        study.set_options(minimum=page and page.minimum, maximum=page and page.maximum)
        self._seen = self._settings(), self._page().entry()

    def _write(self, topic: str = "layers") -> None:
        """Looking at a field changes no project: only work does."""
        topics = ("layers", "view", "options", "model", "candidates")
        if self._seen is None or self._study.dragging or topic not in topics:
            return
        settings, page = self._settings(), self._page()
        if (now := (settings, page.entry())) != self._seen:
            self._seen, field = now, self._chosen.field
            Notebook(self._chosen.layer).write({**settings, "field": field}, field, page)

    def _settings(self) -> dict[str, Any]:
        chosen = self._chosen
        return {
            **{name: getattr(self._study.options, name) for name in OPTIONS},
            "duplicates": chosen.duplicates,
            "below_limit": chosen.below_limit,
            "mask": "" if chosen.mask is None else chosen.mask.id(),
            **{name.lower(): layer.id() for name, layer in chosen.confines.items()},
            "covariates": [raster.id() for raster in chosen.covariates],
            "classes": [raster.id() for raster in chosen.classes],
            "all_bands": chosen.all_bands,
            "drift": chosen.drift,
        }

    def _page(self) -> FieldStudy:
        study, options = self._study, self._study.options
        candidates = tuple(study.own_candidates)
        return FieldStudy(
            study.view,
            study.draft,
            candidates,
            options.minimum,
            options.maximum,
            self._chosen.errors,
        )
