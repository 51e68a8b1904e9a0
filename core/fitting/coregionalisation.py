"""Fits a linear model of coregionalisation by REML.

The joint likelihood needs no shared locations, which a cross-variogram does.
"""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..checks import check_between
from ..messages import Caution, Detail, Message, PepitaError, first_few
from ..model.matching import as_modelled, matched, with_axes
from ..model.model import Model, model_in
from ..model.random_function import covariance_of
from ..model.strata import level_sills
from ..model.structure import Structure
from ..progress import Progress, stage
from ..samples.collocation import require_same_frame
from ..samples.other_variables import (
    FEWEST,
    MOST,
    as_list,
    on_their_scales,
    reasons_of_no_use,
    scale_for,
)
from ..samples.samples import Samples
from ..transforms.transform import Transform
from .several_variables import JointFit, fit_alone, fit_jointly, with_unlinked
from .shapes import RangeLimits
from .short_lag import short_unit_gammas
from .station_blocks import spread_rows

# The most samples of the primary variable that a pair of variables is fitted to. More would pin
# the sills down better, and take longer in proportion.
_MOST_PRIMARY_SAMPLES = 1000
# The most of the secondary variable: enough for the nearest to each of those, and some more.
_MOST_SECONDARY_SAMPLES = 1500
# More variables get fewer samples each, so that the total stays near a pair's. Under this share,
# each would be too sparse to fit.
_LEAST_SUBSAMPLE_SHARE = 0.25
# A validation fits several times, each to this share of those numbers. With more, it would judge
# the sills of many samples more fairly, and take longer than the fit itself.
_REFIT_SHARE = 0.2
# Under this correlation a secondary variable explains less than a tenth of the primary's variance.
# A higher limit would warn of variables that do help.
_WEAK_CORRELATION = 0.3


def fit_coregionalisation(
    primary: Samples,
    secondary: Samples | Sequence[Samples],
    model: Model,
    hold_primary: bool = False,
    progress: Progress = None,
) -> Model:
    """Fits a linear model of coregionalisation, for cokriging, by restricted maximum likelihood.

    Parameters
    ----------
    primary : Samples
        The variable to map.
    secondary : Samples or sequence of Samples
        Those that help, each at any places, in the same frame.
    model : Model
        Of the primary variable. The fit starts from it, and keeps its transform. If it has one,
        any other variable that is skewed gets a root or a log of its own.
    hold_primary : bool
        Keeps that model whole, and fits only the other variables' sills and the cross sills.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Model
        With the other variables' sills in `secondary`, and the cross sills in `cross`. Those are
        zero for a variable whose correlation cannot be told from chance.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import Model, Structure, fit_coregionalisation, prepare_samples
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
    >>> model = Model(0.01, [Structure("spherical", 1, 80)])
    >>> other = prepare_samples(x, y, 3 * np.sin(x / 15) + np.cos(y))
    >>> joint = fit_coregionalisation(samples, other, model)
    >>> joint.cross.psills[0] > 0
    True
    """
    secondaries = as_list(secondary)
    _check(primary, secondaries)
    model = model_in(model)
    notes = list(model.notes)
    if model.members:
        notes.append(
            Detail("Cokriging uses the model's own curve, and not the average of its members.")
        )
    record: dict[str, object] = {"method": "reml", "samples": len(primary)}
    if "scale" in model.fitted:
        record["scale"] = model.fitted["scale"]

    primary_model = model.single().with_linear_drift().primary()
    primary = as_modelled(primary, matched(primary_model, primary))
    primary_model = replace(primary_model, strata=level_sills(primary, model.transform))
    secondaries = [with_axes(samples, primary_model) for samples in secondaries]
    transforms = _secondary_transforms(primary_model, secondaries)
    secondaries = on_their_scales(secondaries, transforms)
    if primary.levels:
        # Profiles and series are fitted in blocks, which keep each station's rows together.
        primary_subset = primary
        secondary_subsets = secondaries
    else:
        primary_subset, secondary_subsets = _subsamples(primary, secondaries)

    fit = _fit_linked(primary_subset, secondary_subsets, primary_model, hold_primary, progress)
    joint = with_unlinked(fit, primary_subset, secondary_subsets, stage(progress, 1, 1))
    joint = replace(joint, secondary_transforms=transforms)
    record["fingerprint"] = _fingerprint(joint, primary)
    if hold_primary:
        record["first_held"] = True

    names = tuple(samples.name for samples in secondaries)
    if len(secondaries) == 1:
        record["secondary"] = names[0]
    else:
        joint = replace(joint, secondary_fields=names if all(names) else ())
    # A variable without a name goes by its number, and the primary one is number 1.
    labels = [name or str(number) for number, name in enumerate(names, start=2)]
    notes += _transform_notes(transforms, labels)
    notes += _link_notes(fit, primary, labels)
    secondary_count = sum(len(samples) for samples in secondaries)
    secondary_subset_count = sum(len(samples) for samples in secondary_subsets)
    if len(primary_subset) + secondary_subset_count < len(primary) + secondary_count:
        notes.append(
            Detail(
                "The model was fitted to a seeded subsample of {first} and {second} samples. "
                "The map uses them all.",
                first=len(primary_subset),
                second=secondary_subset_count,
            )
        )
    return replace(joint, fitted=record, notes=tuple(notes))


