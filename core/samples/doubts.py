"""Signs that samples are not what the user thinks. They are named, and used all the same."""

from __future__ import annotations

import numpy as np

from ..messages import Caution, Message, first_few

_NO_DATA_CODES = (-99, -999, -999.25, -999.9, -9999, -99999, -999999, -32767, -32768)
_HIGH_CODES = (999, 9999, 99999, 999999, 32767, 65535)
# A stray lies this many times farther from the middle than nine samples in ten.
_STRAY = 20


def no_data_codes(values: np.ndarray, ids: np.ndarray) -> list[Message]:
    # Also in single precision, in which -999.9 often reaches a table.
    codes = np.array(_NO_DATA_CODES + _HIGH_CODES)
    coded = np.isin(values, np.r_[codes, codes.astype(np.float32)]) | (np.abs(values) >= 1e30)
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
        codes=np.unique(values[suspect]).tolist()[:3],
        count=int(suspect.sum()),
        ids=first_few(ids[suspect].tolist()),
    )
    return [note] if suspect.any() else []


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
