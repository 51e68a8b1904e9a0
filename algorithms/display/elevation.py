"""Hands a raster's depth bands to the elevation controller, which QGIS has from 3.38 on."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from qgis.core import Qgis, QgsDoubleRange, QgsProject

from ...core.geometry.layout import DEPTH
from ...core.parsing.depths import MILLIMETRES

if TYPE_CHECKING:
    from qgis.core import QgsRasterLayer

    from ...core.samples.levels import Levels


def band_elevations(levels: Levels, upwards: bool) -> list[tuple[float, float]]:
    """Each band's lowest and highest elevation. It is empty unless the bands are depths alone.

    They are in metres if the depths have a unit. Depths lie below zero, unless `upwards` says that
    they are elevations already. A single depth reaches halfway to those above and below it, so that
    the controller's slider cannot miss it.
    """
    if levels.kinds != (DEPTH,) or len(levels) < 2:
        return []
    [depths] = levels.axes
    middles = np.unique(depths.middles)
    edges = np.r_[middles[0], (middles[1:] + middles[:-1]) / 2, middles[-1]]
    position = np.searchsorted(middles, depths.middles)
    is_point = depths.top == depths.bottom
    tops = np.where(is_point, edges[position], depths.top)
    bottoms = np.where(is_point, edges[position + 1], depths.bottom)
    units_per_metre = 1000 / MILLIMETRES.get(depths.unit, 1000)
    lows, highs = (tops, bottoms) if upwards else (-bottoms, -tops)
    # Adding 0 drops the sign of -0.
    ends = np.column_stack([lows, highs]) / units_per_metre + 0.0
    return [(low, high) for low, high in ends.tolist()]


def set_band_elevations(layer: QgsRasterLayer, elevations: Sequence[tuple[float, float]]) -> None:
    """Makes the controller show each band in its range. With none, it clears the layer's ranges."""
    properties = layer.elevationProperties()
    if not hasattr(properties, "setFixedRangePerBand"):
        return
    if not elevations and not properties.fixedRangePerBand():
        return
    # Of the bands that the slider touches, QGIS shows the highest. Without its foot, a band leaves
    # the exact range of the one below to that one.
    includes_low = False
    ranges = {
        band: QgsDoubleRange(low, high, includes_low)
        for band, (low, high) in enumerate(elevations, 1)
    }
    properties.setFixedRangePerBand(ranges)
    properties.setMode(Qgis.RasterElevationMode.FixedRangePerBand)
    properties.setEnabled(bool(elevations))

    # The slider spans the project's range, or else 0 to 100, where no depth lies.
    of_project = QgsProject.instance().elevationProperties()
    if elevations and of_project.elevationRange().isInfinite():
        lows, highs = zip(*elevations)
        of_project.setElevationRange(QgsDoubleRange(min(lows), max(highs)))
