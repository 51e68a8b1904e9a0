"""Checks raw arrays once, at the boundary, and says what was left out or merged."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..checks import check_option
from ..geometry.crs import describe
from ..geometry.frame import Frame, frame_for
from ..geometry.sites import STATION, numbered
from ..messages import Caution, Message, PepitaError, first_few, phrase
from ..progress import heed_cancel
from .confining import confined
from .covariates import check_covariate_count
from .intervals import intervals_of
from .levels import Levels
from .locations import Locations
from .profiles import require_profiles, with_table
from .samples import GivenRows, Samples
from .screening import (
    class_codes,
    many_zeros,
    no_data_codes,
    stray_places,
    unplaced,
    wrapping_angles,
)

DUPLICATES = {
    "average": phrase("Average them"),
    "keep": phrase("Keep them as repeated measurements"),
    "stop": phrase("Stop with an error"),
}
# Places closer than this share of the study area's size count as one: 1 mm in 10 km.
SAME_PLACE = 1e-7
# Fits square the squares of differences.
_LARGEST = 1e60


def prepare_samples(
    x: Any,
    y: Any,
    values: Any,
    *,
    covariates: Any = None,
    crs: str | Frame | None = None,
    duplicates: str = "average",
    ids: Any = None,
    name: str = "",
    covariate_names: Sequence[str] = (),
    errors: Any = None,
    within: Any = None,
    barriers: Any = None,
    depths: Any = None,
    bottoms: Any = None,
    times: Any = None,
    date_order: str = "auto",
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
    xy, values, covariates, ids = _as_arrays(x, y, values, covariates, ids)
    levels = Levels(intervals_of(ids, depths, bottoms, times, date_order))
    rows = GivenRows(Locations(xy, covariates, levels), values, ids)
    samples = _screened(rows, crs, name, covariate_names, errors)
    samples = merged(confined(samples, within, barriers), duplicates)
    if not levels:
        return samples
    samples = with_table(samples, rows)
    if isinstance(crs, Frame):
        # Test samples and other variables may be few: the first samples tell the structure.
        return samples
    require_variance(samples)
    return replace(samples, notes=(*samples.notes, *require_profiles(samples)))


def _screened(
    rows: GivenRows, crs: str | Frame | None, name: str, covariate_names: Sequence[str], errors: Any
) -> Samples:
    """The usable ones, sorted."""
    locations, values, ids = rows
    xy, covariates, levels = locations.xy, locations.covariates, locations.levels
    notes: list[Message] = []
    own = crs.crs if isinstance(crs, Frame) else crs
    if (zeros := unplaced(xy, bool(own and describe(own).degrees_per_unit))).any():
        notes.append(Message("A place at 0; 0, far from all the others, counts as no location."))
        xy[zeros] = np.nan
    if isinstance(crs, Frame):
        # A place that the frame cannot hold is no location.
        xy = crs.project(xy)
    variances = _error_variances(errors, ids)
    names = _named(covariates, covariate_names)
    columns = dict(zip(names, covariates.T))
    usable = _usable(xy, values, columns, variances, levels.ends, ids, name, notes)
    variances, levels = variances[usable], levels[usable]
    xy, values, covariates, ids = xy[usable], values[usable], covariates[usable], ids[usable]
    _refuse_huge(np.column_stack([xy, values, covariates, variances, *levels.ends]), ids)
    if isinstance(crs, Frame):
        frame = crs
    else:
        frame, cautions = frame_for(xy, crs)
        xy, notes = frame.project(xy), notes + cautions
    samples = Samples(xy, values, covariates, ids, frame, name, names, levels=levels)
    samples = replace(samples, errors=variances if variances.any() else None)
    keys = variances, *covariates.T, values, *levels.ends[::-1], xy[:, 1], xy[:, 0]
    heed_cancel()
    samples = samples.take(np.lexsort(keys))
    heed_cancel()
    notes += [*stray_places(xy, ids), *no_data_codes(values, ids), *many_zeros(values)]
    notes += wrapping_angles(samples.xy, samples.values)
    for title, column in zip(names, covariates.T):
        notes += class_codes(column, title)
        notes += [Caution("{name}: {text}", name=title, text=n) for n in no_data_codes(column, ids)]
    return replace(samples, notes=tuple(notes))


def require_variance(samples: Samples) -> None:
    """Refuses samples that have no distances between them."""
    if not samples.sides.any():
        raise PepitaError(
            "All the usable samples are at one place, so nothing can be said about space. "
            "Check the coordinates, and any selection or filter on the layer."
        )


def _as_arrays(x: Any, y: Any, values: Any, covariates: Any, ids: Any) -> tuple[np.ndarray, ...]:
    def numbers(given: Any) -> np.ndarray:
        try:
            return np.ma.filled(np.ma.asarray(given, dtype=float), np.nan)
        except (TypeError, ValueError) as error:
            raise PepitaError("Samples must be numbers ({reason}).", reason=str(error)) from error

    x, y, values = (numbers(column).ravel() for column in (x, y, values))
    covariates = np.empty((len(x), 0)) if covariates is None else numbers(covariates)
    ids = np.arange(len(x)) if ids is None else np.asarray(ids)
    lengths = [len(column) for column in (x, y, values, covariates, ids)]
    if len(set(lengths)) > 1:
        raise PepitaError(
            "x, y, values, covariates and ids must be equally long, not {lengths}.", lengths=lengths
        )
    columns = covariates[:, None] if covariates.ndim == 1 else covariates
    return np.column_stack([x, y]), values, columns, ids


def _named(covariates: np.ndarray, names: Sequence[str]) -> tuple[str, ...]:
    """Each name once, since a model finds its covariates by name."""
    count, found = covariates.shape[1], list[str]()
    check_covariate_count(count)
    if len(names) not in (0, count):
        raise PepitaError(
            "There are {count} covariates, and {names} names.", count=count, names=len(names)
        )
    for name in map(str, names if len(names) else range(1, count + 1)):
        spellings = (f"{name} ({n})" if n > 1 else name for n in range(1, count + 1))
        found.append(next(own for own in spellings if own not in found))
    return tuple(found)


def _error_variances(errors: Any, ids: np.ndarray) -> np.ndarray:
    if errors is None:
        return np.zeros(len(ids))
    variances = _as_arrays(np.zeros(len(ids)), np.zeros(len(ids)), errors, None, None)[1]
    if (variances < 0).any():
        raise PepitaError(
            "An error variance cannot be negative (features {ids}).",
            ids=first_few(ids[variances < 0].tolist()),
        )
    return variances


def _usable(
    xy: np.ndarray,
    values: np.ndarray,
    covariates: dict[str, np.ndarray],
    errors: np.ndarray,
    level_ends: tuple[np.ndarray, ...],
    ids: np.ndarray,
    name: str,
    notes: list[Message],
) -> np.ndarray:
    wanted, covered = np.isfinite(xy).all(axis=1) & np.isfinite(values), np.ones(len(ids), bool)
    gaps = list[str]()
    for title, column in covariates.items():
        known = np.isfinite(column)
        if wanted.any() and not known[wanted].any():
            raise PepitaError(
                "There is no usable sample: the covariate '{name}' has no value at any of them. "
                "Check that it covers the samples, and its CRS.",
                name=title,
            )
        covered, gaps = covered & known, gaps + [title] * (not known[wanted].all())
    reasons = (
        (np.isfinite(xy).all(axis=1), Message("no location")),
        (np.isfinite(values), Message("no value in '{name}'", name=name or "values")),
        *((np.isfinite(end), Message("no depth or time")) for end in level_ends),
        (covered, Message("no value in a covariate: {names}", names=first_few(gaps))),
        (np.isfinite(errors), Message("no error variance")),
    )
    # In a profile or a series, a row with no value is a gap to fill, and no loss.
    usable = np.isfinite(values) | (not level_ends or not wanted.any())
    for fine, reason in reasons:
        lost = ids[usable & ~fine].tolist()
        usable &= fine
        if lost:
            notes.append(
                Caution(
                    "{count} of {total} samples left out for having {reason} (features {ids}).",
                    count=len(lost),
                    total=len(values),
                    reason=reason,
                    ids=first_few(lost),
                )
            )
    if not usable.any():
        raise PepitaError(
            "There is no usable sample. {reason} Check the field, and that any covariate covers "
            "the samples.",
            reason=notes[-1] if notes else Message("The input is empty."),
        )
    return usable


def _refuse_huge(rows: np.ndarray, ids: np.ndarray) -> None:
    huge = np.abs(rows) > _LARGEST
    if huge.any():
        raise PepitaError(
            "{value} is too large to compute with, and is probably a no-data code (features "
            "{ids}). Filter those out or set them to NULL.",
            value=rows[huge][0],
            ids=first_few(ids[huge.any(axis=1)].tolist()),
        )


def _places(xy: np.ndarray) -> np.ndarray:
    """For sorted coordinates, the number of each row's place."""
    heed_cancel()
    is_new = np.r_[True, (np.diff(xy, axis=0) != 0).any(axis=1)]
    distinct, exact = xy[is_new], np.cumsum(is_new) - 1
    reach = max(SAME_PLACE * np.hypot(*np.ptp(xy, axis=0)), 4 * np.spacing(np.abs(xy).max()))
    tree = cKDTree(distinct, balanced_tree=False, compact_nodes=False)
    if tree.count_neighbors(cKDTree(distinct[:: len(distinct) // 64 + 1]), reach) > 64 * 200:
        raise PepitaError(
            "A few samples lie absurdly far from all the others. Zoom to the layer and correct "
            "or remove the points with wrong coordinates."
        )
    heed_cancel()
    close = tree.query_pairs(reach, output_type="ndarray")
    if not len(close):
        return exact
    links = coo_matrix((np.ones(len(close)), tuple(close.T)), shape=(len(distinct),) * 2)
    return connected_components(links, directed=False)[1][exact]


def merged(samples: Samples, duplicates: str) -> Samples:
    """Rows at one place and different depths or times are a station's, and no duplicates."""
    check_option(duplicates, DUPLICATES)
    places, notes = _places(samples.xy), list(samples.notes)
    if samples.levels:
        _, first, station = np.unique(places, return_index=True, return_inverse=True)
        samples = replace(samples, xy=samples.xy[first[station]], labels={STATION: station})
        places = numbered(station, *samples.levels.ends)
    return replace(_merge(samples, places, duplicates, notes), notes=tuple(notes))


def _merge(samples: Samples, places: np.ndarray, duplicates: str, notes: list[Message]) -> Samples:
    heed_cancel()
    _, first, place, counts = np.unique(
        places, return_index=True, return_inverse=True, return_counts=True
    )
    if len(first) == len(samples):
        return samples
    shared = np.flatnonzero(counts[place] > 1)
    facts = Message(
        "{count} samples share their place with another (features {ids}).",
        count=len(shared),
        ids=first_few(np.sort(samples.ids[shared]).tolist()),
    )
    if samples.levels:
        facts = Message("{facts} They also share their depth or time.", facts=facts)
    elif len(shared) >= max(len(samples) / 2, 10):
        facts = Message(
            "{facts} If they are different depths or dates, use 'Krige in depth' or 'Krige in "
            "time'.",
            facts=facts,
        )
    if duplicates == "stop":
        raise PepitaError("{facts} Remove them, or choose to average or keep them.", facts=facts)
    if duplicates == "keep":
        notes.append(Message("{facts} They were kept as repeated measurements.", facts=facts))
        return replace(samples, xy=samples.xy[first[place]])
    notes.append(
        Caution(
            "{facts} They were averaged, which leaves {left} samples.", facts=facts, left=len(first)
        )
    )
    others: dict[int, list[int]] = {}
    for own, kept in zip(samples.ids[shared].tolist(), samples.ids[first[place[shared]]].tolist()):
        if own != kept:
            others.setdefault(kept, []).append(own)
    values: np.ndarray = np.bincount(place, samples.values) / counts
    errors = samples.errors
    if errors is not None:
        weights, errors = precision_weights(errors, place)
        values = np.bincount(place, weights * samples.values)
    means = [np.bincount(place, column) / counts for column in samples.covariates.T]
    covariates = np.reshape(means, (-1, len(first))).T
    return replace(
        samples.take(first), values=values, covariates=covariates, merged=others, errors=errors
    )


def precision_weights(errors: np.ndarray, place: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each measurement's share in its place's mean, and that mean's error variance.

    Those with no error share it all.
    """
    least, exact = np.full(place.max() + 1, np.inf), errors == 0
    np.minimum.at(least, place, errors)
    weights = np.where(exact, 1, least[place] / np.where(exact, 1, errors))
    totals = np.bincount(place, weights)
    return weights / totals[place], least / totals
