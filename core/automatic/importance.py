"""Importance sampling of a hypothesis's posterior, with no random numbers.

A draw of the d scores is `mode + axes @ x`, from the Laplace approximation. The offset x has
Student's t distribution with v degrees of freedom, and one of several widths in turn:

    x = width normal sqrt(v / chi_square)

The normals and the chi-square are the quantiles at evenly spread points of the unit cube. A draw's
weight is its posterior density over that of this mixture, which up to a constant is

    proposal(x) = the sum over the widths of  width^-d (1 + x'x / (width² v))^(-(v + d) / 2)
"""

from __future__ import annotations

import numpy as np
from scipy.special import chdtri, logsumexp, ndtri

from ..fitting.likelihood import EXACT_UP_TO
from ..linalg.ordering import spread_points
from ..model.model import Model
from ..progress import Progress
from .posterior import Hypothesis, normalised_weights

# Intervals go into papers, so they get many draws where draws are cheap.
_DRAW_COUNT = 900
# Each draw is one evaluation of the likelihood, which is slow among many samples.
_DRAW_COUNT_IF_MANY_SAMPLES = 240
# v. The proposal's tails must be heavier than the posterior's, or a few draws take all the weight.
# Fewer degrees of freedom would waste draws far out.
_T_DEGREES_OF_FREEDOM = 5
# In posterior standard deviations. Every third draw is wide, to reach along the ridge of long
# ranges, and over to a spherical model's other modes.
_WIDTHS = np.array([1.1, 1.1, 2.5])
# Points stay this far inside the cube, on whose faces the quantiles are infinite.
_CUBE_MARGIN = 1e-6


def draw_models(hypothesis: Hypothesis, progress: Progress) -> tuple[list[Model], np.ndarray]:
    """Models from around the hypothesis's posterior mode, and their weights, which add up to 1."""
    laplace = hypothesis.laplace
    offsets = _proposal_offsets(_draw_count(hypothesis), len(hypothesis.names))
    log_proposals = _log_proposal(offsets)
    models = []
    log_weights = []
    points = list(laplace.mode + offsets @ laplace.axes.T)
    evaluated = hypothesis.evaluate_each(points, progress)
    for (model, log_density), log_proposal in zip(evaluated, log_proposals):
        if model is not None:
            models.append(model)
            log_weights.append(log_density - log_proposal)
    return models, normalised_weights(log_weights)


def _draw_count(hypothesis: Hypothesis) -> int:
    if not hypothesis.names:
        # Without any scores, every draw would be the same model.
        return 1
    if len(hypothesis.fitter.samples) <= EXACT_UP_TO:
        return _DRAW_COUNT
    return _DRAW_COUNT_IF_MANY_SAMPLES


def _proposal_offsets(count: int, d: int) -> np.ndarray:
    """(count, d): the offset x of each draw."""
    v = _T_DEGREES_OF_FREEDOM
    cube = spread_points(count, d + 1).clip(_CUBE_MARGIN, 1 - _CUBE_MARGIN)
    chi_squares = chdtri(v, cube[:, :1])
    normals = ndtri(cube[:, 1:])
    widths = np.resize(_WIDTHS, count)[:, None]
    return normals * np.sqrt(v / chi_squares) * widths


def _log_proposal(offsets: np.ndarray) -> np.ndarray:
    """The log of the proposal's density at each offset, up to a constant."""
    v = _T_DEGREES_OF_FREEDOM
    d = offsets.shape[1]
    widths = _WIDTHS[:, None]
    log_bases = np.log1p((offsets**2).sum(axis=1) / widths**2 / v)
    return logsumexp(-d * np.log(widths) - (v + d) / 2 * log_bases, axis=0)
