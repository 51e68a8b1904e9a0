"""Orders of places: for batches, and for paths on which each depends on earlier neighbours."""

from __future__ import annotations

import itertools
from functools import partial

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..progress import Progress, chunks, map_in_threads, stage

# A coordinate is rounded to so many bits, of which two fit in one 64-bit integer.
_BITS = 30
# The places' extent spans so many whole steps. The odd factor keeps the lines of a sampling grid
# off the squares' edges, where rounding rules.
_STEPS = 0.98765 * 2**_BITS
# A square's key is its position times these. Keys differ for certain in the plane, and all but
# surely with more coordinates.
_KEY_FACTORS = np.r_[2**31, 1, np.random.default_rng(0).integers(2**62, size=254)]
# Halving stops when this share of the places have been visited. Each more round costs a sort, and
# would only order places that lie close together.
_ENOUGH_VISITED = 0.7
# Squared distances are biased by up to this share: more than rounding, and too little to matter.
_TIE_BREAK = 1e-7
# So many rows ask the tree together. More take more memory, and keep Cancel waiting.
_ROWS_PER_QUERY = 4096
# Fewer places than this are not worth sorting into compact patches.
_FEWEST_TO_SORT = 256
# Each byte with a zero put before every bit, so that two can be interleaved: 0b11 gives 0b0101.
_SPACED_BITS = np.array([int(f"{byte:b}", 4) for byte in range(256)], np.uint16)


def spread_order(xy: np.ndarray) -> np.ndarray:
    """A seeded path that visits one place in each square before it halves the squares.

    Early places are then far apart and fix the long range, which a purely random path does worse.
    """
    shuffle = np.random.default_rng(0).permutation(len(xy))
    offsets = xy - xy.min(axis=0)
    extent = offsets.max() or 1
    positions = (offsets[shuffle] * (_STEPS / extent)).astype(np.int64)
    # Places that are never the first of a square come last.
    round_of_visit = np.full(len(xy), _BITS + 1, np.int8)
    for halvings in range(1, _BITS + 1):
        square_keys = (positions >> (_BITS - halvings)) @ _KEY_FACTORS[: xy.shape[1]]
        _, first_in_square = np.unique(square_keys, return_index=True)
        round_of_visit[first_in_square] = np.minimum(round_of_visit[first_in_square], halvings)
        if len(first_in_square) > _ENOUGH_VISITED * len(xy):
            break
    return shuffle[np.argsort(round_of_visit, kind="stable")]


def farthest_first(points: np.ndarray) -> np.ndarray:
    """The maximin order: from the middle, each next point is the farthest from all earlier ones.

    Neither turning the axes nor one more point upsets it.
    """
    points = points - points.mean(axis=0)
    squares_from_middle = np.square(points).sum(axis=1)
    # Ties, as on a grid, go by the rows' order and not by rounding.
    bias = 1 + _TIE_BREAK * np.arange(len(points)) / len(points)
    order = [int((squares_from_middle * bias).argmin())]
    squares_to_nearest = np.full(len(points), np.inf)
    while len(order) < len(points):
        latest = order[-1]
        squares_to_latest = cdist(points[latest, None], points, "sqeuclidean")[0]
        np.minimum(squares_to_nearest, squares_to_latest * bias, out=squares_to_nearest)
        squares_to_nearest[latest] = -1
        order.append(int(squares_to_nearest.argmax()))
    return np.array(order)


def earlier_neighbours(
    xy: np.ndarray, rows: np.ndarray, count: int, progress: Progress = None
) -> np.ndarray:
    """The `count` nearest earlier rows of each of the sorted `rows`, padded with -1.

    On a well-mixed path, at least half of the first 2 i sites are earlier than site i, so one tree
    for each doubling finds them.
    """
    neighbours = np.full((len(rows), count), -1, np.int32)
    stop = len(xy)
    while stop > 1:
        # The first few rows are not worth more trees.
        start = stop // 2 if stop > 4 * count else 0
        low, high = np.searchsorted(rows, [start, stop])
        if high > low:
            tree = cKDTree(xy[:stop], balanced_tree=False, compact_nodes=False)
            fill = partial(_fill_earlier_neighbours, tree, xy, rows[low:high], neighbours[low:high])
            tree_progress = stage(progress, 1 - stop / len(xy), 1 - start / len(xy))
            list(map_in_threads(fill, chunks(high - low, _ROWS_PER_QUERY), tree_progress))
        stop = start
    return neighbours


