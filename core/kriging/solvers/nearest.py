"""The k nearest samples of many close targets, faster than asking the tree for each."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

_GROUP = 16
_FEWEST = 16 * _GROUP
_WORTH_IT = 3
"""The most candidates, in multiples of k, that still beat the tree."""


def nearest(tree: cKDTree, places: np.ndarray, count: int) -> np.ndarray:
    """The same sets as `tree.query`, in no particular order.

    Each run of 16 places asks the tree once, from its middle, for a few more candidates than it
    needs. A place takes its nearest among those where no other sample can be nearer and there is no
    tie. The rest ask the tree themselves, so no result depends on the grouping.
    """
    rows, settled = np.empty((len(places), count), np.intp), np.zeros(len(places), bool)
    runs = _Runs(places[: len(places) // _GROUP * _GROUP]) if len(places) >= _FEWEST else None
    if runs is not None and (wanted := runs.wanted(tree, count)) <= min(_WORTH_IT * count, tree.n):
        sure, found = runs.nearest(tree, count, int(wanted))
        settled[: len(sure)] = sure
        rows[settled] = found
    rows[~settled] = tree.query(places[~settled], count)[1].reshape(-1, count)
    return rows


class _Runs:
    """Runs of consecutive places, each measured from its middle."""

    def __init__(self, places: np.ndarray) -> None:
        x, y = (axis.reshape(-1, _GROUP) for axis in places.T.copy())
        self._middles = np.column_stack([x.mean(axis=1), y.mean(axis=1)])
        self._x, self._y = x - self._middles[:, :1], y - self._middles[:, 1:]
        self._away = np.sqrt(self._x**2 + self._y**2)

    def wanted(self, tree: cKDTree, count: int) -> float:
        """How many candidates would usually hold the nearest of a whole run."""
        some = self._middles[:: len(self._middles) // 8]
        usual = max(np.median(tree.query(some, [count])[0]), 1e-300)
        return float(count * (1 + 1.5 * np.median(self._away) / usual) ** 2 + 5)

    def nearest(self, tree: cKDTree, count: int, wanted: int) -> tuple[np.ndarray, np.ndarray]:
        """Which places are sure of their nearest among the candidates, and those places' rows."""
        distances, candidates = tree.query(self._middles, wanted)
        squares, farthest = self._squares(tree, candidates), distances[:, -1:]
        ranked = np.partition(squares, (count - 1, count))
        last = ranked[..., count - 1] + 1e-9 * farthest**2
        complete = np.sqrt(np.abs(last + self._away**2)) + self._away < farthest
        sure = complete & (last < ranked[..., count])
        chosen = squares <= np.where(sure, last, -np.inf)[..., None]
        everyones = np.repeat(candidates, _GROUP, axis=0)
        return sure.ravel(), everyones.compress(chosen.ravel()).reshape(-1, count)

    def _squares(self, tree: cKDTree, candidates: np.ndarray) -> np.ndarray:
        """Squared distances, less each place's own square, as one small product for each run."""
        east, north = (tree.data[:, i][candidates] - self._middles[:, i, None] for i in (0, 1))
        own = np.stack([-2 * self._x, -2 * self._y, np.ones_like(self._x)], axis=2)
        return own @ np.stack([east, north, east**2 + north**2], axis=1)
