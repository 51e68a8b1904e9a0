"""A layer's saved studies. docs/maintaining.md has the format.

The project holds a list of JSON texts for the layer. A text that can be read is a document, with
the `settings` that the layer's fields share, a page for each of its `fields`, and whatever had to
be `set_aside` because it could not be read.
"""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ...core.automatic.request import DRIFTS
from ...core.kriging.kriger import SUPPORTS
from ...core.messages import Caution, Message, first_few
from ...core.samples.limits import BELOW_LIMIT
from ...core.samples.preparation import DUPLICATES
from .entries import (
    SavedEntries,
    between,
    boolean,
    list_of,
    one_of,
    optional,
    positive_number,
    valid_text,
)
from .page import FieldStudy
from .storage import store_texts, stored_texts

if TYPE_CHECKING:
    from qgis.core import QgsVectorLayer

VERSION = 2
LAYER_OPTIONS = {
    "hull": boolean,
    "outline": boolean,
    "cell_size": optional(positive_number),
    "projected": boolean,
    "support": one_of(SUPPORTS),
    "neighbours": optional(between(0, 1e6, whole=True)),
    "folder": valid_text,
    "report": boolean,
}
"""The fields of `Options` that are saved once for the layer, with their checks."""
_SETTING_CHECKS = {
    **LAYER_OPTIONS,
    "field": valid_text,
    "duplicates": one_of(DUPLICATES),
    "below_limit": one_of(BELOW_LIMIT),
    "mask": valid_text,
    "within": valid_text,
    "barriers": valid_text,
    "strata": valid_text,
    "strata_field": valid_text,
    "covariates": list_of(valid_text),
    "classes": list_of(valid_text),
    "all_bands": boolean,
    "drift": one_of(DRIFTS),
}
_SECTION_TYPES = {"settings": dict, "fields": dict, "set_aside": list}
# A damaged entry's name may be of any length, and a note quotes only this much of it.
_LONGEST_QUOTED_NAME = 40


class Notebook:
    """Reads and writes a layer's saved studies, as they were when it was made.

    It writes to the first document, and leaves every other text alone.
    """

    def __init__(self, layer: QgsVectorLayer) -> None:
        self._layer = layer
        texts = stored_texts(layer)
        parsed_texts = [_parse_document(text) for text in texts]
        documents = [document for document in parsed_texts if document is not None]
        self._has_unreadable_text = len(documents) < len(texts)
        self._other_texts = list(texts)
        """All the layer's texts but that of the first document."""
        if documents:
            del self._other_texts[parsed_texts.index(documents[0])]
        self._document = documents[0] if documents else _empty_document()
        self._other_documents = documents[1:]

        saved_settings = SavedEntries(self._document["settings"])
        self.settings = saved_settings.take_all(_SETTING_CHECKS)
        """What all the fields share, as far as it was saved."""
        self._unread_settings = saved_settings.unread

    def page(self, field: str) -> FieldStudy | None:
        """A field's saved study, if it has one."""
        entry = _first_entry(field, [self._document, *self._other_documents])
        return None if entry is None else FieldStudy.from_entry(entry)

    def notes(self, *fields: str) -> list[Message]:
        """Warnings that name what cannot be read, of the layer and of these fields."""
        notes: list[Message] = []
        if self._has_unreadable_text:
            notes.append(
                Caution(
                    "The studies saved for the layer '{name}' are damaged, or come from a later "
                    "version of Pepita. They stay in the project, untouched.",
                    name=self._layer.name(),
                )
            )
        if self._unread_settings:
            notes.append(_unread_warning(self._layer.name(), self._unread_settings))
        for field in dict.fromkeys(fields):
            page = self.page(field)
            if page is not None and page.unread:
                notes.append(_unread_warning(field, page.unread))
        return notes

    def write(self, settings: dict[str, Any], field: str, page: FieldStudy) -> None:
        """Replaces the settings and one field's page. What could not be read is set aside first."""
        document = self._document
        set_aside = list(document["set_aside"])
        if self._unread_settings:
            set_aside.append({"settings": document["settings"]})
        old_entry = document["fields"].get(field)
        if old_entry is not None and FieldStudy.from_entry(old_entry).unread:
            set_aside.append({"fields": {field: old_entry}})

        entries = {**document["fields"], field: page.to_entry()}
        # An empty page is dropped, unless it has to hide that of another document.
        if entries[field] is None and _first_entry(field, self._other_documents) is None:
            del entries[field]

        new_document = {
            "version": VERSION,
            "settings": settings,
            "fields": entries,
            "set_aside": set_aside,
        }
        store_texts(self._layer, [json.dumps(new_document), *self._other_texts])


def _empty_document() -> dict[str, Any]:
    """A document with the default of each section. Version 1 had no number and no `set_aside`."""
    return {"version": 1, "settings": {}, "fields": {}, "set_aside": []}


def _parse_document(text: str) -> dict[str, Any] | None:
    """A text's document, or None if it is damaged or of a later version."""
    try:
        document = {**_empty_document(), **json.loads(text)}
    except (ValueError, TypeError, RecursionError):
        return None
    if document.keys() != {"version", *_SECTION_TYPES}:
        return None
    if document["version"] not in range(1, VERSION + 1):
        return None
    for name, section_type in _SECTION_TYPES.items():
        if not isinstance(document[name], section_type):
            return None
    return document


def _first_entry(field: str, documents: Iterable[dict[str, Any]]) -> Any:
    """The JSON of a field's page in the first document that has one, or else None."""
    for document in documents:
        if field in document["fields"]:
            return document["fields"][field]
    return None


def _unread_warning(owner_name: str, entry_names: Iterable[str]) -> Caution:
    return Caution(
        "Part of the saved study of '{name}' cannot be read, so defaults stand in for: "
        "{parts}. What was saved stays in the project.",
        name=owner_name,
        parts=[name[:_LONGEST_QUOTED_NAME] for name in first_few(list(entry_names))],
    )
