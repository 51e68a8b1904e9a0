"""Figures of barriers: their outlines, and a map of the distances that go round them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from ...core.geometry.barriers.barriers import Barriers
from ...core.geometry.frame import bounds_of
from ...core.geometry.grid import Grid
from ...core.geometry.polygons import parts_of
from ...core.samples.confining import distances_from, most_detoured_sample
from ...core.samples.sampled_area import extremes_of
from ...core.samples.samples import Samples
from ..framework.text import tr
from .canvas import RED, Names, add_colour_bar, as_map, colour_map, image_extent
from .samples import dot_size, rows_to_draw

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.image import AxesImage

# On the longer side of the map of distances. More show narrower passages, but take longer.
_CELLS_ACROSS = 320


def draw_barriers(axes: Axes, barriers: Barriers) -> None:
    """Draws the outlines of polygons thin and the lines thick, without widening the view."""
    rings = []
    for geometry in (barriers.within, barriers.land):
        if geometry:
            for polygon in parts_of(geometry):
                rings += [np.array(ring.coords) for ring in (polygon.exterior, *polygon.interiors)]
    view = axes.dataLim.frozen()
    _draw_lines(axes, rings, width=0.7)
    _draw_lines(axes, barriers.lines, width=2)
    axes.dataLim.set(view)


def _draw_lines(axes: Axes, lines: Iterable[np.ndarray], width: float) -> None:
    # One line that is broken by NaNs is far quicker to draw than thousands.
    gap = np.full((1, 2), np.nan)
    vertices = [np.empty((0, 2))]
    for line in lines:
        vertices += [line[:, :2], gap]
    x, y = np.vstack(vertices).T
    axes.plot(x, y, color="black", linewidth=width)


class DistanceMap:
    """A map of the distance from one sample, which shows whether the barriers were understood.

    That sample, the origin, is the one that the barriers hide most from the others.
    """

    def __init__(self, samples: Samples, barriers: Barriers) -> None:
        self._samples = samples
        self._barriers = barriers
        self._origin_row = most_detoured_sample(samples)
        self._grid = _grid_around(samples, barriers)
        distances = distances_from(samples, self._origin_row, self._grid.centres())
        self._distances = distances.reshape(self._grid.shape)
        """Each cell's distance from the origin, which is infinite where no path leads."""

    @property
    def caption(self) -> str:
        origin_id = str(self._samples.ids[self._origin_row])
        sentences = [tr("The distance from feature {id}, at the star.", id=origin_id)]
        if np.isinf(self._distances).any():
            sentences.append(tr("No path leads from it to the grey parts."))
        return " ".join(sentences)

    def draw(self, axes: Axes) -> None:
        image = self._draw_distances(axes)
        draw_barriers(axes, self._barriers)
        self._draw_samples(axes)
        left, bottom, right, top = self._grid.bounds
        axes.set(xlim=(left, right), ylim=(bottom, top))
        names = Names.of(self._samples)
        as_map(axes, names)
        add_colour_bar(axes, image, names.distance)

    def _draw_distances(self, axes: Axes) -> AxesImage:
        """Draws the unreachable cells in grey and the others in colour, and returns the latter."""
        placement = {"extent": image_extent(self._grid.bounds), "origin": "upper"}
        unreachable = np.where(np.isinf(self._distances), 0.25, np.nan)
        axes.imshow(unreachable, cmap="Greys", vmin=0, vmax=1, **placement)
        reachable = np.ma.masked_invalid(self._distances)
        image = axes.imshow(
            reachable, cmap=colour_map("value"), vmin=0, interpolation="nearest", **placement
        )
        axes.contour(
            reachable, levels=10, colors="white", linewidths=0.5, corner_mask=False, **placement
        )
        return image

    def _draw_samples(self, axes: Axes) -> None:
        xy = self._samples.xy[rows_to_draw(len(self._samples))]
        axes.scatter(*xy.T, s=dot_size(len(xy)) / 3, c="white", edgecolors="black", linewidths=0.3)
        origin = self._samples.xy[self._origin_row]
        axes.scatter(*origin, s=170, c=RED, marker="*", edgecolors="white", zorder=4)


def _grid_around(samples: Samples, barriers: Barriers) -> Grid:
    """A grid over the samples, with a wider margin where no shore encloses them."""
    bounds = bounds_of(np.vstack([extremes_of(samples, None), samples.xy]))
    left, bottom, right, top = bounds
    longer_side = max(right - left, top - bottom)
    margin = longer_side * (0.02 if barriers.encloses else 0.12)
    widened = bounds + margin * np.array([-1, -1, 1, 1])
    return Grid.covering(tuple(widened), longer_side / _CELLS_ACROSS)
