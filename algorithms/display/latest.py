"""The last results that were loaded, which the next step's form starts on."""

from __future__ import annotations

from typing import Any, NamedTuple

POINTS, MAP = "points", "map"


class Result(NamedTuple):
    layer: str
    """Its id."""
    field: str


# Ids and no layers, since forms are also made on other threads.
_latest: dict[str, Result] = {}


def remember(kind: str, layer: Any, field: str) -> None:
    _latest[kind] = own = Result(layer.id(), field)
    layer.willBeDeleted.connect(lambda: _latest.pop(kind) if _latest.get(kind) is own else None)


def latest(kind: str) -> Result | None:
    return _latest.get(kind)


def offer(definitions: dict[str, Any]) -> None:
    """Only forms get it. A script means what it meant."""
    points, raster = latest(POINTS), latest(MAP)
    offers: dict[str, Any] = {"RASTER": raster.layer, "RASTERS": [raster.layer]} if raster else {}
    if points and "INPUT" in definitions and "AREA" not in definitions:
        offers |= {"INPUT": points.layer, "FIELD": points.field}
    for name in definitions.keys() & offers.keys():
        definitions[name].setGuiDefaultValueOverride(offers[name] or None)
