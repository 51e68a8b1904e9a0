"""Prepares samples: raw arrays are checked once, at the boundary, and duplicates are merged."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..aliases import Geometry
from ..checks import check_option
from ..geometry.frame import Frame
from ..geometry.sites import STATION, numbered
from ..linalg.sparse import coo_array
from ..messages import Caution, Message, PepitaError, first_few, phrase
from ..progress import check_cancelled
from .confining import confined
from .input_rows import as_arrays, usable_samples
from .intervals import Intervals, LevelColumn, intervals_of
from .levels import Levels
from .limits import limit_notes, with_limits_read
from .locations import Locations
from .profiles import require_profiles, with_given_rows
from .samples import GivenRows, Samples
from .stratifying import StrataGiven, stratified

DUPLICATES = {
    "average": phrase("Average them"),
    "keep": phrase("Keep them as repeated measurements"),
    "stop": phrase("Stop with an error"),
}
# Places closer than this share of the study area's size count as one: 1 mm in 10 km.
SAME_PLACE = 1e-7
# One wild coordinate makes that distance so large that whole groups of samples count as one place.
# About so many places are probed for that, before all the close pairs are listed.
_PROBED_PLACES = 64
# The most places that a probed one may coincide with, on average. Past it, the pairs are too many.
_MOST_COINCIDING = 200
# If half the samples share their place, and at least so many, they may be profiles or series.
_FEWEST_SHARED_FOR_HINT = 10


def prepare_samples(
    x: ArrayLike,
    y: ArrayLike,
    values: ArrayLike,
    *,
    covariates: ArrayLike | None = None,
    crs: str | Frame | None = None,
    duplicates: str = "average",
    ids: ArrayLike | None = None,
    name: str = "",
    covariate_names: Sequence[str] = (),
    errors: ArrayLike | None = None,
    within: Geometry | Sequence[Geometry] | None = None,
    barriers: Geometry | Sequence[Geometry] | None = None,
    depths: LevelColumn | Intervals | None = None,
    bottoms: LevelColumn | None = None,
    times: LevelColumn | Intervals | None = None,
    date_order: str = "auto",
    below: ArrayLike | None = None,
    above: ArrayLike | None = None,
    below_limit: str = "censored",
    strata: StrataGiven = None,
) -> Samples:
    """Checks samples, leaves out the unusable ones and merges those that coincide.

    Parameters
    ----------
    x : array_like
        Eastings, or longitudes.
    y : array_like
        Northings, or latitudes.
    values : array_like
        What was measured. A sample with NaN is left out, with a warning. In depth or time it is a
        gap, for `fill_gaps`.
    covariates : array_like, optional
        A row for each sample, with a column for each covariate.
    crs : str or Frame, optional
        Anything that pyproj reads, or the `frame` of other samples. With longitude and latitude,
        distances are metres.
    duplicates : {"average", "keep", "stop"}
        What to do with samples at one place: merge them, keep them as repeated measurements, or
        raise an error.
    ids : array_like, optional
        Names for the rows in messages. By default their positions, from 0.
    name : str
        The variable's name, for messages and the model file.
    covariate_names : sequence of str
        One for each column of `covariates`.
    errors : array_like, optional
        Each sample's own error variance, which maps then filter out.
    within : shapely geometry, optional
        Polygons that no path leaves, such as a lake, in the samples' CRS. All distances then keep
        inside them. Samples just outside are moved in, and others are left out, with a warning.
    barriers : shapely geometry, optional
        Lines or polygons that no path crosses. Either may be a list.
    depths : array_like, optional
        Each row's depth, its layer's top, or a text such as "0-20 cm". Rows at one place are then
        a profile.
    bottoms : array_like, optional
        Each layer's bottom. A layer's value is its mean over that thickness.
    times : array_like, optional
        Each row's date, with or without a time of day, as an object or a text. Or numbers.
    date_order : {"auto", "dmy", "mdy", "ymd"}
        For texts such as 01/02/2005, where no other date shows which part is the day.
    below : array_like of bool, optional
        Marks each result that is only known to be below a limit. Its value is then that limit.
    above : array_like of bool, optional
        The same for results above a limit.
    below_limit : {"censored", "half", "omit"}
        What those are taken for: just what they say; half the limit, with any above one left out;
        or no value.
    strata : mapping or sequence of shapely geometry, optional
        Polygons, such as fields, in the samples' CRS and perhaps by name. Each has a level of its
        own and no correlation with the others, and all share one variogram.

    Returns
    -------
    Samples
        Sorted by place, with `xy`, `values`, `ids`, `bounds`, `diameter`, `frame` and `notes`.

    Examples
    --------
    >>> from pepita.core import prepare_samples
    >>> samples = prepare_samples([0, 50, 90], [10, 0, 40], [4.2, 5.0, 6.1], name="pH")
    >>> len(samples), samples.values.tolist()
    (3, [4.2, 5.0, 6.1])
    """
    xy, values, covariates, ids = as_arrays(x, y, values, covariates, ids)
    levels = Levels(intervals_of(ids, depths, bottoms, times, date_order))
    values, limits = with_limits_read(values, below, above, below_limit)
    notes = limit_notes(limits, values, ids, name or "values", below_limit)
    rows = GivenRows(Locations(xy, covariates, levels), values, ids, limits)
    samples = usable_samples(rows, crs, name, covariate_names, errors)
    if limits is not None:
        censored = below_limit == "censored" and samples.limits is not None
        samples = replace(samples, censored=censored, notes=(*notes, *samples.notes))
    samples = confined(samples, within, barriers)
    samples = stratified(merged(samples, duplicates), strata)
    if not levels:
        return samples
    samples = with_given_rows(samples, rows)
    if isinstance(crs, Frame):
        # Test samples and other variables may be few: the first samples tell the structure.
        return samples
    require_variance(samples)
    return replace(samples, notes=(*samples.notes, *require_profiles(samples)))


def require_variance(samples: Samples) -> None:
    """Refuses samples that have no distances between them."""
    if not samples.sides.any():
        raise PepitaError(
            "All the usable samples are at one place, so nothing can be said about space. "
            "Check the coordinates, and any selection or filter on the layer."
        )


def merged(samples: Samples, duplicates: str) -> Samples:
    """The sorted samples, with those at one place treated as `duplicates` says.

    Rows at one place and different depths or times are a station's, and no duplicates. They are
    given the same coordinates, and the station's label.
    """
    check_option(duplicates, DUPLICATES)
    groups = _number_places(samples.xy)
    if samples.levels:
        _, first_rows, station = np.unique(groups, return_index=True, return_inverse=True)
        samples = replace(samples, xy=samples.xy[first_rows[station]], labels={STATION: station})
        groups = numbered(station, *samples.levels.ends)
    return _resolve_duplicates(samples, groups, duplicates)


def _number_places(xy: np.ndarray) -> np.ndarray:
    """The number of each row's place, for sorted coordinates. Very close rows share a place."""
    check_cancelled()
    is_new = np.r_[True, (np.diff(xy, axis=0) != 0).any(axis=1)]
    distinct_xy = xy[is_new]
    distinct_of_row = np.cumsum(is_new) - 1
    rounding = 4 * np.spacing(np.abs(xy).max())
    tolerance = max(SAME_PLACE * np.hypot(*np.ptp(xy, axis=0)), rounding)
    tree = cKDTree(distinct_xy, balanced_tree=False, compact_nodes=False)
    probes = cKDTree(distinct_xy[:: len(distinct_xy) // _PROBED_PLACES + 1])
    if tree.count_neighbors(probes, tolerance) > _PROBED_PLACES * _MOST_COINCIDING:
        raise PepitaError(
            "A few samples lie absurdly far from all the others. Zoom to the layer and correct "
            "or remove the points with wrong coordinates."
        )
    check_cancelled()
    close_pairs = tree.query_pairs(tolerance, output_type="ndarray")
    if not len(close_pairs):
        return distinct_of_row
    links = coo_array((np.ones(len(close_pairs)), tuple(close_pairs.T)), shape=(tree.n, tree.n))
    _, place_of_distinct = connected_components(links, directed=False)
    return place_of_distinct[distinct_of_row]


def _resolve_duplicates(samples: Samples, groups: np.ndarray, duplicates: str) -> Samples:
    """Refuses, keeps or averages the rows that share a group, and adds a note on them."""
    check_cancelled()
    _, first_rows, group, counts = np.unique(
        groups, return_index=True, return_inverse=True, return_counts=True
    )
    if len(first_rows) == len(samples):
        return samples
    shared_rows = np.flatnonzero(counts[group] > 1)
    facts = _describe_duplicates(samples, shared_rows)
    if duplicates == "stop":
        raise PepitaError("{facts} Remove them, or choose to average or keep them.", facts=facts)
    if duplicates == "keep":
        note = Message("{facts} They were kept as repeated measurements.", facts=facts)
        return replace(samples, xy=samples.xy[first_rows[group]], notes=(*samples.notes, note))

    caution = Caution(
        "{facts} They were averaged, which leaves {left} samples.",
        facts=facts,
        left=len(first_rows),
    )
    shared_ids = samples.ids[shared_rows].tolist()
    kept_ids = samples.ids[first_rows[group[shared_rows]]].tolist()
    merged_ids: dict[int, list[int]] = {}
    for row_id, kept_id in zip(shared_ids, kept_ids):
        if row_id != kept_id:
            merged_ids.setdefault(kept_id, []).append(row_id)
    averaged = _averaged(samples, first_rows, group, counts)
    return replace(averaged, merged=merged_ids, notes=(*samples.notes, caution))


def _describe_duplicates(samples: Samples, shared_rows: np.ndarray) -> Message:
    facts = Message(
        "{count} samples share their place with another (features {ids}).",
        count=len(shared_rows),
        ids=first_few(np.sort(samples.ids[shared_rows]).tolist()),
    )
    if samples.levels:
        return Message("{facts} They also share their depth or time.", facts=facts)
    if len(shared_rows) >= max(len(samples) / 2, _FEWEST_SHARED_FOR_HINT):
        return Message(
            "{facts} If they are different depths or dates, use 'Krige in depth' or 'Krige in "
            "time'.",
            facts=facts,
        )
    return facts


def _averaged(
    samples: Samples, first_rows: np.ndarray, group: np.ndarray, counts: np.ndarray
) -> Samples:
    """One sample for each group, with the means of its rows. Known errors weight the values."""
    values: np.ndarray
    if samples.errors is None:
        errors = None
        values = np.bincount(group, samples.values) / counts
    else:
        weights, errors = precision_weights(samples.errors, group)
        values = np.bincount(group, weights * samples.values)
    covariate_means = [np.bincount(group, column) / counts for column in samples.covariates.T]
    covariates = np.reshape(covariate_means, (-1, len(first_rows))).T
    limits = None if samples.limits is None else samples.limits.of_groups(group)
    first = samples.take(first_rows)
    return replace(first, values=values, covariates=covariates, errors=errors, limits=limits)


def precision_weights(errors: np.ndarray, place: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each measurement's share in its place's mean, and each such mean's error variance.

    With error variances e, the shares are proportional to 1 / e, and the mean's variance is
    1 / sum(1 / e). Both are taken relative to the place's least error, so that measurements with no
    error share the whole weight, and nothing is divided by zero.
    """
    least_errors = np.full(place.max() + 1, np.inf)
    np.minimum.at(least_errors, place, errors)
    is_exact = errors == 0
    weights = np.where(is_exact, 1, least_errors[place] / np.where(is_exact, 1, errors))
    totals = np.bincount(place, weights)
    return weights / totals[place], least_errors / totals
