"""A lot for each sample: a random number that depends only on where it is.

A subset of many samples is those with the lowest lots. Drawing rows at random would give a wholly
new subset whenever one row is added or dropped, and the fit would jump with it.
"""

from __future__ import annotations

import numpy as np

# The steps of SplitMix64's mixer, which spreads a change in any bit over all of them.
_SHIFTS_AND_FACTORS = ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1))


def lots_of(*coordinates: np.ndarray) -> np.ndarray:
    """The lots of the places with these coordinates, as whole numbers."""
    lots = np.zeros(len(coordinates[0]), np.uint64)
    for coordinate in coordinates:
        # Adding zero turns -0.0 into 0.0.
        lots ^= np.ascontiguousarray(coordinate + 0.0, np.float64).view(np.uint64)
        for shift, factor in _SHIFTS_AND_FACTORS:
            lots ^= lots >> np.uint64(shift)
            lots *= np.uint64(factor)
    return lots


def lowest(lots: np.ndarray, count: int) -> np.ndarray:
    """The sorted rows of the `count` lowest lots, or of all."""
    if len(lots) <= count:
        return np.arange(len(lots))
    return np.sort(np.argpartition(lots, count)[:count])
