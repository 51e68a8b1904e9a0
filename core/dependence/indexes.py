"""Indexes of spatial dependence, from a model.

In one direction, let structure k have the partial sill c_k, the range a_k, and the correlation
rho_k(t) at t ranges. Let C1 be the sum of the c_k, C the sill with the nugget, and a the longest
range. The correlogram is R(h) = sum(c_k rho_k(h / a_k)) / C. Then

    ADE             = C times the integral of R(h) dh from 0 to a
    FM              = ADE / (C1 a)
    IDE1            = 100 C1 / C,    RD = 100 - IDE1
    IDE2            = FM IDE1
    IDE3            = IDE2 min(1, a / (q diameter))
    corrected range = ADE / C
    integral scale  = the integral of R(h) dh from 0 to infinity
    areal scale     = sqrt(2 times the integral of R(h) h dh from 0 to infinity)
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..checks import check_positive
from ..messages import PepitaError, phrase
from ..model.layers import OverLayers
from ..model.model import Model, model_in
from ..model.structure import DEFAULT_P, Structure
from ..model.terms import Same, Stationary

WEAK = phrase("weak")
MODERATE = phrase("moderate")
STRONG = phrase("strong")
DEFAULT_Q = 0.5
"""The share of the diameter that IDE3 sets the range against, as its published classes assume."""
# Seidel and Oliveira (2016): the upper bounds of weak and moderate. Only for p = 3 and q = 0.5.
IDE3_BOUNDS = {"spherical": (7, 15), "exponential": (6, 13), "gaussian": (9, 20)}
# Cambardella's upper bounds of strong and moderate, for the nugget's percentage of the sill.
_RD_BOUNDS = (25, 75)
# A p this near to 3 keeps the classes: 95% of the sill is p = 2.996, which the papers round to 3.
_P_TOLERANCE = 0.01
# So many ranges stand for an infinite distance. Each doubling costs two more spans of quadrature.
_INFINITE_RANGES = 2.0**60


def _unit_quadrature() -> tuple[np.ndarray, np.ndarray]:
    """The nodes and weights for an integral from 0 to 1, by Gauss-Legendre on panels.

    The panels halve towards both ends, where correlations have their kinks.
    """
    nodes, weights = np.polynomial.legendre.leggauss(16)
    halvings = 0.5 ** np.arange(1, 30)
    edges = np.unique(np.r_[0, halvings, 1 - halvings, 1])
    starts = edges[:-1, None]
    widths = np.diff(edges)[:, None]
    return (starts + widths * (nodes + 1) / 2).ravel(), (widths * weights / 2).ravel()


_NODES, _WEIGHTS = _unit_quadrature()


def model_factor(rho: Callable[[np.ndarray], np.ndarray]) -> float:
    """The model factor FM of one structure: the integral of rho(t) from 0 to 1."""
    # A correlation overwrites its argument.
    return float(rho(_NODES.copy()) @ _WEIGHTS)


@dataclass(frozen=True)
class Indexes:
    """The indexes of dependence in one direction. The formulas are at the top of this module."""

    azimuth: float | None
    """The direction, or None for an isotropic model."""
    range: float
    """The longest range in that direction."""
    model_factor: float
    ade: float
    """The area of spatial dependence: between the model and its sill, up to the range."""
    rd: float
    """The nugget, as a percentage of the sill."""
    ide1: float
    """The partial sill, as a percentage of the sill."""
    ide2: float
    ide3: float
    corrected_range: float
    integral_scale: float
    """The integral of the correlogram over all distances."""
    areal_scale: float
    """sqrt(2 integral of R(h) h dh). NaN for the wave model, whose integral does not settle."""
    rd_class: str
    ide3_class: str | None
    """The class of IDE3, or None where the published bounds do not apply."""


def dependence_indexes(model: Model, diameter: float, q: float = DEFAULT_Q) -> list[Indexes]:
    """Measures how strong a model's spatial dependence is.

    Parameters
    ----------
    model : Model
        It must have a sill. Of a model in depth or time, the indexes are those of its variogram
        across space at one level, where each site's own terms count as nugget.
    diameter : float
        The largest distance between samples: `samples.diameter`.
    q : float
        The share of the diameter that the range is set against. The classes of `ide3` hold only for
        0.5.

    Returns
    -------
    list of Indexes
        One, or for an anisotropic model the major and then the minor axis. Each has `ade`, `rd`,
        `ide1`, `ide2`, `ide3`, `rd_class` and `ide3_class`.

    Examples
    --------
    >>> from pepita.core import Model, Structure, dependence_indexes
    >>> [found] = dependence_indexes(Model(1, [Structure("spherical", 4, 300)]), diameter=1000)
    >>> found.rd, found.rd_class
    (20.0, 'strong')
    """
    check_positive("q", q)
    model = _at_one_level(model_in(model))
    if not model.has_sill:
        raise PepitaError(
            "A model without a sill has no indexes of dependence. Use another family, with a "
            "trend if the variogram keeps rising."
        )
    azimuths = [model.azimuth, (model.azimuth + 90) % 180] if model.anisotropic else [None]
    return [_indexes_in_direction(model, azimuth, diameter, q) for azimuth in azimuths]


def _at_one_level(model: Model) -> Model:
    """The model in the plane that has the same variogram as this one has within one level."""
    terms = model.further_terms
    if not terms:
        return model
    factors = [factor for term in terms for factor in term.factors]
    if not all(isinstance(factor, (Stationary, OverLayers, Same)) for factor in factors):
        raise PepitaError("A model with a new kind of term has no indexes of dependence.")
    # Structures that differ only in their partial sills become one.
    psills: dict[Structure, float] = {}
    for structure in model.across_space:
        shape = replace(structure, psill=1.0)
        psills[shape] = psills.get(shape, 0.0) + structure.psill
    nugget = model.nugget + sum(term.psill for term in terms if term.of_the_site)
    return Model(nugget, tuple(replace(shape, psill=psill) for shape, psill in psills.items()))


def _indexes_in_direction(
    model: Model, azimuth: float | None, diameter: float, q: float
) -> Indexes:
    structures, ranges = _structures_in_direction(model, azimuth or 0)
    psill = sum(structure.psill for structure in structures)
    sill = (model.nugget + psill) or 1.0
    longest_range = max(ranges, default=0.0)

    ade = 0.0
    integral_scale = 0.0
    # The integral of R(h) h dh.
    moment = 0.0
    for structure, directional_range in zip(structures, ranges):
        area_within_range, _ = _integrals(structure.rho, longest_range / directional_range)
        whole_area, whole_moment = _integrals_to_infinity(structure)
        ade += structure.psill * directional_range * area_within_range
        integral_scale += structure.psill / sill * directional_range * whole_area
        moment += structure.psill / sill * directional_range**2 * whole_moment

    factor = ade / (psill * longest_range) if structures else 0.0
    ide1 = 100 * psill / sill
    ide2 = factor * ide1
    ide3 = ide2 * min(1, longest_range / (q * diameter))
    rd = 100 - ide1
    ide3_bounds = _ide3_bounds(structures, q)
    return Indexes(
        azimuth=azimuth,
        range=longest_range,
        model_factor=factor,
        ade=ade,
        rd=rd,
        ide1=ide1,
        ide2=ide2,
        ide3=ide3,
        corrected_range=ade / sill,
        integral_scale=integral_scale,
        areal_scale=math.sqrt(2 * moment),
        rd_class=_class_of(rd, _RD_BOUNDS, (STRONG, MODERATE, WEAK)),
        ide3_class=_class_of(ide3, ide3_bounds, (WEAK, MODERATE, STRONG)) if ide3_bounds else None,
    )


def _structures_in_direction(model: Model, azimuth: float) -> tuple[list[Structure], list[float]]:
    """The structures that add to the variogram in this direction, and their ranges in it."""
    angle = math.radians(azimuth)
    dx = np.array([math.sin(angle)])
    dy = np.array([math.cos(angle)])
    structures = []
    ranges = []
    for structure in model.structures:
        inverse_range = float(structure.reduced(dx, dy)[0])
        # Along its own axis a zonal structure does not vary, so there it is no part of the sill.
        if structure.psill and inverse_range * structure.range > 1e-9:
            structures.append(structure)
            ranges.append(1 / inverse_range)
    return structures, ranges


def _ide3_bounds(structures: list[Structure], q: float) -> tuple[float, float] | None:
    """The published bounds of the classes of IDE3, or None if there are none for this case."""
    if len(structures) != 1 or q != DEFAULT_Q:
        return None
    [structure] = structures
    # The spherical family reaches its sill, so its range does not depend on p.
    if structure.family == "spherical" or abs(structure.p - DEFAULT_P) < _P_TOLERANCE:
        return IDE3_BOUNDS.get(structure.family)
    return None


def _integrals_to_infinity(structure: Structure) -> tuple[float, float]:
    """The integrals of rho(t) and of t rho(t) over all t."""
    if structure.family == "wave":
        # sin(pi t) / (pi t) has the integral 1/2, and t times it oscillates for ever.
        return 0.5, math.nan
    return _integrals(structure.rho, _INFINITE_RANGES)


def _integrals(rho: Callable[[np.ndarray], np.ndarray], end: float) -> tuple[float, float]:
    """The integrals of rho(t) and of t rho(t), from 0 to `end`, which is at least 1."""
    # The unit quadrature is laid on the span from 0 to 1, and then on spans that grow in step.
    edges = np.r_[0, np.geomspace(1, end, 2 + 2 * int(math.log2(end)))]
    widths = np.diff(edges)
    t = (edges[:-1, None] + widths[:, None] * _NODES).ravel()
    dt = np.outer(widths, _WEIGHTS).ravel()
    correlations = rho(t.copy())
    # Far out, t dt is so large that a correlation must be exactly zero to add nothing.
    areas = np.where(np.abs(correlations) < 1e-60, 0, correlations) * dt
    return float(areas.sum()), float(areas @ t)


def _class_of(index: float, bounds: tuple[float, float], classes: tuple[str, str, str]) -> str:
    """The first class up to the first bound, the second up to the second, and then the third."""
    # An index that is on a bound but for rounding stays in the lower class.
    rounded = round(index, 9)
    if rounded > bounds[1]:
        return classes[2]
    if rounded > bounds[0]:
        return classes[1]
    return classes[0]
