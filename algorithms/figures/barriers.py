"""The distances from one sample as a map, which shows whether the barriers were understood."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.geometry.barriers.barriers import Barriers
from ...core.geometry.frame import bounds_of
from ...core.geometry.grid import Grid
from ...core.geometry.polygons import parts_of
from ...core.samples.confining import distances_from, most_hidden
from ...core.samples.sampled_area import extremes_of
from ...core.samples.samples import Samples
from ..framework.text import tr
from .canvas import RED, Names, as_map, colour_bar, colour_map
from .samples import dot_size, some_rows

_CELLS = 320


def draw_barriers(axes: Any, barriers: Barriers) -> None:
    """They do not widen the view."""
    polygons = [p for own in (barriers.within, barriers.land) if own for p in parts_of(own)]
    rings = [np.array(r.coords) for p in polygons for r in (p.exterior, *p.interiors)]
    view = axes.dataLim.frozen()
    for lines, width in ((rings, 0.7), (barriers.lines, 2)):
        # One line with breaks is far quicker than thousands.
        broken = [part for line in lines for part in (line[:, :2], np.full((1, 2), np.nan))]
        axes.plot(*np.vstack([np.empty((0, 2)), *broken]).T, color="black", linewidth=width)
    axes.dataLim.set(view)


class DistanceMap:
    def __init__(self, samples: Samples, barriers: Barriers) -> None:
        self._samples, self._barriers, self._row = samples, barriers, most_hidden(samples)
        reach = bounds_of(np.vstack([extremes_of(samples, None), samples.xy]))
        size = max(reach[2] - reach[0], reach[3] - reach[1])
        margin = size * (0.02 if barriers.encloses else 0.12) * np.array([-1, -1, 1, 1])
        self._grid = grid = Grid.covering(tuple(reach + margin), size / _CELLS)
        self._distances = distances_from(samples, self._row, grid.centres()).reshape(grid.shape)

    @property
    def caption(self) -> str:
        own = tr(
            "The distance from feature {id}, at the star.", id=str(self._samples.ids[self._row])
        )
        grey = tr("No path leads from it to the grey parts.")
        return f"{own} {grey}" if np.isinf(self._distances).any() else own

    def draw(self, axes: Any) -> None:
        samples, barriers, distances = self._samples, self._barriers, self._distances
        names, row, (left, bottom, right, top) = Names.of(samples), self._row, self._grid.bounds
        place = {"extent": (left, right, bottom, top), "origin": "upper"}
        axes.imshow(np.where(np.isinf(distances), 0.25, np.nan), "Greys", vmin=0, vmax=1, **place)
        joined = np.ma.masked_invalid(distances)
        image = axes.imshow(joined, colour_map("value"), vmin=0, interpolation="nearest", **place)
        axes.contour(joined, 10, colors="white", linewidths=0.5, corner_mask=False, **place)
        draw_barriers(axes, barriers)
        some = samples.xy[some_rows(len(samples))]
        axes.scatter(*some.T, dot_size(len(some)) / 3, "white", edgecolors="black", linewidths=0.3)
        axes.scatter(*samples.xy[row], 170, RED, "*", edgecolors="white", zorder=4)
        axes.set(xlim=(left, right), ylim=(bottom, top))
        as_map(axes, names)
        colour_bar(axes, image, names.distance)
