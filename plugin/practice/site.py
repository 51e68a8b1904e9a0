"""A simulated polluted site: a plume of a solvent, in wells and in boreholes."""

from __future__ import annotations

import numpy as np

from ...algorithms.framework.text import tr
from .draws import random_field, stratified_places
from .formats import (
    PracticeColumn,
    coordinate_columns,
    csv_text,
    geojson_coordinates,
    geojson_feature,
    geojson_text,
    polygon_geojson,
)

# The site lies south of the farm. The places below are in metres from its own south-west corner.
_CORNER = np.array([0, -1000])
_WIDTH = 600
_LENGTH = 400
_OUTLINE = np.array([[0, 0], [_WIDTH, 0], [_WIDTH, _LENGTH], [40, _LENGTH], [0, 370]])
# The solvent was spilt here, and the groundwater carries it along this unit vector.
_SOURCE = np.array([140, 240])
_FLOW = np.array([0.96, -0.28])
# In µg/L: the most in the plume, the trace outside it, and the laboratory's two limits.
_PEAK = 900
_BACKGROUND = 0.25
_USUAL_LIMIT = 1
_DILUTED_LIMIT = 5
# One sample in so many was diluted, and so has the higher limit.
_DILUTED_EVERY = 7
# In metres: how far downstream of the source the section's boreholes are, and the samples' depths.
_BOREHOLE_DISTANCES = np.arange(-60, 400, 60)
_BOREHOLE_TOPS = np.arange(0, 18, 2)
_SAMPLE_LENGTH = 2


def site_texts(rng: np.random.RandomState) -> dict[str, str]:
    """The text of each file, by its name."""
    site = _Site(rng)
    ends = _SOURCE + np.outer([_BOREHOLE_DISTANCES[0] - 20, _BOREHOLE_DISTANCES[-1] + 20], _FLOW)
    line = geojson_feature("LineString", geojson_coordinates(_CORNER + ends), properties={})
    return {
        f"{tr('wells')}.csv": site.wells_csv(),
        f"{tr('boreholes')}.csv": site.boreholes_csv(),
        f"{tr('section')}.geojson": geojson_text([line]),
        f"{tr('site')}.geojson": polygon_geojson(_CORNER + _OUTLINE),
    }


class _Site:
    """The plume and the water table, and what is measured of them."""

    def __init__(self, rng: np.random.RandomState) -> None:
        self._random = rng
        self._patchiness = random_field(rng, correlation_length=90)
        self._relief = random_field(rng, correlation_length=250)

    def wells_csv(self) -> str:
        """Forty wells, with the solvent in µg/L and the water table's elevation in metres."""
        xy = stratified_places(self._random, 8, 5, _WIDTH, _LENGTH)
        downstream = (xy - _SOURCE) @ _FLOW
        noise = self._random.normal(0, 0.02, len(xy))
        water_table = 512 - 0.008 * downstream + 0.25 * self._relief(xy) + noise
        return csv_text(
            {
                tr("well"): PracticeColumn(np.array([f"W{n + 1:02}" for n in range(len(xy))])),
                **coordinate_columns(_CORNER + xy),
                "TCE": self._results(self._plume(xy)),
                tr("water_table"): PracticeColumn(water_table, decimals=2),
            }
        )

    def boreholes_csv(self) -> str:
        """Samples of water at every depth. The plume sinks as it travels.

        A row of boreholes follows it, for the section. A volume needs the others, all round.
        """
        row = _SOURCE + np.outer(_BOREHOLE_DISTANCES, _FLOW)
        row = row + self._random.uniform(-10, 10, row.shape)
        places = np.vstack([row, stratified_places(self._random, 5, 4, _WIDTH, _LENGTH)])
        count = len(places)
        downstream = (places - _SOURCE) @ _FLOW
        borehole = np.arange(count).repeat(len(_BOREHOLE_TOPS))
        top = np.tile(_BOREHOLE_TOPS, count)
        core_depth = 5 + 0.02 * downstream[borehole]
        share_of_core = np.exp(-(((top + _SAMPLE_LENGTH / 2 - core_depth) / 3) ** 2))
        return csv_text(
            {
                tr("borehole"): PracticeColumn(np.array([f"B{n + 1}" for n in borehole])),
                **coordinate_columns(_CORNER + places[borehole]),
                f"{tr('top')}_m": PracticeColumn(top),
                f"{tr('bottom')}_m": PracticeColumn(top + _SAMPLE_LENGTH),
                "TCE": self._results(self._plume(places[borehole]) * share_of_core),
            }
        )

    def _plume(self, xy: np.ndarray) -> np.ndarray:
        """The concentration at the plume's core depth. It widens and fades downstream."""
        downstream = (xy - _SOURCE) @ _FLOW
        across = (xy - _SOURCE) @ (-_FLOW[1], _FLOW[0])
        half_width = 45 + 0.1 * np.maximum(downstream, 0)
        fading = np.where(downstream > 0, downstream / 90, (downstream / 40) ** 2)
        return _PEAK * np.exp(0.4 * self._patchiness(xy) - fading - (across / half_width) ** 2)

    def _results(self, concentrations: np.ndarray) -> PracticeColumn:
        """The concentrations as a laboratory reports them: with its error, or below a limit."""
        count = len(concentrations)
        measured = (_BACKGROUND + concentrations) * self._random.lognormal(0, 0.2, count)
        limits = np.where(np.arange(count) % _DILUTED_EVERY == 3, _DILUTED_LIMIT, _USUAL_LIMIT)
        texts = [
            f"<{limit}" if value < limit else f"{value:.1f}"
            for value, limit in zip(measured, limits)
        ]
        return PracticeColumn(np.array(texts))
