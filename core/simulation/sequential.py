"""Sequential Gaussian simulation, for one correlation at many places.

Each place is drawn from its nearest earlier ones, along one random path that all realisations
share. With the weights and the standard deviation of simple kriging from those neighbours:

    field[i] = weights[i]·field[neighbours[i]] + deviation[i] noise[i]

The weights are solved once, and a realisation is then a sparse product. Unlike circulant embedding
it needs no lattice and no padding, so it serves masks, grids in degrees, samples between cells, and
ranges longer than the map.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..geometry.sites import VARIABLE, Sites, distinct, numbered
from ..linalg.batches import factor_batch, solve_backward
from ..linalg.ordering import earlier_neighbours, spread_order
from ..linalg.singular import JITTER
from ..linalg.sparse import csr_array
from ..model.covariance import Covariance
from ..model.layers import OverLayers
from ..model.terms import Correlation, Same, Term
from ..progress import Progress, advance, chunks, map_in_threads, stage

# Each place is drawn from so many. More keep the variogram better, and cost by their cube.
_NEIGHBOURS = 30
# Coordinates are rounded to so many steps across their extent. Places that then agree are one.
_STEPS_ACROSS = 1e9
# So many places' systems are solved together. More take more memory on each thread.
_SYSTEMS_AT_ONCE = 2048
# Generations are found for runs of the path that are this many times shorter than what precedes
# them. Few places in so short a run depend on each other, so it settles in a few passes.
_RUN_DIVISOR = 64


class _Path(NamedTuple):
    """The order in which the distinct places are drawn."""

    site_rows: np.ndarray
    """The site that stands for each step of the path."""
    step_of: np.ndarray
    """The step that gives each site its value."""
    points: np.ndarray
    """Each step's coordinates, in which neighbours are looked for."""


class SequentialField:
    """A field with one correlation, and a sill of 1."""

    def __init__(self, sites: Sites, correlation: Correlation, progress: Progress) -> None:
        covariance = Covariance([Term(correlation, 1)], sites.radius)
        labels = {name: label for name, label in sites.labels.items() if name != VARIABLE}
        sites = replace(sites, labels=labels)
        path = _path_through(sites, correlation)
        self._step_of = path.step_of
        step_count = len(path.site_rows)

        steps = np.arange(step_count)
        neighbours = earlier_neighbours(path.points, steps, _NEIGHBOURS, stage(progress, 0, 0.4))
        path_sites = sites[path.site_rows]
        weights = np.empty(neighbours.shape)
        self._deviation = np.empty(step_count)

        def solve(batch: slice) -> None:
            weights[batch], self._deviation[batch] = _simple_kriging(
                covariance, path_sites, batch, neighbours[batch]
            )

        list(map_in_threads(solve, chunks(step_count, _SYSTEMS_AT_ONCE), stage(progress, 0.4, 0.9)))

        self._generations: list[tuple[np.ndarray, csr_array]] = []
        """Each generation's steps, and their weights on all the steps."""
        for rows in _generations(neighbours, stage(progress, 0.9, 1)):
            # The padding has no weight, so any column can stand for it.
            columns = np.maximum(neighbours[rows], 0).ravel()
            row_starts = np.arange(len(rows) + 1) * _NEIGHBOURS
            sparse_weights = csr_array(
                (weights[rows].ravel(), columns, row_starts), shape=(len(rows), step_count)
            )
            self._generations.append((rows, sparse_weights))

    def colour(self, noise: np.ndarray, progress: Progress = None) -> np.ndarray:
        """The realisations for this white noise. Both are (sites, realisations)."""
        field = noise[: len(self._deviation)] * self._deviation[:, None]
        for number, (rows, weights) in enumerate(self._generations):
            advance(progress, number / len(self._generations))
            field[rows] += weights @ field
        return field[self._step_of]


