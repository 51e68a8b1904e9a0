"""The algorithm pepita:krigedepths."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from ...core.messages import phrase
from ..parameters.kinds import Definition
from ..parameters.levels import depth_parameters
from ..parameters.section import section_parameters
from .by_level import KrigeByLevel


class KrigeDepths(KrigeByLevel):
    """Maps depths or layers from profiles."""

    key = "krigedepths"
    title = phrase("Krige in depth")
    paragraphs = (
        phrase(
            "Maps any depth or layer from profiles, with a band for each, and fills the gaps in "
            "the profiles. The layer has a row for each place and depth. If it has a column for "
            "each depth, run 'Columns to rows' first."
        ),
        phrase(
            "Layers may differ between profiles: each value is taken as the mean over its own "
            "thickness. At a new place this is little better than mapping each layer alone. It "
            "gains most in gaps, and at depths that nobody sampled."
        ),
        phrase("Give a line, and the report also draws the vertical section along it."),
    )

    def axis_parameters(self) -> Iterator[Definition]:
        yield from depth_parameters(required=True)
        yield from section_parameters()

    def needed_outputs(self, parameters: Mapping[str, Any]) -> list[str]:
        """The report, if there is a section to draw in it."""
        return ["REPORT"] if parameters.get("SECTION") else []
