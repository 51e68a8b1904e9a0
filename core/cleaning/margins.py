"""How far into a pass, or into the field, the readings are wrong as a rule."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from .track import robust_deviation

_FEWEST = 6


def faulty_depth(
    depth: np.ndarray, values: np.ndarray, xy: np.ndarray, most: int, bias: float
) -> int:
    """The number of layers, from depth 0 inwards, that differ from the nearest readings deeper in.

    A layer differs if it is off by over `bias`, as a share, or if many of its readings are wild.
    """
    inner = np.flatnonzero(depth >= most)
    outer = np.flatnonzero((depth < most) & (depth >= 0))
    if len(inner) < 10 * _FEWEST or not len(outer):
        return 0
    near = cKDTree(xy[inner], balanced_tree=False).query(xy[outer], 7)[1]
    level = np.median(values[inner][near], axis=1)
    off = (values[outer] - level) / np.maximum(np.abs(level), 0.2 * np.median(np.abs(values)) or 1)
    # The last layer stands for sound readings at about this distance from the inner ones.
    sound = off[depth[outer] >= most - max(most // 3, 1)]
    usual = float(np.median(sound)) if len(sound) else 0.0
    wild = max(0.4, 3 * robust_deviation(sound))
    often = 0.25 + (np.mean(np.abs(sound) > wild) if len(sound) else 0)
    for layer in range(most):
        own = off[depth[outer] == layer]
        if len(own) < _FEWEST:
            if layer == 0 or len(own):
                return layer
            continue
        one_sided = abs(np.sign(own).sum()) > min(3 * len(own) ** 0.5, 0.9 * len(own))
        biased = one_sided and min(abs(np.median(own)), abs(np.median(own) - usual)) > bias
        if not (biased or np.mean(np.abs(own) > wild) > often):
            return layer
    return most
