"""A layer that is thicker than the samples, as the mean of its parts.

A model describes transformed values as thick as the samples are. The way back from the mean of
their logs is a geometric mean, which is too low. So each part is brought back by itself.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..geometry.layout import DEPTH
from ..parsing.depths import MILLIMETRES
from ..samples.intervals import Intervals
from ..samples.levels import Levels
from ..samples.locations import Locations
from ..samples.samples import Samples
from ..transforms.back_transform import Moments
from .prediction import Prediction

# Each part costs a map. These three limit them, and more would follow a steep profile better.
# Among samples that are points in depth, a layer is the mean of so many points.
_POINTS_IN_A_LAYER = 10
# Layers are cut at no more than so many depths.
_MOST_EDGES = 40
# A usual layer, or a gap between two, has at most so many parts.
_MOST_PARTS_IN_A_STRETCH = 4


class LayerParts(NamedTuple):
    """Locations cut in depth. The parts of each follow one another, from the top down."""

    locations: Locations
    owner: np.ndarray
    """The row of the location that each part belongs to."""
    shares: np.ndarray
    """Each part's share of that location's thickness."""

    @classmethod
    def whole(cls, locations: Locations) -> LayerParts:
        """Each location as its own only part."""
        return cls(locations, np.arange(len(locations)), np.ones(len(locations)))

    @classmethod
    def of(cls, samples: Samples, locations: Locations) -> LayerParts:
        """Cuts the layers into parts about as thick as the samples are at their depth."""
        if DEPTH not in locations.levels.kinds:
            return cls.whole(locations)
        layers, *times = locations.levels.axes
        usual = samples.usual_levels.axes[0]
        if (usual.top == usual.bottom).all():
            owner, depths, shares = _points_in(layers)
        else:
            owner, depths, shares = _parts_of(layers, _edges_of(samples, layers.unit))
        levels = Levels((depths, *(axis[owner] for axis in times)))
        return cls(replace(locations[owner], levels=levels), owner, shares)

    @property
    def counts(self) -> np.ndarray:
        """How many parts each location has."""
        return np.bincount(self.owner)

    def average(self, values: np.ndarray) -> np.ndarray:
        """Each location's mean of its parts' values."""
        return np.bincount(self.owner, weights=self.shares * values)


class KrigedParts(NamedTuple):
    """One part of each of some layers."""

    rows: np.ndarray
    """Which layers those are."""
    shares: np.ndarray
    prediction: Prediction


def from_parts(whole: Prediction, parts: Sequence[KrigedParts]) -> Prediction:
    """Layers that were kriged `whole`, with the moments of their parts where they have any.

    The result always has the same kinds of arrays, so that bands can be stacked.
    """
    if not parts:
        return replace(whole, given=(whole.pred, whole.var))
    is_cut = np.zeros(len(whole.centre), bool)
    is_cut[parts[0].rows] = True
    mean, variance = _moments_of_parts(whole, parts)
    moments = np.where(is_cut, mean, whole.pred), np.where(is_cut, variance, whole.var)
    matched = whole.with_mean(*moments)

    def zero_where_cut(correction: np.ndarray | None) -> np.ndarray | None:
        return None if correction is None else np.where(is_cut, 0, correction)

    return replace(
        whole,
        centre=np.where(is_cut, matched.centre, whole.centre),
        spread=np.where(is_cut, matched.spread, whole.spread),
        lagrange=zero_where_cut(whole.lagrange),
        local_excess=zero_where_cut(whole.local_excess),
        given=moments,
    )


def _moments_of_parts(whole: Prediction, parts: Sequence[KrigedParts]) -> Moments:
    """The mean and the variance of layers in the data's units, from parts with the shares t.

    On the kriging scale, the whole's variance tells the mean correlation r of the parts' errors,
    whose deviations are s. The same equation then gives the variance in the data's units:

        variance = sum((t s)²) + r (sum(t s)² - sum((t s)²))
    """
    mean = np.zeros(len(whole.centre))
    # The first row is on the kriging scale, and the second in the data's units.
    sums = np.zeros((2, len(mean)))
    squares = np.zeros((2, len(mean)))
    for rows, shares, part in parts:
        mean[rows] += shares * part.pred
        weighted_deviations = shares * np.sqrt([part.classical().spread, part.var])
        sums[:, rows] += weighted_deviations
        squares[:, rows] += weighted_deviations**2
    cross_terms = sums**2 - squares
    correlation = (whole.classical().spread - squares[0]) / np.maximum(cross_terms[0], 1e-300)
    return mean, squares[1] + np.clip(correlation, 0, 1) * cross_terms[1]


def _edges_of(samples: Samples, unit: str) -> np.ndarray:
    """The depths, in this unit, at which layers are cut.

    They are the edges of the usual layers, so that those average to a thick one, and more wherever
    the samples are thinner than the stretch between two. They go on past both ends.
    """
    usual = samples.usual_levels.axes[0]
    sampled = samples.levels.axes[0]
    sampled = sampled[sampled.top < sampled.bottom]
    corners = np.union1d(usual.top, usual.bottom)
    corners = np.r_[corners[0] - np.ptp(corners), corners, corners[-1] + np.ptp(corners)]
    stretches = []
    for top, bottom in zip(corners, corners[1:]):
        middle = (top + bottom) / 2
        distances = np.maximum(np.maximum(sampled.top - middle, middle - sampled.bottom), 0)
        thickness = np.median((sampled.bottom - sampled.top)[distances == distances.min()])
        count = np.clip(round((bottom - top) / thickness), 1, _MOST_PARTS_IN_A_STRETCH)
        stretches.append(np.linspace(top, bottom, count + 1))
    edges = np.unique(np.concatenate(stretches))
    if len(edges) > _MOST_EDGES:
        edges = edges[np.linspace(0, len(edges) - 1, _MOST_EDGES).round().astype(int)]
    if usual.unit and unit:
        return edges * MILLIMETRES[usual.unit] / MILLIMETRES[unit]
    return edges


def _parts_of(layers: Intervals, edges: np.ndarray) -> tuple[np.ndarray, Intervals, np.ndarray]:
    """Each part's layer, depths and share. A layer has as many as it spans steps of the edges."""
    steps = np.arange(len(edges))
    first = np.interp(layers.top, edges, steps)
    spanned = np.nan_to_num(np.interp(layers.bottom, edges, steps) - first)
    counts = np.maximum(np.rint(spanned), 1).astype(int)
    owner, number = _numbered_parts(counts)
    step = (spanned / counts)[owner]
    top = np.interp(first[owner] + number * step, steps, edges)
    bottom = np.interp(first[owner] + (number + 1) * step, steps, edges)
    top = np.where(number == 0, layers.top[owner], top)
    bottom = np.where(number == counts[owner] - 1, layers.bottom[owner], bottom)
    shares = np.ones(len(owner))
    thickness = (layers.bottom - layers.top)[owner]
    np.divide(bottom - top, thickness, out=shares, where=counts[owner] > 1)
    return owner, layers.at(top, bottom), shares


def _points_in(layers: Intervals) -> tuple[np.ndarray, Intervals, np.ndarray]:
    """The layer, depth and share of each of some points that are spread evenly in the layers."""
    thickness = layers.bottom - layers.top
    counts = np.where(thickness > 0, _POINTS_IN_A_LAYER, 1)
    owner, number = _numbered_parts(counts)
    shares = 1 / counts[owner]
    depths = layers.top[owner] + (number + 0.5) * shares * thickness[owner]
    return owner, layers.at(depths, depths), shares


def _numbered_parts(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For layers with so many parts, each part's layer and its number in that, from 0."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