def was_fitted_to(model: Model, primary: Samples) -> bool:
    """Whether the model's sills are still those that `fit_coregionalisation` gave these samples."""
    return model.fitted.get("fingerprint") == _fingerprint(model, primary)


def refitted(
    model: Model, primary: Samples, secondaries: Sequence[Samples], progress: Progress = None
) -> tuple[Model, Model]:
    """The joint model and that of the primary variable alone, fitted again to other samples.

    The samples are as a `Predictor` with this model has them. Of many, few are used, for speed.
    """
    _check(primary, secondaries)
    secondaries = on_their_scales(secondaries, model.secondary_transforms)
    primary, secondaries = _subsamples(primary, secondaries, _REFIT_SHARE)
    hold_primary = bool(model.fitted.get("first_held"))
    alone = model.primary()
    if not hold_primary:
        alone = fit_alone(primary, alone, stage(progress, 0, 0))
    fit = _fit_linked(primary, secondaries, alone, hold_primary, progress)
    joint = with_unlinked(fit, primary, secondaries, stage(progress, 1, 1))
    return replace(joint, secondary_transforms=model.secondary_transforms), alone


def _fit_linked(
    primary: Samples,
    secondaries: Sequence[Samples],
    model: Model,
    hold_primary: bool,
    progress: Progress,
) -> JointFit:
    """The fit of the primary variable and of those linked to it. With none, it keeps `model`."""
    start = model if hold_primary else _with_some_structure(model, primary)
    joint, linked = fit_jointly(primary, secondaries, start, hold_primary, stage(progress, 0, 0.7))
    if not linked:
        return JointFit(model, linked)
    # Variables that tell little or nothing of the first must not set its ranges either.
    useful = [secondaries[position] for position in linked]
    if len(useful) < len(secondaries):
        joint = fit_jointly(primary, useful, start, hold_primary, stage(progress, 0.7, 0.9)).model
    if not hold_primary and np.abs(_correlations(joint, primary)).max() < _WEAK_CORRELATION:
        last_stage = stage(progress, 0.9, 1)
        joint = fit_jointly(primary, useful, model, hold_primary=True, progress=last_stage).model
    return JointFit(joint, linked)


def _fingerprint(model: Model, primary: Samples) -> str:
    """A checksum of the sills and of the samples' values, in any order."""
    sills = [term.sill.ravel() for term in covariance_of(replace(model, strata=())).terms]
    # Single precision forgives a program that rewrites the last digits.
    with np.errstate(over="ignore"):
        numbers = np.concatenate([*sills, np.sort(primary.values)]).astype("<f4")
    return f"{zlib.crc32(numbers.tobytes()):08x}"


def _secondary_transforms(model: Model, secondaries: Sequence[Samples]) -> tuple[Transform, ...]:
    """Each secondary variable's transform, or nothing if none has one.

    Beside a primary variable in its own units, the others stay in theirs.
    """
    if model.transform.is_identity:
        return ()
    transforms = tuple(scale_for(variable) for variable in secondaries)
    return () if all(transform.is_identity for transform in transforms) else transforms


def _check(primary: Samples, secondaries: Sequence[Samples]) -> None:
    """Refuses secondary variables that cannot be fitted beside the primary one."""
    check_between("secondary", len(secondaries), 1, MOST)
    for secondary in secondaries:
        require_same_frame(primary, secondary)
    if len(secondaries) > 1:
        reasons = [fault for fault in reasons_of_no_use(primary, secondaries) if fault]
        if reasons:
            raise PepitaError("Leave these out of the cokriging: {faults}.", faults=reasons)
        return
    [secondary] = secondaries
    secondary.require_variation()
    if len(secondary) < FEWEST:
        raise PepitaError(
            "The second variable needs at least 5 samples, not {count}.", count=len(secondary)
        )


def _with_some_structure(model: Model, primary: Samples) -> Model:
    """The model, but a pure nugget gives half its sill to an exponential structure.

    A secondary variable may show a structure that the primary one is too sparse to.
    """
    if model.psill:
        return model
    structure = Structure("exponential", psill=model.nugget / 2, range=primary.diameter / 3)
    return replace(model, nugget=model.nugget / 2, structures=(structure,))


