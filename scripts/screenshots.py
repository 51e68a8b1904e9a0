"""Uses the built ZIP in QGIS Desktop, on a virtual screen of 1366 x 768, and takes pictures.

Usage: screenshots.py en|pt. Needs Xvfb, xdotool and ImageMagick. The manual's pictures go to
its images folder, and those of the dialog, in the default and the dark theme, to
build/screenshots.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from demo import ScratchProfile
from manual import LOCALES, SOURCES
from package import ROOT, build

XVFB = ("xvfb-run", "--auto-servernum", "--server-args=-screen 0 1366x768x24 -dpi 96")
THEMES = {"light": "default", "dark": "Night Mapping"}


def run_desktop(
    profile: ScratchProfile, script: Path, **variables: str
) -> subprocess.CompletedProcess:
    """Starts QGIS Desktop on a virtual screen with a script, which must end it."""
    program = shutil.which("qgis") or sys.exit("QGIS Desktop was not found.")
    environment = {
        **os.environ,
        # QGIS takes the first python3 on the path for its own; a virtual one has no bindings.
        "PATH": os.pathsep.join([str(Path(program).parent), os.environ["PATH"]]),
        "QT_QPA_PLATFORM": "xcb",
        **variables,
    }
    environment.pop("QGIS_CUSTOM_CONFIG_PATH", None)
    options = ["--nologo", "--noversioncheck", "--profiles-path", profile.folder, "--code", script]
    return subprocess.run(
        [*XVFB, program, *options],
        env=environment,
        capture_output=True,
        encoding="utf-8",
        timeout=480,
    )


def configure(profile: ScratchProfile, theme: str = "default", locale: str = "en_US") -> None:
    """Also turns Processing on, and the news feed off, since that would use the network."""
    (profile.folder / "profiles" / "default" / "QGIS" / "QGIS3.ini").write_text(
        "[PythonPlugins]\npepita=true\nprocessing=true\n"
        f"[locale]\noverrideFlag=true\nuserLocale={locale}\nglobalLocale={locale}\n"
        f"[UI]\nUITheme={theme}\n"
        "[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n"
        "[app]\nnews-feed\\items\\httpsfeedqgisorg\\disabled=true\n"
        "[qgis]\ncheckVersion=false\n"
    )


def run_tour(name: str, language: str, theme: str, shots: Path) -> None:
    shots.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        profile = ScratchProfile(Path(folder), build(Path(folder) / "dist"))
        configure(profile, THEMES[theme], LOCALES[language])
        run = run_desktop(
            profile,
            ROOT / "scripts" / f"screenshots_{name}.py",
            PYTHONPATH=str(ROOT / "scripts"),
            PEPITA_SHOTS=str(shots),
            PEPITA_PAGES=str(SOURCES[language]),
            PEPITA_FARM=folder,
        )
    if "The tour is over." not in run.stdout:
        sys.exit(run.stdout + run.stderr)


def main(language: str, *themes: str) -> None:
    shots, images = ROOT / "build" / "screenshots" / language, SOURCES[language] / "images"
    shutil.rmtree(shots, ignore_errors=True)
    for theme in dict.fromkeys(["light", *(themes or THEMES)]):
        run_tour("tour", language, theme, shots / theme)
    for name in ("guides", "farm"):
        run_tour(name, language, "light", shots / "guides")
    kept = [shots / "light" / f"{name}.png" for name in ("first-screen", "dialog", "toolbox")]
    for path in (*kept, *(shots / "guides").iterdir()):
        # A palette makes them a third of the size, which keeps the ZIP small.
        command = ["convert", path, "+dither", "-colors", "256", "-strip", images / path.name]
        subprocess.run(command, check=True)
    print(shots)


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1] not in LOCALES:
        sys.exit(__doc__)
    main(*sys.argv[1:])
