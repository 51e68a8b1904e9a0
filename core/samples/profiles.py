"""A table of profiles or series has a row for each place and level: its checks, and its levels."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..geometry.sites import STATION
from ..geometry.stations import Stations
from ..messages import Caution, Message, PepitaError
from .levels import Levels
from .samples import GivenRows, Samples

_FEWEST_PLACES = 3


def with_table(samples: Samples, rows: GivenRows) -> Samples:
    """The merged samples, with all the rows that they came from. Those are in the users' CRS."""
    lengths = np.bincount(samples.labels[STATION])
    notes = [note for axis in rows.locations.levels.axes for note in axis.notes]
    notes += samples.notes
    for axis in samples.levels.axes:
        distinct = axis.distinct()
        notes.append(
            Message(
                "Samples of '{name}': {count}, at {places} places, from {first} to {last}.",
                name=samples.name or "values",
                count=len(samples),
                places=len(lengths),
                first=distinct[:1].names[0],
                last=distinct[distinct.bottom.argmax()].names[0],
            )
        )
    if gaps := int((~np.isfinite(rows.values)).sum()):
        notes.append(Message("Rows without a value, which are gaps: {count}.", count=gaps))
    locations = replace(rows.locations, xy=_in_frame(samples, rows))
    return replace(samples, table=rows._replace(locations=locations), notes=tuple(notes))


def _in_frame(samples: Samples, rows: GivenRows) -> np.ndarray:
    """The rows of a station that was moved off a shore or a barrier go with it."""
    xy = samples.frame.project(rows.locations.xy)
    if (barriers := samples.frame.barriers) is None:
        return xy
    ashore = np.flatnonzero(np.isfinite(xy).all(axis=1))
    ashore = ashore[~barriers.is_open(xy[ashore], walls=True)]
    if len(ashore):
        moved = barriers.nearest_open(xy[ashore])
        on_a_station = np.isin(moved @ (1, 1j), samples.xy @ (1, 1j))
        xy[ashore[on_a_station]] = moved[on_a_station]
    return xy


def require_profiles(samples: Samples) -> list[Message]:
    """Refuses samples that can tell nothing along an axis or across space, and warns of others."""
    if not samples.levels:
        return []
    for axis in samples.levels.axes:
        if len(distinct := axis.distinct()) < 2:
            raise PepitaError(
                "Every sample is at {level}, so nothing can be said about other depths or times. "
                "Use Krige for one map, or check the field and any filter on the layer.",
                level=distinct.names[0],
            )
    lengths = np.unique(samples.labels[STATION], return_counts=True)[1]
    if len(lengths) < _FEWEST_PLACES:
        raise PepitaError(
            "The samples are at only two places, and a map needs at least three. Check the "
            "coordinates, and any selection or filter on the layer."
        )
    scattered = Caution(
        "Most places have only one row. If a profile or a station has slightly different "
        "coordinates in each row, give its rows the same ones: its gaps are then filled far better."
    )
    return [scattered] if np.mean(lengths == 1) > 0.5 else []


def level_numbers(samples: Samples, levels: Levels | None = None) -> np.ndarray:
    """The usual level that is nearest to each of these, which by default are the samples' own.

    The numbers are equal for those at about the same depth and time.
    """
    levels = levels or samples.levels
    stations = Stations(replace(samples, axes=()).sites)
    number = np.zeros(len(levels), int)
    for usual, axis in zip(samples.usual_levels.axes, levels.axes):
        # Where stations read at times of their own, every time is a usual one.
        by_steps = axis.of == stations.axis and len(usual) > 2 * stations.steps
        index = stations.step_at(axis.middles) if by_steps else usual.index_of(axis)
        number = number * len(usual) + index
    return number
