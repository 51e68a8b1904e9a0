"""The structures' parameters that are not sills, as coordinates for the optimiser.

A structure has a coordinate for each of these that is free:

    "range"       log(mean range / diameter), where mean range = range sqrt(ratio)
    "kappa"       log(kappa)
    "stretch"     log(1 / ratio), if the azimuth is held
    "azimuth"     the azimuth in radians, if the ratio is held
    "cos", "sin"  stretch cos(2 azimuth) and stretch sin(2 azimuth), if both are free

The last two make isotropy an ordinary point, (0, 0), and not a corner.
"""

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

CoordinateName = tuple[int, str]
"""The position of a coordinate's structure, and its name there, such as (0, "range")."""

LONGEST_RANGE = 3.0
"""The longest range of a prior or of a nested fit, in diameters. Past a few the likelihood is
flat, and a longer range only inflates the sill."""
# The longest range of any other fit, in diameters. A variogram that never levels off needs a long
# one, and past this the curve among the samples hardly changes.
_LONGEST_SEARCHED_RANGE = 100
SMALLEST_RATIO = 0.02
"""The bound on an estimated ratio. A thinner ellipse is in effect a trend, or zonal anisotropy."""
_LONGEST_STRETCH = -math.log(SMALLEST_RATIO)

# The grids below only say where polishes start. More points find more local minima, at one
# evaluation each.
# The first coarse range is two spacings, but at most this many diameters, for very few samples.
_FIRST_COARSE_RANGE_AT_MOST = 0.3
# The last coarse range, and the last of the fine scan, as logs of diameters.
_LAST_COARSE_LOG_RANGE = 0.3
_LAST_FINE_LOG_RANGE = 0.7
# The fine scan starts this far below the coarse grid, in the log of the range.
_FINE_SCAN_LEAD = 0.5
# A family that ends at its range, or oscillates, has many local minima, and needs a finer scan.
_FINE_RANGES_IF_RUGGED = 48
_FINE_RANGES_IF_SMOOTH = 8
# A rough field and a smooth one.
_COARSE_KAPPAS = (0.6, 1.5)
# Nearly a circle, and a clear ellipse.
_COARSE_STRETCHES = (0.2, 1.0)
# Every 30 degrees.
_COARSE_AZIMUTHS = tuple(turn * math.pi / 6 for turn in range(6))
# Free anisotropy is tried with this stretch, a ratio of about a half, in eight directions.
_TRIAL_STRETCH = 0.7


@dataclass(frozen=True)
class RangeLimits:
    """The bounds on an estimated range, and the two lengths of the samples that they come from."""

    shortest: float
    longest: float
    spacing: float
    """The usual distance between neighbouring samples."""
    diameter: float
    """The largest distance between samples."""

    @classmethod
    def of(cls, samples: Samples) -> RangeLimits:
        """The usual limits. A range under half the spacing could not be told from a nugget."""
        return cls(
            shortest=samples.spacing / 2,
            longest=_LONGEST_SEARCHED_RANGE * samples.diameter,
            spacing=samples.spacing,
            diameter=samples.diameter,
        )


