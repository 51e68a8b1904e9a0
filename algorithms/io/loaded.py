"""Makes layers that are already in the project show the files that a run has just replaced."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from qgis.core import QgsDataProvider, QgsProject


def _split(source: str) -> tuple[str, str]:
    path, _, part = source.partition("|")
    return os.path.normcase(os.path.realpath(path)), part.partition("|")[0].lower()


def reload_layers(project: QgsProject, written: Iterable[str]) -> list[tuple[str, Any]]:
    """On the main thread. It gives each layer that it reloaded, with its output."""
    outputs, found = {_split(source): source for source in written}, []
    for layer in project.mapLayers().values():
        if layer.providerType() not in ("gdal", "ogr") or layer.isEditable():
            continue
        path, part = _split(layer.source())
        if output := outputs.get((path, part)) or outputs.get((path, "")):
            # The first closes the old file, and the second takes the new one's grid and fields.
            layer.reload()
            options = QgsDataProvider.ProviderOptions()
            layer.setDataSource(layer.source(), layer.name(), layer.providerType(), options)
            layer.triggerRepaint()
            found.append((output, layer))
    return found
