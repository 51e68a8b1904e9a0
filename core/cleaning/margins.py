"""How far into a pass, or into the field, the readings are wrong as a rule."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from .track import robust_deviation

# A band with fewer readings than this cannot be judged, and is kept.
_FEWEST_IN_BAND = 6
# Fewer inner readings than this are no standard to judge the margin by.
_FEWEST_INNER = 60
# A reading is compared with the median of this many inner ones. More are steadier, but farther.
_INNER_NEIGHBOURS = 7
# Departures are relative to at least this share of the median, or a bare patch would inflate them.
_LEAST_REFERENCE_SHARE = 0.2
# A wild departure exceeds this share of the reference, and this many robust standard deviations of
# sound departures. Lower limits would call ordinary noise wild.
_WILD_SHARE = 0.4
_WILD_DEVIATIONS = 3
# A band is faulty if its share of wild readings exceeds the sound readings' by this much.
_EXCESS_OF_WILD = 0.25
# The sign test asks for this many standard errors. A small band cannot give them, so there the
# signs' sum must exceed this share of its readings.
_SIGN_TEST_ERRORS = 3
_SIGN_TEST_SHARE = 0.9


def faulty_band_count(
    band: np.ndarray, values: np.ndarray, xy: np.ndarray, most_bands: int, bias_limit: float
) -> int:
    """The number of bands, from the outside in, that differ from the nearest readings further in.

    `band` numbers each reading's distance from the end of its pass or the field's edge, from 0. A
    negative one leaves the reading out. A band differs if it is off by over `bias_limit`, as a
    share, or if many of its readings are wild.
    """
    inner = np.flatnonzero(band >= most_bands)
    outer = np.flatnonzero((band < most_bands) & (band >= 0))
    if len(inner) < _FEWEST_INNER or not len(outer):
        return 0
    neighbours = cKDTree(xy[inner], balanced_tree=False).query(xy[outer], _INNER_NEIGHBOURS)[1]
    reference = np.median(values[inner][neighbours], axis=1)
    least_reference = _LEAST_REFERENCE_SHARE * np.median(np.abs(values)) or 1
    departures = (values[outer] - reference) / np.maximum(np.abs(reference), least_reference)

    # The last third of the bands stands for sound readings at about this distance from the inner.
    sound = departures[band[outer] >= most_bands - max(most_bands // 3, 1)]
    sound_median = float(np.median(sound)) if len(sound) else 0.0
    wild_limit = max(_WILD_SHARE, _WILD_DEVIATIONS * robust_deviation(sound))
    sound_wild_share = np.mean(np.abs(sound) > wild_limit) if len(sound) else 0

    for number in range(most_bands):
        in_band = departures[band[outer] == number]
        if number > 0 and not len(in_band):
            continue
        if len(in_band) < _FEWEST_IN_BAND:
            return number
        median = np.median(in_band)
        bias = min(abs(median), abs(median - sound_median))
        biased = _is_one_sided(in_band) and bias > bias_limit
        often_wild = np.mean(np.abs(in_band) > wild_limit) > _EXCESS_OF_WILD + sound_wild_share
        if not (biased or often_wild):
            return number
    return most_bands


def _is_one_sided(departures: np.ndarray) -> bool:
    """The sign test: by chance alone, the sum of n signs has a standard error of sqrt(n)."""
    count = len(departures)
    limit = min(_SIGN_TEST_ERRORS * count**0.5, _SIGN_TEST_SHARE * count)
    return bool(abs(np.sign(departures).sum()) > limit)
