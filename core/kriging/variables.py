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
from ..samples.transformed import observed_on
from ..samples.trend import Trend
from ..transforms.transform import PLAIN, Transform
from .solvers.system import Observations

# Two depths or times are the same if they differ by this share, which allows only for rounding.
_LEVEL_TOLERANCE = 1e-12


def coincident(samples: Samples, sites: Sites, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    """The indices of the sites that lie on a sample, and the rows of those samples."""
    # A quick look at x alone spares the tree most of the sites.
    candidates = near_along_x(samples.sorted_x, sites.coordinates[0], tolerance)
    dimensions = samples.site_tree.m
    places = np.column_stack([axis[candidates] for axis in sites.coordinates[:dimensions]])
    _, rows = samples.site_tree.query(places, distance_upper_bound=tolerance)
    # The tree marks a site with no sample near it by a row past the last.
    on_sample = rows < len(samples)
    for sample_levels, site_levels in zip(samples.further, places.T[2:]):
        # The tolerance is a distance in the plane, which says nothing of hours or centimetres.
        differences = np.abs(sample_levels.take(rows, mode="clip") - site_levels)
        on_sample &= differences <= _LEVEL_TOLERANCE * np.abs(site_levels)
    return candidates[on_sample], rows[on_sample]


def observations_of(
    samples: Samples,
    trend: str = "constant",
    transform: Transform = PLAIN,
    others: Sequence[Samples] = (),
) -> Observations:
    """The sites, trend columns and values of all the variables, one variable after another.

    Each variable has a trend of its own, and is centred so that large values keep their digits.
    The transform is the first one's, and anchored to it. The others come on their own scales.
    """
    variables = [samples, *others]
    primary_values, primary_errors = observed_on(samples, transform)
    values = [primary_values, *(variable.values for variable in others)]
    errors = [primary_errors, *(variable.errors for variable in others)]
    sites = _joined_sites(variables) if others else samples.sites
    return Observations(
        sites=replace(sites, error=_known_errors(variables, errors)),
        columns=block_diag(*(Trend(variable, trend).at_samples for variable in variables)),
        values=np.concatenate([column - column.mean() for column in values]),
    )


def _joined_sites(variables: Sequence[Samples]) -> Sites:
    """The sites of several variables, labelled by variable, and by the places that they share."""
    primary, *others = variables
    sites = primary.sites
    for variable in others:
        sites = sites + variable.sites
    counts = [len(variable) for variable in variables]
    labels = dict(sites.labels)
    labels[VARIABLE] = np.repeat(np.arange(len(variables)), counts)
    labels[PAIRING] = _pairing_labels(variables)
    if primary.levels:
        labels[STATION] = _station_labels(variables)
    return replace(sites, labels=labels)


def _known_errors(
    variables: Sequence[Samples], by_variable: Sequence[np.ndarray | None]
) -> np.ndarray | None:
    """Each observation's known error variance, or None if no variable has any."""
    if all(errors is None for errors in by_variable):
        return None
    filled = [
        np.zeros(len(variable)) if errors is None else errors
        for variable, errors in zip(variables, by_variable)
    ]
    return np.concatenate(filled)


def _station_labels(variables: Sequence[Samples]) -> np.ndarray:
    """Each observation's station, numbered so that a place has the same one in every variable."""
    primary, *others = variables
    labelled = Sites.at(primary.xy, labels={STATION: primary.labels[STATION]})
    for variable in others:
        existing = StationFinder(labelled, same_place(primary)).at(variable.xy)
        unused = labelled.labels[STATION].max() + 1 + variable.labels[STATION]
        stations = np.where(existing < 0, unused, existing)
        labelled += Sites.at(variable.xy, labels={STATION: stations})
    return labelled.labels[STATION]


def _pairing_labels(variables: Sequence[Samples]) -> np.ndarray:
    """Each observation's place, as the first row there. No place has a variable twice."""
    starts = np.cumsum([0, *(len(variable) for variable in variables)])
    pairing = np.arange(starts[-1])
    for later, variable in enumerate(variables):
        # This is a view, so writing to it labels the variable's rows in `pairing`.
        labels = pairing[starts[later] : starts[later + 1]]
        for earlier in range(later):
            earlier_rows, rows = collocated(variables[earlier], variable)
            places = pairing[starts[earlier] + earlier_rows]
            row_is_unpaired = labels[rows] >= starts[later]
            place_is_free = ~np.isin(places, labels)
            joins = row_is_unpaired & place_is_free
            labels[rows[joins]] = places[joins]
    return pairing
