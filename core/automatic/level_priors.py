"""The terms of a model in depth or time, at the medians of their priors. See docs/rules.md.

With h the distance in the plane, and d that on the axis of depth or time, the covariance is

    a space(h) + b mean(d) + c space(h) pattern(d) + same station [e departure(d) + f] + nugget

The first three terms are a product-sum model. With both depth and time, the terms b, c and e each
come three times: in depth, in time, and in both, as a product. Every correlation in d is
exponential. The medians are

    a, b, c, e          a fifth of the variance, over the number of axes
    nugget              half of that
    f                   a quarter of that
    space               a range of a third of the diameter
    mean                a range of the whole axis
    pattern, departure  that range, over sqrt(max(a station's number of levels / 8, 1))

`fitting/any_terms.py` puts a lognormal prior around each. That of f is narrow. A few stations
cannot tell f from a short range in space, and a map leaves f out: with a wide prior, it would
ignore what each station always reads. Many stations, or some side by side, still show a large f.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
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
from ..model.strata import level_sills
from ..model.structure import Structure
from ..model.terms import Correlation, Same, Stationary, Term, product_of
from ..samples.bands import are_elevations
from ..samples.intervals import Intervals
from ..samples.samples import Samples
from ..samples.transformed import anchored, residuals_of, values_on
from ..transforms.transform import Transform
from .request import Request

# Soil changes fastest near the surface, so the axis is log(depth + offset). The offset is this
# share of a usual profile: 10 cm in 160. A larger one would treat all depths more alike.
_DEPTH_OFFSET_SHARE = 1 / 16
# With one axis, the variance is shared out: four whole shares, and about one for f and the nugget.
_SHARES_OF_VARIANCE = 5
# The median of f, in those shares: about what large networks of profiles and series show. More
# would keep a map farther from its stations, and less would narrow its intervals too much by them.
_OWN_LEVEL_SHARES = 1 / 4
# The median range in space is the diameter over this. The prior is wide, so it matters only where
# the stations are few.
_RANGES_IN_DIAMETER = 3
# In a long series, a pattern lasts for a smaller part of the whole. Its median range starts to
# shrink past so many levels. A lower number would shorten it for ordinary profiles too.
_SHORT_SERIES_LEVELS = 8
# The general fitter does not estimate kappa. This one lies between exponential and Gaussian.
_DEFAULT_KAPPA = 1.5
# Residuals under this share of the values' variance are only rounding.
_NEGLIGIBLE_VARIANCE = 1e-24


def axes_of(samples: Samples) -> tuple[AxisModel, ...]:
    """An `AxisModel`, still without terms, for each of depth and time that the samples have."""
    return tuple(
        _bare_axis(intervals, samples.labels[STATION]) for intervals in samples.levels.axes
    )


def _bare_axis(intervals: Intervals, stations: np.ndarray) -> AxisModel:
    """The axis of the samples' intervals. In depth, the mean has a slope on it."""
    is_depth = intervals.of == DEPTH
    log_offset = None
    # Elevations have no surface near which the layers are thinner, so they stay as they are.
    if is_depth and intervals.top.min() >= 0 and not are_elevations(intervals, stations):
        profile_depths = np.zeros(stations.max() + 1)
        np.maximum.at(profile_depths, stations, intervals.bottom)
        usual_depth = np.median(profile_depths[profile_depths > 0])
        log_offset = float(f"{_DEPTH_OFFSET_SHARE * usual_depth:.1g}")
    return AxisModel(
        intervals.of, terms=(), log_offset=log_offset, slope=is_depth, unit=intervals.unit
    )


def prior_model(
    samples: Samples, axes: tuple[AxisModel, ...], request: Request, transform: Transform
) -> Model:
    """The model whose parameters are the priors' medians, or what the request holds.

    The samples must already be on these axes. With none, it has only the request's own terms,
    beside a nugget and a structure in space.
    """
    variance = float(np.mean(residuals_of(samples, request.trend, transform) ** 2))
    if not variance > _NEGLIGIBLE_VARIANCE * values_on(samples, anchored(samples, transform)).var():
        raise PepitaError("The mean explains every sample, so there is no variation left to model.")
    # With two axes there are about twice as many terms to share the variance.
    median_sill = variance / _SHARES_OF_VARIANCE / max(len(axes), 1)
    space = _structure_in_space(request, samples.diameter / _RANGES_IN_DIAMETER)

    terms = []
    if axes:
        terms = _product_sum_terms(samples, [axis.of for axis in axes], space, median_sill)
    if len(axes) == 1:
        # A lone axis keeps its terms itself, and those of two axes go in the general list.
        axes = (replace(axes[0], terms=[AxisTerm.of(term) for term in terms]),)
        terms = []
    nugget = median_sill / 2 if request.nugget is None else request.nugget
    psill = median_sill if request.psill is None else request.psill
    structures = () if space is None else (replace(space, psill=psill),)
    return Model(
        nugget,
        structures,
        request.trend,
        transform.boxcox,
        unit=samples.frame.unit,
        field=samples.name,
        shift=transform.shift,
        along=axes,
        barriers=samples.frame.way_round,
        strata=level_sills(samples, transform),
        terms=(*terms, *request.terms),
    )


def _product_sum_terms(
    samples: Samples, axis_names: list[str], space: Structure | None, median_sill: float
) -> list[Term]:
    """The terms b, c and e, for each axis and then for both together, and last the term f."""
    whole_ranges = {}
    pattern_ranges = {}
    for axis in axis_names:
        whole_ranges[axis] = float(np.ptp(samples.sites.block(axis)))
        length_factor = max(_levels_per_station(samples, axis) / _SHORT_SERIES_LEVELS, 1)
        pattern_ranges[axis] = whole_ranges[axis] / math.sqrt(length_factor)

    terms = []
    for axis_count in range(1, len(axis_names) + 1):
        for term_axes in combinations(axis_names, axis_count):
            mean = product_of(_exponentials(term_axes, whole_ranges))
            terms.append(Term(mean, median_sill))
            if space is not None:
                pattern = product_of([Stationary(space), *_exponentials(term_axes, pattern_ranges)])
                terms.append(Term(pattern, median_sill))
            departure = product_of([Same(STATION), *_exponentials(term_axes, pattern_ranges)])
            terms.append(Term(departure, median_sill, noise=True))
    terms.append(Term(Same(STATION), _OWN_LEVEL_SHARES * median_sill, noise=True))
    return terms


def _exponentials(axis_names: Sequence[str], ranges: dict[str, float]) -> list[Correlation]:
    """An exponential correlation on each of these axes, averaged over the samples' layers."""
    return [
        OverLayers(Structure("exponential", psill=1, range=ranges[axis]), axis)
        for axis in axis_names
    ]


def _levels_per_station(samples: Samples, axis: str) -> float:
    """How many distinct levels a station has on this axis, on average."""
    stations = samples.labels[STATION]
    station_level_count = numbered(stations, *samples.sites.block(axis)).max() + 1
    return station_level_count / len(np.unique(stations))


def _structure_in_space(request: Request, median_range: float) -> Structure | None:
    """The request's structure with a partial sill of 1, or None if it asks for a pure nugget."""
    terms = request.spec().terms
    if not terms:
        return None
    defaults = {"range": median_range}
    if FAMILIES[terms[0].family].kappa:
        defaults["kappa"] = _DEFAULT_KAPPA
    structure = replace(terms[0], psill=None).structure(**defaults)
    require_sills([structure])
    return structure
