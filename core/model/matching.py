"""Checks that a saved model suits the samples it is about to be used on, and adapts the two."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..geometry.frame import METRES_PER_UNIT, Frame
from ..geometry.layout import TIME
from ..messages import Caution, Message, PepitaError, first_few
from ..quantities import quantity
from ..samples.domain import AxisScale
from ..samples.samples import Samples
from .axes import AxisModel, AxisTerm
from .families import FAMILIES
from .model import Member, Model, model_in
from .strata import among_strata, level_sills
from .structure import Structure
from .terms import Stationary, Term

# Barriers whose length differs by more than this share are taken for other ones. Another CRS
# changes their length by less.
_BARRIER_LENGTH_TOLERANCE = 0.02
# How many names a message lists. Users need them to put things right, but it must stay readable.
_MOST_COVARIATES_NAMED = 20
_MOST_VARIABLES_NAMED = 12


def in_unit(model: Model, unit: str) -> Model:
    """The model with its ranges in `unit`. An empty unit, on either side, means the same one."""
    if not model.unit or not unit or model.unit == unit:
        return model
    if model.unit not in METRES_PER_UNIT or unit not in METRES_PER_UNIT:
        raise PepitaError(
            "The model's ranges are in '{own}', which cannot be converted to the layer's '{unit}'.",
            own=model.unit,
            unit=unit,
        )
    unit_ratio = METRES_PER_UNIT[model.unit] / METRES_PER_UNIT[unit]
    note = Message(
        "The model's ranges were converted from {own} to {unit}.", own=model.unit, unit=unit
    )

    def converted(structure: Structure) -> Structure:
        return replace(structure, range=structure.range * unit_ratio)

    def converted_axis_term(term: AxisTerm) -> AxisTerm:
        return replace(term, space=converted(term.space) if term.space else None)

    def converted_axis(axis: AxisModel) -> AxisModel:
        return replace(axis, terms=[converted_axis_term(term) for term in axis.terms])

    def converted_term(term: Term) -> Term:
        return term.with_factors(factor.stretched(unit_ratio) for factor in term.factors)

    def converted_member(member: Member) -> Member:
        structures = tuple(converted(structure) for structure in member.structures)
        return replace(member, structures=structures)

    passes = model.passes
    return replace(
        model,
        along=tuple(converted_axis(axis) for axis in model.axes),
        terms=tuple(converted_term(term) for term in model.terms),
        structures=tuple(converted(structure) for structure in model.structures),
        members=tuple(converted_member(member) for member in model.members),
        passes=replace(passes, range=passes.range * unit_ratio) if passes else None,
        barriers=model.barriers * unit_ratio,
        checksum="",
        unit=unit,
        notes=(*model.notes, note),
    )


def matched(model: Model, samples: Samples) -> Model:
    """The model in the samples' unit, with a note on anything that looks like a mix-up.

    It is refused if the samples lack its axes, its covariates or its barriers.
    """
    model = model_in(model)
    require_axes(model, samples.levels.kinds)
    model = _with_time_checked(model, samples)
    if model.scales:
        model = _in_samples_covariate_order(model, samples)
    _require_covariates(model, samples)
    if model.field and samples.name and model.field != samples.name:
        note = Caution(
            "The model was fitted to '{own}' and is being used for '{name}'.",
            own=model.field,
            name=samples.name,
        )
        model = _with_note(model, note)
    model = among_barriers(in_unit(model, samples.frame.unit), samples.frame)
    model = among_strata(model, samples.frame)
    if not model.strata:
        return model
    return replace(model, strata=(*level_sills(samples, model.transform), *model.strata[1:]))


def _with_time_checked(model: Model, samples: Samples) -> Model:
    """The model, with a caution if it was fitted to plain numbers and these times are dates."""
    for axis, intervals in zip(model.axes, samples.levels.axes):
        if model.fitted and axis.of == TIME and intervals.unit and not axis.unit:
            note = Caution(
                "The model was fitted to times that were read as plain numbers, and these are "
                "dates. Fit it again, or set the order of dates to plain numbers."
            )
            return _with_note(model, note)
    return model


def among_barriers(model: Model, frame: Frame) -> Model:
    """The model, checked against the frame's barriers, and with a caution if they seem to differ.

    Its ranges are along the paths that it was fitted with, so it is refused without any barriers.
    """
    if not model.barriers:
        return model
    if frame.barriers is None:
        raise PepitaError(
            "The model was fitted with distances that go round barriers, and needs them. Give the "
            "same shore or barriers, or fit a new model."
        )
    if abs(frame.barriers.length / model.barriers - 1) > _BARRIER_LENGTH_TOLERANCE:
        note = Caution(
            "The model was fitted with other barriers: {own} long in all, and these are {given}.",
            own=quantity(model.barriers, frame.unit),
            given=quantity(frame.barriers.length, frame.unit),
        )
        return _with_note(model, note)
    return model


def matched_variables(model: Model, others: Sequence[Samples]) -> tuple[Model, list[Samples]]:
    """The model, and the other variables in its order: by name if they match, or else as given."""
    model = model_in(model)
    if not others:
        return model, []
    if model.secondary is None:
        raise PepitaError("Cokriging needs a model of both variables: see fit_coregionalisation.")
    model_names = _secondary_names(model)
    sample_names = [variable.name for variable in others]
    if len(others) != model.variables - 1:
        raise PepitaError(
            "Other variables in the model: {count} ({names}). Given: {given}. Give the model's "
            "own, or fit a new one.",
            count=model.variables - 1,
            names=first_few(model_names or ["?"], _MOST_VARIABLES_NAMED),
            given=len(others),
        )
    if sorted(model_names) == sorted(set(sample_names)):
        return model, [others[sample_names.index(name)] for name in model_names]
    if model_names and all(sample_names) and model_names != sample_names:
        note = Caution(
            "The model's other variables are {own}, and {given} are used in their place, in that "
            "order.",
            own=first_few(model_names, _MOST_VARIABLES_NAMED),
            given=first_few(sample_names, _MOST_VARIABLES_NAMED),
        )
        model = _with_note(model, note)
    return model, list(others)


def stand_in_notes(model: Model, samples: Samples) -> list[Message]:
    """A note on the model's families that are replaced around barriers, if there are any."""
    labels = []
    for _, member in model.averaged():
        for structure in member.across_space:
            family = FAMILIES[structure.family]
            if family.stand_in and family.label not in labels:
                labels.append(family.label)
    if not (labels and samples.frame.is_unfolded):
        return []
    note = Message(
        "Around barriers, a curve that starts alike and differs by under 7% of the sill stands in "
        "for: {families}. That keeps the covariance valid.",
        families=[Message(label) for label in labels],
    )
    return [note]


