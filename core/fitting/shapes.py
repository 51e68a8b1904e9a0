"""The parameters that are not sills, as coordinates for the optimiser."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..model.families import FAMILIES
from ..model.structure import Structure
from ..samples.samples import Samples
from .optimiser import Optimiser, SearchCoordinate
from .specification import StructureSpecification

LONGEST_RANGE = 3.0
"""In diameters. Past a few the likelihood is flat, and a longer range only inflates the sill."""
SMALLEST_RATIO = 0.02
_LONGEST_STRETCH = -math.log(SMALLEST_RATIO)


@dataclass(frozen=True)
class RangeLimits:
    shortest: float
    longest: float
    spacing: float
    diameter: float

    @classmethod
    def of(cls, samples: Samples) -> RangeLimits:
        spacing, diameter = samples.spacing, samples.diameter
        return cls(spacing / 2, 100 * diameter, spacing, diameter)


class Shapes:
    """Ranges and kappas are searched as logarithms.

    Free anisotropy is the vector `log(1 / ratio) (cos 2 azimuth, sin 2 azimuth)`, with the range as
    the geometric mean of the two axes: isotropy is then an ordinary point and not a corner.
    """

    def __init__(
        self, terms: Sequence[StructureSpecification], limits: RangeLimits, ranges: int
    ) -> None:
        """`ranges` is how many the coarse grid tries."""
        self.terms, self.limits = terms, limits
        self.axes: list[SearchCoordinate] = []
        self._slots: list[dict[str, int]] = []
        for term in terms:
            own = self._axes_of(term, ranges)
            self._slots.append({name: len(self.axes) + i for i, name in enumerate(own)})
            self.axes += own.values()
        self.names = [(index, name) for index, slots in enumerate(self._slots) for name in slots]

    def _axes_of(self, term: StructureSpecification, ranges: int) -> dict[str, SearchCoordinate]:
        family, limits, axes = FAMILIES[term.family], self.limits, {}
        if "range" in term.free:
            low, high = np.log(np.array([limits.shortest, limits.longest]) / limits.diameter)
            near = math.log(min(2 * limits.spacing / limits.diameter, 0.3))
            rugged = family.compact or term.family == "wave"
            fine = np.linspace(near - 0.5, 0.7, 48 if rugged else 8)
            axes["range"] = SearchCoordinate(
                low, high, np.linspace(near, 0.3, ranges).tolist(), fine.tolist()
            )
        if family.kappa and "kappa" in term.free:
            low, high = np.log(family.kappa.search)
            axes["kappa"] = SearchCoordinate(low, high, np.log([0.6, 1.5]).tolist())
        if "azimuth" in term.free and "ratio" in term.free:
            axes["cos"] = axes["sin"] = SearchCoordinate(
                -_LONGEST_STRETCH, _LONGEST_STRETCH, (0.0,)
            )
        elif "azimuth" in term.free:
            axes["azimuth"] = SearchCoordinate(
                -2 * math.pi, 3 * math.pi, [n * math.pi / 6 for n in range(6)]
            )
        elif "ratio" in term.free:
            axes["stretch"] = SearchCoordinate(0.0, _LONGEST_STRETCH, (0.2, 1.0))
        return axes

    def structures(self, point: np.ndarray) -> list[Structure]:
        """With a partial sill of 1 wherever it is free."""
        result = []
        for term, slots in zip(self.terms, self._slots):
            at = {name: float(point[slot]) for name, slot in slots.items()}
            estimates = {"ratio": math.exp(-at["stretch"])} if "stretch" in at else {}
            if "cos" in at:
                estimates["ratio"] = math.exp(
                    -min(math.hypot(at["cos"], at["sin"]), _LONGEST_STRETCH)
                )
                at["azimuth"] = math.atan2(at["sin"], at["cos"]) / 2
            if "azimuth" in at:
                estimates["azimuth"] = math.degrees(at["azimuth"]) % 180
            if "kappa" in at:
                estimates["kappa"] = min(math.exp(at["kappa"]), _kappa_limit(term))
            if "range" in at:
                mean_range = self.limits.diameter * math.exp(at["range"])
                estimates["range"] = mean_range / math.sqrt(estimates.get("ratio", term.ratio) or 1)
            result.append(term.structure(**estimates))
        return result

    def point(self, structures: Sequence[Structure]) -> list[float]:
        """The inverse of `structures`."""
        point = []
        for structure, slots in zip(structures, self._slots):
            stretch, angle = -math.log(structure.ratio or 1), math.radians(structure.azimuth)
            known = {
                "range": math.log(mean_range(structure) / self.limits.diameter),
                "kappa": math.log(structure.kappa or 1),
                "cos": stretch * math.cos(2 * angle),
                "sin": stretch * math.sin(2 * angle),
                "azimuth": angle,
                "stretch": stretch,
            }
            point += [known[name] for name in slots]
        return point

    def search(self, optimiser: Optimiser) -> np.ndarray:
        """The best point anywhere. These axes come first."""
        optimiser.scan_grid()
        optimiser.scan_lines()
        anisotropic = [slots for slots in self._slots if "cos" in slots]
        for slots in anisotropic:
            points = np.tile(optimiser.best, (8, 1))
            turns = np.arange(8) * math.pi / 4
            points[:, slots["cos"]], points[:, slots["sin"]] = (
                0.7 * np.cos(turns),
                0.7 * np.sin(turns),
            )
            optimiser.try_points(list(points))
        if anisotropic or len(self.terms) > 1:
            optimiser.scan_lines()
        return optimiser.best


def mean_range(structure: Structure) -> float:
    return structure.range * math.sqrt(structure.ratio or 1)


def _kappa_limit(term: StructureSpecification) -> float:
    shape = FAMILIES[term.family].kappa
    return shape.search[1] if shape else math.inf
