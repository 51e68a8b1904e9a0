"""Checks that a saved model suits the samples it is about to be used on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..geometry.frame import METRES_PER_UNIT, Frame
from ..messages import Caution, Message, PepitaError, first_few
from ..samples.domain import AxisScale
from ..samples.samples import Samples
from .axes import AxisModel
from .families import FAMILIES
from .model import Model, model_in
from .structure import Structure
from .terms import Stationary, Term

# Another CRS changes their length by less.
_SAME_BARRIERS = 0.02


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
    factor = METRES_PER_UNIT[model.unit] / METRES_PER_UNIT[unit]
    note = Message(
        "The model's ranges were converted from {own} to {unit}.", own=model.unit, unit=unit
    )

    def converted(structures: tuple[Structure, ...]) -> tuple[Structure, ...]:
        return tuple(replace(s, range=s.range * factor) for s in structures)

    def converted_axis(axis: AxisModel) -> AxisModel:
        terms = [replace(t, space=t.space and converted((t.space,))[0]) for t in axis.terms]
        return replace(axis, terms=terms)

    def converted_term(term: Term) -> Term:
        return term.with_factors(each.stretched(factor) for each in term.factors)

    return replace(
        model,
        along=tuple(map(converted_axis, model.axes)),
        terms=tuple(map(converted_term, model.terms)),
        structures=converted(model.structures),
        members=tuple(replace(m, structures=converted(m.structures)) for m in model.members),
        passes=model.passes and replace(model.passes, range=model.passes.range * factor),
        barriers=model.barriers * factor,
        checksum="",
        unit=unit,
        notes=(*model.notes, note),
    )


def matched(model: Model, samples: Samples) -> Model:
    """The model in the samples' unit, with a note on anything that looks like a mix-up."""
    model = model_in(model)
    require_axes(model, samples.levels.kinds)
    if model.scales:
        model = _with_own_covariates(model, samples)
    if _picks_covariates(model):
        lacking = [name for name in model.covariates if name not in samples.covariate_names]
    else:
        other_count = len(model.covariates) != len(samples.covariate_names)
        lacking = list(model.covariates) if other_count else []
    if lacking:
        raise PepitaError(
            "The model describes what is left after the covariates {names}. Give those "
            "covariates, or fit a model without them.",
            names=first_few(lacking, 20),
        )
    if model.field and samples.name and model.field != samples.name:
        note = Caution(
            "The model was fitted to '{own}' and is being used for '{name}'.",
            own=model.field,
            name=samples.name,
        )
        model = replace(model, notes=(*model.notes, note))
    return among_barriers(in_unit(model, samples.frame.unit), samples.frame)


def among_barriers(model: Model, frame: Frame) -> Model:
    """Its ranges are along the paths that it was fitted with."""
    if not model.barriers:
        return model
    if frame.barriers is None:
        raise PepitaError(
            "The model was fitted with distances that go round barriers, and needs them. Give the "
            "same shore or barriers, or fit a new model."
        )
    note = Caution(
        "The model was fitted with other barriers: {own} long in all, and these are {given}.",
        own=model.barriers,
        given=frame.barriers.length,
    )
    other = abs(frame.barriers.length / model.barriers - 1) > _SAME_BARRIERS
    return replace(model, notes=(*model.notes, note)) if other else model


def matched_variables(model: Model, others: Sequence[Samples]) -> tuple[Model, list[Samples]]:
    """The other variables in the model's order: by name if it has them all, or else as given."""
    model, given = model_in(model), [each.name for each in others]
    # A model of two variables has the second one's name in its record.
    own = list(model.secondary_fields or filter(None, [str(model.fitted.get("secondary", ""))]))
    if others and model.secondary is None:
        raise PepitaError("Cokriging needs a model of both variables: see fit_coregionalisation.")
    if others and len(others) != model.variables - 1:
        raise PepitaError(
            "Other variables in the model: {count} ({names}). Given: {given}. Give the model's "
            "own, or fit a new one.",
            count=model.variables - 1,
            names=first_few(own or ["?"], 12),
            given=len(others),
        )
    if own and sorted(own) == sorted(set(given)):
        return model, [others[given.index(name)] for name in own]
    note = Caution(
        "The model's other variables are {own}, and {given} are used in their place, in that "
        "order.",
        own=first_few(own, 12),
        given=first_few(given, 12),
    )
    differ = own and others and all(given) and own != given
    return replace(model, notes=(*model.notes, note)) if differ else model, list(others)


