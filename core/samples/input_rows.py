"""From the columns that a user gives to usable samples, with notes on what was left out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..geometry.crs import describe
from ..geometry.frame import Frame, frame_for
from ..messages import Caution, Message, PepitaError, first_few
from ..progress import check_cancelled
from .covariates import check_covariate_count
from .lots import lots_of
from .samples import GivenRows, Samples
from .screening import (
    class_codes,
    many_zeros,
    no_data_codes,
    stray_places,
    unplaced,
    wrapping_angles,
)

# Fits square the squares of differences, so much larger numbers would overflow.
_LARGEST_NUMBER = 1e60


def as_arrays(
    x: ArrayLike,
    y: ArrayLike,
    values: ArrayLike,
    covariates: ArrayLike | None,
    ids: ArrayLike | None,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The places (n, 2), the values (n), the covariates (n, c) and the ids (n)."""
    x = _as_floats(x).ravel()
    y = _as_floats(y).ravel()
    values = _as_floats(values).ravel()
    covariates = np.empty((len(x), 0)) if covariates is None else _as_floats(covariates)
    ids = np.arange(len(x)) if ids is None else np.asarray(ids)
    lengths = [len(column) for column in (x, y, values, covariates, ids)]
    if len(set(lengths)) > 1:
        raise PepitaError(
            "x, y, values, covariates and ids must be equally long, not {lengths}.", lengths=lengths
        )
    covariate_columns = covariates[:, None] if covariates.ndim == 1 else covariates
    return np.column_stack([x, y]), values, covariate_columns, ids


def _as_floats(column: ArrayLike) -> np.ndarray:
    """The numbers as an array, with NaN for any that are masked."""
    try:
        return np.ma.filled(np.ma.asarray(column, dtype=float), np.nan)
    except (TypeError, ValueError) as error:
        raise PepitaError("Samples must be numbers ({reason}).", reason=str(error)) from error


def usable_samples(
    rows: GivenRows,
    crs: str | Frame | None,
    name: str,
    covariate_names: Sequence[str],
    errors: ArrayLike | None,
) -> Samples:
    """The rows that lack nothing, as samples in their frame, sorted by place.

    In `rows` itself, a place of 0, 0 that stands for no location is set to NaN.
    """
    notes: list[Message] = []
    xy = rows.locations.xy
    crs_text = crs.crs if isinstance(crs, Frame) else crs
    in_degrees = bool(crs_text and describe(crs_text).degrees_per_unit)
    at_false_origin = unplaced(xy, in_degrees)
    if at_false_origin.any():
        notes.append(Message("A place at 0; 0, far from all the others, counts as no location."))
        xy[at_false_origin] = np.nan
    if isinstance(crs, Frame):
        # A place that the frame cannot hold comes back as NaN, and is no location.
        xy = crs.project(xy)
    variances = _error_variances(errors, rows.ids)
    names = _unique_names(rows.locations.covariates.shape[1], covariate_names)
    usable = _find_usable(rows, xy, variances, name, names, notes)

    xy = xy[usable]
    values = rows.values[usable]
    covariates = rows.locations.covariates[usable]
    levels = rows.locations.levels[usable]
    variances = variances[usable]
    ids = rows.ids[usable]
    _refuse_huge(np.column_stack([xy, values, covariates, variances, *levels.ends]), ids)
    if isinstance(crs, Frame):
        frame = crs
    else:
        frame, frame_notes = frame_for(xy, crs)
        xy = frame.project(xy)
        notes += frame_notes
    known_errors = variances if variances.any() else None
    as_given = Samples(
        xy, values, covariates, ids, frame, name, names, errors=known_errors, levels=levels
    )
    as_given = replace(as_given, given_lots=lots_of(*rows.locations.xy[usable].T, *levels.ends))
    limit_keys: tuple[np.ndarray, ...] = ()
    if rows.limits is not None and rows.limits.limited[usable].any():
        limits = rows.limits[usable]
        as_given = replace(as_given, limits=limits)
        limit_keys = (limits.lower, limits.upper)

    # The last key sorts first. The others break its ties, so that the rows' order never matters.
    tie_breakers = (*limit_keys, variances, *covariates.T, values)
    sort_keys = (*tie_breakers, *levels.ends[::-1], xy[:, 1], xy[:, 0])
    check_cancelled()
    samples = as_given.take(_sorted_rows(sort_keys))
    check_cancelled()
    return replace(samples, notes=(*notes, *_screening_cautions(as_given, samples)))


def _sorted_rows(keys: Sequence[np.ndarray]) -> np.ndarray:
    """What `np.lexsort` gives, but with the earlier keys read only where the last one ties."""
    order = np.argsort(keys[-1], kind="stable")
    ties_with_next = np.diff(keys[-1][order]) == 0
    is_tied = np.r_[ties_with_next, False] | np.r_[False, ties_with_next]
    tied_rows = order[is_tied]
    order[is_tied] = tied_rows[np.lexsort([key[tied_rows] for key in keys])]
    return order


