"""Signs that samples are not what the user thinks. They are named, and used all the same."""

from __future__ import annotations

import math
import re

import numpy as np
from scipy.spatial import cKDTree

from ..messages import Caution, Message, Remedy, first_few

_LOW_CODES = (-99, -999, -999.25, -999.9, -9999, -99999, -999999, -32767, -32768)
_HIGH_CODES = (999, 9999, 99999, 999999, 32767, 65535)
# Codes of one repeated digit, such as 999.9999, 99.99, -88.8 and 7777.
_REPEATED_DIGITS = re.compile(
    r"""
    (?=.{4})                              # At least four characters,
    (?![0-9.]{4}$(?<!9999|8888|7777))     # but not a likely measurement, such as 99.9 or 8.88.
    -?([789])                             # A 7, an 8 or a 9,
    (?:\1|\.(?=\1)){2,}                   # and then only that digit, with perhaps a point.
    """,
    re.VERBOSE,
)
# Rasters often write no data as the largest number of single precision, which is beyond this.
_LEAST_HUGE_CODE = 1e30
# An extreme value is a code if it comes up so many times, and lies this many times the other
# values' range away from them. With less of either, a real detection limit might pass for one.
_FEWEST_REPEATS = 3
_CODE_GAP_IN_RANGES = 5

# A place at 0, 0 is no location if the nearest other lies over this many times their extent away.
# Any nearer, and it may be the corner of a field's own grid.
_ORIGIN_GAP_IN_EXTENTS = 3
# In degrees, 0, 0 is open sea, so a gap of one extent is enough, or else of this many degrees.
_ORIGIN_GAP_IN_DEGREES = 5
# A stray lies this many times farther from the middle than nine samples in ten. With much less,
# the sparse rim of a survey would be named.
_STRAY_FACTOR = 20

# A covariate with more distinct whole values than this is taken for a quantity.
_MOST_CLASS_CODES = 15

# The start and the full turn of each usual way to write an angle.
_ANGLE_CONVENTIONS = ((0, 360), (-180, 360), (0, math.tau), (-math.pi, math.tau))
# Among fewer samples, a few values at both ends of a turn may be chance.
_FEWEST_ANGLES = 10
# About how many samples are compared with their neighbours, to see whether angles wrap.
_ANGLES_COMPARED = 2000
# Angles wrap if, on the circle, neighbours' squared differences shrink to under this share.
_WRAPPED_SHARE = 0.3


def looks_like_a_code(values: np.ndarray) -> np.ndarray:
    """Whether each value is a usual way to write no data."""
    usual_codes = np.array(_LOW_CODES + _HIGH_CODES)
    # Also in single precision, in which -999.9 often reaches a table.
    codes = np.r_[usual_codes, usual_codes.astype(np.float32)].tolist()
    extremes = [values.min(), values.max()] if len(values) else []
    codes += [value for value in extremes if _REPEATED_DIGITS.fullmatch(f"{value:.7g}")]
    return np.isin(values, codes) | (np.abs(values) >= _LEAST_HUGE_CODE)


def unplaced(xy: np.ndarray, degrees: bool = False) -> np.ndarray:
    """Whether each place is exactly 0, 0, which is how many programs write no position.

    None is, if the other places come near that point, as a field's own grid does.
    """
    at_origin = (xy == 0).all(axis=1)
    elsewhere = xy[~at_origin & np.isfinite(xy).all(axis=1)]
    if not at_origin.any() or len(elsewhere) < 3:
        return np.zeros(len(xy), bool)
    gap = np.hypot(*elsewhere.T).min()
    extent = np.hypot(*np.ptp(elsewhere, axis=0))
    widest_gap = min(extent, _ORIGIN_GAP_IN_DEGREES) if degrees else _ORIGIN_GAP_IN_EXTENTS * extent
    return at_origin & (gap > widest_gap)


