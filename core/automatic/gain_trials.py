"""One fold of the cross-validation that measures the covariates' gain.

The held-out samples are predicted by a baseline model that has no covariates, by the model itself,
and by the model with each covariate shuffled in turn.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..fitting.fitter import Fitter
from ..fitting.specification import PassSpecification, Specification, StructureSpecification
from ..kriging.kriger import MEASUREMENT
from ..kriging.predictor import Predictor
from ..kriging.solvers.search import ALL_UP_TO
from ..model.matching import as_modelled, with_axes
from ..model.model import Model
from ..model.random_function import RandomFunction
from ..model.variable_bounds import with_bounds
from ..progress import Progress, advance, stage
from ..samples.locations import Locations
from ..samples.samples import Samples
from .by_terms import fit_samples, weighted_scales_by_terms
from .covariates import LIKELY, compare_effect, weighted_scales_in_plane
from .passes import thinned_along_lines
from .posterior import Hypothesis
from .request import Request

# A fit to all the samples has seen the held-out ones, which flatters it unless they are many. So up
# to this many samples, each fold fits the whole model again, at the cost of a fit for each fold.
_REFIT_UP_TO = 70
# Up to this many, or as many stations, each fold finds only the covariates' weights again.
_REWEIGH_UP_TO = 500
# Among few samples, each is shuffled several times, to make at least so many predictions for each
# covariate. Fewer would leave its importance to the luck of the shuffle.
_FEWEST_SHUFFLED_PREDICTIONS = 200


class GainTrial:
    """Predicts held-out samples with and without the covariates. A subclass gives the two models.

    `sources` names the covariate of each column. The columns of one set of classes share a name,
    and are shuffled together.
    """

    def __init__(self, samples: Samples, model: Model, sources: np.ndarray) -> None:
        self._samples = with_axes(samples.on_lines if model.passes else samples, model)
        self._model = model
        self._sources = sources
        self._samples_without_covariates = self._samples.without_covariates()

    def squared_errors(
        self, training_rows: np.ndarray, held_out_rows: np.ndarray, progress: Progress
    ) -> np.ndarray:
        """(2 + covariates, held-out samples): the squared errors without the covariates, with them,
        and then with each one shuffled."""
        training = self._samples.take(training_rows)
        held_out = self._samples.take(held_out_rows)
        model, baseline = self._models_for_fold(training_rows, stage(progress, 0, 0))
        model = with_bounds(model, self._model.minimum, self._model.maximum)
        baseline = with_bounds(baseline, self._model.minimum, self._model.maximum)
        baseline_predictor = _predictor(
            self._samples_without_covariates.take(training_rows), baseline, stage(progress, 0, 0.2)
        )
        predictor = _predictor(training, model, stage(progress, 0.2, 0.5))

        # One call predicts every copy of the held-out samples: as they are, and then shuffled.
        shuffled = self._shuffled_covariates(training, held_out, seed=held_out_rows[0])
        covariates = np.vstack([held_out.covariates, shuffled.reshape(-1, len(self._sources))])
        locations = Locations(held_out.xy, held_out.covariates[:, :0], held_out.levels)
        copy_count = len(covariates) // len(held_out)
        copies = locations[np.tile(np.arange(len(held_out)), copy_count)]
        predictions = predictor.predict_at(
            replace(copies, covariates=covariates),
            MEASUREMENT,
            variance=False,
            progress=stage(progress, 0.5, 1),
        ).pred
        baseline_predictions = baseline_predictor.predict_at(
            locations, MEASUREMENT, variance=False
        ).pred

        all_predictions = np.r_[baseline_predictions, predictions].reshape(-1, len(held_out))
        squares = (all_predictions - held_out.values_nearest(all_predictions)) ** 2
        mean_over_shuffles = squares[2:].reshape(shuffled.shape[:3]).mean(axis=1)
        return np.vstack([squares[:2], mean_over_shuffles])

    def _shuffled_covariates(self, training: Samples, held_out: Samples, seed: int) -> np.ndarray:
        """(covariates, shuffles, held-out samples, columns): the held-out samples' columns, with
        those of one covariate taken from training samples at random."""
        shuffle_count = math.ceil(_FEWEST_SHUFFLED_PREDICTIONS / len(self._samples))
        rng = np.random.default_rng(seed)
        donor_rows = rng.integers(len(training), size=(shuffle_count, len(held_out)))
        donated = training.covariates[donor_rows]
        return np.array(
            [
                np.where(self._sources == name, donated, held_out.covariates)
                for name in dict.fromkeys(self._sources)
            ]
        )

    def _models_for_fold(
        self, training_rows: np.ndarray, progress: Progress
    ) -> tuple[Model, Model]:
        """The model with the covariates, and the baseline without.

        Whatever the held-out samples could have bent is fitted again, to the training rows alone.
        """
        raise NotImplementedError

    def _unweighted_samples(self, rows: np.ndarray) -> Samples:
        """The samples of these rows, with the model's `CovariateScale`s at a weight of zero."""
        scales = tuple(replace(scale, weight=0.0) for scale in self._model.scales)
        return self._samples.take(rows).with_scales(scales)


