"""Looking at samples and their variograms."""

from __future__ import annotations

from dataclasses import replace

from ..automatic.transform_choice import resolve_transform
from ..kriging.predictor import Predictor
from ..model.model import Model
from ..progress import Progress, stage
from ..samples.samples import Samples
from ..transforms.transform import BoxCox, Transform
from ..validation.paired_variograms import PairedVariogram, paired_variograms
from ..variogram.empirical import Variogram, variogram_of
from ..variogram.exploration import Exploration, explore
from ..variogram.lags import DEFAULT_TOLERANCE, Direction, LagPlan, Lags
from ..variogram.surface import VariogramMap, variogram_map
from .telling import with_warnings


def explore_samples(samples: Samples) -> Exploration:
    """The first look at the values: their distribution, and their outliers.

    Parameters
    ----------
    samples : Samples
        From `prepare_samples` or `prepare_rates`.

    Returns
    -------
    Exploration
        With the `mean`, `deviation`, `quartiles`, `declustered_mean` and `shape` (`skewness`,
        `kurtosis` and the `p_value` of normality). For each sample it has the `quartile`, the
        flags `global_outlier` and `local_outlier`, and the declustering `weight`.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import explore_samples, prepare_samples
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> samples = prepare_samples(x, y, np.r_[500, x[1:]])
    >>> samples.ids[explore_samples(samples).global_outlier].tolist()
    [0]
    """
    return explore(samples)


@with_warnings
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
    """The experimental variogram, in all directions or along one.

    With a trend or covariates it is that of the least-squares residuals.

    Parameters
    ----------
    samples : Samples
        From `prepare_samples` or `prepare_rates`.
    estimator : str
        "matheron" (the classical one), "cressie_hawkins", "median", "pairwise", "new1", "new2",
        "haslett" or "genton".
    max_lag : float, optional
        The cutoff. By default half the largest distance between samples.
    lags : int, sequence of float or CentredLags, optional
        How many lags, or their upper edges. By default 15 of equal width.
    azimuth : float, optional
        The direction, in degrees clockwise from north. By default all directions.
    tolerance : float
        How many degrees a pair may differ from `azimuth`.
    bandwidth : float, optional
        The farthest that a pair may lie from the direction's axis.
    trend : {"constant", "linear", "quadratic"}
        The mean, as a polynomial in x and y. The samples' covariates are added to it.
    boxcox : float or str, optional
        The transform: Box-Cox's lambda (0 is the log), "estimate" to fit lambda, "scores" for
        normal scores, "auto" to choose as the toolbox does, or None for none.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Variogram
        With the mean `lag`, the `upper` edge, the `pairs` and the `gamma` of each lag that has
        pairs.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import estimate_variogram, prepare_samples
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
    >>> estimate_variogram(samples, max_lag=60, lags=3).upper.tolist()
    [20.0, 40.0, 60.0]
    """
    direction = None if azimuth is None else Direction(azimuth, tolerance, bandwidth)
    transform, notes = resolve_transform(
        samples, trend, Transform.read(boxcox), stage(progress, 0, 0)
    )
    lag_classes = Lags.of(samples, max_lag, lags)
    variogram = variogram_of(samples, estimator, lag_classes, direction, trend, transform, progress)
    return replace(variogram, notes=(*notes, *variogram.notes))


@with_warnings
def estimate_variogram_map(
    samples: Samples,
    *,
    max_lag: float | None = None,
    lags: int | None = None,
    trend: str = "constant",
    boxcox: BoxCox = None,
    progress: Progress = None,
) -> VariogramMap:
    """The semivariance in every direction at once, to reveal anisotropy.

    Parameters
    ----------
    samples : Samples
        From `prepare_samples` or `prepare_rates`.
    max_lag : float, optional
        As in `estimate_variogram`.
    lags : int, optional
        The cells from the centre to each side. By default 15.
    trend : str
        As in `estimate_variogram`.
    boxcox : float or str, optional
        As in `estimate_variogram`.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    VariogramMap
        With `gamma` and `pairs` as square arrays, north at the top, and the `cell_size`.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import estimate_variogram_map, prepare_samples
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
    >>> estimate_variogram_map(samples, max_lag=60, lags=3).gamma.shape
    (7, 7)
    """
    lag_classes = Lags.of(samples, max_lag, lags)
    transform, notes = resolve_transform(
        samples, trend, Transform.read(boxcox), stage(progress, 0, 0)
    )
    gamma_map = variogram_map(samples, lag_classes, trend, transform, progress)
    return replace(gamma_map, notes=(*notes, *gamma_map.notes))


def estimate_level_variograms(samples: Samples, model: Model) -> dict[str, PairedVariogram]:
    """The variograms of profiles or series, each beside what a model expects of the same pairs.

    Parameters
    ----------
    samples : Samples
        From `prepare_samples`, with depths or times.
    model : Model
        It also gives the trend, the transform and the bounds.

    Returns
    -------
    dict
        Under "space", of pairs at one level. Under "depth" or "time", of pairs at one place. Each
        has its `lags`, `pairs`, `gamma` and the `expected` gamma.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import estimate_level_variograms, fit_model, prepare_samples
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 20)).repeat(10, axis=1)
    >>> day = np.tile(np.arange(10), 20)
    >>> z = 9 + np.sin(x / 15 + day / 4) + np.cos(y * day) / 5
    >>> samples = prepare_samples(x, y, z, times=day)
    >>> estimate_level_variograms(samples, fit_model(samples))["time"].pairs[:3].tolist()
    [180, 160, 140]
    """
    return paired_variograms(Predictor(samples, model))