def _screening_cautions(as_given: Samples, in_sorted_order: Samples) -> list[Message]:
    """The signs that the samples are not what the user thinks. Ids are listed as they came."""
    cautions = [
        *stray_places(as_given.xy, as_given.ids),
        *no_data_codes(as_given.values, as_given.ids),
        *many_zeros(as_given.values),
        # This looks at a subset, which must not depend on the order of the input.
        *wrapping_angles(in_sorted_order.xy, in_sorted_order.values),
    ]
    for name, column in zip(as_given.covariate_names, as_given.covariates.T):
        cautions += class_codes(column, name)
        for caution in no_data_codes(column, as_given.ids):
            cautions.append(Caution("{name}: {text}", name=name, text=caution))
    return cautions


def _unique_names(count: int, names: Sequence[str]) -> tuple[str, ...]:
    """A name for each of `count` covariates, all different, since a model finds them by name.

    By default they are 1, 2 and so on. A second "pH" becomes "pH (2)".
    """
    check_covariate_count(count)
    if len(names) not in (0, count):
        raise PepitaError(
            "There are {count} covariates, and {names} names.", count=count, names=len(names)
        )
    unique: list[str] = []
    for name in names if len(names) else range(1, count + 1):
        candidate = str(name)
        number = 1
        while candidate in unique:
            number += 1
            candidate = f"{name!s} ({number})"
        unique.append(candidate)
    return tuple(unique)


def _error_variances(errors: ArrayLike | None, ids: np.ndarray) -> np.ndarray:
    """Each row's known error variance, which is zero if none were given."""
    zeros = np.zeros(len(ids))
    if errors is None:
        return zeros
    # They are checked as values would be: they must be numbers, one for each row.
    _, variances, _, _ = as_arrays(zeros, zeros, errors, covariates=None, ids=None)
    if (variances < 0).any():
        raise PepitaError(
            "An error variance cannot be negative (features {ids}).",
            ids=first_few(ids[variances < 0].tolist()),
        )
    return variances


def _find_usable(
    rows: GivenRows,
    xy: np.ndarray,
    error_variances: np.ndarray,
    name: str,
    covariate_names: tuple[str, ...],
    notes: list[Message],
) -> np.ndarray:
    """Whether each row lacks nothing. A caution is added to `notes` for each thing that some lack.

    `xy` stands for the rows' own places.
    """
    levels = rows.locations.levels
    has_place = np.isfinite(xy).all(axis=1)
    has_value = np.isfinite(rows.values)
    is_measured = has_place & has_value
    has_covariates, incomplete = _covariate_cover(
        rows.locations.covariates, covariate_names, is_measured
    )
    requirements = (
        (has_place, Message("no location")),
        (has_value, Message("no value in '{name}'", name=name or "values")),
        *((np.isfinite(end), Message("no depth or time")) for end in levels.ends),
        (has_covariates, Message("no value in a covariate: {names}", names=first_few(incomplete))),
        (np.isfinite(error_variances), Message("no error variance")),
    )
    usable = np.ones(len(xy), bool)
    if levels and is_measured.any():
        # In a profile or a series, a row with no value is a gap to fill, and no loss to warn of.
        usable &= has_value
    for is_met, reason in requirements:
        lost_ids = rows.ids[usable & ~is_met].tolist()
        usable &= is_met
        if lost_ids:
            notes.append(
                Caution(
                    "{count} of {total} samples left out for having {reason} (features {ids}).",
                    count=len(lost_ids),
                    total=len(rows.values),
                    reason=reason,
                    ids=first_few(lost_ids),
                )
            )
    if not usable.any():
        raise PepitaError(
            "There is no usable sample. {reason} Check the field, and that any covariate covers "
            "the samples.",
            reason=notes[-1] if notes else Message("The input is empty."),
        )
    return usable


def _covariate_cover(
    covariates: np.ndarray, names: tuple[str, ...], is_measured: np.ndarray
) -> tuple[np.ndarray, list[str]]:
    """Whether each row has every covariate, and the names of those that a measured row lacks."""
    has_all = np.ones(len(covariates), bool)
    incomplete = []
    for name, column in zip(names, covariates.T):
        is_known = np.isfinite(column)
        if is_measured.any() and not is_known[is_measured].any():
            raise PepitaError(
                "There is no usable sample: the covariate '{name}' has no value at any of them. "
                "Check that it covers the samples, and its CRS.",
                name=name,
            )
        has_all = has_all & is_known
        if not is_known[is_measured].all():
            incomplete.append(name)
    return has_all, incomplete


def _refuse_huge(numbers: np.ndarray, ids: np.ndarray) -> None:
    """Refuses numbers that would overflow. `numbers` has a row for each id."""
    is_huge = np.abs(numbers) > _LARGEST_NUMBER
    if is_huge.any():
        raise PepitaError(
            "{value} is too large to compute with, and is probably a no-data code (features "
            "{ids}). Filter those out or set them to NULL.",
            value=numbers[is_huge][0],
            ids=first_few(ids[is_huge.any(axis=1)].tolist()),
        )
