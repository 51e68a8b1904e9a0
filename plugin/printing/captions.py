"""The lines at the head of a farm's pages."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.PyQt.QtCore import QDate, QLocale

from ...algorithms.display.presentation import origin_of
from ...algorithms.framework.text import tr
from .content import heading_of
from .field_maps import FieldMaps

if TYPE_CHECKING:
    from qgis.core import QgsMapLayer, QgsProject


def today() -> str:
    """Today's date as the user's locale writes it, with the whole year."""
    pattern = QLocale().dateFormat(QLocale.FormatType.ShortFormat)
    if "yyyy" not in pattern:
        pattern = pattern.replace("yy", "yyyy")
    return str(QLocale().toString(QDate.currentDate(), pattern))


def subtitle(farm: str, field: str, date: str) -> str:
    """The line under a page's title. A field that is named "Field 3" is not called one twice."""
    field_caption = tr("Field: {name}", name=field)
    word, _, _ = field_caption.partition(":")
    if field.casefold().startswith(word.casefold()):
        field_caption = field
    return "  ·  ".join(caption for caption in (farm, field_caption, date) if caption)


def distinct_titles(project: QgsProject, maps: Sequence[FieldMaps]) -> dict[FieldMaps, str]:
    """Each map's title, with what tells it from the maps that it could be taken for.

    One variable's maps from several layers of samples, as of two seasons, name their samples.
    """
    samples_names = {field_map: _samples_name(project, field_map.layer) for field_map in maps}
    maps_by_title: dict[str, list[FieldMaps]] = {}
    for field_map in maps:
        title = heading_of(field_map.layer)
        sources = {samples_names[other] for other in maps if other.variable == field_map.variable}
        if len(sources) > 1 and samples_names[field_map]:
            title = f"{title}, {samples_names[field_map]}"
        maps_by_title.setdefault(title, []).append(field_map)

    titles = {}
    for title, namesakes in maps_by_title.items():
        names = _telling_names(project, [field_map.layer for field_map in namesakes])
        for field_map, name in zip(namesakes, names):
            titles[field_map] = title if name in ("", title) else f"{title}, {name}"
    return titles


def _samples_name(project: QgsProject, layer: QgsMapLayer) -> str:
    samples = project.mapLayer(origin_of(layer).get("samples", ""))
    return "" if samples is None else str(samples.name())


def _telling_names(project: QgsProject, layers: Sequence[QgsMapLayer]) -> list[str]:
    """The layers' groups, names or folders: the first that all differ. Otherwise empty texts."""
    nodes = [project.layerTreeRoot().findLayer(layer.id()) for layer in layers]
    for names in (
        ["" if node is None else node.parent().name() for node in nodes],
        [layer.name() for layer in layers],
        [Path(layer.source()).parent.name for layer in layers],
    ):
        if len(set(names)) == len(layers) > 1:
            return names
    return [""] * len(layers)
