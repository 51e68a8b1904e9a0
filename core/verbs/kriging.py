"""Kriging at points, on grids, over polygons and in gaps."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..aliases import Geometry, LevelsAsked
from ..automatic.by_terms import fit_samples
from ..automatic.request import Request
from ..geometry.grid import Grid
from ..geometry.polygons import moved, parts_of
from ..kriging.gaps import filled_gaps
from ..kriging.gridded import TILE, GridCells, TileLoop, mosaic, whole_windows
from ..kriging.indicator import indicator_model, indicator_samples, with_order_relations
from ..kriging.plausibility import PlausibilityCheck
from ..kriging.polygon_filler import CovariatesAt, PolygonFiller
from ..kriging.prediction import Prediction, no_prediction, shortfall_notes, side_by_side
from ..kriging.predictor import Predictor
from ..kriging.problem import KnownMean, checked_covariates
from ..kriging.solvers.search import Search
from ..kriging.targets import places_on
from ..messages import Message, PepitaError, first_few, warn
from ..model.model import Model
from ..model.variable_bounds import with_bounds
from ..progress import Progress, advance, stage, step
from ..samples.bands import Bands
from ..samples.other_variables import Secondary
from ..samples.samples import Samples


def krige(
    samples: Samples,
    model: Model,
    targets: Grid | ArrayLike,
    *,
    search: Search | None = None,
    mean: KnownMean = None,
    secondary: Secondary = None,
    covariates: ArrayLike | None = None,
    support: str = "point",
    block_points: int | None = None,
    minimum: float | None = None,
    maximum: float | None = None,
    executor: Executor | None = None,
    depth: LevelsAsked = None,
    time: LevelsAsked = None,
    progress: Progress = None,
) -> Prediction:
    """Predicts on a grid or at points, by ordinary, universal or simple kriging, or cokriging.

    Parameters
    ----------
    samples : Samples
        From `prepare_samples` or `prepare_rates`.
    model : Model
        It also gives the trend, the transform and the bounds.
    targets : Grid or array_like
        A grid, or (m, 2) points in the samples' CRS.
    search : Search, optional
        The neighbourhood. By default all samples count, through tiles if they are many.
    mean : float or sequence of float, optional
        For simple kriging: the known mean, or the known trend's coefficients, on the scale of the
        transform.
    secondary : Samples or sequence of Samples, optional
        Other variables, for cokriging with a model from `fit_coregionalisation`.
    covariates : array_like, optional
        The covariates at the targets: a row for each point, or the grid's shape and then a column
        for each covariate.
    support : {"point", "signal", "block"}
        A point honours the samples. The signal takes the nugget for measurement error. A block is
        the mean over a cell of the grid.
    block_points : int, optional
        The points along a block's side. By default as many as its variance needs.
    minimum : float, optional
        What the variable cannot go below, in place of the model's bound.
    maximum : float, optional
        What the variable cannot go above, in place of the model's bound.
    executor : concurrent.futures.Executor, optional
        Kriges a grid's tiles, as in other processes or on a cluster. The cells are the same. For a
        grid too large for memory, see `Predictor.tiles`.
    depth : float, str or sequence, optional
        For samples with depths: a point, as 10, a layer, as "0-20", or several, as "0-20; 20-40"
        or a list. By default the samples' usual layers.
    time : float, str, date or sequence, optional
        For samples with times: one, several, or a span, as "2024-03-01 .. 2024-03-31". By default
        all those that were sampled.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Prediction
        With `pred`, `var`, `stderr`, `limits(level)` and `exceedance(threshold)`, in the data's
        units and the targets' shape. They are NaN where no sample is in reach. Unless a single
        level was named, samples in depth or time give a first axis more, with the `bands`: every
        depth at the first time, then at the second, and so on.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import Grid, Model, Structure, krige, prepare_samples
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
    >>> model = Model(0.01, [Structure("spherical", 1, 80)])
    >>> result = krige(samples, model, Grid.covering((0, 0, 100, 100), cell_size=5))
    >>> result.pred.shape, result.var.shape
    ((20, 20), (20, 20))
    """
    bands = samples.bands(depth, time)
    model = with_bounds(model, minimum, maximum)
    predictor = Predictor(
        samples, model, search, mean=mean, secondary=secondary, progress=stage(progress, 0, 0.1)
    )
    prediction, notes = predict_targets(
        predictor,
        targets,
        bands,
        covariates,
        support,
        block_points,
        executor,
        stage(progress, 0.1, 1),
    )
    warn(*predictor.notes, *notes)
    return prediction


def predict_targets(
    predictor: Predictor,
    targets: Grid | ArrayLike,
    bands: Bands,
    covariates: ArrayLike | None,
    support: str = "point",
    block_points: int | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> tuple[Prediction, list[Message]]:
    """Kriges a grid or points in each band. It gives the prediction, and the notes on it."""
    samples = predictor.samples
    plausibility = PlausibilityCheck(samples, predictor.model)
    if isinstance(targets, Grid):
        covariate_rows = checked_covariates(samples, covariates, targets.size)
        cell_covariates = covariate_rows.reshape(*targets.shape, covariate_rows.shape[1])
        points_per_side = predictor.points_in_cells(targets, support, block_points)
        read_cells = GridCells.reader(targets, samples, cell_covariates, points_per_side)
        loop = TileLoop([predictor], bands, plausibility, support)
        tiles = loop.over(targets.tiles(TILE), read_cells, progress, executor)
        prediction = mosaic(whole_windows(tiles, bands), bands.shape + targets.shape)
        return prediction, loop.notes
    if executor is not None:
        raise PepitaError("An executor needs a Grid as the targets.")
    places, shape = places_on(samples, targets, covariates)
    prediction = predictor.predict_bands(places, bands, support, progress=progress)
    plausibility.see_predictions(prediction, places.on(bands.levels))
    shortfalls = shortfall_notes(prediction.unreached, prediction.simplified)
    notes = [*bands.notes, *shortfalls, *plausibility.notes]
    return prediction.reshaped(bands.shape + shape), notes


def krige_polygons(
    samples: Samples,
    model: Model,
    polygons: Sequence[Geometry],
    *,
    search: Search | None = None,
    mean: KnownMean = None,
    secondary: Secondary = None,
    covariates: Callable[[np.ndarray], ArrayLike] | None = None,
    minimum: float | None = None,
    maximum: float | None = None,
    depth: LevelsAsked = None,
    time: LevelsAsked = None,
    progress: Progress = None,
) -> Prediction:
    """The mean over each polygon, such as a field or a stand, with the variance of that mean.

    Parameters
    ----------
    samples : Samples
        From `prepare_samples` or `prepare_rates`.
    model : Model
        It also gives the trend, the transform and the bounds.
    polygons : sequence of shapely geometry
        In the samples' CRS. Among barriers, each one's mean is that of its open part.
    search : Search, optional
        As in `krige`.
    mean : float or sequence of float, optional
        As in `krige`.
    secondary : Samples or sequence of Samples, optional
        As in `krige`.
    covariates : callable, optional
        Given (m, 2) points in the samples' CRS, it returns a row of covariates for each. Where
        up to half of a polygon lacks one, the nearest value in the polygon stands in.
    minimum : float, optional
        As in `krige`.
    maximum : float, optional
        As in `krige`.
    depth : optional
        As in `krige`.
    time : optional
        As in `krige`.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Prediction
        As from `krige`, with an element for each polygon.

    Examples
    --------
    >>> import numpy as np
    >>> from shapely.geometry import box
    >>> from pepita.core import Model, Structure, krige_polygons, prepare_samples
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
    >>> model = Model(0.01, [Structure("spherical", 1, 80)])
    >>> krige_polygons(samples, model, [box(0, 0, 50, 100), box(50, 0, 99, 100)]).pred.round(1)
    array([1.6, 0.4])
    """
    polygons = checked_polygons(polygons)
    bands = samples.bands(depth, time)
    frame = samples.frame
    model = with_bounds(model, minimum, maximum)
    predictor = Predictor(samples, model, search, mean=mean, secondary=secondary)
    filler = PolygonFiller(predictor.ensemble, covariates_in_frame(samples, covariates))
    means = []
    for index, polygon in enumerate(polygons):
        polygon_progress = step(progress, index, len(polygons))
        advance(polygon_progress, 0)
        points, shares = filler.fill(moved(polygon, frame.project), index)
        means.append(predictor.predict_mean_at(points, shares, bands, progress=polygon_progress))
    prediction = side_by_side(means)
    warn(*predictor.notes, *bands.notes, *filler.notes)
    missing_by_band = np.isnan(prediction.pred).reshape(-1, len(polygons))
    unpredicted = np.flatnonzero(missing_by_band.any(axis=0)).tolist()
    if unpredicted:
        warn(no_prediction(unpredicted))
    return prediction


def covariates_in_frame(
    samples: Samples, covariates: Callable[[np.ndarray], ArrayLike] | None
) -> CovariatesAt:
    """A script's function for the covariates, made to take places in the frame, and checked."""

    def covariates_at(xy: np.ndarray) -> np.ndarray:
        table = None if covariates is None else covariates(samples.frame.restore(xy))
        return checked_covariates(samples, table, len(xy))

    return covariates_at


