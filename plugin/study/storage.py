"""Keeps a layer's studies as texts in the project's properties, which no style touches."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Callable

from qgis.core import QgsProject

if TYPE_CHECKING:
    from qgis.core import QgsMapLayer

_SCOPE = "pepita"
OLD_PROPERTY = "pepita/studies"
"""The layer's custom property in which Pepita 0.2 kept its studies. Loading a style erases it."""


def stored_texts(layer: QgsMapLayer) -> list[str]:
    """The layer's texts. If the project has none, any in the old property are moved there first."""
    if not _texts_in_project(layer):
        _migrate([layer])
    return _texts_in_project(layer)


def store_texts(layer: QgsMapLayer, texts: Sequence[str]) -> None:
    """Replaces the layer's texts, and leaves the project alone if they are the same."""
    if list(texts) != _texts_in_project(layer):
        QgsProject.instance().writeEntry(_SCOPE, _property_key(layer), list(texts))


def migrate_on_arrival() -> Callable[[], object]:
    """Moves old studies to the project as their layers arrive, and gives a call that stops this.

    So they are moved before a style can be loaded, even if the dialog is never opened.
    """
    project = QgsProject.instance()
    _migrate(project.mapLayers().values())
    project.layersAdded.connect(_migrate)
    return lambda: project.layersAdded.disconnect(_migrate)


def _migrate(layers: Iterable[QgsMapLayer]) -> None:
    """Moves the studies in the layers' old property as they are, behind any in the project."""
    project = QgsProject.instance()
    for layer in layers:
        old_value = layer.customProperty(OLD_PROPERTY)
        if not old_value:
            continue
        old_text = old_value if isinstance(old_value, str) else json.dumps(old_value, default=str)
        was_dirty = project.isDirty()
        distinct_texts = dict.fromkeys([*_texts_in_project(layer), old_text])
        store_texts(layer, list(distinct_texts))
        layer.removeCustomProperty(OLD_PROPERTY)
        # The move needs no saving: until then, the project's file has them where they were.
        project.setDirty(was_dirty)


def _texts_in_project(layer: QgsMapLayer) -> list[str]:
    texts, _ = QgsProject.instance().readListEntry(_SCOPE, _property_key(layer))
    return list(texts)


def _property_key(layer: QgsMapLayer) -> str:
    # It becomes the name of an XML element.
    return "studies/layer_" + re.sub(r"\W", "_", layer.id(), flags=re.ASCII)
