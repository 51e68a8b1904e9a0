"""The steps of a study as single calls, for scripts.

Each passes its cautions on as `PepitaWarning`, so that nothing is dropped or altered silently.
"""

from __future__ import annotations

import functools
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Callable, TypeVar, cast

import numpy as np

from .automatic.request import Request
from .automatic.scales import resolve_transform
from .cleaning import cleaning
from .decisions import classes, planning, zoning
from .dependence.replicates import Replicates
from .dependence.significance import DependenceTest, run_test
from .fitting import coregionalisation
from .fitting.fitter import Fit
from .geometry.frame import Frame
from .geometry.grid import Grid
from .kriging import mean as means
from .kriging import predictor as kriging
from .kriging.oddities import Oddities
from .kriging.prediction import Prediction, shortfall_notes
from .kriging.problem import KnownMean, checked_covariates
from .kriging.solvers.search import Search
from .messages import Caution, Message, PepitaError, PepitaWarning
from .model import file
from .model.model import Model
from .model.variable_bounds import with_bounds
from .progress import Progress, stage
from .samples import preparation, rates
from .samples.samples import Samples
from .simulation.realisations import conditional, unconditional
from .surveying import whole
from .surveying.findings import Finding
from .transforms.transform import BoxCox, Transform
from .validation import interpolators
from .validation.schemes import cross_validation, predictive_validation
from .validation.scores import Validation
from .validation.second_variable import gain_notes
from .variogram.empirical import Variogram, variogram_of
from .variogram.lags import DEFAULT_TOLERANCE, Direction, LagPlan, Lags

Function = TypeVar("Function", bound=Callable[..., Any])


def _warn(*notes: Message) -> None:
    for note in notes:
        if isinstance(note, Caution):
            warnings.warn(PepitaWarning(note), stacklevel=3)


def _warning(function: Function) -> Function:
    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        result = function(*args, **kwargs)
        _warn(*result.notes)
        return result

    return cast(Function, call)


prepare_samples = _warning(preparation.prepare_samples)
fit_coregionalisation = _warning(coregionalisation.fit_coregionalisation)
read_model = _warning(file.read_model)
estimate_mean = _warning(means.estimate_mean)
compare_interpolators = _warning(interpolators.compare_interpolators)
prepare_rates = _warning(rates.prepare_rates)
clean = _warning(cleaning.clean)
classify = _warning(classes.classify)
find_zones = _warning(zoning.find_zones)
plan_samples = _warning(planning.plan_samples)


class Predictor(kriging.Predictor):
    """A model joined to its samples, ready to predict and to simulate anywhere."""

    def simulate(
        self,
        xy: np.ndarray,
        covariates: np.ndarray | None = None,
        realisations: int = 1,
        seed: int = 0,
        progress: Progress = None,
    ) -> Iterator[np.ndarray]:
        """Yields realisations at (m, 2) places, one by one. They pass through the samples."""
        return conditional(self, xy, covariates, realisations, seed, progress)


@_warning
def estimate_variogram(
    samples: Samples,
    *,
    estimator: str = "matheron",
    max_lag: float | None = None,
    lags: LagPlan = None,
    azimuth: float | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    bandwidth: float | None = None,
    trend: str = "constant",
    boxcox: BoxCox = None,
    progress: Progress = None,
) -> Variogram:
    """The variogram in all directions, or along `azimuth`.

    The default is 15 lags up to half the largest distance. `lags` may also be their upper edges,
    or `CentredLags`. With a trend or covariates it is the
    variogram of the least-squares residuals. A direction without pairs has no rows.
    """
    direction = None if azimuth is None else Direction(azimuth, tolerance, bandwidth)
    transform, notes = resolve_transform(
        samples, trend, Transform.read(boxcox), stage(progress, 0, 0)
    )
    edges = Lags.of(samples, max_lag, lags)
    found = variogram_of(samples, estimator, edges, direction, trend, transform, progress)
    return replace(found, notes=(*notes, *found.notes))


@_warning
def fit_model(samples: Samples, *, progress: Progress = None, **options: Any) -> Fit:
    """Fits a model: by default the automatic one. The options are those of `pepita:fit`:

    `family`, `method`, `anisotropy`, `structures`, `trend`, `boxcox`, `p`; held when given,
    `nugget`, `psill`, `range`, `kappa`, `azimuth`, `ratio`; and for least squares `estimator`,
    `max_lag`, `lags`. `boxcox="auto"` chooses the scale, as the toolbox does for people.
    `minimum` and `maximum` are what the variable cannot pass.
    """
    request = Request(**options)
    return request.fit(request.fitter(samples), progress).fit


