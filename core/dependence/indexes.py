"""Indexes of spatial dependence, from a model."""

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

WEAK, MODERATE, STRONG = phrase("weak"), phrase("moderate"), phrase("strong")
DEFAULT_Q = 0.5
# Seidel and Oliveira (2016): the upper bounds of weak and moderate. Only for p = 3 and q = 0.5.
IDE3_BOUNDS = {"spherical": (7, 15), "exponential": (6, 13), "gaussian": (9, 20)}
# 95% of the sill is p = 2.996, which the papers round to 3.
_SAME_P = 0.01

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
# Panels shrink towards both ends, where correlations have their kinks.
_EDGES = np.unique(np.r_[0, 0.5 ** np.arange(1, 30), 1 - 0.5 ** np.arange(1, 30), 1])
_T = (_EDGES[:-1, None] + np.diff(_EDGES)[:, None] * (_NODES + 1) / 2).ravel()
_DT = (np.diff(_EDGES)[:, None] * _WEIGHTS / 2).ravel()


def model_factor(rho: Callable[[np.ndarray], np.ndarray]) -> float:
    """FM: the integral of rho(t) from 0 to 1."""
    return float(rho(_T.copy()) @ _DT)


@dataclass(frozen=True)
class Indexes:
    """Along one axis. A class is None where the published bounds do not apply."""

    azimuth: float | None
    range: float
    model_factor: float
    ade: float
    """The area of spatial dependence: between the model and its sill, up to the range."""
    rd: float
    ide1: float
    ide2: float
    ide3: float
    corrected_range: float
    integral_scale: float
    """The integral of the correlogram over all distances."""
    areal_scale: float
    """sqrt(2 integral of R(h) h dh). NaN for the wave model, whose integral does not settle."""
    rd_class: str
    ide3_class: str | None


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
    axes = [model.azimuth, (model.azimuth + 90) % 180] if model.anisotropic else [None]
    return [_along(model, azimuth, q * diameter, q == DEFAULT_Q) for azimuth in axes]


def _at_one_level(model: Model) -> Model:
    """The model in the plane that has the same `gamma`."""
    if not (terms := model.further_terms):
        return model
    if not all(isinstance(f, (Stationary, OverLayers, Same)) for t in terms for f in t.factors):
        raise PepitaError("A model with a new kind of term has no indexes of dependence.")
    psills: dict[Structure, float] = {}
    for structure in model.across_space:
        shape = replace(structure, psill=1.0)
        psills[shape] = psills.get(shape, 0.0) + structure.psill
    nugget = model.nugget + sum(term.psill for term in terms if term.of_the_site)
    return Model(nugget, tuple(replace(shape, psill=psill) for shape, psill in psills.items()))


def _along(model: Model, azimuth: float | None, reach: float, standard_q: bool) -> Indexes:
    angle = math.radians(azimuth or 0)
    step = np.array([math.sin(angle)]), np.array([math.cos(angle)])
    per_unit = [(s, float(s.reduced(*step)[0])) for s in model.structures if s.psill]
    # Along its own axis a zonal structure does not vary, so there it is no part of the sill.
    parts = [(s, 1 / rate) for s, rate in per_unit if rate * s.range > 1e-9]
    psill, longest = sum(s.psill for s, _ in parts), max((a for _, a in parts), default=0.0)
    sill = (model.nugget + psill) or 1.0
    ade = first = second = 0.0
    for structure, own in parts:
        family_area = _integrals(structure.rho, longest / own)[0]
        whole, moment = (
            (0.5, math.nan) if structure.family == "wave" else _integrals(structure.rho, 2.0**60)
        )
        ade += structure.psill * own * family_area
        first += structure.psill / sill * own * whole
        second += structure.psill / sill * own**2 * moment
    factor, ide1 = ade / (psill * longest) if parts else 0.0, 100 * psill / sill
    ide3 = factor * ide1 * min(1, longest / reach)
    bounds = None
    if (
        len(parts) == 1
        and standard_q
        and (abs(parts[0][0].p - DEFAULT_P) < _SAME_P or parts[0][0].family == "spherical")
    ):
        bounds = IDE3_BOUNDS.get(parts[0][0].family)
    return Indexes(
        azimuth,
        longest,
        factor,
        ade,
        100 - ide1,
        ide1,
        factor * ide1,
        ide3,
        ade / sill,
        first,
        math.sqrt(2 * second),
        _classed(100 - ide1, (25, 75), (STRONG, MODERATE, WEAK)),
        _classed(ide3, bounds, (WEAK, MODERATE, STRONG)) if bounds else None,
    )


def _integrals(rho: Callable[[np.ndarray], np.ndarray], end: float) -> tuple[float, float]:
    """Of rho(t) and of t rho(t), from 0 to `end`, which is at least 1."""
    edges = np.r_[0, np.geomspace(1, end, 2 + 2 * int(math.log2(end)))]
    t = (edges[:-1, None] + np.diff(edges)[:, None] * _T).ravel()
    values = rho(t.copy())
    weighted = np.where(np.abs(values) < 1e-60, 0, values) * np.outer(np.diff(edges), _DT).ravel()
    return float(weighted.sum()), float(weighted @ t)


def _classed(value: float, bounds: tuple[float, float], names: tuple[str, str, str]) -> str:
    return names[sum(round(value, 9) > bound for bound in bounds)]
