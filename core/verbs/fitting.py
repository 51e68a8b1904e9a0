"""Fitting models, and ranking them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..automatic.by_terms import fit_samples
from ..automatic.comparison import Ranking, ranking_of
from ..automatic.request import Request
from ..checks import options_of
from ..fitting.fitter import Fit
from ..model.model import Model
from ..model.structure import DEFAULT_P
from ..model.terms import Term
from ..progress import Progress
from ..samples.samples import Samples
from ..transforms.transform import BoxCox
from ..variogram.lags import LagPlan
from .telling import with_warnings


@with_warnings
def fit_model(
    samples: Samples,
    *,
    family: str = "auto",
    method: str = "auto",
    anisotropy: str = "auto",
    structures: int = 1,
    trend: str = "constant",
    boxcox: BoxCox = None,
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
    drift: str = "auto",
    terms: Sequence[Term] = (),
    local_variance: bool = True,
    progress: Progress = None,
) -> Fit:
    """Fits a variogram model: by default the automatic one. It needs no starting values.

    Samples with depths or times get the terms that those need, by REML.

    Parameters
    ----------
    samples : Samples
        From `prepare_samples` or `prepare_rates`.
    family : str
        "auto" chooses among the models that fit. Otherwise a family of `Structure`, or "nugget".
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
    drift : {"auto", "linear"}
        With the automatic family, "auto" puts the samples' covariates in the covariance, where each
        counts as far as it helps. "linear", or a named family, gives each a coefficient.
    terms : sequence of Term
        Further terms to fit beside the nugget and one structure. Their values are the medians of
        their priors.
    local_variance : bool
        Lets the automatic model scale its kriging errors by those of the samples nearby, where
        leaving one out shows that this helps. The prediction is the same either way.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Fit
        With the `model`, its `loglik` and `aic`, and the `notes` on how it was chosen.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import fit_model, prepare_samples
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
    >>> model = fit_model(samples, family="spherical", method="reml", nugget=0.01).model
    >>> model.nugget, model.structures[0].family
    (0.01, 'spherical')
    """
    return fit_samples(samples, options_of(Request, locals()), progress)


@with_warnings
def rank_models(
    samples: Samples,
    *,
    families: Sequence[str] = ("spherical", "exponential", "gaussian", "matern", "nugget"),
    methods: Sequence[str] = ("pairs_over_lag2", "ml", "reml"),
    models: Mapping[str, Model] | None = None,
    test: Samples | None = None,
    trend: str = "constant",
    boxcox: BoxCox = None,
    estimator: str = "matheron",
    max_lag: float | None = None,
    lags: LagPlan = None,
    drift: str = "auto",
    progress: Progress = None,
) -> Ranking:
    """Fits each family by each method, and ranks them all by AIC and validation.

    Models within 2 of the lowest AIC tie. Among them the simplest wins, and then the lowest RMSE.

    Parameters
    ----------
    samples : Samples
        From `prepare_samples` or `prepare_rates`.
    families : sequence of str
        Each as `family` in `fit_model`.
    methods : sequence of str
        Each as `method` in `fit_model`.
    models : mapping, optional
        Finished models to rank beside those, each under a name.
    test : Samples, optional
        Predicted from `samples`, in place of leaving one out.
    trend : str
        As in `fit_model`.
    boxcox : float or str, optional
        As in `fit_model`.
    estimator : str
        As in `fit_model`.
    max_lag : float, optional
        As in `fit_model`.
    lags : int, sequence of float or CentredLags, optional
        As in `fit_model`.
    drift : str
        As in `fit_model`.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Ranking
        With the best `model`, and the `candidates`, best first. Each has its `fit`, `aic`,
        `validation` and any `name`. The automatic model is beside them, as `default`.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import prepare_samples, rank_models
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
    >>> ranking = rank_models(samples, families=["nugget", "spherical"], methods=["reml"])
    >>> [str(candidate.fit.model.label) for candidate in ranking.candidates]
    ['Spherical', 'Pure nugget']
    """
    request = Request(
        trend=trend, boxcox=boxcox, estimator=estimator, max_lag=max_lag, lags=lags, drift=drift
    )
    named_models = list((models or {}).items())
    return ranking_of(samples, request, families, methods, named_models, test, progress)
