"""Makes layers that are already in the project show the files that a run has just replaced."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Callable, NamedTuple

from qgis.core import QgsDataProvider, QgsProject
from qgis.PyQt import sip

from .presentation import LayerPresentation, renew

if TYPE_CHECKING:
    from qgis.core import QgsMapLayer

_watchers: list[Callable[[QgsProject, QgsMapLayer], None]] = []


class _SourceKey(NamedTuple):
    """A layer's source, in a form that is the same however it was spelled."""

    path: str
    sublayer: str
    """What names a layer inside the file, such as "layername=zones". Empty for the whole file."""


def watch_reloads(watcher: Callable[[QgsProject, QgsMapLayer], None]) -> Callable[[], None]:
    """Has `watcher` called for each layer that was reloaded. It gives the call that ends this."""
    _watchers.append(watcher)
    return lambda: _watchers.remove(watcher)


def reload_layers(project: QgsProject, written: Mapping[str, LayerPresentation | None]) -> None:
    """Reloads and restyles the layers that show any of the outputs in `written`.

    Call it on the main thread.
    """
    if sip.isdeleted(project):
        return
    presentations = {_source_key(source): presentation for source, presentation in written.items()}
    for output, layers in _layers_by_output(project, presentations).items():
        paths = [layer.source().partition("|")[0] for layer in layers]
        with _keeping_statistics(paths):
            for layer in layers:
                layer.reload()
        presentation = presentations[output]
        for layer in layers:
            # Only this takes the new file's grid and fields.
            options = QgsDataProvider.ProviderOptions()
            layer.setDataSource(layer.source(), layer.name(), layer.providerType(), options)
            if presentation is not None:
                renew(layer, presentation)
            layer.triggerRepaint()
            for watcher in _watchers:
                watcher(project, layer)


def _layers_by_output(
    project: QgsProject, outputs: Collection[_SourceKey]
) -> dict[_SourceKey, list[QgsMapLayer]]:
    """The project's layers that show each output, apart from any that are being edited."""
    layers: dict[_SourceKey, list[QgsMapLayer]] = {}
    for layer in project.mapLayers().values():
        if layer.providerType() not in ("gdal", "ogr") or layer.isEditable():
            continue
        source = _source_key(layer.source())
        whole_file = source._replace(sublayer="")
        if source in outputs:
            layers.setdefault(source, []).append(layer)
        elif whole_file in outputs:
            layers.setdefault(whole_file, []).append(layer)
    return layers


@contextmanager
def _keeping_statistics(paths: list[str]) -> Iterator[None]:
    """Puts these rasters' .aux.xml files back as they were on entering.

    On closing the old raster, GDAL writes its statistics beside the new one.
    """
    files = {Path(f"{path}.aux.xml") for path in paths}
    contents = {file: file.read_bytes() for file in files if os.path.isfile(file)}
    yield
    for file in files:
        with suppress(OSError):
            if file in contents:
                file.write_bytes(contents[file])
            else:
                file.unlink()


def _source_key(source: str) -> _SourceKey:
    path, _, options = source.partition("|")
    sublayer = options.partition("|")[0]
    return _SourceKey(os.path.normcase(os.path.realpath(path)), sublayer.lower())
