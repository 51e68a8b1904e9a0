"""Samples in strata: their frame gets the polygons, and notes say how the samples fall in them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Union

import numpy as np

from ..aliases import Geometry
from ..geometry.barriers.shapes import checked, in_frame
from ..geometry.frame import Frame
from ..geometry.polygons import merged
from ..geometry.sites import STRATUM, numbered
from ..geometry.strata import Strata
from ..messages import Caution, Message, PepitaError, Remedy, first_few
from .samples import Samples

StrataGiven = Union[Mapping[str, Geometry], Sequence[Geometry], None]
"""Polygons by their names, or a list of them, which are then numbered from 1."""

# The margin, as a share of the usual polygon's width. It must cover a receiver's error, a track
# between fields and the cells on a map's rim. A wider one would reach into unsampled neighbours.
_MARGIN_SHARE = 0.05
# With samples at so many places beyond the margin, the ground outside is meant as a stratum, as
# where one polygon marks a rock. It then starts right at the rim.
_FEWEST_PLACES_OUTSIDE = 3
# Polygons may share this much of their area unsaid, since drawn borders never quite meet.
_UNSAID_OVERLAP = 0.01
_MOST_NAMED = 20


def stratified(samples: Samples, strata: StrataGiven) -> Samples:
    """The samples with these polygons, which are in their own CRS, as the strata of their frame."""
    if strata is None:
        return samples
    frame, notes = frame_with_strata(samples.frame, strata, samples.xy)
    samples = replace(samples, frame=frame)
    stratum = samples.sites.label(STRATUM)
    if numbered(stratum, *samples.xy.T).max() == numbered(stratum).max():
        raise PepitaError(
            "No stratum has samples at two places, so nothing can be said of the variation within "
            "them. Join the strata into fewer, by a field of names."
        )
    return replace(samples, notes=(*samples.notes, *notes, *_notes_on(samples)))


def frame_with_strata(
    frame: Frame, strata: StrataGiven, xy: np.ndarray, of_samples: bool = True
) -> tuple[Frame, list[Message]]:
    """The frame with these strata, and a warning if they overlap. `xy` are places in the frame."""
    polygons = {
        name: merged([in_frame(checked("strata", polygon, lines=False), frame, xy)])
        for name, polygon in by_name(strata).items()
    }
    polygons = {name: polygon for name, polygon in polygons.items() if polygon.area}
    if not polygons:
        raise PepitaError("'{name}' needs polygons with an area.", name="strata")
    areas = [polygon.area for polygon in polygons.values()]
    with_margin = Strata(polygons, _MARGIN_SHARE * math.sqrt(np.median(areas)))
    places_outside = np.unique(xy[with_margin.at(xy) == with_margin.outside], axis=0)
    if of_samples and len(places_outside) >= _FEWEST_PLACES_OUTSIDE:
        with_margin = Strata(polygons, margin=0.0)

    notes: list[Message] = []
    overlap = 1 - merged(polygons.values()).area / sum(areas)
    if overlap > _UNSAID_OVERLAP:
        notes.append(
            Caution(
                "The strata overlap, by {percent}% of their area. There, the first in the layer "
                "counts.",
                percent=round(100 * overlap),
            )
        )
    return replace(frame, strata=with_margin), notes


def by_name(strata: StrataGiven) -> Mapping[str, Geometry]:
    """The polygons under their names."""
    if isinstance(strata, Mapping):
        return {str(name): polygon for name, polygon in strata.items()}
    polygons = strata if isinstance(strata, (list, tuple)) else [strata]
    return {str(number): polygon for number, polygon in enumerate(polygons, start=1)}


def _notes_on(samples: Samples) -> list[Message]:
    """How many strata have samples, which have none, and which samples are in none."""
    strata = samples.frame.strata
    if strata is None:
        return []
    stratum = samples.sites.label(STRATUM)
    *counts, outside_count = np.bincount(stratum, minlength=strata.outside + 1).tolist()
    if not any(counts):
        raise PepitaError("No sample lies in any stratum. Check the strata's layer, and its CRS.")
    notes = [
        Message(
            "Strata with samples: {count}. Each has its own level, and all share one variogram.",
            count=np.count_nonzero(counts),
        )
    ]
    unsampled = [f"'{name}'" for name, count in zip(strata.names, counts) if not count]
    if unsampled:
        notes.append(
            Caution(
                "Strata with no sample: {names}. Their map is only the mean of the others, with a "
                "large variance. Sample them.",
                names=first_few(unsampled, _MOST_NAMED),
            ).advising(Remedy("Or leave them out of the mask.", needs="MASK"))
        )
    if outside_count:
        # A few are more likely misplaced than meant.
        kind = Caution if strata.margin else Message
        facts = Message(
            "Samples outside every stratum: {count} (features {ids}). The ground there counts as "
            "one more stratum.",
            count=outside_count,
            ids=first_few(np.sort(samples.ids[stratum == strata.outside]).tolist()),
        )
        notes.append(kind(facts.template, **facts.values))
    return notes
