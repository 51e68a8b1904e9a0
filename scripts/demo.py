"""Kriges the Meuse sample through qgis_process, with the built ZIP in a scratch profile."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from package import ROOT, archive_name


class ScratchProfile:
    """A new QGIS profile that holds the plugin and leaves the user's own untouched."""

    def __init__(self, folder: Path, archive: Path, locale: str = "en_US") -> None:
        self.folder = folder
        profile = folder / "profiles" / "default"
        self.plugin = profile / "python" / "plugins" / "pepita"
        with zipfile.ZipFile(archive) as opened:
            opened.extractall(self.plugin.parent)
        (profile / "QGIS").mkdir()
        (profile / "QGIS" / "QGIS3.ini").write_text(
            f"[PythonPlugins]\npepita=true\n[locale]\noverrideFlag=true\nuserLocale={locale}\n"
        )

    def qgis_process(self, *arguments: str) -> subprocess.CompletedProcess:
        # Debian 12's wrapper script passes an option that its own binary refuses.
        wrapper = shutil.which("qgis_process")
        program = shutil.which(f"{wrapper}.bin") or wrapper
        environment = {
            **os.environ,
            "QGIS_CUSTOM_CONFIG_PATH": str(self.folder),
            "QT_QPA_PLATFORM": "offscreen",
            # QGIS takes the first python3 on the path for its own; a virtual one has no bindings.
            "PATH": os.pathsep.join([str(Path(program).parent), os.environ["PATH"]]),
        }
        return subprocess.run(
            [program, *arguments], env=environment, capture_output=True, encoding="utf-8"
        )


def main() -> None:
    results = ROOT / "build" / "demo"
    results.mkdir(parents=True, exist_ok=True)
    prediction, variance = results / "zinc.tif", results / "zinc_variance.tif"
    with tempfile.TemporaryDirectory() as folder:
        profile = ScratchProfile(Path(folder), ROOT / "dist" / archive_name())
        sample = profile.plugin / "resources" / "sample"
        run = profile.qgis_process(
            *("run", "pepita:krige", "--", f"INPUT={sample / 'meuse.geojson'}", "FIELD=zinc"),
            f"MASK={sample / 'meuse_area.geojson'}",
            *(f"PREDICTION={prediction}", f"VARIANCE={variance}"),
        )
    print(run.stdout)
    if run.returncode:
        sys.exit(run.stderr)
    print(f"Predicted zinc: {prediction}\nIts variance:   {variance}")


if __name__ == "__main__":
    main()
