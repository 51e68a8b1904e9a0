"""Kriges locations on each support: as points, as blocks, or as one mean of them all."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..linalg.arrays import keep_freed_memory
from ..progress import Progress, in_order
from ..samples.locations import Locations
from .blocks import even_shares
from .distributions import Distributions
from .ensemble import Ensemble
from .kriger import MEASUREMENT
from .prediction import Prediction
from .solvers.system import Solution


def krige_each(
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
    by_points = locations.offsets is not None and distributions.curved
    whole = Solution.blank(len(locations))
    moments = np.full((2, len(locations) if by_points else 0), np.nan)

    def solve(rows: np.ndarray) -> None:
        batch = locations[rows]
        sites, drift, offsets = domain.sites(batch), domain.drift(batch), domain.offsets(batch)
        if offsets is not None and by_points:
            points, errors = ensemble.cell_points(sites, drift, offsets)
            solution, moments[:, rows] = distributions.of_blocks(
                points, errors, even_shares(offsets)
            )
        else:
            if support in ("point", MEASUREMENT):
                sites = problem.at_stations(sites)
            needs_variance = with_variance or distributions.curved
            solution = ensemble.solve(sites, drift, support, offsets, needs_variance)
        whole.fill(rows, solution)

    keep_freed_memory()
    # A block costs as much as its points, or as their pairs, and Cancel waits for a batch.
    count = locations.by_point.shape[1]
    cost = max(count, count**2 // 32) if by_points else max(count // 4, 1)
    batches = problem.batches(locations.xy, usable, ensemble.batch_size // cost)
    list(in_order(solve, batches, progress, ensemble.threaded))
    result = distributions.of(whole, len(locations) - len(usable))
    if support == "signal" and ensemble.function.unbiased_errors:
        noise = sum(weight * member.noise for weight, member in ensemble.function.members)
        return result.with_mean(replace(result, spread=result.spread + noise).pred)
    return result.with_mean(*moments) if by_points else result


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
        return distributions.of(blank, 1)
    reached = domain.frame.is_open(points.xy)
    if not reached.any():
        return distributions.of(blank, 1)
    if not reached.all():
        points = points[reached]
        shares = shares[reached] / shares[reached].sum()
    sites, drift = domain.sites(points), domain.drift(points)
    if support == "point":
        sites = problem.at_stations(sites)
    if not distributions.curved:
        estimate, errors = ensemble.mean_errors(sites, shares[None], drift, support, progress)
        return distributions.of(blank._replace(estimate=estimate, variance=errors[0]))
    errors = ensemble.mean_errors(sites, np.eye(len(sites)), drift, support, progress)[1]
    each = ensemble.solve(sites, drift, "point" if support == "point" else MEASUREMENT)
    solution, moments = distributions.of_blocks(each, errors[None], shares)
    return distributions.of(solution).with_mean(*moments)
