"""A page's text. Newer versions of QGIS take its size as a format, and older ones as a font."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsTextFormat
from qgis.PyQt.QtGui import QFont

if TYPE_CHECKING:
    from qgis.core import QgsLayoutItemLabel, QgsLegendStyle


def as_label_text(text: str) -> str:
    """What a label must hold to show this text. QGIS would run what stands between [% and %]."""
    return text.replace("[%", "[%'['%]%")


def set_text_size(target: QgsLayoutItemLabel | QgsLegendStyle, points: float) -> None:
    if hasattr(target, "setTextFormat"):
        target.setTextFormat(text_format(points))
    else:
        target.setFont(_default_font(points))


def text_format(points: float) -> QgsTextFormat:
    """The default font at this size."""
    sized_format = QgsTextFormat()
    sized_format.setFont(_default_font(points))
    sized_format.setSize(points)
    return sized_format


def _default_font(points: float) -> QFont:
    font = QFont()
    font.setPointSizeF(points)
    return font
