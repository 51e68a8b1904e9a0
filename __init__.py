"""Pepita, geostatistics for QGIS. Importing this package loads neither Qt nor numpy."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

    from .plugin.entry import PepitaPlugin


def classFactory(iface: QgisInterface) -> PepitaPlugin:
    """The entry point that QGIS calls."""
    from .plugin.entry import PepitaPlugin

    return PepitaPlugin(iface)
