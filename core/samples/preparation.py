"""Checks raw arrays once, at the boundary, and says what was left out or merged."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..messages import Caution, Message, PepitaError, first_few, phrase
from .frame import Frame, frame_for
from .samples import Samples

DUPLICATES = {
    "average": phrase("Average them"),
    "keep": phrase("Keep them as repeated measurements"),
    "stop": phrase("Stop with an error"),
}
# Places closer than this share of the study area's size count as one: 1 mm in 10 km.
SAME_PLACE = 1e-7
_NO_DATA_CODES = (-99, -999, -999.25, -999.9, -9999, -99999, -999999, -32767, -32768)
_HIGH_CODES = (999, 9999, 99999, 999999, 32767, 65535)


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
) -> Samples:
    """Checks samples, leaves out the unusable ones and merges those that coincide.

    `covariates` has a row for each sample. `crs` is anything pyproj reads, or the `frame` of other
    samples; with a geographic one, distances are metres. `ids` name the rows in messages.
    """
    check_option(duplicates, DUPLICATES)
    xy, values, covariates, ids = _as_arrays(x, y, values, covariates, ids)
    notes: list[Message] = []
    usable = _usable(xy, values, covariates, ids, name, notes)
    xy, values, covariates, ids = xy[usable], values[usable], covariates[usable], ids[usable]
    frame, doubts = (crs, []) if isinstance(crs, Frame) else frame_for(xy, crs)
    xy = frame.project(xy)
    names = tuple(covariate_names) or tuple(str(n + 1) for n in range(covariates.shape[1]))
    samples = Samples(xy, values, covariates, ids, frame, name, names)
    samples = samples.take(np.lexsort((*covariates.T, values, xy[:, 1], xy[:, 0])))
    notes += [*doubts, *_odd_values(values, ids)]
    return replace(_merge(samples, duplicates, notes), notes=tuple(notes))


def require_spread(samples: Samples) -> None:
    """Refuses samples that have no distances between them."""
    if not np.ptp(samples.xy, axis=0).any():
        raise PepitaError(
            "All the usable samples are at one place, so nothing can be said about space. "
            "Check the coordinates, and any selection or filter on the layer."
        )


def check_option(value: str, options: Any) -> None:
    if not isinstance(value, str) or value not in options:
        raise PepitaError(
            "'{value}' is not known. Use one of: {options}.", value=value, options=list(options)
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


def _usable(
    xy: np.ndarray,
    values: np.ndarray,
    covariates: np.ndarray,
    ids: np.ndarray,
    name: str,
    notes: list[Message],
) -> np.ndarray:
    reasons = (
        (np.isfinite(xy).all(axis=1), Message("no location")),
        (np.isfinite(values), Message("no value in '{name}'", name=name or "values")),
        (np.isfinite(covariates).all(axis=1), Message("no value in a covariate")),
    )
    usable = np.ones(len(values), bool)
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
            "There is no usable sample. {reason}",
            reason=notes[-1] if notes else Message("The input is empty."),
        )
    return usable


def _odd_values(values: np.ndarray, ids: np.ndarray) -> list[Message]:
    notes: list[Message] = []
    coded = np.isin(values, _NO_DATA_CODES + _HIGH_CODES) | (np.abs(values) >= 1e30)
    if coded.any() and not coded.all():
        # A code is only suspect where it lies well outside the other values.
        low, high = values[~coded].min(), values[~coded].max()
        margin = (high - low) / 4
        suspect = coded & ((values < low - margin) | (values > high + margin))
        suspect |= coded & (values < 0) & (low >= 0)
        if suspect.any():
            notes.append(
                Caution(
                    "{codes} looks like a no-data code, but was used as a real value in {count} "
                    "of the samples (features {ids}). If it is one, filter those out or set "
                    "them to NULL.",
                    codes=np.unique(values[suspect]).tolist()[:3],
                    count=int(suspect.sum()),
                    ids=first_few(ids[suspect].tolist()),
                )
            )
    zeros = np.mean(values == 0)
    if 0.5 < zeros < 1:
        notes.append(
            Caution(
                "{percent}% of the values are zero. Kriging smears the rest and may predict "
                "below zero; indicator kriging with a threshold of 0 maps presence better.",
                percent=round(100 * zeros),
            )
        )
    return notes


def _places(xy: np.ndarray) -> np.ndarray:
    """For sorted coordinates, the number of each row's place."""
    is_new = np.r_[True, (np.diff(xy, axis=0) != 0).any(axis=1)]
    distinct, exact = xy[is_new], np.cumsum(is_new) - 1
    reach = max(SAME_PLACE * np.hypot(*np.ptp(xy, axis=0)), 4 * np.spacing(np.abs(xy).max()))
    tree = cKDTree(distinct, balanced_tree=False, compact_nodes=False)
    if tree.count_neighbors(cKDTree(distinct[:: len(distinct) // 64 + 1]), reach) > 64 * 200:
        raise PepitaError(
            "A few samples lie absurdly far from all the others. Zoom to the layer and correct "
            "or remove the points with wrong coordinates."
        )
    close = tree.query_pairs(reach, output_type="ndarray")
    if not len(close):
        return exact
    links = coo_matrix((np.ones(len(close)), tuple(close.T)), shape=(len(distinct),) * 2)
    return connected_components(links, directed=False)[1][exact]


def _merge(samples: Samples, duplicates: str, notes: list[Message]) -> Samples:
    _, first, place, counts = np.unique(
        _places(samples.xy), return_index=True, return_inverse=True, return_counts=True
    )
    if len(first) == len(samples):
        return samples
    shared = np.flatnonzero(counts[place] > 1)
    facts = Message(
        "{count} samples share their place with another (features {ids}).",
        count=len(shared),
        ids=first_few(np.sort(samples.ids[shared]).tolist()),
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
    merged: dict[int, list[int]] = {}
    for own, kept in zip(samples.ids[shared].tolist(), samples.ids[first[place[shared]]].tolist()):
        if own != kept:
            merged.setdefault(kept, []).append(own)
    means = [np.bincount(place, column) / counts for column in samples.covariates.T]
    return replace(
        samples.take(first),
        values=np.bincount(place, samples.values) / counts,
        covariates=np.reshape(means, (-1, len(first))).T,
        merged=merged,
    )
