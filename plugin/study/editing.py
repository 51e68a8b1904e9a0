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
from .state import NUGGET, Draft, ParameterKey

_CURVE_ALONE = Message(
    "You changed the curve, so the map now uses it alone, with the classical variance. Undo, or "
    "'Choose for me', brings back what was fitted."
)
# The shape that a newly picked family starts with. It must be valid for every family that has one,
# and the power family needs it below 2.
_STARTING_KAPPA = 1.5


def set_by_eye(model: Model, nugget: float, structures: Sequence[Structure]) -> Model:
    """The model with another nugget and other structures.

    An average's members, errors of passes, the local variance, the record of the fit and a second
    variable's sills do not outlive the change.
    """
    return replace(
        model.single().primary(),
        nugget=nugget,
        structures=tuple(structures),
        local_variance=(),
        fitted={},
        notes=(),
    )


def with_edited_model(draft: Draft, model: Model) -> Draft:
    """The draft with a model that was changed by hand.

    The fit's notes no longer hold. The note on what went with the change does, until the next fit.
    """
    before = draft.model
    had_more = before is not None and any([before.members, before.passes, before.local_variance])
    if had_more or _CURVE_ALONE in draft.notes:
        return replace(draft, model=model, notes=(_CURVE_ALONE,))
    return replace(draft, model=model, notes=())


def parameter_value(model: Model, key: ParameterKey) -> float | None:
    """The value of one parameter. Only the kappa of a family that has no shape is None."""
    if key == NUGGET:
        return model.nugget
    index, name = key
    return getattr(model.structures[index], name)


def with_parameter(model: Model, key: ParameterKey, value: float) -> Model:
    if key == NUGGET:
        return set_by_eye(model, value, model.structures)
    index, name = key
    return with_structure_changed(model, index, **{name: value})


def with_structure_changed(model: Model, index: int, **changes: Any) -> Model:
    structures = list(model.structures)
    structures[index] = replace(structures[index], **changes)
    return set_by_eye(model, model.nugget, structures)


def with_family(model: Model, index: int, family: str) -> Model:
    kappa = None if FAMILIES[family].kappa is None else _STARTING_KAPPA
    return with_structure_changed(model, index, family=family, kappa=kappa)


def with_another_structure(model: Model, max_lag: float) -> Model:
    """The model with a further, spherical structure, whose range lies on the plot.

    The new one takes half the last partial sill, or half the nugget, so that the sill stays.
    """
    if not model.structures:
        half_nugget = model.nugget / 2
        first = Structure("spherical", psill=half_nugget, range=max_lag / 2)
        return set_by_eye(model, half_nugget, [first])
    *earlier, last = model.structures
    half_psill = last.psill / 2
    halved = replace(last, psill=half_psill)
    added = Structure("spherical", psill=half_psill, range=min(last.range, max_lag) / 3)
    return set_by_eye(model, model.nugget, [*earlier, halved, added])


def without_structure(draft: Draft, model: Model, index: int) -> Draft:
    """The draft without one structure of its model, and without that structure's locks.

    Removing the only structure leaves a pure nugget at the same sill.
    """
    remaining = [structure for i, structure in enumerate(model.structures) if i != index]
    nugget = model.nugget
    if not any(structure.psill for structure in remaining):
        nugget = model.nugget + model.psill

    # The later structures move down one place, and their locks go with them.
    locks = {(i, name) for i, name in draft.locks if i < index}
    locks |= {(i - 1, name) for i, name in draft.locks if i > index}

    edited = with_edited_model(draft, set_by_eye(model, nugget, remaining))
    return replace(edited, locks=frozenset(locks))


def specification_of(draft: Draft, model: Model) -> Specification:
    """What Refit fits: the model's families, with the locked parameters held and the others free.

    The specification has no transform.
    """

    def value_if_locked(key: ParameterKey) -> float | None:
        return parameter_value(model, key) if key in draft.locks else None

    structures = []
    for index, structure in enumerate(model.structures):
        has_sill = FAMILIES[structure.family].has_sill
        # Isotropic and zonal are kinds of structure, which a fit does not change.
        isotropic = structure.ratio == 1
        zonal = structure.ratio == 0
        structures.append(
            StructureSpecification(
                structure.family,
                psill=value_if_locked((index, "psill")),
                range=value_if_locked((index, "range")) if has_sill else structure.range,
                kappa=value_if_locked((index, "kappa")),
                azimuth=structure.azimuth if isotropic else value_if_locked((index, "azimuth")),
                ratio=structure.ratio if isotropic or zonal else value_if_locked((index, "ratio")),
                p=structure.p,
            )
        )
    return Specification(tuple(structures), value_if_locked(NUGGET), draft.mean.trend)
