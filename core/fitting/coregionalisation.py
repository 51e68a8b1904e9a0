"""Fits a linear model of coregionalisation by REML.

The joint likelihood needs no shared locations, which a cross-variogram does. Each sill matrix is
searched as two standard deviations and a correlation, so it is always positive semi-definite.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..kriging.variables import observations_of
from ..messages import Caution, Message, PepitaError
from ..model.families import FAMILY_PRIORS
from ..model.model import Model
from ..model.structure import Structure
from ..progress import Progress, step
from ..samples.samples import Samples
from ..samples.transformed import anchored
from .likelihood import Likelihood
from .maximum_likelihood import QUICK, short_gammas
from .optimiser import Axis, Optimiser
from .shapes import RangeLimits

_MOST_PRIMARY, _MOST_SECONDARY = 1000, 1500
_STRONGEST = 0.995
_WEAK = 0.3


def fit_coregionalisation(
    primary: Samples,
    secondary: Samples,
    model: Model,
    hold_primary: bool = False,
    progress: Progress = None,
) -> Model:
    """Fits a linear model of coregionalisation, for cokriging, by restricted maximum likelihood.

    Parameters
    ----------
    primary : Samples
        The variable to map.
    secondary : Samples
        The one that helps, at any places, in the same frame.
    model : Model
        Of the primary variable. The fit starts from it.
    hold_primary : bool
        Keeps that model whole, and fits only the second variable's sills and the cross sills.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Model
        With the second variable's sills in `secondary`, and the cross sills in `cross`.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import Model, Structure, fit_coregionalisation, prepare_samples
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
    >>> model = Model(0.01, [Structure("spherical", 1, 80)])
    >>> other = prepare_samples(x, y, 3 * np.sin(x / 15) + np.cos(y))
    >>> joint = fit_coregionalisation(samples, other, model)
    >>> joint.cross.psills[0] > 0
    True
    """
    secondary.require_variation()
    automatic = model.fitted.get("automatic") and not hold_primary
    alone = Message("Cokriging uses the reported model alone, and not the average of its members.")
    primary = primary.with_scales(())
    model = replace(
        model.single().with_linear_drift(), notes=(*model.notes, *[alone] * bool(model.members))
    )
    if len(secondary) < 5:
        raise PepitaError(
            "The second variable needs at least 5 samples, not {count}.", count=len(secondary)
        )
    if not model.structures and not hold_primary:
        # The second variable may show a structure that the first is too sparse to.
        structure = Structure("exponential", model.nugget / 2, primary.diameter / 3)
        model = replace(model, nugget=model.nugget / 2, structures=(structure,))
    few, others = _subsets(primary, secondary)
    both = observations_of(few, model.trend, anchored(few, model.transform), [others])
    likelihood = Likelihood(both.sites, both.columns, 2500, exact_up_to=600)
    starts = [model.primary()]
    if automatic:
        # The first variable alone may have been too sparse to show how rough the field is.
        starts += [
            replace(
                starts[0], structures=tuple(replace(s, family=f, kappa=k) for s in model.structures)
            )
            for f, k in (("exponential", None), ("matern", 1.5))
            if f != model.structures[0].family
        ]
    spaces = [_Space(start, hold_primary, few, float(others.values.var())) for start in starts]
    fits = [
        space.fit(likelihood, both.values, step(progress, i, len(spaces)))
        for i, space in enumerate(spaces)
    ]
    fitted = min(fits, key=lambda fit: fit[0] + _handicap(fit[1]))[1]
    record = {"method": "reml", "samples": len(primary), "secondary": secondary.name}
    notes = [*likelihood.notes, _verdict(fitted, primary)]
    if len(few) + len(others) < len(primary) + len(secondary):
        notes.append(
            Message(
                "The model was fitted to a seeded subsample of {first} and {second} samples. "
                "The map uses them all.",
                first=len(few),
                second=len(others),
            )
        )
    return replace(fitted, fitted=record, notes=(*model.notes, *notes))


def _handicap(model: Model) -> float:
    """The family's prior, as a deviance."""
    priors = (FAMILY_PRIORS.get(s.family, (None, 1.0))[1] for s in model.structures[:1])
    return -2 * math.log(next(priors, 1.0))


