"""Kriging in depth and in time as single calls, for scripts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..automatic.request import Request
from ..geometry.grid import Grid, places_of
from ..kriging.prediction import Prediction, joined_predictions
from ..kriging.problem import checked_covariates
from ..kriging.solvers.search import Search
from ..messages import PepitaError, warn
from ..model.model import Model
from ..model.variable_bounds import with_bounds
from ..progress import Progress, stage, step
from ..transforms.transform import BoxCox
from .fitting import fit_along
from .levels import beyond_notes, read_depths, read_times
from .predictor import AlongPredictor
from .rows import Rows, prepare_rows
from .validation import AlongValidation, validate_along


class KrigedAlong:
    """What `krige_depths` and `krige_times` give."""

    def __init__(self, predictor: AlongPredictor, progress: Progress = None) -> None:
        self._predictor, self._rows, self.model = predictor, predictor.rows, predictor.model
        self.filled, notes = predictor.gaps(progress)
        """For each input row. NaN in those that have a value."""
        self.pred, self.var = self.filled.pred, self.filled.var
        warn(*self._rows.notes, *predictor.notes, *notes)

    def bands(self, levels: Any = None) -> list[str]:
        """The names of the levels that `map` gives, in its order."""
        return self._rows.bands(levels, "levels").names

    def map(
        self,
        targets: Grid | Any,
        levels: Any = None,
        covariates: Any = None,
        progress: Progress = None,
    ) -> Prediction:
        """A band for each level, then the targets' shape. By default the usual levels."""
        bands, samples = self._rows.bands(levels, "levels"), self._rows.samples
        xy, shape = places_of(targets, samples.frame)
        known = checked_covariates(samples, covariates, len(xy))
        warn(*beyond_notes(bands, self._rows.sampled))
        parts = [
            self._predictor.at(xy, bands[at], known, step(progress, at, len(bands)))
            for at in range(len(bands))
        ]
        whole = joined_predictions(parts, [np.arange(len(bands) * len(xy))])
        return whole.reshaped((len(bands), *shape))

    def validate(self, progress: Progress = None) -> AlongValidation:
        """By whole sites and by gaps, beside each level alone."""
        return validate_along(self._predictor, progress)


def krige_depths(
    x: Any,
    y: Any,
    values: Any,
    depths: Any,
    bottoms: Any = None,
    *,
    model: Model | None = None,
    covariates: Any = None,
    covariate_names: Sequence[str] = (),
    crs: str | None = None,
    duplicates: str = "average",
    trend: str = "constant",
    boxcox: BoxCox = "auto",
    search: Search | None = None,
    minimum: float | None = None,
    maximum: float | None = None,
    progress: Progress = None,
) -> KrigedAlong:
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
    KrigedAlong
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
    >>> made = krige_depths(x, y, 9 + np.sin(x / 15) - top / 20 + noise / 200, top, top + 20)
    >>> made.bands(), made.map(Grid.covering((0, 0, 100, 100), 5), "0-30; 30-60").pred.shape
    (['0-20', '20-40', '40-60'], (2, 20, 20))
    """
    ids = _ids(values, depths, depths if bottoms is None else bottoms)
    bottoms = None if bottoms is None else _cells(bottoms)
    levels = read_depths(_cells(depths), bottoms, ids, ("depths", "bottoms"))
    rows = prepare_rows(x, y, values, levels, ids, covariates, covariate_names, crs, duplicates)
    request = Request(trend=trend, boxcox=boxcox, minimum=minimum, maximum=maximum)
    return _kriged(rows, model, request, search, progress)


def krige_times(
    x: Any,
    y: Any,
    values: Any,
    times: Any,
    *,
    date_order: str = "auto",
    model: Model | None = None,
    covariates: Any = None,
    covariate_names: Sequence[str] = (),
    crs: str | None = None,
    duplicates: str = "average",
    trend: str = "constant",
    boxcox: BoxCox = "auto",
    search: Search | None = None,
    minimum: float | None = None,
    maximum: float | None = None,
    progress: Progress = None,
) -> KrigedAlong:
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
    KrigedAlong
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
    >>> made = krige_times(x, y, z, np.datetime64("2005-03-01") + day)
    >>> np.flatnonzero(np.isfinite(made.pred)).tolist(), made.bands()[5]
    ([5], '2005-03-06')
    """
    ids = _ids(values, times)
    levels = read_times(_cells(times), ids, "times", date_order)
    rows = prepare_rows(x, y, values, levels, ids, covariates, covariate_names, crs, duplicates)
    request = Request(trend=trend, boxcox=boxcox, minimum=minimum, maximum=maximum)
    return _kriged(rows, model, request, search, progress)


def _ids(*columns: Any) -> np.ndarray:
    if len(set(lengths := list(map(len, columns)))) > 1:
        raise PepitaError(
            "Each value needs one depth or time: there are {lengths}.", lengths=lengths
        )
    return np.arange(lengths[0])


def _cells(column: Any) -> list[Any]:
    column = np.asarray(column, None if hasattr(column, "dtype") else object)
    return (column.astype("datetime64[ms]") if column.dtype.kind == "M" else column).tolist()


def _kriged(
    rows: Rows, model: Model | None, request: Request, search: Search | None, progress: Progress
) -> KrigedAlong:
    if model is None:
        model = fit_along(rows, request, stage(progress, 0, 0.8))
    model = with_bounds(model, request.minimum, request.maximum)
    return KrigedAlong(AlongPredictor(rows, model, search), stage(progress, 0.8, 1))
