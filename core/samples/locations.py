"""Where values were measured or are wanted, as users know those places."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .levels import NO_LEVELS, Levels


@dataclass(frozen=True, eq=False)
class Locations:
    """A `Domain` turns them into the sites that a covariance is on."""

    xy: np.ndarray
    """(m, 2), in the samples' frame."""
    covariates: np.ndarray
    """(m, c). Those of a block are its means."""
    levels: Levels = NO_LEVELS
    """One for each place."""
    offsets: np.ndarray | None = None
    """For blocks, from each centre to its p points: (p, 2), or (m, p, 2) where blocks differ."""
    at_points: np.ndarray | None = None
    """For blocks, the covariates at those points, (m, p, c). By default the block's own."""
    labels: Mapping[str, np.ndarray] = field(default_factory=dict)
    measured: bool = False
    """Whether they are samples, which share noise with the samples that have their labels."""

    def __len__(self) -> int:
        return len(self.xy)

    def __getitem__(self, rows: Any) -> Locations:
        offsets = self.offsets
        if offsets is not None and offsets.ndim == 3:
            offsets = offsets[rows]
        return Locations(
            self.xy[rows],
            self.covariates[rows],
            self.levels[rows],
            offsets,
            None if self.at_points is None else self.at_points[rows],
            {name: label[rows] for name, label in self.labels.items()},
            self.measured,
        )

    def on(self, levels: Levels) -> Locations:
        """All the places at the first of the levels, then all at the second, and so on."""
        places = self if len(levels) == 1 else self[np.tile(np.arange(len(self)), len(levels))]
        return replace(places, levels=levels.repeated(len(self)))

    @property
    def known(self) -> np.ndarray:
        """Whether each has all its coordinates and covariates."""
        covariates = self.covariates if self.at_points is None else self.at_points.sum(axis=1)
        total = self.xy[:, 0] + self.xy[:, 1] + covariates.sum(axis=1)
        return np.isfinite(sum(self.levels.ends, total))

    @property
    def by_point(self) -> np.ndarray:
        """(m, p, c): the covariates at each point of each block."""
        if self.at_points is not None:
            return self.at_points
        count = 1 if self.offsets is None else self.offsets.shape[-2]
        places, width = self.covariates.shape
        return np.broadcast_to(self.covariates[:, None], (places, count, width))
