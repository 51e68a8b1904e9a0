"""The fits behind the buttons Refit and Choose for me. They run off the GUI thread."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...core.automatic.request import MOST_STRUCTURES, Request
from ...core.fitting.fitter import Fit
from ...core.fitting.specification import LIKELIHOOD_METHODS
from ...core.messages import Message, PepitaError
from ...core.model.model import Model
from ...core.progress import Progress, stage
from ...core.samples.samples import Samples
from ...core.transforms.transform import AUTOMATIC, Transform
from .editing import parameter_value, specification_of
from .evidence import Evidence, ModelAssessor
from .state import NUGGET, VARIANCE_PARAMETERS, Draft, ParameterKey, View

_LIKELIHOOD_NOTE = Message(
    "Likelihood fits the samples themselves, so the curve may miss the marks at long "
    "distances. Least squares follows the marks."
)


def fit_draft(
    samples: Samples,
    draft: Draft,
    view: View,
    method: str,
    drift: str,
    choose: bool,
    progress: Progress,
) -> tuple[Draft, Evidence]:
    """Estimates what is not locked, and gives the new draft with the evidence for its model.

    With `choose`, or if there is no model yet, the family and the anisotropy are chosen too, as
    the toolbox does by default. `method` applies only to the user's own model.
    """
    choose = choose or draft.model is None
    request = Request(
        method="auto" if choose else method,
        trend=draft.mean.trend,
        boxcox=_transform_to_fit_on(draft, choose),
        estimator=view.estimator,
        max_lag=view.max_lag_in_force,
        lags=view.lag_plan,
        drift=drift,
    )
    fit_progress = stage(progress, 0, 0.9)
    if choose or draft.model is None:
        locked_values = _locked_in_automatic_choice(draft)
        locks = frozenset(locked_values)
        values_by_name: dict[str, Any] = {name: value for (_, name), value in locked_values.items()}
        request = replace(request, **values_by_name)
        fit = request.fit(request.fitter(samples), fit_progress).fit
    else:
        locks = draft.locks
        fit = _refit(samples, request, draft, draft.model, fit_progress)

    notes = tuple(fit.notes)
    if fit.method in LIKELIHOOD_METHODS:
        notes += (_LIKELIHOOD_NOTE,)
    # The automatic choice uses a coarser likelihood on large data; one table needs one measure.
    evidence = ModelAssessor(samples).assess_candidate(fit.model, stage(progress, 0.9, 1))
    automatic_model = fit.model if choose else None
    fitted_draft = Draft(
        draft.mean, fit.model, locks, notes, outdated=False, automatic_model=automatic_model
    )
    return fitted_draft, evidence


def _transform_to_fit_on(draft: Draft, choose: bool) -> Transform:
    """The transform that the user asked for, or the one that "automatic" has already come to.

    An automatic transform is chosen anew with a new model or a new mean, unless a variance is
    locked, whose value would mean something else on another scale.
    """
    if draft.mean.transform != AUTOMATIC or draft.model is None:
        return draft.mean.transform
    variance_locked = any(name in VARIANCE_PARAMETERS for _, name in draft.locks)
    if (choose or draft.outdated) and not variance_locked:
        return draft.mean.transform
    return draft.model.transform


def _locked_in_automatic_choice(draft: Draft) -> dict[ParameterKey, float | None]:
    """The values that the automatic choice holds: the locked nugget and first structure's.

    It fits one structure, so the locks of any others are dropped.
    """
    model = draft.model
    if model is None:
        return {}
    structures = specification_of(draft, model).terms
    lockable = {NUGGET}
    if structures:
        lockable |= {(0, name) for name in structures[0].parameters}
    return {key: parameter_value(model, key) for key in draft.locks & lockable}


def _refit(
    samples: Samples, request: Request, draft: Draft, model: Model, progress: Progress
) -> Fit:
    """Fits the model's own families again, within its bounds."""
    if len(model.structures) > MOST_STRUCTURES:
        raise PepitaError("At most {most} structures can be fitted.", most=MOST_STRUCTURES)
    # Any family but "auto" turns the automatic choice off: the specification has the real ones.
    request = replace(request, family="nugget", minimum=model.minimum, maximum=model.maximum)
    return request.fit_spec(request.fitter(samples), specification_of(draft, model), progress).fit
