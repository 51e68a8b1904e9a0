"""What a page shows. `layout.py` lays it out."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ...algorithms.display.presentation import origin_of
from .samples import group_style, samples_behind

if TYPE_CHECKING:
    from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer


@dataclass(frozen=True)
class PageContent:
    """The layers and the texts of one map's page."""

    layer: QgsMapLayer
    title: str
    summary: str = ""
    """The text under the legend."""
    samples: QgsVectorLayer | None = None
    """Drawn over the map."""
    area: QgsVectorLayer | None = None
    """Drawn under the map."""
    boundary: QgsVectorLayer | None = None
    """Drawn over the map. The page shows its extent, and not the map's."""
    subtitle: str = ""
    logo: str = ""
    """The path of a picture."""
    styles: Mapping[str, str] = field(default_factory=dict)
    """By layers' ids, styles in XML that replace theirs on this page alone."""


def content_of(project: QgsProject, layer: QgsMapLayer) -> PageContent:
    """The page of a whole map, with the samples and the area that it came from."""
    origin = origin_of(layer)
    samples = samples_behind(project, layer)
    styles = {}
    if samples is not None and origin.get("group_field"):
        styles[samples.layer.id()] = group_style(samples, origin["group_field"])
    return PageContent(
        layer,
        heading_of(layer),
        origin.get("summary", ""),
        samples=None if samples is None else samples.layer,
        area=project.mapLayer(origin.get("area", "")),
        styles=styles,
    )


def heading_of(layer: QgsMapLayer) -> str:
    """A page's title: what the result is, in words, unless the user has renamed the layer.

    For a raster of several depths or times, it ends with the one on show.
    """
    origin = origin_of(layer)
    heading = str(layer.name())
    loaded_as = origin.get("name", "")
    # A layer whose name was taken was loaded with a number after it.
    if loaded_as and re.fullmatch(rf"{re.escape(loaded_as)}( \(\d+\))?", heading):
        heading = origin.get("heading") or heading
    bands_on_show = layer.renderer().usesBands() if origin.get("by_band") else []
    if not bands_on_show:
        return heading
    # QGIS calls it "Band 2: 20-40 cm".
    _, _, level = layer.bandName(bands_on_show[0]).partition(": ")
    return f"{heading}, {level.removesuffix(' (Gray)')}"
