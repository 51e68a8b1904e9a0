"""Many variables in one call."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from numpy.typing import ArrayLike

from ..aliases import Geometry
from ..automatic.request import Request
from ..checks import options_of
from ..geometry.grid import Grid
from ..kriging.solvers.search import Search
from ..messages import warn
from ..model.model import Model
from ..model.structure import DEFAULT_P
from ..progress import Progress
from ..samples.stratifying import StrataGiven
from ..surveying.cautions import shared_cautions
from ..surveying.findings import Finding
from ..surveying.whole import SurveySettings
from ..transforms.transform import BoxCox
from ..variogram.lags import LagPlan


def survey(
    x: ArrayLike,
    y: ArrayLike,
    variables: Mapping[str, ArrayLike],
    *,
    groups: Sequence[object] | None = None,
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
    within: Geometry | None = None,
    barriers: Geometry | None = None,
    strata: StrataGiven = None,
    local_variance: bool = True,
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
    family, method, anisotropy, structures, trend : optional
        As in `fit_model`, for every variable.
    boxcox : float or str, optional
        As in `fit_model`, but by default each variable's transform is chosen for it.
    nugget, psill, range, kappa, azimuth, ratio, p : float, optional
        As in `fit_model`: each is held at this value.
    estimator, max_lag, lags : optional
        As in `fit_model`. Each finding's variogram and test of dependence take them too.
    minimum, maximum : optional
        As in `fit_model`.
    within : shapely geometry, optional
        Polygons that no path leaves, as in `prepare_samples`.
    barriers : shapely geometry, optional
        Lines or polygons that no path crosses.
    strata : mapping or sequence of shapely geometry, optional
        As in `prepare_samples`.
    local_variance : bool
        As in `fit_model`.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    list of Finding
        Each has its `variable`, `group`, `model`, `prediction`, `error` and `row()` of the table.
        In that row `r2` is the squared correlation of observed and predicted. Its `correlations`
        has, under each other variable's name, their `n`, `pearson` and `spearman`.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import survey
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> variables = {"clay": 30 + np.sin(x / 15) + np.cos(x * y) / 5}
    >>> [finding] = survey(x, y, variables, family="spherical")
    >>> finding.row()["n"], finding.row()["status"]
    (80, 'ok')
    """
    request = options_of(Request, {**locals(), "drift": "auto", "terms": ()})
    settings = SurveySettings(
        request, crs, duplicates, grid, search, models or {}, within, barriers, strata
    )
    findings = settings.findings(x, y, variables, groups, progress)
    warn(*shared_cautions(findings))
    return findings
