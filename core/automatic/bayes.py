"""Bayesian kriging with a named family: an average over the posterior of its parameters.

Unlike the automatic model, it takes the whole likelihood, has no penalty, and samples the
posterior rather than standing on its mode.
"""

from __future__ import annotations

from dataclasses import replace

from ..fitting.fitter import Fitter
from ..fitting.specification import Specification
from ..progress import Progress, stage
from .chosen_model import ChosenModel, from_posterior
from .importance import draw_models
from .intervals import marginals
from .members import members_of
from .nearest_curve import nearest_curve
from .posterior import Hypothesis
from .transform_choice import with_lambda_held

# Whoever asks for this method wants the posterior followed closely, so it has more members than
# the automatic model. Each costs one kriging.
_MOST_MEMBERS = 8


def average_family(
    fitter: Fitter, specification: Specification, progress: Progress = None
) -> ChosenModel:
    """The Bayesian average of the specification's models, with the marginals of its parameters."""
    if not specification.free_count:
        return ChosenModel(fitter.fit(specification, "reml", progress))
    fitter.check(specification)
    on_one_scale = with_lambda_held(fitter, specification, stage(progress, 0, 0.1))
    hypothesis = Hypothesis(fitter, on_one_scale, likelihood_power=1)
    hypothesis.find_mode(progress=stage(progress, 0.1, 0.1))

    draws, weights = draw_models(hypothesis, stage(progress, 0.15, 0.9))
    expected_models = [hypothesis.with_expected_sill(model) for model in draws]
    members = members_of(expected_models, weights, fitter.samples, _MOST_MEMBERS)
    # The members make the map, so the curve may follow the experimental variogram freely.
    model = nearest_curve(hypothesis, progress=stage(progress, 0.9, 1)).model
    lambda_estimated = specification.transform.free_lambda
    choice = from_posterior(hypothesis, replace(model, members=members), "bayes", lambda_estimated)
    return replace(choice, drawn_marginals=tuple(marginals(hypothesis, draws, weights)))
