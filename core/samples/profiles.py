"""A table of profiles or series has a row for each place and level: its checks, and its levels."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..geometry.sites import STATION
from ..geometry.stations import Stations
from ..messages import Caution, Message, PepitaError
from .levels import Levels
from .samples import GivenRows, Samples

# Two places are only one distance apart, which tells nothing of a range.
_FEWEST_PLACES = 3
# If over this share of the places have one row, a station's coordinates probably differ by row.
_MOST_SINGLE_ROW_SHARE = 0.5


def with_given_rows(samples: Samples, rows: GivenRows) -> Samples:
    """The merged samples, with all the rows that they came from as their `table`, and notes on it.

    `rows` are in the users' CRS, and the table is in the frame.
    """
    rows_per_station = np.bincount(samples.labels[STATION])
    notes = [note for axis in rows.locations.levels.axes for note in axis.notes]
    notes += samples.notes
    for axis in samples.levels.axes:
        distinct = axis.distinct()
        notes.append(
            Message(
                "Samples of '{name}': {count}, at {places} places, from {first} to {last}.",
                name=samples.name or "values",
                count=len(samples),
                places=len(rows_per_station),
                first=distinct[:1].names[0],
                last=distinct[int(distinct.bottom.argmax())].names[0],
            )
        )
    gap_count = int((~np.isfinite(rows.values)).sum())
    if gap_count:
        notes.append(Message("Rows without a value, which are gaps: {count}.", count=gap_count))
    locations = replace(rows.locations, xy=_places_in_frame(samples, rows))
    return replace(samples, table=rows._replace(locations=locations), notes=tuple(notes))


def _places_in_frame(samples: Samples, rows: GivenRows) -> np.ndarray:
    """The rows' places. Those of a station that was moved off a shore or a barrier go with it."""
    xy = samples.frame.project(rows.locations.xy)
    barriers = samples.frame.barriers
    if barriers is None:
        return xy
    located = np.flatnonzero(np.isfinite(xy).all(axis=1))
    ashore = located[~barriers.is_open(xy[located], walls=True)]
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
        distinct = axis.distinct()
        if len(distinct) < 2:
            raise PepitaError(
                "Every sample is at {level}, so nothing can be said about other depths or times. "
                "Use Krige for one map, or check the field and any filter on the layer.",
                level=distinct.names[0],
            )
    _, rows_per_station = np.unique(samples.labels[STATION], return_counts=True)
    if len(rows_per_station) < _FEWEST_PLACES:
        raise PepitaError(
            "The samples are at only two places, and a map needs at least three. Check the "
            "coordinates, and any selection or filter on the layer."
        )
    scattered = Caution(
        "Most places have only one row. If a profile or a station has slightly different "
        "coordinates in each row, give its rows the same ones: its gaps are then filled far better."
    )
    return [scattered] if np.mean(rows_per_station == 1) > _MOST_SINGLE_ROW_SHARE else []


def level_numbers(samples: Samples, levels: Levels | None = None) -> np.ndarray:
    """The number of the samples' usual level that is nearest to each of these levels.

    By default they are the samples' own. Those at about the same depth and time share a number.
    """
    levels = levels or samples.levels
    # Without a model's scales for the axes, the steps are in the levels' own units.
    stations = Stations(replace(samples, axes=()).sites)
    number = np.zeros(len(levels), int)
    for usual, axis in zip(samples.usual_levels.axes, levels.axes):
        # Where stations read at times of their own, every time is a usual one, so steps are used.
        by_steps = axis.of == stations.axis and len(usual) > 2 * stations.steps
        index = stations.step_at(axis.middles) if by_steps else usual.index_of(axis)
        number = number * len(usual) + index
    return number
