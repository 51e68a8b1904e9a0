"""How plausible a specification is, and which of its models is the most so.

A *specification* says which families a model has, and which of their parameters are free. Any
Box-Cox lambda is fixed beforehand.

The free parameters are standard normal scores s of their priors: see `plane_priors.py`. The trend
and the sills' common factor are not among them. With flat priors on the trend and on the log of
that factor, integrating both out leaves the restricted likelihood at the best factor. So, up to a
constant,

    log_density(s) = -(power deviance(s) + penalty(s) + s's) / 2

The `deviance` is minus twice that restricted log-likelihood, and the `power` tempers it. A tempered
likelihood also has a `penalty`, on a model that expects more variance than the samples have:

    penalty = 20 log(max(expected variance / the samples' variance, 1))²

The evidence for a specification is its likelihood averaged over the priors. By `laplace.py`, whose
powers of 2 pi cancel those of the priors,

    log_evidence = log_density(mode) + log |det axes|

where `axes axes'` is the posterior covariance of the scores.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import logsumexp

from ..fitting.fitter import Fitter
from ..fitting.likelihood import no_likelihood
from ..fitting.maximum_likelihood import NO_STRUCTURE, ProfiledModel
from ..fitting.shapes import CoordinateName
from ..fitting.specification import EFFECT_PARAMETER_COUNT, Specification
from ..model.model import Model
from ..progress import Progress, map_in_threads, stage
from .laplace import Laplace, posterior_mode
from .plane_priors import point_at_scores

# The power on the automatic model's likelihood. Real data are not Gaussian, and tell less than it
# claims. A higher power would narrow the average, and a lower one would lean on the priors.
_LIKELIHOOD_POWER = 0.7
# In deviance. A quarter more variance than the samples have costs 1: real evidence outweighs it.
_EXCESS_VARIANCE_PENALTY = 20
# The mean of a sill is infinite at 2 degrees of freedom. With no fewer than these, that mean is at
# most 4.3 times the likeliest sill.
_FEWEST_DEGREES_OF_FREEDOM = 2.6

# The rest only say where a search starts. More starts find a better one, at one evaluation each.
# A score's posterior variance is guessed as this over the degrees of freedom: a standard deviation
# of 0.6 with 100 of them. A poor guess only costs the search a step.
_START_VARIANCE_TIMES_FREEDOM = 36
# With few samples the guess is this instead: half the prior's.
_LARGEST_START_VARIANCE = 0.5
# With nothing to start from: scores of the range and of the nugget.
_START_RANGES_AND_NUGGETS = [(-0.8, -1.0), (-0.8, 0.4), (0.5, -1.0), (0.5, 0.4), (0.5, 1.4)]
# For a new second structure: how far its range's score is below the first's, and its sill's score.
_SECOND_SHORTENINGS_AND_PSILLS = [(0.6, -0.5), (0.6, 0.5), (1.2, -0.5), (1.2, 0.5)]
# The first range's score counts as at most this there, or both could lie beyond the samples.
_HIGHEST_FIRST_RANGE_SCORE = 0.8
# The first range's score then grows by this, since the second takes over the short distances.
_FIRST_RANGE_GROWTH = 0.5
# For another family: changes in the range's score, close together since the mode may be narrow.
_OTHER_FAMILY_RANGE_OFFSETS = [-0.1 * count for count in range(8)]

_FIRST_RANGE = (0, "range")
_SECOND_RANGE = (1, "range")
_SECOND_PSILL = (1, "psill")
_NUGGET = (NO_STRUCTURE, "nugget")


class Hypothesis:
    """One specification, with the posterior of its free parameters.

    Call `find_mode` before asking for the mode or the evidence. That needs a transform whose
    lambda is held. A `likelihood_power` of 1 gives the plain posterior, without the penalty.
    """

    def __init__(
        self,
        fitter: Fitter,
        specification: Specification,
        likelihood_power: float = _LIKELIHOOD_POWER,
    ) -> None:
        self.fitter = fitter
        self.specification = specification
        self._power = likelihood_power
        self._problem = fitter.maximum_likelihood(specification, "reml")
        self.names = self._problem.names
        """The name of each score."""
        self.sill_is_free = self._problem.profiled
        """Whether the sills have a common factor that is estimated."""
        # Of many samples, only some enter the likelihood.
        contrast_count = len(fitter.search_likelihood.rows) - fitter.trend_count
        self.degrees_of_freedom = likelihood_power * contrast_count
        """The degrees of freedom of that factor's posterior, a scaled inverse chi-square."""
        self._sample_variance = self._problem.transformed(specification.transform).variance
        self._rotation = _ellipse_rotation(self.names, fitter.samples.axis)
        self.laplace = Laplace(np.zeros(len(self.names)), np.eye(len(self.names)), -math.inf)
        """The normal approximation to the posterior of the scores."""

    def find_mode(
        self,
        similar: Sequence[Hypothesis] = (),
        progress: Progress = None,
        give_up_below: float = -math.inf,
    ) -> Hypothesis:
        """Finds the posterior mode and the curvature there, and returns this hypothesis.

        The search starts from the modes of `similar` hypotheses, whose scores must all be among
        this one's. It ends early if the log density looks set to stay under `give_up_below`.
        """

        def log_densities(points: Sequence[np.ndarray]) -> list[float]:
            evaluated = self._profiled_at_each(points, stage(progress, 0, 0))
            return [log_density for _, log_density in evaluated]

        start, covariance = self._starting_guess(similar)
        trials = [
            start + np.array([offsets.get(name, 0) for name in self.names])
            for offsets in self._trial_offsets(similar, start)
        ]
        if trials:
            start = trials[int(np.argmax(log_densities(trials)))]
        axes = np.linalg.cholesky(covariance)
        self.laplace = posterior_mode(log_densities, start, axes, give_up_below)
        return self

    def _starting_guess(self, similar: Sequence[Hypothesis]) -> tuple[np.ndarray, np.ndarray]:
        """A guess at the scores' mode and covariance. A later hypothesis overrules an earlier."""
        mode = np.zeros(len(self.names))
        variance = min(
            _START_VARIANCE_TIMES_FREEDOM / self.degrees_of_freedom, _LARGEST_START_VARIANCE
        )
        covariance = np.eye(len(mode)) * variance
        for hypothesis in similar:
            laplace = hypothesis.laplace
            shared = [self.names.index(name) for name in hypothesis.names]
            mode[shared] = laplace.mode
            covariance[shared] = 0
            covariance[:, shared] = 0
            covariance[np.ix_(shared, shared)] = laplace.axes @ laplace.axes.T
        return mode, covariance

    def _trial_offsets(
        self, similar: Sequence[Hypothesis], guess: np.ndarray
    ) -> list[dict[CoordinateName, float]]:
        """Changes to the guessed scores, of which the best starts the search. There may be none.

        A score that no similar hypothesis has is guessed as 0, so its change is the score itself.
        """
        follows_nested = any(len(hypothesis.specification.terms) > 1 for hypothesis in similar)
        if _SECOND_RANGE in self.names and not follows_nested:
            # A second structure starts shorter than the first, which then grows.
            guessed_scores = dict(zip(self.names, guess))
            first_range = min(guessed_scores.get(_FIRST_RANGE, 0.0), _HIGHEST_FIRST_RANGE_SCORE)
            return [
                {
                    _FIRST_RANGE: _FIRST_RANGE_GROWTH,
                    _SECOND_RANGE: first_range - shortening,
                    _SECOND_PSILL: psill_score,
                }
                for shortening, psill_score in _SECOND_SHORTENINGS_AND_PSILLS
            ]
        if not similar:
            return [
                {_FIRST_RANGE: range_score, _NUGGET: nugget_score}
                for range_score, nugget_score in _START_RANGES_AND_NUGGETS
            ]
        if len(similar) == 1 and self._is_another_family_than(similar[0]):
            # This is the spherical family after the exponential. It has that one's slope at the
            # origin with half the range.
            return [{_FIRST_RANGE: offset} for offset in _OTHER_FAMILY_RANGE_OFFSETS]
        return []

    def _is_another_family_than(self, hypothesis: Hypothesis) -> bool:
        """Whether the two have the same free parameters, but different structures."""
        return (
            hypothesis.names == self.names
            and hypothesis.specification.terms != self.specification.terms
        )

    def evaluate(self, scores: np.ndarray) -> tuple[Model | None, float]:
        """The model at these scores, or None if it has no likelihood, and its log density."""
        [evaluated] = self.evaluate_each([scores])
        return evaluated

    def evaluate_each(
        self, points: Sequence[np.ndarray], progress: Progress = None
    ) -> list[tuple[Model | None, float]]:
        """What `evaluate` gives at each of these points."""
        evaluated = self._profiled_at_each(points, progress)
        return [(profiled.scaled(), log_density) for profiled, log_density in evaluated]

    def model_at_mode(self) -> Model:
        """The most probable model, with its likeliest sill."""
        model, _ = self.evaluate(self.laplace.mode)
        if model is None:
            raise no_likelihood()
        return model

    def with_expected_sill(self, model: Model) -> Model:
        """The model with its sills raised from their likeliest values to their posterior means.

        With v degrees of freedom, the mean of a scaled inverse chi-square is v / (v - 2) times
        the likeliest sill. Sills that are held are left as they are.

        Covariates in the covariance have k = 3 parameters, two sills and a range, that were fitted
        first and are now taken as known. As in Akaike's final prediction error, each lowers the
        fitted variance by about 1 / v and raises a prediction's by as much. So the sills are
        raised by a further 1 + 2 k / v.
        """
        if not self.sill_is_free:
            return model
        v = max(self.degrees_of_freedom, _FEWEST_DEGREES_OF_FREEDOM)
        factor = v / (v - 2)
        if model.effect is not None:
            factor *= 1 + 2 * EFFECT_PARAMETER_COUNT / v
        return model.scaled(factor)

    @property
    def loglik_at_mode(self) -> float:
        """The tempered, penalised log-likelihood at the mode: the log density less the priors'."""
        return self.laplace.log_density + self.laplace.mode @ self.laplace.mode / 2

    @property
    def log_evidence(self) -> float:
        """The log of the likelihood averaged over the priors, by Laplace's approximation."""
        return self.laplace.log_density + self.laplace.log_volume

    def _profiled_at_each(
        self, points: Sequence[np.ndarray], progress: Progress
    ) -> list[tuple[ProfiledModel, float]]:
        """`_profiled_at` each point, side by side where that is quicker."""
        threaded = self.fitter.search_likelihood.threaded
        return list(map_in_threads(self._profiled_at, points, progress, threaded))

    def _profiled_at(self, scores: np.ndarray) -> tuple[ProfiledModel, float]:
        """The model at these scores, before the factor on its sills, and its log density."""
        profiled = self._problem.evaluate(point_at_scores(self._rotation @ scores, self._problem))
        penalty = 0.0
        if profiled.unscaled is not None and self._power < 1:
            penalty = self._penalty(profiled.unscaled, profiled.sill_factor)
        log_density = float(-self._power * profiled.deviance - penalty - scores @ scores) / 2
        return profiled, log_density

    def _penalty(self, model: Model, sill_factor: float) -> float:
        """The penalty on a model that expects more variance than the samples have.

        The likelihood allows such a model, but it would carry every local slope far beyond the
        samples. The variance that a model expects is its mean gamma over all the pairs.
        """
        lags = self.fitter.samples.pair_distances
        mean_gammas = []
        for structure in model.structures:
            lags_over_range = structure.reduced_in_all_directions(lags)
            mean_gammas.append(structure.psill * (1 - structure.rho(lags_over_range).mean()))
        expected_variance = sill_factor * (model.nugget + sum(mean_gammas))
        excess = max(expected_variance / self._sample_variance, 1)
        return _EXCESS_VARIANCE_PENALTY * math.log(excess) ** 2


def _ellipse_rotation(names: Sequence[CoordinateName], azimuth: float) -> np.ndarray:
    """The matrix that turns each pair of "cos" and "sin" scores by twice this azimuth.

    An ellipse is written as a vector, with "sin" just after "cos". Its length is the stretch, and
    its angle twice the azimuth. It is searched from the samples' own axis, so that turning the
    samples changes nothing.
    """
    turn = np.exp(2j * math.radians(azimuth))
    rotation = np.eye(len(names))
    for index, (_, name) in enumerate(names):
        if name == "cos":
            pair = slice(index, index + 2)
            rotation[pair, pair] = [[turn.real, -turn.imag], [turn.imag, turn.real]]
    return rotation


def normalised_weights(log_weights: Sequence[float]) -> np.ndarray:
    """Weights that add up to 1, from their logs up to a constant."""
    if not np.isfinite(log_weights).any():
        raise no_likelihood()
    return np.exp(np.array(log_weights) - logsumexp(log_weights))
