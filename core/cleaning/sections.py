"""Logs with a point for each section of the header, side by side, at every moment."""

from __future__ import annotations

import numpy as np

from .track import is_track

_MOST_SECTIONS = 48


def moments_of(xy: np.ndarray, times: np.ndarray | None) -> np.ndarray | None:
    """Each row's moment, from 0 in the order of time; None unless the rows are such sections."""
    if times is not None:
        # Some monitors stamp a moment's sections a few milliseconds apart.
        order = np.argsort(times, kind="stable")
        gaps = np.diff(times[order])
        later = gaps > 0.1 * np.quantile(gaps, 0.99)
        moment = np.r_[0, np.cumsum(later)][np.argsort(order)]
        if np.isfinite(times).all() and _side_by_side(xy, moment):
            return moment
    # By the rows alone: even steps across the header, and a jump back. Or else pairs.
    steps = np.hypot(*np.diff(xy, axis=0).T)
    jumps = np.abs(steps - np.median(steps)) > 0.3 * np.median(steps)
    group = np.r_[0, np.cumsum(jumps)]
    # The jump to the next pass can be just one more such step.
    rank, most = (
        np.arange(len(xy)) - np.searchsorted(group, group),
        np.quantile(np.bincount(group), 0.9),
    )
    trials = np.cumsum(rank % max(round(most), 1) == 0) - 1, np.arange(len(xy)) // 2
    return next((moment for moment in trials if _side_by_side(xy, moment)), None)


def centres_of(xy: np.ndarray, moment: np.ndarray) -> np.ndarray:
    return (
        np.column_stack([np.bincount(moment, axis) for axis in xy.T]) / np.bincount(moment)[:, None]
    )


def _side_by_side(xy: np.ndarray, moment: np.ndarray) -> bool:
    """Whether the moments' centres make a track, across which their points lie."""
    centres = centres_of(xy, moment)
    if not 2 <= np.median(np.bincount(moment)) <= _MOST_SECTIONS or not is_track(centres):
        return False
    way = np.gradient(centres @ (1, 1j))
    aside = (xy - centres[moment]) @ (1, 1j) * np.exp(-1j * np.angle(way))[moment]
    across, along = np.abs(aside.imag), np.abs(aside.real)
    # A header is wide, but not as wide as the ground that it has driven.
    narrow = np.median(across) < 0.02 * np.abs(way).sum()
    return bool(narrow and np.quantile(along, 0.75) < 0.3 * np.median(across) and _turns(way))


def _turns(way: np.ndarray) -> bool:
    """A grid that is listed row by row goes one way, in steps that are all the same."""
    return bool(
        np.abs(way - np.median(way.real) - 1j * np.median(way.imag)).max()
        > 1e-3 * np.abs(way).max()
    )
