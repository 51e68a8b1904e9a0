"""Samples among barriers: their frame gets the paths, and those ashore are moved or left out."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from ..geometry.barriers.barriers import Barriers
from ..geometry.barriers.shapes import checked, in_frame
from ..geometry.frame import Frame
from ..geometry.sites import Sites
from ..messages import Caution, Message, PepitaError, first_few
from .samples import Samples

# As a share of the samples' diagonal: how far off a sample may be, and still be moved in.
_NEAR = 0.02


def confined(samples: Samples, within: Any, barriers: Any) -> Samples:
    """The shapely geometries are in the samples' CRS. Without any, the frame's own hold."""
    frame, notes = samples.frame, list(samples.notes)
    if given := within is not None or barriers is not None:
        if not np.ptp(samples.xy, axis=0).any():
            raise PepitaError("Barriers need samples at two places at least.")
        shapes = checked("within", within, lines=False), checked("barriers", barriers, lines=True)
        own = Barriers.around(samples.xy, *(in_frame(s, frame, samples.xy) for s in shapes))
        frame = replace(frame, barriers=own)
    if frame.barriers is None:
        return samples
    xy, kept = _moved_in(samples, frame.barriers, notes)
    samples = replace(samples, xy=xy, frame=frame).take(kept[np.lexsort(xy[kept].T[::-1])])
    return replace(samples, notes=(*notes, *(about_barriers(frame, samples) if given else ())))


def _moved_in(samples: Samples, barriers: Barriers, notes: list[Message]) -> tuple[Any, Any]:
    """All the places, and the rows of those that are now in the open."""
    xy, inside = samples.xy.copy(), barriers.is_open(samples.xy, walls=True)
    if not inside.any() or not barriers.ground.area:
        raise PepitaError(
            "No sample lies on open ground. Paths keep inside the polygons of 'within', and "
            "outside those of 'barriers'. Check which is which, and the layers' CRS."
        )
    rows = np.flatnonzero(~inside)
    reach = max(_NEAR * math.hypot(*np.ptp(xy[inside], axis=0)), 2 * barriers.step)
    if not len(rows):
        return xy, np.arange(len(xy))
    nearest = barriers.nearest_open(xy[rows])
    gaps = np.hypot(*(nearest - xy[rows]).T)
    near = gaps <= reach
    xy[rows[near]] = nearest[near]
    if near.any():
        notes.append(
            Caution(
                "Samples on or just past a shore or a barrier, and moved to the nearest open "
                "ground, by up to {distance}: {count} (features {ids}).",
                distance=float(f"{gaps[near].max():.2g}"),
                count=int(near.sum()),
                ids=first_few(np.sort(samples.ids[rows[near]]).tolist()),
            )
        )
    if not near.all():
        notes.append(
            Caution(
                "Samples left out for lying more than {distance} from open ground: {count} "
                "(features {ids}).",
                distance=float(f"{reach:.2g}"),
                count=int((~near).sum()),
                ids=first_few(np.sort(samples.ids[rows[~near]]).tolist()),
            )
        )
    return xy, np.delete(np.arange(len(xy)), rows[~near])


def about_barriers(frame: Frame, samples: Samples | None = None) -> list[Message]:
    if (barriers := frame.barriers) is None:
        return []
    paths, step = barriers.traced, float(f"{barriers.step:.2g}")
    notes = [
        Message("Distances go round the barriers, on a mesh of {step}.", step=step)
        if barriers.paths
        else Message(
            "Nothing stands in the way on a mesh of {step}, so distances are straight.", step=step
        )
    ]
    parts = 1
    if paths.parts > 1 and samples is not None:
        parts = len(np.unique(paths.part_of(samples.sites.unfolded)))
    if parts > 1:
        notes.append(
            Message(
                "The samples lie in {count} parts that no path joins. Those share only the mean.",
                count=parts,
            )
        )
    if len(paths.channels):
        x, y = frame.restore(paths.channels[:1])[0].tolist()
        digits = 4 if frame.centre else max(1 - math.floor(math.log10(step)), 0)
        notes.append(
            Caution(
                "A channel near x = {x}, y = {y} is too narrow for the mesh of {step}, and counts "
                "as closed. If it matters, draw it wider, or map a smaller area.",
                x=f"{x:.{digits}f}",
                y=f"{y:.{digits}f}",
                step=step,
            )
        )
    return notes


def most_hidden(samples: Samples) -> int:
    """The row of a sample whose ways to the others are much longer than straight."""
    rows = np.arange(0, len(samples), len(samples) // 400 + 1)
    along, straight = (
        cdist(own, own) for own in (samples.sites[rows].places(None), samples.xy[rows])
    )
    joined = along < (samples.frame.paths.apart / 2 if samples.frame.paths else math.inf)
    return int(rows[((along - 0.99 * straight) * joined).sum(axis=1).argmax()])


def distances_from(samples: Samples, row: int, xy: np.ndarray) -> np.ndarray:
    """As the model takes them. NaN off the open ground, and infinite where no path leads."""
    found, paths = np.full(len(xy), np.nan), samples.frame.paths
    inside = samples.frame.is_open(xy)
    places = Sites.at(np.vstack([samples.xy[row], xy[inside]])).with_paths(paths).places(None)
    found[inside] = cdist(places[:1], places[1:])[0]
    return found if paths is None else np.where(found > paths.apart / 2, np.inf, found)