def _fill_earlier_neighbours(
    tree: cKDTree, xy: np.ndarray, rows: np.ndarray, neighbours: np.ndarray, batch: slice
) -> None:
    """Fills `neighbours[batch]` for `rows[batch]`. The few that come up short ask for more."""
    count = neighbours.shape[1]
    waiting = np.arange(batch.start, batch.stop)
    asked = 2 * count
    while len(waiting):
        asked = min(asked, tree.n)
        candidates = tree.query(xy[rows[waiting]], asked)[1].reshape(len(waiting), asked)
        is_earlier = candidates < rows[waiting, None]
        earlier_first = np.argsort(~is_earlier, axis=1, kind="stable")[:, :count]
        picked = np.take_along_axis(np.where(is_earlier, candidates, -1), earlier_first, axis=1)
        neighbours[waiting, : picked.shape[1]] = picked
        if asked == tree.n:
            break
        waiting = waiting[picked[:, -1] < 0]
        asked *= 2


def compact_order(xy: np.ndarray) -> np.ndarray:
    """An order in which every run of points is a compact patch: Morton's Z-shaped curve."""
    if len(xy) < _FEWEST_TO_SORT:
        return np.arange(len(xy))
    return np.argsort(_coarse_z_codes(xy), kind="stable")


def compact_runs(xy: np.ndarray, size: int) -> list[slice]:
    """Cuts places in `compact_order` into runs of at most `size`, where the curve leaps most."""
    if len(xy) <= size or size < _FEWEST_TO_SORT:
        return chunks(len(xy), size)
    codes = _coarse_z_codes(xy)
    # The highest bit in which two codes differ tells how large a square the curve leaves there.
    _, leaps = np.frexp(codes[1:] ^ codes[:-1])
    runs = []
    start = 0
    while start + size < len(xy):
        # Of equal leaps, the last makes the longest run.
        stop = start + size - int(leaps[start : start + size][::-1].argmax())
        runs.append(slice(start, stop))
        start = stop
    runs.append(slice(start, len(xy)))
    return runs


def _coarse_z_codes(xy: np.ndarray) -> np.ndarray:
    """Positions on the Z-shaped curve through 256 x 256 squares, in 16 bits."""
    axes = [axis - axis.min() for axis in xy.T]
    extent = max(axis.max() for axis in axes) or 1
    steps_per_unit = 255.999 / extent
    x_bits, y_bits = (_SPACED_BITS[(axis * steps_per_unit).astype(np.uint8)] for axis in axes)
    return x_bits | (y_bits << 1)


def z_codes(places: np.ndarray) -> np.ndarray:
    """Positions on the Z-shaped curve, in 60 bits, of places given as complex numbers.

    The even bits are those of x, and the odd ones those of y.
    """
    axes = [axis - axis.min() for axis in (places.real, places.imag)]
    extent = max(axis.max() for axis in axes) or 1
    codes = np.zeros(len(places), np.int64)
    for lowest_bit, axis in enumerate(axes):
        positions = (axis * (_STEPS / extent)).astype(np.int64)
        for byte in range(4):
            spaced = _SPACED_BITS[(positions >> (8 * byte)) & 255]
            codes |= spaced.astype(np.int64) << (16 * byte + lowest_bit)
    return codes


def spread_points(count: int, dimensions: int) -> np.ndarray:
    """Points that fill the unit cube evenly for any count, (count, dimensions).

    They are a Kronecker sequence: the fractional parts of multiples of the primes' square roots.
    """
    primes = (n for n in itertools.count(2) if all(n % divisor for divisor in range(2, n)))
    roots = np.sqrt(list(itertools.islice(primes, dimensions)))
    return (0.5 + np.outer(np.arange(count), roots)) % 1
