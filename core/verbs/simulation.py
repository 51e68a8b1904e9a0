"""Gaussian simulation, with or without samples."""

from __future__ import annotations

from collections.abc import Iterator
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ..aliases import LevelsAsked
from ..geometry.frame import Frame
from ..geometry.grid import Grid, places_of
from ..kriging.plausibility import PlausibilityCheck
from ..kriging.predictor import Predictor
from ..kriging.problem import KnownMean, checked_covariates
from ..kriging.solvers.search import Search
from ..messages import PepitaError, warn
from ..model.model import Model
from ..model.variable_bounds import with_bounds
from ..progress import Progress
from ..samples.locations import Locations
from ..samples.other_variables import Secondary
from ..samples.samples import Samples
from ..simulation.realisations import bands_without_samples, in_every_band, unconditional


def simulate(
    samples: Samples | None,
    model: Model,
    targets: Grid | ArrayLike,
    *,
    realisations: int = 1,
    seed: int = 0,
    search: Search | None = None,
    mean: KnownMean = None,
    covariates: ArrayLike | None = None,
    minimum: float | None = None,
    maximum: float | None = None,
    secondary: Secondary = None,
    depth: LevelsAsked = None,
    time: LevelsAsked = None,
    progress: Progress = None,
) -> Iterator[np.ndarray]:
    """Gaussian simulation: maps with the model's roughness, each as likely as the others.

    Parameters
    ----------
    samples : Samples or None
        The realisations pass through them. With None the simulation is unconditional.
    model : Model
        It also gives the trend, the transform and the bounds.
    targets : Grid or array_like
        A grid, or (m, 2) points in the samples' CRS.
    realisations : int
        How many.
    seed : int
        The same seed gives the same result.
    search : Search, optional
        The neighbourhood. By default all samples count, through tiles if they are many.
    mean : float or sequence of float, optional
        For simple kriging: the known mean, or the known trend's coefficients, on the scale of the
        transform.
    covariates : array_like, optional
        The covariates at the targets: a row for each point, or the grid's shape and then a column
        for each covariate.
    minimum : float, optional
        What the variable cannot go below, in place of the model's bound.
    maximum : float, optional
        What the variable cannot go above, in place of the model's bound.
    secondary : Samples or sequence of Samples, optional
        As in `krige`.
    depth : optional
        As in `krige`.
    time : optional
        As in `krige`.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Yields
    ------
    numpy.ndarray
        One realisation at a time, in the data's units and the shape of a result of `krige`.
        Its levels are drawn together, so each realisation is one whole profile or series.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import Grid, Model, Structure, prepare_samples, simulate
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
    >>> model = Model(0.01, [Structure("spherical", 1, 80)])
    >>> fields = simulate(samples, model, Grid.covering((0, 0, 100, 100), 10), realisations=2)
    >>> [field.shape for field in fields]
    [(10, 10), (10, 10)]
    """
    model = with_bounds(model, minimum, maximum)
    frame = Frame() if samples is None else samples.frame
    xy, shape = places_of(targets, frame)
    if not np.isfinite(xy).all():
        raise PepitaError("Every target of a simulation needs finite coordinates.")
    if samples is None:
        if np.ndim(np.asarray(mean)):
            raise PepitaError("A known trend needs samples. Without them, give one mean.")
        bands = bands_without_samples(model, depth, time)
        no_covariates = np.empty((len(xy), 0))
        locations = in_every_band(Locations(xy, no_covariates), bands)
        constant_mean = cast(float, mean or 0.0)
        fields = unconditional(model, locations, realisations, seed, constant_mean, progress)
    else:
        bands = samples.bands(depth, time)
        places = Locations(xy, checked_covariates(samples, covariates, len(xy)))
        locations = in_every_band(places, bands)
        predictor = Predictor(samples, model, search, mean=mean, secondary=secondary)
        warn(*predictor.notes, *bands.notes)
        fields = predictor.simulate_at(locations, realisations, seed, progress)
        fields = PlausibilityCheck(samples, predictor.model).watching(fields, locations, warn)
    return (field.reshape(bands.shape + shape).copy() for field in fields)
