"""Where a plan may put samples when there is a shore, or there are barriers."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..aliases import Geometry
from ..geometry.barriers.barriers import Barriers
from ..geometry.barriers.shapes import checked, in_frame, with_corners_moved
from ..geometry.crs import ring_mover
from ..geometry.frame import Frame
from ..geometry.polygons import merged, moved, parts_of, rim_points
from ..messages import Message, PepitaError
from ..samples.samples import Samples
from ..samples.stratifying import StrataGiven, by_name, frame_with_strata


def frame_with_barriers(
    frame: Frame,
    area: Geometry,
    samples: Samples | None,
    within: Geometry | None,
    barriers: Geometry | None,
    crs: str,
) -> Frame:
    """The frame with a mesh over both the area and the samples. The geometries are in `crs`."""
    xy = frame.project(rim_points(area, math.inf), crs)
    if samples is not None:
        xy = np.vstack([xy, samples.xy])
    within = checked("within", within, lines=False)
    barriers = checked("barriers", barriers, lines=True)

    def projected(shape: Geometry | None) -> Geometry | None:
        if shape:
            shape = with_corners_moved(shape, ring_mover(crs, frame.crs))
        return in_frame(shape, frame, xy)

    frame_barriers = Barriers.around(xy, projected(within), projected(barriers))
    if not frame_barriers.ground.area:
        raise _no_open_ground()
    return replace(frame, barriers=frame_barriers)


def stratified_frame(
    frame: Frame, area: Geometry, samples: Samples | None, strata: StrataGiven, crs: str
) -> tuple[Frame, list[Message]]:
    """The frame with these strata, which are in `crs` as the area is, and the notes on them."""
    move = ring_mover(crs, frame.crs)
    polygons = {name: moved(polygon, move) for name, polygon in by_name(strata).items()}
    if samples is not None:
        return frame_with_strata(frame, polygons, samples.xy)
    corners = frame.project(rim_points(area, math.inf), crs)
    return frame_with_strata(frame, polygons, corners, of_samples=False)


def open_part(area: Geometry, frame: Frame) -> Geometry:
    """What the frame's shore and barriers leave of an area in that frame. It must be something."""
    barriers = frame.barriers
    if barriers is not None:
        if barriers.within is not None:
            area = merged([area.intersection(barriers.within)])
        if area.area and barriers.land.area:
            area = merged([area.difference(barriers.land)])
    if not parts_of(area):
        raise _no_open_ground()
    return area


def _no_open_ground() -> PepitaError:
    return PepitaError(
        "The area, or one of its zones, has no open ground. Check the shore and the barriers."
    )
