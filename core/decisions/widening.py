"""Redraws classes so that an implement fits into every part, while each keeps about its area."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import distance_transform_edt, gaussian_filter

from ..progress import Progress, advance
from .patches import sieved

_ROUNDS, _TILTS = 7, 7
# The total is searched for until it is this near.
_NEAR = 0.005


def nearest_class(classes: np.ndarray, sides: tuple[float, float] = (1.0, 1.0)) -> np.ndarray:
    """Each empty cell takes that of the nearest other. `sides` are a cell's height and width."""
    rows, columns = distance_transform_edt(classes == 0, sides, False, True)
    return classes[rows, columns]


def widened(
    classes: np.ndarray,
    field: np.ndarray,
    radius: float,
    blur: float,
    least: float,
    rates: np.ndarray | None,
    progress: Progress = None,
) -> np.ndarray:
    """Every cell has a class, also outside the `field`. Lengths and areas are in cells.

    Smoothing alone gives the large classes what the small ones had, and with it changes the total.
    So each class bids for the cells near it, and its bid is raised until it has its area back.
    """
    present = np.unique(classes[field])
    shares = np.array(
        [gaussian_filter((field & (classes == own)).astype(np.float32), blur) for own in present]
    )
    wanted = np.bincount(classes[field])[present].astype(float)
    doses = present.astype(float) if rates is None else rates[present - 1]
    tried: list[tuple[float, np.ndarray, np.ndarray]] = []

    def attempt(bids: np.ndarray) -> tuple[np.ndarray, float]:
        advance(progress, len(tried) / (_ROUNDS + _TILTS))
        winners = present[(shares * bids[:, None, None].astype(np.float32)).argmax(axis=0)]
        made = np.where(field, _without_narrows(winners, field, radius), 0)
        made = sieved(made, np.broadcast_to(1.0, made.shape), least)[0]
        areas = np.bincount(made[field], minlength=present.max() + 1)[present]
        excess = float((areas - wanted) @ doses / (wanted @ doses or 1))
        moved = np.abs(areas - wanted).sum() / wanted.sum()
        tried.append((moved / 20 + max(abs(excess), _NEAR), bids, made))
        return areas, excess

    bids = np.ones(len(present))
    for _ in range(_ROUNDS):
        slack = np.pi * radius**2
        bids = np.clip(bids * ((wanted + slack) / (attempt(bids)[0] + slack)) ** 0.8, 0.2, 5)
    # What is still missing of the total comes from favouring the higher rates, or the lower.
    bids, (low, high) = min(tried, key=lambda own: own[0])[1], (-1.5, 1.5)
    higher = (doses - doses.mean()) / (doses.std() or 1)
    for _ in range(_TILTS):
        excess = attempt(bids * np.exp((low + high) / 2 * higher))[1]
        if abs(excess) < _NEAR:
            break
        low, high = (low, (low + high) / 2) if excess > 0 else ((low + high) / 2, high)
    return nearest_class(min(tried, key=lambda own: own[0])[2])


def _without_narrows(classes: np.ndarray, field: np.ndarray, radius: float) -> np.ndarray:
    """A class keeps the ground that a disc can sweep within it. The rest goes to the nearest."""
    own = np.where(field, classes, 0)
    for _ in range(2):
        rim = ~field
        for ahead, behind in (np.s_[1:, :], np.s_[:-1, :]), (np.s_[:, 1:], np.s_[:, :-1]):
            differ = own[ahead] != own[behind]
            rim[ahead] |= differ
            rim[behind] |= differ
        room = distance_transform_edt(~rim) + 0.5
        # Where nothing fits, the roomiest place stands for the field.
        classes = nearest_class(np.where(field & (room >= min(radius, room[field].max())), own, 0))
        own = np.where(field, classes, 0)
    return classes
