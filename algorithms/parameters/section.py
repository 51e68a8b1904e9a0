"""The group of vertical sections: their lines, and which way the depths count."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.geometry.barriers.walls import lines_of
from ...core.geometry.transect import Transect
from ...core.kriging.section import counts_upwards
from ...core.messages import Caution, Message, PepitaError, first_few, phrase
from ...core.samples.locations import Locations
from ...core.samples.samples import Samples
from ..framework.job import Job
from ..framework.text import tr
from ..io.read.area import Area
from ..io.read.shapes import flat_geometry, to_shapely
from .kinds import LINES, Definition, advanced, choice, explained, layer
from .samples import source_of

# Each line adds a figure to the report. A layer with more is most likely not one of sections.
MOST_SECTIONS = 6
# Whether depths count upwards, with each option's label. None leaves it to their values.
_DIRECTIONS = {
    None: phrase("Automatic"),
    False: phrase("Depths, which count down"),
    True: phrase("Elevations, which count up"),
}


class SectionLine(NamedTuple):
    """A line along which a section is to be drawn."""

    transect: Transect
    places: Locations
    """Its steps with their covariates. They are NaN where the map has no value."""


def section_parameters() -> Iterator[Definition]:
    yield explained(
        layer("SECTION", tr("Line of a vertical section"), LINES, optional=True),
        tr(
            "The report draws the section along each line, up to {most}, and is made even if it "
            "was skipped. A line may bend, and be in any CRS.",
            most=MOST_SECTIONS,
        ),
    )
    yield explained(
        advanced(choice("VERTICAL", tr("Vertical axis"), _DIRECTIONS.values(), optional=True)),
        tr("Which way the report draws sections and profiles. It does not change the map."),
    )


def are_upwards(job: Job, samples: Samples) -> bool:
    """Whether the samples' depths are elevations, as the user says or else as they seem."""
    chosen = job.choice("VERTICAL", _DIRECTIONS)
    return counts_upwards(samples) if chosen is None else chosen


def upwards_of(job: Job, samples: Samples) -> bool:
    """Whether figures are to show the samples' depths as elevations."""
    chosen = job.choice("VERTICAL", _DIRECTIONS)
    if chosen is not None:
        return chosen
    upwards = counts_upwards(samples)
    if upwards and job.destination("REPORT"):
        job.tell(
            Message("The profiles do not start near zero, so the report draws them as elevations.")
        )
    return upwards


def section_lines_of(job: Job, area: Area) -> list[SectionLine]:
    """The lines of the SECTION layer that cross the map. Each part of a feature is a line."""
    if not job.given("SECTION"):
        return []
    source = source_of(job, "SECTION")
    lines: list[SectionLine] = []
    unusable_ids = []
    for feature in source.features(columns=[]):
        geometry = flat_geometry(source, feature)
        parts = lines_of(to_shapely(geometry, densify=False)) if geometry.length() > 0 else []
        crossing = [line for part in parts if (line := _line_on_map(part, source.crs, area))]
        if not parts or len(crossing) < len(parts):
            unusable_ids.append(feature.id())
        lines += crossing
        if len(lines) > MOST_SECTIONS:
            job.tell(
                Caution(
                    "'{name}' has over {most} lines, and only the first {most} get a section. "
                    "Select those that you want.",
                    name=source.name,
                    most=MOST_SECTIONS,
                )
            )
            break
    if not lines:
        raise PepitaError(
            "'{name}' has no line that crosses the map, so there is no section to draw. Check the "
            "layer and its CRS.",
            name=source.name,
        )
    if unusable_ids:
        job.tell(
            Caution(
                "Lines of '{name}' that are empty or miss the map get no section (features {ids}).",
                name=source.name,
                ids=first_few(unusable_ids),
            )
        )
    return lines[:MOST_SECTIONS]


def _line_on_map(corners: np.ndarray, crs: str, area: Area) -> SectionLine | None:
    """The line through these corners, or None if the map has no value anywhere along it."""
    in_frame = area.frame.project(corners, crs)
    if not np.isfinite(in_frame).all() or not np.ptp(in_frame, axis=0).any():
        return None
    transect = Transect.through(in_frame)
    places = area.places(transect.xy)
    return SectionLine(transect, places) if places.known.any() else None
