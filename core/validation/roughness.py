"""How well intervals cover on calm ground and on rough ground."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..geometry.layout import SPACE
from ..kriging.local_scale import LocalScale
from ..kriging.predictor import Predictor
from ..model.variance_window import VarianceWindow
from .scores import Validation

# With fewer samples, a fifth would be too few to show any coverage.
_FEWEST_SAMPLES = 50
# The window that tells calm from rough ground, for a model that has none of its own.
_USUAL_WINDOW = VarianceWindow(SPACE, size=25, prior=5)


class GroundCoverage(NamedTuple):
    """The 95% intervals of the samples on one kind of ground."""

    samples: int
    coverage: float
    """The fraction of them inside their intervals."""
    classical_coverage: float
    """That fraction without any local variance."""
    width: float
    """The mean of their standard errors over the classical ones, on the model's scale."""


def coverage_by_ground(predictor: Predictor, validation: Validation) -> list[GroundCoverage]:
    """The calmest fifth of the validated samples, the middle three, and the roughest fifth.

    A sample's ground is judged by the errors of the others near it. Too few samples give nothing.
    """
    prediction = validation.prediction
    classical = replace(validation, prediction=prediction.classical())
    rows = np.flatnonzero(classical.prediction.spread > 0)
    if len(rows) < _FEWEST_SAMPLES:
        return []
    widths = np.sqrt(prediction.spread[rows] / classical.prediction.spread[rows])
    has_local_variance = prediction.local_excess is not None
    roughness = widths if has_local_variance else _usual_scales(predictor, validation)[rows]

    inside = validation.inside(0.95)[rows]
    classical_inside = classical.inside(0.95)[rows]
    fifth = len(rows) // 5
    calmest_first = np.argsort(roughness, kind="stable")
    return [
        GroundCoverage(
            samples=len(part),
            coverage=float(inside[part].mean()),
            classical_coverage=float(classical_inside[part].mean()),
            width=float(widths[part].mean()),
        )
        for part in np.split(calmest_first, [fifth, len(rows) - fifth])
    ]


def _usual_scales(predictor: Predictor, validation: Validation) -> np.ndarray:
    """The scales that the usual window would give the validated samples."""
    function = replace(predictor.function, local_variance=(_USUAL_WINDOW,))
    local_scale = LocalScale(predictor.samples, function)
    are_test_samples = not validation.fold.any()
    if are_test_samples:
        return local_scale.at(validation.samples.locations)
    rows = np.flatnonzero(np.isin(predictor.samples.ids, validation.samples.ids))
    return local_scale.left_out(rows)
