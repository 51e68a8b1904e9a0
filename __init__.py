"""Pepita, geostatistics for QGIS. Importing this package loads neither Qt nor numpy."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    """The entry point that QGIS calls."""
    from .plugin.entry import PepitaPlugin

    return PepitaPlugin(iface)
