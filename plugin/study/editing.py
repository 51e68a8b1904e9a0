"""Changes to a model by hand. Each leaves every other number exactly as it was."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...core.fitting.specification import Specification, StructureSpecification
from ...core.messages import Message
from ...core.model.families import FAMILIES
from ...core.model.model import Model
from ...core.model.structure import Structure
from .state import NUGGET, Draft, Key

_LEFT_THE_AVERAGE = Message(
    "You changed the curve, so the map now uses this single model, and no longer an average. "
    "Undo, or 'Choose for me', brings the average back."
)


def by_eye(model: Model, nugget: float, structures: Sequence[Structure]) -> Model:
    """Members, the record of the fit and a second variable's sills do not outlive a change."""
    return replace(
        model.single().primary(), nugget=nugget, structures=tuple(structures), fitted={}, notes=()
    )


def edited(draft: Draft, model: Model) -> Draft:
    """The fit's notes no longer hold. That an average was left does, until the next fit."""
    was_average = bool(draft.model and draft.model.members) or _LEFT_THE_AVERAGE in draft.notes
    return replace(draft, model=model, notes=(_LEFT_THE_AVERAGE,) * was_average)


def value_of(model: Model, key: Key) -> Any:
    return model.nugget if key == NUGGET else getattr(model.structures[key[0]], key[1])


def with_value(model: Model, key: Key, value: float) -> Model:
    if key == NUGGET:
        return by_eye(model, value, model.structures)
    return with_changes(model, key[0], **{key[1]: value})


def with_changes(model: Model, index: int, **changes: Any) -> Model:
    structures = list(model.structures)
    structures[index] = replace(structures[index], **changes)
    return by_eye(model, model.nugget, structures)


def with_family(model: Model, index: int, family: str) -> Model:
    kappa = None if FAMILIES[family].kappa is None else 1.5
    return with_changes(model, index, family=family, kappa=kappa)


def with_another_structure(model: Model, max_lag: float) -> Model:
    """It takes half the last partial sill, or half the nugget, so that the sill stays."""
    if not model.structures:
        half = model.nugget / 2
        return by_eye(model, half, [Structure("spherical", half, max_lag / 2)])
    *others, last = model.structures
    added = Structure("spherical", last.psill / 2, min(last.range, max_lag) / 3)
    return by_eye(model, model.nugget, [*others, replace(last, psill=last.psill / 2), added])


def without_structure(draft: Draft, model: Model, index: int) -> Draft:
    """Removing the only one leaves a pure nugget at the same sill."""
    kept = [s for number, s in enumerate(model.structures) if number != index]
    nugget = model.nugget if any(s.psill for s in kept) else model.nugget + model.psill
    locks = frozenset((i - (i > index), name) for i, name in draft.locks if i != index)
    return replace(edited(draft, by_eye(model, nugget, kept)), locks=locks)


def spec_of(draft: Draft, model: Model) -> Specification:
    """The model's families, with what is locked held and the rest free. It has no transform."""

    def held(key: Key) -> Any:
        return value_of(model, key) if key in draft.locks else None

    terms = [
        StructureSpecification(
            s.family,
            held((index, "psill")),
            held((index, "range")) if FAMILIES[s.family].has_sill else s.range,
            held((index, "kappa")),
            s.azimuth if s.ratio == 1 else held((index, "azimuth")),
            # Isotropic and zonal are kinds of structure, which a fit does not change.
            s.ratio if s.ratio in (0, 1) else held((index, "ratio")),
            s.p,
        )
        for index, s in enumerate(model.structures)
    ]
    return Specification(tuple(terms), held(NUGGET), draft.mean.trend)
