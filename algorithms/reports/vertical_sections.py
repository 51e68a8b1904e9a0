"""The vertical sections in the report of pepita:krigedepths."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from string import ascii_uppercase

from ...core.kriging.section import Section
from ...core.samples.samples import Samples
from ..figures.canvas import Names
from ..figures.sections import draw_section, draw_section_lines, marked_bends
from ..framework.text import tr
from ..parameters.units import with_unit
from .page import ReportPage


def add_vertical_sections(page: ReportPage, samples: Samples, sections: Sequence[Section]) -> None:
    """Adds a map of where the sections lie, and then a figure of each."""
    if not sections or not page.can_draw:
        return
    sections_by_letter = dict(zip(ascii_uppercase, sections))
    names = Names.of(samples)
    labels = with_unit(samples.name, page.unit), with_unit(tr("Standard error"), page.unit)
    page.heading(tr("Vertical section"))
    page.figure(
        tr("Each section shows the profiles that are the nearest to some point of its line."),
        lambda axes: draw_section_lines(axes, samples, sections_by_letter),
        size=(7.2, 3.6),
    )
    for letter, section in sections_by_letter.items():
        draw = partial(draw_section, section=section, letter=letter, names=names, labels=labels)
        page.figure(_caption(section, letter, names), draw, size=(9, 5.8), panels=(2, 1))


def _caption(section: Section, letter: str, names: Names) -> str:
    farthest = float(section.profiles.offsets.max())
    sentences = [
        tr(
            "The prediction from {start} to {end}, and its standard error. The profiles are on the "
            "same scale, and lie up to {distance} from the line.",
            start=letter,
            end=f"{letter}′",
            distance=names.rough_length(farthest),
        )
    ]
    if marked_bends(section):
        sentences.append(tr("The line bends at the dashes."))
    if section.upwards:
        sentences.append(tr("The ground is interpolated from each profile's highest sample."))
    return " ".join(sentences)
