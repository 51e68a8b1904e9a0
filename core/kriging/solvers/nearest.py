"""The k nearest samples of many close targets, faster than asking the tree for each.

Each run of consecutive places asks the tree once, from its middle, for a few more than k
candidates. Measured from that middle, let p be a place, s a candidate, and R the distance of the
farthest candidate. One small product then ranks the candidates for every place of the run:

    score = |s - p|² - |p|² = [-2 p, 1] · [s, |s|²]

If the place's k-th nearest candidate is at distance d, no other sample can be nearer when

    d + |p| < R
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

# Longer runs ask the tree less often, but are wider, and so need more candidates.
_RUN_LENGTH = 16
# Fewer places than this do not repay the setting up.
_FEWEST_PLACES = 16 * _RUN_LENGTH
# The most candidates, in multiples of k, that still beat the tree.
_MOST_CANDIDATES_PER_NEIGHBOUR = 3
# About so many runs are tried to learn how far the k-th neighbour usually is. Each asks the tree.
_TRIAL_RUNS = 8
# Candidates reach past the k-th neighbour by this many times a place's usual |p|. With less, more
# places are unsure, and with more, every place has more to rank.
_MARGIN = 1.5
# So many more candidates allow for chance, which counts most where k is small.
_SPARE_CANDIDATES = 5
# Scores within this share of R² are a tie, which rounding might settle otherwise than the tree.
_TIE = 1e-9


def nearest(tree: cKDTree, places: np.ndarray, count: int) -> np.ndarray:
    """The rows of each place's `count` nearest samples, as from `tree.query`, but in any order.

    A place takes them from its run's candidates if no other sample can be nearer and there is no
    tie. The other places ask the tree themselves, so no result depends on the grouping.
    """
    rows = np.empty((len(places), count), np.intp)
    is_settled = np.zeros(len(places), bool)
    if len(places) >= _FEWEST_PLACES:
        in_whole_runs = len(places) // _RUN_LENGTH * _RUN_LENGTH
        runs = _Runs(places[:in_whole_runs])
        candidate_count = runs.candidates_needed(tree, count)
        if candidate_count <= min(_MOST_CANDIDATES_PER_NEIGHBOUR * count, tree.n):
            is_sure, sure_rows = runs.nearest(tree, count, int(candidate_count))
            is_settled[:in_whole_runs] = is_sure
            rows[is_settled] = sure_rows
    rows[~is_settled] = tree.query(places[~is_settled], count)[1].reshape(-1, count)
    return rows


class _Runs:
    """Runs of consecutive places, each measured from its middle. Arrays are (runs, places)."""

    def __init__(self, places: np.ndarray) -> None:
        x, y = (axis.reshape(-1, _RUN_LENGTH) for axis in places.T.copy())
        self._middles = np.column_stack([x.mean(axis=1), y.mean(axis=1)])
        self._x = x - self._middles[:, :1]
        self._y = y - self._middles[:, 1:]
        self._from_middle = np.sqrt(self._x**2 + self._y**2)
        """Each place's distance |p| from its run's middle."""

    def candidates_needed(self, tree: cKDTree, count: int) -> float:
        """How many candidates would usually hold the `count` nearest of a whole run."""
        trial_middles = self._middles[:: len(self._middles) // _TRIAL_RUNS]
        kth_distances, _ = tree.query(trial_middles, [count])
        usual_distance = max(np.median(kth_distances), 1e-300)
        widening = 1 + _MARGIN * np.median(self._from_middle) / usual_distance
        return float(count * widening**2 + _SPARE_CANDIDATES)

    def nearest(
        self, tree: cKDTree, count: int, candidate_count: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Whether each place is sure of its nearest samples, and the sure places' rows of them."""
        distances, candidates = tree.query(self._middles, candidate_count)
        R = distances[:, -1:]
        scores = self._scores(tree, candidates)
        ranked = np.partition(scores, (count - 1, count))
        cut_off = ranked[..., count - 1] + _TIE * R**2
        d = np.sqrt(np.abs(cut_off + self._from_middle**2))
        none_is_nearer = d + self._from_middle < R
        has_no_tie = cut_off < ranked[..., count]
        is_sure = none_is_nearer & has_no_tie
        is_chosen = scores <= np.where(is_sure, cut_off, -np.inf)[..., None]
        candidates_by_place = np.repeat(candidates, _RUN_LENGTH, axis=0)
        return is_sure.ravel(), candidates_by_place.compress(is_chosen.ravel()).reshape(-1, count)

    def _scores(self, tree: cKDTree, candidates: np.ndarray) -> np.ndarray:
        """The scores `|s - p|² - |p|²`, (runs, places, candidates)."""
        sample_x = tree.data[:, 0][candidates] - self._middles[:, :1]
        sample_y = tree.data[:, 1][candidates] - self._middles[:, 1:]
        of_places = np.stack([-2 * self._x, -2 * self._y, np.ones_like(self._x)], axis=2)
        of_samples = np.stack([sample_x, sample_y, sample_x**2 + sample_y**2], axis=1)
        return of_places @ of_samples