def _path_through(sites: Sites, correlation: Correlation) -> _Path:
    """A path from coarse to fine through the places that the correlation can tell apart.

    Those that it cannot, as along a zonal axis, are drawn once.
    """
    points, labels = _coordinates_and_labels(sites, correlation)
    extent = np.ptp(points, axis=0).max(initial=1e-300)
    rounded = np.round((points - points.min(axis=0)) / extent * _STEPS_ACROSS)
    # Two layers may have one middle, and still differ.
    thicknesses = [
        np.subtract(*sites.block(factor.axis))
        for factor in correlation.factors
        if isinstance(factor, OverLayers)
    ]
    place_of = numbered(*rounded.T, *labels, *thicknesses)
    _, first_sites = np.unique(place_of, return_index=True)
    order = spread_order(rounded[first_sites])
    site_rows = first_sites[order]

    # A site with another label then lies farther off than any with the same.
    label_spacing = 2 * max(extent, 1)
    points = np.column_stack([points, *(label_spacing * label for label in labels)])
    return _Path(site_rows, step_of=np.argsort(order)[place_of], points=points[site_rows])


def _coordinates_and_labels(
    sites: Sites, correlation: Correlation
) -> tuple[np.ndarray, list[np.ndarray]]:
    """The coordinates that a correlation depends on, in its ranges, and the labels it compares.

    If one of its factors does not say, they are all the sites' coordinates and labels.
    """
    layout = sites.layout
    factors = correlation.factors
    labels = [distinct(sites.label(factor.label)) for factor in factors if isinstance(factor, Same)]
    if not all(isinstance(factor, Same) or len(factor.axes(layout)) for factor in factors):
        all_labels = [distinct(label) for label in sites.labels.values()]
        return np.column_stack(sites.coordinates), [*all_labels, *labels]
    axes = correlation.axes(layout)
    if sites.paths is not None and axes[:, :2].any():
        # Around barriers, `places` needs a metric that keeps lengths on the major axis.
        inverse_major_range = np.linalg.svd(axes[:, :2], compute_uv=False)[1]
        return sites.places(axes / inverse_major_range) * inverse_major_range, labels
    if not len(axes):
        axes = np.zeros((1, layout.size))
    return np.column_stack(sites.coordinates) @ axes.T, labels


def _simple_kriging(
    covariance: Covariance, path_sites: Sites, steps: slice, neighbours: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The weights, (steps, k), and standard deviations of some steps from their k neighbours.

    `neighbours` is padded with -1. With their covariances `K = L L'`, and c those with the step:

        w         = L^-1 c
        weights   = L'^-1 w
        deviation = sqrt(variance - w·w)
    """
    targets = path_sites[steps]
    neighbour_sites = path_sites[neighbours.T.copy()]
    is_present = None if neighbours.min() >= 0 else neighbours.T >= 0
    factors, [w] = factor_batch(
        lambda j: covariance.between(neighbour_sites[j + 1 :], neighbour_sites[j]),
        covariance.variance(neighbour_sites) * (1 + JITTER),
        covariance.between(neighbour_sites, targets)[None],
        is_present,
    )
    variance = covariance.variance(targets) * (1 + JITTER)
    deviation = np.sqrt(np.maximum(variance - (w**2).sum(axis=0), 0))
    weights = solve_backward(factors, np.arange(len(neighbours)), w)
    return weights.T, deviation


def _generations(neighbours: np.ndarray, progress: Progress) -> list[np.ndarray]:
    """Groups of steps that depend only on earlier groups, and so can be drawn at once.

    A step's generation is one more than the latest of its neighbours'.
    """
    step_count = len(neighbours)
    # One more element, which stays -1, is what the padding picks.
    generation = np.full(step_count + 1, -1, np.int32)
    start = 0
    while start < step_count:
        advance(progress, start / step_count)
        run = slice(start, min(start + start // _RUN_DIVISOR + 1, step_count))
        while True:
            updated = generation[neighbours[run]].max(axis=1) + 1
            if np.array_equal(updated, generation[run]):
                break
            generation[run] = updated
        start = run.stop
    order = np.argsort(generation[:-1], kind="stable")
    return np.split(order, np.flatnonzero(np.diff(generation[order])) + 1)
