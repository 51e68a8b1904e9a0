"""Where a model can be grabbed on the plot, and what dragging there does to it.

Here x is a lag and y a semivariance, in the model's units and never in pixels.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from ...core.model.families import FAMILIES
from ...core.model.model import Model
from ...core.model.structure import Structure
from .editing import set_by_eye, with_structure_changed
from .state import NUGGET, NUGGET_INDEX, ParameterKey

# A power structure has no range, so its handle stands at this share of the largest lag: far enough
# out for a fine grip on the slope, and still inside the plot.
_POWER_HANDLE_POSITION = 0.75
# One drag leaves at least this share of a range, which must stay positive beyond the plot's edge.
_SMALLEST_RANGE_SHARE = 1e-3


@dataclass(frozen=True)
class Handle:
    """A point by which the nugget or a structure is dragged.

    The nugget's is on the vertical axis. A structure's is at its range, and its partial sill is
    stacked on the nugget and on the structures of shorter range.
    """

    index: int
    """The structure's index, or `NUGGET_INDEX`."""
    x: float
    y: float
    base: float = 0.0
    """The height at which the structure starts."""
    moves_horizontally: bool = False
    moves_vertically: bool = True

    @property
    def is_nugget(self) -> bool:
        return self.index == NUGGET_INDEX


def handles_of(model: Model, locks: frozenset[ParameterKey], max_lag: float) -> list[Handle]:
    """The nugget's handle, and then the structures' from the shortest range to the longest."""
    structures = model.structures
    handles = [Handle(NUGGET_INDEX, 0.0, model.nugget, moves_vertically=NUGGET not in locks)]
    for index in sorted(range(len(structures)), key=lambda i: structures[i].range):
        structure = structures[index]
        has_sill = FAMILIES[structure.family].has_sill
        x = structure.range if has_sill else _POWER_HANDLE_POSITION * max_lag
        base = handles[-1].y
        handles.append(
            Handle(
                index,
                x,
                y=base + structure.psill * _height_per_psill(structure, x),
                base=base,
                moves_horizontally=has_sill and (index, "range") not in locks,
                moves_vertically=(index, "psill") not in locks,
            )
        )
    return handles


def model_after_drag(
    model: Model, locks: frozenset[ParameterKey], handle: Handle, x: float, y: float
) -> Model:
    """The model with a handle moved to (x, y). Both are given as they were when the drag began."""
    if handle.is_nugget:
        return _with_nugget(model, locks, max(y, 0.0)) if handle.moves_vertically else model
    changes = {}
    if handle.moves_horizontally and x != handle.x:
        changes["range"] = max(x, _SMALLEST_RANGE_SHARE * handle.x)
    if handle.moves_vertically and y != handle.y:
        height = max(y - handle.base, 0.0)
        changes["psill"] = height / _height_per_psill(model.structures[handle.index], handle.x)
    return with_structure_changed(model, handle.index, **changes) if changes else model


def _height_per_psill(structure: Structure, x: float) -> float:
    """The height of a structure's handle above its base, for each unit of partial sill."""
    if FAMILIES[structure.family].has_sill:
        return 1.0
    # A power structure is gamma(h) = psill (h / range)^kappa.
    return float((x / structure.range) ** (structure.kappa or 1.0))


def _with_nugget(model: Model, locks: frozenset[ParameterKey], nugget: float) -> Model:
    """The model with another nugget, and if possible the same sill.

    The structure of shortest range gives way, so that the other handles stay where they are.
    """
    if nugget == model.nugget:
        return model
    structures = list(model.structures)
    if structures and model.has_sill:
        shortest = min(range(len(structures)), key=lambda i: structures[i].range)
        if (shortest, "psill") not in locks:
            psill = max(structures[shortest].psill + model.nugget - nugget, 0.0)
            structures[shortest] = replace(structures[shortest], psill=psill)
    return set_by_eye(model, nugget, structures)
