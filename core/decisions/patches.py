"""Joins patches that are too small to drive to a neighbour.

GDAL's sieve counts cells, which differ in area in degrees, and leaves some small patches behind.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..linalg.sparse import coo_array
from ..messages import Caution, Message
from ..progress import Progress, advance


def sieved(
    classes: np.ndarray, cell_areas: np.ndarray, min_area: float, progress: Progress = None
) -> tuple[np.ndarray, list[Message]]:
    """The classes without patches under `min_area`, and notes on what changed.

    A small patch takes the class of the larger neighbour with which it shares most border.
    """
    if not min_area:
        return classes, []
    original = classes
    while True:
        advance(progress, 0.5)
        patch, patch_classes = _patches(classes)
        areas = np.bincount(patch.ravel(), np.ravel(cell_areas))
        # A patch of just the smallest area must not be lost to rounding.
        small = (areas < min_area * (1 - 1e-9)) & (patch_classes > 0)
        target = _patches_to_join(patch, areas, small)
        if (target == np.arange(len(target))).all():
            break
        classes = patch_classes[target].astype(classes.dtype)[patch]

    changed_area = cell_areas[classes != original].sum()
    notes = [sieving_note(min_area, changed_area / areas[1:].sum())] if changed_area else []
    if small.any():
        notes.append(
            Caution(
                "Patches under {least} ha that touch no other, and stay as they are: {count}.",
                least=min_area,
                count=int(small.sum()),
            )
        )
    return classes, notes


def sieving_note(min_area: float, changed_share: float) -> Message:
    return Message(
        "Patches under {least} ha joined a neighbour, which changed {percent}% of the area.",
        least=min_area,
        percent=round(100 * changed_share, 1),
    )


def _patches(classes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's patch, from 1, and each patch's class. Cells join by their sides; 0 is empty.

    It joins the runs of one class in each row, which takes no longer for many classes than for few.
    """
    starts_a_run = np.ones(classes.shape, bool)
    starts_a_run[:, 1:] = classes[:, 1:] != classes[:, :-1]
    run = np.cumsum(starts_a_run, dtype=np.int32).reshape(classes.shape) - 1
    run_classes = classes[starts_a_run]
    # Two runs that touch do so in the column where the later one starts.
    touches = (classes[1:] == classes[:-1]) & (starts_a_run[1:] | starts_a_run[:-1])
    pairs = run[:-1][touches], run[1:][touches]
    links = coo_array((np.ones(touches.sum(), bool), pairs), shape=(len(run_classes),) * 2)
    _, component_of_run = connected_components(links, directed=False)

    # Patches are numbered by their class, and then by their first cell.
    _, first_runs = np.unique(component_of_run, return_index=True)
    component_classes = run_classes[first_runs]
    order = np.lexsort((first_runs, component_classes))
    order = order[component_classes[order] > 0]
    patch_of_component = np.zeros(len(first_runs), np.int32)
    patch_of_component[order] = np.arange(len(order)) + 1
    return patch_of_component[component_of_run][run], np.r_[0, component_classes[order]]


def _patches_to_join(patch: np.ndarray, areas: np.ndarray, small: np.ndarray) -> np.ndarray:
    """The patch that each one joins in this round, which is itself if it stays."""
    count = len(areas)
    # Ranks break ties of area, so that two patches never join each other.
    size_rank = np.argsort(np.argsort(areas, kind="stable"))

    # Each side of a cell between a small patch and a larger, as the number small * count + larger.
    sides = []
    for first, second in ((patch[:-1], patch[1:]), (patch[:, :-1], patch[:, 1:])):
        border = (first != second) & (first > 0) & (second > 0)
        for here, across in ((first[border], second[border]), (second[border], first[border])):
            may_join = small[here] & (size_rank[across] > size_rank[here])
            sides.append(here[may_join].astype(np.int64) * count + across[may_join])
    pairs, border_lengths = np.unique(np.concatenate(sides), return_counts=True)
    joiner, neighbour = np.divmod(pairs, count)

    # In this order, a joiner's last pair has its longest border, and then its largest neighbour.
    order = np.lexsort((size_rank[neighbour], border_lengths, joiner))
    is_last = np.r_[np.diff(joiner[order]) > 0, True][: len(order)]
    best_pairs = order[is_last]
    target = np.arange(count)
    target[joiner[best_pairs]] = neighbour[best_pairs]

    # One whose neighbour is about to join another waits for the next round.
    waits = target[target] != target
    target[waits] = np.flatnonzero(waits)
    return target
