"""Logs with a point for each section of the header, side by side, at every moment."""

from __future__ import annotations

import numpy as np

from .track import is_track

# More points than this at one moment are taken for a row of a grid, and not for a header.
_MOST_SECTIONS = 48
# Some monitors stamp a moment's sections a few milliseconds apart. So a new moment needs this share
# of a long interval, which is this quantile of them: most intervals lie within a moment.
_NEW_MOMENT_SHARE = 0.1
_LONG_INTERVAL_QUANTILE = 0.99
# A step that differs from the usual by over this share leaves the header. Less may be noise.
_JUMP_SHARE = 0.3
# The header's size is this quantile of the runs of even steps. The longest join two moments.
_HEADER_SIZE_QUANTILE = 0.9
# A header is wide, but its points lie within this share of the distance that it has driven.
_WIDEST_HEADER_SHARE = 0.02
# Its points lie ahead or behind by less than this share of how far they lie aside. With more,
# consecutive readings of an ordinary log could pass for sections.
_MOST_STAGGER_SHARE = 0.3
# Steps that are all within this share of each other are a grid's. No machine is so exact.
_EVEN_STEPS_TOLERANCE = 1e-3


def moments_of(xy: np.ndarray, times: np.ndarray | None) -> np.ndarray | None:
    """Each row's moment, from 0 in the order of time, or None unless the rows are such sections."""
    if times is not None:
        moment = _moments_by_time(times)
        if np.isfinite(times).all() and _are_side_by_side(xy, moment):
            return moment
    # Two sections have no run of even steps to show them.
    in_pairs = np.arange(len(xy)) // 2
    for moment in (_moments_by_steps(xy), in_pairs):
        if _are_side_by_side(xy, moment):
            return moment
    return None


def centres_of(xy: np.ndarray, moment: np.ndarray) -> np.ndarray:
    """The mean place of each moment's points."""
    sums = np.column_stack([np.bincount(moment, axis) for axis in xy.T])
    return sums / np.bincount(moment)[:, None]


def _moments_by_time(times: np.ndarray) -> np.ndarray:
    """Gives one moment to the rows whose times are all but equal."""
    order = np.argsort(times, kind="stable")
    intervals = np.diff(times[order])
    starts_moment = intervals > _NEW_MOMENT_SHARE * np.quantile(intervals, _LONG_INTERVAL_QUANTILE)
    return np.r_[0, np.cumsum(starts_moment)][np.argsort(order)]


def _moments_by_steps(xy: np.ndarray) -> np.ndarray:
    """Gives one moment to each run of even steps across the header, which ends in a jump back."""
    steps = np.hypot(*np.diff(xy, axis=0).T)
    usual_step = np.median(steps)
    jumps = np.abs(steps - usual_step) > _JUMP_SHARE * usual_step
    run = np.r_[0, np.cumsum(jumps)]
    # The jump to the next pass can be just one more such step, so long runs are cut.
    position_in_run = np.arange(len(xy)) - np.searchsorted(run, run)
    section_count = max(round(np.quantile(np.bincount(run), _HEADER_SIZE_QUANTILE)), 1)
    return np.cumsum(position_in_run % section_count == 0) - 1


def _are_side_by_side(xy: np.ndarray, moment: np.ndarray) -> bool:
    """Whether the moments' centres make a track, across which their points lie."""
    centres = centres_of(xy, moment)
    if not 2 <= np.median(np.bincount(moment)) <= _MOST_SECTIONS or not is_track(centres):
        return False
    # As complex numbers, and turned so that the real part is ahead and the imaginary part aside.
    velocity = np.gradient(centres @ (1, 1j))
    offsets = (xy - centres[moment]) @ (1, 1j) * np.exp(-1j * np.angle(velocity))[moment]
    usually_aside = np.median(np.abs(offsets.imag))
    narrow = usually_aside < _WIDEST_HEADER_SHARE * np.abs(velocity).sum()
    abreast = np.quantile(np.abs(offsets.real), 0.75) < _MOST_STAGGER_SHARE * usually_aside
    return bool(narrow and abreast and _varies(velocity))


def _varies(velocity: np.ndarray) -> bool:
    """Whether the steps differ at all. Those of a grid that is listed row by row do not."""
    departures = np.abs(velocity - np.median(velocity.real) - 1j * np.median(velocity.imag))
    return bool(departures.max() > _EVEN_STEPS_TOLERANCE * np.abs(velocity).max())