def no_data_codes(values: np.ndarray, ids: np.ndarray) -> list[Message]:
    """A caution if some values look like codes for no data."""
    coded = looks_like_a_code(values) | _far_and_repeated(values)
    if coded.all() or not coded.any():
        return []
    # A code is only suspect where it lies well outside the other values, or is alone below zero.
    low = values[~coded].min()
    high = values[~coded].max()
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
    """Whether each value is an extreme, other than zero, that repeats far beyond all the others.

    No measurement comes out so.
    """
    is_code = np.zeros(len(values), bool)
    for extreme in {values.min(), values.max()} - {0}:
        remaining = values[values != extreme]
        repeats = len(values) - len(remaining)
        has_range = len(remaining) >= 5 and np.ptp(remaining) > 0
        if repeats < _FEWEST_REPEATS or not has_range:
            continue
        if np.abs(remaining - extreme).min() > _CODE_GAP_IN_RANGES * np.ptp(remaining):
            is_code |= values == extreme
    return is_code


def class_codes(values: np.ndarray, name: str) -> list[Message]:
    """A caution if a covariate has only a few whole values, which may be codes of classes."""
    if (values % 1).any():
        return []
    codes = np.unique(values)
    # Two codes are as good as one quantity.
    if not 2 < len(codes) <= min(_MOST_CLASS_CODES, len(values) / 3):
        return []
    # A nearly unbroken run of high numbers is more likely heights in whole metres.
    if codes[0] > 100 and np.ptp(codes) < 1.5 * len(codes):
        return []
    note = Caution(
        "The covariate '{name}' has only these whole values at the samples: {codes}. If they are "
        "codes of classes, give it under Class covariates (CLASS_COVARIATES): here it is used as "
        "a quantity.",
        name=name,
        codes=[f"{code:.10g}" for code in codes],
    )
    return [note]


def wrapping_angles(xy: np.ndarray, values: np.ndarray) -> list[Message]:
    """A caution if the values look like directions that pass north."""
    if len(values) < _FEWEST_ANGLES:
        return []
    low = values.min()
    high = values.max()
    for start, turn in _ANGLE_CONVENTIONS:
        # The values must come within 30° of both ends of the turn.
        fills_turn = start <= low < start + turn / 12 and 0 <= start + turn - high < turn / 12
        if fills_turn and _is_smoother_on_circle(xy, values, turn):
            return [
                Caution(
                    "The values look like angles that wrap at {turn}. Kriging would put south "
                    "between two directions near north. Krige their sine and their cosine, and "
                    "join the two maps with atan2 in the raster calculator.",
                    turn=turn,
                )
            ]
    return []


def _is_smoother_on_circle(xy: np.ndarray, values: np.ndarray, turn: float) -> bool:
    """Whether neighbours are far more alike on a circle than on a line, in over four pairs."""
    rows = np.arange(0, len(xy), len(xy) // _ANGLES_COMPARED + 1)
    three_nearest = cKDTree(xy[rows]).query(xy[rows], 4)[1][:, 1:]
    on_line = np.abs(values[rows][three_nearest] - values[rows, None])
    on_circle = np.minimum(on_line, turn - on_line)
    is_smoother = (on_circle**2).sum() < _WRAPPED_SHARE * (on_line**2).sum()
    jump_count = (on_line > 0.75 * turn).sum()
    return bool(is_smoother and jump_count > 4)


def many_zeros(values: np.ndarray) -> list[Message]:
    """A caution if most of the values, but not all, are zero."""
    zero_share = np.mean(values == 0)
    note = Caution(
        "{percent}% of the values are zero, and kriging them smears the rest.",
        percent=round(100 * zero_share),
    ).advising(
        Remedy(
            "To map presence, use indicator kriging with a threshold of 0.",
            step="indicator",
            cures=True,
        )
    )
    return [note] if 0.5 < zero_share < 1 else []


def stray_places(xy: np.ndarray, ids: np.ndarray) -> list[Message]:
    """A caution on samples very far from all the others.

    One wrong coordinate sets the default extent and lags, and so ruins both.
    """
    if len(xy) < 5:
        return []
    distances = np.hypot(*(xy - np.median(xy, axis=0)).T)
    ninth_decile = np.sort(distances)[9 * (len(xy) - 1) // 10]
    strays = ids[distances > _STRAY_FACTOR * ninth_decile].tolist()
    note = Caution(
        "Samples very far from all the others: {count} (features {ids}). They stretch the map "
        "and the lags. Look for coordinates that are zero, swapped, or lack a sign or a digit.",
        count=len(strays),
        ids=first_few(strays),
    )
    return [note] if strays and ninth_decile > 0 else []
