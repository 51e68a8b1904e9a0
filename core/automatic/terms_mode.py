"""The posterior mode of a model in depth, in time or with new terms, and how well it fits."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from ..fitting.any_terms import Posterior
from ..fitting.fitter import CENSORING_ROUNDS, Fit
from ..fitting.likelihood import Likelihood
from ..fitting.station_blocks import spread_rows, station_weight
from ..geometry.layout import SPACE
from ..kriging.censoring import with_equivalents
from ..kriging.prediction import Prediction, side_by_side
from ..kriging.solvers.dense import DenseSolver
from ..kriging.solvers.system import Observations
from ..kriging.variables import observations_of
from ..messages import Message
from ..model.model import Model
from ..model.random_function import RandomFunction, covariance_of, with_fitted
from ..progress import Progress, stage
from ..samples.samples import Samples
from ..samples.transformed import anchored, log_jacobian_of, observed_on
from .request import Request
from .scale_score import ScaleScore

ONE_BLOCK_UP_TO = 1500
"""So many samples are fitted and scored in one exact likelihood, whose cost is their cube."""

# Where the nugget and the structure in space stand among a covariance's terms.
_NUGGET_TERM = 0
_SPACE_TERM = 1


class TermsMode:
    """A model at its posterior mode, which is found when this object is built.

    `medians` is the model of the priors' medians, and the request says which of them are held. The
    likelihood is that of the `blocks` of rows. The search starts from any `previous` mode.
    """

    def __init__(
        self,
        samples: Samples,
        medians: Model,
        request: Request,
        blocks: list[np.ndarray],
        previous: TermsMode | None,
        progress: Progress,
    ) -> None:
        self.transform = medians.transform
        self._trend = medians.trend
        self._request = request
        self._anchored_transform = anchored(samples, medians.transform)
        self._median_covariance = covariance_of(medians)
        if previous is not None:
            samples = samples.with_equivalents(previous._samples.equivalents)
        start = None if previous is None else previous._posterior
        self._find_mode(samples, blocks, start, progress)
        for _ in range(CENSORING_ROUNDS if samples.censored else 0):
            function = RandomFunction.of(with_fitted(medians, self._posterior.covariance.terms))
            function = replace(function, transform=self._anchored_transform)
            waiting = stage(progress, 1, 1)
            samples = with_equivalents(samples, function, progress=waiting)
            self._find_mode(samples, blocks, self._posterior, waiting)
        self.model = with_fitted(medians, self._posterior.covariance.terms)
        self.log_evidence = self._posterior.log_evidence
        """The log evidence from these blocks, on the transform's scale."""

    def _find_mode(
        self,
        samples: Samples,
        blocks: list[np.ndarray],
        start: Posterior | None,
        progress: Progress,
    ) -> None:
        self._samples: Samples = samples
        self._observations = observations_of(samples, self._trend, self._anchored_transform)
        self._posterior: Posterior = self._posterior_on(blocks)
        if start is not None:
            self._posterior.start_from(start)
        self._posterior.find_mode(progress)

    def _posterior_on(self, blocks: list[np.ndarray]) -> Posterior:
        weight = station_weight(self._observations.sites, blocks)
        return Posterior(self._observations, self._median_covariance, blocks, weight, self._is_held)

    def _is_held(self, term_index: int, name: Hashable) -> bool:
        """Whether the request holds this parameter. Its range holds every term's range in space."""
        if name == ("range", SPACE):
            return self._request.range is not None
        if name == ("sill", 0, 0) and term_index == _NUGGET_TERM:
            return self._request.nugget is not None
        if name == ("sill", 0, 0) and term_index == _SPACE_TERM:
            return self._request.psill is not None
        return False

    def log_density(self, blocks: list[np.ndarray]) -> float:
        """The log posterior density of this mode, given any blocks.

        It is in the data's own units, so that transforms can be compared. With q trend columns and
        n rows in all the blocks together, it is

            block_weight (1 - q blocks / n) log_jacobian - deviance / 2
        """
        posterior = self._posterior_on(blocks)
        rows = np.concatenate(blocks)
        # Each block's trend coefficients are integrated out, in the transformed values' own unit.
        trend_share = self._observations.columns.shape[1] * len(blocks) / len(rows)
        log_jacobian = log_jacobian_of(self._samples, self._anchored_transform, rows)
        restricted_log_jacobian = (1 - trend_share) * log_jacobian
        deviance = posterior.deviance_at(self._posterior.scores)
        return posterior.block_weight * restricted_log_jacobian - deviance / 2

    def leave_one_out(self, blocks: list[np.ndarray]) -> ScaleScore:
        """How well each sample is predicted from the others in its block."""
        # The observations are centred, so their mean is added to the estimates.
        values, _ = observed_on(self._samples, self._anchored_transform)
        mean = values.mean()
        predictions = []
        for rows in blocks:
            solver = DenseSolver(self._observations[rows], self._posterior.covariance)
            solution = solver.leave_out(np.arange(len(rows)))
            centre = solution.estimate + mean
            variance = np.maximum(solution.variance - self._samples.equivalent_errors[rows], 0)
            predictions.append(Prediction(centre, variance, self._anchored_transform, floor=0.0))
        return ScaleScore.of(side_by_side(predictions), self._samples.take(np.concatenate(blocks)))

    def as_fit(self, model: Model, notes: list[Message]) -> Fit:
        """The fit of `model`, this mode's model in its finished form, with its loglik and AIC."""
        observations = self._observations
        likelihood = exact_likelihood(observations)
        evaluation = likelihood.of(
            self._posterior.covariance, observations.values, observations.sites.error
        )
        parameter_count = len(self._posterior.scores) + observations.columns.shape[1]
        if self.transform.free_lambda:
            parameter_count += 1
        loglik = aic = math.nan
        if evaluation is not None:
            log_jacobian = log_jacobian_of(self._samples, self._anchored_transform, likelihood.rows)
            loglik = evaluation.loglik(restricted=True) + log_jacobian
            aic = evaluation.aic(log_jacobian, parameter_count)
        specification = replace(self._request.spec(), transform=self.transform)
        return Fit(model, specification, "reml", loglik, aic, parameter_count, notes=tuple(notes))


def exact_likelihood(observations: Observations) -> Likelihood:
    """The exact likelihood of the observations, or if they are many, of some from all over."""
    rows = np.arange(len(observations.values))
    if len(rows) > ONE_BLOCK_UP_TO:
        rows = spread_rows(observations.sites, ONE_BLOCK_UP_TO)
    return Likelihood(observations.sites, observations.columns, exact_up_to=len(rows), subset=rows)
