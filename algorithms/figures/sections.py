"""Figures of vertical sections, and of where they lie."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ...core.geometry.frame import unit_of
from ...core.kriging.section import Section
from ...core.samples.samples import Samples
from ..display.colour_scales import ColourScale
from ..framework.text import tr
from .canvas import (
    BLUE,
    GREY,
    RED,
    Names,
    add_legend_beside,
    as_map,
    coloured,
    colours_of,
    label_axes,
    localise_ticks,
    mark_round_values,
    plain_label,
)
from .levels import axis_title
from .samples import dot_size, rows_to_draw

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# In points: the width of a profile's bar. Wider ones show their colour better, and hide more.
_WIDEST_BAR = 7.0
# All the bars together are no wider than this, which is about a quarter of the panel.
_WIDTH_OF_ALL_BARS = 130.0
# The colour of each outline of a sample, and the points that it adds to the width. The white shows
# against dark colours, and the black against light ones.
_OUTLINES = (("white", 2.6), ("black", 1.3))
# A line with more bends than this is a curve, and marking each one would hide the section.
_MOST_MARKED_BENDS = 12


def draw_section(
    upper: Axes,
    lower: Axes,
    section: Section,
    letter: str,
    names: Names,
    labels: tuple[str, str],
) -> None:
    """Draws the prediction with the nearby profiles, and under it the standard error.

    `labels` are those of the two colour bars.
    """
    prediction = section.prediction
    value_label, error_label = labels
    scale = ColourScale.of("value", np.r_[prediction.pred.ravel(), section.profiles.values])
    _draw_cells(upper, section, prediction.pred, scale, value_label)
    _draw_profiles(upper, section, scale)
    error_scale = ColourScale.of("uncertainty", prediction.stderr)
    _draw_cells(lower, section, prediction.stderr, error_scale, error_label)

    depth_label = axis_title(section.profiles.depths, section.upwards)
    label_axes(upper, y=depth_label)
    label_axes(lower, names.with_unit(tr("Distance along the line")), depth_label)
    upper.set_title(letter, loc="left", fontweight="bold")
    upper.set_title(f"{letter}′", loc="right", fontweight="bold")
    for axes in (upper, lower):
        axes.grid(False)
        for distance in marked_bends(section):
            axes.axvline(distance, color=GREY, linestyle="--", linewidth=0.9)
        _set_limits(axes, section)


def _draw_cells(
    axes: Axes, section: Section, values: np.ndarray, scale: ColourScale, label: str
) -> None:
    extent = (0, section.transect.length, section.depth_edges[0], section.depth_edges[-1])
    axes.imshow(
        coloured(values, scale),
        extent=extent,
        origin="lower",
        aspect="auto",
        interpolation="nearest",
    )
    bar = axes.figure.colorbar(colours_of(scale), ax=axes, pad=0.02, aspect=14)
    bar.set_label(plain_label(label))
    bar.ax.tick_params(labelsize=9)
    localise_ticks(bar.ax.yaxis)
    mark_round_values(bar, scale)


def _draw_profiles(axes: Axes, section: Section, scale: ColourScale) -> None:
    """Draws each layer as an outlined bar, and each sample at a point as a dot."""
    profiles = section.profiles
    width = min(_WIDEST_BAR, _WIDTH_OF_ALL_BARS / profiles.profile_count)
    colours = coloured(profiles.values, scale)
    tops = profiles.depths.top
    bottoms = profiles.depths.bottom
    is_layer = tops < bottoms
    # Where two profiles fall on one spot, the one nearer to the line is in front.
    for offset in np.unique(profiles.offsets)[::-1]:
        layers = (profiles.offsets == offset) & is_layer
        bars = profiles.distances[layers], tops[layers], bottoms[layers]
        for colour, margin in (*_OUTLINES, (colours[layers], 0)):
            axes.vlines(*bars, colors=colour, linewidths=width + margin, clip_on=False, zorder=3)
    dots = profiles.distances[~is_layer], tops[~is_layer]
    for colour, margin in (*_OUTLINES, (colours[~is_layer], 0)):
        size = (width + margin) ** 2
        axes.scatter(*dots, s=size, c=colour, linewidths=0, clip_on=False, zorder=4)


def marked_bends(section: Section) -> list[float]:
    """The distances along the line to the bends that its figure marks."""
    bends = section.transect.corner_distances[1:-1].tolist()
    return bends if len(bends) <= _MOST_MARKED_BENDS else []


def _set_limits(axes: Axes, section: Section) -> None:
    """Fits the axes to the section, with the ground at the top."""
    smallest = section.depth_edges[0]
    largest = section.depth_edges[-1]
    axes.set_xlim(0, section.transect.length)
    axes.set_ylim((smallest, largest) if section.upwards else (largest, smallest))


def draw_section_lines(axes: Axes, samples: Samples, sections: Mapping[str, Section]) -> None:
    """Maps the profiles, and each section's line with its letter."""
    frame = samples.frame
    all_xy = frame.restore(samples.stations.xy)
    all_xy = all_xy[rows_to_draw(len(all_xy))]
    size = dot_size(len(all_xy))
    axes.scatter(*all_xy.T, s=size / 2, c=GREY, linewidths=0, label=tr("Profiles"))
    shown_xy = frame.restore(np.vstack([section.profiles.xy for section in sections.values()]))
    axes.scatter(*shown_xy.T, s=size, c=BLUE, linewidths=0, label=tr("Shown in a section"))
    for letter, section in sections.items():
        corners = frame.restore(section.transect.corners)
        axes.plot(*corners.T, color=RED, linewidth=1.5)
        for text, end in ((letter, corners[0]), (f"{letter}′", corners[-1])):
            axes.annotate(text, end, xytext=(3, 4), textcoords="offset points", fontweight="bold")
    as_map(axes, Names("", unit_of(frame.crs)))
    add_legend_beside(axes)