class _Space:
    """For the nugget and each structure: the two variables' standard deviations at a short
    distance, and their correlation. Last comes one factor on all the ranges."""

    def __init__(self, model: Model, held: bool, primary: Samples, variance: float) -> None:
        self._start, self._held, self._limits = model, held, RangeLimits.of(primary)
        shares = model.sill_matrices()[:, 0, 0] * short_gammas(model.structures, self._limits)
        far = float(model.gamma(primary.diameter / 2))
        self._units = np.sqrt(shares.sum() * np.array([1, variance / far]))
        self._own = np.sqrt(shares / shares.sum())
        self.axes = [Axis(-_STRONGEST, _STRONGEST, (0.6, -0.6)) for _ in shares]
        self.axes += [Axis(0.01, 30, (max(own, 0.3), 0.1)) for own in self._own]
        if not held:
            self.axes += [Axis(0.0, 30, (max(own, 0.1),)) for own in self._own]
            self.axes.append(Axis(-3, math.log(max(4 * primary.diameter / model.range, 1)), (0.0,)))

    def fit(
        self, likelihood: Likelihood, values: np.ndarray, progress: Progress
    ) -> tuple[float, Model]:
        def deviance(point: np.ndarray) -> float:
            try:
                parts = likelihood.evaluate(self.model(point), values)
            except PepitaError:
                return math.inf
            return math.inf if parts is None else -2 * parts.loglik(True)

        effort = replace(QUICK, scale=len(likelihood.rows) / 3)
        optimiser = Optimiser(deviance, self.axes, effort, progress)
        optimiser.scan_grid()
        return optimiser.lowest, self.model(optimiser.best)

    def model(self, point: np.ndarray) -> Model:
        count, model = len(self._own), self._start
        correlation, second, first = point[:count], point[count : 2 * count], self._own
        if not self._held:
            first, factor = point[2 * count : -1], math.exp(point[-1])
            structures = tuple(replace(s, range=s.range * factor) for s in model.structures)
            model = replace(model, structures=structures)
        rises = short_gammas(model.structures, self._limits)
        a, b = np.array([first, second]) * self._units[:, None] / np.sqrt(rises)
        own = model.sill_matrices()[:, 0, 0] if self._held else a * a
        cross = correlation * a * b
        return model.with_sills(np.array([[own, cross], [cross, b * b]]).transpose(2, 0, 1))


def _subsets(primary: Samples, secondary: Samples) -> tuple[Samples, Samples]:
    """The second variable's samples nearest to the first's tell most about the two together."""
    rng = np.random.default_rng(0)
    few = primary.take(np.sort(rng.permutation(len(primary))[:_MOST_PRIMARY]))
    rows = np.r_[secondary.tree.query(few.xy, 2)[1].T.ravel(), rng.permutation(len(secondary))]
    first_seen = np.sort(np.unique(rows, return_index=True)[1])
    return few, secondary.take(np.sort(rows[first_seen][:_MOST_SECONDARY]))


def _verdict(model: Model, primary: Samples) -> Message:
    limits = replace(RangeLimits.of(primary), spacing=primary.diameter / 4)
    weights = short_gammas(model.structures, limits)
    (own, cross), (_, other) = np.tensordot(weights, model.sill_matrices(), 1)
    correlation = round(cross / math.sqrt(own * other), 2)
    if abs(correlation) < _WEAK:
        return Caution(
            "The two variables are only weakly correlated ({correlation}), so cokriging will "
            "gain little over kriging.",
            correlation=correlation,
        )
    return Message(
        "The model correlates the two variables at {correlation}.", correlation=correlation
    )
