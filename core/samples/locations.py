"""Where values were measured or are wanted, as users know those places."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..aliases import Rows
from .levels import NO_LEVELS, Levels


@dataclass(frozen=True, eq=False)
class Locations:
    """Points or blocks, with their covariates, depths and times.

    A `Domain` turns them into the sites that a covariance is on. In the shapes, m counts the
    places, c the covariates, and p the points that stand for a block.
    """

    xy: np.ndarray
    """(m, 2): the points, or the blocks' centres, in the samples' frame."""
    covariates: np.ndarray
    """(m, c): the covariates' values. Those of a block are its means."""
    levels: Levels = NO_LEVELS
    """The level of each place."""
    offsets: np.ndarray | None = None
    """The offsets from a block's centre to its points: (p, 2), or (m, p, 2) where blocks differ."""
    at_points: np.ndarray | None = None
    """(m, p, c): the covariates at the blocks' points. By default they are the block's own."""
    labels: Mapping[str, np.ndarray] = field(default_factory=dict)
    """Each place's station, line or the like, as `Sites.labels` has them."""
    measured: bool = False
    """Whether they are samples, which share noise with the samples that have their labels."""

    def __len__(self) -> int:
        return len(self.xy)

    def __getitem__(self, rows: Rows) -> Locations:
        offsets = self.offsets
        if offsets is not None and offsets.ndim == 3:
            offsets = offsets[rows]
        return Locations(
            xy=self.xy[rows],
            covariates=self.covariates[rows],
            levels=self.levels[rows],
            offsets=offsets,
            at_points=None if self.at_points is None else self.at_points[rows],
            labels={name: label[rows] for name, label in self.labels.items()},
            measured=self.measured,
        )

    def on(self, levels: Levels) -> Locations:
        """All the places at the first of the levels, then all at the second, and so on."""
        places = self if len(levels) == 1 else self[np.tile(np.arange(len(self)), len(levels))]
        return replace(places, levels=levels.repeated(len(self)))

    @property
    def known(self) -> np.ndarray:
        """Whether each place has all its coordinates and covariates."""
        covariates = self.covariates if self.at_points is None else self.at_points.sum(axis=1)
        # One NaN among a place's numbers makes their sum NaN.
        total = self.xy[:, 0] + self.xy[:, 1] + covariates.sum(axis=1)
        return np.isfinite(sum(self.levels.ends, total))

    @property
    def by_point(self) -> np.ndarray:
        """(m, p, c): the covariates at each point of each block."""
        if self.at_points is not None:
            return self.at_points
        point_count = 1 if self.offsets is None else self.offsets.shape[-2]
        place_count, covariate_count = self.covariates.shape
        shape = (place_count, point_count, covariate_count)
        return np.broadcast_to(self.covariates[:, None], shape)