class Shapes:
    """Converts between structures and points of the search, and leads the search over them."""

    def __init__(
        self, terms: Sequence[StructureSpecification], limits: RangeLimits, coarse_range_count: int
    ) -> None:
        self.limits = limits
        self.coordinates: list[SearchCoordinate] = []
        self.names: list[CoordinateName] = []
        self._terms = terms
        self.is_rugged = any(map(_is_rugged, terms))
        """Whether some family gives the objective many local minima."""
        # For each structure, where in a point each of its coordinates lies.
        self._positions: list[dict[str, int]] = []
        for index, term in enumerate(terms):
            positions = {}
            for name, coordinate in _coordinates_of(term, limits, coarse_range_count).items():
                positions[name] = len(self.coordinates)
                self.coordinates.append(coordinate)
                self.names.append((index, name))
            self._positions.append(positions)

    def structures(self, point: np.ndarray) -> list[Structure]:
        """The structures at a point, with a partial sill of 1 wherever it is free."""
        structures = []
        for term, positions in zip(self._terms, self._positions):
            values = {name: float(point[position]) for name, position in positions.items()}
            structures.append(self._structure(term, values))
        return structures

    def _structure(self, term: StructureSpecification, values: dict[str, float]) -> Structure:
        """One structure, from the values of its coordinates."""
        estimates = {}
        if "cos" in values:
            stretch = min(math.hypot(values["cos"], values["sin"]), _LONGEST_STRETCH)
            angle = math.atan2(values["sin"], values["cos"]) / 2
            estimates["ratio"] = math.exp(-stretch)
            estimates["azimuth"] = math.degrees(angle) % 180
        elif "azimuth" in values:
            estimates["azimuth"] = math.degrees(values["azimuth"]) % 180
        elif "stretch" in values:
            estimates["ratio"] = math.exp(-values["stretch"])
        if "kappa" in values:
            estimates["kappa"] = min(math.exp(values["kappa"]), _highest_kappa(term))
        if "range" in values:
            geometric_mean = self.limits.diameter * math.exp(values["range"])
            ratio = estimates.get("ratio", term.ratio)
            estimates["range"] = geometric_mean / math.sqrt(ratio or 1)
        return term.structure(**estimates)

    def point(self, structures: Sequence[Structure]) -> list[float]:
        """The point of these structures: the inverse of `structures`."""
        point = []
        for structure, positions in zip(structures, self._positions):
            stretch = -math.log(structure.ratio or 1)
            angle = math.radians(structure.azimuth)
            values = {
                "range": math.log(mean_range(structure) / self.limits.diameter),
                "kappa": math.log(structure.kappa or 1),
                "cos": stretch * math.cos(2 * angle),
                "sin": stretch * math.sin(2 * angle),
                "azimuth": angle,
                "stretch": stretch,
            }
            point += [values[name] for name in positions]
        return point

    def search(self, optimiser: Optimiser) -> np.ndarray:
        """The best point anywhere. The optimiser's coordinates must begin with these."""
        optimiser.scan_grid()
        return self.search_around_best(optimiser)

    def search_around_best(self, optimiser: Optimiser) -> np.ndarray:
        """The best point with other ranges or ellipses than the optimiser's best so far has."""
        optimiser.scan_lines()
        # Free anisotropy is absent from the coarse grid, so it is tried from the best point so far.
        ellipses = [positions for positions in self._positions if "cos" in positions]
        for positions in ellipses:
            doubled_azimuths = np.arange(8) * math.pi / 4
            points = np.tile(optimiser.best, (len(doubled_azimuths), 1))
            points[:, positions["cos"]] = _TRIAL_STRETCH * np.cos(doubled_azimuths)
            points[:, positions["sin"]] = _TRIAL_STRETCH * np.sin(doubled_azimuths)
            optimiser.try_points(list(points))
        # An ellipse, or a change in another structure, may have moved a range's best minimum.
        if ellipses or len(self._terms) > 1:
            optimiser.scan_lines()
        return optimiser.best


def mean_range(structure: Structure) -> float:
    """The geometric mean of the major and minor ranges. A zonal structure has only one."""
    return structure.range * math.sqrt(structure.ratio or 1)


def _coordinates_of(
    term: StructureSpecification, limits: RangeLimits, coarse_range_count: int
) -> dict[str, SearchCoordinate]:
    """The coordinates of a structure's free parameters, by their names."""
    family = FAMILIES[term.family]
    coordinates = {}
    if "range" in term.free:
        fine_count = _FINE_RANGES_IF_RUGGED if _is_rugged(term) else _FINE_RANGES_IF_SMOOTH
        coordinates["range"] = _range_coordinate(limits, coarse_range_count, fine_count)
    if family.kappa and "kappa" in term.free:
        low, high = np.log(family.kappa.search)
        coordinates["kappa"] = SearchCoordinate(low, high, np.log(_COARSE_KAPPAS).tolist())
    if "azimuth" in term.free and "ratio" in term.free:
        component = SearchCoordinate(-_LONGEST_STRETCH, _LONGEST_STRETCH, coarse=(0.0,))
        coordinates["cos"] = component
        coordinates["sin"] = component
    elif "azimuth" in term.free:
        # An azimuth is periodic, so its bounds lie a whole turn beyond any start.
        coordinates["azimuth"] = SearchCoordinate(-2 * math.pi, 3 * math.pi, _COARSE_AZIMUTHS)
    elif "ratio" in term.free:
        coordinates["stretch"] = SearchCoordinate(0.0, _LONGEST_STRETCH, _COARSE_STRETCHES)
    return coordinates


def _is_rugged(term: StructureSpecification) -> bool:
    return FAMILIES[term.family].compact or term.family == "wave"


def _range_coordinate(limits: RangeLimits, coarse_count: int, fine_count: int) -> SearchCoordinate:
    low, high = np.log(np.array([limits.shortest, limits.longest]) / limits.diameter)
    first = math.log(min(2 * limits.spacing / limits.diameter, _FIRST_COARSE_RANGE_AT_MOST))
    coarse = np.linspace(first, _LAST_COARSE_LOG_RANGE, coarse_count)
    fine = np.linspace(first - _FINE_SCAN_LEAD, _LAST_FINE_LOG_RANGE, fine_count)
    return SearchCoordinate(low, high, coarse.tolist(), fine.tolist())


def _highest_kappa(term: StructureSpecification) -> float:
    kappa = FAMILIES[term.family].kappa
    return kappa.search[1] if kappa else math.inf
