"""The schemes of cross-validation. Each is a function that gives every sample its fold."""

from __future__ import annotations

import math
from typing import Callable, NamedTuple

import numpy as np

from ..checks import check_option
from ..geometry.lines import FEWEST
from ..geometry.sites import STATION, numbered
from ..geometry.stations import Stations
from ..messages import PepitaError, phrase
from ..samples.profiles import level_numbers
from ..samples.samples import Samples

# With fewer squares, a fold is one corner of the ground. With more, they are too small to keep a
# sample's neighbours from predicting it.
_BLOCKS_PER_FOLD = 3
# A usual series is this many gaps long. Longer gaps would leave little of it to predict from.
_GAPS_PER_SERIES = 8
# In steps: the longest gap, which is a week of daily readings.
_LONGEST_GAP = 7
# In diameters of the samples: a longer line is cut. It is over 1, so a straight pass stays whole.
_LONGEST_LINE = 1.2


def _each_alone(samples: Samples, folds: int, seed: int) -> np.ndarray:
    return np.arange(len(samples))


def _at_random(samples: Samples, folds: int, seed: int) -> np.ndarray:
    return _dealt(np.arange(len(samples)), folds, seed)


def _by_blocks(samples: Samples, folds: int, seed: int) -> np.ndarray:
    """Deals out squares, which shrink until about three for each fold hold samples."""
    offsets = samples.xy - samples.xy.min(axis=0)
    place_count = len(np.unique(offsets @ (1, 1j)))
    squares_needed = min(_BLOCKS_PER_FOLD * folds, place_count)
    for squares_across in np.geomspace(2, 1e7, 100):
        # The last factor keeps the farthest sample inside the last square.
        in_squares = offsets / offsets.max() * math.floor(squares_across) * (1 - 1e-9)
        squares = numbered(*np.floor(in_squares).T)
        if squares.max() + 1 >= squares_needed:
            break
    return _dealt(squares, folds, seed)


def _by_lines(samples: Samples, folds: int, seed: int) -> np.ndarray:
    return _dealt(line_groups(samples), folds, seed)


def _by_sites(samples: Samples, folds: int, seed: int) -> np.ndarray:
    return _dealt(site_groups(samples), folds, seed)


def _by_gaps(samples: Samples, folds: int, seed: int) -> np.ndarray:
    """Deals out runs of steps, staggered so that a station's neighbours are mostly there."""
    if not samples.levels:
        raise PepitaError("Only samples in depth or time have gaps. Give their depths or times.")
    _check_folds(folds, len(samples))
    stations = Stations(samples.sites)
    length = gap_length(stations)
    runs = stations.step // length if length > 1 else level_numbers(samples)
    # The stagger shares no factor with the number of folds, so that every fold gets its turn.
    stagger = 3 if folds % 3 else 1
    return (stagger * shuffled(stations.station, seed) + runs) % folds


class Scheme(NamedTuple):
    """A way to hold samples out, with its name for users."""

    label: str
    folds: Callable[[Samples, int, int], np.ndarray]
    """Gives each sample its fold, from the samples, the number of folds and a seed."""


# The order is that of the SCHEME parameter: append only.
SCHEMES = {
    "loo": Scheme(phrase("Leave one out"), _each_alone),
    "kfold": Scheme(phrase("K-fold"), _at_random),
    "blocks": Scheme(phrase("Spatial blocks"), _by_blocks),
    "lines": Scheme(phrase("Whole lines, such as a harvester's passes"), _by_lines),
    "sites": Scheme(phrase("Whole sites, with all their depths or times"), _by_sites),
    "gaps": Scheme(phrase("Gaps in profiles or series"), _by_gaps),
}


def assign_folds(samples: Samples, scheme: str, folds: int, seed: int) -> np.ndarray:
    """Each sample's fold under the named scheme, from 0."""
    check_option(scheme, SCHEMES)
    return SCHEMES[scheme].folds(samples, folds, seed)


def gap_length(stations: Stations) -> int:
    """The steps in a gap that is held out: an eighth of a usual series, and up to a week."""
    return int(np.clip(stations.length // _GAPS_PER_SERIES, 1, _LONGEST_GAP))


def site_groups(samples: Samples) -> np.ndarray:
    """The number of each sample's station, or in the plane of its place."""
    return numbered(samples.labels[STATION]) if samples.levels else numbered(*samples.xy.T)


def line_groups(samples: Samples) -> np.ndarray:
    """The number of each sample's line. One that winds over the whole ground is cut into pieces."""
    if samples.lines is None:
        raise PepitaError(
            "The samples do not lie along lines, or are fewer than {count}, so no line can be held "
            "out. Use spatial blocks.",
            count=FEWEST,
        )
    line = samples.lines.line
    position = samples.lines.position
    starts = np.full(line.max() + 1, np.inf)
    np.minimum.at(starts, line, position)
    piece = (position - starts[line]) // (_LONGEST_LINE * samples.diameter)
    return numbered(line, piece)


def evenly_among(levels: np.ndarray, most: int) -> np.ndarray:
    """At most so many of the levels, evenly spread among them."""
    positions = (np.arange(most) + 0.5) * len(levels) / most
    return np.unique(levels[positions.astype(int)])


def shuffled(groups: np.ndarray, seed: int) -> np.ndarray:
    """Each row's group, with the groups numbered anew at random."""
    return np.random.default_rng(seed).permutation(int(groups.max()) + 1)[groups]


def _dealt(groups: np.ndarray, folds: int, seed: int) -> np.ndarray:
    """Each row's fold, when whole groups are shuffled and dealt out like cards."""
    _check_folds(folds, int(groups.max()) + 1)
    return shuffled(groups, seed) % folds


def _check_folds(folds: int, most: int) -> None:
    if not 2 <= folds <= most:
        raise PepitaError(
            "The number of folds must lie between 2 and {most}, not {folds}.",
            most=most,
            folds=folds,
        )
