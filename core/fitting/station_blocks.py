"""The rows that a model in depth or time is fitted to, where all at once would be too many.

The samples form a table of stations by steps (see `Stations`). A wide block has stations from all
over at a few steps, and shows the variation across space. A deep block has a few neighbouring
stations at many steps, and shows that in depth or time.
"""

from __future__ import annotations

import numpy as np

from ..geometry.sites import STATION, Sites
from ..geometry.stations import Stations, compact_groups
from .any_terms import BLOCK_SIZE

# The steps of a wide block. Each further one leaves room for fewer stations.
_WIDE_STEPS = 7
# The steps of a deep block. More would see longer lags, but at fewer neighbours.
_DEEP_STEPS = 36
# A cell is one station at one step. However many rows a cell has, a block has room for so many
# cells: two stations of a deep block.
_FEWEST_CELLS = 2 * _DEEP_STEPS
# A station with up to this many times a block's steps is taken whole. A cut would save little.
_WHOLE_UP_TO = 1.5
# One in so many of a deep block's steps lies far out on each side, to show the long lags. More
# would shorten the unbroken run that shows the short ones.
_STEPS_PER_DISTANT_STEP = 5
# The most pairs of a wide and a deep block. More would use more samples, and take longer.
_MOST_BLOCK_PAIRS = 12
# Blocks may overlap, to reach up to so many pairs. Fewer could miss much of a series.
_OVERLAPPING_PAIRS_UP_TO = 5
# The runs of steps start this far through the series, and move on by the golden section. So any
# first few are spread over all of it.
_FIRST_POSITION = 0.3
_GOLDEN_SECTION = 0.381966
# `spread_rows` gives each station at least so many steps. More would leave fewer stations.
_FEWEST_SPREAD_STEPS = 4


def likelihood_blocks(sites: Sites) -> list[np.ndarray]:
    """The rows of each block: a wide one and a deep one in turns. Few sites make a single block."""
    if len(sites) <= BLOCK_SIZE:
        return [np.arange(len(sites))]
    stations = Stations(sites)
    rng = np.random.default_rng(0)
    fewest_pairs = min(len(sites) // BLOCK_SIZE + 1, _OVERLAPPING_PAIRS_UP_TO)
    pair_count = int(np.clip(len(sites) // (2 * BLOCK_SIZE), fewest_pairs, _MOST_BLOCK_PAIRS))
    positions = (_FIRST_POSITION + _GOLDEN_SECTION * np.arange(pair_count)) % 1
    wide_blocks = _blocks_of_one_kind(stations, positions, rng, deep=False)
    deep_blocks = _blocks_of_one_kind(stations, positions, rng, deep=True)
    return [block for pair in zip(wide_blocks, deep_blocks) for block in pair]


def _blocks_of_one_kind(
    stations: Stations, positions: np.ndarray, rng: np.random.Generator, deep: bool
) -> list[np.ndarray]:
    """The rows of a deep or a wide block at each position, from 0 to 1, through the series."""
    if deep:
        usual_steps = _DEEP_STEPS
        places = stations.places
    else:
        usual_steps = _WIDE_STEPS
        # Groups that are compact in a random coordinate are scattered on the ground.
        places = rng.random((len(stations), 1))
    cell_count = _cells_in(BLOCK_SIZE, stations)
    takes_all_steps = stations.length <= _WHOLE_UP_TO * usual_steps
    steps_per_station = stations.length if takes_all_steps else usual_steps
    groups = compact_groups(places, max(int(cell_count / steps_per_station), 1))
    group_order = rng.permutation(len(groups))

    blocks = []
    for number, position in enumerate(positions):
        group = groups[group_order[number % len(groups)]]
        step_count = stations.steps
        distant_each_side = 0
        if not takes_all_steps:
            step_count = min(cell_count // len(group), stations.steps)
            if deep:
                distant_each_side = step_count // _STEPS_PER_DISTANT_STEP
        run_length = step_count - 2 * distant_each_side
        first_step = int(position * (stations.steps - run_length))
        steps = stations.window(first_step, first_step + run_length - 1, distant_each_side)
        blocks.append(stations.rows(group, steps))
    return blocks


def spread_rows(sites: Sites, row_count: int) -> np.ndarray:
    """About so many rows from all over: as many stations as can be, each at a few steps."""
    rng = np.random.default_rng(0)
    if STATION not in sites.labels:
        return np.sort(rng.permutation(len(sites))[:row_count])
    stations = Stations(sites)
    cell_count = _cells_in(row_count, stations)
    chosen_stations = rng.permutation(len(stations))[: cell_count // _FEWEST_SPREAD_STEPS]
    step_count = cell_count // len(chosen_stations)
    if stations.length > step_count:
        steps = np.linspace(0, stations.steps - 1, step_count).round().astype(int)
    else:
        steps = np.arange(stations.steps)
    return stations.rows(chosen_stations, steps)


def _cells_in(row_count: int, stations: Stations) -> int:
    """How many cells, each one station at one step, hold about so many rows."""
    return max(int(row_count / stations.rows_per_step), _FEWEST_CELLS)


def station_weight(sites: Sites, blocks: list[np.ndarray]) -> float:
    """The weight on the blocks' likelihood that makes each station count once, on average.

    A station's own departure from its neighbours shows again in every block that has it.
    """
    if STATION not in sites.labels:
        return 1.0
    appearances = np.concatenate([np.unique(sites.labels[STATION][rows]) for rows in blocks])
    return len(np.unique(appearances)) / len(appearances)
