"""Checks that a saved model suits the samples it is about to be used on."""

from __future__ import annotations

from dataclasses import replace

from ..geometry.frame import METRES_PER_UNIT
from ..messages import Caution, Message, PepitaError
from ..samples.samples import Samples
from .model import Model
from .structure import Structure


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

    return replace(
        model,
        structures=converted(model.structures),
        members=tuple(replace(m, structures=converted(m.structures)) for m in model.members),
        passes=model.passes and replace(model.passes, range=model.passes.range * factor),
        checksum="",
        unit=unit,
        notes=(*model.notes, note),
    )


def matched(model: Model, samples: Samples) -> Model:
    """The model in the samples' unit, with a note on anything that looks like a mix-up."""
    if model.covariates and len(model.covariates) != len(samples.covariate_names):
        raise PepitaError(
            "The model describes what is left after the covariates {names}. Give those "
            "covariates, or fit a model without them.",
            names=model.covariates,
        )
    if model.field and samples.name and model.field != samples.name:
        note = Caution(
            "The model was fitted to '{own}' and is being used for '{name}'.",
            own=model.field,
            name=samples.name,
        )
        model = replace(model, notes=(*model.notes, note))
    return in_unit(model, samples.frame.unit)
