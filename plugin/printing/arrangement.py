"""Where the map, its legend and its notes go on an A4 page.

Lengths are in millimetres, from the page's top left corner.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from qgis.core import QgsRectangle
    from qgis.PyQt.QtCore import QSizeF

_A4_SHORT_SIDE = 210
_A4_LONG_SIDE = 297
_MARGIN = 15
_TITLE_HEIGHT = 14
_SUBTITLE_HEIGHT = 8
_LOGO_WIDTH = 30
# The room to the left of the map and under it, for the coordinates at its edge.
_TICKS_ROOM = 6
# The room under the map, for those coordinates, the scale bar and the footnote.
_FOOT_HEIGHT = 30
# The room for the north arrow: above a legend that is beside the map, and else beside the map.
_NORTH_ARROW_ROOM = 22
# The room under the legend, for each line such as a prescription's total. Two always have room.
_SUMMARY_LINE_HEIGHT = 6
_FEWEST_SUMMARY_LINES = 2
_NARROWEST_LEGEND = 44
_LEGEND_GAP = 4
# A legend goes under the map only if it leaves this width for the scale bar.
_SCALE_BAR_ROOM = 85
# The page lies on its side for a map this many times as wide as it is tall. Nearer to square, the
# map would gain little.
_LANDSCAPE_RATIO = 1.15
# The legend goes under the map only if that makes the map this many times as large.
_WORTHWHILE_ENLARGEMENT = 1.1
# A very narrow map is given ground on both sides up to this, for its coordinates and its scale bar.
_SHORTEST_MAP_SIDE = 90


class PaperBox(NamedTuple):
    """A rectangle on the page."""

    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height


class PageNeeds(NamedTuple):
    """What a page must have room for, besides its title, its map and its legend."""

    has_subtitle: bool = False
    has_logo: bool = False
    summary_lines: int = 0

    @property
    def heading_height(self) -> float:
        return _TITLE_HEIGHT + (_SUBTITLE_HEIGHT if self.has_subtitle else 0)

    @property
    def summary_height(self) -> float:
        return _SUMMARY_LINE_HEIGHT * max(self.summary_lines, _FEWEST_SUMMARY_LINES)


class PageArrangement(NamedTuple):
    """The place of each item. The north arrow and the scale bar have only a top left corner."""

    title: PaperBox
    subtitle: PaperBox
    logo: PaperBox
    map: PaperBox
    legend: PaperBox
    summary: PaperBox
    footnote: PaperBox
    north_arrow: tuple[float, float]
    scale_bar: tuple[float, float]


def page_for(extent: QgsRectangle) -> PaperBox:
    """An A4 page, on its side if the map's extent is wide."""
    if extent.width() > _LANDSCAPE_RATIO * extent.height():
        return PaperBox(0, 0, width=_A4_LONG_SIDE, height=_A4_SHORT_SIDE)
    return PaperBox(0, 0, width=_A4_SHORT_SIDE, height=_A4_LONG_SIDE)


def tallest_legend(page: PaperBox, needs: PageNeeds) -> float:
    """The height that a legend has beside the map, between the north arrow and the summary."""
    return _body_of(page, needs).height - _FOOT_HEIGHT - _NORTH_ARROW_ROOM - needs.summary_height


def lowest_legend_foot(page_height: float) -> float:
    """How far down the page a legend may grow, with its summary still inside the margin."""
    return page_height - _MARGIN - PageNeeds().summary_height


def arrange_page(
    page: PaperBox, extent: QgsRectangle, legend_size: QSizeF, needs: PageNeeds
) -> PageArrangement:
    """Makes the map as large as it can be, with the legend beside it, or else under it."""
    body = _body_of(page, needs)
    legend_column_width = max(legend_size.width(), _NARROWEST_LEGEND) + _LEGEND_GAP
    room_beside_legend = body._replace(
        width=body.width - legend_column_width, height=body.height - _FOOT_HEIGHT
    )
    foot_with_legend = max(
        _FOOT_HEIGHT, _TICKS_ROOM + legend_size.height() + needs.summary_height + 2
    )
    room_above_legend = body._replace(
        width=body.width - _NORTH_ARROW_ROOM, height=body.height - foot_with_legend
    )
    leaves_room_for_scale_bar = legend_column_width < body.width - _SCALE_BAR_ROOM
    worthwhile_scale = _WORTHWHILE_ENLARGEMENT * _largest_scale(extent, room_beside_legend)

    if leaves_room_for_scale_bar and _largest_scale(extent, room_above_legend) > worthwhile_scale:
        map_box = _fit_map(extent, room_above_legend)
        legend_left = body.right - legend_column_width
        legend_top = map_box.bottom + _TICKS_ROOM
        foot_left = body.left
        foot_width = legend_left - body.left - 2
    else:
        map_box = _fit_map(extent, room_beside_legend)
        legend_left = map_box.right + _LEGEND_GAP
        legend_top = map_box.top + _NORTH_ARROW_ROOM
        foot_left = map_box.left
        foot_width = map_box.width

    legend = PaperBox(legend_left, legend_top, legend_size.width(), legend_size.height())
    # The title stays in the middle of the page, so it leaves the logo's room on both sides.
    indent = _MARGIN + (_LOGO_WIDTH + 2 if needs.has_logo else 0)
    title = PaperBox(indent, _MARGIN, page.width - 2 * indent, _TITLE_HEIGHT - 2)
    return PageArrangement(
        title=title,
        subtitle=title._replace(top=title.bottom - 2, height=_SUBTITLE_HEIGHT + 2),
        logo=PaperBox(_MARGIN, _MARGIN, _LOGO_WIDTH, needs.heading_height - 4),
        map=map_box,
        legend=legend,
        summary=PaperBox(
            legend.left + 2, legend.bottom + 1, legend_column_width - 6, needs.summary_height
        ),
        footnote=PaperBox(foot_left, map_box.bottom + 22, foot_width, height=14),
        north_arrow=(map_box.right + 7, map_box.top),
        scale_bar=(foot_left, map_box.bottom + _TICKS_ROOM + 1),
    )


def _body_of(page: PaperBox, needs: PageNeeds) -> PaperBox:
    """What is left of the page inside its margins, without the title and the left coordinates."""
    left = float(_MARGIN + _TICKS_ROOM)
    top = _MARGIN + needs.heading_height
    return PaperBox(left, top, page.width - left - _MARGIN, page.height - top - _MARGIN)


def _largest_scale(extent: QgsRectangle, room: PaperBox) -> float:
    """The millimetres to a map unit at which the extent just fits the room."""
    return min(room.width / extent.width(), room.height / extent.height())


def _fit_map(extent: QgsRectangle, room: PaperBox) -> PaperBox:
    """The map's frame, at the top of the room and centred across it."""
    scale = _largest_scale(extent, room)
    width = max(scale * extent.width(), min(_SHORTEST_MAP_SIDE, room.width))
    height = max(scale * extent.height(), _SHORTEST_MAP_SIDE)
    return PaperBox(room.left + (room.width - width) / 2, room.top, width, height)
