"""The sill of the strata's own levels, which a model takes from its samples.

A variogram has no pair across two strata, so it cannot show that sill. Few strata could hardly fit
it either, and one that came out low would pull each level towards the others. So it is taken large:

    sill = the largest squared departure of a stratum's mean + the variance within strata

A stratum's samples then set its level, and one with none gets a variance that covers them all.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..geometry.frame import Frame
from ..geometry.sites import STRATUM, numbered
from ..messages import Caution, PepitaError, Remedy
from ..samples.samples import Samples
from ..samples.transformed import anchored, values_on
from ..transforms.transform import PLAIN, Transform
from .families import FAMILIES
from .model import Model
from .structure import Structure


def level_sills(
    samples: Samples, transform: Transform, others: Sequence[Samples] = ()
) -> tuple[float, ...]:
    """That sill for the samples on this scale, and then for each other variable on its own."""
    if samples.frame.strata is None:
        return ()
    of_others = [_level_sill(variable, PLAIN) for variable in others]
    return (_level_sill(samples, transform), *of_others)


def _level_sill(samples: Samples, transform: Transform) -> float:
    values = values_on(samples, anchored(samples, transform))
    stratum = numbered(samples.sites.label(STRATUM))
    means = np.bincount(stratum, values) / np.bincount(stratum)
    within = np.mean((values - means[stratum]) ** 2)
    return float(np.max((means - means.mean()) ** 2) + within)


def among_strata(model: Model, frame: Frame) -> Model:
    """The model with levels just if the frame has strata. Without samples, its own sill serves."""
    if frame.strata is not None:
        require_sills_in_strata(model.structures)
        return model if model.strata else replace(model, strata=(model.sill,))
    if not model.strata:
        return model
    note = Caution(
        "The model was fitted within strata, and none were given. Unless these samples are all of "
        "one stratum, give them."
    )
    return replace(model, strata=(), notes=(*model.notes, note))


def require_sills_in_strata(structures: Iterable[Structure]) -> None:
    """Refuses a structure that never levels off, and so has no way to end at a border."""
    if not all(FAMILIES[structure.family].has_sill for structure in structures):
        raise PepitaError("Strata need a model with a sill.").advising(
            Remedy("Use another family.", needs="FAMILY")
        )
