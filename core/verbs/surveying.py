"""Many variables in one call."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ..automatic.request import Request
from ..checks import options_of
from ..geometry.grid import Grid
from ..kriging.solvers.search import Search
from ..messages import Caution, PepitaError, warn
from ..model.model import Model
from ..model.structure import DEFAULT_P
from ..progress import Progress
from ..surveying.findings import Finding
from ..surveying.whole import SurveySettings
from ..transforms.transform import BoxCox
from ..variogram.lags import LagPlan


def survey(
    x: Any,
    y: Any,
    variables: Mapping[str, Any],
    *,
    groups: Sequence[Any] | None = None,
    crs: str | None = None,
    duplicates: str = "average",
    grid: Grid | None = None,
    search: Search | None = None,
    models: Mapping[str, Model] | None = None,
    family: str = "auto",
    method: str = "auto",
    anisotropy: str = "auto",
    structures: int = 1,
    trend: str = "constant",
    boxcox: BoxCox = "auto",
    nugget: float | None = None,
    psill: float | None = None,
    range: float | None = None,
    kappa: float | None = None,
    azimuth: float | None = None,
    ratio: float | None = None,
    p: float = DEFAULT_P,
    estimator: str = "matheron",
    max_lag: float | None = None,
    lags: LagPlan = None,
    minimum: float | None = None,
    maximum: float | None = None,
    within: Any = None,
    barriers: Any = None,
    progress: Progress = None,
) -> list[Finding]:
    """Describes, fits, tests, validates and maps each variable in each group.

    A variable that cannot be done gets an `error`, and the others go on.

    Parameters
    ----------
    x : array_like
        Eastings, or longitudes.
    y : array_like
        Northings, or latitudes.
    variables : mapping
        A column of values under each name.
    groups : sequence, optional
        A label for each row, such as a date or a depth.
    crs : str, optional
        Anything that pyproj reads. With longitude and latitude, distances are metres.
    duplicates : {"average", "keep", "stop"}
        What to do with samples at one place: merge them, keep them as repeated measurements, or
        raise an error.
    grid : Grid, optional
        Where to map. Without it there are no maps.
    search : Search, optional
        The neighbourhood. By default all samples count, through tiles if they are many.
    models : mapping, optional
        A variable named here takes that model, in place of a fit.
    family : str
        "auto" averages the models that fit. Otherwise a family of `Structure`, or "nugget".
    method : str
        "auto"; the likelihoods "ml" and "reml"; "bayes", an average over the posterior; least
        squares, "ols", or weighted by "pairs", "cressie" or "pairs_over_lag2"; or least squares on
        the variogram "cloud".
    anisotropy : {"auto", "none", "geometric"}
        With a named family, "auto" means none unless a `ratio` is given.
    structures : int
        How many nested structures a named family gets, up to 3.
    trend : {"constant", "linear", "quadratic"}
        The mean, as a polynomial in x and y. The samples' covariates are added to it.
    boxcox : float or str, optional
        The transform: Box-Cox's lambda (0 is the log), "estimate" to fit lambda, "scores" for
        normal scores, "auto" to choose as the toolbox does, or None for none.
    nugget : float, optional
        Held at this value, on the scale of the transform.
    psill : float, optional
        Holds the first structure's partial sill.
    range : float, optional
        Holds the first structure's practical range.
    kappa : float, optional
        Holds the shape of the Matérn, stable or power family.
    azimuth : float, optional
        Holds the major axis, in degrees clockwise from north.
    ratio : float, optional
        Holds the minor range over the major one.
    p : float
        `1 - exp(-p)` of the partial sill is reached at the range: 3 is about 95%.
    estimator : str
        Of the experimental variogram that least squares follow: see `estimate_variogram`.
    max_lag : float, optional
        The cutoff. By default half the largest distance between samples.
    lags : int, sequence of float or CentredLags, optional
        How many lags, or their upper edges. By default 15 of equal width.
    minimum : float, optional
        What the variable cannot go below. The automatic model takes 0 if no sample is negative.
    maximum : float, optional
        What the variable cannot go above.
    within : shapely geometry, optional
        Polygons that no path leaves, as in `prepare_samples`.
    barriers : shapely geometry, optional
        Lines or polygons that no path crosses.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    list of Finding
        Each has its `variable`, `group`, `model`, `prediction`, `error` and `row()` of the table.
        In that row `r2` is the squared correlation of observed and predicted.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import survey
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> variables = {"clay": 30 + np.sin(x / 15) + np.cos(x * y) / 5}
    >>> [found] = survey(x, y, variables, family="spherical")
    >>> found.row()["n"], found.row()["status"]
    (80, 'ok')
    """
    common = SurveySettings(
        options_of(Request, {**locals(), "drift": "auto", "terms": ()}),
        crs,
        duplicates,
        grid,
        search,
        models or {},
        within,
        barriers,
    )
    findings = common.findings(x, y, variables, groups, progress)
    for each in findings:
        said = [n for n in (*each.notes, each.error) if isinstance(n, (Caution, PepitaError))]
        warn(*(Caution("{name}: {text}", name=each.name, text=note) for note in said))
    return findings
