"""Samples among barriers: their frame gets the paths, and those ashore are moved or left out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from ..aliases import Geometry
from ..geometry.barriers.barriers import Barriers
from ..geometry.barriers.shapes import checked, in_frame
from ..geometry.frame import Frame
from ..geometry.sites import Sites
from ..messages import Caution, Detail, Message, PepitaError, first_few
from ..quantities import quantity, to_two_digits
from .samples import Samples

# As a share of the samples' diagonal: how far off a sample may be, and still be moved in. One that
# is farther is more likely misplaced than on a roughly drawn shore.
_FARTHEST_MOVE = 0.02
# About how many samples `most_detoured_sample` compares, each with all the others.
_SAMPLES_COMPARED = 400


def confined(
    samples: Samples,
    within: Geometry | Sequence[Geometry] | None,
    barriers: Geometry | Sequence[Geometry] | None,
) -> Samples:
    """The samples on open ground, sorted again, with the barriers in their frame.

    The geometries are in the samples' CRS. Without any, the frame's own barriers hold.
    """
    frame = samples.frame
    has_new_barriers = within is not None or barriers is not None
    if has_new_barriers:
        frame = replace(frame, barriers=_barriers_for(samples, within, barriers))
    if frame.barriers is None:
        return samples
    xy, kept_rows, cautions = _move_onto_open_ground(samples, frame.barriers)
    x, y = xy[kept_rows].T
    samples = replace(samples, xy=xy, frame=frame).take(kept_rows[np.lexsort((y, x))])
    notes = [*samples.notes, *cautions]
    if has_new_barriers:
        notes += barrier_notes(frame, samples)
    return replace(samples, notes=tuple(notes))


def _barriers_for(
    samples: Samples,
    within: Geometry | Sequence[Geometry] | None,
    barriers: Geometry | Sequence[Geometry] | None,
) -> Barriers:
    if not np.ptp(samples.xy, axis=0).any():
        raise PepitaError("Barriers need samples at two places at least.")
    boundary = checked("within", within, lines=False)
    obstacles = checked("barriers", barriers, lines=True)
    return Barriers.around(
        samples.xy,
        within=in_frame(boundary, samples.frame, samples.xy),
        barriers=in_frame(obstacles, samples.frame, samples.xy),
    )


def _move_onto_open_ground(
    samples: Samples, barriers: Barriers
) -> tuple[np.ndarray, np.ndarray, list[Message]]:
    """The samples' new places, the rows of those now in the open, and cautions on the changes."""
    xy = samples.xy.copy()
    is_open = barriers.is_open(samples.xy, walls=True)
    if not is_open.any() or not barriers.ground.area:
        raise PepitaError(
            "No sample lies on open ground. Paths keep inside the polygons of 'within', and "
            "outside those of 'barriers'. Check which is which, and the layers' CRS."
        )
    ashore = np.flatnonzero(~is_open)
    if not len(ashore):
        return xy, np.arange(len(xy)), []

    diagonal = math.hypot(*np.ptp(xy[is_open], axis=0))
    reach = max(_FARTHEST_MOVE * diagonal, 2 * barriers.step)
    nearest = barriers.nearest_open(xy[ashore])
    distances = np.hypot(*(nearest - xy[ashore]).T)
    in_reach = distances <= reach
    moved = ashore[in_reach]
    left_out = ashore[~in_reach]
    xy[moved] = nearest[in_reach]

    unit = samples.frame.unit
    cautions: list[Message] = []
    if len(moved):
        cautions.append(
            Caution(
                "Samples on or just past a shore or a barrier, and moved to the nearest open "
                "ground, by up to {distance}: {count} (features {ids}).",
                distance=quantity(to_two_digits(distances[in_reach].max()), unit),
                count=len(moved),
                ids=first_few(np.sort(samples.ids[moved]).tolist()),
            )
        )
    if len(left_out):
        cautions.append(
            Caution(
                "Samples left out for lying more than {distance} from open ground: {count} "
                "(features {ids}).",
                distance=quantity(to_two_digits(reach), unit),
                count=len(left_out),
                ids=first_few(np.sort(samples.ids[left_out]).tolist()),
            )
        )
    return xy, np.delete(np.arange(len(xy)), left_out), cautions


def barrier_notes(frame: Frame, samples: Samples | None = None) -> list[Message]:
    """Notes on the frame's mesh, on samples that no path joins, and on a channel that it misses."""
    barriers = frame.barriers
    if barriers is None:
        return []
    paths = barriers.traced_paths
    step = to_two_digits(barriers.step)
    mesh = quantity(step, frame.unit)
    on_mesh: Message
    if barriers.paths:
        on_mesh = Detail("Distances go round the barriers, on a mesh of {step}.", step=mesh)
    else:
        on_mesh = Message(
            "Nothing stands in the way on a mesh of {step}, so distances are straight.", step=mesh
        )
    notes = [on_mesh]

    sampled_parts = 1
    if paths.part_count > 1 and samples is not None:
        sampled_parts = len(np.unique(paths.part_of(paths.unfolded(*samples.xy.T))))
    if sampled_parts > 1:
        notes.append(
            Message(
                "The samples lie in {count} parts that no path joins. Those share only the mean.",
                count=sampled_parts,
            )
        )

    if len(paths.channels):
        x, y = frame.restore(paths.channels[:1])[0].tolist()
        in_degrees = frame.centre is not None
        decimals = 4 if in_degrees else max(1 - math.floor(math.log10(step)), 0)
        notes.append(
            Caution(
                "A channel near x = {x}, y = {y} is too narrow for the mesh of {step}, and counts "
                "as closed. If it matters, draw it wider, or map a smaller area.",
                x=f"{x:.{decimals}f}",
                y=f"{y:.{decimals}f}",
                step=mesh,
            )
        )
    return notes


def most_detoured_sample(samples: Samples) -> int:
    """The row of a sample whose paths to the others are much longer than straight lines."""
    rows = np.arange(0, len(samples), len(samples) // _SAMPLES_COMPARED + 1)
    unfolded = samples.sites[rows].places(None)
    path_lengths = cdist(unfolded, unfolded)
    straight_lengths = cdist(samples.xy[rows], samples.xy[rows])
    paths = samples.frame.paths
    is_joined = path_lengths < (paths.part_separation / 2 if paths else math.inf)
    # A hundredth of each length counts too, so that with no detours the most remote sample wins.
    detours = (path_lengths - 0.99 * straight_lengths) * is_joined
    return int(rows[detours.sum(axis=1).argmax()])


def distances_from(samples: Samples, row: int, xy: np.ndarray) -> np.ndarray:
    """The distances from one sample to these places, as the model takes them.

    They are NaN off the open ground, and infinite where no path leads.
    """
    paths = samples.frame.paths
    is_open = samples.frame.is_open(xy)
    sample_then_targets = np.vstack([samples.xy[row], xy[is_open]])
    places = Sites.at(sample_then_targets).with_paths(paths).places(None)
    distances = np.full(len(xy), np.nan)
    distances[is_open] = cdist(places[:1], places[1:])[0]
    if paths is None:
        return distances
    return np.where(distances > paths.part_separation / 2, np.inf, distances)
