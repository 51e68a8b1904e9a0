"""Index arithmetic for rows that come in groups, such as the segments of each ring."""

from __future__ import annotations

import numpy as np


def next_in_group(groups: np.ndarray) -> np.ndarray:
    """The row after each row, where a group's last row is followed by its first.

    The groups must be sorted. [0, 0, 0, 1, 1] gives [1, 2, 0, 4, 3].
    """
    has_successor = np.r_[groups[1:], -1] == groups
    successors = np.arange(1, len(groups) + 1)
    group_starts = np.searchsorted(groups, groups)
    return np.where(has_successor, successors, group_starts)


def expand_counts(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's number repeated `counts` times, and the rank of each repetition.

    [2, 0, 3] gives the rows [0, 0, 2, 2, 2] and the ranks [0, 1, 0, 1, 2].
    """
    rows = np.arange(len(counts)).repeat(counts)
    starts = counts.cumsum() - counts
    return rows, np.arange(len(rows)) - starts[rows]
