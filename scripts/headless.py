"""Starts QGIS without a screen, with this checkout's provider, for the scripts that need it."""

from __future__ import annotations

import importlib.util
import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
_kept_alive = []


def import_checkout(root: Path = ROOT) -> None:
    """Makes the checkout importable as `pepita`, whatever its folder is called."""
    if "pepita" not in sys.modules:
        spec = importlib.util.spec_from_file_location("pepita", root / "__init__.py")
        sys.modules["pepita"] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules["pepita"])


def export(commit: str, folder: Path) -> Path:
    """Unpacks a commit as the package `pepita` in the folder."""
    packed = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True)
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
        archive.extractall(folder / "pepita")
    return folder / "pepita"


def start_qgis(locale: str = "en_US"):
    """Returns the registered provider."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    import_checkout()
    from qgis.core import QgsApplication
    from qgis.PyQt.QtCore import QLocale

    from pepita.algorithms.provider import Provider

    application = QgsApplication([], True)
    application.initQgis()
    QLocale.setDefault(QLocale(locale))
    _kept_alive.extend([application, Provider()])
    provider = _kept_alive[-1]
    # Only when needed: English also serves past releases, whose private modules lie elsewhere.
    if locale.startswith("pt"):
        from pepita.algorithms.framework.text import install_translator

        _kept_alive.append(install_translator(locale))
    application.processingRegistry().addProvider(provider)
    return provider
