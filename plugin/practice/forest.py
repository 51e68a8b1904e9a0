"""A simulated forest inventory: stands of two species, and plots with their volume of wood."""

from __future__ import annotations

import numpy as np

from ...algorithms.framework.text import tr
from .draws import random_field, stratified_places
from .formats import PracticeColumn, coordinate_columns, csv_text, geojson_text, polygon_feature

# The forest lies north of the farm. Its stands make a grid, whose inner corners are moved.
_CORNER = np.array([0, 1500])
_COLUMNS = 5
_ROWS = 4
_STAND_SIDE = 400
_MOST_CORNER_SHIFT = 110
# The stands in so many columns, from the west, are of pine.
_PINE_COLUMNS = 2


def forest_texts(rng: np.random.RandomState) -> dict[str, str]:
    """The text of each file, by its name."""
    return {
        f"{tr('plots')}.csv": _plots_csv(rng),
        f"{tr('stands')}.geojson": _stands_geojson(rng),
    }


def _plots_csv(rng: np.random.RandomState) -> str:
    """Six plots to a stand, on average, with the volume in m³/ha. Growth is best in the east."""
    width = _COLUMNS * _STAND_SIDE
    xy = stratified_places(rng, 12, 10, width, length=_ROWS * _STAND_SIDE)
    site_quality = random_field(rng, correlation_length=300)(xy)
    eastwards = xy[:, 0] / width - 0.5
    volume = 250 + 45 * site_quality + 60 * eastwards + rng.normal(0, 20, len(xy))
    return csv_text(
        {
            "id": PracticeColumn(np.arange(len(xy)) + 1),
            **coordinate_columns(_CORNER + xy),
            "volume": PracticeColumn(volume, decimals=1),
        }
    )


def _stands_geojson(rng: np.random.RandomState) -> str:
    corners = np.moveaxis(np.mgrid[: _COLUMNS + 1, : _ROWS + 1], 0, -1) * float(_STAND_SIDE)
    inner_corners = corners[1:-1, 1:-1]
    inner_corners += rng.uniform(-_MOST_CORNER_SHIFT, _MOST_CORNER_SHIFT, inner_corners.shape)
    features = []
    for number, (column, row) in enumerate(np.ndindex(_COLUMNS, _ROWS), start=1):
        vertices = corners[[column, column + 1, column + 1, column], [row, row, row + 1, row + 1]]
        species = tr("pine") if column < _PINE_COLUMNS else tr("eucalyptus")
        properties = {tr("stand"): number, tr("species"): species}
        features.append(polygon_feature(_CORNER + vertices, properties))
    return geojson_text(features)
