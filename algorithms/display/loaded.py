"""Makes layers that are already in the project show the files that a run has just replaced."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsDataProvider, QgsProject
from qgis.PyQt import sip

from .arrivals import renew


def reload_layers(project: QgsProject, written: Mapping[str, Any]) -> None:
    """On the main thread. Each output comes with its `Arrival`, or None."""
    if sip.isdeleted(project):
        return
    arrivals = {_split(source): arrival for source, arrival in written.items()}
    showing: dict[tuple[str, str], list[Any]] = {}
    for layer in project.mapLayers().values():
        if layer.providerType() in ("gdal", "ogr") and not layer.isEditable():
            path, part = _split(layer.source())
            if output := next(filter(arrivals.__contains__, [(path, part), (path, "")]), None):
                showing.setdefault(output, []).append(layer)
    for output, layers in showing.items():
        with _keeping_statistics([layer.source().partition("|")[0] for layer in layers]):
            for layer in layers:
                layer.reload()
        for layer in layers:
            # Only this takes the new file's grid and fields.
            options = QgsDataProvider.ProviderOptions()
            layer.setDataSource(layer.source(), layer.name(), layer.providerType(), options)
            if arrivals[output] is not None:
                renew(layer, arrivals[output])
            layer.triggerRepaint()


@contextmanager
def _keeping_statistics(paths: list[str]) -> Iterator[None]:
    """On closing the old raster, GDAL writes its statistics beside the new one."""
    files = {Path(f"{path}.aux.xml") for path in paths}
    before = {file: file.read_bytes() for file in files if os.path.isfile(file)}
    yield
    for file in files:
        with suppress(OSError):
            if file in before:
                file.write_bytes(before[file])
            else:
                file.unlink()


def _split(source: str) -> tuple[str, str]:
    path, _, part = source.partition("|")
    return os.path.normcase(os.path.realpath(path)), part.partition("|")[0].lower()
