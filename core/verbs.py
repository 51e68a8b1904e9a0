"""The steps of a study as single calls, for scripts.

Each passes its cautions on as `PepitaWarning`, so that nothing is dropped or altered silently.
"""

from __future__ import annotations

import functools
import warnings
from collections.abc import Iterable, Iterator
from typing import Any, Callable, TypeVar, cast

import numpy as np

from .dependence.replicates import Replicates
from .dependence.significance import DependenceTest, run_test
from .fitting import coregionalisation
from .fitting.fitter import Fit
from .fitting.request import Request
from .kriging.grid import Grid
from .kriging.prediction import Prediction, shortfall_notes
from .kriging.predictor import Predictor
from .kriging.search import Search
from .messages import Caution, Message, PepitaError, PepitaWarning
from .model import file
from .model.model import Model
from .progress import Progress, stage
from .samples import preparation
from .samples.frame import Frame
from .samples.samples import Samples
from .samples.transform import BoxCox, resolve_boxcox
from .simulation.realisations import unconditional
from .validation.schemes import cross_validation, predictive_validation
from .validation.scores import Validation
from .variogram import empirical
from .variogram.lags import Lags

Function = TypeVar("Function", bound=Callable[..., Any])


def _warn(notes: Iterable[Message]) -> None:
    for note in notes:
        if isinstance(note, Caution):
            warnings.warn(PepitaWarning(note), stacklevel=3)


def _warning(function: Function) -> Function:
    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        result = function(*args, **kwargs)
        _warn(result.notes)
        return result

    return cast(Function, call)


prepare_samples = _warning(preparation.prepare_samples)
estimate_variogram = _warning(empirical.estimate_variogram)
fit_coregionalisation = _warning(coregionalisation.fit_coregionalisation)
read_model = _warning(file.read_model)


@_warning
def fit_model(samples: Samples, *, progress: Progress = None, **options: Any) -> Fit:
    """Fits a model: by default the automatic one. The options are those of `pepita:fit`:

    `family`, `method`, `anisotropy`, `structures`, `trend`, `boxcox`, `p`; held when given,
    `nugget`, `psill`, `range`, `kappa`, `azimuth`, `ratio`; and for least squares `estimator`,
    `max_lag`, `lags`.
    """
    request = Request(**options)
    return request.fit(request.fitter(samples), progress).fit


def krige(
    samples: Samples,
    model: Model,
    targets: Grid | Any,
    *,
    search: Search | None = None,
    mean: float | None = None,
    secondary: Samples | None = None,
    covariates: Any = None,
    support: str = "point",
    progress: Progress = None,
) -> Prediction:
    """Predicts on a grid, or at (m, 2) points in the samples' CRS.

    The model gives the trend and transform, `mean` simple kriging, and `secondary` cokriging.
    `covariates` has a row for each target, or the grid's shape and then a column for each.
    """
    predictor = Predictor(
        samples, model, search, mean=mean, secondary=secondary, progress=stage(progress, 0, 0.1)
    )
    xy, shape = _places(targets, samples.frame)
    offsets = None
    if support == "block" and isinstance(targets, Grid):
        offsets = targets.cell_offsets(targets.centres(), samples.frame)
    result = predictor.predict(
        xy, covariates, support=support, offsets=offsets, progress=stage(progress, 0.1, 1)
    )
    _warn([*predictor.notes, *shortfall_notes(result.unreached, result.simplified)])
    return result.reshaped(shape)


@_warning
def validate(
    samples: Samples,
    model: Model,
    *,
    scheme: str = "loo",
    folds: int = 10,
    seed: int = 0,
    test: Samples | None = None,
    search: Search | None = None,
    mean: float | None = None,
    secondary: Samples | None = None,
    progress: Progress = None,
) -> Validation:
    """Cross-validates by "loo", "kfold" or "blocks", or predicts the `test` samples."""
    predictor = Predictor(samples, model, search, mean=mean, secondary=secondary)
    if test is not None:
        return predictive_validation(predictor, test, progress)
    return cross_validation(predictor, scheme, folds, seed, progress)


@_warning
def assess_dependence(
    samples: Samples,
    *,
    kind: str = "permutation",
    replicates: int = 999,
    seed: int = 0,
    estimator: str = "matheron",
    max_lag: float | None = None,
    lags: int | None = None,
    trend: str = "constant",
    boxcox: BoxCox = None,
    progress: Progress = None,
) -> DependenceTest:
    """Tests "no spatial dependence" by "permutation" or "simulation". See its `p_value`."""
    power = resolve_boxcox(samples, trend, boxcox)
    source = Replicates(samples, estimator, Lags.of(samples, max_lag, lags), None, trend, power)
    return run_test(source, kind, replicates, seed, progress=progress)


def simulate(
    samples: Samples | None,
    model: Model,
    targets: Grid | Any,
    *,
    realisations: int = 1,
    seed: int = 0,
    search: Search | None = None,
    mean: float | None = None,
    covariates: Any = None,
    progress: Progress = None,
) -> Iterator[np.ndarray]:
    """Yields realisations one by one, through the samples or, given None, unconditional."""
    xy, shape = _places(targets, Frame() if samples is None else samples.frame)
    if not np.isfinite(xy).all():
        raise PepitaError("Every target of a simulation needs finite coordinates.")
    if samples is None:
        fields = unconditional(model, xy, realisations, seed, mean or 0.0, progress)
    else:
        predictor = Predictor(samples, model, search, mean=mean)
        _warn(predictor.notes)
        fields = predictor.simulate(xy, covariates, realisations, seed, progress)
    return (field.reshape(shape).copy() for field in fields)


def _places(targets: Grid | Any, frame: Frame) -> tuple[np.ndarray, tuple[int, ...]]:
    if isinstance(targets, Grid):
        return frame.project(targets.centres(), targets.crs), targets.shape
    xy = np.asarray(targets, float)
    if xy.shape[-1:] != (2,):
        raise PepitaError("Targets must be a Grid or (m, 2) points, not {shape}.", shape=xy.shape)
    return frame.project(xy.reshape(-1, 2)), xy.shape[:-1]
