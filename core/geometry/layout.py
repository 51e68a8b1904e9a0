"""The named blocks that the coordinates of sites come in."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

SPACE = "space"
"""x and y. It is always the first block."""
DEPTH, TIME = "depth", "time"
"""The axes. Each has a start and an end, such as a layer's top and bottom, equal for a point."""
AXES = (DEPTH, TIME)
COVARIATES = "covariates"
"""Those that are in the covariance, as scores. It is always the last block."""


@dataclass(frozen=True)
class Layout:
    """Each block's name, and how many coordinates it has."""

    widths: tuple[tuple[str, int], ...] = ((SPACE, 2),)

    def __contains__(self, block: str) -> bool:
        return any(name == block for name, _ in self.widths)

    @property
    def size(self) -> int:
        return sum(width for _, width in self.widths)

    @property
    def axes(self) -> tuple[str, ...]:
        return tuple(name for name, _ in self.widths if name in AXES)

    def positions(self, block: str) -> range:
        """Of the block's coordinates among all."""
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
