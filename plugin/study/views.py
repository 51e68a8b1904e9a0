"""The empirical variograms and their relatives. These functions run off the GUI thread."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import product
from typing import Any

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

ENVELOPE_REPLICATES = 199


@dataclass(frozen=True)
class Basis:
    """What the main variogram shares with the views made after it."""

    samples: Samples
    estimator: str
    lags: Lags
    trend: str
    transform: Transform

    @classmethod
    def of(cls, samples: Samples, like: Variogram) -> Basis:
        return cls(samples, like.estimator, like.lags, like.trend, like.transform)


@dataclass(frozen=True)
class Explaining:
    """A model, as far as it says what the covariates explain. So the marks keep still while its
    curve is dragged."""

    model: Model = field(compare=False)
    key: tuple[Any, ...]

    @classmethod
    def of(cls, model: Model) -> Explaining:
        return cls(model, (model.scales, model.effect, model.trend, model.transform))


def residuals(samples: Samples, by: Explaining, progress: Progress) -> Samples:
    return described(samples, by.model, progress)


def variograms(
    samples: Samples, view: View, mean: MeanChoices, progress: Progress
) -> list[Variogram]:
    lags = Lags.of(samples, view.reach, view.plan)
    transform = resolve_transform(samples, mean.trend, mean.transform, stage(progress, 0, 0))[0]
    series = list(product(view.estimators, view.ways))
    return [
        variogram_of(
            samples, name, lags, way, mean.trend, transform, step(progress, i, len(series))
        )
        for i, (name, way) in enumerate(series)
    ]


def cloud(samples: Samples, like: Variogram, progress: Progress) -> Cloud:
    return variogram_cloud(samples, like.lags, like.direction, like.trend, like.transform, progress)


def surface(basis: Basis, progress: Progress) -> VariogramMap:
    return variogram_map(basis.samples, basis.lags, basis.trend, basis.transform, progress)


def envelope(
    samples: Samples, like: Variogram, model: Model | None, progress: Progress
) -> Envelope:
    """Of fields simulated from the model, or without one, of permutations."""
    made = Replicates(
        samples, like.estimator, like.lags, like.direction, like.trend, like.transform
    )
    if model is None:
        return made.envelope(made.permuted(ENVELOPE_REPLICATES, 0, progress))
    return made.envelope(made.simulated(model.primary(), ENVELOPE_REPLICATES, 0, progress))


def mean_notes(samples: Samples, model: Model, progress: Progress) -> list[Message]:
    found = estimate_mean(samples, model, progress)
    return [found.describe(), *found.notes]


def dependence(basis: Basis, kind: str, count: int, progress: Progress) -> DependenceTest:
    made = Replicates(
        basis.samples, basis.estimator, basis.lags, None, basis.trend, basis.transform
    )
    return run_test(made, kind, count, progress=progress)
