"""Totals over polygons, and areas above a threshold."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..aliases import Geometry, LevelsAsked
from ..decisions.totals.results import Totals
from ..decisions.totals.summing import Question, add_up
from ..geometry.polygons import moved
from ..kriging.predictor import Predictor
from ..kriging.problem import KnownMean
from ..kriging.solvers.search import Search
from ..messages import PepitaError, warn
from ..model.model import Model
from ..model.variable_bounds import with_bounds
from ..progress import Progress, stage
from ..samples.other_variables import Secondary
from ..samples.samples import Samples
from .kriging import checked_polygons, covariates_in_frame


def totals(
    samples: Samples,
    model: Model,
    polygons: Sequence[Geometry],
    *,
    groups: Sequence[Hashable] | None = None,
    factor: float = 1.0,
    threshold: float | None = None,
    level: float = 0.95,
    search: Search | None = None,
    mean: KnownMean = None,
    secondary: Secondary = None,
    covariates: Callable[[np.ndarray], ArrayLike] | None = None,
    minimum: float | None = None,
    maximum: float | None = None,
    depth: LevelsAsked = None,
    time: LevelsAsked = None,
    progress: Progress = None,
) -> Totals:
    """How much there is in each polygon, in groups of them and in all, with intervals.

    A total is the mean times the hectares times `factor`, and in depth also times the thickness in
    metres. Without a CRS, the coordinates are taken for metres.

    Parameters
    ----------
    samples : Samples
        From `prepare_samples` or `prepare_rates`.
    model : Model
        It also gives the trend, the transform and the bounds.
    polygons : sequence of shapely geometry
        In the samples' CRS. Where they overlap, the ground counts once in a sum.
    groups : sequence, optional
        Each polygon's group, such as its owner or its species.
    factor : float
        What turns a value times a hectare into the total's unit.
    threshold : float, optional
        For the area above it, in the data's units.
    level : float
        The probability that an interval holds the truth.
    search : Search, optional
        As in `krige`.
    mean : float or sequence of float, optional
        As in `krige`.
    secondary : Samples or sequence of Samples, optional
        As in `krige`.
    covariates : callable, optional
        As in `krige_polygons`.
    minimum : float, optional
        As in `krige`.
    maximum : float, optional
        As in `krige`.
    depth : optional
        Layers, as in `krige`. They need a unit, as in "0-30 cm", unless the samples have one.
    time : optional
        As in `krige`.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Totals
        With rows for the `polygons`, the `groups` and the `whole`.

    Examples
    --------
    >>> import numpy as np
    >>> from shapely.geometry import box
    >>> from pepita.core import Model, Structure, prepare_samples, totals
    >>> x, y = np.random.default_rng(0).uniform(0, 1000, (2, 80))
    >>> samples = prepare_samples(x, y, 100 + 20 * np.sin(x / 150))
    >>> model = Model(10, [Structure("spherical", 200, 500)])
    >>> stands = [box(0, 0, 400, 1000), box(400, 0, 1000, 1000)]
    >>> result = totals(samples, model, stands)
    >>> [round(row.hectares) for row in result.polygons], round(result.overall.total, -2)
    ([40, 60], 10000.0)
    """
    polygons = checked_polygons(polygons)
    if groups is not None and len(groups) != len(polygons):
        raise PepitaError(
            "Each polygon needs one group: there are {lengths}.",
            lengths=[len(polygons), len(groups)],
        )
    question = Question(samples.bands(depth, time), factor, threshold, level)
    model = with_bounds(model, minimum, maximum)
    predictor = Predictor(
        samples, model, search, mean=mean, secondary=secondary, progress=stage(progress, 0, 0.1)
    )
    result = add_up(
        predictor,
        question,
        [moved(polygon, samples.frame.project) for polygon in polygons],
        range(len(polygons)),
        groups,
        covariates_in_frame(samples, covariates),
        stage(progress, 0.1, 1),
    )
    warn(*predictor.notes, *result.notes)
    return result
