"""Kriges locations on each support: as points, as blocks, or as one mean of them all."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..geometry.layout import DEPTH
from ..linalg.arrays import keep_freed_memory
from ..progress import Progress, map_in_threads, stage, step
from ..samples.locations import Locations
from .blocks import even_shares
from .distributions import BlockMoments, Distributions
from .ensemble import Ensemble
from .kriger import MEASUREMENT
from .prediction import Prediction
from .problem import Problem
from .solvers.system import Solution
from .sums import KrigedPoints, SumErrors, squared_offset
from .thick_layers import KrigedParts, LayerParts, from_parts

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
    """A prediction for each of the locations, which have offsets if they are blocks.

    After a transform, a thick layer is the mean of its parts. A measurement stays in one piece,
    since that is how the model sees the samples.
    """
    if support == MEASUREMENT or locations.measured or not has_parts(distributions, locations):
        return _krige_whole(ensemble, distributions, locations, support, with_variance, progress)
    parts = LayerParts.of(ensemble.problem.samples, locations)
    is_cut = parts.counts > 1
    if support == "point":
        # A sample's own layer keeps the sample's value.
        is_cut[_rows_on_samples(ensemble.problem, locations, is_cut)] = False
    most_parts = parts.counts[is_cut].max(initial=0)

    def krige(piece: Locations, turn: int) -> Prediction:
        piece_progress = step(progress, turn, most_parts + 1)
        return _krige_whole(ensemble, distributions, piece, support, with_variance, piece_progress)

    whole = krige(locations, turn=0)
    # All the first parts go together, and so on, since a band has short cuts that a mix lacks.
    first_parts = np.cumsum(parts.counts) - parts.counts
    by_part = []
    for number in range(most_parts):
        rows = np.flatnonzero(is_cut & (parts.counts > number))
        part_rows = first_parts[rows] + number
        prediction = krige(parts.locations[part_rows], turn=number + 1)
        by_part.append(KrigedParts(rows, parts.shares[part_rows], prediction))
    return from_parts(whole, by_part)


def has_parts(distributions: Distributions, locations: Locations) -> bool:
    """Whether a mean over depth must be taken of parts that were each brought back."""
    return DEPTH in locations.levels.kinds and not distributions.back.transform.is_identity


def _rows_on_samples(problem: Problem, locations: Locations, is_asked: np.ndarray) -> np.ndarray:
    """Those of the asked rows that have the place and the level of a sample."""
    rows = np.flatnonzero(is_asked & locations.known)
    if not len(rows):
        return rows
    return rows[problem.on_samples(problem.samples.domain.sites(locations[rows])).points]


def _krige_whole(
    ensemble: Ensemble,
    distributions: Distributions,
    locations: Locations,
    support: str,
    with_variance: bool,
    progress: Progress,
) -> Prediction:
    """A prediction for each of the locations, with any layer taken in one piece."""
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
    if locations.offsets is None:
        batch_size = problem.patch_size(locations.xy[usable]) or batch_size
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
    if has_parts(distributions, points):
        parts = LayerParts.of(problem.samples, points)
        points = parts.locations
        shares = shares[parts.owner] * parts.shares

    is_transformed = not distributions.back.transform.is_identity
    kriged = KrigedPoints.at(ensemble, points, support, is_transformed, stage(progress, 0, 0.5))
    if np.isnan(kriged.solution.estimate).any():
        return distributions.prediction(blank)
    values = kriged.values(distributions)
    errors = SumErrors(ensemble, kriged, support, stage(progress, 0.5, 1))
    variance = errors.variance(values, shares)
    estimate = np.array([shares @ kriged.solution.estimate])
    if not distributions.is_nonlinear:
        return distributions.prediction(blank._replace(estimate=estimate, variance=np.r_[variance]))

    # The variance on the kriging scale is only a start, from which the moments are matched.
    slope = shares @ (values.slope / kriged.scales)
    start = blank._replace(estimate=estimate, variance=np.r_[variance / max(slope**2, 1e-300)])
    if not is_transformed:
        variance += squared_offset(kriged, values, shares, distributions)
    moments = BlockMoments(*np.c_[[shares @ values.prediction, shares @ values.mean, variance]])
    return moments.given_to(distributions.prediction(start))


def _cost_in_targets(locations: Locations, by_points: bool) -> int:
    """How many point targets one of the locations counts for in a batch."""
    point_count = locations.by_point.shape[1]
    if by_points:
        return max(point_count, point_count**2 // _PAIRS_PER_TARGET)
    return max(point_count // _POINTS_PER_TARGET, 1)
