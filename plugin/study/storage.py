"""Keeps a layer's studies as texts in the project's properties, which no style touches."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Sequence
from typing import Any, Callable

from qgis.core import QgsProject

_SCOPE = "pepita"
OLD_PROPERTY = "pepita/studies"
"""Of the layer itself, where Pepita 0.2 kept them. Loading a style erases it."""


def stored_texts(layer: Any) -> list[str]:
    if not _texts(layer):
        migrate([layer])
    return _texts(layer)


def store_texts(layer: Any, texts: Sequence[str]) -> None:
    if list(texts) != _texts(layer):
        QgsProject.instance().writeEntry(_SCOPE, _key(layer), list(texts))


def migrate(layers: Iterable[Any]) -> None:
    """Moves the layers' own studies as they are, behind any that the project has."""
    project = QgsProject.instance()
    for layer in layers:
        if old := layer.customProperty(OLD_PROPERTY):
            text, dirty = (
                old if isinstance(old, str) else json.dumps(old, default=str),
                project.isDirty(),
            )
            store_texts(layer, list(dict.fromkeys([*_texts(layer), text])))
            layer.removeCustomProperty(OLD_PROPERTY)
            # Unsaved, the project's file still has them where they were.
            project.setDirty(dirty)


def migrate_on_arrival() -> Callable[[], Any]:
    """Before a style can be loaded, even if the dialog is never opened. It gives its undoing."""
    project = QgsProject.instance()
    migrate(project.mapLayers().values())
    project.layersAdded.connect(migrate)
    return lambda: project.layersAdded.disconnect(migrate)


def _texts(layer: Any) -> list[str]:
    return list(QgsProject.instance().readListEntry(_SCOPE, _key(layer))[0])


def _key(layer: Any) -> str:
    # It becomes the name of an XML element.
    return "studies/layer_" + re.sub(r"\W", "_", layer.id(), flags=re.ASCII)
