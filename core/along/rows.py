"""A table with a row for each place and depth or time, checked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..geometry.sites import STATION
from ..geometry.stations import Stations
from ..messages import Caution, Message, PepitaError
from ..samples.preparation import merged, require_variance, screened
from ..samples.samples import Samples
from .levels import Levels, asked_levels, check_bands, usual_levels

_FEWEST_PLACES = 3


@dataclass(frozen=True, eq=False)
class Rows:
    samples: Samples
    """Those with a value. Their further coordinates are the top and the bottom, as given."""
    xy: np.ndarray
    """Of every row, like all that follows. In the samples' frame."""
    levels: Levels
    values: np.ndarray
    covariates: np.ndarray
    ids: np.ndarray

    @cached_property
    def sampled(self) -> Levels:
        return self.levels.at(*self.samples.further)

    @cached_property
    def usual(self) -> Levels:
        return usual_levels(self.sampled, self.samples.labels[STATION])

    @cached_property
    def level(self) -> np.ndarray:
        """Numbers the samples that are at about the same depth or time."""
        stations = Stations(self.samples.sites)
        own_times = len(self.usual) > 2 * stations.steps
        return stations.step if own_times else self.usual.index_of(self.sampled)

    @cached_property
    def places(self) -> Samples:
        """One sample of each station, for a map's outline."""
        return self.samples.take(np.unique(self.samples.labels[STATION], return_index=True)[1])

    @property
    def notes(self) -> tuple[Message, ...]:
        return self.samples.notes

    def bands(self, asked: Any, name: str) -> Levels:
        """With none asked for, the usual ones."""
        given = asked is not None and len(asked) > 0
        bands = asked_levels(asked, self.sampled, name) if given else self.usual
        check_bands(len(bands), name)
        return bands


def prepare_rows(
    x: Any,
    y: Any,
    values: Any,
    levels: Levels,
    ids: np.ndarray,
    covariates: Any = None,
    covariate_names: Sequence[str] = (),
    crs: str | None = None,
    duplicates: str = "average",
    name: str = "",
) -> Rows:
    """Rows without a value are gaps to fill, and so need no warning."""
    further = levels.top, levels.bottom
    samples = screened(x, y, values, covariates, crs, ids, name, covariate_names, None, further)
    samples = merged(replace(samples, further_block=levels.of), duplicates)
    require_variance(samples)
    lengths, distinct = np.bincount(samples.labels[STATION]), levels.at(*samples.further).distinct()
    if len(distinct) < 2:
        raise PepitaError(
            "Every sample is at {level}, so nothing can be said about other depths or times. Use "
            "Krige for one map, or check the field and any filter on the layer.",
            level=distinct.names[0],
        )
    if len(lengths) < _FEWEST_PLACES:
        raise PepitaError(
            "The samples are at only two places, and a map needs at least three. Check the "
            "coordinates, and any selection or filter on the layer."
        )
    notes = [*levels.notes, *samples.notes]
    notes.append(
        Message(
            "Samples of '{name}': {count}, at {places} places, from {first} to {last}.",
            name=name or "values",
            count=len(samples),
            places=len(lengths),
            first=distinct[:1].names[0],
            last=distinct[distinct.bottom.argmax()].names[0],
        )
    )
    if np.mean(lengths == 1) > 0.5:
        notes.append(
            Caution(
                "Most places have only one row. If a profile or a station has slightly different "
                "coordinates in each row, give its rows the same ones: its gaps are then filled "
                "far better."
            )
        )
    table = np.empty((len(ids), 0)) if covariates is None else np.asarray(covariates, float)
    xy = samples.frame.project(np.column_stack([x, y]).astype(float))
    values = np.ma.filled(np.ma.asarray(values, float), np.nan)
    table = table.reshape(len(ids), len(samples.covariate_names))
    return Rows(replace(samples, notes=tuple(notes)), xy, levels, values, table, ids)
