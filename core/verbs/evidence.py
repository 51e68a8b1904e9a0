"""Validating a model, and testing for spatial dependence."""

from __future__ import annotations

from dataclasses import replace

from ..automatic.cokriging_gain import cokriging_gain
from ..automatic.transform_choice import resolve_transform
from ..dependence.replicates import Replicates
from ..dependence.significance import DependenceTest, run_test
from ..kriging.predictor import Predictor
from ..kriging.problem import KnownMean
from ..kriging.solvers.search import Search
from ..model.model import Model
from ..model.variable_bounds import with_bounds
from ..progress import Progress, stage
from ..samples.other_variables import Secondary
from ..samples.samples import Samples
from ..transforms.transform import BoxCox, Transform
from ..validation.schemes import cross_validation, predictive_validation
from ..validation.scores import Validation
from ..variogram.lags import LagPlan, Lags
from .telling import with_warnings


@with_warnings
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
    secondary: Secondary = None,
    minimum: float | None = None,
    maximum: float | None = None,
    progress: Progress = None,
) -> Validation:
    """Cross-validates a model, or tries it on samples that were kept apart.

    Parameters
    ----------
    samples : Samples
        From `prepare_samples` or `prepare_rates`.
    model : Model
        It also gives the trend, the transform and the bounds.
    scheme : {"loo", "kfold", "blocks", "lines", "sites", "gaps"}
        Leaves out one sample, a random fold, spatial blocks, whole lines such as passes, whole
        sites with all their depths or times, or runs of depths or times at each site.
    folds : int
        How many, for the schemes other than "loo".
    seed : int
        The same seed gives the same result.
    test : Samples, optional
        Predicted from `samples`, in place of a cross-validation.
    search : Search, optional
        The neighbourhood. By default all samples count, through tiles if they are many.
    mean : float or sequence of float, optional
        For simple kriging: the known mean, or the known trend's coefficients, on the scale of the
        transform.
    secondary : Samples or sequence of Samples, optional
        Other variables, for cokriging with a model from `fit_coregionalisation`.
    minimum : float, optional
        What the variable cannot go below, in place of the model's bound.
    maximum : float, optional
        What the variable cannot go above, in place of the model's bound.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Validation
        With each sample's `pred`, `var`, `error`, `zscore` and `fold`, and the `scores`: `me`,
        `mae`, `rmse`, `r2` (the modelling efficiency), `er`, `ser`, `coverage` and `crps`.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import Model, Structure, prepare_samples, validate
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
    >>> model = Model(0.01, [Structure("spherical", 1, 80)])
    >>> scores = validate(samples, model).scores
    >>> scores.count, scores.rmse < 0.2
    (80, True)
    """
    model = with_bounds(model, minimum, maximum)
    predictor = Predictor(samples, model, search, mean=mean, secondary=secondary)
    if test is not None:
        return predictive_validation(predictor, test, progress)
    validation = cross_validation(predictor, scheme, folds, seed, progress)
    gain = cokriging_gain(predictor, stage(progress, 1, 1))
    if gain is None:
        return validation
    return replace(validation, notes=(*validation.notes, gain.note))


@with_warnings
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
    """Tests the hypothesis of no spatial dependence, by Monte Carlo.

    Parameters
    ----------
    samples : Samples
        From `prepare_samples` or `prepare_rates`.
    kind : {"permutation", "simulation"}
        Shuffles the values among the places, or draws independent normal ones.
    replicates : int
        How many variograms are made under the hypothesis.
    seed : int
        The same seed gives the same result.
    estimator : str
        "matheron" (the classical one), "cressie_hawkins", "median", "pairwise", "new1", "new2",
        "haslett" or "genton".
    max_lag : float, optional
        The cutoff. By default half the largest distance between samples.
    lags : int, sequence of float or CentredLags, optional
        How many lags, or their upper edges. By default 15 of equal width.
    trend : {"constant", "linear", "quadratic"}
        The mean, as a polynomial in x and y. The samples' covariates are added to it.
    boxcox : float or str, optional
        The transform: Box-Cox's lambda (0 is the log), "estimate" to fit lambda, "scores" for
        normal scores, "auto" to choose as the toolbox does, or None for none.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    DependenceTest
        With the `p_value`, the `statistic`, its `null` distribution and the variogram's `envelope`.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import assess_dependence, prepare_samples
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
    >>> assess_dependence(samples).p_value
    0.001
    """
    transform, _ = resolve_transform(samples, trend, Transform.read(boxcox), stage(progress, 0, 0))
    lag_classes = Lags.of(samples, max_lag, lags)
    all_directions = None
    variograms = Replicates(samples, estimator, lag_classes, all_directions, trend, transform)
    return run_test(variograms, kind, replicates, seed, progress=progress)
