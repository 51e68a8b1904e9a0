"""Vecchia's approximation: each site, in a random order, depends on its nearest earlier ones."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..progress import Progress, chunks, in_order, stage


def earlier_neighbours(
    xy: np.ndarray, rows: np.ndarray, count: int, progress: Progress = None
) -> np.ndarray:
    """For each of the sorted `rows`, its `count` nearest earlier rows, padded with -1.

    In a random order, at least half of the first 2 i sites are earlier than site i, so one tree
    for each doubling finds them. The few rows that come up short ask again for more.
    """
    found = np.full((len(rows), count), -1, np.int32)
    stop = len(xy)
    while stop > 1:
        start = stop // 2 if stop > 4 * count else 0
        low, high = np.searchsorted(rows, [start, stop])
        if high > low:
            tree = cKDTree(xy[:stop], balanced_tree=False, compact_nodes=False)

            def fill(part: slice, tree: cKDTree = tree, low: int = low) -> None:
                places = np.arange(low + part.start, low + part.stop)
                asked = 2 * count
                while len(places):
                    asked = min(asked, tree.n)
                    near = tree.query(xy[rows[places]], asked)[1].reshape(len(places), asked)
                    earlier = near < rows[places, None]
                    first = np.argsort(~earlier, axis=1, kind="stable")[:, :count]
                    picked = np.take_along_axis(np.where(earlier, near, -1), first, axis=1)
                    found[places, : picked.shape[1]] = picked
                    places = places[(picked[:, -1] < 0) & (asked < tree.n)]
                    asked *= 2

            done = stage(progress, 1 - stop / len(xy), 1 - start / len(xy))
            list(in_order(fill, chunks(high - low, 4096), done))
        stop = start
    return found
