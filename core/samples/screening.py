"""Signs that samples are not what the user thinks. They are named, and used all the same."""

from __future__ import annotations

import math
import re

import numpy as np
from scipy.spatial import cKDTree

from ..messages import Caution, Message, first_few

_NO_DATA_CODES = (-99, -999, -999.25, -999.9, -9999, -99999, -999999, -32767, -32768)
_HIGH_CODES = (999, 9999, 99999, 999999, 32767, 65535)
# Such as 999.9999, 99.99, -88.8 and 7777.
_REPEATED_DIGITS = re.compile(
    r"(?=.{4})(?![0-9.]{4}$(?<!9999|8888|7777))-?([789])(?:\1|\.(?=\1)){2,}"
).fullmatch
_MOST_CODES = 15
# A stray lies this many times farther from the middle than nine samples in ten.
_STRAY = 20


def looks_like_a_code(values: np.ndarray) -> np.ndarray:
    """For each value, whether it is a usual way to write no data."""
    # Also in single precision, in which -999.9 often reaches a table.
    codes = np.array(_NO_DATA_CODES + _HIGH_CODES)
    known = np.r_[codes, codes.astype(np.float32)].tolist()
    ends = [values.min(), values.max()] if len(values) else []
    known += [value for value in ends if _REPEATED_DIGITS(f"{value:.7g}")]
    return np.isin(values, known) | (np.abs(values) >= 1e30)


def unplaced(xy: np.ndarray, degrees: bool = False) -> np.ndarray:
    """Those at exactly 0, 0, which is how many programs write no position, unless the other places
    come near it, as a field's own grid does."""
    zero = (xy == 0).all(axis=1)
    others = xy[~zero & np.isfinite(xy).all(axis=1)]
    if not zero.any() or len(others) < 3:
        return np.zeros(len(xy), bool)
    gap, size = np.hypot(*others.T).min(), np.hypot(*np.ptp(others, axis=0))
    return zero & (gap > (min(size, 5) if degrees else 3 * size))


def no_data_codes(values: np.ndarray, ids: np.ndarray) -> list[Message]:
    coded = looks_like_a_code(values) | _far_and_repeated(values)
    if coded.all() or not coded.any():
        return []
    # A code is only suspect where it lies well outside the other values.
    low, high = values[~coded].min(), values[~coded].max()
    margin = (high - low) / 4
    suspect = coded & ((values < low - margin) | (values > high + margin))
    suspect |= coded & (values < 0) & (low >= 0)
    note = Caution(
        "{codes} looks like a no-data code, but was used as a real value in {count} of the "
        "samples (features {ids}). If it is one, filter those out or set them to NULL.",
        codes=[f"{code:.7g}" for code in np.unique(values[suspect])[:3]],
        count=int(suspect.sum()),
        ids=first_few(ids[suspect].tolist()),
    )
    return [note] if suspect.any() else []


def _far_and_repeated(values: np.ndarray) -> np.ndarray:
    """No measurement comes out three times the very same, and far beyond all the others."""
    found = np.zeros(len(values), bool)
    for end in {values.min(), values.max()} - {0}:
        others = values[values != end]
        many = len(values) - len(others) >= 3 and len(others) >= 5 and np.ptp(others) > 0
        if many and np.abs(others - end).min() > 5 * np.ptp(others):
            found |= values == end
    return found


def class_codes(values: np.ndarray, name: str) -> list[Message]:
    """Of a covariate. Two codes are as good as one quantity, and a run of high ones is heights."""
    found = np.unique(values) if not (values % 1).any() else np.empty(0)
    few = 2 < len(found) <= min(_MOST_CODES, len(values) / 3)
    note = Caution(
        "The covariate '{name}' has only these whole values at the samples: {codes}. If they are "
        "codes of classes, give it under Class covariates (CLASS_COVARIATES): here it is used as "
        "a quantity.",
        name=name,
        codes=[f"{code:.10g}" for code in found[:_MOST_CODES]],
    )
    return [note] if few and not (found[0] > 100 and np.ptp(found) < 1.5 * len(found)) else []


def wrapping_angles(xy: np.ndarray, values: np.ndarray) -> list[Message]:
    """Directions that pass north: neighbours are far more alike on a circle than on a line."""
    low, high = values.min(), values.max()
    for start, turn in ((0, 360), (-180, 360), (0, math.tau), (-math.pi, math.tau)):
        if (
            len(values) >= 10
            and start <= low < start + turn / 12
            and 0 <= start + turn - high < turn / 12
        ):
            some = np.arange(0, len(xy), len(xy) // 2000 + 1)
            near = cKDTree(xy[some]).query(xy[some], 4)[1][:, 1:]
            apart = np.abs(values[some][near] - values[some, None])
            around = np.minimum(apart, turn - apart)
            if (around**2).sum() < 0.3 * (apart**2).sum() and (apart > 0.75 * turn).sum() > 4:
                return [
                    Caution(
                        "The values look like angles that wrap at {turn}. Kriging would put south "
                        "between two directions near north. Krige their sine and their cosine, and "
                        "join the two maps with atan2 in the raster calculator.",
                        turn=turn,
                    )
                ]
    return []


def many_zeros(values: np.ndarray) -> list[Message]:
    zeros = np.mean(values == 0)
    note = Caution(
        "{percent}% of the values are zero. Kriging smears the rest; "
        "indicator kriging with a threshold of 0 maps presence better.",
        percent=round(100 * zeros),
    )
    return [note] if 0.5 < zeros < 1 else []


def stray_places(xy: np.ndarray, ids: np.ndarray) -> list[Message]:
    """One wrong coordinate sets the default extent and lags, and so ruins both."""
    if len(xy) < 5:
        return []
    distances = np.hypot(*(xy - np.median(xy, axis=0)).T)
    usual = np.sort(distances)[9 * (len(xy) - 1) // 10]
    strays = ids[distances > _STRAY * usual].tolist()
    note = Caution(
        "Samples very far from all the others: {count} (features {ids}). They stretch the map "
        "and the lags. Look for coordinates that are zero, swapped, or lack a sign or a digit.",
        count=len(strays),
        ids=first_few(strays),
    )
    return [note] if strays and usual > 0 else []