class TermsGainTrial(GainTrial):
    """The trial of a model in depth or time, or with further terms."""

    def __init__(
        self, samples: Samples, model: Model, sources: np.ndarray, progress: Progress
    ) -> None:
        super().__init__(samples, model, sources)
        # The terms in depth and time are proposed anew, but a user's own must be passed on.
        terms = () if samples.levels else model.terms
        request = Request(
            trend=model.trend, boxcox=model.transform, terms=terms, local_variance=False
        )
        self._baseline = fit_samples(self._samples_without_covariates, request, progress).model

    def _models_for_fold(
        self, training_rows: np.ndarray, progress: Progress
    ) -> tuple[Model, Model]:
        model = self._model
        if model.uses_covariates and len(self._samples.stations) <= _REWEIGH_UP_TO:
            training = with_axes(self._unweighted_samples(training_rows), self._baseline)
            model = replace(model, scales=weighted_scales_by_terms(training, self._baseline))
        return model, self._baseline


class PlaneGainTrial(GainTrial):
    """The trial of a model in the plane."""

    def __init__(
        self, samples: Samples, model: Model, sources: np.ndarray, progress: Progress
    ) -> None:
        super().__init__(samples, model, sources)
        self._baseline = _best_baseline(self._samples_without_covariates, model, progress)

    def _models_for_fold(
        self, training_rows: np.ndarray, progress: Progress
    ) -> tuple[Model, Model]:
        model = self._model
        baseline = self._baseline.model_at_mode()
        if not model.uses_covariates or len(self._samples) > _REWEIGH_UP_TO:
            return model, baseline
        fitter = Fitter(self._unweighted_samples(training_rows), model.trend, quick=True)
        if len(self._samples) > _REFIT_UP_TO:
            return replace(model, scales=weighted_scales_in_plane(fitter, baseline)), baseline
        refitted_model = self._refitted_model(fitter, progress)
        return refitted_model, self._refitted_baseline(training_rows, progress)

    def _refitted_model(self, fitter: Fitter, progress: Progress) -> Model:
        """An exponential model, with the covariates' effect if the default would take it."""
        specification = Specification.exponential(self._model.trend, self._model.transform)
        without_effect, with_effect, probability = compare_effect(fitter, specification, progress)
        chosen = with_effect if probability >= LIKELY else without_effect
        return chosen.model_at_mode()

    def _refitted_baseline(self, training_rows: np.ndarray, progress: Progress) -> Model:
        """The baseline's specification, at its posterior mode given the training rows."""
        training = self._samples_without_covariates.take(training_rows)
        fitter = Fitter(training, self._model.trend, quick=True)
        hypothesis = Hypothesis(fitter, self._baseline.specification)
        return hypothesis.find_mode([self._baseline], progress).model_at_mode()


def _predictor(samples: Samples, model: Model, progress: Progress) -> Predictor:
    random_function = replace(RandomFunction.of(model), probed=len(samples) <= ALL_UP_TO)
    return Predictor(as_modelled(samples, model), random_function, progress=progress)


def _best_baseline(samples: Samples, model: Model, progress: Progress) -> Hypothesis:
    """The likeliest of a rough and a smooth structure, isotropic or not, without covariates.

    The covariates must not be credited with what a better family would do as well. The trend, the
    transform and any errors of passes are the model's.
    """
    fitter = Fitter(samples, model.trend, quick=True)
    passes = None
    if model.passes is not None:
        passes = PassSpecification(**vars(model.passes))
        if samples.lines is not None:
            fitter = thinned_along_lines(fitter, samples.lines)
    hypotheses: list[Hypothesis] = []

    def add(term: StructureSpecification, similar: list[Hypothesis]) -> None:
        advance(progress, len(hypotheses) / 3)
        specification = Specification(
            (term,), trend=model.trend, transform=model.transform, passes=passes
        )
        hypothesis = Hypothesis(fitter, specification)
        hypotheses.append(hypothesis.find_mode(similar, stage(progress, 0, 0)))

    def likeliest() -> Hypothesis:
        return max(hypotheses, key=lambda hypothesis: hypothesis.log_evidence)

    add(StructureSpecification("exponential"), similar=[])
    add(StructureSpecification("matern", kappa=1.5), similar=[])
    if passes is None and not samples.collinear:
        isotropic = likeliest()
        add(replace(isotropic.specification.terms[0], ratio=None), similar=[isotropic])
    return likeliest()