def checked_polygons(shapes: Geometry | Sequence[Geometry]) -> list[Geometry]:
    """One polygon or several as a list. It refuses any that is invalid or has no area."""
    polygons = [shapes] if hasattr(shapes, "geom_type") else list(shapes)
    unusable = [index for index, shape in enumerate(polygons) if not _is_polygon(shape)]
    if unusable or not polygons:
        raise PepitaError(
            "Every target must be a valid polygon with an area. These are not: {ids}.",
            ids=first_few(unusable) or Message("none"),
        )
    return polygons


def _is_polygon(shape: Geometry) -> bool:
    return hasattr(shape, "geom_type") and bool(parts_of(shape)) and shape.is_valid


def krige_indicators(
    samples: Samples,
    thresholds: float | Sequence[float],
    targets: Grid | ArrayLike,
    *,
    model: Model | None = None,
    family: str = "auto",
    search: Search | None = None,
    covariates: ArrayLike | None = None,
    support: str = "point",
    depth: LevelsAsked = None,
    time: LevelsAsked = None,
    progress: Progress = None,
) -> np.ndarray:
    """Indicator kriging: the probability of a value above each threshold, with no distribution.

    Parameters
    ----------
    samples : Samples
        From `prepare_samples`.
    thresholds : float or sequence of float
        In the data's units.
    targets : Grid or array_like
        As in `krige`.
    model : Model, optional
        Of the zeros and ones, for every threshold. By default each gets a fit of its own.
    family : str
        Of those fits, as in `fit_model`.
    search : Search, optional
        As in `krige`.
    covariates : array_like, optional
        As in `krige`.
    support : str
        As in `krige`.
    depth : optional
        As in `krige`.
    time : optional
        As in `krige`.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    numpy.ndarray
        In the shape of `thresholds`, and then that of a result of `krige`. The probabilities lie
        between 0 and 1, and never rise with the threshold.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import krige_indicators, prepare_samples
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
    >>> krige_indicators(samples, [1, 2], [[20, 90], [70, 10]]).round().tolist()
    [[1.0, 0.0], [1.0, 0.0]]
    """
    cutoffs = np.ravel(thresholds).astype(float).tolist()
    bands = samples.bands(depth, time)
    if not cutoffs:
        raise PepitaError("The probability of exceeding needs a threshold. Give one.")
    indicators = [indicator_samples(samples, cutoff) for cutoff in cutoffs]
    maps = []
    for index, indicator in enumerate(indicators):
        cutoff_progress = step(progress, index, len(cutoffs))
        fit = model or fit_samples(
            indicator, Request(family, local_variance=False), stage(cutoff_progress, 0, 0.5)
        )
        bounded_model = with_bounds(indicator_model(fit), 0, 1)
        predictor = Predictor(indicator, bounded_model, search)
        prediction, notes = predict_targets(
            predictor, targets, bands, covariates, support, progress=stage(cutoff_progress, 0.5, 1)
        )
        warn(*indicator.notes, *fit.notes, *predictor.notes, *notes)
        maps.append(prediction.pred)
    probabilities = with_order_relations(cutoffs, np.array(maps))
    return probabilities.reshape(np.shape(thresholds) + probabilities.shape[1:])