def stand_in_notes(model: Model, samples: Samples) -> list[Message]:
    used = (s.family for _, own in model.averaged() for s in own.across_space)
    families = [FAMILIES[name] for name in dict.fromkeys(used) if FAMILIES[name].stand_in]
    note = Message(
        "Around barriers, a curve that differs by under 4% of the sill stands in for: {families}. "
        "That keeps the covariance valid.",
        families=[Message(own.label) for own in families],
    )
    return [note] if families and samples.frame.paths else []


def unused_covariate_notes(model: Model, samples: Samples) -> list[Message]:
    unused = [name for name in samples.covariate_names if name not in model.covariates]
    note = Message("Covariates that the model does not use: {names}.", names=unused)
    return [note] if unused and _picks_covariates(model) else []


def as_modelled(samples: Samples, model: Model) -> Samples:
    """With the coordinates, the labels and the mean that a matched model's terms are on."""
    samples = with_axes(samples.with_scales(model.scales), model)
    if _picks_covariates(model):
        samples = replace(
            samples, in_mean=tuple(map(samples.covariate_names.index, model.covariates))
        )
    return samples.on_lines if model.passes else samples


def with_axes(samples: Samples, model: Model) -> Samples:
    require_axes(model, samples.levels.kinds)
    axes = axis_scales(model)
    return samples if axes == samples.axes else replace(samples, axes=axes)


def axis_scales(model: Model) -> tuple[AxisScale, ...]:
    factors = (factor for term in model.further_terms for factor in term.factors)
    ellipsoids = {axis for f in factors if isinstance(f, Stationary) for axis in f.axis_ranges}
    return tuple(
        AxisScale(axis.of, axis.log_offset, axis.slope, axis.unit, axis.of in ellipsoids)
        for axis in model.axes
    )


def require_axes(model: Model, kinds: tuple[str, ...]) -> None:
    """The model must be on just the axes that the samples are on."""
    own = [axis.of for axis in model.axes]
    for kind in (kind for kind in kinds if kind not in own):
        raise PepitaError(
            'This needs a model with "along" and "of": "{of}", as this algorithm saves it. '
            "Leave the model file empty to fit one.",
            of=kind,
        )
    if len(own) > len(kinds):
        raise PepitaError(
            "The model has terms in depth or time, and needs the samples' own. Give their fields "
            "too, as in 'Krige in depth' or 'Krige in time'."
        )


def _picks_covariates(model: Model) -> bool:
    """A drift in depth or time lists the covariates that it has, and ignores any others."""
    return bool(model.axes) and not model.scales


def _with_own_covariates(model: Model, samples: Samples) -> Model:
    """Its scales mean nothing for other covariates. They are put in the samples' order."""
    own, given, count = (
        model.covariates or samples.covariate_names,
        samples.covariate_names,
        len(model.scales),
    )
    if (
        sorted(own[:count]) != sorted(given[:count])
        or sorted(own) != sorted(given)
        or count > len(own)
    ):
        raise PepitaError(
            "The model needs its own covariates, by name: {names}. Missing: {missing}. Not its "
            "own: {others}. Give those layers, with those names, or fit a new model.",
            names=first_few(list(own), 20),
            missing=first_few([name for name in own if name not in given]) or Message("none"),
            others=first_few([name for name in given if name not in own]) or Message("none"),
        )
    if own == given:
        return model
    scales = tuple(model.scales[own.index(name)] for name in given[:count])
    return replace(model, covariates=given, scales=scales)
