"""The k nearest samples of many close targets, faster than asking the tree for each."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

_GROUP = 16
_WORTH_IT = 3
"""The most candidates, in multiples of k, that still beat the tree."""


def nearest(tree: cKDTree, places: np.ndarray, count: int) -> np.ndarray:
    """The same sets as `tree.query`, in no particular order.

    Each run of 16 places asks the tree once, from its middle, for a few more candidates than it
    needs. A place takes its nearest among those where no other sample can be nearer and there is no
    tie. The rest ask the tree themselves, so no result depends on the grouping.
    """
    rows, settled = np.empty((len(places), count), np.intp), np.zeros(len(places), bool)
    grouped = len(places) // _GROUP * _GROUP
    if grouped >= 16 * _GROUP:
        x, y = (axis[:grouped].reshape(-1, _GROUP) for axis in places.T.copy())
        middles = np.column_stack([x.mean(axis=1), y.mean(axis=1)])
        away = np.sqrt((x - middles[:, :1]) ** 2 + (y - middles[:, 1:]) ** 2)
        usual = np.median(tree.query(middles[:: len(middles) // 8], [count])[0])
        wanted = count * (1 + 1.5 * np.median(away) / max(usual, 1e-300)) ** 2 + 5
        if wanted <= min(_WORTH_IT * count, tree.n):
            distances, candidates = tree.query(middles, int(wanted))
            x, y = x - middles[:, :1], y - middles[:, 1:]
            east, north = (
                tree.data[:, axis][candidates] - middles[:, axis, None] for axis in (0, 1)
            )
            # Squared distances, less each place's own square, as one small product for each run.
            own = np.stack([-2 * x, -2 * y, np.ones_like(x)], axis=2)
            squares = own @ np.stack([east, north, east**2 + north**2], axis=1)
            ranked = np.partition(squares, (count - 1, count))
            last = ranked[..., count - 1] + 1e-9 * distances[:, -1:] ** 2
            complete = np.sqrt(np.abs(last + away**2)) + away < distances[:, -1:]
            sure = complete & (last < ranked[..., count])
            chosen = squares <= np.where(sure, last, -np.inf)[..., None]
            settled[:grouped] = sure.ravel()
            everyones = np.repeat(candidates, _GROUP, axis=0)
            rows[settled] = everyones.compress(chosen.ravel()).reshape(-1, count)
    rows[~settled] = tree.query(places[~settled], count)[1].reshape(-1, count)
    return rows