def fill_gaps(
    samples: Samples,
    model: Model,
    *,
    search: Search | None = None,
    mean: KnownMean = None,
    secondary: Secondary = None,
    minimum: float | None = None,
    maximum: float | None = None,
    progress: Progress = None,
) -> Prediction:
    """Predicts the rows of profiles or series that were given with no value.

    Parameters
    ----------
    samples : Samples
        From `prepare_samples`, with depths or times.
    model : Model
        It also gives the trend, the transform and the bounds.
    search : Search, optional
        As in `krige`.
    mean : float or sequence of float, optional
        As in `krige`.
    secondary : Samples or sequence of Samples, optional
        As in `krige`.
    minimum : float, optional
        As in `krige`.
    maximum : float, optional
        As in `krige`.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Prediction
        With an element for each row that was given, in that order. It is NaN where the row has a
        value.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import fill_gaps, fit_model, prepare_samples
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 20)).repeat(10, axis=1)
    >>> day = np.tile(np.arange(10), 20)
    >>> z = 9 + np.sin(x / 15 + day / 4) + np.cos(y * day) / 5
    >>> z[5] = np.nan
    >>> samples = prepare_samples(x, y, z, times=day)
    >>> np.flatnonzero(np.isfinite(fill_gaps(samples, fit_model(samples)).pred)).tolist()
    [5]
    """
    model = with_bounds(model, minimum, maximum)
    predictor = Predictor(samples, model, search, mean=mean, secondary=secondary)
    filled, notes = filled_gaps(predictor, progress)
    warn(*predictor.notes, *notes)
    return filled
