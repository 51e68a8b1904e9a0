"""Kriging in depth and in time as single calls: `prepare_samples`, `fit_model` and `fill_gaps`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from numpy.typing import ArrayLike

from ..aliases import LevelsAsked
from ..automatic.by_terms import fit_samples
from ..automatic.level_gain import LevelGain, level_gain
from ..automatic.request import Request
from ..geometry.grid import Grid
from ..kriging.gaps import filled_gaps
from ..kriging.prediction import Prediction
from ..kriging.predictor import Predictor
from ..kriging.solvers.search import Search
from ..messages import warn
from ..model.model import Model
from ..model.variable_bounds import with_bounds
from ..progress import Progress, stage
from ..samples.bands import Bands
from ..samples.intervals import LevelColumn
from ..samples.preparation import prepare_samples
from ..samples.samples import Samples
from ..transforms.transform import BoxCox
from .kriging import predict_targets


class KrigedLevels:
    """Profiles or series with their model and their gaps filled, ready to map and to validate."""

    def __init__(self, predictor: Predictor, progress: Progress = None) -> None:
        self._predictor = predictor
        self.model = replace(predictor.model, notes=())
        self.filled, notes = filled_gaps(predictor, progress)
        """A prediction for each input row. It is NaN in those that have a value."""
        self.pred = self.filled.pred
        self.var = self.filled.var
        warn(*predictor.samples.notes, *predictor.notes, *notes)

    def bands(self, levels: LevelsAsked = None) -> list[str]:
        """The names of the levels that `map` gives, in its order."""
        return self._bands(levels).names

    def map(
        self,
        targets: Grid | ArrayLike,
        levels: LevelsAsked = None,
        covariates: ArrayLike | None = None,
        progress: Progress = None,
    ) -> Prediction:
        """Kriges the targets at each level, by default the usual ones. The bands come first."""
        bands = self._bands(levels)
        prediction, notes = predict_targets(
            self._predictor, targets, bands, covariates, progress=progress
        )
        warn(*notes)
        return prediction

    def validate(self, progress: Progress = None) -> LevelGain:
        """Cross-validates by whole sites and by gaps, beside kriging each level alone."""
        return level_gain(self._predictor, progress)

    def _bands(self, levels: LevelsAsked) -> Bands:
        samples = self._predictor.samples
        [axis] = samples.levels.kinds
        bands = samples.bands(**{axis: levels}, titles={axis: "levels"})
        return replace(bands, shape=(len(bands),))


def krige_depths(
    x: ArrayLike,
    y: ArrayLike,
    values: ArrayLike,
    depths: LevelColumn,
    bottoms: LevelColumn | None = None,
    *,
    model: Model | None = None,
    covariates: ArrayLike | None = None,
    covariate_names: Sequence[str] = (),
    crs: str | None = None,
    duplicates: str = "average",
    trend: str = "constant",
    boxcox: BoxCox = "auto",
    search: Search | None = None,
    minimum: float | None = None,
    maximum: float | None = None,
    progress: Progress = None,
) -> KrigedLevels:
    """Kriges profiles: it fills their gaps, and maps any depth or layer.

    Parameters
    ----------
    x : array_like
        Eastings, or longitudes.
    y : array_like
        Northings, or latitudes.
    values : array_like
        What was measured. NaN is a gap to fill.
    depths : array_like
        Each row's depth, its layer's top, or a text such as "0-20 cm".
    bottoms : array_like, optional
        Each layer's bottom. A layer's value is its mean over that thickness.
    model : Model, optional
        One with `along`. By default it is fitted.
    covariates : array_like, optional
        A row for each row, with a column for each covariate. Those that help are a linear drift.
    covariate_names : sequence of str
        One for each column of `covariates`.
    crs : str, optional
        Anything that pyproj reads. With longitude and latitude, distances are metres.
    duplicates : {"average", "keep", "stop"}
        What to do with rows that share both their place and their depth or time.
    trend : {"constant", "linear", "quadratic"}
        The mean of a fitted model, as a polynomial in x and y.
    boxcox : float or str, optional
        The transform of a fitted model, as in `fit_model`.
    search : Search, optional
        The neighbourhood. `Search(0)` takes all the samples at once.
    minimum : float, optional
        What the variable cannot go below.
    maximum : float, optional
        What the variable cannot go above.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    KrigedLevels
        With the `model`, and `pred` and `var` for the rows that have no value, whose
        `limits()` are those of `filled`. Its
        `map(targets, levels)` gives a prediction with a band for each level, `bands(levels)` their
        names, and `validate()` the errors at whole `sites` and in `gaps`.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import Grid, krige_depths
    >>> x, y, noise = np.random.default_rng(0).uniform(0, 100, (3, 90))
    >>> x, y, top = x[:30].repeat(3), y[:30].repeat(3), np.tile([0, 20, 40], 30)
    >>> kriged = krige_depths(x, y, 9 + np.sin(x / 15) - top / 20 + noise / 200, top, top + 20)
    >>> kriged.bands(), kriged.map(Grid.covering((0, 0, 100, 100), 5), "0-30; 30-60").pred.shape
    (['0-20', '20-40', '40-60'], (2, 20, 20))
    """
    samples = prepare_samples(
        x,
        y,
        values,
        covariates=covariates,
        covariate_names=covariate_names,
        crs=crs,
        duplicates=duplicates,
        depths=depths,
        bottoms=bottoms,
    )
    request = Request(trend=trend, boxcox=boxcox, minimum=minimum, maximum=maximum)
    return _fit_and_fill(samples, model, request, search, progress)


def krige_times(
    x: ArrayLike,
    y: ArrayLike,
    values: ArrayLike,
    times: LevelColumn,
    *,
    date_order: str = "auto",
    model: Model | None = None,
    covariates: ArrayLike | None = None,
    covariate_names: Sequence[str] = (),
    crs: str | None = None,
    duplicates: str = "average",
    trend: str = "constant",
    boxcox: BoxCox = "auto",
    search: Search | None = None,
    minimum: float | None = None,
    maximum: float | None = None,
    progress: Progress = None,
) -> KrigedLevels:
    """Kriges the series of stations: it fills their gaps, and maps any time.

    Parameters
    ----------
    x : array_like
        Eastings, or longitudes.
    y : array_like
        Northings, or latitudes.
    values : array_like
        What was measured. NaN is a gap to fill.
    times : array_like
        Each row's date, with or without a time of day, as an object or a text. Or numbers.
    date_order : {"auto", "dmy", "mdy", "ymd"}
        For texts such as 01/02/2005, where no other date shows which part is the day.
    model : Model, optional
        One with `along`. By default it is fitted.
    covariates : array_like, optional
        A row for each row, with a column for each covariate. Those that help are a linear drift.
    covariate_names : sequence of str
        One for each column of `covariates`.
    crs : str, optional
        Anything that pyproj reads. With longitude and latitude, distances are metres.
    duplicates : {"average", "keep", "stop"}
        What to do with rows that share both their place and their depth or time.
    trend : {"constant", "linear", "quadratic"}
        The mean of a fitted model, as a polynomial in x and y.
    boxcox : float or str, optional
        The transform of a fitted model, as in `fit_model`.
    search : Search, optional
        The neighbourhood. `Search(0)` takes all the samples at once.
    minimum : float, optional
        What the variable cannot go below.
    maximum : float, optional
        What the variable cannot go above.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    KrigedLevels
        With the `model`, and `pred` and `var` for the rows that have no value, whose
        `limits()` are those of `filled`. Its
        `map(targets, levels)` gives a prediction with a band for each level, `bands(levels)` their
        names, and `validate()` the errors at whole `sites` and in `gaps`.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import krige_times
    >>> x, y, noise = np.random.default_rng(0).uniform(0, 100, (3, 200))
    >>> x, y, day = x[:20].repeat(10), y[:20].repeat(10), np.tile(np.arange(10), 20)
    >>> z = 9 + np.sin(x / 15 + day / 4) + noise / 200
    >>> z[5] = np.nan
    >>> kriged = krige_times(x, y, z, np.datetime64("2005-03-01") + day.astype("timedelta64[D]"))
    >>> np.flatnonzero(np.isfinite(kriged.pred)).tolist(), kriged.bands()[5]
    ([5], '2005-03-06')
    """
    samples = prepare_samples(
        x,
        y,
        values,
        covariates=covariates,
        covariate_names=covariate_names,
        crs=crs,
        duplicates=duplicates,
        times=times,
        date_order=date_order,
    )
    request = Request(trend=trend, boxcox=boxcox, minimum=minimum, maximum=maximum)
    return _fit_and_fill(samples, model, request, search, progress)


def _fit_and_fill(
    samples: Samples,
    model: Model | None,
    request: Request,
    search: Search | None,
    progress: Progress,
) -> KrigedLevels:
    if model is None:
        fit = fit_samples(samples, request, stage(progress, 0, 0.8))
        model = replace(fit.model, notes=fit.notes)
    model = with_bounds(model, request.minimum, request.maximum)
    return KrigedLevels(Predictor(samples, model, search), stage(progress, 0.8, 1))
