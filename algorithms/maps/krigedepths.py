"""The algorithm pepita:krigedepths."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.messages import phrase
from ..parameters.kinds import Definition
from ..parameters.levels import depth_parameters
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
    )

    def axis_parameters(self) -> Iterator[Definition]:
        yield from depth_parameters(required=True)
