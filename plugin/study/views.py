"""Computes the experimental variograms, and the other views of the data that go with them.

Each function gives one of the study's products, and runs off the GUI thread.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import product

from ...core.automatic.transform_choice import resolve_transform
from ...core.dependence.replicates import Envelope, Replicates
from ...core.dependence.significance import DependenceTest, run_test
from ...core.kriging.mean import described, estimate_mean
from ...core.messages import Message
from ...core.model.model import Model
from ...core.progress import Progress, stage, step
from ...core.samples.samples import Samples
from ...core.transforms.transform import Transform
from ...core.variogram.empirical import Variogram, variogram_of
from ...core.variogram.lags import Lags
from ...core.variogram.surface import VariogramMap, variogram_map
from ...core.variogram.views import Cloud, variogram_cloud
from .state import MeanChoices, View

# More replicates give steadier edges to the envelope, and each costs another variogram.
_ENVELOPE_REPLICATES = 199
# The seed is fixed, so that the same choices always show the same envelope.
_ENVELOPE_SEED = 0


@dataclass(frozen=True)
class VariogramBasis:
    """All that the main variogram was estimated from, but for its direction."""

    samples: Samples
    estimator: str
    lags: Lags
    trend: str
    transform: Transform

    @classmethod
    def of(cls, samples: Samples, variogram: Variogram) -> VariogramBasis:
        return cls(
            samples, variogram.estimator, variogram.lags, variogram.trend, variogram.transform
        )


@dataclass(frozen=True)
class CovariateModel:
    """A model that compares equal to any other in which the covariates play the same part.

    So the residuals are not computed again, and the experimental variogram keeps still, while the
    model's curve is dragged.
    """

    model: Model = field(compare=False)
    compared_parts: tuple[object, ...]

    @classmethod
    def of(cls, model: Model) -> CovariateModel:
        return cls(model, (model.scales, model.effect, model.trend, model.transform))


def residuals(samples: Samples, covariate_model: CovariateModel, progress: Progress) -> Samples:
    """The samples that the model's curve describes: without what the covariates explain."""
    return described(samples, covariate_model.model, progress)


def variograms(
    samples: Samples, view: View, mean: MeanChoices, progress: Progress
) -> list[Variogram]:
    """An experimental variogram for each estimator in each direction. The main one is first."""
    lags = Lags.of(samples, view.max_lag_in_force, view.lag_plan)
    # Choosing the transform can be cancelled, but does not move the progress bar.
    transform, _ = resolve_transform(samples, mean.trend, mean.transform, stage(progress, 0, 0))
    series = list(product(view.estimators, view.variogram_directions))
    estimates = []
    for index, (estimator, direction) in enumerate(series):
        step_progress = step(progress, index, len(series))
        estimates.append(
            variogram_of(samples, estimator, lags, direction, mean.trend, transform, step_progress)
        )
    return estimates


def cloud(samples: Samples, variogram: Variogram, progress: Progress) -> Cloud:
    """The cloud of the pairs behind a variogram."""
    return variogram_cloud(
        samples, variogram.lags, variogram.direction, variogram.trend, variogram.transform, progress
    )


def surface(basis: VariogramBasis, progress: Progress) -> VariogramMap:
    """The variogram map: semivariance by lag vector."""
    return variogram_map(basis.samples, basis.lags, basis.trend, basis.transform, progress)


def envelope(
    samples: Samples, variogram: Variogram, model: Model | None, progress: Progress
) -> Envelope:
    """A variogram's envelope: of realisations of the model, or without one, of permutations."""
    replicates = Replicates(
        samples,
        variogram.estimator,
        variogram.lags,
        variogram.direction,
        variogram.trend,
        variogram.transform,
    )
    if model is None:
        gammas = replicates.permuted(_ENVELOPE_REPLICATES, _ENVELOPE_SEED, progress)
    else:
        gammas = replicates.simulated(
            model.primary(), _ENVELOPE_REPLICATES, _ENVELOPE_SEED, progress
        )
    return replicates.envelope(gammas)


def mean_notes(samples: Samples, model: Model, progress: Progress) -> list[Message]:
    """Notes that give the mean or the trend, as it is estimated under the model."""
    estimated_mean = estimate_mean(samples, model, progress)
    return [estimated_mean.describe(), *estimated_mean.notes]


def dependence_test(
    basis: VariogramBasis, kind: str, replicate_count: int, progress: Progress
) -> DependenceTest:
    """The test of no spatial dependence, in all directions together."""
    replicates = Replicates(
        basis.samples,
        basis.estimator,
        basis.lags,
        direction=None,
        trend=basis.trend,
        transform=basis.transform,
    )
    return run_test(replicates, kind, replicate_count, progress=progress)