def krige(
    samples: Samples,
    model: Model,
    targets: Grid | Any,
    *,
    search: Search | None = None,
    mean: KnownMean = None,
    secondary: Samples | None = None,
    covariates: Any = None,
    support: str = "point",
    block_points: int | None = None,
    minimum: float | None = None,
    maximum: float | None = None,
    progress: Progress = None,
) -> Prediction:
    """Predicts on a grid, or at (m, 2) points in the samples' CRS.

    The model gives the trend and transform, `mean` simple kriging, and `secondary` cokriging.
    `covariates` has a row for each target, or the grid's shape and then a column for each.
    Blocks have `block_points` along a side: by default, as many as their variance needs.
    """
    model = with_bounds(model, minimum, maximum)
    predictor = Predictor(
        samples, model, search, mean=mean, secondary=secondary, progress=stage(progress, 0, 0.1)
    )
    xy, shape = _places(targets, samples.frame)
    offsets = None
    if support == "block" and isinstance(targets, Grid):
        side = predictor.block_points(targets) if block_points is None else block_points
        offsets = targets.cell_offsets(targets.centres(), samples.frame, side)
    result = predictor.predict(
        xy, covariates, support=support, offsets=offsets, progress=stage(progress, 0.1, 1)
    )
    oddities = Oddities(samples, predictor.model)
    oddities.see_predictions(result.pred, xy, checked_covariates(samples, covariates, len(xy)))
    _warn(*predictor.notes, *shortfall_notes(result.unreached, result.simplified), *oddities.notes)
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
    mean: KnownMean = None,
    secondary: Samples | None = None,
    minimum: float | None = None,
    maximum: float | None = None,
    progress: Progress = None,
) -> Validation:
    """Cross-validates by "loo", "kfold", "blocks" or "lines", or predicts the `test` samples."""
    model = with_bounds(model, minimum, maximum)
    predictor = Predictor(samples, model, search, mean=mean, secondary=secondary)
    if test is not None:
        return predictive_validation(predictor, test, progress)
    made = cross_validation(predictor, scheme, folds, seed, progress)
    return replace(made, notes=(*made.notes, *gain_notes(predictor)))


@_warning
def assess_dependence(
    samples: Samples,
    *,
    kind: str = "permutation",
    replicates: int = 999,
    seed: int = 0,
    estimator: str = "matheron",
    max_lag: float | None = None,
    lags: LagPlan = None,
    trend: str = "constant",
    boxcox: BoxCox = None,
    progress: Progress = None,
) -> DependenceTest:
    """Tests "no spatial dependence" by "permutation" or "simulation". See its `p_value`."""
    transform = resolve_transform(samples, trend, Transform.read(boxcox), stage(progress, 0, 0))[0]
    source = Replicates(samples, estimator, Lags.of(samples, max_lag, lags), None, trend, transform)
    return run_test(source, kind, replicates, seed, progress=progress)


def survey(
    x: Any,
    y: Any,
    variables: Any,
    *,
    groups: Any = None,
    crs: str | None = None,
    duplicates: str = "average",
    grid: Grid | None = None,
    search: Search | None = None,
    models: Any = None,
    progress: Progress = None,
    **options: Any,
) -> list[Finding]:
    """Describes, fits, tests and validates each variable in each group, and maps it on `grid`."""
    request = Request(**{"boxcox": "auto", **options})
    common = whole.Survey(request, crs, duplicates, grid, search, models or {})
    findings = common.findings(x, y, variables, groups, progress)
    for each in findings:
        said = [n for n in (*each.notes, each.error) if isinstance(n, (Caution, PepitaError))]
        _warn(*(Caution("{name}: {text}", name=each.name, text=note) for note in said))
    return findings


def simulate(
    samples: Samples | None,
    model: Model,
    targets: Grid | Any,
    *,
    realisations: int = 1,
    seed: int = 0,
    search: Search | None = None,
    mean: KnownMean = None,
    covariates: Any = None,
    minimum: float | None = None,
    maximum: float | None = None,
    progress: Progress = None,
) -> Iterator[np.ndarray]:
    """Yields realisations one by one, through the samples or, given None, unconditional."""
    xy, shape = _places(targets, Frame() if samples is None else samples.frame)
    if not np.isfinite(xy).all():
        raise PepitaError("Every target of a simulation needs finite coordinates.")
    model = with_bounds(model, minimum, maximum)
    if samples is None:
        if np.ndim(np.asarray(mean)):
            raise PepitaError("A known trend needs samples. Without them, give one mean.")
        fields = unconditional(model, xy, realisations, seed, cast(float, mean or 0.0), progress)
    else:
        predictor = Predictor(samples, model, search, mean=mean)
        _warn(*predictor.notes)
        known = checked_covariates(samples, covariates, len(xy))
        fields = Oddities(samples, predictor.model).watching(
            conditional(predictor, xy, known, realisations, seed, progress), xy, known, _warn
        )
    return (field.reshape(shape).copy() for field in fields)


def _places(targets: Grid | Any, frame: Frame) -> tuple[np.ndarray, tuple[int, ...]]:
    if isinstance(targets, Grid):
        return frame.project(targets.centres(), targets.crs), targets.shape
    xy = np.asarray(targets, float)
    if xy.shape[-1:] != (2,):
        raise PepitaError("Targets must be a Grid or (m, 2) points, not {shape}.", shape=xy.shape)
    return frame.project(xy.reshape(-1, 2)), xy.shape[:-1]
