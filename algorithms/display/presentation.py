"""How each layer that a run writes is to be named and drawn, and what the layer keeps of that."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from qgis.core import QgsProcessingContext, QgsProcessingUtils

from ..framework.job import Job

if TYPE_CHECKING:
    from qgis.core import QgsMapLayer

ORIGIN = "pepita/origin"
"""A layer's custom property: JSON with its `legend`, its `Wording`, its first `name`, and the ids
of its `samples` and its `area`. `offered` is not empty if it is meant as the next step's input.
On a group that Pepita made, it holds the group's first name."""


class LayerStyle(Protocol):
    """A way to draw a layer, such as a `Ramp`, `Categories` or `Steps`."""

    def apply(self, layer: QgsMapLayer) -> None:
        """Styles a layer that has just been loaded."""

    def renew(self, layer: QgsMapLayer) -> None:
        """Restyles a layer whose file was replaced, unless the user has styled it."""


@dataclass(frozen=True)
class Wording:
    """The texts for a printed page of a layer. Projects save them under these fields' names."""

    heading: str = ""
    summary: str = ""
    """The text under the legend."""
    classed: str = ""
    """The quantity that the legend's classes divide."""
    labelled_by: str = ""
    """In a sampling plan, the field with the points' names."""
    by_band: str = ""
    """Not empty where the bands are depths or times, so that the one shown must be named."""
    zoned_by: str = ""
    """In a sampling plan by zone, the field with the zones' names."""
    rate_unit: str = ""
    """In a prescription, the unit of the rates, such as kg/ha."""
    group_field: str = ""
    """For the map of one group of a survey, the samples' field that parts the groups."""
    group: str = ""
    """That group's label."""


@dataclass(frozen=True)
class LayerPresentation:
    """How a layer that a run wrote is named, drawn and placed when QGIS loads it."""

    output: str
    """The name of the parameter that it came from."""
    title: str
    style: LayerStyle | None = None
    legend: str = ""
    """What a raster's colours stand for."""
    about: str = ""
    """The text of the layer's tooltip."""
    group: str = ""
    """The name of the group that it goes into in the Layers panel, if any."""
    wording: Wording = Wording()
    offered: str | None = None
    """Unless None, the next step's form starts on this layer, and on the field of this name."""


def load_too(job: Job, path: str, presentation: LayerPresentation) -> None:
    """Has QGIS load a raster that is not itself an output, such as one in an output folder."""
    job.presentations[path] = presentation
    project = job.context.project()
    if project is not None:
        hint = QgsProcessingUtils.LayerHint.Raster
        details = QgsProcessingContext.LayerDetails("", project, presentation.output, hint)
        job.context.addLayerToLoadOnCompletion(path, details)


def record_origin(layer: QgsMapLayer, presentation: LayerPresentation, **entries: str) -> None:
    """Updates the layer's `ORIGIN` with the presentation's texts and these further entries."""
    origin = {
        **origin_of(layer),
        "legend": presentation.legend,
        "offered": "" if presentation.offered is None else "yes",
        **vars(presentation.wording),
        **entries,
    }
    layer.setCustomProperty(ORIGIN, json.dumps(origin))


def renew(layer: QgsMapLayer, presentation: LayerPresentation) -> None:
    """Brings the style and the `ORIGIN` of a layer up to date, once a run has replaced its file."""
    if presentation.style is not None:
        presentation.style.renew(layer)
    if origin_of(layer):
        record_origin(layer, presentation)


def is_by_product(layer: QgsMapLayer) -> bool:
    """Whether Pepita made the layer from samples, and not as an input for a further step."""
    origin = origin_of(layer)
    return bool(origin.get("samples")) and not origin.get("offered")


def origin_of(layer: QgsMapLayer) -> dict[str, str]:
    """The entries of the layer's `ORIGIN`. A layer that is no result of Pepita's has none."""
    try:
        origin = json.loads(layer.customProperty(ORIGIN))
        return {key: str(value) for key, value in origin.items()}
    except (TypeError, ValueError, AttributeError):
        return {}
