"""The named blocks that the coordinates of sites come in."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

SPACE = "space"
"""The block of x and y. It is always the first."""
DEPTH = "depth"
TIME = "time"
AXES = (DEPTH, TIME)
"""The blocks that have a start and an end, such as a layer's top and bottom, equal for a point."""
COVARIATES = "covariates"
"""The block of the covariates that are in the covariance, as scores. It is always the last."""


@dataclass(frozen=True)
class Layout:
    """The blocks that the coordinates of `Sites` come in, in their order."""

    widths: tuple[tuple[str, int], ...] = ((SPACE, 2),)
    """Each block's name, and how many coordinates it has."""

    def __contains__(self, block: str) -> bool:
        return any(name == block for name, _ in self.widths)

    @property
    def size(self) -> int:
        """How many coordinates there are in all."""
        return sum(width for _, width in self.widths)

    @property
    def axes(self) -> tuple[str, ...]:
        """The names of the blocks that are depth or time."""
        return tuple(name for name, _ in self.widths if name in AXES)

    def positions(self, block: str) -> range:
        """The positions of the block's coordinates among all the coordinates."""
        start = 0
        for name, width in self.widths:
            if name == block:
                return range(start, start + width)
            start += width
        raise KeyError(f"the sites have no block '{block}'")

    def unit_rows(self, block: str) -> np.ndarray:
        """The rows of the identity matrix that pick the block's coordinates."""
        return np.eye(self.size)[self.positions(block)]

    def with_block(self, block: str, width: int) -> Layout:
        return Layout((*self.widths, (block, width)))

    def without(self, *blocks: str) -> Layout:
        return Layout(tuple((name, width) for name, width in self.widths if name not in blocks))


PLANE = Layout()
