"""Redraws classes so that an implement fits into every part, while each keeps about its area."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..packages import require
from ..progress import Progress, advance
from .patches import sieved

# The rounds that restore the classes' areas, and the bisections that then restore the total of
# product. More come nearer, and each redraws the whole field.
_AREA_ROUNDS = 7
_TOTAL_ROUNDS = 7
# A weight is corrected by the ratio of the areas to this power. The full ratio could overshoot.
_DAMPING = 0.8
# Weights stay between these, so that a class that cannot get its area does not spread far.
_LEAST_WEIGHT = 0.2
_MOST_WEIGHT = 5
# The most that the log of a weight is tilted, for each standard deviation of the rates. A wider
# bracket reaches more totals, and leaves the bisection coarser.
_MOST_TILT = 1.5
# The total is searched for until it is within this share. Nearer would cost rounds for nothing.
_TOTAL_TOLERANCE = 0.005
# An error in the total counts this many times as much as the same share of misplaced area.
_TOTAL_IMPORTANCE = 20


class _Redrawing(NamedTuple):
    """The classes that one set of weights gives."""

    weights: np.ndarray
    classes: np.ndarray
    areas: np.ndarray
    total_error: float
    """The change in the total of product, as a share."""
    cost: float


def filled_from_nearest(
    classes: np.ndarray, cell_sides: tuple[float, float] = (1.0, 1.0)
) -> np.ndarray:
    """Gives each empty cell the class of the nearest other. The sides are height and width."""
    ndimage = require("scipy.ndimage")
    rows, columns = ndimage.distance_transform_edt(
        classes == 0, sampling=cell_sides, return_distances=False, return_indices=True
    )
    return classes[rows, columns]


def widened(
    classes: np.ndarray,
    field: np.ndarray,
    radius: float,
    blur: float,
    min_area: float,
    rates: np.ndarray | None,
    progress: Progress = None,
) -> np.ndarray:
    """The classes, redrawn so that a disc of this radius fits into them.

    Every cell has a class, also outside the `field`. Lengths and areas are in cells.

    A cell goes to the class whose blurred indicator, times its weight, is highest there. Blurring
    alone gives the large classes what the small ones had, and with it changes the total. So each
    class's weight is raised until it has its area back.
    """
    present = np.unique(classes[field])
    indicators = ((field & (classes == number)).astype(np.float32) for number in present)
    ndimage = require("scipy.ndimage")
    # A cell's classes lie side by side, where `argmax` finds the highest soonest.
    blurred = np.dstack([ndimage.gaussian_filter(indicator, blur) for indicator in indicators])
    wanted_areas = np.bincount(classes[field])[present].astype(float)
    # Without rates, the classes' numbers stand in for them.
    class_rates = present.astype(float) if rates is None else rates[present - 1]
    redrawings: list[_Redrawing] = []

    def redraw(weights: np.ndarray) -> _Redrawing:
        advance(progress, len(redrawings) / (_AREA_ROUNDS + _TOTAL_ROUNDS))
        strongest = present[(blurred * weights.astype(np.float32)).argmax(axis=2)]
        redrawn = np.where(field, _without_narrows(strongest, field, radius), 0)
        redrawn, _ = sieved(redrawn, np.broadcast_to(1.0, redrawn.shape), min_area)
        areas = np.bincount(redrawn[field], minlength=present.max() + 1)[present]
        area_errors = areas - wanted_areas
        total_error = float(area_errors @ class_rates / (wanted_areas @ class_rates or 1))
        misplaced_share = np.abs(area_errors).sum() / wanted_areas.sum()
        cost = misplaced_share / _TOTAL_IMPORTANCE + max(abs(total_error), _TOTAL_TOLERANCE)
        redrawings.append(_Redrawing(weights, redrawn, areas, total_error, cost))
        return redrawings[-1]

    def best_so_far() -> _Redrawing:
        return min(redrawings, key=lambda redrawing: redrawing.cost)

    weights = np.ones(len(present))
    # One disc on both sides keeps the ratio finite for a class that has vanished.
    disc_area = np.pi * radius**2
    for _ in range(_AREA_ROUNDS):
        area_ratios = (wanted_areas + disc_area) / (redraw(weights).areas + disc_area)
        weights = np.clip(weights * area_ratios**_DAMPING, _LEAST_WEIGHT, _MOST_WEIGHT)

    # What is still missing of the total comes from favouring the higher rates, or the lower.
    weights = best_so_far().weights
    standardised_rates = (class_rates - class_rates.mean()) / (class_rates.std() or 1)
    low_tilt = -_MOST_TILT
    high_tilt = _MOST_TILT
    for _ in range(_TOTAL_ROUNDS):
        tilt = (low_tilt + high_tilt) / 2
        total_error = redraw(weights * np.exp(tilt * standardised_rates)).total_error
        if abs(total_error) < _TOTAL_TOLERANCE:
            break
        if total_error > 0:
            high_tilt = tilt
        else:
            low_tilt = tilt
    return filled_from_nearest(best_so_far().classes)


def _without_narrows(classes: np.ndarray, field: np.ndarray, radius: float) -> np.ndarray:
    """Leaves a class the ground that a disc can sweep within it, and gives the rest to the nearest.

    It is done twice, since ground that changes hands can form new narrows.
    """
    for _ in range(2):
        in_field = np.where(field, classes, 0)
        on_border = _on_a_border(in_field, field)
        # A border lies half a cell beyond the centres of the cells along it.
        disc_fits = field & ~_nearer_than(on_border, radius - 0.5)
        if not disc_fits.any():
            ndimage = require("scipy.ndimage")
            # Where nothing fits, the roomiest place stands for the field.
            room = ndimage.distance_transform_edt(~on_border)
            disc_fits = field & (room == room[field].max())
        classes = filled_from_nearest(np.where(disc_fits, in_field, 0))
    return classes


def _nearer_than(cells: np.ndarray, distance: float) -> np.ndarray:
    """Whether each cell's centre is under this many cells from that of one of `cells`.

    It sweeps the rows of a disc, from the shortest, which is far quicker than measuring distances.
    """
    near = np.zeros(cells.shape, bool)
    swept = cells.copy()
    half_length = 0
    for rows_away in reversed(range(math.ceil(distance))):
        while math.hypot(rows_away, half_length + 1) < distance:
            half_length += 1
            swept[:, half_length:] |= cells[:, :-half_length]
            swept[:, :-half_length] |= cells[:, half_length:]
        remaining_rows = max(len(cells) - rows_away, 0)
        near[rows_away:] |= swept[:remaining_rows]
        near[:remaining_rows] |= swept[rows_away:]
    return near


def _on_a_border(classes: np.ndarray, field: np.ndarray) -> np.ndarray:
    """Whether each cell is outside the field, or shares a side with one of another class."""
    on_border = ~field
    for ahead, behind in (np.s_[1:, :], np.s_[:-1, :]), (np.s_[:, 1:], np.s_[:, :-1]):
        differ = classes[ahead] != classes[behind]
        on_border[ahead] |= differ
        on_border[behind] |= differ
    return on_border
