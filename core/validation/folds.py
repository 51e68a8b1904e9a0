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

_BLOCKS_PER_FOLD = 3
_LONGEST_GAP = 7


def _each_alone(samples: Samples, folds: int, seed: int) -> np.ndarray:
    return np.arange(len(samples))


def _at_random(samples: Samples, folds: int, seed: int) -> np.ndarray:
    return _dealt(np.arange(len(samples)), folds, seed)


def _by_blocks(samples: Samples, folds: int, seed: int) -> np.ndarray:
    """Squares, about three for each fold."""
    offsets = samples.xy - samples.xy.min(axis=0)
    places = len(np.unique(offsets @ (1, 1j)))
    for across in np.geomspace(2, 1e7, 100):
        squares = numbered(*np.floor(offsets / offsets.max() * math.floor(across) * (1 - 1e-9)).T)
        if squares.max() + 1 >= min(_BLOCKS_PER_FOLD * folds, places):
            break
    return _dealt(squares, folds, seed)


def _by_lines(samples: Samples, folds: int, seed: int) -> np.ndarray:
    return _dealt(line_groups(samples), folds, seed)


def _by_sites(samples: Samples, folds: int, seed: int) -> np.ndarray:
    return _dealt(site_groups(samples), folds, seed)


def _by_gaps(samples: Samples, folds: int, seed: int) -> np.ndarray:
    """Runs of steps, staggered so that a station's neighbours are mostly there in its gaps."""
    if not samples.levels:
        raise PepitaError("Only samples in depth or time have gaps. Give their depths or times.")
    _check_folds(folds, len(samples))
    stations = Stations(samples.sites)
    length = gap_length(stations)
    runs = stations.step // length if length > 1 else level_numbers(samples)
    stagger = 3 if folds % 3 else 1
    return (stagger * shuffled(stations.station, seed) + runs) % folds


class Scheme(NamedTuple):
    label: str
    folds: Callable[[Samples, int, int], np.ndarray]
    """From the samples, the number of folds and a seed."""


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
    """From 0."""
    check_option(scheme, SCHEMES)
    return SCHEMES[scheme].folds(samples, folds, seed)


def gap_length(stations: Stations) -> int:
    """In steps: an eighth of a usual series, and up to a week of days."""
    return int(np.clip(stations.length // 8, 1, _LONGEST_GAP))


def site_groups(samples: Samples) -> np.ndarray:
    return numbered(samples.labels[STATION]) if samples.levels else numbered(*samples.xy.T)


def line_groups(samples: Samples) -> np.ndarray:
    """Lines, with one that winds over the whole ground cut into lengths."""
    if samples.lines is None:
        raise PepitaError(
            "The samples do not lie along lines, or are fewer than {count}, so no line can be held "
            "out. Use spatial blocks.",
            count=FEWEST,
        )
    line, position = samples.lines.line, samples.lines.position
    starts = np.full(line.max() + 1, np.inf)
    np.minimum.at(starts, line, position)
    lengths = (position - starts[line]) // (1.2 * samples.diameter)
    return numbered(line, lengths)


def evenly_among(levels: np.ndarray, most: int) -> np.ndarray:
    return np.unique(levels[((np.arange(most) + 0.5) * len(levels) / most).astype(int)])


def shuffled(groups: np.ndarray, seed: int) -> np.ndarray:
    """With the groups numbered anew, at random."""
    return np.random.default_rng(seed).permutation(int(groups.max()) + 1)[groups]


def _dealt(groups: np.ndarray, folds: int, seed: int) -> np.ndarray:
    _check_folds(folds, int(groups.max()) + 1)
    return shuffled(groups, seed) % folds


def _check_folds(folds: int, most: int) -> None:
    if not 2 <= folds <= most:
        raise PepitaError(
            "The number of folds must lie between 2 and {most}, not {folds}.",
            most=most,
            folds=folds,
        )
