"""A line across the plane, measured from its first corner."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..messages import PepitaError

# The equal steps into which a transect is cut. More would draw a finer section, and each costs a
# column of predictions.
STEPS = 240


@dataclass(frozen=True, eq=False)
class Transect:
    """A line of straight segments, in the samples' frame."""

    corners: np.ndarray
    """(corners, 2), of which no two in a row are the same."""

    @classmethod
    def through(cls, corners: np.ndarray) -> Transect:
        """The line through these places, in their order."""
        if corners.ndim != 2 or corners.shape[1] != 2 or not np.isfinite(corners).all():
            raise PepitaError("A section's line must be rows of x and y, in the samples' CRS.")
        is_new = np.ones(len(corners), bool)
        is_new[1:] = np.diff(corners, axis=0).any(axis=1)
        if is_new.sum() < 2:
            raise PepitaError("A section's line needs two different places at least.")
        return cls(corners[is_new])

    @property
    def corner_distances(self) -> np.ndarray:
        """The distance along the line to each corner."""
        segment_lengths = np.hypot(*np.diff(self.corners, axis=0).T)
        return np.r_[0, np.cumsum(segment_lengths)]

    @property
    def length(self) -> float:
        return float(self.corner_distances[-1])

    @property
    def distances(self) -> np.ndarray:
        """The distance along the line to the middle of each step."""
        return (np.arange(STEPS) + 0.5) * self.length / STEPS

    @property
    def xy(self) -> np.ndarray:
        """The middle of each step: (steps, 2)."""
        x, y = (np.interp(self.distances, self.corner_distances, axis) for axis in self.corners.T)
        return np.column_stack([x, y])

    def locate(self, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How far along the line its nearest point to each place is, and how far from the place."""
        segments = np.diff(self.corners, axis=0)
        segment_lengths = np.hypot(*segments.T)
        # These are (places, segments), and the vectors have x and y along a further axis.
        from_starts = xy[:, None] - self.corners[:-1]
        shares = np.clip((from_starts * segments).sum(axis=-1) / segment_lengths**2, 0, 1)
        offsets = np.linalg.norm(from_starts - shares[..., None] * segments, axis=-1)
        distances = self.corner_distances[:-1] + shares * segment_lengths
        nearest = np.arange(len(xy)), offsets.argmin(axis=1)
        return distances[nearest], offsets[nearest]