def unused_covariate_notes(model: Model, samples: Samples) -> list[Message]:
    """A note on the samples' covariates that the model ignores, if there are any."""
    unused = [name for name in samples.covariate_names if name not in model.covariates]
    if unused and _picks_covariates(model):
        return [Message("Covariates that the model does not use: {names}.", names=unused)]
    return []


def as_modelled(samples: Samples, model: Model) -> Samples:
    """The samples with the coordinates, the labels and the drift that a matched model needs."""
    samples = with_axes(samples.with_scales(model.scales), model)
    if _picks_covariates(model):
        columns = tuple(samples.covariate_names.index(name) for name in model.covariates)
        samples = replace(samples, in_mean=columns)
    return samples.on_lines if model.passes else samples


def with_axes(samples: Samples, model: Model) -> Samples:
    """The samples with their depths and times on the model's axes."""
    require_axes(model, samples.levels.kinds)
    axes = axis_scales(model)
    return samples if axes == samples.axes else replace(samples, axes=axes)


def axis_scales(model: Model) -> tuple[AxisScale, ...]:
    """How the model turns depths and times into coordinates, for each of its axes."""
    ellipsoid_axes: set[str] = set()
    for term in model.further_terms:
        for factor in term.factors:
            if isinstance(factor, Stationary):
                ellipsoid_axes.update(factor.axis_ranges)
    return tuple(
        AxisScale(axis.of, axis.log_offset, axis.slope, axis.unit, axis.of in ellipsoid_axes)
        for axis in model.axes
    )


def require_axes(model: Model, kinds: tuple[str, ...]) -> None:
    """Refuses a model that is not on just the axes that the samples are on, which are `kinds`."""
    model_kinds = [axis.of for axis in model.axes]
    for kind in kinds:
        if kind not in model_kinds:
            raise PepitaError(
                'This needs a model with "along" and "of": "{of}", as this algorithm saves it. '
                "Leave the model file empty to fit one.",
                of=kind,
            )
    if len(model_kinds) > len(kinds):
        raise PepitaError(
            "The model has terms in depth or time, and needs the samples' own. Give their fields "
            "too, as in 'Krige in depth' or 'Krige in time'."
        )


def _with_note(model: Model, note: Message) -> Model:
    return replace(model, notes=(*model.notes, note))


def _secondary_names(model: Model) -> list[str]:
    """The names of the model's other variables, or none if it does not know them."""
    if model.secondary_fields:
        return list(model.secondary_fields)
    # A model of two variables has the second one's name in its record.
    name = str(model.fitted.get("secondary", ""))
    return [name] if name else []


def _picks_covariates(model: Model) -> bool:
    """Whether the model takes its covariates by name and ignores any others.

    A model in depth or time does, if its covariates are all in the drift.
    """
    return bool(model.axes) and not model.scales


def _require_covariates(model: Model, samples: Samples) -> None:
    """Refuses samples that lack the model's covariates: by name, or else by their number."""
    if _picks_covariates(model):
        missing = [name for name in model.covariates if name not in samples.covariate_names]
    elif len(model.covariates) != len(samples.covariate_names):
        missing = list(model.covariates)
    else:
        missing = []
    if missing:
        raise PepitaError(
            "The model describes what is left after the covariates {names}. Give those "
            "covariates, or fit a model without them.",
            names=first_few(missing, _MOST_COVARIATES_NAMED),
        )


def _in_samples_covariate_order(model: Model, samples: Samples) -> Model:
    """The model with its covariates and their scales in the samples' order.

    The names must match, because a scale means nothing for another covariate.
    """
    sample_names = samples.covariate_names
    model_names = model.covariates or sample_names
    # The first covariates are in the covariance, and have scales. The others are a drift.
    scale_count = len(model.scales)
    same_names = sorted(model_names) == sorted(sample_names)
    same_in_covariance = sorted(model_names[:scale_count]) == sorted(sample_names[:scale_count])
    if not (same_names and same_in_covariance) or scale_count > len(model_names):
        missing = [name for name in model_names if name not in sample_names]
        unexpected = [name for name in sample_names if name not in model_names]
        raise PepitaError(
            "The model needs its own covariates, by name: {names}. Missing: {missing}. Not its "
            "own: {others}. Give those layers, with those names, or fit a new model.",
            names=first_few(list(model_names), _MOST_COVARIATES_NAMED),
            missing=first_few(missing) or Message("none"),
            others=first_few(unexpected) or Message("none"),
        )
    if model_names == sample_names:
        return model
    scales = tuple(model.scales[model_names.index(name)] for name in sample_names[:scale_count])
    return replace(model, covariates=sample_names, scales=scales)
