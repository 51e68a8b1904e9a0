"""Kriges locations on each support: as points, as blocks, or as one mean of them all."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..linalg.arrays import keep_freed_memory
from ..progress import Progress, map_in_threads
from ..samples.locations import Locations
from .blocks import even_shares
from .distributions import BlockMoments, Distributions
from .ensemble import Ensemble
from .kriger import MEASUREMENT
from .prediction import Prediction
from .solvers.system import Solution

# What a block costs beside a point, which sets how many go in a batch. Larger numbers make larger
# batches, which take more memory, and Cancel waits for a batch.
# A block that is kriged whole costs one target for this many of its points.
_POINTS_PER_TARGET = 4
# One that is kriged by points costs one for each point, or for this many pairs if that is more.
_PAIRS_PER_TARGET = 32


def krige_locations(
    ensemble: Ensemble,
    distributions: Distributions,
    locations: Locations,
    support: str,
    with_variance: bool,
    progress: Progress,
) -> Prediction:
    """A prediction for each of the locations, which have offsets if they are blocks."""
    problem = ensemble.problem
    domain = problem.samples.domain
    usable = np.flatnonzero(locations.known)
    if domain.frame.barriers is not None:
        usable = usable[domain.frame.is_open(locations.xy[usable])]
    # After a transform or within bounds, a block's mean is that of its points, each brought back.
    by_points = locations.offsets is not None and distributions.is_nonlinear
    needs_variance = with_variance or distributions.is_nonlinear
    solution = Solution.blank(len(locations))
    block_moments = np.full((3, len(locations) if by_points else 0), np.nan)
    local_scale = ensemble.local_scale if with_variance else None
    scales = None if local_scale is None else local_scale.at(locations)

    def solve_batch(rows: np.ndarray) -> None:
        batch = locations[rows]
        sites = domain.sites(batch)
        drift = domain.drift(batch)
        offsets = domain.offsets(batch)
        if by_points and offsets is not None:
            points, errors = ensemble.solve_block_points(sites, drift, offsets)
            block_scales = None if scales is None else scales[rows, None]
            blocks, moments = distributions.blocks_from_points(
                points, errors, even_shares(offsets), block_scales
            )
            block_moments[:, rows] = moments
            solution.fill(rows, blocks)
            return
        if support in ("point", MEASUREMENT):
            sites = problem.at_stations(sites)
        solution.fill(rows, ensemble.solve(sites, drift, support, offsets, needs_variance))

    keep_freed_memory()
    batch_size = ensemble.batch_size // _cost_in_targets(locations, by_points)
    batches = problem.batches(locations.xy, usable, batch_size)
    list(map_in_threads(solve_batch, batches, progress, ensemble.threaded))

    unusable = len(locations) - len(usable)
    if by_points:
        return BlockMoments(*block_moments).given_to(distributions.prediction(solution, unusable))
    prediction = distributions.prediction(solution, unusable, scales)
    if support == "signal" and ensemble.function.unbiased_errors:
        # If the errors have no bias in the data's units, the signal has a measurement's mean.
        noise = sum(weight * member.noise for weight, member in ensemble.function.members)
        measurement = replace(prediction, spread=prediction.spread + noise)
        return prediction.with_mean(measurement.pred)
    return prediction


def krige_mean(
    ensemble: Ensemble,
    distributions: Distributions,
    points: Locations,
    shares: np.ndarray,
    support: str,
    progress: Progress,
) -> Prediction:
    """One prediction, of the weighted mean of those of the points that are on open ground."""
    problem = ensemble.problem
    domain = problem.samples.domain
    blank = Solution.blank(1)
    if not points.known.all():
        return distributions.prediction(blank, unusable=1)
    is_open = domain.frame.is_open(points.xy)
    if not is_open.any():
        return distributions.prediction(blank, unusable=1)
    if not is_open.all():
        points = points[is_open]
        shares = shares[is_open] / shares[is_open].sum()
    sites = domain.sites(points)
    drift = domain.drift(points)
    if support == "point":
        sites = problem.at_stations(sites)
    scales = None if ensemble.local_scale is None else ensemble.local_scale.at(points)[None]
    if not distributions.is_nonlinear:
        # The last row weighs the points' errors, and the first their values.
        weights = shares[None] if scales is None else np.vstack([shares, shares * scales])
        estimates, errors = ensemble.solve_means(sites, weights, drift, support, progress)
        solution = blank._replace(estimate=estimates[:1], variance=errors[-1, -1:])
        return distributions.prediction(solution)

    # Each point is brought back by itself, which takes the errors of all the pairs of points.
    _, errors = ensemble.solve_means(sites, np.eye(len(sites)), drift, support, progress)
    point_support = "point" if support == "point" else MEASUREMENT
    at_points = ensemble.solve(sites, drift, point_support)
    block, moments = distributions.blocks_from_points(at_points, errors[None], shares, scales)
    return moments.given_to(distributions.prediction(block))


def _cost_in_targets(locations: Locations, by_points: bool) -> int:
    """How many point targets one of the locations counts for in a batch."""
    point_count = locations.by_point.shape[1]
    if by_points:
        return max(point_count, point_count**2 // _PAIRS_PER_TARGET)
    return max(point_count // _POINTS_PER_TARGET, 1)
