"""The rows that a model in depth or time is fitted to, where all at once would be too many."""

from __future__ import annotations

import numpy as np

from ..geometry.sites import STATION, Sites
from ..geometry.stations import Stations, compact_groups
from .any_terms import BLOCK

_WIDE, _DEEP = 7, 36
"""The steps of a block."""
_LEAST_SIZE = 2 * _DEEP
_MOST_PAIRS, _GOLDEN = 12, 0.381966


def likelihood_blocks(sites: Sites) -> list[np.ndarray]:
    """In turns: a wide one, of stations from all over at a few steps, and a deep one, of
    neighbours at many. Any first few are spread over the whole series."""
    if len(sites) <= BLOCK:
        return [np.arange(len(sites))]
    known, rng, kinds = Stations(sites), np.random.default_rng(0), []
    # The most pairs of a station and a step in a block.
    size = max(int(BLOCK / known.rows_per_step), _LEAST_SIZE)
    count = int(np.clip(len(sites) // (2 * BLOCK), min(len(sites) // BLOCK + 1, 5), _MOST_PAIRS))
    places = (0.3 + _GOLDEN * np.arange(count)) % 1
    for steps, order in ((_WIDE, rng.random((len(known), 1))), (_DEEP, known.places)):
        whole = known.length <= 1.5 * steps
        groups = compact_groups(order, max(int(size / (known.length if whole else steps)), 1))
        turns, blocks = rng.permutation(len(groups)), []
        for number, place in enumerate(places):
            stations = groups[turns[number % len(groups)]]
            run = known.steps if whole else min(size // len(stations), known.steps)
            far = 0 if whole or steps == _WIDE else run // 5
            first = int(place * (known.steps - run + 2 * far))
            blocks.append(known.rows(stations, known.window(first, first + run - 2 * far - 1, far)))
        kinds.append(blocks)
    return [block for pair in zip(*kinds) for block in pair]


def spread_rows(sites: Sites, most: int = 1500) -> np.ndarray:
    """As many stations as can be, each at a few steps."""
    if STATION not in sites.labels:
        return np.sort(np.random.default_rng(0).permutation(len(sites))[:most])
    known = Stations(sites)
    most = max(int(most / known.rows_per_step), _LEAST_SIZE)
    stations = np.random.default_rng(0).permutation(len(known))[: most // 4]
    steps = np.linspace(0, known.steps - 1, most // len(stations)).round().astype(int)
    return known.rows(stations, steps if known.length > len(steps) else np.arange(known.steps))


def station_weight(sites: Sites, blocks: list[np.ndarray]) -> float:
    """A station's own level shows in every block that has it, and must count only once."""
    if STATION not in sites.labels:
        return 1.0
    seen = np.concatenate([np.unique(sites.labels[STATION][rows]) for rows in blocks])
    return len(np.unique(seen)) / len(seen)
