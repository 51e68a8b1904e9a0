"""A layer's saved studies. docs/maintaining.md has the format."""

from __future__ import annotations

import json
from typing import Any

from ...core.automatic.request import DRIFTS
from ...core.kriging.kriger import SUPPORTS
from ...core.messages import Caution, Message, first_few
from ...core.parsing.limits import BELOW_LIMIT
from ...core.samples.preparation import DUPLICATES
from .entries import SavedEntries, between, each, flag, one_of, optional, positive, text
from .page import FieldStudy
from .storage import store_texts, stored_texts

VERSION = 2
OPTIONS = {
    "hull": flag,
    "outline": flag,
    "cell_size": optional(positive),
    "projected": flag,
    "support": one_of(SUPPORTS),
    "neighbours": optional(between(0, 1e6, whole=True)),
    "folder": text,
    "report": flag,
}
"""Those that a layer's fields share."""
_SETTINGS = {
    **OPTIONS,
    "field": text,
    "duplicates": one_of(DUPLICATES),
    "below_limit": one_of(BELOW_LIMIT),
    "mask": text,
    "within": text,
    "barriers": text,
    "covariates": each(text),
    "classes": each(text),
    "all_bands": flag,
    "drift": one_of(DRIFTS),
}
_PARTS = {"settings": dict, "fields": dict, "set_aside": list}


class Notebook:
    """Of a layer's texts, it writes to the first that it can read, and leaves the others alone."""

    def __init__(self, layer: Any) -> None:
        self._layer, self._texts = layer, stored_texts(layer)
        books = {at: book for at, book in enumerate(map(_opened, self._texts)) if book is not None}
        self._at, self._unreadable = min(books, default=None), len(self._texts) - len(books)
        self._own, *self._others = books.values() or [_opened("{}") or {}]
        saved = SavedEntries(self._own["settings"])
        self.settings = saved.take_all(_SETTINGS)
        """What all the fields share, as far as it was saved."""
        self._unread = saved.unread

    def page(self, field: str) -> FieldStudy | None:
        entry = self._entry(field, self._own, *self._others)
        return None if entry is None else FieldStudy.of(entry)

    def notes(self, *fields: str) -> list[Message]:
        """Names what cannot be read, of the layer and of these fields."""
        whole = Caution(
            "The studies saved for the layer '{name}' are damaged, or come from a later version of "
            "Pepita. They stay in the project, untouched.",
            name=self._layer.name(),
        )
        pages = {field: page.unread for field in fields if (page := self.page(field))}
        notes = list[Message]([whole] * bool(self._unreadable))
        return notes + [
            Caution(
                "Part of the saved study of '{name}' cannot be read, so defaults stand in for: "
                "{parts}. What was saved stays in the project.",
                name=name,
                parts=[part[:40] for part in first_few(parts)],
            )
            for name, parts in [(self._layer.name(), self._unread), *pages.items()]
            if parts
        ]

    def write(self, settings: dict[str, Any], field: str, page: FieldStudy) -> None:
        book, old = self._own, self._entry(field, self._own)
        aside = [{"settings": book["settings"]}] * bool(self._unread)
        aside += [{"fields": {field: old}}] if old is not None and FieldStudy.of(old).unread else []
        pages = {**book["fields"], field: page.entry()}
        # An empty page still hides that of another text.
        if pages[field] is None and self._entry(field, *self._others) is None:
            del pages[field]
        changes = {"settings": settings, "fields": pages, "set_aside": book["set_aside"] + aside}
        others = [own for at, own in enumerate(self._texts) if at != self._at]
        store_texts(self._layer, [json.dumps({**book, "version": VERSION, **changes}), *others])

    @staticmethod
    def _entry(field: str, *books: dict[str, Any]) -> Any:
        return next((book["fields"][field] for book in books if field in book["fields"]), None)


def _opened(saved: str) -> dict[str, Any] | None:
    """Version 1 is the same, without its number and with nothing set aside."""
    try:
        book = {
            "version": 1,
            **{name: kind() for name, kind in _PARTS.items()},
            **json.loads(saved),
        }
    except (ValueError, TypeError, RecursionError):
        return None
    shaped = all(isinstance(book[name], kind) for name, kind in _PARTS.items())
    known = book.keys() == {"version", *_PARTS} and book["version"] in range(1, VERSION + 1)
    return book if shaped and known else None
