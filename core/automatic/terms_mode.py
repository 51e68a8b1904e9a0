"""The posterior mode of a model in depth, in time or with new terms, and how well it fits."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from ..fitting.any_terms import Posterior
from ..fitting.fitter import Fit
from ..fitting.likelihood import Likelihood
from ..fitting.station_blocks import spread_rows, station_weight
from ..geometry.layout import SPACE
from ..kriging.prediction import Prediction, side_by_side
from ..kriging.solvers.dense import DenseSolver
from ..kriging.solvers.system import Observations
from ..kriging.variables import observations_of
from ..messages import Message
from ..model.model import Model
from ..model.random_function import covariance_of, with_fitted
from ..progress import Progress
from ..samples.samples import Samples
from ..samples.transformed import anchored, values_on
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
        self._samples = samples
        self._request = request
        self._anchored_transform = anchored(samples, medians.transform)
        self._observations = observations_of(samples, medians.trend, self._anchored_transform)
        self._median_covariance = covariance_of(medians)
        self._posterior = self._posterior_on(blocks)
        if previous is not None:
            self._posterior.start_from(previous._posterior)
        self._posterior.find_mode(progress)
        self.model = with_fitted(medians, self._posterior.covariance.terms)
        self.log_evidence = self._posterior.log_evidence
        """The log evidence from these blocks, on the transform's scale."""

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
        log_jacobian = self._anchored_transform.log_jacobian(self._samples.values[rows])
        restricted_log_jacobian = (1 - trend_share) * log_jacobian
        deviance = posterior.deviance_at(self._posterior.scores)
        return posterior.block_weight * restricted_log_jacobian - deviance / 2

    def leave_one_out(self, blocks: list[np.ndarray]) -> ScaleScore:
        """How well each sample is predicted from the others in its block."""
        # The observations are centred, so their mean is added to the estimates.
        mean = values_on(self._samples, self._anchored_transform).mean()
        predictions = []
        for rows in blocks:
            solver = DenseSolver(self._observations[rows], self._posterior.covariance)
            solution = solver.leave_out(np.arange(len(rows)))
            centre = solution.estimate + mean
            predictions.append(
                Prediction(centre, solution.variance, self._anchored_transform, floor=0.0)
            )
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
            raw_values = self._samples.values[likelihood.rows]
            log_jacobian = self._anchored_transform.log_jacobian(raw_values)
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
