"""A page's text, for each of the ways in which QGIS has taken it."""

from __future__ import annotations

from qgis.core import QgsTextFormat
from qgis.PyQt.QtGui import QFont


def font(points: float) -> QFont:
    made = QFont()
    made.setPointSizeF(points)
    return made


def text_format(points: float) -> QgsTextFormat:
    made = QgsTextFormat()
    made.setFont(font(points))
    made.setSize(points)
    return made
