"""Runs the dialog on PyQt6, in the environment that scripts/setup.sh makes for it.

No Qt6 build of QGIS can be installed, so this one test has stand-ins for QGIS's classes.
"""

import os
import subprocess

import pytest

from support.reference import ROOT

PYTHON = ROOT / ".venv-qt6" / "bin" / "python"


def test_the_dialog_works_on_pyqt6(tmp_path):
    if not PYTHON.exists() and not os.environ.get("CI"):
        pytest.skip("PyQt6 is not installed: make test installs it")
    tour = subprocess.run(
        [PYTHON, ROOT / "tests" / "qt6" / "tour.py", tmp_path, "pt_BR"],
        # Nothing of QGIS's environment may lead it to Qt5.
        env={
            "PYTHONPATH": str(ROOT / "scripts"),
            "QT_QPA_PLATFORM": "offscreen",
            "OPENBLAS_NUM_THREADS": "1",
            "HOME": str(tmp_path),
            "LANG": "C.UTF-8",
        },
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )
    assert tour.returncode == 0 and "The tour is over." in tour.stdout, tour.stderr
