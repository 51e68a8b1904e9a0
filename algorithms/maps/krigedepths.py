"""pepita:krigedepths"""

from __future__ import annotations

from collections.abc import Iterator

from ...core.along.levels import Levels, read_depths
from ...core.messages import phrase
from ..framework.job import Job
from ..framework.text import tr
from ..io.read.points import Points
from ..parameters.kinds import Definition, explained, field, text
from .along import KrigeAlong


class KrigeDepths(KrigeAlong):
    key, title = "krigedepths", phrase("Krige in depth")
    axis_fields, bands = ("DEPTH_FIELD", "BOTTOM_FIELD"), "DEPTHS"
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
        yield explained(
            field("DEPTH_FIELD", tr("Field of the depth, or of the top"), "INPUT"),
            tr("A depth, a layer's top, or a whole layer as text, such as 0-20 cm."),
        )
        yield explained(
            field("BOTTOM_FIELD", tr("Field of the bottom"), "INPUT", optional=True),
            tr("Empty: the depths are points, or the other field holds the whole layer."),
        )
        yield text(
            "DEPTHS",
            tr("Depths to map"),
            tr("Layers, as 0-20; 20-40, or points, as 10; 30. Empty: the samples' usual layers."),
        )

    def levels_of(self, job: Job, points: Points) -> Levels:
        top, bottom = map(job.text, self.axis_fields)
        bottoms = points.cells(bottom) if bottom else None
        return read_depths(points.cells(top), bottoms, points.ids, (top, bottom))
