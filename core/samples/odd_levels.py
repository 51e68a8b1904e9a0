"""Depths and times that can be read, and yet are probably not what their writer meant."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..messages import Caution, Message, first_few
from ..parsing.depths import layers_run_together
from ..parsing.written_dates import Moment
from .screening import looks_like_a_code

# What databases and spreadsheets write for no date: the calendar's ends, and their own day zero.
_BEFORE_ANY_DATE = Moment(2, 1, 1).days
_AFTER_ANY_DATE = Moment(9999, 1, 1).days
_DAY_ZERO = Moment(1899, 12, 30).days
# A stray lies this many times the other times' span away from them. With much less, an early
# survey that few stations took part in would be named.
_STRAY_GAP_IN_SPANS = 10


def stray_codes(levels: np.ndarray) -> np.ndarray:
    """Whether each depth or time is a code for no data, such as -9999.

    It is if it lies farther from the others than they span, or if it is alone below zero.
    """
    is_known = np.isfinite(levels)
    is_code = np.zeros(len(levels), bool)
    is_code[is_known] = looks_like_a_code(levels[is_known])
    others = levels[is_known & ~is_code]
    if not len(others):
        return np.zeros(len(levels), bool)
    gaps = np.maximum(others.min() - levels, levels - others.max())
    is_alone_below_zero = (levels < 0) & (others.min() >= 0)
    return is_code & ((gaps > np.ptp(others)) | is_alone_below_zero)


def codes_for_no_date(days: np.ndarray) -> np.ndarray:
    """Whether each date, in days since 1970, is one that programs write where they have none."""
    is_code = (days < _BEFORE_ANY_DATE) | (days >= _AFTER_ANY_DATE)
    return is_code | ((days == _DAY_ZERO) & ~(days < _DAY_ZERO).any())


def code_cautions(
    is_code: np.ndarray, cells: Sequence[object], ids: np.ndarray, name: str
) -> list[Message]:
    """A caution that quotes the cells that were taken as blank."""
    rows = np.flatnonzero(is_code)
    if not len(rows):
        return []
    note = Caution(
        "In '{name}', {text} looks like a no-data code, and counts as blank: {count} (features "
        "{ids}).",
        name=name,
        text=_quoted(cells[rows[0]]),
        count=len(rows),
        ids=first_few(ids[rows].tolist()),
    )
    return [note]


def stray_time_cautions(
    times: np.ndarray, cells: Sequence[object], ids: np.ndarray, name: str
) -> list[Message]:
    """A caution if the first or the last time is far from the rest, and has few rows."""
    distinct, counts = np.unique(times[np.isfinite(times)], return_counts=True)
    if len(distinct) < 4:
        return []
    cautions: list[Message] = []
    for end, others in ((0, distinct[1:]), (-1, distinct[:-1])):
        gap = np.abs(others - distinct[end]).min()
        is_rare = counts[end] == 1 or counts[end] < np.median(counts) / 2
        if is_rare and gap > _STRAY_GAP_IN_SPANS * np.ptp(others):
            rows = np.flatnonzero(times == distinct[end])
            cautions.append(
                Caution(
                    "In '{name}', {text} is very far from all the other times (features {ids}). "
                    "It was used. If it is a slip, correct it.",
                    name=name,
                    text=_quoted(cells[rows[0]]),
                    ids=first_few(ids[rows].tolist()),
                )
            )
    return cautions


def run_together_cautions(top: np.ndarray, bottom: np.ndarray, name: str) -> list[Message]:
    """A caution if the depths are points such as 20, 2040 and 4060, which are probably layers."""
    if (top < bottom).any():
        return []
    layers = layers_run_together([f"{depth:g}" for depth in np.unique(top[np.isfinite(top)])])
    if not layers:
        return []
    note = Caution(
        "The depths in '{name}' were used as points: {depths}. If they are the layers {layers}, "
        "write them so.",
        name=name,
        depths=first_few(list(layers)),
        layers=first_few(list(layers.values())),
    )
    return [note]


def _quoted(cell: object) -> str:
    return f"'{str(cell).removesuffix('.0')}'"
