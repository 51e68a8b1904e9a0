"""The terms of a model in depth or time, at the medians of their priors. See docs/methods.md."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import combinations

import numpy as np

from ..geometry.layout import DEPTH
from ..geometry.sites import STATION, numbered
from ..messages import PepitaError
from ..model.axes import AxisModel, AxisTerm, require_sills
from ..model.families import FAMILIES
from ..model.layers import OverLayers
from ..model.model import Model
from ..model.structure import Structure
from ..model.terms import Correlation, Same, Stationary, Term, product_of
from ..samples.intervals import Intervals
from ..samples.samples import Samples
from ..samples.transformed import anchored, residuals_of, values_on
from ..transforms.transform import Transform
from .request import Request

# Soil changes fastest near the surface. This share of a usual profile is 10 cm in 160.
_OFFSET = 1 / 16


def axes_of(samples: Samples) -> tuple[AxisModel, ...]:
    """Without any terms."""
    return tuple(_axis(axis, samples.labels[STATION]) for axis in samples.levels.axes)


def _axis(sampled: Intervals, station: np.ndarray) -> AxisModel:
    """Depths above the surface are elevations, or the like, and stay as they are."""
    offset = None
    if sampled.of == DEPTH and sampled.top.min() >= 0:
        deepest = np.zeros(station.max() + 1)
        np.maximum.at(deepest, station, sampled.bottom)
        offset = float(f"{_OFFSET * np.median(deepest[deepest > 0]):.1g}")
    return AxisModel(sampled.of, (), offset, slope=sampled.of == DEPTH, unit=sampled.unit)


def prior_model(
    samples: Samples, axes: tuple[AxisModel, ...], request: Request, transform: Transform
) -> Model:
    """The samples must be on these axes. What the request holds has its value already."""
    variance = float(np.mean(residuals_of(samples, request.trend, transform) ** 2))
    if not variance > 1e-24 * values_on(samples, anchored(samples, transform)).var():
        raise PepitaError("The mean explains every sample, so there is no variation left to model.")
    # With two axes there are about twice as many terms to share the variance.
    share = variance / 5 / max(len(axes), 1)
    space = _across_space(request, samples.diameter / 3)
    terms = _product_sum(samples, [axis.of for axis in axes], space, share) if axes else []
    if len(axes) == 1:
        axes, terms = (replace(axes[0], terms=list(map(AxisTerm.of, terms))),), []
    psill = share if request.psill is None else request.psill
    return Model(
        share / 2 if request.nugget is None else request.nugget,
        () if space is None else (replace(space, psill=psill),),
        request.trend,
        transform.boxcox,
        unit=samples.frame.unit,
        field=samples.name,
        shift=transform.shift,
        along=axes,
        barriers=samples.frame.way_round,
        terms=(*terms, *request.terms),
    )


def _product_sum(
    samples: Samples, axes: list[str], space: Structure | None, share: float
) -> list[Term]:
    """For each axis, and for both together: a mean that follows it, a pattern in space that
    changes along it, and each site's own departure. Last comes each site's own level."""
    spans = {axis: float(np.ptp(samples.sites.block(axis))) for axis in axes}
    # In a long series, a pattern lasts for a smaller part of the whole.
    brief = {axis: spans[axis] / math.sqrt(max(_length(samples, axis) / 8, 1)) for axis in axes}

    def along(together: tuple[str, ...], ranges: dict[str, float]) -> list[Correlation]:
        return [OverLayers(Structure("exponential", 1, ranges[axis]), axis) for axis in together]

    terms = []
    for count in range(1, len(axes) + 1):
        for together in combinations(axes, count):
            terms.append(Term(product_of(along(together, spans)), share))
            if space is not None:
                terms.append(Term(product_of([Stationary(space), *along(together, brief)]), share))
            departure = product_of([Same(STATION), *along(together, brief)])
            terms.append(Term(departure, share, noise=True))
    return [*terms, Term(Same(STATION), share / 2, noise=True)]


def _length(samples: Samples, axis: str) -> float:
    """How many levels a station has on this axis, on average."""
    station = samples.labels[STATION]
    return (numbered(station, *samples.sites.block(axis)).max() + 1) / len(np.unique(station))


def _across_space(request: Request, reach: float) -> Structure | None:
    """With a partial sill of 1."""
    if not (terms := request.spec().terms):
        return None
    shape = {"kappa": 1.5} if FAMILIES[terms[0].family].kappa else {}
    structure = replace(terms[0], psill=None).structure(range=reach, **shape)
    require_sills([structure])
    return structure