def _subsamples(
    primary: Samples, secondaries: Sequence[Samples], share_of_usual: float = 1.0
) -> tuple[Samples, list[Samples]]:
    """The samples to fit to: a seeded share of the primary variable's, and of each other's.

    The secondary samples nearest to the primary ones come first, since they tell most about how
    the variables go together.
    """
    rng = np.random.default_rng(0)
    share = share_of_usual * max(2 / (len(secondaries) + 1), _LEAST_SUBSAMPLE_SHARE)
    primary_count = round(_MOST_PRIMARY_SAMPLES * share)
    if primary.levels and len(primary) > primary_count:
        primary_rows = spread_rows(primary.sites, primary_count)
    else:
        primary_rows = rng.permutation(len(primary))[:primary_count]
    primary_subset = primary.take(np.sort(primary_rows))
    secondary_subsets = []
    for secondary in secondaries:
        _, two_nearest = secondary.site_tree.query(primary_subset.site_tree.data, k=2)
        # The nearest to each, then the second nearest to each, and then all at random.
        preferred = np.r_[two_nearest.T.ravel(), rng.permutation(len(secondary))]
        _, first_mentions = np.unique(preferred, return_index=True)
        rows = preferred[np.sort(first_mentions)][: round(_MOST_SECONDARY_SAMPLES * share)]
        secondary_subsets.append(secondary.take(np.sort(rows)))
    return primary_subset, secondary_subsets


def _correlations(model: Model, primary: Samples) -> list[float]:
    """The primary variable's correlation with each secondary one, to two decimals.

    It is `gamma_0k / sqrt(gamma_00 gamma_kk)` at half the diameter, since the sills themselves may
    lie far beyond the samples. Any further terms count with their whole sills.
    """
    # The short lag is two spacings, so this spacing puts it at half the diameter.
    limits = replace(RangeLimits.of(primary), spacing=primary.diameter / 4)
    unit_gammas = short_unit_gammas(model.structures, limits)
    gamma = np.tensordot(unit_gammas, model.sill_matrices(), axes=1)
    gamma = gamma + sum(term.sill for term in model.terms)
    correlations = gamma[0] / np.sqrt(gamma[0, 0] * gamma.diagonal())
    return np.round(correlations, 2)[1:].tolist()


def _transform_notes(transforms: Sequence[Transform], labels: Sequence[str]) -> list[Message]:
    """A note on the secondary variables that are transformed, if any are."""
    formulas = [
        transform.formula(label)
        for transform, label in zip(transforms, labels)
        if not transform.is_identity
    ]
    if not formulas:
        return []
    return [Detail("Other variables that are skewed are transformed too: {each}.", each=formulas)]


def _link_notes(fit: JointFit, primary: Samples, labels: Sequence[str]) -> list[Message]:
    """The correlations of the linked variables, and a warning of any that are not linked."""
    linked_labels = [labels[position] for position in fit.linked]
    unlinked_labels = [label for at, label in enumerate(labels) if at not in fit.linked]
    notes: list[Message] = []
    if linked_labels and len(labels) == 1:
        notes.append(_correlation_note_for_pair(fit.model, primary))
    elif linked_labels:
        notes += _correlation_notes_for_several(fit.model, primary, linked_labels)
    if unlinked_labels:
        notes.append(
            Caution(
                "Too weakly correlated with the first variable to tell from chance, and so given "
                "no weight: {names}.",
                names=first_few(unlinked_labels, MOST),
            )
        )
    return notes


def _correlation_notes_for_several(
    model: Model, primary: Samples, labels: Sequence[str]
) -> list[Message]:
    """A list of the secondary variables' correlations, and a warning of any weak ones."""
    entries = []
    weak_labels = []
    for label, correlation in zip(labels, _correlations(model, primary)):
        entries.append(Message("{name}: {text}", name=label, text=correlation))
        if abs(correlation) < _WEAK_CORRELATION:
            weak_labels.append(label)
    notes = [Message("The model's correlations with the first variable: {each}.", each=entries)]
    if weak_labels:
        notes.append(
            Caution(
                "Only weakly correlated with the first variable, and so of little help: {names}.",
                names=first_few(weak_labels, MOST),
            )
        )
    return notes


def _correlation_note_for_pair(model: Model, primary: Samples) -> Message:
    """The two variables' correlation, as a warning if it is weak."""
    [correlation] = _correlations(model, primary)
    if abs(correlation) < _WEAK_CORRELATION:
        return Caution(
            "The two variables are only weakly correlated ({correlation}), so cokriging will "
            "gain little over kriging.",
            correlation=correlation,
        )
    return Message(
        "The model correlates the two variables at {correlation}.", correlation=correlation
    )
