"""The curves that stood in for some families around barriers, in files up to version 3.

They are too flat at the origin. But a model that was fitted among barriers was fitted with them, so
it keeps them, and predicts what it did.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..geometry.sites import AnyPaths
from .families import StandIn
from .structure import Structure

_EARLY_STAND_INS = {
    "spherical": StandIn(1.05, 2.85),
    "circular": StandIn(0.75, 2.60),
    "cubic": StandIn(0.00, 5.85),
    "pentaspherical": StandIn(1.55, 3.40),
}


@dataclass(frozen=True)
class _EarlyStructure(Structure):
    def rho_along(self, paths: AnyPaths | None, reduced: np.ndarray) -> np.ndarray:
        if paths is None or not self.ratio:
            return super().rho_along(paths, reduced)
        return _EARLY_STAND_INS[self.family].rho(reduced)


def with_early_stand_in(structure: Structure) -> Structure:
    """The structure, with the early curve as its stand-in if its family had one."""
    if structure.family not in _EARLY_STAND_INS:
        return structure
    return _EarlyStructure(**vars(structure))
