"""Turns samples, of any number of variables, into the observations of a kriging system."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from ..geometry.sites import PAIRING, STATION, VARIABLE, Sites
from ..geometry.stations import StationFinder, near_along_x
from ..samples.collocation import collocated, same_place
from ..samples.samples import Samples
from ..samples.transformed import errors_on, values_on
from ..samples.trend import Trend
from ..transforms.transform import PLAIN, Transform
from .solvers.system import Observations


def coincident(samples: Samples, sites: Sites, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    """The points that lie on a sample, and the rows of those samples."""
    points = near_along_x(samples.sorted_x, sites.coordinates[0], tolerance)
    places = np.column_stack([own[points] for own in sites.coordinates[: samples.site_tree.m]])
    rows = samples.site_tree.query(places, distance_upper_bound=tolerance)[1]
    found = rows < len(samples)
    for known, own in zip(samples.further, places.T[2:]):
        # The tolerance is a distance in the plane, which says nothing of hours or centimetres.
        found &= np.abs(known.take(rows, mode="clip") - own) <= 1e-12 * np.abs(own)
    return points[found], rows[found]


def observations_of(
    samples: Samples,
    trend: str = "constant",
    transform: Transform = PLAIN,
    others: Sequence[Samples] = (),
) -> Observations:
    """Each variable has a trend of its own, and is centred so that large values keep their digits.

    Only the first is transformed, by a transform that is anchored to it.
    """
    variables = [samples, *others]
    values = [values_on(samples, transform), *(other.values for other in others)]
    sites = sum((other.sites for other in others), samples.sites)
    if others:
        variable = np.repeat(np.arange(len(variables)), list(map(len, variables)))
        labels = {**sites.labels, VARIABLE: variable, PAIRING: _paired(variables)}
        if samples.levels:
            labels[STATION] = _shared_stations(variables)
        sites = replace(sites, labels=labels)
    return Observations(
        replace(sites, error=_errors(variables, transform)),
        block_diag(*(Trend(own, trend).at_samples for own in variables)),
        np.concatenate([own - own.mean() for own in values]),
    )


def _errors(variables: Sequence[Samples], transform: Transform) -> np.ndarray | None:
    first, *others = variables
    given = [errors_on(first, transform), *(other.errors for other in others)]
    if all(errors is None for errors in given):
        return None
    pairs = zip(variables, given)
    return np.concatenate([np.zeros(len(each)) if e is None else e for each, e in pairs])


def _shared_stations(variables: Sequence[Samples]) -> np.ndarray:
    """For each sample, the label of its station, which is the same in every variable."""
    first, *others = variables
    known = Sites.at(first.xy, labels={STATION: first.labels[STATION]})
    for other in others:
        found = StationFinder(known, same_place(first)).at(other.xy)
        fresh = known.labels[STATION].max() + 1 + other.labels[STATION]
        known += Sites.at(other.xy, labels={STATION: np.where(found < 0, fresh, found)})
    return known.labels[STATION]


def _paired(variables: Sequence[Samples]) -> np.ndarray:
    """For each sample, the first row at its place. A place has one of each variable at most."""
    starts = np.cumsum([0, *map(len, variables)])
    pairing = np.arange(starts[-1])
    for later, samples in enumerate(variables):
        own = pairing[starts[later] : starts[later + 1]]
        for earlier in range(later):
            theirs, rows = collocated(variables[earlier], samples)
            places = pairing[starts[earlier] + theirs]
            free = (own[rows] >= starts[later]) & ~np.isin(places, own)
            own[rows[free]] = places[free]
    return pairing
