"""Where a model can be grabbed on the plot, and what dragging there does to it."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ...core.model.families import FAMILIES
from ...core.model.model import Model
from .editing import by_eye, with_changes
from .state import NUGGET, Key


@dataclass(frozen=True)
class Handle:
    """The nugget's is on the axis. A structure's is at its range, on top of the shorter ones."""

    index: int
    x: float
    y: float
    base: float = 0.0
    """The height at which the structure starts."""
    sideways: bool = False
    upright: bool = True


def handles_of(model: Model, locks: frozenset[Key], max_lag: float) -> list[Handle]:
    handles, base = [Handle(-1, 0.0, model.nugget, upright=NUGGET not in locks)], model.nugget
    for index, structure in sorted(enumerate(model.structures), key=lambda item: item[1].range):
        bounded = FAMILIES[structure.family].has_sill
        x = structure.range if bounded else 0.75 * max_lag
        top = base + structure.psill * _rise(model, index, x)
        sideways = bounded and (index, "range") not in locks
        handles.append(Handle(index, x, top, base, sideways, (index, "psill") not in locks))
        base = top
    return handles


def dragged(model: Model, locks: frozenset[Key], handle: Handle, x: float, y: float) -> Model:
    """`model` and `handle` are as they were when the drag began."""
    if handle.index < 0:
        return _with_nugget(model, locks, max(y, 0.0)) if handle.upright else model
    changes = {}
    if handle.sideways and x != handle.x:
        changes["range"] = max(x, 1e-3 * handle.x)
    if handle.upright and y != handle.y:
        changes["psill"] = max(y - handle.base, 0.0) / _rise(model, handle.index, handle.x)
    return with_changes(model, handle.index, **changes) if changes else model


def _rise(model: Model, index: int, x: float) -> float:
    """The height of a structure's handle for each unit of partial sill."""
    structure = model.structures[index]
    if FAMILIES[structure.family].has_sill:
        return 1.0
    return float((x / structure.range) ** (structure.kappa or 1.0))


def _with_nugget(model: Model, locks: frozenset[Key], nugget: float) -> Model:
    """The shortest structure gives way, so that the other handles stay where they are."""
    if nugget == model.nugget:
        return model
    structures = list(model.structures)
    if structures and model.has_sill:
        index = min(range(len(structures)), key=lambda i: structures[i].range)
        if (index, "psill") not in locks:
            psill = max(structures[index].psill + model.nugget - nugget, 0.0)
            structures[index] = replace(structures[index], psill=psill)
    return by_eye(model, nugget, structures)
