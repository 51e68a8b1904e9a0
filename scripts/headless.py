"""Starts QGIS without a screen, with this checkout's provider, for the scripts that need it."""

from __future__ import annotations

import importlib.util
import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
_kept_alive = []


def import_checkout(root: Path = ROOT) -> None:
    """Makes the checkout importable as `pepita`, whatever its folder is called."""
    if "pepita" not in sys.modules:
        spec = importlib.util.spec_from_file_location("pepita", root / "__init__.py")
        sys.modules["pepita"] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules["pepita"])


def start_qgis(locale: str = "en_US"):
    """Returns the registered provider."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    import_checkout()
    from qgis.core import QgsApplication
    from qgis.PyQt.QtCore import QLocale

    from pepita.algorithms.framework.text import install_translator
    from pepita.algorithms.provider import Provider

    application = QgsApplication([], True)
    application.initQgis()
    QLocale.setDefault(QLocale(locale))
    _kept_alive.extend([application, install_translator(locale), Provider()])
    application.processingRegistry().addProvider(_kept_alive[-1])
    return _kept_alive[-1]
