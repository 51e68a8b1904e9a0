"""The last results that were loaded, which the next step's form starts on."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from qgis.core import QgsMapLayer, QgsProcessingParameterDefinition

# The two kinds of result. The latest of each is kept.
POINTS = "points"
MAP = "map"


class Result(NamedTuple):
    """A layer that a run loaded."""

    layer: str
    """The layer's id."""
    field: str
    """The field to start on, or ''."""


# Ids and no layers, since forms are also made on other threads.
_latest: dict[str, Result] = {}


def remember(kind: str, layer: QgsMapLayer, field: str) -> None:
    """Makes the layer the latest result of its kind, until it is deleted or another comes."""
    result = Result(layer.id(), field)
    _latest[kind] = result

    def forget() -> None:
        if _latest.get(kind) is result:
            del _latest[kind]

    layer.willBeDeleted.connect(forget)


def latest(kind: str) -> Result | None:
    """The latest result of the kind `POINTS` or `MAP`, if it is still loaded."""
    return _latest.get(kind)


def prefill_form(
    definitions: dict[str, QgsProcessingParameterDefinition], takes_log: bool = False
) -> None:
    """Makes an algorithm's form start on the latest results. Scripts' defaults do not change."""
    points = latest(POINTS)
    if takes_log and points and points.field:
        # Only a log that was cleaned already comes with its field.
        points = None
    raster = latest(MAP)
    defaults: dict[str, str | list[str]] = {}
    if raster:
        defaults["RASTER"] = raster.layer
        defaults["RASTERS"] = [raster.layer]
    if points and "INPUT" in definitions and "AREA" not in definitions:
        defaults["INPUT"] = points.layer
        defaults["FIELD"] = points.field
    for name, default in defaults.items():
        if name in definitions:
            definitions[name].setGuiDefaultValueOverride(default or None)
